//! Kernels for any CPU and any number of lanes. Whether a word moves is a coin toss, so
//! it is selected, not branched on.

use core::hint::select_unpredictable;

use ec_simd::{Portable, window_mut};

use super::kernel::{Kernel, Lanes, Steps, Table, decoding_frequency, for_each_step, words_before};
use super::{HEADROOM_BITS, WORD_BITS, state_floor};

impl Kernel for Portable {
    fn encode<const ORDER_1: bool>(
        self,
        table: Table,
        states: &mut [u32],
        steps: Steps,
        words: &mut [u8],
    ) -> usize {
        let mut written = 0;
        let contexts = steps.contexts.rchunks_exact(states.len());
        for (symbols, contexts) in steps.symbols.rchunks_exact(states.len()).zip(contexts) {
            for ((state, &symbol), &context) in states.iter_mut().zip(symbols).zip(contexts) {
                let context = if ORDER_1 { u32::from(context) } else { 0 };
                let entry = table.get(context << 8 | u32::from(symbol));
                let (frequency, start) = (entry >> 16, entry & 0xFFFF);

                // With frequencies that sum to `M`, the step multiplies by `M / frequency`, and
                // must stay below `M << (HEADROOM_BITS + WORD_BITS)`.
                let too_large = *state >> (HEADROOM_BITS + WORD_BITS) >= frequency;
                *window_mut(words, written) = (*state as u16).to_le_bytes();
                written += 2 * usize::from(too_large);
                let x = select_unpredictable(too_large, *state >> WORD_BITS, *state);
                *state = ((x / frequency) << table.precision) + start + x % frequency;
            }
        }
        written
    }

    fn decode<const ORDER_1: bool>(
        self,
        table: Table,
        lanes: &mut Lanes,
        words: &mut &[u8],
        symbols: &mut [u8],
    ) -> usize {
        let precision = table.precision;
        for_each_step(lanes.states.len(), words, symbols, |last, step| {
            let mut taken = 0;
            let lanes = lanes.states.iter_mut().zip(lanes.contexts.iter_mut());
            for ((state, context), symbol) in lanes.zip(step).rev() {
                let row = if ORDER_1 { *context << precision } else { 0 };
                let entry = table.get(row | *state & ((1 << precision) - 1));
                *symbol = entry as u8;
                if ORDER_1 {
                    *context = entry;
                }
                let x = decoding_frequency(entry) * (*state >> precision) + (entry >> 8 & 0xFFF);

                let too_small = x < state_floor(precision);
                let word = u16::from_le_bytes(*words_before(last, taken));
                taken += usize::from(too_small);
                *state = select_unpredictable(too_small, x << WORD_BITS | u32::from(word), x);
            }
            taken
        })
    }

    fn transpose(self, from: &[u8], width: usize, to: &mut [u8]) {
        for (column, to) in to.chunks_exact_mut(from.len() / width).enumerate() {
            for (to, row) in to.iter_mut().zip(from.chunks_exact(width)) {
                *to = row[column];
            }
        }
    }
}
