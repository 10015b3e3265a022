//! Searching a piece for pictures.
//!
//! A [`Scout`] goes through it from the left and examines each signature that it meets. So a wrapper
//! inside a stored ZIP entry or a tar file needs no code of its own. It says where the piece has
//! to end to keep its pictures whole, and remembers what goes on in the next.

use ec_lossless::pnm;

use super::deflated::{self, PdfImage, ZipEntry};
use super::follow::Follower;
use super::signs::{SIGNS, Sign};
use super::view::{Stop, View, unless_bad};
use super::{Find, Inflated, Kind, Streams, dicom, tiff};
use crate::picture_codec::{LOOK_AHEAD, Window};
use crate::wrapper::{MAX_DEPTH, index::Source, layout::Layout, samples::Raster};
use crate::{Limits, jpeg::extent};

/// A longer run of DICOM frames goes on in the next piece, which bounds memory.
const FRAMES_BYTES: usize = 32 << 20;
/// A shorter lossless stream gains less than its model costs to start.
const MIN_LOSSLESS_BYTES: usize = 256;
/// *Fuel* bounds the time spent on a piece: reading a field burns one unit, and the search stops
/// when none is left. A piece gets one unit for each byte of its least length, and this many more.
/// The number is simply chosen.
const FREE_FUEL: usize = 1 << 22;
/// The fuel for starting on a Deflate stream, a rough price for building a block's tables.
pub(super) const GLANCE_FUEL: usize = 256;

/// What is in the plain bytes of a stream at `depth`, unless that is no picture at all. Its own
/// streams may hold `room` bytes.
pub(in crate::wrapper) fn inside(
    inflated: &Inflated,
    depth: usize,
    room: usize,
    limits: &Limits,
) -> Option<Vec<Find>> {
    let (bytes, mut scout) = (
        &inflated.section.plain[..],
        Scout::inner(depth, usize::MAX, room),
    );
    match inflated.image.and_then(|image| image.raster(bytes.len())) {
        Some(raster) => scout.add(Source::Pdf, Kind::samples(raster, 0..bytes.len())),
        None => {
            let window = Window {
                bytes,
                at_start: !inflated.is_continued,
                at_end: true,
                piece_len: bytes.len(),
            };
            scout.look(window, limits).ok()?;
        }
    }
    scout.has_seen_pictures().then_some(scout.finds)
}

/// What a piece begins in the middle of.
enum Underway {
    Stream(Box<Follower>),
    Frames(dicom::Pixels),
}

#[derive(Default)]
pub(crate) struct Scout {
    /// How many Deflate streams it is inside. Only the outermost scout leaves anything under way.
    pub(super) depth: usize,
    /// The longest piece, and the most plain bytes in its streams.
    max_len: usize,
    pub(super) room: usize,
    /// Whether the input has shown a wrapper. If its first piece does not, no other is searched.
    is_in_wrapper: bool,
    underway: Option<Underway>,
    for_next_piece: Option<Underway>,
    /// Whether the first bytes have been tried as the start of a file.
    has_begun: bool,
    /// Where the search goes on, and where the last picture ends.
    position: usize,
    end: usize,
    finds: Vec<Find>,
    pub(super) plain_len: usize,
    /// The fuel that this piece has used.
    burnt: usize,
    was_too_long: bool,
}

impl Scout {
    pub(crate) fn new(limits: &Limits) -> Self {
        // The places of matches are counted in 32 bits.
        let room = limits.max_frame_bytes.min(u32::MAX as usize / 2);
        Self {
            max_len: limits.max_frame_bytes,
            room,
            ..Self::default()
        }
    }

    pub(super) fn inner(depth: usize, max_len: usize, room: usize) -> Self {
        Self {
            depth,
            max_len,
            room,
            is_in_wrapper: true,
            ..Self::default()
        }
    }

    pub(super) fn has_seen_pictures(&self) -> bool {
        self.end > 0
    }

    /// Whether the piece is this codec's, or has to end where the scout said for the next one's sake.
    pub(crate) fn claims_piece(&self) -> bool {
        !self.finds.is_empty() || self.for_next_piece.is_some()
    }

    /// Hands over the finds and whether something was too long for a frame, and starts the next piece.
    pub(crate) fn end_piece(&mut self) -> (Vec<Find>, bool) {
        let Self {
            depth,
            max_len,
            room,
            is_in_wrapper,
            ..
        } = *self;
        let next = Self {
            depth,
            max_len,
            room,
            is_in_wrapper,
            underway: self.for_next_piece.take(),
            ..Self::default()
        };
        let done = std::mem::replace(self, next);
        (done.finds, done.was_too_long)
    }

