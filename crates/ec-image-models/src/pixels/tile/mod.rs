//! One tile of up to four planes, coded on its own.

mod channel;
mod guess;
mod lanes;
mod plane;
mod regression;
mod rows;
mod softmax;
mod taps;
mod tokens;

use ec_lossless::{Image, Limits, jpeg_ls};
use ec_simd::Simd;

use self::channel::{Channel, Decoder, Encoder};
use self::guess::SampleCoder;
use self::plane::{Plane, Row};
use self::softmax::Softmax;
use self::taps::{MOSAIC_TAPS, TAPS};
use self::tokens::Tokens;
use crate::{Error, Level};

// The first byte of a coded tile.
const JPEG_LS: u8 = 0;
const TOKENS: u8 = 1;
const SOFTMAX: u8 = 2;
/// Added to each of those for a mosaic.
const MOSAIC: u8 = 4;

/// The size of a tile, and its largest possible sample.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) planes: usize,
    pub(super) max_value: u16,
    pub(super) is_mosaic: bool,
}

impl Shape {
    /// Three or more planes are taken for red, green and blue. Green is coded first, and the other
    /// two as their differences from it.
    fn is_color(self) -> bool {
        self.planes >= 3 && !self.is_mosaic
    }

    fn first_byte(self, method: u8) -> Vec<u8> {
        vec![method + if self.is_mosaic { MOSAIC } else { 0 }]
    }

    /// Changes between the image's order and the order of coding.
    fn reorder(self, planes: &mut [Vec<u16>]) {
        if self.is_color() {
            planes.swap(0, 1);
        }
    }
}

pub(super) fn encode(shape: Shape, mut planes: Vec<Vec<u16>>, level: Level) -> Vec<u8> {
    shape.reorder(&mut planes);
    let method = match level {
        Level::Fast => return encode_jpeg_ls(shape, planes),
        Level::Default => TOKENS,
        Level::Max => SOFTMAX,
    };
    let mut encoder = Encoder::default();
    code(method, shape, &mut planes, &mut encoder, Simd::best()).expect("only decoding fails");
    let modelled = [shape.first_byte(method), encoder.finish()].concat();
    // Drawings have long runs and sharp edges, which can suit JPEG-LS better. Less than one bit a
    // sample is taken as the sign of a drawing.
    if modelled.len() * 8 < shape.width * shape.height * shape.planes {
        return std::cmp::min_by_key(modelled, encode_jpeg_ls(shape, planes), Vec::len);
    }
    modelled
}

pub(super) fn decode(mut shape: Shape, mut input: &[u8]) -> Result<Vec<Vec<u16>>, Error> {
    let mut planes = vec![Vec::new(); shape.planes];
    let first = *input
        .split_off_first()
        .ok_or(ec_bits::Error::UnexpectedEnd)?;
    shape.is_mosaic = first & MOSAIC != 0;
    match first & !MOSAIC {
        JPEG_LS => planes = decode_jpeg_ls(shape, input)?,
        method => code(
            method,
            shape,
            &mut planes,
            &mut Decoder::new(input)?,
            Simd::best(),
        )?,
    }
    shape.reorder(&mut planes);
    Ok(planes)
}

fn code(
    method: u8,
    shape: Shape,
    planes: &mut [Vec<u16>],
    channel: &mut impl Channel,
    simd: Simd,
) -> Result<(), Error> {
    match method {
        TOKENS => walk::<Tokens, 8, 64>(shape, planes, channel, simd),
        SOFTMAX => walk::<Softmax, 20, 32>(shape, planes, channel, simd),
        _ => Err(Error::Damaged("a tile has an unknown method")),
    }
}

