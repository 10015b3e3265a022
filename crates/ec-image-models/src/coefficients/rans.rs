//! The entropy coder under the model: rANS with a state in each lane. Range asymmetric numeral
//! systems are Duda's (2013), and sharing one stream among several states is Giesen's (2014).
//!
//! The model runs forwards and rANS encodes backwards, so the encoder keeps the
//! intervals of a chunk and codes them when the chunk ends. A lane with nothing
//! to say codes the whole interval, which leaves its state as it is.
//!
//! `ec_arith::rans` cannot serve: it looks each byte up in a stored table of at most 12 bits, where
//! this takes an interval of 15 bits that was just computed for each lane. Both are released formats.

use ec_bits::varint;
use ec_simd::{Aligned, Floats, Ints, Isa, LANES, LaneSet, Width};

use crate::Error;

/// Probabilities are multiples of `1 / TOTAL`.
pub(super) const PRECISION: i32 = 15;
pub(super) const TOTAL: i32 = 1 << PRECISION;
/// A state is an unsigned 32-bit number, never below this. Each starts a chunk here.
const LOWEST: i32 = 1 << 16;
/// A chunk ends at the first pause after this many rounds. A *round* codes one interval in every
/// lane. The size is a choice: the encoder holds 64 bytes a round, so 2 MiB, and each chunk costs
/// up to 64 bytes of final states.
const CHUNK_ROUNDS: usize = 1 << 15;
/// The most rounds between two pauses: one for each of a block's 64 positions, and two more for
/// each if it has an escape.
const ROUNDS_IN_A_STEP: usize = 3 * 64;

/// A number for each of the sixteen lanes.
pub(super) type Row = Aligned<[i32; LANES]>;
/// An interval for each lane: the start in the low half and the width in the high.
pub(super) type Round = Row;
/// The round in which no lane has anything to say.
pub(super) const SILENCE: Round = Aligned([TOTAL << 16; LANES]);

/// The slots `start..end` in each lane.
#[derive(Clone, Copy)]
pub(super) struct Interval<S: Width> {
    pub(super) start: Ints<S>,
    pub(super) end: Ints<S>,
}

impl<S: Width> Interval<S> {
    #[inline(always)]
    pub(super) fn whole(isa: S) -> Self {
        Self {
            start: Ints::zero(isa),
            end: Ints::splat(isa, TOTAL),
        }
    }

    /// `value` among `2^bits` equally likely ones.
    #[inline(always)]
    pub(super) fn uniform(value: Ints<S>, bits: Ints<S>) -> Self {
        let spare = Ints::splat(value.isa(), PRECISION) - bits;
        Self {
            start: value << spare,
            end: (value + 1) << spare,
        }
    }

    /// This interval inside the mask, and `other` outside it.
    #[inline(always)]
    pub(super) fn or(self, mask: Ints<S>, other: Self) -> Self {
        Self {
            start: mask.select_ints(self.start, other.start),
            end: mask.select_ints(self.end, other.end),
        }
    }

    /// Fills lanes of a [`Round`].
    #[inline(always)]
    pub(super) fn write(self, lanes: &mut [i32]) {
        (self.start | (self.end - self.start) << 16).write(lanes);
    }

    #[inline(always)]
    pub(super) fn round(self) -> Round {
        let mut round = SILENCE;
        self.write(&mut round.0);
        round
    }
}

pub(super) struct Encoder<S: Isa> {
    isa: S,
    /// The rounds of the chunk so far.
    pending: Vec<Round>,
    output: Vec<u8>,
}

impl<S: Isa> Encoder<S> {
    pub(super) fn new(isa: S) -> Self {
        Self {
            isa,
            pending: Vec::with_capacity(CHUNK_ROUNDS + ROUNDS_IN_A_STEP),
            output: Vec::new(),
        }
    }

    /// No interval may be empty.
    #[inline(always)]
    pub(super) fn put(&mut self, round: Round) {
        self.pending.push(round);
    }

    /// Marks a place where a chunk may end.
    #[inline(always)]
    pub(super) fn pause(&mut self) {
        if self.pending.len() >= CHUNK_ROUNDS {
            self.end_chunk();
        }
    }

