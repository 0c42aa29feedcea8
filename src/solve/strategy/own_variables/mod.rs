//! An objective with products, solved on its own variables where they are few or its structure is narrow.
//!
//! Reducing the products to pairs gives a graph many times larger, whose penalties make every bound weak.

mod method;
mod run;

use crate::model::{Allowed, Error, Mapping, Polynomial, Problem, States, Stop};
use crate::reformulate::{Context, Stack};
use crate::solve::plan::Plan;
use crate::solve::single::{Environment, Findings};
use crate::solve::store::Files;
use method::Method;
use run::Run;

/// Planning an elimination cannot be stopped, so it is not tried on more variables.
const MAX_VARIABLES: usize = 100_000;
/// The graph's search is tried first if the method takes this many nanoseconds, and gets this share of that time.
const TRIAL: (f64, f64) = (1e8, 0.1);
/// With more terms than this for each variable, and no rows, only an easy case ends on the graph. Its trial is shorter.
const DENSE: usize = 20;
const DENSE_TRIAL: (f64, f64) = (3e9, 0.005);

pub(in crate::solve) struct OwnVariables<'a> {
    /// It ends at a polynomial in bits or in spins.
    stack: Stack<'a>,
    mapping: Mapping,
    polynomial: Polynomial,
    allowed: Allowed,
    /// It is empty if the run keeps no files.
    fingerprint: Vec<u8>,
}

impl<'a> OwnVariables<'a> {
    /// `None` if the run belongs on the graph, whatever a method would cost.
    pub fn of(
        problem: &'a Problem,
        plan: &Plan,
        files: &Files,
        stop: &Stop,
    ) -> Result<Option<Self>, Error> {
        let has_products = |problem: &Problem| problem.products.iter().any(|it| it.degree() > 2);
        let is_wanted = plan.exhausts_polynomials || files.is_resuming();
        if !is_wanted || !has_products(problem) || problem.variables() > MAX_VARIABLES {
            return Ok(None);
        }
        let context = Context {
            // Only an encoding makes several terms of one, which a count must not round apart.
            counts: plan.question.is_count() && problem.needs_encoding(),
            bisection: plan.bisection,
            is_stored: true,
            keeps_products: true,
            stop: stop.clone(),
            ..Context::needing(plan.needs)
        };
        let Some(stack) = Stack::build(problem, context)?.filter(|it| has_products(it.bottom()))
        else {
            return Ok(None);
        };
        let (mapping, polynomial) = Mapping::of_polynomial(stack.bottom());
        let allowed = Allowed::of(stack.bottom().quadratic_part());
        let fingerprint = match plan.keeps_files() {
            true => mapping.polynomial_fingerprint(&polynomial, &allowed),
            false => Vec::new(),
        };
        // Any other checkpoint is one of the graph.
        let fits = files.resumed.as_ref().is_none_or(|(setup, _)| setup.fingerprint == fingerprint);
        let mapping = mapping.shifted(&stack.shift());
        Ok(fits.then_some(Self { stack, mapping, polynomial, allowed, fingerprint }))
    }

    /// The cheaper method, if it can end within the limits. A run with a checkpoint has all the time that it needs.
    pub fn method(&self, plan: &Plan, files: &Files, stop: &Stop) -> Option<Method<'_>> {
        let open = files.resumed.iter().flat_map(|(_, snapshot)| &snapshot.open);
        let is_split = open.into_iter().any(|open| !open.turns.is_empty());
        let method =
            Method::cheaper(&self.polynomial, &self.allowed, plan.question.is_count(), is_split)?;
        let has_nodes = plan.settings.node_limit.is_none_or(|limit| limit >> method.splits() > 0);
        (plan.checkpoint.is_some() || (has_nodes && stop.has_time_for(method.cost())))
            .then_some(method)
    }

    /// The plan for a short search of the graph, if that may well be quicker than `method`.
    pub fn trial(&self, method: &Method, plan: &Plan, files: &Files) -> Option<Plan> {
        let is_dense = self.polynomial.terms.len() > DENSE * self.polynomial.vertices;
        let (least, share) = if is_dense && self.allowed.is_all() { DENSE_TRIAL } else { TRIAL };
        (method.cost() > least && !files.is_resuming()).then(|| {
            let mut trial =
                Plan { proves: true, certificate: None, checkpoint: None, ..plan.clone() };
            trial.settings.certify = false;
            trial.settings.work_limit = Some((share * method.cost()) as u64);
            trial
        })
    }

    /// The findings are in the user's variables, as `start` is.
    pub fn search(
        &self,
        method: &Method,
        problem: &Problem,
        plan: &Plan,
        start: Option<&States>,
        files: Files,
        environment: Environment,
    ) -> Result<Findings, Error> {
        let run = Run::new(self, method, problem, plan, files, environment)?;
        start
            .into_iter()
            .for_each(|start| run.offer(self.mapping.cut(self.stack.lower(start).binary())));
        Ok(run.search().surveyed(problem, &self.stack, plan, environment.stop).lifted(&self.stack))
    }
}
