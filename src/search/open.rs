//! A subproblem as a plain value, which can be stored or sent.

use crate::model::Collapse;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Open {
    pub block: usize,
    /// Whether each branching above it put the two vertices on opposite sides. This is its name.
    pub turns: Vec<bool>,
    /// Every collapse from the root down, whether branched on or deduced.
    pub path: Vec<Collapse>,
    /// One for each collapse of the path.
    pub roles: Vec<Role>,
    /// A proved bound on its cuts.
    pub ceiling: i64,
}

/// What becomes of the cuts that obey the premises above a collapse, and break the collapse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Nothing is known of them.
    Premise,
    /// They are not allowed or not needed, or an earlier subproblem answers for them.
    Deduction,
    /// The first child of an orbital branching answers for them, and this is the second child.
    /// So the nogood has the reverse of this collapse.
    Nogood,
    /// The collapse comes from a checkpoint that stored no roles. The checker knows its true role from the
    /// certificate, so the two could disagree on a nogood below it, and no image is used there.
    Unknown,
}

impl Role {
    /// In the order of their numbers in a checkpoint.
    pub const ALL: [Self; 4] = [Self::Premise, Self::Deduction, Self::Nogood, Self::Unknown];
}

impl Open {
    pub(super) fn child(&self, collapse: Collapse, role: Role) -> Self {
        let mut child = self.clone();
        child.turns.push(collapse.opposite);
        child.extend([collapse], role);
        child
    }

    pub(super) fn extend(&mut self, collapses: impl IntoIterator<Item = Collapse>, role: Role) {
        self.path.extend(collapses);
        self.roles.resize(self.path.len(), role);
    }
}
