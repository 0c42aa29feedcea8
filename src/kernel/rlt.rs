//! The RLT products of linear forms with every state, in the augmented Lagrangian.
//!
//! For a form g let t = Xg. Its products with the two states of vertex j are p = t₀ ± tⱼ ≥ 0. With a
//! multiplier λ and a penalty ρ, μ = max(floor, λ − ρp), where the floor is −∞ if the product must
//! be zero. The caller's matrix already holds −λp, so what is left is (μ² − λ²)/2ρ + λp. Its gradient
//! is (H + Hᵀ)V, where H = −Σ g·cᵀ and c = Σ(μ − λ)(e₀ ± eⱼ).

use super::Matrix;
use super::simd::{Floats, Simd, kernel};

/// Some forms, each with a multiplier for every state.
#[derive(Default)]
pub struct RltTable {
    /// Each form's entries, as (vertex, coefficient), and where they end.
    pub entries: Vec<(u32, f32)>,
    pub ends: Vec<usize>,
    /// ρ is a form's penalty times a vertex's. The first row has the vertices', and the second their inverses.
    pub penalties: Vec<f32>,
    pub vertex_penalties: Matrix,
    /// Two rows for each form: for the states e₀ + eⱼ, and for e₀ − eⱼ.
    pub multipliers: Matrix,
    pub floors: Matrix,
    /// μ at the last evaluation.
    pub updated: Matrix,
}

/// Writes Xg to `out`.
#[inline(always)]
fn combine_rows<S: Simd>(x: &Matrix, form: &[(u32, f32)], out: &mut [Floats]) {
    out.fill(Floats::default());
    for &(vertex, coefficient) in form {
        let (row, factor) =
            (&x.data[vertex as usize * x.width..][..x.width], S::splat(coefficient));
        for (sum, entry) in out.iter_mut().zip(row) {
            S::store(sum, S::fma(factor, S::load(entry), S::load(sum)));
        }
    }
}

/// Takes g·cᵀ off `half`.
#[inline(always)]
fn subtract_outer<S: Simd>(half: &mut Matrix, form: &[(u32, f32)], c: &[Floats]) {
    for &(vertex, coefficient) in form {
        let (width, factor) = (half.width, S::splat(-coefficient));
        for (sum, entry) in half.data[vertex as usize * width..][..width].iter_mut().zip(c) {
            S::store(sum, S::fma(factor, S::load(entry), S::load(sum)));
        }
    }
}

kernel! {
    /// Xg, as the only row of `out`.
    pub fn combine<S>(x: &Matrix, form: &[(u32, f32)], out: &mut Matrix) {
        combine_rows::<S>(x, form, &mut out.data[..x.width]);
    }
}

kernel! {
    /// Adds H for the multipliers themselves to `half`, which is the term that the caller's matrix holds.
    pub fn add_multipliers<S>(table: &RltTable, half: &mut Matrix) {
        let width = half.width;
        let (mut c, mut start) = (vec![Floats::default(); width], 0);
        for (&end, both) in table.ends.iter().zip(table.multipliers.data.chunks_exact(2 * width)) {
            let mut total = S::zero();
            for k in 0..width {
                let (plus, minus) = (S::load(&both[k]), S::load(&both[width + k]));
                total = S::add(total, S::add(plus, minus));
                S::store(&mut c[k], S::sub(plus, minus));
            }
            c[0].0[0] += S::sum(total);
            subtract_outer::<S>(half, &table.entries[start..end], &c);
            start = end;
        }
    }
}

