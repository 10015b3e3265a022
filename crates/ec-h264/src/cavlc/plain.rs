//! A CAVLC residual block, an element at a time, to be read beside ITU-T H.264 9.2. The names are
//! the standard's, in snake case, and bits are text, as in its tables.
//!
//! `read.rs` and `write.rs` are the tuned twins, and the tests hold them to this. The standard
//! gives only the parsing, so [`read`] follows it and [`write`] undoes that. Damage panics here.

use super::codewords::{COEFF_TOKEN, RUN_BEFORE, TOTAL_ZEROS};

/// The column of Table 9-5. A block of four is chroma DC, for which the standard's nC is -1.
fn coeff_token_table(nc: u8, max_num_coeff: usize) -> &'static [&'static str] {
    match nc {
        _ if max_num_coeff == 4 => COEFF_TOKEN[4],
        0..2 => COEFF_TOKEN[0],
        2..4 => COEFF_TOKEN[1],
        4..8 => COEFF_TOKEN[2],
        8.. => COEFF_TOKEN[3],
    }
}

/// The column of Tables 9-7 and 9-8, or for chroma DC of Table 9-9 (a).
fn total_zeros_table(total_coeff: usize, max_num_coeff: usize) -> &'static [&'static str] {
    let first = if max_num_coeff == 4 { 15 } else { 0 };
    TOTAL_ZEROS[first + total_coeff - 1]
}

/// The column of Table 9-10.
fn run_before_table(zeros_left: usize) -> &'static [&'static str] {
    RUN_BEFORE[zeros_left.min(7) - 1]
}

/// Levels tend to grow towards the low frequencies, so the suffix only ever gets longer (9.2.2).
fn next_suffix_length(suffix_length: u32, level_val: i32) -> u32 {
    let suffix_length = suffix_length.max(1);
    let grows = level_val.abs() > 3 << (suffix_length - 1) && suffix_length < 6;
    suffix_length + u32::from(grows)
}

/// For a `level_prefix`: the lowest `levelCode` that has it, and `levelSuffixSize` (9.2.2). This
/// is a Rice code, but for two escapes that keep large levels short.
fn level_range(level_prefix: u32, suffix_length: u32) -> (i32, u32) {
    let level_suffix_size = match (level_prefix, suffix_length) {
        (14, 0) => 4,
        (15.., _) => level_prefix - 3,
        _ => suffix_length,
    };
    let mut level_code = (level_prefix.min(15) as i32) << suffix_length;
    if level_prefix >= 15 && suffix_length == 0 {
        level_code += 15;
    }
    if level_prefix >= 16 {
        level_code += (1 << (level_prefix - 3)) - 4096;
    }
    (level_code, level_suffix_size)
}

/// Takes a codeword off the front of `bits`, and returns its place in `table`.
fn read_codeword(bits: &mut &str, table: &[&str]) -> usize {
    let matches = |codeword: &&str| !codeword.is_empty() && bits.starts_with(codeword);
    let value = table.iter().position(matches).unwrap();
    *bits = &bits[table[value].len()..];
    value
}

fn read_bits(bits: &mut &str, count: u32) -> i32 {
    (0..count).fold(0, |high, _| {
        2 * high + read_codeword(bits, &["0", "1"]) as i32
    })
}

