//! The two ways to fill a byte.
//!
//! A reader keeps its next bit at one end of a 64-bit word: the top for
//! [`Msb`], the bottom for [`Lsb`]. All that differs between the orders is here.

use crate::sealed::Sealed;

/// The order in which bits fill a byte: [`Msb`] or [`Lsb`].
pub trait BitOrder: Sealed + Copy + core::fmt::Debug {
    /// Eight bytes as a word, placed behind `skip < 64` other bits.
    #[doc(hidden)]
    fn load(bytes: [u8; 8], skip: u32) -> u64;
    /// The first `count < 64` bits of a word, as a number.
    #[doc(hidden)]
    fn first(word: u64, count: u32) -> u64;
    /// The same, with stray bits above.
    #[doc(hidden)]
    fn first_at_bottom(word: u64, count: u32) -> u64;
    /// The word without its first `count < 64` bits.
    #[doc(hidden)]
    fn rest(word: u64, count: u32) -> u64;
    /// The same, with stray bits at the end.
    #[doc(hidden)]
    fn rest_unclean(word: u64, count: u32) -> u64;
    /// The number whose bits are those of `head`, then those of `tail`.
    #[doc(hidden)]
    fn join(head: u64, head_len: u32, tail: u64, tail_len: u32) -> u64;
    /// The inverse of `join`, leaving stray bits above each part.
    #[doc(hidden)]
    fn split(value: u64, head_len: u32, tail_len: u32) -> (u64, u64);
    /// A number of `len < 64` bits as bytes, and what is left after its whole bytes.
    #[doc(hidden)]
    fn store(value: u64, len: u32) -> ([u8; 8], u64);
}

/// Most significant bit first, as in JPEG and H.264.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Msb {}

/// Least significant bit first, as in Deflate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lsb {}

impl Sealed for Msb {}
impl Sealed for Lsb {}

#[inline(always)]
pub(crate) fn low_bits(value: u64, count: u32) -> u64 {
    value & !(u64::MAX << count)
}

impl BitOrder for Msb {
    #[inline(always)]
    fn load(bytes: [u8; 8], skip: u32) -> u64 {
        u64::from_be_bytes(bytes) >> skip
    }

    #[inline(always)]
    fn first(word: u64, count: u32) -> u64 {
        // Two shifts, because one by 64 is not defined.
        (word >> 1) >> (63 - count)
    }

    #[inline(always)]
    fn first_at_bottom(word: u64, count: u32) -> u64 {
        word.rotate_left(count)
    }

    #[inline(always)]
    fn rest(word: u64, count: u32) -> u64 {
        word << count
    }

    #[inline(always)]
    fn rest_unclean(word: u64, count: u32) -> u64 {
        word.rotate_left(count)
    }

    #[inline(always)]
    fn join(head: u64, _: u32, tail: u64, tail_len: u32) -> u64 {
        head << tail_len | tail
    }

    #[inline(always)]
    fn split(value: u64, _: u32, tail_len: u32) -> (u64, u64) {
        (value >> tail_len, value)
    }

    #[inline(always)]
    fn store(value: u64, len: u32) -> ([u8; 8], u64) {
        // Bits already stored stay above `len`, where this shift drops them.
        (value.wrapping_shl(len.wrapping_neg()).to_be_bytes(), value)
    }
}

impl BitOrder for Lsb {
    #[inline(always)]
    fn load(bytes: [u8; 8], skip: u32) -> u64 {
        u64::from_le_bytes(bytes) << skip
    }

    #[inline(always)]
    fn first(word: u64, count: u32) -> u64 {
        low_bits(word, count)
    }

    #[inline(always)]
    fn first_at_bottom(word: u64, _: u32) -> u64 {
        word
    }

    #[inline(always)]
    fn rest(word: u64, count: u32) -> u64 {
        word >> count
    }

    #[inline(always)]
    fn rest_unclean(word: u64, count: u32) -> u64 {
        word >> count
    }

    #[inline(always)]
    fn join(head: u64, head_len: u32, tail: u64, _: u32) -> u64 {
        head | tail << head_len
    }

    #[inline(always)]
    fn split(value: u64, head_len: u32, _: u32) -> (u64, u64) {
        (value, value >> head_len)
    }

    #[inline(always)]
    fn store(value: u64, len: u32) -> ([u8; 8], u64) {
        (value.to_le_bytes(), value >> (len & !7))
    }
}