    pub(super) fn finish(&mut self) -> Vec<u8> {
        self.end_chunk();
        std::mem::take(&mut self.output)
    }

    #[inline(never)]
    fn end_chunk(&mut self) {
        if self.pending.is_empty() {
            return;
        }
        let isa = self.isa;
        let (states, words) = isa.run(
            #[inline(always)]
            || encode_backwards(isa, &self.pending),
        );
        self.pending.clear();
        varint::write_bytes(&words, &mut self.output);
        // A small picture leaves most lanes unused.
        let used = (states - LOWEST).nonzero().lanes();
        self.output.extend((used.as_bits() as u16).to_le_bytes());
        self.output
            .extend(used.flat_map(|lane| states.lane(lane).to_le_bytes()));
    }
}

/// The final states, and the words that they shed.
#[inline(always)]
fn encode_backwards<S: Isa>(isa: S, rounds: &[Round]) -> (Ints<S>, Vec<u8>) {
    const BATCH: usize = 128;
    let (mut states, mut words) = (Ints::splat(isa, LOWEST), Vec::new());
    let mut room = [0; 2 * LANES * (BATCH + 1)];
    for batch in rounds.rchunks(BATCH) {
        let mut length = 0;
        for round in batch.iter().rev() {
            let packed = Ints::from_array(isa, round.0);
            let width = packed.unsigned_shr(16);
            // Coding multiplies a state by about `TOTAL / width`. From `width * 2^17` up, that
            // would overflow 32 bits, so such a state first sheds its low 16 bits as a word.
            let full = states.unsigned_shr(32 - PRECISION).exceeds(width - 1);
            states.store_words(
                full.lanes(),
                room[length..]
                    .first_chunk_mut()
                    .expect("a round sheds at most a word a lane"),
            );
            length += 2 * full.lanes().len();
            let kept = full.select_ints(states.unsigned_shr(16), states);
            // The quotient times the total, plus the remainder and the start.
            let (spare, (quotient, [one_more, two_more])) =
                (Ints::splat(isa, TOTAL) - width, divide(kept, width));
            states = (kept + (packed & 0xFFFF) + quotient * spare)
                + ((spare & one_more) + (spare & two_more));
        }
        words.extend_from_slice(&room[..length]);
    }
    (states, words)
}

/// Divides an unsigned state. The quotient has 17 bits, so a float is at most one too small, and
/// the bit that halving drops costs one more at a width of 1. The masks say what is lacking.
#[inline(always)]
fn divide<S: Isa>(state: Ints<S>, width: Ints<S>) -> (Ints<S>, [Ints<S>; 2]) {
    // The state is halved to fit a signed integer, hence the 2. That is lowered by one part in a
    // million so that rounding never makes the quotient too large.
    let twice_inverse = Floats::splat(state.isa(), 1.999_998) / width.float();
    let quotient = (state.unsigned_shr(1).float() * twice_inverse).truncate();
    let remainder = state - quotient * width;
    (
        quotient,
        [
            remainder.exceeds(width - 1),
            remainder.exceeds((width << 1) - 1),
        ],
    )
}

/// The input that a [`Decoder`] has yet to read.
#[derive(Clone, Copy, Default)]
pub(super) struct Input<'a> {
    /// The chunks after this one.
    rest: &'a [u8],
    /// This chunk, and whatever follows it. Its words are read from the last to the first.
    words: &'a [u8],
    /// The end of the words not yet read; it wraps if there are too few.
    unread: usize,
    rounds: usize,
    states: [i32; LANES],
}

