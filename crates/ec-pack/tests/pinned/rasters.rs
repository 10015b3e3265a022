//! Inputs for the `image` codec.
//!
//! Tiles are at most 1,024 wide and 2^20 in area. So some sizes are exactly that, and some one
//! more: 17 x 61,681 is 2^20 + 1.

use ec_jpeg_entropy::{Coding, lossless};

use crate::{
    ALL, FAST, Input, QUICK, bytes,
    scene::{random, sample},
};

pub(crate) const INPUTS: &[Input] = &[
    ("one-tile", QUICK, || raster([1024, 1024, 1], 8, sample)),
    ("wide", ALL, || raster([1025, 40, 3], 8, sample)),
    ("tall", QUICK, || raster([17, 61_681, 1], 8, sample)),
    ("wide-16", ALL, || raster([2100, 24, 1], 16, sample)),
    ("tall-16", FAST, || raster([300, 3600, 1], 16, sample)),
    ("colour-12", ALL, || raster([150, 200, 3], 12, sample)),
    ("signed", ALL, || raster([300, 200, 1], 16, signed)),
    ("spikes", ALL, || raster([120, 90, 3], 16, spikes)),
    ("palette", ALL, || raster([200, 160, 4], 8, palette)),
    ("drawing", ALL, || raster([400, 200, 1], 8, drawing)),
    ("planes", QUICK, || raster([24, 16, 255], 8, sample)),
    ("two-values", QUICK, || raster([300, 200, 1], 1, sample)),
    ("page", QUICK, || page(1024, 1024)),
    ("wide-page", QUICK, || page(1025, 100)),
    ("tall-page", QUICK, || page(17, 61_681)),
    ("plain", QUICK, plain),
    ("lossless-jpeg", QUICK, || lossless_jpeg(Coding::Huffman)),
    ("lossless-arithmetic", FAST, || {
        lossless_jpeg(Coding::Arithmetic)
    }),
    ("series", QUICK, || {
        let frame = raster([64, 64, 1], 8, sample);
        [frame.repeat(2), bytes::text(20_000)].concat()
    }),
];

/// Twelve bits round zero, with a border of the lowest value, as a CT scanner stores them.
fn signed(x: usize, y: usize, channel: usize) -> u16 {
    match x.min(y) {
        ..20 => -2000_i16 as u16,
        _ => (sample(x, y, channel) >> 4).wrapping_sub(2000),
    }
}

/// The largest errors that there can be.
fn spikes(x: usize, y: usize, channel: usize) -> u16 {
    match random(x, y, channel) % 16 {
        0 | 1 if y > 30 => u16::MAX * (channel as u16 % 2),
        _ if x > 80 => u16::MAX * ((x + y + channel) as u16 % 2),
        _ => sample(x, y, channel),
    }
}

fn palette(x: usize, y: usize, channel: usize) -> u16 {
    random(usize::from(sample(x, y, 0) >> 11), channel, 0) as u16
}

fn drawing(x: usize, y: usize, _: usize) -> u16 {
    random(x / 90, (y + x / 50) / 70, 0) as u16
}

fn raster(
    [width, height, depth]: [usize; 3],
    bits: u32,
    sample: fn(usize, usize, usize) -> u16,
) -> Vec<u8> {
    let max = u16::MAX >> (16 - bits);
    let mut file = match depth {
        1 | 3 => format!("P{}\n{width} {height}\n{max}\n", 5 + depth / 3),
        _ => format!("P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {max}\nENDHDR\n"),
    }
    .into_bytes();
    for index in 0..width * height * depth {
        let (pixel, channel) = (index / depth, index % depth);
        let value = sample(pixel % width, pixel / width, channel) >> (16 - bits);
        file.extend(&value.to_be_bytes()[usize::from(bits <= 8)..]);
    }
    file
}

/// Lines of print in 40 shapes, a dithered picture and a black bar, `stride` bytes wide.
fn page(stride: usize, height: usize) -> Vec<u8> {
    let byte = |index: usize| {
        let (x, y) = (index % stride, index / stride);
        let dot = |bit| u8::from(usize::from(sample(8 * x + bit, y, 0)) < random(bit, y % 4, 0));
        match (x / 5 + y / 48) % 32 {
            0 | 1 if y % 16 < 10 => random(random(x, y / 16, 0) % 40, y % 16 / 2, 1) as u8 & 0x7E,
            2 => (0..8).fold(0, |byte, bit| byte << 1 | dot(bit)),
            3 | 4 => 0xFF,
            _ => 0,
        }
    };
    let header = format!("P4\n{} {height}\n", 8 * stride - 3);
    (header.bytes().chain((0..stride * height).map(byte))).collect()
}

/// Lines broken before column 70 in the top half, and after 300 numbers in the bottom one.
fn plain() -> Vec<u8> {
    let (mut file, mut line_start) = (String::from("P3\n# drawn\n120 60\n65535"), 0);
    for index in 0..120 * 60 * 3 {
        let value = sample(index / 3 % 120, index / 360, index % 3) >> (index / 2000);
        let is_full = match index {
            ..10_800 => index == 0 || file.len() - line_start > 64,
            _ => index % 300 == 0,
        };
        if is_full {
            line_start = file.len();
        }
        file += &format!("{}{value}", if is_full { '\n' } else { ' ' });
    }
    file.into_bytes()
}

fn lossless_jpeg(coding: Coding) -> Vec<u8> {
    let (width, height) = (1100, 60);
    let plane = |channel| {
        let sample = |index| sample(index % width, index / width, channel) >> 2;
        (0..width * height).map(sample).collect()
    };
    let image = lossless::Image::from_planes(width, height, 16_383, (0..3).map(plane).collect());
    let mut options = lossless::Options::default();
    (options.coding, options.restart_rows) = (coding, 7);
    options.predictor =
        lossless::Predictor::from_number(if coding == Coding::Huffman { 6 } else { 1 });
    lossless::encode(&image.unwrap(), &options).unwrap()
}
