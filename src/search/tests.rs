//! The search against enumeration, with its own enumeration turned off so that bounds do the work.

use super::*;
use crate::model::testing::{
    all_cuts, grouped_rows, max_allowed_cut, max_cut, symmetric_problem, varied_graph, varied_rows,
};
use crate::model::{Allowed, CutQuestion, Graph};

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
        driver: if pick(5, 4) == 0 { Driver::Powell } else { Driver::Proof },
        presolves: pick(2, 5) == 0,
        enumerate: 1,
        certify: false,
        threads: 1 + pick(3, 6),
        seed,
        node_limit: None,
        work_limit: None,
        last_start: None,
        keeps_optima: false,
    }
}

fn start(graph: Graph, allowed: Allowed, settings: &Settings) -> ([Block; 1], Vec<Open>) {
    let blocks = [Block::new(graph, allowed, CutQuestion::One)];
    find_first_cuts(&blocks, settings, &Stop::default());
    let open = vec![blocks[0].open_root(0)];
    (blocks, open)
}

fn finds_the_optimum(bound: BoundKind, seeds: u64, largest: usize) {
    for seed in 0..seeds {
        let (graph, settings) = (varied_graph(seed, 0..=largest), settings(bound, seed));
        let optimum = max_cut(&graph);
        let (blocks, open) = start(graph, Allowed::default(), &settings);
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

fn finds_the_allowed_optimum(bound: BoundKind, seeds: u64, largest: usize) {
    let mut infeasible = 0;
    for seed in 0..seeds {
        let (graph, settings) = (varied_graph(seed, 4..=largest), settings(bound, seed));
        let rows = if seed % 3 == 0 { grouped_rows } else { varied_rows };
        let allowed = rows(seed, graph.vertices());
        let optimum = max_allowed_cut(&graph, &allowed);
        let (blocks, open) = start(graph, allowed, &settings);
        let (open, _) = run(&blocks, open, &settings, &Stop::default(), &Allowing(0));
        let tally = Tally::new(&blocks, open.iter());
        assert_eq!(tally.has_cut.then_some(tally.weight), optimum, "{settings:?}");
        assert_eq!(tally.is_infeasible, optimum.is_none());
        assert!(tally.is_infeasible || blocks[0].allowed().allows(&blocks[0].incumbent()));
        infeasible += u64::from(tally.is_infeasible);
    }
    assert!((1..seeds / 2).contains(&infeasible));
}

#[test]
fn lowrank_search_with_rows_matches_enumeration() {
    finds_the_allowed_optimum(BoundKind::LowRank, 500, 13);
}

#[test]
fn cycle_search_with_rows_matches_enumeration() {
    finds_the_allowed_optimum(BoundKind::Cycle, 500, 12);
}

#[test]
fn simplex_search_with_rows_matches_enumeration() {
    finds_the_allowed_optimum(BoundKind::Simplex, 500, 12);
}

#[test]
fn other_searches_with_rows_match_enumeration() {
    for bound in [BoundKind::Messages, BoundKind::Convex, BoundKind::Auto] {
        finds_the_allowed_optimum(bound, 300, 12);
    }
}

#[test]
fn reference_searches_with_rows_match_enumeration() {
    finds_the_allowed_optimum(BoundKind::Clarabel, 80, 9);
    finds_the_allowed_optimum(BoundKind::Ilp, 80, 8);
}

#[test]
fn symmetric_searches_match_enumeration_in_fewer_nodes() {
    let mut nodes = [0, 0];
    for seed in 0..300 {
        let (graph, allowed) = symmetric_problem(seed, 11..=16);
        let optimum = max_allowed_cut(&graph, &allowed);
        let varied = settings([BoundKind::LowRank, BoundKind::Cycle][seed as usize % 2], seed);
        for presolves in [false, true] {
            let heuristics = Some(Vec::new());
            let settings = Settings { presolves, heuristics, cuts: Cuts::None, ..varied.clone() };
            let (blocks, open) = start(graph.clone(), allowed.clone(), &settings);
            let (open, _) = run(&blocks, open, &settings, &Stop::default(), &Allowing(0));
            let tally = Tally::new(&blocks, open.iter());
            assert_eq!(tally.has_cut.then_some(tally.weight), optimum, "{settings:?}");
            nodes[usize::from(presolves)] += tally.nodes;
        }
    }
    assert!(nodes[1] < nodes[0], "{nodes:?}");
}

#[test]
fn the_bound_is_valid_at_every_stop_and_the_search_goes_on_from_there() {
    for seed in 0..150 {
        let graph = varied_graph(seed, 8..=12);
        let (optimum, slack) = (max_cut(&graph), graph.absolute_weight() / 10);
        let mut settings =
            settings([BoundKind::LowRank, BoundKind::Cycle][seed as usize % 2], seed);
        let (blocks, mut open) = start(graph, Allowed::default(), &settings);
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

#[test]
fn lists_and_counts_match_enumeration() {
    for seed in 0..300 {
        let graph = varied_graph(seed, 4..=11);
        let bounds = [
            BoundKind::LowRank,
            BoundKind::Cycle,
            BoundKind::Auto,
            BoundKind::Simplex,
            BoundKind::Messages,
            BoundKind::Convex,
        ];
        let settings = settings(bounds[seed as usize % bounds.len()], seed);
        let allowed =
            if seed % 5 < 2 { varied_rows(seed, graph.vertices()) } else { Allowed::default() };
        let (graph, allowed) =
            if seed % 7 < 2 { symmetric_problem(seed, 6..=11) } else { (graph, allowed) };
        let turned = |cut: Vec<bool>| cut.iter().map(|side| side ^ cut[0]).collect::<Vec<_>>();
        let cuts = all_cuts(graph.vertices()).map(turned).filter(|cut| allowed.allows(cut));
        let mut weights: Vec<i64> = cuts.map(|cut| graph.cut_weight(&cut)).collect();
        weights.sort_unstable_by(|a, b| b.cmp(a));
        let within = |distance: i64| weights.partition_point(|w| weights[0] - w <= distance);
        let (limit, distance) = (1 + seed as usize % 23, seed as i64 % 4);
        for (sought, length) in [
            (CutQuestion::List { limit, distance: None }, limit.min(weights.len())),
            (CutQuestion::List { limit: 9999, distance: Some(distance) }, within(distance)),
            (CutQuestion::Count, within(0)),
        ] {
            let blocks = [Block::new(graph.clone(), allowed.clone(), sought)];
            find_first_cuts(&blocks, &settings, &Stop::default());
            let open = vec![blocks[0].open_root(0)];
            run(&blocks, open, &settings, &Stop::default(), &Allowing(0));
            let Harvest { list, count, .. } = blocks[0].pool.harvest();
            if sought == CutQuestion::Count {
                assert_eq!(count, length.into(), "{settings:?}");
            } else {
                let found: Vec<i64> = list.iter().map(|cut| graph.cut_weight(cut)).collect();
                assert_eq!(found, weights[..length], "{sought:?} {settings:?}");
                assert!(list.iter().all(|cut| allowed.allows(cut)));
            }
        }
    }
}
