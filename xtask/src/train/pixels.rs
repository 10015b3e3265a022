//! Planes of samples: from and to DCT blocks, and at other sizes.

use std::f32::consts::PI;
use std::sync::LazyLock;

use ec_jpeg_entropy::Block;
use ec_jpeg_entropy::block::ZIGZAG;

type Matrix = [[f32; 8]; 8];

/// `[frequency][sample]`, and its transpose.
static BASIS: LazyLock<[Matrix; 2]> = LazyLock::new(|| {
    let at = |frequency: usize, sample: usize| match frequency {
        0 => 0.125_f32.sqrt(),
        _ => 0.5 * libm::cosf((2 * sample + 1) as f32 * frequency as f32 * PI / 16.0),
    };
    let matrix = |at: &dyn Fn(usize, usize) -> f32| {
        std::array::from_fn(|row| std::array::from_fn(|column| at(row, column)))
    };
    [
        matrix(&at),
        matrix(&|sample, frequency| at(frequency, sample)),
    ]
});

fn product(left: &Matrix, right: &Matrix) -> Matrix {
    let mut product = [[0.0; 8]; 8];
    for (sums, weights) in product.iter_mut().zip(left) {
        for (weight, row) in weights.iter().zip(right) {
            for (sum, value) in sums.iter_mut().zip(row) {
                *sum += weight * value;
            }
        }
    }
    product
}

/// One channel of a picture.
pub(crate) struct Pixels {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) samples: Vec<u8>,
}

/// A stretch of one axis of a plane: `count` samples, `step` apart.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) start: f32,
    pub(crate) step: f32,
    pub(crate) count: usize,
}

impl Span {
    /// For each new sample, its first source sample and the weights from there on.
    fn taps(self, limit: usize, softness: f32) -> Vec<(usize, Vec<f32>)> {
        let radius = self.step.max(1.0) * softness;
        let taps = |index: usize| {
            let centre = (self.start + (index as f32 + 0.5) * self.step - 0.5)
                .clamp(0.0, limit as f32 - 1.0);
            let first = (centre - 2.0 * radius).ceil().max(0.0) as usize;
            let last = ((centre + 2.0 * radius) as usize).min(limit - 1);
            let weights: Vec<f32> = (first..=last)
                .map(|at| catmull_rom((at as f32 - centre) / radius))
                .collect();
            let total: f32 = weights.iter().sum();
            (first, weights.iter().map(|weight| weight / total).collect())
        };
        (0..self.count).map(taps).collect()
    }
}

fn catmull_rom(distance: f32) -> f32 {
    match distance.abs() {
        x @ ..1.0 => (1.5 * x - 2.5) * x * x + 1.0,
        x @ ..2.0 => ((2.5 - 0.5 * x) * x - 4.0) * x + 2.0,
        _ => 0.0,
    }
}

impl Pixels {
    /// The inverse DCT of rows of `blocks_wide` blocks.
    pub(crate) fn from_blocks(
        blocks: &[Block],
        blocks_wide: usize,
        quantisers: &[u16; 64],
    ) -> Self {
        let (width, height) = (8 * blocks_wide, 8 * blocks.len() / blocks_wide);
        let (mut samples, [basis, transposed]) = (vec![0; width * height], &*BASIS);
        for (index, block) in blocks.iter().enumerate() {
            let mut values = [[0.0; 8]; 8];
            for ((&at, &value), &step) in ZIGZAG.iter().zip(block).zip(quantisers) {
                values.as_flattened_mut()[usize::from(at)] = f32::from(value) * f32::from(step);
            }
            let corner = 8 * (index / blocks_wide * width + index % blocks_wide);
            for (y, row) in product(&product(transposed, &values), basis)
                .iter()
                .enumerate()
            {
                samples[corner + y * width..][..8]
                    .copy_from_slice(&row.map(|value| (value + 128.5) as u8));
            }
        }
        Self {
            width,
            height,
            samples,
        }
    }

    /// The DCT of a plane of whole blocks. A `rounding` under 0.5 widens the zero bin.
    pub(crate) fn to_blocks(&self, quantisers: &[u16; 64], rounding: f32) -> Vec<Block> {
        let ([basis, transposed], inverses) =
            (&*BASIS, quantisers.map(|step| 1.0 / f32::from(step)));
        let block = |index: usize| {
            let corner = 8 * (index / (self.width / 8) * self.width + index % (self.width / 8));
            let mut samples = [[0.0; 8]; 8];
            for (y, row) in samples.iter_mut().enumerate() {
                for (sample, &stored) in row
                    .iter_mut()
                    .zip(&self.samples[corner + y * self.width..][..8])
                {
                    *sample = f32::from(stored) - 128.0;
                }
            }
            let values = product(&product(basis, &samples), transposed);
            std::array::from_fn(|zigzag| {
                let value = values.as_flattened()[usize::from(ZIGZAG[zigzag])] * inverses[zigzag];
                (value + if zigzag == 0 { 0.5_f32 } else { rounding }.copysign(value)) as i16
            })
        };
        (0..self.samples.len() / 64).map(block).collect()
    }

    /// A resampled crop. A `softness` of 1 is an ordinary cubic filter; less is sharper.
    pub(crate) fn resample(&self, across: Span, down: Span, softness: f32) -> Self {
        let columns = across.taps(self.width, softness);
        let (left, (last, weights)) = (columns[0].0, &columns[across.count - 1]);
        let mut line = vec![0.0; last + weights.len() - left];
        let mut samples = Vec::with_capacity(across.count * down.count);
        for (top, weights) in down.taps(self.height, softness) {
            line.fill(0.0);
            for (y, weight) in (top..).zip(weights) {
                for (sum, &sample) in line.iter_mut().zip(&self.samples[y * self.width + left..]) {
                    *sum += weight * f32::from(sample);
                }
            }
            samples.extend(columns.iter().map(|(first, weights)| {
                let products = weights
                    .iter()
                    .zip(&line[first - left..])
                    .map(|(weight, value)| weight * value);
                (products.sum::<f32>() + 0.5) as u8
            }));
        }
        Self {
            width: across.count,
            height: down.count,
            samples,
        }
    }
}
