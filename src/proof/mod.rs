//! The statements that a proof is made of. They are plain data: the solver writes them and the
//! checker reads them, and neither's arithmetic is here.

mod dual;
mod reduction;

pub(crate) use dual::{CycleDual, Dual, SdpDual};
pub(crate) use reduction::Reduction;
