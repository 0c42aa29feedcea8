//! Replays the reductions, and checks that none can lower the maximum cut.
//!
//! The absolute weights always add up to less than 2⁶³, so sums and products of two fit an `i128`.

use rustc_hash::FxHashMap;

use super::node::Edges;
use super::rows::System;
use super::{exact, require};
use crate::model::Collapse;
use crate::proof::{Fault, Reduction};

/// The most vertices that one elimination may enumerate.
const MAX_INNER: usize = 12;

pub(super) struct Reducer {
    rows: Vec<FxHashMap<u32, i64>>,
    /// The absolute weight at each vertex, and twice the total.
    strength: Vec<i128>,
    total: i128,
    pub constant: i128,
    /// The rows, until a block takes them, and the vertices that they tie.
    system: System,
    tied: Vec<bool>,
}

impl Reducer {
    /// The graph of `edges` plus `constant`, with all weights doubled. The mapping leaves room for that.
    pub fn new(
        vertices: usize,
        edges: &Edges,
        constant: i128,
        system: System,
    ) -> Result<Self, Fault> {
        let mut reducer = Self {
            rows: vec![FxHashMap::default(); vertices],
            strength: vec![0; vertices],
            total: 0,
            constant: 2 * constant,
            tied: system.tied(vertices),
            system,
        };
        edges.iter().try_for_each(|&(u, v, weight)| reducer.add(u, v, 2 * weight))?;
        Ok(reducer)
    }

    pub fn vertices(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.total == 0 && self.system.is_empty()
    }

    fn weight(&self, u: u32, v: u32) -> i128 {
        self.rows[u as usize].get(&v).map_or(0, |&weight| weight.into())
    }

    fn row(&self, u: u32) -> Vec<(u32, i128)> {
        self.rows[u as usize].iter().map(|(&v, &weight)| (v, weight.into())).collect()
    }

    fn add(&mut self, u: u32, v: u32, amount: i128) -> Result<(), Fault> {
        let old = self.weight(u, v);
        let new = exact(i64::try_from(old + amount).ok())?;
        for (from, to) in [(u as usize, v), (v as usize, u)] {
            _ = if new == 0 {
                self.rows[from].remove(&to)
            } else {
                self.rows[from].insert(to, new)
            };
            self.strength[from] += (old + amount).abs() - old.abs();
            self.total += (old + amount).abs() - old.abs();
        }
        require(self.total < 1 << 63, "a number overflows")
    }

    /// Removes and returns the edges at `u`.
    fn isolate(&mut self, u: u32) -> Result<Vec<(u32, i128)>, Fault> {
        let row = self.row(u);
        row.iter().try_for_each(|&(v, weight)| self.add(u, v, -weight))?;
        self.rows[u as usize] = FxHashMap::default();
        Ok(row)
    }

    pub fn apply(&mut self, reduction: &Reduction) -> Result<(), Fault> {
        let moved = match reduction {
            Reduction::Eliminate { inner } => inner.clone(),
            Reduction::Dominate { collapse, witness } => {
                [collapse.u, collapse.v].into_iter().chain(*witness).collect()
            }
            Reduction::Twins { collapse } => vec![collapse.u, collapse.v],
            Reduction::Detach { .. } | Reduction::Reweigh { .. } => Vec::new(),
        };
        let is_tied = |&vertex: &u32| self.tied.get(vertex as usize) == Some(&true);
        require(!moved.iter().any(is_tied), "a reduction moves a vertex that is in a row")?;
        match *reduction {
            Reduction::Eliminate { ref inner } => self.eliminate(inner),
            Reduction::Dominate { collapse, witness } => {
                require(
                    self.can_be_mended(collapse, witness),
                    "a dominance reduction is not justified",
                )?;
                self.merge(collapse)
            }
            Reduction::Twins { collapse } => {
                require(self.are_twins(collapse), "a twin reduction is not justified")?;
                self.merge(collapse)
            }
            Reduction::Reweigh { row, ref multipliers } => self.reweigh(row, multipliers),
            // Any cut is still there, with the new vertex on the side of the old one.
            Reduction::Detach { vertex, ref members } => {
                let copy = exact(u32::try_from(self.rows.len()).ok())?;
                self.rows.push(FxHashMap::default());
                self.strength.push(0);
                members.iter().try_for_each(|&v| {
                    let weight = self.weight(vertex, v);
                    self.add(vertex, v, -weight).and_then(|()| self.add(copy, v, weight))
                })
            }
        }
    }

    /// With z = 1 for a cut pair, yᵥ = z₀ᵥ and 2·yᵤyᵥ = z₀ᵤ + z₀ᵥ − zᵤᵥ.
    fn reweigh(&mut self, number: u32, multipliers: &[(u32, i64)]) -> Result<(), Fault> {
        let row = self.system.get(number as usize)?.clone();
        require(
            row.is_linear() && row.lower == row.upper,
            "a reweighing's row is no linear equation",
        )?;
        let times = |a: i128, m: i64| {
            exact(a.checked_mul(m.into()).filter(|it| it.unsigned_abs() < 1 << 63))
        };
        for &(v, m) in multipliers {
            require(v != 0, "vertex 0 is reweighed")?;
            self.add(0, v, -2 * times(row.lower, m)?)?;
            for (&u, &a) in &row.terms {
                let amount = times(a, m)?;
                self.add(0, u, amount)?;
                self.add(0, v, amount)?;
                if u != v {
                    self.add(u, v, -amount)?;
                }
            }
        }
        Ok(())
    }

