//! The graph and the rows that a search is about, and the way from their cuts to the user's assignments.

use super::Options;
use super::reformulate::penalties::{Recovered, Recovery, breach};
use super::wish::Wish;
use crate::model::{Allowed, Cut, Graph, IntegerQubo, Mapping, Penalties, Problem, Stop};
use crate::search::Settings;

/// Looks for penalties, unless presolve is off or a checkpoint has settled the matter.
pub(super) fn recover(
    problem: &Problem,
    options: &Options,
    settings: &Settings,
    wish: &Wish,
    stop: &Stop,
) -> Recovery {
    if !settings.reduce || options.checkpoint.as_ref().is_some_and(|path| path.exists()) {
        return Recovery::default();
    }
    let fill_time = !options.prove && options.node_limit.is_none() && stop.remaining().is_some();
    Recovery::new(problem, wish, options.seed, fill_time, stop)
}

pub(super) struct Statement {
    pub mapping: Mapping,
    /// If the graph is that of the problem without its penalties.
    pub recovered: Option<Recovered>,
    doubtful: Option<Penalties>,
}

impl Statement {
    pub fn new(
        problem: &Problem,
        recovered: Option<Recovered>,
        doubtful: Option<Penalties>,
    ) -> (Self, Graph, Allowed) {
        let ((mapping, graph), allowed) = match &recovered {
            Some(Recovered { restated, .. }) => {
                (restated.map(), Allowed::of(restated.problem.quadratic_part()))
            }
            None => (Mapping::new(problem.quadratic_part()), Allowed::of(problem.quadratic_part())),
        };
        (Self { mapping, recovered, doubtful }, graph, allowed)
    }

    /// What stored files know the problem by. `graph` and `allowed` are this statement's.
    pub fn fingerprint(&self, problem: &Problem, graph: &Graph, allowed: &Allowed) -> Vec<u8> {
        if self.recovered.is_none() {
            return self.mapping.fingerprint(graph, allowed);
        }
        let (mapping, graph) = Mapping::new(problem.quadratic_part());
        mapping.fingerprint(&graph, &Allowed::of(problem.quadratic_part()))
    }

    /// What a checkpoint adds to that. Huge penalties round the costs out of the fingerprint, and yet
    /// the search is about those.
    pub fn exact_digest(&self, problem: &Problem) -> Vec<u8> {
        let quadratic = self
            .recovered
            .as_ref()
            .and_then(|found| IntegerQubo::new(problem.quadratic_part(), found.penalties.anchor));
        quadratic.map(|quadratic| quadratic.digest()).unwrap_or_default()
    }

    pub fn cut(&self, assignment: &[i8]) -> Cut {
        match &self.recovered {
            Some(recovered) => self.mapping.cut(&recovered.penalties.restrict(assignment)),
            None => self.mapping.cut(assignment),
        }
    }

    /// The same cut, with any slack variables, which the search leaves alone, making up their rows.
    pub fn complete(&self, cut: Cut) -> Cut {
        match &self.recovered {
            Some(recovered) => self.mapping.cut(&recovered.complete(self.mapping.assignment(&cut))),
            None => cut,
        }
    }

    pub fn assignment(&self, problem: &Problem, cut: &[bool]) -> Vec<i8> {
        let states = self.mapping.assignment(cut);
        match &self.recovered {
            Some(recovered) => recovered.penalties.lift(problem.kind, states),
            None => states,
        }
    }

    /// The warning, if `optimum` breaks a row that the penalties stand for.
    pub fn breach(&self, problem: &Problem, optimum: &[i8]) -> Option<String> {
        breach(self.doubtful.as_ref()?, problem, optimum)
    }
}
