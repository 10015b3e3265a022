//! Kernels for AVX2: `VECTORS` vectors of 8 lanes. Words leave and arrive by shuffles,
//! whose controls are looked up by a bit for each lane.

use core::arch::x86_64::*;
use core::array;
use core::mem::transmute;

use ec_bits::cpu::Avx2;

use super::kernel::{Lanes, STEP_BYTES, Steps, Table, window, window_mut};
use super::{HEADROOM_BITS, WORD_BITS, state_floor};

#[inline(always)]
fn load(lanes: [u32; 8]) -> __m256i {
    // SAFETY: both are 32 bytes, and any bits are valid in either.
    unsafe { transmute(lanes) }
}

#[inline(always)]
fn lanes_of(vector: __m256i) -> [u32; 8] {
    // SAFETY: as in `load`.
    unsafe { transmute(vector) }
}

#[inline(always)]
fn load_bytes(bytes: &[u8; 16]) -> __m128i {
    // SAFETY: both are 16 bytes, and any bits are valid in either.
    unsafe { transmute(*bytes) }
}

#[inline(always)]
fn bytes_of(vector: __m128i) -> [u8; 16] {
    // SAFETY: as in `load_bytes`.
    unsafe { transmute(vector) }
}

#[inline(always)]
fn splat(value: u32) -> __m256i {
    load([value; 8])
}

#[repr(align(32))]
struct Controls {
    /// Closes up the marked words of eight.
    leave: [[u8; 16]; 256],
    /// Hands the last words of eight to the marked lanes, and zeros to the others.
    arrive: [[u32; 8]; 256],
}

static CONTROLS: Controls = {
    let mut controls = Controls {
        leave: [[0; 16]; 256],
        arrive: [[u32::MAX; 8]; 256],
    };
    let mut i = 0;
    while i < 8 * 256 {
        let (marks, lane): (usize, usize) = (i / 8, i % 8);
        if marks >> lane & 1 == 1 {
            let from_here_on = (marks >> lane).count_ones();
            let before = (marks.count_ones() - from_here_on) as usize;
            controls.leave[marks][2 * before] = 2 * lane as u8;
            controls.leave[marks][2 * before + 1] = 2 * lane as u8 + 1;
            controls.arrive[marks][lane] = 0xFFFF_0100 + 0x0202 * (8 - from_here_on);
        }
        i += 1;
    }
    controls
};

#[inline]
#[target_feature(enable = "avx2")]
fn gather(table: Table, index: __m256i) -> __m256i {
    let index = _mm256_and_si256(index, splat(table.index_mask()));
    // SAFETY: the mask keeps every index inside the table.
    unsafe { _mm256_i32gather_epi32::<4>(table.entries().as_ptr().cast(), index) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn marks_of(lanes: __m256i) -> u8 {
    _mm256_movemask_ps(_mm256_castsi256_ps(lanes)) as u8
}

pub(super) fn encode<const VECTORS: usize, const ORDER_1: bool>(
    _: Avx2,
    table: Table,
    states: &mut [u32],
    steps: Steps,
    words: &mut [u8],
) -> usize {
    // SAFETY: the token proves the target features.
    unsafe { encode_steps::<VECTORS, ORDER_1>(table, states, steps, words) }
}

#[target_feature(enable = "avx2,popcnt")]
fn encode_steps<const VECTORS: usize, const ORDER_1: bool>(
    table: Table,
    states: &mut [u32],
    steps: Steps,
    words: &mut [u8],
) -> usize {
    let widen = |bytes, start| {
        _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(*window(bytes, start))))
    };
    let mut vectors: [_; VECTORS] = array::from_fn(|i| load(*window(states, 8 * i)));
    let mut written = 0;
    let contexts = steps.contexts.rchunks_exact(8 * VECTORS);
    for (symbols, contexts) in steps.symbols.rchunks_exact(8 * VECTORS).zip(contexts) {
        for (i, state) in vectors.iter_mut().enumerate() {
            let row = if ORDER_1 {
                _mm256_slli_epi32::<8>(widen(contexts, 8 * i))
            } else {
                splat(0)
            };
            let entry = gather(table, _mm256_or_si256(row, widen(symbols, 8 * i)));
            let frequency = _mm256_srli_epi32::<16>(entry);
            let top = _mm256_srli_epi32::<{ (HEADROOM_BITS + WORD_BITS) as i32 }>(*state);
            let fits = _mm256_cmpgt_epi32(frequency, top);
            let marks = !marks_of(fits);

            let low = _mm256_and_si256(*state, splat(0xFFFF));
            let low = _mm_packus_epi32(
                _mm256_castsi256_si128(low),
                _mm256_extracti128_si256::<1>(low),
            );
            let control = load_bytes(&CONTROLS.leave[usize::from(marks)]);
            *window_mut(words, written) = bytes_of(_mm_shuffle_epi8(low, control));
            written += 2 * marks.count_ones() as usize;
            let x = _mm256_srlv_epi32(*state, _mm256_andnot_si256(fits, splat(WORD_BITS)));
            *state = push(
                x,
                frequency,
                _mm256_and_si256(entry, splat(0xFFFF)),
                table.precision,
            );
        }
    }
    for (i, vector) in vectors.into_iter().enumerate() {
        *window_mut(states, 8 * i) = lanes_of(vector);
    }
    written
}

