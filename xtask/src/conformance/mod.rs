//! `cargo xtask conformance`: the codecs against test streams and other programs.

mod byte_coders;
mod checks;
mod examples;
mod h264;
mod h264_damage;
mod h264_mp4;
mod images;
mod jpeg;
mod library_examples;
mod manual;
mod recompression;
mod round_trip;
mod wrappers;

use std::time::Instant;

use clap::builder::PossibleValuesParser;

use crate::Result;
use crate::corpus::Corpus;
use checks::Checks;

/// Runs a group's checks. An error counts as one more failed or skipped check.
type Group = fn(&Corpus, &Checks) -> Result;

/// It takes a quarter of an hour.
const ONLY_WHEN_NAMED: &str = "manual-builds";

const GROUPS: &[(&str, Group)] = &[
    // One line a group, in order of name.
    ("byte-coders", byte_coders::run),
    ("examples", examples::run),
    ("h264-corpus", h264::corpus),
    ("h264-damage", h264_damage::run),
    ("h264-mp4", h264_mp4::run),
    ("h264-random", h264::random),
    ("h264-x264", h264::x264),
    ("jbig", images::bilevel::run),
    ("jpeg-damage", jpeg::damage::run),
    ("jpeg-lossless", images::lossless_jpeg::run),
    ("jpeg-ls", images::jpeg_ls::run),
    ("jpeg-odd", jpeg::odd::run),
    ("jpeg-read", jpeg::reader::run),
    ("jpeg-write", jpeg::writer::run),
    ("library-examples", library_examples::run),
    ("manual", manual::run),
    (ONLY_WHEN_NAMED, manual::run_builds),
    ("recompression", recompression::run),
    ("round-trip", round_trip::run),
    ("wrappers", wrappers::run),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    corpus: Corpus,
    /// Run only this group (may be repeated)
    #[arg(long, value_name = "GROUP", value_parser = group_names())]
    only: Vec<String>,
}

fn group_names() -> PossibleValuesParser {
    PossibleValuesParser::new(GROUPS.iter().map(|&(name, _)| name))
}

pub(crate) fn run(args: &Args) -> Result {
    let chosen = |name| {
        args.only.is_empty() && name != ONLY_WHEN_NAMED || args.only.iter().any(|only| only == name)
    };
    let (mut passed, mut failed, mut skipped) = (0, 0, 0);
    println!("{:<24} passed  failed  skipped  seconds", "group");
    for &(name, group) in GROUPS.iter().filter(|&&(name, _)| chosen(name)) {
        let start = Instant::now();
        let tally = Checks::collect(name, |checks| group(&args.corpus, checks));
        let seconds = start.elapsed().as_secs_f64();
        let counts = row(name, tally.passed(), tally.failed(), tally.skipped());
        println!("{counts} {seconds:>8.1}");
        print!("{tally}");
        passed += tally.passed();
        failed += tally.failed();
        skipped += tally.skipped();
    }
    println!("{}", row("total", passed, failed, skipped));
    match (passed, failed) {
        (0, 0) => Err("nothing could be checked".into()),
        (_, 0) => Ok(()),
        _ => Err(format!("{failed} of {} checks failed", passed + failed).into()),
    }
}

fn row(name: &str, passed: usize, failed: usize, skipped: usize) -> String {
    format!("{name:<24} {passed:>6} {failed:>7} {skipped:>8}")
}
