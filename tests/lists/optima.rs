//! Marginals and samples against enumeration.

use std::collections::BTreeMap;

use mcbb::{Couplings, Error, Options, Problem, Status};

use super::models::Model;
use super::{Case, Question, any_variant, size};
use crate::common::{Folder, check_marginals_and_samples, proving};

fn check(model: Model, seed: u64) {
    let case = Case::new(model, seed);
    // Long coefficients are rounded, so that their ties are not those of the enumeration.
    if case.model.exponent == -16 {
        return;
    }
    let is_plain_graph = case.model.kind == mcbb::Kind::MaxCut && case.model.rows.is_empty();
    let states = |(_, states): &(i128, Vec<i8>)| {
        let mirror = if is_plain_graph { states.first().copied().unwrap_or(0) } else { 0 };
        states.iter().map(|&state| i64::from(state ^ mirror)).collect()
    };
    let optima = case.expected(Question::Count).iter().map(states).collect();
    check_marginals_and_samples(&case.problem, &case.options, &optima);
}

#[test]
fn marginals_match_enumeration_and_samples_are_optima() {
    for seed in 0..400 {
        check(any_variant(Model::tied(size(seed), seed), seed), seed);
    }
    for seed in 0..40 {
        check(Model::tied(seed as usize % 4, seed), seed);
    }
}

/// Its count branches, so that the optima come from several leaves.
#[test]
fn the_marginals_of_a_lattice_are_those_of_the_list_of_all_its_optima() {
    let lattice = mcbb::torus(&[9, 9], Couplings::PlusMinusOne, 3).unwrap();
    let dense = mcbb::load("g05_60.3").unwrap();
    for problem in [lattice, dense] {
        let mut options = proving();
        options.all_optima = true;
        let listed = mcbb::solve(&problem, &options).unwrap();
        assert_eq!(listed.complete, Some(true));
        let optima = listed.solutions.iter().map(mcbb::Solution::states).collect();
        check_marginals_and_samples(&problem, &proving(), &optima);
    }
}

#[test]
fn samples_pass_a_chi_squared_test_of_uniformity() {
    let (mut statistic, mut freedom) = (0.0, 0.0);
    for seed in 0..60 {
        let case = Case::new(any_variant(Model::tied(11, seed), seed), seed);
        let optima = case.expected(Question::Count).len();
        if case.model.exponent == -16 || !(2..=100).contains(&optima) {
            continue;
        }
        let mut options = case.options.clone();
        (options.samples, options.threads) = (Some(50 * optima), 1);
        let mut seen = BTreeMap::<_, f64>::new();
        for sample in mcbb::count(&case.problem, &options).unwrap().samples.unwrap() {
            *seen.entry(sample.assignment).or_default() += 1.0;
        }
        assert_eq!(seen.len(), optima, "seed {seed}");
        statistic += seen.values().map(|times| (times - 50.0).powi(2) / 50.0).sum::<f64>();
        freedom += optima as f64 - 1.0;
    }
    assert!(freedom > 100.0, "{freedom}");
    assert!((statistic - freedom).abs() < 3.5 * (2.0 * freedom).sqrt(), "{statistic} {freedom}");
}

#[test]
fn a_stopped_count_has_no_marginals_and_no_samples() {
    let mut options = Options::default();
    (options.marginals, options.samples, options.node_limit) = (true, Some(3), Some(1));
    let outcome = mcbb::count(&mcbb::load("g05_100.0").unwrap(), &options).unwrap();
    assert_eq!((outcome.status, outcome.complete), (Status::Feasible, Some(false)));
    assert_eq!((outcome.marginals, outcome.samples), (Some(Vec::new()), Some(Vec::new())));
}

#[test]
fn senseless_requests_are_refused() {
    let (problem, mut options) = (Problem::qubo(2, [(0, 1, 1)]).unwrap(), Options::default());
    options.samples = Some(1);
    assert!(matches!(mcbb::solve(&problem, &options), Err(Error::Invalid(_))));
    options.samples = Some(usize::MAX);
    assert!(matches!(mcbb::count(&problem, &options), Err(Error::OutOfMemory(_))));
    let folder = Folder::new();
    folder.run("sample g05_60.0 --checkpoint saved", 2).says("take no checkpoint");
    folder.run("sample g05_60.0 -n 0", 2).says("at least one");
}

#[test]
fn the_command_gives_marginals_and_samples_under_the_labels() {
    let folder = Folder::new();
    folder.write("triangle.csv", "source,target\n=a,b\nb,c\nc,=a\n");
    let json = folder.run("count triangle.csv --marginals --json", 0).json();
    assert_eq!(json["marginals"], serde_json::json!({"=a": 0, "b": 2, "c": 2}));
    assert_eq!(json["backbone"], serde_json::json!({"=a": 0}));
    let json = folder.run("count triangle.csv --parts 3 --marginals --json", 0).json();
    assert_eq!(json["marginals"]["c"], serde_json::json!({"2": 1}));
    let ran = folder.run("count triangle.csv --marginals -o table.csv", 0);
    assert!(ran.out.contains("backbone   1 of 3 variables"), "{}", ran.out);
    let table = String::from_utf8(folder.read("table.csv")).unwrap();
    assert!(table.contains("\"'=a\",0,3,1.000000\n\"b\",0,1,0.333333\n"), "{table}");

    let draw = |seed| folder.run(&format!("sample triangle.csv -n 20 --seed {seed} --json"), 0);
    let samples = draw(1).json()["samples"].clone();
    assert_eq!((samples.as_array().unwrap().len(), &samples[19]["value"]), (20, &2.into()));
    assert_eq!(draw(1).json()["samples"], samples);
    assert_ne!(draw(2).json()["samples"], samples);
    let stopped = folder.run("count g05_100.0 --marginals --node-limit 1 --json", 3).json();
    assert!(stopped["marginals"].is_null() && stopped["backbone"].is_null());
}
