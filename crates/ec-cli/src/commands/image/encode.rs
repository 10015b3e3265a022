//! `ec-cli image encode`.

use clap::{ValueEnum, value_parser};
use ec_jpeg_entropy::{Coding, lossless};
use ec_lossless::{Image, jbig, jpeg_ls};

use super::Cause;
use super::picture::Files;
use super::reader::Reader;
use crate::error::{Error, Result};

/// Encode PBM, PGM, PPM, PAM or PNG as JPEG-LS, lossless JPEG or JBIG
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ec-cli image encode scan.png -o scan.jls --format jpeg-ls --near 2
  ec-cli image encode page.pbm -o page.jbg --format jbig")]
pub(super) struct Args {
    #[command(flatten)]
    files: Files,
    /// The format to write [default: by OUT's extension, if .jls, .ljpg or .jbg]
    #[arg(long)]
    format: Option<Format>,
    /// JPEG-LS: let each sample be off by up to N [default: 0, lossless]
    #[arg(long, value_name = "N")]
    near: Option<u8>,
    /// Lossless JPEG: the predictor, 1 to 7 [default: the best]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=7))]
    predictor: Option<u8>,
    /// The order of the components [default: line; sample in lossless JPEG]
    #[arg(long, value_name = "MODE")]
    interleave: Option<Interleave>,
    /// JPEG-LS: a transform that makes RGB smaller, but which not every decoder undoes
    #[arg(long, value_name = "NAME")]
    color_transform: Option<ColorTransform>,
    /// Lossless JPEG: arithmetic coding, which is smaller but which few decoders have
    #[arg(long)]
    arithmetic: bool,
    /// Write a restart marker after every N rows
    #[arg(long, value_name = "N")]
    restart: Option<u16>,
    #[command(flatten)]
    reader: Reader,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    JpegLs,
    LosslessJpeg,
    Jbig,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Interleave {
    None,
    Line,
    Sample,
}

#[derive(Clone, Copy, ValueEnum)]
enum ColorTransform {
    Hp1,
    Hp2,
    Hp3,
}

pub(super) fn run(args: Args) -> Result<()> {
    let format = match (args.format, &args.files.extension()[..]) {
        (Some(format), _) => format,
        (None, "jls") => Format::JpegLs,
        (None, "ljpg" | "ljpeg") => Format::LosslessJpeg,
        (None, "jbg" | "jbig") => Format::Jbig,
        _ => return Err(Error::usage("give --format jpeg-ls, lossless-jpeg or jbig")),
    };
    args.check_flags(format)?;
    args.files.convert(
        &args.reader,
        format != Format::Jbig,
        |picture| match format {
            Format::JpegLs => Ok(jpeg_ls::encode(
                &picture.into_image(),
                &args.jpeg_ls_options(),
            )?),
            Format::LosslessJpeg => args.encode_lossless_jpeg(picture.into_image()),
            Format::Jbig => Ok(jbig::encode(
                &picture.into_bitmap("JBIG")?,
                &jbig::Options::default(),
            )?),
        },
    )
}

impl Args {
    /// A flag that the format would ignore is a mistake.
    fn check_flags(&self, format: Format) -> Result<()> {
        const JPEG_LS: (&[Format], &str) = (&[Format::JpegLs], "jpeg-ls");
        const LOSSLESS: (&[Format], &str) = (&[Format::LosslessJpeg], "lossless-jpeg");
        const BOTH: (&[Format], &str) = (
            &[Format::JpegLs, Format::LosslessJpeg],
            "jpeg-ls or lossless-jpeg",
        );
        let flags = [
            ("--near", self.near.is_some_and(|near| near > 0), JPEG_LS),
            ("--color-transform", self.color_transform.is_some(), JPEG_LS),
            (
                "--interleave line",
                self.interleave == Some(Interleave::Line),
                JPEG_LS,
            ),
            ("--predictor", self.predictor.is_some(), LOSSLESS),
            ("--arithmetic", self.arithmetic, LOSSLESS),
            ("--interleave", self.interleave.is_some(), BOTH),
            ("--restart", self.restart.is_some(), BOTH),
        ];
        match flags
            .iter()
            .find(|(_, given, (formats, _))| *given && !formats.contains(&format))
        {
            Some((flag, _, (_, names))) => Err(Error::usage(format!(
                "{flag} goes only with --format {names}"
            ))),
            None => Ok(()),
        }
    }

    fn jpeg_ls_options(&self) -> jpeg_ls::Options {
        let mut options = jpeg_ls::Options::default();
        options.near = self.near.unwrap_or(0);
        options.restart_interval = self.restart.unwrap_or(0).into();
        options.interleave = match self.interleave {
            Some(Interleave::None) => jpeg_ls::Interleave::None,
            Some(Interleave::Line) | None => jpeg_ls::Interleave::Line,
            Some(Interleave::Sample) => jpeg_ls::Interleave::Sample,
        };
        options.color_transform = self.color_transform.map(|transform| match transform {
            ColorTransform::Hp1 => jpeg_ls::ColorTransform::Hp1,
            ColorTransform::Hp2 => jpeg_ls::ColorTransform::Hp2,
            ColorTransform::Hp3 => jpeg_ls::ColorTransform::Hp3,
        });
        options
    }

    fn encode_lossless_jpeg(&self, image: Image) -> std::result::Result<Vec<u8>, Cause> {
        let mut options = lossless::Options::default();
        options.coding = if self.arithmetic {
            Coding::Arithmetic
        } else {
            Coding::Huffman
        };
        options.predictor = self.predictor.and_then(lossless::Predictor::from_number);
        options.interleaved = self.interleave != Some(Interleave::None);
        options.restart_rows = self.restart.unwrap_or(0);
        let (width, height, max_value) = (image.width(), image.height(), image.max_value());
        let sampling: Vec<_> = image
            .planes()
            .iter()
            .map(|plane| plane.sampling())
            .collect();
        let planes = sampling.into_iter().zip(image.into_planes()).collect();
        let image = lossless::Image::from_subsampled_planes(width, height, max_value, planes)?;
        Ok(lossless::encode(&image, &options)?)
    }
}
