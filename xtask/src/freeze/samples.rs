//! The originals of the frozen files. All are generated here.

use ec_jpeg_entropy::{Coding, Marker, Process, Segment};
use ec_pack::Codec;

use super::photo::{Photo, scene};
use crate::Result;
use crate::programs::Scratch;

const COLOUR: &[(u8, u8)] = &[(2, 2), (1, 1), (1, 1)];

pub(super) struct Sample {
    pub(super) name: &'static str,
    /// The codec that it is for; `Auto` stands for every byte coder.
    pub(super) codec: Codec,
    pub(super) bytes: Vec<u8>,
}

pub(super) fn all() -> Result<Vec<Sample>> {
    let others = [
        ("text.txt", Codec::Auto, text(6000)),
        ("empty", Codec::Stored, Vec::new()),
        ("frames.bin", Codec::Rans, sparse(5 << 19)),
        ("blocks.bin", Codec::Huffman, blocks()),
        ("grey.pgm", Codec::Image, image("P5", 1, 255)),
        ("colour.ppm", Codec::Image, image("P6", 3, 255)),
        ("deep.pgm", Codec::Image, image("P5", 1, 4095)),
        ("page.pbm", Codec::Image, page()),
        ("plain.pgm", Codec::Image, plain_image()),
        ("lossless.jpg", Codec::Image, lossless_jpeg()?),
    ];
    let jpegs = jpegs()?
        .into_iter()
        .map(|(name, bytes)| (name, Codec::Jpeg, bytes));
    let sample = |(name, codec, bytes)| Sample { name, codec, bytes };
    Ok(others.into_iter().chain(jpegs).map(sample).collect())
}

fn jpegs() -> Result<Vec<(&'static str, Vec<u8>)>> {
    let photo = Photo::new(75, 53, COLOUR);
    let progressive = photo.with(|photo| photo.frame.process = Process::Progressive);
    let extended = photo.with(|photo| photo.frame.process = Process::Extended);
    let arithmetic = |photo: &Photo| photo.with(|photo| photo.frame.coding = Coding::Arithmetic);
    let restart = photo.with(|photo| photo.restart_interval = 2).write()?;
    let resaved = |photo: &mut Photo| (photo.fineness, photo.earlier_step) = (12, 5);
    let cut = |mut file: Vec<u8>| {
        file.truncate(file.len() * 3 / 4);
        file
    };
    let tall = Photo::new(24, 700, COLOUR);
    let tiny = Photo::new(16, 16, &[(1, 1)]).write()?;
    Ok(vec![
        ("baseline.jpg", photo.write()?),
        ("progressive.jpg", progressive.write()?),
        ("arithmetic.jpg", arithmetic(&extended).write()?),
        (
            "arithmetic-progressive.jpg",
            arithmetic(&progressive).write()?,
        ),
        (
            "twelve-bit.jpg",
            extended.with(|photo| photo.frame.precision = 12).write()?,
        ),
        (
            "four-components.jpg",
            Photo::new(40, 24, &[(2, 1), (1, 1), (1, 2), (1, 1)]).write()?,
        ),
        // Long enough for a second chunk of the coder, and for every level to learn less often.
        ("long.jpg", Photo::new(6400, 8, &[(1, 1)]).write()?),
        ("stripes.jpg", Photo::new(40, 300, &[(1, 1)]).write()?),
        (
            "resaved.jpg",
            Photo::new(160, 120, &[(1, 1)]).with(resaved).write()?,
        ),
        ("cut.jpg", cut(photo.write()?)),
        ("cut-progressive.jpg", cut(progressive.write()?)),
        ("damaged.jpg", damage(restart.clone())),
        ("nested.jpg", nest(&photo.write()?, &tiny)?),
        ("multi-part.jpg", tall.write()?),
        (
            "multi-part-progressive.jpg",
            tall.with(|photo| photo.frame.process = Process::Progressive)
                .write()?,
        ),
        ("restart.jpg", restart),
        ("tiny.jpg", tiny),
    ])
}

/// Overwrites a stretch in mid-scan.
fn damage(mut file: Vec<u8>) -> Vec<u8> {
    let middle = file.len() / 2;
    file[middle..middle + 24].fill(0xfe);
    file
}

/// With a thumbnail inside, and a trailer and a second picture behind.
fn nest(outer: &[u8], inner: &[u8]) -> Result<Vec<u8>> {
    let mut file = outer[..2].to_vec();
    Segment::new(Marker::app(1), &[b"Exif\0\0", inner].concat())?.write(&mut file);
    Ok([&file, &outer[2..], &text(300), inner].concat())
}

fn random() -> impl FnMut() -> usize {
    let mut state = 1_u32;
    move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 16) as usize
    }
}

fn text(len: usize) -> Vec<u8> {
    let words: Vec<_> = "the a of code symbol is short, long. rare Often every bit tree 256 why?\n"
        .split_inclusive([' ', '\n'])
        .collect();
    let mut next = random();
    let picks = std::iter::repeat_with(|| words[(next() % words.len()).min(next() % words.len())]);
    picks.flat_map(str::bytes).take(len).collect()
}

/// Mostly zeros, so that megabytes make a small file.
fn sparse(len: usize) -> Vec<u8> {
    let mut next = random();
    let byte = |_| match next() {
        value @ 0..24 => value as u8,
        _ => 0,
    };
    (0..len).map(byte).collect()
}

/// A long run, then text: more than one block of a byte coder.
fn blocks() -> Vec<u8> {
    [vec![b' '; 256 << 10], text(9000)].concat()
}

fn image(magic: &str, channels: usize, max: u16) -> Vec<u8> {
    let (width, height) = (40, 30);
    let mut file = format!("{magic}\n# drawn\n{width} {height}\n{max}\n").into_bytes();
    for index in 0..width * height * channels {
        let (pixel, channel) = (index / channels, index % channels);
        let sample = scene(pixel % width, pixel / width, channel) * f64::from(max) / 255.0;
        file.extend(&(sample as u16).min(max).to_be_bytes()[usize::from(max < 256)..]);
    }
    file
}

fn plain_image() -> Vec<u8> {
    let row = |y| {
        (0..16)
            .map(|x| (scene(x, y, 0) as u8).to_string())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let rows: Vec<_> = (0..24).map(row).collect();
    format!("P2\n16 24\n255\n{}\n", rows.join("\n")).into_bytes()
}

fn lossless_jpeg() -> Result<Vec<u8>> {
    let scratch = Scratch::new()?;
    scratch.write("in.ppm", image("P6", 3, 255))?;
    let words = [
        "ec-cli",
        "image",
        "encode",
        "--format",
        "lossless-jpeg",
        "-o",
    ]
    .map(Into::into);
    // If it fails, it says why and writes no file.
    let _ = ec_cli::run(
        words
            .into_iter()
            .chain(["out.jpg", "in.ppm"].map(|name| scratch.path(name))),
    );
    scratch.read("out.jpg")
}

fn page() -> Vec<u8> {
    let is_black = |x, y| u8::from(scene(x, y, 0) > 140.0);
    let byte = |index: usize| {
        (0..8).fold(0, |byte, bit| {
            byte << 1 | is_black(index % 10 * 8 + bit, index / 10)
        })
    };
    b"P4\n80 60\n"
        .iter()
        .copied()
        .chain((0..600).map(byte))
        .collect()
}
