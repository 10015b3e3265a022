//! The libraries' inflate and FLAC examples read what the usual programs write.

#[path = "../../../crates/ec-huffman/examples/inflate/deflate.rs"]
mod deflate;
#[path = "../../../crates/ec-golomb/examples/flac/decoder.rs"]
mod flac;

use std::fs;

use super::checks::{Checks, ensure, ensure_same};
use crate::Result;
use crate::corpus::Corpus;
use crate::programs::{Program, Scratch};

const GZIP: Program = Program::new("gzip", "gzip");
const FLAC: Program = Program::new("flac", "flac");
const FFMPEG: Program = Program::new("ffmpeg", "ffmpeg");

pub(super) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    for (bits, channels) in [(8, 1), (16, 2), (24, 2), (16, 3)] {
        for options in ["-0", "-5 -b 1000", "-8 -r 8", "ffmpeg"] {
            let name = format!("FLAC, {channels} of {bits} bits, {options}");
            checks.check(name, || check_flac(bits, channels, options));
        }
    }
    checks.each_file(&corpus.files("text", &[])?, |path| {
        let (file, scratch) = (fs::read(path)?, Scratch::new()?);
        scratch.write("in", &file)?;
        for level in ["-1", "-6", "-9"] {
            // Without a name, the header has ten bytes.
            let (packed, mut output) = (scratch.run(GZIP, &["-nc", level, "in"])?, Vec::new());
            let trailer = deflate::inflate(&packed[10..], &mut output)?;
            ensure(trailer.len() == 8, "the stream ends in the wrong place")?;
            ensure_same(level, &output, &file)?;
        }
        Ok(())
    });
    Ok(())
}

/// Stretches of tones, silence, noise and even values, so that each kind of subframe is chosen.
fn sound(bits: u32, channels: usize) -> Vec<i32> {
    let mut random = fastrand::Rng::with_seed(1);
    let sample = |index: usize| {
        let (time, channel) = (index / channels, index % channels);
        let tone = ((time as f64 * 0.05).sin() * 1e9) as i32;
        let value = match time / 9000 {
            0 => tone + (random.i32(..) >> (6 + time / 500)),
            1 => 0,
            2 => random.i32(..),
            3 => tone >> (34 - bits) << (34 - bits),
            stretch => tone + ((random.i32(..) >> 7) * i32::from(channel == stretch % 2)),
        };
        value >> (32 - bits) << (32 - bits)
    };
    (0..54_321 * channels).map(sample).collect()
}

fn check_flac(bits: u32, channels: usize, options: &str) -> Result {
    let (samples, scratch) = (sound(bits, channels), Scratch::new()?);
    let raw = samples
        .iter()
        .flat_map(|sample| sample.to_le_bytes().into_iter().skip(4 - bits as usize / 8));
    scratch.write("in.raw", Vec::from_iter(raw))?;
    let (program, line) = match options {
        "ffmpeg" => {
            let order = if bits > 8 { "le" } else { "" };
            (
                FFMPEG,
                format!("-f s{bits}{order} -ac {channels} -i in.raw -f flac -"),
            )
        }
        _ => (
            FLAC,
            format!(
                "-c {options} --force-raw-format --endian=little --sign=signed --sample-rate=44100 --channels={channels} --bps={bits} in.raw"
            ),
        ),
    };
    let (file, mut decoded) = (
        scratch.run(program, &Vec::from_iter(line.split(' ')))?,
        Vec::new(),
    );
    flac::decode(&file, |sample| {
        decoded.push(sample);
        Ok(())
    })?;
    ensure_same("samples", &decoded, &samples)
}
