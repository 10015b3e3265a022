//! The tables that the kernels read, and the choice between kernels.
//!
//! Kernels see a block as steps: a step is one symbol for each lane.

use ec_bits::cpu::Simd;

use super::{MAX_LANES, portable};
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};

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

    #[inline(always)]
    pub(super) fn entries(self) -> &'a [u32] {
        self.entries
    }

    /// Any index ANDed with this is inside the table, which makes gathers safe.
    #[inline(always)]
    pub(super) fn index_mask(self) -> u32 {
        self.entries.len() as u32 - 1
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

/// The entry of a symbol's first slot. Each later slot adds [`NEXT_SLOT`].
#[inline(always)]
pub(super) fn decoding_entry(symbol: u8, frequency: u32) -> u32 {
    (frequency - 1) << 20 | u32::from(symbol)
}

pub(super) const NEXT_SLOT: u32 = 1 << 8;

/// Bytes that a step can read or write.
pub(super) const STEP_BYTES: usize = 2 * MAX_LANES;

/// Encodes `symbols` from the last step to the first, and returns the bytes of `words`
/// used. That needs two bytes for each symbol. `contexts` is as long as `symbols`.
pub(super) fn encode<const ORDER_1: bool>(
    simd: Simd,
    table: Table,
    states: &mut [u32],
    contexts: &[u8],
    symbols: &[u8],
    words: &mut [u8],
) -> usize {
    let steps = Steps { contexts, symbols };
    match (simd, states.len()) {
        #[cfg(target_arch = "x86_64")]
        (Simd::Avx512(cpu), 32) => avx512::encode::<2, ORDER_1>(cpu, table, states, steps, words),
        #[cfg(target_arch = "x86_64")]
        (Simd::Avx512(cpu), 64) => avx512::encode::<4, ORDER_1>(cpu, table, states, steps, words),
        #[cfg(target_arch = "x86_64")]
        (Simd::Avx2(cpu), 32) => avx2::encode::<4, ORDER_1>(cpu, table, states, steps, words),
        #[cfg(target_arch = "x86_64")]
        (Simd::Avx2(cpu), 64) => avx2::encode::<8, ORDER_1>(cpu, table, states, steps, words),
        _ => portable::encode::<ORDER_1>(table, states, steps, words),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Steps<'a> {
    pub(super) contexts: &'a [u8],
    pub(super) symbols: &'a [u8],
}

/// The decoder's lanes. Only the low byte of a context counts.
pub(super) struct Lanes<'a> {
    pub(super) states: &'a mut [u32],
    pub(super) contexts: &'a mut [u32],
}

/// Decodes steps into `symbols`, taking from the end of `words`, for as long as those
/// have [`STEP_BYTES`] left. Returns the number of symbols decoded.
pub(super) fn decode<const ORDER_1: bool>(
    simd: Simd,
    table: Table,
    lanes: &mut Lanes,
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    match (simd, lanes.states.len()) {
        #[cfg(target_arch = "x86_64")]
        (Simd::Avx512(cpu), 32) => avx512::decode::<2, ORDER_1>(cpu, table, lanes, words, symbols),
        #[cfg(target_arch = "x86_64")]
        (Simd::Avx512(cpu), 64) => avx512::decode::<4, ORDER_1>(cpu, table, lanes, words, symbols),
        #[cfg(target_arch = "x86_64")]
        (Simd::Avx2(cpu), 32) => avx2::decode::<4, ORDER_1>(cpu, table, lanes, words, symbols),
        #[cfg(target_arch = "x86_64")]
        (Simd::Avx2(cpu), 64) => avx2::decode::<8, ORDER_1>(cpu, table, lanes, words, symbols),
        _ => portable::decode::<ORDER_1>(table, lanes, words, symbols),
    }
}

/// The `N` items of `items` from `start` on.
#[inline(always)]
pub(super) fn window<const N: usize, T>(items: &[T], start: usize) -> &[T; N] {
    &items[start..start + N].as_chunks().0[0]
}

#[inline(always)]
pub(super) fn window_mut<const N: usize, T>(items: &mut [T], start: usize) -> &mut [T; N] {
    &mut items[start..start + N].as_chunks_mut().0[0]
}
