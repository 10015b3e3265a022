//! The encoder.
//!
//! `plain.rs` is the plain version, which settles each bit by a three-way branch and counts those
//! that a carry may change. Here finished bits pile up in a 64-bit `low`, where a carry is an
//! ordinary addition, and leave it several bytes at a time.
//!
//! An encoder knows each bin before coding it, so nothing needs comparing either: the *event* (see
//! `context.rs`) picks a table row, and one formula serves the MPS, the LPS and bypass bins.

use alloc::vec::Vec;

use super::context::{
    FIRST_RANGE, RANGE_MASK, RANGE_SHIFT, by_event, is_lps, pack_widths, select_width,
};
use super::{Binarization, Context, Place};
use crate::Error;
use crate::binary::{BinaryEncoder, carry};

/// What each event does: `range = (range & kept) + width`, and `low += (range - width) & skipped`
/// after a shift by `doubling`.
///
/// - An MPS keeps the range, adds the LPS's width negated, and skips nothing.
/// - An LPS keeps nothing, adds its width, and skips the MPS's part.
/// - A bypass bin keeps the range and doubles `low`. A 1 also skips the range.
struct Steps {
    widths: [u64; 256],
    kept: [u64; 256],
    skipped: [u64; 256],
    doubling: [u8; 256],
}

/// A terminate bin of 1 needs no row, so its event is free to mean that nothing happens.
pub(super) const IDLE: u8 = Context::TERMINATE.event(true) as u8;

/// Whether an event divides the range. Only the last three do not: [`IDLE`] and the bypass bins.
const fn splits(event: usize) -> bool {
    event < IDLE as usize
}

static STEPS: Steps = Steps {
    widths: by_event!(0, |event| match (splits(event), is_lps(event)) {
        (false, _) => 0,
        (_, true) => pack_widths(event >> 2, 1),
        (_, false) => pack_widths(event >> 2, -1),
    }),
    kept: by_event!(0, |event| mask(!(splits(event) && is_lps(event)))),
    skipped: by_event!(0, |event| match splits(event) {
        true => mask(is_lps(event)),
        false => mask(event == Context::BYPASS.event(true)),
    }),
    doubling: by_event!(0, |event| (event > IDLE as usize) as u8),
};

const fn mask(condition: bool) -> u64 {
    (condition as u64).wrapping_neg()
}

/// Finished bits stay in the register until this many more follow, which makes carries rare.
const HELD_BITS: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Interval {
    /// The bottom of the interval: `pending + 9` bits and perhaps a carry.
    pub(super) low: u64,
    range: u64,
    /// The finished bits that `low` holds above the nine of the range.
    pub(super) pending: u32,
}

impl Interval {
    const START: Self = Self::with_range((FIRST_RANGE >> RANGE_SHIFT) as u32);

    #[inline(always)]
    pub(super) const fn with_range(range: u32) -> Self {
        Self {
            low: 0,
            range: (range as u64) << RANGE_SHIFT,
            pending: 0,
        }
    }

    #[inline(always)]
    pub(super) fn range(&self) -> u32 {
        (self.range >> RANGE_SHIFT) as u32
    }

    #[inline(always)]
    pub(super) fn narrow(&mut self, event: usize) {
        // The widths that trail the chosen one start seven bits below it. They never reach the
        // nine that count, so masking them can wait until it holds nothing up.
        let width = select_width(STEPS.widths[event], self.range);
        let range = (self.range & STEPS.kept[event]).wrapping_add(width);
        let skipped = (self.range.wrapping_sub(width & RANGE_MASK)) & STEPS.skipped[event];
        let (doubling, shift) = (u32::from(STEPS.doubling[event]), range.leading_zeros());
        self.low = ((self.low << doubling) + (skipped >> RANGE_SHIFT)) << shift;
        self.range = (range & RANGE_MASK) << shift;
        self.pending += doubling + shift;
    }
}

/// Adds to the bottom of an encoder's interval, and moves finished bytes out without a branch.
pub(super) struct Sum<'a> {
    encoder: &'a mut Encoder,
    /// Copies that can live in registers. `bytes` has room beyond `len`.
    interval: Interval,
    bytes: Vec<u8>,
    len: usize,
}

