//! The convex program of a subproblem, in x = 1 − 2y, and its solution by an augmented Lagrangian.
//!
//! It minimises xᵀ(W + D)x − tr D over the cube, with x₀ = 1. Each row is a unit vector â, whose t = âᵀx has two limits.
//! It adds σ(t − s)² + 2η(t − s), where the slack s is within those limits. Weights are divided by `unit`.

use faer::Mat;

use crate::bound::numerics::boxed::BoxedQuadratic;
use crate::model::{Row, Stop, Subproblem};

/// σ, as a multiple of the Frobenius norm of the weights.
const PENALTY: f64 = 300.0;
const MAX_ROUNDS: usize = 20;
/// A row holds if t is this near to its limits, and a slope this small is none.
const FEASIBILITY: f64 = 1e-8;
const FLAT: f64 = 1e-9;
/// The most inequalities that are worked on, for each variable.
const MAX_ROWS_PER_VARIABLE: f64 = 0.5;

pub(super) struct UnitRow {
    pub id: u32,
    /// Variable i is vertex i + 1.
    terms: Vec<(usize, f64)>,
    /// The length of the coarse row's coefficients.
    pub norm: f64,
    limits: (f64, f64),
    /// η. A positive one presses on the row's own lower limit, which is the upper one of t.
    pub multiplier: f64,
}

impl UnitRow {
    pub fn is_equation(&self) -> bool {
        self.limits.0 == self.limits.1
    }

    fn at(&self, x: &[f64]) -> f64 {
        self.terms.iter().map(|&(i, a)| a * x[i]).sum()
    }

    fn excess(&self, x: &[f64]) -> f64 {
        let t = self.at(x);
        (t - self.limits.1).max(self.limits.0 - t)
    }

    /// Adds `factor`·ââᵀ.
    fn add_square(&self, factor: f64, matrix: &mut Mat<f64>) {
        for &(j, b) in &self.terms {
            let column = matrix.col_as_slice_mut(j);
            self.terms.iter().for_each(|&(i, a)| column[i] += factor * a * b);
        }
    }
}

pub(super) struct Program {
    pub unit: f64,
    /// The Frobenius norm of the weights between variables.
    pub size: f64,
    /// Those weights with the squares of the equations, and the weights at vertex 0.
    pub matrix: Mat<f64>,
    field: Vec<f64>,
    pub rows: Vec<UnitRow>,
    /// Roughly the nanoseconds so far.
    pub work: f64,
}

impl Program {
    pub fn new(sub: &Subproblem) -> Self {
        let (graph, count) = (&sub.graph, sub.graph.vertices() - 1);
        let (mut matrix, mut field) = (Mat::zeros(count, count), vec![0.0; count]);
        let inner =
            || graph.edges().filter(|edge| edge.u != 0).map(|edge| (edge.weight as f64).powi(2));
        let unit = (2.0 * inner().sum::<f64>() / count as f64).sqrt().max(1.0);
        for i in 0..count {
            for (v, weight) in graph.neighbours(i + 1) {
                let entry = if v == 0 { &mut field[i] } else { &mut matrix[(v - 1, i)] };
                *entry = weight as f64 / unit;
            }
        }
        let unit_row = |row: &Row| {
            let row = row.coarse();
            let norm =
                row.terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt().max(1.0);
            let total: i128 = row.terms.iter().map(|term| term.1).sum();
            let [least, most] =
                [row.upper, row.lower].map(|limit| (total - 2 * limit) as f64 / norm);
            let terms = row.terms.iter().map(|&(v, a)| (v as usize - 1, a as f64 / norm)).collect();
            UnitRow { id: row.id, terms, norm, limits: (least.min(most), most), multiplier: 0.0 }
        };
        let rows: Vec<UnitRow> = sub.allowed.rows.iter().map(unit_row).collect();
        let size = (count as f64).sqrt();
        rows.iter()
            .filter(|row| row.is_equation())
            .for_each(|row| row.add_square(PENALTY * size, &mut matrix));
        Self { unit, size, matrix, field, rows, work: 3.0 * (count * count) as f64 }
    }

    /// Moves `x` to the optimum for this diagonal, or until the minimum is known to exceed `enough`. Returns the diagonal
    /// of a dual point of the SDP, whose trace is the minimum negated, or `None` if the program is not convex.
    pub fn solve(
        &mut self,
        diagonal: &[f64],
        x: &mut [f64],
        enough: f64,
        stop: &Stop,
    ) -> Option<Vec<f64>> {
        let most = 10 + (MAX_ROWS_PER_VARIABLE * x.len() as f64) as usize;
        let is_pressed = |&k: &usize| !self.rows[k].is_equation() && self.rows[k].multiplier != 0.0;
        let mut working: Vec<usize> = (0..self.rows.len()).filter(is_pressed).collect();
        let mut round = 0;
        loop {
            round += 1;
            let error = self.round(diagonal, &working, x, stop)?;
            let is_violated = |&k: &usize| {
                !self.rows[k].is_equation()
                    && !working.contains(&k)
                    && self.rows[k].excess(x) > FEASIBILITY
            };
            let mut violated: Vec<usize> = (0..self.rows.len()).filter(is_violated).collect();
            violated.sort_by(|&a, &b| self.rows[b].excess(x).total_cmp(&self.rows[a].excess(x)));
            working.retain(|&k| self.rows[k].multiplier != 0.0);
            violated.truncate(most.saturating_sub(working.len()));
            let dual = self.dual_diagonal(diagonal, x);
            let is_optimal = error < FEASIBILITY && violated.is_empty();
            if is_optimal
                || -dual.iter().sum::<f64>() > enough
                || round == MAX_ROUNDS
                || stop.is_set()
            {
                return Some(dual);
            }
            working.extend(violated);
        }
    }

