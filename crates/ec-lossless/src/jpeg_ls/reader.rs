//! From a file to its picture, with the habits of encoders that depart from T.87.

use alloc::vec::Vec;
use core::fmt;

use super::decoder::decode_scan;
use super::parameters::is_simple;
use super::{Preset, Scan, Structure};
use crate::{Error, Image, Limits};

/// What a `MAXVAL` below the range of the file's precision means for the coding. No marker says
/// which an encoder meant, and a smooth picture can decode both ways, to different samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MaxValueReading {
    /// Errors wrap around at `MAXVAL`, as T.87 says.
    #[default]
    Standard,
    /// They wrap around at the precision's range, as CharLS 2 has it.
    CharLs,
}

/// How [`read`] takes a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The only reading to try. By default both are, and the one that fits the data is taken.
    pub only: Option<MaxValueReading>,
    /// The reading to take where both fit.
    pub preferred: MaxValueReading,
}

/// Something odd about a file that [`read`] has decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// Every sample is there, but no EOI marker.
    NoEndMarker,
    /// Fill bytes stand between a scan and the next marker.
    FillBytes,
    /// Only [`MaxValueReading::CharLs`] fits.
    CharLsMaxValue,
    /// Both readings fit and give different samples. This one was taken.
    AmbiguousMaxValue(MaxValueReading),
    /// The file names a colour transform, but has no scan of three or four components to undo it on.
    UnusedTransform,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoEndMarker => f.write_str("the end marker is missing, but every sample is there"),
            Self::FillBytes => f.write_str("fill bytes before a marker were passed over"),
            Self::CharLsMaxValue => f.write_str("MAXVAL was read as CharLS codes it, since the data does not fit T.87"),
            Self::AmbiguousMaxValue(taken) => write!(
                f,
                "MAXVAL is ambiguous: the data fits both T.87 and CharLS's departure from it, with different samples; these are {}'s",
                if *taken == MaxValueReading::CharLs { "CharLS" } else { "T.87" }
            ),
            Self::UnusedTransform => f.write_str(
                "the file names a colour transform, but that needs three or four interleaved components; they are kept as they are stored",
            ),
        }
    }
}

/// Decodes a file, as [`read`] does by default.
///
/// # Errors
///
/// As [`Structure::parse`], and if a scan is damaged or the image is over the limits.
pub fn decode(input: &[u8], limits: &Limits) -> Result<Image, Error> {
    let (file, options) = (Structure::parse(input)?, ReadOptions::default());
    read_image(input, &file, &options, limits, &mut Vec::new())
}

/// Decodes a file, and says what is odd about it. A colour transform is undone; otherwise the
/// components come as they are stored.
///
/// # Errors
///
/// As [`decode`], except that the end marker may be missing.
pub fn read(
    input: &[u8],
    options: &ReadOptions,
    limits: &Limits,
) -> Result<(Image, Vec<Note>), Error> {
    let (file, cut) = Structure::parse_to_end(input)?;
    let mut notes = Vec::new();
    if cut.is_some() {
        notes.push(Note::NoEndMarker);
    } else if file
        .scans
        .iter()
        .any(|scan| input[scan.data.clone()].ends_with(&[0xFF]))
    {
        notes.push(Note::FillBytes);
    }
    match (read_image(input, &file, options, limits, &mut notes), cut) {
        (Err(Error::BadRow { .. }), Some(cut)) => Err(cut),
        (image, _) => Ok((image?, notes)),
    }
}

fn read_image(
    input: &[u8],
    file: &Structure,
    options: &ReadOptions,
    limits: &Limits,
    notes: &mut Vec<Note>,
) -> Result<Image, Error> {
    let components = file.sampling.len();
    limits.check(file.width, file.height, components)?;
    limits.check_backing((file.width * file.height * components) as u64, input.len())?;
    if file.color_transform.is_some() && !file.is_transformed() {
        notes.push(Note::UnusedTransform);
    }
    // A comment that repeats MAXVAL is our own encoder's.
    let is_clear = file
        .scans
        .iter()
        .all(|scan| scan.max_value == file.full_range())
        || file.noted_max_value == Some(file.max_value());
    let mut image = match options
        .only
        .or(is_clear.then_some(MaxValueReading::Standard))
    {
        Some(reading) => decode_as(reading, input, file)?.image,
        None => decode_either_way(input, file, options.preferred, notes)?,
    };
    if let Some(noted) = file.noted_max_value {
        narrow(&mut image, noted, file);
    }
    Ok(image)
}

