//! Every cut of the original graph that the blocks' lists stand for, heaviest first.
//!
//! A cut is a series of choices: an entry of each block's list, whether to mirror each free part, and sides
//! for each eliminated part. The first choice at each step loses nothing, so a cut is named by its
//! *departures* from those. Each cut in turn adds the cuts with one later departure, and the one that
//! takes its last departure a rank further (Lawler, 1972). No cut comes twice, or before a heavier one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Presolved;
use crate::model::Cut;

/// A cut that departs from an earlier one at `step`, beyond all departures of that.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Departure {
    loss: i64,
    earlier: usize,
    step: usize,
    rank: usize,
}

struct Expansion<'a> {
    presolved: &'a Presolved,
    lists: &'a [Vec<(i64, Cut)>],
    /// The cuts so far. The first has no departure.
    taken: Vec<Departure>,
    waiting: BinaryHeap<Reverse<Departure>>,
    /// Departures that lose more than this are not needed.
    most: i64,
}

impl Expansion<'_> {
    /// Builds the latest cut, and adds its successors to those waiting.
    fn build(&mut self) -> Cut {
        let Presolved { members, free, undo, .. } = self.presolved;
        let latest = self.taken.len() - 1;
        let mut ranks = vec![0; members.len() + free.len() + undo.len()];
        let mut at = latest;
        while at > 0 {
            ranks[self.taken[at].step] = self.taken[at].rank;
            at = self.taken[at].earlier;
        }
        let (own, mut cut) = (self.taken[latest], vec![false; self.presolved.extended]);
        for (step, &rank) in ranks.iter().enumerate() {
            let loss = self.choose(step, rank, &mut cut);
            let (earlier, base) = if rank > 0 {
                (own.earlier, self.taken[own.earlier].loss)
            } else {
                (latest, own.loss)
            };
            if let Some(loss) = loss.filter(|loss| step >= own.step && base + loss <= self.most) {
                self.waiting.push(Reverse(Departure {
                    loss: base + loss,
                    earlier,
                    step,
                    rank: rank + 1,
                }));
            }
        }
        cut.truncate(self.presolved.original);
        cut
    }

    /// Makes one choice in `cut`, and returns what the next rank would lose, if there is one.
    fn choose(&self, step: usize, rank: usize, cut: &mut [bool]) -> Option<i64> {
        let Presolved { members, free, undo, .. } = self.presolved;
        if let Some(list) = self.lists.get(step) {
            members[step].iter().zip(&list[rank].1).for_each(|(&v, &side)| cut[v as usize] = side);
            list.get(rank + 1).map(|next| list[0].0 - next.0)
        } else if let Some(part) = free.get(step - members.len()) {
            part.iter().for_each(|&v| cut[v as usize] ^= rank == 1);
            (rank == 0).then_some(0)
        } else {
            let undo = &undo[members.len() + free.len() + undo.len() - 1 - step];
            undo.apply(cut, rank);
            undo.loss(cut, rank + 1)
        }
    }

    /// Keeps only the `count` best that are waiting, once there are many more.
    fn trim(&mut self, count: usize) {
        if self.waiting.len() > 2 * count + 1000 {
            let mut waiting = std::mem::take(&mut self.waiting).into_vec();
            let worst = *waiting.select_nth_unstable_by(count, |a, b| b.cmp(a)).1;
            waiting.truncate(count);
            // There are enough that lose no more than this one.
            self.most = self.most.min(worst.0.loss - 1);
            self.waiting = waiting.into();
        }
    }
}

impl Presolved {
    /// At most `limit` cuts that are within `distance` of the heaviest, heaviest first, from each block's own
    /// list of such cuts. Weights are the blocks' own.
    pub fn expand<'a>(
        &'a self,
        lists: &'a [Vec<(i64, Cut)>],
        limit: usize,
        distance: Option<i64>,
    ) -> impl Iterator<Item = Cut> + 'a {
        let mut waiting = BinaryHeap::new();
        if !lists.iter().any(Vec::is_empty) {
            waiting.push(Reverse(Departure { loss: 0, earlier: 0, step: 0, rank: 0 }));
        }
        let most = distance.unwrap_or(i64::MAX);
        let mut expansion = Expansion { presolved: self, lists, taken: Vec::new(), waiting, most };
        (0..limit).rev().map_while(move |left| {
            expansion.taken.push(expansion.waiting.pop()?.0);
            let cut = expansion.build();
            expansion.trim(left);
            Some(cut)
        })
    }

    /// The most memory that `expand` takes for each cut that it has given, beside the cut itself.
    pub fn bytes_per_expanded_cut(&self) -> usize {
        (1 + self.members.len() + self.free.len() + self.undo.len()) * size_of::<Departure>()
    }
}
