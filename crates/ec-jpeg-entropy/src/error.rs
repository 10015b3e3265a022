use crate::{Class, ErrorKind, Limit, Marker, Warning};

/// Why a JPEG could not be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input does not start with an SOI marker.
    #[error("not a JPEG file")]
    NotJpeg,
    /// A segment that every picture needs is absent, or the file ends before it.
    #[error("no {0} before the end of the picture")]
    Missing(&'static str),
    /// A marker segment breaks the rules of T.81.
    #[error("bad {marker} segment: {cause}")]
    #[non_exhaustive]
    BadSegment {
        /// The segment's marker.
        marker: Marker,
        /// The rule that it breaks.
        cause: &'static str,
    },
    /// The file is of a kind that this function does not handle.
    #[error("{0} is not supported")]
    Unsupported(&'static str),
    /// A scan names a Huffman table that is undefined or invalid.
    #[error("{class} Huffman table {slot} is missing or invalid")]
    #[non_exhaustive]
    MissingTable {
        /// The table's class.
        class: Class,
        /// The table's number, 0 to 3.
        slot: u8,
    },
    /// The Huffman table has no codeword for a symbol that must be written.
    #[error("the Huffman table has no codeword for symbol {0:#04x}")]
    MissingSymbol(u8),
    /// Coded data is not what the tables allow, or ends too soon.
    #[error("damaged scan: {0}")]
    BadData(&'static str),
    /// The picture may have lost coefficients, and writing it anew would hide that.
    #[error("the picture is damaged: {0}")]
    Damaged(Warning),
    /// The coded data of a lossless scan is not what the tables allow, or has the wrong length.
    #[error("damaged in row {row}, near byte {offset}: {cause}")]
    #[non_exhaustive]
    BadRow {
        /// Where in the file the fault was noticed.
        offset: usize,
        /// The row of the scan's first component, counted from 0.
        row: usize,
        /// What is wrong.
        cause: &'static str,
    },
    /// A lossless file ends before its EOI marker.
    #[error("cut short at byte {offset}, before the end of the picture")]
    #[non_exhaustive]
    CutShort {
        /// The length of the input.
        offset: usize,
    },
    /// What was to be written would not be a legal JPEG.
    #[error("cannot be written as JPEG: {0}")]
    Illegal(&'static str),
    /// The file is past one of the [`Limits`](crate::Limits).
    #[error("over the limit of {limit} {what}")]
    #[non_exhaustive]
    LimitExceeded {
        /// Which limit it is.
        which: Limit,
        /// What the limit counts, such as `"pixels"`.
        what: &'static str,
        /// The limit in force.
        limit: u64,
    },
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::NotJpeg => ErrorKind::WrongFormat,
            Self::CutShort { .. } => ErrorKind::Truncated,
            Self::Missing(_)
            | Self::BadSegment { .. }
            | Self::MissingTable { .. }
            | Self::BadData(_)
            | Self::Damaged(_)
            | Self::BadRow { .. } => ErrorKind::Damaged,
            Self::Unsupported(_) => ErrorKind::Unsupported,
            Self::MissingSymbol(_) | Self::Illegal(_) => ErrorKind::InvalidArgument,
            Self::LimitExceeded { which, .. } => ErrorKind::LimitExceeded(*which),
        }
    }

    pub(crate) fn segment(marker: Marker, cause: &'static str) -> Self {
        Self::BadSegment { marker, cause }
    }
}
