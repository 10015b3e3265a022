//! Progress, a line or a JSON object for each file, and the summary.

use std::{
    fmt::Display,
    fs,
    io::{self, IsTerminal, Read},
    sync::{Mutex, PoisonError},
};

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use super::{
    Action, InputArgs,
    job::{Done, Outcome},
};
use crate::{
    error::{Error, Result},
    limits, report,
    selection::Input,
};

pub(super) struct Tally {
    action: Action,
    bar: ProgressBar,
    is_quiet: bool,
    warns: bool,
    lists_files: bool,
    is_many: bool,
    is_json: bool,
    /// Standard output carries data, so JSON goes to standard error.
    to_stdout: bool,
    totals: Mutex<Totals>,
}

#[derive(Default)]
struct Totals {
    done: u64,
    were_there: u64,
    skipped: u64,
    failed: u64,
    original_bytes: u64,
    compressed_bytes: u64,
    is_pipe_closed: bool,
}

impl Tally {
    pub(super) fn new(
        action: Action,
        args: &InputArgs,
        inputs: &[Input],
        is_many: bool,
        to_stdout: bool,
    ) -> Self {
        // In a pipeline, another program may own the terminal.
        let is_quiet = args.quiet || (to_stdout && !args.verbose);
        let shows_bar = !is_quiet && io::stderr().is_terminal();
        Self {
            action,
            bar: if shows_bar {
                progress_bar(inputs)
            } else {
                ProgressBar::hidden()
            },
            is_quiet,
            warns: !args.quiet,
            lists_files: args.verbose || !(is_many || is_quiet || args.json),
            is_many,
            is_json: args.json,
            to_stdout,
            totals: Mutex::default(),
        }
    }

    /// Counts what is read from `source` as progress.
    pub(super) fn watch<R: Read>(&self, source: R) -> impl Read + use<R> {
        self.bar.wrap_read(source)
    }

    pub(super) fn warn(&self, message: impl Display) {
        if self.warns {
            self.bar
                .suspend(|| report::note(format_args!("ec-cli: {message}")));
        }
    }

    /// Reports on one file. Fails if standard output is lost, which ends the batch.
    pub(super) fn record(&self, input: &Input, result: Result<Outcome>) -> Result<()> {
        let mut totals = self.totals.lock().unwrap_or_else(PoisonError::into_inner);
        let name = || report::name(&input.path);
        match &result {
            Ok(Outcome::Done(done)) => {
                totals.done += 1;
                totals.were_there += u64::from(done.was_there);
                totals.original_bytes += done.summary.original_bytes();
                totals.compressed_bytes += done.summary.compressed_bytes();
                for warning in warnings(done) {
                    self.warn(format_args!("{}: {warning}", name()));
                }
                if self.lists_files {
                    self.bar.suspend(|| report::note(self.line(&name(), done)));
                }
            }
            Ok(Outcome::Skipped(reason)) => {
                totals.skipped += 1;
                self.warn(format_args!("{}: {reason}; skipped", name()));
            }
            Err(error) => {
                totals.failed += 1;
                totals.is_pipe_closed |= matches!(error, Error::ClosedPipe);
                self.bar.suspend(|| error.print());
            }
        }
        if self.is_json && self.to_stdout {
            report::note(object(input, &result));
        } else if self.is_json
            && let Err(error) = self.bar.suspend(|| report::json(&object(input, &result)))
        {
            error.print();
            totals.is_pipe_closed = true;
        }
        match totals.is_pipe_closed {
            true => Err(Error::ClosedPipe),
            false => Ok(()),
        }
    }

    fn line(&self, name: &str, done: &Done) -> String {
        let sizes = self.sizes(
            done.summary.original_bytes(),
            done.summary.compressed_bytes(),
        );
        let codec = done.summary.main_codec();
        let ending = match &done.output {
            None => "OK".into(),
            Some(path) if crate::input::is_dash(path) => "to standard output".into(),
            Some(path) if done.was_there => format!("already in {}", report::name(path)),
            Some(path) => format!("to {}", report::name(path)),
        };
        format!("{name}: {sizes} ({codec}), {ending}")
    }

    fn sizes(&self, original: u64, compressed: u64) -> String {
        if self.action != Action::Compress {
            return format!("{compressed} -> {original} bytes");
        }
        match original.checked_sub(compressed) {
            Some(saved) => {
                let percent = report::percent(saved, original);
                format!("{original} -> {compressed} bytes, {percent:.1}% saved")
            }
            None => format!("{original} -> {compressed} bytes, none saved"),
        }
    }

    /// Prints the summary, and fails if any file did.
    pub(super) fn finish(&self) -> Result<()> {
        self.bar.finish_and_clear();
        let totals = self.totals.lock().unwrap_or_else(PoisonError::into_inner);
        if totals.is_pipe_closed {
            return Err(Error::ClosedPipe);
        }
        if self.is_many && !self.is_quiet {
            report::note(self.summary(&totals));
        }
        match totals.failed {
            0 => Ok(()),
            _ => Err(Error::Reported),
        }
    }

    fn summary(&self, totals: &Totals) -> String {
        let verb = match self.action {
            Action::Compress => "compressed",
            Action::Decompress => "decompressed",
            Action::Test => "OK",
        };
        let noun = if totals.done == 1 { "file" } else { "files" };
        let mut line = format!("{} {noun} {verb}", totals.done);
        if totals.were_there > 0 {
            line += &format!(" ({} by an earlier run)", totals.were_there);
        }
        if totals.skipped > 0 {
            line += &format!(", {} skipped", totals.skipped);
        }
        line += &format!(", {} failed", totals.failed);
        if totals.done > 0 {
            line += &format!(
                ": {}",
                self.sizes(totals.original_bytes, totals.compressed_bytes)
            );
        }
        line
    }
}

fn warnings(done: &Done) -> impl Iterator<Item = String> {
    (done.summary.limits_passed()).map(|limit| {
        let cause = limits::explain(&limit);
        format!("a picture got a general coder, as it is {cause}")
    })
}

fn progress_bar(inputs: &[Input]) -> ProgressBar {
    let (bar, template) = if inputs.iter().any(Input::is_stdin) {
        (ProgressBar::no_length(), "{bytes} read, {bytes_per_sec}")
    } else {
        let sizes = inputs
            .iter()
            .filter_map(|input| fs::metadata(&input.path).ok());
        let bar = ProgressBar::new(sizes.map(|metadata| metadata.len()).sum());
        (
            bar,
            "{wide_bar} {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left",
        )
    };
    bar.with_style(ProgressStyle::with_template(template).expect("the template is valid"))
}

fn object(input: &Input, result: &Result<Outcome>) -> Value {
    let path = report::json_name(&input.path);
    match result {
        Ok(Outcome::Done(done)) => json!({
            "path": path,
            "status": "ok",
            "output": done.output.as_deref().map(report::json_name),
            "original_bytes": done.summary.original_bytes(),
            "compressed_bytes": done.summary.compressed_bytes(),
            "codec": done.summary.main_codec().name(),
            "already_done": done.was_there,
            "removed": done.is_removed,
            "warnings": warnings(done).collect::<Vec<_>>(),
        }),
        Ok(Outcome::Skipped(reason)) => {
            json!({"path": path, "status": "skipped", "reason": reason})
        }
        Err(error) => json!({"path": path, "status": "failed", "error": error.to_string()}),
    }
}
