//! When to separate, when to polish, and when to give a subproblem up for branching.

use super::tuning::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Next {
    /// Look for new inequalities, and take an ordinary round.
    Separate,
    /// The estimate is below the goal but unproved: take a round with a smaller penalty.
    Polish,
    GiveUp,
}

/// How hard a round looks for new inequalities.
#[derive(Clone, Copy)]
pub(super) struct Hunt {
    /// The least violation that is worth adding.
    pub violation: f32,
    /// The searches, as a multiple of the usual number.
    pub effort: f64,
}

/// How many times longer than usual the rounds of a subproblem are. Rows have a tuning of their own.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    ordinary: f64,
    polishing: f64,
}

impl Stretch {
    pub fn new(vertices: usize, rows: bool) -> Self {
        let size = if rows { 0.0 } else { vertices as f64 };
        let polishing = (size / LONG_POLISH_VERTICES).powf(POLISH_BY_SIZE);
        Self {
            ordinary: (size / PATIENT_VERTICES).clamp(1.0, 4.0).powf(STEPS_BY_SIZE),
            polishing: polishing.clamp(1.0, LONGEST_POLISH),
        }
    }

    pub fn steps(self, usual: usize) -> usize {
        (self.ordinary * usual as f64).round() as usize
    }

    pub fn polish_steps(self) -> usize {
        (self.polishing * POLISH_STEPS as f64).round() as usize
    }

    /// The polishing rounds that take as long as this many short ones.
    pub fn polishes(self, short: usize) -> usize {
        (short as f64 / self.polishing).ceil() as usize
    }

    fn is_long(self) -> bool {
        self.polishing > 1.4
    }

    pub fn memory(self) -> usize {
        if self.is_long() { LONG_MEMORY } else { MEMORY }
    }
}

pub(super) struct Schedule {
    stretch: Stretch,
    vertices: f64,
    cold: bool,
    rows: bool,
    /// From the estimate down to the goal, after each ordinary round.
    gaps: Vec<f64>,
    /// The gap that polishing would leave after the last round.
    outlook: f64,
    has_barrier: bool,
    parent_gap: f64,
    may_converge: bool,
    /// Whether a large subproblem is so near its goal that the rounds have turned long and gentle.
    is_converging: bool,
    /// Rounds that do not show the pace, because polishing has just moved the estimate.
    unsettled: usize,
    /// Polishing rounds in all, and since the last ordinary round.
    polishes: usize,
    streak: usize,
}

impl Schedule {
    pub fn new(vertices: usize, edges: usize, cold: bool, rows: bool) -> Self {
        let is_sparse = edges < LOCAL_EDGES * vertices;
        let large = if is_sparse { SPARSE_CONVERGING_VERTICES } else { CONVERGING_VERTICES };
        Self {
            stretch: Stretch::new(vertices, rows),
            vertices: vertices as f64,
            cold,
            rows,
            gaps: Vec::new(),
            outlook: f64::INFINITY,
            has_barrier: false,
            parent_gap: f64::INFINITY,
            may_converge: !rows && vertices > large,
            is_converging: false,
            unsettled: 0,
            polishes: 0,
            streak: 0,
        }
    }

    /// Notes the gap that the parent was given up at.
    pub fn inherit(&mut self, gap: f64) {
        self.parent_gap = gap;
        self.has_barrier = gap < INHERITED_BARRIER_GAP;
    }

    /// The penalty and the number of steps for the coming round.
    pub fn round(&self) -> (f32, usize) {
        let long = self.stretch.polish_steps();
        if self.streak == 1 {
            (POLISH_PENALTY, long)
        } else if self.streak > 1 {
            let decay = if self.stretch.is_long() { LONG_POLISH_DECAY } else { POLISH_DECAY };
            let share = decay.powi(self.streak as i32 - 1).max(LEAST_POLISH_SHARE);
            (share * POLISH_PENALTY, (LATER_POLISH_STEPS * long as f64).round() as usize)
        } else if self.is_converging {
            (CONVERGING_PENALTY, (CONVERGING_STEPS * long as f64) as usize)
        } else if self.is_opening() {
            (OPENING_PENALTY, self.stretch.steps(OPENING_STEPS))
        } else if self.gaps.is_empty() {
            (PENALTY, self.stretch.steps(FIRST_STEPS))
        } else if self.outlook < NEAR_GAP {
            (PENALTY, self.stretch.steps(NEAR_STEPS))
        } else {
            (PENALTY, self.stretch.steps(STEPS))
        }
    }

    /// Whether violated inequalities are still everywhere, so that quick and rough rounds do.
    fn is_opening(&self) -> bool {
        self.cold && !self.rows && self.gaps.len() < OPENING_ROUNDS
    }

    pub fn is_converging(&self) -> bool {
        self.is_converging
    }

    pub fn hunt(&self) -> Hunt {
        match self.is_converging {
            true => Hunt { violation: CONVERGING_VIOLATION, effort: CONVERGING_SEARCHES },
            false if self.is_opening() => Hunt { violation: VIOLATION, effort: OPENING_SEARCHES },
            false => Hunt { violation: VIOLATION, effort: 1.0 },
        }
    }

    /// Whether a proof is near enough for the barrier to pay.
    pub fn wants_barrier(&self) -> bool {
        self.has_barrier
    }

    /// What the barrier may cost, given the `room` between the goal and a cut of the subproblem.
    pub fn barrier_budget(&self, room: f64) -> f64 {
        let is_to_blame = self.parent_gap < BLAMED_GAP;
        room * if is_to_blame { TIGHT_BARRIER_BUDGET } else { BARRIER_BUDGET }
    }

