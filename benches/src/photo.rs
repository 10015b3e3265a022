//! The lossy half of a JPEG encoder, to make coefficients from pixels.

use std::array;
use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::path::Path;

use ec_jpeg_entropy::block::ZIGZAG;
use ec_jpeg_entropy::{Frame, Plane, annex_k};

use crate::Result;

/// JFIF's Y, Cb and Cr from red, green and blue, and what centres each on zero.
const COLOUR_MATRIX: [[f64; 4]; 3] = [
    [0.299, 0.587, 0.114, -128.0],
    [-0.168_736, -0.331_264, 0.5, 0.0],
    [0.5, -0.418_688, -0.081_312, 0.0],
];

/// A colour picture after the DCT, with 4:2:0 sampling.
pub struct Photo {
    frame: Frame,
    /// By component, blocks in raster order and coefficients in zig-zag order.
    spectra: [Vec<[f64; 64]>; 3],
}

impl Photo {
    /// Transforms `width * height` RGB pixels.
    pub fn new(width: u16, height: u16, pixels: Vec<[u8; 3]>) -> Self {
        let frame = Frame::new(width, height, &[(2, 2), (1, 1), (1, 1)]);
        let (width, height) = (usize::from(width), usize::from(height));
        let spectra = array::from_fn(|component| {
            let [red, green, blue, offset] = COLOUR_MATRIX[component];
            let value = |x: usize, y: usize| {
                let [r, g, b] = pixels[y.min(height - 1) * width + x.min(width - 1)].map(f64::from);
                red * r + green * g + blue * b + offset
            };
            let sample = |x: usize, y: usize| match component {
                0 => value(x, y),
                _ => (0..4)
                    .map(|n| value(2 * x + n % 2, 2 * y + n / 2) / 4.0)
                    .sum(),
            };
            let ((h, v), (wide, high)) = (frame.sampling(component), frame.mcus());
            let corners = (0..high * v).flat_map(|y| (0..wide * h).map(move |x| (8 * x, 8 * y)));
            corners
                .map(|(left, top)| dct(|x, y| sample(left + x, top + y)))
                .collect()
        });
        Self { frame, spectra }
    }

    /// Reads an 8-bit RGB PNG.
    pub fn read_png(path: &Path) -> Result<Self> {
        let image = crate::data::read_png(path)?;
        let (width, height) = (image.width().try_into()?, image.height().try_into()?);
        let bytes = image.to_interleaved(|sample| sample as u8)?;
        Ok(Self::new(width, height, bytes.as_chunks().0.to_vec()))
    }

    /// A baseline frame and its planes, at a quality of 1 to 100 on libjpeg's scale.
    pub fn quantise(&self, quality: u16) -> (Frame, Vec<Plane>) {
        let percent = u32::from(if quality < 50 {
            5000 / quality
        } else {
            200 - 2 * quality
        });
        let plane = |(component, spectra): (usize, &Vec<[f64; 64]>)| {
            let steps = match component {
                0 => annex_k::LUMINANCE_QUANTISERS,
                _ => annex_k::CHROMINANCE_QUANTISERS,
            };
            let steps =
                steps.map(|step| ((u32::from(step) * percent + 50) / 100).clamp(1, 255) as u16);
            let width = self.frame.mcus().0 * self.frame.sampling(component).0;
            Plane::from_fn(&self.frame, component, steps, |x, y| {
                array::from_fn(|k| (spectra[y * width + x][k] / f64::from(steps[k])).round() as i16)
            })
        };
        (
            self.frame.clone(),
            self.spectra.iter().enumerate().map(plane).collect(),
        )
    }

    /// The PSNR in dB of a luma plane from [`quantise`](Self::quantise). The DCT keeps squared
    /// errors, so no pixels are needed.
    pub fn luma_psnr(&self, luma: &Plane) -> f64 {
        let steps = luma.quantisers().into_iter().flatten().cycle();
        let restored = luma.blocks().as_flattened().iter().zip(steps);
        let exact = self.spectra[0].as_flattened();
        let errors = restored
            .zip(exact)
            .map(|((&value, &step), exact)| f64::from(value) * f64::from(step) - exact);
        let mean_square = errors.map(|error| error * error).sum::<f64>() / exact.len() as f64;
        10.0 * (255.0 * 255.0 / mean_square).log10()
    }
}

/// The forward DCT of T.81 A.3.3: rows, then columns.
fn dct(sample: impl Fn(usize, usize) -> f64) -> [f64; 64] {
    let transform = |line: [f64; 8], frequency: usize| {
        let wave = |x: usize| ((2 * x + 1) as f64 * frequency as f64 * PI / 16.0).cos();
        let scale = if frequency == 0 {
            FRAC_1_SQRT_2 / 2.0
        } else {
            0.5
        };
        scale * (0..8).map(|x| line[x] * wave(x)).sum::<f64>()
    };
    let rows: [[f64; 8]; 8] = array::from_fn(|y| {
        let line = array::from_fn(|x| sample(x, y));
        array::from_fn(|u| transform(line, u))
    });
    ZIGZAG
        .map(usize::from)
        .map(|at| transform(rows.map(|row| row[at % 8]), at / 8))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flat_grey_has_only_a_dc_and_a_known_error() {
        let photo = Photo::new(16, 16, vec![[133; 3]; 256]);
        let (_, planes) = photo.quantise(25);
        // 8 * (133 - 128) = 40 becomes one step of 32, which is 1 too little in each pixel.
        assert_eq!(planes[0].blocks()[3][..3], [1, 0, 0]);
        assert_eq!(planes[2].blocks(), [[0; 64]]);
        assert!((photo.luma_psnr(&planes[0]) - 20.0 * 255_f64.log10()).abs() < 1e-6);
    }
}
