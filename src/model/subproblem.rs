//! Subproblems: a graph with some vertices collapsed into others, plus a constant.
//!
//! The classes of collapsed vertices are numbered in the order of their smallest members, and a
//! class lies on the side of that member. Certificates rely on this numbering.

use std::collections::BTreeSet;

use super::{Allowed, Cut, Edge, Graph};

/// A vertex, or its mirror image on the other side of the cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(pub u32);

impl Literal {
    pub fn new(vertex: usize, flipped: bool) -> Self {
        Self((vertex as u32) << 1 | u32::from(flipped))
    }

    pub fn vertex(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn flipped(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn flip_if(self, flip: bool) -> Self {
        Self(self.0 ^ u32::from(flip))
    }
}

/// The decision that `u` and `v` lie on the same side, or on opposite sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Collapse {
    pub u: u32,
    pub v: u32,
    pub opposite: bool,
}

impl Collapse {
    pub fn new(u: usize, v: usize, opposite: bool) -> Self {
        Self { u: u as u32, v: v as u32, opposite }
    }

    /// The other branch.
    pub fn reversed(self) -> Self {
        Self { opposite: !self.opposite, ..self }
    }
}

/// Union-find with sides. The root of a class is its smallest member.
pub(crate) struct Partition(Vec<Literal>);

impl Partition {
    pub fn new(vertices: usize) -> Self {
        Self((0..vertices).map(|v| Literal::new(v, false)).collect())
    }

    /// The root of `v`'s class, flipped if `v` lies opposite it.
    pub fn find(&mut self, mut v: usize) -> Literal {
        let mut flipped = false;
        while self.0[v].vertex() != v {
            let parent = self.0[v];
            self.0[v] = self.0[parent.vertex()].flip_if(parent.flipped());
            flipped ^= self.0[v].flipped();
            v = self.0[v].vertex();
        }
        Literal::new(v, flipped)
    }

    /// Applies `collapse`, unless its vertices already share a class.
    pub fn join(&mut self, collapse: Collapse) -> bool {
        let (a, b) = (self.find(collapse.u as usize), self.find(collapse.v as usize));
        let (low, high) = (a.min(b).vertex(), a.max(b).vertex());
        if low != high {
            self.0[high] = Literal::new(low, a.flipped() ^ b.flipped() ^ collapse.opposite);
        }
        low != high
    }
}

/// The cuts of an original graph that respect some collapses: each weighs `constant` plus the
/// weight of the corresponding cut of `graph`.
#[derive(Clone, Debug)]
pub(crate) struct Subproblem {
    pub graph: Graph,
    pub constant: i64,
    /// Which cuts of `graph` count.
    pub allowed: Allowed,
    /// Where each original vertex went.
    pub place: Vec<Literal>,
    /// The smallest original vertex in each vertex of `graph`.
    pub names: Vec<u32>,
}

impl Subproblem {
    pub fn root(graph: Graph) -> Self {
        let Partition(place) = Partition::new(graph.vertices());
        let names = (0..graph.vertices() as u32).collect();
        Self { names, place, graph, constant: 0, allowed: Allowed::default() }
    }

    pub fn constrained(graph: Graph, allowed: Allowed) -> Self {
        Self { allowed, ..Self::root(graph) }
    }

    /// `collapse`, given on this subproblem's vertices, in terms of the original ones.
    pub fn named(&self, collapse: Collapse) -> Collapse {
        let (u, v) = (self.names[collapse.u as usize], self.names[collapse.v as usize]);
        Collapse { u, v, ..collapse }
    }

    /// The subproblem after further collapses, which name original vertices.
    pub fn collapsed(&self, collapses: &[Collapse]) -> Self {
        let count = self.graph.vertices();
        let mut partition = Partition::new(count);
        for collapse in collapses {
            let (a, b) = (self.place[collapse.u as usize], self.place[collapse.v as usize]);
            let opposite = collapse.opposite ^ a.flipped() ^ b.flipped();
            partition.join(Collapse::new(a.vertex(), b.vertex(), opposite));
        }
        let mut moved: Vec<Literal> = Vec::with_capacity(count);
        let mut names = Vec::new();
        for v in 0..count {
            let root = partition.find(v);
            if root.vertex() == v {
                moved.push(Literal::new(names.len(), false));
                names.push(self.names[v]);
            } else {
                moved.push(moved[root.vertex()].flip_if(root.flipped()));
            }
        }
        let (graph, gained) = quotient(&self.graph, &moved, names.len());
        let place = self.place.iter().map(|at| moved[at.vertex()].flip_if(at.flipped())).collect();
        let allowed = self.allowed.moved(&moved);
        Self { graph, constant: self.constant + gained, allowed, place, names }
    }

