//! Each reduction, alone and combined, against enumeration.

use rand::RngExt;

use super::*;
use crate::model::testing::{all_cuts, max_cut, structured_graph, varied_graph};
use crate::model::{Row, Subproblem, seeded};

/// The blocks' optima add up to the graph's, and any cuts of theirs lift to exactly their weight.
fn assert_equivalent(graph: &Graph, (presolved, blocks): &(Presolved, Vec<Graph>), seed: u64) {
    assert_eq!(
        presolved.constant + blocks.iter().map(max_cut).sum::<i64>(),
        2 * max_cut(graph),
        "seed {seed}"
    );
    let mut rng = seeded(seed, 9);
    for _ in 0..8 {
        let cuts: Vec<Cut> = blocks
            .iter()
            .map(|block| (0..block.vertices()).map(|_| rng.random()).collect())
            .collect();
        let total = blocks.iter().zip(&cuts).map(|(block, cut)| block.cut_weight(cut)).sum();
        assert_eq!(
            graph.cut_weight(&presolved.lift(cuts.into_iter())),
            presolved.weight(total),
            "seed {seed}"
        );
    }
}

/// Applies `rule` to many graphs, and counts the reductions that `counted` accepts.
fn exercise(rule: impl Fn(&mut Working), counted: impl Fn(&Reduction) -> bool) -> usize {
    let count = |seed| {
        let graph = structured_graph(seed, 11);
        let mut working =
            Working::new(&graph, &Allowed::default(), CutQuestion::One, &Stop::default()).unwrap();
        rule(&mut working);
        let members = components(&working);
        let reduced = Presolved::new(&graph, working, members);
        assert_equivalent(&graph, &reduced, seed);
        reduced.0.reductions.iter().filter(|reduction| counted(reduction)).count()
    };
    (0..1500).map(count).sum()
}

fn at_each_vertex(find: fn(&Working, u32) -> Option<Reduction>) -> impl Fn(&mut Working) {
    move |working| {
        (0..working.rows.len() as u32)
            .for_each(|v| _ = find(working, v).and_then(|found| working.apply(found)))
    }
}

#[test]
fn elimination_keeps_the_optimum() {
    let rule = at_each_vertex(|working, v| {
        Some(Reduction::Eliminate { inner: eliminate::small_side(working, v)? })
    });
    assert!(
        exercise(rule, |found| matches!(found, Reduction::Eliminate { inner } if inner.len() > 1))
            > 200
    );
}

#[test]
fn dominating_edges_and_triangles_keep_the_optimum() {
    let triangles =
        |found: &Reduction| matches!(found, Reduction::Dominate { witness: Some(_), .. });
    assert!(exercise(at_each_vertex(triangle::dominated_at), triangles) > 200);
}

#[test]
fn twins_keep_the_optimum() {
    assert!(exercise(twins::merge_twins, |_| true) > 200);
}

#[test]
fn blocks_keep_the_optimum() {
    assert!(exercise(blocks::detach_blocks, |_| true) > 200);
}

#[test]
fn all_rules_together_keep_the_optimum_and_replay() {
    for seed in 0..600 {
        let graph =
            if seed % 3 == 0 { varied_graph(seed, 0..=13) } else { structured_graph(seed, 14) };
        let reduced = presolve(&graph, &Allowed::default(), CutQuestion::One, &Stop::default());
        assert_equivalent(&graph, &reduced, seed);
        let again = replay(
            &graph,
            &Allowed::default(),
            CutQuestion::One,
            reduced.0.reductions.clone(),
            reduced.0.members.clone(),
        )
        .unwrap();
        assert_equivalent(&graph, &again, seed);
    }
}

#[test]
fn simultaneous_dominance_keeps_the_optimum() {
    for seed in 0..1000 {
        let graph = structured_graph(seed, 10);
        let sub =
            Subproblem::root(graph.clone()).collapsed(&dominated(&graph, &Allowed::default(), 0));
        let best =
            all_cuts(sub.graph.vertices()).map(|cut| graph.cut_weight(&sub.lift(&cut))).max();
        assert_eq!(best, Some(max_cut(&graph)), "seed {seed}");
    }
}

#[test]
fn a_long_chain_of_blocks_needs_no_deep_stack() {
    let pairs = (0..30_000).flat_map(|block| {
        (1..6).flat_map(move |v| (0..v).map(move |u| (5 * block + u, 5 * block + v)))
    });
    let edges: Vec<Edge> = pairs.map(|(u, v)| Edge { u, v, weight: 1 }).collect();
    let mut working = Working::new(
        &Graph::from_edges(150_001, &edges),
        &Allowed::default(),
        CutQuestion::One,
        &Stop::default(),
    )
    .unwrap();
    blocks::detach_blocks(&mut working);
    assert_eq!(components(&working).len(), 30_000);
}

#[test]
fn multiples_of_equations_come_off_and_leave_each_allowed_cut_its_weight() {
    for seed in 0..20 {
        let rng = &mut seeded(seed, 0);
        let groups =
            (0..3).map(|id| Row::new(id, (1..=4).map(|k| (4 * id + k, 1)).collect(), 2, 2));
        let allowed = Allowed::new(groups);
        let mut edges: Vec<_> = varied_graph(seed, 13..=13)
            .edges()
            .map(|edge| Edge { weight: edge.weight % 5, ..edge })
            .collect();
        for row in &allowed.rows {
            let multipliers: Vec<_> = (1..13).map(|v| (v, rng.random_range(-900..900))).collect();
            edges.extend(reweigh::changes(row, &multipliers).flatten());
        }
        let graph = Graph::from_edges(13, &edges);
        let (presolved, blocks) = presolve(&graph, &allowed, CutQuestion::One, &Stop::default());
        let products = |graph: &Graph| -> i64 {
            graph.edges().filter(|edge| edge.u != 0).map(|edge| edge.weight.abs()).sum()
        };
        assert!(10 * products(&blocks[0]) < products(&graph), "seed {seed}");
        for cut in all_cuts(13).filter(|cut| allowed.allows(cut)) {
            assert_eq!(presolved.weight(blocks[0].cut_weight(&cut)), graph.cut_weight(&cut));
        }
    }
}
