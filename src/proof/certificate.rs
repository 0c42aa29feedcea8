//! The records of a certificate, as `docs/certificate-format.md` specifies them.

use super::penalties::{self, Softening};
use super::{
    BlockProof, Choices, CycleDual, Dual, EliminationOrder, Encoder, Forcing, FormProduct,
    Reduction, SdpDual, Tightening, packed,
};
use crate::model::{Collapse, Cut, Literal, Penalties, Symmetry};

pub(crate) const MAGIC: &[u8] = b"mcbb-certificate\n";
/// The versions that can be read. The last is written.
pub(crate) const VERSIONS: std::ops::RangeInclusive<i64> = 1..=3;

/// The first integer of a record.
pub(crate) mod record {
    pub const HEADER: i64 = 1;
    pub const REDUCTION: i64 = 2;
    pub const BLOCK: i64 = 3;
    pub const NODE: i64 = 4;
    pub const END: i64 = 5;
    pub const TIGHTEN: i64 = 6;
    pub const PENALTIES: i64 = 7;
    pub const LIST: i64 = 8;
    pub const ELIMINATION: i64 = 9;
    pub const CLAUSES: i64 = 10;
    pub const PACKING: i64 = 11;
    pub const POLYNOMIAL: i64 = 12;
}

/// The first integer of each action in a node's record.
pub(crate) mod action {
    pub const FOLLOW: i64 = 1;
    pub const SDP: i64 = 2;
    pub const CYCLES: i64 = 3;
    pub const ENUMERATE: i64 = 4;
    pub const CLOSE: i64 = 5;
    pub const BRANCH: i64 = 6;
    pub const SDP_WITH_ROWS: i64 = 7;
    pub const CYCLES_WITH_ROWS: i64 = 8;
    pub const FORCE: i64 = 9;
    pub const REFUTE: i64 = 10;
    pub const EXHAUST: i64 = 11;
    pub const ORBITAL: i64 = 12;
    pub const IMAGE: i64 = 13;
    pub const SDP_WITH_QUADRATIC_ROWS: i64 = 14;
    pub const LINEAR: i64 = 15;
}

pub(crate) fn header(fingerprint: &[u8], choices: &Choices) -> Vec<u8> {
    let (mut bytes, mut encoder) = (MAGIC.to_vec(), Encoder::default());
    encoder.int(record::HEADER).int(*VERSIONS.end()).list(fingerprint);
    choices.encode(&mut encoder).frame(&mut bytes);
    bytes
}

/// Everything before the first node. Each block comes with its step.
pub(crate) fn preamble<'a>(
    fingerprint: &[u8],
    choices: &Choices,
    recovered: Option<(&Penalties, &Softening)>,
    tightening: &Tightening,
    reductions: &[Reduction],
    blocks: impl Iterator<Item = (i64, &'a Vec<u32>)>,
) -> Vec<u8> {
    let (mut bytes, mut encoder) = (header(fingerprint, choices), Encoder::default());
    if let Some((found, softening)) = recovered {
        penalties::encode(found, encoder.int(record::PENALTIES));
        softening.kept.iter().for_each(|&kept| _ = encoder.wide(kept));
        if let Some((dual, ceiling)) = &softening.bound {
            encode_bound(dual, *ceiling, &[], &mut encoder);
        }
        encoder.frame(&mut bytes);
    }
    tightening.encode(encoder.int(record::TIGHTEN)).frame(&mut bytes);
    reductions
        .iter()
        .for_each(|reduction| reduction.encode(encoder.int(record::REDUCTION)).frame(&mut bytes));
    blocks.for_each(|(step, members)| {
        encoder.int(record::BLOCK).int(step).list(members).frame(&mut bytes)
    });
    bytes
}

/// In place of a tree: the allowed cuts of a polynomial that weigh more than `ceiling` are to be found by
/// elimination in this order, or else by enumeration.
pub(crate) fn polynomial(ceiling: i64, order: Option<&EliminationOrder>) -> Vec<u8> {
    let (mut bytes, mut encoder) = (Vec::new(), Encoder::default());
    encoder.int(record::POLYNOMIAL).int(ceiling).int(order.is_some());
    order.into_iter().fold(&mut encoder, |encoder, order| order.encode(encoder)).frame(&mut bytes);
    bytes
}

/// A list of cuts, with the length and the distance from the heaviest that it was to be complete up to.
pub(crate) fn list(cuts: &[Cut], limit: Option<usize>, distance: Option<i64>) -> Vec<u8> {
    let (mut bytes, mut encoder) = (Vec::new(), Encoder::default());
    encoder
        .int(record::LIST)
        .list(limit.map(|limit| limit as i64).as_slice())
        .list(distance.as_slice());
    cuts.iter().fold(encoder.size(cuts.len()), |encoder, cut| encoder.bits(cut)).frame(&mut bytes);
    bytes
}

