//! The same photos, damaged. What is written for those is the encoder's choice, so only its size
//! is held to a bound.

use ec_jpeg_entropy::{Coding, Limits, Process, Structure};
use ec_pack::{Level, Options};

use crate::{bytes, photo::Photo};

/// Checks that the `sound` share of `damaged` shrinks at least half as well as all of `whole`.
#[track_caller]
fn assert_salvaged(whole: &[u8], damaged: &[u8], sound: usize) {
    let options = Options::default().verify(false).jpeg_parts(2);
    let saved = |file: &[u8], level| {
        let packed = ec_pack::compress_with(file, &options.clone().level(level));
        assert!(ec_pack::decompress(&packed).unwrap() == file);
        file.len().saturating_sub(packed.len())
    };
    saved(damaged, Level::Fast);
    let (found, ideal) = (saved(damaged, Level::Default), saved(whole, Level::Default));
    assert!(
        2 * found > ideal * sound / whole.len(),
        "{found} of {ideal}"
    );
}

#[test]
fn what_is_sound_in_a_progressive_photo_is_modelled() {
    let photo = Photo::new(320, 1024, &[(1, 1)]);
    let whole = photo.coded(Process::Progressive, Coding::Huffman).write();
    let structure = Structure::parse(&whole, &Limits::default()).unwrap();
    let scans: Vec<_> = structure.scans().iter().map(|scan| scan.range()).collect();
    let [_dc, low, high, finer, finest, _] = &scans[..] else {
        panic!("the script has six scans");
    };
    let overwritten = |at: usize| {
        let mut file = whole.clone();
        let noise = bytes::noise(200).into_iter().map(|byte| byte & 0x7F);
        file.splice(at..at + 200, noise);
        file
    };
    let middle = |scan: &std::ops::Range<usize>| scan.start + scan.len() / 2;
    // The header of a first scan is lost, and with it the meaning of both refinements.
    assert_salvaged(&whole, &overwritten(low.start - 100), high.len());
    let lost = (high.len() + finer.len() + finest.len()) / 2;
    assert_salvaged(&whole, &overwritten(middle(high)), whole.len() - lost);
    assert_salvaged(&whole, &overwritten(finest.start + 9), finest.start);
    assert_salvaged(&whole, &whole[..middle(finer)], middle(finer));
}