    /// The graph's edges, and then those of weight zero that the rows need: from vertex 0 to each of their
    /// vertices, and between the factors of each product.
    pub fn edges_with_rows(&self) -> Vec<Edge> {
        let mut lacks = self.allowed.tied(self.graph.vertices());
        if !self.allowed.is_all() {
            self.graph.neighbours(0).for_each(|(v, _)| lacks[v] = false);
        }
        let to_origin = (1..lacks.len()).filter(|&v| lacks[v]).map(|v| (0, v as u32));
        let products = self.allowed.quadratic_rows.iter().flat_map(|row| &row.products);
        let mut pairs: BTreeSet<_> = products.map(|&(u, v, _)| (u, v)).collect();
        if !pairs.is_empty() {
            self.graph.edges().for_each(|edge| _ = pairs.remove(&(edge.u, edge.v)));
        }
        let missing = to_origin.chain(pairs).map(|(u, v)| Edge { u, v, weight: 0 });
        self.graph.edges().chain(missing).collect()
    }

    /// The original cut that `cut` of this subproblem stands for.
    pub fn lift(&self, cut: &[bool]) -> Cut {
        self.place.iter().map(|at| cut[at.vertex()] ^ at.flipped()).collect()
    }

    /// Whether an original cut respects the collapses.
    pub fn contains(&self, cut: &[bool]) -> bool {
        let leader = |at: &Literal| cut[self.names[at.vertex()] as usize];
        self.place.iter().zip(cut).all(|(at, &side)| side == leader(at) ^ at.flipped())
    }

    /// The sides that an original cut gives to this subproblem's vertices.
    pub fn restrict(&self, cut: &[bool]) -> Cut {
        self.names.iter().map(|&name| cut[name as usize]).collect()
    }
}

/// The graph on the classes, and the constant gained. An edge with one flipped end is cut exactly
/// when its image is not, so it contributes its weight to the constant and its negative to the image.
fn quotient(graph: &Graph, moved: &[Literal], classes: usize) -> (Graph, i64) {
    let mut members: Vec<usize> = (0..moved.len()).collect();
    members.sort_by_key(|&v| moved[v].vertex());
    let mut result = Graph::with_capacity(classes, 2 * graph.edge_count());
    let mut sums = vec![0i64; classes];
    let mut seen_by = vec![usize::MAX; classes];
    let mut touched = vec![0u32; classes + 1];
    let mut twice_gained = 0;
    let same_class = |&a: &usize, &b: &usize| moved[a].vertex() == moved[b].vertex();
    for (class, group) in members.chunk_by(same_class).enumerate() {
        seen_by[class] = class;
        let mut count = 0;
        for &u in group {
            for (v, weight) in graph.neighbours(u) {
                let target = moved[v].vertex();
                let gained = weight * i64::from(moved[u].flipped() != moved[v].flipped());
                twice_gained += gained;
                sums[target] += weight - 2 * gained;
                touched[count] = target as u32;
                count += usize::from(std::mem::replace(&mut seen_by[target], class) != class);
            }
        }
        sums[class] = 0;
        let row = touched[..count].iter().map(|&v| (v, std::mem::take(&mut sums[v as usize])));
        result.push_row(row);
    }
    (result, twice_gained / 2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::seeded;
    use crate::model::testing::{all_cuts, varied_graph};
    use rand::RngExt;

    #[test]
    fn collapsing_keeps_cut_weights_and_decisions() {
        for seed in 0..200 {
            let graph = varied_graph(seed, 4..=9);
            let mut rng = seeded(seed, 1);
            let mut sub = Subproblem::root(graph.clone());
            let mut path = Vec::new();
            for _ in 0..3 {
                let v = rng.random_range(1..sub.graph.vertices());
                path.push(sub.named(Collapse::new(v, rng.random_range(0..v), rng.random())));
                sub = sub.collapsed(&path[path.len() - 1..]);
            }
            assert_eq!(sub.place, Subproblem::root(graph.clone()).collapsed(&path).place);
            for cut in all_cuts(sub.graph.vertices()) {
                let lifted = sub.lift(&cut);
                assert_eq!(graph.cut_weight(&lifted), sub.constant + sub.graph.cut_weight(&cut));
                let apart = |c: &Collapse| lifted[c.u as usize] != lifted[c.v as usize];
                assert!(path.iter().all(|collapse| apart(collapse) == collapse.opposite));
            }
        }
    }
}
