//! Source pictures, and ways to compare and exchange them.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use ec_lossless::{Image, Limits, pnm};

use super::{FFMPEG, JPEG};
use crate::Result;
use crate::conformance::checks::{ensure, ensure_same};
use crate::corpus::Corpus;
use crate::programs::Scratch;

/// Reads PNG or PNM.
pub(super) fn read(path: &Path) -> Result<Image> {
    if path.extension().is_none_or(|extension| extension != "png") {
        return Ok(pnm::decode(&fs::read(path)?, &Limits::default())?);
    }
    let mut reader = png::Decoder::new(BufReader::new(File::open(path)?)).read_info()?;
    let mut bytes = vec![0; reader.output_buffer_size().ok_or("the PNG is too large")?];
    let info = reader.next_frame(&mut bytes)?;
    let (width, height, components) = (
        info.width as usize,
        info.height as usize,
        info.color_type.samples(),
    );
    if info.bit_depth == png::BitDepth::Sixteen {
        let samples: Vec<_> = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&pair| u16::from_be_bytes(pair))
            .collect();
        return Ok(Image::from_interleaved(
            width, height, components, 65535, &samples,
        )?);
    }
    Ok(Image::from_interleaved(
        width, height, components, 255, &bytes,
    )?)
}

pub(super) fn to_pnm(image: &Image) -> Result<Vec<u8>> {
    let kind = if image.planes().len() == 1 {
        pnm::Kind::Pgm
    } else {
        pnm::Kind::Ppm
    };
    Ok(pnm::encode(image, kind)?)
}

/// Builds an image of the same size from a function of each plane's samples.
fn remap(image: &Image, max_value: u16, map: impl Fn(u16) -> u16) -> Result<Image> {
    let planes = image
        .planes()
        .iter()
        .map(|plane| plane.samples().iter().map(|&s| map(s)).collect());
    Ok(Image::from_planes(
        image.width(),
        image.height(),
        max_value,
        planes.collect(),
    )?)
}

/// The same picture on another scale.
pub(super) fn rescale(image: &Image, max_value: u16) -> Result<Image> {
    let scale = f64::from(max_value) / f64::from(image.max_value());
    remap(image, max_value, |sample| {
        (f64::from(sample) * scale).round() as u16
    })
}

/// Pictures to exchange with other programs: grey and colour, shallow and deep, and noise.
pub(super) fn assortment(corpus: &Corpus) -> Result<Vec<(&'static str, Image)>> {
    let file = |name| read(&corpus.path(name)?);
    let (colour, grey) = (
        file("jpegls/test8.ppm")?,
        file("images/other/monkey16.pgm")?,
    );
    Ok(vec![
        ("photo", file("images/kodak/kodim23.png")?),
        ("CT", file("images/medical/CT2.pgm")?),
        ("12-bit MR", file("images/medical/MR4.pgm")?),
        ("8-bit grey", rescale(&grey, 255)?),
        ("2-bit grey", rescale(&grey, 3)?),
        ("grey to 1000", rescale(&grey, 1000)?),
        (
            "16-bit noise",
            remap(&grey, 65535, |sample| sample.wrapping_mul(40503) & 0x8001)?,
        ),
        ("16-bit colour", rescale(&colour, 65535)?),
        ("8-bit colour", colour),
    ])
}

/// The source of a file of the `jpegsuite` set, whose name starts `WIDTHxHEIGHTxBITS_`.
pub(super) fn suite_source(corpus: &Corpus, path: &Path) -> Result<Image> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let (shape, variant) = name.split_once('_').ok_or("no shape in the name")?;
    let source = |name: &str| read(&corpus.path(format!("jpeg/suite/jpegsuite/source/{name}"))?);
    match shape.strip_prefix("32x32x") {
        None => source(&format!("{shape}_grayscale.pgm")),
        Some(_) if variant.starts_with("rgb") => rescale(&source("32x32x16_rgb.ppm")?, 255),
        Some(_) if variant.starts_with("ycbcr") => {
            to_ycbcr(&rescale(&source("32x32x16_rgb.ppm")?, 255)?)
        }
        Some(bits) => rescale(
            &source("32x32x16_grayscale.pgm")?,
            u16::MAX >> (16 - bits.parse::<u8>()?),
        ),
    }
}

