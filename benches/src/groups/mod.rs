//! The list of benchmarks.

mod bytes;
mod coders;
mod command;
mod context;
mod h264;
mod images;
mod integers;
mod optimize;
mod photos;
mod range;
mod scans;

use crate::{Bench, Result};

/// Benchmarks that run together and share a section of the page.
pub struct Group {
    /// The name that `--only` takes.
    pub name: &'static str,
    /// The heading of its section.
    pub title: &'static str,
    /// Whether it also runs with `EC_SIMD=avx2`, where it must match its peer, and `portable`.
    pub each_simd: bool,
    /// Measures and records.
    pub run: fn(&mut Bench) -> Result,
}

/// Every group, in the order of the page.
#[rustfmt::skip]
pub const GROUPS: &[Group] = &[
    Group { name: "scans", title: "JPEG scans", each_simd: true, run: scans::run },
    Group { name: "photos", title: "JPEG recompression", each_simd: false, run: photos::run },
    Group { name: "photos-simd", title: "JPEG recompression by instruction set", each_simd: true, run: photos::default_level },
    Group { name: "optimize", title: "JPEG optimiser", each_simd: false, run: optimize::run },
    Group { name: "image", title: "The image codec", each_simd: false, run: images::packing },
    Group { name: "image-formats", title: "JPEG-LS, lossless JPEG and JBIG", each_simd: false, run: images::formats },
    Group { name: "context", title: "Context mixing", each_simd: false, run: context::run },
    Group { name: "huffman", title: "Huffman", each_simd: true, run: bytes::huffman },
    Group { name: "rans", title: "rANS", each_simd: true, run: bytes::rans },
    Group { name: "arith", title: "Adaptive arithmetic coding", each_simd: true, run: bytes::adaptive },
    Group { name: "range", title: "Range coder", each_simd: true, run: range::run },
    Group { name: "golomb", title: "Integer codes", each_simd: true, run: integers::golomb },
    Group { name: "bits", title: "Bit reader and writer", each_simd: true, run: integers::bits },
    Group { name: "h264", title: "H.264", each_simd: false, run: h264::run },
    Group { name: "command", title: "The whole command", each_simd: false, run: command::run },
    Group { name: "coders", title: "Every coder", each_simd: false, run: coders::run },
];
