//! Keeps the time and memory that a picture costs in proportion to its bytes.

use ec_image_models::coefficients::STRIPE_MCU_ROWS;
use ec_jpeg_entropy::{Block, Error, Frame, Limits, Plane, Structure, exact};

use super::index::PartEntry;
use crate::allowance::Allowance;

/// A Huffman-coded block takes at least one bit, so a whole picture stays well under this.
const BLOCKS_PER_BYTE: u64 = 16;
/// What any picture may have, however few its bytes.
const FREE_BLOCKS: u64 = 4096;
/// A scan's visit to a block costs about this much less than modelling the block.
const VISITS_PER_BLOCK: u64 = 16;
/// Four components at the greatest width take half of this.
const MAX_STRIPE_BYTES: u64 = 128 << 20;
/// What a block costs a limited output, in samples. A flat picture has four blocks in a byte.
const SAMPLES_PER_BLOCK: u64 = 4;
/// The same for setting up the writer of one scan in one part.
const SAMPLES_PER_SCAN: u64 = 256;
/// The same for the memory of a block. A sample that is restored takes about eight bytes.
const SAMPLES_PER_HELD_BLOCK: u64 = size_of::<Block>() as u64 / 8;

pub(super) fn unlimited() -> Limits {
    let mut limits = Limits::default();
    (limits.max_pixels, limits.max_scans) = (u64::MAX, usize::MAX);
    limits
}

pub(super) fn scan_bytes(structure: &Structure<'_>) -> usize {
    structure.scans().iter().map(|scan| scan.data().len()).sum()
}

/// What a row of MCUs costs, in blocks.
fn row_cost(structure: &Structure<'_>) -> u64 {
    let frame = structure.frame();
    let components = structure
        .scans()
        .iter()
        .flat_map(|scan| &scan.header().components);
    let sampling = components.map(|component| frame.sampling(component.index));
    let visits = frame.mcus().0 as u64 * sampling.map(|(h, v)| (h * v) as u64).sum::<u64>();
    (visits / VISITS_PER_BLOCK).max(frame.blocks_in_row() as u64)
}

/// How many rows of MCUs `bytes` of scans pay for.
pub(super) fn max_rows(structure: &Structure<'_>, bytes: usize) -> usize {
    let rows = (FREE_BLOCKS + BLOCKS_PER_BYTE * bytes as u64) / row_cost(structure);
    rows.min(structure.frame().mcus().1 as u64) as usize
}

/// Pays for the time and memory that restoring `parts` of a picture takes.
pub(super) fn pay(
    structure: &Structure<'_>,
    parts: &[PartEntry<'_>],
    allowance: &Allowance,
) -> Result<(), crate::Error> {
    let rows = parts.last().map_or(0, |part| part.rows.end);
    let held_blocks = (structure.frame().blocks_in_row() * rows.min(STRIPE_MCU_ROWS)) as u64;
    check_held(held_blocks, allowance)?;
    let writers = (structure.scans().len() * parts.len()) as u64;
    spend(row_cost(structure) * rows as u64, writers, allowance)
}

/// A stripe is held only for a while, so it is not added to the rest.
pub(crate) fn check_held(blocks: u64, allowance: &Allowance) -> Result<(), crate::Error> {
    allowance.check(blocks * SAMPLES_PER_HELD_BLOCK)
}

/// Pays for modelling `blocks` and for setting up `writers` writers of scans.
pub(crate) fn spend(blocks: u64, writers: u64, allowance: &Allowance) -> Result<(), crate::Error> {
    allowance.spend(blocks * SAMPLES_PER_BLOCK + writers * SAMPLES_PER_SCAN)
}

pub(crate) fn max_stripe_bytes(limits: &Limits) -> u64 {
    limits.max_memory_bytes.min(MAX_STRIPE_BYTES)
}

/// The limit that one stripe of `frame` is over, if any.
pub(super) fn stripe_limit_passed(frame: &Frame, limits: &Limits) -> Option<u64> {
    let rows = frame.mcus().1.min(STRIPE_MCU_ROWS);
    let bytes = frame.blocks_in_row() as u64 * (rows * size_of::<Block>()) as u64;
    Some(max_stripe_bytes(limits)).filter(|&limit| bytes > limit)
}

/// Zeroed planes for `rows` rows of MCUs, or all that there are.
pub(crate) fn planes(frame: &Frame, rows: usize) -> Vec<Plane> {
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
