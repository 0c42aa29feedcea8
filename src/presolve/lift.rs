//! What each reduction must remember to extend a cut of the reduced graph at no loss.

use super::gadget::Ranking;
use crate::model::Collapse;

pub(super) enum Undo {
    /// The inner vertices take the best sides for the state of their boundary, or for a list any in the ranking.
    Choose { inner: Vec<u32>, boundary: Vec<u32>, best: [u16; 4], ranking: Option<Box<Ranking>> },
    /// `v` follows `u`.
    Follow(Collapse),
    /// The block is mirrored if its copy of the cut vertex disagrees with the original.
    Align { vertex: u32, copy: u32, members: Vec<u32> },
}

/// The side of a boundary's first vertex, and the state of the others relative to it.
fn state(boundary: &[u32], cut: &[bool]) -> (bool, usize) {
    let base = boundary.first().is_some_and(|&v| cut[v as usize]);
    let bit = |k: usize| usize::from(boundary.get(k).is_some_and(|&v| cut[v as usize] != base));
    (base, bit(1) | bit(2) << 1)
}

impl Undo {
    /// What the choice of this rank loses against the best, if there is one.
    pub fn loss(&self, cut: &[bool], rank: usize) -> Option<i64> {
        let Self::Choose { boundary, ranking: Some(ranking), .. } = self else { return None };
        ranking[state(boundary, cut).1].get(rank).map(|choice| choice.0)
    }

    /// Rank 0 is the best choice.
    pub fn apply(&self, cut: &mut [bool], rank: usize) {
        match self {
            Self::Choose { inner, boundary, best, ranking } => {
                let (base, state) = state(boundary, cut);
                let sides = ranking.as_ref().map_or(best[state], |ranking| ranking[state][rank].1);
                for (k, &v) in inner.iter().enumerate() {
                    cut[v as usize] = base ^ (sides >> k & 1 == 1);
                }
            }
            Self::Follow(Collapse { u, v, opposite }) => {
                cut[*v as usize] = cut[*u as usize] ^ opposite
            }
            Self::Align { vertex, copy, members } => {
                let mirror = cut[*vertex as usize] != cut[*copy as usize];
                members.iter().for_each(|&v| cut[v as usize] ^= mirror);
            }
        }
    }
}