    fn merge(&mut self, Collapse { u, v, opposite }: Collapse) -> Result<(), Fault> {
        require(u != v, "a vertex is merged into itself")?;
        for (x, weight) in self.isolate(v)? {
            self.constant += if opposite { weight } else { 0 };
            if x != u {
                self.add(u, x, if opposite { -weight } else { weight })?;
            }
        }
        Ok(())
    }

    /// Whether every state that breaks the collapse has a move that restores it and cannot lose.
    /// States and moves are bit sets over u, v and the witness.
    fn can_be_mended(&self, Collapse { u, v, opposite }: Collapse, witness: Option<u32>) -> bool {
        let group: Vec<u32> = [u, v].into_iter().chain(witness).collect();
        let bit = |set: usize, k: usize| set >> k & 1 == 1;
        let least_gain = |state: usize, moved: usize| -> i128 {
            let at = |a: usize| {
                let inside = (0..group.len()).map(|b| (b, self.weight(group[a], group[b])));
                let gain = |b: usize, weight: i128| match (
                    bit(moved, b),
                    bit(state, a) == bit(state, b),
                ) {
                    (true, _) => 0,
                    (false, true) => weight,
                    (false, false) => -weight,
                };
                inside.map(|(b, weight)| weight.abs() + gain(b, weight)).sum::<i128>()
                    - self.strength[group[a] as usize]
            };
            (0..group.len()).filter(|&a| bit(moved, a)).map(at).sum()
        };
        let sets = || 0..1usize << group.len();
        let separates = |set: &usize| bit(*set, 0) != bit(*set, 1);
        let mut broken = sets().filter(|state| separates(state) != opposite);
        witness.is_none_or(|w| w != u && w != v)
            && broken
                .all(|state| sets().filter(separates).any(|moved| least_gain(state, moved) >= 0))
    }

    fn are_twins(&self, Collapse { u, v, opposite }: Collapse) -> bool {
        let others = self.row(u).into_iter().chain(self.row(v)).filter(|&(x, _)| x != u && x != v);
        let pairs: Vec<_> = others.map(|(x, _)| (self.weight(u, x), self.weight(v, x))).collect();
        let sign = if opposite { -1 } else { 1 };
        sign * self.weight(u, v) <= 0
            && pairs.iter().all(|&(a, b)| sign * a * b > 0 && a * pairs[0].1 == b * pairs[0].0)
    }

    fn eliminate(&mut self, inner: &[u32]) -> Result<(), Fault> {
        require(inner.len() <= MAX_INNER, "an elimination is too large")?;
        let (mut vertices, mut edges) = (inner.to_vec(), Vec::new());
        for &u in inner {
            for (v, weight) in self.isolate(u)? {
                if !vertices.contains(&v) {
                    vertices.push(v);
                    require(
                        vertices.len() <= inner.len() + 3,
                        "an eliminated part has more than three neighbours",
                    )?;
                }
                edges.push((
                    [u, v].map(|end| vertices.iter().position(|&x| x == end).unwrap_or(0)),
                    weight,
                ));
            }
        }
        // The best weight of the removed edges, with these boundary vertices on side 1.
        let best = |boundary: usize| {
            let weight = |sides: usize| {
                edges
                    .iter()
                    .filter(|([a, b], _)| (sides >> a ^ sides >> b) & 1 == 1)
                    .map(|e| e.1)
                    .sum()
            };
            (0..1 << inner.len())
                .map(|inside| weight(inside | boundary << inner.len()))
                .max()
                .unwrap_or(0i128)
        };
        let (base, boundary) = (best(0), &vertices[inner.len()..]);
        let alone = [1, 2, 4].map(|set| best(set) - base);
        self.constant += base;
        for (a, b, c) in
            [(0, 1, 2), (0, 2, 1), (1, 2, 0)].into_iter().filter(|pair| pair.1 < boundary.len())
        {
            let twice = alone[a] + alone[b] - alone[c];
            require(twice % 2 == 0, "an elimination makes a fractional weight")?;
            self.add(boundary[a], boundary[b], twice / 2)?;
        }
        Ok(())
    }

    /// Takes the rows, renumbered by position in `members`, which must hold all their vertices.
    pub fn take_rows(&mut self, members: &[u32]) -> Result<System, Fault> {
        let tied = std::mem::take(&mut self.tied);
        let mut vertices = (0..tied.len() as u32).filter(|&vertex| tied[vertex as usize]);
        require(
            vertices.all(|vertex| members.binary_search(&vertex).is_ok()),
            "a row leaves the first block",
        )?;
        let position = |vertex| (members.partition_point(|&member| member < vertex) as u32, false);
        Ok(std::mem::take(&mut self.system).placed(position))
    }

    /// Takes the edges at `members` out of the graph, renumbered by position. None may lead elsewhere.
    pub fn take_block(&mut self, members: &[u32]) -> Result<Edges, Fault> {
        require(members.is_sorted_by(|a, b| a < b), "a block's vertices do not ascend")?;
        let mut edges = Vec::new();
        for (&u, a) in members.iter().zip(0..) {
            for (v, weight) in self.isolate(u)? {
                let b = members.binary_search(&v).map_err(|_| "an edge leaves its block")?;
                edges.push((a, b as u32, weight));
            }
        }
        Ok(edges)
    }
}
