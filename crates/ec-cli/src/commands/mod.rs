//! The command line: one module a command, each with an `Args` and a `run`.

mod check;
mod code;
mod compare;
mod completions;
mod compress;
mod decompress;
mod explain;
mod h264;
mod image;
mod info;
mod jpeg;
mod man;
mod test;

pub(crate) use jpeg::refuse_switches;

use std::sync::LazyLock;

use ec_simd::Simd;

use crate::error::Result;

/// Make photos and other files smaller and get the same bytes back
#[derive(clap::Parser)]
#[command(name = "ec-cli", version = VERSION.as_str(), after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// With the instruction set in use, for bug reports.
static VERSION: LazyLock<String> =
    LazyLock::new(|| format!("{} ({})", env!("CARGO_PKG_VERSION"), Simd::best().name()));

const EXAMPLES: &str = "\
Examples:
  ec-cli compress photo.jpg         writes photo.jpg.ec
  ec-cli decompress photo.jpg.ec    writes photo.jpg

Exit status: 0 on success, 1 if any input failed, 2 for wrong usage.";

#[derive(clap::Subcommand)]
enum Command {
    Compress(compress::Args),
    Decompress(decompress::Args),
    Test(test::Args),
    Image(image::Args),
    Jpeg(jpeg::Args),
    Info(info::Args),
    Compare(compare::Args),
    H264(h264::Args),
    Code(code::Args),
    Check(check::Args),
    Explain(explain::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Cli {
    pub(crate) fn run(self) -> Result<()> {
        match self.command {
            Command::Compress(args) => compress::run(args),
            Command::Decompress(args) => decompress::run(args),
            Command::Test(args) => test::run(args),
            Command::Image(args) => image::run(args),
            Command::Jpeg(args) => jpeg::run(args),
            Command::Info(args) => info::run(args),
            Command::Compare(args) => compare::run(args),
            Command::H264(args) => h264::run(args),
            Command::Code(args) => code::run(args),
            Command::Check(args) => check::run(args),
            Command::Explain(args) => explain::run(args),
            Command::Completions(args) => completions::run(args),
            Command::Man(args) => man::run(args),
        }
    }
}
