//! Where the Deflate streams of ZIP, gzip and PDF files start.
//!
//! Each is known by the bytes just before it. A ZIP file's directory and a PDF's table are at the
//! end, which a pipe does not reach in time, and are often wrong.

use memchr::{memchr, memmem};

use super::view::{Stop, View};
use crate::wrapper::{layout::Layout, samples::Raster};

/// A stream that is shorter holds no picture that would pay for its model.
const MIN_STREAM_BYTES: usize = 128;

/// How an entry is kept, and where its data starts.
pub(super) enum ZipEntry {
    Stored(usize),
    Deflated(usize),
}

/// Reads the local header at `at` (APPNOTE 4.3.7). Only the stream itself tells where it ends, so
/// data descriptors and ZIP64 need nothing more.
pub(super) fn zip(view: &View, at: usize) -> Result<ZipEntry, Stop> {
    // At 6 are the flags, at 8 the method, at 18 the compressed size (0 if it follows the data),
    // and at 26 and 28 the lengths of the name and the extra field.
    let field = |offset, len| view.number(at + offset, len, false);
    let (is_encrypted, start) = (
        field(6, 2)? & 1 == 1,
        at + 30 + field(26, 2)? + field(28, 2)?,
    );
    match field(8, 2)? {
        _ if is_encrypted || (1..MIN_STREAM_BYTES).contains(&field(18, 4)?) => Err(Stop::Bad),
        0 => Ok(ZipEntry::Stored(start)),
        8 => Ok(ZipEntry::Deflated(start)),
        _ => Err(Stop::Bad),
    }
}

/// Passes the header at `at` (RFC 1952).
pub(super) fn gzip(view: &View, at: usize) -> Result<usize, Stop> {
    let (flags, mut start) = (view.get(at, 10)?[3], at + 10);
    let [has_check, has_extra, has_name, has_comment, is_reserved] =
        [2, 4, 8, 16, 0xE0].map(|bits| flags & bits != 0);
    if is_reserved {
        return Err(Stop::Bad);
    }
    if has_extra {
        start += 2 + view.number(start, 2, false)?;
    }
    for _ in 0..u8::from(has_name) + u8::from(has_comment) {
        start += 1 + memchr(0, view.up_to(start, 4096)?).ok_or(Stop::Bad)?;
    }
    Ok(start + 2 * usize::from(has_check))
}

/// Passes the keyword `stream` at `at`, its line break and a zlib header (RFC 1950).
pub(super) fn pdf(view: &View, at: usize) -> Result<(usize, Option<PdfImage>), Stop> {
    let after = view.get(at + 6, 4)?;
    let break_len = if after.starts_with(b"\r\n") { 2 } else { 1 };
    let [method, flags] = [after[break_len], after[break_len + 1]];
    let is_zlib = method & 0x8F == 8
        && flags & 0x20 == 0
        && u16::from_be_bytes([method, flags]).is_multiple_of(31);
    match is_zlib && matches!(after[0], b'\r' | b'\n') {
        true => Ok((
            at + 6 + break_len + 2,
            PdfImage::parse(&view.bytes[at.saturating_sub(1024)..at]),
        )),
        false => Err(Stop::Bad),
    }
}

/// A PDF image whose stream holds its samples as they are.
#[derive(Clone, Copy)]
pub(super) struct PdfImage {
    width: usize,
    height: usize,
    bits: usize,
}

impl PdfImage {
    /// `before` ends with the stream's dictionary.
    fn parse(before: &[u8]) -> Option<Self> {
        let dictionary = &before[memmem::rfind(before, b" obj")?..];
        let after =
            |key: &str| Some(&dictionary[memmem::find(dictionary, key.as_bytes())? + key.len()..]);
        let number = |key| {
            let digits = after(key)?
                .trim_ascii_start()
                .split(|byte| !byte.is_ascii_digit())
                .next()?;
            str::from_utf8(digits).ok()?.parse().ok()
        };
        if after("/Predictor").or(after("/DCTDecode")).is_some() {
            return None;
        }
        Some(Self {
            width: number("/Width")?,
            height: number("/Height")?,
            bits: number("/BitsPerComponent").unwrap_or(1),
        })
    }

    /// The colour space may be anywhere in the file, but the length tells its components.
    pub(super) fn raster(self, len: usize) -> Option<Raster> {
        let width = self
            .width
            .checked_next_multiple_of(8_usize.checked_div(self.bits)?.max(1))?;
        let with = |components| Raster {
            layout: Layout::plain(width, self.height, components),
            bits: self.bits,
            ..Raster::default()
        };
        (1..=4).map(with).find(|raster| raster.len() == Some(len))
    }
}