    /// Where the piece has to end, or else how many bytes it takes to tell. Until the piece is ended,
    /// each call goes on from the one before. How the bytes arrive never changes the answer.
    pub(crate) fn look(&mut self, window: Window, limits: &Limits) -> Result<usize, usize> {
        if !(window.at_start || self.is_in_wrapper) {
            return Ok(window.piece_len);
        }
        let fuel = FREE_FUEL + window.piece_len;
        let mut next_signs = [None; 7];
        loop {
            // What had to wait for input is done again, so it must not have cost anything.
            let view = View::new(window.bytes, window.at_end, self.max_len, fuel - self.burnt);
            match self.step(&view, window, &mut next_signs, limits) {
                Err(Stop::Need(len)) => return Err(len),
                Ok(false) => return Ok(self.end.max(window.piece_len)),
                Ok(true) | Err(Stop::Bad) => {}
            }
            self.burnt = fuel - view.fuel.get();
            self.was_too_long |= view.was_too_long.get();
        }
    }

    /// Examines one thing. False if nothing is left.
    fn step(
        &mut self,
        view: &View,
        window: Window,
        next_signs: &mut [Option<usize>; 7],
        limits: &Limits,
    ) -> Result<bool, Stop> {
        if let Some(mut underway) = self.underway.take() {
            let outcome = unless_bad(self.go_on(view, &mut underway, window.piece_len, limits));
            return outcome
                .map(|_| true)
                .inspect_err(|_| self.underway = Some(underway));
        }
        if window.at_start && !self.has_begun {
            unless_bad(self.member(view, 0))?;
            self.has_begun = true;
            return Ok(true);
        }
        if view.fuel.get() == 0 || self.for_next_piece.is_some() {
            return Ok(false);
        }
        let bytes = &view.bytes[..view.bytes.len().min(window.piece_len + LOOK_AHEAD)];
        if bytes.len() < window.piece_len + LOOK_AHEAD && !view.is_all {
            view.more(LOOK_AHEAD)?;
        }
        let from = self.position.max(self.end).min(bytes.len());
        for (next, (_, finder)) in next_signs.iter_mut().zip(&*SIGNS) {
            if next.is_none_or(|at| at < from) {
                *next = Some(
                    finder
                        .find(&bytes[from..])
                        .map_or(usize::MAX, |offset| from + offset),
                );
            }
        }
        let found = next_signs
            .iter()
            .flatten()
            .zip(&*SIGNS)
            .min_by_key(|(at, _)| **at);
        let Some((&at, &(sign, _))) = found.filter(|(at, _)| **at < window.piece_len) else {
            self.position = bytes.len();
            return Ok(false);
        };
        self.position = at;
        let is_real = unless_bad(self.examine(view, at, sign, limits))?.is_some();
        self.is_in_wrapper |= is_real && sign != Sign::Jpeg;
        self.position = self.position.max(at + 1);
        Ok(true)
    }

    fn examine(&mut self, view: &View, at: usize, sign: Sign, limits: &Limits) -> Result<(), Stop> {
        match sign {
            Sign::Jpeg => self.jpeg(view, at, limits),
            Sign::Zip => match deflated::zip(view, at)? {
                ZipEntry::Stored(start) => unless_bad(self.member(view, start)).map(drop),
                ZipEntry::Deflated(start) => self.stream(view, Source::Zip, start, None),
            },
            Sign::Gzip => self.stream(view, Source::Gzip, deflated::gzip(view, at)?, None),
            // The word is at byte 257 of a header of 512.
            Sign::Tar => unless_bad(self.member(view, at + 255)).map(drop),
            Sign::Dicom => self.dicom(view, at + 4),
            Sign::Pdf => Ok(()),
            Sign::PdfStream => {
                let (start, image) = deflated::pdf(view, at)?;
                self.stream(view, Source::Pdf, start, image)
            }
        }
    }

    fn add(&mut self, source: Source, kind: Kind) {
        let find = Find { source, kind };
        self.end = find
            .extents()
            .into_iter()
            .fold(self.end, |end, extent| end.max(extent.end));
        self.finds.push(find);
        self.is_in_wrapper = true;
    }

