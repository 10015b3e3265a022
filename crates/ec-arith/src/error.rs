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
}
