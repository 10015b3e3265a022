//! JBIG (ITU-T T.82). It is written as fax machines use it (ITU-T T.85): black and white, in one
//! layer. Progressive files and several bit planes are read too.
//!
//! Each pixel is one decision of the QM coder, an adaptive binary arithmetic coder, in a context
//! made of ten pixels already sent: the *template*. One of the ten, the *adaptive pixel*, can be
//! moved from its usual place, its *home*. Rows are sent in *stripes*, after each of which the
//! coder is flushed. Templates for arithmetic coding go back to Langdon and Rissanen (1981).
//!
//! To learn the method, read `src/jbig/plain.rs`, which takes a pixel at a time.
//!
//! ```
//! use ec_lossless::{Bitmap, Limits, jbig};
//!
//! let page = Bitmap::new(800, 600, vec![0b0011_1100; 100 * 600])?;
//! let file = jbig::encode(&page, &jbig::Options::default())?;
//! assert!(file.len() < 1000);
//! assert_eq!(jbig::decode(&file, &Limits::default())?, page);
//! # Ok::<(), ec_lossless::Error>(())
//! ```

mod adaptive;
mod deterministic;
mod differential;
mod layers;
mod padded;
#[cfg(test)]
mod plain;
mod rows;
mod stream;
#[cfg(test)]
mod tests;

use alloc::vec;
use alloc::vec::Vec;

use ec_arith::binary::{BinaryEncoder, qm};

use self::rows::RowCoder;
pub(crate) use self::stream::has_plausible_header;
use self::stream::{ESCAPE, HEADER_LEN, Header, MOVE_PIXEL, STRIPE_END, STRIPE_END_AND_RESET};
use crate::{Bitmap, Error, Image, Limits};

/// Which ten pixels make the context of the pixel `?`. `A` is the adaptive pixel, at its home.
#[doc(alias = "LRLTWO")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Template {
    /// ```text
    ///   x x x
    /// x x x x A
    /// x x ?
    /// ```
    #[default]
    ThreeLines,
    /// ```text
    ///   x x x x x A
    /// x x x x ?
    /// ```
    TwoLines,
}

/// How to encode. The default is within T.85.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The shape of the context.
    pub template: Template,
    /// Whether a row equal to the one above is sent as a single decision. On by default.
    #[doc(alias = "TPBON")]
    pub typical_prediction: bool,
    /// Rows in a stripe, after which the coder is flushed. 128 by default.
    #[doc(alias = "L0")]
    pub stripe_height: u32,
    /// Whether the adaptive pixel moves, by up to 127 pixels, where that makes the file smaller.
    /// It does on dithered and tiled pages, which are then coded up to four times. On by default.
    #[doc(alias("ATMOVE", "adaptive template"))]
    pub moves_adaptive_pixel: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            template: Template::default(),
            typical_prediction: true,
            stripe_height: 128,
            moves_adaptive_pixel: true,
        }
    }
}

/// The most bytes that [`encode`] can write for a bitmap of this size, with any options.
///
/// The bound takes every pixel at the coder's worst. Noise grows by about 4%.
pub fn max_encoded_len(width: usize, height: usize) -> usize {
    // At worst each row is a stripe: a decision for each pixel, one for typical prediction, and a
    // marker of two bytes.
    let row_as_stripe = qm::max_encoded_len(width.saturating_add(1)).saturating_add(2);
    row_as_stripe
        .saturating_mul(height)
        .saturating_add(HEADER_LEN)
}

/// Encodes `bitmap`.
///
/// # Errors
///
/// [`Error::InvalidArgument`] if the stripe height is 0 or a side is 2^32 or more.
pub fn encode(bitmap: &Bitmap, options: &Options) -> Result<Vec<u8>, Error> {
    if u32::try_from(bitmap.width.max(bitmap.height)).is_err() {
        return Err(Error::InvalidArgument(
            "JBIG holds at most 4294967295 pixels a side",
        ));
    }
    if options.stripe_height == 0 {
        return Err(Error::InvalidArgument(
            "a stripe must have at least one row",
        ));
    }
    let plans = adaptive::plans(bitmap, options);
    let files = plans
        .iter()
        .map(|plan| encode_by_plan(bitmap, options, plan));
    Ok(files
        .min_by_key(Vec::len)
        .expect("one plan is to stay at home"))
}

