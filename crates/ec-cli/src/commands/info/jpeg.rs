//! A JPEG file: its frame, segments and scans.

use ec_jpeg_entropy::{
    Class, Coding, Decoder, Error, Frame, Jpeg, Marker, Process, Scan, Segment, Segments, Warning,
    count_symbols,
};
use ec_pack::{Limits, jpeg::Picture};

use super::{Shares, describe_picture, limited_table};
use crate::{
    lesson::sheet::{Cell, Sheet},
    limits::way_past,
    report,
};

/// Whatever cannot be decoded is said so, and the rest is still shown.
pub(super) fn describe(file: &[u8], limits: &Limits, sheet: &mut Sheet) -> Result<(), Error> {
    let segments = Segments::new(file)?;
    let header = segments.clone().find(|segment| segment.marker().is_sof());
    sheet.fact("format", Cell::text("JPEG"));
    sheet.fact("bytes", Cell::count(file.len()));

    let decoded = Decoder::new().limits(limits.jpeg.clone()).decode(file);
    let frame = match &decoded {
        Ok(jpeg) => Some(jpeg.frame().clone()),
        Err(_) => header.and_then(|header| Frame::parse(&header).ok()),
    };
    if let Some(frame) = &frame {
        describe_frame(frame, file.len(), sheet);
    }
    if let Err(error) = &decoded {
        sheet.fact("not decoded", Cell::text(explain(error)));
    }
    let columns = &["offset", "marker", "bytes", "data bytes", "label"];
    limited_table(
        sheet,
        "segments",
        columns,
        segments.clone().map(segment_row),
    );
    if let Ok(jpeg) = &decoded {
        describe_scans(jpeg, sheet);
    }
    shares(file, segments, decoded.ok().as_ref()).show(sheet);
    describe_modelling(file, limits, sheet);
    Ok(())
}

/// What `compress` gives to the coefficient model, embedded pictures included.
fn describe_modelling(file: &[u8], limits: &Limits, sheet: &mut Sheet) {
    let (mut pictures, mut gaps) = (Vec::new(), Vec::new());
    let (mut scan_bytes, mut modelled_bytes) = (0, 0);
    for Picture {
        offset, outcome, ..
    } in ec_pack::jpeg::inspect(file, limits)
    {
        let found = match outcome {
            Ok(found) => found,
            Err(error) => {
                gaps.push(vec![
                    Cell::count(offset),
                    Cell::Empty,
                    Cell::text(explain(&error)),
                ]);
                continue;
            }
        };
        scan_bytes += found.scan_bytes;
        modelled_bytes += found.modelled_bytes();
        let (width, height) = (found.frame.width.into(), found.frame.height.into());
        let numbers = [
            offset,
            width,
            height,
            found.scans,
            found.scan_bytes,
            found.modelled_bytes(),
        ];
        pictures.push(numbers.map(Cell::count).to_vec());
        gaps.extend(
            found
                .unmodelled
                .iter()
                .map(|stretch| warning_row(stretch, offset)),
        );
    }
    let columns = &[
        "offset",
        "width",
        "height",
        "scans",
        "scan bytes",
        "modelled bytes",
    ];
    limited_table(sheet, "modelled pictures", columns, pictures.into_iter());
    limited_table(
        sheet,
        "not modelled",
        &["offset", "bytes", "reason"],
        gaps.into_iter(),
    );
    let share = format!(
        "({:.1}%)",
        report::percent(modelled_bytes as u64, scan_bytes as u64)
    );
    sheet.fact("scan bytes", Cell::count(scan_bytes));
    sheet.fact_with("modelled bytes", Cell::count(modelled_bytes), share);
}

fn warning_row(warning: &Warning, origin: usize) -> Vec<Cell> {
    let range = warning.range();
    vec![
        Cell::count(origin + range.start),
        Cell::count(range.len()),
        Cell::text(warning.oddity()),
    ]
}

fn explain(error: &Error) -> String {
    format!("{error}{}", way_past(error.kind()))
}

fn describe_frame(frame: &Frame, file_len: usize, sheet: &mut Sheet) {
    let process = match frame.process {
        Process::Baseline => "baseline",
        Process::Extended => "extended",
        Process::Progressive => "progressive",
        Process::Lossless => "lossless",
    };
    let coding = match frame.coding {
        Coding::Huffman => "Huffman",
        Coding::Arithmetic => "arithmetic",
    };
    sheet.fact("process", Cell::text(process));
    sheet.fact("coding", Cell::text(coding));
    let sampling: Vec<_> = frame.components.iter().map(|c| (c.h, c.v)).collect();
    let size = (frame.width.into(), frame.height.into());
    describe_picture(size, frame.precision, &sampling, file_len, sheet);
}

