//! Codes whose length grows with the logarithm of the value: gamma and delta (Elias, 1975), and
//! Exp-Golomb (Teuhola, 1978; ITU-T H.264, 9.1).

use ec_bits::{BitReader, Msb, Source};

use crate::kernel::{Kernel, TOO_LONG, with_bmi2};
use crate::{Code, Codeword, Error, Field, Polarity};

/// The top `len` bits of `word`, for a `len` from 1 to 64.
#[inline(always)]
fn first_bits(word: u64, len: u64) -> u64 {
    word.wrapping_shr(len.wrapping_neg() as u32)
}

/// `value + 2^k` in binary, after one zero for each of its bits beyond `k + 1`.
///
/// Order 0, the default, is H.264's `ue(v)`, and with
/// [`write_signed`](Code::write_signed) its `se(v)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(
    alias = "Exp-Golomb",
    alias = "exponential Golomb",
    alias = "ue(v)",
    alias = "se(v)"
)]
pub struct ExpGolomb {
    pub(crate) k: u32,
}

impl ExpGolomb {
    /// The code of order 0.
    pub const ORDER_0: Self = Self { k: 0 };

    /// The code of order `k`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if `k` is above 63.
    #[inline]
    pub const fn new(k: u32) -> Result<Self, Error> {
        if k > 63 {
            return Err(Error::InvalidParameter("k must be at most 63"));
        }
        Ok(Self { k })
    }

    /// The order.
    pub const fn k(&self) -> u32 {
        self.k
    }
}

impl Code for ExpGolomb {
    #[inline(always)]
    fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        // The sum can need 65 bits. Its leading 1 is the end bit of the run.
        let sum = u128::from(value) + (1 << self.k);
        let run = Codeword::unary(Polarity::Zeros, u64::from(sum.ilog2() - self.k), 64)?;
        Ok(run.then(Field::new(sum as u64, sum.ilog2())))
    }
}

impl Kernel for ExpGolomb {
    #[inline(always)]
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        let len = Polarity::Zeros.read_run(reader, u64::from(64 - self.k))? as u32 + self.k;
        let sum = 1 << len | u128::from(reader.read_bits(len));
        u64::try_from(sum - (1 << self.k)).map_err(|_| Error::Overflow)
    }

    #[inline(always)]
    fn pack(&self, value: u64) -> (u64, u64) {
        let sum = value.saturating_add(1 << self.k);
        (
            sum,
            // With `n = 64 - leading zeros` digits in the sum, the length is `2n - 1 - k`.
            u64::from(127 - self.k) - 2 * u64::from(sum.leading_zeros()),
        )
    }

    #[inline(always)]
    fn unpack(&self, word: u64) -> (u64, u64) {
        let len = 2 * u64::from(word.leading_zeros()) + u64::from(self.k + 1);
        (first_bits(word, len).wrapping_sub(1 << self.k), len)
    }

    #[inline(always)]
    fn specialised<R>(self, body: impl FnOnce(Self) -> R) -> R {
        match self.k {
            0 => with_bmi2(
                #[inline(always)]
                move || body(Self::ORDER_0),
            ),
            _ => with_bmi2(
                #[inline(always)]
                move || body(self),
            ),
        }
    }
}

/// A value of at least 1 in binary, after one zero for each bit but its first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "gamma code")]
pub struct EliasGamma;

impl Code for EliasGamma {
    #[inline(always)]
    fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        ExpGolomb::ORDER_0.codeword(value.checked_sub(1).ok_or(Error::NoCodeword(0))?)
    }
}

impl Kernel for EliasGamma {
    #[inline(always)]
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        let len = Polarity::Zeros.read_run(reader, 63)? as u32;
        Ok(1 << len | reader.read_bits(len))
    }

    #[inline(always)]
    fn pack(&self, value: u64) -> (u64, u64) {
        (
            value,
            value
                .checked_ilog2()
                .map_or(TOO_LONG, |log| 2 * u64::from(log) + 1),
        )
    }

    #[inline(always)]
    fn unpack(&self, word: u64) -> (u64, u64) {
        let len = 2 * u64::from(word.leading_zeros()) + 1;
        (first_bits(word, len), len)
    }
}

/// The bit count of a value of at least 1 in [`EliasGamma`], then the value
/// without its leading 1. From 32 on, it is shorter than gamma.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(alias = "delta code")]
pub struct EliasDelta;

impl Code for EliasDelta {
    #[inline(always)]
    fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        let log = value.checked_ilog2().ok_or(Error::NoCodeword(0))?;
        Ok(EliasGamma
            .codeword(u64::from(log) + 1)?
            .then(Field::new(value, log)))
    }
}

impl Kernel for EliasDelta {
    #[inline(always)]
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        match EliasGamma.read(reader)? - 1 {
            log @ 0..64 => Ok(1 << log | reader.read_bits(log as u32)),
            _ => Err(Error::Overflow),
        }
    }

    #[inline(always)]
    fn pack(&self, value: u64) -> (u64, u64) {
        let Some(log) = value.checked_ilog2() else {
            return (0, TOO_LONG);
        };
        let (bits, len) = EliasGamma.pack(u64::from(log) + 1);
        (bits << log | value ^ 1 << log, len + u64::from(log))
    }

    #[inline(always)]
    fn unpack(&self, word: u64) -> (u64, u64) {
        let (bit_count, head) = EliasGamma.unpack(word);
        let log = bit_count.wrapping_sub(1).min(63) as u32;
        (
            (1 << 63 | word.wrapping_shl(head as u32) >> 1) >> (63 - log),
            head + u64::from(log),
        )
    }
}
