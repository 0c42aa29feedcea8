//! The reference SDP bound, from Clarabel's interior-point method.
//!
//! Clarabel solves min ΣD + Σμ(‖b‖² − 1) over S ⪰ 0 and μ ≥ 0, with S as in [`crate::bound::dual::slack`]; its
//! dual variable is X. Its answer is only a proposal, which [`SlackMatrix`] then proves.

mod program;
mod rlt;

use faer::Mat;

use super::{Context, Cuts, Effort, Guide, Proved, Relaxation, Request, Verdict, Warm};
use crate::bound::dual::slack::SlackMatrix;
use crate::bound::inequalities::separate::{Quota, Separator};
use crate::kernel::{Matrix, linalg};
use crate::model::{Clique, Embedding, Graph, Stop};
use program::{ConicProgram, PrimalDual};
use rlt::ChosenRltProducts;

/// Clarabel factors a dense matrix of order n²/2, which takes about 3 GB at this size.
pub(super) const MAX_VERTICES: usize = 160;
/// Rounds of separation at a subproblem, and when the bound itself is wanted.
const ROUNDS: usize = 8;
const ROUNDS_TO_CONVERGE: usize = 30;
/// Branch when the gap is more than this many times the last round's progress.
const HORIZON: f64 = 4.0;
/// A multiplier below this, with weights scaled to unit row norm, marks an idle inequality.
const IDLE: f64 = 1e-5;

/// The bytes that one thread needs for a subproblem of this size.
pub(super) fn memory(vertices: usize) -> usize {
    18 * (vertices * (vertices + 1) / 2).pow(2)
}

/// The inequalities in use; an interior-point method cannot use more of a warm start.
pub(crate) struct ClarabelState {
    names: Vec<u32>,
    cliques: Vec<Clique>,
}

pub(super) struct Clarabel {
    separator: Separator,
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
        let (mut verdict, mut rows) = (Verdict::default(), ChosenRltProducts::new(sub));
        let mut last_gap = f64::INFINITY;
        for rounds_left in (0..if converge { ROUNDS_TO_CONVERGE } else { ROUNDS }).rev() {
            let Some(solution) = solve(graph, &cliques, rows.as_ref(), request.stop) else { break };
            let (diagonal, multipliers) = solution.variables.split_at(count);
            let (of_cliques, of_products) = multipliers.split_at(cliques.len());
            let duals: Vec<f64> = diagonal.iter().map(|entry| entry * scale).collect();
            let matrix = SlackMatrix::new(
                graph,
                cliques.iter().zip(of_cliques).map(|(&b, mu)| (b, mu * scale)),
                rows.as_ref().map(|rows| rows.multipliers(of_products, scale)),
                duals.clone(),
                1e-7 * scale * count as f64,
            );
            let found = matrix.prove_tightest(0, &Stop::default());
            verdict.proved = Proved::tighter(verdict.proved, found);
            let (Some(proved), Some(embedding)) = (&verdict.proved, factor(&solution.x)) else {
                break;
            };
            context.report(proved);
            if request.warm.is_none() {
                context.offer_embedding(&embedding);
            }
            verdict.guide = Some(Guide::Semidefinite { duals, embedding });
            let mut multipliers = of_cliques.iter();
            cliques.retain(|_| multipliers.next().is_some_and(|&mu| mu > IDLE));

            let gap = proved.ceiling as f64 - context.goal() as f64 + proved.fraction;
            let settled = proved.ceiling < context.goal() || gap > HORIZON * (last_gap - gap);
            if rounds_left == 0 || (settled && !converge) {
                break;
            }
            last_gap = gap;
            let products = rows.as_mut().map_or(0, |rows| rows.separate(&solution.x));
            let mut x = Matrix::new(count, count);
            for i in 0..count {
                x.row_mut(i)
                    .iter_mut()
                    .zip(solution.x.col(i).iter())
                    .for_each(|(to, &x)| *to = x as f32);
            }
            let quota =
                Quota { searches: 200 * count, keep: 8 * count, violation: 0.005, threads: 1 };
            let violated = self.separator.separate(&x, &cliques, quota, context.rng());
            if violated.len() + products == 0 {
                break;
            }
            cliques.extend(violated);
        }
        verdict.warm = Some(Warm::Clarabel(ClarabelState { names: sub.names.clone(), cliques }));
        verdict
    }
}

fn solve(
    graph: &Graph,
    cliques: &[Clique],
    rows: Option<&ChosenRltProducts>,
    stop: &Stop,
) -> Option<PrimalDual> {
    let mut program = ConicProgram::new(graph, rows.and_then(|rows| rows.face.as_deref()))?;
    cliques.iter().for_each(|clique| program.add_clique(clique));
    if let Some(rows) = rows {
        rows.pairs.iter().for_each(|&(left, right)| program.add_product(&rows.forms, left, right));
        rows.forms.quadratic_rows.iter().for_each(|row| program.add_quadratic_row(row));
    }
    program.solve(stop)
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
