//! Making frames and planes from scratch, and what a file needs of them.

use crate::{Block, Coding, Component, Error, Frame, Plane, Process, ScanHeader};

type Quantisers = [Option<[u16; 64]>; 4];

impl Frame {
    /// A baseline frame with a component for each horizontal and vertical sampling factor: grey is
    /// `&[(1, 1)]`, and 4:2:0 colour `&[(2, 2), (1, 1), (1, 1)]`. Set the fields for another process.
    pub fn new(width: u16, height: u16, sampling: &[(u8, u8)]) -> Self {
        let component = |(index, &(h, v)): (usize, _)| Component {
            id: (index + 1) as u8,
            h,
            v,
            quantisation_table: u8::from(index > 0),
        };
        Self {
            process: Process::Baseline,
            coding: Coding::Huffman,
            precision: 8,
            width,
            height,
            components: sampling.iter().enumerate().map(component).collect(),
        }
    }
}

impl Plane {
    /// The plane of a component of `frame` whose block in column `x` and row `y` is `block(x, y)`.
    /// The `quantisers` are in zig-zag order.
    ///
    /// # Panics
    ///
    /// If there is no such component.
    pub fn from_fn(
        frame: &Frame,
        component: usize,
        quantisers: [u16; 64],
        mut block: impl FnMut(usize, usize) -> Block,
    ) -> Self {
        let mut plane = Self::new(frame, component);
        plane.quantisers = Some(quantisers);
        let width = plane.width();
        for (index, slot) in plane.blocks_mut().iter_mut().enumerate() {
            *slot = block(index % width, index / width);
        }
        plane
    }
}

/// Checks what the frame header and the scans do not check for themselves.
pub(super) fn validate(
    frame: &Frame,
    planes: &[Plane],
    wide_quantisers: bool,
) -> Result<(), Error> {
    frame.validate()?;
    let mut steps = planes.iter().filter_map(Plane::quantisers).flatten();
    let fault = if frame.process == Process::Lossless {
        "a lossless frame has no coefficients"
    } else if frame.height == 0 {
        "the height is zero"
    } else if has_repeated_ids(frame) {
        "two components have one id"
    } else if planes.iter().any(|plane| plane.quantisers.is_none()) {
        "a component has no quantisation table"
    } else if frame.precision == 8 && !wide_quantisers && steps.any(|&step| step > 255) {
        "8-bit samples have quantisers of at most 255"
    } else {
        return Ok(());
    };
    Err(Error::Illegal(fault))
}

pub(crate) fn has_repeated_ids(frame: &Frame) -> bool {
    let mut seen = [false; 256];
    (frame.components.iter()).any(|c| core::mem::replace(&mut seen[usize::from(c.id)], true))
}

/// `frame`, with other table numbers if components that share one differ in their quantisers.
///
/// Any four components in a row then have different numbers, so that a scan can hold them.
pub(super) fn with_distinct_quantisers(frame: &Frame, planes: &[Plane]) -> Frame {
    let mut frame = frame.clone();
    if !quantisers(&frame, planes, 0..planes.len()).1 {
        for (index, component) in frame.components.iter_mut().enumerate() {
            component.quantisation_table = (index % 4) as u8;
        }
    }
    frame
}

/// The quantisers that must be in force for `scan`.
pub(super) fn scan_quantisers(
    frame: &Frame,
    planes: &[Plane],
    scan: &ScanHeader,
) -> Result<Quantisers, Error> {
    let (tables, suit_all) = quantisers(frame, planes, scan.components.iter().map(|c| c.index));
    suit_all.then_some(tables).ok_or(Error::Illegal(
        "a scan needs two quantisation tables under one number",
    ))
}

/// For each table number, the quantisers of the first of `components` to use it; and whether
/// those suit the others too.
pub(super) fn quantisers(
    frame: &Frame,
    planes: &[Plane],
    components: impl Iterator<Item = usize>,
) -> (Quantisers, bool) {
    let (mut tables, mut suit_all) = ([None; 4], true);
    for index in components {
        let table = &mut tables[usize::from(frame.components[index].quantisation_table)];
        *table = table.or(planes[index].quantisers);
        suit_all &= *table == planes[index].quantisers;
    }
    (tables, suit_all)
}
