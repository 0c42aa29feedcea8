//! A subproblem as a coloured graph with labelled arcs, whose automorphisms are its symmetries.
//!
//! Its vertices are the literals, and the upper and lower limits of the rows. A literal has an arc to its
//! mirror image, and for each edge one to the literal that the edge's weight prefers on the other side.
//! A limit has an arc to each of its terms, and to the factors of its products. Those name only the states y = 1,
//! so no symmetry that is found flips a vertex of a quadratic row.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::model::{Literal, Row, Subproblem, Symmetry};

/// Colours and labels are hashes. A collision can lose a symmetry, but `is_kept_by` is exact.
pub(super) type Colour = u64;

const LITERAL: Colour = 1;
const ORIGIN: [Colour; 2] = [2, 3];
const MIRROR_LABEL: u64 = 0x6a09_e667_f3bc_c909;

/// One limit of a row: the loads of the states, and of the pairs of states, that hold add up to at most the capacity.
#[derive(PartialEq, Eq, Hash)]
struct Limit {
    loads: Vec<(Literal, i128)>,
    pairs: Vec<([Literal; 2], i128)>,
    capacity: i128,
}

impl Limit {
    /// The limits of `row` that some cut may break.
    fn all_of(row: &Row) -> impl Iterator<Item = Self> {
        let sides = [(1, row.upper, row.most), (-1, row.lower, row.least)];
        sides.into_iter().filter(|(_, limit, end)| limit != end).map(|(sign, limit, _)| {
            if row.is_linear() {
                let (loads, capacity) = row.loads(sign > 0);
                return Self { loads, pairs: Vec::new(), capacity }.sorted();
            }
            let one = |vertex: u32| Literal::new(vertex as usize, true);
            Self {
                loads: row.terms.iter().map(|&(v, a)| (one(v), sign * a)).collect(),
                pairs: row.products.iter().map(|&(u, v, q)| ([one(u), one(v)], sign * q)).collect(),
                capacity: sign * limit,
            }
        })
    }

    fn sorted(mut self) -> Self {
        self.loads.sort_unstable();
        self.pairs.iter_mut().for_each(|pair| pair.0.sort_unstable());
        self.pairs.sort_unstable();
        self
    }

    fn moved(&self, symmetry: &Symmetry) -> Self {
        let image = |state| symmetry.of_literal(state);
        let loads = self.loads.iter().map(|&(state, load)| (image(state), load)).collect();
        let pairs = self.pairs.iter().map(|&(states, load)| (states.map(image), load)).collect();
        Self { loads, pairs, capacity: self.capacity }.sorted()
    }

    /// Adds its own colour, which sums up those of its states, to theirs.
    fn spread(&self, colours: &[Colour], sums: &mut [Colour]) {
        let of = |state: Literal| colours[state.0 as usize];
        let of_pair = |[a, b]: [Literal; 2]| mix(of(a).wrapping_add(of(b)));
        let singles = self.loads.iter().map(|&(state, load)| (of(state), load));
        let pairs = self.pairs.iter().map(|&(states, load)| (of_pair(states), load));
        let weighted = |(colour, load): (Colour, i128)| colour.wrapping_mul(wide_label(load));
        let own =
            singles.chain(pairs).map(weighted).fold(wide_label(self.capacity), u64::wrapping_add);
        let mut add = |state: Literal, colour: Colour, load: i128| {
            let sum = &mut sums[state.0 as usize];
            *sum = sum.wrapping_add(weighted((mix(colour), load)));
        };
        self.loads.iter().for_each(|&(state, load)| add(state, own, load));
        for &(states, load) in &self.pairs {
            states.into_iter().for_each(|state| add(state, own ^ of_pair(states), load));
        }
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
        let limits = sub.allowed.all().flat_map(Limit::all_of).collect();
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
        let loads: usize =
            self.limits.iter().map(|limit| limit.loads.len() + 2 * limit.pairs.len()).sum();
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
        self.limits.iter().for_each(|limit| limit.spread(colours, &mut sums));
        sums.into_iter().map(mix).collect()
    }

    /// Whether a signed permutation keeps every weight and every limit.
    pub fn is_kept_by(&self, symmetry: &Symmetry) -> bool {
        (self.has_mirror() || symmetry.0[0] == Literal::new(0, false))
            && self.keeps_weights(symmetry)
            && self.limits.iter().all(|limit| self.limits.contains(&limit.moved(symmetry)))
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
