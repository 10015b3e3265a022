//! The model, which is the same code whether it encodes, decodes or only learns.

use core::array;
use core::mem::take;

use ec_models::mixing::{Counter, Mixer, stretch};

use super::hash;
use super::matcher::Matcher;
use super::table::{Place, Slot, Table};
use crate::binary::range::BitCoder;

/// The match's predicted byte, orders 1 and 2, and two that depend on the kind of data: see
/// `Model::contexts`.
const CONTEXTS: usize = 5;
/// From this length, a match's prediction is trusted enough to get its own mixer weights.
const TRUSTED_MATCH_LEN: usize = 12;
/// From this length, one flag stands for the predicted byte, which is many times faster.
const RUN_MATCH_LEN: usize = 24;

/// Codes nothing.
struct Learner;

impl BitCoder for Learner {
    fn code(&mut self, _: u16, bit: bool) -> bool {
        bit
    }
}

pub(super) struct Model<'a> {
    table: Table,
    /// A dictionary's table, from which a context that `table` lacks starts. Sharing it saves
    /// copying it for each input.
    primed: Option<&'a Table>,
    matcher: Matcher,
    mixer: Mixer<{ CONTEXTS + 1 }>,
    /// By the match's state and predicted bit.
    match_counters: [Counter; 256],
    /// The probability, in 65,536ths, that a long match goes on, by the logarithm of its length.
    run_probabilities: [u16; 16],
    /// The last eight bytes, the latest lowest.
    recent: u64,
    /// A hash of the letters of the current word.
    word: u64,
    /// A bit for each recent byte, set if text would not have it.
    binary: u16,
}

