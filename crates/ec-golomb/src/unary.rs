//! Codes that count in ones or zeros.

use ec_bits::{BUFFER_BITS, BitReader, Msb, Source};

use crate::kernel::Kernel;
use crate::{Code, Codeword, Error, Limits, Polarity};

/// A value as that many repeats of one bit, then the other bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Unary {
    pub(crate) polarity: Polarity,
    pub(crate) limits: Limits,
}

impl Unary {
    /// The code that repeats the given bit.
    #[inline]
    pub const fn new(polarity: Polarity) -> Self {
        Self {
            polarity,
            limits: Limits::DEFAULT,
        }
    }

    /// The same code with other limits.
    #[must_use]
    pub const fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The length up to which a run and at least `tail` more bits are short, and within the limit.
    #[inline(always)]
    pub(crate) fn short_len_with(&self, tail: u32) -> u64 {
        self.limits
            .max_run
            .saturating_add(1 + u64::from(tail))
            .min(BUFFER_BITS.into())
    }
}

impl Code for Unary {
    #[inline(always)]
    fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        Codeword::unary(self.polarity, value, self.limits.max_run)
    }
}

impl Kernel for Unary {
    #[inline(always)]
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        self.polarity.read_run(reader, self.limits.max_run)
    }

    #[inline(always)]
    fn max_short_len(&self) -> u64 {
        self.short_len_with(0)
    }

    #[inline(always)]
    fn pack(&self, value: u64) -> (u64, u64) {
        let len = value.min(u32::MAX.into()) + 1;
        (
            1 ^ (self.polarity.fill() & !u64::MAX.wrapping_shl(len as u32)),
            len,
        )
    }

    #[inline(always)]
    fn unpack(&self, word: u64) -> (u64, u64) {
        let run = u64::from((word ^ self.polarity.fill()).leading_zeros());
        (run, run + 1)
    }
}

/// Unary for the values `0..=max`, where `max` needs no end bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TruncatedUnary {
    unary: Unary,
    max: u64,
}

impl TruncatedUnary {
    /// The code for `0..=max` that repeats the given bit.
    pub const fn new(polarity: Polarity, max: u64) -> Self {
        Self {
            unary: Unary::new(polarity),
            max,
        }
    }

    /// The same code with other limits.
    #[must_use]
    pub const fn with_limits(self, limits: Limits) -> Self {
        Self {
            unary: self.unary.with_limits(limits),
            ..self
        }
    }
}

impl Code for TruncatedUnary {
    #[inline]
    fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        if value > self.max {
            return Err(Error::NoCodeword(value));
        }
        Ok(self.unary.codeword(value)?.with_end_bit(value < self.max))
    }
}

impl Kernel for TruncatedUnary {
    #[inline]
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        if self.max > self.unary.limits.max_run {
            return self.unary.read_long(reader);
        }
        self.unary.polarity.read_up_to(reader, self.max)
    }
}
