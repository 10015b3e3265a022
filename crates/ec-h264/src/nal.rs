//! NAL units, Annex B start codes and emulation prevention (7.3.1, 7.4.1 and Annex B of H.264).
//!
//! A stream is a row of network abstraction layer (NAL) units, each after the start code
//! `00 00 01`. A unit is a header byte and a raw byte sequence payload (RBSP). So that no payload
//! looks like a start code, a 3 is put after any two zeros that a byte below 4 would follow.
//!
//! ```
//! use ec_h264::nal::{self, Splitter};
//!
//! let mut stream = Vec::new();
//! nal::write_unit(0x06, &[0, 0, 1, 0x80], &mut stream);
//! assert_eq!(stream, [0, 0, 0, 1, 0x06, 0, 0, 3, 1, 0x80]);
//!
//! let mut splitter = Splitter::new();
//! splitter.push(&stream);
//! splitter.close();
//! let unit = splitter.next_unit()?.unwrap();
//! assert_eq!((unit.kind(), unit.rbsp()), (6, vec![0, 0, 1, 0x80]));
//! # Ok::<(), ec_h264::Error>(())
//! ```

use alloc::vec::Vec;

use crate::stream::Place;
use crate::{Error, Feature, Limits};

/// The `nal_unit_type` of a slice of an ordinary picture.
pub const SLICE: u8 = 1;
/// The `nal_unit_type` of a slice of an IDR picture.
pub const IDR_SLICE: u8 = 5;
/// The `nal_unit_type` of a sequence parameter set.
pub const SPS: u8 = 7;
/// The `nal_unit_type` of a picture parameter set.
pub const PPS: u8 = 8;

/// One NAL unit of a byte stream.
#[derive(Clone, Copy, Debug)]
pub struct Unit<'a> {
    bytes: &'a [u8],
    /// The zero bytes between the previous unit and the 1 of this one's start code. Only the
    /// rest of a unit that a stream begins in has none.
    zeros: Option<usize>,
    place: Place,
}

impl<'a> Unit<'a> {
    /// A unit of an MP4 sample, which has a length where a start code would be. `None` if it is empty.
    #[cfg(feature = "std")]
    pub(crate) fn after_length(bytes: &'a [u8], length_size: usize, place: Place) -> Option<Self> {
        let last = bytes.iter().rposition(|&byte| byte != 0)?;
        Some(Self {
            bytes: &bytes[..=last],
            zeros: Some(length_size.saturating_sub(1)),
            place,
        })
    }

    /// The header byte and the escaped payload.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The header byte.
    pub fn header(&self) -> u8 {
        self.bytes[0]
    }

    /// `nal_unit_type`.
    #[doc(alias = "nal_unit_type")]
    pub fn kind(&self) -> u8 {
        self.header() & 0x1F
    }

    /// The payload without emulation prevention bytes.
    pub fn rbsp(&self) -> Vec<u8> {
        let mut rbsp = Vec::new();
        unescape(&self.bytes[1..], &mut rbsp);
        rbsp
    }

    /// Its place in the stream, from 0.
    pub fn index(&self) -> u64 {
        self.place.index
    }

    /// Where its header byte is in the stream.
    pub fn offset(&self) -> u64 {
        self.place.offset
    }

    pub(crate) fn place(&self) -> Place {
        self.place
    }

    pub(crate) fn framed_len(&self) -> usize {
        self.zeros.map_or(0, |zeros| zeros + 1) + self.bytes.len()
    }

    pub(crate) fn has_start_code(&self) -> bool {
        self.zeros.is_some()
    }

    /// Appends the start code as the stream had it, and the header byte.
    pub(crate) fn write_start(&self, output: &mut Vec<u8>) {
        if let Some(zeros) = self.zeros {
            output.resize(output.len() + zeros, 0);
            output.push(1);
        }
        output.push(self.header());
    }
}

