//! Kernels for AVX2: vectors of 8 lanes. Words leave and arrive by shuffles,
//! whose controls are looked up by a bit for each lane.

use core::arch::x86_64::*;
use core::{array, ptr};

use ec_simd::{Aligned, Avx2, cast, window, window_mut};

use super::kernel::{Kernel, Lanes, REACH, Steps, Table, for_each_step, words_before};
use super::{HEADROOM_BITS, MAX_LANES, WORD_BITS, state_floor};

impl Kernel for Avx2 {
    fn encode<const ORDER_1: bool>(
        self,
        table: Table,
        states: &mut [u32],
        steps: Steps,
        words: &mut [u8],
    ) -> usize {
        // SAFETY: the token proves the target features.
        unsafe { encode::<ORDER_1>(table, states, steps, words) }
    }

    fn decode<const ORDER_1: bool>(
        self,
        table: Table,
        lanes: &mut Lanes,
        words: &mut &[u8],
        symbols: &mut [u8],
    ) -> usize {
        // SAFETY: the token proves the target features.
        unsafe { decode::<ORDER_1>(table, lanes, words, symbols) }
    }

    fn transpose(self, from: &[u8], width: usize, to: &mut [u8]) {
        // SAFETY: the token proves the target features.
        unsafe { transpose(from, width, to) }
    }
}

