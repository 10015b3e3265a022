//! Reading a lossless file.

use alloc::vec::Vec;

use super::image::{full_range, largest};
use super::{Image, MAX_VALUE_TAG, Scan};
use crate::{Error, Frame, Limits, Marker, Process, ScanHeader, Segment, Segments, Tables};

/// How a lossless file is built.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Structure {
    /// The frame header, with the height from a DNL segment if it has none itself.
    pub frame: Frame,
    /// The scans. Each component is in exactly one.
    pub scans: Vec<Scan>,
    /// The offset that follows the EOI marker.
    pub end: usize,
}

/// Tells whether `input` starts with a lossless JPEG picture. The headers up to the frame's suffice.
pub fn is_lossless(input: &[u8]) -> bool {
    let frame = Segments::new(input)
        .ok()
        .and_then(|mut all| all.find(|s| s.marker().is_sof()));
    frame.is_some_and(|segment| matches!(segment.marker(), Marker(0xC3 | 0xCB)))
}

/// Decodes the picture at the start of `input`.
///
/// The components come as they are stored, with one exception: FFmpeg's 9-bit reversible colour
/// transform is undone, which gives its 8-bit RGB.
///
/// # Errors
///
/// If the file is not lossless JPEG, is cut or damaged, or is over the limits.
pub fn decode(input: &[u8], limits: &Limits) -> Result<Image, Error> {
    let structure = Structure::parse(input, limits)?;
    let planes = structure.decode_planes(input)?;
    let frame = structure.frame;
    let mut image = Image {
        max_value: full_range(frame.precision),
        frame,
        planes,
    };
    let headers = Segments::new(input)?.take_while(|segment| segment.marker() != Marker::SOS);
    for segment in headers.filter(|segment| segment.marker() == Marker::COM) {
        if segment.payload().starts_with(b"Lavc") {
            undo_ffmpeg_transform(&mut image);
        } else if let Some(max_value) = parse_max_value(&segment)
            && (largest(&image.planes).max(1)..image.max_value).contains(&max_value)
        {
            image.max_value = max_value;
        }
    }
    Ok(image)
}

fn parse_max_value(comment: &Segment) -> Option<u16> {
    str::from_utf8(comment.payload())
        .ok()?
        .strip_prefix(MAX_VALUE_TAG)?
        .parse()
        .ok()
}

fn undo_ffmpeg_transform(image: &mut Image) {
    let full_size = image.frame.components.iter().all(|c| (c.h, c.v) == (1, 1));
    let ([first, second, third, alpha @ ..], 9, true) =
        (&mut image.planes[..], image.frame.precision, full_size)
    else {
        return;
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

impl Structure {
    /// Reads the segments of the picture at the start of `input`, without decoding its samples.
    ///
    /// # Errors
    ///
    /// If the file is not lossless JPEG, is cut, has a damaged segment, or is over the limits.
    pub fn parse(input: &[u8], limits: &Limits) -> Result<Self, Error> {
        let (mut frame, mut scans, mut tables) = (None::<Frame>, Vec::new(), Tables::default());
        for segment in Segments::new(input)? {
            match (segment.marker(), &mut frame) {
                (Marker::DHP, _) => return Err(Error::Unsupported("hierarchical JPEG")),
                (marker, None) if marker.is_sof() => frame = Some(parse_frame(&segment)?),
                (marker, _) if marker.is_sof() => {
                    return Err(Error::segment(marker, "it is a second frame"));
                }
                (Marker::SOS | Marker::EOI, None) => return Err(Error::Missing("frame header")),
                (Marker::SOS, Some(frame)) => {
                    limits.check_scans(scans.len() + 1)?;
                    let (header, end) = (ScanHeader::parse(&segment, frame)?, segment.range().end);
                    let data = end - segment.data().len()..end;
                    scans.push(Scan {
                        header,
                        tables: tables.clone(),
                        data,
                        wraps_early: false,
                    });
                }
                (Marker::DNL, Some(frame)) if frame.height == 0 => {
                    frame.height = segment.payload().try_into().map_or(0, u16::from_be_bytes);
                }
                (Marker::EOI, Some(frame)) => {
                    let structure = Self {
                        frame: frame.clone(),
                        scans,
                        end: segment.range().end,
                    };
                    return structure.check(limits).map(|()| structure);
                }
                _ => tables.apply(&segment)?,
            }
        }
        Err(Error::CutShort {
            offset: input.len(),
        })
    }

    fn check(&self, limits: &Limits) -> Result<(), Error> {
        let frame = &self.frame;
        if frame.height == 0 {
            return Err(Error::Missing("height"));
        }
        let coded = self.scans.iter().flat_map(|scan| &scan.header.components);
        for index in 0..frame.components.len() {
            match coded
                .clone()
                .filter(|component| component.index == index)
                .count()
            {
                0 => return Err(Error::Missing("scan for some component")),
                1 => {}
                _ => return Err(Error::segment(Marker::SOS, "a component is coded twice")),
            }
        }
        let sizes = (0..frame.components.len()).map(|index| frame.samples(index));
        limits.check_pixels(u64::from(frame.width) * u64::from(frame.height))?;
        limits.check_memory(
            sizes
                .map(|(width, height)| 2 * width as u64 * height as u64)
                .sum(),
        )
    }

    /// Decodes the samples of each component as they are stored in `input`, the file that was parsed.
    ///
    /// # Errors
    ///
    /// If a scan is damaged or lacks a table.
    pub fn decode_planes(&self, input: &[u8]) -> Result<Vec<Vec<u16>>, Error> {
        // Room for what the data can hold at one bit a sample; denser data makes a plane grow.
        let plane = |index| {
            let (width, height) = self.frame.samples(index);
            Vec::with_capacity((width * height).min(input.len().saturating_mul(8)))
        };
        let mut planes: Vec<_> = (0..self.frame.components.len()).map(plane).collect();
        self.scans
            .iter()
            .try_for_each(|scan| scan.decode(&self.frame, input, &mut planes))?;
        Ok(planes)
    }
}

fn parse_frame(segment: &Segment) -> Result<Frame, Error> {
    let frame = Frame::parse(segment)?;
    if frame.process != Process::Lossless {
        return Err(Error::Unsupported(
            "reading the pixels of a DCT (lossy) JPEG",
        ));
    }
    Ok(frame)
}
