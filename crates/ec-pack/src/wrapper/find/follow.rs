//! Following a Deflate stream until it ends or has filled the piece.
//!
//! A `.tar.gz` is one stream of any length. It is cut where a scout of its plain bytes would cut
//! those, so that no picture is split, and the next piece takes it up from there.

use super::deflated::PdfImage;
use super::scout::{GLANCE_FUEL, Scout};
use super::view::{Stop, View};
use super::{Inflated, Source, signs::seems_to_hold_pictures};
use crate::Limits;
use crate::picture_codec::Window;
use crate::wrapper::deflate::{Inflater, Mark};

/// The start of the plain bytes decides whether a stream is read to its end.
const GLANCE_BYTES: usize = 1024;
/// How many plain bytes are read between two looks at the limits.
const STRIDE: usize = 16 << 10;
/// How much more input is asked for at a time.
const INPUT_BYTES: usize = 256 << 10;
/// The longest match: a token may run this far past where reading was to stop.
const OVERSHOOT: usize = 258;

/// The streams of a piece may hold this many times its bytes so far, and `FREE_PLAIN_BYTES` more.
/// Beyond that they are taken for a decompression bomb or a blank. Both are simply chosen.
const MAX_EXPANSION: usize = 64;
const FREE_PLAIN_BYTES: usize = 1 << 20;
/// A long stream is given up when it has expanded by this much since its last picture. Text is slow
/// to inflate and counts; a video between photos is quick and does not.
const MAX_BARREN_BYTES: usize = 64 << 20;

pub(super) struct Follower {
    pub(super) source: Source,
    start: usize,
    inflater: Inflater,
    image: Option<PdfImage>,
    is_continued: bool,
    /// How much the sections since the last picture have expanded.
    barren: usize,
    /// The plain bytes to have before the next decision. Keeping it makes waiting for input harmless.
    until: usize,
    /// From the moment that the piece was full: the place, the plain bytes by then, and their scout.
    full: Option<(Mark, usize, Box<Scout>)>,
}

/// How following came to an end.
pub(super) struct Followed {
    pub(super) end: usize,
    /// The plain bytes that were read.
    pub(super) plain_len: usize,
    pub(super) inflated: Option<Inflated>,
    /// What goes on in the next piece.
    pub(super) next: Option<Follower>,
}

impl Follower {
    pub(super) fn new(source: Source, start: usize, image: Option<PdfImage>) -> Self {
        Self {
            source,
            start,
            inflater: Inflater::default(),
            image,
            is_continued: false,
            barren: 0,
            until: GLANCE_BYTES,
            full: None,
        }
    }

    /// `scout` found the stream, and may end its piece from `piece_len` on.
    pub(super) fn follow(
        &mut self,
        view: &View,
        scout: &Scout,
        piece_len: usize,
        limits: &Limits,
    ) -> Result<Followed, Stop> {
        let input = view.bytes.get(self.start..).unwrap_or_default();
        let room = scout.room.saturating_sub(scout.plain_len);
        loop {
            if !self.inflater.run(input, view.is_all, self.until) {
                view.more(INPUT_BYTES + self.start.saturating_sub(view.bytes.len()))?;
            }
            let (plain, end) = (self.inflater.plain(), self.start + self.inflater.consumed());
            let is_dull = self.until == GLANCE_BYTES
                && self.image.is_none()
                && !seems_to_hold_pictures(plain);
            let backed = end
                .saturating_mul(MAX_EXPANSION)
                .saturating_add(FREE_PLAIN_BYTES);
            if is_dull || plain.len() > room || scout.plain_len + plain.len() > backed {
                view.burn(GLANCE_FUEL * usize::from(is_dull) * self.inflater.block_count())?;
                view.was_too_long.set(
                    view.was_too_long.get() || !is_dull && plain.len() > room && scout.depth == 0,
                );
                return Ok(Followed {
                    end,
                    plain_len: if is_dull { 0 } else { plain.len() },
                    inflated: None,
                    next: None,
                });
            }
            if self.inflater.has_ended() {
                return Ok(self.finish(true, false));
            }
            if end < piece_len || scout.depth > 0 || self.image.is_some() {
                self.until = plain.len() + STRIDE;
                continue;
            }
            let inner_room = room.saturating_sub(OVERSHOOT);
            let (_, piece_len, inner) = self.full.get_or_insert_with(|| {
                (
                    self.inflater.mark(),
                    plain.len(),
                    Box::new(Scout::inner(1, inner_room, inner_room)),
                )
            });
            let window = Window {
                bytes: plain,
                at_start: !self.is_continued,
                at_end: false,
                piece_len: *piece_len,
            };
            match inner.look(window, limits) {
                Err(len) => self.until = len,
                Ok(len) => {
                    let has_pictures = inner.has_seen_pictures();
                    self.full
                        .take()
                        .into_iter()
                        .for_each(|(mark, ..)| self.inflater.rewind(mark));
                    self.inflater.run(input, true, len);
                    return Ok(self.finish(has_pictures, !self.inflater.has_ended()));
                }
            }
        }
    }

    /// Ends the section here. It is reported if `is_kept`; `goes_on` says that the stream has more.
    fn finish(&mut self, is_kept: bool, goes_on: bool) -> Followed {
        let end = self.start + self.inflater.consumed();
        let (mut section, inflater) = std::mem::take(&mut self.inflater).cut();
        section.bytes = self.start + section.bytes.start..self.start + section.bytes.end;
        let barren = if is_kept {
            0
        } else {
            self.barren + section.plain.len().saturating_sub(section.bytes.len())
        };
        let (image, is_continued) = (self.image, self.is_continued);
        Followed {
            end,
            plain_len: section.plain.len(),
            inflated: (is_kept && !section.bytes.is_empty()).then_some(Inflated {
                section,
                image,
                is_continued,
            }),
            next: (goes_on && barren < MAX_BARREN_BYTES).then(|| Self {
                inflater,
                is_continued: true,
                barren,
                until: STRIDE,
                ..Self::new(self.source, 0, None)
            }),
        }
    }
}
