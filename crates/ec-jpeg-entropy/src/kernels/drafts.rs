//! Tokens for CPUs that can shuffle bytes, but have no instruction that packs marked values.
//!
//! A loop over a block's coefficients ends at a branch that cannot be predicted. So a first pass
//! only closes up the coefficients, eight positions at a time, and notes where each was. Then one
//! long loop turns these *drafts* of many blocks into tokens.
//!
//! From its low bit up, a draft has the value in 16 bits and its position in six. The index of its
//! table, a multiple of 32, is doubled to lie clear above those.

use ec_simd::{Aligned, Bytes, Ints, Vec128, Width, cast, window_mut};

use super::with_zrl;
use crate::Block;
use crate::scan::{Band, token};

/// For each mask of eight values, the shuffle that puts the marked ones in the low halves of lanes.
/// An index that gives zero has seven bits to spare, so those of the high halves hold the positions.
static CLOSE_UP: Aligned<[[[u8; 4]; 8]; 256]> = {
    let (mut shuffles, mut i) = ([[[0x80; 4]; 8]; 256], 0_usize);
    while i < 8 * 256 {
        let (mask, position) = (i / 8, (i % 8) as u8);
        if mask >> position & 1 == 1 {
            let before = (mask & ((1 << position) - 1)).count_ones() as usize;
            shuffles[mask][before] = [2 * position, 2 * position + 1, 0x80 + position, 0x80];
        }
        i += 1;
    }
    Aligned(shuffles)
};

/// The draft of a value that no run of zeros leads up to.
#[inline(always)]
pub(super) fn of_value(base: usize, value: i16) -> u32 {
    token::new(2 * base, u32::from(value as u16))
}

/// Writes the drafts of the AC coefficients that `mask` marks, and returns how many.
#[inline(always)]
pub(super) fn of_coefficients(
    isa: Vec128,
    block: &Block,
    mask: u64,
    base: usize,
    room: &mut token::Room,
) -> usize {
    let splat = |word: u32| Bytes::from_array(isa, cast([word; 4]));
    let (mask, mut count, mut first) = (with_zrl(mask, Band::FULL), 0, splat(of_value(base, 0)));
    for (eighth, values) in block.as_chunks::<8>().0.iter().enumerate() {
        if eighth == 4 && mask >> 32 == 0 {
            break;
        }
        let (values, marked) = (
            Bytes::from_array(isa, cast(*values)),
            (mask >> (8 * eighth)) as u8,
        );
        let shuffles: [[u8; 16]; 2] = cast(CLOSE_UP.0[usize::from(marked)]);
        for (half, shuffle) in shuffles.into_iter().enumerate() {
            let shuffle = Bytes::from_array(isa, shuffle);
            let drafts = values.shuffle(shuffle) | (shuffle & splat(7 << 16)) | first;
            *window_mut::<4, _>(room, count + 4 * half) = cast(drafts.to_array());
        }
        (count, first) = (count + marked.count_ones() as usize, first + splat(8 << 16));
    }
    count
}

/// Turns the first `count` drafts into tokens, and may spoil a vector's worth after them.
#[inline(always)]
pub(super) fn finish<S: Width>(isa: S, drafts: &mut [u32], count: usize) {
    let mut last = 0;
    for lanes in drafts[..count.next_multiple_of(S::LANES)].chunks_exact_mut(S::LANES) {
        let drafts = Ints::read_unsigned(isa, lanes);
        let before = drafts.shift_in(core::mem::replace(&mut last, lanes[S::LANES - 1]) as i32);
        // These are sixteen times the number, in the high half.
        let run = ((drafts & 63 << 16) - (before & 63 << 16) - (1 << 16)) << 4;
        let base = (drafts >> 1) & -32 << 16;

        let value = drafts.wrap_16();
        // As a float, a value of `size` bits has the exponent field `126 + size`, from bit 23 up.
        let power = value.float().bits() & 0xFF << 23;
        let size = (power >> 7) - (126 << 16);
        // A negative value is stored less one, in as many bits as its magnitude has.
        let ones = (power.as_float_bits().truncate() << 1) - 1;
        let tokens =
            base + (run & run.above(0)) + (size & size.above(0)) + value + (ones & value >> 31);
        let too_large = Ints::splat(isa, token::new(token::TOO_LARGE, 0) as i32);
        (value.below(-32767).select_ints(too_large, tokens)).write_unsigned(lanes);
    }
}
