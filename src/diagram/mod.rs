//! A set of cuts as a circuit of unions and products, which can be far smaller than the set.
//!
//! The parts of a union are disjoint sets on the same vertices, and the parts of a product are on different vertices.
//! So counting the cuts, or drawing one, takes a pass over the circuit and never visits them one by one.

mod builder;
mod census;
#[cfg(test)]
mod tests;

use smallvec::SmallVec;

pub(crate) use builder::{Builder, Meaning};
pub(crate) use census::Census;

use crate::model::{Literal, Stop};

/// The place of a gate in its circuit.
pub(crate) type Id = u32;

/// The set without any cut, and the set with the one cut of no vertices.
pub(crate) const NOTHING: Id = 0;
pub(crate) const UNIT: Id = 1;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Gate {
    /// One vertex, which is on side `true` if the literal is flipped.
    Side(Literal),
    Union(SmallVec<[Id; 4]>),
    Product(SmallVec<[Id; 4]>),
}

/// Each gate comes after its parts.
#[derive(Clone, Debug)]
pub(crate) struct Diagram {
    gates: Vec<Gate>,
    root: Id,
    vertices: usize,
}

impl Diagram {
    /// The diagram of distinct cuts of at most 64 vertices, where bit v of a mask is the side of vertex v.
    /// `None` if `stop` fires first, here and in all that builds a diagram.
    pub fn of_masks(vertices: usize, mut masks: Vec<u64>, stop: &Stop) -> Option<Self> {
        masks.sort_unstable();
        let mut builder = Builder::new(vertices, stop);
        let root = builder.add_masks(vertices, &masks)?;
        Some(builder.finish(root))
    }

    /// The same cuts in a graph with more vertices, each of which follows its `place` here.
    pub fn expanded(&self, place: &[Literal], stop: &Stop) -> Option<Self> {
        let mut builder = Builder::new(place.len(), stop);
        let mut followers = vec![Vec::new(); self.vertices];
        for (vertex, at) in place.iter().enumerate() {
            followers[at.vertex()].push(builder.sides(vertex)?.mirrored_if(at.flipped()));
        }
        let meanings: Option<Vec<_>> = followers.iter().map(|all| builder.together(all)).collect();
        let root = builder.embed(self, &meanings?)?;
        Some(builder.finish(root))
    }

    /// The union of disjoint sets on this many vertices.
    pub fn union(vertices: usize, parts: &[Self], stop: &Stop) -> Option<Self> {
        let mut builder = Builder::new(vertices, stop);
        let meanings: Vec<_> = (0..vertices).map(|v| builder.sides(v)).collect::<Option<_>>()?;
        let roots: Option<Vec<_>> = parts.iter().map(|it| builder.embed(it, &meanings)).collect();
        let root = builder.union(roots?)?;
        Some(builder.finish(root))
    }
}
