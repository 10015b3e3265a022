#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

#[doc(alias("bi-level", "context mixing"))]
pub mod bilevel;
#[doc(alias("DCT", "JPEG recompression"))]
pub mod coefficients;
mod grid;
#[doc(alias("least squares", "Bayer"))]
pub mod pixels;

pub use ec_bits::ErrorKind;

/// How much time to spend for a smaller output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// The smallest networks, and JPEG-LS or JBIG for pixels.
    Fast,
    /// The balance of size and speed that suits most archives.
    #[default]
    Default,
    /// The smallest output.
    Max,
}

/// Why a picture could not be encoded or decoded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sizes of a picture are impossible, or its data does not have them.
    #[error("{0}")]
    InvalidArgument(&'static str),
    /// The input is not what an encoder writes for a picture of these sizes.
    #[error("{0}")]
    Damaged(&'static str),
    /// The same, for a length or count in it.
    #[error(transparent)]
    Field(#[from] ec_bits::Error),
    /// The same, for a tile that is held as JPEG-LS or JBIG.
    #[error(transparent)]
    Tile(#[from] ec_lossless::Error),
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::InvalidArgument(_) => ErrorKind::InvalidArgument,
            Self::Field(cause) => cause.kind(),
            Self::Damaged(_) | Self::Tile(_) => ErrorKind::Damaged,
        }
    }
}

fn require(holds: bool, rule: &'static str) -> Result<(), Error> {
    holds.then_some(()).ok_or(Error::InvalidArgument(rule))
}
