//! The statements that a proof is made of. They are plain data: the solver writes them and the
//! checker reads them, and neither's arithmetic is here.

pub(crate) mod certificate;
mod choices;
mod codec;
mod dual;
mod flow;
pub(crate) mod packed;
pub(crate) mod penalties;
mod reduction;
mod rows;
mod whole;

pub(crate) use choices::{Choices, fingerprint};
pub(crate) use codec::{Decoder, Encoder, Fault, read_record};
pub(crate) use dual::{CycleDual, Dual, Form, FormProduct, LinearDual, SdpDual};
pub(crate) use flow::Flow;
pub(crate) use reduction::Reduction;
pub(crate) use rows::{Forcing, Tightening};
pub(crate) use whole::{BlockProof, EliminationOrder};
