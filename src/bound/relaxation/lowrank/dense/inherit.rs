//! Saves the dense Lagrangian's multipliers, and restores them in a descendant.

use super::deflation::{self, Deflation};
use super::lagrangian::Lagrangian;
use super::rlt::{RltProducts, carry_over};
use crate::bound::relaxation::lowrank::state::{DenseState, Inheritance, LowRankState};
use crate::kernel::Matrix;
use crate::model::Subproblem;

impl Lagrangian {
    pub fn save(&self, sub: &Subproblem, factor: &Matrix, setbacks: u32) -> LowRankState {
        let (scale, rows) = (self.scale as f32, self.constrained.as_ref());
        let dense = DenseState {
            estimate: sub.constant as f64 + self.estimate(&sub.graph),
            stiff_part: self.deflation.as_ref().map(|deflation| deflation.factor.clone()),
            diagonal: self.diagonal.iter().map(|entry| entry * scale).collect(),
            products: rows.map_or_else(Vec::new, |rows| rows.products.save(scale)),
            quadratic: rows.map_or_else(Vec::new, |rows| rows.quadratic.save(scale)),
        };
        LowRankState {
            fruitless: 0,
            setbacks,
            names: sub.names.clone(),
            factor: factor.clone(),
            firmness: self.slack_diagonal(),
            cliques: self.pool.save(self.scale),
            dense: Some(dense),
        }
    }

    /// Takes over an ancestor's multipliers. The descendant must be loaded already.
    pub fn inherit(&mut self, inheritance: &Inheritance) {
        let (graph, moved) = (&inheritance.sub.graph, &inheritance.moved);
        if let Some(dense) = &inheritance.state.dense {
            if let Some(stiff_part) = &dense.stiff_part {
                let stiff_part = deflation::collapse(stiff_part, moved, graph.vertices());
                self.deflate(Deflation::new(graph, stiff_part));
            }
            if let Some(constrained) = &mut self.constrained {
                let forms = constrained.products.forms.clone();
                let inherited = carry_over(&dense.products, &forms, moved);
                constrained.products = RltProducts::new(forms, &inherited, self.scale as f32);
                constrained.quadratic.inherit(&dense.quadratic, self.scale as f32);
                let inverse = 1.0 / self.scale as f32;
                for (to, entry) in moved.iter().zip(&dense.diagonal) {
                    self.diagonal[to.vertex()] += entry * inverse;
                }
            }
        }
        self.pool.restore(inheritance.cliques(self.scale));
    }
}
