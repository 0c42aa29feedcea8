//! From a count's optima to the marginals and the samples of its result.

use bigdecimal::num_bigint::BigInt;

use super::{Marginal, Solution, list};
use crate::model::{Problem, Stop, Value, seeded};
use crate::reformulate::Stack;
use crate::solve::optima::{Counts, Optima};
use crate::solve::plan::Plan;

/// The random stream of the samples.
const STREAM: u64 = 0x5a3e;
/// Samples are drawn and evaluated in batches of about this many states, between which the run can stop.
const BATCH_STATES: usize = 100_000;

#[derive(Default)]
pub(in crate::solve) struct Survey {
    pub(super) marginals: Option<Vec<Marginal>>,
    pub(super) samples: Vec<Solution>,
}

impl Survey {
    /// As much of what `plan` asks for as there is time for.
    pub fn new(
        optima: &Optima,
        problem: &Problem,
        stack: &Stack,
        plan: &Plan,
        stop: &Stop,
    ) -> Self {
        let mut survey = Self::default();
        if plan.marginals {
            let counts = optima.marginals(problem, stack, stop);
            survey.marginals = counts.map(|all| all.into_iter().map(marginal).collect());
        }
        if let Some(wanted) = plan.samples
            && let Some(mut draws) = optima.draws(stack, seeded(plan.settings.seed, STREAM), stop)
        {
            let batch = BATCH_STATES.div_ceil(problem.variables().max(1));
            while survey.samples.len() < wanted && !stop.is_set() {
                let drawn = draws.by_ref().take(batch.min(wanted - survey.samples.len()));
                survey.samples.extend(list::evaluated(problem, drawn.collect()));
            }
        }
        survey
    }

    pub fn answers(&self, plan: &Plan) -> bool {
        self.marginals.is_some() == plan.marginals
            && self.samples.len() == plan.samples.unwrap_or(0)
    }
}

fn marginal(counts: Counts) -> Marginal {
    let counts =
        counts.into_iter().map(|(state, count)| (state, Value(BigInt::from(count).into())));
    Marginal { counts: counts.collect() }
}
