//! From a stream to frames, and from a frame to its original bytes.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use super::{
    Summary,
    buffer::{Buffer, release_if_large},
    frame::{self, CHECK_BYTES, Chain, LAST, STREAM_HEADER},
};
use crate::{
    Codec, Error, Limit, Limits, Options, allowance::Allowance, byte_coder::MAX_LEN,
    codec_id::CodecId, error::Excess, resources::COPIES_OF_A_PICTURE, varint, wrapper,
};

/// One frame of an `.ec` file, read but not decoded.
#[derive(Default)]
pub struct Frame {
    id: CodecId,
    is_last: bool,
    original_len: usize,
    header_len: usize,
    /// The limit on frames under which it was read.
    max_len: usize,
    /// The payload, then the check.
    body: Buffer,
}

impl Frame {
    /// The codec that wrote it.
    pub fn codec(&self) -> Codec {
        self.id.name()
    }

    /// The codec id in its tag, which also stands for the codec's version.
    pub fn codec_id(&self) -> u8 {
        self.id.to_byte()
    }

    /// Whether it ends a stream. Files joined with `cat` hold several streams.
    pub fn is_last(&self) -> bool {
        self.is_last
    }

    /// The bytes that it claims to decode to.
    pub fn original_len(&self) -> usize {
        self.original_len
    }

    /// The bytes that it takes in the file; for the first of a stream, the magic too.
    pub fn compressed_len(&self) -> usize {
        self.header_len + self.body.bytes().len()
    }

    /// Where its bytes go: named sections that add up to [`compressed_len`](Self::compressed_len).
    ///
    /// # Errors
    ///
    /// If the payload is damaged.
    pub fn sections(&self) -> Result<Vec<(&'static str, usize)>, Error> {
        let mut sections = vec![("header", self.header_len)];
        match self.id {
            CodecId::Picture(codec) => sections.extend((codec.sections)(self.payload())?),
            CodecId::Bytes(_) => sections.push(("data", self.payload().len())),
        }
        sections.push(("checksum", CHECK_BYTES));
        Ok(sections)
    }

    /// What a frame of [`Codec::Wrapper`] has found, and what each part came to. Other frames have
    /// no parts.
    ///
    /// # Errors
    ///
    /// If the payload is damaged.
    pub fn parts(&self) -> Result<Vec<wrapper::Part>, Error> {
        match self.codec() {
            Codec::Wrapper => wrapper::parts(self.payload(), self.original_len, self.max_len),
            _ => Ok(Vec::new()),
        }
    }

    fn payload(&self) -> &[u8] {
        let body = self.body.bytes();
        &body[..body.len().saturating_sub(CHECK_BYTES)]
    }

    /// Replaces `output` with the original bytes, and returns their hash.
    pub(super) fn decode(
        &self,
        options: &Options,
        allowance: &Allowance,
        output: &mut Vec<u8>,
    ) -> Result<u64, Error> {
        release_if_large(output);
        let mut decode = || {
            self.id
                .decode(self.payload(), self.original_len, allowance, output)
        };
        if self.id.is_picture() {
            let memory = (self.original_len as u64).saturating_mul(COPIES_OF_A_PICTURE);
            let _memory = options.resources.reserve(memory);
            options.resources.run_parallel(decode)?;
        } else {
            decode()?;
        }
        self.id.report(output.len(), options);
        Ok(frame::hash(output))
    }
}

/// Checks decoded frames in order, and counts them.
#[derive(Default)]
pub(super) struct Checker {
    chain: Chain,
    pub(super) summary: Summary,
}

impl Checker {
    pub(super) fn check(&mut self, frame: &Frame, original_hash: u64) -> Result<(), Error> {
        let tag = frame.id.to_byte() | if frame.is_last { LAST } else { 0 };
        if !frame
            .body
            .bytes()
            .ends_with(&self.chain.link(tag, original_hash))
        {
            return Err(Error::ChecksumMismatch);
        }
        self.summary.add_original(frame.codec(), frame.original_len);
        self.summary.add_compressed(frame.compressed_len());
        Ok(())
    }
}

/// Lists the frames of an `.ec` file without decoding or checking them.
///
/// Iteration stops after the first error.
pub struct Frames<R> {
    source: BufReader<R>,
    limits: Limits,
    state: State,
    /// The original bytes that the frames so far claim.
    claimed: u64,
    /// The header bytes read of the current frame.
    header_len: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Start,
    InStream,
    AfterStream,
    Failed,
}

