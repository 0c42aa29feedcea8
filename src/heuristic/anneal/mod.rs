//! Population annealing in vector lanes, with recombination.
//!
//! A run cools one vector of replicas, and then takes the better pieces of each into the best. A short
//! pilot run shows whether that helps on this graph. If so, as on lattices, the budget goes to reheats
//! of the best cut, where each piece that comes out better in any lane is kept. If not, it goes to
//! fresh runs that replace the worse replicas by copies of the better as they cool.

mod replicas;

use std::time::{Duration, Instant};

use rand::RngExt;

use super::{Found, Heuristic, Job, Moves, can_recombine, recombine};
use crate::kernel::metropolis::Lane;
use crate::model::{Cut, Graph, Rng, Stop, seeded};
use replicas::{Layout, Replicas};

/// Without a limit, a run makes this many sweeps, but visits at most this many edges.
const DEFAULT_SWEEPS: u64 = 10_000;
const DEFAULT_VISITS: u64 = 1 << 30;
/// Edge visits between looks at the clock and changes of temperature.
const VISITS_PER_STAGE: u64 = 1 << 18;

/// Temperatures, in units of the typical field at a vertex.
const PILOT_TEMPERATURE: f64 = 0.45;
const START_TEMPERATURE: f64 = 0.3;
const REHEAT_TEMPERATURES: std::ops::Range<f64> = 0.25..0.38;
const END_TEMPERATURE: f64 = 0.07;
/// The pilot run's share of the budget, and what recombination must gain in it, for each vertex and in
/// units of the typical field, for the graph to count as falling into pieces.
const PILOT_SHARE: f64 = 0.04;
const PIECEWISE: f64 = 5e-4;
/// Recombination ends once fewer than one replica in this many has added anything.
const FRUITLESS: usize = 6;
/// Sweeps for each vertex in one run. Past this, more runs do better than a longer one.
const RUN_LENGTH: u64 = 10;
/// Resampling comes after each such share of a run. It selects this many times harder than
/// equilibrium would, but no harder than the last figure for each standard deviation of the weights.
const RESAMPLE_EVERY: f64 = 0.02;
const SELECTION: f64 = 3.0;
const MAX_SELECTION: f64 = 0.5;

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

/// An amount of work, in time or in sweeps.
#[derive(Clone, Copy)]
enum Budget {
    Time(Duration),
    Sweeps(u64),
}

/// Measures how much of a budget has been used.
struct Meter {
    budget: Budget,
    started: Instant,
    sweeps: u64,
}

impl Meter {
    fn new(budget: Budget) -> Self {
        Self { budget, started: Instant::now(), sweeps: 0 }
    }

