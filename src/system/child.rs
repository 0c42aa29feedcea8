//! Runs a computation that cannot be interrupted in a child process, which can be killed.
//!
//! A thread could only be abandoned, and would go on computing and holding its memory.

use crate::model::Stop;

/// Tells a job that nobody waits for it any more.
pub(crate) type GiveUp = Box<dyn Fn() -> bool + Send + Sync>;

/// The `length` numbers that `job` computes, or `None` if it has none or `stop` fires first.
///
/// The child has no other threads, so `job` must take no lock that one of them could have held: no
/// logging, and no first use of a lazy global. Without `fork`, it runs on the calling thread.
pub(crate) fn compute_apart(
    length: usize,
    stop: &Stop,
    job: impl FnOnce(GiveUp) -> Option<Vec<f64>>,
) -> Option<Vec<f64>> {
    #[cfg(unix)]
    if let Some(mut shared) = unix::Shared::new(length) {
        let parent = std::process::id();
        // SAFETY: the child only computes and allocates, and leaves by `_exit`.
        match unsafe { libc::fork() } {
            0 => unix::serve(&mut shared, parent, job),
            -1 => {}
            child => return unix::wait(child, stop).then(|| shared.read()).flatten(),
        }
    }
    let stop = stop.clone();
    job(Box::new(move || stop.is_set())).filter(|numbers| numbers.len() == length)
}

#[cfg(unix)]
mod unix {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::time::Duration;

    use super::GiveUp;
    use crate::model::Stop;

    const POLL: Duration = Duration::from_millis(2);

    /// Memory that a parent and its child both see: the numbers, and then a mark that they are there.
    pub struct Shared {
        start: *mut f64,
        length: usize,
    }

    impl Shared {
        pub fn new(length: usize) -> Option<Self> {
            let (access, kind) =
                (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_SHARED | libc::MAP_ANON);
            // SAFETY: this asks for fresh memory, which comes zeroed.
            let start =
                unsafe { libc::mmap(std::ptr::null_mut(), 8 * (length + 1), access, kind, -1, 0) };
            (start != libc::MAP_FAILED).then(|| Self { start: start.cast(), length })
        }

        fn numbers(&mut self) -> &mut [f64] {
            // SAFETY: the mapping has this size, and the parent looks only once the child has ended.
            unsafe { std::slice::from_raw_parts_mut(self.start, self.length + 1) }
        }

        pub fn read(&mut self) -> Option<Vec<f64>> {
            let (mark, numbers) = self.numbers().split_last()?;
            (*mark == 1.0).then(|| numbers.to_vec())
        }
    }

    impl Drop for Shared {
        fn drop(&mut self) {
            // SAFETY: this is the mapping that `new` made.
            unsafe { libc::munmap(self.start.cast(), 8 * (self.length + 1)) };
        }
    }

    /// The child's whole life. It ends with its parent: on Linux at once, and elsewhere when `job` asks.
    pub fn serve(
        shared: &mut Shared,
        parent: u32,
        job: impl FnOnce(GiveUp) -> Option<Vec<f64>>,
    ) -> ! {
        #[cfg(target_os = "linux")]
        // SAFETY: this only sets a property of the process.
        unsafe {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
        }
        let is_orphan = move || std::os::unix::process::parent_id() != parent;
        if !is_orphan()
            && let Ok(Some(mut numbers)) =
                catch_unwind(AssertUnwindSafe(|| job(Box::new(is_orphan))))
            && numbers.len() == shared.length
        {
            numbers.push(1.0);
            shared.numbers().copy_from_slice(&numbers);
        }
        // SAFETY: the parent's destructors and buffers must not run twice.
        unsafe { libc::_exit(0) }
    }

    /// Waits until the child has ended, and kills it if `stop` fires. Returns whether it ended by itself.
    pub fn wait(child: libc::pid_t, stop: &Stop) -> bool {
        let mut killed = false;
        // SAFETY: `child` is this process's own, and has not been waited for while this returns 0.
        while unsafe { libc::waitpid(child, std::ptr::null_mut(), libc::WNOHANG) } == 0 {
            if !killed && stop.is_set() {
                // SAFETY: as above.
                unsafe { libc::kill(child, libc::SIGKILL) };
                killed = true;
            }
            std::thread::sleep(POLL);
        }
        !killed
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_child_returns_its_numbers_and_an_endless_one_is_killed() {
        let never = Stop::default();
        assert_eq!(compute_apart(2, &never, |_| Some(vec![1.5, -2.0])), Some(vec![1.5, -2.0]));
        assert_eq!(compute_apart(2, &never, |_| None), None);
        let endless = |_: GiveUp| loop {
            std::thread::sleep(Duration::from_secs(1));
        };
        assert_eq!(compute_apart(2, &never.child(Some(Duration::from_millis(10))), endless), None);
    }
}
