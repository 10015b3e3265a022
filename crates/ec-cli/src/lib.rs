#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod batch;
mod commands;
mod error;
mod input;
mod lesson;
mod levels;
mod limits;
mod mirror;
mod notation;
mod output;
mod platform;
mod report;
mod selection;
mod threads;

use std::{ffi::OsString, process::ExitCode};

use clap::Parser;
use ec_simd::Simd;
// Public only for the fuzzer.
#[doc(hidden)]
pub use notation::typed;

/// Runs one command line, whose first item is the program's name.
///
/// The exit code is 0 on success, 1 if any input failed and 2 for wrong usage.
pub fn run(args: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let args = levels::spell_out(args.into_iter().map(Into::into).collect());
    if let Err(error) = commands::refuse_switches(&args) {
        error.print();
        return error.exit_code();
    }
    warn_of_unknown_simd();
    let cli = match commands::Cli::try_parse_from(args) {
        Ok(cli) => cli,
        Err(error) => {
            // With the stream closed there is nobody left to tell.
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
        }
    };
    match cli.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            error.print();
            error.exit_code()
        }
    }
}

fn warn_of_unknown_simd() {
    let name = std::env::var_os("EC_SIMD").unwrap_or_default();
    if !name.is_empty()
        && !Simd::NAMES
            .iter()
            .any(|known| name.eq_ignore_ascii_case(known))
    {
        let names = Simd::NAMES.join(", ");
        report::note(format_args!(
            "ec-cli: warning: EC_SIMD={name:?} is ignored; it takes {names}"
        ));
    }
}
