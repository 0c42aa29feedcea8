//! Checks a bound on a block whose weight is linear, by a search among the sets of vertices without a conflict.
//!
//! Two vertices conflict if a row excludes y = 1 at both. Candidates are sorted into classes of mutual conflicts, and
//! a set takes at most one of each class.

use super::node::Ledger;
use super::require;
use crate::proof::{Decoder, Fault};

const MAX_VERTICES: usize = 2048;

struct Conflicts {
    /// The vertices of positive weight go by their ranks, the heaviest first.
    weights: Vec<i128>,
    /// For each, its rivals as bits.
    rivals: Vec<Vec<u64>>,
}

fn has(set: &[u64], member: usize) -> bool {
    set[member / 64] >> (member % 64) & 1 == 1
}

impl Conflicts {
    /// Whether no set of `candidates`, which ascend, weighs more than `room` and is free of conflicts.
    fn stays_within(&self, candidates: &[usize], room: i128) -> bool {
        // Each class has the common rivals of its members, and its members. Its first is its heaviest.
        let mut classes = Vec::<(Vec<u64>, Vec<usize>)>::new();
        for &v in candidates {
            match classes.iter_mut().find(|class| has(&class.0, v)) {
                Some((common, members)) => {
                    common.iter_mut().zip(&self.rivals[v]).for_each(|(a, b)| *a &= b);
                    members.push(v);
                }
                None => classes.push((self.rivals[v].clone(), vec![v])),
            }
        }
        let (mut left, mut bound) = (
            candidates.to_vec(),
            classes.iter().map(|class| self.weights[class.1[0]]).sum::<i128>(),
        );
        while bound > room
            && let Some((_, members)) = classes.pop()
        {
            for &v in members.iter().rev() {
                left.retain(|&other| other != v);
                let compatible: Vec<usize> =
                    left.iter().copied().filter(|&other| !has(&self.rivals[v], other)).collect();
                if !self.stays_within(&compatible, room - self.weights[v]) {
                    return false;
                }
            }
            bound -= self.weights[members[0]];
        }
        bound <= room
    }
}

/// Reads a bound, and returns it.
pub(super) fn check(decoder: &mut Decoder, block: &Ledger) -> Result<i128, Fault> {
    let (bound, vertices) = (i128::from(decoder.int()?), block.vertices);
    require(vertices <= MAX_VERTICES, "a block is too large to pack")?;
    let weights = block.linear_weights().ok_or("a packing's objective has products")?;
    let mut pairs = Default::default();
    block.rows.iter().filter(|row| row.is_linear()).for_each(|row| row.conflicts(&mut pairs));
    let mut lists = vec![Vec::new(); vertices];
    for (a, b) in pairs.into_iter().filter(|(a, b)| a.flipped() && b.flipped()) {
        lists[a.vertex()].push(b.vertex());
        lists[b.vertex()].push(a.vertex());
    }

    let mut ranked: Vec<_> = weights.into_iter().filter(|entry| entry.1 > 0).collect();
    ranked.sort_by_key(|&(vertex, weight)| (-weight, lists[vertex as usize].len()));
    let mut ranks = vec![None; vertices];
    ranked.iter().enumerate().for_each(|(rank, entry)| ranks[entry.0 as usize] = Some(rank));
    let mut rivals = vec![vec![0; ranked.len().div_ceil(64)]; ranked.len()];
    for (own, entry) in rivals.iter_mut().zip(&ranked) {
        let others = lists[entry.0 as usize].iter().filter_map(|&other| ranks[other]);
        others.for_each(|rank| own[rank / 64] |= 1 << (rank % 64));
    }
    let conflicts = Conflicts { weights: ranked.iter().map(|entry| entry.1).collect(), rivals };
    let all = Vec::from_iter(0..ranked.len());
    require(conflicts.stays_within(&all, bound), "a packing is heavier than its bound")?;
    Ok(bound)
}
