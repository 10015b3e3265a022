//! Codes that divide: the quotient in unary, the remainder in binary.
//!
//! They are Golomb's (1966), and Rice's (1979) where the divisor is a power of two. `plain.rs` has
//! their definitions, and `kernel.rs` says what `pack` and `unpack` are for.

use ec_bits::{BitReader, Msb, Source};

use crate::kernel::{Kernel, TOO_LONG, with_bmi2};
use crate::{Code, Codeword, Error, Field, Limits, Polarity, Unary};

/// The best code for `count` equally likely values: the first few take one bit
/// less than the others, so that no codeword is wasted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias = "phased-in code", alias = "minimal binary")]
pub struct TruncatedBinary {
    count: u64,
    /// `floor(log2(count))`.
    short_len: u32,
    /// `2^(short_len + 1) - count` values have short codewords.
    short_count: u64,
}

impl TruncatedBinary {
    /// The code for `0..count`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if `count` is 0.
    #[inline]
    pub const fn new(count: u64) -> Result<Self, Error> {
        let Some(short_len) = count.checked_ilog2() else {
            return Err(Error::InvalidParameter(
                "the number of values must be at least 1",
            ));
        };
        let short_count = (2_u64 << short_len).wrapping_sub(count);
        Ok(Self {
            count,
            short_len,
            short_count,
        })
    }

    #[inline(always)]
    fn field(&self, value: u64) -> Field {
        if value < self.short_count {
            Field::new(value, self.short_len)
        } else {
            Field::new(value + self.short_count, self.short_len + 1)
        }
    }
}

impl Code for TruncatedBinary {
    #[inline]
    fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        if value >= self.count {
            return Err(Error::NoCodeword(value));
        }
        Ok(Codeword::binary(self.field(value)))
    }
}

impl Kernel for TruncatedBinary {
    #[inline(always)]
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        let short = reader.read_bits(self.short_len);
        if short < self.short_count {
            return Ok(short);
        }
        Ok((short << 1 | reader.read_bits(1)) - self.short_count)
    }

    #[inline(always)]
    fn pack(&self, value: u64) -> (u64, u64) {
        if value >= self.count {
            return (0, TOO_LONG);
        }
        let field = self.field(value);
        (field.value(), field.bit_len().into())
    }

    #[inline(always)]
    fn unpack(&self, word: u64) -> (u64, u64) {
        let long = word >> (63 - self.short_len);
        let is_short = long >> 1 < self.short_count;
        let value = core::hint::select_unpredictable(
            is_short,
            long >> 1,
            long.wrapping_sub(self.short_count),
        );
        (value, u64::from(self.short_len) + u64::from(!is_short))
    }
}

/// `value / m` in unary, then `value % m` in truncated binary: with the right
/// `m`, the best prefix code for a geometric source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Golomb {
    quotient: Unary,
    remainder: TruncatedBinary,
}

impl Golomb {
    /// The code with divisor `m`, and runs of zeros.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if `m` is 0.
    #[inline]
    pub const fn new(m: u64) -> Result<Self, Error> {
        match TruncatedBinary::new(m) {
            Ok(remainder) => Ok(Self {
                quotient: Unary::new(Polarity::Zeros),
                remainder,
            }),
            Err(_) => Err(Error::InvalidParameter("m must be at least 1")),
        }
    }

    /// The same code with runs of the given bit.
    #[must_use]
    pub const fn with_polarity(mut self, polarity: Polarity) -> Self {
        self.quotient.polarity = polarity;
        self
    }

    /// The same code with other limits.
    #[must_use]
    pub const fn with_limits(mut self, limits: Limits) -> Self {
        self.quotient.limits = limits;
        self
    }

    /// The divisor.
    pub const fn m(&self) -> u64 {
        self.remainder.count
    }
}

impl Code for Golomb {
    #[inline(always)]
    fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        let quotient = self.quotient.codeword(value / self.m())?;
        Ok(quotient.then(self.remainder.field(value % self.m())))
    }
}