/// The encoding step, with the quotient estimated and corrected as for AVX-512.
#[inline]
#[target_feature(enable = "avx2")]
fn push(x: __m256i, frequency: __m256i, start: __m256i, precision: u32) -> __m256i {
    let reciprocal = _mm256_div_ps(_mm256_set1_ps(1.0), _mm256_cvtepi32_ps(frequency));
    let quotient = _mm256_cvtps_epi32(_mm256_mul_ps(_mm256_cvtepi32_ps(x), reciprocal));
    let remainder = _mm256_sub_epi32(x, _mm256_mullo_epi32(quotient, frequency));
    let base = _mm256_add_epi32(_mm256_sllv_epi32(quotient, splat(precision)), start);
    let correction = _mm256_sub_epi32(frequency, splat(1 << precision));
    let correction = _mm256_and_si256(correction, _mm256_srai_epi32::<31>(remainder));
    _mm256_add_epi32(_mm256_add_epi32(base, remainder), correction)
}

pub(super) fn decode<const VECTORS: usize, const ORDER_1: bool>(
    _: Avx2,
    table: Table,
    lanes: &mut Lanes,
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    // SAFETY: the token proves the target features.
    unsafe { decode_steps::<VECTORS, ORDER_1>(table, lanes, words, symbols) }
}

#[target_feature(enable = "avx2,popcnt")]
fn decode_steps<const VECTORS: usize, const ORDER_1: bool>(
    table: Table,
    lanes: &mut Lanes,
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    let mut states: [_; VECTORS] = array::from_fn(|i| load(*window(lanes.states, 8 * i)));
    let mut entries: [_; VECTORS] = array::from_fn(|i| load(*window(lanes.contexts, 8 * i)));
    let (precision, slots) = (splat(table.precision), splat((1 << table.precision) - 1));

    let (mut rest, mut decoded) = (*words, 0);
    for step in symbols.chunks_exact_mut(8 * VECTORS) {
        let Some(last) = rest.last_chunk::<STEP_BYTES>() else {
            break;
        };
        let mut taken = 0;
        for i in (0..VECTORS).rev() {
            let row = if ORDER_1 {
                _mm256_sllv_epi32(entries[i], precision)
            } else {
                splat(0)
            };
            entries[i] = gather(
                table,
                _mm256_or_si256(row, _mm256_and_si256(states[i], slots)),
            );
            let x = pop(_mm256_srlv_epi32(states[i], precision), entries[i]);
            let too_small = _mm256_cmpgt_epi32(splat(state_floor(table.precision)), x);
            let marks = marks_of(too_small);
            let next =
                _mm256_broadcastsi128_si256(load_bytes(window(last, STEP_BYTES - 16 - taken)));
            let arriving = _mm256_shuffle_epi8(next, load(CONTROLS.arrive[usize::from(marks)]));
            let shifted = _mm256_sllv_epi32(x, _mm256_and_si256(too_small, splat(WORD_BITS)));
            states[i] = _mm256_or_si256(shifted, arriving);
            taken += 2 * marks.count_ones() as usize;
        }
        for (output, entries) in step.as_chunks_mut().0.iter_mut().zip(entries.as_chunks().0) {
            *output = low_bytes(*entries);
        }
        rest = &rest[..rest.len() - taken];
        decoded += step.len();
    }
    for i in 0..VECTORS {
        *window_mut(lanes.states, 8 * i) = lanes_of(states[i]);
        *window_mut(lanes.contexts, 8 * i) = lanes_of(entries[i]);
    }
    *words = rest;
    decoded
}