kernel! {
    /// Adds H at `x` to `half`. Returns the products' part of the augmented Lagrangian.
    pub fn add_gradient<S>(table: &mut RltTable, x: &Matrix, half: &mut Matrix) -> f32 {
        let width = x.width;
        let (weights, inverses) = table.vertex_penalties.data[..2 * width].split_at(width);
        let (mut t, mut start, mut value) = (vec![Floats::default(); width], 0, S::zero());
        for (k, (&end, &penalty)) in table.ends.iter().zip(&table.penalties).enumerate() {
            let form = &table.entries[start..end];
start = end;
            combine_rows::<S>(x, form, &mut t);
            let rows = 2 * k * width..2 * (k + 1) * width;
            let (multipliers, floors) = (&table.multipliers.data[rows.clone()], &table.floors.data[rows.clone()]);
            let updated = &mut table.updated.data[rows];
            let (origin, mut total) = (S::splat(t[0].0[0]), S::zero());
            let (falling, half_inverse) = (S::splat(-penalty), S::splat(0.5 / penalty));
            for j in 0..width {
                let slope = S::mul(falling, S::load(&weights[j]));
                let curvature = S::mul(half_inverse, S::load(&inverses[j]));
                let products = [S::add(origin, S::load(&t[j])), S::sub(origin, S::load(&t[j]))];
                let mut changes = [S::zero(); 2];
                for state in 0..2 {
                    let at = state * width + j;
                    let lambda = S::load(&multipliers[at]);
                    // Working with the change keeps it exact when λ is far larger.
                    let room = S::sub(S::load(&floors[at]), lambda);
                    let change = S::max(S::mul(slope, products[state]), room);
                    S::store(&mut updated[at], S::add(lambda, change));
                    let both = S::add(S::add(lambda, lambda), change);
                    let term = S::fma(S::mul(change, both), curvature, S::mul(lambda, products[state]));
                    value = S::add(value, term);
                    changes[state] = change;
                }
                total = S::add(total, S::add(changes[0], changes[1]));
                S::store(&mut t[j], S::sub(changes[0], changes[1]));
            }
            t[0].0[0] += S::sum(total);
            subtract_outer::<S>(half, form, &t);
        }
        S::sum(value)
    }
}

#[cfg(test)]
mod tests {
    use super::super::Isa;
    use super::super::matrix::tests::unit_rows;
    use super::*;

    #[test]
    fn every_path_matches_the_formula() {
        const COUNT: usize = 37;
        let (x, form) = (unit_rows(COUNT, COUNT, 0.0), [(0, 0.5), (3, -1.0), (36, 2.0)]);
        for isa in Isa::available() {
            let mut table = RltTable {
                entries: form.to_vec(),
                ends: vec![3],
                penalties: vec![0.25],
                ..Default::default()
            };
            for rows in [
                &mut table.vertex_penalties,
                &mut table.multipliers,
                &mut table.floors,
                &mut table.updated,
            ] {
                rows.reset(2, COUNT);
            }
            let t = |j: usize| form.iter().map(|&(i, g)| g * x.row(i as usize)[j]).sum::<f32>();
            let (mut value, mut c) = (0.0, [0.0; COUNT]);
            for j in 1..COUNT {
                table.vertex_penalties.row_mut(0)[j] = 2.0;
                table.vertex_penalties.row_mut(1)[j] = 0.5;
                for (state, sign) in [1.0, -1.0].into_iter().enumerate() {
                    let (lambda, floor) =
                        (0.05 * (j % 3) as f32, if j % 5 == state { -1e30 } else { 0.0 });
                    table.multipliers.row_mut(state)[j] = lambda;
                    table.floors.row_mut(state)[j] = floor;
                    let p = t(0) + sign * t(j);
                    let mu = (lambda - 0.5 * p).max(floor);
                    value += mu * mu - lambda * lambda + lambda * p;
                    c[0] += mu - lambda;
                    c[j] += sign * (mu - lambda);
                }
            }
            let mut half = Matrix::new(COUNT, COUNT);
            assert!((add_gradient(isa, &mut table, &x, &mut half) - value).abs() < 1e-4);
            assert!(half.row(36).iter().zip(c).all(|(entry, c)| (entry + 2.0 * c).abs() < 1e-4));
        }
    }
}
