//! The elements of slice data in CAVLC: context-adaptive variable-length coding (9.2 of ITU-T
//! H.264) for levels, and Exp-Golomb codes (9.1) for most else.
//!
//! CAVLC has no codes for 64 levels. It deals those of an 8x8 block in turn to four blocks of 16,
//! like cards to four *hands*: level `4 * i + hand` is level `i` of that hand.
//!
//! CAVLC has no codes for 64 levels. It deals those of an 8x8 block in turn to four blocks of 16.

mod reader;
mod writer;

pub(super) use reader::Reader;
pub(super) use writer::Writer;

/// Moves bit `i` to bit `4 * i`.
#[inline(always)]
fn spread(mask: u16) -> u64 {
    let mut bits = u64::from(mask);
    bits = (bits | bits << 24) & 0x0000_00FF_0000_00FF;
    bits = (bits | bits << 12) & 0x000F_000F_000F_000F;
    bits = (bits | bits << 6) & 0x0303_0303_0303_0303;
    (bits | bits << 3) & 0x1111_1111_1111_1111
}

/// The inverse of [`spread`].
#[inline(always)]
fn collect(mask: u64) -> u16 {
    let mut bits = mask & 0x1111_1111_1111_1111;
    bits = (bits | bits >> 3) & 0x0303_0303_0303_0303;
    bits = (bits | bits >> 6) & 0x000F_000F_000F_000F;
    bits = (bits | bits >> 12) & 0x0000_00FF_0000_00FF;
    (bits | bits >> 24) as u16
}
