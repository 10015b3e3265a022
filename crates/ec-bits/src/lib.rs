#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod buf;
mod fields;
mod order;
mod reader;
pub mod stuffing;
pub mod varint;
mod writer;

pub use buf::{BufSink, BufSource};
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

/// Why bits could not be read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// More bits were consumed than the input holds.
    #[error("the input ends too early")]
    UnexpectedEnd,
    /// More bytes were written than a fixed-size output holds.
    #[error("the output buffer is full")]
    OutputFull,
    /// A varint exceeds 64 bits or is not in its shortest form.
    #[error("a variable-length integer is too large or padded")]
    InvalidVarint,
}

mod sealed {
    pub trait Sealed {}
}
