//! The codes as they are defined, with each codeword spelt out as text. The code of a slice is its
//! codewords one after another.
//!
//! `kernel.rs` and each code's `pack` and `unpack` are the tuned version, and are tested against
//! this.

use alloc::format;
use alloc::string::String;

use super::Polarity;

/// The low `len` bits of `value`, the highest first.
pub(crate) fn binary(value: u128, len: u32) -> String {
    format!("{value:0128b}")[128 - len as usize..].into()
}

pub(crate) fn unary(value: u64, polarity: Polarity) -> String {
    match polarity {
        Polarity::Zeros => "0".repeat(value as usize) + "1",
        Polarity::Ones => "1".repeat(value as usize) + "0",
    }
}

/// One of `count` values. Plain binary would leave `spare` codewords unused, so that many values
/// take a bit less.
pub(crate) fn truncated_binary(value: u64, count: u64) -> String {
    let codewords = u128::from(count).next_power_of_two();
    let (value, spare) = (u128::from(value), codewords - u128::from(count));
    if value < spare {
        binary(value, codewords.ilog2() - 1)
    } else {
        binary(value + spare, codewords.ilog2())
    }
}

pub(crate) fn golomb(value: u64, m: u64, polarity: Polarity) -> String {
    unary(value / m, polarity) + &truncated_binary(value % m, m)
}

/// Golomb's code for `m = 2^k`.
pub(crate) fn rice(value: u64, k: u32, polarity: Polarity) -> String {
    unary(value >> k, polarity) + &binary(value.into(), k)
}

/// The zeros say how many more than `k + 1` digits follow.
pub(crate) fn exp_golomb(value: u64, k: u32) -> String {
    let digits = format!("{:b}", u128::from(value) + (1 << k));
    "0".repeat(digits.len() - 1 - k as usize) + &digits
}

#[test]
fn worked_example() {
    // 13 is 2 * 5 + 3, and the remainders below 5 are 00, 01, 10, 110 and 111.
    assert_eq!(golomb(13, 5, Polarity::Ones), "110110");
    // It is also 3 * 4 + 1.
    assert_eq!(rice(13, 2, Polarity::Zeros), "000101");
    // 13 + 1 is 1110.
    assert_eq!(exp_golomb(13, 0), "0001110");
}
