//! The marker segments of a JPEG-LS file (T.87 Annex C).
//!
//! JPEG's walker would not do: here any byte below `0x80` may follow `0xFF` inside a scan.

use alloc::vec::Vec;
use core::ops::Range;

use super::marker::{APP8, COM, DNL, DRI, EOI, LSE, RST0, SOF55, SOF57, SOI, SOS};
use super::{ColorTransform, Interleave, MAX_VALUE_TAG, Preset, color};
use crate::{Error, Format};

/// How a JPEG-LS file is built.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Structure {
    /// Pixels in a row.
    pub width: usize,
    /// Number of rows.
    pub height: usize,
    /// Bits in a sample, 2 to 16.
    pub precision: u8,
    /// The horizontal and vertical sampling factors of each component.
    pub sampling: Vec<(u8, u8)>,
    /// The colour transform that the file names.
    pub color_transform: Option<ColorTransform>,
    /// The image's maximum value, if a comment `MAXVAL=N` gives one.
    pub noted_max_value: Option<u16>,
    /// The bytes in other comments and application segments, such as a SPIFF header.
    pub metadata_len: usize,
    /// The scans. Each component is in exactly one.
    pub scans: Vec<Scan>,
}

/// One scan, with the parameters in force for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scan {
    /// The positions of its components in the frame.
    pub components: Vec<usize>,
    /// The order of those components.
    pub interleave: Interleave,
    /// The most by which a sample may differ from its source.
    pub near: u8,
    /// The largest sample.
    pub max_value: u16,
    /// The coding parameters, with defaults filled in.
    pub preset: Preset,
    /// Lines between restart markers, or 0 for none.
    pub restart_interval: u32,
    /// Where the coded data lies in the file.
    pub data: Range<usize>,
}

impl Scan {
    /// Some encoders give the interval in samples, as in lossless JPEG. The number of markers tells.
    fn correct_restart_interval(&mut self, input: &[u8], width: usize, height: usize) {
        let given = self.restart_interval as usize;
        if given == 0 || !given.is_multiple_of(width) {
            return;
        }
        let is_restart = |pair: &&[u8]| pair[0] == 0xFF && pair[1] & 0xF8 == RST0;
        let intervals = 1 + input[self.data.clone()]
            .windows(2)
            .filter(is_restart)
            .count();
        if intervals != height.div_ceil(given) && intervals == height.div_ceil(given / width) {
            self.restart_interval = (given / width) as u32;
        }
    }

    /// Splits `units` minimum coded units into restart intervals.
    pub(super) fn intervals(&self, units: usize) -> impl Iterator<Item = Range<usize>> {
        let len = match self.restart_interval {
            0 => units,
            len => units.min(len as usize),
        };
        (0..units)
            .step_by(len)
            .map(move |start| start..units.min(start + len))
    }
}

/// Tells whether the first frame header of a JPEG-like file is that of JPEG-LS.
pub(crate) fn has_signature(input: &[u8]) -> bool {
    let mut offset = 2;
    while input.starts_with(&[0xFF, SOI]) {
        match read_marker(input, &mut offset) {
            Ok(SOF55 | SOF57 | LSE) => return true,
            Ok(0xE0..=0xEF | COM | DRI | SOI) => {}
            _ => break,
        }
        if input[offset - 1] != SOI && read_payload(input, &mut offset).is_err() {
            break;
        }
    }
    false
}

impl Structure {
    /// Reads the segments of a file without decoding its samples.
    ///
    /// # Errors
    ///
    /// If the file is not JPEG-LS, is cut, has a damaged segment, or uses mapping tables, a point
    /// transform or the extensions of T.870.
    pub fn parse(input: &[u8]) -> Result<Self, Error> {
        match Self::parse_to_end(input)? {
            (_, Some(cut)) => Err(cut),
            (structure, None) => Ok(structure),
        }
    }

    /// Also takes a file that has all its scans but no EOI marker. It comes with the error to give
    /// if the scans turn out to be cut.
    pub(super) fn parse_to_end(input: &[u8]) -> Result<(Self, Option<Error>), Error> {
        if !input.starts_with(&[0xFF, SOI]) {
            return Err(Error::WrongFormat(Format::JpegLs));
        }
        let mut parser = Parser::default();
        match parser.read_segments(input) {
            Ok(()) => Ok((parser.finish(input)?, None)),
            Err(cut @ Error::Truncated { .. }) => match parser.finish(input) {
                Ok(structure) => Ok((structure, Some(cut))),
                Err(_) => Err(cut),
            },
            Err(error) => Err(error),
        }
    }
}

fn read_marker(input: &[u8], offset: &mut usize) -> Result<u8, Error> {
    let fill = input[*offset..]
        .iter()
        .take_while(|&&byte| byte == 0xFF)
        .count();
    match input.get(*offset + fill) {
        None => Err(Error::truncated(input, "the marker segments")),
        Some(_) if fill == 0 => Err(Error::damaged(*offset, "expected a marker")),
        Some(&marker) => {
            *offset += fill + 1;
            Ok(marker)
        }
    }
}

