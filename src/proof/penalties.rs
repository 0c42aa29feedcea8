//! The rows behind a penalty model, and why its optimum obeys them.

use super::{Decoder, Dual, Encoder, Fault};
use crate::model::{Penalties, Square};

/// A bound on the assignments that break a square's row: each pays the weight that was taken off, on
/// top of the softened objective.
#[derive(Clone)]
pub(crate) struct Softening {
    /// How much of each square's weight stays in.
    pub kept: Vec<i128>,
    /// A dual point for the softened objective's graph, and its ceiling. Without one, each term is bounded alone.
    pub bound: Option<(Dual, i64)>,
}

pub(crate) fn encode(penalties: &Penalties, encoder: &mut Encoder) {
    encoder.list(penalties.anchor.as_slice()).size(penalties.squares.len());
    for square in &penalties.squares {
        encoder.wide(square.weight).int(square.lower).int(square.is_range).size(square.terms.len());
        for &(variable, a) in &square.terms {
            encoder.int(variable).int(a);
        }
    }
    encoder.list(&penalties.slacks).size(penalties.conflicts.len());
    for [first, second] in &penalties.conflicts {
        encoder.int(first.0).int(second.0);
    }
}

pub(crate) fn decode(decoder: &mut Decoder, variables: usize) -> Result<Penalties, Fault> {
    let square = |decoder: &mut Decoder| {
        Ok(Square {
            weight: decoder.wide()?,
            lower: decoder.int()?,
            is_range: decoder.flag()?,
            terms: decoder.list(|decoder| Ok((decoder.vertex(variables)?, decoder.int()?)))?,
        })
    };
    Ok(Penalties {
        anchor: decoder.flag()?.then(|| decoder.vertex(variables)).transpose()?,
        squares: decoder.list(square)?,
        slacks: decoder.list(|decoder| decoder.vertex(variables))?,
        conflicts: decoder
            .list(|decoder| Ok([decoder.literal(variables)?, decoder.literal(variables)?]))?,
    })
}
