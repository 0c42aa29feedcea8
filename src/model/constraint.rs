//! Linear constraints as the user states them, over the problem's own states.

use std::fmt::Display;

use super::{Decimal, Error, Kind, Origin, Problem, Row, Tolerance, Value};

/// A linear equation, inequality or range: lower ≤ Σ a·xᵢ ≤ upper.
///
/// xᵢ is the state of variable i: 0 or 1, for a spin −1 or 1, and for a vertex its side. Terms are
/// given as (variable, coefficient), and repeated ones add up. All numbers are exact, but a row that was
/// computed in floating point has a [tolerance](Problem::with_row_tolerance).
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub(crate) name: Option<String>,
    pub(crate) terms: Vec<(u32, Decimal)>,
    pub(crate) lower: Option<Decimal>,
    pub(crate) upper: Option<Decimal>,
    pub(crate) tolerance: Tolerance,
    /// How far the sum may lie outside its limits, unless that is 0. A reformulation keeps it, and not the share.
    pub(super) allowance: Option<Box<Value>>,
    pub(crate) origin: Origin,
}

fn exact(number: impl TryInto<Decimal, Error: Display>) -> Result<Decimal, Error> {
    number.try_into().map_err(|error| Error::invalid(format!("in a constraint, {error}")))
}

impl Constraint {
    /// A row with the default tolerance.
    pub(crate) fn new(
        name: Option<String>,
        terms: Vec<(u32, Decimal)>,
        lower: Option<Decimal>,
        upper: Option<Decimal>,
    ) -> Self {
        let (tolerance, origin) = (Tolerance::default(), Origin::Stated);
        Self { name, terms, lower, upper, tolerance, allowance: None, origin }.with_origin(origin)
    }

    /// `lower` ≤ Σ a·xᵢ ≤ `upper`. A side that is `None` is open.
    pub fn range<W, B>(
        terms: impl IntoIterator<Item = (usize, W)>,
        lower: Option<B>,
        upper: Option<B>,
    ) -> Result<Self, Error>
    where
        W: TryInto<Decimal, Error: Display>,
        B: TryInto<Decimal, Error: Display>,
    {
        let mut exact_terms = Vec::new();
        for (variable, coefficient) in terms {
            exact_terms.push((variable.try_into().unwrap_or(u32::MAX), exact(coefficient)?));
        }
        let (lower, upper) = (lower.map(exact).transpose()?, upper.map(exact).transpose()?);
        Ok(Self::new(None, exact_terms, lower, upper))
    }

    /// Σ a·xᵢ = `value`.
    pub fn equal<W, B>(terms: impl IntoIterator<Item = (usize, W)>, value: B) -> Result<Self, Error>
    where
        W: TryInto<Decimal, Error: Display>,
        B: TryInto<Decimal, Error: Display>,
    {
        let value = Some(exact(value)?);
        Self::range(terms, value, value)
    }

    /// Σ a·xᵢ ≤ `upper`.
    pub fn at_most<W, B>(
        terms: impl IntoIterator<Item = (usize, W)>,
        upper: B,
    ) -> Result<Self, Error>
    where
        W: TryInto<Decimal, Error: Display>,
        B: TryInto<Decimal, Error: Display>,
    {
        Self::range(terms, None, Some(upper))
    }

    /// Σ a·xᵢ ≥ `lower`.
    pub fn at_least<W, B>(
        terms: impl IntoIterator<Item = (usize, W)>,
        lower: B,
    ) -> Result<Self, Error>
    where
        W: TryInto<Decimal, Error: Display>,
        B: TryInto<Decimal, Error: Display>,
    {
        Self::range(terms, Some(lower), None)
    }

    /// The same constraint, with a name for messages and files.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The terms, as (variable, coefficient).
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (usize, Decimal)> + '_ {
        self.terms.iter().map(|&(variable, coefficient)| (variable as usize, coefficient))
    }

    /// The least that the sum may be.
    pub fn lower(&self) -> Option<Decimal> {
        self.lower
    }

    /// The most that the sum may be.
    pub fn upper(&self) -> Option<Decimal> {
        self.upper
    }

    /// What messages call the constraint at this index.
    pub(crate) fn title(&self, index: usize) -> String {
        match &self.name {
            Some(name) => format!("constraint `{}`", name.escape_debug()),
            None => format!("constraint {}", index + 1),
        }
    }

    /// The coefficients and the limits.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = Decimal> + '_ {
        self.terms.iter().map(|term| term.1).chain(self.lower).chain(self.upper)
    }

    fn sum_at(&self, assignment: &[i8]) -> Value {
        Value::sum(self.terms().filter_map(|(variable, a)| match assignment[variable] {
            0 => None,
            1 => Some(a),
            _ => Some(a.negated()),
        }))
    }

    /// How far the sum at `assignment` lies outside the limits, if it does.
    pub(crate) fn miss(&self, assignment: &[i8]) -> Option<Value> {
        let sum = self.sum_at(assignment).0;
        let below = self.lower.map(|lower| Value::from(lower).0 - &sum);
        let above = self.upper.map(|upper| &sum - Value::from(upper).0);
        below.max(above).map(Value).filter(|miss| *miss > Value::default())
    }

    /// How `assignment` breaks the constraint, if it misses it by more than the tolerance.
    pub(super) fn breach(&self, assignment: &[i8]) -> Option<String> {
        let (miss, allowance) = (self.miss(assignment)?, self.allowance());
        if miss <= allowance {
            return None;
        }
        let sum = self.sum_at(assignment);
        let below =
            self.lower.filter(|&lower| sum < lower.into()).map(|lower| ("at least ", lower));
        let (relation, limit) = below.or(self.upper.map(|upper| ("at most ", upper)))?;
        let relation = if self.lower == self.upper { "" } else { relation };
        let mut breach = format!("its sum is {sum}, but must be {relation}{limit}");
        if allowance != 0 {
            breach += &format!(", give or take {:.1e}", allowance.to_f64());
        }
        Some(breach)
    }
}

