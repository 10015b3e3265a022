use core::ops::Range;

use bytes::BufMut;

use crate::{Error, Marker};

/// A marker and what belongs to it, borrowed from the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment<'a> {
    marker: Marker,
    offset: usize,
    gap: &'a [u8],
    payload: &'a [u8],
    data: &'a [u8],
}

impl<'a> Segment<'a> {
    /// The longest payload that a segment can hold: the 16-bit length counts its own two bytes.
    pub const MAX_PAYLOAD_LEN: usize = 65_533;

    /// A segment that stands in no file yet.
    ///
    /// # Errors
    ///
    /// If the payload is too long for the marker.
    pub fn new(marker: Marker, payload: &'a [u8]) -> Result<Self, Error> {
        if payload.len() > Self::MAX_PAYLOAD_LEN * usize::from(marker.has_payload()) {
            return Err(Error::segment(marker, "the payload is too long"));
        }
        Ok(Self {
            marker,
            offset: 0,
            gap: &[],
            payload,
            data: &[],
        })
    }

    /// The marker.
    pub fn marker(&self) -> Marker {
        self.marker
    }

    /// The fill bytes or junk between the previous segment and this one.
    pub fn gap(&self) -> &'a [u8] {
        self.gap
    }

    /// The bytes after the length field.
    pub fn payload(&self) -> &'a [u8] {
        self.payload
    }

    /// For SOS, the entropy-coded bytes that follow, stuffed and with their restart markers.
    pub fn data(&self) -> &'a [u8] {
        self.data
    }

    /// Where the segment stands in its file: marker, length, payload and [`data`](Self::data).
    pub fn range(&self) -> Range<usize> {
        let head = if self.marker.has_payload() { 4 } else { 2 };
        self.offset..self.offset + head + self.payload.len() + self.data.len()
    }

    /// Appends the bytes that [`range`](Self::range) covers.
    pub fn write(&self, output: &mut impl BufMut) {
        output.put_slice(&self.marker.to_bytes());
        if self.marker.has_payload() {
            output.put_u16(self.payload.len() as u16 + 2);
            output.put_slice(self.payload);
            output.put_slice(self.data);
        }
    }
}

/// The segments of one picture, from SOI to EOI.
///
/// Fill bytes and junk between segments are passed over; see [`Segment::gap`].
/// Without an EOI, the picture ends at the next SOI or where the input does.
#[derive(Clone, Debug)]
pub struct Segments<'a> {
    input: &'a [u8],
    position: usize,
    ended: bool,
    has_data: bool,
}

impl<'a> Segments<'a> {
    /// Starts at the SOI marker with which `input` must begin.
    ///
    /// # Errors
    ///
    /// [`Error::NotJpeg`] if it does not.
    pub fn new(input: &'a [u8]) -> Result<Self, Error> {
        if !input.starts_with(&Marker::SOI.to_bytes()) {
            return Err(Error::NotJpeg);
        }
        Ok(Self {
            input,
            position: 0,
            ended: false,
            has_data: true,
        })
    }

    /// As [`new`](Self::new), for a picture from which the entropy-coded data has been taken out.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn without_data(input: &'a [u8]) -> Result<Self, Error> {
        Ok(Self {
            has_data: false,
            ..Self::new(input)?
        })
    }

    /// How far the input has been looked through.
    pub fn position(&self) -> usize {
        self.position
    }

    fn read(&mut self) -> Option<Segment<'a>> {
        let start = self.position;
        loop {
            let Some((offset, marker)) = find_marker(self.input, self.position) else {
                self.position = self.input.len();
                return None;
            };
            self.position = offset;
            if marker == Marker::SOI && offset > 0 {
                return None;
            }
            let mut segment = Segment {
                marker,
                offset,
                gap: &self.input[start..offset],
                payload: &[],
                data: &[],
            };
            let after = &self.input[offset + 2..];
            if marker.has_payload() {
                let len = length_field(after)?;
                if marker.0 < Marker::SOF0.0 || len < 2 {
                    self.position += 2;
                    continue;
                }
                segment.payload = after.get(2..len)?;
                if marker == Marker::SOS && self.has_data {
                    segment.data = scan_data(&after[len..]);
                }
            }
            self.position = segment.range().end;
            return Some(segment);
        }
    }
}

impl<'a> Iterator for Segments<'a> {
    type Item = Segment<'a>;

    fn next(&mut self) -> Option<Segment<'a>> {
        if self.ended {
            return None;
        }
        let segment = self.read();
        self.ended = segment.is_none_or(|segment| segment.marker == Marker::EOI);
        segment
    }
}

fn length_field(bytes: &[u8]) -> Option<usize> {
    Some(u16::from_be_bytes(*bytes.first_chunk()?).into())
}

/// The first `0xFF` at or after `from` that neither a zero nor another `0xFF` follows.
pub(crate) fn find_marker(input: &[u8], mut from: usize) -> Option<(usize, Marker)> {
    const STRIDE: usize = 64;
    let is_marker = |first: u8, second: u8| (first == 0xFF) & (second != 0) & (second != 0xFF);
    // No early exit within a stride, so that the test compiles to vector code.
    while let Some(window) = input.get(from..)?.first_chunk::<{ STRIDE + 1 }>() {
        if (0..STRIDE).fold(false, |any, i| any | is_marker(window[i], window[i + 1])) {
            break;
        }
        from += STRIDE;
    }
    let mut pairs = input[from..].windows(2);
    let at = from + pairs.position(|pair| is_marker(pair[0], pair[1]))?;
    Some((at, Marker(input[at + 1])))
}

/// The start of `input` that is entropy-coded data, without the fill bytes after it.
fn scan_data(input: &[u8]) -> &[u8] {
    let mut from = 0;
    while let Some((at, marker)) = find_marker(input, from) {
        if ends_scan(marker, &input[at + 2..]) {
            let last = input[..at].iter().rposition(|&byte| byte != 0xFF);
            return &input[..last.map_or(0, |last| last + 1)];
        }
        from = at + 2;
    }
    input
}

/// Damage makes false markers, so a marker ends a scan only if the bytes `after` it bear it out.
fn ends_scan(marker: Marker, after: &[u8]) -> bool {
    match marker {
        Marker::EOI => return true,
        Marker::SOI => return after.first() == Some(&0xFF),
        _ if !marker.has_payload() || marker.0 < Marker::SOF0.0 => return false,
        _ => {}
    }
    let Some(len) = length_field(after).filter(|&len| len >= 2) else {
        return false;
    };
    let first = after.get(2).map_or(0, |&byte| usize::from(byte));
    // The bounds, rounded up, are those of a segment that defines every table once: 2 + 8 * (17 +
    // 256) for DHT, 2 + 4 * (1 + 128) for DQT and 2 + 8 * 2 for DAC. 0x13 has the bits that a
    // table's first byte may set: a class or precision of 0 or 1, and a number up to 3. Failing
    // that, it is enough that the length leads to another marker.
    let well_formed = match marker {
        Marker::SOS => len == 6 + 2 * first,
        Marker::DRI | Marker::DNL => len == 4,
        Marker::DHT => len < 2200 && first & !0x13 == 0,
        Marker::DQT => len < 520 && first & !0x13 == 0,
        Marker::DAC => len < 20,
        _ => false,
    };
    well_formed
        || matches!(
            after.get(len..),
            Some([0xFF, 0xC0..=0xCF | 0xD8..=0xFF, ..])
        )
}
