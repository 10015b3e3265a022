//! The crate's error type.

use crate::{ErrorKind, Limit};

/// Why something could not be encoded or decoded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The decoder needed more input than there is.
    #[error("the input ends too early")]
    UnexpectedEnd,
    /// A number that its binarisation cannot spell.
    #[error("the value is outside the range of its binarisation")]
    ValueOutOfRange,
    /// The input is not what an encoder writes.
    #[error("damaged stream: {0}")]
    Damaged(&'static str),
    /// The model gives this symbol no interval.
    #[error("symbol {0} has no probability in the model")]
    ImpossibleSymbol(usize),
    /// A symbol does not fit the integer type asked for.
    #[error("symbol {0} is too large for the output's type")]
    SymbolTooLarge(usize),
    /// The coder needs a model with another total.
    #[error("the model's total of {0} is not a power of two up to 65536")]
    UnsupportedTotal(u32),
    /// The integer coder does not work with numbers of this many bits.
    #[error("a precision of {0} bits is not from 6 to 64")]
    InvalidPrecision(u32),
    /// A symbol is so unlikely that rounding could leave it no interval.
    #[error(
        "the interval of symbol {symbol} could become empty; it needs a precision of {needed} bits"
    )]
    PrecisionTooLow {
        /// The symbol.
        symbol: usize,
        /// The least precision at which it is safe.
        needed: u32,
    },
    /// A tag has fewer than 2 or more than 36 different digits.
    #[error("a radix of {0} is not from 2 to 36")]
    InvalidRadix(u32),
    /// A tag is no number from 0 up to 1.
    #[error("a tag must be at least 0 and below 1, in digits of its radix")]
    InvalidTag,
    /// A message does not have the length that both sides agreed on.
    #[error("the message has {actual} symbols, not {expected}")]
    WrongLength {
        /// The agreed length.
        expected: usize,
        /// The length of the message.
        actual: usize,
    },
    /// A message holds the symbol that would end it.
    #[error("the end symbol {0} occurs in the message")]
    EarlyEndSymbol(usize),
    /// A message is longer than [`Limits`](crate::Limits) allow.
    #[error("the message is longer than the limit of {limit} symbols")]
    TooManySymbols {
        /// The limit.
        limit: usize,
    },
    /// A slice of parameters is longer or shorter than that of the symbols.
    #[error("there are {symbols} symbols but {len} {name}, so index {} has no partner", .len.min(.symbols))]
    UnequalLengths {
        /// What the slice holds.
        name: &'static str,
        /// Its length.
        len: usize,
        /// The number of symbols.
        symbols: usize,
    },
    /// A mean is NaN or infinite.
    #[error("the mean at index {index} is not a finite number")]
    InvalidMean {
        /// Its place in the slice.
        index: usize,
    },
    /// A scale is zero, negative or NaN.
    #[error("the scale at index {index} is not a number above zero")]
    InvalidScale {
        /// Its place in the slice.
        index: usize,
    },
    /// A symbol asks for a table that was never added.
    #[error("index {index} asks for table {table}, which does not exist")]
    NoSuchTable {
        /// The symbol's place in the slice.
        index: usize,
        /// What it asks for.
        table: u32,
    },
    /// A table is beyond what its coder takes.
    #[error("invalid table: {0}")]
    InvalidTable(&'static str),
    /// A model could not be built or read.
    #[error(transparent)]
    Model(#[from] ec_models::Error),
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::UnexpectedEnd => ErrorKind::Truncated,
            Self::Damaged(_) => ErrorKind::Damaged,
            Self::TooManySymbols { .. } => ErrorKind::LimitExceeded(Limit::Symbols),
            Self::Model(cause) => cause.kind(),
            _ => ErrorKind::InvalidArgument,
        }
    }
}
