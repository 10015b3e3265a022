#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(any(feature = "std", test))]
extern crate std;

mod backends;
mod bytes;
mod hint;
mod isa;
mod lane_set;
mod math;
mod memory;
#[cfg(test)]
mod tests;
mod tokens;
mod vector;
mod width;

pub use bytes::Bytes;
pub use hint::cold_path;
pub use isa::{Batch, Isa, LANES};
pub use lane_set::LaneSet;
pub use memory::{
    Aligned, Plain, cast, prefer_huge_pages, prefetch, prefetch_far, window, window_mut,
};
pub use tokens::{Avx2, Avx512, Backend, Portable, Simd, Vec128};
pub use vector::{Floats, Ints, transpose, transpose_square};
pub use width::Width;
