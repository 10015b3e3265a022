//! What can go wrong, and where.

use alloc::boxed::Box;
use core::fmt;

use crate::{Element, ErrorKind, Limit};

/// Why a stream could not be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Another error, with the NAL unit in which it arose.
    #[error("NAL unit {index} at byte {offset}: {cause}")]
    #[non_exhaustive]
    InNalUnit {
        /// The unit's place in the stream, from 0.
        index: u64,
        /// Where its header byte is.
        offset: u64,
        /// What went wrong.
        cause: Box<Error>,
    },
    /// Another error, with the macroblock in which it arose.
    #[error("macroblock {address}: {cause}")]
    #[non_exhaustive]
    InMacroblock {
        /// The macroblock's place in its picture, in raster order from 0.
        address: u32,
        /// What went wrong.
        cause: Box<Error>,
    },
    /// Valid input of a kind that this crate does not handle.
    #[error("{0} is not supported")]
    Unsupported(Feature),
    /// The input does not begin with a start code.
    #[error("not an H.264 Annex B stream: it does not begin with a start code")]
    NotAnnexB,
    /// The stream holds no picture.
    #[error("the stream has no slices")]
    NoSlices,
    /// The named syntax element has no such codeword or may not have that value.
    #[error("invalid {0}")]
    Invalid(&'static str),
    /// More bits are needed than there are.
    #[error("the data ends too early")]
    UnexpectedEnd,
    /// A slice has data beyond its last macroblock, or macroblocks beyond its picture.
    #[error("the slice goes on past its end")]
    TrailingData,
    /// A slice refers to a parameter set that has not been seen.
    #[error("{kind} parameter set {id} is missing")]
    #[non_exhaustive]
    MissingParameterSet {
        /// `"sequence"` or `"picture"`.
        kind: &'static str,
        /// Its number.
        id: u32,
    },
    /// A slice does not start where the one before it ended.
    #[error(
        "macroblock {expected} should come next, not {found}: a slice is lost or damaged, or the \
         stream uses arbitrary slice order, which is not supported"
    )]
    #[non_exhaustive]
    SliceOrder {
        /// The first macroblock that no slice has covered.
        expected: u32,
        /// The slice's first macroblock.
        found: u32,
    },
    /// A macroblock that the chosen coder cannot express as it stands.
    #[error("CABAC cannot express {0}")]
    NotInCabac(&'static str),
    /// A level needs an escape that CAVLC has only from the High profile up. Start again with
    /// [`Options::high_profile`](crate::Options::high_profile).
    #[error("a level is too large for CAVLC below the High profile")]
    NeedsHighProfile,
    /// One of the [`Limits`](crate::Limits) is exceeded.
    #[error("more than the limit of {limit} {what}")]
    #[non_exhaustive]
    LimitExceeded {
        /// Which limit it is.
        which: Limit,
        /// What was counted.
        what: &'static str,
        /// The limit.
        limit: u64,
    },
}

impl Error {
    /// From level 3, Main reads such a slice differently, so it can be neither recoded nor copied.
    pub(crate) const BASELINE_B_SLICE: Self = Self::Invalid("slice_type: Baseline has no B slices");

    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::InNalUnit { cause, .. } | Self::InMacroblock { cause, .. } => cause.kind(),
            Self::NotAnnexB | Self::Unsupported(Feature::Wrapper(_) | Feature::Hevc) => {
                ErrorKind::WrongFormat
            }
            Self::Unsupported(_) | Self::NotInCabac(_) | Self::NeedsHighProfile => {
                ErrorKind::Unsupported
            }
            Self::UnexpectedEnd => ErrorKind::Truncated,
            Self::NoSlices
            | Self::Invalid(_)
            | Self::TrailingData
            | Self::MissingParameterSet { .. }
            | Self::SliceOrder { .. } => ErrorKind::Damaged,
            Self::LimitExceeded { which, .. } => ErrorKind::LimitExceeded(*which),
        }
    }

    /// The error itself, without the NAL unit and macroblock around it.
    pub fn root_cause(&self) -> &Self {
        match self {
            Self::InNalUnit { cause, .. } | Self::InMacroblock { cause, .. } => cause.root_cause(),
            _ => self,
        }
    }

    #[cold]
    pub(crate) fn in_macroblock(self, address: u32) -> Self {
        let cause = Box::new(self);
        Self::InMacroblock { address, cause }
    }
}

impl From<Element> for Error {
    fn from(element: Element) -> Self {
        Self::Invalid(element.name())
    }
}

impl From<Feature> for Error {
    fn from(feature: Feature) -> Self {
        Self::Unsupported(feature)
    }
}

/// Something that is recognised and refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// Field pictures or MBAFF.
    Interlaced,
    /// Flexible macroblock ordering.
    SliceGroups,
    /// Slices split over NAL units of types 2 to 4.
    DataPartitioning,
    /// A chroma format other than 4:2:0, by name.
    ChromaFormat(&'static str),
    /// Samples of this many bits.
    BitDepth(u32),
    /// SP and SI slices.
    SwitchingSlices,
    /// Second codings of a picture, for error resilience.
    RedundantPictures,
    /// Slices of other layers or views. They share picture parameter sets with the base layer, so
    /// passing them through would break them.
    Layers,
    /// A container around the stream, by name.
    Wrapper(&'static str),
    /// The next standard, whose streams look alike.
    Hevc,
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interlaced => f.write_str("interlaced coding"),
            Self::SliceGroups => f.write_str("the use of slice groups (FMO)"),
            Self::DataPartitioning => f.write_str("data partitioning"),
            Self::ChromaFormat(name) => write!(f, "the {name} chroma format"),
            Self::BitDepth(bits) => write!(f, "a bit depth of {bits}"),
            Self::SwitchingSlices => f.write_str("the use of SP and SI slices"),
            Self::RedundantPictures => f.write_str("the use of redundant pictures"),
            Self::Layers => f.write_str("scalable, multiview or auxiliary coding (SVC, MVC)"),
            Self::Wrapper(name) => write!(f, "the {name} wrapper"),
            Self::Hevc => f.write_str("HEVC (H.265)"),
        }
    }
}
