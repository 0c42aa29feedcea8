//! With full-precision weights the bound aims a margin above the incumbent, and must lose nothing inside it.

use crate::common::*;
use mcbb::{Options, Outcome, Problem, Status};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

/// Too many to enumerate.
const SPINS: usize = 48;

/// Gaussian spins, and two more that are bound to each other and feel only this field.
fn with_loose_pair(seed: u64, field: f64) -> Problem {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let pairs = (0..SPINS).flat_map(|j| (0..=j).map(move |i| (i, j)));
    let gaussian = pairs.map(|(i, j)| (i, j, rng.sample::<f64, _>(StandardNormal)));
    let pair = [(SPINS, SPINS + 1, -5.0), (SPINS, SPINS, field)];
    Problem::ising(SPINS + 2, gaussian.chain(pair).collect::<Vec<_>>()).unwrap()
}

/// Solves with neither heuristics nor presolve, and has the checker confirm the proof.
fn proved(problem: &Problem, change: impl FnOnce(&mut Options)) -> Outcome {
    let (folder, mut options) = (Folder::new(), proving());
    (options.heuristics, options.presolve) = (Some(Vec::new()), false);
    options.certificate = Some(folder.path("proof"));
    change(&mut options);
    let outcome = mcbb::solve(problem, &options).unwrap();
    let verified = mcbb::verify(problem, folder.path("proof")).unwrap();
    assert_eq!((outcome.status, verified.status), (Status::Optimal, Status::Optimal));
    assert_eq!(verified.value, outcome.value);
    outcome
}

#[test]
fn a_better_assignment_inside_the_margin_is_found() {
    for (seed, field) in (0..).zip([1e-3, 1e-6, 1e-9]) {
        let problem = with_loose_pair(seed, field);
        let best = proved(&problem, |_| ());
        assert_eq!(best.assignment[SPINS..], [-1, -1]);

        let mut second_best = best.assignment.clone();
        second_best[SPINS..].fill(1);
        assert_eq!(
            proved(&problem, |options| options.initial = Some(second_best)).value,
            best.value
        );
    }
}

#[test]
fn ties_and_near_ties_are_listed() {
    for (seed, (field, optima)) in (0..).zip([(0.0, 2), (1e-7, 1)]) {
        let listed = proved(&with_loose_pair(seed, field), |options| options.all_optima = true);
        assert_eq!((listed.solutions.len(), listed.complete), (optima, Some(true)));
    }
}

#[test]
fn the_tree_does_not_follow_the_incumbent_down_to_enumeration() {
    for seed in 0..3 {
        // That would take two nodes for each of some twenty-five levels.
        let outcome = mcbb::solve(&with_loose_pair(seed, 1.0), &proving()).unwrap();
        assert!(outcome.status == Status::Optimal && outcome.nodes < 10, "{} nodes", outcome.nodes);
    }
}
