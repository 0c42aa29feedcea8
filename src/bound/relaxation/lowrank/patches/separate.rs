//! Separation on patches: a few dozen vertices around a centre, with their own small Gram matrix.

use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

use crate::bound::inequalities::separate::{Quota, Separator, fingerprint};
use crate::bound::relaxation::lowrank::tuning::Tuning;
use crate::kernel::matrix::multiply;
use crate::kernel::{Isa, Matrix};
use crate::model::{Clique, Graph, Rng};

const OUTSIDE: u16 = u16::MAX;

pub(super) struct Patches<'a> {
    graph: &'a Graph,
    tuning: &'a Tuning,
    /// It is in every patch, but no patch grows through it.
    hub: Option<usize>,
    /// The vertices of the present patch, and each vertex's place among them.
    members: Vec<usize>,
    places: Vec<u16>,
    factor: Matrix,
    transposed: Matrix,
    gram: Matrix,
}

impl<'a> Patches<'a> {
    pub fn new(graph: &'a Graph, hub: Option<usize>, tuning: &'a Tuning) -> Self {
        let (members, factor, transposed, gram) = Default::default();
        let places = vec![OUTSIDE; graph.vertices()];
        Self { graph, tuning, hub, members, places, factor, transposed, gram }
    }

    /// Inequalities that `v` violates and that are not among `live`.
    pub fn separate(
        &mut self,
        v: &Matrix,
        live: &[Clique],
        separator: &mut Separator,
        rng: &mut Rng,
    ) -> Vec<Clique> {
        let tuning = &self.tuning.patches;
        let mut by_vertex = vec![Vec::new(); v.count()];
        for clique in live {
            let vertices = clique.literals().map(|literal| literal.vertex());
            let owner = vertices.filter(|&vertex| Some(vertex) != self.hub).min().unwrap_or(0);
            by_vertex[owner].push(*clique);
        }
        let mut centres: Vec<usize> = (0..v.count()).filter(|&c| Some(c) != self.hub).collect();
        centres.shuffle(rng);
        centres
            .truncate((tuning.cover * v.count() as f64 / tuning.vertices as f64).ceil() as usize);
        // Neighbours in the numbering are often neighbours in the graph, and then share the cache.
        centres.sort_unstable();

        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        for centre in centres {
            self.grow(centre, rng);
            self.load_gram(v);
            let owned = self.members.iter().flat_map(|&member| &by_vertex[member]);
            let inside: Vec<Clique> = owned.filter_map(|clique| self.inward(clique)).collect();
            let size = self.members.len() as f64;
            let quota = Quota {
                searches: (tuning.searches * size) as usize,
                keep: (tuning.new_cliques * size) as usize,
                violation: self.tuning.separation.violation,
                threads: 1,
            };
            let violated = separator.separate(&self.gram, &inside, quota, rng);
            let violated = violated.iter().map(|clique| self.outward(clique));
            found.extend(violated.filter(|clique| seen.insert(fingerprint(clique))));
        }
        found
    }

    /// Makes the patch around `centre`, breadth first.
    fn grow(&mut self, centre: usize, rng: &mut Rng) {
        self.members.drain(..).for_each(|member| self.places[member] = OUTSIDE);
        if let Some(hub) = self.hub {
            self.admit(hub);
        }
        let mut next = self.members.len();
        self.admit(centre);
        while next < self.members.len() && !self.is_full() {
            let mut neighbours = self.graph.row(self.members[next]).0.to_vec();
            neighbours.shuffle(rng);
            neighbours.into_iter().for_each(|neighbour| self.admit(neighbour as usize));
            next += 1;
        }
    }

    fn is_full(&self) -> bool {
        self.members.len() >= self.tuning.patches.vertices
    }

    fn admit(&mut self, vertex: usize) {
        if self.places[vertex] == OUTSIDE && !self.is_full() {
            self.places[vertex] = self.members.len() as u16;
            self.members.push(vertex);
        }
    }

    fn load_gram(&mut self, v: &Matrix) {
        let size = self.members.len();
        self.factor.reshape(size, v.stride());
        for (place, &member) in self.members.iter().enumerate() {
            self.factor.row_mut(place).copy_from_slice(v.row(member));
        }
        self.transposed.transpose_from(&self.factor);
        self.gram.reshape(size, size);
        multiply(Isa::current(), &self.factor, &self.transposed, &mut self.gram);
    }

    /// The clique in the patch's numbering, if it lies in the patch.
    fn inward(&self, clique: &Clique) -> Option<Clique> {
        let place = |vertex: usize| self.places[vertex];
        let is_inside = clique.literals().all(|literal| place(literal.vertex()) != OUTSIDE);
        is_inside.then(|| clique.renumbered(place))
    }

    fn outward(&self, clique: &Clique) -> Clique {
        clique.renumbered(|place| self.members[place] as u16)
    }
}
