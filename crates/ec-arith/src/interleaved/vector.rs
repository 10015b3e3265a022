//! Kernels for any instruction set with vectors, sixteen lanes at a time.

use core::ptr;

use ec_simd::{Aligned, Floats, Ints, Isa, LANES, LaneSet, cast, window, window_mut};

use super::kernel::{Lanes, REACH, Steps, Table, for_each_step, words_before};
use super::{HEADROOM_BITS, MAX_LANES, WORD_BITS, state_floor};

/// Indices that lie inside one table.
#[derive(Clone, Copy)]
struct Indices([i32; LANES]);

impl Indices {
    #[inline(always)]
    fn new<S: Isa>(table: Table, indices: Ints<S>) -> Self {
        Self((indices & (table.entries().len() as i32 - 1)).to_array())
    }

    /// Looks them up with plain loads. The gather instruction is half as fast on Zen, and on
    /// Intel CPUs with recent microcode.
    ///
    /// # Safety
    ///
    /// `table` must be the one that they were made for.
    #[inline(always)]
    unsafe fn gather<S: Isa>(&self, isa: S, table: Table) -> Ints<S> {
        let mut entries = [0; LANES];
        for (entry, index) in entries.iter_mut().zip(&self.0) {
            // SAFETY: the caller's promise, and the mask in `new`. The read is volatile so that
            // the index comes from memory: taking it out of a vector register costs more.
            *entry = unsafe {
                *table
                    .entries()
                    .get_unchecked(ptr::read_volatile(index) as u32 as usize)
            } as i32;
        }
        Ints::from_array(isa, entries)
    }
}

#[inline(always)]
pub(super) fn encode<S: Isa, const ORDER_1: bool>(
    isa: S,
    table: Table,
    states: &mut [u32],
    steps: Steps,
    words: &mut [u8],
) -> usize {
    let (first_row, mut written) = (window::<256, _>(table.entries(), 0), 0);
    let contexts = steps.contexts.rchunks_exact(states.len());
    for (symbols, contexts) in steps.symbols.rchunks_exact(states.len()).zip(contexts) {
        let vectors = symbols.as_chunks().0.iter().zip(contexts.as_chunks().0);
        for (states, (symbols, contexts)) in states.as_chunks_mut().0.iter_mut().zip(vectors) {
            let entries = if ORDER_1 {
                let pairs = Ints::from_bytes(isa, contexts) << 8 | Ints::from_bytes(isa, symbols);
                // SAFETY: it is the same table.
                unsafe { Indices::new(table, pairs).gather(isa, table) }
            } else {
                let entry = |lane: usize| first_row[usize::from(symbols[lane])] as i32;
                Ints::from_array(isa, core::array::from_fn(entry))
            };
            push(states, entries, table.precision, words, &mut written);
        }
    }
    written
}

/// The encoding step: states that would grow too large shed a word, and then take their symbols.
#[inline(always)]
pub(super) fn push<S: Isa>(
    states: &mut [u32; LANES],
    entries: Ints<S>,
    precision: u32,
    words: &mut [u8],
    written: &mut usize,
) {
    let state = Ints::from_array(entries.isa(), cast(*states));
    let (frequency, start) = (entries.unsigned_shr(16), entries & 0xFFFF);
    let fits = frequency.exceeds(state.unsigned_shr((HEADROOM_BITS + WORD_BITS) as i32));
    let shedding = LaneSet::from_bits(!fits.lanes().as_bits() as u16);
    state.store_words(shedding, window_mut(words, *written));
    *written += 2 * shedding.len();
    let x = fits.select_ints(state, state.unsigned_shr(WORD_BITS as i32));

    // The quotient is below 2^19. Its estimate is rounded three times, by 2^-24 at most, and is made
    // 2^-21 too large: so it is right or one too large, and the remainder tells which.
    let reciprocal = Floats::splat(x.isa(), 1.0 + 4.0 * f32::EPSILON) / frequency.float();
    let quotient = (x.float() * reciprocal).truncate();
    let remainder = x - quotient * frequency;
    // A negative remainder means that the quotient is one too large: take `1 << precision` off, and
    // give the remainder its `frequency` back.
    let correction = (frequency - (1 << precision)) & (remainder >> 31);
    *states = cast(((quotient << precision as i32) + start + remainder + correction).to_array());
}

