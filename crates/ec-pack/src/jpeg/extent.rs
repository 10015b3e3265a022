//! Finds where a JPEG ends from its markers alone, so that no frame ends inside one.
//!
//! This only guides the cut: a wrong guess costs compression, never data. It has to give up
//! soon on a long stream that merely starts like a JPEG, because all that it walks over is
//! held in memory. For that reason, and because it must tell bytes that have not arrived from a
//! picture that ends early, it cannot use the parser's `Segments`.

use memchr::memmem;

use crate::Limits;
use crate::picture_codec::{Extent, Found, Window};

/// An input up to this long that starts like a JPEG is one piece, however odd or damaged.
pub(crate) const WHOLE_JPEG_BYTES: usize = 8 << 20;
const START: &[u8] = b"\xff\xd8\xff";
/// The longest stretch with no marker and no stuffed byte. A real scan has one in 256 bytes.
const MAX_GAP: usize = 1 << 20;
/// The most bytes in front of the frame header. Depth maps in XMP reach megabytes.
const MAX_METADATA: usize = 16 << 20;
/// Noise at the finest quantiser takes about two bytes a sample.
const MAX_BYTES_PER_SAMPLE: u64 = 3;
/// After this many reserved or misplaced markers, before the first scan and in all, the bytes are
/// taken for something else. Both numbers are simply chosen.
const MAX_RESERVED_MARKERS_IN_HEADER: u32 = 8;
const MAX_RESERVED_MARKERS: u32 = 4096;

/// Finds the end of the JPEG that lies across the end of the piece, if any.
pub(crate) fn find(window: Window, limits: &Limits) -> Option<Found> {
    let (data, max_len) = (window.bytes, limits.max_frame_bytes);
    let reach = &data[..data.len().min(max_len.max(window.piece_len))];
    let starts = &reach[..reach.len().min(window.piece_len + START.len() - 1)];
    let finder = memmem::Finder::new(START);
    let (mut position, mut end, mut samples, mut is_certain) = (0, None, 0, true);
    while let Some(offset) = starts.get(position..).and_then(|rest| finder.find(rest)) {
        let start = position + offset;
        let walk = walk(&reach[start..], limits.jpeg.max_pixels);
        is_certain = walk.len.is_some() || window.at_end || reach.len() < data.len();
        position = walk.len.map_or(reach.len(), |len| start + len);
        if !walk.is_lossless {
            samples = samples.max(walk.samples);
            end = walk.has_scan.then_some(position).or(end);
        }
    }
    let whole_len = WHOLE_JPEG_BYTES.min(max_len);
    let extent = if window.at_start && data.starts_with(&START[..2]) && data.len() <= whole_len {
        match window.at_end {
            true => Extent::Ends(data.len()),
            false => Extent::Unknown(whole_len + 1),
        }
    } else if is_certain {
        Extent::Ends(end?)
    } else {
        // Growing by a factor keeps the repeated walks linear in total.
        Extent::Unknown(data.len() + data.len() / 2)
    };
    // The length of a photo is not known before it is read; a fine one takes 2 bits a sample.
    let bytes = samples / 4;
    Some(Found { extent, bytes })
}

/// What a walk from an SOI marker has found.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Walk {
    /// Where the walk ended; `None` if that depends on bytes not yet seen.
    pub(crate) len: Option<usize>,
    /// The samples of all components, as the frame header claims.
    samples: u64,
    /// Whether a scan began.
    pub(crate) has_scan: bool,
    /// Whether the frame is one of lossless JPEG or JPEG-LS.
    pub(crate) is_lossless: bool,
}

/// Walks `data`, which starts with SOI. More data never changes a `len` that was found.
///
/// A frame of more than `max_pixels` would not be modelled, so it ends where its first scan starts.
pub(crate) fn walk(data: &[u8], max_pixels: u64) -> Walk {
    let mut extent = Walk::default();
    extent.len = find_end(data, max_pixels, &mut extent);
    extent
}

