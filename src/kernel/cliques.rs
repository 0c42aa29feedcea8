//! The clique inequalities' part of the augmented Lagrangian, in 16-bit fixed point.
//!
//! For a clique b with multiplier λ and penalty ρ, let s = Vᵀb, q = 1 − ‖s‖² and μ = max(0, λ + ρq).
//! The caller's dense matrix already holds the term λq, so what is left is (μ² − λ²)/2ρ − λq, with
//! gradient −2(μ − λ)·b sᵀ. That remainder is small, so 16 bits are enough for it, and 32
//! coordinates then fit in one vector. Errors here cost speed only: no bound rests on these numbers.

use super::Matrix;
use super::simd::{Floats, Shorts, Simd, kernel};

/// The fixed-point value of 1. Sums of rows near a tight clique stay far inside the range ±4.
const ONE: f32 = 8192.0;
/// The most rows of V that 16-bit codes can address, and the most entries in one row.
pub const MAX_ROWS: usize = 1 << 15;
pub const MAX_RANK: usize = 128;

/// Whether the caller's matrix holds the terms λq. A sparse one does not, and they are then evaluated here.
#[derive(Clone, Copy, PartialEq)]
pub enum Folded {
    Yes,
    No,
}

/// Sixteen cliques of one shape, so that their norms reduce to a single vector.
#[derive(Clone, Default)]
struct Batch {
    multipliers: Floats,
    penalties: Floats,
    /// μ at the last evaluation.
    updated: Floats,
    /// Each clique's rows: first those that are subtracted, and then those that are added.
    rows: [[u16; 8]; 16],
    size: usize,
    subtracted: usize,
}

/// Where a clique's literals go in a batch, and how many of them are subtracted.
#[derive(Clone, Copy)]
struct Layout {
    order: [u8; 7],
    subtracted: u8,
}

/// For 3, 5 and 7 literals, by their signs as bits.
static LAYOUTS: [[Layout; 128]; 3] = [layouts(3), layouts(5), layouts(7)];

const fn layouts(size: u32) -> [Layout; 128] {
    let mut all = [Layout { order: [0; 7], subtracted: 0 }; 128];
    let mut signs = 0u32;
    while signs < 1 << size {
        // b and −b are one inequality, so the rarer sign is the one to subtract.
        let rarer = if 2 * signs.count_ones() > size { signs ^ ((1 << size) - 1) } else { signs };
        let layout = &mut all[signs as usize];
        layout.subtracted = rarer.count_ones() as u8;
        // The next place for an added literal, and for a subtracted one.
        let (mut next, mut k) = ([layout.subtracted, 0], 0);
        while k < size as usize {
            let is_subtracted = (rarer >> k & 1) as usize;
            layout.order[k] = next[is_subtracted];
            next[is_subtracted] += 1;
            k += 1;
        }
        signs += 1;
    }
    all
}

/// A list of cliques laid out for [`evaluate`].
///
/// The signs belong to the batch, so the tables need each row only once.
#[derive(Default)]
pub struct CliqueTable {
    batches: Vec<Batch>,
    /// The batch and lane of each clique, as 16 · batch + lane.
    slots: Vec<usize>,
    /// The next free slot for each size and number of subtracted rows.
    free: [[usize; 4]; 8],
    rows: usize,
    /// Vectors of shorts in a row.
    blocks: usize,
    /// The share of each λ that the caller's matrix holds, and the most that is left of a μ.
    folded: f32,
    largest_factor: f32,
    /// The weight of the earlier evaluations in a batch's `updated`.
    smoothing: f32,
    /// V in fixed point, and the gradient gathered for it.
    fixed: Vec<Shorts>,
    pulls: Vec<Shorts>,
}

