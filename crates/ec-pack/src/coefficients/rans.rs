//! The entropy coder under the model: rANS with two states that take turns.
//!
//! The model runs forwards and rANS encodes backwards, so the encoder keeps the
//! intervals of a chunk and codes them when the chunk ends. With two states the
//! decoder works on one symbol while it still waits for the one before.

use super::lanes::{Ints, Isa, LANES};
use crate::Error;

/// Probabilities are multiples of `2^-PRECISION`.
pub(super) const PRECISION: u32 = 16;
const TOTAL: u32 = 1 << PRECISION;
/// A state stays in `LOWEST..LOWEST << 32`, and both start a chunk here.
const LOWEST: u64 = 1 << 24;
const STATE_BYTES: usize = 7;
/// A chunk ends at the first pause after this many intervals.
const CHUNK_INTERVALS: usize = 1 << 19;

/// Either direction. Each method is given the value, which a decoder ignores,
/// and returns the value, so the model is written once.
pub(super) trait Coder {
    /// `one` is the probability of `true`, from 1 to `TOTAL - 1`.
    fn flag(&mut self, one: u32, value: bool) -> bool;
    /// `starts` rises strictly from 0 and stays below `TOTAL`.
    fn symbol<S: Isa>(&mut self, starts: Ints<S>, value: usize) -> usize;
    /// From 1 to 16 equally likely bits.
    fn bits(&mut self, count: u32, value: u32) -> u32;
    /// Marks a place where a chunk may end.
    fn pause(&mut self) -> Result<(), Error>;
}

#[inline(always)]
fn flag_interval(one: u32, value: bool) -> (u32, u32) {
    std::hint::select_unpredictable(value, (0, one), (one, TOTAL - one))
}

#[inline(always)]
fn symbol_interval<S: Isa>(starts: Ints<S>, symbol: usize) -> (u32, u32) {
    // The last symbol ends at `TOTAL`, which is the first start modulo `TOTAL`.
    let start = starts.lane(symbol) as u32;
    (
        start,
        (starts.lane(symbol + 1) as u32).wrapping_sub(start) % TOTAL,
    )
}

#[derive(Default)]
pub(super) struct Encoder {
    /// Start and width of each interval of the chunk so far.
    pending: Vec<[u16; 2]>,
    output: Vec<u8>,
}

impl Encoder {
    #[inline(always)]
    fn push(&mut self, (start, width): (u32, u32)) {
        self.pending.push([start as u16, width as u16]);
    }

    fn end_chunk(&mut self) {
        // An interval adds at most 16 bits, and each state may be a word ahead.
        let mut words = vec![0; self.pending.len() / 2 + 4];
        let mut count = 0;
        let (mut next, mut after) = (LOWEST, LOWEST);
        for &[start, width] in self.pending.iter().rev() {
            let (mut state, width) = (after, u64::from(width));
            let full = state >= width * (LOWEST << 32 >> PRECISION);
            words[count] = state as u32;
            count += usize::from(full);
            state = std::hint::select_unpredictable(full, state >> 32, state);
            after = next;
            next = ((state / width) << PRECISION) + state % width + u64::from(start);
        }
        for state in [next, after] {
            self.output
                .extend_from_slice(&state.to_le_bytes()[..STATE_BYTES]);
        }
        self.output.extend(
            words[..count]
                .iter()
                .rev()
                .flat_map(|word| word.to_le_bytes()),
        );
        self.pending.clear();
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        self.end_chunk();
        self.output
    }
}

impl Coder for Encoder {
    #[inline(always)]
    fn flag(&mut self, one: u32, value: bool) -> bool {
        self.push(flag_interval(one, value));
        value
    }

    #[inline(always)]
    fn symbol<S: Isa>(&mut self, starts: Ints<S>, value: usize) -> usize {
        self.push(symbol_interval(starts, value));
        value
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, value: u32) -> u32 {
        self.push((value << (PRECISION - count), TOTAL >> count));
        value
    }

    fn pause(&mut self) -> Result<(), Error> {
        if self.pending.len() >= CHUNK_INTERVALS {
            self.end_chunk();
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Decoder<'a> {
    input: &'a [u8],
    /// Past the end of `input` once that has run out.
    position: usize,
    /// The state whose turn it is, then the other.
    states: (u64, u64),
    intervals: usize,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self {
            input,
            position: 0,
            states: (0, 0),
            intervals: 0,
        };
        decoder.start_chunk();
        decoder
    }

    fn start_chunk(&mut self) {
        let mut read_state = || {
            let mut bytes = [0; 8];
            if let Some(stored) = self.input.get(self.position..self.position + STATE_BYTES) {
                bytes[..STATE_BYTES].copy_from_slice(stored);
            }
            self.position += STATE_BYTES;
            u64::from_le_bytes(bytes)
        };
        self.states = (read_state(), read_state());
        self.intervals = 0;
    }

    fn end_chunk(&self) -> Result<(), Error> {
        if self.states != (LOWEST, LOWEST) {
            return Err(Error::damaged("the coefficients of a JPEG do not decode"));
        }
        Ok(())
    }

    #[inline(always)]
    fn slot(&self) -> u32 {
        self.states.0 as u32 % TOTAL
    }

    #[inline(always)]
    fn take(&mut self, (start, width): (u32, u32)) {
        let state =
            (self.states.0 >> PRECISION) * u64::from(width) + u64::from(self.slot() - start);
        let word = self
            .input
            .get(self.position..)
            .and_then(<[u8]>::first_chunk);
        let word = word.map_or(0, |&bytes| u32::from_le_bytes(bytes));
        let low = state < LOWEST;
        self.position += 4 * usize::from(low);
        let state = std::hint::select_unpredictable(low, state << 32 | u64::from(word), state);
        self.states = (self.states.1, state);
        self.intervals += 1;
    }

    pub(super) fn finish(self) -> Result<(), Error> {
        if self.position != self.input.len() {
            return Err(Error::damaged(
                "the coefficients of a JPEG have the wrong length",
            ));
        }
        self.end_chunk()
    }
}

impl Coder for Decoder<'_> {
    #[inline(always)]
    fn flag(&mut self, one: u32, _: bool) -> bool {
        let value = self.slot() < one;
        self.take(flag_interval(one, value));
        value
    }

    #[inline(always)]
    fn symbol<S: Isa>(&mut self, starts: Ints<S>, _: usize) -> usize {
        let symbol = LANES - 1 - starts.above(self.slot() as i32).lanes().len();
        self.take(symbol_interval(starts, symbol));
        symbol
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, _: u32) -> u32 {
        let value = self.slot() >> (PRECISION - count);
        self.take((value << (PRECISION - count), TOTAL >> count));
        value
    }

    fn pause(&mut self) -> Result<(), Error> {
        if self.position > self.input.len() {
            return Err(Error::damaged("the coefficients of a JPEG end early"));
        }
        if self.intervals >= CHUNK_INTERVALS {
            self.end_chunk()?;
            self.start_chunk();
        }
        Ok(())
    }
}