    fn used(&self) -> f64 {
        match self.budget {
            Budget::Time(limit) => {
                self.started.elapsed().as_secs_f64() / limit.as_secs_f64().max(1e-9)
            }
            Budget::Sweeps(limit) => self.sweeps as f64 / limit.max(1) as f64,
        }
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
    let mut results = task.on_threads(task.threads, |thread| {
        let mut rng = seeded(seed, thread as u64);
        let replicas = Replicas::new(layout, &mut rng);
        let (meter, stage) = (Meter::new(budget), (VISITS_PER_STAGE / size).max(1));
        Annealer { graph, replicas, scale, meter, stage, rng, stop: task.stop, generated: 0 }
            .search(task.start)
    });
    let mut best = results.swap_remove(0);
    for mut other in results {
        if other.weight > best.weight {
            std::mem::swap(&mut best, &mut other);
        }
        if can_recombine(graph, task.stop) {
            best.weight += recombine(graph, &mut best.cut, &other.cut);
        }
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

struct Annealer<'a, L> {
    graph: &'a Graph,
    replicas: Replicas<'a, L>,
    scale: f64,
    meter: Meter,
    /// The most sweeps at one temperature.
    stage: u64,
    rng: Rng,
    stop: &'a Stop,
    generated: u64,
}

impl<L: Lane> Annealer<'_, L> {
    fn search(mut self, start: Option<&[bool]>) -> Found {
        let length = RUN_LENGTH * self.graph.vertices() as u64 + 100;
        let (mut best, gain) = self.cool(PILOT_TEMPERATURE, PILOT_SHARE, length / 2, false);
        let (pilot, piecewise) =
            (self.meter.sweeps, gain as f64 / (self.scale * self.graph.vertices() as f64));
        log::trace!("recombination gains {piecewise:.1e} of the scale for each vertex");
        start.into_iter().for_each(|start| self.absorb(&mut best, start));
        while self.meter.used() < 1.0 && !self.stop.is_set() {
            let used = self.meter.used();
            let (cut, _) = if piecewise >= PIECEWISE {
                self.replicas.fill(&best);
                let temperature = self.rng.random_range(REHEAT_TEMPERATURES);
                self.cool(temperature, 1.0 - used, pilot, false)
            } else {
                self.replicas.randomise(&mut self.rng);
                // With room for only a couple of runs, one long one is better.
                let last = self.meter.sweeps as f64 * (1.0 - used) < 2.5 * length as f64 * used;
                self.cool(START_TEMPERATURE, 1.0 - used, if last { u64::MAX } else { length }, true)
            };
            self.absorb(&mut best, &cut);
            self.recombine_replicas(&mut best);
        }
        Found { weight: self.graph.cut_weight(&best), cut: best, generated: self.generated }
    }

    /// Recombines two cuts into `best`, from the better one.
    fn absorb(&self, best: &mut Cut, other: &[bool]) {
        let worse = if self.graph.cut_weight(other) > self.graph.cut_weight(best) {
            std::mem::replace(best, other.to_vec())
        } else {
            other.to_vec()
        };
        if can_recombine(self.graph, self.stop) {
            recombine(self.graph, best, &worse);
        }
    }

    /// Cools from `hot` (in units of the scale) within `share` of the budget and `sweeps` sweeps,
    /// and recombines the replicas into one cut. Also tells what that gained.
    fn cool(&mut self, hot: f64, share: f64, sweeps: u64, select: bool) -> (Cut, i64) {
        let (used, before, cold) = (self.meter.used(), self.meter.sweeps, END_TEMPERATURE);
        let (mut resampled, mut last_beta) = (0.0, 1.0 / (hot * self.scale));
        let mut stage = 1;
        loop {
            let progress = ((self.meter.used() - used) / share)
                .max((self.meter.sweeps - before) as f64 / sweeps.max(1) as f64);
            if progress.is_nan() || progress >= 1.0 || self.stop.is_set() {
                break;
            }
            // Linear, and then a steep tail that settles weights far below the scale.
            let tail = ((progress - 0.96) / 0.04).max(0.0);
            let temperature =
                self.scale * (hot + (cold - hot) * progress) * 1e-3f64.powf(tail * tail);
            self.replicas.sweep(temperature, stage, &mut self.rng);
            self.meter.sweeps += stage;
            stage = self
                .stage
                .min(((self.meter.sweeps - before) as f64 / (200.0 * progress + 1.0)) as u64)
                .max(1);
            if select
                && tail == 0.0
                && progress > resampled + RESAMPLE_EVERY
                && self.meter.sweeps - before > 50
            {
                self.resample(SELECTION * (1.0 / temperature - last_beta));
                (resampled, last_beta) = (progress, 1.0 / temperature);
            }
        }
        self.replicas.sweep(0.0, 3, &mut self.rng);
        self.meter.sweeps += 3;
        self.generated += L::LANES as u64;
        let weights = self.replicas.weights();
        let best = (0..L::LANES).max_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
        let mut moves = Moves::new(self.graph, self.replicas.cut(best));
        moves.climb(self.stop);
        let gain = self.recombine_replicas(&mut moves.cut);
        (moves.cut, gain)
    }

    /// Systematic resampling with weights exp(Δβ · cut), as in population annealing.
    fn resample(&mut self, beta_step: f64) {
        let weights = self.replicas.weights();
        let most = weights.iter().copied().fold(f64::MIN, f64::max);
        let mean = weights.iter().sum::<f64>() / L::LANES as f64;
        let spread =
            (weights.iter().map(|w| (w - mean).powi(2)).sum::<f64>() / L::LANES as f64).sqrt();
        let pressure = beta_step.min(MAX_SELECTION / spread.max(1e-9));
        let odds: Vec<f64> =
            weights.iter().map(|weight| (pressure * (weight - most)).exp()).collect();
        let unit = odds.iter().sum::<f64>() / L::LANES as f64;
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
        for replica in (0..L::LANES).take_while(|_| !stop.is_set() && can_recombine(graph, stop)) {
            let gain = recombine(self.graph, cut, &self.replicas.cut(replica));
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