impl CliqueTable {
    /// Empties the table, for factors shaped like `v`.
    pub fn reset(&mut self, v: &Matrix, folded: Folded) {
        assert!(v.count() <= MAX_ROWS && v.stride() <= MAX_RANK);
        (self.rows, self.blocks) = (v.count(), v.width / 2);
        self.batches.clear();
        self.slots.clear();
        self.free = Default::default();
        self.folded = if folded == Folded::Yes { 1.0 } else { 0.0 };
        (self.largest_factor, self.smoothing) = (f32::MIN_POSITIVE, 0.0);
        // `load` overwrites the first, and `add_gradient` leaves the second zero.
        for table in [&mut self.fixed, &mut self.pulls] {
            table.resize(self.rows * self.blocks, Shorts::default());
        }
    }

    /// Makes the updated multipliers a moving average of μ, which gives this weight to its past.
    pub fn smooth(&mut self, weight: f32) {
        self.smoothing = weight;
    }

    /// Adds a clique of 3, 5 or 7 literals, each coded as 2 · row + flipped.
    #[inline(always)]
    pub fn push(&mut self, codes: &[u16], multiplier: f32, penalty: f32) {
        let size = codes.len();
        let signs = codes.iter().rev().fold(0, |signs, &code| 2 * signs + usize::from(code & 1));
        let Layout { order, subtracted } = LAYOUTS[size / 2 - 1][signs];
        let subtracted = usize::from(subtracted);
        let free = &mut self.free[size][subtracted];
        if free.is_multiple_of(16) {
            *free = 16 * self.batches.len();
            self.batches.push(Batch { size, subtracted, ..Batch::default() });
        }
        let (batch, lane) = (&mut self.batches[*free / 16], *free % 16);
        for (&code, at) in codes.iter().zip(order) {
            assert!(usize::from(code) < 2 * self.rows);
            batch.rows[lane][usize::from(at) % 8] = code / 2;
        }
        batch.multipliers.0[lane] = multiplier;
        batch.updated.0[lane] = multiplier;
        batch.penalties.0[lane] = penalty;
        self.largest_factor = self.largest_factor.max(penalty + (1.0 - self.folded) * multiplier);
        self.slots.push(*free);
        *free += 1;
    }

    /// Σ(μ − λ)²/ρ at the last evaluation.
    pub fn movement(&self) -> f32 {
        let mut sums = [0.0; 16];
        for Batch { multipliers, penalties, updated, .. } in &self.batches {
            for lane in 0..16 {
                let step = updated.0[lane] - multipliers.0[lane];
                sums[lane] += step * step / penalties.0[lane].max(1e-30);
            }
        }
        sums.iter().sum()
    }

    /// μ for each clique at the last evaluation, in the order they were pushed.
    pub fn updated_multipliers(&self) -> impl Iterator<Item = f32> + '_ {
        self.slots.iter().map(|slot| self.batches[slot / 16].updated.0[slot % 16])
    }
}

kernel! {
    /// Gives the table the factor for its next evaluation.
    pub fn load<S>(table: &mut CliqueTable, v: &Matrix) {
        assert!(v.count() == table.rows && v.width == 2 * table.blocks);
        let one = S::splat(ONE);
        for (fixed, [low, high]) in table.fixed.iter_mut().zip(v.data.as_chunks().0) {
            S::store16(fixed, S::narrow(S::mul(one, S::load(low)), S::mul(one, S::load(high))));
        }
    }
}

kernel! {
    /// The cliques' part of the augmented Lagrangian. The table keeps its gradient for [`add_gradient`].
    pub fn evaluate<S>(table: &mut CliqueTable) -> f32 {
        match table.blocks {
            _ if table.batches.is_empty() => 0.0,
            1 => evaluate_blocks::<S, 1>(table),
            2 => evaluate_blocks::<S, 2>(table),
            3 => evaluate_blocks::<S, 3>(table),
            _ => evaluate_blocks::<S, 4>(table),
        }
    }
}

