//! The graph while it is being reduced, and how each reduction changes it.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::gadget::Gadget;
use super::lift::Undo;
use super::reweigh::changes;
use crate::model::{Allowed, Collapse, CutQuestion, Edge, Graph, Row, Stop};
use crate::proof::Reduction;

const VERTICES_BETWEEN_POLLS: usize = 64;

pub(super) struct Working {
    pub rows: Vec<FxHashMap<u32, i64>>,
    /// The absolute weight at each vertex.
    pub strength: Vec<i64>,
    pub constant: i64,
    /// Vertices whose edges changed, for the caller to take.
    pub touched: Vec<u32>,
    pub reductions: Vec<Reduction>,
    pub undo: Vec<Undo>,
    pub sought: CutQuestion,
    tied: Vec<bool>,
    pub equations: Vec<Row>,
    /// The number of vertices before any was detached.
    original: usize,
}

impl Working {
    /// `graph` with its weights doubled.
    /// `None` if the signal fires while the graph is being copied.
    pub fn new(graph: &Graph, allowed: &Allowed, sought: CutQuestion, stop: &Stop) -> Option<Self> {
        let mut rows = Vec::with_capacity(graph.vertices());
        for u in 0..graph.vertices() {
            if u.is_multiple_of(VERTICES_BETWEEN_POLLS) && stop.is_set() {
                return None;
            }
            rows.push(graph.neighbours(u).map(|(v, weight)| (v as u32, 2 * weight)).collect());
        }
        let strength = |u| graph.neighbours(u).map(|(_, weight)| 2 * weight.abs()).sum();
        Some(Self {
            rows,
            strength: (0..graph.vertices()).map(strength).collect(),
            constant: 0,
            touched: Vec::new(),
            reductions: Vec::new(),
            undo: Vec::new(),
            sought: sought.doubled(),
            original: graph.vertices(),
            tied: allowed.tied(graph.vertices()),
            equations: allowed.rows.iter().filter(|row| row.is_equation()).cloned().collect(),
        })
    }

    /// Whether `v` matters to the rows, so that no reduction may move it.
    pub fn is_tied(&self, v: u32) -> bool {
        self.tied.get(v as usize) == Some(&true)
    }

    /// Whether `v` must stay, because its part of the graph takes its orientation from it. Any other
    /// part can be mirrored, which matters only when every cut counts.
    pub fn is_pinned(&self, v: u32) -> bool {
        self.sought != CutQuestion::One && (v == 0 || v as usize >= self.original)
    }

    pub fn moves_tied(&self, reduction: &Reduction) -> bool {
        let any = |vertices: &[u32]| vertices.iter().any(|&v| self.is_tied(v));
        match reduction {
            Reduction::Eliminate { inner } => any(inner),
            Reduction::Dominate { collapse, witness } => {
                any(&[collapse.u, collapse.v]) || any(witness.as_slice())
            }
            Reduction::Twins { collapse } => any(&[collapse.u, collapse.v]),
            Reduction::Detach { members, .. } => any(members),
            Reduction::Reweigh { .. } => false,
        }
    }

    pub fn row(&self, v: u32) -> &FxHashMap<u32, i64> {
        &self.rows[v as usize]
    }

    pub fn weight(&self, u: u32, v: u32) -> i64 {
        self.row(u).get(&v).copied().unwrap_or(0)
    }

    fn add(&mut self, Edge { u, v, weight }: Edge) {
        self.add_at(u, v, weight);
        self.add_at(v, u, weight);
    }

    /// Adds to an edge in the row of one of its ends.
    fn add_at(&mut self, from: u32, to: u32, weight: i64) {
        let row = &mut self.rows[from as usize];
        let old = match row.entry(to) {
            Entry::Occupied(entry) if *entry.get() == -weight => entry.remove(),
            Entry::Occupied(mut entry) => entry.insert(entry.get() + weight),
            Entry::Vacant(_) if weight == 0 => 0,
            Entry::Vacant(entry) => {
                entry.insert(weight);
                0
            }
        };
        // Iterating costs a map's capacity, not its length.
        if row.capacity() > 8 * row.len() + 16 {
            row.shrink_to_fit();
        }
        self.strength[from as usize] += (old + weight).abs() - old.abs();
        self.touched.push(from);
    }