/// JFIF's conversion.
fn to_ycbcr(rgb: &Image) -> Result<Image> {
    let pixels = rgb.to_interleaved(f64::from)?;
    let convert = |&[r, g, b]: &[f64; 3]| {
        let y = 299.0 * r + 587.0 * g + 114.0 * b;
        let [cb, cr] = [(1000.0 * b - y) / 1772.0, (1000.0 * r - y) / 1402.0];
        [y / 1000.0, 128.0 + cb, 128.0 + cr].map(|value| value.round_ties_even() as u8)
    };
    let samples: Vec<_> = pixels.as_chunks().0.iter().flat_map(convert).collect();
    Ok(Image::from_interleaved(
        rgb.width(),
        rgb.height(),
        3,
        255,
        &samples,
    )?)
}

/// Fails unless the shapes are equal and no sample is further than `near` from its source.
pub(super) fn ensure_close(got: &Image, source: &Image, near: u8) -> Result {
    let shape = |image: &Image| -> Vec<_> {
        image
            .planes()
            .iter()
            .map(|p| (p.width(), p.height()))
            .collect()
    };
    ensure_same("plane sizes", &shape(got), &shape(source))?;
    let planes = got.planes().iter().zip(source.planes());
    let pairs = planes.flat_map(|(got, source)| got.samples().iter().zip(source.samples()));
    let worst = pairs
        .map(|(got, source)| got.abs_diff(*source))
        .max()
        .unwrap_or(0);
    ensure(
        worst <= near.into(),
        format_args!("a sample is off by {worst}"),
    )
}

pub(super) fn bits(image: &Image) -> u32 {
    (image.max_value() | 2).ilog2() + 1
}

/// Decodes `file` with libjpeg-tools' `jpeg`, which leaves the components as they are.
pub(super) fn decode_with_jpeg(file: &[u8]) -> Result<Image> {
    let scratch = Scratch::new()?;
    scratch.write("in.jpg", file)?;
    scratch.run(JPEG, &["-c", "in.jpg", "out.pnm"])?;
    read(&scratch.path("out.pnm"))
}

pub(super) fn encode_with_jpeg(image: &Image, options: &str) -> Result<Vec<u8>> {
    let scratch = Scratch::new()?;
    scratch.write("in.pnm", to_pnm(image)?)?;
    scratch.run(JPEG, &words(&format!("-c {options} in.pnm out.jpg")))?;
    scratch.read("out.jpg")
}

/// Decodes `file`, which holds `like`, with FFmpeg. That moves samples to the top of 8 or 16 bits.
pub(super) fn decode_with_ffmpeg(file: &[u8], codec: &str, like: &Image) -> Result<Image> {
    let scratch = Scratch::new()?;
    scratch.write("in.jpg", file)?;
    let output = if like.planes().len() == 1 {
        "out.pgm"
    } else {
        "out.ppm"
    };
    scratch.run(
        FFMPEG,
        &words(&format!(
            "-v error -f image2 -c:v {codec} -i in.jpg {output}"
        )),
    )?;
    let image = read(&scratch.path(output))?;
    let shift = bits(&image).saturating_sub(bits(like));
    remap(&image, image.max_value(), |sample| sample >> shift)
}

pub(super) fn encode_with_ffmpeg(image: &Image, options: &str) -> Result<Vec<u8>> {
    let scratch = Scratch::new()?;
    let input = if image.planes().len() == 1 {
        "in.pgm"
    } else {
        "in.ppm"
    };
    scratch.write(input, to_pnm(image)?)?;
    scratch.run(
        FFMPEG,
        &words(&format!("-v error -i {input} {options} -f image2 out.jpg")),
    )?;
    scratch.read("out.jpg")
}

pub(super) fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}
