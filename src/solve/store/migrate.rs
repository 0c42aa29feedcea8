//! Checkpoints of earlier versions that need more than decoding.

use crate::model::{Allowed, Bqp, Collapse, CutQuestion, Row};
use crate::proof::{Choices, Tightening, fingerprint};
use crate::search::{Setup, Snapshot};

/// Turns a version 1 checkpoint of a bisection into one of `problem`, if that is the same bisection.
///
/// It has no vertex 0 for the row to measure from, and its bounds hold for the graph with a reward on
/// every pair of vertices, which adds the same to each bisection.
pub(super) fn bisection(problem: Bqp, setup: &mut Setup, snapshot: &mut Snapshot) -> Option<()> {
    let (reward, count) = (setup.balance?, problem.variables);
    let half = (count / 2) as i128;
    let row = Row::new(0, (1..=count as u32).map(|vertex| (vertex, 1)).collect(), half, half);
    let is_same = fingerprint(Bqp { constraints: &[], ..problem }) == setup.fingerprint
        && Allowed::new([row]) == Allowed::of(problem)
        && setup.reductions.is_empty()
        && matches!(&setup.members[..], [all] if all.iter().copied().eq(0..count as u32));
    if !is_same {
        return None;
    }

    *setup = Setup {
        fingerprint: fingerprint(problem),
        choices: Choices::default(),
        balance: None,
        penalties: None,
        sought: CutQuestion::One,
        tightening: Tightening::default(),
        reductions: Vec::new(),
        members: vec![(0..=count as u32).collect()],
    };
    let incumbent = &mut snapshot.pools[0].incumbent;
    let true_side_is_larger = 2 * incumbent.iter().filter(|&&side| side).count() > count;
    incumbent.insert(0, true_side_is_larger);
    // The search doubles all weights.
    let added = reward.checked_mul(2 * (count * count / 4) as i64)?;
    for open in &mut snapshot.open {
        open.ceiling = open.ceiling.checked_sub(added)?;
        for collapse in &mut open.path {
            *collapse = Collapse { u: collapse.u + 1, v: collapse.v + 1, ..*collapse };
        }
    }
    Some(())
}
