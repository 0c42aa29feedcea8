//! Every relaxation against enumeration, and the fast SDP against Clarabel.

use rand::RngExt;

use super::*;
use crate::bound::dual::slack::SlackMatrix;
use crate::model::testing::{all_cuts, grouped_rows, max_allowed_cut, max_cut, varied_graph};
use crate::model::{Allowed, Edge, Graph, Row, seeded};

fn run(
    relaxation: &mut dyn Relaxation,
    sub: &Subproblem,
    warm: Option<&Warm>,
    effort: Effort,
    goal: i64,
) -> Verdict {
    let rng = &mut seeded(goal as u64, 0);
    let mut context = FixedGoal::new(goal, sub.graph.vertices(), rng);
    relaxation.bound(&Request::new(sub, warm, effort, &Stop::default()), &mut context)
}

fn converged(kind: BoundKind, cuts: Cuts, effort: Effort, graph: &Graph) -> f64 {
    let verdict =
        run(&mut *kind.build(cuts, false), &Subproblem::root(graph.clone()), None, effort, 0);
    verdict.proved.map(|proved| proved.ceiling as f64 + proved.fraction).expect("a bound")
}

/// Walks down a random branch. The goal is the subproblem's own optimum, which no bound may get below.
fn never_cuts_off_the_optimum(kind: BoundKind, cuts: Cuts, seeds: u64) {
    let mut relaxation = kind.build(cuts, false);
    let mut proofs = 0;
    for seed in 0..seeds {
        let (mut sub, mut warm, mut rng) =
            (Subproblem::root(varied_graph(seed, 6..=12)), None, seeded(seed, 1));
        while sub.graph.vertices() > 3 {
            let optimum = max_cut(&sub.graph);
            let effort =
                [Effort::Close, Effort::CloseOrBound, Effort::Converge, Effort::QuickBound]
                    [rng.random_range(0..4)];
            let verdict = run(&mut *relaxation, &sub, warm.as_ref(), effort, optimum);
            if let Some(proved) = &verdict.proved {
                assert!(
                    proved.ceiling >= optimum,
                    "seed {seed}: {} is below {optimum}",
                    proved.ceiling
                );
                proofs += 1;
            }
            for cut in
                all_cuts(sub.graph.vertices()).filter(|cut| sub.graph.cut_weight(cut) == optimum)
            {
                let obeyed = |c: &Collapse| (cut[c.u as usize] != cut[c.v as usize]) == c.opposite;
                assert!(verdict.fixed.iter().all(obeyed), "seed {seed}: a fixing loses an optimum");
            }
            let v = rng.random_range(1..sub.graph.vertices());
            sub =
                sub.collapsed(&[sub.named(Collapse::new(rng.random_range(0..v), v, rng.random()))]);
            warm = verdict.warm;
        }
    }
    assert!(proofs > 2 * seeds, "only {proofs} bounds were proved");
}

#[test]
fn lowrank_bounds_are_valid() {
    Cuts::ALL.iter().for_each(|&cuts| never_cuts_off_the_optimum(BoundKind::LowRank, cuts, 60));
}

#[test]
fn clarabel_bounds_are_valid() {
    [Cuts::None, Cuts::Clique]
        .into_iter()
        .for_each(|cuts| never_cuts_off_the_optimum(BoundKind::Clarabel, cuts, 20));
}

#[test]
fn simplex_bounds_and_fixings_are_valid() {
    never_cuts_off_the_optimum(BoundKind::Simplex, Cuts::None, 300);
}

