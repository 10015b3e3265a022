//! JBIG (ITU-T T.82) for black-and-white images: sequential, with one layer and one plane, as fax
//! machines use it (ITU-T T.85).
//!
//! Each pixel is one decision of the QM coder, in a context made of ten pixels already sent.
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

mod rows;
mod stream;

use alloc::vec::Vec;

use ec_arith::binary::{BinaryEncoder, qm};

use self::rows::RowCoder;
pub(crate) use self::stream::has_plausible_header;
use self::stream::{ESCAPE, HEADER_LEN, Header, STRIPE_END};
use crate::{Bitmap, Error, Limits};

/// Which ten pixels make the context of the pixel `?`. `A` is the adaptive pixel, at its home.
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
    pub typical_prediction: bool,
    /// Rows in a stripe, after which the coder is flushed. 128 by default.
    pub stripe_height: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            template: Template::default(),
            typical_prediction: true,
            stripe_height: 128,
        }
    }
}

/// The most bytes that [`encode`] can write for a bitmap of this size, with any options.
///
/// The bound takes every pixel at the coder's worst. Noise grows by about 4%.
pub fn max_encoded_len(width: usize, height: usize) -> usize {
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
    let mut output = Header::new(bitmap, options)?.to_bytes();
    let mut coder = RowCoder::new(bitmap.width, options);
    let mut rows = bitmap.rows();
    while rows.len() > 0 {
        let mut encoder = qm::Encoder::new();
        for row in rows.by_ref().take(options.stripe_height as usize) {
            coder.encode(&mut encoder, row);
        }
        output.extend(encoder.finish());
        output.extend([ESCAPE, STRIPE_END]);
    }
    Ok(output)
}

/// Decodes a file.
///
/// JBIG has no checksum and any bytes decode to some pixels, so damage is noticed only where it
/// hits the header or a marker. A cut is always noticed.
///
/// # Errors
///
/// If the file is cut or damaged, is over the limits, is progressive or has several planes.
pub fn decode(input: &[u8], limits: &Limits) -> Result<Bitmap, Error> {
    let (header, stripes) = stream::parse(input)?;
    let (width, height) = (header.width as usize, header.height as usize);
    limits.check(width, height, 1)?;
    let mut bytes = Vec::with_capacity(width.div_ceil(8) * height);
    let mut coder = RowCoder::new(width, &header.options);
    let mut rows_left = header.height;
    for stripe in stripes {
        let mut decoder = qm::Decoder::new(stripe.data);
        let mut moves = stripe.moves.iter().peekable();
        let rows = rows_left.min(header.options.stripe_height);
        for y in 0..rows {
            while let Some(&(_, offset)) = moves.next_if(|&&(row, _)| row <= y) {
                coder.move_adaptive_pixel(offset);
            }
            coder.decode(&mut decoder, &mut bytes);
        }
        rows_left -= rows;
        if stripe.resets {
            coder = RowCoder::new(width, &header.options);
        }
    }
    Ok(Bitmap {
        width,
        height,
        bytes,
    })
}
