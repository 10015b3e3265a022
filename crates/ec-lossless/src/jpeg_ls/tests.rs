//! The tuned coder against the plain one.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::stuffing::stuff_jpeg_ls;
use fastrand::Rng;

use super::{Options, Preset, Structure, decode, encode, plain};
use crate::{Image, Limits};

/// Patches of noise, of gentle slopes and of one value, so that both modes and the escape occur.
fn lines(width: usize, max_value: i32, random: &mut Rng) -> Vec<Vec<i32>> {
    let (mut lines, mut value) = (vec![vec![0; width]; 40], 0);
    for (y, line) in lines.iter_mut().enumerate() {
        for (x, sample) in line.iter_mut().enumerate() {
            value = match ((x / 50 + y / 8) % 3, random.u8(..40)) {
                (_, 0) | (2, _) => random.i32(0..=max_value),
                (1, _) => (value + random.i32(-1..=2)).clamp(0, max_value),
                _ => max_value / 3,
            };
            *sample = value;
        }
    }
    lines
}

fn check(lines: &[Vec<i32>], max_value: u16, options: &Options) {
    let samples =
        |lines: &[Vec<i32>]| -> Vec<u16> { lines.concat().iter().map(|&s| s as u16).collect() };
    let image = Image::from_planes(lines[0].len(), lines.len(), max_value, vec![samples(lines)]);
    let file = encode(&image.unwrap(), options).unwrap();
    let scan = Structure::parse(&file).unwrap().scans.remove(0);

    let (thresholds, reset) = (scan.preset.thresholds.map(i32::from), scan.preset.reset);
    let plain = plain::Encoder::new(max_value.into(), scan.near.into(), thresholds, reset.into());
    let (bits, reconstructed) = plain.encode(lines);
    let (bit_len, mut data) = (bits.position(), Vec::new());
    stuff_jpeg_ls(&bits.finish(), bit_len, &mut data);
    assert!(file[scan.data] == data, "{max_value} {options:?}");
    let decoded = decode(&file, &Limits::default()).unwrap();
    assert!(decoded.planes()[0].samples() == samples(&reconstructed));
}

#[test]
fn the_tuned_coder_matches_the_plain_one() {
    let random = &mut Rng::with_seed(1);
    for max_value in [3, 100, 255, 1000, 4095, 65_535] {
        for (near, reset) in [(0, 0), (0, 5), (1, 0), (7, 31)] {
            let options = Options {
                near: (max_value / 2).min(near) as u8,
                presets: vec![Preset {
                    reset,
                    ..Preset::default()
                }],
                exact_range: true,
                ..Options::default()
            };
            for width in [1, 2, 37, 160] {
                check(&lines(width, max_value.into(), random), max_value, &options);
            }
        }
    }
    // Long enough for `RUNindex` to reach its last value.
    check(&vec![vec![9; 70_000]; 3], 255, &Options::default());
}
