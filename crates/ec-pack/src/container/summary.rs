use crate::{Codec, Error, error::Passed};

/// What went into and came out of a stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    compressed_bytes: u64,
    /// Original bytes by codec, in order of first use.
    codecs: Vec<(Codec, u64)>,
    pub(super) passed: Passed,
}

impl Summary {
    /// The length of the original.
    pub fn original_bytes(&self) -> u64 {
        self.codecs.iter().map(|&(_, bytes)| bytes).sum()
    }

    /// The length of the `.ec` stream.
    pub fn compressed_bytes(&self) -> u64 {
        self.compressed_bytes
    }

    /// The codec that took the most original bytes.
    pub fn main_codec(&self) -> Codec {
        let largest = self.codecs.iter().max_by_key(|&&(_, bytes)| bytes);
        largest.map_or(Codec::Stored, |&(codec, _)| codec)
    }

    /// After compressing, an [`Error::LimitExceeded`] for each of the [`Limits`](crate::Limits)
    /// that sent a picture to a byte coder.
    pub fn limits_passed(&self) -> impl Iterator<Item = Error> {
        self.passed.iter().map(|&excess| excess.into())
    }

    pub(super) fn add_original(&mut self, codec: Codec, len: usize) {
        match self.codecs.iter_mut().find(|entry| entry.0 == codec) {
            Some((_, bytes)) => *bytes += len as u64,
            None => self.codecs.push((codec, len as u64)),
        }
    }

    pub(super) fn add_compressed(&mut self, len: usize) {
        self.compressed_bytes += len as u64;
    }
}
