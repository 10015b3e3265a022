//! The crate's error type.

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
}