    /// Notes that polishing outside the schedule has set the estimate back for a few rounds.
    pub fn disturb(&mut self) {
        self.unsettled = if self.is_converging { UNSETTLED_ROUNDS } else { 0 };
    }

    /// Decides after a round that ended, unproved, at `gap`, with this `movement` of the multipliers.
    pub fn next(&mut self, gap: f64, movement: f64) -> Next {
        let was_polishing = self.streak > 0;
        self.outlook = gap;
        if !was_polishing {
            self.record(gap, movement);
        }
        if gap < 0.0 && (was_polishing || self.is_ripe()) {
            (self.polishes, self.streak) = (self.polishes + 1, self.streak + 1);
            return if self.polishes > self.most_polishes() { Next::GiveUp } else { Next::Polish };
        }
        self.streak = 0;
        if was_polishing {
            self.disturb();
        }
        let is_hopeless = match self.is_converging {
            true => self.unsettled == 0 && self.has_stalled(gap),
            false => self.is_slow(gap),
        };
        if is_hopeless { Next::GiveUp } else { Next::Separate }
    }

    /// Whether polishing should begin: it would stay below the goal, or more rounds would not help.
    fn is_ripe(&self) -> bool {
        let has_settled = !self.is_converging
            && self.gaps.len() > 2
            && self.pace(1) < SETTLED_PACE * self.vertices;
        self.outlook < -POLISH_GAP * self.vertices || has_settled
    }

    fn record(&mut self, gap: f64, movement: f64) {
        if !self.is_converging {
            self.outlook +=
                REBOUND * movement + if self.has_barrier { 0.0 } else { BARRIER_REBOUND };
        }
        self.has_barrier |= gap < BARRIER_GAP * self.vertices;
        let is_near = gap < CONVERGING_GAP * self.vertices;
        if is_near && self.may_converge && !self.is_converging {
            self.is_converging = true;
            self.gaps.clear();
        }
        self.unsettled = self.unsettled.saturating_sub(1);
        self.gaps.push(gap);
    }

    fn most_polishes(&self) -> usize {
        let attempts = if self.is_converging { CONVERGING_ATTEMPTS } else { 1 };
        attempts * self.stretch.polishes(MAX_POLISHES).max(MAX_LONG_POLISHES)
    }

    /// The fall of the gap in each of the last `window` rounds.
    fn pace(&self, window: usize) -> f64 {
        let last = self.gaps.len() - 1;
        (self.gaps[last.saturating_sub(window)] - self.gaps[last]) / window as f64
    }

    /// Whether ordinary rounds would not close `gap` soon enough.
    fn is_slow(&self, gap: f64) -> bool {
        let rounds = self.gaps.len() - 1;
        let size = if self.rows { 0.0 } else { self.vertices };
        let patience = (size / PATIENT_VERTICES).max(1.0).powf(PATIENCE_BY_SIZE);
        let pace = self.pace(rounds.clamp(1, (2.0 * patience.sqrt()) as usize));
        let (least, horizon) = match (self.cold, self.rows) {
            (true, true) => (MIN_COLD_ROUNDS_WITH_ROWS, COLD_HORIZON),
            (true, false) => (MIN_COLD_ROUNDS, COLD_HORIZON),
            (false, _) => (MIN_ROUNDS, HORIZON),
        };
        let is_behind = gap >= 0.0 && gap + PROOF_SLACK * self.vertices > patience * horizon * pace;
        (rounds as f64 >= least as f64 * patience.sqrt() && is_behind)
            || rounds as f64 >= MAX_ROUNDS as f64 * patience
    }

    /// As `is_slow`, for converging rounds. Each gains little, so their pace is taken over many.
    fn has_stalled(&self, gap: f64) -> bool {
        let rounds = self.gaps.len() - 1;
        let horizon = if self.cold { CONVERGING_COLD_HORIZON } else { CONVERGING_HORIZON };
        let needed = gap + 2.0 * POLISH_GAP * self.vertices;
        rounds >= MIN_CONVERGING_ROUNDS
            && (needed > horizon * self.pace(rounds / 3) || rounds >= MAX_CONVERGING_ROUNDS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polishing_waits_while_the_multipliers_move() {
        let next = |movement: f64| Schedule::new(100, 2000, false, false).next(-0.3, movement);
        assert!(next(0.0) == Next::Polish && next(0.3) == Next::Separate);
    }

    #[test]
    fn a_child_of_a_near_miss_keeps_the_barrier_within_its_room() {
        let mut schedule = Schedule::new(200, 2000, false, false);
        assert!(schedule.barrier_budget(0.01) > 0.01);
        schedule.inherit(0.015);
        assert!(schedule.barrier_budget(0.01) < 0.01);
    }

    #[test]
    fn the_rounds_end_whatever_the_gap_does() {
        let gaps: [fn(f64) -> f64; 5] =
            [|_| f64::NAN, |_| -1e-9, |_| 1e-9, f64::sin, |round| -0.02 * round];
        for (gap, vertices) in gaps.into_iter().flat_map(|gap| [(gap, 100), (gap, 1000)]) {
            for movement in [0.0, 1e9, f64::NAN] {
                let mut schedule = Schedule::new(vertices, 2000, true, false);
                let mut nexts = (0..5000).map(|round| schedule.next(gap(round.into()), movement));
                assert!(nexts.any(|next| next == Next::GiveUp));
            }
        }
    }
}
