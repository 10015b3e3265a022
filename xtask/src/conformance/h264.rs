//! The H.264 transcoder against ffmpeg: on the corpus, on x264's output and on random syntax.

use std::fs;

use ec_h264::nal::{self, Splitter};
use ec_h264::stats::Stats;
use ec_h264::test_streams::{BASELINE, HIGH, MAIN, Setup, random_stream};
use ec_h264::{Coder, InitIdc, Options, transcode};
use rayon::prelude::*;

use super::checks::{Checks, ensure, ensure_same};
use crate::Result;
use crate::corpus::Corpus;
use crate::programs::{Program, Scratch};

pub(super) const FFMPEG: Program = Program::new("ffmpeg", "ffmpeg");
pub(super) const X264: Program = Program::new("x264", "x264");

/// Turns, zooms and fades, so that every kind of prediction has its uses.
pub(super) const CLIP: &str = "testsrc2=s=352x288:r=12,rotate=n*0.02,scale=168:136,\
    noise=alls=5:allf=t,fade=out:3:16,format=yuv420p";

/// Each is run in both coders, unless its profile has only one.
const SETTINGS: &[&str] = &[
    "--profile baseline --qp 24 --ref 4 --partitions all",
    "--profile baseline --qp 1 --slice-max-size 700",
    "--profile main --crf 18 --bframes 3 --b-pyramid normal --ref 5 --weightp 2",
    "--profile main --qp 1 --bframes 0 --aud",
    "--preset ultrafast --qp 30",
    "--preset veryslow --crf 22",
    "--qp 51 --bframes 5 --b-adapt 0",
    "--qp 12 --keyint 1 --cqm jvt",
    "--qp 0",
    "--qp 2 --subme 9 --psy-rd 0:0 --partitions all",
    "--crf 26 --aq-strength 2.5 --slices 5 --direct temporal --partitions all",
    "--crf 30 --slice-max-mbs 7 --constrained-intra --intra-refresh --keyint 5",
    "--bitrate 900 --vbv-maxrate 900 --vbv-bufsize 300 --nal-hrd cbr",
    "--crf 24 --fake-interlaced --no-deblock --open-gop --keyint 6 --chroma-qp-offset 5",
];

const REFUSED: &[(&str, &str)] = &[
    ("--tff", "interlaced"),
    ("--output-csp i400", "4:0:0"),
    ("--output-csp i422", "4:2:2"),
    ("--output-csp i444", "4:4:4"),
    ("--output-depth 10", "bit depth"),
];

pub(super) fn corpus(corpus: &Corpus, checks: &Checks) -> Result {
    checks.each_file(&corpus.files("h264", &["264", "h264", "jsv"])?, |path| {
        let stream = fs::read(path)?;
        match path.to_string_lossy().ends_with("interlaced.h264") {
            true => check_refusal(&stream, "interlaced"),
            false => check_stream(&stream),
        }
    });
    Ok(())
}

pub(super) fn x264(_: &Corpus, checks: &Checks) -> Result {
    let scratch = Scratch::new()?;
    let make_clip = format!("-v error -f lavfi -i {CLIP} -frames:v 12 clip.y4m");
    scratch.run(FFMPEG, &words(&make_clip))?;
    let encode = |settings: &str| {
        let line = format!("--quiet --threads 1 {settings} --muxer raw -o - clip.y4m");
        scratch.run(X264, &words(&line))
    };
    SETTINGS.par_iter().with_max_len(1).for_each(|settings| {
        let coders = if settings.contains("baseline") { 1 } else { 2 };
        for coder in &["--no-cabac", "--cabac"][..coders] {
            let settings = format!("{settings} {coder}");
            checks.check(&settings, || check_stream(&encode(&settings)?));
        }
    });
    for (settings, name) in REFUSED {
        checks.check(settings, || check_refusal(&encode(settings)?, name));
    }
    Ok(())
}

/// Real encoders seldom write an empty 8x8 block or a huge level, and these streams often do.
pub(super) fn random(_: &Corpus, checks: &Checks) -> Result {
    let kinds = [
        (Coder::Cavlc, BASELINE, 30),
        (Coder::Cavlc, MAIN, 30),
        (Coder::Cavlc, HIGH, 3),
        (Coder::Cavlc, HIGH, 30),
        (Coder::Cabac, MAIN, 5000),
        (Coder::Cabac, HIGH, 30),
    ];
    (0..18).into_par_iter().for_each(|seed| {
        let (coder, profile, max_level) = kinds[seed as usize % kinds.len()];
        let mut setup = Setup::new(coder, profile);
        (setup.width, setup.height) = (9, 7);
        setup.weighted = profile != BASELINE && seed / 6 == 1;
        setup.direct_8x8_inference = seed / 6 < 2;
        checks.check(format!("{coder:?}, profile {profile}, seed {seed}"), || {
            check_stream(&random_stream(setup, seed, max_level))
        });
    });
    Ok(())
}

