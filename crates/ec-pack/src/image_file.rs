//! The standard lossless image formats behind one pair of calls. These are not `.ec` files.
//!
//! The crates `ec-lossless` and `ec-jpeg-entropy` have each format's other options.
//!
//! ```
//! use ec_pack::image_file::{self, Format, Image};
//!
//! let image = Image::from_planes(64, 64, 4095, vec![(0..4096).collect()])?;
//! for format in [Format::JpegLs { near: 0 }, Format::LosslessJpeg] {
//!     assert_eq!(image_file::decode(&image_file::encode(image.clone(), format)?, None)?, image);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use ec_jpeg_entropy::{Marker, lossless};
pub use ec_lossless::Image;
use ec_lossless::{Bitmap, jbig, jpeg_ls};

use crate::ErrorKind;

/// What to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// ITU-T T.87.
    JpegLs {
        /// The most by which a sample may be off; 0 is lossless.
        near: u8,
    },
    /// ITU-T T.81, with Huffman codes and the best predictor.
    LosslessJpeg,
    /// ITU-T T.82, for one plane in which each sample is 0 (black) or the maximum (white).
    Jbig,
}

/// Why an image could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input starts as none of the formats does.
    #[error("not a JPEG-LS, lossless JPEG or JBIG file")]
    UnknownFormat,
    /// From JPEG-LS or JBIG.
    #[error(transparent)]
    Lossless(#[from] ec_lossless::Error),
    /// From lossless JPEG.
    #[error(transparent)]
    Jpeg(#[from] ec_jpeg_entropy::Error),
}

impl Error {
    /// What the error has in common with those of the other crates.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::UnknownFormat => ErrorKind::WrongFormat,
            Self::Lossless(cause) => cause.kind(),
            Self::Jpeg(cause) => cause.kind(),
        }
    }
}

/// Writes `image` as a file.
///
/// # Errors
///
/// If the format cannot hold it.
pub fn encode(image: Image, format: Format) -> Result<Vec<u8>, Error> {
    Ok(match format {
        Format::JpegLs { near } => {
            let mut options = jpeg_ls::Options::default();
            options.near = near;
            jpeg_ls::encode(&image, &options)?
        }
        Format::LosslessJpeg => {
            let (width, height, max_value) = (image.width(), image.height(), image.max_value());
            let sampling = Vec::from_iter(image.planes().iter().map(|plane| plane.sampling()));
            let planes = sampling.into_iter().zip(image.into_planes()).collect();
            let image = lossless::Image::from_subsampled_planes(width, height, max_value, planes)?;
            lossless::encode(&image, &lossless::Options::default())?
        }
        Format::Jbig => jbig::encode(&Bitmap::from_image(&image)?, &jbig::Options::default())?,
    })
}

/// Reads a file of any of the formats. Without `max_samples`, the default
/// [limits](ec_lossless::Limits) hold; with it, even a few bytes may stand for that many.
///
/// # Errors
///
/// If the file is of another format, damaged, cut short or past a limit.
pub fn decode(file: &[u8], max_samples: Option<u64>) -> Result<Image, Error> {
    let (mut limits, mut options) = (
        ec_lossless::Limits::default(),
        lossless::ReadOptions::default(),
    );
    if let Some(max_samples) = max_samples {
        (limits.max_samples, limits.max_unbacked_samples) = (max_samples, max_samples);
        options.max_unbacked_decisions = u64::MAX;
    }
    match ec_lossless::Format::detect(file) {
        Some(ec_lossless::Format::JpegLs) => {
            // Most such files come from CharLS.
            let mut options = jpeg_ls::ReadOptions::default();
            options.preferred = jpeg_ls::MaxValueReading::CharLs;
            Ok(jpeg_ls::read(file, &options, &limits)?.0)
        }
        Some(ec_lossless::Format::Jbig) => {
            let contents = jbig::read(file, &limits)?;
            let page = &contents.planes()[0];
            // A sample takes sixteen times the memory of a pixel in a bitmap.
            limits.check_backing(page.width() as u64 * page.height() as u64, file.len())?;
            Ok(match contents.planes() {
                [_] => page.to_image(),
                _ => contents.to_image(jbig::PlaneCode::Gray),
            })
        }
        _ if file.starts_with(&Marker::SOI.to_bytes()) => {
            let mut jpeg_limits = ec_jpeg_entropy::Limits::default();
            jpeg_limits.max_pixels = u64::MAX;
            jpeg_limits.max_memory_bytes = limits.max_samples.saturating_mul(2);
            let (image, _) = lossless::read(file, &options, &jpeg_limits)?;
            let (frame, max_value) = (image.frame().clone(), image.max_value());
            let sampling = frame.components.iter().map(|it| (it.h, it.v));
            let planes = sampling.zip(image.into_planes()).collect();
            Ok(Image::from_subsampled_planes(
                frame.width.into(),
                frame.height.into(),
                max_value,
                planes,
            )?)
        }
        _ => Err(Error::UnknownFormat),
    }
}
