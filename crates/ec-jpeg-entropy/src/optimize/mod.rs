//! Rewriting a file with the same coefficients in fewer bytes.

mod baseline;
mod metadata;
mod mpf;
#[cfg(test)]
mod tests;

use alloc::{vec, vec::Vec};

use crate::{
    Coding, Decoder, Encoder, Error, Frame, Limits, Oddity, Plane, Process, Scan, Script,
    Structure, Warning,
};

/// The form of file that an [`Optimizer`] writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The smaller of the sequential and progressive Huffman forms, or the input's own scans if
    /// they are smaller still and no restart interval is set.
    #[default]
    Smallest,
    /// Baseline: sequential, Huffman coded and 8 bits a sample.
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
pub fn optimize(input: &[u8]) -> Result<Vec<u8>, Error> {
    Optimizer::new().optimize(input)
}

/// [`optimize`] with choices.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Optimizer {
    mode: Mode,
    restart_interval: Option<u16>,
    strip: bool,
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

    /// Drops all metadata but the JFIF and Adobe segments, which say what the components mean.
    pub fn strip(self, strip: bool) -> Self {
        Self { strip, ..self }
    }

    /// Decodes the output and compares its coefficients with the input's.
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Sets the limits on the input.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Rewrites the picture at the start of `input`. What follows it is kept as it is.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if coefficients may have been lost, [`Error::Illegal`] if the picture
    /// cannot be written in the mode, and the errors of [`decode`](crate::decode).
    pub fn optimize(&self, input: &[u8]) -> Result<Vec<u8>, Error> {
        let structure = Structure::parse(input, &self.limits)?;
        let (old, trailer) = input.split_at(structure.end());
        refuse_incomplete(&structure)?;
        let mut new = self.encode(old, &structure)?;
        if self.verify && !self.same_picture(old, &new)? {
            return Err(Error::BadData(
                "the new file does not decode to the same coefficients",
            ));
        }
        if self.mode == Mode::Smallest && self.restart_interval.is_none() {
            let kept = if self.strip {
                metadata::stripped(old)?
            } else {
                old.to_vec()
            };
            if kept.len() <= new.len() && !self.strip {
                return Ok(input.to_vec());
            }
            new = core::cmp::min_by_key(kept, new, Vec::len);
        }
        mpf::relocate(old, &mut new);
        new.extend(trailer);
        Ok(new)
    }

    fn encode(&self, old: &[u8], structure: &Structure<'_>) -> Result<Vec<u8>, Error> {
        let mut encoder = Encoder::new()
            .script(Script::Smallest)
            .restart_interval(self.restart_interval.unwrap_or(0));
        for segment in metadata::segments(old, self.strip)? {
            encoder = encoder.metadata(&segment)?;
        }
        let frame = |process, coding| Frame {
            process,
            coding,
            ..with_distinct_ids(structure.frame())
        };
        let baseline = frame(Process::Baseline, Coding::Huffman);
        let progressive = frame(Process::Progressive, Coding::Huffman);
        let frames = match self.mode {
            Mode::Baseline => {
                return baseline::transcode(structure, &baseline, &encoder, &self.limits);
            }
            Mode::Progressive => vec![progressive],
            Mode::Arithmetic => vec![frame(Process::Extended, Coding::Arithmetic)],
            Mode::ProgressiveArithmetic => vec![frame(Process::Progressive, Coding::Arithmetic)],
            Mode::Smallest => {
                let sequential = if baseline.precision == 8 {
                    baseline
                } else {
                    frame(Process::Extended, Coding::Huffman)
                };
                let progressive = progressive.validate().is_ok().then_some(progressive);
                [sequential].into_iter().chain(progressive).collect()
            }
        };
        let jpeg = Decoder::new().limits(self.limits.clone()).decode(old)?;
        refuse_damage(jpeg.warnings())?;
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
            ..self.limits.clone()
        });
        let (old, new) = (decoder.decode(old)?, decoder.decode(new)?);
        let same = |component: usize| {
            let (width, height) = old.frame().blocks(component);
            let (old, new) = (&old.planes()[component], &new.planes()[component]);
            new.quantisers() == old.quantisers()
                && (0..height).all(|y| new.row(y)[..width] == old.row(y)[..width])
        };
        Ok(new.warnings().is_empty() && (0..old.planes().len()).all(same))
    }
}

fn refuse_damage(warnings: &[Warning]) -> Result<(), Error> {
    let damage = warnings.iter().find(|warning| warning.is_damage());
    damage.map_or(Ok(()), |warning| Err(Error::Damaged(warning.clone())))
}

fn refuse_incomplete(structure: &Structure<'_>) -> Result<(), Error> {
    refuse_damage(structure.warnings())?;
    // A file that is cut between two scans lacks only its EOI marker, as far as the reader can tell.
    let no_end = structure
        .warnings()
        .iter()
        .find(|warning| warning.oddity() == Oddity::MissingEoi);
    if let Some(warning) = no_end.filter(|_| !is_finished(structure, 64)) {
        return Err(Error::Damaged(warning.clone()));
    }
    // Decoders guess at the lowest frequencies where scans leave them out. They would not once
    // those were written as zeros, so the picture would look different.
    if !is_finished(structure, 10) {
        return Err(Error::Unsupported(
            "optimising a picture whose scans are incomplete",
        ));
    }
    Ok(())
}

/// Whether the scans reach the last bit of the first `count` coefficients of every component.
fn is_finished(structure: &Structure<'_>, count: u8) -> bool {
    let headers = structure.scans().iter().map(Scan::header);
    let finished = headers
        .filter(|scan| scan.low_bit == 0)
        .map(|scan| scan.components.len() * (scan.start..count.min(scan.end + 1)).len());
    finished.sum::<usize>() == usize::from(count) * structure.frame().components.len()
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
