//! Where a message ends. An arithmetic code alone does not say: it decodes for ever.

use alloc::vec::Vec;

use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::{Code, EliasGamma};

use crate::Error;

/// How the decoder of an [`exact`](crate::exact) or [`integer`](crate::integer) code learns
/// where the message ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// Both sides know this length already.
    KnownLength(usize),
    /// The length plus one comes first, as an Elias gamma code.
    GammaLength,
    /// This symbol is coded after the message, and may not occur in it.
    EndSymbol(usize),
}

/// Bounds on a message whose length comes from the input. A few bytes can stand for any number
/// of likely symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most symbols that [`integer::decode`](crate::integer::decode) gives; 2^24 by default.
    pub max_symbols: usize,
    /// The same for [`exact::decode`](crate::exact::decode), whose time grows with the square of
    /// the length; 2^14 by default.
    pub max_exact_symbols: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_symbols: 1 << 24,
            max_exact_symbols: 1 << 14,
        }
    }
}

impl Framing {
    /// Writes what precedes the code, and returns the symbols to code.
    pub(crate) fn open<'a>(
        self,
        writer: &mut MsbWriter,
        message: &'a [usize],
    ) -> Result<impl Iterator<Item = usize> + use<'a>, Error> {
        let mut end = None;
        match self {
            Self::KnownLength(len) if len == message.len() => {}
            Self::KnownLength(expected) => {
                return Err(Error::WrongLength {
                    expected,
                    actual: message.len(),
                });
            }
            Self::GammaLength => {
                let written = EliasGamma.write(writer, message.len() as u64 + 1);
                written.map_err(|_| Error::ValueOutOfRange)?;
            }
            Self::EndSymbol(symbol) if message.contains(&symbol) => {
                return Err(Error::EarlyEndSymbol(symbol));
            }
            Self::EndSymbol(symbol) => end = Some(symbol),
        }
        Ok(message.iter().copied().chain(end))
    }

    /// Reads what precedes the code.
    pub(crate) fn read(self, reader: &mut MsbReader, limit: usize) -> Result<Extent, Error> {
        match self {
            Self::KnownLength(len) => Ok(Extent {
                len,
                end_symbol: None,
            }),
            Self::EndSymbol(symbol) => Ok(Extent {
                len: limit,
                end_symbol: Some(symbol),
            }),
            Self::GammaLength => {
                let coded = EliasGamma.read(reader).map_err(|error| match error {
                    ec_golomb::Error::UnexpectedEnd => Error::UnexpectedEnd,
                    _ => Error::Damaged("the length is not a gamma code"),
                })?;
                let len = usize::try_from(coded - 1).ok().filter(|&len| len <= limit);
                Ok(Extent {
                    len: len.ok_or(Error::TooManySymbols { limit })?,
                    end_symbol: None,
                })
            }
        }
    }
}

/// A message's length, or with an end symbol the most that it may have.
pub(crate) struct Extent {
    len: usize,
    end_symbol: Option<usize>,
}

impl Extent {
    /// The most symbols that may be coded, an end symbol included.
    pub(crate) fn most_symbols(&self) -> u64 {
        (self.len as u64).saturating_add(1)
    }

    /// Calls `next` until the message has ended.
    pub(crate) fn collect(
        self,
        mut next: impl FnMut() -> Result<usize, Error>,
    ) -> Result<Vec<usize>, Error> {
        let mut message = Vec::new();
        while self.end_symbol.is_some() || message.len() < self.len {
            let symbol = next()?;
            if Some(symbol) == self.end_symbol {
                break;
            }
            if message.len() == self.len {
                return Err(Error::TooManySymbols { limit: self.len });
            }
            message.push(symbol);
        }
        Ok(message)
    }
}
