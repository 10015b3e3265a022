//! `ec-cli info`.

mod container;
mod jpeg;
mod jpeg_ls;

use std::{io::Read, path::PathBuf};

use super::image::foreign;
use crate::{
    error::{About, Error, Result},
    input,
    lesson::{
        Format,
        sheet::{Cell, Sheet},
    },
    limits::{self, LimitArgs},
    report,
};

/// Show the structure of an .ec, JPEG or JPEG-LS file or the pictures in a wrapper, and where its bits go
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The file; - is standard input
    file: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    limits: LimitArgs,
}

const EXAMPLES: &str = "\
Examples:
  ec-cli info photo.jpg          also what the JPEG model takes, what it does not, and why
  ec-cli info album.zip          each picture inside, and what compressing it saves
  ec-cli info --json photo.jpg.ec";

pub(crate) fn run(args: Args) -> Result<()> {
    let (path, limits) = (&args.file, args.limits.limits());
    let mut source = input::open(path)?;
    let mut bytes = Vec::new();
    source
        .by_ref()
        .take(foreign::HEAD_LEN as u64)
        .read_to_end(&mut bytes)
        .about(path)?;
    let mut sheet = Sheet::default();
    sheet.fact("file", Cell::text(report::json_name(path)));

    if bytes.starts_with(&ec_jpeg_entropy::Marker::SOI.to_bytes()) {
        let max = limits.max_frame_bytes;
        source
            .take(max as u64)
            .read_to_end(&mut bytes)
            .about(path)?;
        if bytes.len() > max {
            let cause = format!("is over the limit of {max} bytes; raise it with --max-frame");
            return Err(Error::about(path, cause));
        }
        match ec_lossless::Format::detect(&bytes) {
            Some(ec_lossless::Format::JpegLs) => {
                jpeg_ls::describe(&bytes, &mut sheet).about(path)?
            }
            _ => jpeg::describe(&bytes, &limits, &mut sheet).about(path)?,
        }
    } else {
        let source = bytes.chain(source);
        let is_wrapper = ec_pack::wrapper::has_signature(&bytes) && !bytes.starts_with(b"\xECec");
        let described = match is_wrapper {
            true => container::try_out(source, &limits).and_then(|spool| {
                container::describe(
                    spool.ok_or(ec_pack::Error::NotEc)?,
                    true,
                    &limits,
                    &mut sheet,
                )
            }),
            false => container::describe(source, false, &limits, &mut sheet),
        };
        described.map_err(|error| match error {
            _ if bytes.is_empty() => Error::about(path, "is empty"),
            ec_pack::Error::NotEc => {
                let found = foreign::identify(&bytes).map_or(String::new(), |found| {
                    format!(", but {}; {}", found.name, found.way_out)
                });
                let inside = if is_wrapper { "; no picture that can be modelled is in it" } else { "" };
                let cause = format!(
                    "not an .ec, JPEG or JPEG-LS file{found}{inside}; `ec-cli compare` takes any file"
                );
                Error::about(path, cause)
            }
            _ => Error::about(path, limits::explain(&error)),
        })?;
    }
    args.format.print(&sheet)
}

fn describe_picture(
    (width, height): (usize, usize),
    precision: u8,
    sampling: &[(u8, u8)],
    file_len: usize,
    sheet: &mut Sheet,
) {
    sheet.fact("width", Cell::count(width));
    sheet.fact("height", Cell::count(height));
    sheet.fact_with("precision", Cell::Integer(precision.into()), "bits");
    sheet.fact("components", Cell::count(sampling.len()));
    sheet.fact(
        "sampling",
        sampling
            .iter()
            .map(|(h, v)| Cell::Text(format!("{h}x{v}")))
            .collect(),
    );
    if width > 0 && height > 0 {
        let pixels = width as f64 * height as f64;
        sheet.fact("bits per pixel", Cell::Real(8.0 * file_len as f64 / pixels));
    }
}

const MAX_ROWS: usize = 1000;

/// A table that stops after [`MAX_ROWS`], with a row that says so. An empty one is left out.
fn limited_table(
    sheet: &mut Sheet,
    label: &'static str,
    columns: &'static [&'static str],
    mut rows: impl Iterator<Item = Vec<Cell>>,
) {
    let mut shown: Vec<_> = rows.by_ref().take(MAX_ROWS).collect();
    if let left_out @ 1.. = rows.count() {
        shown.push(vec![Cell::Text(format!("({left_out} more)"))]);
    }
    if !shown.is_empty() {
        sheet.table(label, columns, shown);
    }
}

/// Bytes by name, in order of first mention.
#[derive(Default)]
struct Shares(Vec<(&'static str, u64)>);

impl Shares {
    fn add(&mut self, name: &'static str, bytes: u64) {
        match self.0.iter_mut().find(|share| share.0 == name) {
            Some(share) => share.1 += bytes,
            None => self.0.push((name, bytes)),
        }
    }

    fn total(&self) -> u64 {
        self.0.iter().map(|share| share.1).sum()
    }

    fn show(&self, sheet: &mut Sheet) {
        let row = |&(name, bytes): &(&str, u64)| {
            let share = Cell::Share(bytes as f64 / self.total() as f64);
            vec![Cell::text(name), Cell::Integer(bytes.into()), share]
        };
        let rows = self.0.iter().filter(|share| share.1 > 0).map(row);
        sheet.table("sections", &["section", "bytes", "share"], rows);
    }
}
