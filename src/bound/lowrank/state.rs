//! The factor and the multipliers that a subproblem hands to its children.

use rand::RngExt;
use rustc_hash::FxHashMap;

use super::lagrangian::Lagrangian;
use super::tuning::KICK;
use crate::bound::separate::fingerprint;
use crate::kernel::Rows;
use crate::model::{Clique, Literal, Rng, Subproblem};

pub(crate) struct State {
    /// The subproblem's `names`, which say where its vertices go in a descendant.
    names: Vec<u32>,
    factor: Rows,
    diagonal: Vec<f32>,
    /// With multipliers in units of weight.
    cliques: Vec<(Clique, f32)>,
}

impl State {
    pub(super) fn save(sub: &Subproblem, factor: &Rows, lagrangian: &Lagrangian) -> Self {
        let scaled = lagrangian.multipliers.iter().map(|lambda| lambda * lagrangian.scale as f32);
        Self {
            names: sub.names.clone(),
            factor: factor.clone(),
            diagonal: lagrangian.diagonal.clone(),
            cliques: lagrangian.cliques.iter().copied().zip(scaled).filter(|c| c.1 > 0.0).collect(),
        }
    }

    /// The starting factor for the descendant `sub`; the cliques go into `lagrangian`.
    pub(super) fn restore(
        &self,
        sub: &Subproblem,
        lagrangian: &mut Lagrangian,
        rng: &mut Rng,
    ) -> Rows {
        let moved: Vec<Literal> = self.names.iter().map(|&name| sub.place[name as usize]).collect();
        let mut factor = Rows::new(sub.graph.vertices(), self.factor.stride());
        let mut members = vec![0; sub.graph.vertices()];
        // A collapsed vertex starts at its members' mean, weighted by how firmly each is held.
        for (old, to) in moved.iter().enumerate() {
            members[to.vertex()] += 1;
            let weight =
                (self.diagonal[old].max(0.0) + 0.01) * if to.flipped() { -1.0 } else { 1.0 };
            let row = factor.row_mut(to.vertex());
            row.iter_mut().zip(self.factor.row(old)).for_each(|(x, old)| *x += weight * old);
        }
        // A factor of too low a rank is a saddle point; a little noise lets the optimiser leave it.
        perturb(&mut factor, 0.0, rng);
        perturb(&mut factor, KICK, rng);

        let inverse = 1.0 / lagrangian.scale as f32;
        let mut merged = FxHashMap::default();
        for (clique, multiplier) in &self.cliques {
            let Some(clique) = clique.moved(&moved) else { continue };
            let mut at = lagrangian.cliques.len();
            // Only cliques at a collapsed vertex can have become equal.
            if clique.literals().any(|literal| members[literal.vertex()] > 1) {
                at = *merged.entry(fingerprint(&clique)).or_insert(at);
            }
            if at == lagrangian.cliques.len() {
                lagrangian.cliques.push(clique);
                lagrangian.multipliers.push(0.0);
            }
            lagrangian.multipliers[at] += multiplier * inverse;
        }
        factor
    }
}

/// Adds uniform noise to every coordinate and scales the rows to unit length.
pub(super) fn perturb(factor: &mut Rows, noise: f32, rng: &mut Rng) {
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
