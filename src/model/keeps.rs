//! What a reformulation preserves.

/// Each includes those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Keeps {
    /// The optimal value, and some assignment that has it.
    #[default]
    Optimum,
    /// Every optimal assignment, each with the same number of copies.
    AllOptima,
    /// Every assignment with its value, and so the k best.
    Order,
}
