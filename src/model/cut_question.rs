//! What is being looked for among a graph's cuts. Presolve and the search both ask it what they may discard.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CutQuestion {
    /// One heaviest cut.
    One,
    /// The `limit` heaviest, or fewer if the others are more than `distance` below the heaviest.
    List { limit: usize, distance: Option<i64> },
    /// The number of heaviest cuts.
    Count,
}

impl CutQuestion {
    /// The same for the graph with its weights doubled.
    pub fn doubled(self) -> Self {
        match self {
            Self::List { limit, distance } => {
                Self::List { limit, distance: distance.map(|d| 2 * d) }
            }
            other => other,
        }
    }

    /// A cut may be discarded if another is heavier by this much. `None` if no margin is known to do.
    pub fn margin(self) -> Option<i64> {
        match self {
            Self::One => Some(0),
            Self::List { distance, .. } => distance.map(|distance| distance + 1),
            Self::Count => Some(1),
        }
    }
}
