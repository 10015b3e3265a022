//! Writing a block.

use ec_bits::MsbWriter;

use super::tables::{Codeword, WRITE_RUN, WRITE_TOKEN, WRITE_ZEROS};
use super::{
    ESCAPE_BIAS, MAX_PLAIN_PREFIX, Shape, escape_start, first_code_offset, first_suffix_len,
    next_suffix_len, run_table,
};

/// The bits of the longest level that every profile allows.
const MAX_PLAIN_LEVEL_BITS: u32 = MAX_PLAIN_PREFIX + 1 + 12;

/// `levelCode`.
#[inline(always)]
pub(super) fn level_code(level: i16) -> u32 {
    2 * u32::from(level.unsigned_abs()) - 1 - u32::from(level > 0)
}

/// A level's prefix, the 1 that ends it, and its suffix.
#[inline(always)]
pub(super) fn level_codeword(code: u32, suffix_len: u32) -> Codeword {
    let prefix = code >> suffix_len;
    let (bits, len) = if prefix < 14 || (prefix == 14 && suffix_len > 0) {
        let tail = code.wrapping_sub(prefix.wrapping_sub(1) << suffix_len);
        (tail, prefix + 1 + suffix_len)
    } else if code < escape_start(suffix_len) {
        core::hint::cold_path();
        (16 + code - 14, 19)
    } else {
        core::hint::cold_path();
        let biased = code - escape_start(suffix_len) + ESCAPE_BIAS;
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
    let mut codes = [u32::MAX; 16];
    let (runs, runs_len) = gather(shape, mask, |rank, index| {
        codes[rank % 16] = level_code(get(index));
    });

    let is_one = |rank: usize| u32::from(codes[rank] < 2);
    let trailing_ones = (is_one(0) | is_one(1) << 1 | is_one(2) << 2).trailing_ones();
    let signs = ((codes[0] & 1) << 2 | (codes[1] & 1) << 1 | codes[2] & 1) >> (3 - trailing_ones);
    let token = tokens.encode(4 * count + trailing_ones);
    let (bits, len) = (
        token.bits << trailing_ones | signs,
        token.len + trailing_ones,
    );
    write(writer, Codeword { bits, len });

    let mut suffix_len = first_suffix_len(count, trailing_ones);
    let (mut offset, mut needs_high_profile) = (first_code_offset(trailing_ones), false);
    for &code in &codes[trailing_ones as usize..count as usize] {
        let codeword = level_codeword(code - core::mem::take(&mut offset), suffix_len);
        needs_high_profile |= codeword.len > MAX_PLAIN_LEVEL_BITS;
        write(writer, codeword);
        suffix_len = next_suffix_len(suffix_len, code);
    }
    writer.write_buffered(runs, runs_len);
    writer.flush();
    needs_high_profile
}

/// Visits the indices in `mask` from the top, and returns the bits of `total_zeros` and the runs.
#[inline(always)]
fn gather(shape: Shape, mask: u16, mut visit: impl FnMut(usize, usize)) -> (u64, u32) {
    let (count, mut mask) = (mask.count_ones(), u32::from(mask));
    let mut index = (mask | 1).ilog2();
    let mut zeros = index + 1 - count;
    let (mut bits, mut len) = (0, 0);
    if count < shape.len {
        let codeword = WRITE_ZEROS[shape.zeros_table(count)].encode(zeros);
        (bits, len) = (u64::from(codeword.bits), codeword.len);
    }
    visit(0, index as usize % 16);
    for rank in 1..count as usize {
        mask ^= 1 << index;
        let next = (mask | 1).ilog2();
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
