//! Rice with a parameter that follows the data.

use ec_bits::{BitReader, BitWriter, Msb, Sink, Source};

use crate::value::narrow;
use crate::{Code, Error, LimitedRice, Value};

/// The mean moves `1 / 2^RATE` of the way to each new value.
const RATE: u32 = 4;

/// The quotient from which a value is written whole instead.
const ESCAPE_RUN: u32 = 32;

/// Rice coding whose `k` is the logarithm of a running mean, so that no
/// parameter is sent. An outlier is escaped: any `u64` takes at most 97 bits.
///
/// The reader must start from the same state as the writer did.
///
/// ```
/// use ec_bits::{MsbReader, MsbWriter};
/// use ec_golomb::AdaptiveRice;
///
/// let values = [3_u64, 900, 1100, u64::MAX, 0];
/// let mut writer = MsbWriter::new();
/// AdaptiveRice::new(4).write_slice(&mut writer, &values);
///
/// let mut decoded = [0_u64; 5];
/// AdaptiveRice::new(4).read_slice(&mut MsbReader::new(&writer.finish()), &mut decoded)?;
/// assert_eq!(decoded, values);
/// # Ok::<(), ec_golomb::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[doc(alias = "adaptive Golomb")]
pub struct AdaptiveRice {
    /// The running mean, times `2^RATE`.
    scaled_mean: u128,
}

impl AdaptiveRice {
    /// Starts from a guess at the mean value.
    pub fn new(mean: u64) -> Self {
        Self {
            scaled_mean: u128::from(mean) << RATE,
        }
    }

    /// The most bytes that `len` values take.
    pub const fn max_encoded_len(len: usize) -> usize {
        crate::code::bytes_for(len, ESCAPE_RUN as u64 + 1 + 64)
    }

    /// The parameter for the next value.
    #[inline]
    pub fn k(&self) -> u32 {
        ((self.scaled_mean >> RATE) as u64 | 1).ilog2()
    }

    /// The code that the next value will get. It has a codeword for every value.
    #[inline(always)]
    pub fn code(&self) -> LimitedRice {
        LimitedRice::new(self.k(), ESCAPE_RUN + 1 + 64, 64).expect("k is at most 63")
    }

    /// Writes one value, and learns from it.
    #[inline]
    pub fn write<S: Sink>(&mut self, writer: &mut BitWriter<Msb, S>, value: u64) {
        self.code()
            .write(writer, value)
            .expect("an escape holds any value");
        self.learn(value);
    }

    /// Reads one value, and learns from it.
    ///
    /// # Errors
    ///
    /// As [`Code::read`].
    #[inline]
    pub fn read<S: Source>(&mut self, reader: &mut BitReader<Msb, S>) -> Result<u64, Error> {
        self.code().read(reader).inspect(|&value| self.learn(value))
    }

    /// Writes each value in turn.
    pub fn write_slice<S: Sink, T: Value>(&mut self, writer: &mut BitWriter<Msb, S>, values: &[T]) {
        values
            .iter()
            .for_each(|&value| self.write(writer, value.into()));
    }

    /// Fills `values`.
    ///
    /// # Errors
    ///
    /// As [`Code::read_slice`].
    pub fn read_slice<S: Source, T: Value>(
        &mut self,
        reader: &mut BitReader<Msb, S>,
        values: &mut [T],
    ) -> Result<(), Error> {
        for slot in values {
            *slot = narrow(self.read(reader)?)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn learn(&mut self, value: u64) {
        // An outlier counts as a smaller one, or it would spoil hundreds of values.
        let capped = u128::from(value).min(u128::from(ESCAPE_RUN) << self.k());
        self.scaled_mean = self.scaled_mean - (self.scaled_mean >> RATE) + capped;
    }
}
