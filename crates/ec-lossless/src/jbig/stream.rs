//! The header and markers around JBIG's coded stripes.

use alloc::vec;
use alloc::vec::Vec;

use ec_arith::binary::qm;

use super::rows::Offset;
use super::{Options, Template};
use crate::{Bitmap, Error, Format};

pub(super) const HEADER_LEN: usize = 20;

// Markers; the standard's names are SDNORM, SDRST, ABORT, NEWLEN, ATMOVE and COMMENT.
pub(super) const ESCAPE: u8 = 0xFF;
pub(super) const STRIPE_END: u8 = 2;
const STRIPE_END_AND_RESET: u8 = 3;
const ABORT: u8 = 4;
const NEW_HEIGHT: u8 = 5;
const MOVE_PIXEL: u8 = 6;
const COMMENT: u8 = 7;

// Bits of the header's last byte.
const TWO_LINES: u8 = 0x40;
const VARIABLE_HEIGHT: u8 = 0x20;
const TYPICAL_PREDICTION: u8 = 0x08;
const TABLE_BITS: u8 = 0x07;
const TABLE_FOLLOWS: u8 = 0x06;

/// The length of a private prediction table, which only further layers would use.
const TABLE_LEN: usize = 1728;

pub(super) struct Header {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) options: Options,
    variable_height: bool,
    /// How far the adaptive pixel may move across and up.
    max_move: (u8, u8),
}

#[derive(Default)]
pub(super) struct Stripe<'a> {
    pub(super) data: &'a [u8],
    /// The rows of the stripe at which the adaptive pixel moves, and where to.
    pub(super) moves: Vec<(u32, Offset)>,
    /// Whether the next stripe starts as the top of an image does.
    pub(super) resets: bool,
}

/// Checks the reserved bits, and the fields that cannot be zero.
pub(crate) fn has_plausible_header(input: &[u8]) -> bool {
    match input.first_chunk::<HEADER_LEN>() {
        Some(
            &[
                lowest,
                layers,
                1..=255,
                0,
                ref sizes @ ..,
                ..=127,
                _,
                ..=15,
                ..=127,
            ],
        ) => lowest <= layers && layers < 32 && !sizes.as_chunks().0.contains(&[0; 4]),
        _ => false,
    }
}

impl Header {
    pub(super) fn new(bitmap: &Bitmap, options: &Options) -> Result<Self, Error> {
        let (Ok(width), Ok(height)) = (bitmap.width.try_into(), bitmap.height.try_into()) else {
            return Err(Error::InvalidArgument(
                "JBIG holds at most 4294967295 pixels a side",
            ));
        };
        if options.stripe_height == 0 {
            return Err(Error::InvalidArgument(
                "a stripe must have at least one row",
            ));
        }
        let options = options.clone();
        Ok(Self {
            width,
            height,
            options,
            variable_height: false,
            max_move: (0, 0),
        })
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0, 0, 1, 0];
        for size in [self.width, self.height, self.options.stripe_height] {
            bytes.extend(size.to_be_bytes());
        }
        let template = u8::from(self.options.template == Template::TwoLines) * TWO_LINES;
        let prediction = u8::from(self.options.typical_prediction) * TYPICAL_PREDICTION;
        bytes.extend([0, 0, 0, template | prediction]);
        bytes
    }

    /// Returns the header and its length.
    fn parse(input: &[u8]) -> Result<(Self, usize), Error> {
        let bytes: &[u8; HEADER_LEN] = input
            .first_chunk()
            .ok_or(Error::truncated(input, "the header"))?;
        if !has_plausible_header(bytes) {
            return Err(Error::WrongFormat(Format::Jbig));
        }
        let [_, layers, planes, .., across, up, _, flags] = *bytes;
        if layers > 0 {
            return Err(Error::Unsupported(
                "progressive JBIG (several resolution layers)",
            ));
        }
        if planes > 1 {
            return Err(Error::Unsupported("JBIG with several bit planes"));
        }
        let size = |index: usize| u32::from_be_bytes(bytes.as_chunks().0[index]);
        let options = Options {
            template: if flags & TWO_LINES == 0 {
                Template::ThreeLines
            } else {
                Template::TwoLines
            },
            typical_prediction: flags & TYPICAL_PREDICTION != 0,
            stripe_height: size(3),
        };
        let header = Self {
            width: size(1),
            height: size(2),
            options,
            variable_height: flags & VARIABLE_HEIGHT != 0,
            max_move: (across, up),
        };
        Ok((
            header,
            HEADER_LEN
                + if flags & TABLE_BITS == TABLE_FOLLOWS {
                    TABLE_LEN
                } else {
                    0
                },
        ))
    }

    fn stripe_count(&self) -> usize {
        self.height.div_ceil(self.options.stripe_height) as usize
    }

    fn shorten(&mut self, height: u32) -> Result<(), &'static str> {
        if !self.variable_height {
            return Err("a NEWLEN marker, but the header says that the height is final");
        }
        if !(1..=self.height).contains(&height) {
            return Err("a NEWLEN marker that does not shorten the image");
        }
        self.height = height;
        Ok(())
    }

    fn check_move(&self, row: u32, offset: Offset) -> Result<(u32, Offset), &'static str> {
        let in_range =
            offset.left.unsigned_abs() <= self.max_move.0 && offset.up <= self.max_move.1;
        let already_sent = offset.up > 0 || offset.left >= 0;
        if in_range && already_sent && row < self.options.stripe_height {
            Ok((row, offset))
        } else {
            Err("the adaptive pixel moves out of range")
        }
    }
}

