//! What rows add to the Lagrangian: the equations' face, the RLT products, and the quadratic rows.

use std::rc::Rc;

use faer::{Mat, MatMut};

use super::quadratic::QuadraticRows;
use super::rlt::RltProducts;
use crate::bound::inequalities::face::{Face, Projector};
use crate::bound::inequalities::forms::Forms;
use crate::bound::relaxation::lowrank::tuning::RltTuning;
use crate::kernel::matrix::{dot, multiply};
use crate::kernel::{Isa, Matrix};

/// The eigenvalue that the slack matrix gets off the equations' face. 0.5 to 2 do equally well.
const OFF_FACE: f32 = 1.0;

/// The equations, and their multipliers Z.
struct Equations {
    face: Rc<Face>,
    projector: Projector<f32>,
    z: Mat<f32>,
}

pub(super) struct Constrained {
    equations: Option<Equations>,
    pub products: RltProducts,
    pub quadratic: QuadraticRows,
    transposed: Matrix,
    gram: Matrix,
    half: Matrix,
    total: Matrix,
}

fn view(matrix: &mut Matrix) -> MatMut<'_, f32> {
    let (count, stride) = (matrix.count(), matrix.stride());
    MatMut::from_column_major_slice_mut(matrix.values_mut(), stride, count).subrows_mut(0, count)
}

impl Constrained {
    pub fn new(forms: Forms) -> Self {
        let equations = Face::new(&forms).map(|face| Equations {
            projector: face.single_precision(),
            z: Mat::zeros(face.forms.len(), forms.vertices()),
            face: Rc::new(face),
        });
        let (transposed, gram, half, total) = Default::default();
        Self {
            equations,
            quadratic: QuadraticRows::new(&forms.quadratic_rows),
            products: RltProducts::new(Rc::new(forms), &[], 1.0),
            transposed,
            gram,
            half,
            total,
        }
    }

    pub fn face(&self) -> Option<&Rc<Face>> {
        self.equations.as_ref().map(|equations| &equations.face)
    }

    /// How much each vertex's diagonal entry is raised, relative to the others, to make a dual point
    /// feasible. On a face that is far from the origin, vertex 0 can give much of the total back.
    pub fn origin_raise(&self) -> f32 {
        1.0 - self.face().map_or(0.0, |face| face.distance as f32)
    }

    /// The mean row norm of `weights` on the face, as only that part of them matters.
    pub fn scale(&self, weights: &Matrix) -> Option<f32> {
        let centre = &self.face()?.centre;
        let at_centre = |i: usize| -> f64 {
            weights.row(i).iter().zip(centre).map(|(&w, x)| f64::from(w) * x).sum()
        };
        let mut projected = weights.clone();
        // The value at the centre is a constant.
        projected.row_mut(0)[0] -=
            centre.iter().enumerate().map(|(i, x)| x * at_centre(i)).sum::<f64>() as f32;
        self.restrict(&mut projected, &[], 0.0);
        let norms = (0..weights.count())
            .map(|i| projected.row(i).iter().map(|w| w * w).sum::<f32>().sqrt());
        Some(norms.sum::<f32>() / weights.count() as f32)
    }

    /// Adds to `matrix` the term that restricts `matrix` + Diag(`diagonal`) to the face, and returns its Z.
    pub fn restrict(&self, matrix: &mut Matrix, diagonal: &[f32], sigma: f32) -> Option<Mat<f32>> {
        let projector = &self.equations.as_ref()?.projector;
        let z = projector.multipliers(view(matrix).as_ref(), diagonal, sigma);
        projector.add_term(view(matrix), z.as_ref());
        Some(z)
    }

    /// Moves the random unit rows of `v` to where the face's centre puts them, relative to row 0.
    pub fn centre(&self, v: &mut Matrix) {
        let Some(face) = self.face() else { return };
        let origin = v.row(0).to_vec();
        for (i, &x) in face.centre.iter().enumerate().skip(1) {
            let (along, across) = (x as f32, (1.0 - x * x).sqrt() as f32);
            v.row_mut(i)
                .iter_mut()
                .zip(&origin)
                .for_each(|(own, origin)| *own = across * *own + along * origin);
        }
    }

