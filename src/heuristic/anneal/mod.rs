//! Population annealing in vector lanes, with recombination.
//!
//! A run cools one vector of replicas, and then takes the better pieces of each into the best. A short
//! pilot run shows whether that helps on this graph. If so, as on lattices, the budget goes to short fresh
//! runs, whose cuts are crossed with the best by annealing their [`Clusters`], and to reheats of the best
//! cut. If not, it goes to fresh runs that replace the worse replicas by copies of the better as they cool.
//! Where the weights are all of one size and there is time, those runs cool a [`crowd`] of 512 replicas.

mod clusters;
mod crowd;
mod meter;
mod population;
mod replicas;

use std::collections::VecDeque;
use std::time::Duration;

use rand::RngExt;

use super::{Found, Heuristic, Job, Moves, Parameters, recombine};
use crate::kernel::metropolis::Lane;
use crate::model::{Cut, Graph, Rng, Stop, seeded};
use crate::system::threads::on_each;
use clusters::Clusters;
use meter::{Budget, Meter};
use population::{Population, Regime};
use replicas::{Layout, Replicas};

/// Without a limit, a run makes this many sweeps, but visits at most this many edges.
const DEFAULT_SWEEPS: u64 = 10_000;
const DEFAULT_VISITS: u64 = 1 << 30;
/// Edge visits between looks at the clock and changes of temperature.
const VISITS_PER_STAGE: u64 = 1 << 18;

/// Temperatures, in units of the typical field at a vertex.
const PILOT_TEMPERATURE: f64 = 0.45;
const REHEAT_TEMPERATURES: std::ops::Range<f64> = 0.25..0.38;
const END_TEMPERATURE: f64 = 0.07;
/// The pilot run's share of the budget, and what recombination must gain in it, for each vertex and in
/// units of the typical field, for the graph to count as falling into pieces.
const PILOT_SHARE: f64 = 0.04;
const PIECEWISE: f64 = 5e-4;
/// Recombination ends once fewer than one replica in this many has added anything.
const FRUITLESS: usize = 6;
/// Resampling comes after each such share of a run. It selects no harder than
/// this for each standard deviation of the weights.
const RESAMPLE_EVERY: f64 = 0.02;
const MAX_SELECTION: f64 = 0.5;
/// With time for fewer sweeps than this, the longer run of the lanes beats the larger crowd.
const CROWD_SWEEPS: f64 = 8000.0;
/// Above this mean degree, the temperatures ask for larger losses than a crowd's noise can hold.
const CROWD_DEGREE: usize = 128;

/// Crossing needs a pilot run of this many sweeps. With less time, reheats do better.
const CROSSING_PILOT: u64 = 200;
/// A fresh run's sweeps as a share of the pilot's, and the clusters' as a multiple of that.
const FRESH_LENGTH: f64 = 0.15;
const CLUSTER_LENGTH: u64 = 4;
/// The latest fresh cuts that are crossed with the best.
const PARENTS: usize = 6;
/// A turn of crossings takes about as long as a reheat. While neither gains, one turn in this many reheats.
const CROSSINGS_PER_TURN: usize = 4;
const TURNS_PER_REHEAT: u64 = 5;
/// The clusters are annealed only if their graph has less than this share of the edges.
const SHRUNK: f64 = 0.6;

pub(super) struct Anneal;

impl Heuristic for Anneal {
    fn run(&self, task: &Job, rng: &mut Rng) -> Found {
        if task.stop.is_set() {
            return task.finish(task.starting_cut(rng), 1);
        }
        let narrow = Layout::<i16>::new(task.graph);
        let best = if narrow.faithful {
            run_threads(task, &narrow, rng)
        } else {
            drop(narrow);
            run_threads(task, &Layout::<i32>::new(task.graph), rng)
        };
        task.finish(best.cut, best.generated)
    }
}

