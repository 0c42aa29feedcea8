//! Presolve's first stage: collapse what a flow decides or the rows force, and gather conflicts into cliques.

use super::conflicts::{find_cliques, with_cliques};
use super::propagate::propagate;
use super::roof;
use crate::diagram::Diagram;
use crate::model::{Allowed, Cut, CutQuestion, Graph, Literal, Stop, Subproblem};
use crate::proof::Tightening;

/// How the tightened graph relates to the one it came from.
#[derive(Default)]
pub(crate) struct Tightened {
    pub steps: Tightening,
    /// What every cut has gained by the collapses.
    pub constant: i64,
    /// As in a subproblem, if there were collapses.
    renumbering: Option<(Vec<Literal>, Vec<u32>)>,
}

impl Tightened {
    /// For a graph without rows. A flow that solves it may take until `stop`, and any other until `turn`.
    pub fn by_flow(
        graph: Graph,
        sought: CutQuestion,
        stop: &Stop,
        turn: &Stop,
    ) -> (Self, Graph, Allowed) {
        let margin = sought.margin().filter(|&margin| margin <= 1);
        let flow = margin.and_then(|margin| roof::decide(&graph, margin > 0, stop, turn));
        if let Some(flow) = &flow {
            log::debug!(
                "a maximum flow decides {} of {} vertices",
                flow.states.len(),
                graph.vertices()
            );
        }
        Self::collapse(graph, Allowed::default(), Tightening { flow, ..Tightening::default() })
    }

    pub fn by_rows(graph: Graph, allowed: Allowed, stop: &Stop) -> (Self, Graph, Allowed) {
        let first_id = allowed.all().count() as u32;
        let forcings = propagate(&allowed, graph.vertices(), stop).forcings;
        let (mut tightened, graph, allowed) =
            Self::collapse(graph, allowed, Tightening { forcings, ..Tightening::default() });
        tightened.steps.cliques = find_cliques(&allowed, graph.vertices(), stop);
        let allowed = with_cliques(allowed, &tightened.steps.cliques, first_id);
        (tightened, graph, allowed)
    }

    /// Carries out stored steps again; `None` if they do not fit the graph.
    pub fn replay(
        graph: Graph,
        allowed: Allowed,
        steps: Tightening,
    ) -> Option<(Self, Graph, Allowed)> {
        let first_id = allowed.all().count() as u32;
        let mut collapses = steps.collapses().into_iter();
        if collapses.any(|collapse| collapse.u.max(collapse.v) as usize >= graph.vertices()) {
            return None;
        }
        let (tightened, graph, allowed) = Self::collapse(graph, allowed, steps);
        let cliques = &tightened.steps.cliques;
        if cliques.iter().flatten().any(|state| state.vertex() >= graph.vertices()) {
            return None;
        }
        let allowed = with_cliques(allowed, cliques, first_id);
        Some((tightened, graph, allowed))
    }

    fn collapse(graph: Graph, allowed: Allowed, steps: Tightening) -> (Self, Graph, Allowed) {
        let collapses = steps.collapses();
        if collapses.is_empty() {
            return (Self { steps, ..Self::default() }, graph, allowed);
        }
        let Subproblem { graph, constant, allowed, place, names } =
            Subproblem::constrained(graph, allowed).collapsed(&collapses);
        (Self { steps, constant, renumbering: Some((place, names)) }, graph, allowed)
    }

    /// The original cut that a cut of the tightened graph stands for.
    pub fn lift(&self, cut: Cut) -> Cut {
        let Some((place, _)) = &self.renumbering else { return cut };
        place.iter().map(|at| cut[at.vertex()] ^ at.flipped()).collect()
    }

    /// The same for a set of cuts. `None` if `stop` fires first.
    pub fn lift_all(&self, cuts: Diagram, stop: &Stop) -> Option<Diagram> {
        let Some((place, _)) = &self.renumbering else { return Some(cuts) };
        cuts.expanded(place, stop)
    }

    /// The sides that an original cut gives to the tightened graph's vertices.
    pub fn restrict(&self, cut: &[bool]) -> Cut {
        let Some((_, names)) = &self.renumbering else { return cut.to_vec() };
        names.iter().map(|&name| cut[name as usize]).collect()
    }
}
