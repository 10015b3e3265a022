//! The choices that a transcoder offers.

use crate::{Coder, Limits, Tolerance};

/// How to transcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub(crate) coder: Coder,
    pub(super) init_idc: InitIdc,
    pub(super) high_profile: bool,
    pub(super) zero_words: bool,
    pub(crate) threads: usize,
    pub(crate) limits: Limits,
    pub(crate) tolerance: Tolerance,
}

impl Options {
    /// Output in `coder`, with the defaults for everything else.
    pub fn new(coder: Coder) -> Self {
        Self {
            coder,
            init_idc: InitIdc::Best,
            high_profile: false,
            zero_words: false,
            threads: 1,
            limits: Limits::default(),
            tolerance: Tolerance::Strict,
        }
    }

    /// How `cabac_init_idc` is chosen. The default is [`InitIdc::Best`].
    #[must_use]
    pub fn init_idc(self, init_idc: InitIdc) -> Self {
        Self { init_idc, ..self }
    }

    /// Whether to declare at least the High profile, whose CAVLC can express any level.
    #[must_use]
    pub fn high_profile(self, high_profile: bool) -> Self {
        Self {
            high_profile,
            ..self
        }
    }

    /// Whether to pad [dense pictures](super::Summary::dense_pictures) with `cabac_zero_word`s.
    ///
    /// The standard asks for that, but at the lowest QPs it makes CABAC larger than CAVLC, and
    /// x264 leaves it out. It is off by default.
    #[must_use]
    pub fn zero_words(self, zero_words: bool) -> Self {
        Self { zero_words, ..self }
    }

    /// How many slices to transcode at once, from 1, the default, to 256. The output does not
    /// depend on it.
    #[cfg(feature = "std")]
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        let threads = threads.clamp(1, 256);
        Self { threads, ..self }
    }

    /// How much damage is let through. The default is [`Tolerance::Strict`].
    #[must_use]
    pub fn tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }

    /// Bounds on the input.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

/// Which of CABAC's three sets of starting probabilities a P or B slice gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InitIdc {
    /// The one that makes the slice shortest.
    Best,
    /// The one that it has; the best if it is in CAVLC.
    Keep,
    /// This one, 0 to 2.
    Fixed(u8),
}
