//! From what was found to a layer. Whatever declines, or saves nothing, stays in the rest.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Mutex;

use rayon::prelude::*;

use super::find::{self, Find, Inflated, Kind, Streams};
use super::index::{self, BYTES, Entry, JPEG, MAX_COVER, Method};
use super::{Taken, check_memory, lossless, samples, tiles};
use crate::{
    Level, Options, byte_coder::MAX_LEN, error::Passed, jpeg, resources::lock, side_bytes, varint,
};

/// In a payload this short, starting several models may cost more than they save.
const SMALL_BYTES: usize = 4 << 10;

/// Appends the payload for `input`, unless it turns out to hold no picture.
pub(crate) fn encode(
    input: &[u8],
    finds: Vec<Find>,
    options: &Options,
    passed: &mut Passed,
    output: &mut Vec<u8>,
) -> bool {
    let coder = Coder {
        options,
        passed: Mutex::new(passed),
    };
    let layer = coder.layer(input, finds, 0, options.limits.max_frame_bytes);
    let loses_to_bytes = |layer: &Vec<u8>| {
        let mut as_bytes = Vec::new();
        side_bytes::encode_thoroughly(input, options.level, &mut as_bytes);
        as_bytes.len() < layer.len()
    };
    let is_small = |layer: &Vec<u8>| layer.len() <= SMALL_BYTES && input.len() <= MAX_LEN;
    let layer = layer
        .filter(|layer| !(options.level > Level::Fast && is_small(layer) && loses_to_bytes(layer)));
    layer.map(|layer| output.extend(layer)).is_some()
}

/// The bytes of `extents`, joined.
fn gather<'a>(input: &'a [u8], extents: &[Range<usize>]) -> Cow<'a, [u8]> {
    match &merged(extents.iter().cloned())[..] {
        [extent] => input[extent.clone()].into(),
        extents => extents
            .iter()
            .map(|extent| &input[extent.clone()])
            .collect::<Vec<_>>()
            .concat()
            .into(),
    }
}

/// Joins those that follow on from each other.
fn merged(extents: impl IntoIterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let mut merged: Vec<Range<usize>> = Vec::new();
    for extent in extents.into_iter().filter(|extent| !extent.is_empty()) {
        match merged.last_mut() {
            Some(last) if last.end == extent.start => last.end = extent.end,
            _ => merged.push(extent),
        }
    }
    merged
}

/// Takes out the frames that are the same as an earlier one, as a paused recording has.
fn take_repeats(input: &[u8], streams: &mut Streams) -> Option<Coded> {
    let (mut first_seen, mut extents, mut sources) = (HashMap::new(), Vec::new(), Vec::new());
    if !streams.are_frames || streams.extents.len() < 2 {
        return None;
    }
    streams.extents.retain(|fragments| {
        let bytes: Vec<_> = fragments
            .iter()
            .map(|fragment| &input[fragment.clone()])
            .collect();
        let first = first_seen.entry(bytes).or_insert_with(|| fragments.clone());
        for (from, to) in first
            .iter()
            .zip(fragments)
            .filter(|(from, to)| from != to && !to.is_empty())
        {
            varint::write(&mut sources, from.start as u64);
            extents.push(to.clone());
        }
        first == fragments
    });
    (!extents.is_empty()).then_some((Method::Copy, extents, sources))
}

struct Coder<'a> {
    options: &'a Options,
    passed: Mutex<&'a mut Passed>,
}

/// A part: its method, the extents that it fills, and its payload.
type Coded = (Method, Vec<Range<usize>>, Vec<u8>);