fn find_end(data: &[u8], max_pixels: u64, extent: &mut Walk) -> Option<usize> {
    let (mut position, mut reserved_markers) = (2, 0);
    let (mut max_len, mut is_too_large) = (MAX_METADATA as u64, false);
    while (position as u64) < max_len {
        let gap_end = position + MAX_GAP;
        let Some(code_at) = next_code(&data[..gap_end.min(data.len())], position) else {
            return (gap_end <= data.len()).then_some(position);
        };
        position = code_at + 1;
        match data[code_at] {
            0x00 | 0xd0..=0xd7 if extent.has_scan => {}
            // JPEG-LS stuffs a bit where JPEG stuffs a byte.
            0x01..=0x7f if extent.has_scan && extent.is_lossless => {}
            0xd8 => return Some(code_at - 1),
            0xd9 => break,
            0x00..=0xbf | 0xd0..=0xd7 => {
                reserved_markers += 1;
                let allowed = match extent.has_scan {
                    true => MAX_RESERVED_MARKERS,
                    false => MAX_RESERVED_MARKERS_IN_HEADER,
                };
                if reserved_markers > allowed {
                    break;
                }
            }
            code => {
                let len = u16::from_be_bytes(*data[position..].first_chunk()?).max(2);
                let body = data.get(position + 2..position + usize::from(len))?;
                position += usize::from(len);
                if matches!(code, 0xc0..=0xc3 | 0xc9..=0xcb | 0xf7) && extent.samples == 0 {
                    extent.is_lossless = matches!(code, 0xc3 | 0xcb | 0xf7);
                    let (pixels, samples) = measure(body, max_pixels).unwrap_or_default();
                    is_too_large = pixels > max_pixels;
                    extent.samples = if is_too_large { 0 } else { samples };
                    max_len += extent.samples * MAX_BYTES_PER_SAMPLE;
                } else if code == 0xda && is_too_large {
                    extent.has_scan = true;
                    break;
                } else if code == 0xda && extent.samples > 0 && !extent.has_scan {
                    extent.has_scan = true;
                    max_len = (position + MAX_GAP) as u64 + extent.samples * MAX_BYTES_PER_SAMPLE;
                }
            }
        }
    }
    Some(position)
}

/// The position of the first byte at or after `from` that follows `0xff` and is not `0xff`.
fn next_code(data: &[u8], from: usize) -> Option<usize> {
    let marker = from + memchr::memchr(0xff, data.get(from..)?)?;
    Some(marker + data[marker..].iter().position(|&byte| byte != 0xff)?)
}

/// The pixels and the samples that a frame header claims.
fn measure(frame_header: &[u8], max_pixels: u64) -> Option<(u64, u64)> {
    let (&[_precision, y1, y0, x1, x0, count], components) = frame_header.split_first_chunk()?;
    if components.len() != 3 * usize::from(count) {
        return None;
    }
    let factors = || {
        let bytes = components.iter().skip(1).step_by(3);
        bytes.map(|&byte| (u64::from(byte >> 4), u64::from(byte & 15)))
    };
    let width = u64::from(u16::from_be_bytes([x1, x0]));
    let pixels = match u64::from(u16::from_be_bytes([y1, y0])) {
        0 => max_pixels.min(width << 16), // A DNL marker will give the height.
        height => width * height,
    };
    let blocks: u64 = factors().map(|(h, v)| h * v).sum();
    let mcu = factors().map(|(h, _)| h).max()? * factors().map(|(_, v)| v).max()?;
    Some((pixels, (pixels * blocks).checked_div(mcu)?))
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// The markers of a 4:2:0 picture of 1024 x 1024 pixels, up to its scan data.
    pub(crate) fn header() -> Vec<u8> {
        let thumbnail = b"\xff\xe1\x00\x06\xff\xd8\xff\xd9";
        let frame = b"\xff\xc0\x00\x11\x08\x04\x00\x04\x00\x03\x01\x22\0\x02\x11\0\x03\x11\0";
        let scan = b"\xff\xda\x00\x08\x01\x01\x00\x00\x3f\x00";
        [&b"\xff\xd8"[..], thumbnail, frame, scan].concat()
    }

    #[test]
    fn ends_after_eoi_and_not_before() {
        let picture = [&header()[..], b"ab\xff\x00\xff\xd0cd\xff\xff\xd9"].concat();
        let found = walk(&[&picture[..], b"trailer"].concat(), 1 << 20);
        let expected = Walk {
            len: Some(picture.len()),
            samples: 3 << 19,
            has_scan: true,
            is_lossless: false,
        };
        assert_eq!(found, expected);
        assert_eq!(walk(&picture, (1 << 20) - 1).len, Some(header().len()));
        for cut in 2..picture.len() {
            assert_eq!(walk(&picture[..cut], 1 << 20).len, None, "cut at {cut}");
        }
    }

    #[test]
    fn gives_up_on_endless_data() {
        let fillers: [(&[u8], usize); 5] = [
            (b"\0", 0),
            (b"\xff", 0),
            (b"\xff\x31", 9000),
            (b"scan data\xff\x00", 6 << 20),
            (b"\xff\xfe\x00\x06text", 6 << 20),
        ];
        for (filler, at_most) in fillers {
            let data = [header(), filler.repeat((7 << 20) / filler.len())].concat();
            let len = walk(&data, 1 << 20).len.expect("an end");
            assert!(len <= header().len() + at_most, "{filler:?} ran to {len}");
        }
    }
}
