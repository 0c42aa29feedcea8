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

use crate::model::{Decimal, Error, Problem, Stop, StopReason, Term, Value};
use crate::search::lock;
use crate::solve::{Options, Outcome, Progress, Status};

/// P must exceed the costs at a variable by this factor; the solver copes with less by itself.
const SEPARATION: f64 = 200.0;
/// The largest coefficient of a, and the most parts that P may divide its smallest into.
const MAX_MULTIPLE: f64 = 1e5;
const MAX_DIVISOR: u32 = 12;
const MAX_TERMS: usize = 1_000_000;
const GROWTH: f64 = 3.0;
/// The share of the time left that one solve may take, when no proof is asked for.
const SHARE: f64 = 0.5;

pub struct Layers {
    penalty: Decimal,
    /// Each term's coefficient in a.
    multiples: Vec<i64>,
    /// The typical norm of the costs at a variable.
    costs: f64,
}

impl Layers {
    /// Looks for a P of which all large coefficients are nearly multiples.
    pub fn find(problem: &Problem) -> Option<Self> {
        let terms = (problem.terms.len() <= MAX_TERMS).then_some(&problem.terms)?;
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
        let relative = (2.0 * squares / problem.variables() as f64).sqrt();
        // Below this, the "costs" of large terms are only the floats' own rounding.
        let real = relative > 1e-14 * largest / penalty
            || pairs().any(|(&size, multiple)| multiple == 0.0 && size != 0.0);
        let layers =
            Self { penalty: penalty.try_into().ok()?, multiples, costs: relative * penalty };
        (real && relative > 0.0 && relative * SEPARATION < 1.0).then_some(layers)
    }

    /// The size of the costs over all variables.
    pub fn total_costs(&self, problem: &Problem) -> f64 {
        self.costs * problem.variables() as f64
    }

    /// The problem with `reduction` · a taken off; `None` if a coefficient could not be held exactly.
    fn softened(&self, problem: &Problem, reduction: &Value) -> Option<Problem> {
        let term = |(term, &multiple): (&Term, &i64)| {
            let exact = Value(Value::from(term.coefficient).0 - &reduction.0 * multiple);
            let coefficient: Decimal = exact.to_string().parse().ok()?;
            (Value::from(coefficient) == exact).then_some(Term { coefficient, ..*term })
        };
        let terms = problem.terms.iter().zip(&self.multiples).map(term).collect::<Option<_>>()?;
        Some(Problem { terms, ..problem.clone() })
    }

    /// Solves `problem` by calls to `search` on well-scaled ones.
    pub fn solve(
        &self,
        problem: &Problem,
        options: &Options,
        stop: &Stop,
        latest: &Mutex<Option<Progress>>,
        search: impl Fn(&Problem, &Options, &Stop) -> Result<Outcome, Error>,
    ) -> Result<Outcome, Error> {
        let mut options = options.clone();
        let mut nodes = 0;
        let mut search = |part: &Problem| {
            let stop = if options.prove { stop.clone() } else { stop.share(SHARE) };
            let outcome = search(part, &options, &stop)?;
            options.node_limit =
                options.node_limit.map(|limit| limit.saturating_sub(outcome.nodes));
            nodes += outcome.nodes;
            Ok::<_, Error>((outcome, nodes))
        };
        let whole =
            |(term, &multiple): (&Term, &i64)| Term { coefficient: multiple.into(), ..*term };
        let terms = problem.terms.iter().zip(&self.multiples).map(whole).collect();
        let heavy = Problem { terms, offset: Decimal::default(), ..problem.clone() };
        let (constraints, _) = search(&heavy)?;

        let (mut assignment, mut bound) = (constraints.assignment.clone(), None::<Value>);
        let (mut soft, mut tolerance) = (self.costs, Value::default());
        loop {
            let kept = format!("{soft:.1e}").parse::<Decimal>().ok();
            // A negative multiple of a's bound would be no bound.
            let reduction = kept
                .map(|kept| Value(Value::from(self.penalty).0 - Value::from(kept).0))
                .filter(|reduction| reduction.0.is_positive());
            let layer = reduction
                .and_then(|reduction| Some((self.softened(problem, &reduction)?, reduction)));
            let (layer, reduction) = layer.unwrap_or_else(|| (problem.clone(), Value::default()));
            log::debug!("penalties of {} are lowered by {reduction}", self.penalty);
            let (found, nodes) = search(&layer)?;
            // Once p reaches P the layer is the problem itself, so finished searches cannot go on for ever.
            if found.status == Status::Optimal
                || problem.sense.prefers(&constraints.value, &heavy.value_at(&found.assignment))
            {
                soft *= GROWTH;
            }
            if !problem
                .sense
                .prefers(&problem.value_at(&assignment), &problem.value_at(&found.assignment))
            {
                assignment.clone_from(&found.assignment);
            }
            let sum = Value(&found.bound.0 + reduction.0 * &constraints.bound.0);
            let limit = bound.filter(|old| problem.sense.prefers(&sum, old)).unwrap_or(sum);
            bound = Some(limit.clone());
            tolerance = tolerance.max(found.tolerance.clone());
            let value = problem.value_at(&assignment);

            let optimal = !problem.sense.prefers(&value, &limit)
                && (&limit.0 - &value.0).abs() <= tolerance.0;
            let out_of_nodes = found
                .stopped_by
                .or(constraints.stopped_by)
                .filter(|&reason| reason == StopReason::Nodes);
            let (gap, stopped_by) = if optimal {
                (0.0, None)
            } else {
                (value.gap_to(&limit), stop.reason().or(out_of_nodes))
            };
            if optimal || stopped_by.is_some() {
                let status = if optimal { Status::Optimal } else { Status::Feasible };
                return Ok(Outcome {
                    status,
                    value,
                    bound: limit,
                    gap,
                    tolerance,
                    nodes,
                    stopped_by,
                    assignment,
                    ..found
                });
            }
            *lock(latest) = Some(Progress {
                has_value: true,
                value,
                bound: limit,
                gap,
                nodes,
                closed: 0.0,
                seconds: 0.0,
                seconds_left: None,
            });
        }
    }
}