/// Splits a file into its stripes. The true height may come after the last of them, so this
/// precedes all decoding.
pub(super) fn parse(input: &[u8]) -> Result<(Header, Vec<Stripe<'_>>), Error> {
    let (mut header, header_len) = Header::parse(input)?;
    let cut = |place| Error::truncated(input, place);
    let mut rest = input.get(header_len..).ok_or(cut("the header"))?;
    let (mut stripes, mut stripe) = (Vec::new(), Stripe::default());
    while !rest.is_empty() {
        let damaged = |cause| Error::damaged(input.len() - rest.len(), cause);
        rest = match *rest {
            [ESCAPE, NEW_HEIGHT, a, b, c, d, ref after @ ..] => {
                header
                    .shorten(u32::from_be_bytes([a, b, c, d]))
                    .map_err(damaged)?;
                after
            }
            [ESCAPE, MOVE_PIXEL, a, b, c, d, left, up, ref after @ ..] => {
                let (row, offset) = (
                    u32::from_be_bytes([a, b, c, d]),
                    Offset {
                        left: left as i8,
                        up,
                    },
                );
                stripe
                    .moves
                    .push(header.check_move(row, offset).map_err(damaged)?);
                after
            }
            [ESCAPE, COMMENT, a, b, c, d, ref after @ ..] => after
                .get(u32::from_be_bytes([a, b, c, d]) as usize..)
                .ok_or(cut("a comment"))?,
            [ESCAPE, NEW_HEIGHT | MOVE_PIXEL | COMMENT, ..] => return Err(cut("a marker segment")),
            _ if stripes.len() >= header.stripe_count() => skip_padding(rest).map_err(damaged)?,
            _ => {
                let after = read_stripe(input, rest, &mut stripe)?;
                stripes.push(core::mem::take(&mut stripe));
                after
            }
        };
    }
    if stripes.len() < header.stripe_count() {
        return Err(cut("the stripes"));
    }
    stripes.truncate(header.stripe_count());
    Ok((header, stripes))
}

fn read_stripe<'a>(
    input: &[u8],
    rest: &'a [u8],
    stripe: &mut Stripe<'a>,
) -> Result<&'a [u8], Error> {
    let marker = qm::Decoder::new(rest).finish();
    stripe.data = &rest[..rest.len() - marker.len()];
    let offset = input.len() - marker.len();
    match *marker {
        [
            _,
            code @ (STRIPE_END | STRIPE_END_AND_RESET),
            ref after @ ..,
        ] => {
            stripe.resets = code == STRIPE_END_AND_RESET;
            Ok(after)
        }
        [_, ABORT, ..] => Err(Error::damaged(offset, "the sender aborted the image")),
        [_, _, ..] => Err(Error::damaged(
            offset,
            "a marker that does not belong in a stripe",
        )),
        _ => Err(Error::truncated(input, "a stripe")),
    }
}

/// An empty stripe follows a late NEWLEN, and fax frames are filled with zeros.
fn skip_padding(rest: &[u8]) -> Result<&[u8], &'static str> {
    match rest {
        [ESCAPE, STRIPE_END | STRIPE_END_AND_RESET, after @ ..] | [0, after @ ..] => Ok(after),
        _ => Err("more data than the header's height allows"),
    }
}
