//! Bounds on a whole block, which come from no tree.

use super::{Decoder, Encoder, Fault};
use crate::model::Literal;

/// How a checker can find that no allowed cut of a block is heavier than the incumbent.
pub(crate) enum BlockProof {
    Elimination(EliminationOrder),
    /// Each clause follows by propagation from the rows, the clauses before it and a weight above `ceiling`. So does
    /// a conflict in the end.
    Clauses {
        ceiling: i64,
        clauses: Vec<Vec<Literal>>,
    },
    /// All rows are conflicts, and a search with a colouring bound finds no cut above `ceiling`.
    Packing {
        ceiling: i64,
    },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct EliminationOrder {
    /// The vertex that stays on side 0.
    pub held: u32,
    /// One-hot rows that share no vertex. Each is one variable, and so is each other vertex.
    pub groups: Vec<u32>,
    /// Each variable by its first vertex.
    pub variables: Vec<u32>,
}

impl EliminationOrder {
    pub fn encode<'a>(&self, encoder: &'a mut Encoder) -> &'a mut Encoder {
        encoder.int(self.held).list(&self.groups).list(&self.variables)
    }

    pub fn decode(decoder: &mut Decoder, vertices: usize) -> Result<Self, Fault> {
        Ok(Self {
            held: decoder.vertex(vertices)?,
            groups: decoder.list(|decoder| decoder.vertex(usize::MAX))?,
            variables: decoder.list(|decoder| decoder.vertex(vertices))?,
        })
    }
}
