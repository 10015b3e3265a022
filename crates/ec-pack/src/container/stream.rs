//! Whole streams, from a reader to a writer, on several threads.

use std::{
    collections::VecDeque,
    io::{Read, Write},
};

use super::{
    Frame, Frames, Summary,
    buffer::Buffer,
    cut::{Content, Cut, Cutter},
    pack::{FrameWriter, Packed},
    pipeline::{self, Found},
    unpack::Checker,
};
use crate::{Error, Options, allowance::Allowance, resources::Reservation};

/// Compresses all of `source` into `sink`, in memory that does not grow with the input.
///
/// Neither needs buffering. The sink is flushed at the end.
///
/// # Errors
///
/// [`Error::Read`] or [`Error::Write`]. What was written by then lacks its last frame, so it
/// cannot be mistaken for a whole file.
pub fn compress_stream(
    source: impl Read + Send,
    mut sink: impl Write + Send,
    options: &Options,
) -> Result<Summary, Error> {
    let mut splitter = Splitter {
        source,
        surplus: VecDeque::new(),
        cutter: Cutter::new(options),
        source_ended: false,
        is_done: false,
    };
    let mut writer = FrameWriter::default();
    pipeline::run(
        &options.resources,
        |job: &mut PackJob| splitter.read(job, options),
        |job| {
            let _memory = job.memory.take();
            job.packed.pack(
                &job.input.bytes()[..job.len],
                std::mem::take(&mut job.content),
                options,
            );
            job.input.clear();
            Ok(())
        },
        |job| writer.write(&mut job.packed, job.is_last, &mut sink),
    )?;
    sink.flush().map_err(Error::Write)?;
    Ok(writer.summary)
}

#[derive(Default)]
struct PackJob {
    input: Buffer,
    len: usize,
    content: Content,
    is_last: bool,
    memory: Option<Reservation>,
    packed: Packed,
}

struct Splitter<R> {
    source: R,
    /// Bytes that were read to find a cut, and lie beyond it.
    surplus: VecDeque<u8>,
    cutter: Cutter,
    /// A terminal gives more after an end of input, so the first end is remembered.
    source_ended: bool,
    is_done: bool,
}

impl<R: Read> Splitter<R> {
    fn read(&mut self, job: &mut PackJob, options: &Options) -> Result<Found, Error> {
        if self.is_done {
            return Ok(Found::End);
        }
        let mut at_end = false;
        (job.len, job.content) = loop {
            let (cut, memory) = self.cutter.cut(job.input.bytes(), at_end, options);
            // Before the rest of a large picture is read, as that takes memory too.
            if job.memory.is_none() {
                job.memory = options.resources.reserve(memory);
            }
            match cut {
                Cut::At(len, content) => break (len, content),
                Cut::Need(len) => {
                    at_end = !self
                        .fill(&mut job.input, len)
                        .inspect_err(|_| job.memory = None)?;
                }
            }
        };
        let beyond = &job.input.bytes()[job.len..];
        self.surplus.extend(beyond);
        self.surplus.rotate_right(beyond.len());
        self.is_done = self.surplus.is_empty();
        job.is_last = self.is_done;
        Ok(if job.is_last {
            Found::One
        } else {
            Found::Several
        })
    }

    fn fill(&mut self, buffer: &mut Buffer, len: usize) -> Result<bool, Error> {
        if buffer.fill(&mut self.surplus, len)? {
            return Ok(true);
        }
        self.surplus.shrink_to(1 << 10);
        self.source_ended = self.source_ended || !buffer.fill(&mut self.source, len)?;
        Ok(!self.source_ended)
    }
}

/// Decompresses all of `source` into `sink`, in memory that does not grow with the input.
///
/// Neither needs buffering. A frame is checked before any of it is written.
///
/// # Errors
///
/// If reading or writing fails, or the input is damaged, cut short, from a newer version or
/// past a limit. The frames before the fault have been written by then.
pub fn decompress_stream(
    source: impl Read + Send,
    mut sink: impl Write + Send,
    options: &Options,
) -> Result<Summary, Error> {
    let mut frames = Frames::new(source, &options.limits);
    let (mut checker, allowance) = (Checker::default(), Allowance::new(options));
    pipeline::run(
        &options.resources,
        |job: &mut UnpackJob| {
            Ok(match (frames.read(&mut job.frame)?, frames.has_more()) {
                (false, _) => Found::End,
                (true, false) => Found::One,
                (true, true) => Found::Several,
            })
        },
        |job| {
            job.hash = job.frame.decode(options, &allowance, &mut job.output)?;
            Ok(())
        },
        |job| {
            checker.check(&job.frame, job.hash)?;
            sink.write_all(&job.output).map_err(Error::Write)
        },
    )?;
    sink.flush().map_err(Error::Write)?;
    Ok(checker.summary)
}

#[derive(Default)]
struct UnpackJob {
    frame: Frame,
    output: Vec<u8>,
    hash: u64,
}
