#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod adaptive;
mod code;
mod codeword;
mod elias;
mod fit;
mod golomb;
mod kernel;
mod limited;
#[cfg(test)]
mod plain;
mod run_length;
mod split;
mod unary;
mod value;

pub use adaptive::AdaptiveRice;
pub use code::{Code, from_signed, to_signed, unzigzag, zigzag};
pub use codeword::{Codeword, Field, Polarity};
pub use ec_bits::{ErrorKind, Limit};
pub use elias::{EliasDelta, EliasGamma, ExpGolomb};
pub use golomb::{Golomb, Rice, TruncatedBinary};
pub use limited::LimitedRice;
pub use run_length::{RunLength, runs};
pub use split::SplitRice;
pub use unary::{TruncatedUnary, Unary};
pub use value::Value;

/// Bounds on what is written and read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The longest unary run, in bits; 65,536 by default. A longer one means a
    /// wrong parameter when writing, and damage when reading.
    pub max_run: u64,
}

impl Limits {
    const DEFAULT: Self = Self { max_run: 1 << 16 };
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// Why a code could not be made, or a value not be written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A code's parameter is outside the range that its constructor states.
    #[error("invalid parameter: {0}")]
    InvalidParameter(&'static str),
    /// The code has no codeword for this value.
    #[error("the code has no codeword for {0}")]
    NoCodeword(u64),
    /// A unary run is longer than [`Limits::max_run`], or than the code has.
    #[error("a unary run is longer than the limit of {limit} bits")]
    RunTooLong {
        /// The longest run allowed.
        limit: u64,
    },
    /// A decoded value does not fit the integer type asked for.
    #[error("a decoded value is too large for its type")]
    Overflow,
    /// A stream holds more values than the output has room for.
    #[error("the input holds more values than expected")]
    TooManyValues,
    /// The input ends inside a codeword.
    #[error("the input ends too early")]
    UnexpectedEnd,
    /// The bit stream failed in another way.
    #[error(transparent)]
    Bits(ec_bits::Error),
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::InvalidParameter(_) | Self::NoCodeword(_) => ErrorKind::InvalidArgument,
            Self::RunTooLong { .. } => ErrorKind::LimitExceeded(Limit::Run),
            Self::Overflow | Self::TooManyValues => ErrorKind::Damaged,
            Self::UnexpectedEnd => ErrorKind::Truncated,
            Self::Bits(cause) => cause.kind(),
        }
    }
}

impl From<ec_bits::Error> for Error {
    #[inline]
    fn from(error: ec_bits::Error) -> Self {
        match error {
            ec_bits::Error::UnexpectedEnd => Self::UnexpectedEnd,
            other => Self::Bits(other),
        }
    }
}
