//! Packing and unpacking with tables and whole words.

use super::{Bytes, CHUNK, Unpack};

const ONES: u64 = 0x0101_0101_0101_0101;

/// For each byte, the places of its ones, a byte each.
static PLACES: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 1_usize;
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as u64;
        byte += 1;
    }
    table
};

/// For fields that merge in pairs: how many are already together, and a 1 at the bottom of each pair.
const PAIRINGS: [(u32, u64); 3] = [
    (1, 0x0001_0001_0001_0001),
    (2, 0x0000_0001_0000_0001),
    (4, 1),
];

/// The low `width` bits of each byte, side by side.
#[inline(always)]
pub(super) fn squeeze(mut word: u64, width: u32) -> u64 {
    for (fields, pairs) in PAIRINGS {
        let mask = (pairs << (fields * width)) - pairs;
        word = word & mask | (word >> (fields * 8) & mask) << (fields * width);
    }
    word
}

/// The inverse of [`squeeze`].
#[inline(always)]
fn unsqueeze(mut word: u64, width: u32) -> u64 {
    for (fields, pairs) in PAIRINGS.into_iter().rev() {
        let mask = (pairs << (fields * width)) - pairs;
        word = word & mask | (word >> (fields * width) & mask) << (fields * 8);
    }
    word
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Unpack for Portable {
    #[inline(always)]
    fn places(self, word: u64, base: u8, places: &mut [u8; 64]) {
        let mut found = 0;
        for (index, byte) in (0..).zip(word.to_le_bytes()) {
            let next = PLACES[usize::from(byte)] + (u64::from(base) + 8 * index) * ONES;
            places[found..][..8].copy_from_slice(&next.to_le_bytes());
            found += byte.count_ones() as usize;
        }
    }

    #[inline(always)]
    fn spread(self, packed: &[u8; CHUNK], width: u32, bytes: &mut Bytes) {
        for (index, word) in bytes.iter_mut().enumerate() {
            word.copy_from_slice(&packed[index * width as usize..][..8]);
        }
        for word in bytes {
            *word = unsqueeze(u64::from_le_bytes(*word), width).to_le_bytes();
        }
    }
}
