//! Reductions that keep the optimum, and the way back from the blocks that remain.
//!
//! Rows tie their vertices, and no reduction moves a tied vertex. All of them go into the first block.
//! For a list or a count, only those apply that can be undone in every way, or that discard nothing wanted.

mod balance;
mod blocks;
mod conflicts;
mod dominance;
mod eliminate;
mod expand;
mod gadget;
mod lift;
mod network;
mod optima;
mod propagate;
mod reweigh;
mod roof;
#[cfg(test)]
mod tests;
mod tighten;
mod triangle;
mod twins;
mod working;

use std::collections::VecDeque;

pub(crate) use dominance::dominated;
use lift::Undo;
pub(crate) use propagate::propagate;
pub(crate) use tighten::Tightened;
use working::Working;

use crate::model::{Allowed, Cut, CutQuestion, Edge, Graph, Literal, Stop};
use crate::proof::Reduction;

/// Passes over the whole graph. Later ones rarely find anything, and a limit keeps the time near-linear.
const MAX_PASSES: usize = 6;
/// A vertex is looked at again once the changes at it reach its degree over this.
const PATIENCE: usize = 16;

/// How the blocks relate to the graph they came from:
/// its maximum cut is (`constant` + the blocks' maximum cuts) / 2.
pub(crate) struct Presolved {
    pub reductions: Vec<Reduction>,
    pub constant: i64,
    /// Each block's vertices, ascending, in the numbering of the reductions.
    pub members: Vec<Vec<u32>>,
    /// For a list or a count: the blocks and lone vertices that can be mirrored by themselves.
    pub free: Vec<Vec<u32>>,
    original: usize,
    extended: usize,
    undo: Vec<Undo>,
}

/// Reduces `graph` until nothing applies or `stop` fires. The blocks without rows come smallest first.
pub(crate) fn presolve(
    graph: &Graph,
    allowed: &Allowed,
    sought: CutQuestion,
    stop: &Stop,
) -> (Presolved, Vec<Graph>) {
    let Some(mut working) = Working::new(graph, allowed, sought, stop) else {
        return unreduced(graph);
    };
    for reduction in reweigh::find(graph, &working.equations, stop) {
        working.apply(reduction);
    }
    if sought == CutQuestion::One {
        reduce_in_passes(&mut working, stop);
    } else {
        // Blocks first, while each part of the graph is sure to have only one pinned vertex.
        blocks::detach_blocks(&mut working);
        reduce_locally(&mut working, stop);
    }
    let members = components(&working);
    Presolved::new(graph, working, members)
}

fn reduce_in_passes(working: &mut Working, stop: &Stop) {
    let vertices = working.rows.len();
    for _ in 0..MAX_PASSES {
        let before = working.reductions.len();
        reduce_locally(working, stop);
        let local = working.reductions.len();
        for rule in [twins::merge_twins, blocks::detach_blocks] {
            if !stop.is_set() {
                rule(working);
            }
        }
        // Another pass pays only if this one changed a fair share of the graph, or opened new ground.
        let found = working.reductions.len() - before;
        if stop.is_set() || (working.reductions.len() == local && found <= vertices / 1000) {
            break;
        }
    }
}

/// The whole graph as one block.
pub(crate) fn unreduced(graph: &Graph) -> (Presolved, Vec<Graph>) {
    let (original, members) = (graph.vertices(), vec![(0..graph.vertices() as u32).collect()]);
    let (reductions, free, undo) = Default::default();
    (
        Presolved { reductions, constant: 0, members, free, original, extended: original, undo },
        vec![graph.doubled()],
    )
}

