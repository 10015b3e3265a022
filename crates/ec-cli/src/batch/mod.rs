//! What `compress`, `decompress` and `test` share: many files, threads, and a tally.

mod job;
mod source;
mod tally;

use std::{
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use ec_pack::Options;

use crate::{
    error::{Error, Result},
    input::is_dash,
    limits::parse_size,
    mirror::{self, Mirror},
    report,
    selection::{self, Input, Selection, has_ec_suffix},
    threads,
};
use tally::Tally;

/// Which files, and how to work and report.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct InputArgs {
    #[command(flatten)]
    selection: Selection,
    /// Use this many threads; 0 is one for each core
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0)]
    threads: usize,
    /// Let pictures wait rather than take more memory than this together [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory_budget: Option<u64>,
    /// Print errors only
    #[arg(short, long)]
    quiet: bool,
    /// Print a line for every file
    #[arg(short, long, conflicts_with = "quiet")]
    verbose: bool,
    /// Print one JSON object for every file
    #[arg(long)]
    json: bool,
}

/// Where the results go.
#[derive(clap::Args, Default)]
#[command(about = None, long_about = None)]
pub(crate) struct OutputArgs {
    /// Write to this file, or mirror the inputs' tree in this folder
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write into this folder, each input under its whole path
    #[arg(long, value_name = "DIR", conflicts_with_all = ["output", "stdout"])]
    output_dir_mirror: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Overwrite existing files, follow named symbolic links, let --rm remove a hard link
    #[arg(short, long)]
    force: bool,
    /// Remove each input once its output is verified and on disk
    #[arg(long = "rm")]
    remove: bool,
    /// Keep the inputs, as is the default
    #[arg(short, long, conflicts_with = "remove")]
    keep: bool,
    #[arg(skip)]
    min_saving: Option<f64>,
}

impl OutputArgs {
    /// Leaves files alone unless they shrink by more than `percent`.
    pub(crate) fn min_saving(mut self, percent: Option<f64>) -> Self {
        self.min_saving = percent;
        self
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Action {
    Compress,
    Decompress,
    Test,
}

/// One run of a command.
struct Batch {
    action: Action,
    options: Options,
    /// The output for all inputs; `-` is standard output.
    output: Option<PathBuf>,
    /// Where outputs go that are not beside their inputs, if there is no `output`.
    mirror: Option<Mirror>,
    force: bool,
    remove: bool,
    min_saving: Option<f64>,
    /// Whether an output that already holds its input counts as done.
    resumes: bool,
    tally: Tally,
}

/// Runs `action` on every input. A failure stops nothing but its own file.
pub(crate) fn run(
    action: Action,
    input: InputArgs,
    output: OutputArgs,
    options: Options,
) -> Result<()> {
    let (target, folder) = match output.output {
        _ if output.stdout => (Some("-".into()), None),
        Some(path) if mirror::is_folder(&path, &input.selection) => (None, Some(path)),
        target => (target, output.output_dir_mirror.clone()),
    };
    let wants = |path: &Path| has_ec_suffix(path) != (action == Action::Compress);
    let mut inputs = input.selection.list(wants, action != Action::Test)?;
    if output.output_dir_mirror.is_some() {
        for input in &mut inputs {
            input.relative = selection::names(&input.path).collect();
        }
    }
    if target.is_none() {
        selection::remove_repeats(&mut inputs);
    }
    let mirror = folder.map(|root| Mirror::new(root, &inputs)).transpose()?;
    let to_stdout = action != Action::Test
        && match &target {
            Some(path) => is_dash(path),
            None => inputs.iter().any(Input::is_stdin),
        };
    if target.is_some() && !to_stdout && inputs.len() > 1 {
        return Err(Error::usage(
            "-o takes one input file; end it with / for a folder, or use -c to join several",
        ));
    }
    if output.min_saving.is_some() && (to_stdout || inputs.iter().any(Input::is_stdin)) {
        return Err(Error::usage(
            "--min-saving leaves files alone, so it works from files to files",
        ));
    }
    if action == Action::Compress && to_stdout && !output.force && io::stdout().is_terminal() {
        return Err(Error::failed(
            "compressed data is not written to a terminal; redirect it, or use -o or -f",
        ));
    }
    if output.remove && to_stdout && !input.quiet {
        report::note("ec-cli: --rm removes nothing that goes to standard output");
    }

    let threads = threads::count(input.threads);
    let mut options = options.threads(threads);
    if let Some(bytes) = input.memory_budget {
        options = options.memory_budget(bytes);
    }
    let is_many = inputs.len() > 1 || input.selection.is_open_ended();
    let batch = Batch {
        action,
        options,
        output: target,
        mirror,
        force: output.force,
        remove: output.remove,
        min_saving: output.min_saving,
        resumes: is_many || output.remove,
        tally: Tally::new(action, &input, &inputs, is_many, to_stdout),
    };
    // As the files run out, large ones take over the threads. The tally keeps any error.
    let work = |input: &Input| batch.tally.record(input, batch.process(input));
    let _ = threads::try_for_each(&inputs, if to_stdout { 1 } else { threads }, work);
    batch.tally.finish()
}