/// Takes a block off the front of `bits`, and returns `coeffLevel`.
pub(crate) fn read(bits: &mut &str, max_num_coeff: usize, nc: u8) -> Vec<i16> {
    // 9.2.1: how many levels are not zero, and how many of the last three of those are ±1.
    let coeff_token = read_codeword(bits, coeff_token_table(nc, max_num_coeff));
    let (total_coeff, trailing_ones) = (coeff_token / 4, coeff_token % 4);

    // 9.2.2: the levels, from the highest frequency down.
    let mut level_val = Vec::new();
    for _ in 0..trailing_ones {
        level_val.push(1 - 2 * read_bits(bits, 1));
    }
    let mut suffix_length = u32::from(total_coeff > 10 && trailing_ones < 3);
    for i in trailing_ones..total_coeff {
        let mut level_prefix = 0;
        while read_bits(bits, 1) == 0 {
            level_prefix += 1;
        }
        let (lowest, level_suffix_size) = level_range(level_prefix, suffix_length);
        let mut level_code = lowest + read_bits(bits, level_suffix_size);
        // Had this level been ±1, it would have been one more trailing one.
        if i == trailing_ones && trailing_ones < 3 {
            level_code += 2;
        }
        level_val.push(match level_code % 2 {
            0 => (level_code + 2) >> 1,
            _ => (-level_code - 1) >> 1,
        });
        suffix_length = next_suffix_length(suffix_length, level_val[i]);
    }

    // 9.2.3: the zeros below the highest level, and how many lie just below each level.
    let mut zeros_left = 0;
    if total_coeff > 0 && total_coeff < max_num_coeff {
        zeros_left = read_codeword(bits, total_zeros_table(total_coeff, max_num_coeff));
    }
    let mut run_val = vec![0; total_coeff];
    for (i, run) in run_val.iter_mut().enumerate() {
        if i == total_coeff - 1 {
            *run = zeros_left;
        } else if zeros_left > 0 {
            *run = read_codeword(bits, run_before_table(zeros_left));
        }
        zeros_left -= *run;
    }

    // 9.2.4: levels and runs together, from the lowest frequency up.
    let mut coeff_level = Vec::new();
    for i in (0..total_coeff).rev() {
        coeff_level.extend(vec![0; run_val[i]]);
        coeff_level.push(level_val[i] as i16);
    }
    coeff_level.resize(max_num_coeff, 0);
    coeff_level
}

/// The bits from which [`read`] gets `coeff_level`.
pub(crate) fn write(coeff_level: &[i16], nc: u8) -> String {
    let max_num_coeff = coeff_level.len();
    let backwards = (0..max_num_coeff).rev();
    let places: Vec<usize> = backwards.filter(|&k| coeff_level[k] != 0).collect();
    let level_val: Vec<i32> = places.iter().map(|&k| coeff_level[k].into()).collect();

    // 9.2.1
    let total_coeff = level_val.len();
    let last_three = level_val.iter().take(3);
    let trailing_ones = last_three.take_while(|level| level.abs() == 1).count();
    let mut bits = coeff_token_table(nc, max_num_coeff)[4 * total_coeff + trailing_ones].to_owned();

    // 9.2.2
    for &one in &level_val[..trailing_ones] {
        bits += if one < 0 { "1" } else { "0" };
    }
    let mut suffix_length = u32::from(total_coeff > 10 && trailing_ones < 3);
    for (i, &level) in level_val.iter().enumerate().skip(trailing_ones) {
        let mut level_code = 2 * level.abs() - if level > 0 { 2 } else { 1 };
        if i == trailing_ones && trailing_ones < 3 {
            level_code -= 2;
        }
        let mut level_prefix = 0;
        while level_range(level_prefix + 1, suffix_length).0 <= level_code {
            bits += "0";
            level_prefix += 1;
        }
        bits += "1";
        let (lowest, level_suffix_size) = level_range(level_prefix, suffix_length);
        for shift in (0..level_suffix_size).rev() {
            bits += ["0", "1"][((level_code - lowest) >> shift & 1) as usize];
        }
        suffix_length = next_suffix_length(suffix_length, level);
    }

    // 9.2.3
    if total_coeff > 0 && total_coeff < max_num_coeff {
        let mut zeros_left = places[0] + 1 - total_coeff;
        bits += total_zeros_table(total_coeff, max_num_coeff)[zeros_left];
        for pair in places.windows(2) {
            if zeros_left > 0 {
                let run_before = pair[0] - pair[1] - 1;
                bits += run_before_table(zeros_left)[run_before];
                zeros_left -= run_before;
            }
        }
    }
    bits
}
