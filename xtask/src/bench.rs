//! `cargo xtask bench`: builds and starts the runner in `benches/`.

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
    let status = Command::new(env!("CARGO"))
        .args([
            "run",
            "--release",
            "--package",
            "ec-benches",
            "--features",
            "peers",
            "--manifest-path",
        ])
        .arg(workspace_root().join("Cargo.toml"))
        .args(["--", "--build-peers"])
        .args(&args.arguments)
        .status()?;
    if !status.success() {
        return Err("the benchmarks did not finish".into());
    }
    Ok(())
}
