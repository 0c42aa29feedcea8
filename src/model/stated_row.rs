//! Rows as files and dimod state them, and the simplest constraints that say the same.
//!
//! Every reader and the Python package state their rows here, so all of them take the same models alike.

use super::implied::Premises;
use super::{
    Case, Constraint, Decimal, Error, Origin, Penalty, Problem, Product, Value, Variables,
};

/// An ordered set that is not all bits has a row for each pair of its members, of which it may have this many.
const MAX_PAIRED_MEMBERS: usize = 1000;

/// A coefficient times some variables, which may repeat. It may change in any release.
#[doc(hidden)]
#[derive(Clone)]
pub struct Monomial {
    pub coefficient: Decimal,
    pub factors: Variables,
}

impl Monomial {
    pub fn new(coefficient: Decimal, factors: &[u32]) -> Self {
        Self { coefficient, factors: factors.into() }
    }
}

/// lower ≤ Σ terms ≤ upper, as a user has stated it. It may change in any release.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct StatedConstraint {
    pub name: Option<String>,
    /// Where it stands in its file, if it is from one.
    pub line: usize,
    pub terms: Vec<Monomial>,
    pub lower: Option<Decimal>,
    pub upper: Option<Decimal>,
    /// A variable, and the state at which the row must hold.
    pub condition: Option<(u32, i64)>,
    pub softness: Option<(Decimal, Penalty)>,
}

impl StatedConstraint {
    /// What messages call the row.
    pub(crate) fn title(&self) -> String {
        let Some(name) = &self.name else { return "this constraint".into() };
        format!("the constraint `{}`", name.chars().take(80).collect::<String>().escape_debug())
    }

    /// Whether it is neither soft nor an indicator constraint.
    pub(crate) fn always_holds(&self) -> bool {
        self.condition.is_none() && self.softness.is_none()
    }

    /// The rows which say that at most one of `members` is not 0.
    pub(crate) fn of_ordered_set(
        name: &str,
        mut members: Vec<u32>,
        is_bit: impl Fn(u32) -> bool,
    ) -> Result<Vec<Self>, Error> {
        let row = |terms, lower: Option<i64>, upper: i64| Self {
            name: Some(name.into()),
            terms,
            lower: lower.map(Decimal::from),
            upper: Some(upper.into()),
            ..Self::default()
        };
        let product = |factors: &[u32]| Monomial::new(1.into(), factors);
        members.sort_unstable();
        members.dedup();
        if members.iter().all(|&member| is_bit(member)) {
            return Ok(vec![row(members.iter().map(|&v| product(&[v])).collect(), None, 1)]);
        } else if members.len() > MAX_PAIRED_MEMBERS {
            return Err(Error::invalid(format!(
                "an ordered set with integers can have at most {MAX_PAIRED_MEMBERS} members"
            )));
        }
        let pairs = members
            .iter()
            .enumerate()
            .flat_map(|(k, &j)| members[..k].iter().map(move |&i| [i, j]));
        Ok(pairs.map(|pair| row(vec![product(&pair)], Some(0), 0)).collect())
    }

    /// The same row with one coefficient for each product, and its constants in its limits if those have the digits.
    fn sorted(self, problem: &Problem) -> Result<Constraint, Error> {
        let Self { name, terms, lower, upper, condition, softness, .. } = self;
        let is_integer = |&variable: &u32| {
            variable < problem.variables() as u32 && problem.is_integer(variable as usize)
        };
        let size =
            if softness.is_some() || terms.iter().flat_map(|term| &term.factors).any(is_integer) {
                f64::INFINITY
            } else {
                terms.iter().map(|term| term.coefficient.approximate().abs()).sum()
            };
        let mut row = Constraint::new(name, Vec::new(), lower, upper);
        for term in terms.into_iter().filter(|term| !term.coefficient.is_zero()) {
            let mut product = Product::plain(&term.factors, term.coefficient);
            problem.normalise(&mut product).map_err(Error::Invalid)?;
            row.push_product(product);
        }
        let mut listed = std::mem::take(&mut row.products);
        listed.sort_by(|a, b| a.variables.cmp(&b.variables));
        for run in listed.chunk_by(|a, b| a.variables == b.variables) {
            let coefficients = run.iter().map(|product| product.coefficient);
            if run[0].variables.is_empty() {
                let constants: Vec<_> = coefficients.map(Decimal::negated).collect();
                let moved = |limit: Option<Decimal>| {
                    limit.map(|it| moved_limit(it, &constants, size)).transpose()
                };
                match (moved(row.lower), moved(row.upper)) {
                    (Ok(lower), Ok(upper)) => (row.lower, row.upper) = (lower, upper),
                    _ => row.products.extend_from_slice(run),
                }
                continue;
            }
            let coefficient = exact_sum(&coefficients.collect::<Vec<_>>())?;
            if !coefficient.is_zero() {
                row.products.push(Product::plain(&run[0].variables, coefficient));
            }
        }
        row.condition = condition.map(|(variable, state)| Case { variable, state });
        Ok(Constraint { softness, ..row }.with_origin(Origin::Stated))
    }
}

