//! The coding of one block, an element at a time.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use super::tables::{Codeword, WRITE_RUN, WRITE_TOKEN, WRITE_ZEROS};
use super::write::level_codeword;
use super::{LevelState, Shape, code_of, run_table};
use crate::{Element, Error};

/// One syntax element of a block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Which element it is.
    pub element: Element,
    /// What it says: a number of coefficients or of zeros, or a level.
    pub value: i32,
    /// Its bits, as `0` and `1`.
    pub bits: String,
    /// What chose those bits, in words.
    pub reason: String,
}

fn step(element: Element, value: i32, codeword: Codeword, reason: String) -> Step {
    Step {
        element,
        value,
        bits: format!("{:01$b}", codeword.bits, codeword.len as usize),
        reason,
    }
}

/// The steps by which [`write_block`](super::write_block) codes `levels`.
///
/// # Errors
///
/// As [`write_block`](super::write_block).
pub fn explain(levels: &[i16], nc: u8) -> Result<Vec<Step>, Error> {
    let shape = Shape::checked(levels.len(), nc)?;
    let backwards = (0..levels.len()).rev();
    let indices: Vec<usize> = backwards.filter(|&index| levels[index] != 0).collect();
    let values: Vec<i16> = indices.iter().map(|&index| levels[index]).collect();
    let is_one = |value: &&i16| value.unsigned_abs() == 1;
    let (ones, others) = values.split_at(values.iter().take(3).take_while(is_one).count());
    let (count, trailing_ones) = (values.len() as u32, ones.len() as u32);

    let table = [
        "nC 0 to 1",
        "nC 2 to 3",
        "nC 4 to 7",
        "nC 8 and up",
        "chroma DC",
    ];
    let table = table[shape.token_table];
    let token = WRITE_TOKEN[shape.token_table].encode(4 * count + trailing_ones);
    let reason = format!("trailing ones {trailing_ones}, table for {table}");
    let mut steps = vec![step(Element::CoeffToken, count as i32, token, reason)];
    steps.extend(ones.iter().map(|&one| {
        let (bits, reason) = if one < 0 { (1, "minus") } else { (0, "plus") };
        let sign = Codeword { bits, len: 1 };
        step(Element::TrailingOnes, one.into(), sign, reason.into())
    }));
    explain_levels(others, trailing_ones, &mut steps);
    explain_zeros(shape, &indices, &mut steps);
    Ok(steps)
}

fn explain_levels(levels: &[i16], trailing_ones: u32, steps: &mut Vec<Step>) {
    let mut state = LevelState::first(levels.len() as u32 + trailing_ones, trailing_ones);
    for &level in levels {
        let (code, suffix_len, offset) = (code_of(level), state.suffix_len(), state.offset());
        let codeword = level_codeword(code, state);
        let suffix_bits = codeword.bits.ilog2();
        let prefix = codeword.len - 1 - suffix_bits;
        let mut reason = format!("suffix length {suffix_len}, code {code}");
        if offset != 0 {
            reason += &format!(" - {offset} (it cannot be ±1)");
        }
        reason += &format!(": prefix {prefix}");
        if suffix_bits > 0 {
            reason += &format!(", suffix {}", codeword.bits - (1 << suffix_bits));
        }
        if suffix_bits != suffix_len {
            reason += &format!(" in an escape of {suffix_bits} bits");
        }
        steps.push(step(Element::Level, level.into(), codeword, reason));
        state = state.next(code);
    }
}

fn explain_zeros(shape: Shape, indices: &[usize], steps: &mut Vec<Step>) {
    let count = indices.len() as u32;
    if count == 0 || count == shape.len {
        return;
    }
    let mut zeros = indices[0] as u32 + 1 - count;
    let codeword = WRITE_ZEROS[shape.zeros_table(count)].encode(zeros);
    let reason = format!("table for a count of {count}");
    steps.push(step(Element::TotalZeros, zeros as i32, codeword, reason));
    for pair in indices.windows(2) {
        if zeros == 0 {
            break;
        }
        let run = (pair[0] - pair[1] - 1) as u32;
        let codeword = WRITE_RUN[run_table(zeros)].encode(run);
        let reason = format!("before index {}, zeros left {zeros}", pair[0]);
        steps.push(step(Element::RunBefore, run as i32, codeword, reason));
        zeros -= run;
    }
}
