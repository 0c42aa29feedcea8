//! What each reduction must remember to extend a cut of the reduced graph at no loss.

use crate::model::Collapse;

pub(super) enum Undo {
    /// The inner vertices take the best sides for the state of their boundary.
    Choose { inner: Vec<u32>, boundary: Vec<u32>, best: [u16; 4] },
    /// `v` follows `u`.
    Follow(Collapse),
    /// The block is mirrored if its copy of the cut vertex disagrees with the original.
    Align { vertex: u32, copy: u32, members: Vec<u32> },
}

impl Undo {
    pub fn apply(&self, cut: &mut [bool]) {
        match self {
            Self::Choose { inner, boundary, best } => {
                let base = boundary.first().is_some_and(|&v| cut[v as usize]);
                let bit = |k: usize| {
                    usize::from(boundary.get(k).is_some_and(|&v| cut[v as usize] != base))
                };
                let sides = best[bit(1) | bit(2) << 1];
                inner
                    .iter()
                    .enumerate()
                    .for_each(|(k, &v)| cut[v as usize] = base ^ (sides >> k & 1 == 1));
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
