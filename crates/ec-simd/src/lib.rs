#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(any(feature = "std", test))]
extern crate std;

mod backends;
mod bytes;
mod hint;
mod isa;
mod math;
mod memory;
#[cfg(test)]
mod tests;
mod tokens;
mod vector;

pub use bytes::Bytes;
pub use hint::cold_path;
pub use isa::{Batch, Isa, LANES};
pub use memory::{
    Aligned, Plain, cast, prefer_huge_pages, prefetch, prefetch_far, window, window_mut,
};
pub use tokens::{Avx2, Avx512, Backend, Portable, Simd, Vec128};
pub use vector::{Floats, Ints, LaneSet, transpose};