/// Carries out stored reductions again; `None` if they, or the blocks, do not fit the graph.
pub(crate) fn replay(
    graph: &Graph,
    allowed: &Allowed,
    sought: CutQuestion,
    reductions: Vec<Reduction>,
    members: Vec<Vec<u32>>,
) -> Option<(Presolved, Vec<Graph>)> {
    let mut working = Working::new(graph, allowed, sought, &Stop::default())?;
    reductions.into_iter().try_for_each(|reduction| working.apply(reduction))?;
    let mut block_of = vec![None; working.rows.len()];
    for (index, block) in members.iter().enumerate() {
        for &v in block {
            let owner = block_of.get_mut(v as usize)?;
            if owner.is_some() {
                return None;
            }
            *owner = Some(index);
        }
    }
    let inside = |u: usize, v: &u32| block_of[u].is_some() && block_of[u] == block_of[*v as usize];
    let closed = working.rows.iter().enumerate().all(|(u, row)| row.keys().all(|v| inside(u, v)));
    let tied_first =
        (0..block_of.len()).all(|v| !working.is_tied(v as u32) || block_of[v] == Some(0));
    let ascending = members.iter().all(|block| block.is_sorted());
    (closed && tied_first && ascending).then(|| Presolved::new(graph, working, members))
}

fn reduction_at(working: &Working, u: u32) -> Option<Reduction> {
    let dominance = match working.sought.margin() {
        Some(0) => triangle::dominated_at(working, u),
        margin => margin.and_then(|margin| triangle::strictly_dominated_at(working, u, margin)),
    };
    // A count's eliminations would leave counts on the boundary, so the search makes them at its leaves.
    let part =
        || eliminate::small_side(working, u).filter(|_| working.sought != CutQuestion::Count);
    dominance
        .filter(|rule| !working.moves_tied(rule))
        .or_else(|| part().map(|inner| Reduction::Eliminate { inner }))
}

/// The blocks without a pinned vertex, and the vertices that are in no block and that nothing removed.
fn free_parts(working: &Working, members: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let mut is_placed = vec![false; working.rows.len()];
    members.iter().flatten().for_each(|&v| is_placed[v as usize] = true);
    for reduction in &working.reductions {
        match reduction {
            Reduction::Eliminate { inner } => {
                inner.iter().for_each(|&v| is_placed[v as usize] = true)
            }
            Reduction::Dominate { collapse, .. } | Reduction::Twins { collapse } => {
                is_placed[collapse.v as usize] = true
            }
            Reduction::Detach { .. } | Reduction::Reweigh { .. } => {}
        }
    }
    let lone = (0..is_placed.len() as u32).filter(|&v| !is_placed[v as usize]).map(|v| vec![v]);
    members
        .iter()
        .cloned()
        .chain(lone)
        .filter(|part| !part.iter().any(|&v| working.is_pinned(v)))
        .collect()
}

/// Applies the rules that start at one vertex, and returns to vertices whose edges changed.
fn reduce_locally(working: &mut Working, stop: &Stop) {
    let count = working.rows.len();
    let mut queue: VecDeque<u32> = (0..count as u32).collect();
    let (mut queued, mut changes) = (vec![true; count], vec![0; count]);
    let mut visits = 0u64;
    working.touched.clear();
    while let Some(u) = queue.pop_front() {
        visits += 1;
        if visits.is_multiple_of(256) && stop.is_set() {
            return;
        }
        (queued[u as usize], changes[u as usize]) = (false, 0);
        if working.row(u).is_empty() || working.is_tied(u) {
            continue;
        }
        if let Some(reduction) = reduction_at(working, u) {
            working.apply(reduction);
        }
        while let Some(v) = working.touched.pop() {
            changes[v as usize] += 1;
            if !queued[v as usize] && changes[v as usize] * PATIENCE >= working.row(v).len() {
                queued[v as usize] = true;
                queue.push_back(v);
            }
        }
    }
}

/// The connected components that have edges, smallest first, after one that holds all tied vertices.
fn components(working: &Working) -> Vec<Vec<u32>> {
    let count = working.rows.len() as u32;
    let mut seen: Vec<bool> =
        (0..count).map(|v| working.row(v).is_empty() || working.is_tied(v)).collect();
    let grow = |mut members: Vec<u32>, seen: &mut [bool]| {
        let mut next = 0;
        while let Some(&u) = members.get(next) {
            members.extend(
                working.row(u).keys().filter(|&&v| !std::mem::replace(&mut seen[v as usize], true)),
            );
            next += 1;
        }
        members.sort_unstable();
        members
    };
    let tied = grow((0..count).filter(|&v| working.is_tied(v)).collect(), &mut seen);
    let mut components = Vec::new();
    for start in 0..count {
        if !std::mem::replace(&mut seen[start as usize], true) {
            components.push(grow(vec![start], &mut seen));
        }
    }
    components.sort_by_key(Vec::len);
    if !tied.is_empty() {
        components.insert(0, tied);
    }
    components
}

