//! One file, from its name to its output, in the order that loses nothing.
//!
//! With `--rm` that order is: write a temporary file, read it back and compare it with the input,
//! sync it, rename it, sync the folder, see that the input is as it was, and only then remove
//! the input. Wherever the process dies, one whole copy has its proper name.

use std::{
    fs::{self, File},
    io::{self, ErrorKind, IsTerminal, Seek, Write},
    path::{Path, PathBuf},
};

use ec_pack::{Options, Summary};

use super::{
    Action, Batch,
    source::{Source, decodes_to},
};
use crate::{
    error::{About, Error, Result},
    input::is_dash,
    limits,
    output::{self, Temporary},
    platform, report,
    selection::{Input, Origin, has_ec_suffix},
};

pub(super) enum Outcome {
    Done(Done),
    Skipped(&'static str),
}

pub(super) struct Done {
    /// `None` for a test.
    pub(super) output: Option<PathBuf>,
    pub(super) summary: Summary,
    /// An earlier run wrote the output.
    pub(super) was_there: bool,
    pub(super) is_removed: bool,
}

impl Done {
    fn new(output: Option<&Path>, summary: Summary) -> Self {
        Self {
            output: output.map(Path::to_path_buf),
            summary,
            was_there: false,
            is_removed: false,
        }
    }
}

impl Batch {
    pub(super) fn process(&self, input: &Input) -> Result<Outcome> {
        let path = &input.path;
        match &input.origin {
            Origin::Skipped(reason) => return Ok(Outcome::Skipped(reason)),
            Origin::Unreadable(cause) => return Err(Error::about(path, cause)),
            Origin::Named | Origin::Found => {}
        }
        let is_own_file = self.action != Action::Test && self.output.is_none() && !input.is_stdin();
        if let Some(done) = self.removed_earlier(input) {
            return Ok(Outcome::Done(done));
        }
        if matches!(input.origin, Origin::Named) && !input.is_stdin() {
            self.check_kind(path, is_own_file)?;
        }
        if is_own_file && self.action == Action::Compress && has_ec_suffix(path) && !self.force {
            return Ok(Outcome::Skipped(
                "already has the .ec suffix (-f compresses it again)",
            ));
        }
        let source = Source::open(path)?;
        if self.action != Action::Compress && source.file.is_terminal() {
            return Err(Error::about(
                path,
                "compressed data is not read from a terminal",
            ));
        }
        match is_own_file {
            true => self.to_file(input, &source, &self.own_output(input)?),
            false => self.to_named_output(input, &source),
        }
    }

    /// Looks before opening, as opening a pipe blocks.
    fn check_kind(&self, path: &Path, is_own_file: bool) -> Result<()> {
        let metadata = fs::metadata(path).about(path)?;
        let fault = if metadata.is_dir() {
            "is a folder; use -r to go through it"
        } else if is_own_file && !metadata.is_file() {
            "is not a regular file; use -c or -o to read it"
        } else if (is_own_file || self.remove) && !self.force && path.is_symlink() {
            "is a symbolic link; use -f to follow it"
        } else {
            return Ok(());
        };
        Err(Error::about(path, fault))
    }

    /// The output that is named after `input`: beside it, or in the output folder.
    fn own_output(&self, input: &Input) -> Result<PathBuf> {
        let path = match &self.mirror {
            Some(mirror) => &mirror.place(input),
            None => &input.path,
        };
        match self.action {
            Action::Compress => Ok(path.with_added_extension("ec")),
            _ if has_ec_suffix(path) => Ok(path.with_extension("")),
            _ => Err(Error::about(
                &input.path,
                "has no .ec suffix; name the output with -o, or use -c",
            )),
        }
    }

    /// A scheduler may repeat a job that had got as far as removing its input.
    fn removed_earlier(&self, input: &Input) -> Option<Done> {
        let path = &input.path;
        let may_be = self.remove && self.action == Action::Compress && self.output.is_none();
        if !may_be || is_dash(path) || path.symlink_metadata().err()?.kind() != ErrorKind::NotFound
        {
            return None;
        }
        let target = self
            .own_output(input)
            .ok()
            .filter(|target| target.is_file())?;
        let packed = File::open(&target).ok()?;
        let summary = ec_pack::decompress_stream(packed, io::sink(), &self.options).ok()?;
        Some(Done {
            was_there: true,
            ..Done::new(Some(&target), summary)
        })
    }

    fn to_named_output(&self, input: &Input, source: &Source) -> Result<Outcome> {
        let target = self.output.as_deref().unwrap_or(Path::new("-"));
        if self.action == Action::Test {
            let summary = self.transfer(source, io::sink(), target, &self.options)?;
            return Ok(Outcome::Done(Done::new(None, summary)));
        }
        let stream = if is_dash(target) {
            Some(platform::as_file(io::stdout())?)
        } else if fs::metadata(target).is_ok_and(|metadata| !metadata.is_file()) {
            output::check_free(target, self.force)?;
            output::open_device(target)?
        } else {
            None
        };
        let Some(stream) = stream else {
            return self.to_file(input, source, &output::follow_link(target)?);
        };
        source.check_is_not(stream.metadata())?;
        if self.action == Action::Compress && !self.force && stream.is_terminal() {
            return Err(Error::about(
                target,
                "compressed data is not written to a terminal",
            ));
        }
        let summary = self.transfer(source, &stream, target, &self.options)?;
        Ok(Outcome::Done(Done::new(Some(target), summary)))
    }

