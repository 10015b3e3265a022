//! Reading a lossless file.

use alloc::vec::Vec;

use super::Scan;
use super::reading::Reading;
use crate::{Coding, Error, Frame, Limits, Marker, Process, ScanHeader, Segment, Segments, Tables};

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

impl Structure {
    /// Reads the segments of the picture at the start of `input`, without decoding its samples.
    ///
    /// # Errors
    ///
    /// If the file is not lossless JPEG, is cut, has a damaged segment, or is over the limits.
    pub fn parse(input: &[u8], limits: &Limits) -> Result<Self, Error> {
        match Self::parse_to_end(input, limits)? {
            (structure, true) => Ok(structure),
            _ => Err(Error::CutShort {
                offset: input.len(),
            }),
        }
    }

    /// Also takes a picture that has all its scans but no EOI marker, and tells whether it has one.
    pub(super) fn parse_to_end(input: &[u8], limits: &Limits) -> Result<(Self, bool), Error> {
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
                    return structure.check(limits).map(|()| (structure, true));
                }
                _ => tables.apply(&segment)?,
            }
        }
        let end = input.len();
        let cut = Error::CutShort { offset: end };
        let structure = Self {
            frame: frame.ok_or(cut.clone())?,
            scans,
            end,
        };
        match structure.check(limits) {
            Ok(()) => Ok((structure, false)),
            Err(_) => Err(cut),
        }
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

    /// Decodes the samples of each component as they are stored in `input`, the file that was
    /// parsed, for writing the scans again. They wrap around at the frame's precision.
    ///
    /// # Errors
    ///
    /// If a scan is damaged or lacks a table, or arithmetic coding takes more than 2^22 decisions
    /// beyond 1,024 a byte. [`read`](super::read) has neither the wrapping nor a fixed limit.
    pub fn decode_planes(&self, input: &[u8]) -> Result<Vec<Vec<u16>>, Error> {
        self.decode_scans(input, &mut Reading::new(self, 1 << 22))
    }

    pub(super) fn decode_scans(
        &self,
        input: &[u8],
        reading: &mut Reading,
    ) -> Result<Vec<Vec<u16>>, Error> {
        if self.frame.coding == Coding::Arithmetic {
            let sizes = (0..self.frame.components.len()).map(|index| self.frame.samples(index));
            let samples = sizes.map(|(width, height)| width as u64 * height as u64);
            reading.spend(samples.sum())?;
        }
        // Room for what the data can hold at one bit a sample; denser data makes a plane grow.
        let plane = |index| {
            let (width, height) = self.frame.samples(index);
            Vec::with_capacity((width * height).min(input.len().saturating_mul(8)))
        };
        let mut planes: Vec<_> = (0..self.frame.components.len()).map(plane).collect();
        self.scans
            .iter()
            .try_for_each(|scan| scan.decode(&self.frame, input, reading, &mut planes))?;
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
