//! Rice with an escape, so that no codeword is long.

use ec_bits::{BitReader, Msb, Source};

use crate::golomb::combine;
use crate::kernel::Kernel;
use crate::{Code, Codeword, Error, Field, Limits, Polarity, Rice};

/// The limited-length Golomb code of JPEG-LS (ITU-T T.87, A.5.3).
///
/// It is Rice until the quotient reaches `limit - escape_bits - 1`. From there
/// on, that run is an escape, and `value - 1` follows in `escape_bits` bits.
///
/// ```
/// use ec_golomb::{Code, LimitedRice};
///
/// let code = LimitedRice::new(1, 12, 8)?;
/// assert_eq!(format!("{:#}", code.codeword(5)?), "001 1");
/// assert_eq!(format!("{:#}", code.codeword(200)?), "0001 11000111");
/// # Ok::<(), ec_golomb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias = "limited-length Golomb", alias = "JPEG-LS", alias = "LOCO-I")]
pub struct LimitedRice {
    /// Limited to the runs that are not an escape.
    rice: Rice,
    escape_bits: u32,
}

impl LimitedRice {
    /// The code with `k` remainder bits whose escapes take `limit` bits in all.
    /// T.87 calls the parameters k, LIMIT and qbpp.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] unless `k <= 63`, `escape_bits <= 64` and
    /// `limit >= escape_bits + 2`.
    #[inline]
    pub fn new(k: u32, limit: u32, escape_bits: u32) -> Result<Self, Error> {
        if escape_bits > 64 || limit < escape_bits + 2 {
            return Err(Error::InvalidParameter(
                "an escape has at most 64 bits, and 2 less than the limit",
            ));
        }
        let max_run = u64::from(limit - escape_bits - 2);
        Ok(Self {
            rice: Rice::new(k)?.with_limits(Limits { max_run }),
            escape_bits,
        })
    }

    #[inline(always)]
    fn escape_run(&self) -> u64 {
        self.rice.quotient.limits.max_run + 1
    }
}

impl Code for LimitedRice {
    #[inline(always)]
    fn codeword(&self, value: u64) -> Result<Codeword, Error> {
        let escape = self.escape_run();
        if value >> self.rice.k < escape {
            return self.rice.codeword(value);
        }
        let field = Field::new(value - 1, self.escape_bits);
        if field.value() != value - 1 {
            return Err(Error::NoCodeword(value));
        }
        Ok(Codeword::unary(Polarity::Zeros, escape, escape)?.then(field))
    }
}

impl Kernel for LimitedRice {
    #[inline(always)]
    fn read_long<S: Source>(&self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        let run = Polarity::Zeros.read_run(reader, self.escape_run())?;
        if run < self.escape_run() {
            return combine(run, 1 << self.rice.k, reader.read_bits(self.rice.k));
        }
        reader
            .read_bits(self.escape_bits)
            .checked_add(1)
            .ok_or(Error::Overflow)
    }

    #[inline(always)]
    fn max_short_len(&self) -> u64 {
        self.rice.max_short_len()
    }

    #[inline(always)]
    fn pack(&self, value: u64) -> (u64, u64) {
        self.rice.with_polarity(Polarity::Zeros).pack(value)
    }

    #[inline(always)]
    fn unpack(&self, word: u64) -> (u64, u64) {
        self.rice.with_polarity(Polarity::Zeros).unpack(word)
    }
}
