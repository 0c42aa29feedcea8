//! The library's answers against enumeration and published optima.

use std::ops::ControlFlow;

use crate::common::*;
use mcbb::{BoundKind, Couplings, Cuts, Kind, Options, Problem, Status, StopReason, Weights};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use sha2::{Digest, Sha256};

#[track_caller]
fn prove(problem: &Problem, options: &Options) -> mcbb::Outcome {
    let outcome = mcbb::solve(problem, options).unwrap();
    assert_eq!((outcome.status, outcome.stopped_by), (Status::Optimal, None));
    assert_eq!(problem.evaluate(&outcome.assignment).unwrap(), outcome.value);
    outcome
}

proptest! {
    #![proptest_config(seeded(160))]

    #[test]
    fn every_bound_proves_the_optimum_and_its_certificate_verifies(
        problem in prop_oneof![problems(0..=3), problems(13..=15), problems(13..=15)],
        bound in prop::sample::select(vec![BoundKind::Auto, BoundKind::LowRank, BoundKind::Clarabel, BoundKind::Cycle]),
        cuts in prop::sample::select(Cuts::ALL),
        (heuristics, presolve, threads) in (any::<bool>(), any::<bool>(), 1..4usize),
    ) {
        let (folder, mut options) = (Folder::new(), proving());
        (options.bound, options.cuts, options.presolve, options.threads) = (Some(bound), Some(cuts), presolve, threads);
        options.heuristics = (!heuristics).then(Vec::new);
        options.certificate = Some(folder.path("proof"));
        let (outcome, optimum) = (prove(&problem, &options), optimum(&problem));
        prop_assert_eq!([&outcome.value, &outcome.bound], [&optimum; 2]);
        let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
        prop_assert_eq!((verified.status, verified.value), (Status::Optimal, optimum));
    }

    #[test]
    fn bisections_match_enumeration(problem in problems(0..=15), heuristics in any::<bool>()) {
        let mut options = proving();
        (options.bisection, options.heuristics) = (true, (!heuristics).then(Vec::new));
        if problem.kind() == Kind::MaxCut {
            let balanced = |mask: u32| (2 * mask.count_ones() as usize).abs_diff(problem.variables()) <= 1;
            prop_assert_eq!(prove(&problem, &options).value, best_where(&problem, balanced));
        } else {
            prop_assert!(mcbb::solve(&problem, &options).is_err());
        }
    }

    #[test]
    fn the_integer_program_matches_enumeration(problem in problems(0..=7)) {
        let mut options = proving();
        (options.bound, options.presolve, options.heuristics) = (Some(BoundKind::Ilp), false, Some(Vec::new()));
        prop_assert_eq!(prove(&problem, &options).value, optimum(&problem));
    }
}

#[test]
fn the_catalogue_makes_the_published_graphs() {
    // The digest is that of the Biq Mac library's own files, in the catalogue's order, with single spaces.
    let mut hash = Sha256::new();
    for problem in mcbb::catalogue().iter().map(mcbb::Instance::problem) {
        hash.update(format!("{} {}\n", problem.variables(), problem.terms().len()));
        problem
            .terms()
            .for_each(|(i, j, weight)| hash.update(format!("{} {} {weight}\n", i + 1, j + 1)));
    }
    let digest: String = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(digest, "23fc60b8dc16ad1f81408554a6c08f043e024e02ad44418136145841a2332f97");
}

#[test]
fn published_optima_are_proved_with_and_without_heuristics() {
    for instance in mcbb::catalogue()
        .iter()
        .filter(|it| it.vertices == 60 || it.name.ends_with("0.4") && it.density == 10)
    {
        for heuristics in [None, Some(Vec::new())] {
            let mut options = proving();
            (options.heuristics, options.threads) = (heuristics, 2);
            assert_eq!(
                prove(&instance.problem(), &options).value,
                instance.optimum,
                "{}",
                instance.name
            );
        }
    }
}

#[test]
fn the_lp_and_the_sdp_agree_on_spin_glasses() {
    for (sides, couplings) in [
        (&[9, 9][..], Couplings::Gaussian),
        (&[4, 4, 5], Couplings::PlusMinusOne),
        (&[4, 5, 5], Couplings::Gaussian),
    ] {
        let problem = mcbb::torus(sides, couplings, 1).unwrap();
        let values =
            [(BoundKind::Auto, true), (BoundKind::Cycle, false), (BoundKind::LowRank, false)].map(
                |(bound, helped)| {
                    let mut options = proving();
                    (options.bound, options.presolve, options.heuristics) =
                        (Some(bound), helped, (!helped).then(Vec::new));
                    prove(&problem, &options).value
                },
            );
        assert!(values[0] == values[1] && values[1] == values[2], "{values:?}");
    }
}

#[test]
fn decimals_add_up_exactly() {
    let outcome = prove(&Problem::max_cut(3, [(0, 1, 0.1), (0, 2, 0.2)]).unwrap(), &proving());
    assert_eq!((outcome.value.to_string().as_str(), outcome.tolerance), ("0.3", 0.into()));
}

