//! Reading an image in any of the formats.

use clap::ValueEnum;
use ec_jpeg_entropy::{ErrorKind, Limit, Marker, Segments, lossless};
use ec_lossless::jbig::PlaneCode;
use ec_lossless::jpeg_ls::MaxValueReading;
use ec_lossless::{Format, Image, Limits, jbig, jpeg_ls, pnm};

use super::picture::Picture;
use super::{Cause, foreign, png};
use crate::limits::{self, way_past};
use crate::report;

/// The flags for reading IN.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading IN", about = None, long_about = None)]
pub(super) struct Reader {
    /// The most samples (width x height x components) to accept [default: 512M]
    #[arg(long, value_name = "N", value_parser = limits::parse_size)]
    max_samples: Option<u64>,
    /// Decode a huge picture from a few bytes, as a blank one has, however long it takes
    #[arg(long)]
    trust_size: bool,
    /// JPEG-LS: whose coding of an odd MAXVAL to follow [default: the one that fits]
    #[arg(long, value_name = "CODING")]
    maxval_as: Option<MaxvalAs>,
    /// Lossless JPEG: undo FFmpeg's colour transform, though the file lacks FFmpeg's comment
    #[arg(long)]
    ffmpeg_rgb: bool,
    /// Lossless JPEG: where samples wrap around [default: by the samples]
    #[arg(long, value_name = "RANGE")]
    wrap_at: Option<WrapAt>,
    /// JBIG: bit planes are plain binary, and not Gray code
    #[arg(long)]
    binary_planes: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum MaxvalAs {
    Standard,
    Charls,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum WrapAt {
    Precision,
    #[value(name = "16-bits")]
    SixteenBits,
}

impl Reader {
    pub(super) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_samples = self.max_samples.unwrap_or(limits.max_samples);
        if self.trust_size {
            limits.max_unbacked_samples = u64::MAX;
        }
        limits
    }

    /// `notes` gets what is odd about the file, and what it says beyond its pixels, since no
    /// conversion keeps that.
    pub(super) fn read(&self, file: &[u8], notes: &mut Vec<String>) -> Result<Picture, Cause> {
        let image = match Format::detect(file) {
            Some(Format::Jbig) => return self.read_jbig(file, notes),
            Some(Format::Pnm) => return self.read_pnm(file, notes),
            Some(Format::JpegLs) => self.read_jpeg_ls(file, notes)?,
            _ if file.starts_with(png::SIGNATURE) => png::decode(file, &self.limits(), notes)?,
            _ if file.starts_with(&Marker::SOI.to_bytes()) => {
                self.read_lossless_jpeg(file, notes)?
            }
            _ if file.is_empty() => return Err("the file is empty".into()),
            _ => {
                let rest = match foreign::identify(file) {
                    Some(found) => format!("but {}; {}", found.name, found.way_out),
                    None => "or cut short in its header".into(),
                };
                return Err(
                    format!("not a PNM, PNG, JPEG-LS, lossless JPEG or JBIG file, {rest}").into(),
                );
            }
        };
        note_jpeg_metadata(file, &image, notes);
        Ok(Picture::Image(image))
    }

    fn read_pnm(&self, file: &[u8], notes: &mut Vec<String>) -> Result<Picture, Cause> {
        let header = pnm::Header::parse(file)?;
        let meaning = header.tuple_type.trim_end_matches("_ALPHA");
        if !["", "BLACKANDWHITE", "GRAYSCALE", "RGB"].contains(&meaning) {
            notes.push(format!(
                "the tuple type {} is not carried over",
                report::escape(&header.tuple_type)
            ));
        }
        Ok(match header.kind {
            pnm::Kind::Pbm => Picture::Bitmap(pnm::decode_bitmap(file, &self.limits())?),
            _ => Picture::Image(pnm::decode(file, &self.limits())?),
        })
    }

    fn read_jbig(&self, file: &[u8], notes: &mut Vec<String>) -> Result<Picture, Cause> {
        let contents = jbig::read(file, &self.limits())?;
        if let len @ 1.. = contents.trailer_len() {
            notes.push(format!("{len} bytes after the image are not carried over"));
        }
        Ok(match contents.planes() {
            [_] => Picture::Bitmap(contents.into_planes().remove(0)),
            _ if self.binary_planes => Picture::Image(contents.to_image(PlaneCode::Binary)),
            _ => Picture::Image(contents.to_image(PlaneCode::Gray)),
        })
    }

    fn read_jpeg_ls(&self, file: &[u8], notes: &mut Vec<String>) -> Result<Image, Cause> {
        let mut options = jpeg_ls::ReadOptions::default();
        // Most JPEG-LS files come from CharLS.
        options.preferred = MaxValueReading::CharLs;
        options.only = self.maxval_as.map(|coding| match coding {
            MaxvalAs::Standard => MaxValueReading::Standard,
            MaxvalAs::Charls => MaxValueReading::CharLs,
        });
        let (image, found) = jpeg_ls::read(file, &options, &self.limits())?;
        notes.extend(found.iter().map(|note| match note {
            jpeg_ls::Note::AmbiguousMaxValue(_) => {
                format!("{note}, and --maxval-as standard gives the others")
            }
            _ => note.to_string(),
        }));
        Ok(image)
    }

    fn read_lossless_jpeg(&self, file: &[u8], notes: &mut Vec<String>) -> Result<Image, Cause> {
        // One limit serves every format, so the JPEG reader's own follow from it.
        let (max_samples, mut limits) = (
            self.limits().max_samples,
            ec_jpeg_entropy::Limits::default(),
        );
        (limits.max_pixels, limits.max_memory_bytes) = (u64::MAX, max_samples.saturating_mul(2));
        let mut options = lossless::ReadOptions::default();
        options.ffmpeg_rgb = self.ffmpeg_rgb;
        options.wraps_early = self.wrap_at.map(|range| range == WrapAt::Precision);
        if self.trust_size {
            options.max_unbacked_decisions = u64::MAX;
        }
        let (image, found) =
            lossless::read(file, &options, &limits).map_err(|error| match error.kind() {
                ErrorKind::LimitExceeded(Limit::MemoryBytes) => {
                    let way_out = way_past(ErrorKind::LimitExceeded(Limit::Samples));
                    format!(
                        "the image claims more samples than the limit of {max_samples}{way_out}"
                    )
                }
                kind @ ErrorKind::LimitExceeded(Limit::Unbacked) => {
                    format!("{error}{}", way_past(kind))
                }
                ErrorKind::Unsupported if !lossless::is_lossless(file) => {
                    format!("{error}; `djpeg` or ImageMagick converts most JPEGs to PNM")
                }
                _ => error.to_string(),
            })?;
        notes.extend(found.iter().map(|note| match note {
            lossless::Note::LikeFfmpegRgb => format!("{note}; --ffmpeg-rgb undoes it"),
            lossless::Note::BeyondPrecision(_) => {
                format!("{note}; --wrap-at precision makes them wrap around")
            }
            lossless::Note::WrappedEarly(_) => format!("{note}; --wrap-at 16-bits keeps them"),
            _ => note.to_string(),
        }));
        let (frame, max_value) = (image.frame().clone(), image.max_value());
        let sampling = frame.components.iter().map(|c| (c.h, c.v));
        let planes = sampling.zip(image.into_planes()).collect();
        Ok(Image::from_subsampled_planes(
            frame.width.into(),
            frame.height.into(),
            max_value,
            planes,
        )?)
    }
}

/// Names the flag that gets past a limit.
pub(super) fn add_way_out(cause: Cause) -> Cause {
    match cause.downcast_ref().map(ec_lossless::Error::kind) {
        Some(kind @ ErrorKind::LimitExceeded(_)) => format!("{cause}{}", way_past(kind)).into(),
        _ => cause,
    }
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
