//! PNM headers.

use alloc::string::String;

use super::text::{Text, is_space};
use crate::{Error, Format};

/// A member of the Netpbm family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Black and white.
    Pbm,
    /// Grey.
    Pgm,
    /// Red, green and blue.
    Ppm,
    /// Any number of components.
    Pam,
}

/// What a PNM file says before its pixels.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// Which of the formats the file is.
    pub kind: Kind,
    /// Whether the samples are decimal text.
    pub plain: bool,
    /// Pixels in a row; at least 1.
    pub width: usize,
    /// Number of rows; at least 1.
    pub height: usize,
    /// Samples in a pixel; at least 1.
    pub components: usize,
    /// The value of a sample at full intensity. Raw samples take two bytes if it is above 255.
    pub max_value: u16,
    /// What the components of a PAM file mean, such as `RGB_ALPHA`. It may be empty.
    pub tuple_type: String,
    /// Where the pixels start in the file.
    pub raster_offset: usize,
}

const PLACE: &str = "the header";

/// Editors may put this before a plain file.
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The digit after `P`, and the offset that follows it.
fn signature(input: &[u8]) -> Option<(u8, usize)> {
    let text = input.strip_prefix(BYTE_ORDER_MARK).unwrap_or(input);
    match *text {
        [b'P', digit @ b'1'..=b'7', next, ..] if is_space(next) || next == b'#' => {
            Some((digit - b'0', input.len() - text.len() + 2))
        }
        _ => None,
    }
}

pub(crate) fn has_signature(input: &[u8]) -> bool {
    signature(input).is_some()
}

impl Header {
    /// Reads the header at the start of `input`. The pixels need not be there.
    ///
    /// # Errors
    ///
    /// If `input` is not PNM, or its header is cut or damaged.
    pub fn parse(input: &[u8]) -> Result<Self, Error> {
        let (digit, offset) = signature(input).ok_or(Error::WrongFormat(Format::Pnm))?;
        let (kind, components) = match digit {
            1 | 4 => (Kind::Pbm, 1),
            2 | 5 => (Kind::Pgm, 1),
            3 | 6 => (Kind::Ppm, 3),
            _ => (Kind::Pam, 0),
        };
        let plain = digit <= 3;
        let mut header = Self {
            kind,
            plain,
            width: 0,
            height: 0,
            components,
            max_value: 0,
            tuple_type: String::new(),
            raster_offset: 0,
        };
        let mut text = Text::new(input, offset);
        if kind == Kind::Pam {
            header.read_named_fields(input, &mut text)?;
        } else {
            header.width = read_side(&mut text)?;
            header.height = read_side(&mut text)?;
            header.max_value = if kind == Kind::Pbm {
                1
            } else {
                read_max_value(&mut text)?
            };
        }
        header.raster_offset = header.find_raster(input, text)?;
        Ok(header)
    }

    /// How many bytes the pixels take, unless they are plain text or the number overflows.
    pub fn raster_len(&self) -> Option<u64> {
        let width = self.width as u64;
        let row = match self.kind {
            _ if self.plain => return None,
            Kind::Pbm => width.div_ceil(8),
            _ => {
                width.checked_mul(self.components as u64 * (1 + u64::from(self.max_value > 255)))?
            }
        };
        row.checked_mul(self.height as u64)
    }

    fn read_named_fields(&mut self, input: &[u8], text: &mut Text) -> Result<(), Error> {
        loop {
            text.skip_blanks();
            let start = text.offset();
            match text.take_while(|byte| !is_space(byte)) {
                b"WIDTH" => self.width = read_side(text)?,
                b"HEIGHT" => self.height = read_side(text)?,
                b"DEPTH" => {
                    let cause = "the depth must be from 1 to 65535";
                    self.components = text.read_number(PLACE, 1..=65535, cause)? as usize;
                }
                b"MAXVAL" => self.max_value = read_max_value(text)?,
                b"TUPLTYPE" => {
                    self.tuple_type = String::from_utf8_lossy(text.skip_line()).trim().into()
                }
                b"ENDHDR" => break,
                _ if text.rest().is_empty() => return Err(Error::truncated(input, PLACE)),
                _ => return Err(Error::damaged(start, "unknown field in the PAM header")),
            }
        }
        if [
            self.width,
            self.height,
            self.components,
            self.max_value.into(),
        ]
        .contains(&0)
        {
            let cause = "the PAM header lacks WIDTH, HEIGHT, DEPTH or MAXVAL";
            return Err(Error::damaged(text.offset(), cause));
        }
        Ok(())
    }

    /// By the book, one white-space byte ends the header. Files also end it with CRLF, or with
    /// blanks or a comment before the newline, and those bytes could as well be pixels. They are
    /// header if the earlier lines end in CRLF too, or if the pixels then end with the file.
    fn find_raster(&self, input: &[u8], mut text: Text) -> Result<usize, Error> {
        if text.rest().starts_with(b"#") {
            text.skip_line();
        }
        let strict = text.offset() + 1;
        if strict > input.len() {
            return Err(Error::truncated(input, PLACE));
        }
        text.take_while(|byte| byte == b' ' || byte == b'\t');
        if text.rest().starts_with(b"#") {
            text.skip_line();
        }
        let line_end = match text.rest() {
            [b'\r', b'\n', ..] => text.offset() + 2,
            [b'\n', ..] => text.offset() + 1,
            _ => return Ok(strict),
        };
        let crlf = input[..line_end]
            .windows(2)
            .filter(|pair| pair == b"\r\n")
            .count()
            > 1;
        let fits = self.raster_len() == Some((input.len() - line_end) as u64);
        Ok(if crlf || fits { line_end } else { strict })
    }
}

fn read_side(text: &mut Text) -> Result<usize, Error> {
    let cause = "width and height must be from 1 to 4294967295";
    Ok(text.read_number(PLACE, 1..=u32::MAX, cause)? as usize)
}

fn read_max_value(text: &mut Text) -> Result<u16, Error> {
    Ok(text.read_number(
        PLACE,
        1..=65535,
        "the maximum value must be from 1 to 65535",
    )? as u16)
}
