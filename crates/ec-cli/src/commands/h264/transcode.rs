//! `h264 transcode`.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::{Path, PathBuf};

use ec_h264::{Coder, InitIdc, Options, Summary, Tolerance, Transcoder};
use serde_json::json;

use super::{LimitArgs, explain, read_piece, warn};
use crate::error::{About, Error, Result};
use crate::output::{self, Temporary};
use crate::{input, platform, report};

/// Rewrite a raw (Annex B) stream in CABAC or CAVLC; every frame decodes as before
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ec-cli h264 transcode camera.264 -o smaller.264 --to cabac
  ffmpeg -i film.mp4 -c:v copy -an -f h264 - | ec-cli h264 transcode - -o film.264 --to cavlc")]
pub(super) struct Args {
    /// The stream; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The new stream; - is standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The entropy coder of the output
    #[arg(long, value_name = "CODER", ignore_case = true)]
    to: Target,
    /// Overwrite the output
    #[arg(short, long)]
    force: bool,
    /// The cabac_init_idc of P and B slices
    #[arg(long, value_name = "CHOICE", default_value = "best")]
    init_idc: Choice,
    /// Pad dense CABAC pictures with cabac_zero_words, as the standard asks
    #[arg(long)]
    zero_words: bool,
    /// Declare the High profile even if no level needs it, which rules out a second pass
    #[arg(long)]
    high_profile: bool,
    /// Fail on damage, instead of copying it with a warning
    #[arg(long)]
    strict: bool,
    /// Copy every unit that cannot be transcoded, even where the frames may change
    #[arg(long, conflicts_with = "strict")]
    copy_anyway: bool,
    /// Use this many threads; 0 is one for each core
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0)]
    threads: usize,
    /// Print no summary
    #[arg(short, long)]
    quiet: bool,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    Cabac,
    Cavlc,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Choice {
    /// The one that makes each slice shortest
    Best,
    /// The one that each slice has
    Keep,
    #[value(name = "0")]
    Zero,
    #[value(name = "1")]
    One,
    #[value(name = "2")]
    Two,
}

impl Args {
    fn options(&self) -> Options {
        let coder = match self.to {
            Target::Cabac => Coder::Cabac,
            Target::Cavlc => Coder::Cavlc,
        };
        let init_idc = match self.init_idc {
            Choice::Best => InitIdc::Best,
            Choice::Keep => InitIdc::Keep,
            Choice::Zero => InitIdc::Fixed(0),
            Choice::One => InitIdc::Fixed(1),
            Choice::Two => InitIdc::Fixed(2),
        };
        let threads = crate::threads::count(self.threads);
        let tolerance = match (self.strict, self.copy_anyway) {
            (true, _) => Tolerance::Strict,
            (_, true) => Tolerance::Anything,
            _ => Tolerance::SameFrames,
        };
        Options::new(coder)
            .tolerance(tolerance)
            .init_idc(init_idc)
            .zero_words(self.zero_words)
            .high_profile(self.high_profile)
            .threads(threads)
            .limits(self.limits.limits())
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    if input::is_dash(&args.output) && args.json {
        return Err(Error::usage(
            "--json and the stream cannot share standard output",
        ));
    }
    if input::is_dash(&args.output) && io::stdout().is_terminal() && !args.force {
        return Err(Error::usage(
            "a stream is not written to a terminal; use -f to force it",
        ));
    }
    output::check_free(&args.output, args.force)?;
    let may_restart = matches!(args.to, Target::Cavlc) && !args.high_profile;
    let mut source = Source::open(&args.input, may_restart)?;
    let mut sink = Sink::open(&args.output, may_restart)?;
    let mut told = 0;
    let mut outcome = pass(args, &args.options(), &mut source, &mut sink, &mut told)?;
    let needs_high_profile = ec_h264::Error::NeedsHighProfile;
    let restarts = matches!(&outcome, Err(error) if *error.root_cause() == needs_high_profile);
    if restarts {
        source.restart(&args.input)?;
        sink.restart().about(&args.output)?;
        let options = args.options().high_profile(true);
        outcome = pass(args, &options, &mut source, &mut sink, &mut told)?;
    }
    let way_past_unit = match args.strict || args.copy_anyway {
        true => "",
        false => "; --copy-anyway copies such units as they are, but the frames may then change",
    };
    let totals = outcome.map_err(|error| explain(&args.input, &error, way_past_unit))?;
    sink.commit(&args.output, args.force)?;
    totals.report(args, restarts)
}

/// Transcodes the whole input. The outer error is about a file, the inner one about the stream.
///
/// `told` counts the warnings printed, which a second pass does not repeat.
fn pass(
    args: &Args,
    options: &Options,
    source: &mut Source,
    sink: &mut Sink,
    told: &mut usize,
) -> Result<std::result::Result<Totals, ec_h264::Error>> {
    let mut transcoder = Transcoder::new(options);
    let (mut piece, mut ready) = (Vec::new(), Vec::new());
    let (mut read, mut written) = (0, 0);
    let mut repeats = *told;
    let mut tell = |transcoder: &mut Transcoder| {
        for warning in transcoder.take_warnings() {
            if repeats == 0 {
                warn(&args.input, warning);
                *told += 1;
            }
            repeats = repeats.saturating_sub(1);
        }
    };
    while source.read_piece(&args.input, &mut piece)? {
        read += piece.len() as u64;
        if let Err(error) = transcoder.push(&piece, &mut ready) {
            return Ok(Err(error));
        }
        tell(&mut transcoder);
        written += sink.drain(&args.output, &mut ready)?;
    }
    let summary = match transcoder.close(&mut ready) {
        Ok(summary) => summary,
        Err(error) => return Ok(Err(error)),
    };
    tell(&mut transcoder);
    written += sink.drain(&args.output, &mut ready)?;
    Ok(Ok(Totals {
        summary,
        read,
        written,
    }))
}

fn spool() -> Result<File> {
    tempfile::tempfile().about(&std::env::temp_dir())
}

/// The input, which a second pass must be able to read again.
struct Source {
    reader: Box<dyn Read>,
    /// What a pipe has delivered so far.
    copy: Option<File>,
}

impl Source {
    fn open(path: &Path, may_restart: bool) -> Result<Self> {
        let is_pipe = input::is_dash(path) || !path.is_file();
        Ok(Self {
            reader: input::open(path)?,
            copy: (may_restart && is_pipe).then(spool).transpose()?,
        })
    }

