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
}
