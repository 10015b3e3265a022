//! Refusing a picture that a clean new file would misrepresent.

use alloc::{vec, vec::Vec};

use super::metadata::is_app;
use super::{Note, extent, without_fill};
use crate::scan::Purpose;
use crate::write::is_metadata;
use crate::{
    Coding, Error, Frame, Limits, Marker, Oddity, Process, Scan, Segment, Structure, Warning,
};

/// Arithmetic encoders are free to choose this many bytes at the end of an interval.
const FREE_FINAL_BYTES: usize = 2;

/// Refuses what shows before the picture is decoded, and notes what is only odd.
pub(super) fn check_structure(
    picture: &[u8],
    structure: &Structure<'_>,
    segments: &[Segment<'_>],
    limits: &Limits,
    notes: &mut Vec<Note>,
) -> Result<(), Error> {
    let (frame, scans) = (structure.frame(), structure.scans());
    for warning in structure.warnings() {
        match warning.oddity {
            // Among the scans, junk may be what is left of one.
            Oddity::Junk if warning.range.start < scans[0].range().start => {}
            // A file that is cut between two scans lacks only its EOI marker, as far as the reader
            // can tell.
            Oddity::MissingEoi if is_finished(frame, scans, 64) => notes.push(Note::EndMarkerAdded),
            _ => return Err(Error::Damaged(warning.clone())),
        }
    }
    for segment in segments {
        notes.extend((!without_fill(segment.gap()).is_empty()).then_some(Note::JunkKept));
        notes.extend(check_segment(segment, frame)?);
    }
    check_progression(frame, scans)?;
    // Decoders guess at the lowest frequencies where scans leave them out: libjpeg-turbo's block
    // smoothing covers the DC and the first nine AC coefficients, hence the 10. They would not once
    // those were written as zeros, so the picture would look different.
    if !is_finished(frame, scans, 10) {
        return Err(Error::Unsupported(
            "optimising a picture whose scans are incomplete",
        ));
    }
    if frame.coding == Coding::Arithmetic {
        // Any bytes decode, so only coding the blocks again shows how many they need.
        let mut warnings = extent::scan_warnings(frame, scans, Purpose::Restoring, limits)?;
        warnings.retain(|warning| {
            warning.oddity == Oddity::ExtraBytes && !is_free_ending(&picture[warning.range()])
        });
        check_blocks(picture, structure, &warnings, notes)?;
    }
    Ok(())
}

/// Refuses what decoding found, unless the new file loses nothing by it.
///
/// Bytes that no block needs count as damage: either the header gives too few rows, or a changed
/// bit has put the decoder out of step.
pub(super) fn check_blocks(
    picture: &[u8],
    structure: &Structure<'_>,
    warnings: &[Warning],
    notes: &mut Vec<Note>,
) -> Result<(), Error> {
    let ends_scan = |end| structure.scans().iter().any(|scan| scan.range().end == end);
    for warning in warnings {
        let is_sound = if warning.oddity == Oddity::ExtraBytes {
            let bytes = &picture[warning.range()];
            // No codeword is all ones, so these can be no part of a block.
            let padding = (bytes.chunks(2).take_while(|pair| pair == &[0xFF, 0])).count();
            notes.extend((padding > 0).then_some(Note::PaddingDropped));
            let rest = &bytes[2 * padding..];
            is_only_restarts(rest) && (rest.len() == 2 || ends_scan(warning.range.end))
        } else {
            !warning.is_damage()
        };
        if !is_sound {
            return Err(Error::Damaged(warning.clone()));
        }
    }
    Ok(())
}

/// Whether `bytes` are just restart markers and fill. Many encoders end a scan with one.
pub(super) fn is_only_restarts(bytes: &[u8]) -> bool {
    let is_restart = |pair: &[u8]| pair[0] == 0xFF && Marker(pair[1]).is_rst();
    let restarts = bytes.windows(2).filter(|pair| is_restart(pair)).count();
    bytes.iter().filter(|&&byte| byte != 0xFF).count() == restarts
}

/// Whether `bytes`, which our encoder would not have written, are just another way to end the
/// interval. Final zeros do not count, since a decoder supplies them anyway.
fn is_free_ending(bytes: &[u8]) -> bool {
    let code = match bytes {
        [code @ .., 0xFF, marker] if Marker(*marker).is_rst() => code,
        _ => bytes,
    };
    let unstuffed = code.len() - code.windows(2).filter(|pair| pair == &[0xFF, 0]).count();
    let zeros = code.iter().rev().take_while(|&&byte| byte == 0).count();
    unstuffed <= FREE_FINAL_BYTES + zeros
}

fn check_segment(segment: &Segment<'_>, frame: &Frame) -> Result<Option<Note>, Error> {
    let (marker, payload) = (segment.marker(), segment.payload());
    let bad = |cause| Err(Error::segment(marker, cause));
    let has_unknown_colours = if is_app(segment, 14, b"Adobe") {
        // Adobe's transform byte is 0 for none, 1 for YCbCr and 2 for YCCK.
        let transform = (frame.components.len(), payload.get(11));
        matches!(transform, (3, Some(2..)) | (4, Some(1 | 3..)))
    } else {
        is_app(segment, 0, b"JFIF\0") && payload.get(5).is_some_and(|&major| major != 1)
    };
    match marker {
        Marker::SOS if frame.process != Process::Progressive && !payload.ends_with(&[0, 63, 0]) => {
            // Some phones leave these fields zero.
            match payload.ends_with(&[0; 3]) {
                true => Ok(Some(Note::ScanHeaderCorrected)),
                false => bad("a sequential scan codes whole blocks"),
            }
        }
        Marker::DNL if payload != frame.height.to_be_bytes() => {
            bad("its height is not that of the frame header")
        }
        _ if marker.is_sof() && payload.len() != 6 + 3 * frame.components.len() => {
            bad("it is longer than its components need")
        }
        Marker::SOS | Marker::DNL | Marker::DHT | Marker::DQT | Marker::DAC | Marker::DRI => {
            Ok(None)
        }
        _ if marker.is_sof() || is_metadata(marker) || !marker.has_payload() => {
            Ok(has_unknown_colours.then_some(Note::UnknownColourSegment))
        }
        _ => bad("it has no meaning in this kind of picture"),
    }
}

/// The reader lets a scan refine what none has begun, and AC come before DC. T.81 does not.
fn check_progression(frame: &Frame, scans: &[Scan<'_>]) -> Result<(), Error> {
    let mut begun = vec![0u64; frame.components.len()];
    for (scan, header) in scans.iter().map(|scan| (scan, scan.header())) {
        let band = (u64::MAX << header.start) & (u64::MAX >> (63 - header.end));
        let needed = u64::from(header.start > 0) | if header.high_bit > 0 { band } else { 0 };
        for component in &header.components {
            if needed & !begun[component.index] != 0 {
                let (oddity, range) = (Oddity::BadProgression, scan.range());
                return Err(Error::Damaged(Warning { oddity, range }));
            }
            begun[component.index] |= band;
        }
    }
    Ok(())
}

/// Whether `scans` reach the last bit of the first `count` coefficients of every component.
pub(super) fn is_finished(frame: &Frame, scans: &[Scan<'_>], count: u8) -> bool {
    let finished = (scans.iter().map(Scan::header))
        .filter(|scan| scan.low_bit == 0)
        .map(|scan| scan.components.len() * (scan.start..count.min(scan.end + 1)).len());
    finished.sum::<usize>() >= usize::from(count) * frame.components.len()
}
