//! `h264 transcode`.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use ec_h264::{Coder, InitIdc, Options, Summary, Tolerance, Transcoder, Warning, mp4};
use serde_json::json;

use super::ends::{Sink, Source};
use super::{Input, LimitArgs, explain, video_error, warn};
use crate::error::{About, Error, Result};
use crate::{input, output, report};

/// Rewrite an MP4 or MOV file, or a raw (Annex B) stream, in CABAC or CAVLC; every frame decodes as before
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ec-cli h264 transcode camera.264 -o smaller.264 --to cabac
  ec-cli h264 transcode film.mp4 -o simpler.mp4 --to cavlc")]
pub(super) struct Args {
    /// The file; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The new file, of the same kind; - is standard output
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
    // An MP4 file's tables are corrected last, which a pipe does not allow.
    let mut sink = Sink::open(
        &args.output,
        may_restart || matches!(source.input, Input::Mp4(_)),
    )?;
    let mut told = 0;
    let mut run_pass = |options: &Options, source: &mut Source, sink: &Sink| {
        let mut seen = 0;
        // A second pass does not repeat the warnings of the first.
        let tell = |warning| {
            seen += 1;
            if seen > told {
                warn(&args.input, warning);
                told = seen;
            }
        };
        match &source.input {
            Input::Mp4(file) => pass_mp4(args, options, file, sink, tell),
            Input::Stream(_) => pass(args, options, source, sink, tell),
        }
    };
    let mut outcome = run_pass(&args.options(), &mut source, &sink)?;
    let needs_high_profile = ec_h264::Error::NeedsHighProfile;
    let restarts = matches!(&outcome, Err(error) if *error.root_cause() == needs_high_profile);
    if restarts {
        source.restart(&args.input)?;
        sink.restart().about(&args.output)?;
        let options = args.options().high_profile(true);
        outcome = run_pass(&options, &mut source, &sink)?;
    }
    let way_past_unit = match args.strict || args.copy_anyway {
        true => "",
        false => "; --copy-anyway copies such units as they are, but the frames may then change",
    };
    let totals = outcome.map_err(|error| explain(&args.input, &error, way_past_unit))?;
    sink.commit(&args.output, args.force)?;
    totals.report(args, restarts)
}

/// The outer error is about a file, the inner one about the stream.
type Outcome = Result<std::result::Result<Totals, ec_h264::Error>>;

/// Transcodes the whole of a raw stream.
fn pass(
    args: &Args,
    options: &Options,
    source: &mut Source,
    sink: &Sink,
    mut tell: impl FnMut(Warning),
) -> Outcome {
    let mut transcoder = Transcoder::new(options);
    let (mut piece, mut ready) = (Vec::new(), Vec::new());
    let (mut read, mut written) = (0, 0);
    while source.read_piece(&args.input, &mut piece)? {
        read += piece.len() as u64;
        if let Err(error) = transcoder.push(&piece, &mut ready) {
            return Ok(Err(error));
        }
        transcoder.take_warnings().into_iter().for_each(&mut tell);
        written += sink.drain(&args.output, &mut ready)?;
    }
    let summary = match transcoder.close(&mut ready) {
        Ok(summary) => summary,
        Err(error) => return Ok(Err(error)),
    };
    transcoder.take_warnings().into_iter().for_each(&mut tell);
    written += sink.drain(&args.output, &mut ready)?;
    Ok(Ok(Totals {
        summary,
        read,
        written,
    }))
}

/// As [`pass`], for an MP4 file.
fn pass_mp4(
    args: &Args,
    options: &Options,
    file: &File,
    sink: &Sink,
    tell: impl FnMut(Warning),
) -> Outcome {
    match mp4::transcode(file, sink.file(), options, tell) {
        Ok(summary) => {
            let [read, written] =
                [file, sink.file()].map(|file| file.metadata().map(|data| data.len()));
            Ok(Ok(Totals {
                summary,
                read: read.about(&args.input)?,
                written: written.about(&args.output)?,
            }))
        }
        Err(mp4::Error::Write(error)) => Err(error).about(&args.output),
        Err(error) => video_error(&args.input, error).map(Err),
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
