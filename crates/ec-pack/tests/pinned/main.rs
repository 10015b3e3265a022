//! What each codec id writes for large inputs, pinned by digest.
//!
//! The frozen files are small, so they never reach a second tile, a late step of the learning
//! schedule or a full hash table. Here the inputs are drawn from a seed, with integers alone. If
//! a codec still writes the bytes that format 1 wrote, and decodes them, it reads format 1.
//!
//! A line of `digests.txt` is never changed. For a new input, add the line that the failure prints.

mod bytes;
#[path = "../wrappers/cases.rs"]
mod cases;
#[path = "../wrappers/files.rs"]
mod files;
mod jpegs;
mod photo;
mod rasters;
mod salvage;
mod scene;
#[path = "../wrappers/whimsy.rs"]
mod whimsy;

use ec_pack::{Codec, Frames, Level, Limits, Options};
use rayon::prelude::*;
use twox_hash::XxHash3_64;

const DIGESTS: &str = include_str!("digests.txt");

const FAST: &[Level] = &[Level::Fast];
const QUICK: &[Level] = &[Level::Fast, Level::Default];
const ALL: &[Level] = &[Level::Fast, Level::Default, Level::Max];

/// An input, and the levels at which it is pinned.
type Input = (&'static str, &'static [Level], fn() -> Vec<u8>);

fn digest(bytes: &[u8]) -> String {
    format!("{} {:016x}", bytes.len(), XxHash3_64::oneshot(bytes))
}

/// Pins what `codec`, whose id is `id`, writes for each of `inputs`.
fn check(codec: Codec, id: u8, inputs: &[Input]) {
    let lines: Vec<String> = (inputs.par_iter())
        .flat_map(|&(name, levels, make)| {
            let input = make();
            (levels.par_iter()).map(move |&level| {
                let outcome = round_trip(name, &input, codec, id, level);
                format!("{id} {name} {level}: {} -> {outcome}", digest(&input))
            })
        })
        .collect();
    let pinned: Vec<_> = (DIGESTS.lines())
        .filter(|line| line.starts_with(&format!("{id} ")))
        .collect();
    let is_unknown = |line: &&String| line.contains("FAILED") || !pinned.contains(&line.as_str());
    let unknown = lines.iter().filter(is_unknown);
    let unknown: String = unknown.map(|line| format!("{line}\n")).collect();
    assert!(unknown.is_empty(), "not in digests.txt:\n{unknown}");
    assert_eq!(lines.len(), pinned.len(), "a pin has no input");
}

/// The digest of what is written, or what went wrong.
fn round_trip(name: &str, input: &[u8], codec: Codec, id: u8, level: Level) -> String {
    // Verifying would hide a fault behind a byte coder.
    let mut options = Options::default().codec(codec).level(level).verify(false);
    if name.starts_with("parts-") {
        options = options.jpeg_parts(3);
    }
    let packed = ec_pack::compress_with(input, &options);
    let first = Frames::new(&packed[..], &Limits::default()).next();
    let used = first.unwrap().unwrap().codec_id();
    match ec_pack::decompress(&packed) {
        _ if used != id => format!("FAILED: it went to codec {used}"),
        Ok(restored) if restored == input => digest(&packed),
        Ok(_) => "FAILED: other bytes came back".into(),
        Err(error) => format!("FAILED: {error}"),
    }
}

#[test]
fn stored() {
    check(Codec::Stored, 1, bytes::INPUTS);
}

#[test]
fn huffman() {
    check(Codec::Huffman, 2, bytes::INPUTS);
}

#[test]
fn adaptive_huffman() {
    check(Codec::AdaptiveHuffman, 3, bytes::INPUTS);
}

#[test]
fn rans() {
    check(Codec::Rans, 4, bytes::INPUTS);
}

#[test]
fn rans1() {
    check(Codec::Rans1, 5, bytes::INPUTS);
}

#[test]
fn arith() {
    check(Codec::Arith, 6, bytes::INPUTS);
}

#[test]
fn context() {
    check(Codec::Context, 7, bytes::INPUTS);
}

#[test]
fn jpeg() {
    check(Codec::Jpeg, 8, jpegs::INPUTS);
}

#[test]
fn image() {
    check(Codec::Image, 9, rasters::INPUTS);
}

/// These reach what the frozen files do not: a full window, a stream that goes on in the next frame,
/// several stripes of tiles, and a mosaic's later learning.
#[test]
fn wrapper() {
    fn case(name: &str, side: usize) -> Vec<u8> {
        let [file, _] = cases::CASES.iter().find(|case| case.0 == name).unwrap().2(side);
        file
    }
    let inputs: &[Input] = &[
        ("tiles.dng", ALL, || case("tiles.dng", 256)),
        ("tables.tif", QUICK, || case("tables.tif", 320)),
        ("long.tgz", FAST, || {
            let members = [
                bytes::noise(950_000),
                cases::ppm(160),
                bytes::text(90_000),
                cases::photo(256),
            ];
            files::gzip(&whimsy::deflate(
                &files::tar(&members.each_ref().map(Vec::as_slice)),
                1,
            ))
        }),
    ];
    check(Codec::Wrapper, 10, inputs);
}
