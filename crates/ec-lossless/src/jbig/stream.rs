//! The header and markers around JBIG's coded stripes.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use ec_arith::binary::qm;

use super::adaptive::Offset;
use super::deterministic::{TABLE_LEN, Table};
use super::{Options, Template};
use crate::{Bitmap, Error, Format};

/// The lowest and highest layer, the number of planes and a zero; the width, height and stripe
/// height, of 4 bytes each; the adaptive pixel's reach across and up; the order of the stripes; and
/// the flags.
pub(super) const HEADER_LEN: usize = 20;

// Markers; the standard's names are SDNORM, SDRST, ABORT, NEWLEN, ATMOVE and COMMENT.
pub(super) const ESCAPE: u8 = 0xFF;
pub(super) const STRIPE_END: u8 = 2;
pub(super) const STRIPE_END_AND_RESET: u8 = 3;
const ABORT: u8 = 4;
const NEW_HEIGHT: u8 = 5;
pub(super) const MOVE_PIXEL: u8 = 6;
const COMMENT: u8 = 7;

// Bits of the header's last byte: LRLTWO, VLENGTH, TPDON, TPBON, DPON, DPPRIV and DPLAST.
const TWO_LINES: u8 = 0x40;
const VARIABLE_HEIGHT: u8 = 0x20;
const TYPICAL_BLOCKS: u8 = 0x10;
const TYPICAL_PREDICTION: u8 = 0x08;
const DETERMINISTIC: u8 = 0x04;
const PRIVATE_TABLE: u8 = 0x02;
const SAME_TABLE: u8 = 0x01;

// Bits of the byte before it: HITOLO, then SEQ, ILEAVE and SMID together.
const HIGHEST_FIRST: u8 = 0x08;
const NESTING: u8 = 0x07;

pub(super) struct Header {
    /// Layer 0 is the smallest, and each further one doubles both sides.
    pub(super) layers: RangeInclusive<u8>,
    pub(super) planes: usize,
    /// The size of the highest layer.
    width: u32,
    height: u32,
    /// The options of layer 0.
    pub(super) options: Options,
    /// How far the adaptive pixel may move across and up.
    max_move: (u8, u8),
    order: u8,
    flags: u8,
}

/// A header and its stripes: T.82's bi-level image entity (BIE). Further ones may follow with
/// higher layers.
pub(super) struct Entity<'a> {
    pub(super) header: Header,
    /// The table of deterministic prediction, if that is in use.
    pub(super) table: Option<Table>,
    stripes: Vec<Stripe<'a>>,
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

/// The header of a sequential file, whose adaptive pixel moves at most `max_move` to the left.
pub(super) fn write_header(bitmap: &Bitmap, options: &Options, max_move: u8) -> Vec<u8> {
    let mut bytes = vec![0, 0, 1, 0];
    for size in [
        bitmap.width as u32,
        bitmap.height as u32,
        options.stripe_height,
    ] {
        bytes.extend(size.to_be_bytes());
    }
    let template = u8::from(options.template == Template::TwoLines) * TWO_LINES;
    let prediction = u8::from(options.typical_prediction) * TYPICAL_PREDICTION;
    bytes.extend([max_move, 0, 0, template | prediction]);
    bytes
}

impl Header {
    pub(super) fn parse(input: &[u8]) -> Result<Self, Error> {
        let bytes: &[u8; HEADER_LEN] = input
            .first_chunk()
            .ok_or(Error::truncated(input, "the header"))?;
        if !has_plausible_header(bytes) {
            return Err(Error::WrongFormat(Format::Jbig));
        }
        let [lowest, highest, planes, .., across, up, order, flags] = *bytes;
        let size = |index: usize| u32::from_be_bytes(bytes.as_chunks().0[index]);
        let options = Options {
            template: if flags & TWO_LINES == 0 {
                Template::ThreeLines
            } else {
                Template::TwoLines
            },
            typical_prediction: flags & TYPICAL_PREDICTION != 0,
            stripe_height: size(3),
            ..Options::default()
        };
        Ok(Self {
            layers: lowest..=highest,
            planes: planes.into(),
            width: size(1),
            height: size(2),
            options,
            max_move: (across, up),
            order,
            flags,
        })
    }

