//! `ec-cli image decode`.

use clap::ValueEnum;
use ec_lossless::Image;
use ec_lossless::pnm::{self, Kind};

use super::picture::{Files, Picture};
use super::reader::Reader;
use super::{Cause, png};
use crate::error::{Error, Result};

/// Decode JPEG-LS, lossless JPEG or JBIG to PBM, PGM, PPM, PAM or PNG
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ec-cli image decode scan.jls -o scan.png")]
pub(super) struct Args {
    #[command(flatten)]
    files: Files,
    /// The format to write [default: by OUT's extension; pnm if it has none]
    #[arg(long)]
    format: Option<Format>,
    /// Write only this component, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    component: Option<u16>,
    #[command(flatten)]
    reader: Reader,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Whichever of the next four fits
    Pnm,
    Pbm,
    Pgm,
    Ppm,
    Pam,
    Png,
}

pub(super) fn run(args: Args) -> Result<()> {
    let format = match (args.format, &args.files.extension()[..]) {
        (Some(format), _) => format,
        (None, "") => Format::Pnm,
        (None, extension) => Format::from_str(extension, true).map_err(|_| {
            Error::usage("OUT must end in .pbm, .pgm, .ppm, .pam, .pnm or .png, or give --format")
        })?,
    };
    let unpacks = args.component.is_some() || !matches!(format, Format::Pbm | Format::Pnm);
    args.files
        .convert(&args.reader, unpacks, |picture| match args.component {
            Some(number) => write(
                Picture::Image(extract(&picture.into_image(), number)?),
                format,
            ),
            None => write(picture, format),
        })
}

fn extract(image: &Image, number: u16) -> std::result::Result<Image, Cause> {
    let missing = || {
        format!(
            "there is no component {number}: the image has {}",
            image.planes().len()
        )
    };
    let plane = image
        .planes()
        .get(usize::from(number - 1))
        .ok_or_else(missing)?;
    Ok(Image::from_interleaved(
        plane.width(),
        plane.height(),
        1,
        image.max_value(),
        plane.samples(),
    )?)
}

fn write(picture: Picture, format: Format) -> std::result::Result<Vec<u8>, Cause> {
    if matches!(
        (format, &picture),
        (Format::Pbm, _) | (Format::Pnm, Picture::Bitmap(_))
    ) {
        return Ok(pnm::encode_bitmap(&picture.into_bitmap("PBM")?));
    }
    let image = picture.into_image();
    if image.is_subsampled() {
        return Err("the components differ in size, which PNM and PNG cannot hold; write each with --component N".into());
    }
    Ok(match (format, image.planes().len()) {
        (Format::Png, _) => png::encode(&image)?,
        (Format::Pgm | Format::Pnm, 1) => pnm::encode(&image, Kind::Pgm)?,
        (Format::Ppm | Format::Pnm, 3) => pnm::encode(&image, Kind::Ppm)?,
        (Format::Pam | Format::Pnm, _) => pnm::encode(&image, Kind::Pam)?,
        (Format::Ppm, 1) => {
            let planes = vec![image.planes()[0].samples().to_vec(); 3];
            pnm::encode(
                &Image::from_planes(image.width(), image.height(), image.max_value(), planes)?,
                Kind::Ppm,
            )?
        }
        (_, count) => {
            let way_out = if count == 3 {
                ".ppm, .pam or .png"
            } else {
                ".pam"
            };
            return Err(format!(
                "the output format cannot hold {count} components; write {way_out}"
            )
            .into());
        }
    })
}
