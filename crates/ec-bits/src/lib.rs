#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod buf;
mod error;
mod fields;
#[cfg(feature = "std")]
mod io;
mod order;
mod reader;
pub mod stream;
pub mod stuffing;
pub mod varint;
mod writer;

pub use buf::{BufSink, BufSource};
pub use error::{Error, ErrorKind, Limit};
#[cfg(feature = "std")]
pub use io::{ReadSource, WriteSink};
pub use order::{BitOrder, Lsb, Msb};
pub use reader::{BitReader, LsbReader, MsbReader, SliceSource, Source};
pub use writer::{BitWriter, LsbWriter, MsbWriter, Sink};

/// The released path of what `ec_simd` holds.
#[doc(hidden)]
pub mod cpu {
    pub use ec_simd::{Avx2, Avx512, Simd};
}

/// The bits that can be read after one [`BitReader::refill`], or written
/// before one [`BitWriter::flush`]: a 64-bit buffer less a partly used byte.
pub const BUFFER_BITS: u32 = 56;

mod sealed {
    pub trait Sealed {}
}
