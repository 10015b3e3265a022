#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[doc(alias("default Huffman tables", "standard Huffman tables", "MJPEG"))]
pub mod annex_k;
pub mod block;
mod decoder;
mod encoder;
mod error;
pub mod exact;
mod kernels;
mod limits;
#[doc(alias("LJPEG", "LJ92", "SOF3", "SOF11", "lossless JPEG", "process 14"))]
pub mod lossless;
mod optimize;
mod plane;
mod scan;
mod storage;
mod structure;
mod syntax;
pub mod trace;
mod warning;
mod write;

pub use decoder::{Decoder, Jpeg, decode};
pub use ec_bits::{ErrorKind, Limit};
pub use encoder::{SymbolCounts, count_symbols, encode_scan};
pub use error::Error;
pub use limits::Limits;
pub use optimize::{
    Metadata, Mode, Note, Optimized, Optimizer, optimize, orientation, replace_planes,
};
pub use plane::Plane;
pub use structure::{Scan, Structure};
pub use syntax::{
    Class, Coding, Component, Conditioning, Frame, HuffmanTable, Marker, Process, ScanComponent,
    ScanHeader, Segment, Segments, Tables,
};
pub use warning::{Oddity, Warning};
pub use write::{Encoder, Script, encode};

/// The 64 quantised coefficients of a block, in zig-zag order, with the DC value itself first.
pub type Block = [i16; 64];
