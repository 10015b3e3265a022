//! The tables that the kernels read, and the choice between kernels.
//!
//! Kernels see a block as steps: a step is one symbol for each lane.

use ec_simd::{Isa, Simd, dispatch, window};

use super::{MAX_LANES, vector};

/// Entries by `context << 8 | symbol` for encoding, and by `context << precision | slot`
/// for decoding.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    entries: &'a [u32],
    pub(super) precision: u32,
}

impl<'a> Table<'a> {
    pub(super) fn new(entries: &'a [u32], precision: u32) -> Self {
        assert!(entries.len().is_power_of_two() && entries.len() <= 256 << precision);
        Self { entries, precision }
    }

    /// A power of two of them, so that a mask keeps an index inside.
    #[inline(always)]
    pub(super) fn entries(self) -> &'a [u32] {
        self.entries
    }

    #[inline(always)]
    pub(super) fn get(self, index: u32) -> u32 {
        self.entries[index as usize & (self.entries.len() - 1)]
    }
}

#[inline(always)]
pub(super) fn encoding_entry(start: u32, frequency: u32) -> u32 {
    frequency << 16 | start
}

/// The entry of a symbol's first slot. From the top, an entry has the frequency less one in 12
/// bits, the slot's offset among the symbol's in 12, and the symbol in 8. So each later slot adds
/// [`NEXT_SLOT`].
#[inline(always)]
pub(super) fn decoding_entry(symbol: u8, frequency: u32) -> u32 {
    (frequency - 1) << 20 | u32::from(symbol)
}

#[inline(always)]
pub(super) fn decoding_frequency(entry: u32) -> u32 {
    (entry >> 20) + 1
}

pub(super) const NEXT_SLOT: u32 = 1 << 8;

/// Vector kernels take any multiple of this many lanes, and squares of this many bytes a side.
const MIN_VECTOR_LANES: usize = 32;

/// Symbols to encode, a whole number of steps, and the byte before each.
#[derive(Clone, Copy)]
pub(super) struct Steps<'a> {
    pub(super) contexts: &'a [u8],
    pub(super) symbols: &'a [u8],
}

/// The steps whose algorithm differs by instruction set. The functions below describe them.
/// The defaults are the [`vector`] ones.
pub(super) trait Kernel: Isa {
    fn encode<const ORDER_1: bool>(
        self,
        table: Table,
        states: &mut [u32],
        steps: Steps,
        words: &mut [u8],
    ) -> usize {
        self.run(
            #[inline(always)]
            || vector::encode::<_, ORDER_1>(self, table, states, steps, words),
        )
    }

    fn decode<const ORDER_1: bool>(
        self,
        table: Table,
        lanes: &mut Lanes,
        words: &mut &[u8],
        symbols: &mut [u8],
    ) -> usize {
        vector::turned_round(lanes, |lanes| {
            self.run(
                #[inline(always)]
                || vector::decode::<_, ORDER_1>(self, table, lanes, words, symbols),
            )
        })
    }

    fn transpose(self, from: &[u8], width: usize, to: &mut [u8]);
}

/// `simd`, if `lanes` are enough for its kernels.
fn simd_for_lanes(simd: Simd, lanes: usize) -> Simd {
    if lanes >= MIN_VECTOR_LANES {
        simd
    } else {
        Simd::Portable
    }
}

/// Encodes from the last step to the first, and returns the bytes of `words` used. That
/// needs room for two bytes a symbol.
pub(super) fn encode<const ORDER_1: bool>(
    simd: Simd,
    table: Table,
    states: &mut [u32],
    steps: Steps,
    words: &mut [u8],
) -> usize {
    dispatch!(simd_for_lanes(simd, states.len()), |isa| {
        isa.encode::<ORDER_1>(table, states, steps, words)
    })
}

/// The decoder's lanes. Only the low byte of a context counts.
pub(super) struct Lanes<'a> {
    pub(super) states: &'a mut [u32],
    pub(super) contexts: &'a mut [u32],
}

/// Bytes at the end of the words that a step may look at: a word for each lane, and a vector.
pub(super) const REACH: usize = 2 * MAX_LANES + 32;

/// The `N <= 32` bytes before the last `taken` words.
#[inline(always)]
pub(super) fn words_before<const N: usize>(last: &[u8; REACH], taken: usize) -> &[u8; N] {
    // Fewer than `MAX_LANES` are ever taken. Saying so saves a bounds check.
    window(last, REACH - N - 2 * (taken % MAX_LANES))
}

/// Calls `decode_step(last words, symbols)`, which returns how many words it took, for as
/// long as `words` has [`REACH`] bytes. Returns the number of symbols decoded.
#[inline(always)]
pub(super) fn for_each_step(
    lanes: usize,
    words: &mut &[u8],
    symbols: &mut [u8],
    mut decode_step: impl FnMut(&[u8; REACH], &mut [u8]) -> usize,
) -> usize {
    let (mut rest, mut decoded) = (*words, 0);
    for step in symbols.chunks_exact_mut(lanes) {
        let Some(last) = rest.last_chunk() else { break };
        rest = &rest[..rest.len() - 2 * decode_step(last, step)];
        decoded += lanes;
    }
    *words = rest;
    decoded
}

/// Decodes steps into `symbols`, as [`for_each_step`] describes.
pub(super) fn decode<const ORDER_1: bool>(
    simd: Simd,
    table: Table,
    lanes: &mut Lanes,
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    dispatch!(simd_for_lanes(simd, lanes.states.len()), |isa| {
        isa.decode::<ORDER_1>(table, lanes, words, symbols)
    })
}

/// Writes the columns of `from`, whose rows are `width` long, as the rows of `to`. Both
/// sides are powers of two.
pub(super) fn transpose(simd: Simd, from: &[u8], width: usize, to: &mut [u8]) {
    let side = width.min(from.len() / width);
    let simd = simd_for_lanes(simd, side);
    dispatch!(simd, |isa| Kernel::transpose(isa, from, width, to));
}