fn run_threads<L: Lane>(task: &Job, layout: &Layout<L>, rng: &mut Rng) -> Found {
    let graph = task.graph;
    let size = (graph.vertices() + 2 * graph.edge_count()) as u64 + 1;
    let budget = match (task.parameters.steps, task.stop.remaining().filter(|_| task.fill_time)) {
        (Some(sweeps), _) => Budget::Sweeps(sweeps),
        // Leaves time to read the result out.
        (None, Some(left)) => {
            Budget::Time(left.saturating_sub(Duration::from_nanos(30 * size)).max(left / 2))
        }
        (None, None) => Budget::Sweeps(DEFAULT_SWEEPS.min(DEFAULT_VISITS / size).max(20)),
    };
    let (seed, scale) = (rng.random(), temperature_scale(graph));
    let mut results = on_each(0..task.threads.max(1), |thread| {
        let mut rng = seeded(seed, thread as u64);
        let replicas = Box::new(Replicas::new(layout, &mut rng));
        let (meter, stage) = (Meter::new(budget), (VISITS_PER_STAGE / size).max(1));
        Annealer { graph, replicas, scale, meter, stage, rng, stop: task.stop, generated: 0 }
            .search(layout, task.start)
    });
    let mut best = results.swap_remove(0);
    for mut other in results {
        if other.weight > best.weight {
            std::mem::swap(&mut best, &mut other);
        }
        best.weight += recombine(graph, &mut best.cut, &other.cut, task.stop);
        best.generated += other.generated;
    }
    best
}

/// The typical field at a vertex in a random state, which sets where the system freezes.
fn temperature_scale(graph: &Graph) -> f64 {
    let mut norms: Vec<f64> =
        (0..graph.vertices()).filter(|&v| graph.degree(v) > 0).map(|v| graph.row_norm(v)).collect();
    // The heaviest vertex may be a QUBO's sun, which says nothing about the others.
    let heaviest = (0..norms.len()).max_by(|&a, &b| norms[a].total_cmp(&norms[b]));
    heaviest.map(|heaviest| norms.swap_remove(heaviest));
    (norms.iter().map(|norm| norm * norm).sum::<f64>() / norms.len().max(1) as f64).sqrt()
}

struct Annealer<'a> {
    graph: &'a Graph,
    replicas: Box<dyn Population + 'a>,
    scale: f64,
    meter: Meter,
    /// The most sweeps at one temperature.
    stage: u64,
    rng: Rng,
    stop: &'a Stop,
    generated: u64,
}

impl<'a> Annealer<'a> {
    fn search<L: Lane>(mut self, layout: &'a Layout<L>, start: Option<&[bool]>) -> Found {
        let (mut best, gain) =
            self.cool(PILOT_TEMPERATURE, PILOT_SHARE, self.run_length() / 2, false);
        let (pilot, piecewise) =
            (self.meter.sweeps, gain as f64 / (self.scale * self.graph.vertices() as f64));
        log::trace!("recombination gains {piecewise:.1e} of the scale for each vertex");
        if let Some(start) = start {
            self.absorb(&mut best, start);
        }
        if piecewise >= PIECEWISE {
            self.improve_in_pieces(&mut best, pilot);
        }
        if self.suits_a_crowd()
            && let Some(crowd) = layout.crowd(&mut self.rng)
        {
            self.replicas = Box::new(crowd);
        }
        while self.has_budget() {
            self.run_population(&mut best);
        }
        Found { weight: self.graph.cut_weight(&best), cut: best, generated: self.generated }
    }

    fn run_length(&self) -> u64 {
        self.replicas.regime().length * self.graph.vertices() as u64 + 100
    }

    /// A budget in sweeps stays with the lanes, as a crowd's sweeps take longer.
    fn suits_a_crowd(&self) -> bool {
        let is_sparse = 2 * self.graph.edge_count() <= CROWD_DEGREE * self.graph.vertices();
        let is_timed = matches!(self.meter.budget, Budget::Time(_));
        is_sparse && is_timed && self.meter.sweeps_left() >= CROWD_SWEEPS
    }

