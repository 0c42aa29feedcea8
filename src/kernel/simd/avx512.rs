//! One register a vector.

use std::arch::x86_64::*;

use super::{Simd, intrinsics};

pub(in super::super) struct Avx512;

impl Simd for Avx512 {
    type F = __m512;
    type I = __m512i;
    type H = __m512i;
    const ROOMY: bool = true;

    intrinsics! {
        fn splat(x: f32) -> __m512 { _mm512_set1_ps(x) }
        fn add(a: __m512, b: __m512) -> __m512 { _mm512_add_ps(a, b) }
        fn sub(a: __m512, b: __m512) -> __m512 { _mm512_sub_ps(a, b) }
        fn mul(a: __m512, b: __m512) -> __m512 { _mm512_mul_ps(a, b) }
        fn div(a: __m512, b: __m512) -> __m512 { _mm512_div_ps(a, b) }
        fn max(a: __m512, b: __m512) -> __m512 { _mm512_max_ps(a, b) }
        fn sqrt(a: __m512) -> __m512 { _mm512_sqrt_ps(a) }
        fn fma(a: __m512, b: __m512, c: __m512) -> __m512 { _mm512_fmadd_ps(a, b, c) }
        fn sum(a: __m512) -> f32 { _mm512_reduce_add_ps(a) }

        fn sums(vectors: &[__m512; 16]) -> __m512 {
            // Each stage halves the lanes that belong to one input and the number of vectors.
            let mut v = *vectors;
            for k in 0..8 {
                let (a, b) = (v[2 * k], v[2 * k + 1]);
                v[k] = _mm512_add_ps(_mm512_unpacklo_ps(a, b), _mm512_unpackhi_ps(a, b));
            }
            for k in 0..4 {
                let (a, b) = (v[2 * k], v[2 * k + 1]);
                v[k] = _mm512_add_ps(_mm512_shuffle_ps(a, b, 0x44), _mm512_shuffle_ps(a, b, 0xee));
            }
            for count in [2, 1] {
                for k in 0..count {
                    let (a, b) = (v[2 * k], v[2 * k + 1]);
                    let even = _mm512_shuffle_f32x4(a, b, 0x88);
                    v[k] = _mm512_add_ps(even, _mm512_shuffle_f32x4(a, b, 0xdd));
                }
            }
            v[0]
        }

        fn transpose(tile: &[__m512; 16]) -> [__m512; 16] {
            // Four perfect shuffles rotate the eight bits of (row, lane) by four.
            let low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
            let high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
            let mut v = *tile;
            for _ in 0..4 {
                let old = v;
                for k in 0..8 {
                    v[2 * k] = _mm512_permutex2var_ps(old[k], low, old[k + 8]);
                    v[2 * k + 1] = _mm512_permutex2var_ps(old[k], high, old[k + 8]);
                }
            }
            v
        }

        fn to_floats(a: __m512i) -> __m512 { _mm512_cvtepi32_ps(a) }

        fn narrow(low: __m512, high: __m512) -> __m512i {
            let packed = _mm512_packs_epi32(_mm512_cvtps_epi32(low), _mm512_cvtps_epi32(high));
            _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), packed)
        }

        fn interleave(even: __m512, odd: __m512) -> __m512i {
            let high = _mm512_slli_epi32(_mm512_cvtps_epi32(odd), 16);
            _mm512_mask_blend_epi16(0xaaaa_aaaa, _mm512_cvtps_epi32(even), high)
        }

        fn widen(a: __m512i) -> [__m512; 2] {
            [
                _mm512_cvtepi32_ps(_mm512_cvtepi16_epi32(_mm512_castsi512_si256(a))),
                _mm512_cvtepi32_ps(_mm512_cvtepi16_epi32(_mm512_extracti64x4_epi64(a, 1))),
            ]
        }

        fn splat16(x: i16) -> __m512i { _mm512_set1_epi16(x) }
        fn add16(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi16(a, b) }
        fn sub16(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi16(a, b) }
        fn add16_saturating(a: __m512i, b: __m512i) -> __m512i { _mm512_adds_epi16(a, b) }
        fn max16(a: __m512i, b: __m512i) -> __m512i { _mm512_max_epi16(a, b) }
        fn abs16(a: __m512i) -> __m512i { _mm512_abs_epi16(a) }
        fn and16(a: __m512i, b: __m512i) -> __m512i { _mm512_and_si512(a, b) }
        fn scale16(a: __m512i, b: __m512i) -> __m512i { _mm512_mulhrs_epi16(a, b) }
        fn pair_products(a: __m512i, b: __m512i) -> __m512i { _mm512_madd_epi16(a, b) }

        fn splat64(x: i64) -> __m512i { _mm512_set1_epi64(x) }
        fn add64(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi64(a, b) }
        fn sub64(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi64(a, b) }
        fn all_negative64(a: __m512i) -> bool { _mm512_cmpge_epi64_mask(a, _mm512_setzero_si512()) == 0 }
        fn or16(a: __m512i, b: __m512i) -> __m512i { _mm512_or_si512(a, b) }
        fn xor16(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn greater16(a: __m512i, b: __m512i) -> __m512i { _mm512_movm_epi16(_mm512_cmpgt_epi16_mask(a, b)) }
        fn splat32(x: u32) -> __m512i { _mm512_set1_epi32(x as i32) }
        fn add32(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi32(a, b) }
        fn sub32(a: __m512i, b: __m512i) -> __m512i { _mm512_sub_epi32(a, b) }
        fn greater32(a: __m512i, b: __m512i) -> __m512i {
            _mm512_maskz_set1_epi32(_mm512_cmpgt_epi32_mask(a, b), -1)
        }

        fn argmax16(a: __m512i) -> (i16, usize) {
            let half = _mm256_max_epi16(_mm512_castsi512_si256(a), _mm512_extracti64x4_epi64(a, 1));
            let largest = super::avx2::largest(half);
            let at = _mm512_cmpeq_epi16_mask(a, _mm512_set1_epi16(largest));
            (largest, at.trailing_zeros() as usize)
        }
    }
}
