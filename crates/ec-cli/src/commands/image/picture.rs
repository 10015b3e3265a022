//! The way of an image from IN to OUT.

use std::path::PathBuf;

use ec_lossless::{Bitmap, Image};

use super::Cause;
use super::reader::{Reader, add_way_out};
use crate::error::{About, Result};
use crate::{input, output, report};

/// The arguments that both directions have.
#[derive(clap::Args)]
pub(super) struct Files {
    /// The image to read, or - for standard input
    #[arg(value_name = "IN")]
    pub(super) input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: PathBuf,
    /// Overwrite OUT if it exists
    #[arg(short, long)]
    force: bool,
}

impl Files {
    /// The output's extension in lower case.
    pub(super) fn extension(&self) -> String {
        self.output
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
    }

    /// Reads the input, passes it through `convert` and writes the result. `unpacks` tells
    /// whether that turns a bitmap into samples, which take sixteen times the memory.
    pub(super) fn convert(
        &self,
        reader: &Reader,
        unpacks: bool,
        convert: impl FnOnce(Picture) -> std::result::Result<Vec<u8>, Cause>,
    ) -> Result<()> {
        output::check_free(&self.output, self.force)?;
        let mut notes = Vec::new();
        let file = input::read(&self.input)?;
        let picture = reader.read(&file, &mut notes).and_then(|picture| {
            if let (Picture::Bitmap(bitmap), true) = (&picture, unpacks) {
                let samples = bitmap.width() as u64 * bitmap.height() as u64;
                reader.limits().check_backing(samples, file.len())?;
            }
            Ok(picture)
        });
        drop(file);
        let picture = picture.map_err(add_way_out).about(&self.input)?;
        output::write(
            &self.output,
            &convert(picture).about(&self.input)?,
            self.force,
        )?;
        for note in notes {
            report::note(format_args!(
                "ec-cli: {}: {note}",
                report::name(&self.input)
            ));
        }
        Ok(())
    }
}

/// Pixels, in the form in which their file had them.
pub(super) enum Picture {
    Image(Image),
    Bitmap(Bitmap),
}

impl Picture {
    pub(super) fn into_image(self) -> Image {
        match self {
            Self::Image(image) => image,
            Self::Bitmap(bitmap) => bitmap.to_image(),
        }
    }

    /// `format` is the one that needs a bitmap.
    pub(super) fn into_bitmap(self, format: &str) -> std::result::Result<Bitmap, String> {
        match self {
            Self::Image(image) => Bitmap::from_image(&image).map_err(|_| {
                format!(
                    "{format} holds only black and white, and this image has grey, colour or alpha"
                )
            }),
            Self::Bitmap(bitmap) => Ok(bitmap),
        }
    }
}
