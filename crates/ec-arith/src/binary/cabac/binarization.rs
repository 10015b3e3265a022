//! Numbers as strings of bins (ITU-T H.264, 9.3.2).

use super::Context;
use crate::Error;

/// A way to spell a number in bins.
///
/// ```
/// use ec_arith::binary::cabac::Binarization;
///
/// let level = Binarization::Ueg { k: 0, cutoff: 14, signed: false };
/// let mut bins = String::new();
/// level.encode(16, |_, bit| bins.push(if bit { '1' } else { '0' }))?;
/// assert_eq!(bins, "11111111111111101");
/// # Ok::<(), ec_arith::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Binarization {
    /// As many ones as the value, then a zero.
    Unary {
        /// The largest value allowed, which stops a decoder on damaged input.
        max: u32,
    },
    /// Unary without the zero after the largest value.
    TruncatedUnary {
        /// The largest value, `cMax`.
        max: u32,
    },
    /// As many bits as `max` has, least significant first, as in H.264.
    FixedLength {
        /// The largest value, `cMax`.
        max: u32,
    },
    /// Exp-Golomb, with ones before the zero. All of it is [`Place::Suffix`].
    #[doc(alias = "EGk")]
    ExpGolomb {
        /// The order, at most 31.
        k: u32,
    },
    /// UEGk: a truncated unary prefix, then Exp-Golomb for what is left, then perhaps a sign.
    #[doc(alias = "UEGk")]
    Ueg {
        /// The order of the suffix, at most 31.
        k: u32,
        /// The largest value of the prefix, `uCoff`.
        cutoff: u32,
        /// Whether values other than 0 end in a sign, 1 for negative.
        signed: bool,
    },
}

/// Where a bin stands in its string, which is what its context depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// In a unary or fixed-length part, with its index from 0.
    Prefix(u32),
    /// In an Exp-Golomb part, or a sign. The standards bypass these.
    Suffix,
}

impl Place {
    pub(super) fn context(self, contexts: &mut [Context]) -> Option<&mut Context> {
        let Self::Prefix(index) = self else {
            return None;
        };
        let last = contexts.len().checked_sub(1)?;
        contexts.get_mut(last.min(index as usize))
    }
}

impl Binarization {
    /// Passes the bins of `value` to `put`.
    ///
    /// # Errors
    ///
    /// [`Error::ValueOutOfRange`] if `value` has no bin string; `put` is not called then.
    #[inline(always)]
    pub fn encode(self, value: i32, mut put: impl FnMut(Place, bool)) -> Result<(), Error> {
        if !self.covers(value) {
            return Err(Error::ValueOutOfRange);
        }
        let size = value.unsigned_abs();
        match self {
            Self::Unary { .. } => put_unary(size, size + 1, &mut put),
            Self::TruncatedUnary { max } => put_unary(size, max, &mut put),
            Self::FixedLength { max } => {
                (0..width(max)).for_each(|index| put(Place::Prefix(index), size >> index & 1 != 0));
            }
            Self::ExpGolomb { k } => put_exp_golomb(size, k, &mut put),
            Self::Ueg { k, cutoff, signed } => {
                put_unary(size, cutoff, &mut put);
                if size >= cutoff {
                    put_exp_golomb(size - cutoff, k, &mut put);
                }
                if signed && value != 0 {
                    put(Place::Suffix, value < 0);
                }
            }
        }
        Ok(())
    }

    /// Takes bins from `get` until they spell a value.
    ///
    /// # Errors
    ///
    /// [`Error::ValueOutOfRange`] if they spell one above `max`, or beyond an `i32`.
    #[inline(always)]
    pub fn decode(self, mut get: impl FnMut(Place) -> bool) -> Result<i32, Error> {
        let value = match self {
            Self::Unary { max } => get_unary(max.saturating_add(1), &mut get),
            Self::TruncatedUnary { max } => get_unary(max, &mut get),
            Self::FixedLength { max } => (0..width(max))
                .map(|index| i64::from(get(Place::Prefix(index))) << index)
                .sum(),
            Self::ExpGolomb { k } => get_exp_golomb(k, &mut get)?,
            Self::Ueg { k, cutoff, signed } => {
                let mut size = get_unary(cutoff, &mut get);
                if size == i64::from(cutoff) {
                    size += get_exp_golomb(k, &mut get)?;
                }
                let negative = signed && size != 0 && get(Place::Suffix);
                if negative { -size } else { size }
            }
        };
        match i32::try_from(value) {
            Ok(value) if self.covers(value) => Ok(value),
            _ => Err(Error::ValueOutOfRange),
        }
    }

    #[inline(always)]
    fn covers(self, value: i32) -> bool {
        match self {
            Self::Unary { max } | Self::TruncatedUnary { max } | Self::FixedLength { max } => {
                u32::try_from(value).is_ok_and(|value| value <= max)
            }
            Self::ExpGolomb { k } => k <= MAX_ORDER && value >= 0,
            Self::Ueg { k, signed, .. } => k <= MAX_ORDER && (signed || value >= 0),
        }
    }
}

const MAX_ORDER: u32 = 31;

fn width(max: u32) -> u32 {
    u32::BITS - max.leading_zeros()
}

#[inline(always)]
fn put_unary(value: u32, max: u32, put: &mut impl FnMut(Place, bool)) {
    for index in 0..max.min(value + 1) {
        put(Place::Prefix(index), index < value);
    }
}

#[inline(always)]
fn get_unary(max: u32, get: &mut impl FnMut(Place) -> bool) -> i64 {
    let mut value = 0;
    while value < max && get(Place::Prefix(value)) {
        value += 1;
    }
    value.into()
}

#[inline(always)]
fn put_exp_golomb(value: u32, k: u32, put: &mut impl FnMut(Place, bool)) {
    let biased = u64::from(value) + (1 << k);
    let digits = biased.ilog2();
    for order in k..=digits {
        put(Place::Suffix, order < digits);
    }
    for digit in (0..digits).rev() {
        put(Place::Suffix, biased >> digit & 1 != 0);
    }
}

#[inline(always)]
fn get_exp_golomb(k: u32, get: &mut impl FnMut(Place) -> bool) -> Result<i64, Error> {
    let mut digits = k;
    while digits <= 32 && get(Place::Suffix) {
        digits += 1;
    }
    if digits > 32 {
        return Err(Error::ValueOutOfRange);
    }
    let mut biased = 1;
    for _ in 0..digits {
        biased = biased << 1 | i64::from(get(Place::Suffix));
    }
    Ok(biased - (1 << k))
}
