//! 512-bit vectors on four instruction sets, and the choice between them at run time.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;
#[cfg(target_arch = "x86_64")]
pub(super) mod avx512;
#[cfg(target_arch = "aarch64")]
pub(super) mod neon;
pub(super) mod portable;

use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};

/// The environment variable that forces an instruction set.
const VARIABLE: &str = "MCBB_SIMD";

/// Sixteen floats in memory.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Floats(pub [f32; 16]);

/// Thirty-two 16-bit integers in memory.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Shorts(pub [i16; 32]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "aarch64")]
    Neon,
    Portable,
}

/// An instruction set that this processor has. Holding one is the proof that its code may run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa(pub(super) Level);

impl Isa {
    /// Every instruction set of this processor, fastest first.
    pub fn available() -> Vec<Self> {
        let mut levels = Vec::new();
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw") {
                levels.push(Level::Avx512);
            }
            levels.push(Level::Avx2);
        }
        #[cfg(target_arch = "aarch64")]
        if std::arch::is_aarch64_feature_detected!("neon") {
            levels.push(Level::Neon);
        }
        levels.push(Level::Portable);
        levels.into_iter().map(Self).collect()
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "aarch64")]
            Level::Neon => "neon",
            Level::Portable => "portable",
        }
    }

    /// Whether products of 16-bit pairs are faster than floating-point ones.
    pub fn favours_pairs(self) -> bool {
        cfg!(target_arch = "x86_64") && self.0 != Level::Portable
    }

    /// The set that the environment asks for, or else the fastest.
    pub fn requested() -> Result<Self, String> {
        let available = Self::available();
        let name = std::env::var(VARIABLE).unwrap_or_default();
        let wanted = |isa: &&Self| name.is_empty() || isa.name().eq_ignore_ascii_case(&name);
        available.iter().find(wanted).copied().ok_or_else(|| {
            let names: Vec<_> = available.iter().map(|isa| isa.name()).collect();
            format!("{VARIABLE} is `{name}`, but this processor runs only {}", names.join(", "))
        })
    }

    /// The set in use. Entry points report a bad request before any kernel runs.
    pub fn current() -> Self {
        static CURRENT: OnceLock<Isa> = OnceLock::new();
        *CURRENT.get_or_init(|| Self::requested().unwrap_or(Self(Level::Portable)))
    }
}

/// Lane-wise operations on 16 floats (`F`), 16 integers (`I`) and 32 shorts (`H`).
///
/// Only [`kernel!`] names an implementation, and only after matching on an [`Isa`].
pub(super) trait Simd {
    type F: Pod;
    type I: Pod;
    type H: Pod;
    /// Whether the register file holds 32 of these vectors, and not 8.
    const ROOMY: bool;

    fn splat(x: f32) -> Self::F;
    fn add(a: Self::F, b: Self::F) -> Self::F;
    fn sub(a: Self::F, b: Self::F) -> Self::F;
    fn mul(a: Self::F, b: Self::F) -> Self::F;
    fn div(a: Self::F, b: Self::F) -> Self::F;
    fn max(a: Self::F, b: Self::F) -> Self::F;
    fn sqrt(a: Self::F) -> Self::F;
    /// a · b + c.
    fn fma(a: Self::F, b: Self::F, c: Self::F) -> Self::F;
    fn sum(a: Self::F) -> f32;
    /// Lane k is the sum of the lanes of `vectors[k]`.
    fn sums(vectors: &[Self::F; 16]) -> Self::F;

    fn to_floats(a: Self::I) -> Self::F;
    /// Rounds and saturates two vectors into one, in order.
    fn narrow(low: Self::F, high: Self::F) -> Self::H;
    /// The two halves as floats, in order.
    fn widen(a: Self::H) -> [Self::F; 2];

    fn splat16(x: i16) -> Self::H;
    fn add16(a: Self::H, b: Self::H) -> Self::H;
    fn sub16(a: Self::H, b: Self::H) -> Self::H;
    fn add16_saturating(a: Self::H, b: Self::H) -> Self::H;
    fn max16(a: Self::H, b: Self::H) -> Self::H;
    fn abs16(a: Self::H) -> Self::H;
    fn and16(a: Self::H, b: Self::H) -> Self::H;
    /// a · b / 2¹⁵, rounded. They must not both be −2¹⁵.
    fn scale16(a: Self::H, b: Self::H) -> Self::H;
    /// Sums of the products of neighbouring pairs.
    fn pair_products(a: Self::H, b: Self::H) -> Self::I;
    /// The largest lane and its position.
    fn argmax16(a: Self::H) -> (i16, usize);