/// One reading of a file.
struct Candidate {
    image: Image,
    /// Whether each scan ends with its last sample, and no sample is above `MAXVAL`.
    fits: bool,
}

fn decode_either_way(
    input: &[u8],
    file: &Structure,
    preferred: MaxValueReading,
    notes: &mut Vec<Note>,
) -> Result<Image, Error> {
    let standard = decode_as(MaxValueReading::Standard, input, file);
    let charls = decode_as(MaxValueReading::CharLs, input, file);
    let Some(charls) = charls.ok().filter(|charls| charls.fits) else {
        return Ok(standard?.image);
    };
    match standard {
        Ok(standard) if standard.image == charls.image => Ok(standard.image),
        Ok(standard) if standard.fits => {
            notes.push(Note::AmbiguousMaxValue(preferred));
            Ok(match preferred {
                MaxValueReading::Standard => standard.image,
                MaxValueReading::CharLs => charls.image,
            })
        }
        _ => {
            notes.push(Note::CharLsMaxValue);
            Ok(charls.image)
        }
    }
}

fn decode_as(reading: MaxValueReading, input: &[u8], file: &Structure) -> Result<Candidate, Error> {
    let span = |scan: &Scan| match reading {
        MaxValueReading::Standard => scan.max_value,
        MaxValueReading::CharLs => file.full_range(),
    };
    let max_value = file.scans.iter().map(span).fold(1, u16::max);
    let mut image = Image::without_samples(file.width, file.height, max_value, &file.sampling)?;
    let mut fits = true;
    for scan in &file.scans {
        let (span, mut scan) = (span(scan), scan.clone());
        // CharLS holds samples to MAXVAL only if RESET is not the default.
        if scan.preset.reset == Preset::DEFAULT_RESET {
            scan.max_value = span;
        }
        fits &= decode_scan(input, &scan, span, &mut image.planes)?;
    }
    if let Some(transform) = file.color_transform.filter(|_| file.is_transformed()) {
        if image.is_subsampled() || !is_simple(max_value, 0) {
            return Err(Error::Unsupported(
                "a colour transform with subsampling or an odd maximum value",
            ));
        }
        transform.undo(&mut image.planes, max_value);
    }
    narrow(&mut image, file.max_value(), file);
    fits &= image.max_value == file.max_value();
    Ok(Candidate { image, fits })
}

/// Lowers the maximum value, unless the samples exceed it by more than near-lossless coding can.
fn narrow(image: &mut Image, max_value: u16, file: &Structure) {
    if !(1..image.max_value).contains(&max_value) {
        return;
    }
    let near = file.scans.iter().fold(0, |max, scan| scan.near.max(max));
    // Undoing a transform adds the errors of the components up.
    let slack = u16::from(near) * if file.is_transformed() { 3 } else { 1 };
    let samples = image.planes.iter().flat_map(|plane| &plane.samples);
    if samples
        .fold(0, |max, &sample| sample.max(max))
        .saturating_sub(slack)
        <= max_value
    {
        image.max_value = max_value;
        for sample in image.planes.iter_mut().flat_map(|plane| &mut plane.samples) {
            *sample = max_value.min(*sample);
        }
    }
}

impl Structure {
    /// CharLS names the transform even in files of a scan per component, where it applies none.
    pub(super) fn is_transformed(&self) -> bool {
        self.color_transform.is_some() && self.scans.len() == 1 && self.sampling.len() >= 3
    }

    fn full_range(&self) -> u16 {
        u16::MAX >> (16 - self.precision)
    }

    fn max_value(&self) -> u16 {
        self.scans
            .iter()
            .fold(1, |max, scan| scan.max_value.max(max))
    }
}
