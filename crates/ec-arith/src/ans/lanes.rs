//! Up to sixteen rANS coders, the *lanes*, that take the symbols of a slice in turn and share one
//! stream.
//!
//! `plain.rs` is the plain version. Here a *step*, which is one symbol for each lane, is a few
//! vector instructions: lanes renormalise under a mask instead of a branch, and as vectors have no
//! integer division, the quotient is estimated in floats and then corrected.
//!
//! A *slot* is one of the 2^15 values that the frequencies share out. The last is the *escape*, for
//! a symbol that has none. What an escaped symbol was, and any bits that are not worth modelling,
//! go into a second stream: the *extras*. `docs/format/ans.md` has the layout.

use alloc::vec::Vec;
use core::ops::Range;

use ec_bits::{LsbWriter, MsbReader, varint};
use ec_golomb::{Code, ExpGolomb, unzigzag, zigzag};
use ec_simd::{Floats, Ints, Isa, LANES, Simd, dispatch};

use crate::Error;
use crate::backwards::{finish_backwards, read_backwards};

pub(super) const PRECISION: u32 = 15;
const TOTAL: i32 = 1 << PRECISION;
pub(super) const ESCAPE: i32 = TOTAL - 1;
/// rANS's `L`. A state is an unsigned 32-bit number, never below this. The encoder starts here.
const LOWEST: i32 = 1 << 16;
/// A lane's final state wastes about three bytes. With this many symbols, that is under 1/40 of a
/// bit for each.
const SYMBOLS_FOR_A_LANE: usize = 1024;

const MISMATCH: Error = Error::Damaged("the code does not fit these models and this length");

/// The most bytes that [`Family::encode`](super::Family::encode) and
/// [`Tables::encode`](super::Tables::encode) append for `len` symbols.
pub const fn max_encoded_len(len: usize) -> usize {
    // A symbol takes at most a word of 16 bits and an Exp-Golomb code of 65: 10 bytes and a bit.
    let symbols = len.saturating_mul(10).saturating_add(len / 8);
    symbols.saturating_add(varint::MAX_LEN + 1 + 4 * LANES)
}

/// The slots `start..start + size` in each lane.
#[derive(Clone, Copy)]
pub(super) struct Intervals<S: Isa> {
    pub(super) start: Ints<S>,
    pub(super) size: Ints<S>,
}

impl<S: Isa> Intervals<S> {
    /// These inside the mask, and `slots` outside it.
    #[inline(always)]
    pub(super) fn or(self, mask: Ints<S>, slots: Range<i32>) -> Self {
        let isa = mask.isa();
        Self {
            start: mask.select_ints(self.start, Ints::splat(isa, slots.start)),
            size: mask.select_ints(self.size, Ints::splat(isa, slots.end - slots.start)),
        }
    }
}

/// A model for each symbol of a slice. A step is at most sixteen `symbols`, from index `first` on.
pub(super) trait Models {
    /// Also writes the step's extras, from the last to the first.
    fn intervals<S: Isa>(
        &self,
        isa: S,
        first: usize,
        symbols: &[i32],
        extras: &mut LsbWriter,
    ) -> Intervals<S>;

    /// Fills `symbols` with those that own `slots`.
    fn find<S: Isa>(
        &self,
        first: usize,
        slots: Ints<S>,
        symbols: &mut [i32],
        extras: &mut MsbReader,
    ) -> Result<Intervals<S>, Error>;
}

/// An error unless a slice called `name` has an entry for each symbol.
pub(super) fn check_len(name: &'static str, len: usize, symbols: usize) -> Result<(), Error> {
    let mismatch = Error::UnequalLengths { name, len, symbols };
    (len == symbols).then_some(()).ok_or(mismatch)
}

/// The index of the first value that is not valid.
#[inline(always)]
pub(super) fn first_invalid<T: Copy>(values: &[T], is_valid: impl Fn(T) -> bool) -> Option<usize> {
    // Without an early exit, this is vector code.
    match values
        .iter()
        .fold(true, |all, &value| all & is_valid(value))
    {
        true => None,
        false => values.iter().position(|&value| !is_valid(value)),
    }
}

/// Up to sixteen `values`, and `filler` after them.
#[inline(always)]
pub(super) fn padded<T: Copy, const N: usize>(values: &[T], filler: T) -> [T; N] {
    values.first_chunk().copied().unwrap_or_else(|| {
        let mut all = [filler; N];
        all[..values.len()].copy_from_slice(values);
        all
    })
}

/// Writes 0, -1, 1, -2, ... as Exp-Golomb codewords, whose two parts the reversal will swap.
pub(super) fn write_escaped(distance: i32, extras: &mut LsbWriter) {
    let number = zigzag(distance.into()) + 1;
    extras.write_bits(number, number.ilog2() + 1);
    extras.write_bits(0, number.ilog2());
}

pub(super) fn read_escaped(extras: &mut MsbReader) -> Result<i32, Error> {
    let number = ExpGolomb::ORDER_0.read(extras).ok();
    let distance = number.and_then(|number| i32::try_from(unzigzag(number)).ok());
    distance.ok_or(MISMATCH)
}

