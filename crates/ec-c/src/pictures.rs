//! JPEG optimising, and the lossless image formats.

use std::ffi::{c_int, c_uint};

use ec_jpeg_entropy::{Mode, Optimizer};
use ec_pack::image_file::{self, Error, Format};

use crate::memory::{Buffer, cleared, give_away, items, take_back};
use crate::status::{Failure, Status, guard};

/// The smallest form that every decoder reads.
pub const EC_JPEG_SMALLEST: c_int = 0;
/// Sequential, with Huffman codes.
pub const EC_JPEG_BASELINE: c_int = 1;
/// Progressive, with Huffman codes.
pub const EC_JPEG_PROGRESSIVE: c_int = 2;
/// Sequential, with arithmetic coding, which browsers do not read.
pub const EC_JPEG_ARITHMETIC: c_int = 3;
/// Progressive, with arithmetic coding.
pub const EC_JPEG_PROGRESSIVE_ARITHMETIC: c_int = 4;

/// Rewrites a JPEG with the same pixels in the form of an `EC_JPEG_` constant, and checks the
/// result. If `strip` is not 0, metadata that does not change the picture's look is dropped. A file
/// whose signature or private offsets would break comes back unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ec_jpeg_optimize(
    input: *const u8,
    input_len: usize,
    form: c_int,
    strip: c_int,
    output: *mut Buffer,
) -> Status {
    guard(|| {
        // SAFETY: the header's terms.
        let (output, input) = unsafe {
            (
                cleared(output, "output")?,
                items(input, input_len, "input")?,
            )
        };
        let mode = match form {
            EC_JPEG_SMALLEST => Mode::Smallest,
            EC_JPEG_BASELINE => Mode::Baseline,
            EC_JPEG_PROGRESSIVE => Mode::Progressive,
            EC_JPEG_ARITHMETIC => Mode::Arithmetic,
            EC_JPEG_PROGRESSIVE_ARITHMETIC => Mode::ProgressiveArithmetic,
            _ => return Err(Failure::argument(format!("there is no form {form}"))),
        };
        let optimizer = Optimizer::new().mode(mode).strip(strip != 0).verify(true);
        *output = optimizer.optimize(input)?.into();
        Ok(())
    })
}

/// ITU-T T.87.
pub const EC_IMAGE_JPEG_LS: c_int = 0;
/// The lossless process of ITU-T T.81.
pub const EC_IMAGE_LOSSLESS_JPEG: c_int = 1;
/// ITU-T T.82, for one component that is 0 (black) or `max_value` (white).
pub const EC_IMAGE_JBIG: c_int = 2;

/// Pixels.
#[repr(C)]
#[derive(Default)]
pub struct Image {
    /// Row by row, with each pixel's components together.
    pub samples: *const u16,
    /// Pixels in a row.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// Samples in a pixel.
    pub components: usize,
    /// A sample at full intensity, such as 255 or 4095.
    pub max_value: u16,
}

impl Image {
    fn len(&self) -> usize {
        (self.width.saturating_mul(self.height)).saturating_mul(self.components)
    }
}

/// Writes an image in the format of an `EC_IMAGE_` constant. JPEG-LS lets each sample be off by up
/// to `max_error`, which is 0 for the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ec_image_encode(
    image: *const Image,
    format: c_int,
    max_error: c_uint,
    output: *mut Buffer,
) -> Status {
    guard(|| {
        // SAFETY: the header's terms.
        let (output, image) =
            unsafe { (cleared(output, "output")?, &items(image, 1, "image")?[0]) };
        // SAFETY: the terms of `Image`.
        let samples = unsafe { items(image.samples, image.len(), "samples")? };
        let format = match (format, u8::try_from(max_error)) {
            (EC_IMAGE_JPEG_LS, Ok(near)) => Format::JpegLs { near },
            (EC_IMAGE_LOSSLESS_JPEG, Ok(0)) => Format::LosslessJpeg,
            (EC_IMAGE_JBIG, Ok(0)) => Format::Jbig,
            _ => {
                return Err(Failure::argument(format!(
                    "there is no format {format} with a max_error of {max_error}"
                )));
            }
        };
        let planes = image_file::Image::from_interleaved(
            image.width,
            image.height,
            image.components,
            image.max_value,
            samples,
        );
        *output = image_file::encode(planes.map_err(Error::from)?, format)?.into();
        Ok(())
    })
}

/// Reads a file of any of the formats. `max_samples` bounds width * height * components, or is 0 for
/// the default limits. Free the image with `ec_image_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ec_image_decode(
    input: *const u8,
    input_len: usize,
    max_samples: u64,
    image: *mut Image,
) -> Status {
    guard(|| {
        // SAFETY: the header's terms.
        let (image, input) =
            unsafe { (cleared(image, "image")?, items(input, input_len, "input")?) };
        let planes = image_file::decode(input, Some(max_samples).filter(|&limit| limit > 0))?;
        let samples = planes.to_interleaved(|sample| sample);
        let samples =
            samples.map_err(|error| Failure(Status::EcErrorUnsupported, error.to_string()))?;
        *image = Image {
            samples: give_away(samples),
            width: planes.width(),
            height: planes.height(),
            components: planes.planes().len(),
            max_value: planes.max_value(),
        };
        Ok(())
    })
}

/// Frees what `ec_image_decode` gave, whose fields must be as they were, and zeroes it. NULL and a
/// zeroed image are ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ec_image_free(image: *mut Image) {
    // SAFETY: the comment's terms.
    unsafe {
        if let Some(image) = image.as_mut().map(std::mem::take) {
            take_back(image.samples.cast_mut(), image.len());
        }
    }
}
