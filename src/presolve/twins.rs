//! Proportional neighbourhoods.
//!
//! If w(u, x) = α·w(v, x) for every other x, the rest of the graph pulls u and v to the same side
//! (α > 0) or to opposite sides (α < 0). Unless their own edge objects, they can be merged.

use super::working::Working;
use crate::proof::Reduction;

/// How many earlier vertices with the same neighbours each one is compared with.
const PARTNERS: usize = 8;

fn mix(v: u32) -> u64 {
    let product = (u64::from(v) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (product ^ product >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// Whether twins lie on opposite sides; `None` if these are not twins.
fn relation(working: &Working, u: u32, v: u32) -> Option<bool> {
    let others = || working.row(u).iter().filter(|&(&x, _)| x != v);
    let pairs =
        || others().map(|(&x, &weight)| (i128::from(weight), i128::from(working.weight(v, x))));
    let (a, b) = pairs().next().filter(|first| first.1 != 0)?;
    let opposite = (a < 0) != (b < 0);
    let own = working.weight(u, v);
    let agreeable = own == 0 || (own > 0) == opposite;
    (agreeable
        && working.row(u).len() == working.row(v).len()
        && pairs().all(|(c, d)| a * d == b * c))
    .then_some(opposite)
}

/// Merges the twins that hashing the neighbourhoods, open and closed, brings together.
pub(super) fn merge_twins(working: &mut Working) {
    let mut keys = Vec::new();
    for (row, v) in working.rows.iter().zip(0..).filter(|(row, _)| !row.is_empty()) {
        let open = row.keys().fold(0u64, |sum, &x| sum.wrapping_add(mix(x)));
        keys.extend([(open, v), (open.wrapping_add(mix(v)), v)]);
    }
    keys.sort_unstable();
    for group in keys.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
        let mut kept: Vec<u32> = Vec::new();
        for &(_, v) in group {
            let mut partners = kept.iter().rev().take(PARTNERS).filter(|&&u| u != v);
            match partners.find_map(|&u| Some((u, relation(working, u, v)?))) {
                Some((u, opposite)) => {
                    working.apply(Reduction::Twins {
                        collapse: crate::model::Collapse { u, v, opposite },
                    });
                }
                None => kept.push(v),
            }
        }
    }
}
