//! A *token* is a symbol that waits to be written or counted, as a `u32`. The high half is the
//! index of the symbol among all the scan's tables, and the low half has the 16 or fewer bits that
//! follow its codeword. So one look-up serves every component and every kind of scan.
//!
//! | index | stands for |
//! |---|---|
//! | `32 * member + size` | a DC difference |
//! | `128 + n` | `n` bits without a codeword |
//! | `256 * (member + 1) + symbol` | an AC symbol |
//!
//! A *member* is a component's place in the scan, 0 to 3.

use crate::Class;
use crate::block::{amplitude, category};
use crate::scan::Band;

/// The number of indices, a power of two so that a mask keeps one in range.
pub(in crate::scan) const INDICES: usize = 2048;
/// Index `RAW + n` stands for `n` bits without a codeword.
pub(in crate::scan) const RAW: usize = 128;

/// Room for the tokens of any block, and for a kernel to write whole vectors.
pub(crate) type Room = [u32; 256];

/// The index of symbol 0 in a table of the scan's component number `member`.
#[inline(always)]
pub(in crate::scan) const fn base(class: Class, member: usize) -> usize {
    match class {
        Class::Dc => 32 * member,
        Class::Ac => 256 * (member + 1),
    }
}

/// How many symbols of a class have an index.
pub(in crate::scan) const fn symbols(class: Class) -> usize {
    match class {
        Class::Dc => 17,
        Class::Ac => 256,
    }
}

/// How many bits follow the codeword of a symbol.
pub(crate) const fn extra_bits(class: Class, symbol: u8) -> u8 {
    match (class, symbol & 15) {
        (Class::Dc, _) => symbol,
        (Class::Ac, 0) if symbol != crate::scan::huffman::ZRL => symbol >> 4,
        (Class::Ac, size) => size,
    }
}

#[inline(always)]
pub(crate) const fn new(index: usize, bits: u32) -> u32 {
    (index as u32) << 16 | bits
}

#[inline(always)]
pub(in crate::scan) const fn index(token: u32) -> usize {
    (token >> 16) as usize % INDICES
}

/// The size category of `value` as an index, and its amplitude.
const fn compute(value: i16) -> u32 {
    new(category(value) as usize, amplitude(value) as u32)
}

/// [`compute`] for the values that nearly all are, from the lowest.
static SMALL_VALUES: [u32; 1024] = {
    let (mut tokens, mut index) = ([0; 1024], 0);
    while index < 1024 {
        tokens[index] = compute(index as i16 - 512);
        index += 1;
    }
    tokens
};

/// The token of a DC difference, or of an AC value whose run is part of `base`.
///
/// The one magnitude of 16 bits has no symbol, so it gets an index that has no codeword.
#[inline(always)]
pub(crate) fn of_value(base: usize, value: i16) -> u32 {
    if let Some(token) = SMALL_VALUES.get((isize::from(value) + 512) as usize) {
        return new(base, 0) + token;
    }
    ec_simd::cold_path();
    match value {
        i16::MIN => new(TOO_LARGE, 0),
        _ => new(base, 0) + compute(value),
    }
}

/// Writes the tokens of the coefficients that `mask` marks, and returns how many.
#[inline(always)]
pub(crate) fn of_coefficients(
    block: &crate::Block,
    mut mask: u64,
    band: Band,
    base: usize,
    room: &mut Room,
) -> usize {
    let (mut count, mut next) = (0, band.first);
    while mask != 0 {
        let k = mask.trailing_zeros() as usize;
        mask &= mask - 1;
        let mut run = k - next;
        next = k + 1;
        while run > 15 {
            ec_simd::cold_path();
            room[count % 256] = new(base + usize::from(crate::scan::huffman::ZRL), 0);
            (count, run) = (count + 1, run - 16);
        }
        // The point transform rounds towards zero.
        let value = (block[k] + ((block[k] >> 15) & ((1 << band.shift) - 1))) >> band.shift;
        room[count % 256] = of_value(base + 16 * run, value);
        count += 1;
    }
    count
}

/// The index of a DC difference of 16 bits, which no table can code.
pub(crate) const TOO_LARGE: usize = 16;
