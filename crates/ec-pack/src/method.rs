//! The codec ids of the format. An id stands for one version of one codec, for ever.

use crate::{Codec, Error, allowance::Allowance};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Method {
    // 0 is never an id, so that a zeroed sector reads as damage.
    #[default]
    Stored = 1,
    Huffman = 2,
    AdaptiveHuffman = 3,
    Rans = 4,
    Rans1 = 5,
    Arith = 6,
    Context = 7,
    Jpeg = 8,
    Image = 9,
}

/// In order of id.
const METHODS: [(Method, Codec); 9] = [
    (Method::Stored, Codec::Stored),
    (Method::Huffman, Codec::Huffman),
    (Method::AdaptiveHuffman, Codec::AdaptiveHuffman),
    (Method::Rans, Codec::Rans),
    (Method::Rans1, Codec::Rans1),
    (Method::Arith, Codec::Arith),
    (Method::Context, Codec::Context),
    (Method::Jpeg, Codec::Jpeg),
    (Method::Image, Codec::Image),
];

impl Method {
    pub(crate) fn id(self) -> u8 {
        self as u8
    }

    pub(crate) fn from_id(id: u8) -> Result<Self, Error> {
        let index = id
            .checked_sub(1)
            .ok_or_else(|| Error::damaged("codec id 0"))?;
        let entry = METHODS.get(usize::from(index));
        entry.map(|entry| entry.0).ok_or(Error::NewerCodec(id))
    }

    pub(crate) fn codec(self) -> Codec {
        METHODS[usize::from(self.id()) - 1].1
    }

    /// The byte coder that `codec` names, if it names one.
    pub(crate) fn byte_coder(codec: Codec) -> Option<Self> {
        let entry = METHODS.iter().rfind(|entry| entry.1 == codec)?;
        Some(entry.0).filter(|method| !method.is_picture())
    }

    pub(crate) fn is_picture(self) -> bool {
        matches!(self, Self::Jpeg | Self::Image)
    }

    /// Appends the payload of a byte coder.
    pub(crate) fn encode_bytes(self, input: &[u8], output: &mut Vec<u8>) {
        match self {
            Self::Stored => output.extend_from_slice(input),
            Self::Huffman => ec_huffman::bytes::encode(input, output),
            Self::AdaptiveHuffman => ec_huffman::adaptive::encode(input, output),
            Self::Rans => ec_arith::rans::encode(input, output),
            Self::Rans1 => ec_arith::rans1::encode(input, output),
            Self::Arith => ec_arith::adaptive::encode(input, output),
            Self::Context => crate::context::encode(input, output),
            Self::Jpeg | Self::Image => unreachable!("only byte coders are chosen for bytes"),
        }
    }

    /// Fills `output` from the payload of a byte coder.
    pub(crate) fn decode_bytes(self, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
        match self {
            Self::Stored if input.len() == output.len() => {
                output.copy_from_slice(input);
                Ok(())
            }
            Self::Huffman => ec_huffman::bytes::decode(input, output).map_err(Error::damaged),
            Self::AdaptiveHuffman => {
                ec_huffman::adaptive::decode(input, output).map_err(Error::damaged)
            }
            Self::Rans => ec_arith::rans::decode(input, output).map_err(Error::damaged),
            Self::Rans1 => ec_arith::rans1::decode(input, output).map_err(Error::damaged),
            Self::Arith => ec_arith::adaptive::decode(input, output).map_err(Error::damaged),
            Self::Context => crate::context::decode(input, output),
            Self::Stored | Self::Jpeg | Self::Image => {
                Err(Error::damaged("a codec is out of place"))
            }
        }
    }

    /// Replaces `output` with the `len` bytes of a frame.
    ///
    /// For a byte coder the caller has bounded `len`; a picture grows as it is decoded.
    pub(crate) fn decode(
        self,
        payload: &[u8],
        len: usize,
        allowance: &Allowance,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        if !self.is_picture() {
            output.resize(len, 0);
            return self.decode_bytes(payload, output);
        }
        output.clear();
        match self {
            Self::Jpeg => crate::jpeg::decode(payload, len, allowance, output)?,
            _ => crate::image::decode(payload, len, allowance, output)?,
        }
        match output.len() == len {
            true => Ok(()),
            false => Err(Error::damaged("a frame decodes to the wrong length")),
        }
    }
}
