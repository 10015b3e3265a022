//! A lossless JPEG or JPEG-LS picture as its samples and its *skeleton*: the file with the coded
//! data cut out.
//!
//! The scans are written again from the samples and the file's own tables. Where a scan ends
//! differently, in its padding for example, that ending is stored.

use std::ops::Range;

use ec_image_models::pixels::Size;
use ec_jpeg_entropy::{Frame, lossless};
use ec_lossless::{Format, jpeg_ls};

use crate::error::{Excess, Passed};
use crate::{Error, Limits, varint};

/// A scan may end in this many bytes that its samples do not explain. It is simply chosen.
const MAX_ENDING: usize = 4096;

/// Whether `head` starts a picture of either kind.
pub(crate) fn is_lossless(head: &[u8]) -> bool {
    lossless::is_lossless(head) || Format::detect(head) == Some(Format::JpegLs)
}

pub(crate) fn sizes(frame: &Frame) -> Vec<Size> {
    (0..frame.components.len())
        .map(|index| frame.samples(index))
        .collect()
}

/// Enlarges the frame of a single scan to whole MCUs, so that the samples that fill them are kept.
fn parse_jpeg(file: &[u8], limits: &Limits) -> Result<lossless::Structure, ec_jpeg_entropy::Error> {
    let mut structure = lossless::Structure::parse(file, &limits.jpeg)?;
    let frame = &mut structure.frame;
    if structure.scans.len() == 1 && frame.components.len() > 1 {
        let (h, v) = (frame.components.iter()).fold((1, 1), |(h, v), c| (c.h.max(h), c.v.max(v)));
        let whole = |len: u16, unit: u8| len.checked_next_multiple_of(unit.into()).unwrap_or(len);
        (frame.width, frame.height) = (whole(frame.width, h), whole(frame.height, v));
    }
    Ok(structure)
}

/// `file` without the stretches in `scans`.
pub(crate) fn without(file: &[u8], scans: &[Range<usize>]) -> Vec<u8> {
    let (mut skeleton, mut position) = (Vec::new(), 0);
    for scan in scans {
        skeleton.extend_from_slice(&file[position..scan.start]);
        position = scan.end;
    }
    skeleton.extend_from_slice(&file[position..]);
    skeleton
}

enum Structure {
    Jpeg(lossless::Structure),
    JpegLs(jpeg_ls::Structure),
}

/// The headers of a picture, with or without its coded data.
pub(crate) struct Skeleton<'a> {
    bytes: &'a [u8],
    structure: Structure,
    scans: Vec<Range<usize>>,
    pub(crate) sizes: Vec<Size>,
}

/// How a scan departs from what its samples give.
pub(crate) struct Ending<'a> {
    wraps_early: bool,
    /// How many bytes of the scan as written again are right; `rest` follows them.
    kept: usize,
    rest: &'a [u8],
}

impl<'a> Skeleton<'a> {
    pub(crate) fn parse(bytes: &'a [u8], limits: &Limits) -> Result<Self, Error> {
        if Format::detect(bytes) == Some(Format::JpegLs) {
            let file = jpeg_ls::Structure::parse(bytes).map_err(Error::damaged)?;
            let (h, v) = (file.sampling.iter()).fold((1, 1), |(h, v), c| (c.0.max(h), c.1.max(v)));
            let scale = |len: usize, factor: u8, most: u8| {
                len.saturating_mul(factor.into()).div_ceil(most.into())
            };
            let size = |c: &(u8, u8)| (scale(file.width, c.0, h), scale(file.height, c.1, v));
            return Ok(Self {
                bytes,
                scans: file.scans.iter().map(|scan| scan.data.clone()).collect(),
                sizes: file.sampling.iter().map(size).collect(),
                structure: Structure::JpegLs(file),
            });
        }
        let file = parse_jpeg(bytes, limits).map_err(Error::from_jpeg)?;
        Ok(Self {
            bytes,
            scans: file.scans.iter().map(|scan| scan.data.clone()).collect(),
            sizes: sizes(&file.frame),
            structure: Structure::Jpeg(file),
        })
    }

    /// The samples, and where the picture ends.
    fn decode(&self, passed: &mut Passed) -> Option<(Vec<Vec<u16>>, usize)> {
        match &self.structure {
            Structure::Jpeg(file) => {
                let note = |error| passed.extend(Excess::of_jpeg(&error));
                Some((file.decode_planes(self.bytes).map_err(note).ok()?, file.end))
            }
            // The samples of a near-lossless file cost more than the file does.
            Structure::JpegLs(file) if file.scans.iter().any(|scan| scan.near > 0) => None,
            Structure::JpegLs(_) => {
                let image = jpeg_ls::decode(self.bytes, &ec_lossless::Limits::default()).ok()?;
                Some((image.into_planes(), self.bytes.len()))
            }
        }
    }

