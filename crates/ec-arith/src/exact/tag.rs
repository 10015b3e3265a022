//! Fractions written as digits.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::Pow;

use crate::Error;

/// The digits after the point of a number in `[0, 1)`, written `0` to `9` and then `a` to `z`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    digits: Vec<u8>,
    radix: u32,
}

impl Tag {
    /// Makes a tag from the values of its digits.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidRadix`] unless `radix` is from 2 to 36, and [`Error::InvalidTag`] if a
    /// digit is too large for it.
    pub fn new(digits: Vec<u8>, radix: u32) -> Result<Self, Error> {
        Self::check_radix(radix)?;
        let valid = digits.iter().all(|&digit| u32::from(digit) < radix);
        valid
            .then_some(Self { digits, radix })
            .ok_or(Error::InvalidTag)
    }

    /// [`new`](Self::new) for digits written as text.
    ///
    /// # Errors
    ///
    /// As `new`.
    pub fn parse(text: &str, radix: u32) -> Result<Self, Error> {
        let digits = text.chars().map(|c| Some(c.to_digit(36)? as u8));
        Self::new(
            digits.collect::<Option<_>>().ok_or(Error::InvalidTag)?,
            radix,
        )
    }

    pub(super) fn check_radix(radix: u32) -> Result<(), Error> {
        match radix {
            2..=36 => Ok(()),
            _ => Err(Error::InvalidRadix(radix)),
        }
    }

    /// The `len` digits of `numerator / radix^len`.
    pub(super) fn from_numerator(numerator: &BigUint, len: u32, radix: u32) -> Self {
        let mut digits = numerator.to_radix_le(radix);
        digits.resize(len as usize, 0);
        digits.reverse();
        Self { digits, radix }
    }

    /// The values of the digits, first to last.
    pub fn digits(&self) -> &[u8] {
        &self.digits
    }

    /// The number that the digits spell.
    pub fn value(&self) -> BigRational {
        let numerator = BigUint::from_radix_be(&self.digits, self.radix).unwrap_or_default();
        let denominator = Pow::pow(BigUint::from(self.radix), self.digits.len());
        BigRational::new(numerator.into(), denominator.into())
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let characters = self
            .digits
            .iter()
            .filter_map(|&d| char::from_digit(d.into(), self.radix));
        f.pad(&characters.collect::<String>())
    }
}
