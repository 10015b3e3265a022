//! Rewriting a file with the same coefficients in fewer bytes.
//!
//! Here the *picture* is the first JPEG in a file, and the *trailer* is whatever follows it, such
//! as a preview, a gain map (which brightens the picture on HDR screens) or a video.

mod baseline;
mod edit;
mod exif;
mod extent;
mod metadata;
mod mpf;
mod note;
mod offsets;
mod soundness;
#[cfg(test)]
mod tests;
mod tiff;

use alloc::{vec, vec::Vec};

use crate::write::is_metadata;
use crate::{
    Coding, Decoder, Encoder, Error, Frame, Limits, Marker, Oddity, Plane, Process, Script,
    Segment, Segments, Structure,
};
pub use edit::replace_planes;
pub use exif::orientation;
use metadata::Header;
pub use metadata::Metadata;
pub use note::Note;

/// The form of file that an [`Optimizer`] writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The smaller of the sequential and progressive Huffman forms, or the input's own scans if
    /// they are smaller still and no restart interval is set.
    #[default]
    Smallest,
    /// Baseline: sequential, Huffman coded and 8 bits a sample. With a quantiser above 255, which
    /// baseline cannot hold, extended sequential.
    Baseline,
    /// Progressive and Huffman coded, with a search for the best scans.
    Progressive,
    /// Sequential and arithmetic coded. Browsers do not read this.
    Arithmetic,
    /// Progressive and arithmetic coded. Browsers do not read this.
    ProgressiveArithmetic,
}

/// Returns a standard JPEG with the coefficients and metadata of `input`, and never larger.
///
/// # Errors
///
/// As [`Optimizer::optimize`].
#[doc(alias("jpegtran", "jpegoptim", "optimise"))]
pub fn optimize(input: &[u8]) -> Result<Vec<u8>, Error> {
    Optimizer::new().optimize(input)
}

/// What [`Optimizer::rewrite`] makes of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimized {
    /// The new file, or the old one if it is left as it was.
    pub bytes: Vec<u8>,
    /// What its owner should know.
    pub notes: Vec<Note>,
}

/// [`optimize`] with choices.
#[doc(alias("jpegtran", "Optimiser"))]
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Optimizer {
    mode: Mode,
    restart_interval: Option<u16>,
    strip: Vec<Metadata>,
    break_signature: bool,
    verify: bool,
    limits: Limits,
}

impl Optimizer {
    /// The smallest Huffman form, with all metadata and no restart markers.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the form of the output.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Puts a restart marker after every so many MCUs (0 means none), even if the file grows.
    pub fn restart_interval(self, mcus: u16) -> Self {
        Self {
            restart_interval: Some(mcus),
            ..self
        }
    }

    /// Drops every kind of metadata, or none; see [`strip_kinds`](Self::strip_kinds).
    pub fn strip(self, strip: bool) -> Self {
        self.strip_kinds(if strip { Metadata::ALL } else { &[] })
    }

    /// Drops these kinds of metadata.
    ///
    /// What says how the picture looks stays: the JFIF and Adobe segments, the Exif orientation,
    /// and whatever leads to a gain map, a video or more pictures after it.
    pub fn strip_kinds(self, kinds: &[Metadata]) -> Self {
        let strip = kinds.to_vec();
        Self { strip, ..self }
    }

    /// Rewrites even a file that has a C2PA signature, which is then no longer valid.
    pub fn break_signature(self, break_signature: bool) -> Self {
        Self {
            break_signature,
            ..self
        }
    }

    /// Decodes the output and compares its coefficients with the input's.
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Sets the limits on the input.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// [`rewrite`](Self::rewrite) without the notes.
    ///
    /// # Errors
    ///
    /// As [`rewrite`](Self::rewrite).
    pub fn optimize(&self, input: &[u8]) -> Result<Vec<u8>, Error> {
        Ok(self.rewrite(input)?.bytes)
    }

    /// Rewrites the picture at the start of `input`. What follows it is kept as it is.
    ///
    /// In every mode, a file comes back unchanged if a signature or an offset in it would break;
    /// a [`Note`] then says so.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if coefficients may have been lost, [`Error::Illegal`] if the picture
    /// cannot be written in the mode, and the errors of [`decode`](crate::decode).
    pub fn rewrite(&self, input: &[u8]) -> Result<Optimized, Error> {
        let unchanged = |note: Option<Note>| Optimized {
            bytes: input.to_vec(),
            notes: note.into_iter().collect(),
        };
        let whole = Structure::parse(input, &self.limits)?;
        self.limits.check_blocks(&whole)?;
        let (old, trailer) = input.split_at(extent::picture_len(input, &whole, &self.limits)?);
        let segments: Vec<_> = Segments::new(old)?.collect();
        let mut notes = Vec::new();
        if metadata::is_signed(&segments) {
            if !self.break_signature {
                return Ok(unchanged(Some(Note::Signed)));
            }
            notes.push(Note::SignatureBroken);
        }
        let structure = Structure::parse(old, &self.limits)?;
        soundness::check_structure(old, &structure, &segments, &self.limits, &mut notes)?;
        let header = Header::new(&segments, trailer, &self.strip, &mut notes)?;
        let mut new = self.encode(old, &structure, &header, &mut notes)?;
        if self.verify && !self.same_picture(old, &new)? {
            return Err(Error::BadData(
                "the new file does not decode to the same coefficients",
            ));
        }
        if self.mode == Mode::Smallest && self.restart_interval.is_none() {
            if !self.strip.is_empty() {
                new = core::cmp::min_by_key(with_own_scans(&header, &segments), new, Vec::len);
            } else if old.len() <= new.len() {
                return Ok(unchanged(None));
            }
        }
        if offsets::go_stale(input, old.len(), &new, &header.segments) {
            return Ok(unchanged(Some(Note::PrivateOffsets)));
        }
        mpf::relocate(old, &mut new);
        new.extend(trailer);
        if new == input {
            return Ok(unchanged(None));
        }
        notes.sort_by_key(|&note| note as u8);
        notes.dedup();
        Ok(Optimized { bytes: new, notes })
    }

