//! Four registers a vector.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::{Simd, intrinsics};

pub(in super::super) struct Neon;

type F = [float32x4_t; 4];
type I = [int32x4_t; 4];
type H = [int16x8_t; 4];

macro_rules! quarters {
    ($intrinsic:ident, $($arg:ident),*) => {[
        $intrinsic($($arg[0]),*),
        $intrinsic($($arg[1]),*),
        $intrinsic($($arg[2]),*),
        $intrinsic($($arg[3]),*),
    ]};
}

/// As `quarters!`, where the intrinsic reads or writes the same bits as lanes of another type.
macro_rules! recast {
    ($intrinsic:ident, $a:ident, $b:ident) => {{
        let (a, b): ([_; 4], [_; 4]) = (cast($a), cast($b));
        cast(quarters!($intrinsic, a, b))
    }};
}

intrinsics! {
    fn add_quarters(a: F) -> float32x4_t { vaddq_f32(vaddq_f32(a[0], a[1]), vaddq_f32(a[2], a[3])) }

    fn narrow_pair(low: float32x4_t, high: float32x4_t) -> int16x8_t {
        vqmovn_high_s32(vqmovn_s32(vcvtnq_s32_f32(low)), vcvtnq_s32_f32(high))
    }

    fn widen_pair(low: int16x8_t, high: int16x8_t) -> I {
        [
            vmovl_s16(vget_low_s16(low)),
            vmovl_high_s16(low),
            vmovl_s16(vget_low_s16(high)),
            vmovl_high_s16(high),
        ]
    }

    fn multiply_pairs(a: int16x8_t, b: int16x8_t) -> int32x4_t {
        vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b))
    }
}

impl Simd for Neon {
    type F = F;
    type I = I;
    type H = H;
    const ROOMY: bool = false;

    intrinsics! {
        fn splat(x: f32) -> F { [vdupq_n_f32(x); 4] }
        fn add(a: F, b: F) -> F { quarters!(vaddq_f32, a, b) }
        fn sub(a: F, b: F) -> F { quarters!(vsubq_f32, a, b) }
        fn mul(a: F, b: F) -> F { quarters!(vmulq_f32, a, b) }
        fn div(a: F, b: F) -> F { quarters!(vdivq_f32, a, b) }
        fn sqrt(a: F) -> F { quarters!(vsqrtq_f32, a) }
        fn fma(a: F, b: F, c: F) -> F { quarters!(vfmaq_f32, c, a, b) }
        // Like the other paths, and unlike `vmaxq_f32`, this gives b where a is not a number.
        fn max(a: F, b: F) -> F { quarters!(vmaxnmq_f32, a, b) }
        fn sum(a: F) -> f32 { vaddvq_f32(add_quarters(a)) }

        fn sums(vectors: &[F; 16]) -> F {
            let mut result = Self::zero();
            for quarter in 0..4 {
                let v = &vectors[4 * quarter..][..4];
                let low = vpaddq_f32(add_quarters(v[0]), add_quarters(v[1]));
                let high = vpaddq_f32(add_quarters(v[2]), add_quarters(v[3]));
                result[quarter] = vpaddq_f32(low, high);
            }
            result
        }

        fn transpose(tile: &[F; 16]) -> [F; 16] {
            // Two perfect shuffles transpose a block of 4 × 4, which then crosses the diagonal.
            let mut result = [Self::zero(); 16];
            for row in 0..4 {
                for column in 0..4 {
                    let v = &tile[4 * row..][..4];
                    let even = vzipq_f32(v[0][column], v[2][column]);
                    let odd = vzipq_f32(v[1][column], v[3][column]);
                    result[4 * column][row] = vzip1q_f32(even.0, odd.0);
                    result[4 * column + 1][row] = vzip2q_f32(even.0, odd.0);
                    result[4 * column + 2][row] = vzip1q_f32(even.1, odd.1);
                    result[4 * column + 3][row] = vzip2q_f32(even.1, odd.1);
                }
            }
            result
        }

        fn to_floats(a: I) -> F { quarters!(vcvtq_f32_s32, a) }

        fn splat16(x: i16) -> H { [vdupq_n_s16(x); 4] }
        fn add16(a: H, b: H) -> H { quarters!(vaddq_s16, a, b) }
        fn sub16(a: H, b: H) -> H { quarters!(vsubq_s16, a, b) }
        fn add16_saturating(a: H, b: H) -> H { quarters!(vqaddq_s16, a, b) }
        fn max16(a: H, b: H) -> H { quarters!(vmaxq_s16, a, b) }
        fn abs16(a: H) -> H { quarters!(vabsq_s16, a) }
        fn and16(a: H, b: H) -> H { quarters!(vandq_s16, a, b) }
        fn or16(a: H, b: H) -> H { quarters!(vorrq_s16, a, b) }
        fn xor16(a: H, b: H) -> H { quarters!(veorq_s16, a, b) }
        fn greater16(a: H, b: H) -> H { cast(quarters!(vcgtq_s16, a, b)) }
        fn scale16(a: H, b: H) -> H { quarters!(vqrdmulhq_s16, a, b) }

        fn splat32(x: u32) -> H { cast([vdupq_n_u32(x); 4]) }
        fn add32(a: H, b: H) -> H { recast!(vaddq_s32, a, b) }
        fn sub32(a: H, b: H) -> H { recast!(vsubq_s32, a, b) }
        fn greater32(a: H, b: H) -> H { recast!(vcgtq_s32, a, b) }

        fn splat64(x: i64) -> H { cast([vdupq_n_s64(x); 4]) }
        fn add64(a: H, b: H) -> H { recast!(vaddq_s64, a, b) }
        fn sub64(a: H, b: H) -> H { recast!(vsubq_s64, a, b) }

        fn all_negative64(a: H) -> bool {
            let all = vreinterpretq_s64_s16(vandq_s16(vandq_s16(a[0], a[1]), vandq_s16(a[2], a[3])));
            vgetq_lane_s64(all, 0) & vgetq_lane_s64(all, 1) < 0
        }

        fn argmax16(a: H) -> (i16, usize) {
            let largest = vmaxvq_s16(vmaxq_s16(vmaxq_s16(a[0], a[1]), vmaxq_s16(a[2], a[3])));
            // NEON has no mask of lanes, so the others are set to all ones and the least position wins.
            let mut first = vdupq_n_u16(u16::MAX);
            for quarter in 0..4 {
                let lanes: uint16x8_t = cast([0u16, 1, 2, 3, 4, 5, 6, 7]);
                let positions = vaddq_u16(lanes, vdupq_n_u16(8 * quarter as u16));
                let is_largest = vceqq_s16(a[quarter], vdupq_n_s16(largest));
                first = vminq_u16(first, vornq_u16(positions, is_largest));
            }
            (largest, vminvq_u16(first).into())
        }
    }

    #[inline(always)]
    fn narrow(low: F, high: F) -> H {
        [
            narrow_pair(low[0], low[1]),
            narrow_pair(low[2], low[3]),
            narrow_pair(high[0], high[1]),
            narrow_pair(high[2], high[3]),
        ]
    }

    #[inline(always)]
    fn widen(a: H) -> [F; 2] {
        [Self::to_floats(widen_pair(a[0], a[1])), Self::to_floats(widen_pair(a[2], a[3]))]
    }

    #[inline(always)]
    fn pair_products(a: H, b: H) -> I {
        quarters!(multiply_pairs, a, b)
    }
}