pub(super) fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

fn check_refusal(stream: &[u8], name: &str) -> Result {
    let error = transcode(stream, &Options::new(Coder::Cabac)).err();
    let message = error.ok_or("it was accepted")?.to_string();
    ensure(message.contains(name), message)
}

fn check_stream(stream: &[u8]) -> Result {
    let (own, other) = match Stats::of(stream)?.cabac_slices {
        0 => (Coder::Cavlc, Coder::Cabac),
        _ => (Coder::Cabac, Coder::Cavlc),
    };
    let same = transcode(stream, &Options::new(own).init_idc(InitIdc::Keep))?;
    check_same_slices(&slices(&same)?, &slices(stream)?, own)?;
    check_best_init_idc(stream)?;

    let there = transcode(stream, &Options::new(other))?;
    let back = transcode(&there, &Options::new(own).zero_words(true))?;
    let [before, there, back] = decode([stream, &there, &back])?;
    ensure(!before.is_empty(), "ffmpeg found no frames")?;
    ensure_same("frames in the other coder", &there, &before)?;
    ensure_same("frames after the way back", &back, &before)
}

/// The RBSP of each slice, without `cabac_zero_word`s.
fn slices(stream: &[u8]) -> Result<Vec<Vec<u8>>> {
    let (mut splitter, mut slices) = (Splitter::new(), Vec::new());
    splitter.push(stream);
    splitter.close();
    while let Some(unit) = splitter.next_unit()? {
        if matches!(unit.kind(), nal::SLICE | nal::IDR_SLICE) {
            let mut rbsp = unit.rbsp();
            while rbsp.pop_if(|byte| *byte == 0).is_some() {}
            slices.push(rbsp);
        }
    }
    Ok(slices)
}

/// Where a CABAC codeword ends, we align with zeros and x264 may set the last bit.
fn check_same_slices(ours: &[Vec<u8>], theirs: &[Vec<u8>], coder: Coder) -> Result {
    let lens = |slices: &[Vec<u8>]| slices.iter().map(Vec::len).collect::<Vec<_>>();
    ensure_same("slice lengths", &lens(ours), &lens(theirs))?;
    for (index, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        let differing = (0..ours.len()).filter(|&at| ours[at] != theirs[at]);
        for at in differing {
            let may_end_codeword = at + 1 == ours.len() || at + 384 < ours.len();
            let is_alignment = coder == Coder::Cabac && ours[at] | 1 == theirs[at];
            let message = format_args!("slice {index} differs at byte {at}");
            ensure(is_alignment && may_end_codeword, message)?;
        }
    }
    Ok(())
}

fn check_best_init_idc(stream: &[u8]) -> Result {
    let lens = |init_idc| -> Result<Vec<usize>> {
        let output = transcode(stream, &Options::new(Coder::Cabac).init_idc(init_idc))?;
        Ok(slices(&output)?.iter().map(Vec::len).collect())
    };
    let mut least = lens(InitIdc::Fixed(0))?;
    for idc in [1, 2] {
        let lens = lens(InitIdc::Fixed(idc))?.into_iter();
        least = lens.zip(least).map(|(a, b)| a.min(b)).collect();
    }
    ensure_same("best slice lengths", &lens(InitIdc::Best)?, &least)
}

/// ffmpeg conceals damage and still succeeds, so a complaint counts as a failure.
fn decode(streams: [&[u8]; 3]) -> Result<[Vec<String>; 3]> {
    let (frames, complaint) = decode_leniently(streams)?;
    ensure(complaint.is_empty(), format_args!("ffmpeg: {complaint}"))?;
    Ok(frames)
}

/// The `framemd5` lines of each stream, and the first complaint. One ffmpeg does them all, as
/// starting it is the slow part.
pub(super) fn decode_leniently<const N: usize>(
    streams: [&[u8]; N],
) -> Result<([Vec<String>; N], String)> {
    let scratch = Scratch::new()?;
    let (mut inputs, mut outputs) = (String::new(), String::new());
    for (index, stream) in streams.iter().enumerate() {
        scratch.write(&format!("{index}.264"), stream)?;
        inputs += &format!(" -threads 1 -f h264 -i {index}.264");
        outputs += &format!(" -map {index} -f framemd5 {index}.md5");
    }
    let run = scratch.output(FFMPEG, &words(&format!("-v error{inputs}{outputs}")))?;
    let complaint = String::from_utf8_lossy(&run.stderr);
    let first = complaint.lines().next().unwrap_or_default();
    ensure(run.status.success(), format_args!("ffmpeg: {first}"))?;
    let mut frames = [const { Vec::new() }; N];
    for (index, frames) in frames.iter_mut().enumerate() {
        let text = String::from_utf8(scratch.read(&format!("{index}.md5"))?)?;
        let lines = text.lines().filter(|line| !line.starts_with('#'));
        frames.extend(lines.map(String::from));
    }
    Ok((frames, first.into()))
}
