//! Constraints as the user states them, over the problem's own states.

use std::borrow::Cow;
use std::fmt::Display;

use bigdecimal::BigDecimal;

use super::product::narrowed;
use super::{
    Assignment, Case, Decimal, Error, Factor, Origin, Product, Tolerance, Total, Value, named_enum,
};

named_enum! {
    /// How the penalty of a [soft](Constraint::soft) constraint grows with the distance from its limits.
    Penalty, "penalty" {
        /// In proportion to it.
        Linear = "linear",
        /// With its square.
        Quadratic = "quadratic",
    }
}

/// An equation, inequality or range: lower ≤ Σ a·xᵢ ≤ upper. Its sum may also have [monomials](Self::with_monomials).
///
/// xᵢ is the state of variable i: 0 or 1, for a spin −1 or 1, and for a vertex its side. Terms are
/// given as (variable, coefficient), and repeated ones add up. All numbers are exact, but a row that was
/// computed in floating point has a [tolerance](crate::Problem::with_row_tolerance).
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub(crate) name: Option<String>,
    pub(crate) terms: Vec<(u32, Decimal)>,
    /// The rest of the sum, which may include constants.
    pub(crate) products: Vec<Product>,
    pub(crate) lower: Option<Decimal>,
    pub(crate) upper: Option<Decimal>,
    /// The row need only hold where this does.
    pub(crate) condition: Option<Case>,
    /// A soft row's weight and penalty.
    pub(crate) softness: Option<(Decimal, Penalty)>,
    pub(crate) tolerance: Tolerance,
    /// How far the sum may lie outside its limits, unless that is 0. A reformulation keeps it, and not the share.
    pub(crate) allowance: Option<Box<Value>>,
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
        let row = Self {
            name,
            terms,
            products: Vec::new(),
            lower,
            upper,
            condition: None,
            softness: None,
            tolerance: Tolerance::default(),
            allowance: None,
            origin: Origin::Stated,
        };
        row.with_origin(Origin::Stated)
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
            exact_terms.push((narrowed(variable), exact(coefficient)?));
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

    /// The same constraint, with each (factors, coefficient) added to its sum as in
    /// [`Problem::with_monomials`](crate::Problem::with_monomials).
    ///
    /// ```
    /// use mcbb::{Constraint, Factor};
    ///
    /// // x₀ + 2·x₁·x₂ ≤ 2
    /// let row = Constraint::at_most([(0, 1)], 2)?.with_monomials([([1, 2].map(Factor::from), 2)])?;
    /// let problem = mcbb::Problem::qubo(3, [(0, 1, 1)])?.with_constraints([row])?;
    /// assert!(problem.check(&[0, 1, 1]).is_ok() && problem.check(&[1, 1, 1]).is_err());
    /// # Ok::<(), mcbb::Error>(())
    /// ```
    pub fn with_monomials<F, W>(
        mut self,
        monomials: impl IntoIterator<Item = (F, W)>,
    ) -> Result<Self, Error>
    where
        F: IntoIterator<Item = Factor>,
        W: TryInto<Decimal, Error: Display>,
    {
        for (factors, coefficient) in monomials {
            self.push_product(Product::of_factors(factors, exact(coefficient)?));
        }
        let origin = self.origin;
        Ok(self.with_origin(origin))
    }

    /// Adds a product to the sum, as a term if it is one. The tolerance stays as it is.
    pub(crate) fn push_product(&mut self, product: Product) {
        match (&product.variables[..], &product.cases[..]) {
            (&[variable], []) => self.terms.push((variable, product.coefficient)),
            _ => self.products.push(product),
        }
    }

    /// The same row as an indicator constraint, which need only hold where `variable` has `state`.
    /// That variable is a bit, a spin or a category.
    pub fn only_if(self, variable: usize, state: i64) -> Self {
        Self { condition: Some(Case { variable: narrowed(variable), state }), ..self }
    }

    /// The same row as a soft constraint. An assignment may break it, and its objective is then worse by `weight`
    /// times the distance from the sum to its limits, or times the square of that. A soft row has no tolerance.
    pub fn soft(
        self,
        weight: impl TryInto<Decimal, Error: Display>,
        penalty: Penalty,
    ) -> Result<Self, Error> {
        Ok(Self { softness: Some((exact(weight)?, penalty)), ..self })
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

    /// The rest of the sum, as (factors, coefficient).
    pub fn monomials(&self) -> impl ExactSizeIterator<Item = (Vec<Factor>, Decimal)> + '_ {
        self.products.iter().map(|product| (product.factors(), product.coefficient))
    }

    /// The variable and the state that [`only_if`](Self::only_if) has given it.
    pub fn condition(&self) -> Option<(usize, i64)> {
        self.condition.map(|case| (case.variable as usize, case.state))
    }

    /// The weight and the penalty that [`soft`](Self::soft) has given it.
    pub fn softness(&self) -> Option<(Decimal, Penalty)> {
        self.softness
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

    /// Whether it is neither soft nor an indicator constraint.
    pub(crate) fn always_holds(&self) -> bool {
        self.condition.is_none() && self.softness.is_none()
    }

    /// The most factors in a product of its sum, and at least 1.
    pub(crate) fn degree(&self) -> usize {
        self.products.iter().map(Product::degree).fold(1, usize::max)
    }

    /// The terms and the products.
    pub(crate) fn all_products(&self) -> impl Iterator<Item = Cow<'_, Product>> {
        let terms = self.terms.iter().map(|&(variable, a)| Product::plain(&[variable], a));
        terms.map(Cow::Owned).chain(self.products.iter().map(Cow::Borrowed))
    }

    /// Every variable that it depends on, as often as it comes.
    pub(crate) fn variables(&self) -> impl Iterator<Item = u32> + '_ {
        let factors = self.products.iter().flat_map(Product::all_variables);
        let condition = self.condition.map(|case| case.variable);
        self.terms.iter().map(|term| term.0).chain(factors).chain(condition)
    }

    pub(crate) fn coefficients(&self) -> impl Iterator<Item = Decimal> + '_ {
        let products = self.products.iter().map(|product| product.coefficient);
        self.terms.iter().map(|term| term.1).chain(products)
    }

    /// The coefficients and the limits.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = Decimal> + '_ {
        self.coefficients().chain(self.lower).chain(self.upper)
    }

    fn sum_at(&self, assignment: Assignment) -> Value {
        let mut total = Total::default();
        self.terms().for_each(|(variable, a)| total.add_product(a, [assignment.state(variable)]));
        self.products.iter().for_each(|product| product.add_to(&mut total, assignment));
        total.value()
    }

    /// What a soft row costs at `assignment`, if it is broken.
    pub(super) fn penalty_at(&self, assignment: Assignment) -> Option<BigDecimal> {
        let ((weight, penalty), distance) = (self.softness?, self.distance(assignment)?.0);
        let size = if penalty == Penalty::Quadratic { distance.square() } else { distance };
        Some(size * Value::from(weight).0)
    }

    /// How far the sum at `assignment` lies outside the limits, if it does and the row must hold there.
    pub(crate) fn miss(&self, assignment: Assignment) -> Option<Value> {
        let applies =
            self.softness.is_none() && self.condition.is_none_or(|it| it.holds(assignment));
        if applies { self.distance(assignment) } else { None }
    }

    fn distance(&self, assignment: Assignment) -> Option<Value> {
        let sum = self.sum_at(assignment).0;
        let below = self.lower.map(|lower| Value::from(lower).0 - &sum);
        let above = self.upper.map(|upper| &sum - Value::from(upper).0);
        below.max(above).map(Value).filter(|miss| *miss > Value::default())
    }

    /// How `assignment` breaks the constraint, if it misses it by more than the tolerance.
    pub(super) fn breach(&self, assignment: Assignment) -> Option<String> {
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
