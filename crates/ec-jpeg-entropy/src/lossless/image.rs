//! The samples of a lossless picture.
//!
//! `ec_lossless::Image` is alike, but neither crate depends on the other, and this one keeps the
//! frame header. Both are built from planes and taken apart into planes, so converting copies nothing.

use alloc::vec::Vec;

use crate::{Coding, Component, Error, Frame, Process};

/// The samples of a lossless JPEG picture, a plane for each component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub(super) frame: Frame,
    pub(super) max_value: u16,
    pub(super) planes: Vec<Vec<u16>>,
}

impl Image {
    /// Builds an image from planes of the full size, with samples from 0 to `max_value`.
    ///
    /// # Errors
    ///
    /// [`Error::Illegal`] if a side is 0 or above 65,535, there are more than 255 planes, a plane
    /// has the wrong length, or a sample is too large.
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

    /// Builds an image from planes that each come with their horizontal and vertical sampling
    /// factors. [`Frame::samples`] gives their sizes.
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
        let (Ok(width @ 1..), Ok(height @ 1..)) = (u16::try_from(width), u16::try_from(height))
        else {
            return Err(Error::Illegal("width and height are from 1 to 65535"));
        };
        let component = |(index, &((h, v), _)): (usize, &(_, _))| Component {
            id: (index + 1) as u8,
            h,
            v,
            quantisation_table: 0,
        };
        let frame = Frame {
            process: Process::Lossless,
            coding: Coding::Huffman,
            precision: precision(max_value),
            width,
            height,
            components: planes.iter().enumerate().map(component).collect(),
        };
        let planes: Vec<_> = planes.into_iter().map(|plane| plane.1).collect();
        frame.validate()?;
        (0..planes.len()).try_for_each(|index| check_plane(&frame, &planes, index))?;
        if max_value == 0 || largest(&planes) > max_value {
            return Err(Error::Illegal(
                "the maximum value is at least 1 and at least every sample",
            ));
        }
        Ok(Self {
            frame,
            max_value,
            planes,
        })
    }

    /// The size, the precision and the components.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The value of a sample at full intensity.
    pub fn max_value(&self) -> u16 {
        self.max_value
    }

    /// The samples of each component, row by row.
    pub fn planes(&self) -> &[Vec<u16>] {
        &self.planes
    }

    /// Takes the samples of each component.
    pub fn into_planes(self) -> Vec<Vec<u16>> {
        self.planes
    }
}

/// The bits that a sample takes: at least 2.
fn precision(max_value: u16) -> u8 {
    (max_value | 2).ilog2() as u8 + 1
}

/// The largest sample of `bits` bits.
pub(super) fn full_range(bits: u8) -> u16 {
    u16::MAX >> (16 - bits)
}

pub(super) fn largest(planes: &[Vec<u16>]) -> u16 {
    planes
        .iter()
        .flatten()
        .fold(0, |max, &sample| sample.max(max))
}

pub(super) fn check_plane(frame: &Frame, planes: &[Vec<u16>], index: usize) -> Result<(), Error> {
    let (width, height) = frame.samples(index);
    match planes.get(index) {
        Some(plane) if plane.len() == width * height => Ok(()),
        _ => Err(Error::Illegal("each component has a plane of its size")),
    }
}
