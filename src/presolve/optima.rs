//! Joins the optima of a count's blocks into those of the graph that they came from.
//!
//! A count's presolve only splits the graph at cut vertices, and then merges vertices. The *parts* that are left,
//! which are the blocks and the lone vertices, form a forest. A part hangs from the cut vertex whose copy it holds,
//! and takes its orientation from it. A part without such a copy, and without vertex 0, can be mirrored.

use super::{Presolved, Undo};
use crate::diagram::{Builder, Diagram, Id, Meaning};
use crate::model::{Literal, Stop};

/// One of each cut and its mirror image, and for each vertex what depends on its side.
struct Part<'a> {
    cuts: &'a Diagram,
    dependants: Vec<Vec<Meaning>>,
    is_joined: bool,
}

impl<'a> Part<'a> {
    fn new(cuts: &'a Diagram, vertices: usize) -> Self {
        Self { cuts, dependants: vec![Vec::new(); vertices], is_joined: false }
    }

    /// Its cuts and their mirror images, or those of them that put the `held` vertex on its side.
    fn join(&mut self, held: Option<Literal>, builder: &mut Builder) -> Option<Id> {
        self.is_joined = true;
        let mut meanings: Vec<_> =
            self.dependants.iter().map(|all| builder.together(all)).collect::<Option<_>>()?;
        if let Some(held) = held {
            meanings[held.vertex()] = meanings[held.vertex()].held_on(held.flipped());
        }
        let mirrored: Vec<_> = meanings.iter().map(|it| it.mirrored_if(true)).collect();
        let both = [builder.embed(self.cuts, &meanings)?, builder.embed(self.cuts, &mirrored)?];
        builder.union(both)
    }
}

impl Presolved {
    /// The cuts with vertex 0 on side `false` that the blocks' `optima` stand for. `None` if `stop` fires first.
    pub fn join_optima(&self, optima: &[Diagram], stop: &Stop) -> Option<Diagram> {
        let lone = Diagram::of_masks(1, vec![0], stop)?;
        let (mut parts, place) = self.parts(optima, &lone);
        let mut builder = Builder::new(self.original, stop);
        let attach = |parts: &mut [Part], vertex: usize, meaning: Meaning| {
            let (part, at): (usize, Literal) = place[vertex];
            parts[part].dependants[at.vertex()].push(meaning.mirrored_if(at.flipped()));
        };
        for vertex in 0..self.original {
            attach(&mut parts, vertex, builder.sides(vertex)?);
        }
        // Blocks were detached before their parents.
        for undo in &self.undo {
            if let Undo::Align { vertex, copy, .. } = *undo {
                let (part, at) = place[copy as usize];
                let mut on = |side| parts[part].join(Some(at.flip_if(side)), &mut builder);
                let meaning = Meaning([on(false)?, on(true)?]);
                attach(&mut parts, vertex as usize, meaning);
            }
        }
        let mut trees = Vec::new();
        if let Some(&(part, at)) = place.first() {
            trees.push(parts[part].join(Some(at), &mut builder)?);
        }
        for part in parts.iter_mut().filter(|part| !part.is_joined && !part.dependants.is_empty()) {
            trees.push(part.join(None, &mut builder)?);
        }
        let root = builder.product(trees)?;
        Some(builder.finish(root))
    }

    /// The parts, and for each vertex its part and the vertex there that it follows.
    fn parts<'a>(
        &self,
        optima: &'a [Diagram],
        lone: &'a Diagram,
    ) -> (Vec<Part<'a>>, Vec<(usize, Literal)>) {
        let (mut parts, mut place) = (Vec::new(), vec![None; self.extended]);
        for (members, cuts) in self.members.iter().zip(optima) {
            for (local, &v) in members.iter().enumerate() {
                place[v as usize] = Some((parts.len(), Literal::new(local, false)));
            }
            parts.push(Part::new(cuts, members.len()));
        }
        let mut place_of = |place: &mut [Option<(usize, Literal)>], vertex: usize| {
            *place[vertex].get_or_insert_with(|| {
                parts.push(Part::new(lone, 1));
                (parts.len() - 1, Literal::new(0, false))
            })
        };
        for undo in self.undo.iter().rev() {
            if let Undo::Follow(collapse) = undo {
                let (part, at) = place_of(&mut place, collapse.u as usize);
                place[collapse.v as usize] = Some((part, at.flip_if(collapse.opposite)));
            }
        }
        let place = (0..self.extended).map(|vertex| place_of(&mut place, vertex)).collect();
        (parts, place)
    }
}
