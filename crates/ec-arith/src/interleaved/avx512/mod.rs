//! Kernels for AVX-512: vectors of 16 lanes. Words leave by a compress and
//! arrive by an expand.

mod planes;

use core::arch::x86_64::*;
use core::array;

use ec_simd::{Aligned, Avx512, cast, window, window_mut};

use self::planes::{DecodingPlanes, EncodingPlanes};
use super::avx2::load_each;
use super::kernel::{Kernel, Lanes, REACH, Steps, Table, for_each_step, words_before};
use super::{HEADROOM_BITS, MAX_LANES, WORD_BITS, state_floor};

/// The fewest symbols that repay the making of [`DecodingPlanes`].
const MIN_FOR_PLANES: usize = 8192;

impl Kernel for Avx512 {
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
        Kernel::transpose(self.avx2(), from, width, to);
    }
}

#[inline(always)]
fn splat(value: u32) -> __m512i {
    cast([value; 16])
}

/// Up to 64 bytes, and zeros after them.
#[inline]
#[target_feature(enable = "avx512bw")]
fn load_bytes(bytes: &[u8]) -> __m512i {
    let present = ((1u128 << bytes.len().min(64)) - 1) as u64;
    // SAFETY: the mask has a bit only for each byte of the slice.
    unsafe { _mm512_maskz_loadu_epi8(present, bytes.as_ptr().cast()) }
}

/// Writes the first bytes of `vector`, up to 64.
#[inline]
#[target_feature(enable = "avx512bw")]
fn store_bytes(bytes: &mut [u8], vector: __m512i) {
    let all: [u8; 64] = cast(vector);
    bytes.copy_from_slice(&all[..bytes.len()]);
}

/// # Safety
///
/// Each index must be inside the table.
#[inline]
#[target_feature(enable = "avx512f")]
unsafe fn gather(table: Table, indices: &[u32; 16]) -> __m512i {
    // SAFETY: the caller's promise.
    unsafe {
        let low = cast(load_each(table, window(indices, 0)));
        let high = cast(load_each(table, window(indices, 8)));
        _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high)
    }
}