fn lane_count(len: usize) -> usize {
    (len / SYMBOLS_FOR_A_LANE).clamp(1, LANES)
}

pub(super) fn encode(simd: Simd, models: &impl Models, symbols: &[i32], output: &mut Vec<u8>) {
    let (start, mut extras) = (output.len(), LsbWriter::new());
    dispatch!(simd, |isa| encode_on(
        isa,
        models,
        symbols,
        &mut extras,
        output
    ));
    let mut header = Vec::new();
    match extras.position() {
        0 => header.push(0),
        _ => varint::write_bytes(&finish_backwards(extras, 0), &mut header),
    }
    output.splice(start..start, header);
}

#[inline(always)]
fn encode_on<S: Isa>(
    isa: S,
    models: &impl Models,
    symbols: &[i32],
    extras: &mut LsbWriter,
    output: &mut Vec<u8>,
) {
    let (lanes, mut states) = (lane_count(symbols.len()), Ints::splat(isa, LOWEST));
    for (number, step) in symbols.chunks(lanes).enumerate().rev() {
        let active = Ints::indices(isa).below(step.len() as i32);
        let intervals = models.intervals(isa, number * lanes, step, extras);
        // A lane without a symbol codes a certainty, which leaves its state as it is.
        let Intervals { start, size } = intervals.or(active, 0..TOTAL);

        // A lane emits a word if `state * TOTAL / size` would reach 2^32.
        let is_full = states.unsigned_shr(32 - PRECISION as i32).exceeds(size - 1);
        let (mut words, end) = ([0; 2 * LANES], output.len() + 2 * is_full.lanes().len());
        states.store_words(is_full.lanes(), &mut words);
        output.extend_from_slice(&words);
        output.truncate(end);
        let kept = is_full.select_ints(states.unsigned_shr(16), states);

        // `kept / size` is below 2^17. Halving `kept` makes it fit a signed number, so the factor
        // is `2 / size`, less a millionth so that rounding never makes it too large. The estimate
        // is then at most one too small, or two at a size of 1, where the bit that halving drops
        // counts too.
        let twice_inverse = Floats::splat(isa, 1.999_998) / size.float();
        let quotient = (kept.unsigned_shr(1).float() * twice_inverse).truncate();
        let (remainder, spare) = (kept - quotient * size, Ints::splat(isa, TOTAL) - size);
        // The rANS step, `quotient * TOTAL + start + remainder`, equals
        // `kept + start + quotient * spare`. So each unit that the estimate lacks adds one more
        // `spare`.
        let lacking =
            (spare & remainder.exceeds(size - 1)) + (spare & remainder.exceeds((size << 1) - 1));
        states = (kept + start + quotient * spare) + lacking;
    }
    output.extend(
        states.to_array()[..lanes]
            .iter()
            .flat_map(|state| state.to_le_bytes()),
    );
}

pub(super) fn decode(
    simd: Simd,
    models: &impl Models,
    mut input: &[u8],
    symbols: &mut [i32],
) -> Result<(), Error> {
    let extras = varint::read_bytes(&mut input).map_err(|_| Error::UnexpectedEnd)?;
    let mut extras = if extras.is_empty() {
        MsbReader::new(extras)
    } else {
        read_backwards(extras)?
    };
    let words_len = input.len().checked_sub(4 * lane_count(symbols.len()));
    let (words, tail) = input.split_at(words_len.ok_or(Error::UnexpectedEnd)?);
    let mut states = [LOWEST; LANES];
    for (state, &bytes) in states.iter_mut().zip(tail.as_chunks().0) {
        *state = i32::from_le_bytes(bytes);
    }
    dispatch!(simd, |isa| decode_on(
        models,
        Ints::from_array(isa, states),
        words,
        &mut extras,
        symbols
    ))?;
    (extras.check().is_ok() && extras.remaining() == 0)
        .then_some(())
        .ok_or(MISMATCH)
}

#[inline(always)]
fn decode_on<S: Isa>(
    models: &impl Models,
    mut states: Ints<S>,
    words: &[u8],
    extras: &mut MsbReader,
    symbols: &mut [i32],
) -> Result<(), Error> {
    let (isa, lanes, mut unread) = (states.isa(), lane_count(symbols.len()), words.len());
    for (number, step) in symbols.chunks_mut(lanes).enumerate() {
        let (active, slots) = (
            Ints::indices(isa).below(step.len() as i32),
            states & (TOTAL - 1),
        );
        let intervals = models.find(number * lanes, slots, step, extras)?;
        let Intervals { start, size } = intervals.or(active, 0..TOTAL);
        states = states.unsigned_shr(PRECISION as i32) * size + (slots - start);

        let is_low = states.unsigned_shr(16).below(1);
        unread = unread
            .checked_sub(2 * is_low.lanes().len())
            .ok_or(MISMATCH)?;
        let arriving = Ints::load_words(isa, is_low.lanes(), &padded(&words[unread..], 0));
        states = is_low.select_ints(states << 16, states) | arriving;
    }
    (unread == 0 && states.to_array() == [LOWEST; LANES])
        .then_some(())
        .ok_or(MISMATCH)
}