impl Problem {
    /// The same problem with these constraints as well.
    pub fn with_constraints(
        mut self,
        constraints: impl IntoIterator<Item = Constraint>,
    ) -> Result<Self, Error> {
        let count = self.variables();
        for mut constraint in constraints {
            if let Some(share) = self.row_tolerance {
                constraint.tolerate(share);
            }
            let fault = |cause: &str| {
                Error::invalid(format!("{}: {cause}", constraint.title(self.constraints.len())))
            };
            if constraint.terms().any(|(variable, _)| variable >= count) {
                return Err(fault(&format!("indices must be below {count}")));
            }
            Row::from_constraint(&constraint, self.kind).map_err(fault)?;
            self.constraints.push(constraint);
        }
        Ok(self)
    }

    /// The same problem with exactly `ones` variables at 1: spins at +1, or vertices on side 1.
    pub fn with_cardinality(self, ones: usize) -> Self {
        let everyone = 0..self.variables();
        self.with_count("cardinality".into(), everyone, ones, ones)
    }

    /// The same problem with `variable` held at `state`.
    pub fn with_fixed(self, variable: usize, state: i8) -> Result<Self, Error> {
        self.require_variable(variable)?;
        let (label, low) = (self.label(variable), self.domain(variable).low_state());
        if state != low && state != 1 {
            return Err(Error::invalid(format!("variable {label} can be {low} or 1, not {state}")));
        }
        let (name, ones) = (format!("{label} = {state}"), usize::from(state == 1));
        Ok(self.with_count(name, [variable].into_iter(), ones, ones))
    }

    /// The same problem where variables `i` and `j` are not both 1.
    pub fn with_conflict(self, i: usize, j: usize) -> Result<Self, Error> {
        self.require_variable(i.max(j))?;
        let name = format!("not both {} and {}", self.label(i), self.label(j));
        Ok(self.with_count(name, [i, j].into_iter(), 0, 1))
    }

    /// The same graph, with only the cuts whose sides differ in size by at most one.
    ///
    /// It is what [`Options::bisection`](crate::Options::bisection) solves, and so what such a run's
    /// certificate is verified against.
    pub fn with_bisection(self) -> Result<Self, Error> {
        // Unless other constraints tell the sides apart, side 1 may as well be the smaller.
        let may_be_larger = !self.constraints.is_empty();
        self.bisected(may_be_larger)
    }

    /// The same, but either side may be the larger.
    pub(crate) fn with_bisection_either_way(self) -> Result<Self, Error> {
        self.bisected(true)
    }

    fn bisected(self, may_be_larger: bool) -> Result<Self, Error> {
        if self.kind != Kind::MaxCut {
            return Err(Error::invalid(
                "a bisection is defined for graphs, not for QUBO or Ising problems",
            ));
        }
        let count = self.variables();
        let most = if may_be_larger { count.div_ceil(2) } else { count / 2 };
        Ok(self.with_count("bisection".into(), 0..count, count / 2, most))
    }

    pub(super) fn require_variable(&self, variable: usize) -> Result<(), Error> {
        let count = self.variables();
        if variable >= count {
            return Err(Error::invalid(format!("index {variable} must be below {count}")));
        }
        Ok(())
    }

    /// Adds the constraint that from `least` to `most` of `variables` are 1.
    fn with_count(
        mut self,
        name: String,
        variables: impl Iterator<Item = usize>,
        least: usize,
        most: usize,
    ) -> Self {
        let terms: Vec<_> = variables.map(|variable| (variable as u32, 1.into())).collect();
        let sum = |ones: usize| {
            let (ones, count) = (ones.min(1 << 60) as i64, terms.len() as i64);
            Decimal::from(if self.kind == Kind::Ising { 2 * ones - count } else { ones })
        };
        let (lower, upper) = ((least > 0 || least == most).then(|| sum(least)), Some(sum(most)));
        let row = Constraint::new(Some(name), terms, lower, upper);
        self.constraints.push(row.with_origin(Origin::Structural));
        self
    }

    /// The same variables under these rows, with no objective.
    pub(crate) fn with_only_rows(&self, constraints: Vec<Constraint>) -> Self {
        let variables = Self::from_terms(self.kind, self.labels.clone(), Vec::new());
        Self { mixed_domains: self.mixed_domains.clone(), constraints, ..variables }
    }

    /// The constraints, in the order they were added.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// Checks `assignment` against every constraint, within its tolerance. [`Error::Rejected`] names a broken one.
    pub fn check(&self, assignment: &[i8]) -> Result<(), Error> {
        self.check_states(assignment)?;
        for (index, constraint) in self.constraints.iter().enumerate() {
            if let Some(breach) = constraint.breach(assignment) {
                let title = constraint.title(index);
                return Err(Error::Rejected(format!("the assignment breaks {title}: {breach}")));
            }
        }
        Ok(())
    }
}