impl Sum<'_> {
    /// What the register has room for, beside the range, a carry and the bits held back.
    pub(super) const MAX_SHIFT: u32 = 63 - 9 - 1 - (HELD_BITS + 7);

    #[inline(always)]
    pub(super) fn add(&mut self, addend: u64, shift: u32) {
        let Interval { low, pending, .. } = &mut self.interval;
        *low = (*low << shift) + addend;
        let count = (*pending + shift).saturating_sub(HELD_BITS) & !7;
        *pending = *pending + shift - count;
        let top = *low >> (*pending + 9);
        *low &= !(u64::MAX << (*pending + 9));
        if top >> count != 0 {
            ec_simd::cold_path();
            carry::propagate(&mut self.bytes[..self.len]);
        }
        let word = top.wrapping_shl(64 - count).to_be_bytes();
        self.bytes[self.len..self.len + 8].copy_from_slice(&word);
        self.len += count as usize / 8;
    }

    #[inline(always)]
    pub(super) fn finish(mut self) {
        self.bytes.truncate(self.len);
        (self.encoder.interval, self.encoder.bytes) = (self.interval, self.bytes);
    }
}

/// Turns bins into bytes.
#[derive(Clone, Debug)]
pub struct Encoder {
    interval: Interval,
    bytes: Vec<u8>,
    /// The length of `bytes` after the latest terminate bin of 1.
    ended_at: Option<usize>,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
    /// Starts an empty stream.
    pub fn new() -> Self {
        Self::appending(Vec::new())
    }

    /// Starts a codeword after `bytes`, such as a slice header or PCM samples.
    pub fn appending(bytes: Vec<u8>) -> Self {
        Self {
            interval: Interval::START,
            bytes,
            ended_at: None,
        }
    }

    /// Codes a bin with even odds.
    #[inline]
    pub fn encode_bypass(&mut self, bit: bool) {
        self.encode(&mut { Context::BYPASS }, bit);
    }

    /// Codes a terminate bin. A 1 ends the codeword with a 1 bit, which serves as a slice's stop
    /// bit, and zeros up to a whole byte; any further bins start a new codeword.
    pub fn encode_terminate(&mut self, bit: bool) {
        if !bit {
            return self.encode(&mut { Context::TERMINATE }, false);
        }
        let Interval {
            low,
            range,
            pending,
        } = core::mem::replace(&mut self.interval, Interval::START);
        let (value, count) = ((low + (range >> RANGE_SHIFT) - 2) | 1, pending + 9);
        if value >> count != 0 {
            carry::propagate(&mut self.bytes);
        }
        let word = (value << (64 - count)).to_be_bytes();
        self.bytes.extend(&word[..count.div_ceil(8) as usize]);
        self.ended_at = Some(self.bytes.len());
    }

    /// Codes `value`. Bin `i` of the prefix uses `contexts[i]`, or the last context once they run
    /// out. The suffix is bypassed, and so is the prefix if there are no contexts.
    ///
    /// # Errors
    ///
    /// As [`Binarization::encode`]; nothing is coded then.
    pub fn encode_value(
        &mut self,
        binarization: Binarization,
        contexts: &mut [Context],
        value: i32,
    ) -> Result<(), Error> {
        binarization.encode(value, |place: Place, bit| match place.context(contexts) {
            Some(context) => self.encode(context, bit),
            None => self.encode_bypass(bit),
        })
    }

    pub(super) fn range(&self) -> u32 {
        self.interval.range()
    }

    /// Prepares to add the effect of `bins` bins, which end with `range`.
    #[inline(always)]
    pub(super) fn sum(&mut self, bins: usize, range: u32) -> Sum<'_> {
        let (mut bytes, mut interval) = (core::mem::take(&mut self.bytes), self.interval);
        let len = bytes.len();
        bytes.resize(len + bins + 16, 0);
        interval.range = Interval::with_range(range).range;
        Sum {
            encoder: self,
            interval,
            bytes,
            len,
        }
    }

    fn flush(&mut self) {
        let mut sum = self.sum(0, self.range());
        sum.add(0, 0);
        sum.finish();
    }
}

impl BinaryEncoder for Encoder {
    type Context = Context;

    #[inline]
    fn encode(&mut self, context: &mut Context, bit: bool) {
        self.interval.narrow(context.event(bit));
        context.update(bit);
        // A bin shifts by at most 6, so `low` needs at most 47 + 6 bits, the range's 9 and a carry.
        if self.interval.pending >= 48 {
            self.flush();
        }
    }

    /// Codes a terminate bin of 1, unless that was the last bin, and returns the stream.
    fn finish(mut self) -> Vec<u8> {
        if self.interval != Interval::START || self.ended_at != Some(self.bytes.len()) {
            self.encode_terminate(true);
        }
        self.bytes
    }
}
