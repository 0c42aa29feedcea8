//! The search against enumeration, with its own enumeration turned off so that bounds do the work.

use super::*;
use crate::model::Graph;
use crate::model::testing::{all_cuts, max_cut, varied_graph};

struct Allowing(i64);

impl Observer for Allowing {
    fn observe(&self, _: Tally) -> i64 {
        self.0
    }
}

/// Options that vary with the seed. Half of the runs have no heuristics.
fn settings(bound: BoundKind, seed: u64) -> Settings {
    let pick =
        |choices: usize, salt: u64| rand::RngExt::random_range(&mut seeded(seed, salt), 0..choices);
    Settings {
        bound,
        cuts: Cuts::ALL[pick(3, 1)],
        branch: Branch::ALL[pick(6, 2).saturating_sub(2)],
        heuristics: (pick(2, 3) == 0).then(Vec::new),
        parameters: Parameters::default(),
        classic: pick(5, 4) == 0,
        reduce: pick(2, 5) == 0,
        enumerate: 1,
        anytime: false,
        certify: false,
        threads: 1 + pick(3, 6),
        seed,
        node_limit: None,
        last_start: None,
    }
}

fn start(graph: Graph, balanced: bool, settings: &Settings) -> ([Block; 1], Vec<Open>) {
    let blocks = [Block::new(graph, balanced)];
    find_first_cuts(&blocks, settings, &Stop::default());
    let open = vec![Open::root(0, &blocks[0])];
    (blocks, open)
}

fn finds_the_optimum(bound: BoundKind, seeds: u64, largest: usize) {
    for seed in 0..seeds {
        let (graph, settings) = (varied_graph(seed, 0..=largest), settings(bound, seed));
        let optimum = max_cut(&graph);
        let (blocks, open) = start(graph, false, &settings);
        let (open, _) = run(&blocks, open, &settings, &Stop::default(), &Allowing(0));
        assert!(open.is_empty());
        assert_eq!(blocks[0].graph().cut_weight(&blocks[0].incumbent()), optimum, "{settings:?}");
    }
}

#[test]
fn lowrank_search_matches_enumeration() {
    finds_the_optimum(BoundKind::LowRank, 250, 12);
}

#[test]
fn clarabel_search_matches_enumeration() {
    finds_the_optimum(BoundKind::Clarabel, 80, 9);
}

#[test]
fn cycle_search_matches_enumeration() {
    finds_the_optimum(BoundKind::Cycle, 400, 12);
}

#[test]
fn ilp_search_matches_enumeration() {
    finds_the_optimum(BoundKind::Ilp, 60, 8);
}

#[test]
fn bisection_search_matches_enumeration() {
    for seed in 0..150 {
        let graph = varied_graph(seed, 1..=10);
        let settings = Settings {
            reduce: false,
            ..settings([BoundKind::LowRank, BoundKind::Cycle][seed as usize % 2], seed)
        };
        let even = |cut: &Vec<bool>| {
            (2 * cut.iter().filter(|&&side| side).count()).abs_diff(cut.len()) <= 1
        };
        let optimum =
            all_cuts(graph.vertices()).filter(even).map(|cut| graph.cut_weight(&cut)).max();
        let (blocks, open) = start(graph, true, &settings);
        run(&blocks, open, &settings, &Stop::default(), &Allowing(0));
        assert!(even(&blocks[0].incumbent()));
        assert_eq!(Some(blocks[0].weight()), optimum, "{settings:?}");
    }
}

#[test]
fn the_bound_is_valid_at_every_stop_and_the_search_goes_on_from_there() {
    for seed in 0..150 {
        let graph = varied_graph(seed, 8..=12);
        let (optimum, slack) = (max_cut(&graph), graph.absolute_weight() / 10);
        let mut settings =
            settings([BoundKind::LowRank, BoundKind::Cycle][seed as usize % 2], seed);
        let (blocks, mut open) = start(graph, false, &settings);
        for (limit, allowance) in
            [(Some(0), 0), (Some(1), 0), (Some(4), slack), (None, slack), (None, 0)]
        {
            settings.node_limit = limit;
            let before = Tally::new(&blocks, open.iter()).nodes;
            (open, _) = run(&blocks, open, &settings, &Stop::default(), &Allowing(allowance));
            let tally = Tally::new(&blocks, open.iter());
            assert!(tally.weight <= optimum && optimum <= tally.ceiling, "{settings:?}");
            assert!(limit.map_or(tally.ceiling - tally.weight <= allowance, |limit| tally.nodes
                <= before + limit));
        }
    }
}
