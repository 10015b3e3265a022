//! Keeps the time and memory that a picture costs in proportion to its bytes.

use ec_jpeg_entropy::{Block, Error, Frame, Limits, Plane, Structure, exact};

use crate::coefficients::STRIPE_MCU_ROWS;

/// A Huffman-coded block takes at least one bit, so a whole picture stays well under this.
const BLOCKS_PER_BYTE: u64 = 16;
/// What any picture may have, however few its bytes.
const FREE_BLOCKS: u64 = 4096;
/// A scan's visit to a block costs about this much less than modelling the block.
const VISITS_PER_BLOCK: u64 = 16;
/// Four components at the greatest width take half of this.
const MAX_STRIPE_BYTES: u64 = 128 << 20;

pub(super) fn unlimited() -> Limits {
    let mut limits = Limits::default();
    (limits.max_pixels, limits.max_scans) = (u64::MAX, usize::MAX);
    limits
}

pub(super) fn scan_bytes(structure: &Structure<'_>) -> usize {
    structure.scans().iter().map(|scan| scan.data().len()).sum()
}

/// How many rows of MCUs `bytes` of scans pay for.
pub(super) fn max_rows(structure: &Structure<'_>, bytes: usize) -> usize {
    let frame = structure.frame();
    let components = structure
        .scans()
        .iter()
        .flat_map(|scan| &scan.header().components);
    let sampling = components.map(|component| frame.sampling(component.index));
    let visits = frame.mcus().0 as u64 * sampling.map(|(h, v)| (h * v) as u64).sum::<u64>();
    let cost = (visits / VISITS_PER_BLOCK).max(frame.blocks_in_row() as u64);
    let rows = (FREE_BLOCKS + BLOCKS_PER_BYTE * bytes as u64) / cost;
    rows.min(frame.mcus().1 as u64) as usize
}

/// The limit that one stripe of `frame` is over, if any.
pub(super) fn stripe_limit_passed(frame: &Frame, limits: &Limits) -> Option<u64> {
    let rows = frame.mcus().1.min(STRIPE_MCU_ROWS);
    let bytes = frame.blocks_in_row() as u64 * (rows * size_of::<Block>()) as u64;
    Some(limits.max_memory_bytes.min(MAX_STRIPE_BYTES)).filter(|&limit| bytes > limit)
}

/// Zeroed planes for `rows` rows of MCUs, or all that there are.
pub(super) fn planes(frame: &Frame, rows: usize) -> Vec<Plane> {
    let plane = |component| Plane::with_rows(frame, component, rows.min(frame.mcus().1));
    (0..frame.components.len()).map(plane).collect()
}

/// Refuses a picture that would cost too much. A cut one pays only for the rows that it has.
pub(super) fn admit(structure: &Structure<'_>, limits: &Limits) -> Result<(), Error> {
    let frame = structure.frame();
    if stripe_limit_passed(frame, limits).is_some() {
        return Err(Error::Unsupported(
            "modelling a stripe that is over the memory limit",
        ));
    }
    let rows = max_rows(structure, scan_bytes(structure));
    let ends_in_time = || {
        let (mut decoder, mut planes) = (exact::Decoder::new(structure), planes(frame, 1));
        while decoder.row() < rows && decoder.decode_rows(&mut planes) > 0 {}
        decoder.is_finished()
    };
    match rows == frame.mcus().1 || (rows > 0 && ends_in_time()) {
        true => Ok(()),
        false => Err(Error::Unsupported(
            "modelling a picture with far more blocks than bytes",
        )),
    }
}
