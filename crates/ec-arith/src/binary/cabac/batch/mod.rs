//! Encoding many bins at once, several times faster than one by one.
//!
//! `../plain.rs` is the plain version. There, each bin waits for the context, the range and the
//! output of the one before. Here those three chains are run apart, and the slowest on vectors.
//!
//! Coding a bin has three parts, and each gets a pass of its own:
//!
//! 1. Its context adapts. What is left of the bin is an *event*: the state that it met, and its value.
//! 2. The range narrows. Eight events make a [`groups`] entry: a number to add and a shift.
//! 3. Those numbers are summed into bytes.
//!
//! Both contexts and ranges forget their past. Fed the same bins, different states soon meet, and
//! so do different ranges. That lets the second pass start in the middle, in many lanes at once. It
//! also means that other starting states change few events and few groups, so the exact length of
//! each alternative costs little to find.
//!
//! The *choice* is among three *starts*, or sets of starting states, as H.264's `cabac_init_idc`
//! offers. Events are recorded under the first start. A *fork* is a bin whose event is another
//! under one of the others.

mod groups;
mod lanes;

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::mem::take;
use core::ops::Range;

use ec_simd::Simd;

use super::context::{NEXT, by_event};
use super::{Context, Encoder};
use crate::binary::BinaryEncoder;
use groups::{Codeword, Fork, GROUP, Groups, IDLE};

const CHOICES: usize = 3;
/// How many events wait for the second pass: few enough to stay in the cache. This is two full runs
/// of its lanes, each 32 lanes of 7 tiles of 16 groups of 8 events.
const HELD_EVENTS: usize = 14 << 12;
/// The same while the choice is open, when it is as many as memory should bear.
const HELD_EVENTS_WITH_CHOICE: usize = 1 << 24;

/// One bin, with the number of its context, for a [`BatchEncoder`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Bin(u16);

impl Bin {
    /// How many contexts can be numbered: enough for every profile of H.264 and HEVC.
    pub const CONTEXTS: usize = 1024;
    /// Marks a bin whose state never changes. Its next state is stored elsewhere, so that each
    /// bypass bin need not wait for the store of the one before.
    const FIXED: usize = 1 << 14;
    const BYPASS: usize = Self::FIXED + Self::CONTEXTS;
    const TERMINATE: usize = Self::BYPASS + 1;

    /// A terminate bin of 0. For a 1, see [`BatchEncoder::encode_raw`] and
    /// [`BatchEncoder::finish`].
    pub const CONTINUE: Self = Self((Self::TERMINATE as u16) << 1);

    /// A decision in context number `context`, taken modulo [`CONTEXTS`](Self::CONTEXTS).
    #[inline(always)]
    pub const fn decision(context: usize, bit: bool) -> Self {
        Self(((context % Self::CONTEXTS) as u16) << 1 | bit as u16)
    }

    /// A bypass bin.
    #[inline(always)]
    pub const fn bypass(bit: bool) -> Self {
        Self((Self::BYPASS as u16) << 1 | bit as u16)
    }

    #[inline(always)]
    pub(super) fn context(self) -> usize {
        usize::from(self.0 >> 1)
    }

    #[inline(always)]
    pub(super) fn bit(self) -> bool {
        self.0 & 1 != 0
    }
}

/// For each context, the events that a 0 and a 1 would be. Any `u16` is in bounds.
type Slots = [[u8; 2]; 1 << 15];

const fn slot(context: Context) -> [u8; 2] {
    [context.event(false) as u8, context.event(true) as u8]
}

static NEXT_SLOT: [[u8; 2]; 256] = by_event!([0; 2], |event| slot(NEXT[event]));

/// Stands in a slot while the choices disagree on its state. It never adapts, so the events that
/// need a closer look are easy to find afterwards.
const UNDECIDED: Context = Context::TERMINATE;

/// Codes slices of [`Bin`]s to the same bytes as an [`Encoder`], and can pick the starting states
/// that make them fewest. It keeps its memory from one stream to the next.
///
/// ```
/// use ec_arith::binary::cabac::{BatchEncoder, Bin, Context};
///
/// let [zeros, even, ones] = [1, 64, 126].map(|n| [Context::new(0, n, 26)]);
/// let mut encoder = BatchEncoder::new();
/// encoder.start_with_choice([&zeros, &even, &ones]);
/// encoder.encode(&[Bin::decision(0, true); 100]);
/// let (bytes, choice) = encoder.finish();
/// assert_eq!((bytes.len(), choice), (2, 2));
/// ```
#[derive(Clone, Debug)]
pub struct BatchEncoder {
    simd: Simd,
    slots: Box<Slots>,
    /// While the choice is open, each context's state under each start.
    rivals: Vec<[Context; CHOICES]>,
    choice: usize,
    /// The events under the first start, and where the others differ.
    events: Vec<u8>,
    forks: Vec<Fork>,
    /// The event before which each codeword ends, and the raw bytes that follow it.
    breaks: Vec<(usize, Vec<u8>)>,
    groups: Groups,
    encoder: Encoder,
}

