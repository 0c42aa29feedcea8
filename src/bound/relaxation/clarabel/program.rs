//! The dual SDP in Clarabel's form: min cᵀv subject to b − Av in the cones, first S and then the signs.
//!
//! With equations, S is restricted to an orthonormal basis N of their face: NᵀSN ⪰ 0.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use faer::Mat;

use crate::bound::dual::slack::surplus;
use crate::bound::inequalities::face::Face;
use crate::bound::inequalities::forms::Forms;
use crate::kernel::linalg;
use crate::model::{Clique, Edge, Graph, PairRow, Stop};
use crate::system::{GiveUp, compute_apart};

/// Up to this order an iteration takes a fraction of a second. Larger programs are computed apart,
/// so that a stop need not wait for the iteration's end.
const QUICK_ORDER: usize = 60;

/// Entries of a symmetric matrix, as (i, j, value). One off the diagonal stands on both sides.
type SparseEntries = Vec<(usize, usize, f64)>;

/// An optimal pair, for weights divided by the graph's scale.
pub(super) struct PrimalDual {
    /// The diagonal, the cliques' multipliers, and then the rows', which are for vectors of unit norm.
    pub variables: Vec<f64>,
    pub x: Mat<f64>,
}

pub(super) struct ConicProgram {
    vertices: usize,
    basis: Option<Mat<f64>>,
    b: Vec<f64>,
    costs: Vec<f64>,
    triplets: Vec<(usize, (usize, f64))>,
}

