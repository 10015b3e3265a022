//! `ec-cli jpeg optimize`.

use std::{
    fs::{self, File},
    io::{self, IsTerminal, Read},
    path::{Path, PathBuf},
    sync::mpsc,
};

use ec_jpeg_entropy::{Mode, Note, Optimizer};
use serde_json::json;

use super::strip::StripArgs;
use crate::{
    error::{About, Error, Result},
    input,
    limits::JpegLimitArgs,
    mirror::{self, Mirror},
    output, platform, report,
    selection::{self, Input, Origin, Selection},
    threads,
};

/// Write a smaller standard JPEG with the same coefficients
///
/// With no mode flag, it takes the smaller of baseline and progressive, and a file that neither
/// would shrink stays as it was.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("paths", |paths| paths.required_unless_present("files_from").help(PATHS)))]
pub(crate) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// Write to this file, or into this folder [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Replace each file, atomically and after decoding the result to compare it
    #[arg(long, conflicts_with = "output")]
    in_place: bool,
    /// Write nothing, and report what would be saved
    #[arg(short = 'n', long, alias = "noaction")]
    dry_run: bool,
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
    #[command(flatten)]
    strip: StripArgs,
    /// Rewrite a photo even if that makes its C2PA signature invalid
    #[arg(long)]
    break_signature: bool,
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

const PATHS: &str = "JPEG files, or folders with -r; - is standard input";
/// What `-r` takes for a JPEG.
const EXTENSIONS: [&str; 6] = ["jpg", "jpeg", "jpe", "jfif", "jif", "mpo"];

const EXAMPLES: &str = "\
Examples:
  ec-cli jpeg optimize photo.jpg -o small.jpg
  ec-cli jpeg optimize --in-place *.jpg
  ec-cli jpeg optimize --dry-run -r photos
  ec-cli jpeg optimize --progressive --keep icc -r photos -o web/";

/// What became of one file.
struct Done {
    original_bytes: u64,
    optimized_bytes: u64,
    is_unchanged: bool,
    notes: Vec<Note>,
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut jobs = args.inputs()?;
    let mirror = args.mirror(&mut jobs)?;
    let optimizer = args.optimizer();
    let (finished, outcomes) = mpsc::channel();
    threads::try_for_each(&jobs, threads::count(args.threads), |input| {
        let output = args.output_for(input, mirror.as_ref());
        let result = args.process(&optimizer, input, &output, mirror.as_ref());
        args.report(&input.path, &output, &result)?;
        finished.send(result).map_err(Error::failed)
    })?;

