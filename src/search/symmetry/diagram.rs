//! A subproblem as a coloured graph with labelled arcs, whose automorphisms are its symmetries.
//!
//! Its vertices are the literals, and the upper and lower limits of the rows. A literal has an arc to its
//! mirror image, and for each edge one to the literal that the edge's weight prefers on the other side.
//! A limit has an arc to each of its terms.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::model::{Literal, Subproblem, Symmetry};

/// Colours and labels are hashes. A collision can lose a symmetry, but `is_kept_by` is exact.
pub(super) type Colour = u64;

const LITERAL: Colour = 1;
const ORIGIN: [Colour; 2] = [2, 3];
const MIRROR_LABEL: u64 = 0x6a09_e667_f3bc_c909;

/// One limit of a row: the loads of the states that hold add up to at most the capacity.
#[derive(PartialEq, Eq, Hash)]
struct Limit {
    loads: Vec<(Literal, i128)>,
    capacity: i128,
}

impl Limit {
    fn new(mut loads: Vec<(Literal, i128)>, capacity: i128) -> Self {
        loads.sort_unstable();
        Self { loads, capacity }
    }
}

pub(super) struct Diagram<'a> {
    sub: &'a Subproblem,
    limits: FxHashSet<Limit>,
    /// The label of each edge in the rows of the graph, one row after another.
    labels: Vec<u64>,
}

impl<'a> Diagram<'a> {
    pub fn new(sub: &'a Subproblem) -> Self {
        let mut limits = FxHashSet::default();
        for row in &sub.allowed.rows {
            for (loads, capacity) in [row.loads(true), row.loads(false)] {
                if capacity < row.most - row.least {
                    limits.insert(Limit::new(loads, capacity));
                }
            }
        }
        let weights = (0..sub.graph.vertices()).flat_map(|v| sub.graph.row(v).1);
        let labels = weights.map(|weight| mix(weight.unsigned_abs()) | 1).collect();
        Self { sub, limits, labels }
    }

    pub fn literals(&self) -> usize {
        2 * self.sub.graph.vertices()
    }

    /// Whether mirroring every vertex is an automorphism.
    pub fn has_mirror(&self) -> bool {
        self.sub.allowed.is_all()
    }

    /// The arcs that one round of refinement visits.
    pub fn arcs(&self) -> usize {
        let loads: usize = self.limits.iter().map(|limit| limit.loads.len()).sum();
        2 * (self.labels.len() + loads + self.literals())
    }

    /// The literals' colours before any refinement. Rows measure from vertex 0, so it must stay in its place.
    pub fn first_colours(&self) -> Vec<Colour> {
        let mut colours = vec![LITERAL; self.literals()];
        if !self.has_mirror() {
            colours[..2].copy_from_slice(&ORIGIN);
        }
        colours.into_iter().map(mix).collect()
    }

    /// One round of refinement: each literal's new colour sums up its own and its neighbours'.
    pub fn refined(&self, colours: &[Colour]) -> Vec<Colour> {
        let mut sums = Vec::with_capacity(colours.len());
        let mut labels = self.labels.iter();
        for (v, own) in colours.chunks_exact(2).enumerate() {
            let mut plain = own[0].wrapping_add(own[1].wrapping_mul(MIRROR_LABEL));
            let mut flipped = own[1].wrapping_add(own[0].wrapping_mul(MIRROR_LABEL));
            for ((u, weight), &label) in self.sub.graph.neighbours(v).zip(labels.by_ref()) {
                let pushed = 2 * u + usize::from(weight < 0);
                plain = plain.wrapping_add(colours[pushed].wrapping_mul(label));
                flipped = flipped.wrapping_add(colours[pushed ^ 1].wrapping_mul(label));
            }
            sums.extend([plain, flipped]);
        }
        for limit in &self.limits {
            let mut colour = wide_label(limit.capacity);
            for &(state, load) in &limit.loads {
                colour =
                    colour.wrapping_add(colours[state.0 as usize].wrapping_mul(wide_label(load)));
            }
            for &(state, load) in &limit.loads {
                let sum = &mut sums[state.0 as usize];
                *sum = sum.wrapping_add(mix(colour).wrapping_mul(wide_label(load)));
            }
        }
        sums.into_iter().map(mix).collect()
    }

    /// Whether a signed permutation keeps every weight and every limit.
    pub fn is_kept_by(&self, symmetry: &Symmetry) -> bool {
        let moved = |limit: &Limit| {
            let loads = limit.loads.iter().map(|&(state, load)| (symmetry.of_literal(state), load));
            Limit::new(loads.collect(), limit.capacity)
        };
        (self.has_mirror() || symmetry.0[0] == Literal::new(0, false))
            && self.keeps_weights(symmetry)
            && self.limits.iter().all(|limit| self.limits.contains(&moved(limit)))
    }

    fn keeps_weights(&self, symmetry: &Symmetry) -> bool {
        let graph = &self.sub.graph;
        let mut weights = vec![0; graph.vertices()];
        symmetry.0.iter().enumerate().all(|(v, image)| {
            graph.neighbours(image.vertex()).for_each(|(u, weight)| weights[u] = weight);
            let is_kept = graph.neighbours(v).all(|(u, weight)| {
                let other = symmetry.0[u];
                let sign = if other.flipped() == image.flipped() { 1 } else { -1 };
                weights[other.vertex()] == sign * weight
            });
            graph.neighbours(image.vertex()).for_each(|(u, _)| weights[u] = 0);
            is_kept
        })
    }
}

fn wide_label(number: i128) -> u64 {
    FxBuildHasher.hash_one((number, MIRROR_LABEL)) | 1
}

/// Spreads every bit of `value` over the result, one to one.
pub(super) fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    value ^ value >> 29
}
