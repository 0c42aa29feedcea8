//! Numeric inner loops, each written once and compiled for AVX-512, AVX2, NEON and any processor.
//!
//! The functions are safe to call with any arguments; the `unsafe` they need stays in here.
#![allow(unsafe_code)]
// Kernels index several register arrays in step, and must inline without closures.
#![allow(clippy::needless_range_loop)]

pub mod cliques;
pub mod grid;
pub mod linalg;
pub mod matrix;
pub mod metropolis;
pub mod mixing;
pub mod multispin;
pub mod polynomial;
pub mod rlt;
pub mod rounded;
pub mod secants;
mod simd;
pub mod swaps;
#[cfg(test)]
mod tests;

pub use matrix::Matrix;
pub use simd::{Isa, Shorts};
