//! Inputs for the `jpeg` codec. Those named `parts-` are split in three, whatever their size.

use ec_jpeg_entropy::{
    Coding::{Arithmetic, Huffman},
    Marker,
    Process::{Extended, Progressive},
    Segment,
};
use ec_pack::Level;

use crate::{
    ALL, FAST, Input, QUICK, bytes,
    photo::Photo,
    scene::{random, sample},
};

const GREY: &[(u8, u8)] = &[(1, 1)];
const COLOUR: &[(u8, u8)] = &[(2, 2), (1, 1), (1, 1)];

pub(crate) const INPUTS: &[Input] = &[
    // Split by its size.
    ("large", QUICK, || {
        let photo = Photo::new(2900, 1930, COLOUR);
        photo.with(|photo| photo.fineness = 6).write()
    }),
    // Each block of a lone row is a step, so these go far past the end of the learning schedule.
    ("widest", QUICK, || Photo::new(65_535, 8, GREY).write()),
    ("wide", ALL, || Photo::new(13_000, 16, GREY).write()),
    ("tallest", FAST, || Photo::new(8, 65_535, GREY).write()),
    ("parts-baseline", ALL, || tall().write()),
    ("parts-restarts", QUICK, || restarts().write()),
    ("parts-separate", QUICK, || {
        tall().coded(Extended, Huffman).write()
    }),
    ("parts-progressive", QUICK, || {
        let photo = tall().with(|photo| photo.sample = fenced);
        photo.coded(Progressive, Huffman).write()
    }),
    ("parts-progressive-restarts", FAST, || {
        restarts().coded(Progressive, Huffman).write()
    }),
    ("arithmetic", QUICK, || {
        restarts().coded(Extended, Arithmetic).write()
    }),
    ("arithmetic-progressive", QUICK, || {
        tall().coded(Progressive, Arithmetic).write()
    }),
    ("twelve-bit", ALL, || {
        let photo = Photo::new(200, 160, &[(1, 1); 3]).with(|photo| {
            (photo.frame.precision, photo.fineness) = (12, 200);
            photo.sample = speckled;
        });
        photo.coded(Extended, Huffman).write()
    }),
    ("four-components", ALL, || {
        Photo::new(210, 300, &[(2, 2), (2, 1), (1, 2), (1, 1)]).write()
    }),
    ("thirds", ALL, || {
        Photo::new(200, 100, &[(3, 2), (1, 1), (1, 2)]).write()
    }),
    // The fast level does not look for an earlier save.
    ("resaved", &[Level::Default, Level::Max], || {
        resaved(COLOUR, (0, 1), 10)
    }),
    ("resaved-finely", &[Level::Default], || {
        resaved(GREY, (0, 2), 200)
    }),
    ("resaved-below", &[Level::Default], || {
        resaved(GREY, (16, 2), 5)
    }),
    // The first rows lie far from the multiples of the earlier steps.
    ("resaved-retouched", &[Level::Default], || {
        let noise = |x, y, _| (11_000 + random(x, y, 0) * 2 / 3) as u16;
        let photo = Photo::new(256, 256, GREY).with(|photo| photo.sample = noise);
        photo
            .with(|photo| (photo.earlier_save, photo.fineness) = (Some((2, 1)), 200))
            .write()
    }),
    // Each block holds back one correction bit, so a run ends exactly at the limit on those.
    ("waves", FAST, || {
        const WAVE: [u16; 8] = [
            37_788, 37_023, 35_613, 33_768, 31_768, 29_923, 28_513, 27_748,
        ];
        let photo = Photo::new(512, 512, GREY).with(|photo| photo.sample = |x, _, _| WAVE[x % 8]);
        padded(photo.coded(Progressive, Huffman).write())
    }),
    // Nearly the most blocks that a picture may have for its bytes.
    ("sparse", FAST, || {
        let photo = Photo::new(512, 6528, GREY);
        let photo =
            photo.with(|photo| photo.sample = |x, y, _| if y < 32 { sample(x, y, 0) } else { 0 });
        padded(photo.coded(Extended, Arithmetic).write())
    }),
    // Nearly the most that it may have for none.
    ("blank", FAST, || {
        let photo = Photo::new(512, 512, GREY).with(|photo| photo.sample = |_, _, _| 0);
        [photo.coded(Extended, Arithmetic).write(), vec![0; 2000]].concat()
    }),
    ("parts-damaged", QUICK, || damaged(tall().write())),
    ("parts-damaged-restarts", FAST, || {
        damaged(restarts().write())
    }),
    ("parts-cut", FAST, || {
        let file = tall().coded(Extended, Huffman).write();
        file[..file.len() * 97 / 100].to_vec()
    }),
    ("archive", ALL, archive),
];

/// With zeros after it, so that the codec saves something even where the model does not.
fn padded(file: Vec<u8>) -> Vec<u8> {
    [file, vec![0; 20_000]].concat()
}

fn tall() -> Photo {
    Photo::new(203, 1100, COLOUR)
}

fn restarts() -> Photo {
    tall().with(|photo| photo.restart_interval = 7)
}

/// With rows of a pattern, where end-of-band runs are long and hold many correction bits.
fn fenced(x: usize, y: usize, channel: usize) -> u16 {
    match (y, x % 8 < 4) {
        (100..1000, true) if !(x / 8 + y / 8).is_multiple_of(7) => 38_768,
        (100..1000, _) => 32_768,
        _ => sample(x, y, channel),
    }
}

/// With dots that no model expects.
fn speckled(x: usize, y: usize, channel: usize) -> u16 {
    match random(x / 2, y / 2, channel) % 200 {
        0 => 0,
        _ => sample(x, y, channel),
    }
}

fn resaved(sampling: &[(u8, u8)], earlier_save: (usize, u16), fineness: u16) -> Vec<u8> {
    let save = |photo: &mut Photo| {
        (photo.earlier_save, photo.fineness) = (Some(earlier_save), fineness);
    };
    Photo::new(320, 400, sampling).with(save).write()
}

/// With a zeroed sector, a false marker, flipped bits and no end.
fn damaged(mut file: Vec<u8>) -> Vec<u8> {
    let step = file.len() / 8;
    file[2 * step..][..512].fill(0);
    file[3 * step..][..2].copy_from_slice(&[0xFF, 0x31]);
    (4..7).for_each(|place| file[place * step] ^= 0x10);
    file[..file.len() - 900].to_vec()
}

/// A photo that holds one thumbnail twice, then other bytes in runs of every coder, then a photo.
fn archive() -> Vec<u8> {
    let [photo, thumbnail] = [160, 48].map(|side| Photo::new(side, side, COLOUR).write());
    let mut file = photo[..2].to_vec();
    for app in [1, 13] {
        let payload = [&bytes::text(3000), &thumbnail[..]].concat();
        let segment = Segment::new(Marker::app(app), &payload).unwrap();
        segment.write(&mut file);
    }
    let repeats = bytes::text(2000).repeat(600);
    let skewed: Vec<_> = (bytes::noise(50_000).iter().map(|byte| byte / 2)).collect();
    let others = [bytes::text(50_000), skewed, repeats, bytes::noise(40_000)];
    [&file, &photo[2..], &others.concat(), &thumbnail].concat()
}
