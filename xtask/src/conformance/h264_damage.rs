//! A damaged stream shows the same frames in ffmpeg before and after it is transcoded.

use ec_h264::nal::{self, Splitter};
use ec_h264::{Coder, Options, Tolerance, Transcoder};
use rayon::prelude::*;

use super::checks::{Checks, ensure, ensure_same};
use super::h264::{CLIP, FFMPEG, X264, decode_leniently, words};
use crate::Result;
use crate::corpus::Corpus;
use crate::programs::Scratch;

/// Settings for x264, and the coder that its stream does not have.
const SOURCES: [(&str, Coder); 3] = [
    ("--profile baseline --keyint 6", Coder::Cabac),
    ("--no-cabac --slices 3 --keyint 6 --aud", Coder::Cabac),
    ("--slices 2 --keyint 6 --open-gop", Coder::Cavlc),
];

type Units = Vec<Vec<u8>>;
/// Changes the units, given where the slices are among them.
type Damage = fn(&mut Units, &[usize]);

const DAMAGE: [(&str, Damage); 10] = [
    ("the last slice cut", |units, slices| {
        halve(&mut units[slices[slices.len() - 1]]);
    }),
    ("the first slice cut", |units, slices| {
        halve(&mut units[slices[0]]);
    }),
    ("a middle slice cut", |units, slices| {
        halve(&mut units[slices[3]]);
    }),
    ("a slice lost", |units, slices| {
        units.remove(slices[4]);
        halve(&mut units[slices[1]]);
    }),
    ("a late start", |units, slices| {
        units.drain(..slices[2]);
    }),
    ("the first parameter sets lost", |units, slices| {
        units.drain(..slices[0]);
    }),
    ("the first SPS cut", |units, _| {
        let at = first(units, nal::SPS);
        units[at].truncate(6);
    }),
    ("the first SPS lost", |units, _| {
        units.remove(first(units, nal::SPS));
    }),
    ("the first PPS cut", |units, _| {
        let at = first(units, nal::PPS);
        units[at].truncate(2);
    }),
    ("the first PPS lost", |units, _| {
        units.remove(first(units, nal::PPS));
    }),
];

fn first(units: &Units, kind: u8) -> usize {
    units.iter().take_while(|u| u[0] & 0x1F != kind).count()
}

fn halve(unit: &mut Vec<u8>) {
    unit.truncate(unit.len() / 2);
}

pub(super) fn run(_: &Corpus, checks: &Checks) -> Result {
    let scratch = Scratch::new()?;
    let make_clip = format!("-v error -f lavfi -i {CLIP} -frames:v 12 clip.y4m");
    scratch.run(FFMPEG, &words(&make_clip))?;
    for (settings, coder) in SOURCES {
        let line = format!("--quiet --threads 1 {settings} --muxer raw -o - clip.y4m");
        let sound = split(&scratch.run(X264, &words(&line))?)?;
        let is_slice = |&at: &usize| matches!(sound[at][0] & 0x1F, nal::SLICE | nal::IDR_SLICE);
        let slices: Vec<_> = (0..sound.len()).filter(is_slice).collect();
        DAMAGE.par_iter().for_each(|(name, damage)| {
            let mut units = sound.clone();
            damage(&mut units, &slices);
            checks.check(format_args!("{settings}, {name}"), || check(&units, coder));
        });
        (1..=8).into_par_iter().for_each(|ninths| {
            let mut units = sound[..=slices[4]].to_vec();
            let last = &mut units[slices[4]];
            last.truncate(last.len() * ninths / 9);
            let name = format_args!("{settings}, an end after {ninths}/9 of a slice");
            checks.check(name, || check(&units, coder));
        });
        if settings.contains("baseline") {
            let mut units = sound;
            let sets = (units.iter_mut()).filter(|u| matches!(u[0] & 0x1F, nal::SPS | nal::PPS));
            sets.for_each(|set| set.extend(b"\x12\x34\x56"));
            checks.check("bytes after the parameter sets", || check(&units, coder));
        }
    }
    Ok(())
}

fn split(stream: &[u8]) -> Result<Units> {
    let (mut splitter, mut units) = (Splitter::new(), Vec::new());
    splitter.push(stream);
    splitter.close();
    while let Some(unit) = splitter.next_unit()? {
        units.push(unit.bytes().to_vec());
    }
    Ok(units)
}

fn check(units: &Units, coder: Coder) -> Result {
    let framed = units.iter().map(|unit| [&[0, 0, 0, 1], &unit[..]].concat());
    let stream: Vec<u8> = framed.flatten().collect();
    let options = Options::new(coder).tolerance(Tolerance::SameFrames);
    let (mut transcoder, mut output) = (Transcoder::new(&options), Vec::new());
    transcoder.push(&stream, &mut output)?;
    transcoder.close(&mut output)?;
    ensure(!transcoder.take_warnings().is_empty(), "no warning")?;
    let ([before, after], _) = decode_leniently([&stream, &output])?;
    ensure(!before.is_empty(), "ffmpeg found no frames")?;
    ensure_same("frames", &after, &before)
}
