//! What is deduced from the rows alone, as records that a checker can replay.

use super::{Decoder, Encoder, Fault, Flow};
use crate::model::{Collapse, Literal};

/// Collapses that every cut obeying one row obeys, given the collapses before them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Forcing {
    pub row: u32,
    pub collapses: Vec<Collapse>,
}

impl Forcing {
    pub fn encode_all<'a>(forcings: &[Self], encoder: &'a mut Encoder) -> &'a mut Encoder {
        encoder.size(forcings.len());
        for forcing in forcings {
            encoder.int(forcing.row).collapses(&forcing.collapses);
        }
        encoder
    }

    pub fn decode_all(decoder: &mut Decoder, vertices: usize) -> Result<Vec<Self>, Fault> {
        decoder.list(|decoder| {
            let row = decoder.below(u32::MAX as usize)? as u32;
            Ok(Self { row, collapses: decoder.list(|decoder| decoder.collapse(vertices))? })
        })
    }
}

/// The first steps of presolve, which renumber the vertices.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tightening {
    /// Only for a problem without rows, which has neither of the others.
    pub flow: Option<Flow>,
    pub forcings: Vec<Forcing>,
    /// Sets of states of which at most one holds, on the vertices that the forcings leave.
    pub cliques: Vec<Vec<Literal>>,
}

impl Tightening {
    pub fn collapses(&self) -> Vec<Collapse> {
        let forced = self.forcings.iter().flat_map(|forcing| &forcing.collapses).copied();
        self.flow.iter().flat_map(Flow::collapses).chain(forced).collect()
    }

    pub fn encode<'a>(&self, encoder: &'a mut Encoder) -> &'a mut Encoder {
        encoder.int(self.flow.is_some());
        self.flow.iter().for_each(|flow| flow.encode(encoder));
        Forcing::encode_all(&self.forcings, encoder).size(self.cliques.len());
        self.cliques.iter().fold(encoder, |encoder, clique| encoder.literals(clique))
    }

    pub fn decode(decoder: &mut Decoder, vertices: usize) -> Result<Self, Fault> {
        Ok(Self {
            flow: decoder.flag()?.then(|| Flow::decode(decoder, vertices)).transpose()?,
            forcings: Forcing::decode_all(decoder, vertices)?,
            cliques: decoder.list(|decoder| decoder.literals(vertices))?,
        })
    }
}
