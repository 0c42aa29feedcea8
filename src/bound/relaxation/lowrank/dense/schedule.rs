//! Which [`Phase`] comes next, and when to give a subproblem up for branching.
//!
//! The schedule sees only the *gap* after each round, from the estimate down to the goal. Its *pace* is
//! the fall of the gap in one round.

use super::phase::{Phase, Round, SeparationEffort};
use crate::bound::relaxation::lowrank::regime::Regime;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Next {
    /// Look for new inequalities, and take another round.
    Separate,
    /// The estimate is below the goal but unproved: take a round with a smaller penalty.
    Polish,
    GiveUp,
}

pub(super) struct Schedule<'a> {
    regime: &'a Regime,
    is_cold: bool,
    phase: Phase,
    /// The last phase other than polishing, which a failed attempt at a proof goes back to.
    cutting_phase: Phase,
    /// The gap after each round other than polishing. Tailing begins the record anew.
    gaps: Vec<f64>,
    /// The gap that polishing would leave after the last round.
    outlook: f64,
    has_barrier: bool,
    /// Rounds that will not show the pace, because polishing has just moved the estimate.
    recovering: usize,
    /// Polishing rounds in all, and in a row.
    polishes: usize,
    streak: usize,
    /// The signs of instability, here and in the ancestors.
    setbacks: u32,
}

impl<'a> Schedule<'a> {
    /// `parent_gap` is the gap that the parent was given up at.
    pub fn new(regime: &'a Regime, is_cold: bool, parent_gap: Option<f64>, setbacks: u32) -> Self {
        let tuning = regime.tuning;
        let opens = is_cold && tuning.opening.rounds > 0;
        let phase = if opens { Phase::Opening } else { Phase::Ordinary };
        Self {
            regime,
            is_cold,
            phase,
            cutting_phase: phase,
            gaps: Vec::new(),
            outlook: f64::INFINITY,
            has_barrier: parent_gap.is_some_and(|gap| gap < tuning.barrier.inherited_gap),
            recovering: 0,
            polishes: 0,
            streak: 0,
            setbacks,
        }
    }

    /// The coming round.
    pub fn round(&self) -> Round {
        let (regime, tuning) = (self.regime, self.regime.tuning);
        let (penalty, steps) = match self.phase {
            Phase::Opening => (tuning.opening.penalty, regime.steps(tuning.opening.steps)),
            Phase::Ordinary => (tuning.ordinary.penalty, regime.steps(self.ordinary_steps())),
            Phase::Tailing => {
                let steps = tuning.tailing.steps * regime.polish_steps() as f64;
                (tuning.tailing.penalty, steps as usize)
            }
            Phase::Polishing => self.polishing_penalty_and_steps(),
        };
        let stability = &tuning.stability;
        let setbacks = self.setbacks.min(stability.max_setbacks) as i32;
        Round {
            phase: self.phase,
            penalty: penalty * stability.penalty.powi(setbacks),
            steps: (steps as f64 * stability.steps.powi(setbacks)) as usize,
        }
    }

    fn ordinary_steps(&self) -> usize {
        let tuning = &self.regime.tuning.ordinary;
        if self.gaps.is_empty() {
            tuning.first_steps
        } else if self.outlook < tuning.near_gap {
            tuning.near_steps
        } else {
            tuning.steps
        }
    }

    /// After the first round in a row, the rounds are longer and the penalty keeps falling.
    fn polishing_penalty_and_steps(&self) -> (f32, usize) {
        let (tuning, steps) = (&self.regime.tuning.polishing, self.regime.polish_steps());
        if self.streak == 1 {
            return (tuning.penalty, steps);
        }
        let decay = if self.regime.has_long_polishes() { tuning.long_decay } else { tuning.decay };
        let share = decay.powi(self.streak as i32 - 1).max(tuning.least_share);
        (share * tuning.penalty, (tuning.later_steps * steps as f64).round() as usize)
    }

    pub fn separation(&self) -> SeparationEffort {
        let tuning = self.regime.tuning;
        let (violation, searches) = match self.phase {
            Phase::Opening => (tuning.separation.violation, tuning.opening.searches),
            Phase::Ordinary | Phase::Polishing => (tuning.separation.violation, 1.0),
            Phase::Tailing => (tuning.tailing.violation, tuning.tailing.searches),
        };
        SeparationEffort { violation, searches }
    }

