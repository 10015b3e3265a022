//! Rewriting a file with the same coefficients in fewer bytes.

mod metadata;
mod mpf;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;

use crate::{
    Coding, Decoder, Encoder, Error, Frame, Jpeg, Limits, Oddity, Plane, Process, Scan, Script,
    Warning,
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
        let jpeg = Decoder::new().limits(self.limits.clone()).decode(input)?;
        refuse_damage(&jpeg)?;
        let (old, trailer) = input.split_at(jpeg.end());
        let frame = with_distinct_ids(jpeg.frame());
        let mut planes = jpeg.into_planes();
        for (component, plane) in planes.iter_mut().enumerate() {
            flatten_padding(&frame, component, plane);
        }

        let mut new = self.encode(old, &frame, &planes)?;
        if self.verify && !self.holds(&new, &frame, &planes) {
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

    fn encode(&self, old: &[u8], frame: &Frame, planes: &[Plane]) -> Result<Vec<u8>, Error> {
        let encoder = Encoder::new()
            .script(Script::Smallest)
            .restart_interval(self.restart_interval.unwrap_or(0));
        let encoder = metadata::segments(old, self.strip)?
            .try_fold(encoder, |encoder, segment| encoder.metadata(&segment))?;
        let encode = |process, coding| {
            encoder.encode(
                &Frame {
                    process,
                    coding,
                    ..frame.clone()
                },
                planes,
            )
        };
        match self.mode {
            Mode::Baseline => encode(Process::Baseline, Coding::Huffman),
            Mode::Progressive => encode(Process::Progressive, Coding::Huffman),
            Mode::Arithmetic => encode(Process::Extended, Coding::Arithmetic),
            Mode::ProgressiveArithmetic => encode(Process::Progressive, Coding::Arithmetic),
            Mode::Smallest => {
                let process = if frame.precision == 8 {
                    Process::Baseline
                } else {
                    Process::Extended
                };
                let sequential = encode(process, Coding::Huffman)?;
                if frame.components.len() > 4 {
                    return Ok(sequential);
                }
                let progressive = encode(Process::Progressive, Coding::Huffman)?;
                Ok(core::cmp::min_by_key(sequential, progressive, Vec::len))
            }
        }
    }

    /// Whether `file` has the quantisers and the visible blocks of `planes`.
    fn holds(&self, file: &[u8], frame: &Frame, planes: &[Plane]) -> bool {
        let limits = Limits {
            max_scans: usize::MAX,
            ..self.limits.clone()
        };
        let Ok(jpeg) = Decoder::new().limits(limits).decode(file) else {
            return false;
        };
        let same = |component: usize| {
            let (new, old) = (&jpeg.planes()[component], &planes[component]);
            let (width, height) = frame.blocks(component);
            new.quantisers() == old.quantisers()
                && (0..height).all(|y| new.row(y)[..width] == old.row(y)[..width])
        };
        jpeg.warnings().is_empty() && (0..planes.len()).all(same)
    }
}

fn refuse_damage(jpeg: &Jpeg<'_>) -> Result<(), Error> {
    // A file that is cut between two scans lacks only its EOI marker, as far as the reader can tell.
    let is_cut =
        |warning: &Warning| warning.oddity() == Oddity::MissingEoi && !is_finished(jpeg, 64);
    let mut warnings = jpeg.warnings().iter();
    if let Some(warning) = warnings.find(|warning| warning.is_damage() || is_cut(warning)) {
        return Err(Error::Damaged(warning.clone()));
    }
    // Decoders guess at the lowest frequencies where scans leave them out. They would not once
    // those were written as zeros, so the picture would look different.
    if !is_finished(jpeg, 10) {
        return Err(Error::Unsupported(
            "optimising a picture whose scans are incomplete",
        ));
    }
    Ok(())
}

/// Whether the scans reach the last bit of the first `count` coefficients of every component.
fn is_finished(jpeg: &Jpeg<'_>, count: u8) -> bool {
    let headers = jpeg.scans().iter().map(Scan::header);
    let finished = headers
        .filter(|scan| scan.low_bit == 0)
        .map(|scan| scan.components.len() * (scan.start..count.min(scan.end + 1)).len());
    finished.sum::<usize>() == usize::from(count) * jpeg.planes().len()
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
fn flatten_padding(frame: &Frame, component: usize, plane: &mut Plane) {
    let ((width, height), (h, _)) = (frame.blocks(component), frame.sampling(component));
    let stride = plane.width();
    for y in 0..plane.height() {
        for x in if y < height { width..stride } else { 0..stride } {
            let previous = if x % h > 0 {
                y * stride + x - 1
            } else {
                (y - 1) * stride + x + h - 1
            };
            let blocks = plane.blocks_mut();
            blocks[y * stride + x] =
                core::array::from_fn(|k| if k == 0 { blocks[previous][0] } else { 0 });
        }
    }
}
