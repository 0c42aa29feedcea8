//! The reference SDP bound, from Clarabel's interior-point method.
//!
//! Clarabel solves min ΣD + Σμ(‖b‖² − 1) over S ⪰ 0 and μ ≥ 0, with S as in [`super::slack`]; its
//! dual variable is X. Its answer is only a proposal, which [`SlackMatrix`] then proves.

use std::f64::consts::SQRT_2;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use faer::Mat;

use super::separate::{Quota, Separator};
use super::slack::{SlackMatrix, surplus};
use super::{Context, Cuts, Effort, Guide, Proved, Relaxation, Request, Verdict, Warm};
use crate::kernel::{Rows, linalg};
use crate::model::{Clique, Embedding, Graph, Stop};

/// Clarabel factors a dense matrix of order n²/2, which takes about 3 GB at this size.
pub(super) const MAX_VERTICES: usize = 160;
/// Rounds of separation at a subproblem, and when the bound itself is wanted.
const ROUNDS: usize = 8;
const ROUNDS_TO_CONVERGE: usize = 30;
/// Branch when the gap is more than this many times the last round's progress.
const HORIZON: f64 = 4.0;
/// A multiplier below this, with weights scaled to unit row norm, marks an idle inequality.
const IDLE: f64 = 1e-5;

/// The inequalities in use; an interior-point method cannot use more of a warm start.
pub(crate) struct State {
    names: Vec<u32>,
    cliques: Vec<Clique>,
}

pub(super) struct Clarabel {
    separator: Separator,
}

/// An optimal pair, for weights divided by the graph's scale.
struct Solution {
    diagonal: Vec<f64>,
    multipliers: Vec<f64>,
    x: Mat<f64>,
}

impl Clarabel {
    pub fn new(cuts: Cuts) -> Self {
        Self { separator: Separator::new(cuts) }
    }
}

impl Relaxation for Clarabel {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let (sub, graph) = (request.sub, &request.sub.graph);
        let (count, scale) = (graph.vertices(), graph.scale());
        let mut cliques = Vec::new();
        if let Some(Warm::Clarabel(state)) = request.warm {
            let moved: Vec<_> = state.names.iter().map(|&name| sub.place[name as usize]).collect();
            cliques.extend(state.cliques.iter().filter_map(|clique| clique.moved(&moved)));
        }
        let converge = request.effort == Effort::Converge;
        let mut verdict = Verdict::default();
        let mut last_gap = f64::INFINITY;
        for rounds_left in (0..if converge { ROUNDS_TO_CONVERGE } else { ROUNDS }).rev() {
            let Some(solution) = solve(graph, &cliques, request.stop) else { break };
            let duals: Vec<f64> = solution.diagonal.iter().map(|entry| entry * scale).collect();
            let multipliers =
                cliques.iter().zip(&solution.multipliers).map(|(&b, mu)| (b, mu * scale));
            let guess = 1e-7 * scale * count as f64;
            let matrix = SlackMatrix::new(graph, multipliers, duals.clone(), guess);
            let found = matrix.prove_tightest(0, &Stop::default());
            verdict.proved = Proved::tighter(verdict.proved, found);
            let (Some(proved), Some(embedding)) = (&verdict.proved, factor(&solution.x)) else {
                break;
            };
            context.report(proved);
            if request.warm.is_none() {
                context.round(&embedding);
            }
            verdict.guide = Some(Guide::Semidefinite { duals, embedding });
            let mut multipliers = solution.multipliers.iter();
            cliques.retain(|_| multipliers.next().is_some_and(|&mu| mu > IDLE));

            let gap = proved.ceiling as f64 - context.goal() as f64 + proved.fraction;
            let settled = proved.ceiling < context.goal() || gap > HORIZON * (last_gap - gap);
            if rounds_left == 0 || !self.separator.is_active() || (settled && !converge) {
                break;
            }
            last_gap = gap;
            let mut x = Rows::new(count, count);
            for i in 0..count {
                x.row_mut(i)
                    .iter_mut()
                    .zip(solution.x.col(i).iter())
                    .for_each(|(to, &x)| *to = x as f32);
            }
            let quota = Quota { searches: 200 * count, keep: 8 * count, violation: 0.005 };
            let violated = self.separator.separate(&x, &cliques, quota, context.rng());
            if violated.len() == 0 {
                break;
            }
            cliques.extend(violated);
        }
        verdict.warm = Some(Warm::Clarabel(State { names: sub.names.clone(), cliques }));
        verdict
    }
}

/// The position of entry (i, j) in Clarabel's packed upper triangle.
fn packed(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

fn solve(graph: &Graph, cliques: &[Clique], stop: &Stop) -> Option<Solution> {
    let (count, scale) = (graph.vertices(), graph.scale());
    let (triangle, variables) = (packed(0, count), count + cliques.len());
    // Clarabel's form is Ax + s = b with s in the cones: first S, then μ.
    let mut b = vec![0.0; triangle + cliques.len()];
    for edge in graph.edges() {
        b[packed(edge.u as usize, edge.v as usize)] = SQRT_2 * edge.weight as f64 / scale;
    }
    let mut entries: Vec<_> = (0..count).map(|i| (packed(i, i), (i, -1.0))).collect();
    let mut costs = vec![1.0; count];
    for (k, clique) in cliques.iter().enumerate() {
        for a in clique.literals() {
            for b in clique.literals().filter(|b| b.vertex() < a.vertex()) {
                let entry = if a.flipped() == b.flipped() { SQRT_2 } else { -SQRT_2 };
                entries.push((packed(a.vertex(), b.vertex()), (count + k, entry)));
            }
        }
        entries.push((triangle + k, (count + k, -1.0)));
        costs.push(surplus(clique).into());
    }
    let (rows, (columns, values)) = entries.into_iter().unzip();
    let a = CscMatrix::new_from_triplets(b.len(), variables, rows, columns, values);
    let cones =
        [SupportedConeT::PSDTriangleConeT(count), SupportedConeT::NonnegativeConeT(cliques.len())];
    let settings = DefaultSettings {
        verbose: false,
        direct_solve_method: "faer".into(),
        max_threads: 1,
        chordal_decomposition_enable: false,
        ..DefaultSettings::default()
    };
    let signal = stop.clone();
    let solution = stop.race(move || {
        let quadratic = CscMatrix::zeros((variables, variables));
        let mut solver = DefaultSolver::new(&quadratic, &costs, &a, &b, &cones, settings).ok()?;
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| signal.is_set());
        solver.solve();
        Some(solver.solution)
    })??;
    let entry = |i, j| solution.z[packed(i, j)] / if i == j { 1.0 } else { SQRT_2 };
    solution.x.iter().chain(&solution.z).all(|number| number.is_finite()).then(|| Solution {
        diagonal: solution.x[..count].to_vec(),
        multipliers: solution.x[count..].to_vec(),
        x: Mat::from_fn(count, count, entry),
    })
}

/// V with VVᵀ = X, less the directions that are numerically absent.
fn factor(x: &Mat<f64>) -> Option<Embedding> {
    let (values, vectors) = linalg::eigen(x.as_ref())?;
    let kept: Vec<usize> = (0..values.len()).rev().filter(|&k| values[k] > 1e-6).collect();
    let (values, vectors) = (&values, &vectors);
    let row = |i| kept.iter().map(move |&k| (vectors[(i, k)] * values[k].sqrt()) as f32);
    let coordinates = (0..x.nrows()).flat_map(row).collect();
    (!kept.is_empty()).then_some(Embedding { rank: kept.len(), coordinates })
}
