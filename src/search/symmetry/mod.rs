//! Symmetries: signed permutations of the vertices that keep the weights and the rows.
//!
//! They discard cuts that are as heavy as others, so they only serve a search for one optimum.

mod diagram;
mod generators;
mod images;
mod orbit;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use images::Elements;
pub(super) use images::Image;
pub(super) use orbit::{OrbitSizes, second_child};

use super::open::Open;
use crate::model::{Stop, Subproblem, Symmetry};

/// The arcs that a search for generators may visit in vain: this many, and one for so many nanoseconds
/// that a subproblem's bound has taken on average.
const LEAST_PATIENCE: usize = 500_000;
const NANOSECONDS_PER_ARC: usize = 40;
/// Once this many subproblems in a row on a path have had no symmetry, those below are not searched for any.
const GENERATIONS_WITHOUT: usize = 2;
/// The group's elements are listed once the tree has this many subproblems.
const LISTED_AFTER: u64 = 8;
/// The most elements that are listed, and the most images of vertices under them. More cost more than they save.
const MAX_ELEMENTS: usize = 5000;
const MAX_IMAGES: usize = 1 << 21;

/// A large block waits for its symmetries until its bounds have taken about as long as finding them will: this many
/// nanoseconds for each coefficient of its rows. One with up to this many coefficients does not wait.
const NANOSECONDS_PER_COEFFICIENT: u64 = 5000;
const FEW_COEFFICIENTS: u64 = 20_000;

/// What the search has spent on a block. The work on its symmetries is in proportion.
#[derive(Clone, Copy)]
pub(super) struct Spent {
    pub nodes: u64,
    /// Estimated nanoseconds of bounding.
    pub work: u64,
}

impl Spent {
    /// Whether it is time to look for the symmetries of `root`.
    pub fn pays_for(self, root: &Subproblem) -> bool {
        let coefficients = root.allowed.coefficients() as u64;
        coefficients <= FEW_COEFFICIENTS || self.work >= NANOSECONDS_PER_COEFFICIENT * coefficients
    }

    fn patience(self) -> usize {
        LEAST_PATIENCE + (self.work / self.nodes.max(1)) as usize / NANOSECONDS_PER_ARC
    }
}

/// The symmetries of a block's root.
pub(super) struct Group {
    vertices: usize,
    generators: Vec<Symmetry>,
    elements: OnceLock<Elements>,
}

impl Group {
    /// `None` if no symmetry is found.
    pub fn find(root: &Subproblem, spent: Spent, stop: &Stop) -> Option<Self> {
        let (vertices, generators) =
            (root.graph.vertices(), generators::find(root, spent.patience(), stop));
        (!generators.is_empty()).then(|| Self { vertices, generators, elements: OnceLock::new() })
    }

    /// Generators of the symmetries of `sub`. `asymmetric_for` counts its nearest ancestors that had none.
    pub fn generators(
        &self,
        sub: &Subproblem,
        asymmetric_for: usize,
        spent: Spent,
        stop: &Stop,
    ) -> Vec<Symmetry> {
        if sub.graph.vertices() == self.vertices {
            self.generators.clone()
        } else if asymmetric_for < GENERATIONS_WITHOUT {
            generators::find(sub, spent.patience(), stop)
        } else {
            Vec::new()
        }
    }

    /// The images of its nogoods that bear on a subproblem, in the order in which they apply.
    pub fn images(&self, open: &Open, sub: &Subproblem, spent: Spent) -> Vec<Image> {
        if spent.nodes < LISTED_AFTER {
            return Vec::new();
        }
        let most = MAX_ELEMENTS.min(MAX_IMAGES / self.vertices);
        let list = || Elements::new(&self.generators, self.vertices, most);
        self.elements.get_or_init(list).images(open, &sub.place)
    }
}
