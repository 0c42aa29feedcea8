//! The clique inequalities' part of the augmented Lagrangian, in 16-bit fixed point.
//!
//! For a clique b with multiplier λ and penalty ρ, let s = Vᵀb, q = 1 − ‖s‖² and μ = max(0, λ + ρq).
//! The caller's dense matrix already holds the term λq, so what is left is (μ² − λ²)/2ρ − λq, with
//! gradient −2(μ − λ)·b sᵀ. That remainder is small, so 16 bits are enough for it, and 32
//! coordinates then fit in one vector. Errors here cost speed only: no bound rests on these numbers.

use super::Rows;
use super::simd::{Floats, Shorts, Simd, kernel};

/// The fixed-point value of 1. Sums of rows near a tight clique stay far inside the range ±4.
const ONE: f32 = 8192.0;
/// The most entries of V that 16-bit offsets can address, and the most in one row.
pub const MAX_ENTRIES: usize = 1 << 17;
pub const MAX_RANK: usize = 128;

/// Sixteen cliques of one size, so that their norms reduce to a single vector.
#[derive(Clone, Default)]
struct Batch {
    multipliers: Floats,
    penalties: Floats,
    /// μ at the last evaluation.
    updated: Floats,
    /// Where each literal's row starts in the tables, in units of 8 bytes.
    offsets: [[u16; 7]; 16],
    size: usize,
}

/// A list of cliques laid out for [`add_gradient`].
#[derive(Default)]
pub struct CliqueTable {
    batches: Vec<Batch>,
    /// The batch and lane of each clique, as 16 · batch + lane.
    slots: Vec<usize>,
    /// The next free slot for each size.
    free: [usize; 8],
    rows: usize,
    /// Vectors of shorts in a row.
    blocks: usize,
    largest_penalty: f32,
    /// The fixed-point row of each literal, and the gradient gathered for it.
    literals: Vec<Shorts>,
    pulls: Vec<Shorts>,
}

impl CliqueTable {
    /// Empties the table, for factors shaped like `v`.
    pub fn reset(&mut self, v: &Rows) {
        assert!(v.count() * v.stride() <= MAX_ENTRIES && v.stride() <= MAX_RANK);
        (self.rows, self.blocks) = (v.count(), v.width / 2);
        self.batches.clear();
        self.slots.clear();
        self.free = [0; 8];
        self.largest_penalty = f32::MIN_POSITIVE;
        for table in [&mut self.literals, &mut self.pulls] {
            table.clear();
            table.resize(2 * self.rows * self.blocks, Shorts::default());
        }
    }

    /// Adds a clique of 3, 5 or 7 literals, each coded as 2 · row + flipped.
    #[inline(always)]
    pub fn push(&mut self, codes: &[u16], multiplier: f32, penalty: f32) {
        let free = &mut self.free[codes.len()];
        if free.is_multiple_of(16) {
            *free = 16 * self.batches.len();
            self.batches.push(Batch { size: codes.len(), ..Batch::default() });
        }
        let (batch, lane) = (&mut self.batches[*free / 16], *free % 16);
        for (offset, &code) in batch.offsets[lane].iter_mut().zip(codes) {
            assert!(usize::from(code) < 2 * self.rows);
            *offset = code * 8 * self.blocks as u16;
        }
        batch.multipliers.0[lane] = multiplier;
        batch.penalties.0[lane] = penalty;
        self.largest_penalty = self.largest_penalty.max(penalty);
        self.slots.push(*free);
        *free += 1;
    }

    /// μ for each clique at the last evaluation, in the order they were pushed.
    pub fn updated_multipliers(&self) -> impl Iterator<Item = f32> + '_ {
        self.slots.iter().map(|slot| self.batches[slot / 16].updated.0[slot % 16])
    }
}

kernel! {
    /// Adds the cliques' gradient at `v` to `g`. Returns their part of the augmented Lagrangian.
    pub fn add_gradient<S>(table: &mut CliqueTable, v: &Rows, g: &mut Rows) -> f32 {
        assert!(v.count() == table.rows && v.width == 2 * table.blocks && g.data.len() == v.data.len());
        match table.blocks {
            _ if table.batches.is_empty() => 0.0,
            1 => evaluate::<S, 1>(table, v, g),
            2 => evaluate::<S, 2>(table, v, g),
            3 => evaluate::<S, 3>(table, v, g),
            _ => evaluate::<S, 4>(table, v, g),
        }
    }
}

#[inline(always)]
fn evaluate<S: Simd, const K: usize>(table: &mut CliqueTable, v: &Rows, g: &mut Rows) -> f32 {
    let (one, zero) = (S::splat(ONE), S::splat16(0));
    for (both, row) in table.literals.chunks_exact_mut(2 * K).zip(v.data.chunks_exact(2 * K)) {
        for k in 0..K {
            let (low, high) = (S::load(&row[2 * k]), S::load(&row[2 * k + 1]));
            let fixed = S::narrow(S::mul(one, low), S::mul(one, high));
            S::store16(&mut both[k], fixed);
            S::store16(&mut both[K + k], S::sub16(zero, fixed));
        }
    }
    let mut pass = Pass::<S> {
        literals: table.literals.as_ptr().cast(),
        pulls: table.pulls.as_mut_ptr().cast(),
        to_fixed: S::splat(32768.0 / table.largest_penalty),
        value: S::zero(),
    };
    for batch in &mut table.batches {
        match batch.size {
            3 => pass.run::<K, 3>(batch),
            5 => pass.run::<K, 5>(batch),
            _ => pass.run::<K, 7>(batch),
        }
    }
    let to_float = S::splat(-2.0 * table.largest_penalty / ONE);
    for (both, row) in table.pulls.chunks_exact_mut(2 * K).zip(g.data.chunks_exact_mut(2 * K)) {
        for k in 0..K {
            let (plus, minus) = (S::widen(S::load16(&both[k])), S::widen(S::load16(&both[K + k])));
            for half in 0..2 {
                let x = &mut row[2 * k + half];
                S::store(x, S::fma(to_float, S::sub(plus[half], minus[half]), S::load(x)));
            }
            S::store16(&mut both[k], zero);
            S::store16(&mut both[K + k], zero);
        }
    }
    S::sum(pass.value)
}

