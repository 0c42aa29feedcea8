//! Who works through the open subproblems: this process's threads, or a cluster.

use crate::model::{Stop, StopReason};
use crate::search::{self, Block, Observer, Open, Settings};

pub(in crate::solve) trait Engine {
    /// Searches until `open` is closed or a limit is met, and returns what is still open.
    fn run(
        &self,
        blocks: &[Block],
        open: Vec<Open>,
        settings: &Settings,
        stop: &Stop,
        observer: &dyn Observer,
    ) -> (Vec<Open>, Option<StopReason>);
}

pub(in crate::solve) struct Threads;

impl Engine for Threads {
    fn run(
        &self,
        blocks: &[Block],
        open: Vec<Open>,
        settings: &Settings,
        stop: &Stop,
        observer: &dyn Observer,
    ) -> (Vec<Open>, Option<StopReason>) {
        search::run(blocks, open, settings, stop, observer)
    }
}
