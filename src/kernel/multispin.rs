//! Metropolis sweeps over 512 replicas at once, one in each bit, on a graph whose weights are all ±1.
//!
//! A number for each replica is held in *planes*: vector k has bit k of all of them. A vertex counts the
//! neighbours that pull it to side 1, adds its tolerance for a loss towards the side that it is not on,
//! and goes to side 1 if that reaches half its degree.

use super::simd::{Shorts, Simd, kernel};

pub const REPLICAS: usize = 512;
/// The noise is read from one of this many bytes on, at random for each vertex.
const OFFSETS: usize = 512;
const NOISE_BYTES: usize = OFFSETS + REPLICAS / 8;
/// The variates that make up one [`Noise`].
pub const VARIATES: usize = 8 * NOISE_BYTES;
const NOISE_PLANES: usize = 3;
/// Enough for any count of edges.
const MAX_PLANES: usize = 34;

/// A neighbour, and the mask that turns its sides into the sides that its edge asks for.
type Pull = (u32, u32);

/// A graph whose weights are ±1. Vertices after its rows stay put.
#[derive(Default)]
pub struct Signs {
    /// For each moving vertex, its number of `quads`, and whether its degree is odd.
    rows: Vec<(u32, bool)>,
    quads: Vec<[Pull; 4]>,
}

impl Signs {
    /// Adds the next vertex's neighbours, each with whether the weight is positive.
    pub fn push_row(&mut self, row: impl Iterator<Item = (u32, bool)>) {
        let own = self.rows.len() as u32;
        let mask = |is_positive| if is_positive { u32::MAX } else { 0 };
        let mut pulls: Vec<Pull> = row.map(|(v, is_positive)| (v, mask(is_positive))).collect();
        // The vertex's own side makes an odd degree even, and two opposite pulls cancel.
        let is_odd = pulls.len() % 2 == 1;
        pulls.extend(is_odd.then_some((own, 0)));
        if pulls.len() % 4 == 2 {
            pulls.extend([(own, 0), (own, u32::MAX)]);
        }
        self.rows.push((pulls.len() as u32 / 4, is_odd));
        self.quads.extend_from_slice(pulls.as_chunks().0);
    }
}

/// Half the loss that each replica accepts, in planes, for even degrees and then for odd ones.
pub struct Noise([[[u8; NOISE_BYTES]; NOISE_PLANES]; 2]);

