//! Metropolis sweeps over many replicas at once, one in each lane of a vector.
//!
//! A side is 0 or −1 in a lane, so masking a weight with it and adding gives the weight towards
//! side −1. On a large graph the neighbours' sides are read from a copy with one bit a lane, which
//! is a sixteenth of the size and so stays in the cache.

use bytemuck::Pod;

use super::multispin::Signs;
use super::simd::{Shorts, Simd, kernel};

/// Thresholds are read from a window of this many, at a random offset for each vertex.
pub const WINDOW: usize = 4096;
/// Above this many vertices a sweep reads packed sides.
const PACKED_FROM: usize = 1 << 15;

/// The bit that each 16-bit half of word k takes in its own half of a packed word.
const BITS: [u32; 16] = {
    let (mut bits, mut k) = ([0; 16], 0);
    while k < 16 {
        bits[k] = 0x1_0001 << k;
        k += 1;
    }
    bits
};

#[inline(always)]
fn pack(sides: &Shorts) -> u32 {
    let words: &[u32; 16] = bytemuck::cast_ref(sides);
    words.iter().zip(BITS).fold(0, |packed, (word, bit)| packed | word & bit)
}

#[inline(always)]
fn unpack<S: Simd>(packed: u32) -> S::H {
    let (bits, minus_one) =
        (S::and16(S::splat32(packed), S::load16(&bytemuck::cast(BITS))), S::splat16(-1));
    // Subtracting 1 makes the sign bit count as positive too.
    S::greater16(S::add16(bits, minus_one), minus_one)
}

/// The integer in a lane: `i16` for 32 replicas, or `i32` for 16.
pub trait Lane: Pod + Ord + Into<i64> + Send + Sync {
    const LANES: usize = 64 / size_of::<Self>();
    const MAX: i64;
    fn from_i64(value: i64) -> Self;
    /// `value` repeated to fill 32 bits, which a vector can broadcast straight from memory.
    fn repeated(value: i64) -> u32;
    fn sweep(
        isa: super::Isa,
        network: &Couplers,
        sides: &mut [Shorts],
        thresholds: &[Self],
        random: &mut u64,
    );
    fn weigh(isa: super::Isa, network: &Couplers, sides: &[Shorts], totals: &mut [i64]);
}

/// A graph whose absolute weight at each moving vertex fits in a lane.
#[derive(Default)]
pub struct Couplers {
    /// The degree and the sum of the weights at each moving vertex. Vertices after these stay put.
    rows: Vec<(u32, i32)>,
    /// A neighbour, and the repeated weight.
    arcs: Vec<(u32, u32)>,
    /// One more than the largest vertex named.
    vertices: usize,
}

impl Couplers {
    pub fn push_row<L: Lane>(&mut self, row: impl Iterator<Item = (u32, i64)>) {
        let (before, mut sum) = (self.arcs.len(), 0);
        for (v, weight) in row {
            self.arcs.push((v, L::repeated(weight)));
            self.vertices = self.vertices.max(v as usize + 1);
            sum += weight;
        }
        self.rows.push(((self.arcs.len() - before) as u32, sum as i32));
        self.vertices = self.vertices.max(self.rows.len());
    }

    /// The same graph for the kernel with a bit for each replica, if every weight is ±1.
    pub fn signs<L: Lane>(&self) -> Option<Signs> {
        let (plus, minus) = (L::repeated(1), L::repeated(-1));
        if self.arcs.iter().any(|arc| arc.1 != plus && arc.1 != minus) {
            return None;
        }
        let (mut signs, mut arcs) = (Signs::default(), self.arcs.iter());
        for &(degree, _) in &self.rows {
            signs.push_row(arcs.by_ref().take(degree as usize).map(|arc| (arc.0, arc.1 == plus)));
        }
        Some(signs)
    }
}

