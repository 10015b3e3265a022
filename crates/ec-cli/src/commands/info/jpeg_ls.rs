//! A JPEG-LS file: its frame and scans.

use ec_lossless::jpeg_ls::{Scan, Structure};

use super::{Shares, describe_picture, limited_table};
use crate::lesson::sheet::{Cell, Sheet};

pub(super) fn describe(file: &[u8], sheet: &mut Sheet) -> Result<(), ec_lossless::Error> {
    let structure = Structure::parse(file)?;
    sheet.fact("format", Cell::text("JPEG-LS"));
    sheet.fact("bytes", Cell::count(file.len()));
    let size = (structure.width, structure.height);
    describe_picture(
        size,
        structure.precision,
        &structure.sampling,
        file.len(),
        sheet,
    );
    let transform = structure.color_transform.map(lower_case);
    sheet.fact("colour transform", transform.unwrap_or(Cell::Empty));
    sheet.fact(
        "lossless",
        Cell::Flag(structure.scans.iter().all(|scan| scan.near == 0)),
    );

    let row = |scan: &Scan| {
        vec![
            scan.components.iter().copied().map(Cell::count).collect(),
            lower_case(scan.interleave),
            Cell::Integer(scan.near.into()),
            Cell::Integer(scan.max_value.into()),
            Cell::Integer(scan.restart_interval.into()),
            Cell::count(scan.data.len()),
        ]
    };
    let columns = &[
        "components",
        "interleave",
        "near",
        "max value",
        "restart interval",
        "bytes",
    ];
    limited_table(sheet, "scans", columns, structure.scans.iter().map(row));

    let data_len: usize = structure.scans.iter().map(|scan| scan.data.len()).sum();
    let mut shares = Shares::default();
    shares.add(
        "headers and trailer",
        (file.len() - data_len - structure.metadata_len) as u64,
    );
    shares.add("metadata", structure.metadata_len as u64);
    shares.add("scan data", data_len as u64);
    shares.show(sheet);
    Ok(())
}

fn lower_case(choice: impl std::fmt::Debug) -> Cell {
    Cell::Text(format!("{choice:?}").to_lowercase())
}