    /// The width and height of `layer`.
    pub(super) fn size(&self, layer: u8) -> (usize, usize) {
        let shrink = |side: u32| side.div_ceil(1 << (self.layers.end() - layer)) as usize;
        (shrink(self.width), shrink(self.height))
    }

    pub(super) fn stripe_height(&self, layer: u8) -> u64 {
        u64::from(self.options.stripe_height) << layer
    }

    /// Whether higher layers skip the blocks that lie in a patch of one colour.
    pub(super) fn has_typical_blocks(&self) -> bool {
        self.flags & TYPICAL_BLOCKS != 0
    }

    /// The stripes in each layer of each plane.
    fn stripe_count(&self) -> usize {
        self.size(0).1.div_ceil(self.options.stripe_height as usize)
    }

    fn total_stripes(&self) -> usize {
        self.stripe_count()
            .saturating_mul(self.layers.len() * self.planes)
    }

    /// How many stripes of the file lie between two that are one apart in stripe, layer or plane.
    fn strides(&self) -> Option<[usize; 3]> {
        const STRIPE: usize = 0;
        const LAYER: usize = 1;
        const PLANE: usize = 2;
        let [outer, middle, inner] = match self.order & NESTING {
            0 => [PLANE, LAYER, STRIPE],
            2 => [LAYER, PLANE, STRIPE],
            3 => [LAYER, STRIPE, PLANE],
            4 => [STRIPE, PLANE, LAYER],
            5 => [PLANE, STRIPE, LAYER],
            6 => [STRIPE, LAYER, PLANE],
            _ => return (self.layers.len() * self.planes == 1).then_some([1; 3]),
        };
        let (counts, mut strides) = (
            [self.stripe_count(), self.layers.len(), self.planes],
            [1; 3],
        );
        strides[middle] = counts[inner];
        strides[outer] = counts[inner].saturating_mul(counts[middle]);
        Some(strides)
    }

    /// Tells whether stripe number `index` of the file is at the bottom of the image.
    fn is_bottom(&self, index: usize) -> bool {
        let count = self.stripe_count();
        self.strides()
            .is_some_and(|[stride, ..]| index / stride % count == count - 1)
    }

    fn shorten(&mut self, height: u32) -> Result<(), &'static str> {
        if self.flags & VARIABLE_HEIGHT == 0 {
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
        if in_range && already_sent && u64::from(row) < self.stripe_height(*self.layers.end()) {
            Ok((row, offset))
        } else {
            Err("the adaptive pixel moves out of range")
        }
    }
}

impl<'a> Entity<'a> {
    /// The stripes of one layer of one plane, from the top.
    pub(super) fn stripes(&self, plane: usize, layer: u8) -> impl Iterator<Item = &Stripe<'a>> {
        let header = &self.header;
        let [stripe_stride, layer_stride, plane_stride] =
            header.strides().expect("parsing checks the order");
        let rank = match header.order & HIGHEST_FIRST {
            0 => layer - header.layers.start(),
            _ => header.layers.end() - layer,
        };
        let first = usize::from(rank) * layer_stride + plane * plane_stride;
        self.stripes[first..]
            .iter()
            .step_by(stripe_stride)
            .take(header.stripe_count())
    }
}

