//! Orbital branching: one child has a collapse, and the other has the reverse of all its images.
//!
//! A cut that obeys an image has an equally heavy counterpart in the first child.

use crate::model::{Collapse, Partition, Subproblem, Symmetry};
use crate::search::{Open, Role};

/// The most pairs of vertices, times generators, whose orbits are measured.
const MAX_PAIR_IMAGES: usize = 1 << 20;

/// How many pairs of vertices are in each pair's orbit.
pub(in crate::search) struct OrbitSizes {
    vertices: usize,
    sizes: Vec<u32>,
}

impl OrbitSizes {
    /// `None` if there is no symmetry, or if this would take long.
    pub fn new(generators: &[Symmetry]) -> Option<Self> {
        let vertices = generators.first()?.0.len();
        if vertices * vertices * generators.len() > 2 * MAX_PAIR_IMAGES {
            return None;
        }
        let index = |u: usize, v: usize| u.max(v) * vertices + u.min(v);
        let mut orbits = Partition::new(vertices * vertices);
        for Symmetry(images) in generators {
            for (u, v) in (0..vertices).flat_map(|v| (0..v).map(move |u| (u, v))) {
                let image = index(images[u].vertex(), images[v].vertex());
                orbits.join(Collapse::new(index(u, v), image, false));
            }
        }
        let roots: Vec<_> =
            (0..vertices * vertices).map(|pair| orbits.find(pair).vertex()).collect();
        let mut counts = vec![0; roots.len()];
        roots.iter().for_each(|&root| counts[root] += 1);
        Some(Self { vertices, sizes: roots.iter().map(|&root| counts[root]).collect() })
    }

    pub fn of(&self, u: usize, v: usize) -> u32 {
        self.sizes[u.max(v) * self.vertices + u.min(v)]
    }
}

/// The sibling of the child with the collapse `first`, unless no cut is left for it.
/// The collapse and the generators are on the vertices of `sub`, which `parent` stands for.
pub(in crate::search) fn second_child(
    parent: &Open,
    sub: &Subproblem,
    first: Collapse,
    generators: &[Symmetry],
) -> Option<Open> {
    let orbit = closure(first.reversed(), generators, sub.graph.vertices())?;
    let mut child = parent.child(sub.named(orbit[0]), Role::Nogood);
    child.extend(orbit[1..].iter().map(|&image| sub.named(image)), Role::Deduction);
    Some(child)
}

/// Collapses that together impose every image of `collapse` under the group that `generators` make,
/// beginning with itself. `None` if no cut obeys them all.
fn closure(collapse: Collapse, generators: &[Symmetry], vertices: usize) -> Option<Vec<Collapse>> {
    let mut classes = Partition::new(vertices);
    classes.join(collapse);
    // A collapse that follows from those kept has images that follow from theirs.
    let (mut kept, mut done) = (vec![collapse], 0);
    while done < kept.len() {
        for generator in generators {
            let image = generator.of_collapse(kept[done]);
            let (a, b) = (classes.find(image.u as usize), classes.find(image.v as usize));
            if classes.join(image) {
                kept.push(image);
            } else if a.flip_if(image.opposite) != b {
                return None;
            }
        }
        done += 1;
    }
    Some(kept)
}
