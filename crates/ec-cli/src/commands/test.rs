//! `ec-cli test`.

use crate::{
    batch::{self, Action, InputArgs, OutputArgs},
    error::Result,
    limits::DecodeLimitArgs,
};

/// Decode and check .ec files, and write nothing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ec-cli test -r photos")]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    limits: DecodeLimitArgs,
}

pub(crate) fn run(args: Args) -> Result<()> {
    batch::run(
        Action::Test,
        args.input,
        OutputArgs::default(),
        args.limits.options(),
    )
}
