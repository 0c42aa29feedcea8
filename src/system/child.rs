//! A job in a child process, which can be killed at once. Only the command makes one.

use std::os::unix::process::ExitStatusExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitStatus;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::allocator::OUT_OF_MEMORY;
use super::job::{Answer, GiveUp, POLL};
use crate::model::{Error, Stop};

/// The exit code of a child that panicked, as of any Rust program.
const PANICKED: i32 = 101;
/// The marks that a child leaves after its numbers. One that dies leaves 0.
const HAS_NUMBERS: f64 = 1.0;
const HAS_NONE: f64 = 2.0;

static MAY_FORK: AtomicBool = AtomicBool::new(false);

/// While this lives, jobs run in child processes.
pub(crate) struct ForkPermit(());

impl ForkPermit {
    /// `None` if the process has other threads, as an interpreter that runs the command may.
    pub fn acquire() -> Option<Self> {
        if std::fs::read_dir("/proc/self/task").ok()?.count() != 1 {
            return None;
        }
        MAY_FORK.store(true, Relaxed);
        Some(Self(()))
    }
}

impl Drop for ForkPermit {
    fn drop(&mut self) {
        MAY_FORK.store(false, Relaxed);
    }
}

pub(super) struct Child {
    id: libc::pid_t,
    shared: Shared,
}

impl Child {
    /// Starts `job`, which computes `length` numbers. `None` without a permit, or if the system refuses.
    pub fn start(length: usize, job: impl FnOnce(GiveUp) -> Option<Vec<f64>>) -> Option<Self> {
        if !MAY_FORK.load(Relaxed) {
            return None;
        }
        Self::fork(length, job)
    }

    fn fork(length: usize, job: impl FnOnce(GiveUp) -> Option<Vec<f64>>) -> Option<Self> {
        let (mut shared, parent) = (Shared::new(length)?, std::process::id());
        // SAFETY: the child only computes and allocates, and leaves by `_exit`.
        match unsafe { libc::fork() } {
            0 => serve(&mut shared, parent, job),
            -1 => None,
            id => Some(Self { id, shared }),
        }
    }

    /// Waits until the child has ended, and kills it if `stop` fires.
    pub fn wait(mut self, name: &str, stop: &Stop) -> Answer {
        let mut status = 0;
        // SAFETY: the child is this process's own, and has not been waited for while this returns 0.
        while unsafe { libc::waitpid(self.id, &mut status, libc::WNOHANG) } == 0 {
            if stop.is_set() {
                // SAFETY: as above.
                unsafe { libc::kill(self.id, libc::SIGKILL) };
            }
            std::thread::sleep(POLL);
        }
        if stop.is_set() {
            return Ok(None);
        }
        match self.shared.numbers_and_mark() {
            (numbers, &mut HAS_NUMBERS) => Ok(Some(numbers.to_vec())),
            (_, &mut HAS_NONE) => Ok(None),
            _ => Err(cause_of_death(name, ExitStatus::from_raw(status))),
        }
    }
}

fn cause_of_death(name: &str, status: ExitStatus) -> Error {
    let subject = format!("the child process that ran {name}");
    if status.code() == Some(OUT_OF_MEMORY) {
        return Error::OutOfMemory(format!("not enough memory: {subject} ran out of it"));
    }
    Error::Failed(match (status.signal(), status.code()) {
        (Some(libc::SIGKILL), _) => format!(
            "{subject} was killed by signal 9 (SIGKILL), which the system sends when memory runs out"
        ),
        (Some(_), _) => format!("{subject} was killed by {status}"),
        (_, Some(PANICKED)) => format!("{subject} panicked"),
        _ => format!("{subject} ended without an answer"),
    })
}

/// The child's whole life. It ends with its parent.
fn serve(shared: &mut Shared, parent: u32, job: impl FnOnce(GiveUp) -> Option<Vec<f64>>) -> ! {
    // SAFETY: this only sets a property of the process.
    unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) };
    let is_orphan = move || std::os::unix::process::parent_id() != parent;
    let work = || {
        let answer = if is_orphan() { None } else { job(Box::new(is_orphan)) };
        let (numbers, mark) = shared.numbers_and_mark();
        *mark = match answer {
            Some(answer) => {
                numbers.copy_from_slice(&answer);
                HAS_NUMBERS
            }
            None => HAS_NONE,
        };
    };
    let code = if catch_unwind(AssertUnwindSafe(work)).is_ok() { 0 } else { PANICKED };
    // SAFETY: the parent's destructors and buffers must not run twice.
    unsafe { libc::_exit(code) }
}

/// Memory that a parent and its child both see: `length` numbers, and then a mark.
struct Shared {
    start: *mut f64,
    length: usize,
}

impl Shared {
    fn new(length: usize) -> Option<Self> {
        let (access, kind) =
            (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_SHARED | libc::MAP_ANON);
        // SAFETY: this asks for fresh memory, which comes zeroed.
        let start =
            unsafe { libc::mmap(std::ptr::null_mut(), 8 * (length + 1), access, kind, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Self { start: start.cast(), length })
    }

    fn numbers_and_mark(&mut self) -> (&mut [f64], &mut f64) {
        // SAFETY: the mapping has this size, and the parent looks only once the child has ended.
        let all = unsafe { std::slice::from_raw_parts_mut(self.start, self.length + 1) };
        let (numbers, mark) = all.split_at_mut(self.length);
        (numbers, &mut mark[0])
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made.
        unsafe { libc::munmap(self.start.cast(), 8 * (self.length + 1)) };
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn run(stop: &Stop, job: impl FnOnce(GiveUp) -> Option<Vec<f64>>) -> Answer {
        Child::fork(2, job).unwrap().wait("it", stop)
    }

    #[test]
    fn a_child_returns_its_numbers_and_an_endless_one_is_killed() {
        let never = Stop::default();
        assert_eq!(run(&never, |_| Some(vec![1.5, -2.0])).unwrap(), Some(vec![1.5, -2.0]));
        assert_eq!(run(&never, |_| None).unwrap(), None);
        let endless = |_: GiveUp| loop {
            std::thread::sleep(Duration::from_secs(1));
        };
        assert_eq!(run(&never.child(Some(Duration::from_millis(10))), endless).unwrap(), None);
    }

    #[test]
    fn a_child_that_dies_is_an_error_that_names_the_cause() {
        let never = Stop::default();
        let signalled = |_| {
            // SAFETY: this ends only the child.
            unsafe { libc::raise(libc::SIGALRM) };
            None
        };
        assert!(run(&never, signalled).unwrap_err().to_string().contains("SIGALRM"));
        let unwinding = |_| std::panic::resume_unwind(Box::new(()));
        assert!(run(&never, unwinding).unwrap_err().to_string().ends_with("ran it panicked"));
        // SAFETY: as above.
        let exhausted = |_| unsafe { libc::_exit(OUT_OF_MEMORY) };
        assert!(matches!(run(&never, exhausted), Err(Error::OutOfMemory(_))));
    }
}
