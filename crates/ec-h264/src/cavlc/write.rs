//! Writing a block.
//!
//! The plain twin is `write` in `src/cavlc/plain.rs`. Here a mask of the levels that are not zero
//! gives the count, the places and the runs without a look at any zero. Small levels come from a
//! table with the next `suffixLength`, and `total_zeros` and all the runs go out in one write.

use ec_bits::MsbWriter;

use super::tables::{Codeword, WRITE_LEVEL, WRITE_RUN, WRITE_TOKEN, WRITE_ZEROS};
use super::{ESCAPE_BIAS, ESCAPE_PREFIX, LevelState, Shape, code_of, escape_start, run_table};
use crate::macroblock::ones_from_top;

/// The bits of the longest level that every profile allows.
const ESCAPE_BITS: u32 = ESCAPE_PREFIX + 1 + 12;

/// A level's prefix, the 1 that ends it, and its suffix.
#[inline(always)]
pub(super) const fn level_codeword(code: u32, state: LevelState) -> Codeword {
    let (code, suffix_len) = (code - state.offset(), state.suffix_len());
    let prefix = code >> suffix_len;
    let (bits, len) = if prefix < 14 || (prefix == 14 && suffix_len > 0) {
        let tail = code.wrapping_sub(prefix.wrapping_sub(1) << suffix_len);
        (tail, prefix + 1 + suffix_len)
    } else if code < escape_start(suffix_len) {
        // 14 zeros, a 1 and four bits.
        (16 + code - 14, 19)
    } else {
        let biased = code - escape_start(suffix_len) + ESCAPE_BIAS;
        // A suffix of `n` bits follows `n + 3` zeros and a 1.
        (biased, 2 * biased.ilog2() + 4)
    };
    Codeword { bits, len }
}

/// Writes the levels that `get` gives for the indices in `mask`. Returns whether one of them took
/// an escape that only the High profiles allow.
#[inline(always)]
pub(crate) fn write_levels(
    writer: &mut MsbWriter,
    shape: Shape,
    mask: u16,
    get: impl Fn(usize) -> i16,
) -> bool {
    let tokens = &WRITE_TOKEN[shape.token_table];
    if mask == 0 {
        write(writer, tokens.encode(0));
        return false;
    }
    let count = mask.count_ones();
    // By rank, from the highest frequency. The filler is anything that is not a trailing one.
    let mut levels = [i16::MAX; 16];
    let (runs, runs_len) = gather(shape, mask, |rank, index| levels[rank % 16] = get(index));

    let is_one = |rank: usize| u32::from(levels[rank].wrapping_add(1) as u16 <= 2);
    let trailing_ones = (is_one(0) | is_one(1) << 1 | is_one(2) << 2).trailing_ones();
    let sign = |rank: usize| u32::from(levels[rank] < 0);
    let signs = (sign(0) << 2 | sign(1) << 1 | sign(2)) >> (3 - trailing_ones);
    let token = tokens.encode(4 * count + trailing_ones);
    let (bits, len) = (
        token.bits << trailing_ones | signs,
        token.len + trailing_ones,
    );
    write(writer, Codeword { bits, len });

    let (mut state, mut needs_high_profile) = (LevelState::first(count, trailing_ones), false);
    for &level in &levels[trailing_ones as usize..count as usize] {
        if let Some(entry) = WRITE_LEVEL[state.index()].get((i32::from(level) + 32) as usize) {
            writer.write_buffered(entry.bits.into(), entry.len.into());
            state = entry.next;
        } else {
            ec_simd::cold_path();
            let codeword = level_codeword(code_of(level), state);
            needs_high_profile |= codeword.len > ESCAPE_BITS;
            writer.write_buffered(codeword.bits.into(), codeword.len);
            state = state.next(code_of(level));
        }
        writer.flush();
    }
    writer.write_buffered(runs, runs_len);
    writer.flush();
    needs_high_profile
}

/// Visits the indices in `mask` from the top, and returns the bits of `total_zeros` and the runs.
#[inline(always)]
fn gather(shape: Shape, mask: u16, mut visit: impl FnMut(usize, usize)) -> (u64, u32) {
    let (count, mut indices) = (mask.count_ones(), ones_from_top(mask.into()));
    let mut index = indices.next().unwrap_or(0) as u32;
    let mut zeros = index + 1 - count;
    let (mut bits, mut len) = (0, 0);
    if count < shape.len {
        let codeword = WRITE_ZEROS[shape.zeros_table(count)].encode(zeros);
        (bits, len) = (u64::from(codeword.bits), codeword.len);
    }
    visit(0, index as usize % 16);
    for (rank, next) in (1..).zip(indices) {
        let next = next as u32;
        let run = index - next - 1;
        let codeword = WRITE_RUN[run_table(zeros)].encode(run);
        (bits, len) = (
            bits << codeword.len | u64::from(codeword.bits),
            len + codeword.len,
        );
        (index, zeros) = (next, zeros - run);
        visit(rank, index as usize % 16);
    }
    (bits, len)
}

#[inline(always)]
fn write(writer: &mut MsbWriter, codeword: Codeword) {
    writer.write_buffered(codeword.bits.into(), codeword.len);
    writer.flush();
}
