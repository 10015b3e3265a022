//! The pixel data of a DICOM file (PS3.5, sections 7 and 8, and annex A).

use std::ops::Range;

use super::view::{Stop, View, unless_bad};
use super::{Kind, Streams};
use crate::wrapper::{layout::Layout, picture::Hints, samples::Raster};

const TRANSFER_SYNTAX: usize = 0x0002_0010;
const PIXEL_DATA: usize = 0x7FE0_0010;
const ITEM: usize = 0xFFFE_E000;
const SEQUENCE_END: usize = 0xFFFE_E0DD;
/// The length of what runs until a delimiter.
const UNDEFINED: usize = 0xFFFF_FFFF;

const BIG_ENDIAN: &[u8] = b"1.2.840.10008.1.2.2";
const DEFLATED: &[u8] = b"1.2.840.10008.1.2.1.99";

/// Whether `head` starts with an element of group 0002 (file meta information) or 0008, the first
/// group of a data set. The first pattern is explicit VR and the second implicit.
pub(super) fn starts_without_preamble(head: &[u8]) -> bool {
    matches!(
        head,
        [2 | 8, 0, ..=0x20, 0, b'A'..=b'Z', b'A'..=b'Z', _, 0, ..]
            | [2 | 8, 0, ..=0x20, 0, _, 0, 0, 0, ..]
    )
}

struct Element<'a> {
    tag: usize,
    /// Its value representation, which an implicit syntax leaves out.
    kind: &'a [u8],
    value: usize,
    len: usize,
}

/// Reads the header of the element at `at`. Files misstate whether their value representations are
/// explicit, and switch inside sequences, so each element is judged by its own bytes.
fn element<'a>(
    view: &View<'a>,
    at: usize,
    is_big_endian: bool,
    may_be_explicit: bool,
) -> Result<Element<'a>, Stop> {
    let number = |offset: usize, len| view.number(at.saturating_add(offset), len, is_big_endian);
    let (tag, kind) = (number(0, 2)? << 16 | number(2, 2)?, view.get(at + 4, 2)?);
    let is_explicit =
        may_be_explicit && tag >> 16 != ITEM >> 16 && kind.iter().all(u8::is_ascii_uppercase);
    let (len, header_len) = match kind {
        _ if !is_explicit => (number(4, 4)?, 8),
        [b'O', _] | b"SQ" | b"SV" | b"UC" | b"UN" | b"UR" | b"UT" | b"UV" => (number(8, 4)?, 12),
        _ => (number(6, 2)?, 8),
    };
    Ok(Element {
        tag,
        kind: if is_explicit { kind } else { b"" },
        value: at + header_len,
        len,
    })
}

/// Pixel data that is still to be taken.
#[derive(Clone, Copy)]
pub(super) enum Pixels {
    /// One frame's shape, and the bytes of all.
    Native(Raster, usize),
    /// Compressed frames, cut into fragments.
    Encapsulated(Hints),
}

pub(super) enum Data {
    Pixels(Pixels),
    /// The rest of the file is one Deflate stream.
    Deflated,
}

/// What group 0028 says.
#[derive(Default)]
struct Description {
    components: usize,
    is_planar: bool,
    is_422: bool,
    rows: usize,
    columns: usize,
    bits_allocated: usize,
    bits_stored: usize,
    is_signed: bool,
}

impl Description {
    fn hints(&self) -> Hints {
        let has_sign = self.is_signed && (2..=16).contains(&self.bits_stored);
        Hints {
            sign_bit: if has_sign {
                1 << (self.bits_stored - 1)
            } else {
                0
            },
            may_be_mosaic: false,
        }
    }

    fn frame(&self, is_big_endian: bool, is_in_words: bool) -> Option<Raster> {
        let mut layout = Layout::plain(self.columns, self.rows, self.components.max(1));
        layout.is_planar = self.is_planar;
        if self.is_422 {
            // Two pixels share their chroma.
            layout = Layout::plain(self.columns / 2, self.rows, 4);
        }
        let (bits, is_swapped) = match self.bits_allocated {
            8 => (8, is_big_endian && is_in_words),
            16 => (16, !is_big_endian),
            // The two halves of a sample are modelled as two components.
            32 if !self.is_planar => {
                layout.components *= 2;
                (16, !is_big_endian)
            }
            _ => return None,
        };
        Some(Raster {
            layout,
            bits,
            is_swapped,
            hints: self.hints(),
        })
    }
}

