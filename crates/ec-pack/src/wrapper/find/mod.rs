//! Finding the pictures in wrappers. None of this is part of the format.
//!
//! This file has what can be found. `scout` searches, and calls on a reader for each format.

mod deflated;
mod dicom;
mod follow;
mod scout;
mod signs;
mod tiff;
mod view;

use std::ops::Range;

use self::deflated::PdfImage;
pub(crate) use self::scout::Scout;
pub(super) use self::scout::inside;
pub use self::signs::has_signature;
use super::{deflate::Section, index::Source, layout::Layout, picture::Hints, samples::Raster};

/// A picture, or a stream that may hold some.
pub(crate) struct Find {
    pub(super) source: Source,
    pub(super) kind: Kind,
}

pub(super) enum Kind {
    /// Uncompressed samples, and the places that hold them, in order.
    Samples(Raster, Vec<Range<usize>>),
    Streams(Streams),
    Deflate(Inflated),
}

impl Kind {
    fn samples(raster: Raster, extent: Range<usize>) -> Self {
        Self::Samples(raster, vec![extent])
    }
}

/// JPEG or JPEG-LS streams that are the tiles, strips or frames of one picture.
#[derive(Default)]
pub(super) struct Streams {
    /// The fragments of each.
    pub(super) extents: Vec<Vec<Range<usize>>>,
    /// The tables that they share.
    pub(super) tables: Range<usize>,
    /// A width or height of 0 is left to the streams to tell.
    pub(super) layout: Option<Layout>,
    pub(super) hints: Hints,
    /// Whether they follow each other in a recording. Only then do they never share bytes, so that
    /// one can safely be copied from another.
    pub(super) are_frames: bool,
}

/// A stretch of a Deflate stream that has been read.
pub(super) struct Inflated {
    pub(super) section: Section,
    image: Option<PdfImage>,
    /// Whether the stream began in an earlier piece, so that these plain bytes start no file.
    is_continued: bool,
}

impl Find {
    fn extents(&self) -> Vec<&Range<usize>> {
        match &self.kind {
            Kind::Samples(_, extents) => extents.iter().collect(),
            Kind::Streams(streams) => streams
                .extents
                .iter()
                .flatten()
                .chain([&streams.tables])
                .collect(),
            Kind::Deflate(inflated) => vec![&inflated.section.bytes],
        }
    }

    pub(super) fn len(&self) -> usize {
        self.extents()
            .into_iter()
            .map(Range::len)
            .fold(0, usize::saturating_add)
    }

    pub(super) fn plain_len(&self) -> usize {
        match &self.kind {
            Kind::Deflate(inflated) => inflated.section.plain.len(),
            _ => 0,
        }
    }
}
