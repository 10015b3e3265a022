//! What the container needs of a codec that finds pictures of its own kind.

use crate::{Codec, Error, allowance::Allowance};

/// Named parts of a payload, with their lengths.
pub(crate) type Sections = Vec<(&'static str, usize)>;

/// How the frames of one kind of picture are read. Each is a line in [`crate::codec_id`].
pub(crate) struct PictureCodec {
    pub(crate) id: u8,
    pub(crate) name: Codec,
    pub(crate) decode: Decode,
    /// Where the bytes of a payload go.
    pub(crate) sections: fn(&[u8]) -> Result<Sections, Error>,
}

/// Appends the original of a payload, which is said to have so many bytes.
type Decode = fn(&[u8], usize, &Allowance, &mut Vec<u8>) -> Result<(), Error>;

/// The unread input, as far as it has arrived: all of it, or [`LOOK_AHEAD`] more than `piece_len`.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) at_start: bool,
    pub(crate) at_end: bool,
    /// The length of a piece without pictures. None is shorter, but for the last.
    pub(crate) piece_len: usize,
}

/// Enough to recognise a picture or wrapper that starts in the last byte of a piece.
pub(crate) const LOOK_AHEAD: usize = 6;

/// Pictures that start in the next piece. This may depend on the bytes alone, never on how many of
/// them have arrived: until it is certain, the extent is [`Extent::Unknown`].
pub(crate) struct Found {
    pub(crate) extent: Extent,
    /// About how long their files are, to reserve memory by.
    pub(crate) bytes: u64,
}

pub(crate) enum Extent {
    /// They end here, or before the piece would have.
    Ends(usize),
    /// Ask again with this many bytes, or with all that there are.
    Unknown(usize),
    /// No frame may hold them.
    TooLarge,
}