impl Default for BatchEncoder {
    fn default() -> Self {
        Self::new()
    }
}

impl BatchEncoder {
    /// An encoder for the best instruction set, with every context at its default.
    pub fn new() -> Self {
        Self::with_simd(Simd::best())
    }

    /// An encoder for one instruction set. The bytes are the same for all.
    pub fn with_simd(simd: Simd) -> Self {
        let slots = vec![[0; 2]; size_of::<Slots>() / 2].try_into();
        let mut encoder = Self {
            simd,
            slots: slots.expect("the lengths agree"),
            rivals: Vec::new(),
            choice: 0,
            events: Vec::new(),
            forks: Vec::new(),
            breaks: Vec::new(),
            groups: Groups::default(),
            encoder: Encoder::new(),
        };
        encoder.start(&[]);
        encoder
    }

    /// Starts a stream, dropping any that is unfinished. `contexts` are numbered from 0; the rest
    /// start at their default.
    pub fn start(&mut self, contexts: &[Context]) {
        let slots = &mut self.slots[..Bin::CONTEXTS];
        slots.fill(slot(Context::default()));
        for (stored, &context) in slots.iter_mut().zip(contexts) {
            *stored = slot(context);
        }
        self.slots[Bin::BYPASS] = slot(Context::BYPASS);
        self.slots[Bin::TERMINATE] = slot(Context::TERMINATE);
        self.rivals.clear();
        self.events.clear();
        self.forks.clear();
        self.breaks.clear();
        (self.choice, self.encoder) = (0, Encoder::new());
    }

    /// Starts a stream from whichever of three sets of contexts makes it shortest; of equals, the
    /// first. Only the first 2^24 bins have a say, and until then each holds two bytes of memory.
    pub fn start_with_choice(&mut self, starts: [&[Context]; 3]) {
        self.start(&[]);
        let len = starts.iter().fold(0, |len, start| start.len().max(len));
        for index in 0..len.min(Bin::CONTEXTS) {
            let states = starts.map(|start| start.get(index).copied().unwrap_or_default());
            self.slots[index] = slot(if agree(states) { states[0] } else { UNDECIDED });
            self.rivals.push(states);
        }
    }

    /// Adds bins to the stream.
    pub fn encode(&mut self, bins: &[Bin]) {
        // Batches are short, so that a context is soon noticed to have been decided.
        for batch in bins.chunks(512) {
            let start = self.events.len();
            adapt(&mut self.slots, batch, &mut self.events);
            if self.rivals.is_empty() {
                self.spill_above(HELD_EVENTS);
            } else {
                self.follow_rivals(batch, start);
                self.spill_above(HELD_EVENTS_WITH_CHOICE);
            }
        }
    }

    /// Codes a terminate bin of 1, adds `bytes` as they are, and starts a new codeword with the
    /// contexts as they stand. That is how PCM samples are sent.
    pub fn encode_raw(&mut self, bytes: &[u8]) {
        self.complete_group();
        self.breaks.push((self.events.len(), bytes.into()));
    }

    /// Codes a terminate bin of 1, and returns the stream and the index of the start that it uses.
    /// Start again before adding more bins.
    pub fn finish(&mut self) -> (Vec<u8>, usize) {
        self.spill();
        (take(&mut self.encoder).finish(), self.choice)
    }

