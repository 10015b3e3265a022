#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod adaptive;
pub mod ans;
mod backwards;
pub mod binary;
pub mod context;
mod error;
pub mod exact;
mod framing;
pub mod integer;
mod interleaved;
pub mod range;
pub mod rans;
pub mod rans1;
mod stored;
pub mod tans;

pub use ec_bits::{ErrorKind, Limit};
pub use error::Error;
pub use framing::{Framing, Limits};