/// Codes the rows. Each plane is a row behind the one before, so that it can look below itself
/// there. When decoding, the planes start empty and grow.
fn walk<S: SampleCoder, const K: usize, const B: usize>(
    shape: Shape,
    planes: &mut [Vec<u16>],
    channel: &mut impl Channel,
    simd: Simd,
) -> Result<(), Error> {
    let Shape {
        width,
        height,
        max_value,
        ..
    } = shape;
    let mut models: Vec<_> = planes
        .iter()
        .map(|_| Plane::<S, K, B>::new(width, height))
        .collect();
    let zeros = vec![0; width];
    let steps = (0..height + shape.planes)
        .flat_map(|step| (0..shape.planes.min(step + 1)).map(move |index| (index, step - index)));
    for (index, y) in steps.filter(|&(_, y)| y < height) {
        let (earlier_models, models) = models.split_at_mut(index);
        let (earlier_planes, planes) = planes.split_at_mut(index);
        let (plane, span) = (&mut planes[0], y * width..(y + 1) * width);
        plane.resize(plane.len().max(span.end), 0);
        let (taps, nearest) = match shape.is_mosaic {
            true => (&MOSAIC_TAPS[index], index.min(2)),
            false => (&TAPS[index.min(2)], index),
        };
        let row = Row {
            y,
            bases: match index {
                1 | 2 if shape.is_color() => &earlier_planes[0][span.clone()],
                _ => &zeros,
            },
            samples: &mut plane[span],
            max_value,
            references: [1, 2]
                .map(|back| Some(earlier_models[nearest.checked_sub(back)?].history())),
            taps,
            is_mosaic: shape.is_mosaic,
        };
        simd.run_narrow(
            #[inline(always)]
            || models[0].code_row(channel, row),
        );
        channel.check()?;
    }
    Ok(())
}

/// Applies `step(sample, green)` to red and blue, and adds half the range, modulo the range.
fn transform(shape: Shape, planes: &mut [Vec<u16>], step: impl Fn(u16, u16) -> u16) {
    let mask = full_range(shape);
    if let (true, [green, red, blue, ..]) = (shape.is_color(), planes) {
        for plane in [red, blue] {
            for (sample, &green) in plane.iter_mut().zip(&*green) {
                *sample = step(*sample, green).wrapping_add(mask / 2 + 1) & mask;
            }
        }
    }
}

/// The smallest `2^n - 1` that holds every sample. JPEG-LS needs `n` to be at least 2.
fn full_range(shape: Shape) -> u16 {
    u16::MAX >> (shape.max_value | 2).leading_zeros()
}

fn encode_jpeg_ls(shape: Shape, mut planes: Vec<Vec<u16>>) -> Vec<u8> {
    transform(shape, &mut planes, u16::wrapping_sub);
    let mut options = jpeg_ls::Options::default();
    // Apart, the planes do not share their statistics.
    options.interleave = jpeg_ls::Interleave::None;
    let image = Image::from_planes(shape.width, shape.height, full_range(shape), planes);
    let file = image.and_then(|image| jpeg_ls::encode(&image, &options));
    [
        shape.first_byte(JPEG_LS),
        file.expect("JPEG-LS holds any tile"),
    ]
    .concat()
}

fn decode_jpeg_ls(shape: Shape, input: &[u8]) -> Result<Vec<Vec<u16>>, Error> {
    let mut limits = Limits::default();
    limits.max_samples = (shape.width * shape.height * shape.planes) as u64;
    let image = jpeg_ls::decode(input, &limits)?;
    let found = (image.width(), image.height(), image.planes().len());
    if found != (shape.width, shape.height, shape.planes) || image.is_subsampled() {
        return Err(Error::Damaged("a tile has the wrong size"));
    }
    let mut planes = image.into_planes();
    transform(shape, &mut planes, u16::wrapping_add);
    Ok(planes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_writes_the_same_bytes() {
        let shape = Shape {
            width: 70,
            height: 20,
            planes: 3,
            max_value: 65535,
            is_mosaic: false,
        };
        let plane = |scale: u32| (0..1400).map(|i| (i * i % 71 * scale + i) as u16).collect();
        for method in [TOKENS, SOFTMAX] {
            let coded = Simd::available().map(|simd| {
                let mut encoder = Encoder::default();
                code(
                    method,
                    shape,
                    &mut [1, 30, 900].map(plane),
                    &mut encoder,
                    simd,
                )
                .unwrap();
                encoder.finish()
            });
            assert!(
                coded
                    .collect::<Vec<_>>()
                    .windows(2)
                    .all(|pair| pair[0] == pair[1])
            );
        }
    }
}