impl<R: Read> Frames<R> {
    /// Starts at the beginning of a file.
    pub fn new(source: R, limits: &Limits) -> Self {
        Self {
            source: BufReader::new(source),
            limits: limits.clone(),
            state: State::Start,
            claimed: 0,
            header_len: 0,
        }
    }

    /// Reads the next frame into `frame`. False at a proper end of the file.
    pub(super) fn read(&mut self, frame: &mut Frame) -> Result<bool, Error> {
        if self.state == State::AfterStream && self.peek()?.is_none() {
            return Ok(false);
        }
        self.header_len = 0;
        if self.state != State::InStream {
            self.read_stream_header()?;
        }
        let tag = self.read_byte()?;
        frame.id = CodecId::from_byte(tag & !LAST)?;
        frame.is_last = tag & LAST != 0;
        frame.original_len = self.read_original_len(frame.id)?;
        let payload_len = self.read_payload_len(frame)?;
        (frame.header_len, frame.max_len) = (self.header_len, self.limits.max_frame_bytes);
        frame.body.clear();
        let body_len = payload_len.saturating_add(CHECK_BYTES);
        if !frame.body.fill(&mut self.source, body_len)? {
            return Err(Error::Truncated);
        }
        self.state = match frame.is_last {
            true => State::AfterStream,
            false => State::InStream,
        };
        Ok(true)
    }

    /// Whether another frame is known to follow. Never blocks.
    pub(super) fn has_more(&self) -> bool {
        self.state == State::InStream || !self.source.buffer().is_empty()
    }

    fn read_stream_header(&mut self) -> Result<(), Error> {
        let [magic @ .., known_version] = STREAM_HEADER;
        for expected in magic {
            if self.read_byte()? != expected {
                return Err(match self.state {
                    State::Start => Error::NotEc,
                    _ => Error::TrailingData,
                });
            }
        }
        match self.read_byte()? {
            0 => Err(Error::damaged("format version 0")),
            version if version > known_version => Err(Error::NewerFormat(version)),
            _ => Ok(()),
        }
    }

    fn read_original_len(&mut self, id: CodecId) -> Result<usize, Error> {
        let len = self.read_varint()?;
        if !id.is_picture() && len > MAX_LEN as u64 {
            return Err(Error::damaged("a frame is longer than its codec allows"));
        }
        self.claimed = self.claimed.saturating_add(len);
        if self.claimed > self.limits.max_output_bytes {
            return Err(Excess(
                Limit::OutputBytes,
                "output bytes",
                self.limits.max_output_bytes,
            )
            .into());
        }
        if id.is_picture() && len > self.limits.max_frame_bytes as u64 {
            return Err(Excess::frame(self.limits.max_frame_bytes).into());
        }
        Ok(len as usize)
    }

    fn read_payload_len(&mut self, frame: &Frame) -> Result<usize, Error> {
        if frame.id.is_stored() {
            return Ok(frame.original_len);
        }
        match self.read_varint()? {
            len if len < frame.original_len as u64 => Ok(len as usize),
            _ => Err(Error::damaged("a payload is no shorter than its original")),
        }
    }

    fn read_varint(&mut self) -> Result<u64, Error> {
        let mut bytes = [0; ec_bits::varint::MAX_LEN];
        for byte in &mut bytes {
            *byte = self.read_byte()?;
            if *byte < 0x80 {
                break;
            }
        }
        varint::read(&mut &bytes[..])
    }

    fn peek(&mut self) -> Result<Option<u8>, Error> {
        loop {
            match self.source.fill_buf() {
                Ok(bytes) => return Ok(bytes.first().copied()),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Read(error)),
            }
        }
    }

    fn read_byte(&mut self) -> Result<u8, Error> {
        let byte = self.peek()?.ok_or(Error::Truncated)?;
        self.source.consume(1);
        self.header_len += 1;
        Ok(byte)
    }
}

impl<R: Read> Iterator for Frames<R> {
    type Item = Result<Frame, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.state == State::Failed {
            return None;
        }
        let mut frame = Frame::default();
        let result = self.read(&mut frame);
        if result.is_err() {
            self.state = State::Failed;
        }
        result.map(|found| found.then_some(frame)).transpose()
    }
}
