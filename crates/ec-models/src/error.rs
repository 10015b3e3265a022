/// Why a model could not be built or read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Every count is zero.
    #[error("no symbol has a count above zero")]
    NoSymbols,
    /// The total is too small to give each symbol a frequency of 1.
    #[error("{symbols} symbols do not fit in a total of 2^{precision}")]
    PrecisionTooLow {
        /// How many symbols occur.
        symbols: usize,
        /// The precision asked for, in bits.
        precision: u32,
    },
    /// The total is too large.
    #[error("a precision of {precision} bits is more than is supported")]
    PrecisionTooHigh {
        /// The precision asked for, in bits.
        precision: u32,
    },
}
