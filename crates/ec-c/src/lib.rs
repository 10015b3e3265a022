//! The C interface. `include/ec.h` is generated from these items and their comments.

// Each function's comment is C's to read, and the header states the rules for pointers once.
#![allow(clippy::missing_safety_doc)]

mod container;
mod memory;
mod pictures;
mod status;

pub use container::*;
pub use memory::{Buffer, ec_buffer_free};
pub use pictures::*;
pub use status::{Status, ec_last_error};

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn ec_version() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
