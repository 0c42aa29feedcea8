//! A problem as the user states it, with exact coefficients and the user's labels.

use std::{borrow::Cow, collections::HashSet, sync::Arc};

use super::{
    Assignment, Constraint, Decimal, Domain, Error, Parts, Product, StandIns, Total, Value,
    named_enum,
};

/// The most variables a problem may have.
pub(crate) const MAX_VARIABLES: usize = 100_000_000;
/// The most edges or coefficients a problem may have.
pub(crate) const MAX_TERMS: usize = 1_000_000_000;

named_enum! {
    /// What a problem's terms mean.
    Kind, "kind" {
        /// The weight of the edges whose ends get different sides, 0 or 1, or different parts.
        MaxCut = "maxcut",
        /// Σ q·xᵢxⱼ over x ∈ {0, 1}; a term with i = j is linear. The variables may have other [`Domain`]s.
        Qubo = "qubo",
        /// Σ J·sᵢsⱼ + Σ h·sᵢ over s ∈ {−1, 1}; a term with i = j is the field h.
        Ising = "ising",
    }
}

named_enum! {
    /// The direction of the objective.
    Sense, "sense" {
        /// Larger is better.
        Maximize = "max",
        /// Smaller is better.
        Minimize = "min",
    }
}

impl Sense {
    /// Whether the objective value `a` is strictly better than `b`.
    pub(crate) fn prefers(self, a: &Value, b: &Value) -> bool {
        if self == Self::Maximize { a > b } else { a < b }
    }

    /// The tighter of two bounds on the objective.
    pub(crate) fn tighter(self, a: Value, b: Value) -> Value {
        if self.prefers(&a, &b) { b } else { a }
    }

    /// 1 to maximise, and −1 to minimise.
    pub(crate) fn sign(self) -> i64 {
        if self == Self::Maximize { 1 } else { -1 }
    }
}

/// One edge or coefficient, with `i <= j`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Term {
    pub i: u32,
    pub j: u32,
    pub coefficient: Decimal,
}

impl Term {
    pub fn new(i: u32, j: u32, coefficient: Decimal) -> Self {
        Self { i: i.min(j), j: i.max(j), coefficient }
    }

    /// Its one or two variables, with its coefficient.
    pub fn as_product(&self) -> Product {
        let length = if self.i == self.j { 1 } else { 2 };
        Product::plain(&[self.i, self.j][..length], self.coefficient)
    }

    #[inline]
    pub fn add_to(&self, total: &mut Total, kind: Kind, assignment: Assignment) {
        let (a, b) = (assignment.state(self.i as usize), assignment.state(self.j as usize));
        let factors = match kind {
            Kind::MaxCut => [i64::from(a != b), 1],
            _ if self.i == self.j => [a, 1],
            _ => [a, b],
        };
        total.add_product(self.coefficient, factors);
    }
}

/// What the user calls the variables.
#[derive(Clone, Debug)]
pub(crate) enum Labels {
    Numbered { first: usize, count: usize },
    Named(Vec<String>),
}

impl Labels {
    /// Adds labels for variables of the solver's own, until there are `total`.
    pub fn pad_to(&mut self, total: usize) {
        match self {
            Self::Numbered { count, .. } => *count = total,
            Self::Named(names) => {
                let mut prefix = String::from("aux");
                while names.iter().any(|name| name.starts_with(&prefix)) {
                    prefix.push('_');
                }
                let added = total - names.len();
                names.extend((1..=added).map(|number| format!("{prefix}{number}")));
            }
        }
    }

    /// Whether they are 0, 1, 2, … or 1, 2, 3, …, so that a variable's place tells its label.
    #[cfg(feature = "cli")]
    pub fn count_up(&self) -> bool {
        let Self::Named(names) = self else { return true };
        let from = |first: usize| names.iter().zip(first..).all(|(name, k)| *name == k.to_string());
        from(0) || from(1)
    }
}

/// Another order in which a file lists all of its variables, given by their indices.
#[derive(Debug)]
pub(crate) enum SecondOrder {
    /// That of their declarations, where they are indexed by first appearance.
    Declared(Vec<u32>),
    /// That of a matrix's rows, where they are indexed by column.
    Rows(Vec<u32>),
}

/// A Max-Cut, QUBO or Ising problem, or a polynomial [over other domains](Self::over). Variables are indexed from 0; repeated terms add up.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) kind: Kind,
    pub(crate) sense: Sense,
    pub(crate) labels: Labels,
    /// Each variable's domain, if they are not all that of the kind.
    pub(crate) domains: Option<Vec<Domain>>,
    pub(crate) parts: Option<Parts>,
    pub(crate) stand_ins: StandIns,
    /// It matters only to a solution without labels.
    pub(crate) second_order: Option<Arc<SecondOrder>>,
    pub(crate) terms: Vec<Term>,
    pub(crate) products: Vec<Product>,
    pub(crate) offset: Decimal,
    pub(crate) constraints: Vec<Constraint>,
    /// The tolerance that the user has set for all rows. Each row holds its own.
    pub(crate) row_tolerance: Option<Decimal>,
}

impl Problem {
    /// A maximum cut problem on `edges`, given as (vertex, vertex, weight). Loops are ignored.
    pub fn max_cut<W>(
        vertices: usize,
        edges: impl IntoIterator<Item = (usize, usize, W)>,
    ) -> Result<Self, Error>
    where
        W: TryInto<Decimal, Error: std::fmt::Display>,
    {
        Self::build(Kind::MaxCut, vertices, edges)
    }

