#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod canonical;
mod error;
mod lengths;

pub use canonical::CanonicalCode;
pub use error::Error;
pub use lengths::{limited_lengths, optimal_lengths};
