//! A training photo, and the endless supply of strips that it gives.
//!
//! A few dozen photos are easily learnt by heart. So a strip is either the
//! photo's own coefficients, mirrored at random, or a new JPEG of it at a random
//! scale, quality and sampling.

use std::path::Path;

use ec_image_models::coefficients::train::{Plane, Sample};
use ec_jpeg_entropy::annex_k::{CHROMINANCE_QUANTISERS, LUMINANCE_QUANTISERS};
use ec_jpeg_entropy::block::ZIGZAG;

use super::pixels::{Pixels, Span};
use crate::Result;

const STRIP_MCU_ROWS: usize = 16;
const STRIP_BLOCKS_WIDE: usize = 56;

/// SplitMix64. Training and the benchmarks each keep their own generator: the weights and the
/// figures must come out the same for ever, which no crate promises of its numbers.
pub(crate) struct Random(pub(crate) u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    pub(crate) fn below(&mut self, limit: usize) -> usize {
        (self.next() % limit as u64) as usize
    }

    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * (self.next() >> 40) as f32 / (1 << 24) as f32
    }

    fn chance(&mut self, probability: f32) -> bool {
        self.between(0.0, 1.0) < probability
    }
}

pub(crate) struct Photo {
    /// Luma, then any chroma.
    pixels: Vec<Pixels>,
    /// The whole picture's coefficients, if it is a JPEG.
    original: Option<Sample>,
}

impl Photo {
    /// Reads a JPEG or an 8-bit RGB PNG.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path)?;
        if bytes.starts_with(b"\x89PNG") {
            Self::from_png(&bytes)
        } else {
            Self::from_jpeg(&bytes)
        }
    }

    fn from_jpeg(bytes: &[u8]) -> Result<Self> {
        let jpeg = ec_jpeg_entropy::decode(bytes)?;
        if jpeg.frame().precision != 8 || !matches!(jpeg.planes().len(), 1 | 3) {
            return Err("not an 8-bit grey or colour JPEG".into());
        }
        let (mut pixels, mut planes) = (Vec::new(), Vec::new());
        for (index, plane) in jpeg.planes().iter().enumerate() {
            let quantisers = *plane.quantisers().ok_or("a component has no quantisers")?;
            pixels.push(Pixels::from_blocks(
                plane.blocks(),
                plane.width(),
                &quantisers,
            ));
            planes.push(Plane {
                sampling: jpeg.frame().sampling(index),
                quantisers,
                blocks: plane.blocks().to_vec(),
            });
        }
        Ok(Self {
            pixels,
            original: Some(Sample {
                mcus_wide: jpeg.frame().mcus().0,
                planes,
            }),
        })
    }

    fn from_png(bytes: &[u8]) -> Result<Self> {
        const TO_YCBCR: [[f32; 4]; 3] = [
            [0.299, 0.587, 0.114, 0.5],
            [-0.168_736, -0.331_264, 0.5, 128.5],
            [0.5, -0.418_688, -0.081_312, 128.5],
        ];
        let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info()?;
        if reader.output_color_type() != (png::ColorType::Rgb, png::BitDepth::Eight) {
            return Err("not an 8-bit RGB PNG".into());
        }
        let mut rgb = vec![0; reader.output_buffer_size().ok_or("too large")?];
        let info = reader.next_frame(&mut rgb)?;
        let channel = |[r, g, b, offset]: [f32; 4]| {
            let convert = |pixel: &[u8]| {
                (r * f32::from(pixel[0])
                    + g * f32::from(pixel[1])
                    + b * f32::from(pixel[2])
                    + offset) as u8
            };
            Pixels {
                width: info.width as usize,
                height: info.height as usize,
                samples: rgb.chunks_exact(3).map(convert).collect(),
            }
        };
        Ok(Self {
            pixels: TO_YCBCR.map(channel).into(),
            original: None,
        })
    }

    pub(crate) fn strip(&self, random: &mut Random) -> Sample {
        let mut sample = match &self.original {
            Some(original) if random.chance(0.6) => crop(original, random),
            _ => self.encode_again(random),
        };
        let (mirrored, upside_down) = (random.chance(0.5), random.chance(0.5));
        for plane in &mut sample.planes {
            flip(plane, sample.mcus_wide, mirrored, upside_down);
        }
        sample
    }

    fn encode_again(&self, random: &mut Random) -> Sample {
        let luma = &self.pixels[0];
        let (h, v) = [
            (2, 2),
            (2, 2),
            (2, 2),
            (2, 1),
            (2, 1),
            (1, 2),
            (1, 1),
            (1, 1),
        ][random.below(8)];
        let octaves = if self.original.is_some() {
            random.between(-0.3, 2.3)
        } else {
            random.between(-1.2, 0.8)
        };
        let scale = libm::exp2f(octaves).min(luma.width.min(luma.height) as f32 / 256.0);
        let mut span = |size: usize, mcu: usize, mcus: usize| {
            let count = mcus.min((size as f32 / scale) as usize / mcu).max(1) * mcu;
            Span {
                start: random.between(0.0, (size as f32 - count as f32 * scale).max(0.0)),
                step: scale,
                count,
            }
        };
        let (across, down) = (
            span(luma.width, 8 * h, STRIP_BLOCKS_WIDE / h),
            span(luma.height, 8 * v, STRIP_MCU_ROWS),
        );

        let softness = random.between(if scale > 1.4 { 0.7 } else { 1.0 }, 1.2);
        let rounding = if random.chance(0.2) {
            random.between(0.3, 0.5)
        } else {
            0.5
        };
        let coarseness = libm::exp2f(random.between(-4.6, 0.6));
        let steepness = if random.chance(0.6) {
            1.0
        } else {
            random.between(0.2, 1.2)
        };
        let planes = self.pixels.iter().enumerate().map(|(index, pixels)| {
            let (base, sampling, (wide, high)) = match index {
                0 => (LUMINANCE_QUANTISERS, (h, v), (1, 1)),
                _ => (CHROMINANCE_QUANTISERS, (1, 1), (h, v)),
            };
            let step =
                |base: u16| 24.0 * libm::powf(f32::from(base) / 24.0, steepness) * coarseness;
            let quantisers = base.map(|base| (step(base) + 0.5).clamp(1.0, 255.0) as u16);
            let within = |span: Span, ratio: f32, sparser: usize| Span {
                start: span.start * ratio,
                step: span.step * ratio * sparser as f32,
                count: span.count / sparser,
            };
            let across = within(across, pixels.width as f32 / luma.width as f32, wide);
            let down = within(down, pixels.height as f32 / luma.height as f32, high);
            Plane {
                sampling,
                quantisers,
                blocks: pixels
                    .resample(across, down, softness)
                    .to_blocks(&quantisers, rounding),
            }
        });
        Sample {
            mcus_wide: across.count / (8 * h),
            planes: planes.collect(),
        }
    }
}

