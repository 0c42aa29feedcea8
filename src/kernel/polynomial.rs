//! Polynomials whose coefficients are vectors: eight 64-bit integers, one for each state of three more variables.

use super::simd::{Shorts, Simd, kernel};

pub const LANES: usize = 8;
/// The coefficients of a polynomial in six variables.
pub const TABLE: usize = 64;

kernel! {
    /// Gives one variable the value 0, 1 or −1. Each coefficient of `child` comes from a pair of the `parent`'s:
    /// that of the same monomial, and that of the monomial times the variable.
    pub fn substitute<S>(parent: &[Shorts], pairs: &[[u32; 2]], value: i64, child: &mut [Shorts]) {
        let child = &mut child[..pairs.len()];
        for k in 0..pairs.len() {
            let [without, with] = pairs[k];
            let without = S::load16(&parent[without as usize]);
            S::store16(&mut child[k], match value {
                0 => without,
                1 => S::add64(without, S::load16(&parent[with as usize])),
                _ => S::sub64(without, S::load16(&parent[with as usize])),
            });
        }
    }
}

/// Two variables' step from coefficients to values, on the entries that are `STRIDE` apart.
#[inline(always)]
fn spread<S: Simd, const STRIDE: usize>(table: &mut [Shorts; TABLE], is_spins: bool) {
    for k in 0..TABLE / 4 {
        let at = k / STRIDE * 4 * STRIDE + k % STRIDE;
        let (w, x) = (S::load16(&table[at]), S::load16(&table[at + STRIDE]));
        let (y, z) = (S::load16(&table[at + 2 * STRIDE]), S::load16(&table[at + 3 * STRIDE]));
        let (first, second) = (S::add64(w, x), S::add64(y, z));
        if is_spins {
            let (third, fourth) = (S::sub64(w, x), S::sub64(y, z));
            S::store16(&mut table[at], S::add64(first, second));
            S::store16(&mut table[at + STRIDE], S::add64(third, fourth));
            S::store16(&mut table[at + 2 * STRIDE], S::sub64(first, second));
            S::store16(&mut table[at + 3 * STRIDE], S::sub64(third, fourth));
        } else {
            S::store16(&mut table[at + STRIDE], first);
            S::store16(&mut table[at + 2 * STRIDE], S::add64(w, y));
            S::store16(&mut table[at + 3 * STRIDE], S::add64(first, second));
        }
    }
}

kernel! {
    /// Turns the coefficients of all monomials into the values at all states, and returns whether one is at least
    /// `needed`. A set bit of an index is a bit at 1, or a spin at −1.
    pub fn evaluate<S>(table: &mut [Shorts; TABLE], is_spins: bool, needed: i64) -> bool {
        spread::<S, 1>(table, is_spins);
        spread::<S, 4>(table, is_spins);
        spread::<S, 16>(table, is_spins);
        let (mut signs, needed) = (S::splat64(-1), S::splat64(needed));
        for values in table {
            signs = S::and16(signs, S::sub64(S::load16(values), needed));
        }
        !S::all_negative64(signs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Isa;

    #[test]
    fn every_path_evaluates_a_polynomial_in_bits_and_in_spins() {
        let splat = |value: i64| bytemuck::cast::<_, Shorts>([value; LANES]);
        let parent = [0, 1, 2, 4, 8].map(splat);
        for isa in Isa::available() {
            for (is_spins, value, expected) in
                [(false, 1, [9, 11, 13, 15]), (true, -1, [-1, -5, -9, -13])]
            {
                let mut table = [splat(0); TABLE];
                substitute(isa, &parent, &[[1, 4], [2, 0], [3, 0], [0, 0]], value, &mut table);
                let best = *expected.iter().max().unwrap();
                assert!(!evaluate(isa, &mut table.clone(), is_spins, best + 1));
                assert!(evaluate(isa, &mut table, is_spins, best));
                assert_eq!(
                    table.map(|it| bytemuck::cast::<_, [i64; LANES]>(it)[7])[60..],
                    expected
                );
            }
        }
    }
}
