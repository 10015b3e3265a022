//! Telling the formats apart.

use core::fmt;

use crate::{jbig, jpeg_ls, pnm};

/// A file format of this crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// PBM, PGM, PPM or PAM.
    Pnm,
    /// ITU-T T.87.
    JpegLs,
    /// ITU-T T.82.
    Jbig,
}

impl Format {
    /// The format that `input` starts as. JBIG has no signature, so for it this is a good guess.
    pub fn detect(input: &[u8]) -> Option<Self> {
        if pnm::has_signature(input) {
            Some(Self::Pnm)
        } else if jpeg_ls::has_signature(input) {
            Some(Self::JpegLs)
        } else {
            jbig::has_plausible_header(input).then_some(Self::Jbig)
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pnm => "PNM",
            Self::JpegLs => "JPEG-LS",
            Self::Jbig => "JBIG",
        })
    }
}
