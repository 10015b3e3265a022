//! The adaptive byte model, a byte at a time. `../range/plain.rs` codes the intervals that it gives.
//!
//! The model stays as it is for a *period* of some bytes. Then it becomes a weighted mean of itself
//! and of that period's counts.
//!
//! `model.rs` is the tuned version, is tested against this, and explains the constants.

use alloc::vec::Vec;

const TOTAL: u32 = 1 << 16;
/// Each byte value has a frequency of 1 for certain. This is the rest of the total.
const LEARNED: u32 = TOTAL - 256;

/// The start, size and total of the interval of `byte`. `mass` has the learned frequency of the
/// values up to and including each, in 256ths.
fn interval(mass: &[u32], byte: u8) -> (u32, u32, u32) {
    let end = |byte: u8| match byte {
        255 => TOTAL,
        _ => mass[usize::from(byte)] / 256 + u32::from(byte) + 1,
    };
    let start = byte.checked_sub(1).map_or(0, end);
    (start, end(byte) - start, TOTAL)
}

/// The interval of each byte of `input`.
pub(crate) fn intervals(input: &[u8]) -> Vec<(u32, u32, u32)> {
    // At first all values are equally likely, and that belief counts for 18 bytes.
    let mut mass: Vec<u32> = (1..=256).map(|values| values * LEARNED).collect();
    let (mut intervals, mut weight) = (Vec::new(), 18);
    while intervals.len() < input.len() {
        // A period is an eighth of the bytes so far, in twelves, and ends with the coder's block.
        let start = intervals.len();
        let end = start + 12 * (start / 8 / 12).clamp(1, 20);
        let block_end = (start + 1).next_multiple_of(122_880);
        let period = &input[start..end.min(block_end).min(input.len())];
        intervals.extend(period.iter().map(|&byte| interval(&mass, byte)));

        // The past keeps its share, in 256ths, and the bytes of the period divide the rest.
        let len = period.len() as u32;
        let keep = 256 * weight / (weight + len);
        for (value, mass) in (0..=255).zip(&mut mass) {
            let count = period.iter().filter(|&&byte| byte <= value).count() as u32;
            *mass = *mass * keep / 256 + count * ((256 - keep) * LEARNED / len);
        }
        // A bound on the weight of the past makes the model forget.
        let is_skewed = (0..=255).any(|byte| interval(&mass, byte).1 >= TOTAL / 2);
        weight = (weight + len).min(if is_skewed { 720 } else { 1920 });
    }
    intervals
}

#[test]
fn worked_example() {
    // Twelve zeros against a belief worth 18 bytes raise the odds of a zero to about 12 in 30.
    let intervals = intervals(&[0; 13]);
    assert_eq!(intervals[11], (0, 256, TOTAL));
    assert_eq!(100 * intervals[12].1 / TOTAL, 40);
}