    fn has_budget(&self) -> bool {
        self.meter.used() < 1.0 && !self.stop.is_set()
    }

    /// Spends the budget in turns of reheating or crossing: whichever gained more in its last turn.
    fn improve_in_pieces(&mut self, best: &mut Cut, pilot: u64) {
        let (mut parents, mut turn) = (VecDeque::new(), 0);
        let (mut by_reheating, mut by_crossing) = (i64::MAX, i64::MAX);
        while self.has_budget() {
            let before = self.graph.cut_weight(best);
            let is_due = by_reheating == by_crossing && turn % TURNS_PER_REHEAT == 0;
            if pilot < CROSSING_PILOT || by_reheating > by_crossing || is_due {
                self.reheat(best, pilot);
                by_reheating = self.graph.cut_weight(best) - before;
            } else {
                for _ in 0..CROSSINGS_PER_TURN {
                    self.cross(best, &mut parents, (FRESH_LENGTH * pilot as f64) as u64);
                }
                by_crossing = self.graph.cut_weight(best) - before;
            }
            turn += 1;
        }
    }

    /// A fresh run with resampling.
    fn run_population(&mut self, best: &mut Cut) {
        let (used, length) = (self.meter.used(), self.run_length());
        // With room for only a couple of runs, one long one is better.
        let is_last = self.meter.sweeps_left() < 2.5 * length as f64;
        let sweeps = if is_last { u64::MAX } else { length };
        self.replicas.randomise(&mut self.rng);
        let (cut, _) = self.cool(self.replicas.regime().start, 1.0 - used, sweeps, true);
        self.absorb(best, &cut);
        self.recombine_replicas(best);
    }

    fn reheat(&mut self, best: &mut Cut, sweeps: u64) {
        self.replicas.fill(best);
        let temperature = self.rng.random_range(REHEAT_TEMPERATURES);
        let (cut, _) = self.cool(temperature, 1.0 - self.meter.used(), sweeps, false);
        self.absorb(best, &cut);
        self.recombine_replicas(best);
    }

    /// Adds a fresh cut to `parents`, and anneals the clusters that they have in common with `best`.
    fn cross(&mut self, best: &mut Cut, parents: &mut VecDeque<Cut>, sweeps: u64) {
        if !self.has_budget() {
            return;
        }
        self.replicas.randomise(&mut self.rng);
        let (fresh, _) = self.cool(PILOT_TEMPERATURE, 1.0 - self.meter.used(), sweeps, false);
        self.absorb(best, &fresh);
        parents.truncate(PARENTS - 1);
        parents.push_front(fresh);
        if self.stop.is_set() {
            return;
        }
        let clusters = Clusters::new(self.graph, best, parents.iter());
        let share = clusters.graph.edge_count() as f64 / self.graph.edge_count() as f64;
        if 0.0 < share && share < SHRUNK {
            let steps = CLUSTER_LENGTH * sweeps;
            let parameters = Parameters { steps: Some(steps), ..Parameters::default() };
            let unmoved = vec![false; clusters.graph.vertices()];
            let job =
                Job { start: Some(&unmoved), ..Job::new(&clusters.graph, &parameters, self.stop) };
            clusters.apply(&Anneal.run(&job, &mut self.rng).cut, best);
            self.meter.sweeps += (share * steps as f64) as u64;
        }
    }

    /// Recombines two cuts into `best`, from the better one.
    fn absorb(&self, best: &mut Cut, other: &[bool]) {
        let worse = if self.graph.cut_weight(other) > self.graph.cut_weight(best) {
            std::mem::replace(best, other.to_vec())
        } else {
            other.to_vec()
        };
        recombine(self.graph, best, &worse, self.stop);
    }