kernel! {
    /// Moves the gradient of the last evaluation from the table into `g`. Every evaluation needs this call.
    pub fn add_gradient<S>(table: &mut CliqueTable, g: &mut Matrix) {
        assert!(g.count() == table.rows && g.width == 2 * table.blocks);
        let to_float = S::splat(-2.0 * table.largest_factor / ONE);
        for (pull, both) in table.pulls.iter_mut().zip(g.data.as_chunks_mut::<2>().0) {
            for (x, half) in both.iter_mut().zip(S::widen(S::load16(pull))) {
                S::store(x, S::fma(to_float, half, S::load(x)));
            }
            *pull = Shorts::default();
        }
    }
}

/// Calls `$pass.$method::<SIZE, SUBTRACTED>` for the shape of `$batch`.
macro_rules! for_shape {
    ($pass:ident.$method:ident($batch:expr, $sums:expr)) => {
        match ($batch.size, $batch.subtracted) {
            (3, 0) => $pass.$method::<3, 0>($batch, $sums),
            (3, _) => $pass.$method::<3, 1>($batch, $sums),
            (5, 0) => $pass.$method::<5, 0>($batch, $sums),
            (5, 1) => $pass.$method::<5, 1>($batch, $sums),
            (5, _) => $pass.$method::<5, 2>($batch, $sums),
            (_, 0) => $pass.$method::<7, 0>($batch, $sums),
            (_, 1) => $pass.$method::<7, 1>($batch, $sums),
            (_, 2) => $pass.$method::<7, 2>($batch, $sums),
            _ => $pass.$method::<7, 3>($batch, $sums),
        }
    };
}

#[inline(always)]
fn evaluate_blocks<S: Simd, const K: usize>(table: &mut CliqueTable) -> f32 {
    let mut pass = Pass::<S, K> {
        fixed: table.fixed.as_chunks().0,
        pulls: table.pulls.as_chunks_mut().0,
        to_fixed: S::splat(32768.0 / table.largest_factor),
        folded: S::splat(table.folded),
        smoothing: S::splat(table.smoothing),
        value: S::zero(),
    };
    let [mut newer, mut older] = [&mut Sums::<K>::new(), &mut Sums::new()];
    // A batch's factors come at the end of a long chain of steps. The batch before it fills that wait.
    for at in 0..=table.batches.len() {
        if let Some(batch) = table.batches.get_mut(at) {
            for_shape!(pass.gather(batch, newer));
            pass.weigh(batch, newer);
        }
        if at > 0 {
            for_shape!(pass.scatter(&table.batches[at - 1], older));
        }
        std::mem::swap(&mut newer, &mut older);
    }
    S::sum(pass.value)
}

/// For each clique of a batch: s, the parts of ‖s‖², and the multiple of s that is its gradient.
struct Sums<const K: usize> {
    vectors: [[Shorts; K]; 16],
    squares: [Floats; 16],
    factors: Shorts,
}

impl<const K: usize> Sums<K> {
    #[inline(always)]
    fn new() -> Self {
        let (squares, factors) = Default::default();
        Self { vectors: [[Shorts::default(); K]; 16], squares, factors }
    }
}

struct Pass<'a, S: Simd, const K: usize> {
    fixed: &'a [[Shorts; K]],
    pulls: &'a mut [[Shorts; K]],
    to_fixed: S::F,
    folded: S::F,
    smoothing: S::F,
    value: S::F,
}

