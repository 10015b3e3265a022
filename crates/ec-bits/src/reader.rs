//! Reading bits.
//!
//! Reads never fail: past the end the input continues with zeros, and the
//! position keeps counting. Comparing that position with the length, once a
//! block, finds any overrun.
//!
//! The refill has no branch on how many bits are left. It is the one that Giesen describes in
//! "Reading bits in far too many ways" (2018).

use core::marker::PhantomData;

use crate::order::low_bits;
use crate::sealed::Sealed;
use crate::{BUFFER_BITS, BitOrder, Error, Lsb, Msb};

/// Where a [`BitReader`] gets its bytes: a [`SliceSource`], a
/// [`BufSource`](crate::BufSource) or, with `std`, a `ReadSource`.
pub trait Source: Sealed {
    /// The next eight bytes, with zeros past the end; moves on by `advance < 8`.
    #[doc(hidden)]
    fn load(&mut self, advance: usize) -> [u8; 8];
    /// Bytes moved past so far, those beyond the end included.
    #[doc(hidden)]
    fn offset(&self) -> u64;
    /// The length of the whole input in bytes.
    #[doc(hidden)]
    fn end(&self) -> u64;
}

/// A byte slice as the input of a [`BitReader`].
#[derive(Clone, Copy, Debug)]
pub struct SliceSource<'a> {
    bytes: &'a [u8],
    offset: u64,
    /// A whole word can be loaded at every offset below this.
    word_limit: u64,
}

impl Sealed for SliceSource<'_> {}

impl Source for SliceSource<'_> {
    #[inline(always)]
    fn load(&mut self, advance: usize) -> [u8; 8] {
        let offset = self.offset;
        self.offset += advance as u64;
        if offset < self.word_limit {
            // SAFETY: `word_limit` is at most `bytes.len() - 7`, so the eight bytes are inside.
            unsafe {
                self.bytes
                    .as_ptr()
                    .add(offset as usize)
                    .cast::<[u8; 8]>()
                    .read()
            }
        } else {
            load_near_end(self.bytes, offset)
        }
    }

    #[inline(always)]
    fn offset(&self) -> u64 {
        self.offset
    }

    #[inline(always)]
    fn end(&self) -> u64 {
        self.bytes.len() as u64
    }
}

/// Takes values, not the reader, so that the reader can stay in registers.
#[cold]
#[inline]
fn load_near_end(bytes: &[u8], offset: u64) -> [u8; 8] {
    let tail = &bytes[offset.min(bytes.len() as u64) as usize..];
    let word = tail
        .iter()
        .rfold(0, |word, &byte| word << 8 | u64::from(byte));
    word.to_le_bytes()
}

/// Reads a slice, most significant bit first.
pub type MsbReader<'a> = BitReader<Msb, SliceSource<'a>>;

/// Reads a slice, least significant bit first.
pub type LsbReader<'a> = BitReader<Lsb, SliceSource<'a>>;

/// Reads bits through a 64-bit buffer.
///
/// Past the end of the input it reads zeros; [`check`](Self::check) says
/// whether that has happened.
///
/// ```
/// use ec_bits::MsbReader;
///
/// let mut reader = MsbReader::new(&[0b1011_0010]);
/// assert_eq!(reader.read_bits(3), 0b101);
/// assert_eq!(reader.peek_bits(2), 0b10);
/// reader.consume(2);
/// assert!(reader.check().is_ok());
/// assert_eq!(reader.read_bits(5), 0b01000);
/// assert!(reader.check().is_err());
/// ```
#[derive(Clone, Debug)]
pub struct BitReader<O, S> {
    pub(crate) source: S,
    /// The next bits. Those after the first `buffered` are right or zero, so a
    /// refill can OR a whole word over them.
    buffer: u64,
    buffered: u32,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> BitReader<O, SliceSource<'a>> {
    /// Starts at the first bit of `bytes`.
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        let word_limit = bytes.len().saturating_sub(7) as u64;
        Self::with_source(SliceSource {
            bytes,
            offset: 0,
            word_limit,
        })
    }

    /// The whole input.
    #[inline(always)]
    pub fn bytes(&self) -> &'a [u8] {
        self.source.bytes
    }

    /// The input from the next byte boundary on.
    pub fn remaining_bytes(&self) -> &'a [u8] {
        let start = self.position().div_ceil(8).min(self.source.end());
        &self.source.bytes[start as usize..]
    }

    /// Moves to a bit position, counted from the start of the input.
    ///
    /// # Errors
    ///
    /// [`Error::UnexpectedEnd`] if the position is past the end, or the reader
    /// already is: a seek cannot hide an overrun. The reader does not move.
    #[inline]
    pub fn seek(&mut self, position: u64) -> Result<(), Error> {
        self.check()?;
        if position.div_ceil(8) > self.source.end() {
            return Err(Error::UnexpectedEnd);
        }
        self.source.offset = position / 8;
        self.buffer = 0;
        self.buffered = 0;
        self.refill();
        self.consume((position % 8) as u32);
        Ok(())
    }
}

