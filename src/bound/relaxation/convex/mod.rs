//! The convex quadratic relaxation: the bound for an objective that is convex on its equations, such as a variance.
//!
//! As xᵢ² = 1, any diagonal D may be added to the weights. The one of least trace that makes them convex is found once,
//! and serves a subtree. The optimum of that program over the cube is a dual point of the basic SDP, and is proved as one.

mod program;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::pseudocosts::{Choice, Pseudocosts};
use super::{Context, Effort, Guide, Relaxation, Request, Verdict, Warm};
use crate::bound::Proved;
use crate::bound::dual::slack::SlackMatrix;
use crate::bound::dual::slack_rows::RowMultipliers;
use crate::bound::inequalities::face::Face;
use crate::bound::inequalities::forms::Forms;
use crate::bound::numerics::diagonal::{factor, least_diagonal};
use crate::model::{Collapse, Cut, Subproblem};
use crate::proof::Form;
use program::Program;

pub(super) const MAX_VERTICES: usize = 2000;
/// A proof may cost this share of the gap, and at least this share of the diagonal.
const SLACK: f64 = 0.02;
const LEAST_SLACK: f64 = 1e-9;
/// The diagonal is found anew once the vertices have fallen to this share.
const SHRUNK: f64 = 0.6;
/// Weights look convex if this share of the typical weight at a vertex, on the diagonal, makes them so.
const SMALL_SHIFT: f64 = 0.5;

#[derive(Default)]
pub(super) struct Convex {
    pseudocosts: Pseudocosts,
}

pub(crate) struct ConvexState {
    /// For each vertex but 0: its name, its entry of D in units of weight, and its x.
    vertices: Vec<(u32, f64, f64)>,
    /// The vertices that D was found for.
    found_for: usize,
    /// By the rows' numbers, in units of weight for their coarse coefficients.
    multipliers: FxHashMap<u32, f64>,
    choice: Option<Choice>,
}

/// Whether the objective has no direction of strong negative curvature, as where a few common factors dominate.
pub(super) fn looks_convex(sub: &Subproblem) -> bool {
    let unconstrained = Program::new(&Subproblem::root(sub.graph.clone()));
    factor(unconstrained.matrix.as_ref(), &vec![SMALL_SHIFT; sub.graph.vertices() - 1]).is_some()
}

/// Roughly the nanoseconds that a cold subproblem takes.
pub(super) fn cold_cost(vertices: usize) -> f64 {
    (vertices as f64).powi(2) * (200.0 + vertices as f64)
}

/// Where a run starts.
struct Start {
    diagonal: Vec<f64>,
    x: Vec<f64>,
    found_for: usize,
}

impl Start {
    fn inherit(parent: &ConvexState, sub: &Subproblem, program: &mut Program) -> Self {
        let count = sub.graph.vertices() - 1;
        let (mut diagonal, mut x) = (vec![0.0; count], vec![0.0; count]);
        for &(name, entry, value) in &parent.vertices {
            let place = sub.place[name as usize];
            if let Some(i) = place.vertex().checked_sub(1) {
                diagonal[i] += entry / program.unit;
                x[i] = if place.flipped() { -value } else { value };
            }
        }
        for row in &mut program.rows {
            row.multiplier =
                parent.multipliers.get(&row.id).map_or(0.0, |it| it * row.norm / program.unit);
        }
        Self { diagonal, x, found_for: parent.found_for }
    }

    fn at(cut: &[bool]) -> Self {
        let x = cut[1..].iter().map(|&side| if side == cut[0] { 1.0 } else { -1.0 }).collect();
        Self { diagonal: Vec::new(), x, found_for: usize::MAX }
    }

    /// Finds a new diagonal, unless the one that it has still serves.
    fn make_convex(&mut self, program: &mut Program, request: &Request) -> Option<()> {
        let (count, matrix) = (self.x.len(), program.matrix.as_ref());
        let cube = (count as f64).powi(3);
        if (count as f64) < SHRUNK * self.found_for as f64
            || factor(matrix, &self.diagonal).is_none()
        {
            let (diagonal, steps) = least_diagonal(matrix, 1.0, request.stop)?;
            (self.diagonal, self.found_for) = (diagonal, count);
            program.work += (2 + steps) as f64 * (0.07 * cube + 10.0 * (count * count) as f64);
        }
        program.work += 0.06 * cube + 20.0 * (count * count) as f64;
        Some(())
    }
}