    /// Corrects the dual value of vertex 0, so that the slack matrix is zero on average at the
    /// projection of `v` onto the face. That value takes up the objective's constant on the face, which
    /// can be far larger than the rest, and the updates alone would take many rounds to find it.
    pub fn balance_origin(&mut self, matrix: &Matrix, v: &Matrix, diagonal: &mut [f32]) {
        let Some(equations) = &self.equations else { return };
        let (isa, count, rank) = (Isa::current(), v.count(), v.stride());
        let (projected, image) = (&mut self.transposed, &mut self.half);
        projected.copy_from(v);
        equations.projector.project(MatMut::from_column_major_slice_mut(
            projected.values_mut(),
            rank,
            count,
        ));
        image.reset(count, rank);
        multiply(isa, matrix, projected, image);
        let square = |i: usize| projected.row(i).iter().map(|x| x * x).sum::<f32>();
        let total =
            dot(isa, projected, image) + (0..count).map(|i| diagonal[i] * square(i)).sum::<f32>();
        diagonal[0] -= total / square(0).max(0.1);
    }

    /// The equations' multiplier update, on a `matrix` that holds their present term.
    pub fn update_equations(&mut self, matrix: &mut Matrix, diagonal: &[f32]) {
        if let Some(change) = self.restrict(matrix, diagonal, OFF_FACE)
            && let Some(equations) = &mut self.equations
        {
            equations.z += change;
        }
    }

    /// Adds the terms of all multipliers to `matrix`.
    pub fn add_multipliers(&mut self, matrix: &mut Matrix) {
        self.half.reset(matrix.count(), matrix.count());
        self.products.add_multipliers(&mut self.half);
        self.quadratic.add_multipliers(&mut self.half);
        self.symmetrise(matrix);
        matrix.values_mut().copy_from_slice(self.total.values());
        if let Some(equations) = &self.equations {
            equations.projector.add_term(view(matrix), equations.z.as_ref());
        }
    }

    /// `total` ← `matrix` + `half` + `half`ᵀ.
    fn symmetrise(&mut self, matrix: &Matrix) {
        self.total.transpose_from(&self.half);
        self.total.truncate(matrix.count());
        let parts = matrix.values().iter().zip(self.half.values());
        self.total.values_mut().iter_mut().zip(parts).for_each(|(sum, (a, b))| *sum += a + b);
    }

    fn update_gram(&mut self, v: &Matrix) {
        self.transposed.transpose_from(v);
        if self.gram.count() != v.count() {
            self.gram.reset(v.count(), v.count());
        }
        multiply(Isa::current(), v, &self.transposed, &mut self.gram);
    }

    /// Chooses the live products at `v`, and sets the penalties.
    pub fn set_penalty(
        &mut self,
        v: &Matrix,
        rho: f32,
        tuning: &RltTuning,
        firmness: &[f32],
        stiffness: &mut [f32],
    ) {
        self.update_gram(v);
        self.products.select(&self.gram, tuning.violation);
        self.products.set_penalty(&self.gram, rho, tuning, firmness, stiffness);
        self.quadratic.set_penalty(v, rho, tuning, firmness, stiffness);
    }

    /// λ ← μ, as of the last evaluation.
    pub fn update_multipliers(&mut self) {
        self.products.update_multipliers();
        self.quadratic.update_multipliers();
    }

    /// Roughly the nanoseconds that the rows add to an evaluation.
    pub fn cost(&self) -> f64 {
        self.products.cost() + self.quadratic.cost()
    }

    /// ½⟨`matrix`, VVᵀ⟩ and the rows' part of the augmented Lagrangian, with their gradient.
    pub fn evaluate(&mut self, matrix: &Matrix, v: &Matrix, gradient: &mut Matrix) -> f64 {
        let isa = Isa::current();
        self.update_gram(v);
        self.half.reset(v.count(), v.count());
        let penalty = self.products.add_gradient(&self.gram, &mut self.half)
            + self.quadratic.add_gradient(&self.gram, &mut self.half);
        self.symmetrise(matrix);
        multiply(isa, &self.total, v, gradient);
        0.5 * f64::from(dot(isa, matrix, &self.gram)) + f64::from(penalty)
    }
}
