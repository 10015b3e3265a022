//! Codewords of any length and radix.

use alloc::string::String;
use core::fmt;
use core::str::FromStr;

use smallvec::SmallVec;

use crate::Error;

/// A string of digits, written `0` to `9` and then `a` to `z`.
///
/// ```
/// let codeword: ec_huffman::Codeword = "012".parse()?;
/// assert_eq!(codeword.digits(), [0, 1, 2]);
/// assert_eq!(codeword.to_string(), "012");
/// # Ok::<(), ec_huffman::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Codeword(pub(crate) SmallVec<[u8; 16]>);

impl Codeword {
    /// The largest radix: every digit has a character.
    pub const MAX_RADIX: u32 = 36;

    /// The values of the digits, first to last.
    pub fn digits(&self) -> &[u8] {
        &self.0
    }

    /// The number of digits.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no digits.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Appends the low `count` bits of `bits`, highest first.
    pub(crate) fn push_bits(&mut self, bits: u64, count: u32) {
        self.0
            .extend((0..count).rev().map(|place| (bits >> place & 1) as u8));
    }

    pub(crate) fn followed_by(&self, digit: u8) -> Self {
        let mut longer = self.clone();
        longer.0.push(digit);
        longer
    }
}

pub(crate) fn check_radix(radix: u32) -> Result<(), Error> {
    match radix {
        2..=Codeword::MAX_RADIX => Ok(()),
        _ => Err(Error::InvalidRadix(radix)),
    }
}

impl AsRef<[u8]> for Codeword {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl FromStr for Codeword {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let digit = |c: char| {
            c.to_digit(Self::MAX_RADIX)
                .ok_or(Error::InvalidCharacter(c))
        };
        text.chars()
            .map(|c| Ok(digit(c)? as u8))
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

impl fmt::Display for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let characters = self
            .0
            .iter()
            .filter_map(|&d| char::from_digit(d.into(), Self::MAX_RADIX));
        f.pad(&characters.collect::<String>())
    }
}

impl fmt::Debug for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}