    /// Minimises over x and the slacks of the `working` inequalities, and updates the multipliers. Returns the largest
    /// distance of a row from its slack.
    fn round(
        &mut self,
        diagonal: &[f64],
        working: &[usize],
        x: &mut [f64],
        stop: &Stop,
    ) -> Option<f64> {
        let (count, order, sigma) = (x.len(), x.len() + working.len(), PENALTY * self.size);
        let mut hessian = Mat::zeros(order, order);
        hessian.submatrix_mut(0, 0, count, count).copy_from(&self.matrix);
        (0..count).for_each(|i| hessian[(i, i)] += diagonal[i]);
        let (mut linear, mut z, mut limits) =
            (self.field.clone(), x.to_vec(), vec![(-1.0, 1.0); count]);
        for row in self.rows.iter().filter(|row| row.is_equation()) {
            row.terms
                .iter()
                .for_each(|&(i, a)| linear[i] += a * (row.multiplier - sigma * row.limits.0));
        }
        for (row, slack) in working.iter().map(|&k| &self.rows[k]).zip(count..) {
            row.add_square(sigma, &mut hessian);
            hessian[(slack, slack)] = sigma;
            for &(i, a) in &row.terms {
                (hessian[(i, slack)], hessian[(slack, i)]) = (-sigma * a, -sigma * a);
                linear[i] += a * row.multiplier;
            }
            linear.push(-row.multiplier);
            z.push((row.at(x) + row.multiplier / sigma).clamp(row.limits.0, row.limits.1));
            limits.push(row.limits);
        }
        let quadratic =
            BoxedQuadratic { hessian: hessian.as_ref(), linear: &linear, limits: &limits };
        self.work += 0.3 * quadratic.minimise(&mut z, FLAT * self.size, stop)? as f64
            + 2.0 * (order * order) as f64;
        x.copy_from_slice(&z[..count]);

        let mut error = 0f64;
        for (k, row) in self.rows.iter_mut().enumerate() {
            if row.is_equation() || working.contains(&k) {
                let aim = row.at(x) + row.multiplier / sigma;
                let multiplier = sigma * (aim - aim.clamp(row.limits.0, row.limits.1));
                error = error.max(
                    (multiplier - std::mem::replace(&mut row.multiplier, multiplier)).abs() / sigma,
                );
            }
        }
        Some(error)
    }

    /// A variable at a limit pays for its slope with a larger diagonal entry, as x² ≤ 1 there. Vertex 0 takes the rest.
    fn dual_diagonal(&self, diagonal: &[f64], x: &[f64]) -> Vec<f64> {
        let sigma = PENALTY * self.size;
        let mut slopes: Vec<f64> =
            (0..x.len()).map(|i| self.field[i] + diagonal[i] * x[i]).collect();
        for (j, &factor) in x.iter().enumerate() {
            slopes
                .iter_mut()
                .zip(self.matrix.col_as_slice(j))
                .for_each(|(sum, w)| *sum += factor * w);
        }
        let mut origin: f64 = self.field.iter().zip(x).map(|(w, x)| w * x).sum();
        for row in self.rows.iter().filter(|row| row.is_equation() || row.multiplier != 0.0) {
            // The matrix has an equation's square, which its multiplier has since taken in.
            let (t, limit) =
                (row.at(x), if row.multiplier > 0.0 { row.limits.1 } else { row.limits.0 });
            let factor = row.multiplier - if row.is_equation() { sigma * t } else { 0.0 };
            row.terms.iter().for_each(|&(i, a)| slopes[i] += factor * a);
            origin += row.multiplier * (t - 2.0 * limit);
            origin -= if row.is_equation() { sigma * (t - limit).powi(2) } else { 0.0 };
        }
        let extra = |i: usize| if x[i].abs() == 1.0 { (-slopes[i] * x[i]).max(0.0) } else { 0.0 };
        origin += (0..x.len()).map(|i| slopes[i] * x[i] + extra(i)).sum::<f64>();
        let others = (0..x.len()).map(|i| diagonal[i] + extra(i));
        [-origin].into_iter().chain(others).collect()
    }
}
