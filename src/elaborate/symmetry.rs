//! Symmetry, by using a goal that is still on the stack with its vertices permuted.
//!
//! The first child of an orbital branching is claimed, and proved after the second. A later Image needs it for all cuts
//! that obey its premises, and not only for those that its ancestors' bounds have left. In a tree with images the claim
//! therefore has only the premises, and its proof goes down from the root again. The premises then decide each branching.

use std::collections::BTreeMap;

use super::Prover;
use super::form::{Replacement, spin};
use super::tree::{Next, Node, Nogood, Tree};
use crate::model::{Collapse, Error, Literal, Partition};

fn image_of(literal: Literal, symmetry: &[Literal]) -> Literal {
    symmetry[literal.vertex()].flip_if(literal.flipped())
}

fn moved(Collapse { u, v, opposite }: Collapse, symmetry: &[Literal]) -> Collapse {
    let (u, v) = (symmetry[u as usize], symmetry[v as usize]);
    Collapse::new(u.vertex(), v.vertex(), opposite ^ u.flipped() ^ v.flipped())
}

impl Tree<'_> {
    pub fn orbital(
        &mut self,
        prover: &mut Prover,
        node: &Node,
        collapse: Collapse,
        generators: &[Vec<Literal>],
    ) -> Result<Next, Error> {
        if let Some(nogood) = self.nogoods.iter().find(|it| it.origin == node.name).cloned() {
            return self.prove_second(prover, node, collapse, generators, nogood);
        }
        let mut first = node.child(collapse);
        if Replacement::of(node.sub.named(collapse), &node.literals).truth().is_none() {
            let collapses = first.premises.clone();
            if *self.has_images.get_or_init(|| self.certificate.has_images(self.block)) {
                first = self.root_node((0..node.literals.len()).map(spin).collect());
                collapses
                    .iter()
                    .for_each(|&premise| first.replace(Replacement::of(premise, &first.literals)));
            }
            let (goal, literals) =
                (prover.writer.claim(&self.form(&first))?, first.literals.clone());
            let nogood = Nogood { origin: node.name.clone(), goal, collapses, literals };
            self.nogoods.push(nogood.clone());
            self.prove_second(prover, node, collapse, generators, nogood)?;
            self.nogoods.pop();
        }
        self.prove(prover, first).map(|()| Next::Proved)
    }

    /// Rules out each image of the collapse under the generators' group, and proves what is left.
    fn prove_second(
        &mut self,
        prover: &mut Prover,
        node: &Node,
        collapse: Collapse,
        generators: &[Vec<Literal>],
        nogood: Nogood,
    ) -> Result<Next, Error> {
        let (sub, mut second) = (&node.sub, node.clone());
        let (mut classes, mut orbit) = (Partition::new(sub.graph.vertices()), Vec::new());
        let mut pending: Vec<Vec<Literal>> = vec![(0..sub.graph.vertices()).map(spin).collect()];
        while let Some(symmetry) = pending.pop() {
            let image = moved(collapse, &symmetry);
            let named =
                |own: Literal| Literal::new(sub.names[own.vertex()] as usize, own.flipped());
            let on_block: Vec<_> =
                sub.place.iter().map(|&at| named(image_of(at, &symmetry))).collect();
            if let Next::Proved =
                exclude(prover, &mut second, sub.named(image), &nogood, &on_block)?
            {
                return Ok(Next::Proved);
            } else if classes.join(image.reversed()) {
                orbit.push(sub.named(image.reversed()));
                let composed = |generator: &Vec<_>| {
                    symmetry.iter().map(|&it| image_of(it, generator)).collect()
                };
                pending.extend(generators.iter().map(composed));
            }
        }
        second.sub = sub.collapsed(&orbit);
        second.name.push(!collapse.opposite);
        second.nogoods.push(nogood);
        self.prove(prover, second).map(|()| Next::Proved)
    }

    /// `symmetry` is one of the block, and takes all but at most one of the nogood's collapses to ones of the node.
    pub fn image(
        &self,
        prover: &mut Prover,
        node: &mut Node,
        nogood: usize,
        symmetry: &[Literal],
    ) -> Result<Next, Error> {
        let nogood = node.nogoods[nogood].clone();
        let images: Vec<_> = nogood.collapses.iter().map(|&it| moved(it, symmetry)).collect();
        let class = |vertex: u32| node.sub.place[vertex as usize].vertex();
        let lacking = *images.iter().find(|it| class(it.u) != class(it.v)).unwrap_or(&images[0]);
        let next = exclude(prover, node, lacking, &nogood, symmetry)?;
        node.sub = node.sub.collapsed(&[lacking.reversed()]);
        Ok(next)
    }
}

/// Closes the part of the top goal that obeys a collapse of the block. `symmetry` takes the nogood onto that part.
fn exclude(
    prover: &mut Prover,
    node: &mut Node,
    collapse: Collapse,
    nogood: &Nogood,
    symmetry: &[Literal],
) -> Result<Next, Error> {
    let step = Replacement::of(collapse, &node.literals);
    match step.truth() {
        Some(false) => return Ok(Next::GoOn),
        Some(true) => {}
        None => _ = prover.writer.branch(step)?,
    }
    let image = |(own, &target): (&Literal, &Literal)| {
        (own.vertex(), step.apply(image_of(target, &node.literals)).flip_if(own.flipped()))
    };
    let images: BTreeMap<_, _> = nogood.literals.iter().zip(symmetry).map(image).collect();
    prover.writer.subtract(nogood.goal, [1, 1], images)?;
    prover.writer.close()?;
    if step.truth().is_some() {
        return Ok(Next::Proved);
    }
    node.replace(step.reversed());
    Ok(Next::GoOn)
}
