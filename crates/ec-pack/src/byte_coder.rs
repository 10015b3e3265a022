//! The codecs that take any bytes, by their ids.

use ec_arith as arith;
use ec_huffman as huffman;

use crate::{Codec, Error};

/// The most bytes that a byte coder takes at once. Part of the format: it bounds what a
/// decoder allocates on a header's word.
pub(crate) const MAX_LEN: usize = 4 << 20;

/// 0 is never an id, so that a zeroed sector reads as damage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteCoder {
    Stored = 1,
    Huffman = 2,
    AdaptiveHuffman = 3,
    Rans = 4,
    Rans1 = 5,
    Arith = 6,
    Context = 7,
}

impl ByteCoder {
    const ALL: [Self; 7] = [
        Self::Stored,
        Self::Huffman,
        Self::AdaptiveHuffman,
        Self::Rans,
        Self::Rans1,
        Self::Arith,
        Self::Context,
    ];

    pub(crate) fn from_id(id: u8) -> Result<Self, Error> {
        match Self::ALL.into_iter().find(|&coder| coder as u8 == id) {
            None if id == 0 => Err(Error::damaged("codec id 0")),
            found => found.ok_or(Error::NewerCodec(id)),
        }
    }

    /// The latest version of the byte coder called `name`, if there is one.
    pub(crate) fn named(name: Codec) -> Option<Self> {
        Self::ALL.into_iter().rfind(|coder| coder.name() == name)
    }

    pub(crate) fn name(self) -> Codec {
        match self {
            Self::Stored => Codec::Stored,
            Self::Huffman => Codec::Huffman,
            Self::AdaptiveHuffman => Codec::AdaptiveHuffman,
            Self::Rans => Codec::Rans,
            Self::Rans1 => Codec::Rans1,
            Self::Arith => Codec::Arith,
            Self::Context => Codec::Context,
        }
    }

    /// Appends the payload.
    pub(crate) fn encode(self, input: &[u8], output: &mut Vec<u8>) {
        match self {
            Self::Stored => output.extend_from_slice(input),
            Self::Huffman => huffman::bytes::encode(input, output),
            Self::AdaptiveHuffman => huffman::adaptive::encode(input, output),
            Self::Rans => arith::rans::encode(input, output),
            Self::Rans1 => arith::rans1::encode(input, output),
            Self::Arith => arith::adaptive::encode(input, output),
            Self::Context => arith::context::encode(input, output),
        }
    }

    /// Fills `output` from a payload.
    pub(crate) fn decode(self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        match self {
            Self::Stored if input.len() == output.len() => {
                output.copy_from_slice(input);
                Ok(())
            }
            Self::Stored => Err(Error::damaged("stored bytes have the wrong length")),
            Self::Huffman => huffman::bytes::decode(input, output).map_err(Error::damaged),
            Self::AdaptiveHuffman => {
                huffman::adaptive::decode(input, output).map_err(Error::damaged)
            }
            Self::Rans => arith::rans::decode(input, output).map_err(Error::damaged),
            Self::Rans1 => arith::rans1::decode(input, output).map_err(Error::damaged),
            Self::Arith => arith::adaptive::decode(input, output).map_err(Error::damaged),
            Self::Context => arith::context::decode(input, output).map_err(Error::damaged),
        }
    }
}
