//! Plain arrays, which the compiler vectorises for its target, such as SSE2 on old x86.

use std::array::from_fn;

use super::Simd;

pub(in super::super) struct Portable;

type F = [f32; 16];
type I = [i32; 16];
type H = [i16; 32];

macro_rules! lanewise {
    ($(fn $name:ident($($arg:ident),*) -> $type:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name($($arg: $type),*) -> $type {
            let mut result = <$type>::default();
            for lane in 0..result.len() {
                $(let $arg = $arg[lane];)*
                result[lane] = $body;
            }
            result
        }
    )*};
}

/// Rounds without a library call: adding 1.5 · 2²³ leaves the integer in the low bits.
#[inline(always)]
fn to_short(x: f32) -> i16 {
    (x.clamp(-32768.0, 32767.0) + 12_582_912.0).to_bits() as i16
}

#[inline(always)]
fn wide(a: H, b: H, operation: impl Fn(i32, i32) -> i32) -> H {
    let (a, b): (I, I) = (bytemuck::cast(a), bytemuck::cast(b));
    bytemuck::cast::<I, H>(from_fn(|k| operation(a[k], b[k])))
}

#[inline(always)]
fn widest(a: H, b: H, operation: impl Fn(i64, i64) -> i64) -> H {
    let (a, b): ([i64; 8], [i64; 8]) = (bytemuck::cast(a), bytemuck::cast(b));
    bytemuck::cast::<[i64; 8], H>(from_fn(|k| operation(a[k], b[k])))
}

impl Simd for Portable {
    type F = F;
    type I = I;
    type H = H;
    const ROOMY: bool = false;

    lanewise! {
        fn add(a, b) -> F { a + b }
        fn sub(a, b) -> F { a - b }
        fn mul(a, b) -> F { a * b }
        fn div(a, b) -> F { a / b }
        fn max(a, b) -> F { if a > b { a } else { b } }
        fn sqrt(a) -> F { a.sqrt() }
        fn fma(a, b, c) -> F { if cfg!(target_arch = "aarch64") { a.mul_add(b, c) } else { a * b + c } }
        fn add16(a, b) -> H { a.wrapping_add(b) }
        fn sub16(a, b) -> H { a.wrapping_sub(b) }
        fn add16_saturating(a, b) -> H { a.saturating_add(b) }
        fn max16(a, b) -> H { a.max(b) }
        fn abs16(a) -> H { a.wrapping_abs() }
        fn and16(a, b) -> H { a & b }
        fn or16(a, b) -> H { a | b }
        fn xor16(a, b) -> H { a ^ b }
        fn greater16(a, b) -> H { -i16::from(a > b) }
        fn scale16(a, b) -> H { ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16 }
    }

    #[inline(always)]
    fn splat(x: f32) -> F {
        [x; 16]
    }

    #[inline(always)]
    fn sum(a: F) -> f32 {
        let four: [f32; 4] = from_fn(|k| (a[k] + a[k + 4]) + (a[k + 8] + a[k + 12]));
        (four[0] + four[2]) + (four[1] + four[3])
    }

    #[inline(always)]
    fn sums(vectors: &[F; 16]) -> F {
        from_fn(|k| Self::sum(vectors[k]))
    }

    #[inline(always)]
    fn to_floats(a: I) -> F {
        from_fn(|k| a[k] as f32)
    }

    #[inline(always)]
    fn narrow(low: F, high: F) -> H {
        let both: [f32; 32] = bytemuck::cast([low, high]);
        from_fn(|k| to_short(both[k]))
    }

    #[inline(always)]
    fn widen(a: H) -> [F; 2] {
        [from_fn(|k| a[k].into()), from_fn(|k| a[k + 16].into())]
    }

    #[inline(always)]
    fn splat64(x: i64) -> H {
        bytemuck::cast([x; 8])
    }

    #[inline(always)]
    fn add64(a: H, b: H) -> H {
        widest(a, b, i64::wrapping_add)
    }

    #[inline(always)]
    fn sub64(a: H, b: H) -> H {
        widest(a, b, i64::wrapping_sub)
    }

    #[inline(always)]
    fn all_negative64(a: H) -> bool {
        bytemuck::cast::<H, [i64; 8]>(a).iter().fold(-1, |all, lane| all & lane) < 0
    }

    #[inline(always)]
    fn splat32(x: u32) -> H {
        bytemuck::cast([x; 16])
    }

    #[inline(always)]
    fn add32(a: H, b: H) -> H {
        wide(a, b, i32::wrapping_add)
    }

    #[inline(always)]
    fn sub32(a: H, b: H) -> H {
        wide(a, b, i32::wrapping_sub)
    }

    #[inline(always)]
    fn greater32(a: H, b: H) -> H {
        wide(a, b, |a, b| -i32::from(a > b))
    }

    #[inline(always)]
    fn splat16(x: i16) -> H {
        [x; 32]
    }

    #[inline(always)]
    fn pair_products(a: H, b: H) -> I {
        let products: [i32; 32] = from_fn(|k| i32::from(a[k]) * i32::from(b[k]));
        from_fn(|k| products[2 * k].wrapping_add(products[2 * k + 1]))
    }

    #[inline(always)]
    fn argmax16(a: H) -> (i16, usize) {
        let largest = a.into_iter().fold(i16::MIN, i16::max);
        (largest, a.iter().position(|&lane| lane == largest).unwrap_or(0))
    }
}
