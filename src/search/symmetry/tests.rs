//! The groups against known orders, and the two rules against enumeration.

use std::collections::BTreeSet;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::*;
use crate::model::testing::{all_cuts, symmetric_problem};
use crate::model::{Allowed, Collapse, Edge, Graph, Literal, Rng, Row, seeded};
use crate::search::Role;

fn generators_of(sub: &Subproblem) -> Vec<Symmetry> {
    generators::find(sub, LEAST_PATIENCE, &Stop::default())
}

/// The order of the group that is found, where mirroring every vertex does not count.
fn order(sub: &Subproblem) -> usize {
    Elements::new(&generators_of(sub), sub.graph.vertices(), usize::MAX).count
}

/// The graph with these adjacent pairs, after its vertices are shuffled and some of them flipped.
fn disguised(vertices: usize, is_edge: impl Fn(usize, usize) -> bool) -> Subproblem {
    let mut rng = seeded(vertices as u64, 0);
    let mut places: Vec<_> = (0..vertices).map(|v| Literal::new(v, rng.random())).collect();
    places.shuffle(&mut rng);
    let disguise = Symmetry(places);
    let pairs = (0..vertices).flat_map(|v| (0..v).map(move |u| (u, v)));
    let edge = |(u, v)| {
        let Collapse { u, v, opposite } = disguise.of_collapse(Collapse::new(u, v, true));
        Edge { u, v, weight: if opposite { 1 } else { -1 } }
    };
    let edges: Vec<_> = pairs.filter(|&(u, v)| is_edge(u, v)).map(edge).collect();
    Subproblem::root(Graph::from_edges(vertices, &edges))
}

#[test]
fn the_groups_of_known_graphs_are_found_whole() {
    let paley = disguised(29, |u, v| (1..29).any(|root| root * root % 29 == v - u));
    assert_eq!(order(&paley), 29 * 14);
    let triples: Vec<u32> = (0..1u32 << 7).filter(|set| set.count_ones() == 3).collect();
    let johnson = disguised(35, |u, v| (triples[u] & triples[v]).count_ones() == 2);
    assert_eq!(order(&johnson), 5040);
    let random = disguised(40, |u, v| seeded(u as u64, v as u64).random());
    assert_eq!(order(&random), 1);
}

#[test]
fn rows_take_part_in_a_symmetry() {
    // Three items each take one of four colours. Variable 4·item + colour is vertex 1 higher.
    let one_hot = |item: u32| Row::new(item, (1..=4).map(|c| (4 * item + c, 1)).collect(), 1, 1);
    let mut rows: Vec<Row> = (0..3).map(one_hot).collect();
    let clash = |first: u32, second: u32, weight| {
        (1..=4).map(move |c: u32| Edge { u: 4 * first + c, v: 4 * second + c, weight })
    };
    let edges: Vec<_> = clash(0, 1, 1).chain(clash(1, 2, 2)).collect();
    let with = |rows: &[Row]| {
        Subproblem::constrained(Graph::from_edges(13, &edges), Allowed::new(rows.to_vec()))
    };
    assert_eq!(order(&with(&rows)), 24);
    rows.push(Row::new(3, vec![(1, 1), (9, 1)], 0, 1));
    assert_eq!(order(&with(&rows)), 6);
}

/// A search without bounds. It branches at random, and notes the weight of each allowed leaf.
struct Walk {
    root: Subproblem,
    elements: Elements,
    rng: Rng,
    weights: Vec<i64>,
    images: usize,
}

impl Walk {
    fn visit(&mut self, mut open: Open) {
        for image in self.elements.images(&open, &self.root.collapsed(&open.path).place) {
            self.images += 1;
            let Some(escape) = image.escape else { return };
            open.extend([escape], Role::Deduction);
        }
        let sub = self.root.collapsed(&open.path);
        let vertices = sub.graph.vertices();
        if sub.allowed.rows.iter().any(Row::is_contradiction) {
            return;
        } else if vertices == 1 {
            return self.weights.push(sub.constant);
        }
        let v = self.rng.random_range(1..vertices);
        let first = Collapse::new(self.rng.random_range(0..v), v, self.rng.random());
        self.visit(open.child(sub.named(first), Role::Premise));
        let generators = if self.rng.random() { generators_of(&sub) } else { Vec::new() };
        if let Some(second) = second_child(&open, &sub, first, &generators) {
            self.visit(second);
        }
    }
}

#[test]
fn every_weight_of_an_allowed_cut_survives_both_rules() {
    let (mut cuts, mut leaves, mut images) = (0, 0, 0);
    for seed in 0..400 {
        let (graph, allowed) = symmetric_problem(seed, 4..=10);
        let allowed_cuts = all_cuts(graph.vertices()).filter(|cut| allowed.allows(cut));
        let weights: Vec<i64> = allowed_cuts.map(|cut| graph.cut_weight(&cut)).collect();

        let root = Subproblem::constrained(graph, allowed);
        let elements = Elements::new(&generators_of(&root), root.graph.vertices(), 300);
        let mut walk = Walk { root, elements, rng: seeded(seed, 1), weights: vec![], images: 0 };
        walk.visit(Open { block: 0, turns: vec![], path: vec![], roles: vec![], ceiling: 0 });
        assert_eq!(
            BTreeSet::from_iter(&walk.weights),
            BTreeSet::from_iter(&weights),
            "seed {seed}"
        );
        (cuts, leaves) = (cuts + weights.len(), leaves + walk.weights.len());
        images += walk.images;
    }
    assert!(3 * leaves < cuts && images > 1000, "{leaves} of {cuts} cuts, {images} images");
}

#[test]
fn a_path_from_a_checkpoint_without_roles_gets_no_images() {
    let root = disguised(6, |_, _| true);
    let elements = Elements::new(&generators_of(&root), 6, usize::MAX);
    let path = vec![Collapse::new(0, 1, false), Collapse::new(2, 3, false)];
    let images_below = |role| {
        let roles = vec![role, Role::Nogood];
        let open = Open { block: 0, turns: vec![], path: path.clone(), roles, ceiling: 0 };
        elements.images(&open, &root.collapsed(&path).place).len()
    };
    assert!(images_below(Role::Deduction) > 0);
    assert_eq!(images_below(Role::Unknown), 0);
}