fn gaussian_terms(count: usize, seed: u64) -> Vec<(usize, usize, f64)> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count)
        .flat_map(|j| (0..=j).map(move |i| (i, j)))
        .map(|(i, j)| (i, j, rng.sample(StandardNormal)))
        .collect()
}

#[test]
fn full_precision_floats_are_proved_to_a_stated_tolerance() {
    let small = Problem::qubo(15, gaussian_terms(15, 1)).unwrap();
    assert_eq!(prove(&small, &proving()).value, optimum(&small));
    let outcome = prove(&Problem::qubo(60, gaussian_terms(60, 2)).unwrap(), &proving());
    assert!(
        outcome.tolerance != 0
            && outcome.tolerance.to_f64() < 1e-9
            && outcome.bound <= outcome.value
    );
}

/// Gaussian costs, and `penalty` · (Σx − `ones`)² on each group of `size` variables.
fn constrained(count: usize, size: usize, ones: f64, penalty: f64) -> Problem {
    let mut terms = gaussian_terms(count, 3);
    let inside = terms.iter().filter(|term| term.0 / size == term.1 / size);
    let weight = |i, j| if i == j { penalty * (1.0 - 2.0 * ones) } else { 2.0 * penalty };
    terms.extend(inside.map(|&(i, j, _)| (i, j, weight(i, j))).collect::<Vec<_>>());
    Problem::qubo(count, terms).unwrap()
}

#[test]
fn huge_penalties_beside_small_costs_are_proved() {
    for (size, ones) in [(5, 1.0), (15, 4.0)] {
        let problem = constrained(15, size, ones, 1e9);
        assert_eq!(prove(&problem, &proving()).value, optimum(&problem));
    }
    // A modest penalty that already enforces the constraint has the same optimal assignment.
    for (size, ones) in [(6, 1.0), (60, 30.0)] {
        let [modest, huge] =
            [20.0, 1e9].map(|penalty| prove(&constrained(60, size, ones, penalty), &proving()));
        assert_eq!(modest.assignment, huge.assignment);
    }
}

#[test]
fn costs_that_outweigh_the_penalty_in_sum_are_proved() {
    // A rigid chain. Its small fields add up to more than the large one at its end.
    const PENALTY: i64 = 1_060_000_000;
    for count in [351, 401] {
        let chain = (1..count).map(|v| (v - 1, v, -1000 * PENALTY));
        let fields = (0..count).map(|v| (v, v, if v == 0 { PENALTY } else { -3_075_000 }));
        let problem = Problem::ising(count, chain.chain(fields)).unwrap();
        assert_eq!(prove(&problem, &proving()).value, problem.evaluate(&vec![1; count]).unwrap());
    }
}

#[test]
fn one_thread_and_one_seed_repeat_exactly() {
    for problem in [
        mcbb::load("g05_80.3").unwrap(),
        mcbb::torus(&[6, 6, 6], Couplings::PlusMinusOne, 2).unwrap(),
    ] {
        let [first, second] = [(); 2].map(|()| prove(&problem, &proving()));
        assert_eq!((first.nodes, first.assignment), (second.nodes, second.assignment));
    }
}

#[test]
fn the_callback_sees_valid_bounds_and_can_cancel() {
    let problem = mcbb::random_graph(250, 50.0, Weights::Unit, 1).unwrap();
    let mut seen = Vec::new();
    let outcome = mcbb::solve_with(&problem, &proving(), |progress| {
        seen.push(progress.clone());
        if progress.nodes > 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })
    .unwrap();
    assert_eq!(
        (outcome.status, outcome.stopped_by),
        (Status::Feasible, Some(StopReason::Interrupt))
    );
    assert!(
        seen.iter()
            .all(|progress| progress.value <= outcome.value && outcome.value < progress.bound)
    );
}

#[test]
fn a_large_easy_instance_ends_as_soon_as_its_gap_closes() {
    let problem = mcbb::torus(&[40, 40], Couplings::PlusMinusOne, 1).unwrap();
    let expected = prove(&problem, &proving()).value;
    for threads in [1, 2] {
        let mut options = Options::default();
        (options.threads, options.time_limit) =
            (threads, Some(std::time::Duration::from_secs(600)));
        assert_eq!(prove(&problem, &options).value, expected);
    }
}

#[test]
fn costs_that_round_away_are_solved_exactly_or_not_called_optimal() {
    // With its constant the penalty is zero at the optimum, and without it the value is huge.
    for offset in [3 * 7 * 10i64.pow(15), 0] {
        let problem = constrained(15, 5, 1.0, 7e15).with_offset(offset);
        assert_eq!(prove(&problem, &proving()).value, optimum(&problem));
        let (folder, mut options) = (Folder::new(), proving());
        options.certificate = Some(folder.path("proof"));
        let outcome = mcbb::solve(&problem, &options).unwrap();
        let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
        assert_eq!([outcome.status, verified.status], [Status::Optimal; 2]);
        assert_eq!([&outcome.value, &verified.value], [&optimum(&problem); 2]);
        assert_eq!([outcome.tolerance, verified.tolerance], [0; 2]);

        // A checkpoint rests on the first certificate, which has the rounded coefficients.
        options.checkpoint = Some(folder.path("state"));
        let outcome = mcbb::solve(&problem, &options).unwrap();
        let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
        assert_eq!([outcome.status, verified.status], [Status::Optimal, Status::Feasible]);
        assert!(
            outcome.warnings[0].contains("no checkpoint")
                && verified.warnings[0].contains("rounded")
        );
    }
}