    let outcomes: Vec<Done> = outcomes.try_iter().flatten().collect();
    let done = || outcomes.iter();
    let failed = jobs.len() - done().count();
    if (jobs.len() > 1 || args.selection.is_open_ended()) && !args.quiet {
        let sizes = sizes(
            done().map(|d| d.original_bytes).sum(),
            done().map(|d| d.optimized_bytes).sum(),
        );
        report::note(format_args!(
            "{} done, {failed} failed: {sizes}{}",
            done().count(),
            args.dry_run_label()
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
            .strip_kinds(&self.strip.kinds())
            .break_signature(self.break_signature)
            .limits(self.limits.limits());
        match self.restart {
            Some(mcus) => optimizer.restart_interval(mcus),
            None => optimizer,
        }
    }

    /// Each input, once. Those that are passed over get their message here.
    fn inputs(&self) -> Result<Vec<Input>> {
        let is_jpeg = |path: &Path| {
            let extension = path.extension().unwrap_or_default();
            (EXTENSIONS.iter()).any(|known| extension.eq_ignore_ascii_case(known))
        };
        let mut inputs = self.selection.list(is_jpeg, !self.dry_run)?;
        selection::remove_repeats(&mut inputs);
        inputs.retain(|input| {
            let Origin::Skipped(reason) = input.origin else {
                return true;
            };
            if !self.quiet {
                let name = report::name(&input.path);
                report::note(format_args!("{name}: {reason}; skipped"));
            }
            false
        });
        Ok(inputs)
    }

    /// The output folder, if there is one. Fails unless every input has an output of its own.
    fn mirror(&self, inputs: &mut [Input]) -> Result<Option<Mirror>> {
        let output = self.output.as_deref().unwrap_or(Path::new("-"));
        let fault = if mirror::is_folder(output, &self.selection) {
            // Files that are named one by one go straight into the folder.
            if !self.selection.is_open_ended() {
                for input in inputs.iter_mut() {
                    input.relative = input.path.file_name().unwrap_or_default().into();
                }
            }
            return Mirror::new(output.into(), inputs).map(Some);
        } else if self.in_place && inputs.iter().any(Input::is_stdin) {
            "standard input cannot be changed in place"
        } else if self.in_place || self.dry_run {
            return Ok(None);
        } else if inputs.len() > 1 {
            "two inputs would have one output; use --in-place, or -o with a folder"
        } else if input::is_dash(output) && io::stdout().is_terminal() && !self.force {
            "a JPEG is not written to a terminal; use -o OUT or --in-place"
        } else {
            return Ok(None);
        };
        Err(Error::usage(fault))
    }

    fn output_for(&self, input: &Input, mirror: Option<&Mirror>) -> PathBuf {
        match mirror {
            Some(mirror) => mirror.place(input),
            None if self.in_place => input.path.clone(),
            None => self.output.clone().unwrap_or("-".into()),
        }
    }

    fn process(
        &self,
        optimizer: &Optimizer,
        input: &Input,
        output: &Path,
        mirror: Option<&Mirror>,
    ) -> Result<Done> {
        let path = input.path.as_path();
        if let Origin::Unreadable(cause) = &input.origin {
            return Err(Error::about(path, cause));
        } else if !input.is_stdin() && path.is_dir() {
            return Err(Error::about(path, "is a folder; use -r to go through it"));
        } else if self.in_place && path.exists() && !path.is_file() {
            return Err(Error::about(path, "is not a regular file"));
        }
        output::check_free(output, self.force || self.in_place)?;
        let file = match input.is_stdin() {
            true => platform::as_file(io::stdin()),
            false => File::open(path),
        };
        let mut file = file.about(path)?;
        let before = file.metadata().about(path)?;
        let is_named_file = platform::is_regular(&file, &before) && !input.is_stdin();
        let is_output = fs::metadata(output).is_ok_and(|now| platform::is_same_file(&before, &now));
        let replaces = self.in_place || is_named_file && is_output;

        let mut original = Vec::new();
        file.read_to_end(&mut original).about(path)?;
        let optimizer = optimizer.clone().verify(replaces && !self.dry_run);
        let optimized = optimizer.rewrite(&original);
        let optimized = optimized.map_err(|error| super::explain(path, &error))?;
        let done = Done {
            original_bytes: original.len() as u64,
            optimized_bytes: optimized.bytes.len() as u64,
            is_unchanged: optimized.bytes == original,
            notes: optimized.notes,
        };
        if self.dry_run || replaces && done.is_unchanged {
            return Ok(done);
        }
        if !replaces {
            mirror.map_or(Ok(()), |mirror| mirror.make_folders(input))?;
            let model = is_named_file.then_some(&file);
            output::write_like(output, &optimized.bytes, self.force, model)?;
        } else if platform::is_unchanged(&before, &fs::metadata(path).about(path)?) {
            output::replace(output, &optimized.bytes, &file, &before)?;
        } else {
            return Err(Error::about(
                path,
                "changed while it was read; try again when it is at rest",
            ));
        }
        Ok(done)
    }

    fn dry_run_label(&self) -> &'static str {
        if self.dry_run { " (dry run)" } else { "" }
    }

    /// Fails only if standard output does.
    fn report(&self, path: &Path, output: &Path, result: &Result<Done>) -> Result<()> {
        let to_stdout = input::is_dash(output) && !self.dry_run;
        let name = report::name(path);
        let warnings: Vec<_> = (result.iter().flat_map(|done| &done.notes))
            .map(with_way_out)
            .collect();
        for warning in warnings.iter().filter(|_| !self.quiet) {
            report::note(format_args!("ec-cli: {name}: warning: {warning}"));
        }
        match result {
            Err(error) => error.print(),
            Ok(_) if self.quiet || self.json || to_stdout => {}
            Ok(done) if done.is_unchanged => report::note(format_args!(
                "{name}: {} bytes, left as it was",
                done.original_bytes
            )),
            Ok(done) => report::note(format_args!(
                "{name}: {}{}",
                sizes(done.original_bytes, done.optimized_bytes),
                self.dry_run_label()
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
                "dry_run": self.dry_run,
                "warnings": warnings,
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

fn with_way_out(note: &Note) -> String {
    let way_out = match note {
        Note::Signed => "; --break-signature rewrites it anyway",
        Note::PrivateOffsets => "; `ec-cli compress` can still shrink it",
        _ => "",
    };
    format!("{note}{way_out}")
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