impl Coder<'_> {
    /// The streams in and below this layer may have `room` plain bytes together.
    fn layer(
        &self,
        input: &[u8],
        mut finds: Vec<Find>,
        depth: usize,
        room: usize,
    ) -> Option<Vec<u8>> {
        let mut cover = input.len().saturating_mul(MAX_COVER);
        finds.retain(|find| {
            cover
                .checked_sub(find.len())
                .inspect(|&left| cover = left)
                .is_some()
        });
        // Shares that are fixed beforehand keep the result from depending on which thread is first.
        let plain_len: usize = finds.iter().map(Find::plain_len).sum();
        let share = |own: usize| {
            ((room - plain_len) as u128 * own as u128 / plain_len.max(1) as u128) as usize
        };
        let code = |find: Find| {
            let (source, room) = (find.source as u8, share(find.plain_len()));
            let entry = move |(method, extents, payload)| Entry {
                method,
                source,
                extents,
                payload,
            };
            self.parts(input, find.kind, depth, room)
                .into_iter()
                .map(entry)
        };
        let mut entries: Vec<_> = finds.into_par_iter().flat_map_iter(code).collect();
        let (mut index, mut position) = (Vec::new(), 0);
        let mut spare_extents = index::max_extents(input.len());
        entries.retain(|entry| {
            let (mut own, mut end) = (Vec::new(), position);
            entry.write(&mut end, &mut own);
            let is_kept = own.len() + entry.payload.len() < entry.len()
                && entry.extents.len() <= spare_extents;
            if is_kept {
                index.extend(own);
                (position, spare_extents) = (end, spare_extents - entry.extents.len());
            }
            is_kept
        });

        let others = gather(input, &index::gaps(&entries, input.len()));
        let mut rest = vec![JPEG];
        if !self.noting(|passed| jpeg::encode(&others, self.options, passed, &mut rest)) {
            if entries.is_empty() {
                return None;
            }
            rest = vec![BYTES];
            side_bytes::encode_thoroughly(&others, self.options.level, &mut rest);
            self.options.progress.add(others.len());
        }
        let mut output = Vec::new();
        side_bytes::encode(&index, self.options.level, &mut output);
        varint::write_bytes(&mut output, &rest);
        entries
            .into_iter()
            .for_each(|entry| output.extend(entry.payload));
        Some(output)
    }

    /// Runs `work`, and records the limits that it ran into without holding the lock meanwhile.
    fn noting<T>(&self, work: impl FnOnce(&mut Passed) -> T) -> T {
        let mut passed = Passed::default();
        let result = work(&mut passed);
        lock(&self.passed).extend(passed);
        result
    }

    fn parts(&self, input: &[u8], kind: Kind, depth: usize, room: usize) -> Vec<Coded> {
        match kind {
            Kind::Samples(raster, extents) => {
                let count = raster.layout.samples().unwrap_or(usize::MAX) as u64;
                if let Err(excess) = check_memory(count, &self.options.limits) {
                    lock(&self.passed).insert(excess);
                    return Vec::new();
                }
                let bytes = gather(input, &extents);
                let payload = samples::encode(&raster, &bytes, self.options.level);
                self.options.progress.add(bytes.len());
                payload
                    .map(|payload| (Method::Samples, merged(extents), payload))
                    .into_iter()
                    .collect()
            }
            Kind::Streams(mut streams) => {
                let copies = take_repeats(input, &mut streams);
                self.streams(input, &streams)
                    .into_iter()
                    .chain(copies)
                    .collect()
            }
            Kind::Deflate(inflated) => self
                .deflate(inflated, depth + 1, room)
                .into_iter()
                .collect(),
        }
    }

    fn streams(&self, input: &[u8], found: &Streams) -> Vec<Coded> {
        let gathered: Vec<_> = found
            .extents
            .iter()
            .map(|extents| gather(input, extents))
            .collect();
        let streams: Vec<&[u8]> = gathered.iter().map(AsRef::as_ref).collect();
        let coded = |method, first: usize, Taken { payload, is_taken }| {
            let taken = found.extents[first..]
                .iter()
                .zip(is_taken)
                .filter(|(_, is_taken)| *is_taken);
            (
                method,
                merged(taken.flat_map(|(extents, _)| extents.clone())),
                payload,
            )
        };
        if streams
            .iter()
            .take(4)
            .any(|stream| crate::lossless_scans::is_lossless(stream))
        {
            let taken = self.noting(|passed| {
                lossless::encode(&streams, found.layout, found.hints, self.options, passed)
            });
            self.options
                .progress
                .add(streams.iter().map(|stream| stream.len()).sum());
            return taken
                .map(|taken| coded(Method::Lossless, 0, taken))
                .into_iter()
                .collect();
        }
        // A whole JPEG is better off with the `jpeg` codec, which the rest goes to.
        if found.tables.is_empty() && matches!(&found.extents[..], [only] if only.len() == 1) {
            return Vec::new();
        }
        let lens: Vec<_> = streams.iter().map(|stream| stream.len()).collect();
        let (tables, across) = (
            &input[found.tables.clone()],
            found.layout.map_or(1, |layout| layout.across),
        );
        let band = |band: Range<usize>| {
            let taken = tiles::encode(&streams[band.clone()], tables, across, self.options)?;
            Some(coded(Method::Tiles, band.start, taken))
        };
        tiles::bands(&lens, across, self.options.level)
            .into_par_iter()
            .filter_map(band)
            .collect()
    }

    fn deflate(&self, inflated: Inflated, depth: usize, room: usize) -> Option<Coded> {
        let finds = find::inside(&inflated, depth, room, &self.options.limits)?;
        let section = inflated.section;
        let (layer, tokens) = rayon::join(
            || self.layer(&section.plain, finds, depth, room),
            || section.encode_tokens(self.options.level),
        );
        let mut payload = Vec::new();
        varint::write(&mut payload, section.plain.len() as u64);
        varint::write_bytes(&mut payload, &tokens);
        payload.extend(layer?);
        Some((Method::Deflate, vec![section.bytes], payload))
    }
}
