//! Several range coders that take turns.
//!
//! `plain.rs` is the plain version, which codes one lane after another. Here they advance together.
//!
//! Each step of one coder waits for the step before, and leaves the processor
//! mostly idle. So symbols are dealt in turn to [`LANES`] coders. With totals of
//! at most 2^16, a range of 2^48 lasts for three symbols, so each lane slides
//! its window once in three, on schedule and without a branch.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::varint;

use super::BAD_ENDING;
use super::state::{DecoderState, EncoderState};
use crate::Error;

pub(crate) const LANES: usize = 4;
pub(crate) const MAX_PRECISION: u32 = 16;
const SYMBOLS_PER_SHIFT: usize = 3;

/// The symbols between two shifts of every lane.
pub(crate) const ROUND: usize = LANES * SYMBOLS_PER_SHIFT;

/// The symbols after which the lanes end and start again, which bounds the encoder's scratch space.
/// It is a whole number of rounds.
pub(crate) const BLOCK: usize = 120 * 1024;

/// Repeats a statement with a constant lane, so that the lanes stay in registers.
macro_rules! each_lane {
    ($lane:ident => $body:expr) => {
        each_lane!($lane => $body; 0 1 2 3)
    };
    ($lane:ident => $body:expr; $($index:literal)*) => {
        $(let $lane = $index; $body;)*
    };
}

/// The most bytes that `len` symbols take.
pub(crate) const fn max_encoded_len(len: usize) -> usize {
    // Three symbols take at most 48 bits, so a shift moves at most six bytes. In each block, a lane
    // adds a length of at most three bytes and an ending of at most two.
    let shifts = len.div_ceil(ROUND).saturating_mul(6 * LANES);
    shifts.saturating_add(len.div_ceil(BLOCK) * LANES * (3 + 2))
}

pub(crate) struct LaneEncoder {
    lanes: [EncoderState; LANES],
    /// An equal share for each lane.
    scratch: Vec<u8>,
}

impl LaneEncoder {
    /// An encoder for a message of `len` symbols.
    pub(crate) fn new(len: usize) -> Self {
        let share = len.min(BLOCK).div_ceil(ROUND) * 6 + 16;
        Self {
            lanes: Self::start(share),
            scratch: vec![0; LANES * share],
        }
    }

    fn start(share: usize) -> [EncoderState; LANES] {
        core::array::from_fn(|lane| EncoderState::new(lane * share))
    }

    /// Codes `symbols`, which are whole rounds unless they end the message.
    /// `interval` gives a start and a size, out of `1 << precision`.
    #[inline(always)]
    pub(crate) fn encode<T: Copy>(
        &mut self,
        symbols: &[T],
        precision: u32,
        interval: impl Fn(T) -> (u32, u32),
    ) {
        let (rounds, rest) = symbols.as_chunks::<ROUND>();
        let (mut lanes, scratch) = (self.lanes, &mut self.scratch[..]);
        for round in rounds {
            each_lane!(lane => encode_lane(&mut lanes[lane], lane, round, precision, &interval, scratch));
        }
        self.lanes = lanes;
        if !rest.is_empty() {
            for (lane, state) in self.lanes.iter_mut().enumerate() {
                encode_lane(state, lane, rest, precision, &interval, scratch);
            }
        }
    }

    /// Whether an interval was empty, which leaves nothing to finish.
    pub(crate) fn has_failed(&self) -> bool {
        self.lanes.iter().any(|lane| lane.range == 0)
    }

    /// Appends the lengths of all lanes but the last, then the lanes.
    pub(crate) fn finish_block(&mut self, output: &mut Vec<u8>) {
        let share = self.scratch.len() / LANES;
        let spans: [_; LANES] = core::array::from_fn(|lane| {
            lane * share + 1..self.lanes[lane].finish(&mut self.scratch)
        });
        output.reserve(spans.iter().map(|span| span.len() + 3).sum());
        for span in &spans[..LANES - 1] {
            varint::write(span.len() as u64, output);
        }
        for span in spans {
            output.extend_from_slice(&self.scratch[span]);
        }
        self.lanes = Self::start(share);
    }
}

/// Codes one lane's part of a round.
#[inline(always)]
fn encode_lane<T: Copy>(
    state: &mut EncoderState,
    lane: usize,
    round: &[T],
    precision: u32,
    interval: &impl Fn(T) -> (u32, u32),
    scratch: &mut [u8],
) {
    let mut offset = 0;
    for step in 0..SYMBOLS_PER_SHIFT {
        if let Some(&symbol) = round.get(step * LANES + lane) {
            let (start, size) = interval(symbol);
            let unit = state.range >> precision;
            offset += unit * u64::from(start);
            state.range = unit * u64::from(size);
        }
    }
    state.raise(offset, scratch);
    state.shift(scratch);
}

