//! Any block coder on an input of any length, in bounded memory.
//!
//! An [`Input`] is a [`Buf`] and an [`Output`] a [`BufMut`]. Inside `Io`, they are a `Read` and a
//! `Write`. For a coder of bytes, such as `ec_arith::rans`, pass its functions to [`encode`] and
//! [`decode`]. For any other, call it a block at a time between a [`Writer`] and a [`Reader`]; a
//! model that learns can go on from one block to the next.
//!
//! ```
//! use ec_bits::stream::{Reader, Writer};
//!
//! let mut writer = Writer::new(Vec::new());
//! writer.write_block(5, b"code of five symbols")?;
//! let stream = writer.finish()?;
//!
//! let mut reader = Reader::new(&stream[..]);
//! assert_eq!(reader.read_block()?, Some((5, &b"code of five symbols"[..])));
//! assert_eq!(reader.read_block()?, None);
//! # Ok::<(), ec_bits::stream::Error>(())
//! ```
//!
//! A block is its number of symbols and its number of bytes, both as [`varint`]s, and then the
//! bytes. A zero ends the stream, so a cut one is always an error. There is no checksum.

use alloc::vec::Vec;
use core::convert::Infallible;

use bytes::{Buf, BufMut};

use crate::{ErrorKind, varint};

/// The most symbols in a block. With [`MAX_BLOCK_BYTES`], this bounds a reader's memory.
pub const MAX_BLOCK_LEN: usize = 1 << 20;
/// The most coded bytes in a block.
pub const MAX_BLOCK_BYTES: usize = 16 * MAX_BLOCK_LEN;

/// The most bytes that a block adds to its code. A stream's end takes one more.
pub const BLOCK_OVERHEAD: usize =
    varint::encoded_len(MAX_BLOCK_LEN as u64) + varint::encoded_len(MAX_BLOCK_BYTES as u64);

/// Why a stream could not be written or read. `E` is the error of its coder.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error<E = Infallible> {
    /// The input ends too early, a length is malformed, or a [`BufMut`] is full.
    #[error(transparent)]
    Bits(#[from] crate::Error),
    /// A block is above [`MAX_BLOCK_LEN`] or [`MAX_BLOCK_BYTES`].
    #[error("a block of {0} symbols and {1} bytes is larger than a stream allows")]
    BlockTooLarge(u64, u64),
    /// The coder refused a block.
    #[error(transparent)]
    Coder(E),
    /// The input or the output failed.
    #[cfg(feature = "std")]
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl<E> Error<E> {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Bits(cause) => cause.kind(),
            Self::BlockTooLarge(..) | Self::Coder(_) => ErrorKind::Damaged,
            #[cfg(feature = "std")]
            Self::Io(_) => ErrorKind::Io,
        }
    }
}

impl Error {
    fn with_coder<E>(self) -> Error<E> {
        match self {
            Self::Bits(cause) => Error::Bits(cause),
            Self::BlockTooLarge(len, bytes) => Error::BlockTooLarge(len, bytes),
            #[cfg(feature = "std")]
            Self::Io(cause) => Error::Io(cause),
        }
    }
}

/// Where bytes come from.
pub trait Input {
    /// Appends the next `len` bytes to `bytes`, or all that are left.
    ///
    /// # Errors
    ///
    /// If the input fails. Its end is no error.
    fn read_up_to(&mut self, len: usize, bytes: &mut Vec<u8>) -> Result<(), Error>;
}

/// Where bytes go.
pub trait Output {
    /// Takes all of `bytes`.
    ///
    /// # Errors
    ///
    /// If the output fails or is full.
    fn write_all_of(&mut self, bytes: &[u8]) -> Result<(), Error>;
}

impl<B: Buf> Input for B {
    fn read_up_to(&mut self, len: usize, bytes: &mut Vec<u8>) -> Result<(), Error> {
        bytes.put(self.take(len));
        Ok(())
    }
}

impl<B: BufMut> Output for B {
    fn write_all_of(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let has_room = bytes.len() <= self.remaining_mut();
        Ok((has_room.then(|| self.put_slice(bytes))).ok_or(crate::Error::OutputFull)?)
    }
}

/// A [`Read`](std::io::Read) as an [`Input`], or a [`Write`](std::io::Write) as an [`Output`].
/// Nothing is read beyond a stream's end, and nothing is buffered or flushed.
#[cfg(feature = "std")]
#[derive(Clone, Debug)]
pub struct Io<T>(pub T);

#[cfg(feature = "std")]
impl<R: std::io::Read> Input for Io<R> {
    fn read_up_to(&mut self, len: usize, bytes: &mut Vec<u8>) -> Result<(), Error> {
        use std::io::Read;
        self.0.by_ref().take(len as u64).read_to_end(bytes)?;
        Ok(())
    }
}

#[cfg(feature = "std")]
impl<W: std::io::Write> Output for Io<W> {
    fn write_all_of(&mut self, bytes: &[u8]) -> Result<(), Error> {
        Ok(self.0.write_all(bytes)?)
    }
}

