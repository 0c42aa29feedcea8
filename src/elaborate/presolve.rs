//! The flow, the reductions and the split into blocks.

use rustc_hash::FxHashMap;

use super::certificate::Certificate;
use super::form::{Form, Replaced, Replacement, spin};
use super::local::{self, Lemmas};
use super::writer::Writer;
use crate::model::{Collapse, Edge, Error, Graph, Literal, Subproblem};
use crate::proof::{Flow, Reduction};

/// The top goal, on the vertices of the reductions.
pub(super) struct Reduced {
    form: Form,
    replaced: Replaced,
    vertices: usize,
    /// The copies of cut vertices that `form` has and the checker's goal has not, each with its original.
    copies: FxHashMap<usize, Literal>,
    lemmas: Lemmas,
}

impl Reduced {
    /// From the goal 2·(ceiling − cut), with the graph's vertex 0 numbered `first`, to the doubled and tightened graph.
    pub fn begin(
        writer: &mut Writer,
        graph: &Graph,
        first: usize,
        ceiling: i64,
        certificate: &Certificate,
    ) -> Result<Self, Error> {
        let collapses = certificate.flow.as_ref().map_or(Vec::new(), Flow::collapses);
        let sub = Subproblem::root(graph.clone()).collapsed(&collapses);
        let room = 4 * i128::from(ceiling - sub.constant) + 2;
        let form = Form::of_graph(&sub.graph.doubled(), room, spin);
        writer.round(2)?;
        let tightened = writer.claim(&form)?;
        let images = sub.names.iter().map(|&name| spin(name as usize + first)).enumerate();
        match &certificate.flow {
            None => writer.subtract(tightened, [2, 1], images).and_then(|()| writer.close())?,
            Some(flow) => {
                // The class of the apex goes by its smallest member, which need not be the apex.
                let (apex, at) = (flow.apex as usize, sub.place[flow.apex as usize]);
                let of_apex = (at.vertex(), Literal::new(apex + first, at.flipped()));
                writer.subtract(
                    tightened,
                    [2, 1],
                    images.filter(|it| it.0 != of_apex.0).chain([of_apex]),
                )?;
                write_flow(writer, graph, first, flow)?;
            }
        }
        let (replaced, copies, lemmas) = Default::default();
        Ok(Self { form, replaced, vertices: sub.graph.vertices(), copies, lemmas })
    }

    fn literal(&mut self, vertex: u32) -> Literal {
        self.replaced.resolve(spin(vertex as usize))
    }

    pub fn apply(&mut self, writer: &mut Writer, reduction: &Reduction) -> Result<(), Error> {
        if !matches!(reduction, Reduction::Detach { .. }) {
            self.state_copies(writer)?;
        }
        match *reduction {
            Reduction::Eliminate { ref inner } => {
                let inner: Vec<usize> = inner.iter().map(|&v| self.literal(v).vertex()).collect();
                self.lemmas.minimise(writer, &mut self.form, &inner)
            }
            Reduction::Dominate { collapse, witness } => self.merge(writer, collapse, witness),
            Reduction::Twins { collapse } => self.merge(writer, collapse, None),
            Reduction::Detach { vertex, ref members } => {
                self.detach(vertex, members);
                Ok(())
            }
            Reduction::Reweigh { .. } => unreachable!("that needs a row"),
        }
    }

    fn merge(
        &mut self,
        writer: &mut Writer,
        collapse: Collapse,
        witness: Option<u32>,
    ) -> Result<(), Error> {
        let (u, v) =
            (self.literal(collapse.u), self.literal(collapse.v).flip_if(collapse.opposite));
        let steps = [Replacement::equating(v, u), Replacement::equating(u, v)];
        for step in steps {
            if self.lemmas.follow(writer, &mut self.form, step)? {
                self.replaced.push(step);
                return Ok(());
            }
        }
        match witness.map(|witness| self.literal(witness)) {
            Some(witness) => local::mend(writer, &mut self.form, steps[0], witness.vertex())?,
            None => local::join_twins(writer, &mut self.form, steps[0])?,
        }
        self.replaced.push(steps[0]);
        Ok(())
    }