impl Model<'_> {
    /// A model that knows nothing, with tables that suit `len` bytes.
    pub(super) fn new(len: usize) -> Self {
        Self::in_memory_of(Table::default(), Matcher::default(), len)
    }

    /// Becomes [`new`](Self::new), in the memory that it has.
    pub(super) fn restart(&mut self, len: usize) {
        *self = Self::in_memory_of(take(&mut self.table), take(&mut self.matcher), len);
    }

    fn in_memory_of(table: Table, matcher: Matcher, len: usize) -> Self {
        Self {
            table: table.emptied(table_len(len, 16)),
            primed: None,
            matcher: matcher.emptied(table_len(len, 18), len),
            mixer: Mixer::new(),
            match_counters: [Counter::NEW; 256],
            run_probabilities: [64_000; 16],
            recent: 0,
            word: 0,
            binary: 0,
        }
    }

    /// A model that can copy from both `copied` and `learned`, and has the statistics of `learned`.
    pub(super) fn trained(copied: &[u8], learned: &[u8]) -> Self {
        let mut model = Self::new(learned.len());
        model.matcher = Matcher::default().emptied(1 << 14, 0);
        copied.iter().for_each(|&byte| model.push(byte));
        for &byte in learned {
            model.code(&mut Learner, byte);
        }
        model
    }

    /// A model for `len` more bytes that starts with all that this one knows.
    pub(super) fn continued(&self, len: usize) -> Model<'_> {
        Model {
            table: Table::default().emptied(table_len(len, 15)),
            primed: Some(&self.table),
            matcher: self.matcher.clone(),
            mixer: self.mixer.clone(),
            ..*self
        }
    }

    /// Codes a byte and returns it. A decoder ignores `byte`.
    #[inline(always)]
    pub(super) fn code(&mut self, coder: &mut impl BitCoder, byte: u8) -> u8 {
        let prediction = self.matcher.prediction();
        let run = prediction.filter(|_| self.matcher.len() >= RUN_MATCH_LEN);
        let byte = match run {
            Some(next) if self.code_run_flag(coder, byte == next) => next,
            // A run that has just failed predicts nothing.
            _ => self.code_bits(coder, prediction.xor(run), byte),
        };
        self.push(byte);
        byte
    }

    #[inline(always)]
    fn code_run_flag(&mut self, coder: &mut impl BitCoder, goes_on: bool) -> bool {
        let probability = &mut self.run_probabilities[self.matcher.len().ilog2().min(15) as usize];
        let goes_on = coder.code(*probability, goes_on);
        if goes_on {
            *probability += (u16::MAX - *probability).div_ceil(64);
        } else {
            *probability -= *probability / 64;
        }
        goes_on
    }

    #[inline(always)]
    fn code_bits(&mut self, coder: &mut impl BitCoder, prediction: Option<u8>, byte: u8) -> u8 {
        // A leading 1 tells a prediction from none, and a prefix from a shorter one.
        let prediction = prediction.map_or(0, |byte| 256 | u32::from(byte));
        let contexts = self.contexts(prediction);
        let mut prefix = 1;
        for shift in [4, 0] {
            let hashes =
                array::from_fn(|i| hash(contexts[i] << 8 | (i as u64) << 5 | u64::from(prefix)));
            let on_track = prediction >> (shift + 4) == prefix;
            let guess = if on_track {
                16 | (prediction >> shift & 15)
            } else {
                0
            };
            prefix = prefix << 4 | self.code_nibble(coder, hashes, guess, byte >> shift);
        }
        prefix as u8
    }

    #[inline(always)]
    fn contexts(&self, prediction: u32) -> [u64; CONTEXTS] {
        let order = |bytes: u32| self.recent & ((1 << (8 * bytes)) - 1);
        // Text is made of words; other data often of fields that line up every two or four bytes.
        let (long, special) = match self.binary {
            0 => (order(4), self.word >> 16),
            _ => (order(3), 1 << 48 | self.recent & 0xFFFF_0000),
        };
        [prediction.into(), order(1), order(2), long, special]
    }

    /// Codes the low four bits of `nibble`. `guess` is 16 + the match's prediction of them, or 0.
    #[inline(always)]
    fn code_nibble(
        &mut self,
        coder: &mut impl BitCoder,
        hashes: [u64; CONTEXTS],
        guess: u32,
        nibble: u8,
    ) -> u32 {
        let mut slots = [Slot::EMPTY; CONTEXTS];
        let places = self.load(hashes, &mut slots);
        // How many of the long contexts have been seen tells the mixer which to believe.
        let known: u8 = slots[2..]
            .iter()
            .map(|slot| u8::from(slot.uses() > 0))
            .sum();
        // This picks the match's counter and weight: `128 + 2 * state + predicted bit`, or 0 once
        // the bits so far have left the prediction.
        let match_state = 128 + 2 * self.matcher.state();
        let trust = 1 + u8::from(self.matcher.len() >= TRUSTED_MATCH_LEN);
        let mut prefix = 1;
        for shift in (0..4).rev() {
            let on_track = u8::from(guess >> (shift + 1) == prefix);
            let match_state = on_track * (match_state + (guess >> shift & 1) as u8);
            // 4 values of `known` by 3 of trust in the match, each with a weight for the 16 counts
            // that a counter can have.
            let weight_set = 16 * (3 * known + on_track * trust);
            let match_counter = &mut self.match_counters[usize::from(match_state)];
            // The bound is never reached, but spares the checks below.
            let node = (prefix as usize - 1).min(14);
            let mut logits = [stretch(match_counter.probability()); CONTEXTS + 1];
            let mut selectors = [match_state; CONTEXTS + 1];
            for (i, slot) in slots.iter().enumerate() {
                logits[i] = stretch(slot.tree[node].probability());
                selectors[i] = weight_set + slot.tree[node].count();
            }
            let mix = self.mixer.mix(logits, selectors);
            let bit = coder.code(mix.probability(), nibble >> shift & 1 == 1);
            mix.update(bit);
            match_counter.update(bit);
            slots
                .iter_mut()
                .for_each(|slot| slot.tree[node].update(bit));
            prefix = prefix << 1 | u32::from(bit);
        }
        for (slot, place) in slots.iter().zip(places) {
            self.table.store(place, slot);
        }
        prefix & 15
    }

    #[inline(always)]
    fn load(&self, hashes: [u64; CONTEXTS], slots: &mut [Slot; CONTEXTS]) -> [Place; CONTEXTS] {
        let mut absent = [&Slot::EMPTY; CONTEXTS];
        if let Some(primed) = self.primed {
            absent = hashes.map(|hash| primed.load(hash, &Slot::EMPTY).0);
        }
        let mut places = [Place::default(); CONTEXTS];
        for i in 0..CONTEXTS {
            let (slot, place) = self.table.load(hashes[i], absent[i]);
            (slots[i], places[i]) = (*slot, place);
        }
        places
    }

    #[inline(always)]
    fn push(&mut self, byte: u8) {
        self.recent = self.recent << 8 | u64::from(byte);
        self.matcher.push(self.recent);
        self.binary = self.binary << 1 | u16::from(byte < b'\t');
        let is_letter = byte.is_ascii_alphabetic() | !byte.is_ascii();
        self.word = u64::from(is_letter) * hash(self.word ^ u64::from(byte | 32));
    }
}

/// Tables follow the input, so that a short one is not slowed by clearing them.
fn table_len(input_len: usize, max_bits: u32) -> usize {
    input_len.clamp(256, 1 << max_bits).next_power_of_two()
}
