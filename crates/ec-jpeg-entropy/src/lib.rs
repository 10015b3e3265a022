#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod annex_k;
mod error;
mod limits;
mod syntax;

pub use error::Error;
pub use limits::Limits;
pub use syntax::{
    Class, Coding, Component, Conditioning, Frame, HuffmanTable, Marker, Process, ScanComponent,
    ScanHeader, Segment, Segments, Tables,
};

/// The 64 quantised coefficients of a block, in zig-zag order, with the DC value itself first.
pub type Block = [i16; 64];
