use crate::ErrorKind;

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
    /// A source's probabilities need too large a denominator.
    #[error("the probabilities need a common denominator above 2^120")]
    SourceTooFine,
    /// An extension has blocks of no symbols, or too many blocks.
    #[error("an extension has from 1 to 2^20 blocks of at least one symbol, not {symbols}^{n}")]
    InvalidExtension {
        /// The size of the alphabet.
        symbols: usize,
        /// The number of symbols in a block.
        n: u32,
    },
    /// A code needs at least two different digits.
    #[error("a radix of {0} is below 2")]
    InvalidRadix(u32),
    /// A code and a source have different alphabets.
    #[error("{codewords} codewords for {symbols} symbols")]
    CodewordCount {
        /// The size of the source's alphabet.
        symbols: usize,
        /// The number of codewords.
        codewords: usize,
    },
    /// A symbol that can occur has no codeword.
    #[error("symbol {0} can occur but has no codeword")]
    MissingCodeword(usize),
    /// A table has more symbols than can be stored.
    #[error("a table of {symbols} symbols is above the limit of 65536")]
    AlphabetTooLarge {
        /// The size of the alphabet.
        symbols: usize,
    },
    /// A stored table is invalid or cut short.
    #[error("a stored table is damaged")]
    DamagedTable,
    /// The frequencies of a model add up to more than `u32::MAX`.
    #[error("the frequencies add up to more than 32 bits hold")]
    TotalTooLarge,
    /// A model's parameter is outside the range that its constructor states.
    #[error("invalid parameter: {0}")]
    InvalidParameter(&'static str),
    /// A probability is negative or not finite, or a logit is NaN or positive infinity.
    #[error("the value at index {index} is not a valid probability or logit")]
    InvalidWeight {
        /// Its place in the slice.
        index: usize,
    },
    /// The input ends too early.
    #[error("the input ends too early")]
    UnexpectedEnd,
    /// The input is not what an encoder writes.
    #[error("damaged stream: {0}")]
    Damaged(&'static str),
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::DamagedTable | Self::Damaged(_) => ErrorKind::Damaged,
            Self::UnexpectedEnd => ErrorKind::Truncated,
            _ => ErrorKind::InvalidArgument,
        }
    }
}
