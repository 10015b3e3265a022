//! Changing a stream's entropy coder.

mod options;
mod queue;
mod sets;
mod slices;
mod writer;

use alloc::vec::Vec;

use crate::stream::{Input, Stream};
use crate::{Error, Warning};
pub use options::{InitIdc, Options};
use queue::Queue;
use writer::Writer;

/// Rewrites an Annex B stream with another entropy coder; every frame decodes as before.
///
/// If a level is too large for CAVLC in the stream's profile, the output is in the High profile.
///
/// # Errors
///
/// As [`Transcoder::push`] and [`Transcoder::finish`], but never [`Error::NeedsHighProfile`].
#[doc(alias("AVC", "MPEG-4 Part 10"))]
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
    /// The whole pictures transcoded.
    pub pictures: u64,
    /// The slices transcoded.
    pub slices: u64,
    /// The pictures that have more CABAC bins for their size than the standard allows, unless
    /// [`Options::zero_words`] pads them.
    pub dense_pictures: u64,
    /// The units that were copied as they are because of damage.
    pub copied_units: u64,
    /// The pictures that have more slices than their level allows, now that they have left the
    /// Baseline or Extended profile. A stream that states no frame rate is taken to have 25.
    pub crowded_pictures: u64,
    /// The lowest `level_idc` that allows those, if there are any and a level does.
    pub level_for_slices: Option<u8>,
}

#[cfg(feature = "std")]
impl Summary {
    /// Counts another track in.
    pub(crate) fn add(&mut self, other: &Self) {
        self.level_for_slices = match (self.crowded_pictures, other.crowded_pictures) {
            (0, _) => other.level_for_slices,
            (_, 0) => self.level_for_slices,
            _ => (self.level_for_slices.zip(other.level_for_slices)).map(|(a, b)| a.max(b)),
        };
        self.pictures += other.pictures;
        self.slices += other.slices;
        self.dense_pictures += other.dense_pictures;
        self.copied_units += other.copied_units;
        self.crowded_pictures += other.crowded_pictures;
    }
}

/// Transcodes a stream that arrives in pieces. It holds one NAL unit at a time, or with several
/// threads 2 MiB of them for each. If it tolerates damage, it also holds a picture until it is whole.
#[derive(Clone, Debug)]
pub struct Transcoder {
    stream: Stream,
    options: Options,
    queue: Queue,
    writer: Writer,
}

impl Transcoder {
    /// Starts a stream.
    pub fn new(options: &Options) -> Self {
        Self {
            stream: Stream::new(options.limits, options.tolerance),
            options: *options,
            queue: Queue::default(),
            writer: Writer::new(options),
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
        self.advance(Input::Bytes(input), output)
    }

    /// Ends the input, and appends the remaining units to `output`.
    ///
    /// # Errors
    ///
    /// As [`push`](Self::push), or if there was no sound picture or, under
    /// [`Tolerance::Strict`](crate::Tolerance::Strict), the last one is incomplete.
    pub fn finish(mut self, output: &mut Vec<u8>) -> Result<Summary, Error> {
        self.close(output)
    }

    /// As [`finish`](Self::finish), but the last warnings can still be taken.
    ///
    /// # Errors
    ///
    /// As [`finish`](Self::finish).
    pub fn close(&mut self, output: &mut Vec<u8>) -> Result<Summary, Error> {
        self.advance(Input::End, output)?;
        self.writer.finish(output)
    }

    /// The warnings since the last call. They pile up until they are taken.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        core::mem::take(&mut self.writer.warnings)
    }

    /// Transcodes MP4 samples, each of which is one picture, and returns each in Annex B form.
    #[cfg(feature = "std")]
    pub(crate) fn recode_samples(
        &mut self,
        samples: &[Vec<(u64, &[u8])>],
    ) -> Result<Vec<Vec<u8>>, Error> {
        let mut pictures = Vec::new();
        for units in samples {
            let mut items: Vec<queue::Item> = Vec::new();
            self.stream
                .advance(Input::Sample(units, 4), |unit, content| {
                    items.push(queue::Item::new(unit, content, &self.options));
                    Ok(())
                })?;
            items
                .iter_mut()
                .filter(|item| item.slice().is_some())
                .take(1)
                .for_each(|item| item.starts_picture = true);
            pictures.push(items);
        }
        self.writer.write_apart(&pictures)
    }

    fn advance(&mut self, input: Input<'_>, output: &mut Vec<u8>) -> Result<(), Error> {
        let result = self.stream.advance(input, |unit, content| {
            let ready = self.queue.add(unit, content, &self.options);
            let written = self.writer.write(&ready, output);
            written.inspect_err(|_| drop(self.queue.take()))
        });
        if result.is_err() || matches!(input, Input::End) {
            // An error in the queue comes earlier in the stream, so it is the one to report.
            self.writer.write(&self.queue.take(), output)?;
        }
        result
    }
}
