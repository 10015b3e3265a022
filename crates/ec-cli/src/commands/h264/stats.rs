//! `h264 stats`.

use std::io::Write;
use std::path::PathBuf;

use ec_h264::slice_data::SliceType;
use ec_h264::stats::{Analyzer, SliceStats, Stats};
use ec_h264::{Element, Tolerance, mp4};
use serde_json::{Map, Value, json};

use super::{Input, LimitArgs, explain, read_piece, video_error, warn};
use crate::error::Result;
use crate::report;

const TYPES: [SliceType; 3] = [SliceType::I, SliceType::P, SliceType::B];

/// Show where a stream's bits go, by syntax element and slice type
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ec-cli h264 stats camera.264")]
pub(super) struct Args {
    /// The stream, or an MP4 or MOV file; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Print one JSON object instead of tables
    #[arg(long)]
    json: bool,
    /// Fail on damage, instead of leaving it out of the figures
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let tolerance = match args.strict {
        true => Tolerance::Strict,
        false => Tolerance::SameFrames,
    };
    let (path, limits) = (&args.input, args.limits.limits());
    let failed = |error| explain(path, &error, "");
    let stats = match Input::open(path)? {
        Input::Mp4(file) => mp4::stats(file, limits, tolerance)
            .or_else(|error| Err(failed(video_error(path, error)?)))?,
        Input::Stream(mut input) => {
            let (mut analyzer, mut piece) =
                (Analyzer::with_tolerance(limits, tolerance), Vec::new());
            while read_piece(&mut input, path, &mut piece)? {
                analyzer.push(&piece).map_err(failed)?;
            }
            analyzer.finish().map_err(failed)?
        }
    };
    if stats.damaged_units > 0 {
        let count = stats.damaged_units;
        let text = format_args!("units that cannot be read, and count as outside slices: {count}");
        warn(&args.input, text);
    }
    if args.json {
        return report::json(&to_json(args, &stats));
    }
    let mut out = report::stdout();
    writeln!(
        out,
        "{}: {}, {} pictures, {} bytes, of which {} outside slices",
        report::name(&args.input),
        coder(&stats).to_uppercase(),
        stats.pictures,
        stats.bytes,
        stats.other_bytes,
    )?;
    write_slices(&mut out, &stats)?;
    write_elements(&mut out, &stats)?;
    Ok(out.flush()?)
}

fn coder(stats: &Stats) -> &'static str {
    match (stats.cavlc_slices, stats.cabac_slices) {
        (0, _) => "cabac",
        (_, 0) => "cavlc",
        _ => "cavlc+cabac",
    }
}

/// The types of slice that the stream has.
fn present(stats: &Stats) -> impl Iterator<Item = (String, &SliceStats)> {
    let all = TYPES.map(|kind| (format!("{kind:?}"), stats.slices(kind)));
    all.into_iter().filter(|(_, slices)| slices.slices > 0)
}

fn mean_qp(slices: &SliceStats) -> f64 {
    slices.qp_sum as f64 / slices.macroblocks as f64
}

fn write_slices(out: &mut impl Write, stats: &Stats) -> Result<()> {
    writeln!(
        out,
        "\ntype    slices  macroblocks  skipped    intra  mean QP        bytes    share"
    )?;
    for (name, slices) in present(stats) {
        writeln!(
            out,
            "{name:<4} {:>9} {:>12} {:>7.1}% {:>7.1}% {:>8.1} {:>12} {:>7.1}%",
            slices.slices,
            slices.macroblocks,
            report::percent(slices.skipped, slices.macroblocks),
            report::percent(slices.intra, slices.macroblocks),
            mean_qp(slices),
            slices.bytes,
            report::percent(slices.bytes, stats.bytes),
        )?;
    }
    Ok(())
}

fn write_elements(out: &mut impl Write, stats: &Stats) -> Result<()> {
    write!(out, "\n{:<24}", "bits")?;
    for (name, _) in present(stats) {
        write!(out, " {name:>11}")?;
    }
    writeln!(out, " {:>11} {:>7}", "all", "share")?;
    for &element in Element::ALL {
        let bits: Vec<f64> = present(stats).map(|(_, of)| of.bits(element)).collect();
        let all: f64 = bits.iter().sum();
        if all > 0.0 {
            write!(out, "{:<24}", element.name())?;
            for bits in bits {
                write!(out, " {bits:>11.0}")?;
            }
            let share = 100.0 * all / (8.0 * stats.bytes as f64);
            writeln!(out, " {all:>11.0} {share:>6.1}%")?;
        }
    }
    Ok(())
}

fn to_json(args: &Args, stats: &Stats) -> Value {
    let describe = |(name, slices): (String, &SliceStats)| {
        let spent = Element::ALL.iter().filter(|&&one| slices.bits(one) > 0.0);
        let bits = spent.map(|&element| (element.name().into(), slices.bits(element).into()));
        let figures = json!({
            "slices": slices.slices,
            "macroblocks": slices.macroblocks,
            "skipped": slices.skipped,
            "intra": slices.intra,
            "mean_qp": mean_qp(slices),
            "bytes": slices.bytes,
            "bits": bits.collect::<Map<_, _>>(),
        });
        (name, figures)
    };
    json!({
        "input": report::json_name(&args.input),
        "coder": coder(stats),
        "pictures": stats.pictures,
        "bytes": stats.bytes,
        "other_bytes": stats.other_bytes,
        "damaged_units": stats.damaged_units,
        "slice_types": present(stats).map(describe).collect::<Map<_, _>>(),
    })
}
