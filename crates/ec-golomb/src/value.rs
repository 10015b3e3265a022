//! The integer types that slices may hold.

use core::ops::{BitOr, Shl, Shr};

use crate::Error;

/// `u8`, `u16`, `u32` or `u64`.
pub trait Value: Word {}

/// The part of a [`Value`] that users do not call.
#[allow(unreachable_pub)]
pub trait Word:
    Copy
    + Ord
    + From<u8>
    + Into<u64>
    + BitOr<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    /// The largest value.
    const MAX: u64;

    /// The low bits of `value`.
    fn truncate(value: u64) -> Self;
}

macro_rules! values {
    ($($type:ty)*) => {$(
        impl Value for $type {}

        impl Word for $type {
            const MAX: u64 = <$type>::MAX as u64;

            #[inline(always)]
            fn truncate(value: u64) -> Self {
                value as Self
            }
        }
    )*};
}

values!(u8 u16 u32 u64);

#[inline(always)]
pub(crate) fn narrow<T: Value>(value: u64) -> Result<T, Error> {
    (value <= T::MAX)
        .then(|| T::truncate(value))
        .ok_or(Error::Overflow)
}