    fn read_piece(&mut self, path: &Path, piece: &mut Vec<u8>) -> Result<bool> {
        let has_more = read_piece(&mut self.reader, path, piece)?;
        if let Some(copy) = &mut self.copy {
            copy.write_all(piece).about(&std::env::temp_dir())?;
        }
        Ok(has_more)
    }

    fn restart(&mut self, path: &Path) -> Result<()> {
        let unread = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        self.reader = match self.copy.take() {
            Some(mut copy) => {
                copy.rewind().about(path)?;
                Box::new(copy.chain(unread))
            }
            None => input::open(path)?,
        };
        Ok(())
    }
}

/// The output, which a second pass must be able to take back.
enum Sink {
    File(Temporary),
    Pipe(File),
    /// Held in the first file until it is sure, then sent to the pipe.
    Spooled(File, File),
}

impl Sink {
    fn open(path: &Path, may_restart: bool) -> Result<Self> {
        let pipe = match input::is_dash(path) {
            true => Some(platform::as_file(io::stdout())?),
            false => output::open_device(path)?,
        };
        match pipe {
            Some(pipe) if may_restart => Ok(Self::Spooled(spool()?, pipe)),
            Some(pipe) => Ok(Self::Pipe(pipe)),
            None => output::create_like(&output::follow_link(path)?, None).map(Self::File),
        }
    }

    fn file(&self) -> &File {
        match self {
            Self::File(temporary) => temporary.file(),
            Self::Pipe(file) | Self::Spooled(file, _) => file,
        }
    }

    /// Writes and empties `bytes`, and returns how many there were.
    fn drain(&self, path: &Path, bytes: &mut Vec<u8>) -> Result<u64> {
        match self {
            Self::File(_) => self.file().write_all(bytes).about(path)?,
            _ => self.file().write_all(bytes)?,
        }
        Ok(bytes.drain(..).len() as u64)
    }

    fn restart(&mut self) -> io::Result<()> {
        self.file().set_len(0)?;
        self.file().rewind()
    }

    fn commit(self, path: &Path, force: bool) -> Result<()> {
        match self {
            Self::File(temporary) => {
                // What is replaced may be the input, so the new bytes must be safe first.
                if path.exists() {
                    temporary.file().sync_all().about(path)?;
                }
                temporary.commit(force)
            }
            Self::Pipe(_) => Ok(()),
            Self::Spooled(mut spool, mut pipe) => {
                spool.rewind()?;
                Ok(io::copy(&mut spool, &mut pipe).map(drop)?)
            }
        }
    }
}

fn crowding(summary: &Summary) -> String {
    let way_out = match summary.level_for_slices {
        Some(idc) => format!(
            "level {0}.{1} allows them, and `ffmpeg -i FILE -c copy -bsf:v \
             h264_metadata=level={idc} OUT` declares it",
            idc / 10,
            idc % 10
        ),
        None => "no level allows so many, so a strict decoder needs the original".into(),
    };
    format!(
        "{} of {} pictures have more slices than their level allows from the Main profile up; \
         {way_out}",
        summary.crowded_pictures, summary.pictures
    )
}

struct Totals {
    summary: Summary,
    read: u64,
    written: u64,
}

impl Totals {
    fn report(&self, args: &Args, raised_profile: bool) -> Result<()> {
        let (read, written, summary) = (self.read, self.written, self.summary);
        if summary.crowded_pictures > 0 {
            warn(&args.input, crowding(&summary));
        }
        if args.json {
            return report::json(&json!({
                "input": report::json_name(&args.input),
                "input_bytes": read,
                "output_bytes": written,
                "pictures": summary.pictures,
                "slices": summary.slices,
                "dense_pictures": summary.dense_pictures,
                "copied_units": summary.copied_units,
                "crowded_pictures": summary.crowded_pictures,
                "raised_to_high_profile": raised_profile,
            }));
        }
        if args.quiet {
            return Ok(());
        }
        let change = report::percent(read.abs_diff(written), read);
        let direction = if written > read { "larger" } else { "smaller" };
        report::note(format_args!(
            "{}: {read} -> {written} bytes, {change:.1}% {direction}",
            report::name(&args.input),
        ));
        if raised_profile {
            report::note("the profile is now High: a level is too large for CAVLC below it");
        }
        if summary.dense_pictures > 0 && !args.zero_words {
            report::note(format_args!(
                "{} of {} pictures have more CABAC bins for their size than the standard allows; \
                 --zero-words pads them",
                summary.dense_pictures, summary.pictures,
            ));
        }
        Ok(())
    }
}