/// As above, under rows. Groups, repeated rows and weights from 1 to 2⁴⁸ make the programs degenerate, singular and
/// badly scaled.
#[test]
fn bounds_and_fixings_under_rows_are_valid() {
    for kind in [BoundKind::Simplex, BoundKind::Messages, BoundKind::Convex, BoundKind::Auto] {
        let (mut proofs, mut fixings) = (0, 0);
        for seed in 0..250 {
            let (graph, mut rng) = (varied_graph(seed, 6..=12), seeded(seed, 1));
            let rows = grouped_rows(seed, graph.vertices());
            let repeated = rows.all().take(1).map(|row| Row { id: 999, ..row.clone() });
            let allowed = Allowed::new(rows.all().cloned().chain(repeated));
            let (mut sub, mut warm) = (Subproblem::constrained(graph, allowed), None);
            let mut relaxation = kind.build(Cuts::Clique, false);
            while sub.graph.vertices() > 3
                && let Some(optimum) = max_allowed_cut(&sub.graph, &sub.allowed)
            {
                let verdict =
                    run(&mut *relaxation, &sub, warm.as_ref(), Effort::CloseOrBound, optimum);
                assert!(
                    verdict.proved.as_ref().is_none_or(|it| it.ceiling >= optimum),
                    "{kind} {seed}"
                );
                let optima = all_cuts(sub.graph.vertices())
                    .filter(|cut| sub.allowed.allows(cut) && sub.graph.cut_weight(cut) == optimum);
                for cut in optima {
                    let obeyed =
                        |c: &Collapse| (cut[c.u as usize] != cut[c.v as usize]) == c.opposite;
                    assert!(
                        verdict.fixed.iter().all(obeyed),
                        "{kind} {seed}: a fixing loses an optimum"
                    );
                }
                proofs += usize::from(verdict.proved.is_some());
                fixings += verdict.fixed.len();
                let v = rng.random_range(1..sub.graph.vertices());
                let u = if rng.random() { 0 } else { rng.random_range(0..v) };
                sub = sub.collapsed(&[sub.named(Collapse::new(u, v, rng.random_bool(0.3)))]);
                warm = verdict.warm;
            }
        }
        assert!(proofs > 500 && fixings > 100, "{kind}: {proofs} {fixings}");
    }
}

#[test]
fn message_passing_is_exact_on_a_chain_of_groups() {
    for seed in 0..30 {
        let rng = &mut seeded(seed, 0);
        let pairs = (4..13u32).flat_map(|v| (0..3).map(move |k| ((v - 4) / 3 * 3 + 1 + k, v)));
        let edges: Vec<_> =
            pairs.map(|(u, v)| Edge { u, v, weight: rng.random_range(-99..99) }).collect();
        let group = |id| Row::new(id, (1..4).map(|k| (3 * id + k, 1)).collect(), 1, 1);
        let sub =
            Subproblem::constrained(Graph::from_edges(13, &edges), Allowed::new((0..4).map(group)));
        let verdict = run(&mut messages::Messages, &sub, None, Effort::Converge, 0);
        assert_eq!(verdict.proved.map(|it| it.ceiling), max_allowed_cut(&sub.graph, &sub.allowed));
    }
}

/// The convex bound is a dual point of the basic SDP, and with one common factor it loses little against that.
#[test]
fn the_convex_bound_of_a_variance_is_near_clarabel() {
    for seed in 0..8 {
        let rng = &mut seeded(seed, 0);
        let factor: Vec<i64> = (0..21).map(|_| rng.random_range(10..40)).collect();
        let pairs = (1..21).flat_map(|v| (0..v).map(move |u| (u, v)));
        let weight =
            |u: u32, v: u32| factor[v as usize] * if u == 0 { 250 } else { factor[u as usize] };
        let edges: Vec<_> = pairs.map(|(u, v)| Edge { u, v, weight: weight(u, v) }).collect();
        let rows = [Row::new(0, (1..21).map(|v| (v, 1)).collect(), 5, 5)];
        let sub = Subproblem::constrained(Graph::from_edges(21, &edges), Allowed::new(rows));
        let [convex, reference] = [BoundKind::Convex, BoundKind::Clarabel].map(|kind| {
            let verdict = run(&mut *kind.build(Cuts::None, false), &sub, None, Effort::Converge, 0);
            verdict.proved.unwrap().ceiling as f64
        });
        assert!((0.9999..1.02).contains(&(convex / reference)), "{convex} {reference}");
    }
}