fn crop(original: &Sample, random: &mut Random) -> Sample {
    let (luma, all_wide) = (&original.planes[0], original.mcus_wide);
    let all_high = luma.blocks.len() / (all_wide * luma.sampling.0 * luma.sampling.1);
    let (wide, high) = (
        all_wide.min(STRIP_BLOCKS_WIDE / luma.sampling.0),
        all_high.min(STRIP_MCU_ROWS),
    );
    let (left, top) = (
        random.below(all_wide - wide + 1),
        random.below(all_high - high + 1),
    );
    let planes = original.planes.iter().map(|plane| {
        let (h, v) = plane.sampling;
        let rows = plane
            .blocks
            .chunks(all_wide * h)
            .skip(top * v)
            .take(high * v);
        Plane {
            blocks: rows
                .flat_map(|row| &row[left * h..][..wide * h])
                .copied()
                .collect(),
            ..*plane
        }
    });
    Sample {
        mcus_wide: wide,
        planes: planes.collect(),
    }
}

/// Mirroring a block negates its odd frequencies.
fn flip(plane: &mut Plane, mcus_wide: usize, mirrored: bool, upside_down: bool) {
    if upside_down {
        plane.blocks.reverse();
    }
    if mirrored != upside_down {
        plane
            .blocks
            .chunks_mut(mcus_wide * plane.sampling.0)
            .for_each(<[_]>::reverse);
    }
    let signs = ZIGZAG.map(|at| {
        if (mirrored && at % 2 == 1) != (upside_down && at / 8 % 2 == 1) {
            -1
        } else {
            1
        }
    });
    for block in &mut plane.blocks {
        for (value, sign) in block.iter_mut().zip(signs) {
            *value = value.wrapping_mul(sign);
        }
    }
}
