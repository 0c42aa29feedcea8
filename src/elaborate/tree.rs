//! Follows a block's tree, and closes each node with the first of its bounds that is good enough.

use std::cell::OnceCell;

use super::Prover;
use super::certificate::{Action, Certificate, DualPoint};
use super::dual::Site;
use super::form::{Form, Replaced, Replacement, spin};
use super::local::Lemmas;
use super::writer::Goal;
use crate::model::{Collapse, Error, Graph, Literal, Subproblem};

/// A node of the certificate, and the checker's goal for it, which may have more collapses than the node.
#[derive(Clone)]
pub(super) struct Node {
    pub name: Vec<bool>,
    pub sub: Subproblem,
    /// The checker's literal for each vertex of the block.
    pub literals: Vec<Literal>,
    /// On the vertices of the block, as the certificate's format defines them.
    pub premises: Vec<Collapse>,
    pub nogoods: Vec<Nogood>,
}

/// A goal on the checker's stack, for the cuts of the block that obey some collapses.
#[derive(Clone)]
pub(super) struct Nogood {
    /// The node whose orbital branching has made it.
    pub origin: Vec<bool>,
    pub goal: Goal,
    pub collapses: Vec<Collapse>,
    /// The goal's literal for each vertex of the block.
    pub literals: Vec<Literal>,
}

pub(super) struct Tree<'a> {
    pub certificate: &'a Certificate,
    pub block: usize,
    pub root: Subproblem,
    /// The root's goal is this less twice the cut.
    pub room: i128,
    /// Whether the certificate is that of a search which the elaboration has made itself.
    pub is_own: bool,
    pub has_images: OnceCell<bool>,
    /// Those that are on the stack.
    pub nogoods: Vec<Nogood>,
}

/// What an action leaves to do.
pub(super) enum Next {
    GoOn,
    Proved,
}

impl Node {
    /// Takes note of a step in the checker's goal.
    pub fn replace(&mut self, step: Replacement) {
        self.literals.iter_mut().for_each(|literal| *literal = step.apply(*literal));
    }

    /// Applies collapses of the node's vertices to the node, and returns them on the block's.
    fn collapse(&mut self, collapses: &[Collapse], mut replaced: Replaced) -> Vec<Collapse> {
        let named: Vec<_> = collapses.iter().map(|&it| self.sub.named(it)).collect();
        self.sub = self.sub.collapsed(&named);
        self.literals.iter_mut().for_each(|literal| *literal = replaced.resolve(*literal));
        named
    }

    /// The child with a collapse of the node's vertices, which becomes a premise.
    pub fn child(&self, collapse: Collapse) -> Self {
        let mut child = self.clone();
        let named = child.collapse(&[collapse], Replaced::default())[0];
        if Replacement::of(named, &self.literals).truth().is_none() {
            child.replace(Replacement::of(named, &self.literals));
        }
        child.premises.push(named);
        child.name.push(collapse.opposite);
        child
    }
}

impl<'a> Tree<'a> {
    pub fn new(certificate: &'a Certificate, block: usize, graph: Graph, room: i128) -> Self {
        let (root, has_images) = (Subproblem::root(graph), OnceCell::new());
        Self { certificate, block, root, room, is_own: false, has_images, nogoods: Vec::new() }
    }

    pub fn prove_block(self, prover: &mut Prover) -> Result<(), Error> {
        if let Some(order) = self.certificate.eliminations.get(&self.block) {
            let vertices = order.variables.iter().chain([&order.held]).map(|&v| v as usize);
            return prover.writer.eliminate(&Vec::from_iter(vertices));
        }
        let literals = (0..self.root.graph.vertices()).map(spin).collect();
        self.prove_root(prover, literals)
    }

    /// The graph's vertices stand for these literals in the top goal.
    pub fn prove_root(mut self, prover: &mut Prover, literals: Vec<Literal>) -> Result<(), Error> {
        let step = 2 * i128::from(self.root.graph.step());
        prover.writer.round(step)?;
        self.room += step - 1 - self.room.rem_euclid(step);
        self.prove(prover, self.root_node(literals))
    }

    pub fn root_node(&self, literals: Vec<Literal>) -> Node {
        let (name, premises, nogoods) = Default::default();
        Node { name, sub: self.root.clone(), literals, premises, nogoods }
    }

    /// The checker's goal for a node.
    pub fn form(&self, node: &Node) -> Form {
        Form::of_graph(&self.root.graph, self.room, |v| node.literals[v])
    }

