//! `Write` and `Read` adapters, for code that pushes or pulls bytes itself.

use std::io::{self, BufRead, Read, Write};

use super::{
    Frame, Frames,
    cut::{Cut, Cutter},
    pack::{FrameWriter, Packed},
    unpack::Checker,
};
use crate::{Error, Options, allowance::Allowance};

/// Compresses what is written to it. Call [`finish`](Self::finish) at the end.
///
/// It gives the same bytes as [`compress_stream`](crate::compress_stream), but codes one frame
/// at a time; only the parts of a picture run in parallel. Frames end where the data says, so
/// `flush` flushes the sink without ending one. Dropped unfinished, it leaves a stream that
/// decoders report as cut short.
pub struct Encoder<W> {
    sink: W,
    options: Options,
    cutter: Cutter,
    pending: Vec<u8>,
    /// How long `pending` has to be before a cut is worth trying.
    needed: usize,
    packed: Packed,
    writer: FrameWriter,
    has_failed: bool,
}

impl<W: Write> Encoder<W> {
    /// Starts a stream.
    pub fn new(sink: W, options: &Options) -> Self {
        Self {
            sink,
            options: options.clone(),
            cutter: Cutter::new(options),
            pending: Vec::new(),
            needed: 0,
            packed: Packed::default(),
            writer: FrameWriter::default(),
            has_failed: false,
        }
    }

    /// Writes the last frames, flushes the sink and returns it.
    ///
    /// # Errors
    ///
    /// [`Error::Write`] if the sink fails now or has failed before.
    pub fn finish(mut self) -> Result<W, Error> {
        self.advance(true)?;
        while !self.pending.is_empty() {
            self.advance(true)?;
        }
        self.sink.flush().map_err(Error::Write)?;
        Ok(self.sink)
    }

    /// Writes the next piece, or learns how many bytes that needs.
    fn advance(&mut self, at_end: bool) -> Result<(), Error> {
        if self.has_failed {
            return Err(Error::Write(earlier_failure()));
        }
        match self.cutter.cut(&self.pending, at_end, &self.options) {
            (Cut::Need(len), _) => self.needed = len,
            (Cut::At(len, content), memory) => {
                let reservation = self.options.resources.reserve(memory);
                self.packed
                    .pack(&self.pending[..len], content, &self.options);
                drop(reservation);
                self.pending.drain(..len);
                self.needed = 0;
                self.writer
                    .write(&mut self.packed, self.pending.is_empty(), &mut self.sink)
                    .inspect_err(|_| self.has_failed = true)?;
            }
        }
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        while self.pending.len() >= self.needed {
            self.advance(false)?;
        }
        let len = bytes.len().min(self.needed - self.pending.len());
        self.pending.extend_from_slice(&bytes[..len]);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

/// Decompresses as it is read.
///
/// Only checked bytes are returned, and the end of input is reported only after a proper last
/// frame. Faults in the data are [`io::Error`]s that wrap an [`Error`]; after one, every read
/// fails. It decodes one frame at a time, where
/// [`decompress_stream`](crate::decompress_stream) decodes several at once.
pub struct Decoder<R> {
    frames: Frames<R>,
    allowance: Allowance,
    options: Options,
    frame: Frame,
    checker: Checker,
    output: Vec<u8>,
    position: usize,
    has_failed: bool,
}

impl<R: Read> Decoder<R> {
    /// Starts at the beginning of a file.
    pub fn new(source: R, options: &Options) -> Self {
        Self {
            frames: Frames::new(source, &options.limits),
            allowance: Allowance::new(options),
            options: options.clone(),
            frame: Frame::default(),
            checker: Checker::default(),
            output: Vec::new(),
            position: 0,
            has_failed: false,
        }
    }

    /// Checks all that has not been read yet, for a caller that stops before the end.
    ///
    /// # Errors
    ///
    /// If the rest cannot be read, is damaged or is cut short.
    pub fn finish(mut self) -> Result<(), Error> {
        while self.advance()? {}
        Ok(())
    }

    /// Decodes the next frame. False at the end.
    fn advance(&mut self) -> Result<bool, Error> {
        if std::mem::replace(&mut self.has_failed, true) {
            return Err(Error::Read(earlier_failure()));
        }
        let is_found = self.frames.read(&mut self.frame)?;
        if is_found {
            let hash = self
                .frame
                .decode(&self.options, &self.allowance, &mut self.output)?;
            self.checker.check(&self.frame, hash)?;
            self.position = 0;
        }
        self.has_failed = false;
        Ok(is_found)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while (self.has_failed || self.position == self.output.len()) && self.advance()? {}
        Ok(&self.output[self.position..])
    }

    fn consume(&mut self, len: usize) {
        self.position = self.output.len().min(self.position.saturating_add(len));
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(bytes)?;
        self.consume(len);
        Ok(len)
    }
}

fn earlier_failure() -> io::Error {
    io::Error::other("the stream has already failed")
}
