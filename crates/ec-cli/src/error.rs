//! Failures, their messages and their exit codes.

use std::{fmt::Display, io, path::Path, process::ExitCode};

use crate::report;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a command stopped.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// The arguments make no sense together.
    #[error("{0}")]
    Usage(String),
    /// An input failed.
    #[error("{0}")]
    Failed(String),
    /// Inputs of a batch failed, and each has had its message.
    #[error("some inputs failed")]
    Reported,
    /// The reader of standard output has gone, as `head` does. Worth no message.
    #[error("standard output is closed")]
    ClosedPipe,
}

impl Error {
    pub(crate) fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    pub(crate) fn failed(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    /// A failure that names its file.
    pub(crate) fn about(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("{}: {cause}", report::name(path)))
    }

    /// Tells the user on standard error.
    pub(crate) fn print(&self) {
        if let Self::Usage(message) | Self::Failed(message) = self {
            report::note(format_args!("ec-cli: {message}"));
        }
    }

    pub(crate) fn exit_code(&self) -> ExitCode {
        match self {
            Self::Usage(_) => ExitCode::from(2),
            _ => ExitCode::FAILURE,
        }
    }
}

/// What `notation` finds wrong was typed.
impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::Usage(message)
    }
}

/// Lets `?` follow a write to standard output. Errors of files go through [`About`].
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Failed(format!("cannot write: {error}")),
        }
    }
}

/// Puts a file's name in front of any error.
pub(crate) trait About<T> {
    fn about(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> About<T> for std::result::Result<T, E> {
    fn about(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::about(path, cause))
    }
}
