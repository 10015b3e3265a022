//! Decides where each piece of the input ends. Pieces are coded independently.
//!
//! A cut depends on the bytes alone, never on how many of them a read happened to return:
//! until the answer is certain, the answer is to read more.

use crate::codec_id::PICTURE_CODECS;
use crate::picture_codec::{Extent, LOOK_AHEAD, PictureCodec, Window};
use crate::resources::COPIES_OF_A_PICTURE;
use crate::{
    Codec, Level, Options,
    byte_coder::{self, ByteCoder},
};

/// The shortest piece but for the last. It stays in cache, and its header is negligible.
pub(super) const PIECE_BYTES: usize = 1 << 20;

/// What a piece seems to hold.
#[derive(Clone, Copy, Default)]
pub(super) enum Content {
    #[default]
    Bytes,
    Pictures(&'static PictureCodec),
    /// The start of a picture that no frame may hold.
    TooLarge,
}

pub(super) enum Cut {
    /// Ask again with this many bytes, or with all that there are.
    Need(usize),
    /// The piece is this long. It is the last one only if no bytes are left over.
    At(usize, Content),
}

/// Cuts the next piece off `bytes`, the unread input as far as it has arrived, and estimates the
/// memory that its pictures will take.
pub(super) fn cut(bytes: &[u8], at_start: bool, at_end: bool, options: &Options) -> (Cut, u64) {
    let piece_len = piece_len(options);
    if !at_end && bytes.len() < piece_len + LOOK_AHEAD {
        return (Cut::Need(piece_len + LOOK_AHEAD), 0);
    }
    let cut_at = |len: usize, content| match at_end || len < bytes.len() {
        true => Cut::At(len.min(bytes.len()), content),
        // One byte more tells whether this piece is the last.
        false => Cut::Need(len.saturating_add(1)),
    };
    let window = Window {
        bytes,
        at_start,
        at_end,
        piece_len,
    };
    let mut wanted = PICTURE_CODECS
        .iter()
        .filter(|codec| [codec.name, Codec::Auto].contains(&options.codec));
    let Some((codec, found)) =
        wanted.find_map(|codec| Some((codec, (codec.find)(window, &options.limits)?)))
    else {
        return (cut_at(piece_len, Content::Bytes), 0);
    };
    let memory = found.bytes.saturating_mul(COPIES_OF_A_PICTURE);
    match found.extent {
        Extent::Ends(len) => (cut_at(len.max(piece_len), Content::Pictures(codec)), memory),
        Extent::Unknown(len) => (Cut::Need(len), memory),
        Extent::TooLarge => (cut_at(piece_len, Content::TooLarge), 0),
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
        let (mut pieces, mut seen) = (Vec::new(), 0);
        while !input.is_empty() {
            let (arrived, at_end) = (&input[..seen.min(input.len())], seen > input.len());
            match cut(arrived, pieces.is_empty(), at_end, &Options::default()).0 {
                Cut::Need(len) => seen = len + surplus,
                Cut::At(len, content) => {
                    pieces.push((len, matches!(content, Content::Pictures(_))));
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
