//! A problem's constraints: how they are added, and how an assignment is checked against them.

use bigdecimal::Signed;

use super::product::narrowed;
use super::{
    Assignment, Case, Constraint, Decimal, Domain, Error, Factor, Kind, Origin, Problem, Product,
    Row, Value,
};

impl Problem {
    /// The same problem with these constraints as well.
    pub fn with_constraints(
        mut self,
        constraints: impl IntoIterator<Item = Constraint>,
    ) -> Result<Self, Error> {
        for mut constraint in constraints {
            if let Err(cause) = self.admit(&mut constraint) {
                let title = constraint.title(self.constraints.len());
                return Err(Error::invalid(format!("{title}: {cause}")));
            }
            self.push_constraint(constraint);
        }
        Ok(self)
    }

    fn push_constraint(&mut self, constraint: Constraint) {
        self.constraints.push(constraint);
        self.distinguish_parts();
    }

    /// Checks a constraint, normalises its products and gives it the problem's tolerance.
    fn admit(&self, row: &mut Constraint) -> Result<(), String> {
        let count = self.variables();
        if row.variables().any(|variable| variable as usize >= count) {
            return Err(format!("indices must be below {count}"));
        }
        for mut product in std::mem::take(&mut row.products) {
            self.normalise(&mut product)?;
            row.push_product(product);
        }
        row.condition.iter().try_for_each(|&case| self.require_case(case))?;
        if let Some((weight, _)) = row.softness {
            if !Value::from(weight).0.is_positive() || !weight.truncation().is_zero() {
                return Err("its weight must be positive, with at most 25 digits".into());
            } else if row.condition.is_some() {
                return Err("it cannot be both soft and an indicator constraint".into());
            } else if row.lower.zip(row.upper).is_some_and(|(a, b)| Value::from(a) > b.into()) {
                return Err("it is soft, and its lower limit is above its upper".into());
            }
        }
        match self.row_tolerance {
            Some(share) => row.tolerate(share),
            None => self.allow_for_integers(row),
        }
        Row::require_digits(row).map_err(String::from)
    }

    /// The same problem with exactly `ones` variables at 1: spins at +1, or vertices on side 1.
    /// Integers and categories are not counted.
    pub fn with_cardinality(self, ones: usize) -> Self {
        let binary = (0..self.variables()).filter(|&v| self.domain(v).is_binary()).collect();
        self.with_count("cardinality".into(), binary, ones, ones)
    }

    /// The same problem with `variable` held at `state`.
    pub fn with_fixed(self, variable: usize, state: i8) -> Result<Self, Error> {
        self.with_fixed_state(variable, state.into())
    }

    /// [`with_fixed`](Self::with_fixed), for a state of any domain.
    pub fn with_fixed_state(mut self, variable: usize, state: i64) -> Result<Self, Error> {
        self.require_variable(variable)?;
        let (label, domain) = (self.label(variable), self.domain(variable));
        if !domain.contains(state) {
            let states = domain.describe();
            return Err(Error::invalid(format!("variable {label} can be {states}, not {state}")));
        }
        let name = format!("{label} = {state}");
        let row = match domain {
            Domain::Bit | Domain::Spin => {
                let ones = usize::from(state == 1);
                return Ok(self.with_count(name, vec![variable], ones, ones));
            }
            Domain::Integer(..) => Constraint::equal([(variable, 1)], state)?,
            Domain::Category(_) => Constraint::equal([(variable, 0); 0], 1)?
                .with_monomials([([Factor::is(variable, state)], 1)])?,
        };
        self.push_constraint(row.named(name).with_origin(Origin::Structural));
        Ok(self)
    }

    /// The same problem where variables `i` and `j`, which are bits or spins, are not both 1.
    pub fn with_conflict(self, i: usize, j: usize) -> Result<Self, Error> {
        self.require_variable(i.max(j))?;
        let name = format!("not both {} and {}", self.label(i), self.label(j));
        if !self.domain(i).is_binary() || !self.domain(j).is_binary() {
            return Err(Error::invalid(format!("{name}: a conflict is between bits or spins")));
        }
        Ok(self.with_count(name, vec![i, j], 0, 1))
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
        } else if self.parts.is_some() {
            return Err(Error::invalid(
                "a bisection has two sides; a graph in parts can be balanced",
            ));
        }
        let count = self.variables();
        let most = if may_be_larger { count.div_ceil(2) } else { count / 2 };
        Ok(self.with_count("bisection".into(), (0..count).collect(), count / 2, most))
    }

    /// Adds the constraint that from `least` to `most` of `variables`, which are bits or spins, are 1.
    fn with_count(
        mut self,
        name: String,
        variables: Vec<usize>,
        least: usize,
        most: usize,
    ) -> Self {
        let (count, is_ising) = (variables.len() as i64, self.kind == Kind::Ising);
        let sum = |ones: usize| {
            let ones = ones.min(1 << 60) as i64;
            Decimal::from(if is_ising { 2 * ones - count } else { ones })
        };
        let (lower, upper) = ((least > 0 || least == most).then(|| sum(least)), Some(sum(most)));
        let mut row = Constraint::new(Some(name), Vec::new(), lower, upper);
        for variable in variables {
            let index = narrowed(variable);
            row.push_product(if self.domain(variable) == self.kind.domain() {
                Product::plain(&[index], 1.into())
            } else {
                Product::of_case(Case { variable: index, state: 1 }, 1.into())
            });
        }
        self.push_constraint(row.with_origin(Origin::Structural));
        self
    }

    /// The same variables under these rows, with no objective.
    pub(crate) fn with_only_rows(&self, constraints: Vec<Constraint>) -> Self {
        let variables = Self::from_terms(self.kind, self.labels.clone(), Vec::new());
        let mut problem =
            Self { domains: self.domains.clone(), parts: self.parts, constraints, ..variables };
        problem.distinguish_parts();
        problem
    }

    /// The constraints, in the order they were added.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// Checks `assignment` against every constraint that is not soft, within its tolerance. [`Error::Rejected`] names
    /// a broken one.
    pub fn check(&self, assignment: &[i8]) -> Result<(), Error> {
        self.require_feasible(Assignment::Narrow(assignment))
    }

    /// [`check`](Self::check), for states of any domain.
    pub fn check_states(&self, states: &[i64]) -> Result<(), Error> {
        self.require_feasible(Assignment::Wide(states))
    }

    pub(crate) fn require_feasible(&self, assignment: Assignment) -> Result<(), Error> {
        self.require_states(assignment)?;
        for (index, constraint) in self.constraints.iter().enumerate() {
            if let Some(breach) = constraint.breach(assignment) {
                let title = constraint.title(index);
                return Err(Error::Rejected(format!("the assignment breaks {title}: {breach}")));
            }
        }
        Ok(())
    }
}