    /// Finds how each of `originals` ends, by writing it again.
    fn find_endings(&self, planes: &[Vec<u16>], originals: &[&[u8]]) -> Option<Vec<u8>> {
        let mut endings = Vec::new();
        let mut note = |written: &[u8], original: &[u8], wraps_early: bool| {
            let kept = common_len(written, original);
            (original.len() - kept <= MAX_ENDING.min(original.len() / 8 + 8)).then(|| {
                endings.push(u8::from(wraps_early));
                varint::write(&mut endings, kept as u64);
                varint::write_bytes(&mut endings, &original[kept..]);
            })
        };
        match &self.structure {
            Structure::Jpeg(file) => {
                for (scan, original) in file.scans.iter().zip(originals) {
                    [false, true].into_iter().find_map(|wraps_early| {
                        let written = write_jpeg(scan, &file.frame, planes, wraps_early).ok()?;
                        note(&written, original, wraps_early)
                    })?;
                }
            }
            Structure::JpegLs(file) => {
                let scans = file.encode_scans(planes.to_vec()).ok()?;
                for (written, original) in scans.iter().zip(originals) {
                    note(written, original, false)?;
                }
            }
        }
        Some(endings)
    }

    pub(crate) fn read_endings<'e>(&self, input: &mut &'e [u8]) -> Result<Vec<Ending<'e>>, Error> {
        let read = |_| {
            Ok(Ending {
                wraps_early: varint::read_byte(input)? != 0,
                kept: varint::read_len(input, usize::MAX)?,
                rest: varint::read_bytes(input)?,
            })
        };
        self.scans.iter().map(read).collect()
    }

    /// Appends the picture's file, which may not be longer than `room`.
    pub(crate) fn restore(
        &self,
        planes: Vec<Vec<u16>>,
        endings: &[Ending],
        room: usize,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let scans = match &self.structure {
            Structure::Jpeg(file) => (file.scans.iter().zip(endings))
                .map(|(scan, ending)| write_jpeg(scan, &file.frame, &planes, ending.wraps_early))
                .collect::<Result<_, _>>()?,
            Structure::JpegLs(file) => file.encode_scans(planes).map_err(Error::damaged)?,
        };
        let (start, mut position) = (output.len(), 0);
        for ((place, written), ending) in self.scans.iter().zip(scans).zip(endings) {
            let kept = written.get(..ending.kept);
            output.extend_from_slice(&self.bytes[position..place.start]);
            output.extend_from_slice(kept.ok_or_else(|| Error::damaged("a scan is too short"))?);
            output.extend_from_slice(ending.rest);
            position = place.start;
            if output.len() - start > room {
                return Err(Error::damaged("an image is larger than its frame"));
            }
        }
        output.extend_from_slice(&self.bytes[position..]);
        Ok(())
    }
}

fn write_jpeg(
    scan: &lossless::Scan,
    frame: &Frame,
    planes: &[Vec<u16>],
    wraps_early: bool,
) -> Result<Vec<u8>, Error> {
    let (mut scan, mut written) = (scan.clone(), Vec::new());
    scan.wraps_early = wraps_early;
    scan.encode(frame, planes, &mut written)
        .map_err(Error::damaged)?;
    Ok(written)
}

/// How many bytes `a` and `b` start with in common.
#[inline]
pub(crate) fn common_len(a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (&a, &b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks().0) {
        let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
        if difference != 0 {
            return len + difference.trailing_zeros() as usize / 8;
        }
        len += 8;
    }
    len + a[len..]
        .iter()
        .zip(&b[len..])
        .take_while(|(a, b)| a == b)
        .count()
}

/// A picture that has been taken apart, and is known to go together again.
pub(crate) struct Apart {
    pub(crate) skeleton: Vec<u8>,
    pub(crate) sizes: Vec<Size>,
    pub(crate) planes: Vec<Vec<u16>>,
    pub(crate) endings: Vec<u8>,
    /// How much of the input it stands for.
    pub(crate) len: usize,
}

impl Apart {
    /// Takes the picture that starts `input`.
    pub(crate) fn new(input: &[u8], limits: &Limits, passed: &mut Passed) -> Option<Self> {
        let whole =
            Skeleton::parse(input, limits).map_err(|error| passed.extend(Excess::of(&error)));
        let whole = whole.ok()?;
        let (planes, len) = whole.decode(passed)?;
        let skeleton = without(&input[..len], &whole.scans);
        let originals: Vec<_> = whole
            .scans
            .iter()
            .map(|scan| &input[scan.clone()])
            .collect();
        // A decoder has the skeleton alone to go by.
        let bare = Skeleton::parse(&skeleton, limits).ok();
        let bare =
            bare.filter(|bare| (bare.scans.len(), &bare.sizes) == (originals.len(), &whole.sizes))?;
        let endings = bare.find_endings(&planes, &originals)?;
        Some(Self {
            skeleton,
            sizes: whole.sizes,
            planes,
            endings,
            len,
        })
    }
}
