//! Work on a few threads that end with the call.

use std::panic::resume_unwind;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::{ScopedJoinHandle, scope, yield_now};

fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

/// A second thread, which turns each input that it is given into an output.
pub struct Helper<I, O> {
    inputs: Sender<I>,
    outputs: Receiver<O>,
}

impl<I, O> Helper<I, O> {
    pub fn give(&self, input: I) {
        self.inputs.send(input).expect("the helper has not panicked");
    }

    pub fn take(&self) -> O {
        receive(&self.outputs).expect("the helper has not panicked")
    }
}

/// Waits without sleeping, as waking a core takes about as long as the jobs here.
fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    loop {
        match channel.try_recv() {
            Ok(message) => return Some(message),
            Err(TryRecvError::Disconnected) => return None,
            Err(TryRecvError::Empty) => yield_now(),
        }
    }
}

/// Runs `work` with a helper that does `job`, and that ends with it.
pub fn with_helper<I: Send, O: Send>(job: impl Fn(I) -> O + Send, work: impl FnOnce(Helper<I, O>)) {
    let ((inputs, given), (done, outputs)) = (channel(), channel());
    scope(|scope| {
        scope.spawn(move || {
            while let Some(input) = receive(&given) {
                let _ = done.send(job(input));
            }
        });
        work(Helper { inputs, outputs });
    });
}

/// Runs `job` on each input at once, the first on this thread.
pub fn on_each<I: Send, T: Send>(
    inputs: impl IntoIterator<Item = I>,
    job: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let (mut inputs, job) = (inputs.into_iter(), &job);
    let first = inputs.next();
    scope(|scope| {
        let others: Vec<_> = inputs.map(|input| scope.spawn(move || job(input))).collect();
        first.map(job).into_iter().chain(others.into_iter().map(join)).collect()
    })
}
