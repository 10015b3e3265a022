//! From a file to its picture, with the habits of encoders that depart from T.81.

use alloc::vec::Vec;
use core::fmt;

use super::image::{full_range, largest};
use super::reading::Reading;
use super::{Image, MAX_VALUE_TAG, Structure};
use crate::{Coding, Error, Frame, Limits, Marker, Segment, Segments};

/// How [`read`] takes a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Undoes FFmpeg's colour transform even if the file lacks FFmpeg's comment.
    pub ffmpeg_rgb: bool,
    /// Whether samples wrap around at the frame's precision, as some encoders expect, or at 2^16,
    /// as T.81 says. By default the samples decide, and a [`Note`] says so where it matters.
    pub wraps_early: Option<bool>,
    /// The most decisions of the arithmetic coder beyond 1,024 for each byte of the scans. A
    /// sample takes at least one, and no data at all decodes to any number. 2^25 by default.
    pub max_unbacked_decisions: u64,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            ffmpeg_rgb: false,
            wraps_early: None,
            max_unbacked_decisions: 1 << 25,
        }
    }
}

/// Something odd about a file that [`read`] has decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// Every sample is there, but no EOI marker.
    NoEndMarker,
    /// Fill bytes stand before a marker.
    FillBytes,
    /// Samples exceed the frame's precision, which this gives, so the image has 16 bits.
    BeyondPrecision(u8),
    /// Samples would exceed this precision, and were taken to wrap around at it.
    WrappedEarly(u8),
    /// The frame is what FFmpeg writes for RGB, but no comment says that FFmpeg wrote it.
    LikeFfmpegRgb,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoEndMarker => f.write_str("the end marker is missing, but every sample is there"),
            Self::FillBytes => f.write_str("fill bytes before a marker were passed over"),
            Self::BeyondPrecision(bits) => write!(
                f,
                "some samples exceed the declared precision of {bits} bits, as signed ones do, so all are kept in 16 bits"
            ),
            Self::WrappedEarly(bits) => write!(
                f,
                "some samples would exceed the declared precision of {bits} bits, and were taken to wrap around"
            ),
            Self::LikeFfmpegRgb => f.write_str(
                "the components have 9 bits and are kept as they are, but are likely RGB in FFmpeg's colour transform",
            ),
        }
    }
}

/// Decodes the picture at the start of `input`, as [`read`] does by default.
///
/// # Errors
///
/// As [`read`], and if the end marker is missing.
pub fn decode(input: &[u8], limits: &Limits) -> Result<Image, Error> {
    match read(input, &ReadOptions::default(), limits)? {
        (_, notes) if notes.contains(&Note::NoEndMarker) => Err(cut_short(input)),
        (image, _) => Ok(image),
    }
}

/// Decodes the picture at the start of `input`, and says what is odd about it.
///
/// The components come as they are stored, with one exception: FFmpeg's 9-bit reversible colour
/// transform is undone, which gives its 8-bit RGB.
///
/// # Errors
///
/// If the file is not lossless JPEG, is cut or damaged, is over the limits, or does not suit the
/// options. Arithmetic coding cannot show that it is whole, so it needs its end marker.
pub fn read(
    input: &[u8],
    options: &ReadOptions,
    limits: &Limits,
) -> Result<(Image, Vec<Note>), Error> {
    let (structure, has_end) = Structure::parse_to_end(input, limits)?;
    let frame = &structure.frame;
    if !has_end && frame.coding == Coding::Arithmetic {
        return Err(cut_short(input));
    }
    if options.ffmpeg_rgb && !is_like_ffmpeg_rgb(frame) {
        return Err(Error::Unsupported(
            "FFmpeg's colour transform without three or four full-size components of 9 bits",
        ));
    }
    let headers = Segments::new(input)?.take_while(|segment| segment.marker() != Marker::SOS);
    let comments = headers
        .clone()
        .filter(|segment| segment.marker() == Marker::COM);
    let is_by_ffmpeg = comments
        .clone()
        .any(|comment| comment.payload().starts_with(b"Lavc"));
    let is_ffmpeg_rgb = is_like_ffmpeg_rgb(frame) && (is_by_ffmpeg || options.ffmpeg_rgb);

    let mut notes = Vec::from_iter((!has_end).then_some(Note::NoEndMarker));
    let wraps_early = options.wraps_early.or(is_ffmpeg_rgb.then_some(true));
    let planes = read_planes(&structure, input, options, wraps_early, &mut notes);
    let mut image = Image {
        max_value: full_range(frame.precision),
        frame: frame.clone(),
        planes: planes.map_err(|error| if has_end { error } else { cut_short(input) })?,
    };
    if notes.contains(&Note::BeyondPrecision(frame.precision)) {
        (image.frame.precision, image.max_value) = (16, u16::MAX);
    } else if is_ffmpeg_rgb {
        undo_ffmpeg_transform(&mut image);
    } else if is_like_ffmpeg_rgb(frame) && !headers.clone().any(|segment| names_colours(&segment)) {
        notes.retain(|note| !matches!(note, Note::WrappedEarly(_)));
        notes.push(Note::LikeFfmpegRgb);
    }
    for max_value in comments.filter_map(|comment| parse_max_value(&comment)) {
        if (largest(&image.planes).max(1)..image.max_value).contains(&max_value) {
            image.max_value = max_value;
        }
    }
    Ok((image, notes))
}

