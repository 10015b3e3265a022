//! Changing a stream's entropy coder.

mod options;
mod slices;

use alloc::vec;
use alloc::vec::Vec;
use core::mem::take;

use crate::Error;
use crate::headers::{Pps, Slice, Sps};
use crate::nal::{self, Unit};
use crate::slice_data::BinBuffer;
use crate::stream::{Coverage, Place, Stream};
pub use options::{InitIdc, Options};
use slices::{Recoded, recode_all};

/// How much input waits for each thread, counting every slice as at least `MIN_SLICE_BYTES`.
const QUEUE_BYTES: usize = 2 << 20;
const MIN_SLICE_BYTES: usize = 1 << 10;

/// Rewrites an Annex B stream with another entropy coder; every frame decodes as before.
///
/// If a level is too large for CAVLC in the stream's profile, the output is in the High profile.
///
/// # Errors
///
/// As [`Transcoder::push`] and [`Transcoder::finish`], but never [`Error::NeedsHighProfile`].
pub fn transcode(input: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let attempt = |options: &Options| {
        let (mut transcoder, mut output) = (Transcoder::new(options), Vec::new());
        transcoder.push(input, &mut output)?;
        transcoder.finish(&mut output).map(|_| output)
    };
    match attempt(options) {
        Err(error) if *error.root_cause() == Error::NeedsHighProfile => {
            attempt(&options.high_profile(true))
        }
        result => result,
    }
}

/// What a [`Transcoder`] has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The pictures transcoded.
    pub pictures: u64,
    /// Their slices.
    pub slices: u64,
    /// The pictures that have more CABAC bins for their size than the standard allows, unless
    /// [`Options::zero_words`] pads them.
    pub dense_pictures: u64,
}

/// Transcodes a stream that arrives in pieces. It holds one NAL unit at a time, or with several
/// threads 2 MiB of them for each.
#[derive(Clone, Debug)]
pub struct Transcoder {
    stream: Stream,
    rewriter: Rewriter,
}

impl Transcoder {
    /// Starts a stream.
    pub fn new(options: &Options) -> Self {
        Self {
            stream: Stream::new(options.limits),
            rewriter: Rewriter {
                options: *options,
                spares: vec![None; options.threads],
                queue: Vec::new(),
                queued_bytes: 0,
                copied: Vec::new(),
                coverage: Coverage::default(),
                picture: PictureLoad::default(),
                summary: Summary::default(),
            },
        }
    }

    /// Takes the next bytes of the input, and appends any units that are ready to `output`.
    ///
    /// # Errors
    ///
    /// If the input is damaged or unsupported, usually inside [`Error::InNalUnit`]. If the
    /// [`root_cause`](Error::root_cause) is [`Error::NeedsHighProfile`], the input is sound but the
    /// parameter sets already written are not: start again with [`Options::high_profile`].
    pub fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        self.advance(Some(input), output)
    }

    /// Ends the input, and appends the remaining units to `output`.
    ///
    /// # Errors
    ///
    /// As [`push`](Self::push), or if there was no picture or the last one is incomplete.
    pub fn finish(mut self, output: &mut Vec<u8>) -> Result<Summary, Error> {
        self.advance(None, output)?;
        self.rewriter.coverage.finish()?;
        Ok(self.rewriter.summary)
    }

    fn advance(&mut self, input: Option<&[u8]>, output: &mut Vec<u8>) -> Result<(), Error> {
        let rewriter = &mut self.rewriter;
        let result = (self.stream).advance(input, |unit, slice| rewriter.add(unit, slice, output));
        if result.is_err() || input.is_none() {
            // An error in the queue comes earlier in the stream, so it is the one to report.
            rewriter.flush(output)?;
        }
        result
    }
}

/// A slice that waits its turn.
#[derive(Clone, Debug)]
struct Queued {
    /// The output between the previous slice and this one's payload.
    before: Vec<u8>,
    place: Place,
    slice: Slice,
}

#[derive(Clone, Debug)]
struct Rewriter {
    options: Options,
    spares: Vec<Option<BinBuffer>>,
    queue: Vec<Queued>,
    queued_bytes: usize,
    /// The output that follows the queue.
    copied: Vec<u8>,
    coverage: Coverage,
    picture: PictureLoad,
    summary: Summary,
}

impl Rewriter {
    fn add(
        &mut self,
        unit: &Unit<'_>,
        slice: Option<Slice>,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        unit.write_start(&mut self.copied);
        self.queued_bytes += unit.framed_len().max(MIN_SLICE_BYTES);
        match slice {
            Some(slice) => self.queue.push(Queued {
                before: take(&mut self.copied),
                place: unit.place(),
                slice,
            }),
            None => self.copy(unit)?,
        }
        if self.options.threads == 1 || self.queued_bytes >= QUEUE_BYTES * self.options.threads {
            self.flush(output)?;
        }
        Ok(())
    }

    fn copy(&mut self, unit: &Unit<'_>) -> Result<(), Error> {
        let options = &self.options;
        if unit.kind() == nal::SPS {
            let rbsp = unit.rbsp();
            let sps = Sps::parse(&rbsp, &options.limits)?;
            let rbsp = sps.rewrite(&rbsp, options.coder, options.high_profile);
            nal::escape(&rbsp, &mut self.copied);
        } else if unit.kind() == nal::PPS {
            let rbsp = unit.rbsp();
            let rbsp = Pps::parse(&rbsp)?.rewrite(&rbsp, options.coder);
            nal::escape(&rbsp, &mut self.copied);
        } else {
            self.copied.extend_from_slice(&unit.bytes()[1..]);
        }
        Ok(())
    }

    fn flush(&mut self, output: &mut Vec<u8>) -> Result<(), Error> {
        let (queue, copied) = (take(&mut self.queue), take(&mut self.copied));
        self.queued_bytes = 0;
        let slices: Vec<_> = queue.iter().map(|queued| &queued.slice).collect();
        let results = recode_all(&slices, &self.options, &mut self.spares);
        for (queued, result) in queue.iter().zip(results) {
            let written = result.and_then(|recoded| self.write(queued, &recoded, output));
            written.map_err(|error| queued.place.blame(error))?;
        }
        output.extend_from_slice(&copied);
        Ok(())
    }

    fn write(&mut self, queued: &Queued, new: &Recoded, output: &mut Vec<u8>) -> Result<(), Error> {
        let ends_picture = self.coverage.add(queued.place, &queued.slice, new.end)?;
        output.extend_from_slice(&queued.before);
        output.extend_from_slice(&new.payload);
        self.summary.slices += 1;
        self.picture.bins += new.bins;
        self.picture.bytes += 1 + new.payload.len() as u64;
        if ends_picture {
            let words = take(&mut self.picture).zero_words(new.end);
            self.summary.pictures += 1;
            self.summary.dense_pictures += u64::from(words > 0);
            if self.options.zero_words {
                (0..words).for_each(|_| output.extend([0, 0, 3]));
            }
        }
        Ok(())
    }
}

/// What the slices of a picture have come to so far.
#[derive(Clone, Copy, Debug, Default)]
struct PictureLoad {
    bins: u64,
    bytes: u64,
}

impl PictureLoad {
    /// To bound a decoder's work, a picture may have 96 bins a macroblock and 32 more for every
    /// three bytes (7.4.2.10 of ITU-T H.264). A `cabac_zero_word` is three bytes of padding.
    fn zero_words(self, macroblocks: u32) -> u64 {
        let excess = self.bins.saturating_sub(96 * u64::from(macroblocks));
        let needed = (3 * excess).div_ceil(32);
        needed.saturating_sub(self.bytes).div_ceil(3)
    }
}
