//! The arithmetic that every range coder here shares.
//!
//! The interval is `low..low + range`, seen through a window of eight bytes.
//! `range` stays below 2^56, so the window's top byte belongs to output that is
//! settled except for a carry. Nearly every carry ends in that byte; only one in
//! 256 goes on into bytes already written.
//!
//! `plain.rs` is the plain version. To *shift*, or slide the window, is to renormalise: all the
//! bytes that are due move in one store or load, with no loop.

/// The range at the start: seven bytes of ones.
const FULL_RANGE: u64 = (1 << 56) - 1;

/// The renormalising shift: the whole bytes, in bits, by which `range` can grow and stay below
/// 2^56. It is then at least 2^48. The mask rounds down to a multiple of 8.
#[inline(always)]
fn slack(range: u64) -> u32 {
    (range << 8).leading_zeros() & 56
}

/// How a stream ends: how many of the window's seven low bytes are sent, and what a 1 in the last
/// of them is worth, the *unit*.
///
/// A range of two units holds a whole aligned one, so the stream decodes the same whatever follows
/// it. The decoder knows the range too, and so finds the end without being told.
fn ending(range: u64) -> (usize, u64) {
    let spare_bytes = (range >> 1).ilog2() / 8;
    (7 - spare_bytes as usize, 1 << (8 * spare_bytes))
}

/// An encoder that writes into a buffer which the caller keeps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EncoderState {
    low: u64,
    pub(crate) range: u64,
    /// Where the window starts in the buffer.
    pub(crate) window: usize,
}

impl EncoderState {
    /// Starts a stream at `window + 1`. The byte before it is overwritten.
    pub(crate) fn new(window: usize) -> Self {
        Self {
            low: 0,
            range: FULL_RANGE,
            window,
        }
    }

    /// Moves the bottom of the interval up.
    #[inline(always)]
    pub(crate) fn raise(&mut self, offset: u64, buffer: &mut [u8]) {
        let (low, carry) = self.low.overflowing_add(offset);
        self.low = low;
        if carry {
            carry_into(&mut buffer[..self.window]);
        }
    }

    /// Slides the window. The buffer must reach to its end.
    #[inline(always)]
    pub(crate) fn shift(&mut self, buffer: &mut [u8]) {
        let bits = slack(self.range);
        buffer[self.window..self.window + 8].copy_from_slice(&self.low.to_be_bytes());
        self.window += bits as usize / 8;
        self.low <<= bits;
        self.range <<= bits;
    }

    /// Ends the stream, after a shift, and returns the index after its last byte.
    pub(crate) fn finish(mut self, buffer: &mut [u8]) -> usize {
        let (len, unit) = ending(self.range);
        self.raise(self.low.wrapping_neg() % unit, buffer);
        buffer[self.window..self.window + 8].copy_from_slice(&self.low.to_be_bytes());
        self.window + 1 + len
    }
}

#[cold]
#[inline]
fn carry_into(written: &mut [u8]) {
    for byte in written.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
}

/// A decoder that reads from an input which the caller keeps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DecoderState {
    /// How far the stream's value is above `low`. Only damage makes it reach `range`.
    pub(crate) offset: u64,
    pub(crate) range: u64,
    /// The first byte after the window.
    next: usize,
}

impl DecoderState {
    pub(crate) fn new(input: &[u8], start: usize) -> Self {
        Self {
            offset: load(input, start) >> 8,
            range: FULL_RANGE,
            next: start + 7,
        }
    }

    /// Keeps `size` units of the interval, from unit `start` on.
    #[inline(always)]
    pub(crate) fn narrow(&mut self, unit: u64, start: u32, size: u32) {
        self.offset -= unit * u64::from(start);
        self.range = unit * u64::from(size);
    }

    /// Decodes one symbol `count` times if that is what comes next, and says whether it is.
    #[inline(always)]
    pub(crate) fn try_run(&mut self, count: usize, precision: u32, start: u32, size: u32) -> bool {
        let (mut units, mut range) = (0, self.range);
        for _ in 0..count {
            units += range >> precision;
            range = (range >> precision) * u64::from(size);
        }
        let offset = self.offset.wrapping_sub(units * u64::from(start));
        let is_inside = offset < range;
        if is_inside {
            (self.offset, self.range) = (offset, range);
        }
        is_inside
    }

    /// Whether a shift would do anything.
    #[inline(always)]
    pub(crate) fn has_slack(&self) -> bool {
        self.range < 1 << 48
    }

    /// Slides the window, as the encoder did.
    #[inline(always)]
    pub(crate) fn shift(&mut self, input: &[u8]) {
        let bits = slack(self.range);
        let both = u128::from(self.offset) << 64 | u128::from(load(input, self.next));
        self.offset = (both << bits >> 64) as u64;
        self.range <<= bits;
        self.next += bits as usize / 8;
    }

    /// Whether the stream must be longer than `input`.
    #[inline(always)]
    pub(crate) fn is_past(&self, input: &[u8]) -> bool {
        self.next > input.len() + 7
    }

    /// After a shift, the index after the stream's last byte, and whether an
    /// encoder could have ended this way.
    pub(crate) fn finish(self, input: &[u8]) -> (usize, bool) {
        let (len, unit) = ending(self.range);
        let end = self.next - 7 + len;
        // Without the window's bytes from past the end, the value is `low` rounded up.
        let beyond = load(input, end) >> 8 >> (8 * len);
        (end, self.offset.wrapping_sub(beyond) < unit)
    }
}

/// Eight bytes as a number, with zeros past the end.
#[inline(always)]
fn load(input: &[u8], start: usize) -> u64 {
    if input.len() < 8 || start > input.len() - 8 {
        return load_near_end(input, start);
    }
    u64::from_be_bytes(*input[start..].first_chunk().expect("checked above"))
}

#[cold]
#[inline]
fn load_near_end(input: &[u8], start: usize) -> u64 {
    (start..start + 8).fold(0, |word, index| {
        word << 8 | u64::from(*input.get(index).unwrap_or(&0))
    })
}
