//! The simplex method against another solver's optimum of the same program, cold and warm.

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, default_solver, variable};
use rand::RngExt;

use super::program::Program;
use super::*;
use crate::bound::FixedGoal;
use crate::model::{Allowed, Collapse, Edge, Graph, Row, Stop, Subproblem, seeded};

/// Sparse rows with small coefficients, which are often degenerate or dependent, around one assignment.
fn random_subproblem(seed: u64) -> Subproblem {
    let rng = &mut seeded(seed, 0);
    let vertices = rng.random_range(10..50u32);
    let mut edges: Vec<_> =
        (1..vertices).map(|v| Edge { u: 0, v, weight: rng.random_range(-9..=9) }).collect();
    for v in (2..vertices).filter(|_| seed.is_multiple_of(3)) {
        edges.push(Edge { u: rng.random_range(1..v), v, weight: rng.random_range(-9..=9) });
    }
    let point: Vec<bool> = (0..vertices).map(|_| rng.random()).collect();
    let row = |id| {
        let largest = [1, 3, 1000][rng.random_range(0..3)];
        let term = |_| (rng.random_range(1..vertices), rng.random_range(-largest..=largest));
        let terms: Vec<(u32, i128)> = (0..2 + id % 9).map(term).collect();
        let sum: i128 = terms.iter().filter(|term| point[term.0 as usize]).map(|term| term.1).sum();
        let [below, above] = [(); 2].map(|()| [0, 1, 100_000][rng.random_range(0..3)]);
        Row::new(id, terms, sum - below, sum + above)
    };
    let allowed = Allowed::new((0..vertices * (1 + seed as u32 % 4) / 3).map(row));
    Subproblem::constrained(Graph::from_edges(vertices as usize, &edges), allowed)
}

/// `None` if nothing obeys the rows.
fn reference(program: &Program) -> Option<f64> {
    let mut variables = ProblemVariables::new();
    let z = variables.add_vector(variable().clamp(0, 1), program.pairs.len());
    let weight = |cost: f64| (cost * program.scale).round();
    let objective: Expression =
        program.costs.iter().zip(&z).map(|(&cost, &z)| weight(cost) * z).sum();
    let mut model = variables.maximise(objective.clone()).using(default_solver);
    for (index, row) in program.rows.iter().enumerate() {
        let sum: Expression = program.terms(index).iter().map(|&(j, a)| a * z[j as usize]).sum();
        model = model.with(sum.clone().geq(row.lower)).with(sum.leq(row.upper));
    }
    Some(model.solve().ok()?.eval(objective))
}

#[test]
fn it_reaches_the_optimum_of_the_linear_program() {
    let (mut simplex, mut infeasible, stop) = (Simplex::default(), 0, &Stop::default());
    for seed in 0..150 {
        let (mut sub, mut warm, rng) = (random_subproblem(seed), None, &mut seeded(seed, 1));
        while sub.graph.vertices() > 3 && !sub.allowed.all().any(Row::is_contradiction) {
            let request = Request::new(&sub, warm.as_ref(), Effort::Converge, stop);
            let verdict = simplex
                .bound(&request, &mut FixedGoal::new(i64::MIN / 2, sub.graph.vertices(), rng));
            let proved = verdict.proved.unwrap();
            let Some(optimum) = reference(&simplex.solver.program) else {
                assert!(proved.ceiling < sub.graph.negative_weight(), "seed {seed}");
                infeasible += 1;
                break;
            };
            assert!(
                (proved.ceiling as f64 + proved.fraction - optimum).abs() < 0.11,
                "seed {seed}"
            );
            let Some(Guide::Edge(collapse)) = verdict.guide else { break };
            let collapse = Collapse { opposite: rng.random(), ..collapse };
            (sub, warm) = (sub.collapsed(&[sub.named(collapse)]), verdict.warm);
        }
    }
    assert!(infeasible > 10, "{infeasible}");
}

/// Two groups of three, where each pair of states costs something. McCormick's inequalities alone allow a cost of 0.
#[test]
fn products_with_rows_make_the_bound_of_two_groups_exact() {
    let mut edges = Vec::new();
    for (u, v) in (1..4).flat_map(|u| (4..7).map(move |v| (u, v))) {
        let cost = 50 + i64::from(u * v);
        edges.extend([(u, v, cost), (0, u, -cost), (0, v, -cost)].map(|(u, v, weight)| Edge {
            u,
            v,
            weight,
        }));
    }
    let groups =
        [1, 4].map(|first| Row::new(first, (first..first + 3).map(|v| (v, 1)).collect(), 1, 1));
    let sub = Subproblem::constrained(Graph::from_edges(7, &edges), Allowed::new(groups));
    let (stop, rng) = (&Stop::default(), &mut seeded(0, 0));
    let request = Request::new(&sub, None, Effort::Converge, stop);
    let verdict = Simplex::default().bound(&request, &mut FixedGoal::new(-1000, 7, rng));
    assert_eq!(verdict.proved.unwrap().ceiling, -2 * 54);
}