impl<'a> Input<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self {
            rest: bytes,
            rounds: CHUNK_ROUNDS,
            states: [LOWEST; LANES],
            ..Self::default()
        }
    }

    fn end_chunk(&self) -> Result<(), Error> {
        if self.unread != 0 || self.states != [LOWEST; LANES] {
            return Err(Error::Damaged("the coefficients of a JPEG do not decode"));
        }
        Ok(())
    }

    fn take(&mut self, len: usize) -> Result<&'a [u8], Error> {
        Ok(self
            .rest
            .split_off(..len)
            .ok_or(ec_bits::Error::UnexpectedEnd)?)
    }

    fn next_chunk(&mut self) -> Result<(), Error> {
        self.end_chunk()?;
        self.unread = usize::try_from(varint::read(&mut self.rest)?).unwrap_or(usize::MAX);
        self.words = self.rest;
        self.take(self.unread)?;
        let used = self.take(2)?;
        for lane in LaneSet::from_bits(u16::from_le_bytes([used[0], used[1]])) {
            let state = self.take(4)?;
            self.states[lane] = i32::from_le_bytes([state[0], state[1], state[2], state[3]]);
        }
        self.rounds = 0;
        Ok(())
    }

    pub(super) fn finish(self) -> Result<(), Error> {
        if !self.rest.is_empty() {
            return Err(Error::Damaged("bytes follow the coefficients of a JPEG"));
        }
        self.end_chunk()
    }
}

/// Decodes from one pause to the next, with its state in registers.
pub(super) struct Decoder<'a, S: Isa> {
    states: Ints<S>,
    words: &'a [u8],
    unread: usize,
    rounds: usize,
}

impl<'a, S: Isa> Decoder<'a, S> {
    #[inline(always)]
    pub(super) fn resume(isa: S, input: &mut Input<'a>) -> Result<Self, Error> {
        if input.rounds >= CHUNK_ROUNDS {
            input.next_chunk()?;
        }
        let Input {
            words,
            unread,
            rounds,
            states,
            ..
        } = *input;
        Ok(Self {
            states: Ints::from_array(isa, states),
            words,
            unread,
            rounds,
        })
    }

    #[inline(always)]
    pub(super) fn pause(self, input: &mut Input<'a>) -> Result<(), Error> {
        if self.unread > input.unread {
            return Err(Error::Damaged("the coefficients of a JPEG end early"));
        }
        (input.unread, input.rounds, input.states) =
            (self.unread, self.rounds, self.states.to_array());
        Ok(())
    }

    /// In each lane, a slot of the interval that comes next.
    #[inline(always)]
    pub(super) fn slots(&self) -> Ints<S> {
        self.states & (TOTAL - 1)
    }

    #[inline(always)]
    pub(super) fn take(&mut self, round: &Round) {
        let packed = Ints::from_array(self.states.isa(), round.0);
        let states = self.states.unsigned_shr(PRECISION) * packed.unsigned_shr(16)
            + (self.slots() - (packed & 0xFFFF));
        let low = states.unsigned_shr(16).below(1);
        self.unread = self.unread.wrapping_sub(2 * low.lanes().len());
        let ahead = self.words.get(self.unread..).unwrap_or_default();
        let words = match ahead.first_chunk() {
            Some(words) => Ints::load_words(states.isa(), low.lanes(), words),
            None => Ints::load_words(states.isa(), low.lanes(), &padded(ahead)),
        };
        self.states = low.select_ints(states << 16, states) | words;
        self.rounds += 1;
    }

    /// The inverse of putting [`Interval::uniform`].
    #[inline(always)]
    pub(super) fn take_uniform(&mut self, bits: Ints<S>) -> Ints<S> {
        let value = self.slots() >> (Ints::splat(bits.isa(), PRECISION) - bits);
        self.take(&Interval::uniform(value, bits).round());
        value
    }
}

#[cold]
fn padded(bytes: &[u8]) -> [u8; 2 * LANES] {
    std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use ec_simd::Portable;

    #[test]
    fn float_division_is_exact_at_the_top_of_every_width() {
        for width in 1..=TOTAL as u32 {
            let top = ((u64::from(width) << (32 - PRECISION)) - 1) as u32;
            let states: [u32; LANES] =
                std::array::from_fn(|lane| (top >> (lane / 4 * 5)).saturating_sub(lane as u32 % 4));
            let (quotients, [one_more, two_more]) = divide(
                Ints::from_array(Portable, states.map(|state| state as i32)),
                Ints::splat(Portable, width as i32),
            );
            assert_eq!(
                (quotients - one_more - two_more).to_array(),
                states.map(|state| (state / width) as i32)
            );
        }
    }
}
