//! [`Read`] as a source and [`Write`] as a sink.

use alloc::vec;
use alloc::vec::Vec;
use std::io::{self, Read, Write};

use crate::sealed::Sealed;
use crate::{BitOrder, BitReader, BitWriter, Sink, Source};

const BUFFER_LEN: usize = 1 << 13;

/// A [`Read`] as the input of a [`BitReader`].
#[derive(Debug)]
pub struct ReadSource<R> {
    reader: R,
    buffer: Vec<u8>,
    /// The part of the buffer that is still to come.
    start: usize,
    filled: usize,
    offset: u64,
    /// The largest number, until the input has ended or failed.
    end: u64,
    error: Option<io::Error>,
}

impl<R: Read> ReadSource<R> {
    /// Gets at least eight bytes, with zeros past the end.
    #[cold]
    fn fill(&mut self) {
        self.buffer.copy_within(self.start..self.filled, 0);
        (self.start, self.filled) = (0, self.filled - self.start);
        while self.filled < 8 && self.end == u64::MAX {
            match self.reader.read(&mut self.buffer[self.filled..]) {
                Ok(len @ 1..) => self.filled += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                ended => (self.end, self.error) = (self.offset + self.filled as u64, ended.err()),
            }
        }
        if self.filled < 8 {
            self.buffer[self.filled..8].fill(0);
            self.filled = 8;
        }
    }
}

impl<R> Sealed for ReadSource<R> {}

impl<R: Read> Source for ReadSource<R> {
    #[inline]
    fn load(&mut self, advance: usize) -> [u8; 8] {
        if self.filled - self.start < 8 {
            self.fill();
        }
        let word = *ec_simd::window(&self.buffer, self.start);
        self.start += advance;
        self.offset += advance as u64;
        word
    }

    fn offset(&self) -> u64 {
        self.offset
    }

    fn end(&self) -> u64 {
        self.end
    }
}

impl<O: BitOrder, R: Read> BitReader<O, ReadSource<R>> {
    /// Reads all of `reader`, through a buffer of 8 KiB. It waits for up to 15 bytes beyond the
    /// position, and [`remaining`](Self::remaining) is huge until the end is that near.
    ///
    /// ```
    /// use ec_bits::{BitReader, Msb};
    ///
    /// let mut reader = BitReader::<Msb, _>::from_read(std::io::repeat(0x12));
    /// assert_eq!(reader.read_bits(12), 0x121);
    /// reader.finish()?;
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn from_read(reader: R) -> Self {
        let mut source = ReadSource {
            reader,
            buffer: vec![0; BUFFER_LEN],
            start: 0,
            filled: 0,
            offset: 0,
            end: u64::MAX,
            error: None,
        };
        source.fill();
        Self::with_source(source)
    }

    /// As [`check`](Self::check), which takes a failure of the input for its end. This tells which.
    ///
    /// # Errors
    ///
    /// If more bits were consumed than came: the input's error, or else `UnexpectedEof`.
    pub fn finish(self) -> io::Result<()> {
        let ended = |cause| io::Error::new(io::ErrorKind::UnexpectedEof, cause);
        self.check()
            .map_err(|cause| self.source.error.unwrap_or_else(|| ended(cause)))
    }
}

/// A [`Write`] as the output of a [`BitWriter`].
#[derive(Debug)]
pub struct WriteSink<W> {
    /// The first error takes its place.
    writer: io::Result<W>,
    buffer: Vec<u8>,
    passed_on: u64,
}

impl<W: Write> WriteSink<W> {
    #[cold]
    fn pass_on(&mut self) {
        if let Ok(writer) = &mut self.writer
            && let Err(error) = writer.write_all(&self.buffer)
        {
            self.writer = Err(error);
        }
        self.passed_on += self.buffer.len() as u64;
        self.buffer.clear();
    }
}

impl<W> Sealed for WriteSink<W> {}

impl<W: Write> Sink for WriteSink<W> {
    type Output = io::Result<W>;

    #[inline]
    fn store(&mut self, word: [u8; 8], len: usize) {
        self.buffer.store(word, len);
        if self.buffer.len() >= BUFFER_LEN {
            self.pass_on();
        }
    }

    fn offset(&self) -> u64 {
        self.passed_on + self.buffer.len() as u64
    }

    fn finish(mut self) -> Self::Output {
        self.pass_on();
        let mut writer = self.writer?;
        writer.flush().map(|()| writer)
    }
}

impl<O: BitOrder, W: Write> BitWriter<O, WriteSink<W>> {
    /// Writes to `writer`, through a buffer of 8 KiB. Only [`finish`](Self::finish) empties that
    /// for certain, and it returns the first error.
    ///
    /// ```
    /// use ec_bits::{BitWriter, Lsb};
    ///
    /// let mut writer = BitWriter::<Lsb, _>::from_write(std::io::Cursor::new([0; 2]));
    /// writer.write_bits(0x123, 12);
    /// assert_eq!(writer.finish()?.into_inner(), [0x23, 0x01]);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn from_write(writer: W) -> Self {
        Self::with_sink(WriteSink {
            writer: Ok(writer),
            buffer: Vec::with_capacity(BUFFER_LEN + 8),
            passed_on: 0,
        })
    }
}