    pub fn setbacks(&self) -> u32 {
        self.setbacks
    }

    /// Whether tailing has begun, even if polishing interrupts it just now.
    pub fn is_tailing(&self) -> bool {
        self.cutting_phase == Phase::Tailing
    }

    /// Whether a proof is near enough for the barrier to pay.
    pub fn wants_barrier(&self) -> bool {
        self.has_barrier
    }

    /// Notes that polishing has set the estimate back for a few rounds.
    pub fn note_polishing(&mut self) {
        if self.is_tailing() {
            self.recovering = self.regime.tuning.tailing.recovery_rounds;
        }
    }

    /// Decides after a round that ended, unproved, at `gap`, with this `movement` of the multipliers.
    pub fn next(&mut self, gap: f64, movement: f64) -> Next {
        let was_polishing = self.phase == Phase::Polishing;
        self.outlook = gap;
        if !was_polishing {
            self.record(gap, movement);
        }
        if gap < 0.0 && (was_polishing || self.is_ready_to_polish()) {
            self.phase = Phase::Polishing;
            self.polishes += 1;
            self.streak += 1;
            return if self.polishes > self.most_polishes() { Next::GiveUp } else { Next::Polish };
        }
        self.phase = self.cutting_phase;
        self.streak = 0;
        if was_polishing {
            self.note_polishing();
        }
        let is_hopeless = if self.is_tailing() { self.has_stalled(gap) } else { self.is_slow(gap) };
        if is_hopeless { Next::GiveUp } else { Next::Separate }
    }

    /// Takes note of a round other than polishing, and moves on to the next phase if that is due.
    fn record(&mut self, gap: f64, movement: f64) {
        let (tuning, size) = (self.regime.tuning, self.size());
        if !self.is_tailing() {
            let barrier = if self.has_barrier { 0.0 } else { tuning.polishing.barrier_rebound };
            self.outlook += tuning.polishing.rebound * movement + barrier;
            if tuning.tailing.gap.is_some_and(|near| gap < near * size) {
                self.cutting_phase = Phase::Tailing;
                self.gaps.clear();
            }
        }
        self.has_barrier |= gap < tuning.barrier.gap * size;
        self.recovering = self.recovering.saturating_sub(1);
        self.gaps.push(gap);
        if self.is_unstable() {
            log::debug!("the SDP's optimiser is unstable on {size} vertices");
            self.setbacks += 1;
            self.gaps = vec![gap];
        }
        if self.cutting_phase == Phase::Opening && self.gaps.len() >= tuning.opening.rounds {
            self.cutting_phase = Phase::Ordinary;
        }
    }

    /// Whether the last few ordinary rounds have each widened the gap, and longer ones are still to be tried.
    fn is_unstable(&self) -> bool {
        let tuning = &self.regime.tuning.stability;
        let widens = |pair: &&[f64]| pair[0] > 0.0 && pair[1] - pair[0] > tuning.least_rise;
        let widening = self.gaps.windows(2).rev().take_while(widens);
        !self.is_tailing()
            && self.setbacks < tuning.max_setbacks
            && widening.count() >= tuning.rises
    }

    /// Whether polishing would stay below the goal, or more rounds would not help.
    fn is_ready_to_polish(&self) -> bool {
        let tuning = &self.regime.tuning.polishing;
        let has_settled = !self.is_tailing()
            && self.gaps.len() > 2
            && self.pace(1) < tuning.settled_pace * self.size();
        self.outlook < -tuning.gap * self.size() || has_settled
    }

    fn most_polishes(&self) -> usize {
        let (tailing, polishing) = (&self.regime.tuning.tailing, &self.regime.tuning.polishing);
        let attempts = if self.is_tailing() { tailing.attempts } else { 1 };
        attempts * self.regime.polishes(polishing.max_rounds).max(polishing.max_long_rounds)
    }

    fn size(&self) -> f64 {
        self.regime.vertices as f64
    }

    /// The mean pace of the last `window` rounds.
    fn pace(&self, window: usize) -> f64 {
        let last = self.gaps.len() - 1;
        (self.gaps[last.saturating_sub(window)] - self.gaps[last]) / window as f64
    }

