//! No reported bound is weaker than the one that can be worked out by hand.

use crate::common::*;
use mcbb::{Constraint, Options, Problem, Sense, Status, Value};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn unsearched() -> Options {
    let mut options = proving();
    (options.node_limit, options.heuristics) = (Some(0), Some(Vec::new()));
    options
}

/// The bound of a run without a single node, on which its certificate must agree.
fn first_bound(problem: &Problem) -> Value {
    let (folder, mut options) = (Folder::new(), unsearched());
    options.certificate = Some(folder.path("proof"));
    let bound = mcbb::solve(problem, &options).unwrap().bound;
    assert_eq!(mcbb::verify(problem, folder.path("proof")).unwrap().bound.as_ref(), Some(&bound));
    bound
}

fn sum_of_largest(mut numbers: Vec<i64>, count: usize) -> i64 {
    numbers.sort_unstable();
    numbers.iter().rev().take(count).sum()
}

#[test]
fn a_cardinality_limits_each_point_to_its_largest_distances() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let points: Vec<i64> = (0..150).map(|_| rng.random_range(0..1000)).collect();
    let distance = |i: usize, j: usize| (points[i] - points[j]).abs();
    let terms = (0..150).flat_map(|j| (0..j).map(move |i| (i, j, 2 * distance(i, j))));
    let problem =
        Problem::qubo(150, terms).unwrap().with_sense(Sense::Maximize).with_cardinality(8);
    let reach = |i| sum_of_largest((0..150).map(|j| distance(i, j)).collect(), 7);
    assert_eq!(first_bound(&problem), sum_of_largest((0..150).map(reach).collect(), 8));
}

#[test]
fn each_one_hot_row_costs_at_least_its_cheapest_member() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let costs: Vec<i64> = (0..60).map(|_| rng.random_range(5..50)).collect();
    let clashes = (0..57).map(|v| (v, v + 3, 100));
    let problem = Problem::qubo(60, (0..60).map(|v| (v, v, costs[v])).chain(clashes)).unwrap();
    assert_eq!(first_bound(&problem), 0);
    let rows = (0..20).map(|k| Constraint::equal((3 * k..3 * k + 3).map(|v| (v, 1)), 1).unwrap());
    let cheapest: i64 = costs.chunks(3).map(|group| group.iter().min().unwrap()).sum();
    assert!(first_bound(&problem.with_constraints(rows).unwrap()) >= cheapest.into());
}

#[test]
fn a_value_that_meets_the_bound_is_proved_without_a_search() {
    let pairs = (0..80).flat_map(|j| (0..j).map(move |i| (i, j, ((i + j) % 3) as i32)));
    let problem = Problem::qubo(80, pairs).unwrap().with_cardinality(20);
    let (folder, mut options) = (Folder::new(), proving());
    options.initial = Some((0..80).map(|v| i8::from(v % 3 == 0 && v < 60)).collect());
    options.certificate = Some(folder.path("proof"));
    let outcome = mcbb::solve(&problem, &options).unwrap();
    assert_eq!((outcome.status, outcome.value, outcome.nodes), (Status::Optimal, 0.into(), 0));
    assert_eq!(mcbb::verify(&problem, folder.path("proof")).unwrap().status, Status::Optimal);
}

#[test]
fn one_long_product_is_bounded_by_its_coefficient() {
    let spins = Problem::ising(2000, [(0, 0, 0)]).unwrap().with_products([(0..2000, 1)]).unwrap();
    assert_eq!(first_bound(&spins), -1);
    let outcome = mcbb::solve(&spins, &proving()).unwrap();
    assert_eq!((outcome.status, outcome.value), (Status::Optimal, (-1).into()));
}
