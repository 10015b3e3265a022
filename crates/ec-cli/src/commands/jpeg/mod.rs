//! `ec-cli jpeg`.

mod dump;
mod jpegtran;
mod optimize;
mod strip;

use std::path::Path;

pub(crate) use jpegtran::refuse_switches;

use crate::{
    error::{Error, Result},
    limits,
};

/// Optimise a JPEG without loss, or look at its coefficients
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  ec-cli jpeg optimize --in-place *.jpg
  ec-cli jpeg dump photo.jpg --block 0,0";

#[derive(clap::Subcommand)]
enum Command {
    Optimize(optimize::Args),
    Dump(dump::Args),
}

pub(crate) fn run(args: Args) -> Result<()> {
    match args.command {
        Command::Optimize(args) => optimize::run(args),
        Command::Dump(args) => dump::run(args),
    }
}

/// The library's error, with the file's name and the way out where there is one.
fn explain(path: &Path, error: &ec_jpeg_entropy::Error) -> Error {
    use ec_jpeg_entropy::Error::{BadSegment, Damaged};
    use ec_jpeg_entropy::Oddity;
    let way_out = match error {
        Damaged(warning) if warning.oddity() == Oddity::ExtraBytes => {
            ", so its header gives too few rows or its data has changed; \
             `ec-cli compress` can still shrink it, and keeps every byte"
        }
        Damaged(_) | BadSegment { .. } => {
            "; `ec-cli compress` can still shrink it, and keeps every byte"
        }
        _ => limits::way_past(error.kind()),
    };
    Error::about(path, format_args!("{error}{way_out}"))
}