    /// Whether ordinary rounds would not close `gap` soon enough.
    fn is_slow(&self, gap: f64) -> bool {
        let (tuning, patience) = (&self.regime.tuning.patience, self.regime.patience);
        let (min_rounds, horizon) = if self.is_cold {
            (tuning.min_cold_rounds, tuning.cold_horizon)
        } else {
            (tuning.min_rounds, tuning.horizon)
        };
        let rounds = self.gaps.len() - 1;
        let pace = self.pace(rounds.clamp(1, (2.0 * patience.sqrt()) as usize));
        let needed = gap + tuning.proof_slack * self.size();
        let is_behind = gap >= 0.0 && needed > patience * horizon * pace;
        let has_had_its_chance = rounds as f64 >= min_rounds as f64 * patience.sqrt();
        (has_had_its_chance && is_behind) || rounds as f64 >= tuning.max_rounds as f64 * patience
    }

    /// As `is_slow`, for tailing rounds. Each gains little, so their pace is taken over many.
    fn has_stalled(&self, gap: f64) -> bool {
        let (tuning, rounds) = (&self.regime.tuning.tailing, self.gaps.len() - 1);
        if self.recovering > 0 || rounds < tuning.min_rounds {
            return false;
        }
        let horizon = if self.is_cold { tuning.cold_horizon } else { tuning.horizon };
        let needed = gap + 2.0 * self.regime.tuning.polishing.gap * self.size();
        needed > horizon * self.pace(rounds / 3) || rounds >= tuning.max_rounds
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bound::Effort;
    use crate::bound::relaxation::lowrank::regime::tests::regime;

    #[test]
    fn polishing_waits_while_the_multipliers_move() {
        let regime = regime(100, 20, Effort::Close);
        let next = |movement: f64| Schedule::new(&regime, false, None, 0).next(-0.3, movement);
        assert_eq!([next(0.0), next(0.3)], [Next::Polish, Next::Separate]);
    }

    #[test]
    fn a_large_subproblem_passes_through_the_phases_and_returns_from_polishing() {
        use Phase::*;
        let regime = regime(1000, 2, Effort::Close);
        let mut schedule = Schedule::new(&regime, true, None, 0);
        let phases = [50.0, 40.0, 30.0, 20.0, 1.0, -1.0, 0.5].map(|gap| {
            schedule.next(gap, 0.0);
            schedule.round().phase
        });
        assert_eq!(phases, [Opening, Opening, Opening, Ordinary, Tailing, Polishing, Tailing]);
    }

    #[test]
    fn rounds_grow_longer_once_the_gap_keeps_widening() {
        let regime = regime(100, 20, Effort::Close);
        let steps_after = |gaps: &[f64]| {
            let mut schedule = Schedule::new(&regime, true, None, 0);
            gaps.iter().for_each(|&gap| assert_eq!(schedule.next(gap, 0.0), Next::Separate));
            schedule.round().steps
        };
        let usual = steps_after(&[9.0, 8.0, 7.0, 6.0, 5.0, 4.0]);
        assert_eq!(steps_after(&[9.0, 5.0, 6.0, 7.0, 4.0, 5.0]), usual);
        assert_eq!(steps_after(&[9.0, 8.0, 4.0, 4.1, 4.11, 4.111]), usual);
        assert_eq!(steps_after(&[9.0, 8.0, 4.0, 5.0, 6.0, 7.0]), 3 * usual);
    }

    #[test]
    fn the_rounds_end_whatever_the_gap_does() {
        let gaps: [fn(f64) -> f64; 5] =
            [|_| f64::NAN, |_| -1e-9, |_| 1e-9, f64::sin, |round| -0.02 * round];
        for regime in [regime(100, 20, Effort::Close), regime(1000, 2, Effort::Close)] {
            for (gap, movement) in
                gaps.iter().flat_map(|gap| [0.0, 1e9, f64::NAN].map(|m| (gap, m)))
            {
                let mut schedule = Schedule::new(&regime, true, None, 0);
                let mut nexts = (0..5000).map(|round| schedule.next(gap(round.into()), movement));
                assert!(nexts.any(|next| next == Next::GiveUp));
            }
        }
    }
}
