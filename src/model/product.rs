//! Products of any number of factors, as the user states them in an objective or a row.

use std::borrow::Cow;
use std::fmt::Display;

use smallvec::SmallVec;

use super::{Assignment, Decimal, Domain, Error, Kind, Problem, Term, Total};

/// The indices of a product's variables. Most products have few.
pub(crate) type Variables = SmallVec<[u32; 4]>;

/// A factor of a monomial. An index converts to the state of that variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Factor {
    variable: usize,
    case: Option<i64>,
}

impl Factor {
    /// The factor that is 1 if `variable` has `state`, and else 0. The variable is a category, a bit or a spin.
    pub fn is(variable: usize, state: i64) -> Self {
        Self { variable, case: Some(state) }
    }

    /// The index of its variable.
    pub fn variable(self) -> usize {
        self.variable
    }

    /// The state that it asks for, if it is made by [`is`](Self::is).
    pub fn case(self) -> Option<i64> {
        self.case
    }
}

impl From<usize> for Factor {
    fn from(variable: usize) -> Self {
        Self { variable, case: None }
    }
}

/// The statement that a variable has a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Case {
    pub variable: u32,
    pub state: i64,
}

impl Case {
    pub fn holds(self, assignment: Assignment) -> bool {
        assignment.state(self.variable as usize) == self.state
    }
}

/// coefficient · Π state where all its cases hold, and 0 elsewhere.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Product {
    /// In a problem they ascend, and no bit or spin repeats.
    pub variables: Variables,
    pub cases: Vec<Case>,
    pub coefficient: Decimal,
}

/// An index that is too large stays too large.
pub(super) fn narrowed(index: usize) -> u32 {
    index.try_into().unwrap_or(u32::MAX)
}

impl Product {
    pub fn plain(variables: &[u32], coefficient: Decimal) -> Self {
        Self { variables: variables.into(), cases: Vec::new(), coefficient }
    }

    pub fn of_case(case: Case, coefficient: Decimal) -> Self {
        Self { cases: vec![case], ..Self::plain(&[], coefficient) }
    }

    pub fn of_factors(factors: impl IntoIterator<Item = Factor>, coefficient: Decimal) -> Self {
        let mut product = Self::plain(&[], coefficient);
        for Factor { variable, case } in factors {
            match case {
                Some(state) => product.cases.push(Case { variable: narrowed(variable), state }),
                None => product.variables.push(narrowed(variable)),
            }
        }
        product
    }

    pub fn factors(&self) -> Vec<Factor> {
        let cases = self.cases.iter().map(|case| Factor::is(case.variable as usize, case.state));
        self.variables.iter().map(|&index| Factor::from(index as usize)).chain(cases).collect()
    }

    pub fn degree(&self) -> usize {
        self.variables.len() + self.cases.len()
    }

    /// The variable of each factor.
    pub fn all_variables(&self) -> impl Iterator<Item = u32> + '_ {
        self.variables.iter().copied().chain(self.cases.iter().map(|case| case.variable))
    }

    pub fn add_to(&self, total: &mut Total, assignment: Assignment) {
        if self.cases.iter().all(|case| case.holds(assignment)) {
            let states = self.variables.iter().map(|&index| assignment.state(index as usize));
            total.add_product(self.coefficient, states);
        }
    }
}

impl Problem {
    /// The same problem, with each (variables, coefficient) added to its objective as the coefficient times the
    /// product of those variables' states. A graph takes none.
    ///
    /// A product may have any length. A bit that it repeats obeys x·x = x, and a spin s·s = 1.
    /// The solver reduces products exactly, with variables of its own that no result shows.
    ///
    /// ```
    /// let fields = mcbb::Problem::ising(3, [(0, 0, 1), (1, 1, 1), (2, 2, 1)])?;
    /// let problem = fields.with_products([([0, 1, 2], -2)])?;
    /// let outcome = mcbb::count(&problem, &mcbb::Options::default())?;
    /// assert_eq!((outcome.value, outcome.count), ((-3).into(), Some(3.into())));
    /// # Ok::<(), mcbb::Error>(())
    /// ```
    pub fn with_products<V, W>(
        self,
        products: impl IntoIterator<Item = (V, W)>,
    ) -> Result<Self, Error>
    where
        V: IntoIterator<Item = usize>,
        W: TryInto<Decimal, Error: Display>,
    {
        let with_factors =
            |(variables, weight): (V, W)| (variables.into_iter().map(Factor::from), weight);
        self.with_monomials(products.into_iter().map(with_factors))
    }

