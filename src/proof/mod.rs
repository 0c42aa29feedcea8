//! The statements that a proof is made of. They are plain data: the solver writes them and the
//! checker reads them, and neither's arithmetic is here.

mod dual;

pub(crate) use dual::{Dual, SdpDual};
