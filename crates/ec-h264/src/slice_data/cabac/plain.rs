//! A CABAC residual block, a bin at a time, to be read beside ITU-T H.264: the syntax of
//! `residual_block_cabac` in 7.3.5.3, the binarisation in 9.3.2 and the choice of contexts in
//! 9.3.3.1. The names are the standard's, in snake case. Frames only, and 4:2:0.
//!
//! `residual_bins.rs` and `BlockReader` in `reader.rs` are the tuned twins. The tests hold the
//! first to the bins made here, and have the second read them. The arithmetic coder that turns
//! bins into bits is `ec_arith::binary::cabac`.

use super::contexts::{LAST_8X8, SIGNIFICANT_8X8};

/// One binary decision for the arithmetic coder.
#[derive(Clone, Copy, Debug)]
pub(super) enum Bin {
    /// Coded with the probability that the context `ctxIdx` has learnt.
    Decision(usize, bool),
    /// Coded at even odds.
    Bypass(bool),
}

// The first context of each element, by `ctxBlockCat`: `ctxIdxOffset` (Table 9-34) plus
// `ctxBlockCatOffset` (Table 9-40). The categories are luma DC, luma AC, luma 4x4, chroma DC,
// chroma AC and luma 8x8.
const CODED_BLOCK_FLAG: [usize; 5] = [85, 85 + 4, 85 + 8, 85 + 12, 85 + 16];
const SIGNIFICANT_COEFF_FLAG: [usize; 6] = [105, 105 + 15, 105 + 29, 105 + 44, 105 + 47, 402];
const LAST_SIGNIFICANT_COEFF_FLAG: [usize; 6] = [166, 166 + 15, 166 + 29, 166 + 44, 166 + 47, 417];
const COEFF_ABS_LEVEL_MINUS1: [usize; 6] = [227, 227 + 10, 227 + 20, 227 + 30, 227 + 39, 426];

/// The bins of a block of category `cat`. `cond_term_flags` say whether the blocks to the left
/// (A) and above (B) count as having coefficients.
pub(super) fn residual_block(
    coeff_level: &[i16],
    cat: usize,
    cond_term_flags: [bool; 2],
) -> Vec<Bin> {
    let mut bins = Vec::new();
    let last = coeff_level.iter().rposition(|&level| level != 0);

    // 9.3.3.1.1.9. An 8x8 block has no flag: `coded_block_pattern` has said as much already.
    if cat != 5 {
        let [a, b] = cond_term_flags.map(usize::from);
        let ctx_idx = CODED_BLOCK_FLAG[cat] + a + 2 * b;
        bins.push(Bin::Decision(ctx_idx, last.is_some()));
    }
    let Some(last) = last else { return bins };

    // The significance map, from the lowest frequency up. The final position has no flags: if the
    // map gets that far, the last level can be nowhere else.
    for i in 0..=last.min(coeff_level.len() - 2) {
        // 9.3.3.1.3: the context is the position, but in an 8x8 block positions share (Table 9-43).
        let (significant_inc, last_inc) = match cat {
            3 => (i.min(2), i.min(2)),
            5 => (SIGNIFICANT_8X8[i].into(), LAST_8X8[i].into()),
            _ => (i, i),
        };
        let ctx_idx = SIGNIFICANT_COEFF_FLAG[cat] + significant_inc;
        bins.push(Bin::Decision(ctx_idx, coeff_level[i] != 0));
        if coeff_level[i] != 0 {
            let ctx_idx = LAST_SIGNIFICANT_COEFF_FLAG[cat] + last_inc;
            bins.push(Bin::Decision(ctx_idx, i == last));
        }
    }

    // The levels, from the highest frequency down. The two counts are `numDecodAbsLevelEq1` and
    // `numDecodAbsLevelGt1`.
    let (mut num_eq1, mut num_gt1) = (0, 0);
    for &level in coeff_level.iter().rev().filter(|&&level| level != 0) {
        let coeff_abs_level_minus1 = u32::from(level.unsigned_abs()) - 1;
        // 9.3.2.3, UEG0 with uCoff = 14. The prefix is unary, and stops after 14 ones.
        for bin_idx in 0..=coeff_abs_level_minus1.min(13) {
            // 9.3.3.1.3
            let ctx_idx_inc = match bin_idx {
                0 if num_gt1 != 0 => 0,
                0 => (1 + num_eq1).min(4),
                _ => 5 + num_gt1.min(4 - usize::from(cat == 3)),
            };
            let ctx_idx = COEFF_ABS_LEVEL_MINUS1[cat] + ctx_idx_inc;
            bins.push(Bin::Decision(ctx_idx, bin_idx < coeff_abs_level_minus1));
        }
        if coeff_abs_level_minus1 >= 14 {
            exp_golomb(coeff_abs_level_minus1 - 14, 0, &mut bins);
        }
        // coeff_sign_flag
        bins.push(Bin::Bypass(level < 0));
        match coeff_abs_level_minus1 {
            0 => num_eq1 += 1,
            _ => num_gt1 += 1,
        }
    }
    bins
}

/// The suffix of UEGk (9.3.2.3). Each 1 passes over 2^k values and doubles the next stride.
fn exp_golomb(mut suf_s: u32, mut k: u32, bins: &mut Vec<Bin>) {
    while suf_s >= 1 << k {
        bins.push(Bin::Bypass(true));
        suf_s -= 1 << k;
        k += 1;
    }
    bins.push(Bin::Bypass(false));
    for shift in (0..k).rev() {
        bins.push(Bin::Bypass(suf_s >> shift & 1 == 1));
    }
}
