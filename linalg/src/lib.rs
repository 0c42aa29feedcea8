//! The BLAS and LAPACK routines that Clarabel links against, over `faer`, and the eigensolver that
//! they share with mcbb. Everything runs on the calling thread, and so works in a forked child.
//!
//! This is a crate of its own because it must be built before Clarabel. It may change in any release.

mod eigen;
#[cfg(not(feature = "system-blas"))]
mod fortran;

pub use eigen::eigen;

#[cfg(feature = "system-blas")]
#[link(name = "openblas")]
unsafe extern "C" {}