fn segment_row(segment: Segment) -> Vec<Cell> {
    let (range, data_len) = (segment.range(), segment.data().len());
    // Application segments start with the name of what they hold.
    let has_label = segment.marker().is_app() || segment.marker() == Marker::COM;
    let label = segment
        .payload()
        .iter()
        .take(40)
        .take_while(|byte| matches!(byte, b' '..=b'~'));
    vec![
        Cell::count(range.start),
        Cell::text(segment.marker()),
        Cell::count(range.len() - data_len),
        if data_len > 0 {
            Cell::count(data_len)
        } else {
            Cell::Empty
        },
        if has_label {
            Cell::Text(label.map(|&byte| char::from(byte)).collect())
        } else {
            Cell::Empty
        },
    ]
}

fn describe_scans(jpeg: &Jpeg, sheet: &mut Sheet) {
    let row = |scan: &Scan| {
        let header = scan.header();
        let numbers = [header.start, header.end, header.high_bit, header.low_bit];
        let mut row = vec![
            header
                .components
                .iter()
                .map(|c| Cell::count(c.index))
                .collect(),
        ];
        row.extend(numbers.map(|number| Cell::Integer(number.into())));
        row.push(Cell::Integer(scan.tables().restart_interval.into()));
        row.push(Cell::count(scan.data().len()));
        row
    };
    let columns = &[
        "components",
        "start",
        "end",
        "high bit",
        "low bit",
        "restart interval",
        "bytes",
    ];
    limited_table(sheet, "scans", columns, jpeg.scans().iter().map(row));
    let rows = jpeg
        .warnings()
        .iter()
        .map(|warning| warning_row(warning, 0));
    limited_table(sheet, "oddities", &["offset", "bytes", "oddity"], rows);
}

/// Every byte of the file, under one heading.
fn shares(file: &[u8], segments: Segments, jpeg: Option<&Jpeg>) -> Shares {
    let (mut shares, mut scan_bytes, mut end) = (Shares::default(), 0, 0);
    for segment in segments {
        let name = match segment.marker() {
            Marker::DHT | Marker::DQT | Marker::DAC => "tables",
            marker if marker.is_app() || marker == Marker::COM => "metadata",
            _ => "headers",
        };
        shares.add(name, (segment.range().len() - segment.data().len()) as u64);
        shares.add("between segments", segment.gap().len() as u64);
        scan_bytes += segment.data().len() as u64;
        end = segment.range().end;
    }
    let parts = jpeg
        .and_then(huffman_bits)
        .map(|bits| bits.map(|bits| bits / 8));
    match parts.filter(|parts| parts.iter().sum::<u64>() <= scan_bytes) {
        Some([dc, ac, extra]) => {
            shares.add("DC codewords", dc);
            shares.add("AC codewords", ac);
            shares.add("amplitude and run bits", extra);
            shares.add(
                "stuffing, padding and restarts",
                scan_bytes - dc - ac - extra,
            );
        }
        None => shares.add("scan data", scan_bytes),
    }
    shares.add("after the picture", (file.len() - end) as u64);
    shares
}

/// The bits of DC codewords, AC codewords and the rest, if the scans are sound Huffman data.
fn huffman_bits(jpeg: &Jpeg) -> Option<[u64; 3]> {
    let is_damaged = jpeg.warnings().iter().any(|warning| warning.is_damage());
    if is_damaged || jpeg.frame().coding != Coding::Huffman {
        return None;
    }
    let mut bits = [0; 3];
    for scan in jpeg.scans() {
        let tables = scan.tables();
        let counts = count_symbols(
            jpeg.frame(),
            jpeg.planes(),
            scan.header(),
            tables.restart_interval,
        )
        .ok()?;
        for (class, total) in [Class::Dc, Class::Ac].into_iter().zip(&mut bits) {
            for slot in 0..4 {
                let used = (0..=255)
                    .zip(counts.get(class, slot))
                    .filter(|(_, count)| **count > 0);
                for (symbol, &count) in used {
                    let (_, len) = tables.huffman(class, slot).ok()?.codeword(symbol)?;
                    *total += u64::from(count) * u64::from(len);
                }
            }
        }
        bits[2] += counts.extra_bits();
    }
    Some(bits)
}