    fn encode(
        &self,
        old: &[u8],
        structure: &Structure<'_>,
        header: &Header<'_>,
        notes: &mut Vec<Note>,
    ) -> Result<Vec<u8>, Error> {
        let encoder = Encoder::rewriting(header.bytes.clone())
            .script(Script::Smallest)
            .restart_interval(self.restart_interval.unwrap_or(0));
        let frame = |process, coding| Frame {
            process,
            coding,
            ..with_distinct_ids(structure.frame())
        };
        let has_wide_quantisers = (0..structure.frame().components.len())
            .filter_map(|component| structure.quantisers(component))
            .any(|steps| steps.iter().any(|&step| step > 255));
        let is_extended = match structure.frame().precision {
            8 => has_wide_quantisers,
            _ => self.mode != Mode::Baseline,
        };
        let sequential = match is_extended {
            true => frame(Process::Extended, Coding::Huffman),
            false => frame(Process::Baseline, Coding::Huffman),
        };
        let progressive = frame(Process::Progressive, Coding::Huffman);
        let frames = match self.mode {
            Mode::Baseline => {
                notes.extend(is_extended.then_some(Note::Extended));
                return baseline::transcode(
                    old,
                    structure,
                    &sequential,
                    &encoder,
                    &self.limits,
                    notes,
                );
            }
            Mode::Progressive => vec![progressive],
            Mode::Arithmetic => vec![frame(Process::Extended, Coding::Arithmetic)],
            Mode::ProgressiveArithmetic => vec![frame(Process::Progressive, Coding::Arithmetic)],
            Mode::Smallest => {
                let progressive = progressive.validate().is_ok().then_some(progressive);
                [sequential].into_iter().chain(progressive).collect()
            }
        };
        let jpeg = Decoder::new().limits(self.limits.clone()).decode(old)?;
        soundness::check_blocks(old, structure, jpeg.warnings(), notes)?;
        let mut planes = jpeg.into_planes();
        flatten_padding(structure.frame(), 0, &mut planes);
        let files = frames.iter().map(|frame| encoder.encode(frame, &planes));
        let files = files.collect::<Result<Vec<_>, _>>()?;
        Ok(files
            .into_iter()
            .min_by_key(Vec::len)
            .expect("each mode has a frame"))
    }

    /// Whether `new` is a sound file with the quantisers and the visible blocks of `old`.
    fn same_picture(&self, old: &[u8], new: &[u8]) -> Result<bool, Error> {
        let decoder = Decoder::new().limits(Limits {
            max_scans: usize::MAX,
            max_unbacked_blocks: u64::MAX,
            ..self.limits.clone()
        });
        let (old, new) = (decoder.decode(old)?, decoder.decode(new)?);
        let same = |component: usize| {
            let (width, height) = old.frame().blocks(component);
            let (old, new) = (&old.planes()[component], &new.planes()[component]);
            new.quantisers() == old.quantisers()
                && (0..height).all(|y| new.row(y)[..width] == old.row(y)[..width])
        };
        let is_sound = new.warnings().iter().all(|w| w.oddity == Oddity::Junk);
        Ok(is_sound && (0..old.planes().len()).all(same))
    }
}

/// A file of `header` and the tables and scans among `segments`.
fn with_own_scans(header: &Header<'_>, segments: &[Segment<'_>]) -> Vec<u8> {
    let mut output = [&Marker::SOI.to_bytes()[..], &header.bytes].concat();
    let is_coding = |s: &&Segment<'_>| s.marker().has_payload() && !is_metadata(s.marker());
    (segments.iter().filter(is_coding)).for_each(|segment| segment.write(&mut output));
    output.extend(Marker::EOI.to_bytes());
    output
}

/// `bytes` without the fill that may come before a marker.
fn without_fill(bytes: &[u8]) -> &[u8] {
    let last = bytes.iter().rposition(|&byte| byte != 0xFF);
    &bytes[..last.map_or(0, |last| last + 1)]
}

fn contains(bytes: &[u8], text: &[u8]) -> bool {
    bytes.windows(text.len()).any(|window| window == text)
}

/// `frame`, with its components numbered from 1 if two have one id.
fn with_distinct_ids(frame: &Frame) -> Frame {
    let mut frame = frame.clone();
    if crate::write::has_repeated_ids(&frame) {
        (1..=u8::MAX)
            .zip(&mut frame.components)
            .for_each(|(id, component)| component.id = id);
    }
    frame
}

/// Makes the blocks that only fill an MCU as cheap as can be: flat, and as bright as the block
/// coded before them. No decoder shows them.
///
/// The planes start at the frame's row of MCUs `first_row`.
fn flatten_padding(frame: &Frame, first_row: usize, planes: &mut [Plane]) {
    for (component, plane) in planes.iter_mut().enumerate() {
        let ((width, height), (h, v)) = (frame.blocks(component), frame.sampling(component));
        let (stride, rows, blocks) = (plane.width(), plane.height(), plane.blocks_mut());
        for y in 0..rows {
            let visible = if first_row * v + y < height { width } else { 0 };
            for at in y * stride + visible..(y + 1) * stride {
                let previous = if at % h > 0 {
                    at - 1
                } else {
                    at - stride + h - 1
                };
                blocks[at] = [0; 64];
                blocks[at][0] = blocks[previous][0];
            }
        }
    }
}