/// The decoding step, from the state's quotient and the entry of its slot.
#[inline]
#[target_feature(enable = "avx2")]
fn pop(quotient: __m256i, entry: __m256i) -> __m256i {
    let offset = _mm256_and_si256(_mm256_srli_epi32::<8>(entry), splat(0xFFF));
    let product = _mm256_mullo_epi32(quotient, _mm256_srli_epi32::<20>(entry));
    _mm256_add_epi32(product, _mm256_add_epi32(quotient, offset))
}

#[inline]
#[target_feature(enable = "avx2")]
fn low_bytes([a, b, c, d]: [__m256i; 4]) -> [u8; 32] {
    let low = |entries| _mm256_and_si256(entries, splat(0xFF));
    let packed = _mm256_packus_epi16(
        _mm256_packus_epi32(low(a), low(b)),
        _mm256_packus_epi32(low(c), low(d)),
    );
    let ordered = _mm256_permutevar8x32_epi32(packed, load([0, 4, 1, 5, 2, 6, 3, 7]));
    // SAFETY: both are 32 bytes, and any bits are valid in either.
    unsafe { transmute(ordered) }
}

/// As the portable `transpose`, for a width and a height that are multiples of 32.
pub(super) fn transpose(_: Avx2, from: &[u8], width: usize, to: &mut [u8]) {
    // SAFETY: the token proves the target features.
    unsafe { transpose_squares(from, width, to) }
}

/// Each half of the vectors transposes a square of 16: interleaving row `i` with row
/// `i + 8` rotates the eight bits of a byte's position by one, and four turns swap the
/// row's four with the column's.
#[target_feature(enable = "avx2")]
fn transpose_squares(from: &[u8], width: usize, to: &mut [u8]) {
    let height = from.len() / width;
    for (band, from) in from.chunks_exact(32 * width).enumerate() {
        for (square, to) in to.chunks_exact_mut(16 * height).enumerate() {
            let row = |i: usize| load_bytes(window(from, i * width + 16 * square));
            let mut rows: [_; 16] = array::from_fn(|i| _mm256_set_m128i(row(i + 16), row(i)));
            for _ in 0..4 {
                let before = rows;
                for i in 0..8 {
                    rows[2 * i] = _mm256_unpacklo_epi8(before[i], before[i + 8]);
                    rows[2 * i + 1] = _mm256_unpackhi_epi8(before[i], before[i + 8]);
                }
            }
            for (i, row) in rows.into_iter().enumerate() {
                // SAFETY: the window is the 32 bytes that are written.
                unsafe {
                    _mm256_storeu_si256(
                        window_mut::<32, _>(to, i * height + 32 * band)
                            .as_mut_ptr()
                            .cast(),
                        row,
                    )
                };
            }
        }
    }
}