#[inline(always)]
fn splat(value: u32) -> __m256i {
    cast([value; 8])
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

/// Looks up eight indices with plain loads. The gather instruction is half as fast on
/// Zen, and on Intel CPUs with recent microcode.
///
/// # Safety
///
/// Each index must be inside the table.
#[inline(always)]
pub(super) unsafe fn load_each(table: Table, indices: &[u32; 8]) -> [u32; 8] {
    array::from_fn(|i| {
        // SAFETY: the caller's promise. The read is volatile so that the index comes from
        // memory: taking it out of a vector register costs more.
        unsafe {
            *table
                .entries()
                .get_unchecked(ptr::read_volatile(&indices[i]) as usize)
        }
    })
}

#[inline]
#[target_feature(enable = "avx2")]
fn marks_of(lanes: __m256i) -> u8 {
    _mm256_movemask_ps(_mm256_castsi256_ps(lanes)) as u8
}

#[target_feature(enable = "avx2,popcnt")]
fn encode<const ORDER_1: bool>(
    table: Table,
    states: &mut [u32],
    steps: Steps,
    words: &mut [u8],
) -> usize {
    let widen =
        |bytes: &[u8; 8]| _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(*bytes)));
    let first_row = window::<256, _>(table.entries(), 0);
    let mut written = 0;
    let contexts = steps.contexts.rchunks_exact(states.len());
    for (symbols, contexts) in steps.symbols.rchunks_exact(states.len()).zip(contexts) {
        let vectors = symbols.as_chunks().0.iter().zip(contexts.as_chunks().0);
        for (lanes, (symbols, contexts)) in states.as_chunks_mut::<8>().0.iter_mut().zip(vectors) {
            let entry = if ORDER_1 {
                let pairs =
                    _mm256_or_si256(_mm256_slli_epi32::<8>(widen(contexts)), widen(symbols));
                let indices = cast(_mm256_and_si256(pairs, splat(table.index_mask())));
                // SAFETY: the mask keeps every index inside the table.
                cast(unsafe { load_each(table, &indices) })
            } else {
                cast::<[u32; 8], _>(array::from_fn(|i| first_row[usize::from(symbols[i])]))
            };
            let (state, frequency) = (cast(*lanes), _mm256_srli_epi32::<16>(entry));
            let top = _mm256_srli_epi32::<{ (HEADROOM_BITS + WORD_BITS) as i32 }>(state);
            let fits = _mm256_cmpgt_epi32(frequency, top);
            let marks = !marks_of(fits);

            let low = _mm256_and_si256(state, splat(0xFFFF));
            let low = _mm_packus_epi32(
                _mm256_castsi256_si128(low),
                _mm256_extracti128_si256::<1>(low),
            );
            let control = cast(CONTROLS.leave[usize::from(marks)]);
            *window_mut::<16, _>(words, written) = cast(_mm_shuffle_epi8(low, control));
            written += 2 * marks.count_ones() as usize;
            let x = _mm256_srlv_epi32(state, _mm256_andnot_si256(fits, splat(WORD_BITS)));
            *lanes = cast(push(
                x,
                frequency,
                _mm256_and_si256(entry, splat(0xFFFF)),
                table.precision,
            ));
        }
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

#[target_feature(enable = "avx2,popcnt")]
fn decode<const ORDER_1: bool>(
    table: Table,
    lanes: &mut Lanes,
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    let (precision, slots) = (splat(table.precision), splat((1 << table.precision) - 1));
    let index = |state, context| -> [u32; 8] {
        let row = if ORDER_1 {
            _mm256_sllv_epi32(context, precision)
        } else {
            splat(0)
        };
        cast(_mm256_and_si256(
            _mm256_or_si256(row, _mm256_and_si256(state, slots)),
            splat(table.index_mask()),
        ))
    };
    // Stored a step ahead, so that no load has to wait for them.
    let indices = &mut Aligned([[0; 8]; MAX_LANES / 8]).0[..lanes.states.len() / 8];
    let (states, contexts) = (
        lanes.states.as_chunks_mut::<8>().0,
        lanes.contexts.as_chunks_mut::<8>().0,
    );
    for (i, indices) in indices.iter_mut().enumerate() {
        *indices = index(cast(states[i]), cast(contexts[i]));
    }

    let decoded = for_each_step(8 * states.len(), words, symbols, |last, step| {
        let mut taken = 0;
        let quads = states
            .as_chunks_mut::<4>()
            .0
            .iter_mut()
            .zip(indices.as_chunks_mut::<4>().0);
        for ((states, indices), output) in quads.zip(step.as_chunks_mut().0).rev() {
            let mut entries = [splat(0); 4];
            for i in (0..4).rev() {
                // SAFETY: `index` keeps every index inside the table.
                entries[i] = cast(unsafe { load_each(table, &indices[i]) });
                let x = pop(_mm256_srlv_epi32(cast(states[i]), precision), entries[i]);
                let state = refill(x, table.precision, last, &mut taken);
                (states[i], indices[i]) = (cast(state), index(state, entries[i]));
            }
            *output = low_bytes(entries);
        }
        taken
    });
    for (contexts, indices) in contexts.iter_mut().zip(indices) {
        *contexts = cast(_mm256_srlv_epi32(cast(*indices), precision));
    }
    decoded
}

/// Gives a word to each lane that needs one, from before the last `taken` of `words`.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn refill(x: __m256i, precision: u32, words: &[u8; REACH], taken: &mut usize) -> __m256i {
    let too_small = _mm256_cmpgt_epi32(splat(state_floor(precision)), x);
    let marks = marks_of(too_small);
    let next = _mm256_broadcastsi128_si256(cast(*words_before::<16>(words, *taken)));
    *taken += marks.count_ones() as usize;
    let arriving = _mm256_shuffle_epi8(next, cast(CONTROLS.arrive[usize::from(marks)]));
    _mm256_or_si256(
        _mm256_sllv_epi32(x, _mm256_and_si256(too_small, splat(WORD_BITS))),
        arriving,
    )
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
    let ordered = _mm256_permutevar8x32_epi32(packed, cast([0, 4, 1, 5, 2, 6, 3, 7]));
    cast(ordered)
}

/// Each half of the vectors transposes a square of 16: interleaving row `i` with row
/// `i + 8` rotates the eight bits of a byte's position by one, and four turns swap the
/// row's four with the column's.
#[target_feature(enable = "avx2")]
fn transpose(from: &[u8], width: usize, to: &mut [u8]) {
    let height = from.len() / width;
    for (band, from) in from.chunks_exact(32 * width).enumerate() {
        for (square, to) in to.chunks_exact_mut(16 * height).enumerate() {
            let row = |i: usize| cast(*window::<16, _>(from, i * width + 16 * square));
            let mut rows: [_; 16] = array::from_fn(|i| _mm256_set_m128i(row(i + 16), row(i)));
            for _ in 0..4 {
                let before = rows;
                for i in 0..8 {
                    rows[2 * i] = _mm256_unpacklo_epi8(before[i], before[i + 8]);
                    rows[2 * i + 1] = _mm256_unpackhi_epi8(before[i], before[i + 8]);
                }
            }
            for (i, row) in rows.into_iter().enumerate() {
                *window_mut::<32, _>(to, i * height + 32 * band) = cast(row);
            }
        }
    }
}
