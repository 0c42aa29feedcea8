//! Images of nogoods.
//!
//! In the second child of an orbital branching, the first child's collapse and the premises above it are a
//! *nogood*: earlier subproblems answer for every cut that obeys them all. The same holds for its image under
//! any symmetry of the root. So a subproblem that obeys all of an image but one collapse gets that one reversed.

use rustc_hash::FxHashSet;

use crate::model::{Collapse, Literal, Symmetry};
use crate::search::{Open, Role};

/// Some of a group's elements, listed breadth first as products of its generators.
pub(super) struct Elements {
    pub count: usize,
    /// For each vertex, its image under each element. Most elements fail on a path's first few vertices.
    images: Vec<Vec<Literal>>,
}

/// An image of a nogood that bears on a subproblem.
pub(in crate::search) struct Image {
    /// Which of the path's nogoods, from the root down.
    pub nogood: usize,
    pub symmetry: Symmetry,
    /// The collapse of the root's vertices that avoids it, unless the subproblem obeys it whole.
    pub escape: Option<Collapse>,
}

/// How a subproblem stands to some collapses.
#[derive(Clone, Copy)]
enum Standing {
    /// It obeys them all.
    Obeys,
    /// It obeys them all once it has this collapse of the root's vertices.
    Lacks(Collapse),
    /// It breaks one, or lacks several.
    Clear,
}

impl Elements {
    pub fn new(generators: &[Symmetry], vertices: usize, most: usize) -> Self {
        let mut listed = vec![Symmetry::identity(vertices)];
        let (mut known, mut done) = (FxHashSet::from_iter(listed.clone()), 0);
        while done < listed.len() && listed.len() < most {
            for generator in generators {
                let product = listed[done].then(generator);
                if known.insert(product.clone()) {
                    listed.push(product);
                }
            }
            done += 1;
        }
        let images_of = |v: usize| listed.iter().map(|element| element.0[v]).collect();
        Self { count: listed.len(), images: (0..vertices).map(images_of).collect() }
    }

    /// The images of nogoods that force a collapse or close the subproblem. Each assumes the collapses before it.
    /// `place` says where its collapses have put the root's vertices.
    pub fn images(&self, open: &Open, place: &[Literal]) -> Vec<Image> {
        let last_nogood = open.roles.iter().rposition(|&role| role == Role::Nogood);
        let Some(last) = last_nogood.filter(|_| !open.roles.contains(&Role::Unknown)) else {
            return Vec::new();
        };
        let path = open.path[..=last].iter().copied().zip(open.roles.iter().copied());
        let decisions: Vec<_> = path.filter(|&(_, role)| role != Role::Deduction).collect();
        let (mut place, mut found) = (place.to_vec(), Vec::new());
        for element in 1..self.count {
            while let Some(image) = self.first_image(element, &decisions, &place) {
                let escape = image.escape;
                found.push(image);
                match escape {
                    Some(collapse) => impose(&mut place, collapse),
                    None => return found,
                }
            }
        }
        found
    }

    fn first_image(
        &self,
        element: usize,
        decisions: &[(Collapse, Role)],
        place: &[Literal],
    ) -> Option<Image> {
        let (mut premises, mut nogood) = (Standing::Obeys, 0);
        for &(Collapse { u, v, opposite }, role) in decisions {
            let (a, b) = (self.images[u as usize][element], self.images[v as usize][element]);
            let image = Collapse::new(a.vertex(), b.vertex(), opposite ^ a.flipped() ^ b.flipped());
            if role == Role::Premise {
                premises = premises.with(image, place);
                if let Standing::Clear = premises {
                    return None;
                }
                continue;
            }
            let escape = match premises.with(image.reversed(), place) {
                Standing::Obeys => None,
                Standing::Lacks(collapse) => Some(collapse.reversed()),
                Standing::Clear => {
                    nogood += 1;
                    continue;
                }
            };
            let symmetry = Symmetry(self.images.iter().map(|images| images[element]).collect());
            return Some(Image { nogood, symmetry, escape });
        }
        None
    }
}

impl Standing {
    /// The standing to the same collapses and one more.
    fn with(self, collapse: Collapse, place: &[Literal]) -> Self {
        let (a, b) = joined(collapse, place);
        match self {
            _ if a == b => self,
            Self::Obeys if a.vertex() != b.vertex() => Self::Lacks(collapse),
            Self::Lacks(lacking) if joined(lacking, place) == (a, b) => self,
            _ => Self::Clear,
        }
    }
}

/// The two literals of the subproblem that `collapse` makes equal. The first is the smaller, and is not flipped.
fn joined(collapse: Collapse, place: &[Literal]) -> (Literal, Literal) {
    let (a, b) =
        (place[collapse.u as usize], place[collapse.v as usize].flip_if(collapse.opposite));
    let (low, high) = (a.min(b), a.max(b));
    (low.flip_if(low.flipped()), high.flip_if(low.flipped()))
}

/// Moves one of the two classes of `collapse` into the other.
fn impose(place: &mut [Literal], collapse: Collapse) {
    let (kept, gone) = joined(collapse, place);
    for at in place.iter_mut().filter(|at| at.vertex() == gone.vertex()) {
        *at = kept.flip_if(at.flipped() != gone.flipped());
    }
}
