//! What annealing asks of its replicas, however they are stored.

use rand::RngExt;
use rand_distr::Exp1;

use crate::kernel::metropolis::WINDOW;
use crate::model::{Cut, Rng};

/// How runs with resampling treat a population. Work is in sweeps of one vector of lanes, and
/// temperatures are in units of the typical field at a vertex.
pub(super) struct Regime {
    /// The work of a sweep.
    pub cost: u64,
    /// The work of a run, for each vertex. Past this, more runs do better than a longer one.
    pub length: u64,
    /// Where the linear fall of the temperature starts.
    pub start: f64,
    /// What is added to that at first, and soon fades. Vertices of high degree settle meanwhile.
    pub head: f64,
    /// How many times harder than equilibrium resampling selects.
    pub selection: f64,
}

pub(super) trait Population {
    fn count(&self) -> usize;
    fn regime(&self) -> Regime;
    fn randomise(&mut self, rng: &mut Rng);
    /// Sweeps at a temperature in units of weight: a loss d is accepted with probability exp(−d / T).
    fn sweep(&mut self, temperature: f64, count: u64, rng: &mut Rng);
    /// Each replica's weight, but for a constant, and as far as rounding allows.
    fn weights(&self) -> Vec<f64>;
    /// Overwrites replicas by others, as (from, to).
    fn copy(&mut self, copies: &[(usize, usize)]);
    fn cut(&self, replica: usize) -> Cut;
    /// Makes every replica `cut`.
    fn fill(&mut self, cut: &[bool]);
}

/// A stock of exponential variates, from which each stage takes a window.
pub(super) struct Variates {
    stock: Vec<f32>,
    length: usize,
}

impl Variates {
    /// For windows of `length`, which is at least `WINDOW`.
    pub fn new(length: usize, rng: &mut Rng) -> Self {
        Self { stock: (0..WINDOW + length).map(|_| rng.sample(Exp1)).collect(), length }
    }

    pub fn draw(&mut self, rng: &mut Rng) -> &[f32] {
        // Fresh variates keep the far tail of the distribution from being the same throughout.
        (0..32).for_each(|_| self.stock[rng.random_range(0..2 * WINDOW)] = rng.sample(Exp1));
        &self.stock[rng.random_range(0..WINDOW)..][..self.length]
    }
}
