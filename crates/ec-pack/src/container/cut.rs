//! Decides where each piece of the input ends. Pieces are coded independently.
//!
//! A cut depends on the bytes alone, never on how many of them a read happened to return:
//! until the answer is certain, the answer is to read more.

use memchr::memmem;

use super::{jpeg_extent, resources::COPIES_OF_A_PICTURE};
use crate::{Codec, Level, Limits, Options, bytes};

/// The shortest piece but for the last. It stays in cache, and its header is negligible.
pub(super) const PIECE_BYTES: usize = 1 << 20;
/// An input up to this long that starts like a JPEG is one piece, however odd or damaged.
const WHOLE_JPEG_BYTES: usize = 8 << 20;
const JPEG_START: &[u8] = b"\xff\xd8\xff";

/// What a piece seems to hold.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Content {
    #[default]
    Bytes,
    Jpeg,
    Image,
    /// The start of an image that no frame may hold.
    TooLarge,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cut {
    /// Ask again with this many bytes, or with all that there are.
    Need(usize),
    /// The piece is this long. It is the last one only if no bytes are left over.
    At(usize, Content),
}

/// The unread input, as far as it has arrived.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) at_start: bool,
    pub(super) at_end: bool,
}

/// Cuts the next piece off `window`, and estimates the memory that its pictures will take.
pub(super) fn cut(window: Window, options: &Options) -> (Cut, u64) {
    let base = piece_len(options);
    if !window.at_end && window.bytes.len() < base + JPEG_START.len() {
        return (Cut::Need(base + JPEG_START.len()), 0);
    }
    let tries = |codec| options.codec == codec || options.codec == Codec::Auto;
    if tries(Codec::Image)
        && let Some(len) = crate::image::extent(&window.bytes[..base.min(window.bytes.len())])
    {
        if len > options.limits.max_frame_bytes as u64 {
            return (window.cut_at(base, Content::TooLarge), 0);
        }
        let cut = window.cut_at((len as usize).max(base), Content::Image);
        return (cut, len.saturating_mul(COPIES_OF_A_PICTURE));
    }
    if tries(Codec::Jpeg) {
        return cut_around_jpegs(window, base, &options.limits);
    }
    (window.cut_at(base, Content::Bytes), 0)
}

/// Context mixing gains more from a long history than it loses in parallelism.
fn piece_len(options: &Options) -> usize {
    match (options.codec, options.level) {
        (Codec::Context, _) | (Codec::Auto | Codec::Jpeg | Codec::Image, Level::Max) => {
            bytes::MAX_LEN
        }
        _ => PIECE_BYTES,
    }
}

/// Cuts at `base`, or at the end of the JPEG that lies across it.
fn cut_around_jpegs(window: Window, base: usize, limits: &Limits) -> (Cut, u64) {
    let (data, max_len) = (window.bytes, limits.max_frame_bytes);
    let reach = &data[..data.len().min(max_len.max(base))];
    let starts = &reach[..reach.len().min(base + JPEG_START.len() - 1)];
    let finder = memmem::Finder::new(JPEG_START);
    let (mut position, mut end, mut samples) = (0, base, 0);
    let mut content = Content::Bytes;
    let mut is_certain = true;
    while let Some(offset) = starts.get(position..).and_then(|rest| finder.find(rest)) {
        let start = position + offset;
        let extent = jpeg_extent::walk(&reach[start..], limits.jpeg.max_pixels);
        is_certain = extent.len.is_some() || window.at_end || reach.len() < data.len();
        position = extent.len.map_or(reach.len(), |len| start + len);
        samples = samples.max(extent.samples);
        if extent.has_scan {
            (end, content) = (end.max(position), Content::Jpeg);
        }
    }
    // The length of a photo is not known before it is read; a fine one takes 2 bits a sample.
    let memory = samples / 4 * COPIES_OF_A_PICTURE;
    let whole_len = WHOLE_JPEG_BYTES.min(max_len);
    let cut = if window.at_start && data.starts_with(&JPEG_START[..2]) && data.len() <= whole_len {
        match window.at_end {
            true => Cut::At(data.len(), Content::Jpeg),
            false => Cut::Need(whole_len + 1),
        }
    } else if is_certain {
        window.cut_at(end, content)
    } else {
        // Growing by a factor keeps the repeated walks linear in total.
        Cut::Need(data.len() + data.len() / 2)
    };
    (cut, memory)
}

impl Window<'_> {
    fn cut_at(self, len: usize, content: Content) -> Cut {
        match self.at_end || len < self.bytes.len() {
            true => Cut::At(len.min(self.bytes.len()), content),
            // One byte more tells whether this piece is the last.
            false => Cut::Need(len.saturating_add(1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn picture(scan_bytes: usize) -> Vec<u8> {
        let scan = [&[7; 254][..], b"\xff\x00"]
            .concat()
            .repeat(scan_bytes / 256);
        [jpeg_extent::tests::header(), scan, vec![0xff, 0xd9]].concat()
    }

    /// The pieces of `input` when each read brings `surplus` bytes more than was asked for.
    fn pieces(mut input: &[u8], surplus: usize) -> Vec<(usize, Content)> {
        let (mut pieces, mut seen) = (Vec::new(), 0);
        while !input.is_empty() {
            let window = Window {
                bytes: &input[..seen.min(input.len())],
                at_start: pieces.is_empty(),
                at_end: seen > input.len(),
            };
            match cut(window, &Options::default()).0 {
                Cut::Need(len) => seen = len + surplus,
                Cut::At(len, content) => {
                    pieces.push((len, content));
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
            let expected = [
                (lead + photo.len(), Content::Jpeg),
                (PIECE_BYTES, Content::Bytes),
                (5, Content::Bytes),
            ];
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
            assert_eq!(pieces(&input, surplus), [(input.len(), Content::Jpeg)]);
            input.push(0);
            assert_eq!(pieces(&input, surplus)[0], (photo_len, Content::Jpeg));
        }
    }
}
