//! Two registers a vector.

use std::arch::x86_64::*;

use super::{Simd, intrinsics};

pub(in super::super) struct Avx2;

type F = [__m256; 2];
type I = [__m256i; 2];

macro_rules! halves {
    ($intrinsic:ident, $($arg:ident),*) => { [$intrinsic($($arg[0]),*), $intrinsic($($arg[1]),*)] };
}

impl Simd for Avx2 {
    type F = F;
    type I = I;
    type H = I;
    const ROOMY: bool = false;

    intrinsics! {
        fn splat(x: f32) -> F { [_mm256_set1_ps(x); 2] }
        fn add(a: F, b: F) -> F { halves!(_mm256_add_ps, a, b) }
        fn sub(a: F, b: F) -> F { halves!(_mm256_sub_ps, a, b) }
        fn mul(a: F, b: F) -> F { halves!(_mm256_mul_ps, a, b) }
        fn div(a: F, b: F) -> F { halves!(_mm256_div_ps, a, b) }
        fn max(a: F, b: F) -> F { halves!(_mm256_max_ps, a, b) }
        fn sqrt(a: F) -> F { halves!(_mm256_sqrt_ps, a) }
        fn fma(a: F, b: F, c: F) -> F { halves!(_mm256_fmadd_ps, a, b, c) }

        fn sum(a: F) -> f32 {
            let eight = _mm256_add_ps(a[0], a[1]);
            let four = _mm_add_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps(eight, 1));
            let two = _mm_add_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)))
        }

        fn sums(vectors: &[F; 16]) -> F {
            let mut result = [_mm256_setzero_ps(); 2];
            for half in 0..2 {
                let mut v = [_mm256_setzero_ps(); 8];
                for k in 0..8 {
                    v[k] = _mm256_add_ps(vectors[8 * half + k][0], vectors[8 * half + k][1]);
                }
                for k in 0..4 {
                    let (a, b) = (v[2 * k], v[2 * k + 1]);
                    v[k] = _mm256_add_ps(_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
                }
                for k in 0..2 {
                    let (a, b) = (v[2 * k], v[2 * k + 1]);
                    let low = _mm256_shuffle_ps(a, b, 0x44);
                    v[k] = _mm256_add_ps(low, _mm256_shuffle_ps(a, b, 0xee));
                }
                let low = _mm256_permute2f128_ps(v[0], v[1], 0x20);
                result[half] = _mm256_add_ps(low, _mm256_permute2f128_ps(v[0], v[1], 0x31));
            }
            result
        }

        fn to_floats(a: I) -> F { halves!(_mm256_cvtepi32_ps, a) }

        fn narrow(low: F, high: F) -> I {
            let (low, high) = (halves!(_mm256_cvtps_epi32, low), halves!(_mm256_cvtps_epi32, high));
            [
                _mm256_permute4x64_epi64(_mm256_packs_epi32(low[0], low[1]), 0xd8),
                _mm256_permute4x64_epi64(_mm256_packs_epi32(high[0], high[1]), 0xd8),
            ]
        }

        fn interleave(even: F, odd: F) -> I {
            let (even, odd) = (halves!(_mm256_cvtps_epi32, even), halves!(_mm256_cvtps_epi32, odd));
            [
                _mm256_blend_epi16(even[0], _mm256_slli_epi32(odd[0], 16), 0xaa),
                _mm256_blend_epi16(even[1], _mm256_slli_epi32(odd[1], 16), 0xaa),
            ]
        }

        fn widen(a: I) -> [F; 2] {
            let mut result = [Self::zero(); 2];
            for half in 0..2 {
                let shorts = [_mm256_castsi256_si128(a[half]), _mm256_extracti128_si256(a[half], 1)];
                result[half] = Self::to_floats(halves!(_mm256_cvtepi16_epi32, shorts));
            }
            result
        }

        fn splat16(x: i16) -> I { [_mm256_set1_epi16(x); 2] }
        fn add16(a: I, b: I) -> I { halves!(_mm256_add_epi16, a, b) }
        fn sub16(a: I, b: I) -> I { halves!(_mm256_sub_epi16, a, b) }
        fn add16_saturating(a: I, b: I) -> I { halves!(_mm256_adds_epi16, a, b) }
        fn max16(a: I, b: I) -> I { halves!(_mm256_max_epi16, a, b) }
        fn abs16(a: I) -> I { halves!(_mm256_abs_epi16, a) }
        fn and16(a: I, b: I) -> I { halves!(_mm256_and_si256, a, b) }
        fn scale16(a: I, b: I) -> I { halves!(_mm256_mulhrs_epi16, a, b) }
        fn pair_products(a: I, b: I) -> I { halves!(_mm256_madd_epi16, a, b) }

        fn splat64(x: i64) -> I { [_mm256_set1_epi64x(x); 2] }
        fn add64(a: I, b: I) -> I { halves!(_mm256_add_epi64, a, b) }
        fn sub64(a: I, b: I) -> I { halves!(_mm256_sub_epi64, a, b) }
        fn all_negative64(a: I) -> bool {
            _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_and_si256(a[0], a[1]))) == 0b1111
        }
        fn or16(a: I, b: I) -> I { halves!(_mm256_or_si256, a, b) }
        fn xor16(a: I, b: I) -> I { halves!(_mm256_xor_si256, a, b) }
        fn greater16(a: I, b: I) -> I { halves!(_mm256_cmpgt_epi16, a, b) }
        fn splat32(x: u32) -> I { [_mm256_set1_epi32(x as i32); 2] }
        fn add32(a: I, b: I) -> I { halves!(_mm256_add_epi32, a, b) }
        fn sub32(a: I, b: I) -> I { halves!(_mm256_sub_epi32, a, b) }
        fn greater32(a: I, b: I) -> I { halves!(_mm256_cmpgt_epi32, a, b) }

        fn argmax16(a: I) -> (i16, usize) {
            let largest = largest(_mm256_max_epi16(a[0], a[1]));
            let wanted = Self::splat16(largest);
            let equal = halves!(_mm256_cmpeq_epi16, a, wanted);
            let bytes = halves!(_mm256_movemask_epi8, equal);
            let at = u64::from(bytes[0] as u32) | u64::from(bytes[1] as u32) << 32;
            (largest, at.trailing_zeros() as usize / 2)
        }
    }
}

intrinsics! {
    fn largest_of(a: __m256i) -> i16 {
        let eight = _mm_max_epi16(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
        // The exclusive or turns the signed maximum into the unsigned minimum, which is one instruction.
        let least = _mm_minpos_epu16(_mm_xor_si128(eight, _mm_set1_epi16(i16::MAX)));
        _mm_cvtsi128_si32(least) as i16 ^ i16::MAX
    }
}

/// The largest of sixteen shorts.
#[inline(always)]
pub(super) fn largest(a: __m256i) -> i16 {
    largest_of(a)
}
