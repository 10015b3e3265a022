//! Continuous-tone images in memory.

use alloc::vec;
use alloc::vec::Vec;

use crate::Error;

/// One component of an [`Image`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plane {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) sampling: (u8, u8),
    pub(crate) samples: Vec<u16>,
}

impl Plane {
    /// Samples in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The horizontal and vertical sampling factors, each from 1 to 4. The planes with the
    /// largest factors have the image's full size.
    pub fn sampling(&self) -> (u8, u8) {
        self.sampling
    }

    /// The samples, row by row.
    pub fn samples(&self) -> &[u16] {
        &self.samples
    }

    pub(crate) fn row(&self, y: usize) -> &[u16] {
        &self.samples[y * self.width..][..self.width]
    }
}

/// An image of one or more planes, with samples from 0 to a maximum value. It is never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) max_value: u16,
    pub(crate) planes: Vec<Plane>,
}

impl Image {
    /// Builds an image from planes of the full size.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if the image is empty, a plane has the wrong length, or a
    /// sample is above `max_value`.
    pub fn from_planes(
        width: usize,
        height: usize,
        max_value: u16,
        planes: Vec<Vec<u16>>,
    ) -> Result<Self, Error> {
        let planes = planes
            .into_iter()
            .map(|samples| ((1, 1), samples))
            .collect();
        Self::from_subsampled_planes(width, height, max_value, planes)
    }

    /// Builds an image from planes that each come with their [sampling factors](Plane::sampling).
    /// A plane's width is `width * factor / largest factor`, rounded up; its height likewise.
    ///
    /// # Errors
    ///
    /// As [`Image::from_planes`], and for a factor outside 1 to 4.
    pub fn from_subsampled_planes(
        width: usize,
        height: usize,
        max_value: u16,
        planes: Vec<((u8, u8), Vec<u16>)>,
    ) -> Result<Self, Error> {
        let factors: Vec<_> = planes.iter().map(|plane| plane.0).collect();
        let mut image = Self::without_samples(width, height, max_value, &factors)?;
        for (plane, (_, samples)) in image.planes.iter_mut().zip(planes) {
            if plane.width.checked_mul(plane.height) != Some(samples.len()) {
                return Err(WRONG_LENGTH);
            }
            if samples.iter().fold(0, |max, &sample| sample.max(max)) > max_value {
                return Err(Error::InvalidArgument(
                    "a sample is above the maximum value",
                ));
            }
            plane.samples = samples;
        }
        Ok(image)
    }

    /// Builds an image from `u8` or `u16` samples in pixel order, such as R G B R G B.
    ///
    /// # Errors
    ///
    /// As [`Image::from_planes`].
    pub fn from_interleaved<S: Copy + Into<u16>>(
        width: usize,
        height: usize,
        components: usize,
        max_value: u16,
        samples: &[S],
    ) -> Result<Self, Error> {
        let len = width
            .checked_mul(height)
            .and_then(|pixels| pixels.checked_mul(components));
        if len != Some(samples.len()) || samples.is_empty() {
            return Err(WRONG_LENGTH);
        }
        Self::from_planes(
            width,
            height,
            max_value,
            split(samples, components, Into::into),
        )
    }

    /// The planes' shapes, for a decoder to fill.
    pub(crate) fn without_samples(
        width: usize,
        height: usize,
        max_value: u16,
        factors: &[(u8, u8)],
    ) -> Result<Self, Error> {
        if width == 0 || height == 0 || max_value == 0 || factors.is_empty() {
            let cause = "width, height, components and maximum value must be at least 1";
            return Err(Error::InvalidArgument(cause));
        }
        if factors.iter().any(|&(h, v)| h.min(v) < 1 || h.max(v) > 4) {
            return Err(Error::InvalidArgument(
                "sampling factors must be from 1 to 4",
            ));
        }
        let largest = factors
            .iter()
            .fold((1, 1), |max, &(h, v)| (h.max(max.0), v.max(max.1)));
        let scale = |len: usize, factor: u8, largest: u8| {
            len.saturating_mul(factor.into()).div_ceil(largest.into())
        };
        let planes = factors.iter().map(|&sampling| Plane {
            width: scale(width, sampling.0, largest.0),
            height: scale(height, sampling.1, largest.1),
            sampling,
            samples: Vec::new(),
        });
        Ok(Self {
            width,
            height,
            max_value,
            planes: planes.collect(),
        })
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The value of a sample at full intensity.
    pub fn max_value(&self) -> u16 {
        self.max_value
    }

    /// The components, in the file's order.
    pub fn planes(&self) -> &[Plane] {
        &self.planes
    }

    /// Takes the samples of each plane.
    pub fn into_planes(self) -> Vec<Vec<u16>> {
        self.planes.into_iter().map(|plane| plane.samples).collect()
    }

    /// Tells whether some plane is smaller than the image.
    pub fn is_subsampled(&self) -> bool {
        self.planes
            .iter()
            .any(|plane| (plane.width, plane.height) != (self.width, self.height))
    }

    /// The samples in pixel order, each passed through `convert`: `|sample| sample` gives `u16`,
    /// and `u16::to_be_bytes` the order of PNG.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if the image is subsampled.
    pub fn to_interleaved<S: Copy>(&self, convert: impl Fn(u16) -> S) -> Result<Vec<S>, Error> {
        if self.is_subsampled() {
            return Err(Error::InvalidArgument(
                "subsampled components cannot be interleaved",
            ));
        }
        Ok(match &self.planes[..] {
            [grey] => grey.samples.iter().map(|&sample| convert(sample)).collect(),
            [red, green, blue] => {
                let pixels = red.samples.iter().zip(&green.samples).zip(&blue.samples);
                let pixels = pixels.map(|((&r, &g), &b)| [convert(r), convert(g), convert(b)]);
                pixels.collect::<Vec<_>>().into_flattened()
            }
            planes => {
                let mut samples = vec![convert(0); self.width * self.height * planes.len()];
                for (index, plane) in planes.iter().enumerate() {
                    let places = samples[index..].iter_mut().step_by(planes.len());
                    places
                        .zip(&plane.samples)
                        .for_each(|(to, &from)| *to = convert(from));
                }
                samples
            }
        })
    }
}

const WRONG_LENGTH: Error =
    Error::InvalidArgument("the number of samples is zero or does not match the image's size");

/// Turns samples in pixel order into planes.
pub(crate) fn split<S: Copy>(
    samples: &[S],
    components: usize,
    convert: impl Fn(S) -> u16,
) -> Vec<Vec<u16>> {
    let plane = |index: usize| match components {
        // A stride known to the compiler lets it use vectors.
        1 => samples.iter().map(|&sample| convert(sample)).collect(),
        3 => samples
            .as_chunks::<3>()
            .0
            .iter()
            .map(|pixel| convert(pixel[index]))
            .collect(),
        _ => samples
            .chunks_exact(components)
            .map(|pixel| convert(pixel[index]))
            .collect(),
    };
    (0..components).map(plane).collect()
}