    /// [`with_products`](Self::with_products), for factors that may also ask for the state of a category.
    ///
    /// ```
    /// use mcbb::{Domain, Factor, Problem};
    ///
    /// // Two neighbours pay 5 for having the same of three colours.
    /// let clashes = (0..3).map(|colour| ([Factor::is(0, colour), Factor::is(1, colour)], 5));
    /// let problem = Problem::over([Domain::Category(3); 2])?.with_monomials(clashes)?;
    /// assert_eq!(mcbb::count(&problem, &mcbb::Options::default())?.count, Some(6.into()));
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
            let mut product = Product::of_factors(factors, Decimal::default());
            let variables: Variables = product.all_variables().collect();
            let fault = |cause| Error::invalid(format!("product {variables:?}: {cause}"));
            if self.kind == Kind::MaxCut {
                return Err(fault("a graph has only edges; use a QUBO or an Ising problem".into()));
            }
            product.coefficient =
                coefficient.try_into().map_err(|error| fault(error.to_string()))?;
            self.normalise(&mut product).map_err(fault)?;
            self.push_product(product);
        }
        Ok(self)
    }

    /// Adds a normalised product to the objective, as a term if it is one.
    pub(crate) fn push_product(&mut self, product: Product) {
        match (&product.variables[..], &product.cases[..]) {
            (&[i], []) => self.terms.push(Term::new(i, i, product.coefficient)),
            (&[i, j], []) if i != j => self.terms.push(Term::new(i, j, product.coefficient)),
            _ => self.products.push(product),
        }
    }

    /// Checks a product's factors and sorts them, with x·x = x for a bit and s·s = 1 for a spin.
    pub(crate) fn normalise(&self, product: &mut Product) -> Result<(), String> {
        let count = self.variables();
        if product.all_variables().any(|variable| variable as usize >= count) {
            return Err(format!("indices must be below {count}"));
        }
        product.cases.iter().try_for_each(|&case| self.require_case(case))?;
        product.variables.sort_unstable();
        let left_of = |run: &[u32]| match self.domain(run[0] as usize) {
            Domain::Bit => 1,
            Domain::Spin => run.len() % 2,
            Domain::Integer(..) | Domain::Category(_) => run.len(),
        };
        let runs = product.variables.chunk_by(|a, b| a == b);
        product.variables = runs.flat_map(|run| &run[..left_of(run)]).copied().collect();
        Ok(())
    }

    pub(super) fn require_case(&self, Case { variable, state }: Case) -> Result<(), String> {
        self.require_variable(variable as usize).map_err(|error| error.to_string())?;
        let (label, domain) = (self.label(variable as usize), self.domain(variable as usize));
        if let Domain::Integer(..) = domain {
            Err(format!(
                "variable {label} is an integer, and only a category, a bit or a spin has cases"
            ))
        } else if !domain.contains(state) {
            Err(format!("variable {label} can be {}, not {state}", domain.describe()))
        } else {
            Ok(())
        }
    }

    /// The products that are not among the [`terms`](Self::terms), as (variables, coefficient), with the variables
    /// in ascending order. Among bits and spins each has three or more, or none. Those with a [`Factor::is`] are
    /// only among the [`monomials`](Self::monomials).
    pub fn products(&self) -> impl ExactSizeIterator<Item = (Vec<usize>, Decimal)> + '_ {
        let plain: Vec<_> = self.products.iter().filter(|it| it.cases.is_empty()).collect();
        plain.into_iter().map(|product| {
            (product.variables.iter().map(|&index| index as usize).collect(), product.coefficient)
        })
    }

    /// All of the objective that is not among the [`terms`](Self::terms) or the offset, as (factors, coefficient).
    pub fn monomials(&self) -> impl ExactSizeIterator<Item = (Vec<Factor>, Decimal)> + '_ {
        self.products.iter().map(|product| (product.factors(), product.coefficient))
    }

    /// The terms and the products. The edge of a graph comes as the product of its ends.
    pub(crate) fn all_products(&self) -> impl Iterator<Item = Cow<'_, Product>> {
        let terms = self.terms.iter().map(|term| Cow::Owned(term.as_product()));
        terms.chain(self.products.iter().map(Cow::Borrowed))
    }
}
