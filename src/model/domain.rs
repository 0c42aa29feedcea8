//! The states that each variable can take.

use super::{Assignment, Error, Kind, Labels, MAX_VARIABLES, Problem};

/// The most states that a problem's categories may have in all. Each becomes a bit.
pub(super) const MAX_CASES: usize = 10_000_000;

/// The states that a variable can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Domain {
    /// 0 or 1. The side of a vertex is one too.
    Bit,
    /// −1 or 1.
    Spin,
    /// The whole numbers from the first to the second. A bound that is `None` must follow from the constraints.
    Integer(Option<i64>, Option<i64>),
    /// One of this many cases, which are numbered from 0.
    Category(usize),
}

impl Domain {
    /// The whole numbers from `lower` to `upper`.
    pub fn integer(lower: i64, upper: i64) -> Self {
        Self::Integer(Some(lower), Some(upper))
    }

    pub(crate) fn is_binary(self) -> bool {
        matches!(self, Self::Bit | Self::Spin)
    }

    /// The state of a bit or a spin that is not 1.
    pub(crate) fn low_state(self) -> i8 {
        if self == Self::Spin { -1 } else { 0 }
    }

    /// The least and the greatest state.
    pub(crate) fn bounds(self) -> (Option<i64>, Option<i64>) {
        match self {
            Self::Bit | Self::Spin => (Some(self.low_state().into()), Some(1)),
            Self::Integer(lower, upper) => (lower, upper),
            Self::Category(cases) => (Some(0), Some(cases as i64 - 1)),
        }
    }

    pub(crate) fn contains(self, state: i64) -> bool {
        let (lower, upper) = self.bounds();
        lower.is_none_or(|lower| lower <= state)
            && upper.is_none_or(|upper| state <= upper)
            && (self != Self::Spin || state != 0)
    }

    /// What a state must be, for messages.
    pub(super) fn describe(self) -> String {
        match self.bounds() {
            _ if self.is_binary() => format!("{} or 1", self.low_state()),
            (Some(lower), Some(upper)) => format!("from {lower} to {upper}"),
            (Some(lower), None) => format!("at least {lower}"),
            (None, Some(upper)) => format!("at most {upper}"),
            (None, None) => "a whole number".into(),
        }
    }
}

impl Kind {
    /// That of every variable, unless a problem has domains of its own.
    pub(crate) fn domain(self) -> Domain {
        if self == Self::Ising { Domain::Spin } else { Domain::Bit }
    }
}

impl Problem {
    /// The minimisation of 0 over variables with these domains. [`with_monomials`](Self::with_monomials) gives it
    /// an objective. Its kind is [`Kind::Qubo`], as that objective is a sum of products of states.
    ///
    /// ```
    /// use mcbb::{Constraint, Domain, Options, Problem};
    ///
    /// // Minimise a² − 5a − 4b + ab, where a + b ≤ 5.
    /// let objective = [(vec![0, 0], 1), (vec![0], -5), (vec![1], -4), (vec![0, 1], 1)];
    /// let problem = Problem::over([Domain::Integer(Some(0), None), Domain::integer(0, 3)])?
    ///     .with_products(objective)?
    ///     .with_constraints([Constraint::at_most([(0, 1), (1, 1)], 5)?])?;
    /// let outcome = mcbb::solve(&problem, &Options::default())?;
    /// assert_eq!((outcome.states(), outcome.value), (vec![1, 3], (-13).into()));
    /// # Ok::<(), mcbb::Error>(())
    /// ```
    pub fn over(domains: impl IntoIterator<Item = Domain>) -> Result<Self, Error> {
        let domains: Vec<Domain> = domains.into_iter().take(MAX_VARIABLES + 1).collect();
        if domains.len() > MAX_VARIABLES {
            return Err(Error::invalid(format!("more than {MAX_VARIABLES} variables")));
        }
        let labels = Labels::Numbered { first: 0, count: domains.len() };
        Self::from_terms(Kind::Qubo, labels, Vec::new()).with_domains(domains)
    }

    /// The same terms over these domains, one for each variable. The problem must have no products or constraints yet.
    ///
    /// It may change in any release.
    #[doc(hidden)]
    pub fn with_domains(mut self, domains: Vec<Domain>) -> Result<Self, Error> {
        if domains.len() != self.variables()
            || !self.products.is_empty()
            || !self.constraints.is_empty()
        {
            return Err(Error::invalid(
                "each variable needs a domain, before any product or constraint",
            ));
        }
        let mut cases = 0usize;
        for (variable, &domain) in domains.iter().enumerate() {
            if let Domain::Category(count) = domain {
                cases = cases.saturating_add(count);
            }
            if cases > MAX_CASES {
                return Err(Error::invalid(format!(
                    "the categories have more than {MAX_CASES} cases in all, and each would need a bit"
                )));
            } else if matches!(domain.bounds(), (Some(lower), Some(upper)) if lower > upper) {
                return Err(Error::invalid(format!(
                    "variable {} has no state",
                    self.label(variable)
                )));
            }
        }
        let usual = self.kind.domain();
        self.domains = domains.iter().any(|&domain| domain != usual).then_some(domains);
        Ok(self)
    }

    /// The states that the variable with this index can take. It panics if there is no such variable.
    pub fn domain(&self, variable: usize) -> Domain {
        assert!(variable < self.variables(), "there is no variable {variable}");
        self.domains.as_ref().map_or(self.kind.domain(), |domains| domains[variable])
    }

    pub(crate) fn is_bit(&self, variable: u32) -> bool {
        self.domain(variable as usize) == Domain::Bit
    }

    pub(crate) fn is_integer(&self, variable: usize) -> bool {
        matches!(self.domain(variable), Domain::Integer(..))
    }

    pub(crate) fn has_integers(&self) -> bool {
        self.domains.iter().flatten().any(|domain| matches!(domain, Domain::Integer(..)))
    }

    /// Whether every variable is a bit or a spin.
    pub(crate) fn is_binary(&self) -> bool {
        self.domains.iter().flatten().all(|domain| domain.is_binary())
    }

    /// Whether every state fits an `i8`.
    pub(crate) fn is_narrow(&self) -> bool {
        let fits = |bound: Option<i64>| bound.is_some_and(|bound| i8::try_from(bound).is_ok());
        self.domains
            .iter()
            .flatten()
            .all(|domain| fits(domain.bounds().0) && fits(domain.bounds().1))
    }

    pub(super) fn require_variable(&self, variable: usize) -> Result<(), Error> {
        let count = self.variables();
        if variable >= count {
            return Err(Error::invalid(format!("index {variable} must be below {count}")));
        }
        Ok(())
    }

    /// Checks that each variable has a state in its domain, and that they have a value at all.
    pub(crate) fn require_states(&self, assignment: Assignment) -> Result<(), Error> {
        self.require_sense_of_file()?;
        let (count, given) = (self.variables(), assignment.variables());
        if given != count {
            return Err(Error::invalid(format!("{given} values given for {count} variables")));
        }
        match (0..count).find(|&at| !self.domain(at).contains(assignment.state(at))) {
            None => Ok(()),
            Some(at) => Err(Error::invalid(format!(
                "variable {} is {}, but must be {}",
                self.label(at),
                assignment.state(at),
                self.domain(at).describe()
            ))),
        }
    }
}
