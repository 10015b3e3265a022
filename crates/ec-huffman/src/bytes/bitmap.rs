//! Moving bitmaps between a stream, where they start at any bit, and the byte-aligned
//! buffers that the kernels use. A whole piece moves at a time, which compiles to a few
//! vector shifts.

use alloc::vec::Vec;
use core::array;

use ec_simd::window;

use super::kernel::Word;

/// Bytes in a piece.
pub(super) const PIECE: usize = 64;
const PIECE_BITS: usize = 8 * PIECE;
const WORD: usize = size_of::<Word>();

/// A piece with the word after it.
type Overlapping = [u8; PIECE + WORD];

/// The piece that starts `skip` bits, 0 to 63, into `bytes`.
#[inline(always)]
fn shifted(bytes: &Overlapping, skip: usize) -> [u64; PIECE / WORD] {
    let word = |i: usize| u64::from_le_bytes(*window(bytes, i * WORD));
    array::from_fn(|i| word(i) >> skip | word(i + 1) << 1 << (63 - skip))
}

#[inline(always)]
fn to_bytes(words: [u64; PIECE / WORD]) -> [u8; PIECE] {
    let mut bytes = [0; PIECE];
    for (chunk, word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
        *chunk = word.to_le_bytes();
    }
    bytes
}

/// Joins bitmaps, with no gaps between them, at the end of a vector.
pub(super) struct BitmapWriter<'a> {
    output: &'a mut Vec<u8>,
    /// A word that ends with the bits not yet written, and then the next bitmap.
    buffer: &'a mut [u8],
    pending: u8,
    pending_bits: usize,
}

impl<'a> BitmapWriter<'a> {
    /// `buffer` needs a byte for each symbol, and `SLACK` more.
    pub(super) fn new(output: &'a mut Vec<u8>, buffer: &'a mut [u8]) -> Self {
        Self {
            output,
            buffer,
            pending: 0,
            pending_bits: 0,
        }
    }

    /// Where to put the next bitmap.
    #[inline(always)]
    pub(super) fn buffer(&mut self) -> &mut [u8] {
        self.buffer[WORD - 1] = (u32::from(self.pending) << (8 - self.pending_bits)) as u8;
        &mut self.buffer[WORD..]
    }

    /// Appends the first `bits` bits of the buffer.
    #[inline(always)]
    pub(super) fn append(&mut self, bits: usize) {
        let bits = self.pending_bits + bits;
        let end = self.output.len() + bits / 8;
        for piece in 0..=bits / PIECE_BITS {
            let words = shifted(
                window(self.buffer, piece * PIECE + WORD - 1),
                8 - self.pending_bits,
            );
            self.output.extend_from_slice(&to_bytes(words));
        }
        self.pending_bits = bits % 8;
        self.pending = self.output[end] & !(u8::MAX << self.pending_bits);
        self.output.truncate(end);
    }

    pub(super) fn finish(self) {
        if self.pending_bits > 0 {
            self.output.push(self.pending);
        }
    }
}

/// Takes bitmaps from a stream. Past its end, the bits are zeros.
pub(super) struct BitmapReader<'a> {
    input: &'a [u8],
    position: usize,
}

impl<'a> BitmapReader<'a> {
    pub(super) fn new(input: &'a [u8]) -> Self {
        Self { input, position: 0 }
    }

    /// Starts `pieces` with the next `bits` bits.
    #[inline(always)]
    pub(super) fn read(&mut self, bits: usize, pieces: &mut [[u8; PIECE]]) {
        let (input, first, skip) = (self.input, self.position / 8, self.position % 8);
        self.position += bits;
        for (index, piece) in pieces.iter_mut().enumerate() {
            let start = first + index * PIECE;
            let bytes = match input.get(start..start + PIECE + WORD) {
                Some(bytes) => window(bytes, 0),
                None => &padded(input, start),
            };
            *piece = to_bytes(shifted(bytes, skip));
        }
    }

    /// The input after the last byte read from, unless that was past its end.
    pub(super) fn finish(self) -> Option<&'a [u8]> {
        self.input.get(self.position.div_ceil(8)..)
    }
}

#[cold]
fn padded(input: &[u8], start: usize) -> Overlapping {
    let mut bytes = [0; _];
    let rest = input.get(start..).unwrap_or_default();
    bytes[..rest.len()].copy_from_slice(rest);
    bytes
}
