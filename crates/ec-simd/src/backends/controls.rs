//! Controls for byte shuffles, where an index with its top bit set gives zero.

use crate::Aligned;

/// For each set of eight lanes, the byte shuffles that spread words to those lanes and gather them back.
pub(super) static SHUFFLES: [[[u8; 16]; 2]; 256] = {
    let mut shuffles = [[[0x80; 16]; 2]; 256];
    let mut lanes = 0;
    while lanes < 256 {
        let (mut byte, mut packed) = (0, 0);
        while byte < 16 {
            if lanes >> (byte / 2) & 1 == 1 {
                shuffles[lanes][0][byte] = packed as u8;
                shuffles[lanes][1][packed] = byte as u8;
                packed += 1;
            }
            byte += 1;
        }
        lanes += 1;
    }
    shuffles
};

/// For each set of eight lanes, the byte shuffle that hands them words from the last, and the others zero.
pub(super) static BACKWARDS: Aligned<[[u32; 8]; 256]> = {
    let (mut shuffles, mut i) = ([[u32::MAX; 8]; 256], 0_usize);
    while i < 8 * 256 {
        let (lanes, lane) = (i / 8, i % 8);
        if lanes >> lane & 1 == 1 {
            // Bytes 14 and 15 are the last word, and each lane before this one has taken two bytes
            // more. The two `FF` clear the lane's high half.
            shuffles[lanes][lane] = 0xFFFF_0F0E - 0x0202 * (lanes & ((1 << lane) - 1)).count_ones();
        }
        i += 1;
    }
    Aligned(shuffles)
};

/// Controls for fields of one width. Eight fields are `width` bytes when packed.
#[derive(Clone, Copy)]
pub(super) struct Fields {
    /// Closes up the packed bytes of two 64-bit lanes.
    pub(super) join: [u8; 16],
    /// The two bytes that each of eight packed fields lies in.
    pub(super) pairs: [u8; 16],
    /// What moves a field to the upper byte of its pair. A multiplication can differ
    /// between 16-bit lanes, as a shift cannot.
    pub(super) factors: [u8; 16],
}

/// Not a `static`, which another crate would load again in each turn of a loop.
pub(super) const FIELDS: &[Fields; 8] = &{
    let mut table = [Fields {
        join: [0; 16],
        pairs: [0; 16],
        factors: [0; 16],
    }; 8];
    let mut i = 16;
    while i < 8 * 16 {
        let (width, byte) = (i / 16, i % 16);
        let first_bit = byte / 2 * width;
        table[width].join[byte] = (byte / width * 8 + byte % width) as u8;
        table[width].pairs[byte] = (first_bit / 8 + byte % 2) as u8;
        table[width].factors[byte] = (256u16 >> (first_bit % 8)).to_le_bytes()[byte % 2];
        i += 1;
    }
    table
};