    /// Removes the edges at `u`, and returns them.
    fn isolate(&mut self, u: u32) -> Vec<Edge> {
        let row = std::mem::take(&mut self.rows[u as usize]);
        let edges: Vec<Edge> = row.into_iter().map(|(v, weight)| Edge { u, v, weight }).collect();
        self.strength[u as usize] = 0;
        edges.iter().for_each(|edge| self.add_at(edge.v, u, -edge.weight));
        edges
    }

    /// Carries out and records a reduction. Its justification is the caller's business; `None`
    /// means that it cannot be carried out at all.
    pub fn apply(&mut self, reduction: Reduction) -> Option<()> {
        if self.moves_tied(&reduction) {
            return None;
        }
        let exists = |v: &u32| (*v as usize) < self.rows.len();
        let undo = match &reduction {
            Reduction::Reweigh { row, multipliers } => {
                let equation = self.equations.iter().find(|equation| equation.id == *row)?;
                multipliers.iter().all(|(v, _)| *v != 0 && exists(v)).then_some(())?;
                let changes: Option<Vec<_>> = changes(equation, multipliers).collect();
                changes?.into_iter().for_each(|edge| self.add(edge));
                self.reductions.push(reduction);
                return Some(());
            }
            Reduction::Eliminate { inner } => {
                let gadget = Gadget::new(&self.rows, inner.iter().all(exists).then_some(inner)?)?;
                inner.iter().for_each(|&v| drop(self.isolate(v)));
                gadget.edges.iter().for_each(|&edge| self.add(edge));
                self.constant += gadget.constant;
                let ranking = matches!(self.sought, CutQuestion::List { .. })
                    .then(|| Box::new(gadget.ranking(self.sought)));
                Undo::Choose {
                    inner: inner.clone(),
                    boundary: gadget.boundary,
                    best: gadget.best,
                    ranking,
                }
            }
            Reduction::Dominate { collapse, .. } | Reduction::Twins { collapse } => {
                if !exists(&collapse.u) || !exists(&collapse.v) || collapse.u == collapse.v {
                    return None;
                }
                self.merge(*collapse);
                Undo::Follow(*collapse)
            }
            Reduction::Detach { vertex, members } => {
                if !exists(vertex) || members.iter().any(|v| !exists(v) || v == vertex) {
                    return None;
                }
                let copy = self.rows.len() as u32;
                self.rows.push(FxHashMap::default());
                self.strength.push(0);
                for &v in members {
                    let weight = self.weight(*vertex, v);
                    self.add(Edge { u: *vertex, v, weight: -weight });
                    self.add(Edge { u: copy, v, weight });
                }
                Undo::Align { vertex: *vertex, copy, members: members.clone() }
            }
        };
        self.reductions.push(reduction);
        self.undo.push(undo);
        Some(())
    }

    fn merge(&mut self, Collapse { u, v, opposite }: Collapse) {
        for edge in self.isolate(v) {
            self.constant += if opposite { edge.weight } else { 0 };
            if edge.v != u {
                self.add(Edge {
                    u,
                    v: edge.v,
                    weight: if opposite { -edge.weight } else { edge.weight },
                });
            }
        }
    }

    /// The collapse that keeps the vertex with more edges, so that merging takes near-linear time in all.
    pub fn cheap_collapse(&self, u: u32, v: u32, opposite: bool) -> Collapse {
        let (u, v) = if self.row(u).len() >= self.row(v).len() { (u, v) } else { (v, u) };
        Collapse { u, v, opposite }
    }
}
