//! The steps of presolve, as records that a checker can replay.
//!
//! They apply in order to the problem's graph with every weight doubled, which keeps the halves
//! that `Eliminate` makes whole.

use super::{Decoder, Encoder, Fault};
use crate::model::Collapse;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    /// Replaces a few vertices that have at most three neighbours outside by a constant and by
    /// edges among those neighbours, so that each cut gains what the best sides inside would give.
    Eliminate { inner: Vec<u32> },
    /// Merges `v` into `u`. A cut that disagrees can be mended at no loss by moving `u` or `v`,
    /// perhaps together with the witness, whatever the other vertices do.
    Dominate { collapse: Collapse, witness: Option<u32> },
    /// Merges `v` into `u`, whose edges to all other vertices are proportional.
    Twins { collapse: Collapse },
    /// Gives the edges between `vertex` and `members` to a new vertex. This can only raise the
    /// maximum cut, and leaves it alone if `vertex` was their only link to the rest.
    Detach { vertex: u32, members: Vec<u32> },
    /// For each vertex v with its multiplier m, adds 2m·yᵥ·(Σ a·y − b) to the weight. The row with this number says
    /// that Σ a·y = b, so no allowed cut changes its weight.
    Reweigh { row: u32, multipliers: Vec<(u32, i64)> },
}

impl Reduction {
    pub fn encode<'a>(&self, encoder: &'a mut Encoder) -> &'a mut Encoder {
        match self {
            Self::Eliminate { inner } => encoder.int(1).list(inner),
            Self::Dominate { collapse, witness } => {
                encoder.int(2).collapse(*collapse).list(witness.as_slice())
            }
            Self::Twins { collapse } => encoder.int(3).collapse(*collapse),
            Self::Detach { vertex, members } => encoder.int(4).int(*vertex).list(members),
            Self::Reweigh { row, multipliers } => {
                encoder.int(5).int(*row).size(multipliers.len());
                multipliers.iter().fold(encoder, |encoder, &(v, m)| encoder.int(v).int(m))
            }
        }
    }

    /// Reads a reduction of a graph with this many vertices.
    pub fn decode(decoder: &mut Decoder, vertices: usize) -> Result<Self, Fault> {
        let list = |decoder: &mut Decoder| decoder.list(|decoder| decoder.vertex(vertices));
        Ok(match decoder.int()? {
            1 => Self::Eliminate { inner: list(decoder)? },
            2 => match (decoder.collapse(vertices)?, list(decoder)?) {
                (collapse, witnesses) if witnesses.len() <= 1 => {
                    Self::Dominate { collapse, witness: witnesses.first().copied() }
                }
                _ => return Err("a reduction has more than one witness".into()),
            },
            3 => Self::Twins { collapse: decoder.collapse(vertices)? },
            4 => Self::Detach { vertex: decoder.vertex(vertices)?, members: list(decoder)? },
            5 => Self::Reweigh {
                row: decoder.vertex(usize::MAX)?,
                multipliers: decoder
                    .list(|decoder| Ok((decoder.vertex(vertices)?, decoder.int()?)))?,
            },
            other => return Err(format!("{other} is no kind of reduction")),
        })
    }
}
