//! `ec-cli decompress`.

use crate::{
    batch::{self, Action, InputArgs, OutputArgs},
    error::Result,
    limits::DecodeLimitArgs,
};

/// Get the original bytes back: a.jpg.ec becomes a.jpg
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub(crate) struct Args {
    #[command(flatten)]
    output: OutputArgs,
    /// Changes nothing; tar -I passes it
    #[arg(short = 'd', long = "decompress", hide = true)]
    _decompress: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    limits: DecodeLimitArgs,
}

const EXAMPLES: &str = "\
Examples:
  ec-cli decompress photo.jpg.ec         writes photo.jpg
  ec-cli decompress -r --rm photos       every .ec file in a folder
  ec-cli decompress -c photos.tar.ec | tar x";

pub(crate) fn run(args: Args) -> Result<()> {
    batch::run(
        Action::Decompress,
        args.input,
        args.output,
        args.limits.options(),
    )
}
