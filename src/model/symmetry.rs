//! Signed permutations of the vertices.

use super::{Collapse, Literal};

/// The literal that each vertex goes to. It is a symmetry of a subproblem if it keeps the weights and the rows.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symmetry(pub Vec<Literal>);

impl Symmetry {
    pub fn identity(vertices: usize) -> Self {
        Self((0..vertices).map(|v| Literal::new(v, false)).collect())
    }

    pub fn of_literal(&self, literal: Literal) -> Literal {
        self.0[literal.vertex()].flip_if(literal.flipped())
    }

    pub fn of_collapse(&self, collapse: Collapse) -> Collapse {
        let (a, b) = (self.0[collapse.u as usize], self.0[collapse.v as usize]);
        Collapse::new(a.vertex(), b.vertex(), collapse.opposite ^ a.flipped() ^ b.flipped())
    }

    /// This and then `next`. Mirroring every vertex changes no cut, so vertex 0 is left unflipped.
    pub fn then(&self, next: &Self) -> Self {
        let mirrors = next.of_literal(self.0[0]).flipped();
        Self(self.0.iter().map(|&literal| next.of_literal(literal).flip_if(mirrors)).collect())
    }
}
