#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod adaptive;
pub mod build;
pub mod bytes;
mod canonical;
mod codebook;
mod codeword;
mod error;
mod extended;
mod lengths;
mod message;
mod modified;
mod table;
pub mod wide;

pub use canonical::CanonicalCode;
pub use codebook::Codebook;
pub use codeword::Codeword;
pub use ec_bits::ErrorKind;
pub use error::Error;
pub use extended::ExtendedCode;
pub use lengths::{limited_lengths, optimal_lengths};
pub use modified::ModifiedCode;
pub use table::DecodeTable;