fn read_payload<'a>(input: &'a [u8], offset: &mut usize) -> Result<&'a [u8], Error> {
    let cut = || Error::truncated(input, "a marker segment");
    let len = usize::from(u16::from_be_bytes(
        *input[*offset..].first_chunk().ok_or_else(cut)?,
    ));
    if len < 2 {
        return Err(Error::damaged(*offset, "a segment's length is less than 2"));
    }
    let payload = input[*offset..].get(2..len).ok_or_else(cut)?;
    *offset += len;
    Ok(payload)
}

/// The distance to the first marker other than a restart.
fn scan_len(data: &[u8]) -> Option<usize> {
    const STRIDE: usize = 64;
    let ends = |first: u8, second: u8| {
        (first == 0xFF) & (0x80..0xFF).contains(&second) & (second & 0xF8 != RST0)
    };
    let mut start = 0;
    // With no early exit inside a stride, the test compiles to vector code.
    while let Some(window) = data[start..].first_chunk::<{ STRIDE + 1 }>()
        && !(0..STRIDE).fold(false, |any, i| any | ends(window[i], window[i + 1]))
    {
        start += STRIDE;
    }
    Some(
        start
            + data[start..]
                .windows(2)
                .position(|pair| ends(pair[0], pair[1]))?,
    )
}

fn parse_max_value(comment: &[u8]) -> Option<u16> {
    str::from_utf8(comment)
        .ok()?
        .strip_prefix(MAX_VALUE_TAG)?
        .parse()
        .ok()
}

fn big_endian(bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .fold(0, |number, &byte| number << 8 | u32::from(byte))
}

#[derive(Default)]
struct Parser {
    file: Structure,
    /// The labels by which scans name the components.
    ids: Vec<u8>,
    max_value: u16,
    preset: Preset,
    restart_interval: u32,
    segment_offset: usize,
}

impl Parser {
    fn damaged(&self, cause: &'static str) -> Error {
        Error::damaged(self.segment_offset, cause)
    }

    fn read_segments(&mut self, input: &[u8]) -> Result<(), Error> {
        let mut offset = 2;
        loop {
            let marker = read_marker(input, &mut offset)?;
            self.segment_offset = offset - 2;
            match marker {
                EOI => return Ok(()),
                // A SPIFF directory may end with a second SOI.
                SOI if self.ids.is_empty() => {}
                SOI => {
                    return Err(Error::truncated(
                        &input[..offset - 2],
                        "the first of several pictures",
                    ));
                }
                _ => self.apply(marker, read_payload(input, &mut offset)?)?,
            }
            if let (SOS, Some(scan)) = (marker, self.file.scans.last_mut()) {
                let len = scan_len(&input[offset..]);
                scan.data = offset..len.map_or(input.len(), |len| offset + len);
                offset += len.ok_or(Error::truncated(input, "a scan"))?;
            }
        }
    }

    fn apply(&mut self, marker: u8, payload: &[u8]) -> Result<(), Error> {
        match (marker, payload) {
            (SOF55, _) => self.read_frame(payload)?,
            (SOS, _) => self.read_scan(payload)?,
            // An LSE segment starts with its kind: 1 is `MAXVAL`, three thresholds and `RESET`; 2
            // and 3 are mapping tables; 4 is a size too large for the frame header.
            (LSE, [1, fields @ ..]) if fields.len() == 10 => {
                let field = |index: usize| u16::from_be_bytes(fields.as_chunks().0[index]);
                self.max_value = field(0);
                self.preset = Preset {
                    thresholds: [1, 2, 3].map(field),
                    reset: field(4),
                };
            }
            // A mapping table matters only to a scan that names it.
            (LSE, [2 | 3, ..]) => {}
            (LSE, [4, len @ 2..=4, sides @ ..]) if sides.len() == 2 * usize::from(*len) => {
                let (height, width) = sides.split_at(sides.len() / 2);
                self.set_size(big_endian(width), big_endian(height))?;
            }
            (SOF57, _) | (LSE, [5..=13, ..]) => {
                return Err(Error::Unsupported("JPEG-LS part 2 (T.870)"));
            }
            (DRI, _) if (2..=4).contains(&payload.len()) => {
                self.restart_interval = big_endian(payload)
            }
            (DNL, _) if (2..=4).contains(&payload.len()) => {
                self.set_size(0, big_endian(payload))?
            }
            (LSE | DRI | DNL, _) => return Err(self.damaged("a malformed parameter segment")),
            (APP8, [tag @ .., id]) if tag == color::TAG => {
                self.file.color_transform = ColorTransform::from_id(*id);
                if *id != 0 && self.file.color_transform.is_none() {
                    return Err(Error::Unsupported(
                        "a colour transform other than HP1 to HP3",
                    ));
                }
            }
            (COM, _) if parse_max_value(payload).is_some() => {
                self.file.noted_max_value = parse_max_value(payload)
            }
            (0xE0..=0xEF | COM, _) => self.file.metadata_len += 4 + payload.len(),
            // The frame headers and tables of T.81: this is an ordinary JPEG.
            (0xC0..=0xCF | 0xDB, _) if self.ids.is_empty() => {
                return Err(Error::WrongFormat(Format::JpegLs));
            }
            _ => return Err(self.damaged("a marker that JPEG-LS does not have")),
        }
        Ok(())
    }

