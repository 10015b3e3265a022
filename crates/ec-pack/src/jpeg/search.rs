//! Finds the pictures in a run of bytes, and which bytes belong to each.

use std::collections::HashMap;
use std::ops::Range;

use ec_jpeg_entropy::{Error, Limits, Marker, Segment, Segments, Structure, Tables};
use memchr::memmem;

use super::budget;
use crate::error::{Excess, Passed};

const SIGNATURE: &[u8] = b"\xFF\xD8\xFF";
/// Metadata or junk up to this long stays with the headers, where it needs no entry in the index.
const SHORT_BYTES: usize = 256;
/// A thumbnail of a thumbnail of a thumbnail is as deep as it goes.
const MAX_DEPTH: u32 = 3;
/// A picture with fewer scan bytes gains less than its model costs to start, unless it is alone.
const MIN_SCAN_BYTES: usize = 64;
/// False starts may read the input this many times over before the search gives up.
const MAX_PASSES: usize = 16;

/// A picture that will be modelled.
pub(super) struct Found<'a> {
    /// The offset of its SOI marker, from which the ranges of `segments` count.
    pub(super) start: usize,
    segments: Vec<Segment<'a>>,
    /// The stretches of the input that its headers and scans make up, in order.
    pub(super) pieces: Vec<Range<usize>>,
    /// Where its scans' data is in the input.
    scans: Vec<Range<usize>>,
}

impl<'a> Found<'a> {
    /// Built afresh when needed: for thousands of pictures at once it would be large.
    pub(super) fn structure(&self) -> Structure<'a> {
        let segments = self.segments.iter().copied();
        Structure::from_segments(segments, Tables::default(), &budget::unlimited())
            .expect("the search parsed the same segments")
    }

    /// Its pieces without the scans' data.
    pub(super) fn headers(&self, input: &[u8]) -> Vec<u8> {
        let (mut headers, mut scans) = (Vec::new(), self.scans.iter().peekable());
        for piece in &self.pieces {
            let mut start = piece.start;
            while let Some(scan) = scans.next_if(|scan| scan.end <= piece.end) {
                headers.extend_from_slice(&input[start..scan.start]);
                start = scan.end;
            }
            headers.extend_from_slice(&input[start..piece.end]);
        }
        headers
    }

    fn new(start: usize, mut segments: Vec<Segment<'a>>, structure: &Structure<'_>) -> Self {
        segments.retain(|segment| segment.range().end <= structure.end());
        let shifted = |range: Range<usize>| start + range.start..start + range.end;
        let scans: Vec<_> = (structure.scans().iter())
            .map(|scan| shifted(scan.range()))
            .collect();
        let mut pieces: Vec<Range<usize>> = Vec::new();
        for segment in &segments {
            let mut range = shifted(segment.range());
            let stays = match segment.marker() {
                Marker::SOS => scans
                    .binary_search_by_key(&range.end, |scan| scan.end)
                    .is_ok(),
                Marker::DHT | Marker::DQT | Marker::DAC | Marker::DRI | Marker::DNL => true,
                marker => marker.is_sof() || range.len() <= SHORT_BYTES,
            };
            // A gap stays only with the segment after it, so that it is parsed as it was.
            if segment.gap().len() <= SHORT_BYTES {
                range.start -= segment.gap().len();
            }
            match pieces.last_mut() {
                _ if !stays => {}
                Some(last) if last.end == range.start => last.end = range.end,
                _ => pieces.push(range),
            }
        }
        Self {
            start,
            segments,
            pieces,
            scans,
        }
    }
}

/// What a search has turned up.
pub(super) struct Search<'a> {
    /// In order of their first bytes.
    pub(super) pictures: Vec<Found<'a>>,
    /// The offsets of pictures that cannot be modelled, and why.
    pub(super) refusals: Vec<(usize, Error)>,
    pub(super) passed: Passed,
    input: &'a [u8],
    limits: &'a Limits,
    bytes_to_waste: usize,
}