#[target_feature(enable = "gfni,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,popcnt")]
fn encode<const ORDER_1: bool>(
    table: Table,
    states: &mut [u32],
    steps: Steps,
    words: &mut [u8],
) -> usize {
    let widen = |bytes: &[u8; 16]| _mm512_cvtepu8_epi32(_mm512_castsi512_si128(load_bytes(bytes)));
    let mut written = 0;
    let mut encode_vector = |lanes: &mut [u32; 16], entry| {
        let (state, frequency) = (cast(*lanes), _mm512_srli_epi32::<16>(entry));
        let top = _mm512_srli_epi32::<{ HEADROOM_BITS + WORD_BITS }>(state);
        let too_large = _mm512_cmpge_epu32_mask(top, frequency);
        let leaving = _mm512_cvtepi32_epi16(_mm512_mask_compress_epi32(state, too_large, state));
        store_bytes(
            window_mut::<32, _>(words, written),
            _mm512_castsi256_si512(leaving),
        );
        written += 2 * too_large.count_ones() as usize;
        let x = _mm512_mask_srli_epi32::<WORD_BITS>(state, too_large, state);
        *lanes = cast(push(
            x,
            frequency,
            _mm512_and_si512(entry, splat(0xFFFF)),
            table.precision,
        ));
    };

    let lane_count = states.len();
    let states = states.as_chunks_mut().0;
    if ORDER_1 {
        let contexts = steps.contexts.rchunks_exact(lane_count);
        for (symbols, contexts) in steps.symbols.rchunks_exact(lane_count).zip(contexts) {
            let vectors = symbols.as_chunks().0.iter().zip(contexts.as_chunks().0);
            for (lanes, (symbols, contexts)) in states.iter_mut().zip(vectors) {
                let pairs =
                    _mm512_or_si512(_mm512_slli_epi32::<8>(widen(contexts)), widen(symbols));
                let indices = cast(_mm512_and_si512(pairs, splat(table.index_mask())));
                // SAFETY: the mask keeps every index inside the table.
                encode_vector(lanes, unsafe { gather(table, &indices) });
            }
        }
    } else {
        let planes = EncodingPlanes::new(table);
        for step in steps.symbols.rchunks_exact(lane_count) {
            for (states, symbols) in states.chunks_mut(4).zip(step.chunks(64)) {
                for (lanes, entry) in states.iter_mut().zip(planes.entries(load_bytes(symbols))) {
                    encode_vector(lanes, entry);
                }
            }
        }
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

/// The last word belongs to the last lane, but an expand starts from the first element.
/// So the lanes are turned round while decoding.
#[target_feature(enable = "gfni,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512bitalg,popcnt")]
fn decode<const ORDER_1: bool>(
    table: Table,
    lanes: &mut Lanes,
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    lanes.states.reverse();
    lanes.contexts.reverse();
    let decoded = match lanes.states.len() {
        64 if !ORDER_1 && symbols.len() >= MIN_FOR_PLANES => {
            decode_by_planes::<1>(table, lanes.states, words, symbols)
        }
        128 if !ORDER_1 && symbols.len() >= MIN_FOR_PLANES => {
            decode_by_planes::<2>(table, lanes.states, words, symbols)
        }
        _ => decode_by_loads::<ORDER_1>(table, lanes, words, symbols),
    };
    lanes.states.reverse();
    lanes.contexts.reverse();
    decoded
}

#[target_feature(enable = "gfni,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,popcnt")]
fn decode_by_loads<const ORDER_1: bool>(
    table: Table,
    lanes: &mut Lanes,
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    // Byte `j` of the output is the low byte of element `15 - j`.
    let low_bytes = cast::<[u32; 16], _>(array::from_fn(|i| {
        0x3034_383C - 0x1010_1010 * (i as u32 % 4)
    }));
    let (precision, slots) = (splat(table.precision), splat((1 << table.precision) - 1));
    let index = |state, context| -> [u32; 16] {
        let row = if ORDER_1 {
            _mm512_sllv_epi32(context, precision)
        } else {
            splat(0)
        };
        cast(_mm512_and_si512(
            _mm512_or_si512(row, _mm512_and_si512(state, slots)),
            splat(table.index_mask()),
        ))
    };
    // Stored a step ahead, so that no load has to wait for them.
    let indices = &mut Aligned([[0; 16]; MAX_LANES / 16]).0[..lanes.states.len() / 16];
    let (states, contexts) = (
        lanes.states.as_chunks_mut::<16>().0,
        lanes.contexts.as_chunks_mut::<16>().0,
    );
    for (i, indices) in indices.iter_mut().enumerate() {
        *indices = index(cast(states[i]), cast(contexts[i]));
    }

    let decoded = for_each_step(16 * states.len(), words, symbols, |last, step| {
        let mut taken = 0;
        let outputs = step.as_chunks_mut::<16>().0.iter_mut().rev();
        for ((lanes, indices), output) in states.iter_mut().zip(&mut *indices).zip(outputs) {
            // SAFETY: `index` keeps every index inside the table.
            let entry = unsafe { gather(table, indices) };
            let offset = _mm512_and_si512(_mm512_srli_epi32::<8>(entry), splat(0xFFF));
            let frequency = _mm512_add_epi32(_mm512_srli_epi32::<20>(entry), splat(1));
            let x = pop(cast(*lanes), frequency, offset, table.precision);
            let state = refill(x, table.precision, last, &mut taken);
            (*lanes, *indices) = (cast(state), index(state, entry));
            store_bytes(output, _mm512_permutexvar_epi8(low_bytes, entry));
        }
        taken
    });
    for (contexts, indices) in contexts.iter_mut().zip(indices) {
        *contexts = cast(_mm512_srlv_epi32(cast(*indices), precision));
    }
    decoded
}

/// Order 0, for `64 * GROUPS` lanes.
#[target_feature(enable = "gfni,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512bitalg,popcnt")]
fn decode_by_planes<const GROUPS: usize>(
    table: Table,
    lanes: &mut [u32],
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    let planes = DecodingPlanes::new(table);
    let lanes = lanes.as_chunks_mut::<16>().0;
    let mut groups: [[__m512i; 4]; GROUPS] =
        array::from_fn(|group| array::from_fn(|i| cast(lanes[4 * group + i])));
    let decoded = for_each_step(64 * GROUPS, words, symbols, |last, step| {
        let mut taken = 0;
        for (states, output) in groups
            .iter_mut()
            .zip(step.as_chunks_mut::<64>().0.iter_mut().rev())
        {
            let found = planes.find(*states, (1 << table.precision) - 1);
            for (i, state) in states.iter_mut().enumerate() {
                let x = pop(
                    *state,
                    found.frequencies[i],
                    found.offsets[i],
                    table.precision,
                );
                *state = refill(x, table.precision, last, &mut taken);
            }
            store_bytes(output, found.symbols);
        }
        taken
    });
    for (lanes, &state) in lanes.iter_mut().zip(groups.as_flattened()) {
        *lanes = cast(state);
    }
    decoded
}

/// The decoding step. `offset` is how far the state's slot lies into its symbol's range.
#[inline]
#[target_feature(enable = "avx512f")]
fn pop(state: __m512i, frequency: __m512i, offset: __m512i, precision: u32) -> __m512i {
    let quotient = _mm512_srlv_epi32(state, splat(precision));
    _mm512_add_epi32(_mm512_mullo_epi32(quotient, frequency), offset)
}

/// Gives a word to each lane that needs one, from before the last `taken` of `words`.
#[inline]
#[target_feature(enable = "avx512bw,avx512vl,avx512vbmi2,popcnt")]
fn refill(x: __m512i, precision: u32, words: &[u8; REACH], taken: &mut usize) -> __m512i {
    let too_small = _mm512_cmplt_epu32_mask(x, splat(state_floor(precision)));
    let next = cast(*words_before::<32>(words, *taken));
    *taken += too_small.count_ones() as usize;
    // The words in reverse, each in the high half of an element.
    let backwards = cast::<[u32; 16], _>(array::from_fn(|i| (15 - i as u32) << 16));
    // Expanding the indices, not the words, need not wait for the load.
    let indices = _mm512_mask_expand_epi32(x, too_small, backwards);
    let arriving = _mm512_permutexvar_epi16(indices, _mm512_zextsi256_si512(next));
    _mm512_mask_shldi_epi32::<{ WORD_BITS as i32 }>(x, too_small, x, arriving)
}
