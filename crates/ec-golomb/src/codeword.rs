//! The shape that all these codes share: a unary run, then binary fields.

use core::fmt::{self, Write};

use ec_bits::{BitReader, BitWriter, Msb, Sink, Source};

use crate::Error;

/// The bit that a unary run repeats. The other bit ends it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Polarity {
    /// 3 is `0001`, as in FLAC, JPEG-LS and H.264.
    #[default]
    Zeros,
    /// 3 is `1110`, as in Golomb's paper and CABAC.
    Ones,
}

impl Polarity {
    /// A word of the repeated bit.
    #[inline(always)]
    pub(crate) fn fill(self) -> u64 {
        match self {
            Self::Zeros => 0,
            Self::Ones => u64::MAX,
        }
    }

    /// Reads a run and its end bit. At `max` repeats it stops and reads no end bit.
    #[inline(always)]
    pub(crate) fn read_up_to<S: Source>(
        self,
        reader: &mut BitReader<Msb, S>,
        max: u64,
    ) -> Result<u64, Error> {
        let mut run = 0;
        loop {
            reader.refill();
            let room = (max - run).min(u64::from(reader.buffered())) as u32;
            let repeats = (reader.buffer() ^ self.fill()).leading_zeros();
            if repeats < room {
                reader.consume(repeats + 1);
                return Ok(run + u64::from(repeats));
            }
            reader.consume(room);
            reader.check()?;
            run += u64::from(room);
            if run == max {
                return Ok(run);
            }
        }
    }

    /// Reads a run of at most `limit` repeats, and its end bit.
    #[inline(always)]
    pub(crate) fn read_run<S: Source>(
        self,
        reader: &mut BitReader<Msb, S>,
        limit: u64,
    ) -> Result<u64, Error> {
        match self.read_up_to(reader, limit.saturating_add(1))? {
            run if run > limit => Err(Error::RunTooLong { limit }),
            run => Ok(run),
        }
    }
}

/// A number in a fixed count of bits. It displays as those bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    value: u64,
    bit_len: u32,
}

impl Field {
    const EMPTY: Self = Self {
        value: 0,
        bit_len: 0,
    };

    /// The low `bit_len` bits of `value`.
    #[inline(always)]
    pub(crate) fn new(value: u64, bit_len: u32) -> Self {
        let value = value & !u64::MAX.unbounded_shl(bit_len);
        Self { value, bit_len }
    }

    /// The number that the bits spell.
    pub fn value(self) -> u64 {
        self.value
    }

    /// How many bits there are, at most 64.
    pub fn bit_len(self) -> u32 {
        self.bit_len
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.bit_len)
            .rev()
            .try_for_each(|bit| write!(f, "{}", self.value >> bit & 1))
    }
}

/// A codeword in its parts. It displays as its bits, and with `{:#}` has a
/// space between the parts.
///
/// ```
/// use ec_golomb::{Code, Rice};
///
/// let codeword = Rice::new(2)?.codeword(9)?;
/// assert_eq!(codeword.run(), Some(2));
/// assert_eq!(format!("{codeword} = {codeword:#}"), "00101 = 001 01");
/// # Ok::<(), ec_golomb::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Codeword {
    polarity: Polarity,
    run: u64,
    has_end_bit: bool,
    fields: [Field; 2],
}

impl Codeword {
    #[inline(always)]
    pub(crate) fn unary(polarity: Polarity, run: u64, limit: u64) -> Result<Self, Error> {
        if run > limit {
            return Err(Error::RunTooLong { limit });
        }
        Ok(Self {
            polarity,
            run,
            has_end_bit: true,
            fields: [Field::EMPTY; 2],
        })
    }

    #[inline(always)]
    pub(crate) fn binary(field: Field) -> Self {
        Self {
            polarity: Polarity::Zeros,
            run: 0,
            has_end_bit: false,
            fields: [Field::EMPTY, field],
        }
    }

    #[inline(always)]
    pub(crate) fn with_end_bit(self, has_end_bit: bool) -> Self {
        Self {
            has_end_bit,
            ..self
        }
    }

    /// Appends one of at most two fields.
    #[inline(always)]
    pub(crate) fn then(self, field: Field) -> Self {
        Self {
            fields: [self.fields[1], field],
            ..self
        }
    }

    /// How often the unary part repeats its bit, if there is such a part.
    pub fn run(&self) -> Option<u64> {
        (self.run > 0 || self.has_end_bit).then_some(self.run)
    }

    /// The bit that the unary part repeats.
    pub fn polarity(&self) -> Polarity {
        self.polarity
    }

    /// Whether the opposite bit follows the run. The longest run of a truncated
    /// unary code needs none.
    pub fn has_end_bit(&self) -> bool {
        self.has_end_bit
    }

    /// The binary parts after the run, without empty ones.
    pub fn fields(&self) -> impl Iterator<Item = Field> + use<> {
        self.fields.into_iter().filter(|field| field.bit_len > 0)
    }

    /// The length of the whole codeword.
    pub fn bit_len(&self) -> u64 {
        let rest = u32::from(self.has_end_bit) + self.fields[0].bit_len + self.fields[1].bit_len;
        self.run.saturating_add(u64::from(rest))
    }

    #[inline(always)]
    pub(crate) fn write<S: Sink>(&self, writer: &mut BitWriter<Msb, S>) {
        writer.write_run(self.polarity == Polarity::Ones, self.run);
        writer.write_bits(!self.polarity.fill(), u32::from(self.has_end_bit));
        for field in self.fields {
            writer.write_bits(field.value, field.bit_len);
        }
    }
}

impl fmt::Display for Codeword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (repeated, end) = match self.polarity {
            Polarity::Zeros => ('0', '1'),
            Polarity::Ones => ('1', '0'),
        };
        (0..self.run).try_for_each(|_| f.write_char(repeated))?;
        if self.has_end_bit {
            f.write_char(end)?;
        }
        for (index, field) in self.fields().enumerate() {
            if f.alternate() && (index > 0 || self.run().is_some()) {
                f.write_char(' ')?;
            }
            write!(f, "{field}")?;
        }
        Ok(())
    }
}