impl Presolved {
    fn new(graph: &Graph, working: Working, members: Vec<Vec<u32>>) -> (Self, Vec<Graph>) {
        let free = if working.sought == CutQuestion::One {
            Vec::new()
        } else {
            free_parts(&working, &members)
        };
        let Working { mut rows, constant, reductions, undo, .. } = working;
        let mut local = vec![0; rows.len()];
        let block = |members: &Vec<u32>| {
            members.iter().zip(0..).for_each(|(&v, index)| local[v as usize] = index);
            let mut edges = Vec::new();
            for &u in members {
                let later =
                    std::mem::take(&mut rows[u as usize]).into_iter().filter(|&(v, _)| u < v);
                edges.extend(later.map(|(v, weight)| Edge {
                    u: local[u as usize],
                    v: local[v as usize],
                    weight,
                }));
            }
            Graph::from_edges(members.len(), &edges)
        };
        let blocks = members.iter().map(block).collect();
        (
            Self {
                reductions,
                constant,
                members,
                free,
                original: graph.vertices(),
                extended: local.len(),
                undo,
            },
            blocks,
        )
    }

    /// The rows, on the vertices of the first block.
    pub fn first_rows(&self, allowed: &Allowed) -> Allowed {
        let position = |v: usize| {
            Literal::new(self.members[0].partition_point(|&member| (member as usize) < v), false)
        };
        Allowed::new(allowed.all().map(|row| row.moved(position)))
    }

    /// The original graph's weight for a total over the blocks, rounded down.
    pub fn weight(&self, total: i64) -> i64 {
        (self.constant + total).div_euclid(2)
    }

    /// The cut of the original graph for one cut of each block.
    pub fn lift(&self, cuts: impl Iterator<Item = Cut>) -> Cut {
        let mut cut = vec![false; self.extended];
        for (members, sides) in self.members.iter().zip(cuts) {
            members.iter().zip(sides).for_each(|(&v, side)| cut[v as usize] = side);
        }
        self.undo.iter().rev().for_each(|undo| undo.apply(&mut cut, 0));
        cut.truncate(self.original);
        cut
    }

    /// The sides that a cut of the original graph gives to each block's vertices.
    pub fn restrict(&self, cut: &[bool]) -> impl Iterator<Item = Cut> + use<'_> {
        let mut cut = cut.to_vec();
        for reduction in &self.reductions {
            if let Reduction::Detach { vertex, .. } = reduction {
                cut.push(cut[*vertex as usize]);
            }
        }
        self.members.iter().map(move |members| members.iter().map(|&v| cut[v as usize]).collect())
    }

    /// What was removed, for the log.
    pub fn summary(&self) -> String {
        let mut counts = [0; 5];
        for reduction in &self.reductions {
            match reduction {
                Reduction::Eliminate { inner } => counts[0] += inner.len(),
                Reduction::Dominate { witness, .. } => {
                    counts[1 + usize::from(witness.is_some())] += 1
                }
                Reduction::Twins { .. } => counts[3] += 1,
                Reduction::Detach { .. } => counts[4] += 1,
                Reduction::Reweigh { .. } => {}
            }
        }
        let [eliminated, edges, triangles, twins, splits] = counts;
        let left: usize = self.members.iter().map(Vec::len).sum();
        format!(
            "presolve: {left} of {} vertices left in {} block(s); removed {eliminated} behind small separators, \
             {edges} by dominating edges, {triangles} by triangles and {twins} as twins; split {splits} at cut vertices",
            self.original,
            self.members.len(),
        )
    }
}
