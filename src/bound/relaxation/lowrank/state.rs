//! The factor and the multipliers that a subproblem hands to its descendants.
//!
//! A collapse substitutes xᵥ = ±xᵤ, which turns a clique's vector b into another integer vector with an
//! odd sum. So the ancestor's inequalities stay valid, and its multipliers are a good start.

use std::borrow::Cow;

use faer::Mat;
use rand::RngExt;
use rustc_hash::FxHashMap;

use super::projection::project_towards_collapse;
use super::tuning::WarmStartTuning;
use crate::bound::inequalities::separate::fingerprint;
use crate::kernel::Matrix;
use crate::model::{Clique, Literal, Rng, Subproblem};
use crate::proof::FormProduct;

pub(crate) struct LowRankState {
    /// The subproblem's `names`, which say where its vertices go in a descendant.
    pub(super) names: Vec<u32>,
    pub(super) factor: Matrix,
    /// The diagonal of the slack matrix: how firmly each vertex is held.
    pub(super) firmness: Vec<f32>,
    /// The cliques, with their multipliers in units of weight.
    pub(super) cliques: Vec<(Clique, f32)>,
    /// `None` if the state comes from the bound on patches.
    pub(super) dense: Option<DenseState>,
    /// How many branchings on the way to this subproblem gained nothing, near the goal.
    pub(in crate::bound) fruitless: u32,
    /// The signs that the optimiser was unstable, in it and above it.
    pub(super) setbacks: u32,
}

impl LowRankState {
    /// Where the dense bound was heading, with the subproblem's constant.
    pub(in crate::bound) fn estimate(&self) -> Option<f64> {
        self.dense.as_ref().map(|dense| dense.estimate)
    }
}

/// What only the dense bound leaves, in units of weight.
pub(super) struct DenseState {
    /// Where the bound was heading, with the subproblem's constant.
    pub estimate: f64,
    pub stiff_part: Option<Mat<f64>>,
    pub diagonal: Vec<f32>,
    pub products: Vec<FormProduct<f32>>,
    /// The multipliers of the quadratic rows, after their numbers.
    pub quadratic: Vec<(u32, f32)>,
}

/// An ancestor's state, as one descendant sees it.
pub(super) struct Inheritance<'a> {
    pub state: &'a LowRankState,
    pub sub: &'a Subproblem,
    /// Where each of the ancestor's vertices has gone in `sub`.
    pub moved: Vec<Literal>,
}

impl<'a> Inheritance<'a> {
    pub fn new(state: &'a LowRankState, sub: &'a Subproblem) -> Self {
        let moved = state.names.iter().map(|&name| sub.place[name as usize]).collect();
        Self { state, sub, moved }
    }

    /// The starting factor, with at least this many columns.
    pub fn factor(&self, columns: usize, tuning: &WarmStartTuning, rng: &mut Rng) -> Matrix {
        let (state, vertices) = (self.state, self.sub.graph.vertices());
        let mut projected = Cow::Borrowed(&state.factor);
        // On patches, distant vertices share columns, and would follow the collapse for no reason.
        if state.dense.is_some() {
            project_towards_collapse(projected.to_mut(), &self.moved, vertices, tuning);
        }
        // A collapsed vertex starts at its members' mean, weighted by how firmly each is held.
        let mut factor = Matrix::new(vertices, state.factor.stride().max(columns));
        for (old, to) in self.moved.iter().enumerate() {
            let sign = if to.flipped() { -1.0 } else { 1.0 };
            let weight = (state.firmness[old].max(0.0) + 0.01) * sign;
            for (x, inherited) in factor.row_mut(to.vertex()).iter_mut().zip(projected.row(old)) {
                *x += weight * inherited;
            }
        }
        // A factor of too low a rank is a saddle point; a little noise lets the optimiser leave it.
        perturb(&mut factor, 0.0, rng);
        perturb(&mut factor, tuning.noise, rng);
        factor
    }

    /// The cliques that are left, and their multipliers divided by `scale`.
    pub fn cliques(&self, scale: f64) -> (Vec<Clique>, Vec<f32>) {
        let inverse = 1.0 / scale as f32;
        let mut members = vec![0; self.sub.graph.vertices()];
        for to in &self.moved {
            members[to.vertex()] += 1;
        }
        let mut cliques = Vec::with_capacity(self.state.cliques.len());
        let mut multipliers = Vec::with_capacity(self.state.cliques.len());
        let mut merged = FxHashMap::default();
        for (clique, multiplier) in &self.state.cliques {
            let Some(clique) = clique.moved(&self.moved) else { continue };
            let mut at = cliques.len();
            // Only cliques at a collapsed vertex can have become equal.
            if clique.literals().any(|literal| members[literal.vertex()] > 1) {
                at = *merged.entry(fingerprint(&clique)).or_insert(at);
            }
            if at == cliques.len() {
                cliques.push(clique);
                multipliers.push(0.0);
            }
            multipliers[at] += multiplier * inverse;
        }
        (cliques, multipliers)
    }
}

/// Adds uniform noise to every coordinate and scales the rows to unit length.
pub(super) fn perturb(factor: &mut Matrix, noise: f32, rng: &mut Rng) {
    for i in 0..factor.count() {
        let row = factor.row_mut(i);
        if noise > 0.0 {
            for chunk in row.as_chunks_mut::<8>().0 {
                let bytes = rng.random::<u64>().to_le_bytes();
                chunk
                    .iter_mut()
                    .zip(bytes)
                    .for_each(|(x, byte)| *x += noise * (f32::from(byte) / 127.5 - 1.0));
            }
        }
        let norm = row.iter().map(|x| x * x).sum::<f32>().sqrt();
        if norm > 1e-12 {
            row.iter_mut().for_each(|x| *x /= norm);
        } else {
            row.fill(0.0);
            row[0] = 1.0;
        }
    }
}
