//! Elimination against enumeration.

use super::*;
use crate::model::testing::{cuts_above, grouped_rows, structured_graph, varied_polynomial};

fn assert_agrees(plan: Elimination, allowed: &Allowed, seed: u64) {
    let eliminated = plan.run(&Stop::default()).unwrap();
    let mut all = cuts_above(&plan.polynomial, allowed, plan.held, i64::MIN);
    let best = all.iter().map(|entry| entry.0).max();
    let ties = all.iter().filter(|entry| Some(entry.0) == best).count();
    assert_eq!((eliminated.best, &eliminated.count), (best, &ties.into()), "seed {seed}");

    let (needed, mut visited) = (best.unwrap_or(0) - 7, Vec::new());
    eliminated.visit(needed, &Stop::default(), &mut |weight, cut| {
        visited.push((weight, cut));
        needed
    });
    assert_eq!(visited.first().map(|first| first.0), best, "seed {seed}");
    visited.sort();
    all.retain(|entry| entry.0 >= needed);
    assert_eq!(visited, all, "seed {seed}");
}

#[test]
fn the_best_cuts_of_a_graph_are_those_of_enumeration() {
    for seed in 0..600 {
        let graph = structured_graph(seed, 11);
        let allowed = grouped_rows(seed, graph.vertices());
        let plan = Elimination::of_graph(&graph, &allowed, true, 1e9).unwrap();
        let cut = [true].into_iter().chain((1..graph.vertices()).map(|v| v % 3 == 0));
        let cut: Cut = cut.collect();
        assert_eq!(plan.polynomial.weight(&cut), graph.cut_weight(&cut));
        assert_agrees(plan, &allowed, seed);
    }
}

#[test]
fn the_best_cuts_of_a_polynomial_are_those_of_enumeration() {
    for seed in 0..400 {
        let polynomial = varied_polynomial(seed, 2..=12);
        let allowed = grouped_rows(seed, polynomial.vertices);
        assert_agrees(
            Elimination::plan(polynomial, &allowed, 0, true, 1e9).unwrap(),
            &allowed,
            seed,
        );
    }
}
