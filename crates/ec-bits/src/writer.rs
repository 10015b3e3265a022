//! Writing bits.
//!
//! A flush stores a whole word and counts only its finished bytes, so no
//! branch depends on the data.

use alloc::vec::Vec;
use core::marker::PhantomData;

use crate::order::low_bits;
use crate::sealed::Sealed;
use crate::{BUFFER_BITS, BitOrder, Lsb, Msb};

/// Where a [`BitWriter`] puts its bytes: a `Vec<u8>`, a
/// [`BufSink`](crate::BufSink) or, with `std`, a `WriteSink`.
pub trait Sink: Sealed {
    /// What [`BitWriter::finish`] returns.
    type Output;
    /// Appends the first `len < 8` bytes of `word`.
    #[doc(hidden)]
    fn store(&mut self, word: [u8; 8], len: usize);
    /// Bytes stored so far.
    #[doc(hidden)]
    fn offset(&self) -> u64;
    #[doc(hidden)]
    fn finish(self) -> Self::Output;
}

impl Sealed for Vec<u8> {}

impl Sink for Vec<u8> {
    type Output = Self;

    #[inline(always)]
    fn store(&mut self, word: [u8; 8], len: usize) {
        if self.len() + 8 > self.capacity() {
            *self = grow(core::mem::take(self));
        }
        let end = self.len();
        // SAFETY: eight bytes are spare, by the check above, and at most seven of them are kept.
        unsafe {
            self.as_mut_ptr().add(end).cast::<[u8; 8]>().write(word);
            self.set_len(end + (len & 7));
        }
    }

    #[inline(always)]
    fn offset(&self) -> u64 {
        self.len() as u64
    }

    #[inline(always)]
    fn finish(self) -> Self {
        self
    }
}

/// Takes the vector by value, so that the writer can stay in registers.
#[cold]
#[inline(never)]
fn grow(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.reserve(8);
    bytes
}

/// Writes to a vector, most significant bit first.
pub type MsbWriter = BitWriter<Msb, Vec<u8>>;

/// Writes to a vector, least significant bit first.
pub type LsbWriter = BitWriter<Lsb, Vec<u8>>;

/// Writes bits through a 64-bit buffer.
///
/// ```
/// use ec_bits::MsbWriter;
///
/// let mut writer = MsbWriter::new();
/// writer.write_bits(0b101, 3);
/// writer.write_bit(true);
/// assert_eq!(writer.position(), 4);
/// assert_eq!(writer.finish(), [0b1011_0000]);
/// ```
#[derive(Clone, Debug)]
pub struct BitWriter<O, S> {
    sink: S,
    /// The bits not yet stored, as a number of `buffered` bits.
    buffer: u64,
    buffered: u32,
    order: PhantomData<O>,
}

impl<O: BitOrder> BitWriter<O, Vec<u8>> {
    /// Starts an empty stream.
    #[inline(always)]
    pub fn new() -> Self {
        Self::appending(Vec::new())
    }

    /// Starts an empty stream that holds `bytes` bytes without growing.
    #[inline(always)]
    pub fn with_capacity(bytes: usize) -> Self {
        Self::appending(Vec::with_capacity(bytes.saturating_add(8)))
    }

    /// Continues after `bytes`, which count towards the position.
    #[inline(always)]
    pub fn appending(bytes: Vec<u8>) -> Self {
        Self::with_sink(bytes)
    }

    /// The whole bytes flushed so far.
    pub fn bytes(&self) -> &[u8] {
        &self.sink
    }

    /// Forgets [`bytes`](Self::bytes), once the caller has passed them on. An
    /// unfinished byte stays, and the position restarts from it.
    pub fn clear_bytes(&mut self) {
        self.sink.clear();
    }
}

impl<O: BitOrder> Default for BitWriter<O, Vec<u8>> {
    #[inline(always)]
    fn default() -> Self {
        Self::new()
    }
}

impl<O: BitOrder, S: Sink> BitWriter<O, S> {
    #[inline(always)]
    pub(crate) fn with_sink(sink: S) -> Self {
        Self {
            sink,
            buffer: 0,
            buffered: 0,
            order: PhantomData,
        }
    }

    /// Writes the low `count` bits of `value`, 0 to 64 of them.
    #[inline(always)]
    pub fn write_bits(&mut self, value: u64, count: u32) {
        debug_assert!(count <= 64);
        if count > BUFFER_BITS {
            ec_simd::cold_path();
            let (head, tail) = O::split(value, 32, count - 32);
            self.write_and_flush(head, 32);
            self.write_and_flush(tail, count - 32);
        } else {
            self.write_and_flush(value, count);
        }
    }

    #[inline(always)]
    fn write_and_flush(&mut self, value: u64, count: u32) {
        self.write_buffered(low_bits(value, count), count);
        self.flush();
    }

    /// Writes one bit.
    #[inline(always)]
    pub fn write_bit(&mut self, bit: bool) {
        self.write_and_flush(u64::from(bit), 1);
    }

    /// Writes `count` copies of one bit.
    #[inline]
    pub fn write_run(&mut self, bit: bool, mut count: u64) {
        let bits = if bit { u64::MAX } else { 0 };
        while count > 0 {
            let step = count.min(u64::from(BUFFER_BITS));
            self.write_and_flush(bits, step as u32);
            count -= step;
        }
    }

    /// Writes whole bytes, at any bit position.
    pub fn write_bytes(&mut self, bytes: &[u8]) {
        let mut rest = bytes;
        while let Some(&word) = rest.first_chunk() {
            self.write_and_flush(O::first(O::load(word, 0), 56), 56);
            rest = &rest[7..];
        }
        for &byte in rest {
            self.write_and_flush(u64::from(byte), 8);
        }
    }

    /// [`write_bits`](Self::write_bits) without the masking and the flush.
    ///
    /// `value` must fit in `count` bits, and at most [`BUFFER_BITS`] bits may be
    /// written before the next [`flush`](Self::flush).
    #[inline(always)]
    pub fn write_buffered(&mut self, value: u64, count: u32) {
        debug_assert!(self.buffered + count < 64 && value >> count == 0);
        self.buffer = O::join(self.buffer, self.buffered, value, count);
        self.buffered += count;
    }

    /// Moves the buffer's whole bytes to the output.
    #[inline(always)]
    pub fn flush(&mut self) {
        let (word, rest) = O::store(self.buffer, self.buffered);
        self.sink.store(word, (self.buffered / 8) as usize);
        self.buffer = rest;
        self.buffered %= 8;
    }

    /// Fills the current byte, if there is one, with copies of `bit`.
    #[inline(always)]
    pub fn align(&mut self, bit: bool) {
        self.flush();
        self.write_and_flush(if bit { 0xFF } else { 0 }, self.buffered.wrapping_neg() % 8);
    }

    /// Bits written so far.
    #[inline(always)]
    pub fn position(&self) -> u64 {
        self.sink.offset() * 8 + u64::from(self.buffered)
    }

    /// Fills the last byte with zeros and returns the output: the vector, or
    /// for a [`BufSink`](crate::BufSink) a `Result` that says whether all fitted.
    #[inline(always)]
    pub fn finish(mut self) -> S::Output {
        self.align(false);
        self.sink.finish()
    }
}