/// The last word belongs to the last lane, but words are handed out from the lowest element. So
/// `decode` is given the lanes turned round.
#[inline(always)]
pub(super) fn turned_round(lanes: &mut Lanes, decode: impl FnOnce(&mut Lanes) -> usize) -> usize {
    lanes.states.reverse();
    lanes.contexts.reverse();
    let decoded = decode(lanes);
    lanes.states.reverse();
    lanes.contexts.reverse();
    decoded
}

/// Takes the lanes [`turned_round`].
#[inline(always)]
pub(super) fn decode<S: Isa, const ORDER_1: bool>(
    isa: S,
    table: Table,
    lanes: &mut Lanes,
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    let precision = table.precision as i32;
    let states = lanes.states.as_chunks_mut::<LANES>().0;
    let contexts = lanes.contexts.as_chunks_mut::<LANES>().0;
    // Stored a step ahead, so that no load has to wait for them.
    let indices = &mut Aligned([Indices([0; LANES]); MAX_LANES / LANES]).0[..states.len()];
    for (i, indices) in indices.iter_mut().enumerate() {
        let [state, context] = [states[i], contexts[i]].map(|it| Ints::from_array(isa, cast(it)));
        *indices = slots::<S, ORDER_1>(table, state, context);
    }
    let decoded = for_each_step(
        LANES * states.len(),
        words,
        symbols,
        #[inline(always)]
        |last, step| {
            let mut taken = 0;
            let pairs = states
                .as_chunks_mut::<2>()
                .0
                .iter_mut()
                .zip(indices.as_chunks_mut::<2>().0);
            for ((states, indices), output) in
                pairs.zip(step.as_chunks_mut::<32>().0.iter_mut().rev())
            {
                for i in 0..2 {
                    // SAFETY: it is the same table.
                    let entries = unsafe { indices[i].gather(isa, table) };
                    let quotient = Ints::from_array(isa, cast(states[i])).unsigned_shr(precision);
                    // An entry holds its frequency less one.
                    let offset = quotient + (entries.unsigned_shr(8) & 0xFFF);
                    let x = quotient * entries.unsigned_shr(20) + offset;
                    let state = refill(x, table.precision, last, &mut taken);
                    states[i] = cast(state.to_array());
                    indices[i] = slots::<S, ORDER_1>(table, state, entries);
                    *window_mut(output, LANES * (1 - i)) = entries.low_bytes_backwards();
                }
            }
            taken
        },
    );
    for (contexts, indices) in contexts.iter_mut().zip(indices) {
        *contexts = indices.0.map(|index| index as u32 >> precision);
    }
    decoded
}

#[inline(always)]
fn slots<S: Isa, const ORDER_1: bool>(table: Table, states: Ints<S>, contexts: Ints<S>) -> Indices {
    let (precision, slots) = (
        table.precision as i32,
        states & ((1 << table.precision) - 1),
    );
    Indices::new(
        table,
        if ORDER_1 {
            contexts << precision | slots
        } else {
            slots
        },
    )
}

/// Gives a word to each lane that needs one, from before the last `taken` of `words`.
#[inline(always)]
pub(super) fn refill<S: Isa>(
    x: Ints<S>,
    precision: u32,
    words: &[u8; REACH],
    taken: &mut usize,
) -> Ints<S> {
    let too_small = x.below(state_floor(precision) as i32);
    let (refilled, count) = x.append_words_backwards(too_small, words_before(words, *taken));
    *taken += count;
    refilled
}
