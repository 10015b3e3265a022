//! PNG, through the `png` crate.
//!
//! PNG has few sample depths. A 12-bit image is scaled to 16 bits and marked with an `sBIT` chunk,
//! as the PNG standard advises, and reading undoes that where it loses nothing.

use std::io::Cursor;

use ec_lossless::{Image, Limits};
use png::{BitDepth, ColorType, Info, Transformations};

use super::Cause;

pub(super) const SIGNATURE: &[u8] = b"\x89PNG";

pub(super) fn decode(
    file: &[u8],
    limits: &Limits,
    notes: &mut Vec<String>,
) -> Result<Image, Cause> {
    let unreadable = |error| format!("cannot read the PNG: {error}");
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(unreadable)?;
    let (width, height) = (reader.info().width as usize, reader.info().height as usize);
    let (color, depth) = reader.output_color_type();
    limits.check(width, height, color.samples())?;
    // Deflate shrinks data at most 1,032 times, so this is known before memory is taken.
    let bits = ((width * height) as u64).saturating_mul(reader.info().bits_per_pixel() as u64);
    if bits / 8 > 1032 * file.len() as u64 {
        return Err(
            format!("cut short or damaged: too few bytes for {width} x {height} pixels").into(),
        );
    }
    if reader.info().animation_control.is_some() {
        return Err("an animated PNG has several images, and the output holds one".into());
    }
    let mut bytes = vec![0; reader.output_buffer_size().ok_or("the PNG is too large")?];
    reader.next_frame(&mut bytes).map_err(unreadable)?;
    reader.finish().map_err(unreadable)?;
    note_metadata(reader.info(), notes);

    let (mut samples, mut max_value): (Vec<u16>, _) = match depth {
        BitDepth::Sixteen => (
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| u16::from_be_bytes(pair))
                .collect(),
            65535,
        ),
        _ => (bytes.iter().copied().map(u16::from).collect(), 255),
    };
    let significant = significant_max(reader.info()).min(max_value);
    let reduce = |sample| rescale(sample, max_value, significant);
    if significant < max_value
        && samples
            .iter()
            .all(|&s| rescale(reduce(s), significant, max_value) == s)
    {
        samples
            .iter_mut()
            .for_each(|sample| *sample = reduce(*sample));
        max_value = significant;
    }
    if reader.info().color_type == ColorType::Indexed
        && color == ColorType::Rgb
        && samples
            .as_chunks()
            .0
            .iter()
            .all(|&[r, g, b]| r == g && g == b)
    {
        samples = samples.into_iter().step_by(3).collect();
    }
    let components = samples.len() / (width * height);
    Ok(Image::from_interleaved(
        width, height, components, max_value, &samples,
    )?)
}

/// The maximum value that the source had, by the `sBIT` chunk or the depth.
fn significant_max(info: &Info) -> u16 {
    let depth = if info.color_type == ColorType::Indexed {
        8
    } else {
        info.bit_depth as u8
    };
    let bits = info
        .sbit
        .as_deref()
        .and_then(|bits| bits.iter().copied().max());
    u16::MAX >> (16 - bits.unwrap_or(depth).clamp(1, 16))
}

fn note_metadata(info: &Info, notes: &mut Vec<String>) {
    let texts = info.uncompressed_latin1_text.len()
        + info.compressed_latin1_text.len()
        + info.utf8_text.len();
    let kinds = [
        (info.icc_profile.is_some(), "colour profile"),
        (info.gama_chunk.is_some() && info.srgb.is_none(), "gamma"),
        (info.exif_metadata.is_some(), "Exif data"),
        (texts > 0, "text"),
    ];
    let present: Vec<_> = kinds
        .iter()
        .filter(|kind| kind.0)
        .map(|kind| kind.1)
        .collect();
    if !present.is_empty() {
        notes.push(format!(
            "only the pixels are carried over, not the {}",
            present.join(", ")
        ));
    }
}

fn rescale(sample: u16, from: u16, to: u16) -> u16 {
    ((u32::from(sample) * u32::from(to) + u32::from(from / 2)) / u32::from(from)) as u16
}

pub(super) fn encode(image: &Image) -> Result<Vec<u8>, Cause> {
    let (max_value, components) = (image.max_value(), image.planes().len());
    let colors = [
        ColorType::Grayscale,
        ColorType::GrayscaleAlpha,
        ColorType::Rgb,
        ColorType::Rgba,
    ];
    let color = *colors
        .get(components - 1)
        .ok_or("PNG holds at most four components; write .pam")?;
    let bits = max_value.trailing_ones();
    if bits != max_value.ilog2() + 1 {
        return Err(format!(
            "PNG cannot hold a maximum value of {max_value}; write .pgm, .ppm or .pam"
        )
        .into());
    }
    let (depth, bytes) = match bits {
        8 => (
            BitDepth::Eight,
            image.to_interleaved(|sample| sample as u8)?,
        ),
        ..8 => (
            BitDepth::Eight,
            image.to_interleaved(|sample| rescale(sample, max_value, 255) as u8)?,
        ),
        _ => {
            let pairs =
                image.to_interleaved(|sample| rescale(sample, max_value, 65535).to_be_bytes())?;
            (BitDepth::Sixteen, pairs.into_flattened())
        }
    };
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(
        &mut file,
        image.width().try_into()?,
        image.height().try_into()?,
    );
    encoder.set_color(color);
    encoder.set_depth(depth);
    let mut writer = encoder.write_header()?;
    if bits != depth as u32 {
        writer.write_chunk(png::chunk::sBIT, &vec![bits as u8; components])?;
    }
    writer.write_image_data(&bytes)?;
    writer.finish()?;
    Ok(file)
}
