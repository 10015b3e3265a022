//! `ec-cli completions`.

use clap::CommandFactory;

use crate::{error::Result, report};

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ec-cli completions bash > ~/.local/share/bash-completion/completions/ec-cli"
)]
pub(crate) struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(
        args.shell,
        &mut super::Cli::command(),
        "ec-cli",
        &mut script,
    );
    report::print(script)
}