impl Noise {
    /// From the largest losses to accept. Those above 15 count as 14 or 15.
    pub fn new(losses: &[u8; VARIATES]) -> Self {
        let mut noise = Self([[[0; NOISE_BYTES]; NOISE_PLANES]; 2]);
        for (parity, planes) in (0..).zip(&mut noise.0) {
            let halves = losses.map(|loss| (loss.saturating_add(parity) / 2).min(7));
            for (bit, plane) in planes.iter_mut().enumerate() {
                for (byte, &eight) in plane.iter_mut().zip(halves.as_chunks::<8>().0) {
                    let bits = u64::from_le_bytes(eight) >> bit & 0x0101_0101_0101_0101;
                    // The product gathers the lowest bit of each byte in the top one.
                    *byte = (bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
                }
            }
        }
        noise
    }
}

/// Adds two planes to `sum`, and returns the carry.
#[inline(always)]
fn add_two<S: Simd>(sum: &mut S::H, a: S::H, b: S::H) -> S::H {
    let differ = S::xor16(a, b);
    let carry = S::or16(S::and16(a, b), S::and16(differ, *sum));
    *sum = S::xor16(*sum, differ);
    carry
}

/// Adds one plane to a number.
#[inline(always)]
fn add_one<S: Simd>(planes: &mut [S::H], mut carry: S::H) {
    for plane in planes {
        (*plane, carry) = (S::xor16(*plane, carry), S::and16(*plane, carry));
    }
}

#[inline(always)]
fn pulled<S: Simd>(sides: &[Shorts], (v, mask): Pull) -> S::H {
    S::xor16(S::load16(&sides[v as usize]), S::splat32(mask))
}

/// The new sides of a vertex. Its signed count has `UPPER` planes above those of the ones and the twos.
#[inline(always)]
fn decide<S: Simd, const UPPER: usize>(
    sides: &[Shorts],
    quads: &[[Pull; 4]],
    own: S::H,
    noise: [S::H; NOISE_PLANES],
) -> S::H {
    // On side 1 the count starts from the noise's complement, which is −1 − noise.
    let (mut ones, mut twos) = (S::xor16(noise[0], own), S::xor16(noise[1], own));
    let mut upper = [own; UPPER];
    upper[0] = S::xor16(noise[2], own);
    for &[a, b, c, d] in quads {
        let first = add_two::<S>(&mut ones, pulled::<S>(sides, a), pulled::<S>(sides, b));
        let second = add_two::<S>(&mut ones, pulled::<S>(sides, c), pulled::<S>(sides, d));
        add_one::<S>(&mut upper, add_two::<S>(&mut twos, first, second));
    }
    // Half the degree comes off, and the sign decides.
    let less = -(quads.len() as i64);
    let mut carry = S::and16(twos, S::splat32((less & 1).wrapping_neg() as u32));
    for k in 0..UPPER {
        let bit = S::splat32((less >> (k + 1) & 1).wrapping_neg() as u32);
        carry = add_two::<S>(&mut upper[k], bit, carry);
    }
    S::xor16(upper[UPPER - 1], S::splat32(u32::MAX))
}

kernel! {
    /// Moves each vertex in turn, in the replicas where the loss is within the noise.
    pub fn sweep<S>(network: &Signs, sides: &mut [Shorts], noise: &Noise, random: &mut u64) {
        let mut rest = &network.quads[..];
        for (u, &(count, is_odd)) in network.rows.iter().enumerate() {
            let quads;
            (quads, rest) = rest.split_at(count as usize);
            *random = random.wrapping_mul(6364136223846793005).wrapping_add(1);
            let offset = (*random >> (64 - OFFSETS.ilog2())) as usize;
            let mut planes = [S::splat16(0); NOISE_PLANES];
            for k in 0..NOISE_PLANES {
                let bytes = &noise.0[usize::from(is_odd)][k][offset..][..REPLICAS / 8];
                planes[k] = bytemuck::pod_read_unaligned(bytes);
            }
            let own = S::load16(&sides[u]);
            // The count less half the degree is at most 2·count + 8 in size.
            let moved = match count {
                ..=4 => decide::<S, 3>(sides, quads, own, planes),
                5..=12 => decide::<S, 4>(sides, quads, own, planes),
                13..=252 => decide::<S, 8>(sides, quads, own, planes),
                _ => decide::<S, { MAX_PLANES - 2 }>(sides, quads, own, planes),
            };
            S::store16(&mut sides[u], moved);
        }
    }
}

kernel! {
    /// For each replica, the edges whose ends are not as their weight asks.
    pub fn count_broken<S>(network: &Signs, sides: &[Shorts], counts: &mut [u64; REPLICAS]) {
        let mut planes = [S::splat16(0); MAX_PLANES];
        let planes = &mut planes[..(4 * network.quads.len() + 1).ilog2() as usize + 1];
        let mut rest = &network.quads[..];
        for (u, &(count, _)) in network.rows.iter().enumerate() {
            let quads;
            (quads, rest) = rest.split_at(count as usize);
            for &pull in quads.as_flattened() {
                if pull.0 as usize > u {
                    add_one::<S>(planes, S::xor16(S::load16(&sides[u]), pulled::<S>(sides, pull)));
                }
            }
        }
        counts.fill(0);
        for (k, plane) in planes.iter().enumerate() {
            let bytes = bytemuck::bytes_of(plane);
            for replica in 0..REPLICAS {
                counts[replica] |= u64::from(bytes[replica / 8] >> (replica % 8) & 1) << k;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::super::Isa;
    use super::*;

    fn side(sides: &Shorts, replica: usize) -> bool {
        bytemuck::bytes_of(sides)[replica / 8] >> (replica % 8) & 1 == 1
    }

    /// Vertex 0 moves, among `degree` neighbours that stay put. They mostly agree in some replicas.
    fn move_the_centre_of_a_star(isa: Isa, degree: usize, loss: u8) {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(degree as u64);
        let signs: Vec<bool> = (0..degree).map(|_| rng.random()).collect();
        let mut network = Signs::default();
        network.push_row((1..).zip(signs.iter().copied()));
        let mut before = vec![Shorts(rng.random())];
        for &is_positive in &signs {
            let (mut sides, agreed) = (Shorts(rng.random()), -i16::from(is_positive));
            (sides.0[0], sides.0[1]) = (agreed, !agreed);
            before.push(sides);
        }
        let (mut after, mut counts) = (before.clone(), [0; REPLICAS]);
        count_broken(isa, &network, &before, &mut counts);
        sweep(isa, &network, &mut after, &Noise::new(&[loss; VARIATES]), &mut 1);
        for replica in 0..REPLICAS {
            let own = side(&before[0], replica);
            let is_broken = |v: &usize| (side(&before[v + 1], replica) == own) == signs[*v];
            let broken = (0..degree).filter(is_broken).count();
            assert_eq!(counts[replica], broken as u64);
            let moves = degree <= 2 * broken + usize::from(loss);
            assert_eq!(side(&after[0], replica), own ^ moves, "degree {degree}, loss {loss}");
        }
    }

    #[test]
    fn every_path_moves_exactly_where_the_loss_is_accepted() {
        for isa in Isa::available() {
            for degree in (0..20).chain([47, 48, 49, 1008, 1009]) {
                for loss in [0, 1, 2, 5, 14] {
                    move_the_centre_of_a_star(isa, degree, loss);
                }
            }
        }
    }
}