/// Appends a four-byte start code, a header byte and the escaped `rbsp`.
pub fn write_unit(header: u8, rbsp: &[u8], output: &mut Vec<u8>) {
    output.extend([0, 0, 0, 1, header]);
    escape(rbsp, output);
}

/// Appends `rbsp` with a 3 wherever it could be mistaken for a start code.
#[doc(alias("emulation prevention", "EBSP"))]
pub fn escape(mut rbsp: &[u8], output: &mut Vec<u8>) {
    while let Some(at) = find_after_two_zeros(rbsp, |byte| byte <= 3) {
        output.extend_from_slice(&rbsp[..at]);
        output.push(3);
        rbsp = &rbsp[at..];
    }
    output.extend_from_slice(rbsp);
    if rbsp.ends_with(&[0, 0]) {
        output.push(3);
    }
}

/// Appends `payload` without the bytes that [`escape`] adds.
#[doc(alias("emulation prevention", "RBSP"))]
pub fn unescape(mut payload: &[u8], output: &mut Vec<u8>) {
    output.reserve(payload.len());
    while let Some(at) = find_after_two_zeros(payload, |byte| byte == 3) {
        output.extend_from_slice(&payload[..at]);
        payload = &payload[at + 1..];
    }
    output.extend_from_slice(payload);
}

/// The index of the first wanted byte that follows two zeros.
fn find_after_two_zeros(bytes: &[u8], wanted: impl Fn(u8) -> bool) -> Option<usize> {
    const STEP: usize = 64;
    let is_match = |window: &[u8]| window[0] | window[1] == 0 && wanted(window[2]);
    let mut start = 0;
    while let Some(chunk) = bytes[start..].first_chunk::<{ STEP + 2 }>() {
        // Pairs of zeros are rare, and this test for one has no early exit, so it vectorises.
        let least = (0..STEP).fold(u8::MAX, |least, i| least.min(chunk[i] | chunk[i + 1]));
        if least == 0 && chunk.windows(3).any(is_match) {
            break;
        }
        start += STEP;
    }
    Some(start + bytes[start..].windows(3).position(is_match)? + 2)
}

/// Cuts a byte stream, which arrives in pieces of any size, into NAL units.
///
/// It keeps only what [`next_unit`](Self::next_unit) has not yet returned.
#[derive(Clone, Debug, Default)]
pub struct Splitter {
    limits: Limits,
    buffer: Vec<u8>,
    /// The bytes dropped from the front of `buffer` so far.
    dropped: u64,
    /// Where in `buffer` the next unit starts, and how far from there it is known to go on.
    start: usize,
    searched: usize,
    /// The zeros of the start code before `start`; `None` until the first one is found.
    zeros: Option<usize>,
    units: u64,
    closed: bool,
    may_start_late: bool,
}

impl Splitter {
    /// Starts a stream, with the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts a stream.
    pub fn with_limits(limits: Limits) -> Self {
        Self {
            limits,
            ..Self::default()
        }
    }

    /// For units that have been checked, and so are not taken for another format or too long.
    #[cfg(feature = "std")]
    pub(crate) fn mid_stream() -> Self {
        let limits = Limits {
            max_nal_bytes: usize::MAX,
            ..Limits::default()
        };
        Self {
            zeros: Some(2),
            ..Self::with_limits(limits)
        }
    }

    /// Whether the stream may begin inside a unit.
    pub(crate) fn late_start(self, may_start_late: bool) -> Self {
        Self {
            may_start_late,
            ..self
        }
    }

    /// Adds the next bytes of the stream.
    pub fn push(&mut self, bytes: &[u8]) {
        self.dropped += self.start as u64;
        self.buffer.drain(..core::mem::take(&mut self.start));
        self.buffer.extend_from_slice(bytes);
    }

    /// Marks the end of the stream, which completes its last unit.
    pub fn close(&mut self) {
        self.closed = true;
    }