/// `plan` gives, for each stripe, how far to the left the adaptive pixel is, or 0 for its home.
fn encode_by_plan(bitmap: &Bitmap, options: &Options, plan: &[u8]) -> Vec<u8> {
    let max_move = plan.iter().copied().max().unwrap_or(0);
    let mut output = stream::write_header(bitmap, options, max_move);
    let mut coder = RowCoder::new(bitmap.width, options);
    let (mut rows, mut current) = (bitmap.rows(), 0);
    for &back in plan {
        if back != current {
            // Four bytes for the row of the stripe at which it moves, then how far left and up.
            output.extend([ESCAPE, MOVE_PIXEL, 0, 0, 0, 0, back, 0]);
            current = back;
        }
        let mut encoder = qm::Encoder::new();
        for row in rows.by_ref().take(options.stripe_height as usize) {
            coder.encode(&mut encoder, back, row);
        }
        output.extend(encoder.finish());
        output.extend([ESCAPE, STRIPE_END]);
    }
    output
}

/// Decodes a black-and-white file, sequential or progressive, at its full size.
///
/// JBIG has no checksum and any bytes decode to some pixels, so damage is noticed only where it
/// hits the header or a marker. A cut is always noticed.
///
/// # Errors
///
/// As [`read`], and if the file has several planes, or stripes after the image.
pub fn decode(input: &[u8], limits: &Limits) -> Result<Bitmap, Error> {
    if Header::parse(input)?.planes > 1 {
        return Err(Error::Unsupported(
            "JBIG with several bit planes as one bitmap",
        ));
    }
    let mut contents = read(input, limits)?;
    let offset = input.len() - contents.trailer_len;
    if let [.., ESCAPE, STRIPE_END | STRIPE_END_AND_RESET] = input[offset..] {
        return Err(Error::damaged(
            offset,
            "more data than the header's height allows",
        ));
    }
    Ok(contents.planes.remove(0))
}

/// Decodes each bit plane of a file at its full size. Layers that were sent apart, each lot with
/// a header of its own, must be joined in order.
///
/// # Errors
///
/// If the file is cut or damaged, is over the limits, lacks its lowest layers, or has more than
/// 16 planes.
pub fn read(input: &[u8], limits: &Limits) -> Result<Contents, Error> {
    if Header::parse(input)?.planes > 16 {
        return Err(Error::Unsupported("JBIG with more than 16 bit planes"));
    }
    let (entities, trailer) = stream::parse(input)?;
    Ok(Contents {
        planes: layers::decode(&entities, input.len(), limits)?,
        trailer_len: trailer.len(),
    })
}

/// What [`read`] finds in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contents {
    planes: Vec<Bitmap>,
    trailer_len: usize,
}

/// How the bits of a sample are spread over planes. The file does not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PlaneCode {
    /// Gray code, in which neighbouring values differ in one plane. It is the usual choice.
    #[default]
    Gray,
    /// Each plane is a bit of the sample.
    Binary,
}

impl Contents {
    /// The planes, from 1 to 16, with the most significant first.
    pub fn planes(&self) -> &[Bitmap] {
        &self.planes
    }

    /// Takes the planes.
    pub fn into_planes(self) -> Vec<Bitmap> {
        self.planes
    }

    /// The bytes after the image, unless they are only padding.
    pub fn trailer_len(&self) -> usize {
        self.trailer_len
    }

    /// Joins several planes to a grey image. One plane gives [`Bitmap::to_image`].
    pub fn to_image(&self, code: PlaneCode) -> Image {
        let (first, gray) = (&self.planes[0], u16::from(code == PlaneCode::Gray));
        if self.planes.len() == 1 {
            return first.to_image();
        }
        let mut samples = vec![0; first.width * first.height];
        for (y, line) in samples.chunks_exact_mut(first.width).enumerate() {
            for row in self.planes.iter().map(|plane| plane.row(y)) {
                for (eight, &byte) in line.chunks_mut(8).zip(row) {
                    for (sample, bit) in eight.iter_mut().zip((0..8).rev()) {
                        *sample = *sample << 1 | u16::from(byte >> bit & 1) ^ (*sample & gray);
                    }
                }
            }
        }
        let max_value = u16::MAX >> (16 - self.planes.len());
        Image::from_planes(first.width, first.height, max_value, vec![samples])
            .expect("a sample has a bit for each plane")
    }
}
