//! Huge penalties beside small costs, which no floating-point bound can see at once.
//!
//! If the objective is P·a + c with whole coefficients in a, then for any 0 ≤ p ≤ P
//!
//! ```text
//! P·a + c = (P − p)·a + (p·a + c)
//! ```
//!
//! so bounds on two well-scaled problems add up to a bound on the whole. It is tight as soon as p is
//! large enough for an optimum of p·a + c to be an optimum of a too, so p starts small and grows.

use std::sync::Mutex;

use bigdecimal::Signed;

use crate::model::{Bqp, Decimal, Error, Shift, StopReason, Term, Value};
use crate::search::lock;
use crate::solve::Progress;
use crate::solve::plan::Plan;
use crate::solve::single::{self, Environment, Findings, Task};
use crate::solve::store::Files;

/// P must exceed the costs at a variable by this factor; the solver copes with less by itself.
const SEPARATION: f64 = 200.0;
/// The largest coefficient of a, and the most parts that P may divide its smallest into.
const MAX_MULTIPLE: f64 = 1e5;
const MAX_DIVISOR: u32 = 12;
const MAX_TERMS: usize = 1_000_000;
const GROWTH: f64 = 3.0;
/// The share of the time left that one solve may take, when no proof is asked for.
const SHARE: f64 = 0.5;

pub(in crate::solve) struct Layers {
    penalty: Decimal,
    /// Each term's coefficient in a.
    multiples: Vec<i64>,
    /// The typical norm of the costs at a variable.
    costs: f64,
}

impl Layers {
    /// The layers of the task's problem, if it has them and may be split.
    pub fn for_task(task: Task) -> Option<Self> {
        let Task { plan, bqp, .. } = task;
        // Layers are several searches, which one file, gap or target cannot span.
        let is_single = plan.keeps_files() || plan.gap.is_some() || plan.target.is_some();
        let is_exact = !bqp.may_have_lost_digits() && *task.shift == Shift::default();
        if plan.question.is_one() && plan.settings.presolves && !is_single && is_exact {
            Self::find(bqp)
        } else {
            None
        }
    }

    /// Looks for a P of which all large coefficients are nearly multiples.
    pub fn find(problem: Bqp) -> Option<Self> {
        let terms = problem.terms;
        if terms.len() > MAX_TERMS || !problem.constraints.is_empty() {
            return None;
        }
        let sizes: Vec<f64> = terms.iter().map(|term| term.coefficient.approximate()).collect();
        let largest = sizes.iter().fold(0.0, |largest, size| size.abs().max(largest));
        let smallest = sizes
            .iter()
            .map(|size| size.abs())
            .filter(|&size| size * MAX_MULTIPLE > largest)
            .reduce(f64::min)?;
        let fits = |unit: &f64| {
            sizes
                .iter()
                .all(|size| (size - (size / unit).round() * unit).abs() * SEPARATION < *unit)
        };
        let unit = (1..=MAX_DIVISOR).map(|parts| smallest / f64::from(parts)).find(fits)?;
        let multiples: Vec<i64> = sizes.iter().map(|size| (size / unit).round() as i64).collect();

        let pairs =
            || sizes.iter().zip(&multiples).map(|(size, &multiple)| (size, multiple as f64));
        let mut ratios: Vec<f64> =
            pairs().filter(|pair| pair.1 != 0.0).map(|(size, multiple)| size / multiple).collect();
        let middle = ratios.len() / 2;
        let penalty = *ratios.select_nth_unstable_by(middle, f64::total_cmp).1;
        let squares: f64 =
            pairs().map(|(size, multiple)| (size / penalty - multiple).powi(2)).sum();
        let relative = (2.0 * squares / problem.variables as f64).sqrt();
        // Below this, the "costs" of large terms are only the floats' own rounding.
        let real = relative > 1e-14 * largest / penalty
            || pairs().any(|(&size, multiple)| multiple == 0.0 && size != 0.0);
        let layers =
            Self { penalty: penalty.try_into().ok()?, multiples, costs: relative * penalty };
        (real && relative > 0.0 && relative * SEPARATION < 1.0).then_some(layers)
    }