#[test]
fn too_many_near_ties_are_not_called_optimal() {
    // Twenty costs round away beside the first, which leaves a million near ties.
    let costs = (1..=20).map(|i| (i, i, -1.0)).chain([(0, 0, 1e30)]);
    let problem = Problem::qubo(21, costs).unwrap();
    let (folder, mut options) = (Folder::new(), proving());
    options.certificate = Some(folder.path("proof"));
    let outcome = mcbb::solve(&problem, &options).unwrap();
    let verified = mcbb::verify(&problem, folder.path("proof")).unwrap();
    assert_eq!([outcome.status, verified.status], [Status::Feasible; 2]);
    assert!(outcome.warnings[0].contains("rounded") && verified.warnings[0].contains("rounded"));
    assert!(outcome.bound <= (-20).into() && outcome.gap > 0.0);
}

#[test]
fn unused_variables_get_a_state_and_change_nothing() {
    let terms = [(70_000, 5, 3), (5, 99_999, -2), (99_999, 70_000, 4), (5, 5, -1)];
    let dense = terms.map(|(i, j, weight)| (i / 45_000, j / 45_000, weight));
    for build in [Problem::max_cut, Problem::qubo, Problem::ising] {
        let problem = build(100_000, terms).unwrap().with_offset(7);
        let mut options = proving();
        options.initial = Some(vec![1; 100_000]);
        assert_eq!(
            prove(&problem, &options).value,
            optimum(&build(3, dense).unwrap().with_offset(7))
        );
        let found = mcbb::heuristic(&problem, mcbb::Method::Tabu, &options).unwrap();
        assert_eq!(problem.evaluate(&found.assignment).unwrap(), found.value);
    }
}

#[test]
fn a_ferromagnet_in_a_random_field_needs_no_search() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let lattice = mcbb::torus(&[7, 7, 7], Couplings::PlusMinusOne, 1).unwrap();
    let bonds = lattice.terms().map(|(i, j, _)| (i, j, -22));
    let problem =
        Problem::ising(343, bonds.chain((0..343).map(|i| (i, i, rng.random_range(-99..=99)))))
            .unwrap();
    let (folder, mut options) = (Folder::new(), proving());
    options.certificate = Some(folder.path("proof"));
    let outcome = prove(&problem, &options);
    assert_eq!(
        (outcome.nodes, mcbb::verify(&problem, folder.path("proof")).unwrap().status),
        (0, Status::Optimal)
    );
    options.presolve = false;
    assert_eq!(prove(&problem, &options).value, outcome.value);
}

#[test]
fn enumeration_takes_over_where_no_bound_prunes() {
    // Two numbers that differ by 3 are hidden among pairs, so the best split of them all is off by 1 or 3.
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut numbers: Vec<i64> =
        (0..14).flat_map(|_| [4 * rng.random_range(1..1_000_000); 2]).collect();
    numbers[0] += 3;
    let pairs = (0..28).flat_map(|j| (0..j).map(move |i| (i, j)));
    let problem =
        Problem::ising(28, pairs.map(|(i, j)| (i, j, 2 * numbers[i] * numbers[j]))).unwrap();
    let (folder, mut options) = (Folder::new(), proving());
    (options.certificate, options.presolve) = (Some(folder.path("proof")), false);
    let outcome = prove(&problem.with_offset(numbers.iter().map(|a| a * a).sum::<i64>()), &options);
    assert!((outcome.value == 1 || outcome.value == 9) && outcome.nodes < 500);
}

#[test]
fn a_large_clique_is_not_taken_for_a_penalty() {
    for (seed, size) in [(1, 26), (2, 28), (3, 36)] {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let pairs = |from, to| (from..to).flat_map(move |j| (from..j).map(move |i| (i, j, 1)));
        let rest: Vec<_> = pairs(0, 14).filter(|_| rng.random_bool(0.5)).collect();
        let alone = optimum(&Problem::max_cut(14, rest.clone()).unwrap()).to_i64().unwrap();
        // The clique's vertices are alike, so a best cut of it can also cut the four links.
        let links = (0..4).map(|i| (i, 14 + i, 1));
        let edges = rest.into_iter().chain(links).chain(pairs(14, 14 + size));
        let mut options = proving();
        (options.presolve, options.node_limit) = (false, Some(20));
        let outcome = prove(&Problem::max_cut(14 + size, edges).unwrap(), &options);
        assert_eq!(outcome.value, alone + 4 + (size * size / 4) as i64);
    }
}
