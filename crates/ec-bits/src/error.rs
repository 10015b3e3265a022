//! The crate's error, and what the errors of all the crates have in common.
//!
//! Each crate keeps an `Error` and `Limits` of its own, since each is used alone and has its own
//! causes to name and costs to bound. [`ErrorKind`] and [`Limit`] are what a caller acts on.

/// Why bits could not be read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// More bits were consumed than the input holds.
    #[error("the input ends too early")]
    UnexpectedEnd,
    /// More bytes were written than a fixed-size output holds.
    #[error("the output buffer is full")]
    OutputFull,
    /// A varint exceeds 64 bits or is not in its shortest form.
    #[error("a variable-length integer is too large or padded")]
    InvalidVarint,
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::UnexpectedEnd => ErrorKind::Truncated,
            Self::OutputFull => ErrorKind::InvalidArgument,
            Self::InvalidVarint => ErrorKind::Damaged,
        }
    }
}

/// The kind of an error from any of the crates. Act on this, never on a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is of another format.
    WrongFormat,
    /// The input ends too early.
    Truncated,
    /// The input breaks a rule of its format.
    Damaged,
    /// The input is valid, but needs a feature or a version that this one lacks.
    Unsupported,
    /// The caller asked for something impossible.
    InvalidArgument,
    /// The input may be valid, and would be taken under a higher limit.
    LimitExceeded(Limit),
    /// A source or a sink failed.
    Io,
}

/// Which field of a crate's `Limits` was hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// `max_output_bytes`.
    OutputBytes,
    /// `max_frame_bytes`.
    FrameBytes,
    /// `max_memory_bytes`.
    MemoryBytes,
    /// `max_pixels`.
    Pixels,
    /// `max_samples`.
    Samples,
    /// `max_scans`.
    Scans,
    /// One of the `max_unbacked_` fields: a picture is huge for so little data.
    Unbacked,
    /// `max_nal_bytes`.
    NalBytes,
    /// `max_macroblocks`.
    Macroblocks,
    /// `max_symbols` or `max_exact_symbols`.
    Symbols,
    /// `max_run`.
    Run,
}
