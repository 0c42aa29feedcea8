//! What a job that runs apart is given and gives back, on a thread or in a child process.

use std::time::Duration;

use crate::model::Error;

/// How often the wait for a job looks at the stop signal.
pub(super) const POLL: Duration = Duration::from_millis(2);

/// Tells a job that nobody waits for it any more.
pub(crate) type GiveUp = Box<dyn Fn() -> bool + Send + Sync>;

/// A job's numbers, or `None` if it has none or was stopped. It is an error if the job died.
pub(super) type Answer = Result<Option<Vec<f64>>, Error>;
