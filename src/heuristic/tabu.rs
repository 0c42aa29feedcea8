//! Tabu search: make the best move even if it loses, and forbid undoing it for a while.

use rand::RngExt;

use super::{Found, Heuristic, Job, Moves};
use crate::model::{Cut, Rng, Stop};

/// Moves for each vertex in one run, and the vertex visits that a default run may spend on them.
const STEPS_PER_VERTEX: u64 = 200;
const VISITS: u64 = 1 << 30;

pub(super) struct Tabu;

impl Heuristic for Tabu {
    fn run(&self, task: &Job, rng: &mut Rng) -> Found {
        let count = task.graph.vertices().max(1) as u64;
        let steps = task.parameters.steps.unwrap_or((STEPS_PER_VERTEX * count).min(VISITS / count));
        let mut run = |task: &Job| {
            let mut moves = Moves::new(task.graph, task.starting_cut(rng));
            if task.balanced {
                moves.rebalance();
            } else {
                moves.climb(task.stop);
            }
            task.finish(tabu_search(moves, steps, task.balanced, rng, task.stop).1, 1)
        };
        let mut best = run(task);
        while task.fill_time && task.parameters.steps.is_none() && !task.stop.is_set() {
            best = best.merge(run(&Job { start: None, ..*task }));
        }
        best
    }
}

/// The best cut seen in `steps` moves, and its weight. A `balanced` search starts at a bisection
/// and always moves a vertex off the larger side.
pub(crate) fn tabu_search(
    mut moves: Moves,
    steps: u64,
    balanced: bool,
    rng: &mut Rng,
    stop: &Stop,
) -> (i64, Cut) {
    let count = moves.cut.len();
    let mut best = (moves.weight, moves.cut.clone());
    let mut free_at = vec![0; count];
    let mut imbalance: i64 = moves.cut.iter().map(|&side| if side { 1 } else { -1 }).sum();
    // A short random tenure on top of a twentieth of the vertices, as is usual for QUBO.
    let (base, spread) = (count as u64 / 20 + 2, (count as u64).clamp(1, 10));
    let between_polls = (1 << 18) / (count as u64 + 1) + 1;
    let mut next_poll = between_polls;
    for step in 0..steps {
        let (mut chosen, mut most) = (count, i64::MIN);
        let closed_side = (balanced && imbalance != 0).then_some(imbalance < 0);
        for (v, (&gain, &free_at)) in moves.gains.iter().zip(&free_at).enumerate() {
            if gain > most
                && (free_at <= step || moves.weight + gain > best.0)
                && closed_side != Some(moves.cut[v])
            {
                (chosen, most) = (v, gain);
            }
        }
        if chosen < count {
            moves.flip(chosen);
            imbalance += if moves.cut[chosen] { 2 } else { -2 };
            free_at[chosen] = step + base + rng.random_range(0..spread);
        }
        if moves.weight > best.0 && (!balanced || imbalance.abs() <= 1) {
            best.0 = moves.weight;
            best.1.clone_from(&moves.cut);
        }
        if step == next_poll {
            next_poll += between_polls;
            if stop.is_set() {
                break;
            }
        }
    }
    best
}
