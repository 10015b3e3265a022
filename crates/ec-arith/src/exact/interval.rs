//! A message's interval, and the ways to name it with digits.

use core::ops::Range;

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::Tag;
use crate::Error;

/// A half-open part of `[0, 1)` whose width is the probability of a message.
///
/// The methods that give a [`Tag`] take a radix from 2 to 36.
#[derive(Clone, Debug)]
pub struct Interval {
    // Never reduced: a gcd at every symbol would cost more than all the rest.
    low: BigUint,
    width: BigUint,
    denominator: BigUint,
}

impl Interval {
    pub(super) fn unit() -> Self {
        Self {
            low: 0u8.into(),
            width: 1u8.into(),
            denominator: 1u8.into(),
        }
    }

    /// Shrinks to the share `part` of `0..total`.
    pub(super) fn narrow(&mut self, part: Range<u128>, total: u128) {
        self.low = &self.low * total + &self.width * part.start;
        self.width *= part.end - part.start;
        self.denominator *= total;
    }

    fn fraction(&self, numerator: BigUint) -> BigRational {
        BigRational::new(numerator.into(), self.denominator.clone().into())
    }

    /// The lower end, which is inside.
    pub fn low(&self) -> BigRational {
        self.fraction(self.low.clone())
    }

    /// The upper end, which is outside.
    pub fn high(&self) -> BigRational {
        self.fraction(&self.low + &self.width)
    }

    /// The probability of the message.
    pub fn width(&self) -> BigRational {
        self.fraction(self.width.clone())
    }

    /// The middle.
    pub fn midpoint(&self) -> BigRational {
        self.fraction(&self.low * 2u8 + &self.width) / BigRational::from_integer(2.into())
    }

    /// The information in the message: `-log2` of the width, in bits.
    pub fn information(&self) -> f64 {
        let log2 = |number: &BigUint| {
            let dropped = number.bits().saturating_sub(64);
            dropped as f64 + libm::log2((number >> dropped).to_f64().unwrap_or(1.0))
        };
        log2(&self.denominator) - log2(&self.width)
    }

    /// The midpoint cut to `ceil(-log p) + 1` digits. All of its continuations are inside, so
    /// the tags of different messages of one length form a prefix code.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidRadix`].
    #[doc(alias = "Shannon-Fano-Elias")]
    pub fn truncated_midpoint(&self, radix: u32) -> Result<Tag, Error> {
        let len = 1 + self.fewest_digits(radix, |scale| &self.width * scale >= self.denominator)?;
        let doubled = (&self.low * 2u8 + &self.width) * BigUint::from(radix).pow(len);
        Ok(Tag::from_numerator(
            &(doubled / (&self.denominator * 2u8)),
            len,
            radix,
        ))
    }

    /// The shortest fraction inside, of at least one digit. The decoder must know where these
    /// digits end, because only zeros may follow them.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidRadix`].
    pub fn shortest_point(&self, radix: u32) -> Result<Tag, Error> {
        let fits = |scale: &BigUint| self.first_point(scale) * &self.denominator < self.end(scale);
        Ok(self.first_tag(self.fewest_digits(radix, fits)?.max(1), radix))
    }

    /// The shortest digits all of whose continuations are inside, so that anything may follow.
    /// That takes less than 2 digits more than the information.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidRadix`].
    pub fn shortest_prefix_free(&self, radix: u32) -> Result<Tag, Error> {
        let fits = |scale: &BigUint| {
            (self.first_point(scale) + 1u8) * &self.denominator <= self.end(scale)
        };
        Ok(self.first_tag(self.fewest_digits(radix, fits)?, radix))
    }

    /// The digits that all points inside share. No later symbol can change them, so an encoder
    /// can send them at once.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidRadix`].
    pub fn settled_digits(&self, radix: u32) -> Result<Tag, Error> {
        let floor = |scale: &BigUint| &self.low * scale / &self.denominator;
        let differ = |scale: &BigUint| (floor(scale) + 1u8) * &self.denominator < self.end(scale);
        let len = self.fewest_digits(radix, differ)? - 1;
        Ok(Tag::from_numerator(
            &floor(&BigUint::from(radix).pow(len)),
            len,
            radix,
        ))
    }

    /// The least `n` for which `n / scale` is not below the interval.
    fn first_point(&self, scale: &BigUint) -> BigUint {
        (&self.low * scale + &self.denominator - 1u8) / &self.denominator
    }

    fn first_tag(&self, len: u32, radix: u32) -> Tag {
        Tag::from_numerator(
            &self.first_point(&BigUint::from(radix).pow(len)),
            len,
            radix,
        )
    }

    /// The upper end times `scale` and the denominator.
    fn end(&self, scale: &BigUint) -> BigUint {
        (&self.low + &self.width) * scale
    }

    /// The least `len` for which `radix^len` is `enough`, by bisection. Any test here holds once
    /// a last digit is worth less than half of the width.
    fn fewest_digits(&self, radix: u32, enough: impl Fn(&BigUint) -> bool) -> Result<u32, Error> {
        Tag::check_radix(radix)?;
        let bound = self.denominator.bits() - self.width.bits() + 2;
        let (mut low, mut high) = (0, u32::try_from(bound).unwrap_or(u32::MAX));
        while low < high {
            let middle = low.midpoint(high);
            if enough(&BigUint::from(radix).pow(middle)) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        Ok(low)
    }
}