impl<O: BitOrder, S: Source> BitReader<O, S> {
    #[inline(always)]
    pub(crate) fn with_source(source: S) -> Self {
        Self {
            source,
            buffer: 0,
            buffered: 0,
            order: PhantomData,
        }
    }

    /// Reads `count` bits, 0 to 64, as a number.
    #[inline(always)]
    pub fn read_bits(&mut self, count: u32) -> u64 {
        debug_assert!(count <= 64);
        // A refill every time: asking first would be a branch that mispredicts.
        self.refill();
        if count > BUFFER_BITS {
            ec_simd::cold_path();
            let head = self.take(32);
            self.refill();
            return O::join(head, 32, self.take(count - 32), count - 32);
        }
        self.take(count)
    }

    /// Reads `count` bits, 0 to 64, as a number in two's complement.
    ///
    /// ```
    /// let mut reader = ec_bits::MsbReader::new(&[0b110_011_1_0]);
    /// assert_eq!([3, 3, 0, 1].map(|count| reader.read_signed_bits(count)), [-2, 3, 0, -1]);
    /// ```
    #[inline(always)]
    pub fn read_signed_bits(&mut self, count: u32) -> i64 {
        let unused = count.wrapping_neg() % 64;
        (self.read_bits(count) << unused) as i64 >> unused
    }

    /// [`read_buffered`](Self::read_buffered) in fewer instructions, for a `count` that varies.
    #[inline(always)]
    fn take(&mut self, count: u32) -> u64 {
        let value = low_bits(O::first_at_bottom(self.buffer, count), count);
        self.consume(count);
        value
    }

    /// Reads one bit.
    #[inline(always)]
    pub fn read_bit(&mut self) -> bool {
        let bit = self.peek_bits(1);
        self.consume(1);
        bit != 0
    }

    /// The next `count` bits, at most [`BUFFER_BITS`], left unread.
    #[inline(always)]
    pub fn peek_bits(&mut self, count: u32) -> u64 {
        if self.buffered < count {
            self.refill();
        }
        self.peek_buffered(count)
    }

    /// Drops `count` bits, which a peek or a refill must have buffered.
    #[inline(always)]
    pub fn consume(&mut self, count: u32) {
        debug_assert!(count <= self.buffered);
        self.buffer = O::rest(self.buffer, count);
        self.buffered -= count;
    }

    /// Buffers at least [`BUFFER_BITS`] bits, to be shared by several calls of
    /// the `_buffered` methods and [`consume`](Self::consume).
    #[inline(always)]
    pub fn refill(&mut self) {
        // `(63 - buffered) / 8` whole bytes fit. They bring the count to between 56 and 63 and
        // leave its low three bits alone, which is what the OR with 56 does.
        let whole_bytes = (!self.buffered >> 3) & 7;
        self.buffer |= O::load(self.source.load(whole_bytes as usize), self.buffered);
        self.buffered |= BUFFER_BITS;
    }

    /// How many bits can be consumed before the next refill.
    #[inline(always)]
    pub fn buffered(&self) -> u32 {
        self.buffered
    }

    /// The buffer itself, with the next bit at the top ([`Msb`]) or the bottom
    /// ([`Lsb`]). The first [`buffered`](Self::buffered) bits count.
    #[inline(always)]
    pub fn buffer(&self) -> u64 {
        self.buffer
    }

    /// [`peek_bits`](Self::peek_bits) without a refill. Bits that are not
    /// buffered have no defined value.
    #[inline(always)]
    pub fn peek_buffered(&self, count: u32) -> u64 {
        O::first(self.buffer, count)
    }

    /// [`read_bits`](Self::read_bits) for bits that are already buffered.
    #[inline(always)]
    pub fn read_buffered(&mut self, count: u32) -> u64 {
        let value = self.peek_buffered(count);
        self.consume(count);
        value
    }

    /// Moves to the next byte boundary and returns the 0 to 7 bits before it.
    #[inline(always)]
    pub fn align(&mut self) -> u8 {
        self.read_buffered(self.buffered % 8) as u8
    }

    /// Bits consumed so far, any past the end included.
    #[inline(always)]
    pub fn position(&self) -> u64 {
        self.source.offset() * 8 - u64::from(self.buffered)
    }

    /// Bits left before the end.
    #[inline(always)]
    pub fn remaining(&self) -> u64 {
        self.source
            .end()
            .saturating_mul(8)
            .saturating_sub(self.position())
    }

    /// Says whether every bit consumed so far came from the input.
    ///
    /// # Errors
    ///
    /// [`Error::UnexpectedEnd`] once a bit past the end has been consumed, and
    /// from then on. Peeking past the end is not an error.
    #[inline(always)]
    pub fn check(&self) -> Result<(), Error> {
        if self.source.offset() - u64::from(self.buffered / 8) > self.source.end() {
            return Err(Error::UnexpectedEnd);
        }
        Ok(())
    }
}