    /// The minimisation of Σ q·xᵢxⱼ over x ∈ {0, 1}, with terms (i, j, q). Each term counts once.
    pub fn qubo<W>(
        variables: usize,
        terms: impl IntoIterator<Item = (usize, usize, W)>,
    ) -> Result<Self, Error>
    where
        W: TryInto<Decimal, Error: std::fmt::Display>,
    {
        Self::build(Kind::Qubo, variables, terms)
    }

    /// The minimisation of Σ h·sᵢ + Σ J·sᵢsⱼ over s ∈ {−1, 1}, with terms (i, j, J) and (i, i, h).
    pub fn ising<W>(
        spins: usize,
        terms: impl IntoIterator<Item = (usize, usize, W)>,
    ) -> Result<Self, Error>
    where
        W: TryInto<Decimal, Error: std::fmt::Display>,
    {
        Self::build(Kind::Ising, spins, terms)
    }

    fn build<W>(
        kind: Kind,
        count: usize,
        entries: impl IntoIterator<Item = (usize, usize, W)>,
    ) -> Result<Self, Error>
    where
        W: TryInto<Decimal, Error: std::fmt::Display>,
    {
        if count > MAX_VARIABLES {
            return Err(Error::invalid(format!("more than {MAX_VARIABLES} variables")));
        }
        let mut terms = Vec::new();
        for (i, j, weight) in entries {
            let fault = |cause| Error::invalid(format!("term ({i}, {j}): {cause}"));
            if i.max(j) >= count {
                return Err(fault(format!("indices must be below {count}")));
            } else if terms.len() == MAX_TERMS {
                return Err(fault(format!("more than {MAX_TERMS} terms")));
            }
            let coefficient = weight.try_into().map_err(|error| fault(error.to_string()))?;
            terms.push(Term::new(i as u32, j as u32, coefficient));
        }
        Ok(Self::from_terms(kind, Labels::Numbered { first: 0, count }, terms))
    }

    /// A problem in its kind's usual sense. The terms' indices must be in range.
    pub(crate) fn from_terms(kind: Kind, labels: Labels, mut terms: Vec<Term>) -> Self {
        let mut sense = Sense::Minimize;
        if kind == Kind::MaxCut {
            terms.retain(|term| term.i != term.j);
            sense = Sense::Maximize;
        }
        Self {
            kind,
            sense,
            labels,
            domains: None,
            parts: None,
            stand_ins: StandIns::default(),
            second_order: None,
            terms,
            products: Vec::new(),
            offset: Decimal::default(),
            constraints: Vec::new(),
            row_tolerance: None,
        }
    }

    /// Whether a number is so long that digits of it may have been dropped, so that values are not exact.
    pub(crate) fn may_have_lost_digits(&self) -> bool {
        let is_cut_short = |product: &Product| !product.coefficient.truncation().is_zero();
        self.quadratic_part().may_have_lost_digits() || self.products.iter().any(is_cut_short)
    }

    /// The same objective, optimised in the given direction.
    pub fn with_sense(self, sense: Sense) -> Self {
        Self { sense, ..self }
    }

    /// The same problem with `offset` as the objective's constant.
    pub fn with_offset(self, offset: impl Into<Decimal>) -> Self {
        Self { offset: offset.into(), ..self }
    }

    /// The same problem with one distinct label for each variable.
    pub fn with_labels(
        self,
        labels: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let names: Vec<String> = labels.into_iter().map(Into::into).collect();
        let count = self.variables();
        if names.len() != count || names.iter().collect::<HashSet<_>>().len() != count {
            return Err(Error::invalid(format!("{count} distinct labels are needed")));
        }
        Ok(Self { labels: Labels::Named(names), ..self })
    }

    /// What the terms mean.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The direction of the objective.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The number of vertices, variables or spins.
    pub fn variables(&self) -> usize {
        match &self.labels {
            Labels::Numbered { count, .. } => *count,
            Labels::Named(names) => names.len(),
        }
    }

    /// The edges or coefficients, as (i, j, coefficient) with `i <= j`. Longer
    /// [`products`](Self::products) are not among them.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (usize, usize, Decimal)> + '_ {
        self.terms.iter().map(|term| (term.i as usize, term.j as usize, term.coefficient))
    }

    /// The objective's constant.
    pub fn offset(&self) -> Decimal {
        self.offset
    }

    /// The user's label for each variable, in index order.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = Cow<'_, str>> {
        (0..self.variables()).map(|index| self.label(index))
    }

    pub(crate) fn label(&self, index: usize) -> Cow<'_, str> {
        match &self.labels {
            Labels::Numbered { first, .. } => (first + index).to_string().into(),
            Labels::Named(names) => names[index].as_str().into(),
        }
    }

    /// The exact objective at `assignment`: 0 or 1 for each variable, or −1 or 1 for each spin. It includes the
    /// penalties of soft constraints. Other constraints are not looked at; [`check`](Self::check) does that.
    pub fn evaluate(&self, assignment: &[i8]) -> Result<Value, Error> {
        self.require_states(Assignment::Narrow(assignment))?;
        Ok(self.value_at(Assignment::Narrow(assignment)))
    }

    /// [`evaluate`](Self::evaluate), for states of any domain.
    pub fn evaluate_states(&self, states: &[i64]) -> Result<Value, Error> {
        self.require_states(Assignment::Wide(states))?;
        Ok(self.value_at(Assignment::Wide(states)))
    }

    pub(crate) fn value_at(&self, assignment: Assignment) -> Value {
        let mut total = Total::default();
        total.add(self.offset);
        self.terms.iter().for_each(|term| term.add_to(&mut total, self.kind, assignment));
        self.products.iter().for_each(|product| product.add_to(&mut total, assignment));
        for penalty in self.constraints.iter().filter_map(|row| row.penalty_at(assignment)) {
            total.add_long(penalty * -self.sense.sign());
        }
        total.value()
    }
}
