//! [`Buf`] as a source and [`BufMut`] as a sink.

use bytes::{Buf, BufMut};

use crate::sealed::Sealed;
use crate::{BitOrder, BitReader, BitWriter, Error, Sink, Source};

/// A [`Buf`], contiguous or not, as the input of a [`BitReader`].
#[derive(Clone, Debug)]
pub struct BufSource<B> {
    buf: B,
    /// The next eight bytes, little-endian: a `Buf` cannot look past its chunk.
    ahead: u64,
    offset: u64,
    end: u64,
}

impl<B: Buf> BufSource<B> {
    /// Shifts `count` more bytes into the look-ahead.
    #[inline]
    fn pull(&mut self, count: usize) {
        for _ in 0..count {
            let byte = self.buf.try_get_u8().unwrap_or(0);
            self.ahead = self.ahead >> 8 | u64::from(byte) << 56;
        }
    }
}

impl<B> Sealed for BufSource<B> {}

impl<B: Buf> Source for BufSource<B> {
    #[inline]
    fn load(&mut self, advance: usize) -> [u8; 8] {
        let word = self.ahead.to_le_bytes();
        if let Some(&next) = self.buf.chunk().first_chunk() {
            let both = u128::from(u64::from_le_bytes(next)) << 64 | u128::from(self.ahead);
            self.ahead = (both >> (8 * advance)) as u64;
            self.buf.advance(advance);
        } else {
            self.pull(advance);
        }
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

impl<O: BitOrder, B: Buf> BitReader<O, BufSource<B>> {
    /// Reads all that remains of `buf`, taking up to 15 bytes ahead of the
    /// position. To keep what follows the bits, pass [`Buf::take`].
    ///
    /// ```
    /// use bytes::Buf;
    /// use ec_bits::{BitReader, Msb};
    ///
    /// let pieces = [0x12_u8].as_slice().chain([0x34_u8].as_slice());
    /// let mut reader = BitReader::<Msb, _>::from_buf(pieces);
    /// assert_eq!(reader.read_bits(12), 0x123);
    /// ```
    pub fn from_buf(buf: B) -> Self {
        let end = buf.remaining() as u64;
        let mut source = BufSource {
            buf,
            ahead: 0,
            offset: 0,
            end,
        };
        source.pull(8);
        Self::with_source(source)
    }
}

/// A [`BufMut`], such as `BytesMut` or `&mut [u8]`, as the output of a [`BitWriter`].
#[derive(Clone, Debug)]
pub struct BufSink<B> {
    buf: B,
    offset: u64,
    overflowed: bool,
}

impl<B> Sealed for BufSink<B> {}

impl<B: BufMut> Sink for BufSink<B> {
    type Output = Result<B, Error>;

    #[inline]
    fn store(&mut self, word: [u8; 8], len: usize) {
        self.offset += len as u64;
        self.overflowed |= len > self.buf.remaining_mut();
        if !self.overflowed {
            self.buf.put_slice(&word[..len]);
        }
    }

    fn offset(&self) -> u64 {
        self.offset
    }

    fn finish(self) -> Self::Output {
        if self.overflowed {
            return Err(Error::OutputFull);
        }
        Ok(self.buf)
    }
}

impl<O: BitOrder, B: BufMut> BitWriter<O, BufSink<B>> {
    /// Appends to `buf`. If it fills up, [`finish`](Self::finish) returns
    /// [`Error::OutputFull`].
    ///
    /// ```
    /// use ec_bits::{BitWriter, Lsb};
    ///
    /// let mut packet = [0; 2];
    /// let mut writer = BitWriter::<Lsb, _>::from_buf(&mut packet[..]);
    /// writer.write_bits(0x123, 12);
    /// writer.finish()?;
    /// assert_eq!(packet, [0x23, 0x01]);
    /// # Ok::<(), ec_bits::Error>(())
    /// ```
    pub fn from_buf(buf: B) -> Self {
        Self::with_sink(BufSink {
            buf,
            offset: 0,
            overflowed: false,
        })
    }
}
