//! From a count's optima to the marginals and the samples of its result.

use super::optima::{Counts, Optima};
use super::plan::Plan;
use crate::model::{Problem, States, Stop, Value, seeded};
use crate::reformulate::Stack;

/// The random stream of the samples.
const STREAM: u64 = 0x5a3e;
/// Samples are drawn and evaluated in batches of about this many states, between which the run can stop.
const BATCH_STATES: usize = 100_000;

#[derive(Default)]
pub(super) struct Survey {
    pub marginals: Option<Vec<Counts>>,
    /// Each after its exact value.
    pub samples: Vec<(Value, States)>,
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
            survey.marginals = optima.marginals(problem, stack, stop);
        }
        if let Some(wanted) = plan.samples
            && let Some(mut draws) = optima.draws(stack, seeded(plan.settings.seed, STREAM), stop)
        {
            let batch = BATCH_STATES.div_ceil(problem.variables().max(1));
            while survey.samples.len() < wanted && !stop.is_set() {
                let drawn = draws.by_ref().take(batch.min(wanted - survey.samples.len()));
                let drawn: Vec<States> = drawn.collect();
                let values = problem.checked_values(&drawn).expect("optima obey the constraints");
                survey.samples.extend(values.into_iter().zip(drawn));
            }
        }
        survey
    }

    pub fn answers(&self, plan: &Plan) -> bool {
        self.marginals.is_some() == plan.marginals
            && self.samples.len() == plan.samples.unwrap_or(0)
    }
}
