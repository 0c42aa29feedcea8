//! The rows' terms in a slack matrix, in exact integers.
//!
//! Products of forms and quadratic rows have fixed multipliers. The equations' multipliers are found anew for each
//! diagonal, as those that restrict the matrix to the face, and are then rounded. Every sum here
//! stays below 2⁵³, where floats add integers exactly, or the dual point is given up.

use std::rc::Rc;

use faer::{Mat, MatMut};

use crate::bound::inequalities::face::{Face, add_symmetric};
use crate::bound::inequalities::forms::Forms;
use crate::model::PairRow;
use crate::proof::{Form, FormProduct};

/// The most that the sizes of the terms in one entry may add up to.
const ROOM: f64 = (1u64 << 52) as f64;

/// A dual point's multipliers on the rows, in units of weight.
pub(crate) struct RowMultipliers {
    pub forms: Rc<Forms>,
    pub face: Option<Rc<Face>>,
    /// As (form, form, multiplier).
    pub products: Vec<(usize, usize, f64)>,
    /// One for each of the forms' quadratic rows.
    pub quadratic: Vec<f64>,
    /// The eigenvalue that the matrix gets off the face, and roughly its trace.
    pub sigma: f64,
    pub trace: f64,
}

impl RowMultipliers {
    /// How much finer than the diagonal's the grid must be, for rounding these to cost as little.
    pub fn refinement(&self) -> f64 {
        let equations = self.face.iter().flat_map(|face| face.forms.iter().copied());
        let inequalities = self.products.chunk_by(|a, b| a.0 == b.0).map(|group| group[0].0);
        let of_forms = equations.chain(inequalities).map(|form| self.forms.norm(form));
        of_forms.chain(self.forms.quadratic_rows.iter().map(PairRow::norm)).fold(4.0, f64::max)
    }
}

pub(crate) struct RowTerms {
    forms: Rc<Forms>,
    face: Option<Rc<Face>>,
    sigma: f64,
    pub products: Vec<FormProduct<i64>>,
    pub quadratic: Vec<(u32, i64)>,
    /// The sum of the terms of both.
    matrix: Mat<f64>,
    /// The multipliers of the last call to `add_to`, one row for each equation.
    equations: Mat<f64>,
}

impl RowTerms {
    pub fn new(multipliers: RowMultipliers, to_grid: f64) -> Self {
        let RowMultipliers { forms, face, sigma, .. } = multipliers;
        let (order, mut room) = (forms.vertices(), ROOM);
        let (mut half, mut products) = (Mat::<f64>::zeros(order, order), Vec::new());
        let largest =
            |form| forms.vector(form).iter().map(|entry| entry.1.abs()).max().unwrap_or(0) as f64;
        for group in multipliers.products.chunk_by(|a, b| a.0 == b.0) {
            let left = group[0].0;
            let reach = 8.0 * largest(left);
            for &(_, right, multiplier) in group {
                let units = (multiplier * to_grid).round();
                let size = units.abs() * reach * largest(right);
                let is_valid = units > 0.0 || (units < 0.0 && forms.vanishes(left, right));
                if !is_valid || size > room {
                    continue;
                }
                room -= size;
                for &(j, b) in forms.vector(right) {
                    let column = half.col_as_slice_mut(j as usize);
                    for &(i, a) in forms.vector(left) {
                        column[i as usize] -= units * (a * b) as f64;
                    }
                }
                let (left, right) = (forms.name(left), forms.name(right));
                products.push(FormProduct { left, right, multiplier: units as i64 });
            }
        }
        let mut quadratic = Vec::new();
        for (row, multiplier) in forms.quadratic_rows.iter().zip(multipliers.quadratic) {
            let units = (multiplier * to_grid).round();
            let limit = row.centred(row.active_limit(units));
            let largest =
                row.terms.iter().map(|term| term.2.abs()).fold(2 * limit.abs(), i128::max);
            let size = units.abs() * largest as f64;
            if units.abs() >= 1.0 && size <= room {
                room -= size;
                half[(0, 0)] += units * limit as f64;
                for &(u, v, e) in &row.terms {
                    half[(v as usize, u as usize)] += units * e as f64;
                }
                quadratic.push((row.id, units as i64));
            }
        }
        let matrix = Mat::from_fn(order, order, |i, j| half[(i, j)] + half[(j, i)]);
        let (sigma, equations) = (sigma * to_grid, Mat::new());
        Self { forms, face, sigma, products, quadratic, matrix, equations }
    }

    /// The share of a raise that vertex 0 gets, relative to the others.
    pub fn origin_raise(&self) -> f64 {
        1.0 - self.face.as_ref().map_or(0.0, |face| face.distance)
    }

    /// Adds all terms to `slack`, which is symmetric and has integers on its diagonal. Returns the
    /// sum of the sizes that took part in an inexact addition.
    pub fn add_to(&mut self, mut slack: MatMut<'_, f64>) -> Option<f64> {
        let order = slack.nrows();
        let mut terms = self.matrix.clone();
        if let Some(face) = &self.face {
            let whole = Mat::from_fn(order, order, |i, j| slack[(i, j)] + terms[(i, j)]);
            let z = face.projector.multipliers(whole.as_ref(), &[], self.sigma);
            self.equations = face.in_equations(z.as_ref());
            let mut reach = vec![0.0; order];
            for k in 0..face.forms.len() {
                self.equations.row_mut(k).iter_mut().for_each(|entry| *entry = entry.round());
                let largest = self
                    .equations
                    .row(k)
                    .iter()
                    .fold(0.0, |most: f64, entry| most.max(entry.abs()));
                for &(vertex, a) in self.forms.vector(face.forms[k]) {
                    reach[vertex as usize] += 2.0 * largest * a.abs() as f64;
                }
            }
            if !reach.iter().all(|&reach| reach < ROOM) || !self.equations.norm_l2().is_finite() {
                return None;
            }
            add_symmetric(terms.as_mut(), face.vectors.as_ref(), self.equations.as_ref());
        }
        let mut sizes = 0.0;
        for j in 0..order {
            for i in j..order {
                slack[(i, j)] += terms[(i, j)];
                sizes += terms[(i, j)].abs();
            }
        }
        Some(sizes)
    }

    /// The equations' multipliers, with a certificate's sign.
    pub fn equations(&self) -> Vec<(u32, Vec<i64>)> {
        let forms = self.face.iter().flat_map(|face| &face.forms);
        let named = |(&form, multipliers): (&usize, faer::RowRef<'_, f64>)| {
            let Form::Lower(row) = self.forms.name(form) else {
                unreachable!("equations are lower sides")
            };
            (row, multipliers.iter().map(|&entry| -entry as i64).collect())
        };
        forms.zip(self.equations.row_iter()).map(named).collect()
    }
}
