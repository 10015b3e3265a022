//! Black-and-white images in memory.

use alloc::vec;
use alloc::vec::Vec;

use crate::{Error, Image};

/// A black-and-white image, laid out as in a PBM file: eight pixels a byte, the first in the top
/// bit, 1 for black, and each row padded with zeros to a whole byte. It is never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bitmap {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) bytes: Vec<u8>,
}

impl Bitmap {
    /// Builds a bitmap from packed rows, whose padding is cleared.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if `bytes` is empty or has the wrong length.
    pub fn new(width: usize, height: usize, mut bytes: Vec<u8>) -> Result<Self, Error> {
        let stride = width.div_ceil(8);
        if bytes.is_empty() || stride.checked_mul(height) != Some(bytes.len()) {
            let cause = "the number of bytes is zero or does not match the bitmap's size";
            return Err(Error::InvalidArgument(cause));
        }
        for row in bytes.chunks_exact_mut(stride) {
            row[stride - 1] &= 0xFF << (width.wrapping_neg() % 8);
        }
        Ok(Self {
            width,
            height,
            bytes,
        })
    }

    /// Packs an image in which every sample is 0 (black) or the maximum value (white).
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if the image has several components or any grey.
    pub fn from_image(image: &Image) -> Result<Self, Error> {
        let is_extreme = |&sample: &u16| sample == 0 || sample == image.max_value;
        let plane = match image.planes() {
            [plane] if plane.samples.iter().all(is_extreme) => plane,
            _ => {
                return Err(Error::InvalidArgument(
                    "the image is not one black-and-white plane",
                ));
            }
        };
        let pack = |pixels: &[u16]| {
            pixels
                .iter()
                .zip((0..8).rev())
                .map(|(&pixel, bit)| u8::from(pixel == 0) << bit)
                .sum()
        };
        let rows = plane.samples.chunks_exact(plane.width);
        let bytes = rows.flat_map(|row| row.chunks(8).map(pack)).collect();
        Ok(Self {
            width: image.width,
            height: image.height,
            bytes,
        })
    }

    /// Unpacks to one plane in which black is 0 and white is 1.
    pub fn to_image(&self) -> Image {
        let (width, height) = (self.width, self.height);
        let mut samples = Vec::with_capacity(width * height);
        for row in self.rows() {
            samples.extend((0..width).map(|x| u16::from(!row[x / 8] >> (7 - x % 8) & 1)));
        }
        let plane = crate::Plane {
            width,
            height,
            sampling: (1, 1),
            samples,
        };
        Image {
            width,
            height,
            max_value: 1,
            planes: vec![plane],
        }
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// All the packed rows.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The packed rows, one at a time.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.bytes.chunks_exact(self.width.div_ceil(8))
    }

    pub(crate) fn row(&self, y: usize) -> &[u8] {
        let stride = self.width.div_ceil(8);
        &self.bytes[y * stride..][..stride]
    }
}
