#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod alphabet;
pub mod analysis;
mod error;
mod histogram;
pub mod mixing;
mod model;
mod normalize;
mod sparse;
pub mod wide;

pub use alphabet::Alphabet;
pub use ec_bits::ErrorKind;
pub use error::Error;
pub use histogram::{count_bytes, count_bytes_with, count_symbols, entropy};
pub use model::{AdaptiveBit, AdaptiveModel, Categorical, ContextModel, Model, StaticModel};
pub use normalize::normalize;
pub use sparse::SparseTable;
