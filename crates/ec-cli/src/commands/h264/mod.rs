//! `ec-cli h264`.

mod stats;
mod transcode;

use std::fmt::Display;
use std::io::Read;
use std::path::Path;

use ec_h264::{Feature, Limits};

use crate::error::{About, Error, Result};
use crate::limits::{parse_size, way_past};
use crate::report;

const PIECE_BYTES: usize = 1 << 18;

/// Change the entropy coder of an H.264 stream, or see where its bits go
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ec-cli h264 transcode camera.264 -o smaller.264 --to cabac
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
        Unsupported(Feature::Wrapper(_)) => {
            "; extract the stream with `ffmpeg -i FILE -c:v copy -an stream.h264`"
        }
        LimitExceeded { .. } => way_past(error.kind()),
        _ if matches!(error, InNalUnit { .. }) => way_past_unit,
        _ => "",
    };
    Error::about(path, format_args!("{error}{way_out}"))
}
