//! The encoder.
//!
//! It knows each bin before coding it, so nothing needs comparing: the context and the bin pick a
//! table row, and one formula serves the probable symbol, the improbable one and bypass bins.

use alloc::vec::Vec;

use ec_bits::cpu::Simd;

use super::context::{
    FIRST_RANGE, NEXT, RANGE_MASK, RANGE_SHIFT, by_event, is_lps, pack_widths, select_width,
};
use super::{Binarization, Context, Place};
use crate::Error;
use crate::binary::{BinaryEncoder, carry};

/// One bin, with the number of its context in a [`ContextSet`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Bin(u16);

impl Bin {
    const BYPASS: usize = ContextSet::LEN;
    const TERMINATE: usize = ContextSet::LEN + 1;

    /// A terminate bin of 0. A 1 ends the codeword: see [`Encoder::encode_terminate`].
    pub const CONTINUE: Self = Self((Self::TERMINATE as u16) << 1);

    /// A decision in context number `context`, taken modulo [`ContextSet::LEN`].
    #[inline(always)]
    pub const fn decision(context: usize, bit: bool) -> Self {
        Self(((context % ContextSet::LEN) as u16) << 1 | bit as u16)
    }

    /// A bypass bin.
    #[inline(always)]
    pub const fn bypass(bit: bool) -> Self {
        Self((Self::BYPASS as u16) << 1 | bit as u16)
    }

    /// The number of a decision's context. Other bins give [`ContextSet::LEN`] or one more.
    #[inline(always)]
    pub const fn context(self) -> usize {
        (self.0 >> 1) as usize % ContextSet::SLOTS
    }

    /// The bin's value.
    #[inline(always)]
    pub const fn bit(self) -> bool {
        self.0 & 1 != 0
    }
}

/// The numbered contexts that [`Bin`]s refer to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ContextSet([Context; Self::SLOTS]);

impl ContextSet {
    /// How many contexts there are: enough for every profile of H.264 and HEVC.
    pub const LEN: usize = 1024;
    /// With room for the two fixed states, and a power of two, which spares bounds checks.
    const SLOTS: usize = 2 * Self::LEN;

    /// Numbers `contexts` from 0. Any beyond [`LEN`](Self::LEN) are left out.
    pub fn new(contexts: &[Context]) -> Self {
        let mut slots = [Context::default(); Self::SLOTS];
        let len = contexts.len().min(Self::LEN);
        slots[..len].copy_from_slice(&contexts[..len]);
        slots[Bin::BYPASS] = Context::BYPASS;
        slots[Bin::TERMINATE] = Context::TERMINATE;
        Self(slots)
    }

    /// The contexts as they are now.
    pub fn contexts(&self) -> &[Context] {
        &self.0[..Self::LEN]
    }
}

/// What an event does: `range = (range & kept) + width`, and `low += (range - width) & skipped`
/// after a shift by `doubling`.
struct Steps {
    widths: [u64; 256],
    kept: [u64; 256],
    skipped: [u64; 256],
    doubling: [u8; 256],
    next: [Context; 256],
}

const fn is_bypass(event: usize) -> bool {
    event >= 254
}

static STEPS: Steps = Steps {
    widths: by_event!(0, |event| match (is_bypass(event), is_lps(event)) {
        (true, _) => 0,
        (_, true) => pack_widths(event >> 2, 1),
        (_, false) => pack_widths(event >> 2, -1),
    }),
    kept: by_event!(0, |event| match is_lps(event) && !is_bypass(event) {
        true => 0,
        false => u64::MAX,
    }),
    skipped: by_event!(0, |event| match (is_bypass(event), is_lps(event)) {
        (true, _) => (event as u64 & 1).wrapping_neg(),
        (_, lps) => (lps as u64).wrapping_neg(),
    }),
    doubling: by_event!(0, |event| is_bypass(event) as u8),
    next: NEXT,
};

/// Finished bits stay in the register until this many more follow, which makes carries rare.
const HELD_BITS: u32 = 10;
/// A bin adds six bits at most, so this many fit in the register between flushes.
const BINS_PER_FLUSH: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Interval {
    /// The bottom of the interval: `pending + 9` bits and perhaps a carry.
    low: u64,
    range: u64,
    pending: u32,
}

impl Interval {
    const START: Self = Self {
        low: 0,
        range: FIRST_RANGE,
        pending: 0,
    };

    #[inline(always)]
    fn narrow(&mut self, context: &mut Context, bit: bool) {
        let event = context.event(bit);
        *context = STEPS.next[event];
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

    /// Moves whole bytes to `output[len..]`, which must have room for eight; returns the new length.
    #[inline(always)]
    fn flush(&mut self, output: &mut [u8], len: usize) -> usize {
        let count = self.pending.saturating_sub(HELD_BITS) & !7;
        self.pending -= count;
        let top = self.low >> (self.pending + 9);
        self.low ^= top << (self.pending + 9);
        if top >> count != 0 {
            core::hint::cold_path();
            carry::propagate(&mut output[..len]);
        }
        output[len..len + 8].copy_from_slice(&top.wrapping_shl(64 - count).to_be_bytes());
        len + count as usize / 8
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

    /// Codes many bins, with the same result as one call for each.
    pub fn encode_bins(&mut self, contexts: &mut ContextSet, bins: &[Bin]) {
        let simd = Simd::best();
        self.flush();
        for batch in bins.chunks(BINS_PER_FLUSH * 512) {
            let start = self.bytes.len();
            self.bytes.resize(start + batch.len() + 16, 0);
            let (interval, output) = (&mut self.interval, &mut self.bytes[..]);
            let end = simd.run_scalar(
                #[inline(always)]
                || encode_batch(interval, contexts, batch, output, start),
            );
            self.bytes.truncate(end);
        }
    }

    fn flush(&mut self) {
        let start = self.bytes.len();
        self.bytes.extend([0; 8]);
        let end = self.interval.flush(&mut self.bytes, start);
        self.bytes.truncate(end);
    }
}

#[inline(always)]
fn encode_batch(
    saved: &mut Interval,
    contexts: &mut ContextSet,
    bins: &[Bin],
    output: &mut [u8],
    mut len: usize,
) -> usize {
    let mut interval = *saved;
    let (groups, rest) = bins.as_chunks::<BINS_PER_FLUSH>();
    for group in groups {
        for bin in group {
            interval.narrow(&mut contexts.0[bin.context()], bin.bit());
        }
        len = interval.flush(output, len);
    }
    for bin in rest {
        interval.narrow(&mut contexts.0[bin.context()], bin.bit());
    }
    len = interval.flush(output, len);
    *saved = interval;
    len
}

impl BinaryEncoder for Encoder {
    type Context = Context;

    #[inline]
    fn encode(&mut self, context: &mut Context, bit: bool) {
        self.interval.narrow(context, bit);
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