impl Relaxation for Convex {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let (sub, graph) = (request.sub, &request.sub.graph);
        if graph.vertices() < 2 {
            return Verdict::default();
        }
        let parent =
            if let Some(Warm::Convex(parent)) = request.warm { Some(parent) } else { None };
        let mut program = Program::new(sub);
        let mut start = match parent {
            Some(parent) => Start::inherit(parent, sub, &mut program),
            None => Start::at(&context.incumbent()),
        };
        let goal = request.goal(context);
        // A cut weighs (2Σw − xᵀWx)/4. A proof needs a little room.
        let enough = (2.0 * graph.total_weight() as f64 - 4.0 * goal as f64) / program.unit + 1e-3;
        let solved = start
            .make_convex(&mut program, request)
            .and_then(|()| program.solve(&start.diagonal, &mut start.x, enough, request.stop));
        context.spend(program.work);
        let Some(dual) = solved else { return Verdict::default() };

        let y: Vec<f64> = start.x.iter().map(|x| (1.0 - x) / 2.0).collect();
        let estimate =
            (2.0 * graph.total_weight() as f64 + program.unit * dual.iter().sum::<f64>()) / 4.0;
        if estimate >= context.goal() as f64 {
            context
                .suggest(&[false].into_iter().chain(y.iter().map(|&y| y > 0.5)).collect::<Cut>());
        }
        let (proved, fixed) = prove(request, &program, &dual, estimate, &y, context).unzip();
        proved.iter().for_each(|proved| context.report(proved));
        let fixed = request.worth_fixing(fixed);

        let bound = sub.constant as f64 + estimate.max(goal as f64);
        if let Some(choice) = parent.and_then(|parent| parent.choice) {
            self.pseudocosts.observe(choice, sub, bound);
        }
        let (collapse, choice) = fixed
            .is_empty()
            .then(|| self.pseudocosts.choose(sub, &y, bound, |_| None))
            .flatten()
            .unzip();
        let warm = Some(Warm::Convex(ConvexState::save(sub, &program, &start, choice)));
        Verdict { proved, estimate: None, fixed, guide: collapse.map(Guide::Edge), warm }
    }
}

impl ConvexState {
    fn save(sub: &Subproblem, program: &Program, start: &Start, choice: Option<Choice>) -> Self {
        let saved = |i: usize| (sub.names[i + 1], start.diagonal[i] * program.unit, start.x[i]);
        let pressed = program.rows.iter().filter(|row| row.multiplier != 0.0);
        Self {
            vertices: (0..start.x.len()).map(saved).collect(),
            found_for: start.found_for,
            multipliers: pressed
                .map(|row| (row.id, row.multiplier * program.unit / row.norm))
                .collect(),
            choice,
        }
    }
}

/// The bound of the dual point with this diagonal, and the collapses that it forces among those that `y` obeys.
fn prove(
    request: &Request,
    program: &Program,
    dual: &[f64],
    estimate: f64,
    y: &[f64],
    context: &dyn Context,
) -> Option<(Proved, Vec<Collapse>)> {
    let (sub, goal) = (request.sub, context.goal());
    let diagonal: Vec<f64> = dual.iter().map(|entry| entry * program.unit).collect();
    let trace: f64 = diagonal.iter().map(|entry| entry.abs()).sum();
    let matrix = |slack: f64| {
        let rows = row_multipliers(sub, program, trace);
        SlackMatrix::new(&sub.graph, std::iter::empty(), rows, diagonal.clone(), slack)
    };
    let (gap, least) = (4.0 * (estimate - goal as f64), LEAST_SLACK * trace);
    if request.effort == Effort::Converge {
        return Some((matrix(least).prove_tightest(0, request.stop)?, Vec::new()));
    } else if gap < -least
        && let Some(proved) = matrix(-gap).prove_below(goal)
    {
        return Some((proved, Vec::new()));
    }
    let decided = (1..).zip(y).filter(|(_, y)| **y == 0.0 || **y == 1.0);
    let candidates: Vec<_> = decided.map(|(v, &y)| Collapse::new(0, v, y == 1.0)).collect();
    let slack = (SLACK * gap).min(1e-4 * trace).max(least);
    matrix(slack).prove_and_fix(&candidates, context.needed())
}

/// An inequality's multiplier goes on its product with the form 2e₀. Those of the equations are found anew.
fn row_multipliers(sub: &Subproblem, program: &Program, trace: f64) -> Option<RowMultipliers> {
    if sub.allowed.rows.is_empty() {
        return None;
    }
    let forms = Rc::new(Forms::new(&sub.allowed, sub.graph.vertices()));
    let pressed = program.rows.iter().filter(|row| !row.is_equation() && row.multiplier != 0.0);
    let products = pressed.filter_map(|row| {
        let side = if row.multiplier > 0.0 { Form::Lower(row.id) } else { Form::Upper(row.id) };
        Some((forms.find(side, &[])?, 0, program.unit * row.multiplier.abs() / (2.0 * row.norm)))
    });
    let (products, face) = (products.collect(), Face::new(&forms).map(Rc::new));
    Some(RowMultipliers { forms, face, products, quadratic: Vec::new(), sigma: trace, trace })
}
