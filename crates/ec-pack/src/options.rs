//! What a caller can choose.

use std::{fmt, str::FromStr, sync::Arc};

use crate::{Error, progress::Progress, resources::Resources};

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

/// The models have a `Level` of their own because they lie below this crate, and this one has to
/// stay here: it is released with this crate's error for its `FromStr`.
impl From<Level> for ec_image_models::Level {
    fn from(level: Level) -> Self {
        match level {
            Level::Fast => Self::Fast,
            Level::Default => Self::Default,
            Level::Max => Self::Max,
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
    /// The model for PNM and lossless JPEG images; other data is coded as by `Auto`.
    Image,
    /// The pictures inside DICOM, TIFF, raw, ZIP, gzip, tar and PDF files, and JPEG-LS; other data
    /// is coded as by `Auto`.
    Wrapper,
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
        Self::Wrapper,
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
            Self::Wrapper => "wrapper",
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
    /// The pixels, scans and coefficient memory of one JPEG.
    pub jpeg: ec_jpeg_entropy::Limits,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_output_bytes: u64::MAX,
            max_frame_bytes: 256 << 20,
            jpeg: ec_jpeg_entropy::Limits::default(),
        }
    }
}

/// Settings for compressing and decompressing.
///
/// The output depends on the level, the codec and the limits, never on threads or memory.
/// Clones share one set of threads and one memory budget, so a batch that runs many streams at
/// once with the same `Options` stays within both.
///
/// ```
/// use ec_pack::{Level, Options};
///
/// let options = Options::default().level(Level::Fast).threads(2);
/// let packed = ec_pack::compress_with(b"abracadabra", &options);
/// assert_eq!(ec_pack::decompress(&packed)?, b"abracadabra");
/// # Ok::<(), ec_pack::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) level: Level,
    pub(crate) codec: Codec,
    pub(crate) limits: Limits,
    pub(crate) verify: bool,
    pub(crate) jpeg_parts: Option<usize>,
    pub(crate) progress: Progress,
    pub(crate) resources: Arc<Resources>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            level: Level::Default,
            codec: Codec::Auto,
            limits: Limits::default(),
            verify: true,
            jpeg_parts: None,
            progress: Progress::default(),
            resources: Resources::new(0, 1 << 30),
        }
    }
}

impl Options {
    /// Sets the level. It applies to [`Codec::Auto`] and to the codecs of pictures.
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Sets the codec. Frames that it cannot shrink are stored.
    pub fn codec(self, codec: Codec) -> Self {
        Self { codec, ..self }
    }

    /// Sets the limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets whether each JPEG or image is decoded again and compared before it is written, as
    /// it is by default. One that does not come back goes to a byte coder.
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Has `listener` told, from any thread, of each further stretch of original bytes that is coded
    /// or restored. The sum is only near their length, and a JPEG that is verified counts twice.
    pub fn on_progress(self, listener: impl Fn(usize) + Send + Sync + 'static) -> Self {
        let progress = Progress(Some(Arc::new(listener)));
        Self { progress, ..self }
    }

    /// Splits even a small JPEG into parts, for the frozen test files. Not a stable API.
    #[doc(hidden)]
    pub fn jpeg_parts(self, count: usize) -> Self {
        let jpeg_parts = Some(count.clamp(1, 64));
        Self { jpeg_parts, ..self }
    }

    /// Sets the number of threads. The default, 0, uses rayon's: one for each core.
    pub fn threads(self, threads: usize) -> Self {
        let resources = Resources::new(threads, self.resources.memory_bytes);
        Self { resources, ..self }
    }

    /// Sets how much memory the pictures in progress may take together, 1 GiB by default.
    ///
    /// A picture waits until its estimated need fits; one that needs more runs alone. Calls
    /// made from a rayon thread do not wait, as that could deadlock their pool.
    pub fn memory_budget(self, bytes: u64) -> Self {
        let resources = Resources::new(self.resources.threads, bytes);
        Self { resources, ..self }
    }
}