impl Kernel for Golomb {
    #[inline(always)]
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        let quotient = self.quotient.read_long(reader)?;
        combine(quotient, self.m(), self.remainder.read_long(reader)?)
    }

    #[inline(always)]
    fn max_short_len(&self) -> u64 {
        self.quotient.short_len_with(self.remainder.short_len)
    }

    #[inline(always)]
    fn pack(&self, value: u64) -> (u64, u64) {
        let (bits, len) = self.quotient.pack(value / self.m());
        let field = self.remainder.field(value % self.m());
        (
            bits.wrapping_shl(field.bit_len()) | field.value(),
            len + u64::from(field.bit_len()),
        )
    }

    #[inline(always)]
    fn unpack(&self, word: u64) -> (u64, u64) {
        let (quotient, head) = self.quotient.unpack(word);
        let (remainder, tail) = self.remainder.unpack(word.wrapping_shl(head as u32));
        (
            quotient.wrapping_mul(self.m()).wrapping_add(remainder),
            head + tail,
        )
    }
}

#[inline(always)]
pub(crate) fn combine(quotient: u64, m: u64, remainder: u64) -> Result<u64, Error> {
    let value = quotient
        .checked_mul(m)
        .and_then(|base| base.checked_add(remainder));
    value.ok_or(Error::Overflow)
}

/// The Golomb code with `m = 2^k`, which needs no division.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias = "Golomb-Rice", alias = "GPO2")]
pub struct Rice {
    pub(crate) quotient: Unary,
    pub(crate) k: u32,
}

impl Rice {
    /// The code with `k` remainder bits, and runs of zeros.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if `k` is above 63.
    #[inline]
    pub const fn new(k: u32) -> Result<Self, Error> {
        if k > 63 {
            return Err(Error::InvalidParameter("k must be at most 63"));
        }
        Ok(Self {
            quotient: Unary::new(Polarity::Zeros),
            k,
        })
    }

    /// The same code with runs of the given bit.
    #[must_use]
    pub const fn with_polarity(mut self, polarity: Polarity) -> Self {
        self.quotient.polarity = polarity;
        self
    }

    /// The same code with other limits.
    #[must_use]
    pub const fn with_limits(mut self, limits: Limits) -> Self {
        self.quotient.limits = limits;
        self
    }

    /// The number of remainder bits.
    pub const fn k(&self) -> u32 {
        self.k
    }
}

impl Code for Rice {
    #[inline(always)]
    fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        Ok(self
            .quotient
            .codeword(value >> self.k)?
            .then(Field::new(value, self.k)))
    }
}

impl Kernel for Rice {
    #[inline(always)]
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        let quotient = self.quotient.read_long(reader)?;
        combine(quotient, 1 << self.k, reader.read_bits(self.k))
    }

    #[inline(always)]
    fn max_short_len(&self) -> u64 {
        self.quotient.short_len_with(self.k)
    }

    #[inline(always)]
    fn pack(&self, value: u64) -> (u64, u64) {
        let (bits, len) = self.quotient.pack(value >> self.k);
        (
            bits << self.k | value & !(u64::MAX << self.k),
            len + u64::from(self.k),
        )
    }

    #[inline(always)]
    fn unpack(&self, word: u64) -> (u64, u64) {
        let (run, _) = self.quotient.unpack(word);
        let len = run + u64::from(self.k + 1);
        (
            run << self.k | word.rotate_left(len as u32) & !(u64::MAX << self.k),
            len,
        )
    }

    #[inline(always)]
    fn specialised<R>(self, body: impl FnOnce(Self) -> R) -> R {
        match self.quotient.polarity {
            Polarity::Zeros => with_bmi2(
                #[inline(always)]
                move || body(self.with_polarity(Polarity::Zeros)),
            ),
            Polarity::Ones => with_bmi2(
                #[inline(always)]
                move || body(self.with_polarity(Polarity::Ones)),
            ),
        }
    }
}
