//! The passes of limited-memory BFGS. They are bound by the cache, so each takes all the secants at once.

use super::Matrix;
use super::simd::{Floats, Simd, kernel};

/// The most secants in one pass.
pub const MAX_SECANTS: usize = 6;

/// A number for each secant. The rest are zero.
pub type Factors = [f32; MAX_SECANTS];

/// Two vectors: every row is a whole number of these.
type Pair = [Floats; 2];

/// Calls a function that is generic over the number of `$others`.
macro_rules! for_count {
    ($function:ident::<$S:ident>($others:ident, $($argument:expr),*)) => {
        match $others.len() {
            0 => $function::<$S, 0>($others, $($argument),*),
            1 => $function::<$S, 1>($others, $($argument),*),
            2 => $function::<$S, 2>($others, $($argument),*),
            3 => $function::<$S, 3>($others, $($argument),*),
            4 => $function::<$S, 4>($others, $($argument),*),
            5 => $function::<$S, 5>($others, $($argument),*),
            6 => $function::<$S, 6>($others, $($argument),*),
            _ => panic!("too many secants"),
        }
    };
}

kernel! {
    /// ⟨probe, other⟩ for each of `others`.
    pub fn dots<S>(others: &[&Matrix], probe: &Matrix) -> Factors {
        probe.assert_like(others);
        for_count!(dots_of::<S>(others, probe))
    }
}

kernel! {
    /// out += Σ factor · other.
    pub fn add_multiples<S>(others: &[&Matrix], factors: &Factors, out: &mut Matrix) {
        out.assert_like(others);
        for_count!(add_multiples_of::<S>(others, factors, out))
    }
}

kernel! {
    /// out = g − Σ factor · other, with row i multiplied by gamma · scales[i]. Returns ⟨out, other⟩ for
    /// each of `others`, and ⟨out, g⟩.
    pub fn scaled_remainder<S>(
        others: &[&Matrix], factors: &Factors, g: &Matrix, gamma: f32, scales: &[f32], out: &mut Matrix,
    ) -> (Factors, f32) {
        out.assert_like(others);
        out.assert_like(&[g]);
        for_count!(scaled_remainder_of::<S>(others, factors, g, gamma, scales, out))
    }
}

kernel! {
    /// Writes the differences of two points and of two gradients, each given as [new, old]. Returns
    /// ⟨step, change⟩ and Σ scales[i] · ‖changeᵢ‖².
    pub fn differences<S>(
        points: [&Matrix; 2], gradients: [&Matrix; 2], scales: &[f32], step: &mut Matrix, change: &mut Matrix,
    ) -> (f32, f32) {
        step.assert_like(&[points[0], points[1], gradients[0], gradients[1], change]);
        let in_row = step.width / 2;
        let (steps, changes) = (pairs_mut(step), pairs_mut(change));
        let (points, gradients) = (lists::<2>(&points, steps.len()), lists::<2>(&gradients, steps.len()));
        let (mut curvature, mut norm) = ([S::zero(); 2], [S::zero(); 2]);
        for (i, &scale) in scales.iter().enumerate() {
            for at in i * in_row..(i + 1) * in_row {
                for h in 0..2 {
                    let s = S::sub(S::load(&points[0][at][h]), S::load(&points[1][at][h]));
                    let y = S::sub(S::load(&gradients[0][at][h]), S::load(&gradients[1][at][h]));
                    S::store(&mut steps[at][h], s);
                    S::store(&mut changes[at][h], y);
                    curvature[h] = S::fma(s, y, curvature[h]);
                    norm[h] = S::fma(S::mul(S::splat(scale), y), y, norm[h]);
                }
            }
        }
        (S::sum(S::add(curvature[0], curvature[1])), S::sum(S::add(norm[0], norm[1])))
    }
}

#[inline(always)]
fn pairs(matrix: &Matrix) -> &[Pair] {
    bytemuck::cast_slice(matrix.values())
}

#[inline(always)]
fn pairs_mut(matrix: &mut Matrix) -> &mut [Pair] {
    bytemuck::cast_slice_mut(matrix.values_mut())
}

/// Slices whose length the compiler knows, so that one test of an index serves them all.
#[inline(always)]
fn lists<'a, const M: usize>(others: &[&'a Matrix], length: usize) -> [&'a [Pair]; M] {
    let mut lists = [&[][..]; M];
    for k in 0..M {
        lists[k] = &pairs(others[k])[..length];
    }
    lists
}

#[inline(always)]
fn totals<S: Simd, const M: usize>(sums: [S::F; M]) -> Factors {
    let mut totals = Factors::default();
    for k in 0..M {
        totals[k] = S::sum(sums[k]);
    }
    totals
}

/// The products of two pairs, lane by lane, added up.
#[inline(always)]
fn products<S: Simd>(a: [S::F; 2], b: &Pair) -> S::F {
    S::fma(a[0], S::load(&b[0]), S::mul(a[1], S::load(&b[1])))
}

