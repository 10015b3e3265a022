//! Reading an image in any of the formats.

use std::path::PathBuf;

use ec_jpeg_entropy::{Marker, Segments, lossless};
use ec_lossless::{Bitmap, Format, Image, Limits, jbig, jpeg_ls, pnm};

use super::{Cause, png};
use crate::error::{About, Result};
use crate::{input, limits, output, report};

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
    /// The most samples (width x height x components) to accept [default: 512M]
    #[arg(long, value_name = "N", value_parser = limits::parse_size)]
    max_samples: Option<u64>,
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

    /// Reads the input, passes it through `convert` and writes the result.
    pub(super) fn convert(
        &self,
        convert: impl FnOnce(Picture) -> std::result::Result<Vec<u8>, Cause>,
    ) -> Result<()> {
        output::check_free(&self.output, self.force)?;
        let mut limits = Limits::default();
        limits.max_samples = self.max_samples.unwrap_or(limits.max_samples);
        let mut notes = Vec::new();
        let picture = read(&input::read(&self.input)?, &limits, &mut notes);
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

fn add_way_out(cause: Cause) -> Cause {
    match cause.downcast_ref() {
        Some(ec_lossless::Error::LimitExceeded { .. }) => {
            format!("{cause}; --max-samples raises it").into()
        }
        _ => cause,
    }
}

/// `notes` gets what the file says beyond its pixels, since no conversion keeps that.
fn read(
    file: &[u8],
    limits: &Limits,
    notes: &mut Vec<String>,
) -> std::result::Result<Picture, Cause> {
    let image =
        match Format::detect(file) {
            Some(Format::Jbig) => return Ok(Picture::Bitmap(jbig::decode(file, limits)?)),
            Some(Format::Pnm) => return read_pnm(file, limits, notes),
            Some(Format::JpegLs) => jpeg_ls::decode(file, limits)?,
            _ if file.starts_with(png::SIGNATURE) => png::decode(file, limits, notes)?,
            _ if file.starts_with(&Marker::SOI.to_bytes()) => read_lossless_jpeg(file, limits)?,
            _ if file.is_empty() => return Err("the file is empty".into()),
            _ => return Err(
                "not a PNM, PNG, JPEG-LS, lossless JPEG or JBIG file, or cut short in its header"
                    .into(),
            ),
        };
    note_jpeg_metadata(file, &image, notes);
    Ok(Picture::Image(image))
}

fn read_pnm(
    file: &[u8],
    limits: &Limits,
    notes: &mut Vec<String>,
) -> std::result::Result<Picture, Cause> {
    let header = pnm::Header::parse(file)?;
    let meaning = header.tuple_type.trim_end_matches("_ALPHA");
    if !["", "BLACKANDWHITE", "GRAYSCALE", "RGB"].contains(&meaning) {
        notes.push(format!(
            "the tuple type {} is not carried over",
            report::escape(&header.tuple_type)
        ));
    }
    Ok(match header.kind {
        pnm::Kind::Pbm => Picture::Bitmap(pnm::decode_bitmap(file, limits)?),
        _ => Picture::Image(pnm::decode(file, limits)?),
    })
}

fn read_lossless_jpeg(file: &[u8], limits: &Limits) -> std::result::Result<Image, Cause> {
    // One limit serves every format, so the JPEG reader's own are lifted.
    let mut lifted = ec_jpeg_entropy::Limits::default();
    (lifted.max_pixels, lifted.max_memory_bytes) = (u64::MAX, u64::MAX);
    let frame = lossless::Structure::parse(file, &lifted)?.frame;
    let (width, height) = (frame.width.into(), frame.height.into());
    limits.check(width, height, frame.components.len())?;
    let image = lossless::decode(file, &lifted)?;
    let max_value = image.max_value();
    let planes = frame
        .components
        .iter()
        .map(|c| (c.h, c.v))
        .zip(image.into_planes());
    Ok(Image::from_subsampled_planes(
        width,
        height,
        max_value,
        planes.collect(),
    )?)
}

fn note_jpeg_metadata(file: &[u8], image: &Image, notes: &mut Vec<String>) {
    let segments = Segments::new(file).into_iter().flatten();
    for segment in segments.take_while(|segment| segment.marker() != Marker::SOS) {
        let starts = |tag: &[u8]| segment.marker().is_app() && segment.payload().starts_with(tag);
        let note = if starts(b"JFIF\0") && image.planes().len() == 3 {
            "the components are marked as YCbCr, and are kept as they are"
        } else if starts(b"ICC_PROFILE\0") {
            "the colour profile is not carried over"
        } else if starts(b"Exif\0") {
            "the Exif data is not carried over"
        } else {
            continue;
        };
        notes.push(note.into());
    }
    notes.dedup();
}