impl<S: Simd, const K: usize> Pass<'_, S, K> {
    #[inline(always)]
    fn gather<const SIZE: usize, const SUBTRACTED: usize>(
        &self,
        batch: &Batch,
        sums: &mut Sums<K>,
    ) {
        for lane in 0..16 {
            let mut sum = [S::splat16(0); K];
            for t in (0..SIZE).rev() {
                // SAFETY: `push` checked the row against the tables, and unused lanes hold 0.
                let row = unsafe { self.fixed.get_unchecked(usize::from(batch.rows[lane][t])) };
                for k in 0..K {
                    let term = S::load16(&row[k]);
                    sum[k] = if t < SUBTRACTED {
                        S::sub16(sum[k], term)
                    } else {
                        S::add16(sum[k], term)
                    };
                }
            }
            let mut squares = S::to_floats(S::pair_products(sum[0], sum[0]));
            for k in 1..K {
                squares = S::add(squares, S::to_floats(S::pair_products(sum[k], sum[k])));
            }
            S::store(&mut sums.squares[lane], squares);
            for k in 0..K {
                S::store16(&mut sums.vectors[lane][k], sum[k]);
            }
        }
    }

    #[inline(always)]
    fn weigh(&mut self, batch: &mut Batch, sums: &mut Sums<K>) {
        let norms = S::sums(bytemuck::cast_ref(&sums.squares));
        let q = S::fma(norms, S::splat(-1.0 / (ONE * ONE)), S::splat(1.0));
        let (lambda, rho) = (S::load(&batch.multipliers), S::load(&batch.penalties));
        let mu = S::max(S::fma(rho, q, lambda), S::zero());
        let lag = S::sub(S::load(&batch.updated), mu);
        S::store(&mut batch.updated, S::fma(self.smoothing, lag, mu));
        let held = S::mul(self.folded, lambda);
        // Unused lanes have ρ = λ = 0; the floor makes their 0/0 a zero.
        let twice_rho = S::max(S::add(rho, rho), S::splat(1e-30));
        let quadratic = S::div(S::mul(S::sub(mu, lambda), S::add(mu, lambda)), twice_rho);
        self.value = S::add(self.value, S::sub(quadratic, S::mul(held, q)));
        let factors = S::mul(S::sub(mu, held), self.to_fixed);
        S::store16(&mut sums.factors, S::narrow(factors, S::zero()));
    }

    #[inline(always)]
    fn scatter<const SIZE: usize, const SUBTRACTED: usize>(
        &mut self,
        batch: &Batch,
        sums: &Sums<K>,
    ) {
        for lane in 0..16 {
            let (factor, rows) = (S::splat16(sums.factors.0[lane]), batch.rows[lane]);
            let (mut pull, mut push) = ([factor; K], [factor; K]);
            for k in 0..K {
                pull[k] = S::scale16(S::load16(&sums.vectors[lane][k]), factor);
                push[k] = S::sub16(S::splat16(0), pull[k]);
            }
            for t in 0..SIZE {
                // SAFETY: as in `gather`; the two tables have the same shape.
                let row = unsafe { self.pulls.get_unchecked_mut(usize::from(rows[t])) };
                for k in 0..K {
                    let term = if t < SUBTRACTED { push[k] } else { pull[k] };
                    let total = S::add16_saturating(S::load16(&row[k]), term);
                    S::store16(&mut row[k], total);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Isa;
    use super::super::matrix::tests::{plain_dot, unit_rows};
    use super::*;

    #[test]
    fn every_path_matches_the_formula() {
        let cases = [(32, Folded::Yes), (64, Folded::No), (96, Folded::Yes), (128, Folded::No)];
        for (isa, (rank, folded)) in
            Isa::available().into_iter().flat_map(|isa| cases.map(|case| (isa, case)))
        {
            let v = unit_rows(21, rank, 0.0);
            let mut table = CliqueTable::default();
            table.reset(&v, folded);
            let (mut gradient, mut value, mut updated) = (Matrix::new(21, rank), 0.0, Vec::new());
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
                let held = if folded == Folded::Yes { lambda } else { 0.0 };
                value += (mu * mu - lambda * lambda) / (2.0 * rho) - held * q;
                updated.push(mu);
                for (i, sign) in terms() {
                    (0..rank)
                        .for_each(|k| gradient.row_mut(i)[k] -= 2.0 * (mu - held) * sign * s[k]);
                }
            }
            let mut g = Matrix::new(21, rank);
            load(isa, &mut table, &v);
            assert!((evaluate(isa, &mut table) - value).abs() < 2e-3);
            add_gradient(isa, &mut table, &mut g);
            assert!(g.values().iter().zip(gradient.values()).all(|(a, b)| (a - b).abs() < 1e-3));
            assert!(table.updated_multipliers().zip(updated).all(|(a, b)| (a - b).abs() < 1e-3));
        }
    }
}
