//! Codes that count in ones or zeros.

use ec_bits::{BitReader, Msb, Source};

use crate::code::{Kernel, TOO_LONG};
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
    fn pack(&self, value: u64) -> (u64, u32) {
        if value > self.limits.max_run.min(62) {
            return (0, TOO_LONG);
        }
        let len = value as u32 + 1;
        (1 ^ (self.polarity.fill() & !(u64::MAX << len)), len)
    }

    #[inline(always)]
    fn unpack(&self, word: u64) -> (u64, u32) {
        let run = (word ^ self.polarity.fill()).leading_zeros();
        if u64::from(run) > self.limits.max_run {
            core::hint::cold_path();
            return (0, TOO_LONG);
        }
        (u64::from(run), run + 1)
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