/// The position of entry (i, j) in Clarabel's packed upper triangle.
fn packed(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

fn null_space(face: &Face) -> Option<Mat<f64>> {
    let spanning = &face.combinations * &face.vectors;
    let (_, vectors) = linalg::eigen((spanning.transpose() * &spanning).as_ref())?;
    let dimension =
        vectors.ncols().checked_sub(face.forms.len()).filter(|&dimension| dimension > 0)?;
    Some(vectors.subcols(0, dimension).to_owned())
}

/// Makes the first use of the libraries' lazy globals, which a child process must not be left with.
fn warm_up() {
    static DONE: std::sync::Once = std::sync::Once::new();
    DONE.call_once(|| {
        let ring: Vec<Edge> = (0..24).map(|u| Edge { u, v: (u + 1) % 24, weight: 1 }).collect();
        let program = ConicProgram::new(&Graph::from_edges(24, &ring), None);
        program.map(|program| program.optimise(Box::new(|| false)));
    });
}

impl ConicProgram {
    /// The basic SDP. `None` if the equations leave no face.
    pub fn new(graph: &Graph, face: Option<&Face>) -> Option<Self> {
        let basis = if let Some(face) = face { Some(null_space(face)?) } else { None };
        let (vertices, scale) = (graph.vertices(), graph.scale());
        let mut program =
            Self { vertices, basis, b: Vec::new(), costs: Vec::new(), triplets: Vec::new() };
        program.b = vec![0.0; packed(0, program.order())];
        let weights =
            graph.edges().map(|edge| (edge.u as usize, edge.v as usize, edge.weight as f64));
        for (at, value) in program.pack(weights.collect()) {
            program.b[at] = value / scale;
        }
        (0..vertices).for_each(|i| program.add_variable(vec![(i, i, -1.0)], 1.0, true));
        Some(program)
    }

    fn order(&self) -> usize {
        self.basis.as_ref().map_or(self.vertices, Mat::ncols)
    }

    fn pack(&self, entries: SparseEntries) -> Vec<(usize, f64)> {
        let scaled = |i, j, value: f64| (packed(i, j), if i == j { value } else { SQRT_2 * value });
        let Some(basis) = &self.basis else {
            return entries.into_iter().map(|(i, j, value)| scaled(i, j, value)).collect();
        };
        let mut half = Mat::<f64>::zeros(self.vertices, self.order());
        for (i, j, value) in entries {
            let value = if i == j { value / 2.0 } else { value };
            (0..self.order()).for_each(|k| half[(i, k)] += value * basis[(j, k)]);
        }
        let half = basis.transpose() * half;
        let pairs = (0..self.order()).flat_map(|j| (0..=j).map(move |i| (i, j)));
        pairs.map(|(i, j)| scaled(i, j, half[(i, j)] + half[(j, i)])).collect()
    }

    /// A variable that takes `entries` off S.
    fn add_variable(&mut self, entries: SparseEntries, cost: f64, is_free: bool) {
        let column = self.costs.len();
        let packed = self.pack(entries);
        self.triplets.extend(packed.into_iter().map(|(row, value)| (row, (column, value))));
        if !is_free {
            self.triplets.push((self.b.len(), (column, -1.0)));
            self.b.push(0.0);
        }
        self.costs.push(cost);
    }

    pub fn add_clique(&mut self, clique: &Clique) {
        let mut entries = SparseEntries::new();
        for a in clique.literals() {
            for b in clique.literals().filter(|b| b.vertex() < a.vertex()) {
                entries.push((
                    a.vertex(),
                    b.vertex(),
                    if a.flipped() == b.flipped() { 1.0 } else { -1.0 },
                ));
            }
        }
        self.add_variable(entries, surplus(clique.codes()).into(), false);
    }

    pub fn add_product(&mut self, forms: &Forms, left: usize, right: usize) {
        let (mut entries, norm) = (SparseEntries::new(), forms.norm(left) * forms.norm(right));
        for &(i, a) in forms.vector(left) {
            for &(j, b) in forms.vector(right) {
                let copies = if i == j { 2.0 } else { 1.0 };
                entries.push((i as usize, j as usize, copies * (a * b) as f64 / norm));
            }
        }
        self.add_variable(entries, 0.0, forms.vanishes(left, right));
    }

    /// A multiplier for its lower limit, and then one for its upper.
    pub fn add_quadratic_row(&mut self, row: &PairRow) {
        for (sign, limit) in [(-1.0, row.lower), (1.0, row.upper)] {
            let terms = row.terms.iter().copied().chain([(0, 0, 2 * row.centred(limit))]);
            let unit = sign / row.norm();
            let entries = terms.map(|(u, v, e)| (u as usize, v as usize, unit * e as f64));
            self.add_variable(entries.collect(), 0.0, false);
        }
    }

    /// Clarabel's variables and then its dual vector. It asks `give_up` between iterations.
    fn optimise(&self, give_up: GiveUp) -> Option<Vec<f64>> {
        let (rows, (columns, values)) = self.triplets.iter().copied().unzip();
        let variables = self.costs.len();
        let a = CscMatrix::new_from_triplets(self.b.len(), variables, rows, columns, values);
        let cones = [
            SupportedConeT::PSDTriangleConeT(self.order()),
            SupportedConeT::NonnegativeConeT(self.b.len() - packed(0, self.order())),
        ];
        let settings = DefaultSettings {
            verbose: false,
            direct_solve_method: "faer".into(),
            max_threads: 1,
            chordal_decomposition_enable: false,
            ..DefaultSettings::default()
        };
        let quadratic = CscMatrix::zeros((variables, variables));
        let mut solver =
            DefaultSolver::new(&quadratic, &self.costs, &a, &self.b, &cones, settings).ok()?;
        // Clarabel would factor its matrix once before it first asks.
        if give_up() {
            return None;
        }
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| give_up());
        solver.solve();
        Some([solver.solution.x, solver.solution.z].concat())
    }

    /// `None` if there is no solution, or `stop` fires. If Clarabel dies, that fails the run through `stop`.
    pub fn solve(self, stop: &Stop) -> Option<PrimalDual> {
        let program = Arc::new(self);
        let answer = if program.order() <= QUICK_ORDER {
            let stop = stop.clone();
            program.optimise(Box::new(move || stop.is_set()))?
        } else {
            warm_up();
            let (length, shared) = (program.costs.len() + program.b.len(), program.clone());
            match compute_apart("Clarabel", length, stop, move |give_up| shared.optimise(give_up)) {
                Ok(answer) => answer?,
                Err(error) => {
                    stop.fail(error);
                    return None;
                }
            }
        };
        if stop.is_set() || !answer.iter().all(|number| number.is_finite()) {
            return None;
        }
        let (variables, dual) = answer.split_at(program.costs.len());
        let entry = |i, j| dual[packed(i, j)] / if i == j { 1.0 } else { SQRT_2 };
        let mut x = Mat::from_fn(program.order(), program.order(), entry);
        if let Some(basis) = &program.basis {
            x = basis * x * basis.transpose();
        }
        Some(PrimalDual { variables: variables.to_vec(), x })
    }
}
