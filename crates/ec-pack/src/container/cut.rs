//! Decides where each piece of the input ends. Pieces are coded independently.
//!
//! A cut depends on the bytes alone, never on how many of them a read happened to return:
//! until the answer is certain, the answer is to read more.

use ec_lossless::Format;

use crate::picture_codec::{Extent, Found, LOOK_AHEAD, Window};
use crate::resources::COPIES_OF_A_PICTURE;
use crate::wrapper::{Find, Scout};
use crate::{
    Codec, Level, Options,
    byte_coder::{self, ByteCoder},
    image, jpeg,
};

/// The shortest piece but for the last. It stays in cache, and its header is negligible.
pub(super) const PIECE_BYTES: usize = 1 << 20;

/// What a piece seems to hold.
#[derive(Default)]
pub(super) struct Content {
    pub(super) pictures: Option<Pictures>,
    /// Whether a picture starts in it that no frame may hold.
    pub(super) is_too_large: bool,
}

pub(super) enum Pictures {
    Image,
    Jpeg,
    Wrapped(Vec<Find>),
}

pub(super) enum Cut {
    /// Ask again with this many bytes, or with all that there are.
    Need(usize),
    /// The piece is this long. It is the last one only if no bytes are left over.
    At(usize, Content),
}

/// Cuts one input into its pieces.
pub(super) struct Cutter {
    at_start: bool,
    scout: Scout,
}

impl Cutter {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            at_start: true,
            scout: Scout::new(&options.limits),
        }
    }

    /// Cuts the next piece off `bytes`, the unread input as far as it has arrived, and estimates
    /// the memory that its pictures will take.
    pub(super) fn cut(&mut self, bytes: &[u8], at_end: bool, options: &Options) -> (Cut, u64) {
        let piece_len = piece_len(options);
        if !at_end && bytes.len() < piece_len + LOOK_AHEAD {
            return (Cut::Need(piece_len + LOOK_AHEAD), 0);
        }
        let window = Window {
            bytes,
            at_start: self.at_start,
            at_end,
            piece_len,
        };
        let (pictures, found) = self.find(window, options).unzip();
        let memory = found
            .as_ref()
            .map_or(0, |found| found.bytes.saturating_mul(COPIES_OF_A_PICTURE));
        let (len, is_too_large) = match found.map(|found| found.extent) {
            Some(Extent::Unknown(len)) => return (Cut::Need(len), memory),
            Some(Extent::Ends(len)) => (len.max(piece_len), false),
            Some(Extent::TooLarge) => (piece_len, true),
            None => (piece_len, false),
        };
        if !at_end && len >= bytes.len() {
            // One byte more tells whether this piece is the last.
            return (Cut::Need(len.saturating_add(1)), memory);
        }
        self.at_start = false;
        let (finds, was_too_long) = self.scout.end_piece();
        let pictures = match pictures {
            Some(Pictures::Wrapped(_)) => (!finds.is_empty()).then_some(Pictures::Wrapped(finds)),
            pictures => pictures.filter(|_| !is_too_large),
        };
        let content = Content {
            pictures,
            is_too_large: is_too_large || was_too_long,
        };
        (
            Cut::At(len.min(bytes.len()), content),
            if is_too_large { 0 } else { memory },
        )
    }

    fn find(&mut self, window: Window, options: &Options) -> Option<(Pictures, Found)> {
        let wants = |codec| [codec, Codec::Auto].contains(&options.codec);
        let is_wanted = |codec| wants(codec) || wants(Codec::Wrapper);
        let limits = &options.limits;
        let image = is_wanted(Codec::Image)
            .then(|| image::find(window, limits))
            .flatten();
        let is_photo = || {
            window.bytes.starts_with(b"\xFF\xD8")
                && Format::detect(window.bytes) != Some(Format::JpegLs)
        };
        if wants(Codec::Wrapper) && !(window.at_start && (image.is_some() || is_photo())) {
            // Samples take two bytes each in the model, on top of the copies of the file.
            let wrapped = |extent, len: usize| {
                let bytes = if len > window.piece_len + LOOK_AHEAD {
                    2 * len as u64
                } else {
                    0
                };
                Some((Pictures::Wrapped(Vec::new()), Found { extent, bytes }))
            };
            match self.scout.look(window, limits) {
                Err(len) => return wrapped(Extent::Unknown(len), len),
                Ok(len) if self.scout.claims_piece() => return wrapped(Extent::Ends(len), len),
                Ok(_) => {}
            }
        }
        let jpeg = || {
            is_wanted(Codec::Jpeg)
                .then(|| jpeg::extent::find(window, limits))
                .flatten()
        };
        image
            .map(|found| (Pictures::Image, found))
            .or_else(|| Some((Pictures::Jpeg, jpeg()?)))
    }
}

/// Context mixing gains more from a long history than it loses in parallelism.
fn piece_len(options: &Options) -> usize {
    match (ByteCoder::named(options.codec), options.level) {
        (Some(ByteCoder::Context), _) | (None, Level::Max) => byte_coder::MAX_LEN,
        _ => PIECE_BYTES,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jpeg::extent::{WHOLE_JPEG_BYTES, tests::header};

    fn picture(scan_bytes: usize) -> Vec<u8> {
        let scan = [&[7; 254][..], b"\xff\x00"]
            .concat()
            .repeat(scan_bytes / 256);
        [header(), scan, vec![0xff, 0xd9]].concat()
    }

    /// The pieces of `input`, and whether they hold pictures, when each
    /// read brings `surplus` bytes more than was asked for.
    fn pieces(mut input: &[u8], surplus: usize) -> Vec<(usize, bool)> {
        let (mut pieces, mut seen, options) = (Vec::new(), 0, Options::default());
        let mut cutter = Cutter::new(&options);
        while !input.is_empty() {
            let (arrived, at_end) = (&input[..seen.min(input.len())], seen > input.len());
            match cutter.cut(arrived, at_end, &options).0 {
                Cut::Need(len) => seen = len + surplus,
                Cut::At(len, content) => {
                    pieces.push((len, content.pictures.is_some()));
                    (input, seen) = (&input[len..], 0);
                }
            }
        }
        pieces
    }

    #[test]
    fn no_piece_ends_inside_a_picture() {
        let photo = picture(2 << 20);
        for lead in [1, PIECE_BYTES - 2, PIECE_BYTES - 1] {
            let input = [&vec![1; lead][..], &photo, &vec![2; PIECE_BYTES + 5]].concat();
            let expected = [(lead + photo.len(), true), (PIECE_BYTES, false), (5, false)];
            for surplus in [0, 1, 70_000, 1 << 30] {
                assert_eq!(pieces(&input, surplus), expected);
            }
        }
    }

    #[test]
    fn a_short_jpeg_file_keeps_its_trailer_and_a_long_one_does_not() {
        for surplus in [0, 1 << 30] {
            let mut input = picture(2 << 20);
            let photo_len = input.len();
            input.resize(WHOLE_JPEG_BYTES, 0);
            assert_eq!(pieces(&input, surplus), [(input.len(), true)]);
            input.push(0);
            assert_eq!(pieces(&input, surplus)[0], (photo_len, true));
        }
    }
}
