//! A user's program, together with the processes that it starts.

use std::io;
use std::process::{Child, Command, ExitStatus};

/// Dropping it kills whatever is left of them. On Windows that reaches only the program itself.
pub(crate) struct ProcessGroup(Child);

impl ProcessGroup {
    pub fn start(mut command: Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.spawn().map(Self)
    }

    /// How the program ended, if it has.
    pub fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        self.0.try_wait()
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        // SAFETY: it only sends a signal, to the group that `start` made.
        #[cfg(unix)]
        unsafe {
            libc::killpg(self.0.id() as libc::pid_t, libc::SIGKILL);
        }
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