    /// The next whole unit, or `None` until more is pushed or the stream is closed.
    ///
    /// # Errors
    ///
    /// [`Error::NotAnnexB`] or [`Error::Unsupported`] if the stream does not begin as H.264 does,
    /// and [`Error::LimitExceeded`] for an overlong unit.
    pub fn next_unit(&mut self) -> Result<Option<Unit<'_>>, Error> {
        if self.zeros.is_none() {
            if self.buffer.len() < 8 && !self.closed {
                return Ok(None);
            }
            match check_beginning(&self.buffer) {
                Err(Error::NotAnnexB) if self.may_start_late => {}
                checked => checked?,
            }
        }
        while let Some((len, step)) = self.measure_unit()? {
            let (start, place) = (self.start, self.place());
            self.start += step;
            self.searched = 0;
            match self.zeros.replace(step.saturating_sub(len + 1)) {
                _ if len == 0 => {}
                None if !self.may_start_late => return Err(Error::NotAnnexB),
                zeros => {
                    self.units += 1;
                    return Ok(Some(Unit {
                        bytes: &self.buffer[start..start + len],
                        zeros,
                        place,
                    }));
                }
            }
        }
        Ok(None)
    }

    /// Numbers a unit that comes by another way.
    #[cfg(feature = "std")]
    pub(crate) fn count_unit(&mut self, offset: u64) -> Place {
        self.units += 1;
        Place {
            index: self.units - 1,
            offset,
        }
    }

    fn place(&self) -> Place {
        Place {
            index: self.units,
            offset: self.dropped + self.start as u64,
        }
    }

    /// The length of the unit at `start` and the distance to the next, if it has all arrived.
    fn measure_unit(&mut self) -> Result<Option<(usize, usize)>, Error> {
        let rest = &self.buffer[self.start..];
        let one = find_after_two_zeros(&rest[self.searched..], |byte| byte == 1);
        let end = one.map_or(rest.len(), |at| self.searched + at);
        if end > self.limits.max_nal_bytes {
            return Err(self.place().blame(too_long(&self.limits)));
        }
        if one.is_none() && (!self.closed || rest.is_empty()) {
            self.searched = rest.len().saturating_sub(2);
            return Ok(None);
        }
        let last = rest[..end].iter().rposition(|&byte| byte != 0);
        let len = last.map_or(0, |last| last + 1);
        Ok(Some((len, end + usize::from(one.is_some()))))
    }
}

pub(crate) fn too_long(limits: &Limits) -> Error {
    Error::LimitExceeded {
        which: crate::Limit::NalBytes,
        what: "bytes in a NAL unit",
        limit: limits.max_nal_bytes as u64,
    }
}

/// Names what people most often have in place of a raw stream.
pub(crate) fn check_beginning(bytes: &[u8]) -> Result<(), Error> {
    let first_box = bytes.get(4..8).unwrap_or_default();
    let feature = match (bytes, first_box) {
        (_, b"ftyp" | b"styp" | b"moov" | b"moof" | b"mdat" | b"free" | b"wide" | b"skip") => {
            Feature::Wrapper("MP4")
        }
        ([0x1A, 0x45, 0xDF, 0xA3, ..], _) => Feature::Wrapper("Matroska"),
        ([b'F', b'L', b'V', 1, ..], _) => Feature::Wrapper("FLV"),
        ([b'R', b'I', b'F', b'F', ..], _) => Feature::Wrapper("AVI"),
        ([0, 0, 1, 0xBA, ..], _) => Feature::Wrapper("MPEG-PS"),
        ([0x47, 0x40, ..], _) | (_, [0x47, 0x40, 0, 0x10..=0x1F]) => Feature::Wrapper("MPEG-TS"),
        ([0, 0, 0, 1, 0x40 | 0x46, 1, ..], _) => Feature::Hevc,
        ([0, 0, ..] | [], _) => return Ok(()),
        _ => return Err(Error::NotAnnexB),
    };
    Err(feature.into())
}
