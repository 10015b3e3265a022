//! Project tasks: `cargo xtask --help`.

mod bench;
mod conformance;
mod corpus;
mod cross;
mod dictionary;
mod dist;
mod freeze;
mod programs;
mod train;

use std::path::Path;
use std::process::ExitCode;
use std::{error, fmt};

use clap::Parser;

/// Any error will do: a task only prints it.
type Result<T = ()> = std::result::Result<T, Box<dyn error::Error + Send + Sync>>;

/// Conformance, benchmark, training and packaging tasks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time the coders beside their peers
    Bench(bench::Args),
    /// Check the codecs against the standards' test streams and independent programs
    Conformance(conformance::Args),
    /// Compile for Windows and macOS, and test in WebAssembly and on Arm Linux under qemu
    Cross(cross::Args),
    /// Write the context codec's built-in dictionary of JPEG metadata again
    Dictionary,
    /// Build the binary, the C library, the Python wheel and the web package into target/dist
    Dist(dist::Args),
    /// Add frozen .ec files to the tests
    Freeze(freeze::Args),
    /// Paint docs/sample.jpg again
    Sample,
    /// Train the weights of the JPEG models on folders of photos
    Train(train::Args),
    /// Build the web page, and serve it on this machine
    Web(dist::web::Args),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Bench(args) => bench::run(&args),
        Task::Conformance(args) => conformance::run(&args),
        Task::Cross(args) => cross::run(&args),
        Task::Dictionary => dictionary::run(),
        Task::Dist(args) => dist::run(&args),
        Task::Freeze(args) => freeze::run(&args),
        Task::Sample => bench::paint_sample(),
        Task::Train(args) => train::run(&args),
        Task::Web(args) => dist::web::run(&args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

/// The top folder of the checkout.
fn workspace_root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().expect("xtask is a folder of the checkout")
}

/// Something that a task needs is not on this machine. A check that ends with
/// this error is skipped, not failed.
#[derive(Debug)]
struct Missing(String);

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl error::Error for Missing {}
