//! Every operation of `Simd`, on every instruction set, against the plain arrays.

use bytemuck::{bytes_of, cast};
use rand::{RngExt, SeedableRng};

use super::simd::{Isa, Level, kernel};

type Results = Vec<(&'static str, Vec<u8>)>;

macro_rules! record {
    ($results:ident, $($operation:expr),* $(,)?) => {
        $($results.push((stringify!($operation), bytes_of(&$operation).to_vec()));)*
    };
}

kernel! {
    fn on_floats<S>(tile: [[f32; 16]; 16]) -> Results {
        let tile: [S::F; 16] = cast(tile);
        let (a, b, c, mut results) = (tile[0], tile[1], tile[2], Results::new());
        let positive = S::fma(b, b, S::splat(1.0));
        record!(
            results,
            S::add(a, b), S::sub(a, b), S::mul(a, b), S::fma(a, b, c), S::div(a, positive),
            S::sqrt(positive), S::max(a, b), S::max(S::splat(f32::NAN), b), S::sum(a),
            S::sums(&tile), S::transpose(&tile), S::narrow(a, S::mul(b, S::splat(500.0))),
        );
        results
    }
}

kernel! {
    fn on_integers<S>(a: [i16; 32], b: [i16; 32]) -> Results {
        let (a, b, mut results): (S::H, S::H, _) = (cast(a), cast(b), Results::new());
        let (ties, odd) = (S::and16(a, S::splat16(7)), S::or16(b, S::splat16(1)));
        let signs = S::or16(a, S::or16(b, S::add16(a, b)));
        record!(
            results,
            S::add16(a, b), S::sub16(a, b), S::add16_saturating(a, b), S::max16(a, b),
            S::abs16(a), S::and16(a, b), S::or16(a, b), S::xor16(a, b), S::greater16(a, b),
            S::scale16(a, odd), S::to_floats(S::pair_products(a, b)), S::widen(a),
            S::argmax16(a).0, S::argmax16(a).1, S::argmax16(ties).1,
            S::add32(a, S::splat32(0x8765_4321)), S::sub32(a, b), S::greater32(a, b),
            S::add64(a, S::splat64(-0x1234_5678_9abc)), S::sub64(a, b),
            u8::from(S::all_negative64(signs)),
        );
        results
    }
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..200 {
        // Small quarters add and multiply exactly, so neither the order nor fusing shows.
        let mut quarter = || rng.random_range(-400..=400) as f32 / 4.0;
        let tile = std::array::from_fn(|_| std::array::from_fn(|_| quarter()));
        let (a, b) = (rng.random(), rng.random());
        let results = |isa| [on_floats(isa, tile), on_integers(isa, a, b)].concat();
        let expected = results(Isa(Level::Portable));
        for isa in Isa::available() {
            for (found, expected) in results(isa).iter().zip(&expected) {
                assert_eq!(found, expected, "on {}", isa.name());
            }
        }
    }
}

#[cfg(target_arch = "aarch64")]
#[test]
fn arm_prefers_neon() {
    assert_eq!(Isa::available()[0].name(), "neon");
}
