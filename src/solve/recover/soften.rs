//! Proves that an assignment which breaks a recovered row is worse than one that is known.
//!
//! Lower each square's weight P to p. An assignment that breaks a row then pays at least P − p more in the
//! real objective than in the softened one. The softened one is well scaled, and a single bound on it
//! will do, as the bound may be short by nearly P.

use crate::bound::{BoundKind, Cuts, Effort, FixedGoal, Request};
use crate::heuristic::{Moves, tabu_search};
use crate::model::{
    IntegerQubo, Mapping, Penalties, Restated, Rng, Row, Sense, Square, Stop, Subproblem, Value,
};
use crate::proof::penalties::Softening;

/// The shares of the weights that are tried are this far apart.
const RATIO: f64 = 3.0;
/// Bounds to try, each on a stiffer objective than the last.
const ATTEMPTS: usize = 2;
/// Tabu moves for each variable, to see how low a softened objective goes.
const PROBE: u64 = 3;

pub(super) struct Softener<'a> {
    pub quadratic: &'a IntegerQubo,
    pub penalties: &'a Penalties,
    /// An assignment that obeys the rows, and its value in `quadratic`.
    pub states: &'a [i8],
    pub value: Value,
}

/// One softened objective.
struct Attempt {
    kept: Vec<i128>,
    mapping: Mapping,
    sub: Subproblem,
    /// The value that its minimum must be above, and how far above it seems to be.
    needed: Value,
    room: f64,
}

impl Softener<'_> {
    /// The known value, less the least that breaking a row costs beyond the softened objective.
    fn needed(&self, kept: &[i128]) -> Option<Value> {
        let squares = self.penalties.squares.iter().zip(kept);
        let price = squares
            .map(|(square, kept)| (square.weight - kept) << u32::from(square.is_range))
            .min()?;
        let price =
            if breaks_in_pairs(self.penalties, self.states.len()) { 2 * price } else { price };
        Some(Value(&self.value.0 - self.quadratic.amount(price).0))
    }

    /// With no weight left, and each term bounded alone. That settles any penalty that is far too large.
    pub fn by_terms(&self) -> Option<Softening> {
        let kept = vec![0; self.penalties.squares.len()];
        let costs = self.penalties.softened(self.quadratic, &kept)?;
        let terms = costs.linear.iter().copied().chain(costs.pairs.iter().map(|pair| pair.2));
        let least = costs.at_zero().0 + costs.amount(terms.map(|q| q.min(0)).sum()).0;
        (least > self.needed(&kept)?.0).then_some(Softening { kept, bound: None })
    }

    fn trial(&self, share: f64, rng: &mut Rng, stop: &Stop) -> Option<Attempt> {
        let squares = self.penalties.squares.iter();
        let kept: Vec<i128> =
            squares.map(|square| (share * square.weight as f64) as i128).collect();
        let softened = self.penalties.softened(self.quadratic, &kept)?;
        let (mapping, graph) = Restated::new(&softened, Sense::Minimize)?.map();
        let mut moves = Moves::new(&graph, mapping.cut(self.states));
        moves.climb(stop);
        let (weight, _) = tabu_search(moves, PROBE * graph.vertices() as u64, false, rng, stop);
        let needed = self.needed(&kept)?;
        let room = Value(mapping.objective(weight).0 - &needed.0).to_f64();
        Some(Attempt { kept, mapping, sub: Subproblem::root(graph), needed, room })
    }

    /// With a relaxation of the softest objective that leaves a fair share of the best room.
    pub fn by_relaxation(&self, rng: &mut Rng, stop: &Stop) -> Option<Softening> {
        let (mut trials, mut most) = (Vec::new(), 0.0);
        for share in std::iter::successors(Some(1.0 / RATIO), |share| Some(share / RATIO)).take(24)
        {
            let Some(trial) = self.trial(share, rng, stop) else { break };
            most = trial.room.max(most);
            if trial.room <= 0.8 * most || stop.is_set() {
                break;
            }
            trials.push(trial);
            trials.drain(..trials.len().saturating_sub(ATTEMPTS + 1));
        }
        // Local search overrates the room where it cannot leave the rows, so the softest is passed over.
        let is_one_hot = self.penalties.squares.iter().all(allows_one);
        let skipped = usize::from(trials.len() > 1);
        trials.into_iter().rev().skip(skipped).find_map(|trial| prove(trial, is_one_hot, rng, stop))
    }
}

/// Whether the row lets one of its variables be 1, and no more.
fn allows_one(square: &Square) -> bool {
    square.upper() == 1 && square.is_unit()
}

/// Whether the rows are equations whose shortfalls always have an even sum, as those of a permutation do.
fn breaks_in_pairs(penalties: &Penalties, variables: usize) -> bool {
    let (mut is_odd, mut total) = (vec![false; variables], 0);
    for square in &penalties.squares {
        square.terms.iter().for_each(|&(i, a)| is_odd[i as usize] ^= a % 2 != 0);
        total ^= square.lower & 1;
    }
    total == 0 && !is_odd.contains(&true) && !penalties.squares.iter().any(|square| square.is_range)
}

fn prove(trial: Attempt, is_one_hot: bool, rng: &mut Rng, stop: &Stop) -> Option<Softening> {
    let Attempt { kept, mapping, mut sub, needed, .. } = trial;
    if is_one_hot {
        // An empty row asks for the products of states, which say that xᵢxⱼ ≥ 0 far sooner than cuts would.
        sub.allowed.rows.push(Row::new(0, Vec::new(), 0, 0));
    }
    let goal = (Value(&needed.0 - mapping.bound(0).0).to_f64() / mapping.unit()).floor() as i64;
    let request = Request::new(&sub, None, Effort::Close, stop);
    let mut context = FixedGoal::new(goal.clamp(0, 1 << 60), sub.graph.vertices(), rng);
    let proved =
        BoundKind::LowRank.build(Cuts::Clique, true).bound(&request, &mut context).proved?;
    let bound = Some((proved.dual, proved.ceiling));
    (mapping.bound(proved.ceiling) > needed).then_some(Softening { kept, bound })
}