    /// Cools from `hot` (in units of the scale) within `share` of the budget and `sweeps` sweeps,
    /// and recombines the replicas into one cut. Also tells what that gained.
    fn cool(&mut self, hot: f64, share: f64, sweeps: u64, select: bool) -> (Cut, i64) {
        let (used, before, cold) = (self.meter.used(), self.meter.sweeps, END_TEMPERATURE);
        let (mut resampled, mut last_beta) = (0.0, 1.0 / (hot * self.scale));
        let Regime { cost, head, selection, .. } = self.replicas.regime();
        let mut stage = 1;
        loop {
            let progress = ((self.meter.used() - used) / share)
                .max((self.meter.sweeps - before) as f64 / sweeps.max(1) as f64);
            if progress.is_nan() || progress >= 1.0 || self.stop.is_set() {
                break;
            }
            // Any hot head, a linear fall, and then a steep tail that settles weights far below the scale.
            let body = head * (1.0 - progress).powi(10) + hot + (cold - hot) * progress;
            let tail = ((progress - 0.96) / 0.04).max(0.0);
            let temperature = self.scale * body * 1e-3f64.powf(tail * tail);
            self.replicas.sweep(temperature, stage, &mut self.rng);
            self.meter.sweeps += stage * cost;
            let made = (self.meter.sweeps - before) / cost;
            stage = self.stage.min((made as f64 / (200.0 * progress + 1.0)) as u64).max(1);
            if select && tail == 0.0 && progress > resampled + RESAMPLE_EVERY && made > 50 {
                self.resample(selection * (1.0 / temperature - last_beta));
                (resampled, last_beta) = (progress, 1.0 / temperature);
            }
        }
        self.replicas.sweep(0.0, 3, &mut self.rng);
        self.meter.sweeps += 3;
        self.generated += self.replicas.count() as u64;
        let weights = self.replicas.weights();
        let best = (0..self.replicas.count())
            .max_by(|&a, &b| weights[a].total_cmp(&weights[b]))
            .unwrap_or(0);
        let mut moves = Moves::new(self.graph, self.replicas.cut(best));
        moves.climb(self.stop);
        let gain = self.recombine_replicas(&mut moves.cut);
        (moves.cut, gain)
    }

    /// Systematic resampling with weights exp(Δβ · cut), as in population annealing.
    fn resample(&mut self, beta_step: f64) {
        let weights = self.replicas.weights();
        let count = weights.len() as f64;
        let most = weights.iter().copied().fold(f64::MIN, f64::max);
        let mean = weights.iter().sum::<f64>() / count;
        let spread = (weights.iter().map(|w| (w - mean).powi(2)).sum::<f64>() / count).sqrt();
        let pressure = beta_step.min(MAX_SELECTION / spread.max(1e-9));
        let odds: Vec<f64> =
            weights.iter().map(|weight| (pressure * (weight - most)).exp()).collect();
        let unit = odds.iter().sum::<f64>() / count;
        let mut carried: f64 = self.rng.random();
        let (mut sources, mut vacant) = (Vec::new(), Vec::new());
        for (replica, odds) in odds.iter().enumerate() {
            carried += odds / unit;
            match carried as usize {
                0 => vacant.push(replica),
                copies => sources.extend(std::iter::repeat_n(replica, copies - 1)),
            }
            carried = carried.fract();
        }
        self.replicas.copy(&sources.into_iter().zip(vacant).collect::<Vec<_>>());
    }

    /// Takes the better pieces of each replica into `cut`, and returns the gain.
    fn recombine_replicas(&mut self, cut: &mut Cut) -> i64 {
        let (mut total, mut fruitful) = (0, 0);
        let (graph, stop) = (self.graph, self.stop);
        for replica in (0..self.replicas.count()).take_while(|_| !stop.is_set()) {
            let gain = recombine(graph, cut, &self.replicas.cut(replica), stop);
            (total, fruitful) = (total + gain, fruitful + usize::from(gain > 0));
            // A recombination costs about as much as this many sweeps.
            self.meter.sweeps += 10;
            if replica + 1 >= FRUITLESS * (fruitful + 1) {
                break;
            }
        }
        total
    }
}
