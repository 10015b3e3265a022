//! The codec ids of the format. An id stands for one version of one codec, for ever.

use crate::{
    Codec, Error, allowance::Allowance, byte_coder::ByteCoder, picture_codec::PictureCodec,
};

static PICTURE_CODECS: &[PictureCodec] = &[
    crate::image::CODEC,
    crate::jpeg::CODEC,
    crate::wrapper::CODEC,
];

#[derive(Clone, Copy)]
pub(crate) enum CodecId {
    Bytes(ByteCoder),
    Picture(&'static PictureCodec),
}

impl Default for CodecId {
    fn default() -> Self {
        Self::Bytes(ByteCoder::Stored)
    }
}

impl CodecId {
    pub(crate) fn from_byte(id: u8) -> Result<Self, Error> {
        match PICTURE_CODECS.iter().find(|codec| codec.id == id) {
            Some(codec) => Ok(Self::Picture(codec)),
            None => ByteCoder::from_id(id).map(Self::Bytes),
        }
    }

    pub(crate) fn to_byte(self) -> u8 {
        match self {
            Self::Bytes(coder) => coder as u8,
            Self::Picture(codec) => codec.id,
        }
    }

    pub(crate) fn name(self) -> Codec {
        match self {
            Self::Bytes(coder) => coder.name(),
            Self::Picture(codec) => codec.name,
        }
    }

    pub(crate) fn is_stored(self) -> bool {
        matches!(self, Self::Bytes(ByteCoder::Stored))
    }

    pub(crate) fn is_picture(self) -> bool {
        matches!(self, Self::Picture(_))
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
        match self {
            Self::Bytes(coder) => {
                output.resize(len, 0);
                coder.decode(payload, output)?;
            }
            Self::Picture(codec) => {
                output.clear();
                (codec.decode)(payload, len, allowance, output)?;
            }
        }
        match output.len() == len {
            true => Ok(()),
            false => Err(Error::damaged("a frame decodes to the wrong length")),
        }
    }
}

impl CodecId {
    /// Tells of a finished frame, unless its codec has done so on the way.
    pub(crate) fn report(self, len: usize, options: &crate::Options) {
        if !matches!(self.name(), Codec::Jpeg | Codec::Wrapper) {
            options.progress.add(len);
        }
    }
}