    /// Replaces the events of undecided contexts, which are those of `bins` from `start` on.
    fn follow_rivals(&mut self, bins: &[Bin], start: usize) {
        const RUN: usize = 32;
        let marker = UNDECIDED.event(true) as u8;
        let runs = self.events[start..].chunks_mut(RUN).zip(bins.chunks(RUN));
        for (run, (events, bins)) in runs.enumerate() {
            let mut marked = match <&[u8; RUN]>::try_from(&*events) {
                Ok(whole) if !whole.iter().fold(false, |any, e| any | (e | 1 == marker)) => {
                    continue;
                }
                _ => (events.iter()).rfold(0u32, |mask, e| mask << 1 | u32::from(e | 1 == marker)),
            };
            while marked != 0 {
                let index = marked.trailing_zeros() as usize;
                marked &= marked - 1;
                let (context, bit) = (bins[index].context(), bins[index].bit());
                // Real terminate bins look the same, but have no rivals.
                let Some(states) = self.rivals.get_mut(context) else {
                    continue;
                };
                let fork = Fork {
                    at: (start + run * RUN + index) as u32,
                    events: states.map(|state| state.event(bit) as u8),
                };
                events[index] = fork.events[0];
                self.forks.push(fork);
                *states = fork.events.map(|event| NEXT[usize::from(event)]);
                if agree(*states) {
                    self.slots[context] = slot(states[0]);
                }
            }
        }
    }

    /// Pads the events to whole groups, with ones that do nothing.
    fn complete_group(&mut self) {
        let len = self.events.len().next_multiple_of(GROUP);
        self.events.resize(len, IDLE);
    }

    fn spill_above(&mut self, limit: usize) {
        if self.events.len() >= limit {
            self.spill();
        }
    }

    /// Settles the choice if it is open, and turns all the events into bytes.
    fn spill(&mut self) {
        self.complete_group();
        self.simd.run_scalar(
            #[inline(always)]
            || self.code_events(),
        );
        for (stored, states) in self.slots.iter_mut().zip(self.rivals.drain(..)) {
            if *stored == slot(UNDECIDED) {
                *stored = slot(states[self.choice]);
            }
        }
        self.events.clear();
        self.forks.clear();
        self.breaks.clear();
    }

    #[inline(always)]
    fn code_events(&mut self) {
        let ends = self.breaks.iter().map(|&(end, _)| end);
        let spans: Vec<Range<usize>> = (ends.chain([self.events.len()]))
            .scan(0, |start, end| Some(core::mem::replace(start, end)..end))
            .collect();
        let first_range = self.encoder.range();
        let codeword = |index: usize| {
            let range = if index == 0 {
                first_range
            } else {
                groups::FIRST_RANGE
            };
            Codeword::new(&self.events, &self.forks, spans[index].clone(), range)
        };

        let mut lens = [0; CHOICES];
        for index in 0..spans.len() {
            let codeword = codeword(index);
            self.groups.solve(self.simd, &codeword);
            if !self.forks.is_empty() {
                let bits = self.groups.bits(&codeword);
                for (choice, len) in lens.iter_mut().enumerate() {
                    let change = self.groups.switch::<false>(&codeword, choice);
                    // Ending a codeword writes the nine bits of `low` too.
                    *len += (bits.wrapping_add_signed(change) + 9).div_ceil(8);
                }
            }
        }
        if !self.forks.is_empty() {
            self.choice = (0..CHOICES).min_by_key(|&choice| lens[choice]).unwrap_or(0);
        }
        for index in 0..spans.len() {
            let codeword = codeword(index);
            self.groups.switch::<true>(&codeword, self.choice);
            (self.groups).write(&codeword, self.choice, &mut self.encoder);
            if let Some((_, raw)) = self.breaks.get(index) {
                let mut bytes = take(&mut self.encoder).finish();
                bytes.extend_from_slice(raw);
                self.encoder = Encoder::appending(bytes);
            }
        }
    }
}

#[inline(always)]
fn agree([a, b, c]: [Context; CHOICES]) -> bool {
    (a == b) & (b == c)
}

/// The first pass.
fn adapt(slots: &mut Slots, bins: &[Bin], events: &mut Vec<u8>) {
    let mut step = |&Bin(index): &Bin| {
        let (index, bytes) = (usize::from(index), slots.as_flattened_mut());
        let event = bytes[index];
        bytes[index & !(Bin::FIXED << 1 | 1)..][..2]
            .copy_from_slice(&NEXT_SLOT[usize::from(event)]);
        event
    };
    let start = events.len();
    events.resize(start + bins.len(), 0);
    let ((groups, rest), (outputs, last)) =
        (bins.as_chunks::<8>(), events[start..].as_chunks_mut::<8>());
    // Stores are what limits this loop, so eight events share one.
    for (group, output) in groups.iter().zip(outputs) {
        let word = (0..8).fold(0, |word, i| word | u64::from(step(&group[i])) << (8 * i));
        *output = word.to_le_bytes();
    }
    (rest.iter().zip(last)).for_each(|(bin, event)| *event = step(bin));
}
