//! `cargo xtask bench` and `sample`: builds and starts the programs in `benches/`.
//!
//! They are not linked, because cargo cannot package a crate that depends on an unpublished one.

use std::ffi::OsString;
use std::process::Command;

use crate::{Result, workspace_root};

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub(crate) struct Args {
    /// Passed to the runner; see `cargo xtask bench --help`
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

pub(crate) fn run(args: &Args) -> Result {
    start("--features peers -- --build-peers", &args.arguments)
}

pub(crate) fn paint_sample() -> Result {
    start("--bin sample", &[])
}

fn start(flags: &str, arguments: &[OsString]) -> Result {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args("run --release --package ec-benches --manifest-path".split(' '));
    cargo.arg(workspace_root().join("Cargo.toml"));
    if !cargo
        .args(flags.split(' '))
        .args(arguments)
        .status()?
        .success()
    {
        return Err("the program in benches/ did not finish".into());
    }
    Ok(())
}
