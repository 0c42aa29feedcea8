//! A conflict's rows are infeasible together, and feasible without any one of them.

use std::time::Duration;

use crate::common::*;
use mcbb::{Constraint, Problem, Status, StopReason};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const VARIABLES: usize = 7;

fn random_row(rng: &mut Xoshiro256PlusPlus) -> Constraint {
    let length = rng.random_range(1..=4);
    let term = |_| (rng.random_range(0..VARIABLES), rng.random_range(-2..=2));
    let terms: Vec<_> = (0..length).map(term).collect();
    let (lower, width) = (rng.random_range(-3..=1), rng.random_range(1..6));
    Constraint::range(terms, Some(lower), Some(lower + width)).unwrap()
}

/// By enumeration.
fn is_feasible(free: &Problem, low: i8, rows: impl Iterator<Item = Constraint>) -> bool {
    let problem = free.clone().with_constraints(rows).unwrap();
    let states = |mask: u32| (0..VARIABLES).map(move |k| if mask >> k & 1 == 1 { 1 } else { low });
    (0..1 << VARIABLES).any(|mask| problem.check(&states(mask).collect::<Vec<_>>()).is_ok())
}

#[test]
fn a_conflict_is_infeasible_and_minimal() {
    let mut sizes = Vec::new();
    for seed in 0..300 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let build = [Problem::max_cut, Problem::qubo, Problem::ising][seed as usize % 3];
        let (free, low) = (build(VARIABLES, [(0, 1, 3)]).unwrap(), [0, 0, -1][seed as usize % 3]);
        let rows: Vec<_> = (0..seed % 16).map(|_| random_row(&mut rng)).collect();
        let problem = free.clone().with_constraints(rows.clone()).unwrap();
        let explanation = mcbb::explain(&problem, &proving()).unwrap();
        assert_eq!(explanation.stopped_by, None);
        sizes.push(explanation.indices.len());
        if is_feasible(&free, low, rows.iter().cloned()) {
            assert_eq!((explanation.status, explanation.conflict.len()), (Status::Feasible, 0));
            continue;
        }
        assert_eq!((explanation.status, explanation.minimal), (Status::Infeasible, true));
        let without = |left_out: Option<usize>| {
            let kept = explanation.indices.iter().filter(|&&index| Some(index) != left_out);
            is_feasible(&free, low, kept.map(|&index| rows[index].clone()))
        };
        assert!(!without(None), "seed {seed}");
        assert!(explanation.indices.iter().all(|&index| without(Some(index))), "seed {seed}");
    }
    assert!((0..4).all(|size| sizes.contains(&size)), "{sizes:?}");
}

#[test]
fn a_stopped_run_claims_no_minimal_conflict() {
    let problem =
        Problem::qubo(3, [(0, 1, 1)]).unwrap().with_cardinality(4).with_fixed(0, 1).unwrap();
    let mut options = proving();
    options.time_limit = Some(Duration::ZERO);
    let explanation = mcbb::explain(&problem, &options).unwrap();
    assert_eq!((explanation.minimal, explanation.stopped_by), (false, Some(StopReason::Time)));
    assert!(explanation.status == Status::Unknown || explanation.indices.contains(&0));
}

#[test]
fn the_command_names_the_rows_and_an_infeasible_answer_points_to_it() {
    let folder = Folder::new();
    let rows = " some: a + b + c >= 1\n must: a + b >= 2\n rivals: a + b + c <= 1\n";
    folder.write("a.lp", format!("Minimize\n a\nSubject To\n{rows}Binaries\n a b c\nEnd\n"));
    folder.run("solve a.lp", 0).says("mcbb explain");
    let answer = folder.run("explain a.lp --json", 0).json();
    assert_eq!(answer["conflict"], serde_json::json!(["must", "rivals"]));
    assert_eq!(answer["minimal"], true);
    let answer = folder.run("explain g05_60.0 --bisection --cardinality 7 --json", 0).json();
    assert_eq!(answer["conflict"], serde_json::json!(["cardinality", "bisection"]));
    assert_eq!(folder.run("explain g05_60.0 --bisection --json", 0).json()["status"], "feasible");
}

#[test]
fn a_row_of_products_is_left_out_as_a_whole_or_not_at_all() {
    let rows = "+1 x1 x2 +1 x1 x3 <= 0;\n+1 x1 +1 x3 <= 1;\n+1 x1 >= 1;\n+1 x2 +1 x3 >= 1;\n";
    let problem = mcbb::parse("a.opb", rows, &mcbb::ReadOptions::default()).unwrap().problem;
    let explanation = mcbb::explain(&problem, &proving()).unwrap();
    assert_eq!(explanation.conflict, ["c1", "c3", "c4"]);
    assert_eq!(explanation.indices, [0, 1, 3, 4]);
}