    /// The size may come from three kinds of segment, in each of which 0 leaves it open.
    fn set_size(&mut self, width: u32, height: u32) -> Result<(), Error> {
        for (side, new) in [
            (&mut self.file.width, width),
            (&mut self.file.height, height),
        ] {
            if *side == 0 {
                *side = new as usize;
            } else if new != 0 && *side != new as usize {
                let cause = "two segments disagree on the image's size";
                return Err(Error::damaged(self.segment_offset, cause));
            }
        }
        Ok(())
    }

    fn read_frame(&mut self, payload: &[u8]) -> Result<(), Error> {
        let &[
            precision @ 2..=16,
            y1,
            y0,
            x1,
            x0,
            count @ 1..=255,
            ref triples @ ..,
        ] = payload
        else {
            return Err(self.damaged("a frame needs 2 to 16 bits a sample and a component"));
        };
        if !self.ids.is_empty() || triples.len() != 3 * usize::from(count) {
            return Err(self.damaged("a second or malformed frame header"));
        }
        self.file.precision = precision;
        for &[id, factors, _] in triples.as_chunks().0 {
            let sampling @ (1..=4, 1..=4) = (factors >> 4, factors & 15) else {
                return Err(self.damaged("a sampling factor is not from 1 to 4"));
            };
            self.ids.push(id);
            self.file.sampling.push(sampling);
        }
        self.set_size(big_endian(&[x1, x0]), big_endian(&[y1, y0]))
    }

    fn read_scan(&mut self, payload: &[u8]) -> Result<(), Error> {
        let &[
            count @ 1..=4,
            ref pairs @ ..,
            near,
            mode @ 0..=2,
            point_transform,
        ] = payload
        else {
            return Err(self.damaged("a malformed scan header"));
        };
        if pairs.len() != 2 * usize::from(count) || (mode == 0 && count > 1) {
            return Err(self.damaged("a malformed scan header"));
        }
        if point_transform != 0 {
            return Err(Error::Unsupported("a point transform in JPEG-LS"));
        }
        let components = self.find_components(pairs.as_chunks().0)?;
        let sampling = |index: usize| self.file.sampling[index];
        let interleave = match mode {
            _ if count == 1 => Interleave::None,
            1 => Interleave::Line,
            _ if components
                .iter()
                .all(|&c| sampling(c) == sampling(components[0])) =>
            {
                Interleave::Sample
            }
            _ => return Err(self.damaged("interleaved samples of components that differ in size")),
        };
        let full = u16::MAX >> (16 - self.file.precision);
        let max_value = if self.max_value == 0 {
            full
        } else {
            self.max_value
        };
        if max_value > full {
            return Err(self.damaged("the maximum value does not fit the precision"));
        }
        let preset = self
            .preset
            .resolve(max_value, near)
            .map_err(|cause| self.damaged(cause))?;
        let restart_interval = self.restart_interval;
        let scan = Scan {
            components,
            interleave,
            near,
            max_value,
            preset,
            restart_interval,
            data: 0..0,
        };
        self.file.scans.push(scan);
        Ok(())
    }

    fn find_components(&self, pairs: &[[u8; 2]]) -> Result<Vec<usize>, Error> {
        let mut found = Vec::new();
        for &[id, table] in pairs {
            if table != 0 {
                return Err(Error::Unsupported("a JPEG-LS mapping table (palette)"));
            }
            let is_new = |index: &usize| !found.contains(index) && !self.is_coded(*index);
            let index = (0..self.ids.len())
                .filter(|&index| self.ids[index] == id)
                .find(is_new);
            found.push(index.ok_or(self.damaged("a scan names an unknown or finished component"))?);
        }
        Ok(found)
    }

    fn is_coded(&self, component: usize) -> bool {
        self.file
            .scans
            .iter()
            .any(|scan| scan.components.contains(&component))
    }

    fn finish(mut self, input: &[u8]) -> Result<Structure, Error> {
        if self.ids.is_empty() || !(0..self.ids.len()).all(|index| self.is_coded(index)) {
            return Err(self.damaged("the image ends before every component has a scan"));
        }
        if self.file.width == 0 || self.file.height == 0 {
            return Err(self.damaged("no segment gives the image's size"));
        }
        for scan in &mut self.file.scans {
            scan.correct_restart_interval(input, self.file.width, self.file.height);
        }
        Ok(self.file)
    }
}
