//! The Netpbm formats: PBM, PGM and PPM, raw or plain, and PAM.
//!
//! ```
//! use ec_lossless::{Limits, pnm};
//!
//! let image = pnm::decode(b"P2 # two greys\r\n2 1\r\n1000\r\n0 750\r\n", &Limits::default())?;
//! assert_eq!(image.planes()[0].samples(), [0, 750]);
//! assert_eq!(pnm::encode(&image, pnm::Kind::Pgm)?, b"P5\n2 1\n1000\n\x00\x00\x02\xEE");
//! # Ok::<(), ec_lossless::Error>(())
//! ```

mod header;
mod text;

use alloc::format;
use alloc::vec::Vec;

pub(crate) use header::has_signature;
pub use header::{Header, Kind};
use text::Text;

use crate::image::split;
use crate::{Bitmap, Error, Image, Limits};

/// Reads a file of one image. A PBM file gives 0 for black and 1 for white.
///
/// # Errors
///
/// If the file is not PNM, is cut or damaged, is over the limits, or has more than white space
/// after its image.
pub fn decode(input: &[u8], limits: &Limits) -> Result<Image, Error> {
    let header = Header::parse(input)?;
    if header.kind == Kind::Pbm && !header.plain {
        return Ok(decode_bitmap(input, limits)?.to_image());
    }
    limits.check(header.width, header.height, header.components)?;
    let planes = if header.plain {
        read_plain(input, &header)?
    } else {
        read_raw(input, &header)?
    };
    Image::from_planes(header.width, header.height, header.max_value, planes)
}

/// Reads a file of one black-and-white image, in any of the formats.
///
/// # Errors
///
/// As [`decode`] and [`Bitmap::from_image`].
pub fn decode_bitmap(input: &[u8], limits: &Limits) -> Result<Bitmap, Error> {
    let header = Header::parse(input)?;
    if header.kind != Kind::Pbm || header.plain {
        return Bitmap::from_image(&decode(input, limits)?);
    }
    limits.check(header.width, header.height, 1)?;
    Bitmap::new(
        header.width,
        header.height,
        raster(input, &header)?.to_vec(),
    )
}

/// Writes `image` in the raw form of `kind`.
///
/// # Errors
///
/// [`Error::InvalidArgument`] if `kind` cannot hold the image.
pub fn encode(image: &Image, kind: Kind) -> Result<Vec<u8>, Error> {
    let (width, height, max_value) = (image.width, image.height, image.max_value);
    let header = match (kind, image.planes.len()) {
        (Kind::Pbm, _) => return Ok(encode_bitmap(&Bitmap::from_image(image)?)),
        (Kind::Pgm, 1) => format!("P5\n{width} {height}\n{max_value}\n"),
        (Kind::Ppm, 3) => format!("P6\n{width} {height}\n{max_value}\n"),
        (Kind::Pgm, _) => return Err(Error::InvalidArgument("PGM holds exactly one component")),
        (Kind::Ppm, _) => return Err(Error::InvalidArgument("PPM holds exactly three components")),
        (Kind::Pam, depth) => {
            let tuple = match (depth, max_value) {
                (1, 1) => "TUPLTYPE BLACKANDWHITE\n",
                (1, _) => "TUPLTYPE GRAYSCALE\n",
                (2, _) => "TUPLTYPE GRAYSCALE_ALPHA\n",
                (3, _) => "TUPLTYPE RGB\n",
                (4, _) => "TUPLTYPE RGB_ALPHA\n",
                _ => "",
            };
            let size = format!("WIDTH {width}\nHEIGHT {height}\nDEPTH {depth}");
            format!("P7\n{size}\nMAXVAL {max_value}\n{tuple}ENDHDR\n")
        }
    };
    let raster = match max_value {
        ..=255 => image.to_interleaved(|sample| sample as u8)?,
        _ => image.to_interleaved(u16::to_be_bytes)?.into_flattened(),
    };
    Ok([header.as_bytes(), &raster].concat())
}

/// Writes `bitmap` as raw PBM.
pub fn encode_bitmap(bitmap: &Bitmap) -> Vec<u8> {
    [
        format!("P4\n{} {}\n", bitmap.width, bitmap.height).as_bytes(),
        &bitmap.bytes,
    ]
    .concat()
}

const ABOVE_MAXIMUM: &str = "a sample is above the header's maximum value";

fn raster<'a>(input: &'a [u8], header: &Header) -> Result<&'a [u8], Error> {
    let len = header
        .raster_len()
        .and_then(|len| usize::try_from(len).ok());
    let raster = len.and_then(|len| input[header.raster_offset..].get(..len));
    let raster = raster.ok_or(Error::truncated(input, "the pixels"))?;
    expect_end(Text::new(input, header.raster_offset + raster.len()))?;
    Ok(raster)
}

fn read_raw(input: &[u8], header: &Header) -> Result<Vec<Vec<u16>>, Error> {
    fn planes<const N: usize>(
        raster: &[u8],
        header: &Header,
        convert: impl Fn([u8; N]) -> u16,
    ) -> Result<Vec<Vec<u16>>, Error> {
        let samples = raster.as_chunks().0;
        match samples
            .iter()
            .position(|&sample| convert(sample) > header.max_value)
        {
            Some(index) => Err(Error::damaged(
                header.raster_offset + N * index,
                ABOVE_MAXIMUM,
            )),
            None => Ok(split(samples, header.components, convert)),
        }
    }
    let raster = raster(input, header)?;
    match header.max_value {
        ..=255 => planes(raster, header, |[byte]| byte.into()),
        _ => planes(raster, header, u16::from_be_bytes),
    }
}

fn read_plain(input: &[u8], header: &Header) -> Result<Vec<Vec<u16>>, Error> {
    let mut text = Text::new(input, header.raster_offset);
    let mut samples = Vec::new();
    for _ in 0..header.width * header.height * header.components {
        samples.push(match header.kind {
            Kind::Pbm => u16::from(!text.read_bit()?),
            _ => text.read_number("the pixels", 0..=header.max_value.into(), ABOVE_MAXIMUM)? as u16,
        });
    }
    expect_end(text)?;
    Ok(split(&samples, header.components, |sample| sample))
}

/// A second image, or pixels beyond the header's size, would be lost without a word.
fn expect_end(mut text: Text) -> Result<(), Error> {
    text.skip_blanks();
    match text.rest() {
        [] => Ok(()),
        rest if has_signature(rest) => Err(Error::Unsupported("a file of several images")),
        _ => Err(Error::damaged(
            text.offset(),
            "more data than the header's size allows",
        )),
    }
}
