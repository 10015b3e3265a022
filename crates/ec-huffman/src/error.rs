use crate::ErrorKind;

/// Why a code could not be built, or a message not be coded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The alphabet has more symbols than a code can have.
    #[error("an alphabet of {symbols} symbols is above the limit of 65536")]
    AlphabetTooLarge {
        /// The size of the alphabet.
        symbols: usize,
    },
    /// The length limit leaves too few codewords.
    #[error("{symbols} symbols do not fit in codewords of at most {max_length} bits")]
    LimitTooShort {
        /// How many symbols need a codeword.
        symbols: usize,
        /// The limit asked for.
        max_length: u32,
    },
    /// A codeword is longer than a code can have.
    #[error("a codeword of {length} bits is above the limit of 32")]
    CodewordTooLong {
        /// The length asked for.
        length: u32,
    },
    /// The Kraft sum of the lengths is above 1.
    #[error("no prefix code has that many short codewords")]
    Oversubscribed,
    /// A code has fewer than 2 or more than 36 different digits.
    #[error("a radix of {0} is not from 2 to 36")]
    InvalidRadix(u32),
    /// A codeword's text holds something other than a digit or a letter.
    #[error("{0:?} is not a digit")]
    InvalidCharacter(char),
    /// A codeword holds a digit that its radix does not have.
    #[error("radix {radix} has no digit {digit}")]
    InvalidDigit {
        /// The digit's value.
        digit: u8,
        /// The radix of the code.
        radix: u32,
    },
    /// One codeword begins another, or equals it.
    #[error("the codeword of symbol {prefix} begins that of symbol {longer}")]
    NotPrefixFree {
        /// The symbol with the shorter codeword.
        prefix: usize,
        /// The symbol with the longer one.
        longer: usize,
    },
    /// A symbol is given two codewords.
    #[error("symbol {symbol} is listed twice")]
    RepeatedSymbol {
        /// The symbol.
        symbol: usize,
    },
    /// A message holds a symbol that the code cannot send.
    #[error("symbol {symbol} has no codeword")]
    NoCodeword {
        /// The symbol.
        symbol: usize,
    },
    /// The input holds bits that are no codeword.
    #[error("the input holds an invalid codeword")]
    InvalidCodeword,
    /// The input goes on after the last symbol.
    #[error("the input goes on after the last symbol")]
    TrailingData,
    /// The input ends inside a codeword.
    #[error("the input ends too early")]
    UnexpectedEnd,
    /// The bit stream failed in another way.
    #[error(transparent)]
    Bits(ec_bits::Error),
    /// A source could not be built.
    #[error(transparent)]
    Model(#[from] ec_models::Error),
    /// The input is not what an encoder writes.
    #[error("damaged Huffman stream: {0}")]
    Damaged(&'static str),
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::UnexpectedEnd => ErrorKind::Truncated,
            Self::InvalidCodeword | Self::TrailingData | Self::Damaged(_) => ErrorKind::Damaged,
            Self::Bits(cause) => cause.kind(),
            Self::Model(cause) => cause.kind(),
            _ => ErrorKind::InvalidArgument,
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
