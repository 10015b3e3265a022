//! `ec-cli man`.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::{
    Man,
    roff::{Roff, roman},
};

use crate::{error::Result, report};

/// Print the manual page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ec-cli man > ~/.local/share/man/man1/ec-cli.1")]
pub(crate) struct Args {}

pub(crate) fn run(Args {}: Args) -> Result<()> {
    // The page may be read on another machine, so its version names no instruction set.
    let command = super::Cli::command().version(env!("CARGO_PKG_VERSION"));
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    let man = Man::new(command.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    describe(&command, &mut page)?;
    report::print(page)
}

/// One section for a command, then those of its subcommands: all on one page.
fn describe(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let man = Man::new(command.clone());
    let mut parts = Vec::new();
    man.render_synopsis_section(&mut parts)?;
    man.render_description_section(&mut parts)?;
    man.render_options_section(&mut parts)?;

    let title = command
        .get_bin_name()
        .unwrap_or(command.get_name())
        .to_uppercase();
    writeln!(page, ".SH \"{title}\"")?;
    page.write_all(
        String::from_utf8_lossy(&parts)
            .replace("\n.SH ", "\n.SS ")
            .as_bytes(),
    )?;
    if let Some(examples) = command.get_after_help() {
        let mut roff = Roff::new();
        roff.control("PP", [])
            .control("nf", [])
            .text([roman(examples.to_string())]);
        roff.control("fi", []).to_writer(page)?;
    }
    command
        .get_subcommands()
        .try_for_each(|subcommand| describe(subcommand, page))
}