    fn detach(&mut self, vertex: u32, members: &[u32]) {
        let (original, copy) = (self.literal(vertex), spin(self.vertices));
        for &member in members {
            let member = self.literal(member);
            let w = self.form.weight(original, member);
            self.form.add(original, member, -w);
            self.form.add(copy, member, w);
        }
        let earlier = self.copies.get(&original.vertex()).map(|it| it.flip_if(original.flipped()));
        self.copies.insert(copy.vertex(), earlier.unwrap_or(original));
        self.vertices += 1;
    }

    /// Gives the checker the goal with the copies, of which its own is a special case.
    fn state_copies(&mut self, writer: &mut Writer) -> Result<(), Error> {
        if self.copies.is_empty() {
            return Ok(());
        }
        let general = writer.claim(&self.form)?;
        writer.subtract(general, [1, 1], self.copies.drain())?;
        writer.close()
    }

    /// Leaves the goal 2·(top − cut) for each block, the last one uppermost, and returns their graphs.
    pub fn split(
        &mut self,
        writer: &mut Writer,
        blocks: &[Vec<u32>],
        tops: &[i128],
    ) -> Result<Vec<Graph>, Error> {
        self.state_copies(writer)?;
        let mut graphs = Vec::new();
        for (members, top) in blocks.iter().zip(tops) {
            let literals: Vec<Literal> = members.iter().map(|&v| self.literal(v)).collect();
            let graph = self.graph_on(&literals);
            let goal = writer.claim(&Form::of_graph(&graph, 2 * top, spin))?;
            writer.subtract(goal, [1, 1], literals.into_iter().enumerate())?;
            graphs.push(graph);
        }
        writer.close()?;
        Ok(graphs)
    }

    /// The graph whose vertices stand for these literals.
    fn graph_on(&self, literals: &[Literal]) -> Graph {
        let places: FxHashMap<usize, u32> =
            literals.iter().map(|it| it.vertex()).zip(0..).collect();
        let mut edges = Vec::new();
        for (&own, u) in literals.iter().zip(0..) {
            for v in self.form.neighbours(own.vertex()).filter_map(|it| places.get(&it.0).copied())
            {
                let weight = self.form.weight(own, literals[v as usize]) as i64;
                edges.extend((u < v).then_some(Edge { u, v, weight }));
            }
        }
        Graph::from_edges(literals.len(), &edges)
    }

    /// Once the blocks are proved.
    pub fn finish(self, writer: &mut Writer) -> Result<(), Error> {
        self.lemmas.discharge(writer)
    }
}

/// Closes what a flow's collapses gain. The flow splits each edge between two triangles with the apex.
fn write_flow(writer: &mut Writer, graph: &Graph, first: usize, flow: &Flow) -> Result<(), Error> {
    let (apex, mut listed) = (flow.apex as usize, flow.flows.iter());
    let mut x = vec![0; graph.vertices()];
    flow.states.iter().for_each(|it| x[it.vertex()] = if it.flipped() { -1 } else { 1 });
    for Edge { u, v, weight } in graph.edges().filter(|it| it.u != flow.apex && it.v != flow.apex) {
        let (u, v, capacity) = (u as usize, v as usize, 2 * i128::from(weight.abs()));
        let amount = match (x[u], x[v]) {
            (0, 0) => continue,
            (decided, 0) => decided * capacity,
            (0, decided) => i128::from(weight.signum()) * decided * capacity,
            _ => listed.next().copied().unwrap_or(0).into(),
        };
        let ends = [spin(u + first), Literal::new(v + first, weight < 0)];
        for (multiplier, is_mirrored) in [(capacity - amount, false), (capacity + amount, true)] {
            if multiplier > 0 {
                writer.clique(
                    multiplier,
                    [Literal::new(apex + first, is_mirrored), ends[0], ends[1]],
                )?;
            }
        }
    }
    writer.dual([4, 1, 1], false)
}
