//! From any scans to baseline ones, through a single row of MCUs.
//!
//! Whole planes are mostly zeros, and take as long to page in as the scans take to decode. Tokens
//! are a third of the size, and serve both to count the symbols and to write them.

use alloc::vec::Vec;

use ec_simd::Simd;

use super::{Note, flatten_padding, soundness};
use crate::scan::{Purpose, Recording, ScanReader};
use crate::{Encoder, Error, Frame, Limits, Plane, Structure};

/// Writes `picture` as `frame`, which differs from its own only in process and ids.
pub(super) fn transcode(
    picture: &[u8],
    structure: &Structure<'_>,
    frame: &Frame,
    encoder: &Encoder,
    limits: &Limits,
    notes: &mut Vec<Note>,
) -> Result<Vec<u8>, Error> {
    frame.validate()?;
    let simd = Simd::best();
    let reader = |scan| ScanReader::new(structure.frame(), scan, Purpose::Coefficients, simd);
    let mut readers: Vec<_> = structure.scans().iter().map(reader).collect();
    let mut recordings = encoder.recordings(frame, simd);
    let plane = |component| {
        let mut plane = Plane::with_rows(frame, component, 1);
        plane.quantisers = structure.quantisers(component).copied();
        plane
    };
    let row_bytes = frame.blocks_in_row() as u64 * size_of::<crate::Block>() as u64;
    limits.check_memory(row_bytes)?;
    let mut planes: Vec<_> = (0..frame.components.len()).map(plane).collect();

    for row in 0..frame.mcus().1 {
        let mut blocks: Vec<_> = planes.iter_mut().map(Plane::blocks_mut).collect();
        blocks
            .iter_mut()
            .for_each(|blocks| blocks.as_flattened_mut().fill(0));
        for reader in &mut readers {
            reader.read_row(row, &mut blocks, 0);
            soundness::check_blocks(picture, structure, &reader.take_warnings(), notes)?;
        }
        flatten_padding(frame, row, &mut planes);
        let blocks: Vec<_> = planes.iter().map(Plane::blocks).collect();
        for recording in &mut recordings {
            recording.add_row(row, &blocks)?;
        }
        limits.check_memory(
            row_bytes + recordings.iter().map(Recording::memory_bytes).sum::<u64>(),
        )?;
    }
    encoder.encode_recordings(frame, &planes, &recordings)
}
