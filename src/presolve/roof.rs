//! Roof duality: the vertices whose side, relative to one *apex*, a maximum flow decides.
//!
//! With x = 1 on the apex's side and −1 opposite, a cut loses ½Σ w·xᵤxᵥ against a constant. The edge to the
//! apex is a vertex's field. An edge may pass a flow φ with |φ| ≤ |w| between the fields of its ends,
//! and what it then costs is never negative, and zero if it is satisfied. An edge that is saturated
//! against one end's state costs nothing in that state. So if each vertex in a set follows its field,
//! and each edge at it is satisfied inside the set or saturated, any cut can be made to agree with the
//! set at no loss (Hammer, Hansen and Simeone, 1984). Without frustration the set is the whole graph.

use super::balance::find_apex;
use super::network::FlowNetwork;
use crate::model::{Edge, Graph, Literal, Stop};
use crate::proof::Flow;

/// A frustrated graph is tried only if its heaviest vertex has this multiple of the mean weight at a vertex:
/// the first among few vertices, and the second among many, where chance alone gives the first.
const PROMINENCE: [f64; 2] = [2.0, 4.0];
const MANY_VERTICES: usize = 64;

/// The edges that are not at the apex, with their flows in halves of a unit.
struct Routing {
    apex: usize,
    edges: Vec<Edge>,
    flows: Vec<i64>,
}

impl Routing {
    fn new(graph: &Graph, apex: usize) -> Self {
        let edges = graph.edges().filter(|edge| ![edge.u, edge.v].contains(&(apex as u32)));
        Self { apex, edges: edges.collect(), flows: Vec::new() }
    }

    /// How much each vertex prefers the apex's side, before any flow.
    fn fields(&self, graph: &Graph) -> Vec<i64> {
        let mut fields = vec![0; graph.vertices()];
        graph.neighbours(self.apex).for_each(|(v, weight)| fields[v] = -weight);
        fields
    }

    /// Mirroring the vertices on one side of `satisfying` leaves only edges that pull their ends together.
    fn route_plainly(&mut self, graph: &Graph, satisfying: &[bool], stop: &Stop) -> Option<()> {
        let sign = |v: usize| if satisfying[v] { -1 } else { 1 };
        let excess =
            self.fields(graph).iter().enumerate().map(|(v, field)| sign(v) * field).collect();
        let links = self.edges.iter().map(|edge| (edge.u, edge.v, edge.weight.abs()));
        let mut network = FlowNetwork::new(excess, links);
        if !network.saturate(stop) {
            return None;
        }
        let flow = |(e, edge): (usize, &Edge)| 2 * sign(edge.u as usize) * network.flow(e);
        self.flows = self.edges.iter().enumerate().map(flow).collect();
        Some(())
    }

    /// The network has each vertex and its mirror image, and an edge's flow is the mean of its two copies'.
    fn route_twice(&mut self, graph: &Graph, stop: &Stop) -> Option<()> {
        let excess = self.fields(graph).iter().flat_map(|&field| [field, -field]).collect();
        let links = self.edges.iter().flat_map(|edge| {
            let (tail, head) = (2 * edge.u, 2 * edge.v + u32::from(edge.weight > 0));
            [0, 1].map(|mirror| (tail ^ mirror, head ^ mirror, edge.weight.abs()))
        });
        let mut network = FlowNetwork::new(excess, links);
        if !network.saturate(stop) {
            return None;
        }
        let flow = |e: usize| network.flow(2 * e) - network.flow(2 * e + 1);
        self.flows = (0..self.edges.len()).map(flow).collect();
        Some(())
    }

    /// Whether each vertex lies opposite the apex, for those with a field left and all that they reach by
    /// edges that are not saturated. `None` if two such paths disagree, which a maximum flow rules out.
    fn closure(&self, graph: &Graph) -> Option<Vec<Option<bool>>> {
        let mut fields: Vec<i64> = self.fields(graph).iter().map(|field| 2 * field).collect();
        // Each state, with a state that it demands.
        let mut demands = Vec::with_capacity(2 * self.edges.len());
        for (edge, &flow) in self.edges.iter().zip(&self.flows) {
            let (u, v) = (
                Literal::new(edge.u as usize, false),
                Literal::new(edge.v as usize, edge.weight > 0),
            );
            fields[u.vertex()] -= flow;
            fields[v.vertex()] += if v.flipped() { -flow } else { flow };
            let capacity = 2 * edge.weight.abs();
            if flow.abs() > capacity {
                return None;
            }
            if flow < capacity {
                demands.extend([(u, v), (v.flip_if(true), u.flip_if(true))]);
            }
            if flow > -capacity {
                demands.extend([(v, u), (u.flip_if(true), v.flip_if(true))]);
            }
        }
        let mut sides: Vec<Option<bool>> =
            fields.iter().map(|&field| (field != 0).then_some(field < 0)).collect();
        let holds =
            |sides: &[Option<bool>], state: Literal| sides[state.vertex()] == Some(state.flipped());
        demands.retain(|&(state, _)| !holds(&sides, state.flip_if(true)));
        demands.sort_unstable_by_key(|demand| demand.0);
        let mut pending: Vec<Literal> = demands
            .iter()
            .filter(|demand| holds(&sides, demand.0))
            .map(|demand| demand.1)
            .collect();
        while let Some(state) = pending.pop() {
            match sides[state.vertex()].replace(state.flipped()) {
                Some(side) if side != state.flipped() => return None,
                Some(_) => {}
                None => {
                    let first = demands.partition_point(|demand| demand.0 < state);
                    let own = demands[first..].iter().take_while(|demand| demand.0 == state);
                    pending.extend(own.map(|demand| demand.1));
                }
            }
        }
        Some(sides)
    }

