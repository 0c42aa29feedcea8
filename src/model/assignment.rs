//! A state for each variable of a problem.
//!
//! The states take a byte each wherever all domains allow it, as lists and large sparse problems are mostly states.

/// States that are only looked at.
#[derive(Clone, Copy)]
pub(crate) enum Assignment<'a> {
    Narrow(&'a [i8]),
    Wide(&'a [i64]),
}

impl<'a> Assignment<'a> {
    /// Whichever of a result's two fields holds its states.
    pub fn of_fields(narrow: &'a [i8], wide: &'a [i64]) -> Self {
        if wide.is_empty() { Self::Narrow(narrow) } else { Self::Wide(wide) }
    }

    pub fn variables(self) -> usize {
        match self {
            Self::Narrow(states) => states.len(),
            Self::Wide(states) => states.len(),
        }
    }

    #[inline]
    pub fn state(self, variable: usize) -> i64 {
        match self {
            Self::Narrow(states) => states[variable].into(),
            Self::Wide(states) => states[variable],
        }
    }

    pub fn states(self) -> impl ExactSizeIterator<Item = i64> + 'a {
        (0..self.variables()).map(move |variable| self.state(variable))
    }
}

/// Owned states. All assignments of one problem have the same variant, so they can be compared.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum States {
    Narrow(Vec<i8>),
    Wide(Vec<i64>),
}

impl States {
    /// `is_narrow` is what the problem says of itself, and the states lie in its domains.
    pub fn new(is_narrow: bool, states: impl Iterator<Item = i64>) -> Self {
        if is_narrow {
            Self::Narrow(states.map(|state| state as i8).collect())
        } else {
            Self::Wide(states.collect())
        }
    }

    pub fn view(&self) -> Assignment<'_> {
        match self {
            Self::Narrow(states) => Assignment::Narrow(states),
            Self::Wide(states) => Assignment::Wide(states),
        }
    }

    /// For a problem that is known to have only bits or spins.
    pub fn binary(&self) -> &[i8] {
        let Self::Narrow(states) = self else { unreachable!("bits and spins take a byte") };
        states
    }

    pub fn into_binary(self) -> Vec<i8> {
        let Self::Narrow(states) = self else { unreachable!("bits and spins take a byte") };
        states
    }

    /// The two fields of a result. One of them is empty.
    pub fn into_fields(self) -> (Vec<i8>, Vec<i64>) {
        match self {
            Self::Narrow(states) => (states, Vec::new()),
            Self::Wide(states) => (Vec::new(), states),
        }
    }
}

impl Default for States {
    fn default() -> Self {
        Self::Narrow(Vec::new())
    }
}

impl From<Vec<i8>> for States {
    fn from(states: Vec<i8>) -> Self {
        Self::Narrow(states)
    }
}
