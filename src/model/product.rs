//! Products of any number of variables in an objective, as the user states them.

use std::fmt::Display;

use super::{Decimal, Error, Kind, Problem, Term};

/// coefficient · Π state, over ascending and distinct variables: three or more, or none.
#[derive(Clone, Debug)]
pub(crate) struct Product {
    pub variables: Vec<u32>,
    pub coefficient: Decimal,
}

impl Product {
    pub fn value_at(&self, assignment: &[i8]) -> Decimal {
        match self.variables.iter().map(|&variable| assignment[variable as usize]).product::<i8>() {
            0 => Decimal::default(),
            1 => self.coefficient,
            _ => self.coefficient.negated(),
        }
    }
}

/// The variables that are left by x·x = x, or for spins by s·s = 1, in ascending order.
fn distinct(mut variables: Vec<usize>, kind: Kind) -> Vec<u32> {
    variables.sort_unstable();
    let runs = variables.chunk_by(|a, b| a == b);
    runs.filter(|run| kind == Kind::Qubo || run.len() % 2 == 1).map(|run| run[0] as u32).collect()
}

impl Problem {
    /// The same QUBO or Ising problem, with each (variables, coefficient) added to its objective as
    /// the coefficient times the product of those variables' states.
    ///
    /// A product may have any length. A variable that it repeats obeys x·x = x, and a spin s·s = 1.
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
        mut self,
        products: impl IntoIterator<Item = (V, W)>,
    ) -> Result<Self, Error>
    where
        V: IntoIterator<Item = usize>,
        W: TryInto<Decimal, Error: Display>,
    {
        let count = self.variables();
        for (variables, coefficient) in products {
            let variables: Vec<usize> = variables.into_iter().collect();
            let fault = |cause| Error::invalid(format!("product {variables:?}: {cause}"));
            if self.kind == Kind::MaxCut {
                return Err(fault("a graph has only edges; use a QUBO or an Ising problem".into()));
            } else if self.mixed_domains.is_some() {
                return Err(fault("a problem with both bits and spins takes none".into()));
            } else if variables.iter().any(|&variable| variable >= count) {
                return Err(fault(format!("indices must be below {count}")));
            }
            let coefficient = coefficient.try_into().map_err(|error| fault(error.to_string()))?;
            let variables = distinct(variables, self.kind);
            match variables[..] {
                [i] => self.terms.push(Term::new(i, i, coefficient)),
                [i, j] => self.terms.push(Term::new(i, j, coefficient)),
                _ => self.products.push(Product { variables, coefficient }),
            }
        }
        Ok(self)
    }

    /// The products that are not among the [`terms`](Self::terms), as (variables, coefficient).
    /// Each has three or more variables, in ascending order, or none.
    pub fn products(&self) -> impl ExactSizeIterator<Item = (Vec<usize>, Decimal)> + '_ {
        self.products.iter().map(|product| {
            (product.variables.iter().map(|&index| index as usize).collect(), product.coefficient)
        })
    }
}
