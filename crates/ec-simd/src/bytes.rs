//! One 128-bit register of bytes, for kernels that are made of shuffles.

use core::ops::{Add, BitAnd, BitOr, Not};

use crate::backends::vec128::native::{Native, Quarter};
use crate::{Vec128, cast};

/// Sixteen wrapping `u8`, with `+`, `&`, `|` and `!`. One whose top bit is set counts as negative.
#[derive(Clone, Copy)]
pub struct Bytes(Quarter, Vec128);

impl Bytes {
    /// The first byte goes in lane 0.
    #[inline(always)]
    pub fn from_array(isa: Vec128, bytes: [u8; 16]) -> Self {
        Self(cast(bytes), isa)
    }

    /// Lane 0 comes first.
    #[inline(always)]
    pub fn to_array(self) -> [u8; 16] {
        cast(self.0)
    }

    /// The bytes at `indices`, and zero for a negative index. One from 16 to 127 gives an
    /// unspecified byte.
    #[inline(always)]
    #[doc(alias = "pshufb", alias = "tbl", alias = "swizzle")]
    pub fn shuffle(self, indices: Self) -> Self {
        Self(self.1.shuffle(self.0, indices.0), self.1)
    }

    /// `then` in the lanes that are negative, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_negative(self, then: Self, otherwise: Self) -> Self {
        Self(self.1.if_negative_8(self.0, then.0, otherwise.0), self.1)
    }

    /// The bytes of `self` and of `other` in turn.
    #[inline(always)]
    pub fn zip(self, other: Self) -> [Self; 2] {
        let [low, high] = self.1.zip_8(self.0, other.0);
        [Self(low, self.1), Self(high, self.1)]
    }
}

impl Add for Bytes {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.1.add_8(self.0, other.0), self.1)
    }
}

impl BitAnd for Bytes {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.1.and_bits(self.0, other.0), self.1)
    }
}

impl BitOr for Bytes {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.1.or_bits(self.0, other.0), self.1)
    }
}

impl Not for Bytes {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(self.1.xor_bits(self.0, cast([u8::MAX; 16])), self.1)
    }
}
