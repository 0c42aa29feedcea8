//! Local search and annealing on an objective with products, in the problem's own variables.
//!
//! In the quadratic form, one such flip takes many others with it, behind penalties that no local search crosses.

use rand::RngExt;

use crate::model::{Constraint, Kind, Problem, Rng, Sense, Stop, Variables};

/// A flip must gain this share of the largest coefficient, so that rounding cannot make flips cycle.
const LEAST_GAIN: f64 = 1e-9;
/// Temperatures, as shares of the mean loss of a flip at a local optimum.
const HOT: f64 = 0.4;
const COLD: f64 = 0.04;
/// The sweeps of the first run. Each further run is twice as long, until this many in a row have found nothing.
const FIRST_SWEEPS: usize = 30;
const IDLE_RUNS: usize = 4;

/// A term or a product, to be maximised.
struct Monomial {
    variables: Variables,
    coefficient: f64,
    /// How many of its variables are not 1.
    low_factors: usize,
}

impl Monomial {
    /// What it gains by a flip of one of its variables.
    #[inline]
    fn gain(&self, is_one: bool, kind: Kind) -> f64 {
        match (kind, self.low_factors, is_one) {
            (Kind::Ising, low, _) if low % 2 == 1 => 2.0 * self.coefficient,
            (Kind::Ising, ..) => -2.0 * self.coefficient,
            (_, 0, true) => -self.coefficient,
            (_, 1, false) => self.coefficient,
            _ => 0.0,
        }
    }
}

/// An assignment of a QUBO or an Ising problem, with the gain of each flip. The variables in a row stay as they are.
pub(crate) struct Flips {
    kind: Kind,
    monomials: Vec<Monomial>,
    /// The monomials of each variable that may flip.
    memberships: Vec<Vec<u32>>,
    pub states: Vec<i8>,
    gains: Vec<f64>,
    /// What the flips have gained in all, and roughly their nanoseconds.
    gained: f64,
    work: f64,
    least_gain: f64,
}

impl Flips {
    pub fn new(problem: &Problem, states: Vec<i8>) -> Self {
        let sign = if problem.sense == Sense::Maximize { 1.0 } else { -1.0 };
        let (mut monomials, mut memberships) = (Vec::new(), vec![Vec::new(); states.len()]);
        let (mut gains, mut largest) = (vec![0.0; states.len()], 0f64);
        for product in problem.all_products() {
            let monomial = Monomial {
                variables: product.variables.clone(),
                coefficient: sign * product.coefficient.approximate(),
                low_factors: product.variables.iter().filter(|&&v| states[v as usize] != 1).count(),
            };
            for v in monomial.variables.iter().map(|&v| v as usize) {
                memberships[v].push(monomials.len() as u32);
                gains[v] += monomial.gain(states[v] == 1, problem.kind);
            }
            largest = largest.max(monomial.coefficient.abs());
            monomials.push(monomial);
        }
        for variable in problem.constraints.iter().flat_map(Constraint::variables) {
            memberships[variable as usize].clear();
        }
        let least_gain = LEAST_GAIN * largest;
        Self {
            kind: problem.kind,
            monomials,
            memberships,
            states,
            gains,
            gained: 0.0,
            work: 0.0,
            least_gain,
        }
    }

    fn movable(&self) -> Vec<usize> {
        (0..self.states.len()).filter(|&v| !self.memberships[v].is_empty()).collect()
    }

    fn flip(&mut self, v: usize) {
        let (kind, was_one) = (self.kind, self.states[v] == 1);
        for &index in &self.memberships[v] {
            let monomial = &mut self.monomials[index as usize];
            let before = [false, true].map(|is_one| monomial.gain(is_one, kind));
            monomial.low_factors =
                if was_one { monomial.low_factors + 1 } else { monomial.low_factors - 1 };
            let changes = [false, true]
                .map(|is_one| monomial.gain(is_one, kind) - before[usize::from(is_one)]);
            self.work += 5.0;
            if changes != [0.0; 2] {
                for u in monomial.variables.iter().map(|&u| u as usize).filter(|&u| u != v) {
                    self.gains[u] += changes[usize::from(self.states[u] == 1)];
                }
                self.work += monomial.variables.len() as f64;
            }
        }
        self.gained += self.gains[v];
        self.gains[v] = -self.gains[v];
        self.states[v] = if was_one { kind.domain().low_state() } else { 1 };
    }

    /// Flips single variables for as long as that gains.
    pub fn descend(&mut self, stop: &Stop) {
        let movable = self.movable();
        loop {
            let before = self.gained;
            for &v in &movable {
                if self.gains[v] > self.least_gain {
                    self.flip(v);
                }
            }
            if self.gained == before || stop.is_set() {
                return;
            }
        }
    }

    /// Ever longer runs of annealing from a local optimum, for at most about `work` nanoseconds. Returns the best states.
    pub fn anneal(mut self, work: f64, rng: &mut Rng, stop: &Stop) -> Vec<i8> {
        let movable = self.movable();
        let scale =
            movable.iter().map(|&v| self.gains[v].abs()).sum::<f64>() / movable.len() as f64;
        let (mut best, mut sweeps, mut idle) =
            ((self.gained, self.states.clone()), FIRST_SWEEPS, 0);
        while idle < IDLE_RUNS && scale > 0.0 && self.work < work && !stop.is_set() {
            idle += 1;
            for sweep in 0..sweeps {
                if self.work > work || (sweep % 16 == 0 && stop.is_set()) {
                    break;
                }
                self.sweep(
                    &movable,
                    scale * HOT * (COLD / HOT).powf(sweep as f64 / sweeps as f64),
                    rng,
                );
                if self.gained > best.0 + self.least_gain {
                    self.descend(stop);
                    (best, idle) = ((self.gained, self.states.clone()), 0);
                }
            }
            sweeps *= 2;
        }
        best.1
    }

    fn sweep(&mut self, movable: &[usize], temperature: f64, rng: &mut Rng) {
        for &v in movable {
            let loss = -self.gains[v];
            if loss <= 0.0
                || (loss < 12.0 * temperature && rng.random::<f64>() < (-loss / temperature).exp())
            {
                self.flip(v);
            }
        }
        self.work += 8.0 * movable.len() as f64;
    }
}