/// Splits a file into its entities, of which there is at least one, and what follows the image.
/// The true height may come after the last stripe, so this precedes all decoding.
pub(super) fn parse(input: &[u8]) -> Result<(Vec<Entity<'_>>, &[u8]), Error> {
    let mut header = Header::parse(input)?;
    if *header.layers.start() > 0 {
        return Err(Error::Unsupported(
            "progressive JBIG without its lowest layers (join the file that has them in front)",
        ));
    }
    let (mut entities, mut rest) = (Vec::<Entity>::new(), input);
    loop {
        let (offset, previous) = (input.len() - rest.len(), entities.last());
        if header.strides().is_none() {
            return Err(Error::damaged(
                offset,
                "an order of stripes that does not exist",
            ));
        }
        rest = &rest[HEADER_LEN..];
        let table = match header.flags & (DETERMINISTIC | PRIVATE_TABLE | SAME_TABLE) {
            flags if flags == DETERMINISTIC | PRIVATE_TABLE => {
                let bytes = rest.split_off(..TABLE_LEN);
                Some(Table::unpack(
                    bytes.ok_or(Error::truncated(input, "the header"))?,
                ))
            }
            flags if flags & DETERMINISTIC == 0 || *header.layers.end() == 0 => None,
            flags => {
                let mut earlier = entities.iter().rev().filter(|_| flags & PRIVATE_TABLE != 0);
                earlier
                    .find_map(|entity| entity.table.clone())
                    .or_else(|| Some(Table::standard()))
            }
        };
        let stripes = read_stripes(input, &mut rest, &mut header)?;
        if let Some(Entity { header: lower, .. }) = previous
            && header.size(*lower.layers.end()) != lower.size(*lower.layers.end())
        {
            return Err(Error::damaged(
                offset,
                "further layers of an image of another size",
            ));
        }
        let next = Header::parse(rest).ok().filter(|next| {
            *next.layers.start() == header.layers.end() + 1 && next.planes == header.planes
        });
        entities.push(Entity {
            header,
            table,
            stripes,
        });
        match next {
            Some(next) => header = next,
            None => return Ok((entities, rest)),
        }
    }
}

/// Reads the stripes and the markers among them, and moves `unread` past them.
fn read_stripes<'a>(
    input: &[u8],
    unread: &mut &'a [u8],
    header: &mut Header,
) -> Result<Vec<Stripe<'a>>, Error> {
    let (mut rest, cut) = (*unread, |place| Error::truncated(input, place));
    let (mut stripes, mut stripe) = (Vec::new(), Stripe::default());
    while !rest.is_empty() {
        let damaged = |cause| Error::damaged(input.len() - rest.len(), cause);
        rest = match *rest {
            [ESCAPE, NEW_HEIGHT, a, b, c, d, ref after @ ..] => {
                header
                    .shorten(u32::from_be_bytes([a, b, c, d]))
                    .map_err(damaged)?;
                // If it comes after the stripe that it shortens, an empty stripe follows.
                let is_late = !stripes.is_empty() && header.is_bottom(stripes.len() - 1);
                let filler = after.strip_prefix(&[ESCAPE, STRIPE_END]);
                filler.filter(|_| is_late).unwrap_or(after)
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
            _ if stripes.len() >= header.total_stripes() => match skip_padding(rest) {
                Some(after) => after,
                None => break,
            },
            _ => {
                let after = read_stripe(input, rest, &mut stripe)?;
                stripes.push(core::mem::take(&mut stripe));
                after
            }
        };
    }
    if stripes.len() < header.total_stripes() {
        return Err(cut("the stripes"));
    }
    *unread = rest;
    Ok(stripes)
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

/// Passes over an empty stripe, or the zeros with which fax frames are filled.
fn skip_padding(rest: &[u8]) -> Option<&[u8]> {
    let zeros = rest.iter().take_while(|&&byte| byte == 0).count();
    match &rest[zeros..] {
        [ESCAPE, STRIPE_END | STRIPE_END_AND_RESET, after @ ..] => Some(after),
        after @ ([] | [ESCAPE, NEW_HEIGHT | MOVE_PIXEL | COMMENT, ..]) => Some(after),
        _ => None,
    }
}
