//! Takes the place of the `blas-src` crate, through `[patch.crates-io]`.
//!
//! Cargo builds Clarabel as a shared library too, from Clarabel's own dependencies alone. Windows
//! and macOS allow no undefined symbol in one, so one of those dependencies must bring the routines.

extern crate mcbb_linalg;
