//! Blocks, the nodes of their trees, and the actions that need no dual point.
//!
//! A block's absolute weights add up to less than 2⁶², so sums of them cannot overflow here.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::rows::{ExactRow, System};
use super::{exact, require};
use crate::model::{Collapse, Cut};
use crate::proof::{Fault, Forcing};

/// The most vertices that a node may enumerate.
const MAX_ENUMERATED: usize = 16;

pub(super) type Edges = Vec<(u32, u32, i128)>;

pub(super) struct Ledger {
    pub vertices: usize,
    pub edges: Edges,
    pub rows: System,
    step: i128,
    /// A step below every cut. A bound below this says no more than it does.
    pub bottom: i128,
    /// The largest bound of any part of the tree that has been accounted for.
    pub ceiling: i128,
    /// Single cuts that enumeration has found above it, after their weights.
    pub above: BTreeSet<(i128, Cut)>,
    /// A bound on the whole block that comes from no tree.
    cap: i128,
}

impl Ledger {
    pub fn new(vertices: usize, edges: Edges, rows: System, step: i64) -> Result<Self, Fault> {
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
        let lightest: i128 = edges.iter().map(|edge| edge.2.min(0)).sum();
        let bottom = (lightest.div_euclid(step) - 1) * step;
        Ok(Self {
            vertices,
            edges,
            rows,
            step,
            bottom,
            ceiling: bottom,
            above: BTreeSet::new(),
            cap: i128::MAX,
        })
    }

    /// Whether what has been accounted for shows that no cut is allowed.
    pub fn is_infeasible(&self) -> bool {
        !self.rows.is_empty() && self.highest() == self.bottom
    }

    /// A bound on everything that has been accounted for or found.
    pub fn highest(&self) -> i128 {
        let highest = self.above.last().map_or(self.ceiling, |found| found.0.max(self.ceiling));
        let highest = highest.min(self.cap);
        // Without rows, the empty cut is allowed.
        if self.rows.is_empty() { highest.max(0) } else { highest }
    }

    /// The weight that each vertex adds by lying opposite vertex 0, if every edge is at vertex 0.
    pub fn linear_weights(&self) -> Option<BTreeMap<u32, i128>> {
        let mut weights = BTreeMap::new();
        for &(u, v, weight) in &self.edges {
            (u.min(v) == 0).then(|| *weights.entry(u.max(v)).or_default() += weight)?;
        }
        Some(weights)
    }

    /// Takes a bound on all of the block's allowed cuts.
    pub fn cap_at(&mut self, bound: i128) {
        self.cap = self.cap.min(self.round_down(bound));
    }

    pub fn root(&self) -> OpenNode {
        let ceiling = self.round_down(self.edges.iter().map(|edge| edge.2.max(0)).sum());
        OpenNode {
            place: (0..self.vertices as u32).map(|v| (v, false)).collect(),
            vertices: self.vertices,
            decisions: Vec::new(),
            ceiling,
        }
    }

    /// Rounds a bound down to a weight that a cut can have.
    fn round_down(&self, bound: i128) -> i128 {
        bound.max(self.bottom).div_euclid(self.step) * self.step
    }

    pub fn account_for(&mut self, bound: i128) {
        self.ceiling = self.ceiling.max(self.round_down(bound));
        while self.above.first().is_some_and(|found| found.0 <= self.ceiling) {
            self.above.pop_first();
        }
    }
}

/// Each vertex points to a smaller one or to itself, and says whether it lies opposite that.
pub(super) struct Forest(Vec<(u32, bool)>);

impl Forest {
    pub fn new(vertices: usize) -> Self {
        Self((0..vertices as u32).map(|v| (v, false)).collect())
    }

    pub fn root(&mut self, mut at: u32) -> (u32, bool) {
        let (parent, mut flipped) = (&mut self.0, false);
        while parent[at as usize].0 != at {
            let (up, first) = parent[at as usize];
            parent[at as usize] = (parent[up as usize].0, first ^ parent[up as usize].1);
            (at, flipped) = (parent[at as usize].0, flipped ^ parent[at as usize].1);
        }
        (at, flipped)
    }

    pub fn join(&mut self, Collapse { u, v, opposite }: Collapse) {
        let [(a, a_flipped), (b, b_flipped)] = [u, v].map(|end| self.root(end));
        if a != b {
            self.0[a.max(b) as usize] = (a.min(b), a_flipped ^ b_flipped ^ opposite);
        }
    }
}

/// A collapse of the block's own vertices, on the way to a node.
#[derive(Clone, Copy)]
pub(super) enum Decision {
    /// The node obeys it, and nothing is known of the cuts that break it.
    Premise(Collapse),
    /// The node breaks it. Earlier nodes answer for the cuts that obey it and the premises before it.
    Nogood(Collapse),
}