#[test]
fn cycle_bounds_and_fixings_are_valid() {
    never_cuts_off_the_optimum(BoundKind::Cycle, Cuts::None, 300);
}

#[test]
fn the_fast_sdp_bounds_agree_with_clarabel() {
    for graph in
        (0..24).map(|seed| varied_graph(seed, 10..=24)).filter(|graph| graph.edge_count() > 0)
    {
        let size = graph.absolute_weight() as f64;
        let cases = [
            (Cuts::None, Effort::Converge, 1e-4),
            (Cuts::None, Effort::QuickBound, 2e-3),
            (Cuts::Triangle, Effort::Converge, 2e-3),
        ];
        for (cuts, effort, tolerance) in cases {
            let reference = converged(BoundKind::Clarabel, cuts, Effort::Converge, &graph);
            let fast = converged(BoundKind::LowRank, cuts, effort, &graph);
            assert!(
                (fast - reference).abs() <= tolerance * size,
                "{cuts} {effort:?}: {fast} against {reference}"
            );
        }
    }
}

#[test]
fn known_relaxation_values() {
    let unit = |count: u32, adjacent: fn(u32, u32) -> bool| {
        let pairs = (0..count).flat_map(|v| (0..v).map(move |u| Edge { u, v, weight: 1 }));
        Graph::from_edges(
            count as usize,
            &pairs.filter(|edge| adjacent(edge.u, edge.v)).collect::<Vec<_>>(),
        )
    };
    let (pentagon, complete) = (unit(5, |u, v| [1, 4].contains(&(v - u))), unit(5, |_, _| true));
    let cases = [
        (&pentagon, BoundKind::LowRank, Cuts::None, (25.0 + 5.0 * 5f64.sqrt()) / 8.0),
        (&pentagon, BoundKind::Cycle, Cuts::None, 4.0),
        (&complete, BoundKind::Cycle, Cuts::None, 20.0 / 3.0),
        (&complete, BoundKind::LowRank, Cuts::Triangle, 6.25),
        (&complete, BoundKind::Clarabel, Cuts::Clique, 6.0),
    ];
    for (graph, kind, cuts, value) in cases {
        let bound = converged(kind, cuts, Effort::Converge, graph);
        assert!((value..value + 0.02).contains(&bound), "{kind} {cuts}: {bound} is not {value}");
    }
}

#[test]
fn an_infeasible_dual_point_proves_nothing() {
    let edge = Graph::from_edges(2, &[Edge { u: 0, v: 1, weight: 100 }]);
    let attempt = |goal| {
        let matrix = SlackMatrix::new(&edge, std::iter::empty(), None, vec![90.0; 2], 1.0);
        matrix.prove_below(goal).map(|proved| proved.ceiling)
    };
    assert_eq!([attempt(100), attempt(101)], [None, Some(100)]);
}

#[test]
fn the_integer_program_matches_brute_force() {
    for seed in 0..80 {
        let graph = varied_graph(seed, 1..=8);
        let optimum = max_cut(&graph);
        // Floating point cannot tell huge weights apart.
        if graph.absolute_weight() < 1 << 20 {
            let cut = ilp::solve(&Subproblem::root(graph.clone()), &Stop::default(), &mut |_| ())
                .unwrap();
            assert_eq!(graph.cut_weight(&cut), optimum, "seed {seed}");
        }
    }
}

#[test]
fn the_integer_program_ends_at_a_stop_between_its_rounds() {
    let edges = [(0, 1), (1, 2), (0, 2)].map(|(u, v)| Edge { u, v, weight: 1 });
    let (triangle, stop) = (Subproblem::root(Graph::from_edges(3, &edges)), Stop::default());
    let mut rounds = 0;
    let cut = ilp::solve(&triangle, &stop, &mut |_| {
        rounds += 1;
        assert_eq!(rounds, 1);
        stop.raise(crate::model::StopReason::Interrupt);
    });
    assert_eq!(cut, None);
}
