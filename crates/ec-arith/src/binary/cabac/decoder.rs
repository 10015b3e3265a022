//! The decoder.
//!
//! `plain.rs` is the plain version, which reads a bit for each doubling of the range. Here the
//! offset is the top of a 64-bit word with the coming bits below it. So renormalising is a count of
//! leading zeros and a shift, and input is loaded once in 48 bits.

use core::hint::select_unpredictable;

use super::context::{
    FIRST_RANGE, LOG2, RANGE_MASK, RANGE_SHIFT, by_event, pack_widths, select_width,
};
use super::{Binarization, Context, Place, UNITS_PER_BIT};
use crate::Error;
use crate::binary::BinaryDecoder;

/// For each event, its state's four LPS widths in one word.
const WIDTHS: [u64; 256] = by_event!(0, |event| pack_widths(event >> 2, 1));

/// The bits of the offset that a bin looks at: nine, and one more for a bypass bin.
const WINDOW_BITS: i32 = 10;
/// The most whole bytes that fit a word beside the window: `(64 - 10) / 8`.
const REFILL_BYTES: usize = 6;

/// Turns bytes into bins. Past the end it reads zeros; [`check`](Self::check) tells if it has.
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    bytes: &'a [u8],
    loaded: usize,
    /// The distance from the bottom of the interval, aligned with `range`, then bits read ahead.
    offset: u64,
    range: u64,
    /// How many bits `offset` holds beyond the window.
    spare: i32,
}

impl<'a> Decoder<'a> {
    /// Starts on the codeword at the beginning of `bytes`.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self {
            bytes,
            loaded: 0,
            offset: 0,
            range: FIRST_RANGE,
            spare: -WINDOW_BITS,
        };
        decoder.shift(0);
        decoder
    }

    /// Decodes a bin with even odds.
    #[inline(always)]
    pub fn decode_bypass(&mut self) -> bool {
        let (rest, borrow) = self.offset.overflowing_sub(self.range >> 1);
        self.offset = select_unpredictable(borrow, self.offset, rest);
        self.shift(1);
        !borrow
    }

    /// Decodes a terminate bin. After a 1 the codeword is over: call [`finish`](Self::finish).
    #[inline(always)]
    pub fn decode_terminate(&mut self) -> bool {
        let range = self.range - (2 << RANGE_SHIFT);
        if self.offset >= range {
            return true;
        }
        self.renormalize(range);
        false
    }

    /// Counts decisions of 1 in one context, up to a 0 or until there are `max`.
    #[inline(always)]
    pub fn decode_run(&mut self, context: &mut Context, max: u32) -> u32 {
        // Inside the loop every bin is a 1, so the next state need not wait for the arithmetic.
        let (mut state, mut count) = (*context, 0);
        while count < max {
            if !self.split(state) {
                state.update(false);
                break;
            }
            state.update(true);
            count += 1;
        }
        *context = state;
        count
    }

    /// The inverse of [`Encoder::encode_value`](super::Encoder::encode_value).
    ///
    /// # Errors
    ///
    /// As [`Binarization::decode`].
    #[inline]
    pub fn decode_value(
        &mut self,
        binarization: Binarization,
        contexts: &mut [Context],
    ) -> Result<i32, Error> {
        binarization.decode(|place: Place| match place.context(contexts) {
            Some(context) => self.decode(context),
            None => self.decode_bypass(),
        })
    }

    /// The information decoded so far, in [`UNITS_PER_BIT`]: the difference between two readings
    /// is what the bins between them cost.
    #[inline]
    pub fn information(&self) -> u64 {
        let unused = LOG2[(self.range >> RANGE_SHIFT) as usize];
        self.position() * u64::from(UNITS_PER_BIT) - u64::from(unused)
    }

    /// Says whether every bit used so far came from the input.
    ///
    /// # Errors
    ///
    /// [`Error::UnexpectedEnd`] if not.
    #[inline]
    pub fn check(&self) -> Result<(), Error> {
        if self.position() > self.bytes.len() as u64 * 8 {
            return Err(Error::UnexpectedEnd);
        }
        Ok(())
    }

    /// Returns the bytes after the codeword, once a terminate bin of 1 has ended it.
    ///
    /// # Errors
    ///
    /// As [`check`](Self::check).
    pub fn finish(self) -> Result<&'a [u8], Error> {
        self.check()?;
        Ok(&self.bytes[self.position().div_ceil(8) as usize..])
    }

    /// The bits that the standard's bit-by-bit decoder would have read.
    #[inline]
    fn position(&self) -> u64 {
        self.loaded as u64 * 8 - (self.spare + WINDOW_BITS - 9) as u64
    }

    /// Decodes a decision without adapting.
    #[inline(always)]
    fn split(&mut self, context: Context) -> bool {
        let lps = select_width(WIDTHS[context.event(false)], self.range) & RANGE_MASK;
        let mps = self.range - lps;
        let (rest, is_mps) = self.offset.overflowing_sub(mps);
        self.offset = select_unpredictable(is_mps, self.offset, rest);
        self.renormalize(select_unpredictable(is_mps, mps, lps));
        is_mps == context.most_probable()
    }

    #[inline(always)]
    fn renormalize(&mut self, range: u64) {
        let shift = range.leading_zeros();
        self.range = range << shift;
        self.shift(shift);
    }

    #[inline(always)]
    fn shift(&mut self, count: u32) {
        self.offset <<= count;
        self.spare -= count as i32;
        if self.spare < 0 {
            ec_simd::cold_path();
            let word = match self.bytes.get(self.loaded..).and_then(<[u8]>::first_chunk) {
                Some(&word) => u64::from_be_bytes(word),
                None => load_near_end(self.bytes, self.loaded),
            };
            let fresh = word & !(u64::MAX >> (8 * REFILL_BYTES));
            self.offset |= fresh >> (self.spare + WINDOW_BITS);
            self.spare += 8 * REFILL_BYTES as i32;
            self.loaded = self.loaded.saturating_add(REFILL_BYTES);
        }
    }
}

#[cold]
fn load_near_end(bytes: &[u8], start: usize) -> u64 {
    let (tail, mut word) = (bytes.get(start..).unwrap_or_default(), [0; 8]);
    word[..tail.len()].copy_from_slice(tail);
    u64::from_be_bytes(word)
}

impl BinaryDecoder for Decoder<'_> {
    type Context = Context;

    #[inline(always)]
    fn decode(&mut self, context: &mut Context) -> bool {
        let bit = self.split(*context);
        context.update(bit);
        bit
    }
}
