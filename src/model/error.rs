//! Everything that can go wrong, as one type.

use std::path::Path;

use super::StopReason;

/// Why a call failed. The message is written for the person who supplied the input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be opened, read or written.
    #[error("{path}: {source}")]
    #[non_exhaustive]
    Io {
        /// The file.
        path: String,
        /// The operating system's reason.
        source: std::io::Error,
    },
    /// A file's content is malformed or ambiguous.
    #[error("{file}{}: {cause}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
    #[non_exhaustive]
    Parse {
        /// The file.
        file: String,
        /// The line, counted from 1, where the fault belongs to one.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// An argument, or a combination of options, cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// A certificate or solution does not hold for the problem.
    #[error("{0}")]
    Rejected(String),
    /// The work would take more memory than is available.
    #[error("{0}")]
    OutOfMemory(String),
    /// A process or thread that did part of the work has died.
    #[error("{0}")]
    Failed(String),
    /// The time limit passed, or the call was cancelled, before the input was read.
    #[error("{file}: {} before it was read", if *reason == StopReason::Time { "the time limit passed" } else { "interrupted" })]
    #[non_exhaustive]
    Stopped {
        /// The file.
        file: String,
        /// Which of the two it was.
        reason: StopReason,
    },
}

impl Error {
    pub(crate) fn io(path: &Path, source: std::io::Error) -> Self {
        Self::Io { path: path.display().to_string(), source }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }

    pub(crate) fn in_file(file: impl ToString, cause: impl Into<String>) -> Self {
        Self::Parse { file: file.to_string(), line: None, cause: cause.into() }
    }
}
