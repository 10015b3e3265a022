use core::fmt;
use core::ops::Range;

/// A way in which a file departs from T.81 without stopping the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Oddity {
    /// Bytes other than fill stand between two segments.
    Junk,
    /// The picture has no EOI marker.
    MissingEoi,
    /// Bytes that no block needs follow a restart interval or a scan.
    ExtraBytes,
    /// A restart marker is missing, repeated or out of sequence.
    BadRestart,
    /// A table or scan header is malformed.
    BadSegment,
    /// A scan uses a Huffman table that is undefined or invalid.
    MissingTable,
    /// A scan codes bits that were coded before, or skips some.
    BadProgression,
    /// A block is coded in a way that the standard does not give, but that has one meaning.
    UnusualCode,
    /// The bits of a block mean nothing, or run past its last coefficient.
    BadCode,
    /// The coded data ends, or meets a marker, before its last block.
    Truncated,
}

impl fmt::Display for Oddity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Junk => "junk between segments",
            Self::MissingEoi => "no end-of-image marker",
            Self::ExtraBytes => "extra bytes after the last block",
            Self::BadRestart => "restart marker missing or out of sequence",
            Self::BadSegment => "malformed segment",
            Self::MissingTable => "scan with an undefined Huffman table",
            Self::BadProgression => "scan out of order",
            Self::UnusualCode => "block with a non-standard code",
            Self::BadCode => "invalid code in a scan",
            Self::Truncated => "scan data cut short",
        })
    }
}

/// An [`Oddity`] and its place in the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub(crate) oddity: Oddity,
    pub(crate) range: Range<usize>,
}

impl Warning {
    /// What is odd.
    pub fn oddity(&self) -> Oddity {
        self.oddity
    }

    /// The bytes concerned. It is empty where something is missing.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// Whether coefficients may be lost or wrong, so that another reader might see other ones.
    pub fn is_damage(&self) -> bool {
        use Oddity::{ExtraBytes, Junk, MissingEoi, UnusualCode};
        !matches!(self.oddity, Junk | MissingEoi | ExtraBytes | UnusualCode)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at byte {}", self.oddity, self.range.start)
    }
}