    /// Examines a file that starts at `at`: the input itself, or a member of an archive. TIFF, PNM
    /// and bare DICOM have signatures too weak to search for, so they are known only there.
    fn member(&mut self, view: &View, at: usize) -> Result<(), Stop> {
        let head = view.up_to(at, 256)?;
        if tiff::has_signature(head) {
            for kind in tiff::pictures(view, at)? {
                self.add(Source::Tiff, kind);
                // A stream's plain bytes are searched again after the cut, which takes the directories.
                self.end = self.end.max(view.farthest.get());
            }
            self.is_in_wrapper = true;
        } else if dicom::starts_without_preamble(head) {
            self.dicom(view, at)?;
        } else if let Ok(header @ pnm::Header { plain: false, .. }) = pnm::Header::parse(head) {
            let (width, bits) = match header.kind {
                pnm::Kind::Pbm => (header.width.div_ceil(8).saturating_mul(8), 1),
                _ => (header.width, if header.max_value > 255 { 16 } else { 8 }),
            };
            let raster = Raster {
                layout: Layout::plain(width, header.height, header.components),
                bits,
                ..Raster::default()
            };
            let start = at + header.raster_offset;
            let len = view.get(start, raster.len().ok_or(Stop::Bad)?)?.len();
            self.add(Source::Pnm, Kind::samples(raster, start..start + len));
        }
        Ok(())
    }

    /// A lossy JPEG is only kept whole and passed over, as the `jpeg` codec finds it in the rest.
    fn jpeg(&mut self, view: &View, at: usize, limits: &Limits) -> Result<(), Stop> {
        let walk = extent::walk(&view.bytes[at..], limits.jpeg.max_pixels);
        if walk.len.is_none() {
            view.more(view.bytes.len() / 4)?;
        }
        let end = walk.len.map_or(view.bytes.len(), |len| at + len);
        if !walk.has_scan {
            // Not passed over: by chance a false start can run far.
            return view.burn((end - at) / 16);
        }
        if walk.is_lossless && end - at >= MIN_LOSSLESS_BYTES {
            let extents = vec![std::iter::once(at..end).collect()];
            self.add(
                Source::Bare,
                Kind::Streams(Streams {
                    extents,
                    ..Streams::default()
                }),
            );
        }
        self.end = end;
        Ok(())
    }

    fn dicom(&mut self, view: &View, at: usize) -> Result<(), Stop> {
        match dicom::describe(view, at)? {
            (dicom::Data::Deflated, start) => self.stream(view, Source::Dicom, start, None),
            (dicom::Data::Pixels(pixels), start) => self.frames(view, start, pixels),
        }
    }

    fn frames(&mut self, view: &View, at: usize, pixels: dicom::Pixels) -> Result<(), Stop> {
        // With a small limit on frames, a run could end before its piece does.
        let may_go_on = self.depth == 0 && self.max_len >= 2 * FRAMES_BYTES;
        let frames = dicom::frames(
            view,
            at,
            pixels,
            if may_go_on { FRAMES_BYTES } else { usize::MAX },
        )?;
        self.add(Source::Dicom, frames.kind);
        self.end = frames.end;
        self.for_next_piece = frames.left.map(Underway::Frames);
        Ok(())
    }

    /// Puts the Deflate stream at `start` under way, for the next step to follow.
    fn stream(
        &mut self,
        view: &View,
        source: Source,
        start: usize,
        image: Option<PdfImage>,
    ) -> Result<(), Stop> {
        view.burn(GLANCE_FUEL)?;
        if self.depth < MAX_DEPTH {
            self.underway = Some(Underway::Stream(Box::new(Follower::new(
                source, start, image,
            ))));
        }
        Ok(())
    }

    fn go_on(
        &mut self,
        view: &View,
        underway: &mut Underway,
        piece_len: usize,
        limits: &Limits,
    ) -> Result<(), Stop> {
        let follower = match underway {
            Underway::Frames(pixels) => return self.frames(view, 0, *pixels),
            Underway::Stream(follower) => follower,
        };
        let followed = follower.follow(view, self, piece_len, limits)?;
        self.plain_len += followed.plain_len;
        if followed.plain_len > 0 {
            self.position = self.position.max(followed.end);
        }
        if let Some(inflated) = followed.inflated {
            self.add(follower.source, Kind::Deflate(inflated));
        }
        if let Some(next) = followed.next {
            (self.end, self.for_next_piece) =
                (followed.end, Some(Underway::Stream(Box::new(next))));
        }
        Ok(())
    }
}