/// The sum of numbers in a row, where no rounding is acceptable.
pub(crate) fn exact_sum(numbers: &[Decimal]) -> Result<Decimal, Error> {
    let sum = Decimal::sum(numbers.iter().copied())?;
    if numbers.iter().chain([&sum]).any(|number| !number.truncation().is_zero()) {
        return Err(Error::invalid(
            "a number has more than 25 digits, so it cannot be held exactly",
        ));
    }
    Ok(sum)
}

/// `limit` plus `constants`, in a row where no limit beyond this size matters.
fn moved_limit(limit: Decimal, constants: &[Decimal], size: f64) -> Result<Decimal, Error> {
    match exact_sum(&[constants, &[limit]].concat()) {
        // A limit such as 1e30 is out of the row's reach, with or without the constants.
        Err(_) if limit.approximate().abs() > 4.0 * size => Ok(limit),
        moved => moved,
    }
}

impl Constraint {
    /// Whether the row's sum may be `value`.
    pub(super) fn allows(&self, value: Decimal) -> bool {
        let value = Value::from(value);
        self.lower.is_none_or(|lower| value >= lower.into())
            && self.upper.is_none_or(|upper| value <= upper.into())
    }

    /// Whether the row, whose products are pairs of bits, holds exactly when all of them are 0.
    fn is_conflicts(&self) -> bool {
        let sign = |product: &Product| product.coefficient.mantissa().signum();
        let is_far_off = |product: &Product| {
            let (value, allowance) = (Value::from(product.coefficient).0, self.allowance().0);
            self.lower.is_some_and(|lower| &value + &allowance < Value::from(lower).0)
                || self.upper.is_some_and(|upper| &value - &allowance > Value::from(upper).0)
        };
        self.terms.is_empty()
            && self.allows(Decimal::default())
            && self.products.iter().all(|product| sign(product) == sign(&self.products[0]))
            && self.products.iter().all(is_far_off)
    }

    fn conflicts(&self) -> impl Iterator<Item = Self> {
        self.products.iter().map(|product| {
            let terms = product.variables.iter().map(|&variable| (variable, 1.into())).collect();
            Self::new(self.name.clone(), terms, None, Some(1.into()))
        })
    }
}

impl Problem {
    /// The same problem where at most one of `members` has a state other than 0. That is a special ordered set of
    /// type 1. The constraints that it adds have this name.
    pub fn with_ordered_set(
        self,
        name: &str,
        members: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Error> {
        let checked = |member| self.require_variable(member).map(|()| member as u32);
        let members = members.into_iter().map(checked).collect::<Result<_, _>>()?;
        let rows = StatedConstraint::of_ordered_set(name, members, |member| self.is_bit(member))?;
        self.with_stated_constraints(rows).map_err(|(_, error)| error)
    }

    /// The same problem with these rows as well. One such as 2·x·y ≤ 1 becomes conflicts. Other quadratic rows on
    /// bits come last, and are left out if all of them follow from linear rows. An error comes with the line of its row.
    ///
    /// It may change in any release.
    #[doc(hidden)]
    pub fn with_stated_constraints(
        mut self,
        rows: impl IntoIterator<Item = StatedConstraint>,
    ) -> Result<Self, (usize, Error)> {
        let mut quadratic = Vec::new();
        for stated in rows {
            let (title, line) = (stated.title(), stated.line);
            let row = stated
                .sorted(&self)
                .map_err(|error| (line, Error::invalid(format!("{title}: {error}"))))?;
            let is_on_pairs_of_bits = row.always_holds()
                && row.products.iter().all(|product| product.degree() == 2)
                && row.products.iter().flat_map(|it| &it.variables).all(|&v| self.is_bit(v));
            // A row without terms that holds is an empty set of conflicts.
            let added = if is_on_pairs_of_bits && row.is_conflicts() {
                self.with_constraints(row.conflicts())
            } else if is_on_pairs_of_bits && !row.products.is_empty() {
                quadratic.push((line, row));
                continue;
            } else {
                self.with_constraints([row])
            };
            self = added.map_err(|error| (line, error))?;
        }
        if quadratic.is_empty() {
            return Ok(self);
        }
        let premises = Premises::new(&self);
        if !quadratic.iter().all(|(_, row)| premises.imply(row)) {
            for (line, row) in quadratic {
                self = self.with_constraints([row]).map_err(|error| (line, error))?;
            }
        }
        Ok(self)
    }
}