    fn site<'b>(&self, node: &'b Node) -> Site<'b> {
        let literals = node.sub.names.iter().map(|&name| node.literals[name as usize]).collect();
        Site {
            graph: &node.sub.graph,
            room: self.room - 2 * i128::from(node.sub.constant),
            literals,
        }
    }

    pub fn prove(&mut self, prover: &mut Prover, mut node: Node) -> Result<(), Error> {
        let mut lemmas = Lemmas::default();
        for action in self.certificate.actions(self.block, &node.name) {
            prover.heed_stop()?;
            let flow = match action {
                _ if self.site(&node).room >= 2 * i128::from(node.sub.graph.positive_weight()) => {
                    prover.writer.close().map(|()| Next::Proved)
                }
                Action::Follow(collapses) => {
                    self.follow(prover, &mut node, &collapses, &mut lemmas)
                }
                Action::Dual(point) => self.bound(prover, &mut node, &point),
                Action::Branch(collapse) => self.branch(prover, &node, collapse),
                Action::Orbital(collapse, symmetries) => {
                    self.orbital(prover, &node, collapse, &symmetries)
                }
                Action::Image(nogood, symmetry) => self.image(prover, &mut node, nogood, &symmetry),
                Action::Enumerate => prover.enumerate(self.form(&node)).map(|()| Next::Proved),
                Action::Other => self.give_up(prover, &node),
            };
            if let Next::Proved = flow? {
                break;
            }
        }
        lemmas.discharge(&mut prover.writer)
    }

    /// Proves the node without the certificate. A search of our own would fail again in the same place.
    fn give_up(&self, prover: &mut Prover, node: &Node) -> Result<Next, Error> {
        match self.is_own {
            true => prover.split(self.form(node), Prover::search)?,
            false => prover.search(self.form(node))?,
        }
        Ok(Next::Proved)
    }

    fn bound(
        &self,
        prover: &mut Prover,
        node: &mut Node,
        point: &DualPoint,
    ) -> Result<Next, Error> {
        let site = self.site(node);
        if 2 * i128::from(point.bound) <= self.room {
            let is_written = site.write(&mut prover.writer, point, &[])?;
            return if is_written { Ok(Next::Proved) } else { self.give_up(prover, node) };
        }
        let fixings = site.outwards(&point.fixings);
        if !fixings.is_empty() {
            let is_written = site.write(&mut prover.writer, point, &fixings)?;
            if !is_written {
                return self.give_up(prover, node);
            }
        }
        let mut replaced = Replaced::default();
        fixings
            .into_iter()
            .for_each(|fixing| replaced.push(Replacement::of(fixing, &site.literals)));
        node.collapse(&point.fixings, replaced);
        Ok(Next::GoOn)
    }

    /// Each `u` follows its `v`. From the roots outwards, no step takes the dominance from a later one.
    fn follow(
        &self,
        prover: &mut Prover,
        node: &mut Node,
        collapses: &[Collapse],
        lemmas: &mut Lemmas,
    ) -> Result<Next, Error> {
        let mut leaders = vec![None; node.sub.graph.vertices()];
        collapses.iter().for_each(|&it| leaders[it.u as usize] = Some(it));
        let (site, mut form, mut replaced) =
            (self.site(node), self.form(node), Replaced::default());
        for collapse in collapses {
            let mut chain = Vec::from_iter(leaders[collapse.u as usize].take());
            while let Some(next) = chain.last().and_then(|last| leaders[last.v as usize].take()) {
                chain.push(next);
            }
            for Collapse { u, v, opposite } in chain.into_iter().rev() {
                let [moved, kept] = [u, v].map(|end| replaced.resolve(site.literals[end as usize]));
                let step = Replacement::equating(moved, kept.flip_if(opposite));
                if step.truth().is_none() {
                    let is_made = lemmas.follow(&mut prover.writer, &mut form, step)?;
                    assert!(is_made, "the certificate's checker has seen that the edge dominates");
                    replaced.push(step);
                }
            }
        }
        let named = node.collapse(collapses, replaced);
        node.premises.extend(named);
        Ok(Next::GoOn)
    }

    fn branch(
        &mut self,
        prover: &mut Prover,
        node: &Node,
        collapse: Collapse,
    ) -> Result<Next, Error> {
        let step = Replacement::of(node.sub.named(collapse), &node.literals);
        if step.truth().is_none() {
            prover.writer.branch(step)?;
        }
        for (holds, collapse) in [(true, collapse), (false, collapse.reversed())] {
            if step.truth().is_none_or(|truth| truth == holds) {
                self.prove(prover, node.child(collapse))?;
            }
        }
        Ok(Next::Proved)
    }
}