fn check_size(len: u64, bytes: u64) -> Result<(), Error> {
    let fits = len <= MAX_BLOCK_LEN as u64 && bytes <= MAX_BLOCK_BYTES as u64;
    fits.then_some(()).ok_or(Error::BlockTooLarge(len, bytes))
}

/// Writes coded blocks with their lengths.
#[derive(Debug)]
pub struct Writer<O>(O);

impl<O: Output> Writer<O> {
    /// Starts a stream.
    pub fn new(output: O) -> Self {
        Self(output)
    }

    /// Writes the code of `len` symbols, or nothing if there are none.
    ///
    /// # Errors
    ///
    /// If the block is too large or the output fails.
    pub fn write_block(&mut self, len: usize, coded: &[u8]) -> Result<(), Error> {
        check_size(len as u64, coded.len() as u64)?;
        if len == 0 {
            return Ok(());
        }
        let mut header = [0; 2 * varint::MAX_LEN];
        let mut unused = &mut header[..];
        varint::write(len as u64, &mut unused);
        varint::write(coded.len() as u64, &mut unused);
        let header_len = 2 * varint::MAX_LEN - unused.len();
        self.0.write_all_of(&header[..header_len])?;
        self.0.write_all_of(coded)
    }

    /// Ends the stream, and returns the output.
    ///
    /// # Errors
    ///
    /// If the output fails.
    pub fn finish(mut self) -> Result<O, Error> {
        self.0.write_all_of(&[0]).map(|()| self.0)
    }
}

/// Reads what a [`Writer`] wrote.
#[derive(Debug)]
pub struct Reader<I> {
    input: I,
    bytes: Vec<u8>,
    has_ended: bool,
}

impl<I: Input> Reader<I> {
    /// Starts at the first block.
    pub fn new(input: I) -> Self {
        Self {
            input,
            bytes: Vec::new(),
            has_ended: false,
        }
    }

    /// The next block's number of symbols and its code, or `None` after the last.
    ///
    /// # Errors
    ///
    /// If the input fails or ends too early, or the block is too large.
    pub fn read_block(&mut self) -> Result<Option<(usize, &[u8])>, Error> {
        let len = if self.has_ended {
            0
        } else {
            self.read_number()?
        };
        self.has_ended = len == 0;
        if self.has_ended {
            return Ok(None);
        }
        let bytes = self.read_number()?;
        check_size(len, bytes)?;
        self.bytes.clear();
        self.read_more(bytes as usize)?;
        Ok(Some((len as usize, &self.bytes)))
    }

    /// The input after what has been read.
    pub fn into_inner(self) -> I {
        self.input
    }

    fn read_more(&mut self, len: usize) -> Result<(), Error> {
        let end = self.bytes.len() + len;
        self.input.read_up_to(len, &mut self.bytes)?;
        Ok((self.bytes.len() == end)
            .then_some(())
            .ok_or(crate::Error::UnexpectedEnd)?)
    }

    fn read_number(&mut self) -> Result<u64, Error> {
        self.bytes.clear();
        loop {
            self.read_more(1)?;
            match varint::read(&mut &self.bytes[..]) {
                Err(crate::Error::UnexpectedEnd) => {}
                number => return Ok(number?),
            }
        }
    }
}

/// Codes all of `input` as a stream. `encode_block` appends the code of a block.
///
/// # Errors
///
/// If the input or the output fails.
pub fn encode(
    mut input: impl Input,
    output: impl Output,
    mut encode_block: impl FnMut(&[u8], &mut Vec<u8>),
) -> Result<(), Error> {
    let (mut writer, mut block, mut coded) = (Writer::new(output), Vec::new(), Vec::new());
    loop {
        input.read_up_to(MAX_BLOCK_LEN, &mut block)?;
        encode_block(&block, &mut coded);
        writer.write_block(block.len(), &coded)?;
        if block.len() < MAX_BLOCK_LEN {
            return writer.finish().map(drop);
        }
        block.clear();
        coded.clear();
    }
}

/// The inverse of [`encode`]. A few bytes can stand for a whole block, so bound an output in memory
/// with [`BufMut::limit`] if the input is not trusted.
///
/// # Errors
///
/// As [`Reader::read_block`], those of `decode_block`, and if the output fails.
pub fn decode<E>(
    input: impl Input,
    mut output: impl Output,
    mut decode_block: impl FnMut(&[u8], &mut [u8]) -> Result<(), E>,
) -> Result<(), Error<E>> {
    let (mut reader, mut block) = (Reader::new(input), Vec::new());
    while let Some((len, coded)) = reader.read_block().map_err(Error::with_coder)? {
        block.resize(len, 0);
        decode_block(coded, &mut block).map_err(Error::Coder)?;
        output.write_all_of(&block).map_err(Error::with_coder)?;
    }
    Ok(())
}
