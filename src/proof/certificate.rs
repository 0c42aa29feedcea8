//! The records of a certificate, as `docs/certificates.md` specifies them.

use super::{Dual, Encoder, Reduction};
use crate::model::{Collapse, Literal};

pub(crate) const MAGIC: &[u8] = b"mcbb-certificate\n";
pub(crate) const VERSION: i64 = 1;

/// The first integer of a record.
pub(crate) mod record {
    pub const HEADER: i64 = 1;
    pub const REDUCTION: i64 = 2;
    pub const BLOCK: i64 = 3;
    pub const NODE: i64 = 4;
    pub const END: i64 = 5;
}

/// The first integer of each action in a node's record.
pub(crate) mod action {
    pub const FOLLOW: i64 = 1;
    pub const SDP: i64 = 2;
    pub const CYCLES: i64 = 3;
    pub const ENUMERATE: i64 = 4;
    pub const CLOSE: i64 = 5;
    pub const BRANCH: i64 = 6;
}

/// Everything before the first node. Each block comes with its step.
pub(crate) fn preamble<'a>(
    fingerprint: &[u8],
    reductions: &[Reduction],
    blocks: impl Iterator<Item = (i64, &'a Vec<u32>)>,
) -> Vec<u8> {
    let (mut bytes, mut encoder) = (MAGIC.to_vec(), Encoder::default());
    encoder.int(record::HEADER).int(VERSION).list(fingerprint).frame(&mut bytes);
    reductions
        .iter()
        .for_each(|reduction| reduction.encode(encoder.int(record::REDUCTION)).frame(&mut bytes));
    blocks.for_each(|(step, members)| {
        encoder.int(record::BLOCK).int(step).list(members).frame(&mut bytes)
    });
    bytes
}

/// The claim: a cut of the problem's graph, its weight, and a bound on every cut.
pub(crate) fn end(cut: &[bool], weight: i64, ceiling: i64) -> Vec<u8> {
    let mut bytes = Vec::new();
    Encoder::default().int(record::END).list(cut).int(weight).int(ceiling).frame(&mut bytes);
    bytes
}

/// Collects the records of one thread's work on nodes. It does nothing unless it is enabled.
#[derive(Default)]
pub(crate) struct Journal {
    enabled: bool,
    /// The node that actions apply to, and whether its record has begun.
    node: (usize, Vec<bool>, bool),
    encoder: Encoder,
    bytes: Vec<u8>,
}

impl Journal {
    pub fn new(enabled: bool) -> Self {
        Self { enabled, ..Self::default() }
    }

    /// Turns to the node with this name.
    pub fn visit(&mut self, block: usize, turns: &[bool]) {
        if self.enabled {
            self.flush();
            self.node = (block, turns.to_vec(), false);
        }
    }

    fn act(&mut self, action: i64) -> Option<&mut Encoder> {
        let (block, turns, begun) = &mut self.node;
        if self.enabled && !std::mem::replace(begun, true) {
            self.encoder.int(record::NODE).size(*block).list(turns);
        }
        self.enabled.then(|| self.encoder.int(action))
    }

    fn flush(&mut self) {
        if std::mem::take(&mut self.node.2) {
            self.encoder.frame(&mut self.bytes);
        }
    }

    pub fn follow(&mut self, collapses: &[Collapse]) {
        self.act(action::FOLLOW).map(|encoder| encoder.collapses(collapses));
    }

    /// A dual point that bounds the node's cuts by `ceiling`, and the collapses that follow from it.
    pub fn bound(&mut self, dual: &Dual, ceiling: i64, fixed: &[Collapse]) {
        let tag = if matches!(dual, Dual::Sdp(_)) { action::SDP } else { action::CYCLES };
        let Some(encoder) = self.act(tag) else { return };
        match dual {
            Dual::Sdp(dual) => {
                encoder
                    .int(ceiling)
                    .int(dual.exponent)
                    .list(&dual.diagonal)
                    .size(dual.cliques.len());
                for (clique, multiplier) in &dual.cliques {
                    encoder.int(*multiplier).list(clique.codes());
                }
            }
            Dual::Cycles(dual) => {
                encoder.int(ceiling).int(dual.exponent).size(dual.cycles.len());
                let mut steps = dual.steps.iter();
                for &(length, multiplier) in &dual.cycles {
                    encoder.int(multiplier).int(length);
                    steps
                        .by_ref()
                        .take(length as usize)
                        .for_each(|&Literal(code)| _ = encoder.int(code));
                }
                encoder.collapses(fixed);
            }
        }
    }

    pub fn enumerate(&mut self) {
        self.act(action::ENUMERATE);
    }

    pub fn close(&mut self) {
        self.act(action::CLOSE);
    }

    pub fn branch(&mut self, u: usize, v: usize) {
        self.act(action::BRANCH).map(|encoder| encoder.size(u).size(v));
    }

    /// The finished records.
    pub fn take(&mut self) -> Vec<u8> {
        self.flush();
        std::mem::take(&mut self.bytes)
    }
}
