//! The list of benchmarks.

mod bytes;
mod coders;
mod command;
mod context;
mod h264;
mod images;
mod inflate;
mod integers;
mod models;
mod optimize;
mod photos;
mod range;
mod scans;
mod wide;
mod wrappers;

use crate::{Bench, Result};

/// Benchmarks that run together.
pub struct Group {
    /// The name that `--only` takes.
    pub name: &'static str,
    /// The heading of its tables.
    pub title: &'static str,
    /// Measures and records.
    pub run: fn(&mut Bench) -> Result,
}

/// Every group.
#[rustfmt::skip]
pub const GROUPS: &[Group] = &[
    Group { name: "scans", title: "JPEG scans", run: scans::run },
    Group { name: "photos", title: "JPEG recompression", run: photos::run },
    Group { name: "optimize", title: "JPEG optimiser", run: optimize::run },
    Group { name: "image", title: "The image codec", run: images::packing },
    Group { name: "wrappers", title: "Pictures inside other files", run: wrappers::run },
    Group { name: "image-formats", title: "JPEG-LS, lossless JPEG and JBIG", run: images::formats },
    Group { name: "context", title: "Context mixing", run: context::run },
    Group { name: "huffman", title: "Huffman", run: bytes::huffman },
    Group { name: "rans", title: "rANS", run: bytes::rans },
    Group { name: "wide", title: "16-bit symbols", run: wide::run },
    Group { name: "inflate", title: "The inflate example", run: inflate::run },
    Group { name: "arith", title: "Adaptive arithmetic coding", run: bytes::adaptive },
    Group { name: "range", title: "Range coder", run: range::run },
    Group { name: "tans", title: "Table-driven ANS", run: range::table_driven },
    Group { name: "models", title: "A model for each symbol", run: models::run },
    Group { name: "golomb", title: "Integer codes", run: integers::golomb },
    Group { name: "bits", title: "Bit reader and writer", run: integers::bits },
    Group { name: "h264", title: "H.264", run: h264::run },
    Group { name: "command", title: "The whole command", run: command::run },
    Group { name: "coders", title: "Every coder", run: coders::run },
];
