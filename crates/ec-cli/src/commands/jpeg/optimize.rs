//! `ec-cli jpeg optimize`.

use std::{
    collections::HashSet,
    fs,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use ec_jpeg_entropy::{Mode, Optimizer};
use rayon::prelude::*;
use serde_json::json;

use crate::{
    error::{About, Error, Result},
    input,
    limits::JpegLimitArgs,
    output, platform, report,
};

/// Write a smaller standard JPEG with the same coefficients
///
/// With no mode flag, it takes the smaller of baseline and progressive, and a file that neither
/// would shrink stays as it was.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// JPEG files; - is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write to this file, or into this folder [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace each file, atomically and after decoding the result to compare it
    #[arg(long, conflicts_with = "output")]
    in_place: bool,
    /// Overwrite existing output files
    #[arg(short, long)]
    force: bool,
    /// Write a sequential file, which every decoder reads
    #[arg(long, conflicts_with = "progressive")]
    baseline: bool,
    /// Write a progressive file, with a search for the best scans
    #[arg(long)]
    progressive: bool,
    /// Use arithmetic coding, which is smaller but which browsers do not read
    #[arg(long)]
    arithmetic: bool,
    /// Put a restart marker after every N MCUs; 0 is none
    #[arg(long, value_name = "N")]
    restart: Option<u16>,
    /// Drop Exif, ICC, XMP, comments and the like; data after the picture stays
    #[arg(long)]
    strip: bool,
    /// Work on this many files at once; 0 is one for each core
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0)]
    threads: usize,
    /// Print errors only
    #[arg(short, long)]
    quiet: bool,
    /// Print one JSON object for each file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: JpegLimitArgs,
}

const EXAMPLES: &str = "\
Examples:
  ec-cli jpeg optimize photo.jpg -o small.jpg
  ec-cli jpeg optimize --in-place *.jpg
  ec-cli jpeg optimize --progressive --strip -o web/ *.jpg";

/// What became of one file.
struct Done {
    original_bytes: u64,
    optimized_bytes: u64,
    is_unchanged: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let jobs = args.jobs()?;
    let optimizer = args.optimizer();
    let work = |(path, output): &(&Path, PathBuf)| {
        let result = args.process(&optimizer, path, output);
        args.report(path, output, &result).map(|()| result.ok())
    };
    let outcomes: Vec<Option<Done>> = if jobs.len() == 1 || args.threads == 1 {
        jobs.iter().map(work).collect::<Result<_>>()?
    } else {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(args.threads.min(jobs.len()));
        let all = || {
            jobs.par_iter()
                .with_max_len(1)
                .map(work)
                .collect::<Result<_>>()
        };
        pool.build().map_err(Error::failed)?.install(all)?
    };

    let done = || outcomes.iter().flatten();
    let failed = jobs.len() - done().count();
    if jobs.len() > 1 && !args.quiet {
        let sizes = sizes(
            done().map(|d| d.original_bytes).sum(),
            done().map(|d| d.optimized_bytes).sum(),
        );
        report::note(format_args!(
            "{} done, {failed} failed: {sizes}",
            done().count()
        ));
    }
    if failed > 0 {
        Err(Error::Reported)
    } else {
        Ok(())
    }
}

impl Args {
    fn optimizer(&self) -> Optimizer {
        let mode = match (self.arithmetic, self.progressive) {
            (true, true) => Mode::ProgressiveArithmetic,
            (true, false) => Mode::Arithmetic,
            (false, true) => Mode::Progressive,
            (false, false) if self.baseline => Mode::Baseline,
            (false, false) => Mode::Smallest,
        };
        let optimizer = Optimizer::new()
            .mode(mode)
            .strip(self.strip)
            .limits(self.limits.limits());
        match self.restart {
            Some(mcus) => optimizer.restart_interval(mcus),
            None => optimizer,
        }
    }

