//! Figures from the papers, and from independent runs of their methods.

use crate::common::*;
use mcbb::{BoundKind, Branch, Cuts, Method, Options, Weights};

fn classic(bound: BoundKind) -> Options {
    let mut options = proving();
    (options.classic, options.bound) = (true, Some(bound));
    options
}

#[test]
fn classic_on_the_lowrank_bound_walks_powells_tree() {
    for (branch, published) in [(Branch::Dual, 582.0), (Branch::Degree, 976.0)] {
        let mut options = classic(BoundKind::LowRank);
        options.branch = Some(branch);
        let outcome = mcbb::solve(&mcbb::load("g05_60.3").unwrap(), &options).unwrap();
        assert_eq!(outcome.value, 538);
        assert!(
            (outcome.nodes as f64 / published - 1.0).abs() < 0.15,
            "{branch}: {}",
            outcome.nodes
        );
    }
}

#[test]
fn classic_walks_one_tree_on_either_sdp_solver() {
    for seed in 0..3 {
        let problem = mcbb::random_graph(16, 50.0, Weights::Range(1, 10), seed).unwrap();
        let [reference, fast] = [BoundKind::Clarabel, BoundKind::LowRank]
            .map(|bound| mcbb::solve(&problem, &classic(bound)).unwrap());
        assert_eq!([&reference.value, &fast.value], [&optimum(&problem); 2]);
        assert!(
            reference.nodes > 1 && reference.nodes.abs_diff(fast.nodes) <= 2,
            "{} and {}",
            reference.nodes,
            fast.nodes
        );
    }
}

#[test]
fn the_basic_sdp_bound_has_its_known_value_and_cuts_tighten_it() {
    for (name, basic, optimum) in [("g05_60.0", 550.0454, 536.0), ("g05_100.0", 1463.5157, 1430.0)]
    {
        let [none, triangle, clique] = [Cuts::None, Cuts::Triangle, Cuts::Clique].map(|cuts| {
            let mut options = Options::default();
            options.cuts = Some(cuts);
            mcbb::bound(&mcbb::load(name).unwrap(), &options).unwrap().bound.to_f64()
        });
        assert!((basic - 1e-4..basic + 0.03).contains(&none), "{name}: {none}");
        assert!(
            optimum <= clique && clique < triangle && triangle < none,
            "{name}: {clique} {triangle}"
        );
    }
}

fn bare_mean(problems: impl Iterator<Item = mcbb::Problem>, method: Method) -> f64 {
    let mut options = Options::default();
    options.parameters.local_search = false;
    let values: Vec<f64> = problems
        .map(|problem| mcbb::heuristic(&problem, method, &options).unwrap().value.to_f64())
        .collect();
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn rounding_and_penalisation_reach_powells_means() {
    for (method, published) in
        [(Method::Gw, 8085.6), (Method::Rank1, 8109.3), (Method::Rank2, 8112.7)]
    {
        let family = mcbb::catalogue().iter().filter(|instance| instance.family() == "pw05_100");
        let mean = bare_mean(family.map(mcbb::Instance::problem), method);
        assert!(mean > 0.995 * published, "{method}: {mean}");
    }
}

#[test]
fn the_quadratic_program_reaches_steinerbergers_mean() {
    let graphs = (0..20).map(|seed| mcbb::random_graph(50, 50.0, Weights::Unit, seed).unwrap());
    assert!(bare_mean(graphs, Method::Qp) > 0.995 * 368.0);
}

#[test]
fn circut_and_annealing_reach_their_values_on_g22() {
    let g22 = mcbb::random_graph(2000, 1.0, Weights::Unit, 20001).unwrap();
    for (method, least) in [(Method::Circut, 0.995 * 13331.0), (Method::Anneal, 0.999 * 13359.0)] {
        let value = mcbb::heuristic(&g22, method, &Options::default()).unwrap().value.to_f64();
        assert!((least..=13359.0).contains(&value), "{method}: {value}");
    }
}
