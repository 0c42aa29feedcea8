//! Rows with products of variables, and the linear constraints that say the same.
//!
//! Every reader and the Python package state their rows here, so all of them accept the same models.

use super::implied::Premises;
use super::{Constraint, Decimal, Domain, Error, Problem, Term, Value};

/// lower ≤ Σ terms ≤ upper, as a user has stated it. It may change in any release.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct StatedConstraint {
    pub name: Option<String>,
    /// Each coefficient with its variables: none, one or two.
    pub terms: Vec<([Option<u32>; 2], Decimal)>,
    pub lower: Option<Decimal>,
    pub upper: Option<Decimal>,
    pub origin: Option<super::Origin>,
}

/// A row with its constants moved into its limits, and one term for each product.
pub(super) struct SortedRow {
    pub linear: Constraint,
    pub products: Vec<Term>,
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

/// `limit` plus `constants`, in a row whose coefficients and constants have this total size.
pub(crate) fn moved_limit(
    limit: Decimal,
    constants: &[Decimal],
    size: f64,
) -> Result<Decimal, Error> {
    match exact_sum(&[constants, &[limit]].concat()) {
        // A limit such as 1e30 is out of the row's reach, with or without the constants.
        Err(_) if limit.approximate().abs() > 4.0 * size => Ok(limit),
        moved => moved,
    }
}

impl SortedRow {
    fn new(stated: StatedConstraint, problem: &Problem) -> Result<Self, Error> {
        let StatedConstraint { name, terms, mut lower, mut upper, origin } = stated;
        let (mut constants, mut linear, mut listed) = (Vec::new(), Vec::new(), Vec::new());
        let size: f64 = terms.iter().map(|term| term.1.approximate().abs()).sum();
        for (factors, coefficient) in terms.into_iter().filter(|term| !term.1.is_zero()) {
            factors.into_iter().flatten().try_for_each(|v| problem.require_variable(v as usize))?;
            match factors {
                [None, None] => constants.push(coefficient.negated()),
                [Some(i), None] | [None, Some(i)] => linear.push((i, coefficient)),
                [Some(i), Some(j)] if i != j => listed.push(Term::new(i, j, coefficient)),
                [Some(i), Some(_)] => match problem.domain(i as usize) {
                    Domain::Bit => linear.push((i, coefficient)),
                    Domain::Spin => constants.push(coefficient.negated()),
                },
            }
        }
        if !constants.is_empty() {
            for limit in [&mut lower, &mut upper].into_iter().flatten() {
                *limit = moved_limit(*limit, &constants, size)?;
            }
        }
        listed.sort_by_key(|term| (term.i, term.j));
        let mut products = Vec::new();
        for run in listed.chunk_by(|a, b| (a.i, a.j) == (b.i, b.j)) {
            let coefficients: Vec<_> = run.iter().map(|term| term.coefficient).collect();
            let coefficient = exact_sum(&coefficients)?;
            if !coefficient.is_zero() {
                products.push(Term { coefficient, ..run[0] });
            }
        }
        let linear = Constraint::new(name, linear, lower, upper);
        Ok(Self { linear: origin.into_iter().fold(linear, Constraint::with_origin), products })
    }

    /// Whether the row's sum may be `value`.
    pub fn allows(&self, value: Decimal) -> bool {
        let (value, Constraint { lower, upper, .. }) = (Value::from(value), &self.linear);
        lower.is_none_or(|lower| value >= lower.into())
            && upper.is_none_or(|upper| value <= upper.into())
    }

    /// Whether the row holds exactly when all of its products, which must be of bits, are 0.
    fn is_conflicts(&self) -> bool {
        let sign = |term: &Term| term.coefficient.mantissa().signum();
        self.linear.terms.is_empty()
            && self.allows(Decimal::default())
            && self.products.iter().all(|term| sign(term) == sign(&self.products[0]))
            && self.products.iter().all(|term| !self.allows(term.coefficient))
    }

    fn conflicts(&self) -> impl Iterator<Item = Constraint> {
        self.products.iter().map(|term| {
            let terms = vec![(term.i, 1.into()), (term.j, 1.into())];
            Constraint::new(self.linear.name.clone(), terms, None, Some(1.into()))
        })
    }
}

impl Problem {
    /// The same problem with these rows as well. A row with products must be a set of conflicts, such as
    /// 2·x·y ≤ 1, or follow from a linear row. An error comes with the position of its row among `rows`.
    ///
    /// It may change in any release.
    #[doc(hidden)]
    pub fn with_stated_constraints(
        mut self,
        rows: impl IntoIterator<Item = StatedConstraint>,
    ) -> Result<Self, (usize, Error)> {
        let mut quadratic = Vec::new();
        for (position, stated) in rows.into_iter().enumerate() {
            let title = title(&stated.name);
            let row = SortedRow::new(stated, &self)
                .map_err(|error| (position, Error::invalid(format!("{title}: {error}"))))?;
            let mut factors = row.products.iter().flat_map(|term| [term.i, term.j]);
            let is_on_bits = factors.all(|v| self.domain(v as usize) == Domain::Bit);
            // A row without terms that holds is an empty set of conflicts.
            let added = if is_on_bits && row.is_conflicts() {
                self.with_constraints(row.conflicts())
            } else if row.products.is_empty() {
                self.with_constraints([row.linear])
            } else {
                quadratic.push((position, row));
                continue;
            };
            self = added.map_err(|error| (position, error))?;
        }
        if quadratic.is_empty() {
            return Ok(self);
        }
        let premises = Premises::new(&self);
        match quadratic.iter().find(|(_, row)| !premises.imply(row)) {
            None => Ok(self),
            Some((position, row)) => {
                let title = title(&row.linear.name);
                let cause =
                    "is quadratic; only linear constraints and conflicts (x * y = 0) can be solved";
                Err((*position, Error::invalid(format!("{title} {cause}"))))
            }
        }
    }
}

fn title(name: &Option<String>) -> String {
    match name {
        Some(name) => {
            format!("the constraint `{}`", name.chars().take(80).collect::<String>().escape_debug())
        }
        None => "this constraint".into(),
    }
}
