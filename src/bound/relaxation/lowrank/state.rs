//! The factor and the multipliers that a subproblem hands to its children.

use std::borrow::Cow;

use faer::Mat;
use rand::RngExt;
use rustc_hash::FxHashMap;

use super::deflation::{self, Deflation};
use super::lagrangian::Lagrangian;
use super::projection::project_towards_collapse;
use super::rlt::{RltProducts, carry_over};
use super::tuning::{KICK, KICK_WITH_ROWS};
use crate::bound::inequalities::separate::fingerprint;
use crate::kernel::Matrix;
use crate::model::{Clique, Literal, Rng, Subproblem};
use crate::proof::FormProduct;

pub(crate) struct LowRankState {
    /// The subproblem's `names`, which say where its vertices go in a descendant.
    names: Vec<u32>,
    /// Where the dense bound was heading, with the subproblem's constant. The sparse bound has none.
    pub(super) estimate: Option<f64>,
    factor: Matrix,
    held: Vec<f32>,
    stiff_part: Option<Mat<f64>>,
    /// The rest is in units of weight.
    diagonal: Vec<f32>,
    cliques: Vec<(Clique, f32)>,
    products: Vec<FormProduct<f32>>,
}

impl LowRankState {
    pub(super) fn save(sub: &Subproblem, factor: &Matrix, lagrangian: &Lagrangian) -> Self {
        let scaled = lagrangian.multipliers.iter().map(|lambda| lambda * lagrangian.scale as f32);
        Self {
            names: sub.names.clone(),
            estimate: Some(sub.constant as f64 + lagrangian.estimate(&sub.graph)),
            factor: factor.clone(),
            held: lagrangian.held(),
            stiff_part: lagrangian.deflation.as_ref().map(|deflation| deflation.factor.clone()),
            diagonal: lagrangian
                .diagonal
                .iter()
                .map(|entry| entry * lagrangian.scale as f32)
                .collect(),
            products: lagrangian
                .constrained
                .as_ref()
                .map(|rows| rows.products.save(lagrangian.scale as f32))
                .unwrap_or_default(),
            cliques: lagrangian.cliques.iter().copied().zip(scaled).filter(|c| c.1 > 0.0).collect(),
        }
    }

    /// The state of the sparse bound. The multipliers are in units of weight.
    pub(super) fn local(
        sub: &Subproblem,
        factor: Matrix,
        held: Vec<f32>,
        cliques: Vec<(Clique, f32)>,
    ) -> Self {
        let (names, (stiff_part, diagonal, products)) = (sub.names.clone(), Default::default());
        Self { names, estimate: None, factor, held, stiff_part, diagonal, cliques, products }
    }

    /// Whether it comes from the sparse bound, whose factor has few columns.
    pub(super) fn is_local(&self) -> bool {
        self.estimate.is_none()
    }

    /// Where each vertex has gone in the descendant `sub`.
    fn moved(&self, sub: &Subproblem) -> Vec<Literal> {
        self.names.iter().map(|&name| sub.place[name as usize]).collect()
    }

    /// The starting factor for the descendant `sub`, with at least this many columns.
    pub(super) fn factor_for(&self, sub: &Subproblem, columns: usize, rng: &mut Rng) -> Matrix {
        let mut factor = Matrix::new(sub.graph.vertices(), self.factor.stride().max(columns));
        let (moved, mut projected) = (self.moved(sub), Cow::Borrowed(&self.factor));
        // In the sparse bound distant vertices share columns, and would follow for no reason.
        if !self.is_local() {
            project_towards_collapse(projected.to_mut(), &moved, sub.graph.vertices());
        }
        // A collapsed vertex starts at its members' mean, weighted by how firmly each is held.
        for (old, to) in moved.iter().enumerate() {
            let weight = (self.held[old].max(0.0) + 0.01) * if to.flipped() { -1.0 } else { 1.0 };
            let row = factor.row_mut(to.vertex());
            row.iter_mut().zip(projected.row(old)).for_each(|(x, old)| *x += weight * old);
        }
        // A factor of too low a rank is a saddle point; a little noise lets the optimiser leave it.
        perturb(&mut factor, 0.0, rng);
        let kick = if sub.allowed.is_all() { KICK } else { KICK_WITH_ROWS };
        perturb(&mut factor, kick, rng);
        factor
    }

    /// The cliques in the descendant `sub`, and their multipliers over `scale`.
    pub(super) fn cliques_for(&self, sub: &Subproblem, scale: f64) -> (Vec<Clique>, Vec<f32>) {
        let (moved, inverse) = (self.moved(sub), 1.0 / scale as f32);
        let mut members = vec![0; sub.graph.vertices()];
        moved.iter().for_each(|to| members[to.vertex()] += 1);
        let mut cliques = Vec::with_capacity(self.cliques.len());
        let mut multipliers = Vec::with_capacity(self.cliques.len());
        let mut merged = FxHashMap::default();
        for (clique, multiplier) in &self.cliques {
            let Some(clique) = clique.moved(&moved) else { continue };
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

    /// Hands the multipliers on to `lagrangian`, which has loaded the descendant `sub`.
    pub(super) fn restore(&self, sub: &Subproblem, lagrangian: &mut Lagrangian) {
        let moved = self.moved(sub);
        if let Some(stiff_part) = &self.stiff_part {
            let stiff_part = deflation::collapse(stiff_part, &moved, sub.graph.vertices());
            lagrangian.deflate(Deflation::new(&sub.graph, stiff_part));
        }
        let inverse = 1.0 / lagrangian.scale as f32;
        if let Some(constrained) = &mut lagrangian.constrained {
            let forms = constrained.products.forms.clone();
            let inherited = carry_over(&self.products, &forms, &moved);
            constrained.products = RltProducts::new(forms, &inherited, lagrangian.scale as f32);
            for (to, entry) in moved.iter().zip(&self.diagonal) {
                lagrangian.diagonal[to.vertex()] += entry * inverse;
            }
        }
        (lagrangian.cliques, lagrangian.multipliers) = self.cliques_for(sub, lagrangian.scale);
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