struct Pass<S: Simd> {
    literals: *const u64,
    pulls: *mut u64,
    to_fixed: S::F,
    value: S::F,
}

impl<S: Simd> Pass<S> {
    #[inline(always)]
    fn run<const K: usize, const SIZE: usize>(&mut self, batch: &mut Batch) {
        let mut sums = [[S::splat16(0); K]; 16];
        let mut squares = [S::zero(); 16];
        for lane in 0..16 {
            let mut sum = [S::splat16(0); K];
            for &offset in &batch.offsets[lane][..SIZE] {
                // SAFETY: `push` checked the offset against the tables, and unused lanes hold 0.
                let row = unsafe { &*self.literals.add(offset.into()).cast::<[Shorts; K]>() };
                for k in 0..K {
                    sum[k] = S::add16(sum[k], S::load16(&row[k]));
                }
            }
            squares[lane] = S::to_floats(S::pair_products(sum[0], sum[0]));
            for k in 1..K {
                squares[lane] =
                    S::add(squares[lane], S::to_floats(S::pair_products(sum[k], sum[k])));
            }
            sums[lane] = sum;
        }
        let q = S::fma(S::sums(&squares), S::splat(-1.0 / (ONE * ONE)), S::splat(1.0));
        let (lambda, rho) = (S::load(&batch.multipliers), S::load(&batch.penalties));
        let mu = S::max(S::fma(rho, q, lambda), S::zero());
        S::store(&mut batch.updated, mu);
        let change = S::sub(mu, lambda);
        // Unused lanes have ρ = λ = 0; the floor makes their 0/0 a zero.
        let twice_rho = S::max(S::add(rho, rho), S::splat(1e-30));
        let quadratic = S::div(S::mul(change, S::add(mu, lambda)), twice_rho);
        self.value = S::add(self.value, S::sub(quadratic, S::mul(lambda, q)));

        let mut factors = Shorts::default();
        let fixed = S::narrow(S::mul(change, self.to_fixed), S::zero());
        S::store16(&mut factors, fixed);
        // Broadcasts from memory are cheaper than the lane extractions the compiler would choose.
        let factors = std::hint::black_box(&factors);
        for lane in 0..16 {
            let mut pull = sums[lane];
            for k in 0..K {
                pull[k] = S::scale16(pull[k], S::splat16(factors.0[lane]));
            }
            for &offset in &batch.offsets[lane][..SIZE] {
                // SAFETY: as above; the two tables have the same shape.
                let row = unsafe { &mut *self.pulls.add(offset.into()).cast::<[Shorts; K]>() };
                for k in 0..K {
                    let total = S::add16_saturating(S::load16(&row[k]), pull[k]);
                    S::store16(&mut row[k], total);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Isa;
    use super::super::rows::tests::{plain_dot, unit_rows};
    use super::*;

    #[test]
    fn every_path_matches_the_formula() {
        for (isa, rank) in
            Isa::available().into_iter().flat_map(|isa| [32, 64, 96, 128].map(|rank| (isa, rank)))
        {
            let v = unit_rows(21, rank, 0.0);
            let mut table = CliqueTable::default();
            table.reset(&v);
            let (mut gradient, mut value, mut updated) = (Rows::new(21, rank), 0.0, Vec::new());
            for c in 0..60u16 {
                let codes: Vec<u16> = (0..3 + 2 * (c % 3)).map(|k| (5 * c + 11 * k) % 42).collect();
                let (lambda, rho) = (0.01 * f32::from(c % 7), 0.1);
                table.push(&codes, lambda, rho);
                let terms =
                    || codes.iter().map(|&c| (usize::from(c / 2), 1.0 - f32::from(c % 2 * 2)));
                let coordinate = |k| terms().map(|(i, sign)| sign * v.row(i)[k]).sum();
                let s: Vec<f32> = (0..rank).map(coordinate).collect();
                let q = 1.0 - plain_dot(&s, &s);
                let mu = (lambda + rho * q).max(0.0);
                value += (mu * mu - lambda * lambda) / (2.0 * rho) - lambda * q;
                updated.push(mu);
                for (i, sign) in terms() {
                    (0..rank)
                        .for_each(|k| gradient.row_mut(i)[k] -= 2.0 * (mu - lambda) * sign * s[k]);
                }
            }
            let mut g = Rows::new(21, rank);
            assert!((add_gradient(isa, &mut table, &v, &mut g) - value).abs() < 1e-3);
            assert!(g.values().iter().zip(gradient.values()).all(|(a, b)| (a - b).abs() < 1e-3));
            assert!(table.updated_multipliers().zip(updated).all(|(a, b)| (a - b).abs() < 1e-3));
        }
    }
}
