//! What a caller can choose.

use std::{fmt, str::FromStr};

use crate::Error;

/// How much time to spend for a smaller output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Static tables and SIMD coders.
    Fast,
    /// The balance of size and speed that suits most archives.
    #[default]
    Default,
    /// The smallest output, by context mixing.
    Max,
}

impl Level {
    /// Every level, fastest first.
    pub const ALL: &[Self] = &[Self::Fast, Self::Default, Self::Max];

    /// The name that [`FromStr`] accepts.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "fast",
            Self::Default => "default",
            Self::Max => "max",
        }
    }
}

/// How bytes are coded. Every codec accepts every input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// Chooses for each frame by its content and the [`Level`].
    #[default]
    Auto,
    /// The bytes as they are.
    Stored,
    /// Static Huffman codes.
    Huffman,
    /// Adaptive Huffman codes.
    AdaptiveHuffman,
    /// Static rANS of order 0.
    Rans,
    /// Static rANS of order 1.
    Rans1,
    /// Adaptive arithmetic coding of order 0.
    Arith,
    /// Context mixing.
    Context,
    /// The JPEG coefficient model; other data is coded as by `Auto`.
    Jpeg,
    /// The model for uncompressed images; other data is coded as by `Auto`.
    Image,
}

impl Codec {
    /// Every codec.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Stored,
        Self::Huffman,
        Self::AdaptiveHuffman,
        Self::Rans,
        Self::Rans1,
        Self::Arith,
        Self::Context,
        Self::Jpeg,
        Self::Image,
    ];

    /// The name that [`FromStr`] accepts.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Stored => "stored",
            Self::Huffman => "huffman",
            Self::AdaptiveHuffman => "adaptive-huffman",
            Self::Rans => "rans",
            Self::Rans1 => "rans1",
            Self::Arith => "arith",
            Self::Context => "context",
            Self::Jpeg => "jpeg",
            Self::Image => "image",
        }
    }
}

macro_rules! convert_by_name {
    ($($choice:ty),*) => {$(
        impl fmt::Display for $choice {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $choice {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self, Error> {
                let found = Self::ALL.iter().find(|choice| choice.name() == name);
                found.copied().ok_or_else(|| Error::UnknownName(name.into()))
            }
        }
    )*};
}

convert_by_name!(Level, Codec);

/// Bounds on what an input may cost.
///
/// Past one, compressing falls back to a byte coder and decompressing fails with
/// [`Error::LimitExceeded`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The most bytes that decompressing may produce. No limit by default.
    pub max_output_bytes: u64,
    /// The most original bytes in one frame of pictures, which is held in memory whole.
    /// 256 MiB by default.
    pub max_frame_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_output_bytes: u64::MAX,
            max_frame_bytes: 256 << 20,
        }
    }
}

/// Settings for compressing and decompressing.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) level: Level,
    pub(crate) codec: Codec,
    pub(crate) limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            level: Level::Default,
            codec: Codec::Auto,
            limits: Limits::default(),
        }
    }
}
