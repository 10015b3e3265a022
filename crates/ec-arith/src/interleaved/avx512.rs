//! Kernels for AVX-512: `VECTORS` vectors of 16 lanes. Words leave by a compress and
//! arrive by an expand.

use core::arch::x86_64::*;
use core::array;
use core::mem::transmute;

use ec_bits::cpu::Avx512;

use super::kernel::{Lanes, STEP_BYTES, Steps, Table, window, window_mut};
use super::{HEADROOM_BITS, WORD_BITS, state_floor};

#[inline(always)]
fn load(lanes: [u32; 16]) -> __m512i {
    // SAFETY: both are 64 bytes, and any bits are valid in either.
    unsafe { transmute(lanes) }
}

#[inline(always)]
fn lanes_of(vector: __m512i) -> [u32; 16] {
    // SAFETY: as in `load`.
    unsafe { transmute(vector) }
}

#[inline(always)]
fn splat(value: u32) -> __m512i {
    load([value; 16])
}

#[inline]
#[target_feature(enable = "avx512f")]
fn gather(table: Table, index: __m512i) -> __m512i {
    let index = _mm512_and_si512(index, splat(table.index_mask()));
    // SAFETY: the mask keeps every index inside the table.
    unsafe { _mm512_i32gather_epi32::<4>(index, table.entries().as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn widen(bytes: &[u8], start: usize) -> __m512i {
    // SAFETY: the window is the 16 bytes that are read.
    _mm512_cvtepu8_epi32(unsafe { _mm_loadu_si128(window::<16, _>(bytes, start).as_ptr().cast()) })
}

pub(super) fn encode<const VECTORS: usize, const ORDER_1: bool>(
    _: Avx512,
    table: Table,
    states: &mut [u32],
    steps: Steps,
    words: &mut [u8],
) -> usize {
    // SAFETY: the token proves the target features.
    unsafe { encode_steps::<VECTORS, ORDER_1>(table, states, steps, words) }
}

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,popcnt")]
fn encode_steps<const VECTORS: usize, const ORDER_1: bool>(
    table: Table,
    states: &mut [u32],
    steps: Steps,
    words: &mut [u8],
) -> usize {
    let mut vectors: [_; VECTORS] = array::from_fn(|i| load(*window(states, 16 * i)));
    let mut written = 0;
    let contexts = steps.contexts.rchunks_exact(16 * VECTORS);
    for (symbols, contexts) in steps.symbols.rchunks_exact(16 * VECTORS).zip(contexts) {
        let entries: [_; VECTORS] = array::from_fn(|i| {
            let row = if ORDER_1 {
                _mm512_slli_epi32::<8>(widen(contexts, 16 * i))
            } else {
                splat(0)
            };
            gather(table, _mm512_or_si512(row, widen(symbols, 16 * i)))
        });
        for (state, entry) in vectors.iter_mut().zip(entries) {
            let frequency = _mm512_srli_epi32::<16>(entry);
            let top = _mm512_srli_epi32::<{ HEADROOM_BITS + WORD_BITS }>(*state);
            let too_large = _mm512_cmpge_epu32_mask(top, frequency);
            let leaving =
                _mm512_cvtepi32_epi16(_mm512_mask_compress_epi32(*state, too_large, *state));
            // SAFETY: the window is the 32 bytes that are written.
            unsafe {
                _mm256_storeu_si256(
                    window_mut::<32, _>(words, written).as_mut_ptr().cast(),
                    leaving,
                )
            };
            written += 2 * too_large.count_ones() as usize;
            let x = _mm512_mask_srli_epi32::<WORD_BITS>(*state, too_large, *state);
            *state = push(
                x,
                frequency,
                _mm512_and_si512(entry, splat(0xFFFF)),
                table.precision,
            );
        }
    }
    for (i, vector) in vectors.into_iter().enumerate() {
        *window_mut(states, 16 * i) = lanes_of(vector);
    }
    written
}

/// The encoding step. The quotient is below 2^19, so its estimate in `f32` is off by far
/// less than a half: rounded, it is right or one too large, and the remainder tells which.
#[inline]
#[target_feature(enable = "avx512f")]
fn push(x: __m512i, frequency: __m512i, start: __m512i, precision: u32) -> __m512i {
    let reciprocal = _mm512_div_ps(_mm512_set1_ps(1.0), _mm512_cvtepi32_ps(frequency));
    let quotient = _mm512_cvtps_epi32(_mm512_mul_ps(_mm512_cvtepi32_ps(x), reciprocal));
    let remainder = _mm512_sub_epi32(x, _mm512_mullo_epi32(quotient, frequency));
    let base = _mm512_add_epi32(_mm512_sllv_epi32(quotient, splat(precision)), start);
    let correction = _mm512_sub_epi32(frequency, splat(1 << precision));
    let correction = _mm512_and_si512(correction, _mm512_srai_epi32::<31>(remainder));
    _mm512_add_epi32(_mm512_add_epi32(base, remainder), correction)
}

pub(super) fn decode<const VECTORS: usize, const ORDER_1: bool>(
    _: Avx512,
    table: Table,
    lanes: &mut Lanes,
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    // SAFETY: the token proves the target features.
    unsafe { decode_steps::<VECTORS, ORDER_1>(table, lanes, words, symbols) }
}

/// The last word belongs to the last lane, but an expand starts from the first element.
/// So the vectors hold their lanes in reverse.
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,popcnt")]
fn decode_steps<const VECTORS: usize, const ORDER_1: bool>(
    table: Table,
    lanes: &mut Lanes,
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    let backwards = load(array::from_fn(|i| 15 - i as u32));
    let reverse = |vector| _mm512_permutexvar_epi32(backwards, vector);
    // Byte `j` of the output is the low byte of element `15 - j`.
    let low_bytes = load(array::from_fn(|i| {
        0x3034_383C_u32.wrapping_sub(0x1010_1010 * (i as u32 % 4))
    }));
    let mut states: [_; VECTORS] = array::from_fn(|i| reverse(load(*window(lanes.states, 16 * i))));
    let mut entries: [_; VECTORS] =
        array::from_fn(|i| reverse(load(*window(lanes.contexts, 16 * i))));
    let (precision, slots) = (splat(table.precision), splat((1 << table.precision) - 1));

    let (mut rest, mut decoded) = (*words, 0);
    for step in symbols.chunks_exact_mut(16 * VECTORS) {
        let Some(last) = rest.last_chunk::<STEP_BYTES>() else {
            break;
        };
        for i in (0..VECTORS).rev() {
            let row = if ORDER_1 {
                _mm512_sllv_epi32(entries[i], precision)
            } else {
                splat(0)
            };
            entries[i] = gather(
                table,
                _mm512_or_si512(row, _mm512_and_si512(states[i], slots)),
            );
        }
        let mut taken = 0;
        for i in (0..VECTORS).rev() {
            let x = pop(_mm512_srlv_epi32(states[i], precision), entries[i]);
            let too_small = _mm512_cmplt_epu32_mask(x, splat(state_floor(table.precision)));
            // SAFETY: the window is the 32 bytes that are read.
            let next = unsafe {
                _mm256_loadu_si256(
                    window::<32, _>(last, STEP_BYTES - 32 - taken)
                        .as_ptr()
                        .cast(),
                )
            };
            let next = reverse(_mm512_cvtepu16_epi32(next));
            let arriving = _mm512_mask_expand_epi32(next, too_small, next);
            states[i] =
                _mm512_mask_or_epi32(x, too_small, _mm512_slli_epi32::<WORD_BITS>(x), arriving);
            taken += 2 * too_small.count_ones() as usize;

            let found = _mm512_castsi512_si128(_mm512_permutexvar_epi8(low_bytes, entries[i]));
            // SAFETY: the window is the 16 bytes that are written.
            unsafe {
                _mm_storeu_si128(window_mut::<16, _>(step, 16 * i).as_mut_ptr().cast(), found)
            };
        }
        rest = &rest[..rest.len() - taken];
        decoded += step.len();
    }
    for i in 0..VECTORS {
        *window_mut(lanes.states, 16 * i) = lanes_of(reverse(states[i]));
        *window_mut(lanes.contexts, 16 * i) = lanes_of(reverse(entries[i]));
    }
    *words = rest;
    decoded
}

/// The decoding step, from the state's quotient and the entry of its slot.
#[inline]
#[target_feature(enable = "avx512f")]
fn pop(quotient: __m512i, entry: __m512i) -> __m512i {
    let offset = _mm512_and_si512(_mm512_srli_epi32::<8>(entry), splat(0xFFF));
    let product = _mm512_mullo_epi32(quotient, _mm512_srli_epi32::<20>(entry));
    _mm512_add_epi32(product, _mm512_add_epi32(quotient, offset))
}