/// The cuts of a block that respect some collapses.
#[derive(Clone)]
pub(super) struct OpenNode {
    /// For each vertex of the block: its class, and whether it lies opposite the class's smallest member.
    pub place: Vec<(u32, bool)>,
    /// The number of classes, which are numbered in the order of their smallest members.
    pub vertices: usize,
    /// From the root down.
    pub decisions: Vec<Decision>,
    pub ceiling: i128,
}

impl OpenNode {
    /// Its memory, in units of what one vertex takes.
    pub fn footprint(&self) -> usize {
        self.place.len() + 4 * self.decisions.len()
    }

    /// Each of the node's cuts weighs this constant plus its weight on these edges between classes.
    /// A pair of classes may come up more than once.
    pub fn graph(&self, block: &Ledger) -> (i128, Edges) {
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
    pub fn merged_graph(&self, block: &Ledger) -> (i128, FxHashMap<(u32, u32), i128>) {
        let ((constant, edges), mut merged) = (self.graph(block), FxHashMap::default());
        edges.into_iter().for_each(|(a, b, weight)| *merged.entry((a, b)).or_default() += weight);
        (constant, merged)
    }

    /// The block's row with this number, on the node's vertices.
    pub fn row(&self, block: &Ledger, number: usize) -> Result<ExactRow, Fault> {
        Ok(block.rows.get(number)?.placed(|vertex| self.place[vertex as usize]))
    }

    pub fn rows(&self, block: &Ledger) -> System {
        block.rows.placed(|vertex| self.place[vertex as usize])
    }

    /// Accepts `claimed` as the node's bound if `constant` + `numerator` / 2^`shift` shows it.
    pub fn lower(
        &mut self,
        block: &Ledger,
        claimed: i64,
        constant: i128,
        numerator: i128,
        shift: u32,
    ) -> Result<(), Fault> {
        let shown = exact(constant.checked_add(numerator >> shift))?;
        require(shown <= claimed.into(), "a dual point does not prove the bound claimed for it")?;
        self.ceiling = self.ceiling.min(block.round_down(claimed.into()));
        Ok(())
    }

    /// Applies collapses of classes, and returns how many joined two that were still apart.
    pub fn collapse(&mut self, collapses: &[Collapse]) -> usize {
        let mut forest = Forest::new(self.vertices);
        collapses.iter().for_each(|&collapse| forest.join(collapse));
        self.renumber(forest)
    }

    /// As `collapse`, and makes them premises.
    pub fn assume(&mut self, collapses: &[Collapse]) -> usize {
        self.decisions.extend(self.named(collapses).into_iter().map(Decision::Premise));
        self.collapse(collapses)
    }

    /// Collapses of classes, as collapses of their smallest members.
    pub fn named(&self, collapses: &[Collapse]) -> Vec<Collapse> {
        let mut names = vec![0; self.vertices];
        for (vertex, &(class, _)) in self.place.iter().enumerate().rev() {
            names[class as usize] = vertex as u32;
        }
        let named = |&Collapse { u, v, opposite }: &Collapse| Collapse {
            u: names[u as usize],
            v: names[v as usize],
            opposite,
        };
        collapses.iter().map(named).collect()
    }

    /// Applies each row's collapses, if the row forces them once those before them hold.
    pub fn force(&mut self, block: &Ledger, forcings: &[Forcing]) -> Result<(), Fault> {
        let mut forest = Forest::new(self.vertices);
        for forcing in forcings {
            let row = self.row(block, forcing.row as usize)?.placed(|class| forest.root(class));
            for &collapse in &forcing.collapses {
                require(row.forces(collapse), "a row does not force a collapse")?;
                forest.join(collapse);
            }
        }
        self.renumber(forest);
        Ok(())
    }

    fn renumber(&mut self, Forest(parent): Forest) -> usize {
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
    pub fn follow(&mut self, block: &Ledger, collapses: &[Collapse]) -> Result<(), Fault> {
        let (_, edges) = self.merged_graph(block);
        let mut strength = vec![0; self.vertices];
        edges.iter().for_each(|(&(a, b), weight)| {
            [a, b].into_iter().for_each(|end| strength[end as usize] += weight.abs())
        });
        let mut following = vec![false; self.vertices];
        let tied = self.rows(block).tied(self.vertices);
        for &Collapse { u, v, opposite } in collapses {
            require(!tied[u as usize], "a vertex in a row follows an edge")?;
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
        require(self.assume(collapses) == collapses.len(), "dominating edges form a cycle")
    }

    /// The weight of the node's best allowed cut, or the block's bottom if it has none.
    pub fn enumerate(&self, block: &Ledger) -> Result<i128, Fault> {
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
        let (rows, mut best) = (self.rows(block), None);
        for (set, weight) in weights.into_iter().enumerate() {
            let is_one = |vertex: u32| (set >> vertex ^ set) & 1 == 1;
            if Some(weight) > best && rows.iter().all(|row| row.allows(is_one)) {
                best = Some(weight);
            }
        }
        Ok(best.unwrap_or(block.bottom))
    }
}
