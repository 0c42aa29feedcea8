//! What each heuristic promises, against enumeration.

use std::f32::consts::TAU;

use rand::RngExt;

use super::*;
use crate::model::testing::{max_cut, varied_graph};
use crate::model::{Edge, StopReason, seeded};

fn random_embedding(vertices: usize, rng: &mut Rng) -> Embedding {
    Embedding {
        rank: 4,
        coordinates: (0..4 * vertices).map(|_| rng.random_range(-1.0..1.0)).collect(),
    }
}

#[test]
fn every_method_reports_its_own_cut_and_keeps_its_promise() {
    for (seed, &method) in
        (0..40).flat_map(|seed| Method::ALL.iter().map(move |method| (seed, method)))
    {
        let (graph, mut rng, stop) = (varied_graph(seed, 0..=12), seeded(seed, 1), Stop::default());
        let embedding = random_embedding(graph.vertices(), &mut rng);
        let parameters =
            Parameters { rank: 2 + seed as usize % 4, steps: Some(300), ..Parameters::default() };
        for balanced in [false, true] {
            let task = Job {
                embedding: Some(&embedding),
                balanced,
                ..Job::new(&graph, &parameters, &stop)
            };
            let found = method.heuristic().run(&task, &mut rng);
            assert_eq!(found.weight, graph.cut_weight(&found.cut), "{method}");
            if balanced {
                assert!(
                    (2 * found.cut.iter().filter(|&&side| side).count()).abs_diff(found.cut.len())
                        <= 1
                );
            } else {
                assert!(
                    Moves::new(&graph, found.cut).gains.iter().all(|&gain| gain <= 0),
                    "{method}"
                );
            }
        }
    }
}

#[test]
fn the_strong_methods_solve_small_graphs() {
    for (seed, method) in (0..60).flat_map(|seed| [(seed, Method::Tabu), (seed, Method::Anneal)]) {
        let (graph, parameters, stop) =
            (varied_graph(seed, 2..=12), Parameters::default(), Stop::default());
        let found =
            method.heuristic().run(&Job::new(&graph, &parameters, &stop), &mut seeded(seed, 1));
        assert!(
            max_cut(&graph) - found.weight <= graph.absolute_weight() / 1000,
            "{method}, seed {seed}"
        );
    }
}

#[test]
fn the_sweeps_find_the_best_line_and_the_best_pair_of_arcs() {
    for seed in 0..100 {
        let (graph, mut rng) = (varied_graph(seed, 2..=12), seeded(seed, 1));
        let angles: Vec<f32> = (0..graph.vertices()).map(|_| rng.random_range(0.0..TAU)).collect();
        let points: Vec<_> = angles.iter().map(|angle| [angle.cos(), angle.sin()]).collect();
        let past = |start: f32, angle: f32| (angle - start).rem_euclid(TAU);
        let best = |inside: &dyn Fn(f32, f32) -> bool| {
            let arc = |&start: &f32| {
                graph.cut_weight(&angles.iter().map(|&angle| inside(start, angle)).collect::<Cut>())
            };
            angles.iter().map(arc).max().unwrap()
        };
        assert_eq!(
            graph.cut_weight(&sweep::procedure_cut(&graph, &points)),
            best(&|start, angle| past(start, angle) < TAU / 2.0)
        );
        let rank = |start, angle| {
            angles.iter().filter(|&&other| past(start, other) < past(start, angle)).count()
        };
        assert_eq!(
            graph.cut_weight(&sweep::procedure_bis(&graph, &points)),
            best(&|start, angle| rank(start, angle) < angles.len() / 2)
        );
    }
}

#[test]
fn a_stopped_recombination_of_a_large_graph_ends_early_with_the_gain_that_it_says() {
    let pairs = 600_000;
    let edge = |pair| Edge { u: 2 * pair, v: 2 * pair + 1, weight: 1 };
    let edges: Vec<_> = (0..pairs as u32).map(edge).collect();
    let (graph, stop) = (Graph::from_edges(2 * pairs, &edges), Stop::default());
    let (mut cut, other) = (vec![false; graph.vertices()], [false, true].repeat(pairs));
    stop.raise(StopReason::Interrupt);
    let gain = recombine(&graph, &mut cut, &other, &stop);
    assert_eq!(graph.cut_weight(&cut), gain);
    assert!(0 < gain && gain < graph.cut_weight(&other));
}

#[test]
fn recombination_gains_what_it_says_and_is_as_good_as_both_parents() {
    for seed in 0..200 {
        let (graph, mut rng) = (varied_graph(seed, 1..=20), seeded(seed, 1));
        let [mut cut, other]: [Cut; 2] =
            [(); 2].map(|()| (0..graph.vertices()).map(|_| rng.random()).collect());
        let before = graph.cut_weight(&cut);
        let gain = recombine(&graph, &mut cut, &other, &Stop::default());
        assert_eq!(graph.cut_weight(&cut), before + gain);
        assert!(gain >= 0 && before + gain >= graph.cut_weight(&other), "seed {seed}");
    }
}

#[test]
fn circut_gives_one_value_on_any_number_of_threads() {
    let (graph, parameters, stop) =
        (varied_graph(3, 150..=150), Parameters::default(), Stop::default());
    let run = |threads| {
        let found = Method::Circut
            .heuristic()
            .run(&Job { threads, ..Job::new(&graph, &parameters, &stop) }, &mut seeded(0, 0));
        (found.weight, found.generated)
    };
    assert_eq!(run(1), run(3));
    assert!(run(1).1 >= 5 * 11);
}
