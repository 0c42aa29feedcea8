//! A certificate without rows, held whole so that its tree can be gone through in any order.
//!
//! It has been checked or has just been written, so the ranges of its numbers are not looked at again.

use rustc_hash::FxHashMap;

use crate::model::{Collapse, Error, Literal};
use crate::proof::certificate::{MAGIC, action, record};
use crate::proof::{
    Decoder, EliminationOrder, Fault, Flow, Reduction, Tightening, packed, read_record,
};

/// Stands for the number of vertices.
const ANY: usize = 1 << 30;

#[derive(Default)]
pub(super) struct Certificate {
    pub flow: Option<Flow>,
    pub reductions: Vec<Reduction>,
    /// The members of each.
    pub blocks: Vec<Vec<u32>>,
    pub eliminations: FxHashMap<usize, EliminationOrder>,
    /// The actions of all records of a node, by its block and its name.
    nodes: FxHashMap<(usize, Vec<bool>), Vec<u8>>,
}

/// Multipliers stand for themselves times 2^`exponent`.
pub(super) struct DualPoint {
    pub bound: i64,
    pub exponent: i64,
    /// `None` if the inequalities are closed walks, and not cliques.
    pub diagonal: Option<Vec<i64>>,
    pub inequalities: Vec<(i64, Vec<Literal>)>,
    pub fixings: Vec<Collapse>,
}

pub(super) enum Action {
    Follow(Vec<Collapse>),
    Dual(DualPoint),
    Branch(Collapse),
    Orbital(Collapse, Vec<Vec<Literal>>),
    Image(usize, Vec<Literal>),
    Enumerate,
    /// The node ends without a proof that has a plain form.
    Other,
}

impl Certificate {
    /// `bytes` are a whole certificate, or only records of nodes.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let mut input = bytes.strip_prefix(MAGIC).unwrap_or(bytes);
        let (mut certificate, mut payload) = (Self::default(), Vec::new());
        while read_record(&mut input, &mut payload).map_err(Error::Rejected)? {
            certificate.take(&mut Decoder(&payload)).map_err(Error::Rejected)?;
        }
        Ok(certificate)
    }

    fn take(&mut self, decoder: &mut Decoder) -> Result<(), Fault> {
        match decoder.int()? {
            record::TIGHTEN => self.flow = Tightening::decode(decoder, ANY)?.flow,
            record::REDUCTION => self.reductions.push(Reduction::decode(decoder, ANY)?),
            record::BLOCK => {
                let _step = decoder.int()?;
                self.blocks.push(decoder.list(|decoder| decoder.vertex(ANY))?);
            }
            record::NODE => {
                let name = (decoder.below(ANY)?, decoder.list(Decoder::flag)?);
                self.nodes.entry(name).or_default().extend(decoder.0);
            }
            record::ELIMINATION => {
                self.eliminations
                    .insert(decoder.below(ANY)?, EliminationOrder::decode(decoder, ANY)?);
            }
            _ => {}
        }
        Ok(())
    }

    pub fn actions(&self, block: usize, name: &[bool]) -> impl Iterator<Item = Action> + use<'_> {
        actions(self.nodes.get(&(block, name.to_vec())).map_or(&[][..], Vec::as_slice))
    }

    pub fn has_images(&self, block: usize) -> bool {
        let own = self.nodes.iter().filter(|node| node.0.0 == block);
        own.flat_map(|node| actions(node.1)).any(|action| matches!(action, Action::Image(..)))
    }
}

/// The last is `Other`, unless the caller stops at one that ends the node.
fn actions(bytes: &[u8]) -> impl Iterator<Item = Action> {
    let mut decoder = Some(Decoder(bytes));
    std::iter::from_fn(move || {
        let next = read_action(decoder.as_mut()?).expect("the checker has read these actions");
        decoder.take_if(|_| matches!(next, Action::Other | Action::Enumerate));
        Some(next)
    })
}

fn read_action(decoder: &mut Decoder) -> Result<Action, Fault> {
    let collapses = |decoder: &mut Decoder| decoder.list(|decoder| decoder.collapse(ANY));
    if decoder.is_empty() {
        return Ok(Action::Other);
    }
    Ok(match decoder.int()? {
        action::FOLLOW => Action::Follow(collapses(decoder)?),
        code @ (action::SDP | action::SDP_WITH_ROWS) => {
            let (bound, exponent) = (decoder.int()?, decoder.int()?);
            let (diagonal, mut inequalities) = (Some(decoder.list(Decoder::int)?), Vec::new());
            packed::decode(decoder, ANY, |multiplier, codes| {
                inequalities
                    .push((multiplier, codes.iter().map(|&it| Literal(it as u32)).collect()));
                Ok(())
            })?;
            let fixings = match code {
                action::SDP => Vec::new(),
                _ if (decoder.int()?, decoder.int()?) == (0, 0) => collapses(decoder)?,
                _ => return Ok(Action::Other),
            };
            Action::Dual(DualPoint { bound, exponent, diagonal, inequalities, fixings })
        }
        action::CYCLES => {
            let (bound, exponent) = (decoder.int()?, decoder.int()?);
            let inequalities =
                decoder.list(|decoder| Ok((decoder.int()?, decoder.literals(ANY)?)))?;
            let fixings = collapses(decoder)?;
            Action::Dual(DualPoint { bound, exponent, diagonal: None, inequalities, fixings })
        }
        action::BRANCH => {
            Action::Branch(Collapse::new(decoder.below(ANY)?, decoder.below(ANY)?, false))
        }
        action::ORBITAL => {
            Action::Orbital(decoder.collapse(ANY)?, decoder.list(|it| it.literals(ANY))?)
        }
        action::IMAGE => Action::Image(decoder.below(ANY)?, decoder.literals(ANY)?),
        action::EXHAUST | action::ENUMERATE => Action::Enumerate,
        action::CLOSE | action::LINEAR => Action::Other,
        // A problem without rows has no use for these, but the checker lets them pass if their lists of rows are empty.
        action::CYCLES_WITH_ROWS | action::SDP_WITH_QUADRATIC_ROWS | action::FORCE => Action::Other,
        other => return Err(format!("{other} is no kind of action")),
    })
}
