//! Markers, segments and what the segments hold (T.81 Annex B).

mod frame;
mod huffman;
mod marker;
mod scan_header;
mod segment;
mod tables;

pub use frame::{Coding, Component, Frame, Process};
pub use huffman::{Class, HuffmanTable};
pub use marker::Marker;
pub use scan_header::{ScanComponent, ScanHeader};
pub(crate) use segment::find_marker;
pub use segment::{Segment, Segments};
pub use tables::{Conditioning, Tables};