#[inline(always)]
fn dots_of<S: Simd, const M: usize>(others: &[&Matrix], probe: &Matrix) -> Factors {
    let probe = pairs(probe);
    let (others, mut sums) = (lists::<M>(others, probe.len()), [S::zero(); M]);
    for at in 0..probe.len() {
        let own = [S::load(&probe[at][0]), S::load(&probe[at][1])];
        for k in 0..M {
            sums[k] = S::add(sums[k], products::<S>(own, &others[k][at]));
        }
    }
    totals::<S, M>(sums)
}

#[inline(always)]
fn add_multiples_of<S: Simd, const M: usize>(
    others: &[&Matrix],
    factors: &Factors,
    out: &mut Matrix,
) {
    let out = pairs_mut(out);
    let (others, factors) = (lists::<M>(others, out.len()), *factors);
    for at in 0..out.len() {
        for h in 0..2 {
            let mut value = S::load(&out[at][h]);
            for k in 0..M {
                value = S::fma(S::splat(factors[k]), S::load(&others[k][at][h]), value);
            }
            S::store(&mut out[at][h], value);
        }
    }
}

#[inline(always)]
fn scaled_remainder_of<S: Simd, const M: usize>(
    others: &[&Matrix],
    factors: &Factors,
    g: &Matrix,
    gamma: f32,
    scales: &[f32],
    out: &mut Matrix,
) -> (Factors, f32) {
    let (in_row, g) = (g.width / 2, pairs(g));
    let (others, out) = (lists::<M>(others, g.len()), &mut pairs_mut(out)[..g.len()]);
    let (factors, mut sums, mut slope) = (*factors, [S::zero(); M], S::zero());
    for (i, &scale) in scales.iter().enumerate() {
        for at in i * in_row..(i + 1) * in_row {
            let mut value = [S::load(&g[at][0]), S::load(&g[at][1])];
            for h in 0..2 {
                for k in 0..M {
                    value[h] = S::fma(S::splat(-factors[k]), S::load(&others[k][at][h]), value[h]);
                }
                value[h] = S::mul(S::splat(gamma * scale), value[h]);
            }
            for k in 0..M {
                sums[k] = S::add(sums[k], products::<S>(value, &others[k][at]));
            }
            slope = S::add(slope, products::<S>(value, &g[at]));
            for h in 0..2 {
                S::store(&mut out[at][h], value[h]);
            }
        }
    }
    (totals::<S, M>(sums), S::sum(slope))
}

#[cfg(test)]
mod tests {
    use super::super::Isa;
    use super::super::matrix::tests::{plain_dot, unit_rows};
    use super::*;

    fn assert_close(a: f32, b: f32) {
        assert!((a - b).abs() < 1e-3, "{a} is not {b}");
    }

    #[test]
    fn every_path_matches_plain_loops() {
        let factors = [0.5, -1.0, 0.25, 2.0, -0.75, 0.1];
        let cases =
            (0..=MAX_SECANTS).map(|secants| (secants, 1 + 7 * secants, 32 << (secants % 3)));
        for (secants, count, rank) in cases {
            let all: Vec<Matrix> = (0..secants).map(|k| unit_rows(count, rank, k as f32)).collect();
            let (others, g) = (Vec::from_iter(&all), unit_rows(count, rank, 0.3));
            let scales: Vec<f32> = (0..count).map(|i| 1.0 / (1 + i % 3) as f32).collect();
            let sum =
                |at: usize| (0..secants).map(|k| factors[k] * all[k].values()[at]).sum::<f32>();
            for isa in Isa::available() {
                let (mut added, mut left) = (g.clone(), Matrix::new(count, rank));
                add_multiples(isa, &others, &factors, &mut added);
                let (with_left, slope) =
                    scaled_remainder(isa, &others, &factors, &g, 0.2, &scales, &mut left);
                for (at, own) in g.values().iter().enumerate() {
                    assert_close(added.values()[at], own + sum(at));
                    assert_close(left.values()[at], 0.2 * scales[at / rank] * (own - sum(at)));
                }
                assert_close(slope, plain_dot(left.values(), g.values()));
                for (k, other) in all.iter().enumerate() {
                    assert_close(dots(isa, &others, &g)[k], plain_dot(other.values(), g.values()));
                    assert_close(with_left[k], plain_dot(other.values(), left.values()));
                }
            }
        }
    }

    #[test]
    fn every_path_finds_the_differences() {
        let [a, b, c, d] = [0.0, 1.0, 2.0, 4.0].map(|seed| unit_rows(19, 64, seed));
        for isa in Isa::available() {
            let (mut step, mut change) = (Matrix::new(19, 64), Matrix::new(19, 64));
            let (curvature, norm) =
                differences(isa, [&a, &b], [&c, &d], &[0.5; 19], &mut step, &mut change);
            for at in 0..19 * 64 {
                assert_eq!(step.values()[at], a.values()[at] - b.values()[at]);
                assert_eq!(change.values()[at], c.values()[at] - d.values()[at]);
            }
            assert_close(curvature, plain_dot(step.values(), change.values()));
            assert_close(norm, 0.5 * plain_dot(change.values(), change.values()));
        }
    }
}
