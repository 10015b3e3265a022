use std::{collections::BTreeSet, fmt, io};

use crate::{ErrorKind, Limit};

/// Why compressing or decompressing failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source could not be read.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// The sink could not be written.
    #[error("cannot write: {0}")]
    Write(io::Error),
    /// The input does not start with the `.ec` magic.
    #[error("not an .ec file")]
    NotEc,
    /// The file has a format version that this library does not know.
    #[error("format version {0} is from a newer version of ec")]
    NewerFormat(u8),
    /// A frame has a codec id that this library does not know.
    #[error("codec id {0} is from a newer version of ec, or the file is damaged")]
    NewerCodec(u8),
    /// The input ends before its last frame does.
    #[error("the file is cut short")]
    Truncated,
    /// A frame breaks the rules of the format.
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// A frame decodes to other bytes than were stored, or is out of place.
    #[error("the file is damaged: checksum mismatch")]
    ChecksumMismatch,
    /// Bytes that are not another `.ec` stream follow the last frame.
    #[error("other data follows the end of the .ec stream")]
    TrailingData,
    /// Decoding would pass one of the [`Limits`](crate::Limits).
    #[error("over the limit of {limit} {what}")]
    #[non_exhaustive]
    LimitExceeded {
        /// Which limit it is.
        which: Limit,
        /// What the limit counts, such as `"output bytes"`.
        what: &'static str,
        /// The limit in force.
        limit: u64,
    },
    /// A name is not that of a [`Codec`](crate::Codec) or [`Level`](crate::Level).
    #[error("unknown name `{0}`")]
    UnknownName(String),
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Read(_) | Self::Write(_) => ErrorKind::Io,
            Self::NotEc => ErrorKind::WrongFormat,
            Self::NewerFormat(_) | Self::NewerCodec(_) => ErrorKind::Unsupported,
            Self::Truncated => ErrorKind::Truncated,
            Self::Damaged(_) | Self::ChecksumMismatch | Self::TrailingData => ErrorKind::Damaged,
            Self::LimitExceeded { which, .. } => ErrorKind::LimitExceeded(*which),
            Self::UnknownName(_) => ErrorKind::InvalidArgument,
        }
    }

    /// Wraps a message or a lower crate's error.
    pub(crate) fn damaged(cause: impl fmt::Display) -> Self {
        Self::Damaged(cause.to_string())
    }

    /// Stored headers and side data that do not parse are damage, unless a limit stopped them.
    pub(crate) fn from_jpeg(error: ec_jpeg_entropy::Error) -> Self {
        Excess::of_jpeg(&error).map_or_else(|| Self::damaged(error), Self::from)
    }
}

/// A limit that was hit: which, what it counts, and its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Excess(pub(crate) Limit, pub(crate) &'static str, pub(crate) u64);

impl Excess {
    pub(crate) fn frame(limit: usize) -> Self {
        Self(Limit::FrameBytes, "bytes in a frame", limit as u64)
    }

    pub(crate) fn memory(limit: u64) -> Self {
        Self(Limit::MemoryBytes, "bytes of memory", limit)
    }

    pub(crate) fn of(error: &Error) -> Option<Self> {
        match *error {
            Error::LimitExceeded { which, what, limit } => Some(Self(which, what, limit)),
            _ => None,
        }
    }

    pub(crate) fn of_jpeg(error: &ec_jpeg_entropy::Error) -> Option<Self> {
        match *error {
            ec_jpeg_entropy::Error::LimitExceeded {
                which, what, limit, ..
            } => Some(Self(which, what, limit)),
            _ => None,
        }
    }
}

impl From<Excess> for Error {
    fn from(Excess(which, what, limit): Excess) -> Self {
        Self::LimitExceeded { which, what, limit }
    }
}

/// The limits that were passed (exceeded), and so kept pictures from their model.
pub(crate) type Passed = BTreeSet<Excess>;

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(cause) | Error::Write(cause) => cause,
            Error::Truncated => Self::new(io::ErrorKind::UnexpectedEof, error),
            _ => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}