/// Follows T.81 first. The other reading differs only where that leaves the frame's range.
fn read_planes(
    structure: &Structure,
    input: &[u8],
    options: &ReadOptions,
    wraps_early: Option<bool>,
    notes: &mut Vec<Note>,
) -> Result<Vec<Vec<u16>>, Error> {
    let decode = |wraps_early| {
        let mut reading = Reading::new(structure, options.max_unbacked_decisions);
        (reading.wraps_early, reading.takes_filler) = (wraps_early, true);
        let planes = structure.decode_scans(input, &mut reading)?;
        Ok::<_, Error>((planes, reading.found_filler))
    };
    let (planes, found_filler) = decode(wraps_early.unwrap_or(false))?;
    let is_fill = |scan: &super::Scan| input[scan.data.end..].starts_with(&[0xFF, 0xFF]);
    if found_filler || structure.scans.iter().any(is_fill) {
        notes.push(Note::FillBytes);
    }
    let bits = structure.frame.precision;
    if bits == 16 || largest(&planes) <= full_range(bits) {
        return Ok(planes);
    }
    if wraps_early.is_none() && likely_wraps_early(structure, &planes) {
        notes.push(Note::WrappedEarly(bits));
        drop(planes);
        return Ok(decode(true)?.0);
    }
    notes.push(Note::BeyondPrecision(bits));
    Ok(planes)
}

/// Encoders get away with wrapping early where decoders keep only the frame's bits: in bytes, and
/// in FFmpeg's RGB. Their differences are then short, and their samples do not look signed.
fn likely_wraps_early(structure: &Structure, planes: &[Vec<u16>]) -> bool {
    let frame = &structure.frame;
    let half = 1 << (frame.precision - 1);
    let is_signed = |samples: &[u16]| {
        samples
            .iter()
            .all(|sample| sample.wrapping_add(half) < 2 * half)
    };
    (frame.precision == 8 || is_like_ffmpeg_rgb(frame))
        && !planes.iter().all(|plane| is_signed(plane))
        && structure
            .scans
            .iter()
            .all(|scan| scan.all_differences(frame, planes, is_signed))
}

fn cut_short(input: &[u8]) -> Error {
    Error::CutShort {
        offset: input.len(),
    }
}

fn parse_max_value(comment: &Segment) -> Option<u16> {
    str::from_utf8(comment.payload())
        .ok()?
        .strip_prefix(MAX_VALUE_TAG)?
        .parse()
        .ok()
}

/// Adobe's segment does, and FFmpeg never writes it.
fn names_colours(segment: &Segment) -> bool {
    segment.marker() == Marker::app(14)
}

fn is_like_ffmpeg_rgb(frame: &Frame) -> bool {
    frame.precision == 9
        && matches!(frame.components.len(), 3 | 4)
        && frame.components.iter().all(|c| (c.h, c.v) == (1, 1))
}

/// FFmpeg stores `(r + 2g + b) / 4`, `b - g + 256` and `r - g + 256`. The 512 takes away those two
/// offsets.
fn undo_ffmpeg_transform(image: &mut Image) {
    let [first, second, third, alpha @ ..] = &mut image.planes[..] else {
        unreachable!("the caller checks for three components");
    };
    for ((first, second), third) in first.iter_mut().zip(second).zip(third) {
        let [luma, blue, red] = [*first, *second, *third].map(i32::from);
        let green = luma - ((blue + red - 512) >> 2);
        [*first, *second, *third] =
            [red + green, green, blue + green].map(|value| value as u16 & 255);
    }
    alpha.iter_mut().flatten().for_each(|sample| *sample &= 255);
    (image.frame.precision, image.max_value) = (8, 255);
}
