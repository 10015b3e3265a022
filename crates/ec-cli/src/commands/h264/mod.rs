//! `ec-cli h264`.

mod ends;
mod stats;
mod transcode;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use ec_h264::{Feature, Limits, mp4};

use crate::error::{About, Error, Result};
use crate::limits::{parse_size, way_past};
use crate::{input, report};

const PIECE_BYTES: usize = 1 << 18;
const REWRAP: &str = "; copy it into a plain MP4 file with `ffmpeg -i FILE -c copy OUT.mp4`";

/// Change the entropy coder of an H.264 stream, or see where its bits go
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ec-cli h264 transcode camera.264 -o smaller.264 --to cabac
  ec-cli h264 transcode film.mp4 -o smaller.mp4 --to cabac
  ec-cli h264 stats smaller.264")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Transcode(transcode::Args),
    Stats(stats::Args),
}

pub(crate) fn run(args: Args) -> Result<()> {
    match args.command {
        Command::Transcode(args) => transcode::run(&args),
        Command::Stats(args) => stats::run(&args),
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits", about = None, long_about = None)]
struct LimitArgs {
    /// The longest NAL unit [default: 128M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_nal: Option<u64>,
    /// The most macroblocks in a picture [default: 139264]
    #[arg(long, value_name = "N")]
    max_macroblocks: Option<u32>,
}

impl LimitArgs {
    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        if let Some(bytes) = self.max_nal {
            limits.max_nal_bytes = bytes.try_into().unwrap_or(usize::MAX);
        }
        limits.max_macroblocks = self.max_macroblocks.unwrap_or(limits.max_macroblocks);
        limits
    }
}

fn spool() -> Result<File> {
    tempfile::tempfile().about(&std::env::temp_dir())
}

fn is_pipe(path: &Path) -> bool {
    input::is_dash(path) || !path.is_file()
}

enum Input {
    Stream(Box<dyn Read>),
    /// Its tables may be anywhere, so a pipe is copied to a file first.
    Mp4(File),
}

impl Input {
    fn open(path: &Path) -> Result<Self> {
        let (mut reader, mut head) = (input::open(path)?, Vec::new());
        reader.by_ref().take(8).read_to_end(&mut head).about(path)?;
        let is_mp4 = mp4::has_signature(&head);
        let mut whole = io::Cursor::new(head).chain(reader);
        if !is_mp4 {
            return Ok(Self::Stream(Box::new(whole)));
        } else if !is_pipe(path) {
            return Ok(Self::Mp4(File::open(path).about(path)?));
        }
        let mut copy = spool()?;
        io::copy(&mut whole, &mut copy)
            .and_then(|_| copy.rewind())
            .about(path)?;
        Ok(Self::Mp4(copy))
    }
}

/// Splits off an error in the video itself, and gives any other the file's name and the way out.
fn video_error(path: &Path, error: mp4::Error) -> Result<ec_h264::Error> {
    let way_out = match error {
        mp4::Error::Stream(error) => return Ok(error),
        mp4::Error::Encrypted => {
            "; decrypt it first, with `ffmpeg -decryption_key KEY -i FILE -c copy OUT.mp4`"
        }
        mp4::Error::Unsupported(_) | mp4::Error::Misplaced(_) | mp4::Error::Overflow(_) => REWRAP,
        _ => "",
    };
    Err(Error::about(path, format_args!("{error}{way_out}")))
}

/// Reads the next bytes into `piece`, and returns whether there were any.
fn read_piece(input: &mut dyn Read, path: &Path, piece: &mut Vec<u8>) -> Result<bool> {
    piece.clear();
    let len = input.take(PIECE_BYTES as u64).read_to_end(piece);
    Ok(len.about(path)? > 0)
}

fn warn(path: &Path, warning: impl Display) {
    let name = report::name(path);
    report::note(format_args!("ec-cli: {name}: warning: {warning}"));
}

/// The library's error, with the file's name and the way out. That for a unit is `way_past_unit`.
fn explain(path: &Path, error: &ec_h264::Error, way_past_unit: &str) -> Error {
    use ec_h264::Error::{InNalUnit, LimitExceeded, Unsupported};
    let way_out = match error.root_cause() {
        Unsupported(Feature::Wrapper(_)) => REWRAP,
        LimitExceeded { .. } => way_past(error.kind()),
        _ if matches!(error, InNalUnit { .. }) => way_past_unit,
        _ => "",
    };
    Error::about(path, format_args!("{error}{way_out}"))
}
