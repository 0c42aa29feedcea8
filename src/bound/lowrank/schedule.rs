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
    /// Whether a large subproblem is so near its goal that the rounds have turned long and gentle.
    is_converging: bool,
    /// Rounds that do not show the pace, because polishing has just moved the estimate.
    unsettled: usize,
    /// Polishing rounds in all, and since the last ordinary round.
    polishes: usize,
    streak: usize,
}

impl Schedule {
    pub fn new(vertices: usize, cold: bool, rows: bool) -> Self {
        Self {
            stretch: Stretch::new(vertices, rows),
            vertices: vertices as f64,
            cold,
            rows,
            gaps: Vec::new(),
            is_converging: false,
            unsettled: 0,
            polishes: 0,
            streak: 0,
        }
    }

    /// The penalty and the number of steps for the coming round.
    pub fn round(&self) -> (f32, usize) {
        let long = self.stretch.polish_steps();
        if self.streak > 0 {
            let decay = if self.stretch.is_long() { POLISH_DECAY } else { 1.0 };
            (decay.powi(self.streak as i32 - 1).max(LEAST_POLISH_SHARE) * POLISH_PENALTY, long)
        } else if self.is_converging {
            (CONVERGING_PENALTY, (CONVERGING_STEPS * long as f64) as usize)
        } else if self.gaps.is_empty() {
            (PENALTY, self.stretch.steps(FIRST_STEPS))
        } else {
            (PENALTY, self.stretch.steps(STEPS))
        }
    }

    pub fn is_converging(&self) -> bool {
        self.is_converging
    }

    pub fn hunt(&self) -> Hunt {
        match self.is_converging {
            true => Hunt { violation: CONVERGING_VIOLATION, effort: CONVERGING_SEARCHES },
            false => Hunt { violation: VIOLATION, effort: 1.0 },
        }
    }

    /// Whether a proof is near enough for the barrier to pay.
    pub fn wants_barrier(&self) -> bool {
        self.gaps.last().is_some_and(|&gap| gap < BARRIER_GAP * self.vertices)
    }

    /// Notes that polishing outside the schedule has set the estimate back for a few rounds.
    pub fn disturb(&mut self) {
        self.unsettled = if self.is_converging { UNSETTLED_ROUNDS } else { 0 };
    }

    /// Decides after a round that ended, unproved, at `gap`.
    pub fn next(&mut self, gap: f64) -> Next {
        let was_polishing = self.streak > 0;
        let threshold = if !was_polishing && self.stretch.is_long() {
            -POLISH_GAP * self.vertices
        } else {
            0.0
        };
        if !was_polishing {
            self.record(gap);
        }
        if gap < threshold {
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

    fn record(&mut self, gap: f64) {
        let is_near = self.vertices > CONVERGING_VERTICES && gap < CONVERGING_GAP * self.vertices;
        if is_near && !self.rows && !self.is_converging {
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
        let is_behind = gap + PROOF_SLACK * self.vertices > patience * horizon * pace;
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
