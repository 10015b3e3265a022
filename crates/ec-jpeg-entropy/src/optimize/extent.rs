//! Where the picture ends, and what only follows it begins.

use alloc::{vec, vec::Vec};

use ec_simd::Simd;

use super::soundness::{is_finished, is_only_restarts};
use super::without_fill;
use crate::scan::{Purpose, ScanReader};
use crate::syntax::find_marker;
use crate::{
    Block, Coding, Error, Frame, Limits, Marker, Oddity, Plane, Scan, Segments, Structure, Warning,
};

/// This many stuffed bytes before any marker are unlikely in anything but coded blocks.
const TELLING_STUFFED_BYTES: usize = 3;

/// The length of the picture: up to its EOI marker or, if it has none, up to its last block.
///
/// Without an EOI marker the segments run on into whatever follows, where any video has bytes that
/// look like markers. Only decoding tells where that begins. Bytes that look like more blocks are
/// counted in, to be refused as damage.
pub(super) fn picture_len(
    input: &[u8],
    structure: &Structure<'_>,
    limits: &Limits,
) -> Result<usize, Error> {
    let (frame, scans) = (structure.frame(), structure.scans());
    let needed = (1..scans.len()).find(|&count| is_finished(frame, &scans[..count], 64));
    let scans = &scans[..needed.unwrap_or(scans.len())];
    let last = &scans[scans.len() - 1];
    let after: Vec<_> = Segments::new(input)?
        .filter(|segment| segment.range().start >= last.range().end)
        .collect();
    let has_end = after.last().is_some_and(|s| s.marker() == Marker::EOI)
        && after.iter().all(|s| without_fill(s.gap()).is_empty());
    if has_end && coded_part(last.data()).len() == last.data().len() {
        return Ok(structure.end());
    }
    if let Some(height) = after.first().filter(|s| s.marker() == Marker::DNL) {
        return Ok(height.range().end);
    }
    let end = last.range().start + without_fill(last.data()).len();
    // An arithmetic decoder reads ahead, so other data would change its last blocks.
    if frame.coding == Coding::Arithmetic {
        return Ok(end);
    }
    let is_trailer = |warning: &Warning| {
        warning.oddity == Oddity::ExtraBytes
            && warning.range.end == last.range().end
            && !looks_like_blocks(&input[warning.range()])
    };
    let warnings = scan_warnings(frame, scans, Purpose::Coefficients, limits)?;
    Ok((warnings.into_iter().find(is_trailer)).map_or(end, |trailer| trailer.range.start))
}

/// What reading `scans` for `purpose` finds odd. The coefficients are not kept.
pub(super) fn scan_warnings(
    frame: &Frame,
    scans: &[Scan<'_>],
    purpose: Purpose,
    limits: &Limits,
) -> Result<Vec<Warning>, Error> {
    limits.check_memory(frame.blocks_in_row() as u64 * size_of::<Block>() as u64)?;
    let reader = |scan| ScanReader::new(frame, scan, purpose, Simd::best());
    let mut readers: Vec<_> = scans.iter().map(reader).collect();
    let plane = |component| Plane::with_rows(frame, component, 1);
    let mut planes: Vec<_> = (0..frame.components.len()).map(plane).collect();
    let mut blocks: Vec<_> = planes.iter_mut().map(Plane::blocks_mut).collect();
    let mut warnings = vec![];
    for row in 0..frame.mcus().1 {
        blocks.iter_mut().for_each(|blocks| blocks.fill([0; 64]));
        for reader in &mut readers {
            reader.read_row(row, &mut blocks, 0);
            warnings.extend(reader.take_warnings());
        }
        if warnings.last().is_some_and(Warning::is_damage) {
            break;
        }
    }
    Ok(warnings)
}

/// `bytes` up to the first marker that cannot stand in a scan.
fn coded_part(bytes: &[u8]) -> &[u8] {
    let mut from = 0;
    while let Some((at, marker)) = find_marker(bytes, from) {
        if !marker.is_rst() {
            return &bytes[..at];
        }
        from = at + 2;
    }
    bytes
}

fn looks_like_blocks(bytes: &[u8]) -> bool {
    let is_stuffed = |bytes: &&[u8]| matches!(bytes, [0..=0xFE, 0xFF, 0]);
    bytes.get(..2).is_some_and(is_only_restarts) && bytes[1] != 0xFF
        || coded_part(bytes).windows(3).filter(is_stuffed).count() >= TELLING_STUFFED_BYTES
}