    fn into_proof(self, mut sides: Vec<Option<bool>>) -> Option<Flow> {
        sides[self.apex] = None;
        let is_inside = |edge: &Edge| sides[edge.u as usize].and(sides[edge.v as usize]).is_some();
        let inside = self.edges.iter().zip(self.flows).filter(|(edge, _)| is_inside(edge));
        let flows = inside.map(|(_, flow)| flow).collect();
        let state = |(v, side): (usize, &Option<bool>)| side.map(|side| Literal::new(v, side));
        let states: Vec<Literal> = sides.iter().enumerate().filter_map(state).collect();
        (!states.is_empty()).then_some(Flow { apex: self.apex as u32, states, flows })
    }
}

/// The sides that a flow decides, if any. A graph that it solves outright may take until `stop`,
/// and any other until `turn`. With `strict`, only those that every maximum cut has.
pub(super) fn decide(graph: &Graph, strict: bool, stop: &Stop, turn: &Stop) -> Option<Flow> {
    if let Some((apex, satisfying)) = find_apex(graph) {
        let mut routing = Routing::new(graph, apex);
        routing.route_plainly(graph, &satisfying, stop)?;
        // The vertices that are left have no field, and need only satisfy the edges among them.
        let sides = routing.closure(graph)?.into_iter().zip(satisfying);
        return routing
            .into_proof(sides.map(|(side, rest)| side.or((!strict).then_some(rest))).collect());
    }
    let strength = |v: usize| graph.row(v).1.iter().map(|weight| weight.abs()).sum::<i64>();
    let apex = (0..graph.vertices()).max_by_key(|&v| strength(v))?;
    let mean = 2.0 * graph.absolute_weight() as f64 / graph.vertices() as f64;
    if (strength(apex) as f64) < PROMINENCE[usize::from(graph.vertices() >= MANY_VERTICES)] * mean {
        return None;
    }
    let mut routing = Routing::new(graph, apex);
    routing.route_twice(graph, turn)?;
    let sides = routing.closure(graph)?;
    routing.into_proof(sides)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::testing::{max_cut, varied_graph};
    use crate::model::{Subproblem, seeded};

    /// A varied graph with strong fields towards its last vertex, and perhaps no other frustration.
    fn in_a_field(seed: u64, frustrated: bool) -> Graph {
        let (graph, mut rng) = (varied_graph(seed, 2..=11), seeded(seed, 3));
        let apex = graph.vertices() as u32;
        let gauge: Vec<bool> = (0..apex).map(|_| rng.random()).collect();
        let mut edges: Vec<Edge> = graph.edges().collect();
        for edge in edges.iter_mut().filter(|_| !frustrated) {
            let sign = if gauge[edge.u as usize] == gauge[edge.v as usize] { -1 } else { 1 };
            edge.weight = sign * edge.weight.abs();
        }
        let size = 1 + 3 * graph.absolute_weight() / i64::from(apex);
        edges.extend((0..apex).map(|u| Edge {
            u,
            v: apex,
            weight: rng.random_range(-size..=size),
        }));
        Graph::from_edges(apex as usize + 1, &edges)
    }

    #[test]
    fn a_flow_keeps_the_optimum_and_solves_what_is_not_frustrated() {
        let (never, mut partial) = (Stop::default(), 0);
        for seed in 0..1200 {
            let graph = in_a_field(seed, seed % 2 == 0);
            let collapses =
                decide(&graph, false, &never, &never).map_or(Vec::new(), |flow| flow.collapses());
            let sub = Subproblem::root(graph.clone()).collapsed(&collapses);
            assert_eq!(sub.constant + max_cut(&sub.graph), max_cut(&graph), "seed {seed}");
            assert!(seed % 2 == 0 || sub.graph.vertices() == 1, "seed {seed}");
            partial += usize::from((2..graph.vertices()).contains(&sub.graph.vertices()));
        }
        assert!(partial > 30, "{partial}");
    }
}
