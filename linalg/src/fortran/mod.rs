//! The eleven routines that Clarabel names, each in single and double precision.
//!
//! mcbb's programs reach only eight, in double precision, but a Windows linker wants all 22. Each
//! routine copies its operands into `f64` matrices, so `faer` is compiled for one type only.
//!
//! They follow the Fortran convention, and cover the modes that Clarabel asks for: all eigenvalues
//! and compact singular vectors. Another mode is answered with a negative `info`. A program that
//! links a real BLAS should turn on the `system-blas` feature, which leaves these out.
//!
//! # Safety
//!
//! Every routine requires what its reference documentation does: valid pointers, to arrays of the
//! stated shapes, with outputs that overlap no other argument.
#![allow(unsafe_op_in_unsafe_fn, clippy::too_many_arguments)]

mod arrays;
mod blas;
mod lapack;
#[cfg(test)]
mod tests;

/// Defines a routine over `T: Real`, and exports it under its `f32` and its `f64` symbol.
macro_rules! routine {
    ($(#[$meta:meta])* [$single:ident, $double:ident]
        fn $name:ident($($arg:ident: $type:ty),* $(,)?) $body:block) => {
        $(#[$meta])*
        pub(super) unsafe fn $name<T: Real>($($arg: $type),*) $body

        const _: () = {
            type T = f32;
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $single($($arg: $type),*) {
                $name::<T>($($arg),*)
            }
        };
        const _: () = {
            type T = f64;
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $double($($arg: $type),*) {
                $name::<T>($($arg),*)
            }
        };
    };
}

use routine;
