//! The sides that a maximum flow decides, with the flow that shows it.

use super::{Decoder, Encoder, Fault};
use crate::model::{Collapse, Literal};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Flow {
    pub apex: u32,
    /// The decided vertices, ascending, each flipped if it lies opposite the apex.
    pub states: Vec<Literal>,
    /// For each edge between two of them, in ascending order, in halves of a unit of weight.
    pub flows: Vec<i64>,
}

impl Flow {
    pub fn collapses(&self) -> Vec<Collapse> {
        let collapse =
            |state: &Literal| Collapse::new(self.apex as usize, state.vertex(), state.flipped());
        self.states.iter().map(collapse).collect()
    }

    pub fn encode(&self, encoder: &mut Encoder) {
        encoder.int(self.apex).literals(&self.states).list(&self.flows);
    }

    pub fn decode(decoder: &mut Decoder, vertices: usize) -> Result<Self, Fault> {
        Ok(Self {
            apex: decoder.vertex(vertices)?,
            states: decoder.literals(vertices)?,
            flows: decoder.list(Decoder::int)?,
        })
    }
}