    /// Each input, once, with its output.
    fn jobs(&self) -> Result<Vec<(&Path, PathBuf)>> {
        let (mut inputs, mut outputs, mut jobs) = (HashSet::new(), HashSet::new(), Vec::new());
        for path in self.paths.iter().filter(|&path| inputs.insert(path)) {
            let output = self.output_for(path)?;
            if !outputs.insert(output.clone()) {
                return Err(Error::usage(
                    "two inputs would have one output; use --in-place, \
                     or -o with an existing folder and inputs of different names",
                ));
            }
            jobs.push((path.as_path(), output));
        }
        Ok(jobs)
    }

    fn output_for(&self, path: &Path) -> Result<PathBuf> {
        let name = path.file_name().filter(|_| !input::is_dash(path));
        let output = self.output.as_deref().unwrap_or(Path::new("-"));
        if self.in_place && input::is_dash(path) {
            Err(Error::usage("standard input cannot be changed in place"))
        } else if self.in_place {
            Ok(path.into())
        } else if input::is_dash(output) && io::stdout().is_terminal() && !self.force {
            Err(Error::usage(
                "a JPEG is not written to a terminal; use -o OUT or --in-place",
            ))
        } else if let Some(name) = name.filter(|_| !input::is_dash(output) && output.is_dir()) {
            Ok(output.join(name))
        } else {
            Ok(output.into())
        }
    }

    fn process(&self, optimizer: &Optimizer, path: &Path, output: &Path) -> Result<Done> {
        let before = fs::metadata(path).ok().filter(|_| !input::is_dash(path));
        if self.in_place && before.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(Error::about(path, "is not a regular file"));
        }
        output::check_free(output, self.force || self.in_place)?;
        let same_as = |before: &fs::Metadata| {
            fs::metadata(output).is_ok_and(|now| platform::is_same_file(before, &now))
        };
        let replaced = before.filter(|before| self.in_place || before.is_file() && same_as(before));

        let original = input::read(path)?;
        let optimized = optimizer
            .clone()
            .verify(replaced.is_some())
            .optimize(&original);
        let optimized = optimized.map_err(|error| super::explain(path, &error))?;
        let is_unchanged = optimized == original;
        match replaced {
            None => output::write(output, &optimized, self.force)?,
            Some(_) if is_unchanged => {}
            Some(before) if platform::is_unchanged(&before, &fs::metadata(path).about(path)?) => {
                output::replace(output, &optimized)?;
            }
            Some(_) => {
                return Err(Error::about(
                    path,
                    "changed while it was read; try again when it is at rest",
                ));
            }
        }
        Ok(Done {
            original_bytes: original.len() as u64,
            optimized_bytes: optimized.len() as u64,
            is_unchanged,
        })
    }

    /// Fails only if standard output does.
    fn report(&self, path: &Path, output: &Path, result: &Result<Done>) -> Result<()> {
        let to_stdout = input::is_dash(output);
        match result {
            Err(error) => error.print(),
            Ok(_) if self.quiet || self.json || to_stdout => {}
            Ok(done) if done.is_unchanged => report::note(format_args!(
                "{}: {} bytes, left as it was",
                report::name(path),
                done.original_bytes
            )),
            Ok(done) => report::note(format_args!(
                "{}: {}",
                report::name(path),
                sizes(done.original_bytes, done.optimized_bytes)
            )),
        }
        if !self.json {
            return Ok(());
        }
        let path = report::json_name(path);
        let object = match result {
            Ok(done) => json!({
                "path": path,
                "status": "ok",
                "output": report::json_name(output),
                "original_bytes": done.original_bytes,
                "optimized_bytes": done.optimized_bytes,
                "unchanged": done.is_unchanged,
            }),
            Err(error) => json!({"path": path, "status": "failed", "error": error.to_string()}),
        };
        if to_stdout {
            report::note(object);
            return Ok(());
        }
        report::json(&object)
    }
}

fn sizes(original: u64, optimized: u64) -> String {
    let percent = report::percent(original.abs_diff(optimized), original);
    let change = if optimized <= original {
        "saved"
    } else {
        "larger"
    };
    format!("{original} -> {optimized} bytes, {percent:.1}% {change}")
}