/// The claim: a cut of the problem's graph, its weight, and a bound on every allowed cut.
/// The cut is empty if no allowed one is known.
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

    /// Turns to the node with this name, unless it is there already.
    pub fn visit(&mut self, block: usize, turns: &[bool]) {
        if self.enabled && (self.node.0, &self.node.1[..]) != (block, turns) {
            self.flush();
            self.node = (block, turns.to_vec(), false);
        }
    }

    fn act(&mut self, action: i64) -> Option<&mut Encoder> {
        self.record().map(|encoder| encoder.int(action))
    }

    /// The node's record, ready for another action.
    fn record(&mut self) -> Option<&mut Encoder> {
        let (block, turns, begun) = &mut self.node;
        if self.enabled && !std::mem::replace(begun, true) {
            self.encoder.int(record::NODE).size(*block).list(turns);
        }
        self.enabled.then_some(&mut self.encoder)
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
        self.record().into_iter().for_each(|encoder| encode_bound(dual, ceiling, fixed, encoder));
    }

    pub fn force(&mut self, forcings: &[Forcing]) {
        self.act(action::FORCE).map(|encoder| Forcing::encode_all(forcings, encoder));
    }

    /// Closes the node, as no cut of it obeys this row.
    pub fn refute(&mut self, row: u32) {
        self.act(action::REFUTE).map(|encoder| encoder.int(row));
    }

    /// Closes the node, as enumeration has offered every allowed cut of it that is heavier than `ceiling`.
    pub fn exhaust(&mut self, ceiling: i64) {
        self.act(action::EXHAUST).map(|encoder| encoder.int(ceiling));
    }

    pub fn close(&mut self) {
        self.act(action::CLOSE);
    }

    pub fn branch(&mut self, u: usize, v: usize) {
        self.flush();
        self.act(action::BRANCH).map(|encoder| encoder.size(u).size(v));
    }

    /// Branches on `first`, and on the reverse of all its images under the group that `generators` make.
    pub fn orbital(&mut self, first: Collapse, generators: &[Symmetry]) {
        self.flush();
        if let Some(encoder) = self.act(action::ORBITAL) {
            encoder.collapse(first).size(generators.len());
            generators.iter().for_each(|generator| _ = encoder.literals(&generator.0));
        }
    }

    /// Keeps the node clear of the image of one of its nogoods, or closes it if it lies inside.
    pub fn image(&mut self, nogood: usize, symmetry: &Symmetry) {
        self.act(action::IMAGE).map(|encoder| encoder.size(nogood).literals(&symmetry.0));
    }

    pub fn solve_block(&mut self, block: usize, proof: &BlockProof) {
        if !self.enabled {
            return;
        }
        self.flush();
        let encoder = &mut self.encoder;
        match proof {
            BlockProof::Elimination(order) => {
                order.encode(encoder.int(record::ELIMINATION).size(block))
            }
            BlockProof::Clauses { ceiling, clauses } => {
                encoder.int(record::CLAUSES).size(block).int(*ceiling).size(clauses.len());
                clauses.iter().fold(encoder, |encoder, clause| encoder.literals(clause))
            }
            BlockProof::Packing { ceiling } => {
                encoder.int(record::PACKING).size(block).int(*ceiling)
            }
        }
        .frame(&mut self.bytes);
    }

    /// The finished records.
    pub fn take(&mut self) -> Vec<u8> {
        self.flush();
        std::mem::take(&mut self.bytes)
    }
}

fn encode_bound(dual: &Dual, ceiling: i64, fixed: &[Collapse], encoder: &mut Encoder) {
    let tag = match dual {
        Dual::Sdp(dual) if !dual.quadratic.is_empty() => action::SDP_WITH_QUADRATIC_ROWS,
        Dual::Sdp(dual) if dual.products.len() + dual.equations.len() + fixed.len() == 0 => {
            action::SDP
        }
        Dual::Sdp(_) => action::SDP_WITH_ROWS,
        Dual::Cycles(dual) if dual.rows.is_empty() => action::CYCLES,
        Dual::Cycles(_) => action::CYCLES_WITH_ROWS,
        Dual::Linear(_) => action::LINEAR,
    };
    encoder.int(tag).int(ceiling);
    match dual {
        Dual::Sdp(dual) => encode_sdp(dual, tag != action::SDP, encoder),
        Dual::Cycles(dual) => encode_cycles(dual, encoder),
        Dual::Linear(dual) => encode_products(&dual.products, encoder.int(dual.exponent)),
    }
    if tag != action::SDP {
        encoder.collapses(fixed);
    }
}

fn encode_sdp(dual: &SdpDual, with_rows: bool, encoder: &mut Encoder) {
    packed::encode(&dual.cliques, encoder.int(dual.exponent).list(&dual.diagonal));
    if !with_rows {
        return;
    }
    encode_products(&dual.products, encoder);
    encoder.size(dual.equations.len());
    for (row, multipliers) in &dual.equations {
        encoder.int(*row).list(multipliers);
    }
    encode_row_multipliers(&dual.quadratic, encoder);
}

fn encode_products(products: &[FormProduct<i64>], encoder: &mut Encoder) {
    let groups = || products.chunk_by(|a, b| a.left == b.left);
    encoder.size(groups().count());
    for group in groups() {
        encoder.int(group[0].left.code()).size(group.len());
        for product in group {
            encoder.int(product.right.code()).int(product.multiplier);
        }
    }
}

/// The action's code says whether there are any.
fn encode_row_multipliers(multipliers: &[(u32, i64)], encoder: &mut Encoder) {
    if !multipliers.is_empty() {
        encoder.size(multipliers.len());
        multipliers.iter().for_each(|&(row, multiplier)| _ = encoder.int(row).int(multiplier));
    }
}

fn encode_cycles(dual: &CycleDual, encoder: &mut Encoder) {
    encoder.int(dual.exponent).size(dual.cycles.len());
    let mut steps = dual.steps.iter();
    for &(length, multiplier) in &dual.cycles {
        encoder.int(multiplier).int(length);
        for &Literal(code) in steps.by_ref().take(length as usize) {
            encoder.int(code);
        }
    }
    encode_row_multipliers(&dual.rows, encoder);
}