pub(super) fn find<'a>(input: &'a [u8], limits: &'a Limits) -> Search<'a> {
    let mut search = Search {
        pictures: Vec::new(),
        refusals: Vec::new(),
        passed: Passed::default(),
        input,
        limits,
        bytes_to_waste: input.len().saturating_mul(MAX_PASSES),
    };
    search.within(0..input.len(), 0);
    search
}

impl<'a> Search<'a> {
    fn within(&mut self, mut range: Range<usize>, depth: u32) {
        while depth <= MAX_DEPTH
            && self.bytes_to_waste > 0
            && let Some(offset) = memmem::find(&self.input[range.clone()], SIGNATURE)
        {
            range.start += offset;
            match self.parse(range.clone()) {
                Ok(picture) => {
                    let pieces = picture.pieces.clone();
                    self.pictures.push(picture);
                    for pair in pieces.windows(2) {
                        self.within(pair[0].end..pair[1].start, depth + 1);
                    }
                    range.start = pieces.last().map_or(range.end, |last| last.end);
                }
                Err(cause) => {
                    self.passed.extend(Excess::of_jpeg(&cause));
                    if range.start == 0 || !matches!(cause, Error::Missing(_)) {
                        self.refusals.push((range.start, cause));
                    }
                    range.start += 2;
                }
            }
        }
    }

    fn parse(&mut self, range: Range<usize>) -> Result<Found<'a>, Error> {
        let mut reader = Segments::new(&self.input[range.clone()])?;
        let mut segments = Vec::new();
        let recorded = reader.by_ref().inspect(|&segment| segments.push(segment));
        let parsed = Structure::from_segments(recorded, Tables::default(), self.limits);
        let is_alone = self.pictures.is_empty();
        let admitted = parsed.and_then(|structure| {
            if budget::scan_bytes(&structure) < if is_alone { 1 } else { MIN_SCAN_BYTES } {
                return Err(Error::Unsupported(
                    "modelling a picture with next to no data",
                ));
            }
            let limit = self.limits.max_memory_bytes;
            if budget::stripe_limit_passed(structure.frame(), self.limits) == Some(limit) {
                self.passed.insert(Excess::memory(limit));
            }
            budget::admit(&structure, self.limits)?;
            Ok(Found::new(range.start, segments, &structure))
        });
        if admitted.is_err() {
            self.bytes_to_waste = self.bytes_to_waste.saturating_sub(reader.position());
        }
        admitted
    }
}

/// For each picture, the number of an earlier one whose scans have the same bytes. Editors store
/// one thumbnail twice, and a still scene repeats its frame.
pub(super) fn originals(input: &[u8], pictures: &[Found<'_>]) -> Vec<Option<usize>> {
    if pictures.len() < 2 {
        return vec![None; pictures.len()];
    }
    let mut first_seen = HashMap::new();
    let original = |(number, picture): (usize, &Found<'_>)| {
        let scans: Vec<&[u8]> = picture
            .scans
            .iter()
            .map(|scan| &input[scan.clone()])
            .collect();
        let shape: Vec<usize> = scans.iter().map(|scan| scan.len()).collect();
        let hash = twox_hash::XxHash3_64::oneshot(scans[scans.len() - 1]);
        let (first, known) = first_seen
            .entry((shape, hash))
            .or_insert_with(|| (number, scans.clone()));
        (*first != number && *known == scans).then_some(*first)
    };
    pictures.iter().enumerate().map(original).collect()
}

/// The bytes of `input` that belong to no picture.
pub(super) fn other_bytes(input: &[u8], pictures: &[Found<'_>]) -> Vec<u8> {
    let mut pieces: Vec<_> = pictures
        .iter()
        .flat_map(|picture| &picture.pieces)
        .collect();
    pieces.sort_by_key(|piece| piece.start);
    let (mut bytes, mut start) = (Vec::new(), 0);
    for piece in pieces {
        bytes.extend_from_slice(&input[start..piece.start]);
        start = piece.end;
    }
    bytes.extend_from_slice(&input[start..]);
    bytes
}