pub(crate) struct LaneDecoder<'a> {
    lanes: [DecoderState; LANES],
    starts: [usize; LANES],
    input: &'a [u8],
}

impl<'a> LaneDecoder<'a> {
    /// Starts the block at the front of `input`.
    pub(crate) fn new(mut input: &'a [u8]) -> Result<Self, Error> {
        let mut starts = [0_usize; LANES];
        for lane in 1..LANES {
            let len = varint::read(&mut input).map_err(|error| match error {
                ec_bits::Error::UnexpectedEnd => Error::UnexpectedEnd,
                _ => Error::Damaged("a lane has an invalid length"),
            })?;
            let start = usize::try_from(len)
                .ok()
                .and_then(|len| len.checked_add(starts[lane - 1]));
            starts[lane] = start
                .filter(|&start| start < input.len())
                .ok_or(Error::UnexpectedEnd)?;
        }
        Ok(Self {
            lanes: starts.map(|start| DecoderState::new(input, start)),
            starts,
            input,
        })
    }

    /// Fills `symbols`, which are whole rounds unless they end the message.
    /// `find` gives the symbol at a point below `1 << precision`, its start and its size.
    #[inline(always)]
    pub(crate) fn decode<T: Copy>(
        &mut self,
        symbols: &mut [T],
        precision: u32,
        find: impl Fn(u32) -> (T, u32, u32),
    ) {
        let (rounds, rest) = symbols.as_chunks_mut::<ROUND>();
        let (mut lanes, input) = (self.lanes, self.input);
        // If a symbol has 3/4 of the probability, guessing it is quicker than dividing. Only the
        // one that covers the middle can have that much.
        let likely = find(1 << precision >> 1);
        if 4 * likely.2 >= 3 << precision {
            for round in rounds {
                round.fill(likely.0);
                each_lane!(lane => guess_lane(&mut lanes[lane], &mut round[lane..], precision, likely, &find, input));
            }
        } else {
            for round in rounds {
                for turn in round.as_chunks_mut::<LANES>().0 {
                    each_lane!(lane => turn[lane] = decode_symbol(&mut lanes[lane], precision, &find));
                }
                each_lane!(lane => lanes[lane].shift(input));
            }
        }
        self.lanes = lanes;
        if !rest.is_empty() {
            for (index, slot) in rest.iter_mut().enumerate() {
                *slot = decode_symbol(&mut self.lanes[index % LANES], precision, &find);
            }
            self.lanes.iter_mut().for_each(|lane| lane.shift(input));
        }
    }

    /// Checks that each lane ends where the next starts, and returns the input after the block.
    pub(crate) fn finish_block(self) -> Result<&'a [u8], Error> {
        let mut end = 0;
        let mut is_valid = true;
        for (lane, start) in self.lanes.into_iter().zip(self.starts) {
            let (lane_end, ends_well) = lane.finish(self.input);
            is_valid &= ends_well && start == end;
            end = lane_end;
        }
        let rest = self.input.get(end..).ok_or(Error::UnexpectedEnd)?;
        is_valid.then_some(rest).ok_or(BAD_ENDING)
    }
}

/// Decodes one lane's part of a round that is filled with a likely symbol.
/// Testing a guess takes no division, and a run of three takes one test.
#[inline(always)]
fn guess_lane<T>(
    state: &mut DecoderState,
    round: &mut [T],
    precision: u32,
    (_, start, size): (T, u32, u32),
    find: &impl Fn(u32) -> (T, u32, u32),
    input: &[u8],
) {
    if state.try_run(SYMBOLS_PER_SHIFT, precision, start, size) {
        if !state.has_slack() {
            return;
        }
    } else {
        for step in 0..SYMBOLS_PER_SHIFT {
            if !state.try_run(1, precision, start, size) {
                round[step * LANES] = decode_symbol(state, precision, find);
            }
        }
    }
    state.shift(input);
}

#[inline(always)]
fn decode_symbol<T>(
    state: &mut DecoderState,
    precision: u32,
    find: &impl Fn(u32) -> (T, u32, u32),
) -> T {
    let unit = state.range >> precision;
    // The mask matters only for damaged input, which `finish_block` reports.
    let point = (state.offset / unit) as u32 & !(u32::MAX << precision);
    let (symbol, start, size) = find(point);
    state.narrow(unit, start, size);
    symbol
}

/// Checks that nothing follows the last block.
pub(crate) fn expect_end(rest: &[u8]) -> Result<(), Error> {
    rest.is_empty()
        .then_some(())
        .ok_or(Error::Damaged("bytes follow the end"))
}