    /// The terms of p·a + c for a p near `kept`, and P − p. If that p is not below P, or a coefficient could not
    /// be held exactly, they are the problem's own terms.
    fn softened(&self, problem: Bqp, kept: f64) -> (Vec<Term>, Value) {
        let lowered = || {
            let reduction = Value::from(self.penalty).0 - Value::from(Decimal::printed(kept, 2)?).0;
            let term = |(term, &multiple): (&Term, &i64)| {
                let exact = Value(Value::from(term.coefficient).0 - &reduction * multiple);
                let coefficient: Decimal = exact.to_string().parse().ok()?;
                (Value::from(coefficient) == exact).then_some(Term { coefficient, ..*term })
            };
            let terms =
                problem.terms.iter().zip(&self.multiples).map(term).collect::<Option<_>>()?;
            // A negative multiple of a's bound would be no bound.
            reduction.is_positive().then_some((terms, Value(reduction)))
        };
        lowered().unwrap_or_else(|| (problem.terms.to_vec(), Value::default()))
    }

    /// Solves the task by searches of well-scaled problems.
    pub fn search(&self, task: Task, environment: Environment) -> Result<Findings, Error> {
        let (problem, sense) = (task.bqp, task.bqp.sense);
        let mut searcher = Searcher { task, plan: task.plan.clone(), environment, nodes: 0 };
        let whole =
            |(term, &multiple): (&Term, &i64)| Term { coefficient: multiple.into(), ..*term };
        let terms: Vec<Term> = problem.terms.iter().zip(&self.multiples).map(whole).collect();
        let heavy = Bqp { terms: &terms, offset: Decimal::default(), ..problem };
        let of_heavy = searcher.search(heavy)?;

        let (mut best, mut bound) = (of_heavy.best.clone(), task.known_bound.cloned());
        let (mut kept, mut tolerance) = (self.costs, Value::default());
        loop {
            let (terms, reduction) = self.softened(problem, kept);
            log::debug!("penalties of {} are lowered by {reduction}", self.penalty);
            let layer = searcher.search(Bqp { terms: &terms, ..problem })?;
            let sacrifices_penalties =
                sense.prefers(&heavy.value_at(&of_heavy.best), &heavy.value_at(&layer.best));
            // Once p reaches P the layer is the problem itself, so finished searches cannot go on for ever.
            if layer.is_proved || sacrifices_penalties {
                kept *= GROWTH;
            }
            if !sense.prefers(&problem.value_at(&best), &problem.value_at(&layer.best)) {
                best = layer.best;
            }
            let sum = Value(layer.bound.0 + reduction.0 * &of_heavy.bound.0);
            let tightest = bound.into_iter().fold(sum, |a, b| sense.tighter(a, b));
            tolerance = tolerance.max(layer.tolerance);
            let value = problem.value_at(&best);

            let is_proved = (&tightest.0 - &value.0).abs() <= tolerance.0;
            let is_out_of_nodes =
                [layer.stopped_by, of_heavy.stopped_by].contains(&Some(StopReason::Nodes));
            let stopped_by =
                environment.stop.reason().or(is_out_of_nodes.then_some(StopReason::Nodes));
            let nodes = searcher.nodes;
            if is_proved || stopped_by.is_some() {
                let (best, bound) = (Some(best.into()), Some(tightest));
                return Ok(Findings {
                    best,
                    bound,
                    tolerance,
                    is_proved,
                    nodes,
                    stopped_by,
                    ..Findings::default()
                });
            }
            *lock(environment.latest) = Some(Progress {
                has_value: true,
                gap: value.gap_to(&tightest),
                value,
                bound: tightest.clone(),
                nodes,
                closed: 0.0,
                seconds: 0.0,
                seconds_left: None,
            });
            bound = Some(tightest);
        }
    }
}

/// Runs the searches of one task within its limits.
struct Searcher<'a> {
    task: Task<'a>,
    plan: Plan,
    environment: Environment<'a>,
    nodes: u64,
}

/// The findings on a problem without rows, which always has an assignment and a bound.
struct Layer {
    best: Vec<i8>,
    bound: Value,
    tolerance: Value,
    is_proved: bool,
    stopped_by: Option<StopReason>,
}

impl Searcher<'_> {
    fn search(&mut self, bqp: Bqp) -> Result<Layer, Error> {
        let whole = self.environment.stop;
        let stop = &if self.plan.proves { whole.clone() } else { whole.share(SHARE) };
        let task = Task { bqp, known_bound: None, plan: &self.plan, ..self.task };
        let unwatched = Environment { stop, latest: &Mutex::new(None), ..self.environment };
        let found = single::search(task, Files::none(), unwatched)?;
        self.plan.spend_nodes(found.nodes);
        self.nodes += found.nodes;
        let (best, bound) = found.best.zip(found.bound).expect("every cut is allowed");
        let Findings { tolerance, is_proved, .. } = found;
        Ok(Layer {
            best: best.into_binary(),
            bound,
            tolerance,
            is_proved,
            stopped_by: found.stopped_by.filter(|_| !is_proved),
        })
    }
}
