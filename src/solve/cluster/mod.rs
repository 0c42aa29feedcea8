//! One search, cut into jobs that other processes can work on. The transport is the caller's.
//!
//! A job and its report are both snapshots, as in a checkpoint. A job's subproblems stay open with
//! the coordinator until its report arrives, so a job that is lost or done twice does no harm.

mod campaign;
mod coordinator;
mod message;
mod slice;

pub use campaign::Campaign;
pub use coordinator::Job;
pub use slice::work;
