//! Blocks, the nodes of their trees, and the actions that need no dual point.
//!
//! A block's absolute weights add up to less than 2⁶², so sums of them cannot overflow here.

use rustc_hash::FxHashMap;

use super::{exact, require};
use crate::model::Collapse;
use crate::proof::Fault;

/// The most vertices that a node may enumerate.
const MAX_ENUMERATED: usize = 16;

pub(super) type Edges = Vec<(u32, u32, i128)>;

pub(super) struct Block {
    vertices: usize,
    edges: Edges,
    step: i128,
    /// The largest bound of any part of the tree that has been accounted for.
    pub ceiling: i128,
}

impl Block {
    pub fn new(vertices: usize, edges: Edges, step: i64) -> Result<Self, Fault> {
        // The cut around a set weighs its vertices' degrees less twice its inner edges.
        let (step, mut degrees) = (i128::from(step), vec![0; vertices]);
        edges.iter().for_each(|&(u, v, weight)| {
            [u, v].into_iter().for_each(|end| degrees[end as usize] += weight)
        });
        let mut terms = degrees.into_iter().chain(edges.iter().map(|edge| 2 * edge.2));
        require(
            step > 0 && terms.all(|term| term % step == 0),
            "the step does not divide every cut's weight",
        )?;
        Ok(Self { vertices, edges, step, ceiling: 0 })
    }

    pub fn root(&self) -> Node {
        let ceiling = self.floor(self.edges.iter().map(|edge| edge.2.max(0)).sum());
        Node {
            place: (0..self.vertices as u32).map(|v| (v, false)).collect(),
            vertices: self.vertices,
            ceiling,
        }
    }

    /// Rounds a bound down to a weight that a cut can have. The empty cut weighs 0, so nothing below −1 matters.
    fn floor(&self, bound: i128) -> i128 {
        bound.max(-1).div_euclid(self.step) * self.step
    }

    pub fn account_for(&mut self, bound: i128) {
        self.ceiling = self.ceiling.max(self.floor(bound));
    }
}

/// The cuts of a block that respect some collapses.
#[derive(Clone)]
pub(super) struct Node {
    /// For each vertex of the block: its class, and whether it lies opposite the class's smallest member.
    pub place: Vec<(u32, bool)>,
    /// The number of classes, which are numbered in the order of their smallest members.
    pub vertices: usize,
    pub ceiling: i128,
}

impl Node {
    /// Each of the node's cuts weighs this constant plus its weight on these edges between classes.
    /// A pair of classes may come up more than once.
    pub fn graph(&self, block: &Block) -> (i128, Edges) {
        let (mut constant, mut edges) = (0, Vec::with_capacity(block.edges.len()));
        for &(u, v, weight) in &block.edges {
            let ((a, a_flipped), (b, b_flipped)) = (self.place[u as usize], self.place[v as usize]);
            constant += if a_flipped != b_flipped { weight } else { 0 };
            if a != b {
                edges.push((
                    a.min(b),
                    a.max(b),
                    if a_flipped != b_flipped { -weight } else { weight },
                ));
            }
        }
        (constant, edges)
    }

    /// As `graph`, with one entry for each pair.
    pub fn merged_graph(&self, block: &Block) -> (i128, FxHashMap<(u32, u32), i128>) {
        let ((constant, edges), mut merged) = (self.graph(block), FxHashMap::default());
        edges.into_iter().for_each(|(a, b, weight)| *merged.entry((a, b)).or_default() += weight);
        (constant, merged)
    }

    /// Accepts `claimed` as the node's bound if `constant` + `numerator` / 2^`shift` shows it.
    pub fn lower(
        &mut self,
        block: &Block,
        claimed: i64,
        constant: i128,
        numerator: i128,
        shift: u32,
    ) -> Result<(), Fault> {
        let shown = exact(constant.checked_add(numerator >> shift))?;
        require(shown <= claimed.into(), "a dual point does not prove the bound claimed for it")?;
        self.ceiling = self.ceiling.min(block.floor(claimed.into()));
        Ok(())
    }

    /// Applies collapses of classes, and returns how many joined two that were still apart.
    pub fn collapse(&mut self, collapses: &[Collapse]) -> usize {
        // Each class points to a smaller one, or to itself.
        let mut parent: Vec<(u32, bool)> = (0..self.vertices as u32).map(|v| (v, false)).collect();
        for &Collapse { u, v, opposite } in collapses {
            let [(a, a_flipped), (b, b_flipped)] = [u, v].map(|mut at| {
                let mut flipped = false;
                while parent[at as usize].0 != at {
                    let (up, first) = parent[at as usize];
                    parent[at as usize] = (parent[up as usize].0, first ^ parent[up as usize].1);
                    (at, flipped) = (parent[at as usize].0, flipped ^ parent[at as usize].1);
                }
                (at, flipped)
            });
            if a != b {
                parent[a.max(b) as usize] = (a.min(b), a_flipped ^ b_flipped ^ opposite);
            }
        }
        let (mut renamed, mut classes) = (Vec::<(u32, bool)>::new(), 0);
        for (v, &(up, flipped)) in parent.iter().enumerate() {
            let (class, base) =
                if up as usize == v { (classes, false) } else { renamed[up as usize] };
            classes += u32::from(up as usize == v);
            renamed.push((class, base ^ flipped));
        }
        self.place
            .iter_mut()
            .for_each(|at| *at = (renamed[at.0 as usize].0, renamed[at.0 as usize].1 ^ at.1));
        std::mem::replace(&mut self.vertices, classes as usize) - classes as usize
    }

    /// Lets each `u` follow an edge that holds half of its absolute weight. As the edges form a forest
    /// and each vertex follows at most one, any cut can be made to obey, from the roots out, at no loss.
    pub fn follow(&mut self, block: &Block, collapses: &[Collapse]) -> Result<(), Fault> {
        let (_, edges) = self.merged_graph(block);
        let mut strength = vec![0; self.vertices];
        edges.iter().for_each(|(&(a, b), weight)| {
            [a, b].into_iter().for_each(|end| strength[end as usize] += weight.abs())
        });
        let mut following = vec![false; self.vertices];
        for &Collapse { u, v, opposite } in collapses {
            let weight = edges.get(&(u.min(v), u.max(v))).copied().unwrap_or(0);
            require(
                2 * if opposite { weight } else { -weight } >= strength[u as usize],
                "an edge does not dominate",
            )?;
            require(
                !std::mem::replace(&mut following[u as usize], true),
                "a vertex follows two edges",
            )?;
        }
        require(self.collapse(collapses) == collapses.len(), "dominating edges form a cycle")
    }

    /// The weight of the node's best cut.
    pub fn enumerate(&self, block: &Block) -> Result<i128, Fault> {
        require(self.vertices <= MAX_ENUMERATED, "a node is too large to enumerate")?;
        let (constant, edges) = self.merged_graph(block);
        // weights[set] is the weight of the cut around that set; adding v turns each of its edges over.
        let mut weights = vec![constant];
        for v in 0..self.vertices.saturating_sub(1) as u32 {
            let row: Vec<i128> = (0..self.vertices as u32)
                .map(|u| edges.get(&(u.min(v), u.max(v))).copied().unwrap_or(0))
                .collect();
            for set in 0..weights.len() {
                let change: i128 = row
                    .iter()
                    .enumerate()
                    .map(|(u, &w)| if set >> u & 1 == 1 { -w } else { w })
                    .sum();
                weights.push(weights[set] + change);
            }
        }
        Ok(weights.into_iter().max().unwrap_or(constant))
    }
}