    fn to_file(&self, input: &Input, source: &Source, target: &Path) -> Result<Outcome> {
        let removes = self.remove && source.is_named_file();
        if removes && !self.force && platform::has_hard_links(&source.file, &source.metadata) {
            return Ok(Outcome::Skipped(
                "has other hard links, so removing it would free nothing (-f does it anyway)",
            ));
        }
        if let Some(mirror) = &self.mirror {
            mirror.make_folders(input)?;
        }
        let mut earlier = None;
        if let Ok(existing) = target.symlink_metadata() {
            output::clear_leftovers(target);
            source.check_is_not(fs::metadata(target))?;
            if existing.is_file() && self.resumes && !self.force && source.is_named_file() {
                earlier = Some(self.adopt(source, target, removes)?);
            } else {
                output::check_free(target, self.force)?;
            }
        }
        let was_there = earlier.is_some();
        let summary = match earlier {
            Some(summary) => Some(summary).filter(|summary| self.is_worth_keeping(source, summary)),
            None => self.write_new(source, target, removes)?,
        };
        let Some(summary) = summary else {
            return Ok(Outcome::Skipped("shrinks no more than --min-saving"));
        };
        if removes {
            output::sync_folder(target).about(target)?;
            output::remove_if(source.path, || {
                fs::metadata(target).about(target)?;
                source.check_still_there()
            })?;
        }
        Ok(Outcome::Done(Done {
            was_there,
            is_removed: removes,
            ..Done::new(Some(target), summary)
        }))
    }

    /// What came from a pipe cannot be left alone, so its output is always kept.
    fn is_worth_keeping(&self, source: &Source, summary: &Summary) -> bool {
        let (original, packed) = (summary.original_bytes(), summary.compressed_bytes());
        let saving = report::percent(original.saturating_sub(packed), original);
        !source.is_named_file() || self.min_saving.is_none_or(|least| saving > least)
    }

    /// Accepts an existing output if it stands for the same bytes as the input.
    fn adopt(&self, source: &Source, target: &Path, removes: bool) -> Result<Summary> {
        let existing = match removes {
            true => platform::open_to_sync(target),
            false => File::open(target),
        };
        let existing = existing.about(target)?;
        let summary = self.compare(source, &existing).map_err(|_| {
            Error::about(
                target,
                "already exists and does not match its input; use -f to overwrite it",
            )
        })?;
        if removes {
            self.copy_attributes(source, &existing, target);
            existing.sync_all().about(target)?;
        }
        Ok(summary)
    }

    /// Writes nothing if the result is not worth keeping.
    fn write_new(&self, source: &Source, target: &Path, removes: bool) -> Result<Option<Summary>> {
        let attempt = |options: &Options| -> Result<_> {
            let temporary = Temporary::create(target, source.is_named_file())?;
            let summary = self.transfer(source, temporary.file(), target, options)?;
            Ok((self.is_worth_keeping(source, &summary)).then_some((temporary, summary)))
        };
        let commit = |(temporary, summary): (Temporary, Summary)| {
            if source.is_named_file() {
                self.copy_attributes(source, temporary.file(), target);
            }
            // An overwrite gives up the old contents, so it waits for the new ones too.
            if removes || (self.force && target.exists()) {
                temporary.file().sync_all().about(target)?;
            }
            temporary.commit(self.force).map(|()| summary)
        };
        if !removes {
            return attempt(&self.options)?.map(commit).transpose();
        }
        // Reading back covers the encoder's own check, so the first try goes without. That
        // check can fall back to a byte coder, so a second try has it.
        for verify in [false, true] {
            (&source.file).rewind().about(source.path)?;
            match attempt(&self.options.clone().verify(verify))? {
                Some((temporary, _)) if self.compare(source, temporary.file()).is_err() => {}
                written => return written.map(commit).transpose(),
            }
            source.check_unchanged()?;
        }
        Err(Error::about(
            source.path,
            "its output did not verify, so it is kept",
        ))
    }

    fn compare(
        &self,
        source: &Source,
        output: &File,
    ) -> std::result::Result<Summary, ec_pack::Error> {
        match self.action {
            Action::Compress => decodes_to(output, &source.file, &self.options),
            _ => decodes_to(&source.file, output, &self.options),
        }
    }

    /// Some file systems hold no permissions. That is worth a warning, not the file.
    fn copy_attributes(&self, source: &Source, file: &File, target: &Path) {
        if let Err(error) = output::copy_attributes(&source.file, &source.metadata, file) {
            let name = report::name(target);
            self.tally.warn(format_args!(
                "{name}: cannot set its permissions or times: {error}"
            ));
        }
    }

    fn transfer(
        &self,
        source: &Source,
        sink: impl Write + Send,
        target: &Path,
        options: &Options,
    ) -> Result<Summary> {
        let reader = self.tally.watch(&source.file);
        let result = match self.action {
            Action::Compress => ec_pack::compress_stream(reader, sink, options),
            _ => ec_pack::decompress_stream(reader, sink, options),
        };
        source.check_unchanged()?;
        result.map_err(|error| match error {
            ec_pack::Error::Write(cause) if is_dash(target) => cause.into(),
            ec_pack::Error::Write(_) => Error::about(target, error),
            _ => Error::about(source.path, limits::explain(&error)),
        })
    }
}
