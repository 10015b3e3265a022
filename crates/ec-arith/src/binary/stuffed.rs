//! The registers of the coders that stop carries by bit stuffing: skew, Q and MQ.
//!
//! A carry can only run through bytes of `0xFF`. After each such byte the next one takes seven
//! bits of code, and its top bit is left free to catch the carry, which the decoder adds back.
//! Only the last byte written can ever change, so these coders need no buffer in hardware.
//!
//! In the names of ITU-T T.88 Annex E, `low` is the register C, `width` is A, and `shifts_to_byte`
//! is CT.

use alloc::vec::Vec;

/// The least width of a normalised interval, and the width at the start.
pub(super) const MIN_WIDTH: u32 = 0x8000;

/// After `0xFF`, a byte above this is a marker and not code.
const MAX_STUFFED: u8 = 0x8F;

/// The encoder's interval.
#[derive(Clone, Debug)]
pub(super) struct Writer {
    /// The lower end. From the top: a carry, the next byte, three spacer bits, 16 bits of fraction.
    low: u32,
    width: u32,
    shifts_to_byte: u32,
    bytes: Vec<u8>,
}

impl Default for Writer {
    fn default() -> Self {
        Self {
            low: 0,
            width: MIN_WIDTH,
            // The first byte is whole after its own 8 shifts, 3 for the spacer bits, and 1 because
            // the interval starts at half of the 16 bits.
            shifts_to_byte: 12,
            bytes: Vec::new(),
        }
    }
}

impl Writer {
    #[inline]
    pub(super) fn width(&self) -> u32 {
        self.width
    }

    /// Keeps the part of the interval below `split`, or the part above it, and tells whether it
    /// had to be renormalised.
    #[inline]
    pub(super) fn narrow(&mut self, split: u32, upper: bool) -> bool {
        if upper {
            self.low += split;
            self.width -= split;
        } else {
            self.width = split;
        }
        let renormalises = self.width < MIN_WIDTH;
        while self.width < MIN_WIDTH {
            self.width <<= 1;
            self.shift(1);
        }
        renormalises
    }

    #[inline]
    fn shift(&mut self, bits: u32) {
        self.low <<= bits;
        self.shifts_to_byte -= bits;
        if self.shifts_to_byte == 0 {
            self.write_byte();
        }
    }

    fn write_byte(&mut self) {
        // Above 16 bits of fraction, 3 spacer bits and a byte.
        const CARRY: u32 = 1 << 27;
        if let Some(last @ ..=0xFE) = self.bytes.last_mut() {
            *last += u8::from(self.low >= CARRY);
            self.low &= CARRY - 1;
        }
        self.shifts_to_byte = if self.bytes.ends_with(&[0xFF]) { 7 } else { 8 };
        let kept = 27 - self.shifts_to_byte;
        self.bytes.push((self.low >> kept) as u8);
        self.low &= (1 << kept) - 1;
    }

    /// Ends on the point of the interval with the most final ones, which the decoder supplies.
    pub(super) fn finish(mut self) -> Vec<u8> {
        let end = self.low + self.width;
        self.low |= 0xFFFF;
        if self.low >= end {
            self.low -= 0x8000;
        }
        self.shift(self.shifts_to_byte);
        self.shift(self.shifts_to_byte);
        self.bytes.pop_if(|last| *last == 0xFF);
        self.bytes
    }
}

/// The decoder's interval.
#[derive(Clone, Debug)]
pub(super) struct Reader<'a> {
    /// The code value less the interval's lower end, with 16 bits of look-ahead.
    offset: u32,
    width: u32,
    shifts_to_byte: u32,
    after_ff: bool,
    input: &'a [u8],
}

impl<'a> Reader<'a> {
    pub(super) fn new(input: &'a [u8]) -> Self {
        let mut reader = Self {
            offset: 0,
            width: MIN_WIDTH,
            shifts_to_byte: 0,
            after_ff: false,
            input,
        };
        for _ in 0..15 {
            reader.shift();
        }
        reader
    }

    #[inline]
    pub(super) fn width(&self) -> u32 {
        self.width
    }

    /// Tells whether the code value lies at or above `split`.
    #[inline]
    pub(super) fn is_above(&self, split: u32) -> bool {
        self.offset >> 16 >= split
    }

    /// Mirrors [`Writer::narrow`].
    #[inline]
    pub(super) fn narrow(&mut self, split: u32, upper: bool) -> bool {
        if upper {
            self.offset -= split << 16;
            self.width -= split;
        } else {
            self.width = split;
        }
        let renormalises = self.width < MIN_WIDTH;
        while self.width < MIN_WIDTH {
            self.width <<= 1;
            self.shift();
        }
        renormalises
    }

    #[inline]
    fn shift(&mut self) {
        if self.shifts_to_byte == 0 {
            self.read_byte();
        }
        self.offset <<= 1;
        self.shifts_to_byte -= 1;
    }

    fn read_byte(&mut self) {
        let (byte, bits) = match *self.input {
            [byte, ref rest @ ..] if !self.after_ff || byte <= MAX_STUFFED => {
                let bits = if self.after_ff { 7 } else { 8 };
                (self.input, self.after_ff) = (rest, byte == 0xFF);
                (byte, bits)
            }
            _ => (0xFF, 8),
        };
        // Only a damaged stream wraps.
        self.offset = self.offset.wrapping_add(u32::from(byte) << (16 - bits));
        self.shifts_to_byte = bits;
    }
}

/// The most bytes that `decisions` decisions can take: 15 bits each, seven bits to a byte.
pub const fn max_encoded_len(decisions: usize) -> usize {
    decisions.div_ceil(7).saturating_mul(15).saturating_add(5)
}
