//! The states that each variable can take.

use super::{Error, Kind, Problem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    /// 0 or 1. The side of a vertex is one too.
    Bit,
    /// −1 or 1.
    Spin,
}

impl Domain {
    /// The state that is not 1.
    pub fn low_state(self) -> i8 {
        if self == Self::Spin { -1 } else { 0 }
    }
}

impl Kind {
    /// That of every variable, unless a problem has mixed domains.
    pub(crate) fn domain(self) -> Domain {
        if self == Self::Ising { Domain::Spin } else { Domain::Bit }
    }
}

impl Problem {
    pub(crate) fn domain(&self, variable: usize) -> Domain {
        self.mixed_domains.as_ref().map_or(self.kind.domain(), |domains| domains[variable])
    }

    /// The same terms, where these variables of a QUBO are spins, as in a model of dimod's with both.
    ///
    /// It may change in any release.
    #[doc(hidden)]
    pub fn with_spins(self, spins: &[usize]) -> Result<Self, Error> {
        if spins.is_empty() {
            return Ok(self);
        } else if self.kind != Kind::Qubo
            || !self.products.is_empty()
            || !self.constraints.is_empty()
        {
            return Err(Error::invalid(
                "spins go among the bits of a QUBO, before its constraints",
            ));
        }
        let mut domains = vec![Domain::Bit; self.variables()];
        for &spin in spins {
            self.require_variable(spin)?;
            domains[spin] = Domain::Spin;
        }
        Ok(Self { mixed_domains: Some(domains), ..self })
    }

    /// The variables that [`with_spins`](Self::with_spins) has named.
    #[doc(hidden)]
    pub fn spins_among_bits(&self) -> Vec<usize> {
        let domains = self.mixed_domains.iter().flatten().enumerate();
        domains.filter(|(_, domain)| **domain == Domain::Spin).map(|(spin, _)| spin).collect()
    }
}
