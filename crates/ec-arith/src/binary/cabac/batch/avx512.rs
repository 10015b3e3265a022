//! The second pass in 32 lanes, each with its own stretch of the events.

use core::arch::x86_64::*;

use ec_simd::{Avx512, Ints, cast, window, window_mut};

use super::super::context::LPS_RANGE;
use super::groups::{FIRST_RANGE, GROUP, IDLE, Kernel, LANES, Outcome, TILE};

/// Two registers take turns, which hides the latency of a step.
const REGISTERS: usize = LANES / 16;

/// For each quarter of the range, the LPS widths by state.
const WIDTHS: [[u8; 64]; 4] = {
    let mut widths = [[0; 64]; 4];
    let mut index = 0;
    while index < 256 {
        widths[index % 4][index / 4] = LPS_RANGE[index / 4][index % 4];
        index += 1;
    }
    widths
};

impl Kernel for Avx512 {
    fn solve(self, events: &[[u8; GROUP]], addends: &mut [u32], outcomes: &mut [Outcome]) -> bool {
        // SAFETY: the token proves that the CPU has these features.
        unsafe { solve_tiles(self, events, addends, outcomes) };
        true
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512vbmi")]
fn solve_tiles(isa: Avx512, events: &[[u8; GROUP]], addends: &mut [u32], outcomes: &mut [Outcome]) {
    let (lane_len, zero) = (events.len() / LANES, _mm512_setzero_si512());
    let mut ranges = [_mm512_set1_epi32(FIRST_RANGE as i32); REGISTERS];
    let [mut words, mut sums, mut results] = [[[zero; 16]; REGISTERS]; 3];
    for start in (0..lane_len).step_by(TILE) {
        for half in [0, TILE / 2] {
            for (lane, word) in words.as_flattened_mut().iter_mut().enumerate() {
                *word = cast(*window::<{ TILE / 2 }, _>(
                    events,
                    lane * lane_len + start + half,
                ));
            }
            words.iter_mut().for_each(|rows| transpose(isa, rows));
            for group in 0..TILE / 2 {
                let [mut lows, mut shifts] = [[zero; REGISTERS]; 2];
                for half_group in 0..2 {
                    let word = 2 * group + half_group;
                    let fours = [Four::new(words[0][word]), Four::new(words[1][word])];
                    for step in 0..4 {
                        for (i, four) in fours.iter().enumerate() {
                            four.narrow(step, &mut ranges[i], &mut lows[i], &mut shifts[i]);
                        }
                    }
                }
                for i in 0..REGISTERS {
                    let after = _mm512_slli_epi32::<{ Outcome::RANGE_SHIFT }>(ranges[i]);
                    sums[i][half + group] = lows[i];
                    results[i][half + group] = _mm512_or_si512(after, shifts[i]);
                }
            }
        }
        (sums.iter_mut().chain(&mut results)).for_each(|rows| transpose(isa, rows));
        for lane in 0..LANES {
            let at = lane * lane_len + start;
            *window_mut::<TILE, _>(addends, at) = cast(sums.as_flattened()[lane]);
            *window_mut(outcomes, at) =
                cast::<_, [u32; TILE]>(results.as_flattened()[lane]).map(Outcome);
        }
    }
}

/// `a & b | c` as a truth table.
const AND_OR: i32 = 0xEA;

/// Four events in each lane, looked up together. The flags are the low bit of each byte.
struct Four {
    widths: [__m512i; 4],
    is_lps: __m512i,
    is_bypass: __m512i,
    /// Whether the bottom of the interval moves up.
    skips: __m512i,
}

impl Four {
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512vbmi")]
    fn new(events: __m512i) -> Self {
        let (idle, even) = (_mm512_set1_epi8(IDLE as i8), _mm512_set1_epi8(!1));
        // Idle and bypass events, the last three, take nothing from the range.
        let splits = _mm512_cmplt_epu8_mask(events, idle);
        let states = _mm512_srli_epi32::<2>(events);
        let mut widths = [events; 4];
        for (width, table) in widths.iter_mut().zip(&WIDTHS) {
            *width = _mm512_maskz_permutexvar_epi8(splits, states, cast(*table));
        }
        let differs = _mm512_xor_si512(events, _mm512_srli_epi32::<1>(events));
        let is_lps = _mm512_maskz_mov_epi8(splits, differs);
        let is_bypass = _mm512_subs_epu8(_mm512_and_si512(events, even), idle);
        Self {
            widths,
            is_lps,
            is_bypass,
            skips: _mm512_ternarylogic_epi32::<AND_OR>(is_bypass, events, is_lps),
        }
    }

    /// Applies event number `step`.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512vbmi")]
    fn narrow(&self, step: i32, range: &mut __m512i, low: &mut __m512i, total: &mut __m512i) {
        let all = |value| _mm512_set1_epi32(value);
        let holds = |flags| _mm512_test_epi32_mask(flags, all(1 << (8 * step)));
        // Bit 6 of the range picks one of two registers, and bit 7 one of two pairs.
        let lanes = _mm512_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60);
        let own_byte = _mm512_add_epi32(lanes, all(step));
        let index = _mm512_ternarylogic_epi32::<AND_OR>(*range, all(0x40), own_byte);
        let width = _mm512_mask_blend_epi32(
            _mm512_test_epi32_mask(*range, all(0x80)),
            _mm512_permutex2var_epi8(self.widths[0], index, self.widths[1]),
            _mm512_permutex2var_epi8(self.widths[2], index, self.widths[3]),
        );
        let lps = _mm512_and_si512(width, all(0xFF));
        let mps = _mm512_sub_epi32(*range, lps);
        let narrowed = _mm512_mask_blend_epi32(holds(self.is_lps), mps, lps);
        let shift = _mm512_sub_epi32(_mm512_lzcnt_epi32(narrowed), all(32 - 9));
        *range = _mm512_sllv_epi32(narrowed, shift);

        let is_bypass = holds(self.is_bypass);
        let doubled = _mm512_mask_add_epi32(*low, is_bypass, *low, *low);
        let raised = _mm512_mask_add_epi32(doubled, holds(self.skips), doubled, mps);
        *low = _mm512_sllv_epi32(raised, shift);
        *total = _mm512_add_epi32(*total, _mm512_mask_mov_epi32(shift, is_bypass, all(1)));
    }
}

#[inline(always)]
fn transpose(isa: Avx512, rows: &mut [__m512i; 16]) {
    let mut vectors = rows.map(|row| Ints::from_array(isa, cast(row)).as_float_bits());
    ec_simd::transpose(&mut vectors);
    *rows = vectors.map(|vector| cast(vector.bits().to_array()));
}