/// Reads the elements from `at` on. Returns the data that they describe, and where it starts.
pub(super) fn describe(view: &View, mut at: usize) -> Result<(Data, usize), Stop> {
    let mut syntax = &b""[..];
    while view.get(at, 2)? == [2, 0] {
        let Element {
            tag, value, len, ..
        } = element(view, at, false, true)?;
        let bytes = view.get(value, len)?;
        if tag == TRANSFER_SYNTAX {
            syntax = bytes.strip_suffix(&[0]).unwrap_or(bytes).trim_ascii_end();
        }
        at = value + len;
    }
    if syntax == DEFLATED {
        return Ok((Data::Deflated, at));
    }
    let is_big_endian = syntax == BIG_ENDIAN;
    let may_be_explicit = !element(view, at, is_big_endian, true)?.kind.is_empty();
    // A sequence of known length is passed over. Any other is entered, and may hold an icon.
    let (mut image, mut depth) = (Description::default(), 0_usize);
    loop {
        let Element {
            tag,
            kind,
            value,
            len,
        } = element(view, at, is_big_endian, may_be_explicit)?;
        let short = || view.number(value, 2, is_big_endian);
        match tag {
            SEQUENCE_END => depth = depth.saturating_sub(1),
            _ if depth > 0 => {}
            0x0028_0002 => image.components = short()?,
            0x0028_0004 => image.is_422 = view.get(value, len)?.trim_ascii_end().ends_with(b"_422"),
            0x0028_0006 => image.is_planar = short()? == 1,
            0x0028_0010 => image.rows = short()?,
            0x0028_0011 => image.columns = short()?,
            0x0028_0100 => image.bits_allocated = short()?,
            0x0028_0101 => image.bits_stored = short()?,
            0x0028_0103 => image.is_signed = short()? == 1,
            PIXEL_DATA if len == UNDEFINED => {
                return Ok((Data::Pixels(Pixels::Encapsulated(image.hints())), value));
            }
            PIXEL_DATA => {
                let frame = image.frame(is_big_endian, kind == b"OW").ok_or(Stop::Bad)?;
                return Ok((Data::Pixels(Pixels::Native(frame, len)), value));
            }
            0 | PIXEL_DATA.. => return Err(Stop::Bad),
            _ => {}
        }
        depth += usize::from(len == UNDEFINED && tag != ITEM);
        at = value.saturating_add(if len == UNDEFINED { 0 } else { len });
    }
}

/// Frames that have been taken.
pub(super) struct Frames {
    pub(super) kind: Kind,
    pub(super) end: usize,
    pub(super) left: Option<Pixels>,
}

/// Takes whole frames from `at` on, until they come to about `enough` bytes.
pub(super) fn frames(
    view: &View,
    at: usize,
    pixels: Pixels,
    enough: usize,
) -> Result<Frames, Stop> {
    match pixels {
        Pixels::Native(frame, len) => native(view, at, frame, len, enough),
        Pixels::Encapsulated(hints) => encapsulated(view, at, hints, enough),
    }
}

fn native(
    view: &View,
    at: usize,
    frame: Raster,
    len: usize,
    enough: usize,
) -> Result<Frames, Stop> {
    let (frame_len, mut raster) = (frame.len().ok_or(Stop::Bad)?, frame);
    let wanted = len.min((enough / frame_len).max(1).saturating_mul(frame_len));
    let there = view.up_to(at, wanted)?.len();
    // Frames lie one below the other. A cut file still has some whole rows.
    let unit = if frame.layout.is_planar {
        frame.layout.height
    } else {
        1
    };
    raster.layout.height = there / (frame_len / frame.layout.height) / unit * unit;
    let taken = raster.len().ok_or(Stop::Bad)?;
    let goes_on = taken == wanted && len - taken >= frame_len;
    Ok(Frames {
        kind: Kind::samples(raster, at..at + taken),
        end: at + taken,
        left: goes_on.then_some(Pixels::Native(frame, len - taken)),
    })
}

fn encapsulated(view: &View, start: usize, hints: Hints, enough: usize) -> Result<Frames, Stop> {
    let (mut extents, mut at, mut left) = (Vec::<Vec<Range<usize>>>::new(), start, None);
    while let Some(Element {
        tag: ITEM,
        value,
        len,
        ..
    }) = unless_bad(element(view, at, false, false))?
        && let Some(bytes) = unless_bad(view.get(value, len))?
    {
        if bytes.starts_with(b"\xFF\xD8\xFF") {
            if at - start >= enough {
                left = Some(Pixels::Encapsulated(hints));
                break;
            }
            extents.push(Vec::new());
        }
        match extents.last_mut() {
            Some(frame) => frame.push(value..value + len),
            // The first item is a table of offsets.
            None if at == start => {}
            None => break,
        }
        at = value + len;
    }
    if extents.is_empty() {
        return Err(Stop::Bad);
    }
    Ok(Frames {
        kind: Kind::Streams(Streams {
            extents,
            hints,
            are_frames: true,
            ..Streams::default()
        }),
        end: at,
        left,
    })
}
