//! `ec-cli image`.

mod decode;
mod encode;
pub(super) mod foreign;
mod picture;
mod png;
mod reader;

use crate::error::Result;

/// Convert images to and from JPEG-LS, lossless JPEG and JBIG
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ec-cli image encode scan.pgm -o scan.jls --format jpeg-ls
  ec-cli image decode scan.jls -o scan.png")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Encode(encode::Args),
    Decode(decode::Args),
}

pub(crate) fn run(args: Args) -> Result<()> {
    match args.command {
        Command::Encode(args) => encode::run(args),
        Command::Decode(args) => decode::run(args),
    }
}

/// Why an image could not be converted. The command puts a file's name in front.
type Cause = Box<dyn std::error::Error>;
