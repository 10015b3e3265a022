//! What `code`, `check` and `explain` share: sources, tables of steps, and pictures.

pub(crate) mod figures;
pub(crate) mod sheet;
pub(crate) mod source;

use std::path::PathBuf;

use crate::error::{Error, Result};
pub(crate) use crate::notation::{rounded, svg, visible};
use crate::{input, output, report};
use sheet::Sheet;

/// How a result is shown.
#[derive(clap::Args)]
pub(crate) struct Format {
    /// Print one JSON object instead of tables
    #[arg(long)]
    pub(crate) json: bool,
}

impl Format {
    pub(crate) fn print(&self, sheet: &Sheet) -> Result<()> {
        let mut out = report::stdout();
        if self.json {
            sheet.write_json(&mut out)?;
        } else {
            sheet.write_text(&mut out)?;
        }
        Ok(std::io::Write::flush(&mut out)?)
    }
}

/// How a result that has a picture is shown.
#[derive(clap::Args)]
pub(crate) struct Output {
    #[command(flatten)]
    pub(crate) format: Format,
    /// Also draw a picture to FILE; with no FILE or '-', print only the picture
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    svg: Option<PathBuf>,
    /// Overwrite the picture's file
    #[arg(short, long, requires = "svg")]
    force: bool,
}

impl Output {
    /// Prints the sheet, and draws the picture if one was asked for.
    pub(crate) fn show(&self, sheet: &Sheet, draw: impl FnOnce() -> Result<String>) -> Result<()> {
        let Some(path) = &self.svg else {
            return self.format.print(sheet);
        };
        if input::is_dash(path) && self.format.json {
            return Err(Error::usage(
                "--json and the picture cannot share standard output; give --svg a file",
            ));
        }
        output::write(path, draw()?.as_bytes(), self.force)?;
        if input::is_dash(path) {
            Ok(())
        } else {
            self.format.print(sheet)
        }
    }
}