macro_rules! lane {
    ($type:ty, $lanes:literal, $add:ident, $sub:ident, $greater:ident, $gains:ident, $sweep:ident, $weigh:ident) => {
        /// The gain from moving vertex `u` in each replica. `packed` is empty, or a copy of `sides`.
        #[inline(always)]
        fn $gains<S: Simd>(sides: &[Shorts], packed: &[u32], u: usize, sum: i32, arcs: &[(u32, u32)]) -> S::H {
            let mut towards = S::splat16(0);
            if packed.is_empty() {
                for &(v, weight) in arcs {
                    // SAFETY: both callers check `sides` against the network's largest vertex.
                    let other = S::load16(unsafe { sides.get_unchecked(v as usize) });
                    towards = S::$add(towards, S::and16(other, S::splat32(weight)));
                }
            } else {
                for &(v, weight) in arcs {
                    let other = unpack::<S>(packed[v as usize]);
                    towards = S::$add(towards, S::and16(other, S::splat32(weight)));
                }
            }
            let (own, sum) = (S::load16(&sides[u]), S::splat32(<$type>::repeated(sum.into())));
            let from_zero = S::$sub(sum, S::$add(towards, towards));
            S::$sub(S::xor16(from_zero, own), own)
        }

        kernel! {
            fn $sweep<S>(network: &Couplers, sides: &mut [Shorts], thresholds: &[$type], random: &mut u64) {
                assert!(sides.len() >= network.vertices && thresholds.len() >= WINDOW + $lanes);
                let (mut rest, mut state) = (&network.arcs[..], *random);
                let mut packed = vec![0; if sides.len() > PACKED_FROM { sides.len() } else { 0 }];
                for (packed, sides) in packed.iter_mut().zip(&*sides) {
                    *packed = pack(sides);
                }
                for (u, &(degree, sum)) in network.rows.iter().enumerate() {
                    let arcs;
                    (arcs, rest) = rest.split_at(degree as usize);
                    let gains = $gains::<S>(sides, &packed, u, sum, arcs);
                    state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
                    let limits = &thresholds[(state >> (64 - WINDOW.ilog2())) as usize..][..$lanes];
                    let stays = S::$greater(bytemuck::pod_read_unaligned(bytemuck::cast_slice(limits)), gains);
                    let moved = S::xor16(S::load16(&sides[u]), S::xor16(stays, S::splat16(-1)));
                    S::store16(&mut sides[u], moved);
                    if let Some(packed) = packed.get_mut(u) {
                        *packed = pack(&sides[u]);
                    }
                }
                *random = state;
            }
        }

        kernel! {
            fn $weigh<S>(network: &Couplers, sides: &[Shorts], totals: &mut [i64]) {
                assert!(sides.len() >= network.vertices);
                let (mut rest, mut sums) = (&network.arcs[..], [0i64; $lanes]);
                for (u, &(degree, sum)) in network.rows.iter().enumerate() {
                    let arcs;
                    (arcs, rest) = rest.split_at(degree as usize);
                    // An edge to a vertex that stays put is seen from one end only, so it counts twice.
                    let fixed = &arcs[arcs.partition_point(|arc| (arc.0 as usize) < network.rows.len())..];
                    let fixed_sum = fixed.iter().map(|arc| i32::from(arc.1 as $type)).sum();
                    let all: [$type; $lanes] = bytemuck::cast($gains::<S>(sides, &[], u, sum, arcs));
                    let extra: [$type; $lanes] = bytemuck::cast($gains::<S>(sides, &[], u, fixed_sum, fixed));
                    for k in 0..$lanes {
                        sums[k] += i64::from(sum) + i64::from(fixed_sum) - i64::from(all[k]) - i64::from(extra[k]);
                    }
                }
                totals.iter_mut().zip(sums).for_each(|(total, sum)| *total = sum / 4);
            }
        }

        impl Lane for $type {
            const MAX: i64 = <$type>::MAX as i64;

            fn from_i64(value: i64) -> Self {
                value as Self
            }

            fn repeated(value: i64) -> u32 {
                bytemuck::cast([value as Self; 4 / size_of::<Self>()])
            }

            /// Moves each vertex in turn, in the replicas where the gain reaches a threshold.
            fn sweep(isa: super::Isa, network: &Couplers, sides: &mut [Shorts], thresholds: &[Self], random: &mut u64) {
                $sweep(isa, network, sides, thresholds, random);
            }

            /// Each replica's cut weight. Rows must be sorted by neighbour.
            fn weigh(isa: super::Isa, network: &Couplers, sides: &[Shorts], totals: &mut [i64]) {
                $weigh(isa, network, sides, totals);
            }
        }
    };
}

lane!(i16, 32, add16, sub16, greater16, gains_16, sweep_16, weigh_16);
lane!(i32, 16, add32, sub32, greater32, gains_32, sweep_32, weigh_32);

#[cfg(test)]
mod tests {
    use super::super::Isa;
    use super::*;

    fn quench_a_weighted_path<L: Lane>(isa: Isa) {
        // 0 -5- 1 -(-3)- 2 -7- 3, where vertex 3 stays put.
        let mut network = Couplers::default();
        for row in [vec![(1, 5)], vec![(0, 5), (2, -3)], vec![(1, -3), (3, 7)]] {
            network.push_row::<L>(row.into_iter());
        }
        let mut sides = [Shorts::default(); 4];
        bytemuck::cast_slice_mut::<_, L>(&mut sides)[L::LANES + 1] = L::from_i64(-1);
        let mut totals = vec![0; L::LANES];
        L::weigh(isa, &network, &sides, &mut totals);
        assert_eq!(totals[..3], [0, 2, 0]);
        L::sweep(isa, &network, &mut sides, &[L::from_i64(1); 2 * WINDOW], &mut 1);
        L::weigh(isa, &network, &sides, &mut totals);
        assert_eq!(totals[..3], [9, 12, 9]);
    }

    fn packing_changes_no_move<L: Lane>(isa: Isa) {
        let mut network = Couplers::default();
        (0..20).for_each(|u| {
            network.push_row::<L>([(u + 1) % 20, (u + 19) % 20].into_iter().zip([2, -1]))
        });
        let thresholds: Vec<L> =
            (0..2 * WINDOW as i64).map(|k| L::from_i64(k * k % 7 - 3)).collect();
        let [plain, packed] = [20, PACKED_FROM + 1].map(|count| {
            let (mut sides, mut random) = (vec![Shorts::default(); count], 1);
            (0..5).for_each(|_| L::sweep(isa, &network, &mut sides, &thresholds, &mut random));
            sides[..20].iter().map(|sides| sides.0).collect::<Vec<_>>()
        });
        assert!(
            plain == packed && plain.iter().any(|sides| sides.contains(&0) && sides.contains(&-1))
        );
    }

    #[test]
    fn every_path_weighs_and_moves_correctly() {
        for isa in Isa::available() {
            quench_a_weighted_path::<i16>(isa);
            quench_a_weighted_path::<i32>(isa);
            packing_changes_no_move::<i16>(isa);
            packing_changes_no_move::<i32>(isa);
        }
    }
}
