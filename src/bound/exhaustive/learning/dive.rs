//! Looks for an allowed cut by backtracking, always at the row that has the fewest ways left to hold.
//!
//! It learns nothing, which makes each step far cheaper. Exact covers and other tight rows suit it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use super::limits::{Limit, Limits};
use super::luby;
use super::trail::{Reason, Trail, not};
use crate::model::{Allowed, Cut, Literal, Rng, Stop};

/// It starts afresh after this many failures, times the next number of Luby's sequence.
const RESTART: u64 = 2000;

/// An allowed cut, if it finds one in about `work` nanoseconds. All rows must be linear.
pub(crate) fn dive(
    vertices: usize,
    allowed: &Allowed,
    work: u64,
    rng: &mut Rng,
    stop: &Stop,
) -> Option<Cut> {
    let mut trail = Trail::new(vertices, Limits::new(vertices, &allowed.rows));
    if !(0..trail.limits.all.len()).all(|index| trail.enforce(index)) {
        return None;
    }
    // Only these can break if the open vertices get y = 0.
    let is_demanding = |limit: &Limit| limit.loads.iter().any(|load| !load.0.flipped());
    let demanding: Vec<usize> =
        (0..trail.limits.all.len()).filter(|&k| is_demanding(&trail.limits.all[k])).collect();
    let (mut failures, mut restarts) = (0, 1);
    for _ in (1..).take_while(|step| step % 1024 != 0 || !stop.is_set()) {
        if trail.work > work {
            break;
        } else if trail.propagate().is_some() {
            failures += 1;
            let decision = trail.states[*trail.starts.last()?];
            trail.back_to(trail.starts.len() - 1, |_| {});
            trail.assign(not(decision), Reason::Decision);
        } else if failures > RESTART * luby(restarts) {
            (failures, restarts) = (0, restarts + 1);
            trail.back_to(0, |_| {});
        } else if let Some(state) = choose(&mut trail, &demanding, rng) {
            trail.decide(state);
        } else {
            return Some(trail.cut());
        }
    }
    None
}

/// y = 1 at a random vertex of the tightest limit that y = 0 at all open vertices would break.
fn choose(trail: &mut Trail, demanding: &[usize], rng: &mut Rng) -> Option<Literal> {
    let limits = &trail.limits.all;
    // A limit without room has no open state left.
    let mut by_room: BinaryHeap<_> = demanding
        .iter()
        .map(|&k| Reverse((limits[k].room, k)))
        .filter(|entry| entry.0.0 > 0)
        .collect();
    trail.work += 3 * demanding.len() as u64;
    while let Some(Reverse((room, k))) = by_room.pop() {
        let loads = trail.limits.all[k].loads.iter();
        let zeros: Vec<_> =
            loads.filter(|load| !load.0.flipped() && trail.is_open(load.0)).collect();
        if zeros.iter().map(|load| load.1).sum::<i128>() > room {
            return Some(not(zeros[rng.random_range(0..zeros.len())].0));
        }
        trail.work += 30 + trail.limits.all[k].loads.len() as u64;
    }
    None
}