    fn or16(a: Self::H, b: Self::H) -> Self::H;
    fn xor16(a: Self::H, b: Self::H) -> Self::H;
    /// −1 where a > b, and 0 elsewhere.
    fn greater16(a: Self::H, b: Self::H) -> Self::H;

    // The same bits, read as sixteen 32-bit lanes.
    fn splat32(x: u32) -> Self::H;
    fn add32(a: Self::H, b: Self::H) -> Self::H;
    fn sub32(a: Self::H, b: Self::H) -> Self::H;
    fn greater32(a: Self::H, b: Self::H) -> Self::H;

    // And as eight 64-bit lanes.
    fn splat64(x: i64) -> Self::H;
    fn add64(a: Self::H, b: Self::H) -> Self::H;
    fn sub64(a: Self::H, b: Self::H) -> Self::H;
    fn all_negative64(a: Self::H) -> bool;

    /// Rounds two vectors, which must be in range, into alternate lanes of one.
    #[inline(always)]
    fn interleave(even: Self::F, odd: Self::F) -> Self::H {
        let both: [i16; 32] = bytemuck::cast(Self::narrow(even, odd));
        bytemuck::cast::<[i16; 32], _>(std::array::from_fn(|k| both[k / 2 + 16 * (k % 2)]))
    }

    #[inline(always)]
    fn transpose(tile: &[Self::F; 16]) -> [Self::F; 16] {
        let rows: &[[f32; 16]; 16] = bytemuck::cast_ref(tile);
        bytemuck::cast::<[[f32; 16]; 16], _>(std::array::from_fn(|i| {
            std::array::from_fn(|j| rows[j][i])
        }))
    }

    #[inline(always)]
    fn zero() -> Self::F {
        Zeroable::zeroed()
    }

    #[inline(always)]
    fn load(from: &Floats) -> Self::F {
        *bytemuck::cast_ref(from)
    }

    #[inline(always)]
    fn store(to: &mut Floats, a: Self::F) {
        *bytemuck::cast_mut(to) = a;
    }

    #[inline(always)]
    fn load16(from: &Shorts) -> Self::H {
        *bytemuck::cast_ref(from)
    }

    #[inline(always)]
    fn store16(to: &mut Shorts, a: Self::H) {
        *bytemuck::cast_mut(to) = a;
    }
}

/// Defines `fn name(isa, arguments)` from a body that is generic over `S: Simd`.
macro_rules! kernel {
    ($(#[$meta:meta])* $vis:vis fn $name:ident<$S:ident>($($arg:ident: $type:ty),* $(,)?)
        $(-> $result:ty)? $body:block) => {
        $(#[$meta])*
        $vis fn $name(isa: super::simd::Isa, $($arg: $type),*) $(-> $result)? {
            use super::simd::{self, Level};
            #[inline(always)]
            fn generic<$S: simd::Simd>($($arg: $type),*) $(-> $result)? $body
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512bw,avx2,fma")]
            fn avx512($($arg: $type),*) $(-> $result)? {
                generic::<simd::avx512::Avx512>($($arg),*)
            }
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma")]
            fn avx2($($arg: $type),*) $(-> $result)? {
                generic::<simd::avx2::Avx2>($($arg),*)
            }
            #[cfg(target_arch = "aarch64")]
            #[target_feature(enable = "neon")]
            fn neon($($arg: $type),*) $(-> $result)? {
                generic::<simd::neon::Neon>($($arg),*)
            }
            match isa.0 {
                // SAFETY: an `Isa` is made only for features that the processor reported.
                #[cfg(target_arch = "x86_64")]
                Level::Avx512 => unsafe { avx512($($arg),*) },
                // SAFETY: as above.
                #[cfg(target_arch = "x86_64")]
                Level::Avx2 => unsafe { avx2($($arg),*) },
                // SAFETY: as above.
                #[cfg(target_arch = "aarch64")]
                Level::Neon => unsafe { neon($($arg),*) },
                Level::Portable => generic::<simd::portable::Portable>($($arg),*),
            }
        }
    };
}

pub(super) use kernel;

/// Writes trait methods whose bodies are calls to intrinsics.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(fn $name:ident($($arg:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name($($arg: $type),*) -> $result {
            // SAFETY: `kernel!` runs this implementation only where its instructions exist.
            unsafe { $body }
        }
    )*};
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use intrinsics;
