//! Checks the two actions that rest on symmetries, which are signed permutations that keep weights and rows.
//!
//! Order the nodes so that the first child of an orbital branching, with its subtree, comes before the second.
//! An allowed cut that obeys a node's premises then lies in the node, or is no heavier than some bound that is
//! accounted for above it or before it. Each action keeps this true, and so the whole tree bounds every cut.

use rustc_hash::FxHashSet;

use super::node::{Decision, Forest, Ledger, OpenNode};
use super::require;
use crate::model::{Collapse, Literal};
use crate::proof::{Decoder, Fault};

/// Where each vertex goes, and whether it is flipped there.
struct Permutation(Vec<(u32, bool)>);

impl Permutation {
    /// Reads a signed permutation of the node's vertices, and requires it to be a symmetry of the node.
    fn read(decoder: &mut Decoder, node: &OpenNode, block: &Ledger) -> Result<Self, Fault> {
        let place = |literal: Literal| (literal.vertex() as u32, literal.flipped());
        let images: Vec<_> = decoder.literals(node.vertices)?.into_iter().map(place).collect();
        let reached: FxHashSet<u32> = images.iter().map(|image| image.0).collect();
        require(
            images.len() == node.vertices && reached.len() == node.vertices,
            "a symmetry is no permutation",
        )?;

        // Inclusion is enough, here and for the rows: a permutation cannot map a finite set to a part of itself.
        let (_, weights) = node.merged_graph(block);
        for (&(u, v), &weight) in &weights {
            let ((a, a_flipped), (b, b_flipped)) = (images[u as usize], images[v as usize]);
            let image = weights.get(&(a.min(b), a.max(b))).copied().unwrap_or(0);
            let expected = if a_flipped == b_flipped { weight } else { -weight };
            require(image == expected, "a symmetry does not keep the weights")?;
        }

        let rows = node.rows(block);
        require(rows.is_empty() || images[0] == (0, false), "a symmetry of rows moves vertex 0")?;
        let limits: FxHashSet<_> = rows.iter().flat_map(|row| row.upper_limits()).collect();
        for row in rows.placed(|vertex| images[vertex as usize]).iter() {
            let is_kept = row.upper_limits().all(|limit| limits.contains(&limit));
            require(is_kept, "a symmetry does not keep the rows")?;
        }
        Ok(Self(images))
    }

    fn of(&self, Collapse { u, v, opposite }: Collapse) -> Collapse {
        let ((u, u_flipped), (v, v_flipped)) = (self.0[u as usize], self.0[v as usize]);
        Collapse { u, v, opposite: opposite ^ u_flipped ^ v_flipped }
    }
}

/// The children of an orbital branching, each after the last flag of its name.
pub(super) fn orbital(
    decoder: &mut Decoder,
    node: &OpenNode,
    block: &Ledger,
) -> Result<Vec<(bool, OpenNode)>, Fault> {
    let collapse = decoder.collapse(node.vertices)?;
    require(collapse.u != collapse.v, "it branches on a vertex and itself")?;
    let generators = decoder.list(|decoder| Permutation::read(decoder, node, block))?;
    let mut first = node.clone();
    first.assume(&[collapse]);
    let mut children = vec![(collapse.opposite, first)];
    if let Some(orbit) = closure(collapse.reversed(), &generators, node.vertices) {
        let mut second = node.clone();
        second.decisions.push(Decision::Nogood(node.named(&[collapse])[0]));
        second.collapse(&orbit);
        children.push((!collapse.opposite, second));
    }
    Ok(children)
}

/// Collapses that imply every image of `collapse` under the generators' group; `None` if these contradict each other.
fn closure(
    collapse: Collapse,
    generators: &[Permutation],
    vertices: usize,
) -> Option<Vec<Collapse>> {
    let (mut forest, mut kept, mut pending) = (Forest::new(vertices), Vec::new(), vec![collapse]);
    while let Some(next) = pending.pop() {
        let ((a, a_flipped), (b, b_flipped)) = (forest.root(next.u), forest.root(next.v));
        if a != b {
            forest.join(next);
            kept.push(next);
            pending.extend(generators.iter().map(|generator| generator.of(next)));
        } else if next.opposite != (a_flipped != b_flipped) {
            return None;
        }
    }
    Some(kept)
}

/// Keeps the node clear of a nogood's image. Returns whether any of it is left.
pub(super) fn image(
    decoder: &mut Decoder,
    node: &mut OpenNode,
    block: &Ledger,
) -> Result<bool, Fault> {
    let nogood = nogood(node, decoder.below(usize::MAX)?).ok_or("the node has no such nogood")?;
    let symmetry = Permutation::read(decoder, &block.root(), block)?;
    let mut lacking = None;
    for Collapse { u, v, opposite } in nogood.into_iter().map(|collapse| symmetry.of(collapse)) {
        let ((a, a_flipped), (b, b_flipped)) = (node.place[u as usize], node.place[v as usize]);
        let opposite = opposite ^ a_flipped ^ b_flipped;
        if a == b {
            require(!opposite, "the node breaks the image of a nogood")?;
        } else {
            let collapse = Collapse { u: a.min(b), v: a.max(b), opposite };
            require(
                *lacking.get_or_insert(collapse) == collapse,
                "the node lacks several collapses of a nogood's image",
            )?;
        }
    }
    node.collapse(lacking.map(Collapse::reversed).as_slice());
    Ok(lacking.is_some())
}

/// The collapses of the node's nogood with this number: its own, and the premises above it.
fn nogood(node: &OpenNode, number: usize) -> Option<Vec<Collapse>> {
    let (mut collapses, mut passed) = (Vec::new(), 0);
    for &decision in &node.decisions {
        match decision {
            Decision::Premise(premise) => collapses.push(premise),
            Decision::Nogood(_) if passed < number => passed += 1,
            Decision::Nogood(own) => {
                collapses.push(own);
                return Some(collapses);
            }
        }
    }
    None
}
