//! One wrapper of each kind, round pictures of any size.

use ec_jpeg_entropy::{Marker, Segments, lossless};
use ec_lossless::{Image, jpeg_ls};

use crate::files::{self, BIG_ENDIAN, EXPLICIT, IMPLICIT, Page, dicom, number, tiff};
use crate::photo::Photo;
use crate::scene::sample;
use crate::whimsy::deflate;

/// A name, what its first part is, and how it is made from the side of its square picture. The side
/// is a multiple of 16. With the wrapper comes a bare file of the same picture.
pub(crate) type Case = (&'static str, &'static str, fn(usize) -> [Vec<u8>; 2]);

const LOSSLESS: &str = "lossless JPEG or JPEG-LS";

pub(crate) const CASES: &[Case] = &[
    ("signed.dcm", "samples", |side| native(IMPLICIT, side)),
    ("big-endian.dcm", "samples", |side| native(BIG_ENDIAN, side)),
    ("planar.dcm", "samples", planar),
    ("lossless.dcm", LOSSLESS, |side| {
        encapsulated(side, lossless_jpeg)
    }),
    ("jpeg-ls.dcm", LOSSLESS, |side| {
        encapsulated(side, |width, samples| jpeg_ls(width, 1, 4095, samples))
    }),
    ("lossy.dcm", "JPEG tiles", cine),
    ("colour.jls", LOSSLESS, |side| {
        [jpeg_ls(side, 3, 255, &colour(side)), ppm(side)]
    }),
    ("stack.tif", "samples", stack),
    ("tiles.tif", "samples", planar_tiles),
    ("packed.dng", "samples", packed),
    ("tiles.dng", LOSSLESS, dng),
    ("slices.cr2", LOSSLESS, cr2),
    ("tables.tif", "JPEG tiles", slide),
    ("photo.zip", "Deflate", |side| {
        [files::zip(&[(8, &deflate(&photo(side), 1))]), photo(side)]
    }),
    ("photo.pdf", "Deflate", |side| {
        [
            files::pdf("/Filter[/FlateDecode/DCTDecode]", &deflate(&photo(side), 2)),
            photo(side),
        ]
    }),
    ("stored.zip", "samples", |side| {
        [files::zip(&[(0, &ppm(side))]), ppm(side)]
    }),
    ("nested.tgz", "Deflate", |side| {
        let inner = files::zip(&[(8, &deflate(&photo(side), 3))]);
        [
            files::gzip(&deflate(&files::tar(&[&inner]), 4)),
            photo(side),
        ]
    }),
];

pub(crate) fn photo(side: usize) -> Vec<u8> {
    Photo::new(side as u16, side as u16, &[(2, 2), (1, 1), (1, 1)]).write()
}

fn grey(side: usize) -> Vec<u16> {
    (0..side * side)
        .map(|i| sample(i % side, i / side, 0) >> 4)
        .collect()
}

fn colour(side: usize) -> Vec<u16> {
    (0..3 * side * side)
        .map(|i| sample(i / 3 % side, i / 3 / side, i % 3) >> 8)
        .collect()
}

/// Red, green, green and blue, each with its own gain.
fn mosaic(side: usize) -> Vec<u16> {
    let site =
        |x: usize, y: usize| sample(x / 2, y / 2, x % 2 + y % 2) / [40, 16, 25][x % 2 + y % 2];
    (0..side * side).map(|i| site(i % side, i / side)).collect()
}

fn bytes(samples: &[u16], len: usize, is_big_endian: bool) -> Vec<u8> {
    samples
        .iter()
        .flat_map(|&sample| number(sample.into(), len, is_big_endian))
        .collect()
}

fn pgm(side: usize, samples: &[u16]) -> Vec<u8> {
    [
        format!("P5 {side} {side} 4095\n").into_bytes(),
        bytes(samples, 2, true),
    ]
    .concat()
}

pub(crate) fn ppm(side: usize) -> Vec<u8> {
    [
        format!("P6 {side} {side} 255\n").into_bytes(),
        bytes(&colour(side), 1, true),
    ]
    .concat()
}

fn lossless_jpeg(width: usize, samples: &[u16]) -> Vec<u8> {
    lossless_jpeg_of(width, 1, samples)
}

fn lossless_jpeg_of(width: usize, components: usize, samples: &[u16]) -> Vec<u8> {
    let plane = |first| {
        samples[first..]
            .iter()
            .step_by(components)
            .copied()
            .collect()
    };
    let image = lossless::Image::from_planes(
        width / components,
        samples.len() / width,
        4095,
        (0..components).map(plane).collect(),
    );
    lossless::encode(&image.unwrap(), &lossless::Options::default()).unwrap()
}

fn jpeg_ls(width: usize, components: usize, max_value: u16, samples: &[u16]) -> Vec<u8> {
    let image = Image::from_interleaved(
        width,
        samples.len() / width / components,
        components,
        max_value,
        samples,
    );
    let mut options = jpeg_ls::Options::default();
    options.color_transform = (components == 3).then_some(jpeg_ls::ColorTransform::Hp1);
    jpeg_ls::encode(&image.unwrap(), &options).unwrap()
}

/// Two frames of twelve signed bits.
fn description(side: usize) -> [(usize, usize); 5] {
    [
        (0x10, side / 2),
        (0x11, side),
        (0x100, 16),
        (0x101, 12),
        (0x103, 1),
    ]
}

fn signed(side: usize) -> Vec<u16> {
    grey(side).iter().map(|sample| sample ^ 2048).collect()
}

fn native(syntax: &str, side: usize) -> [Vec<u8>; 2] {
    [
        dicom(
            syntax,
            &description(side),
            &[&bytes(&signed(side), 2, syntax == BIG_ENDIAN)],
        ),
        pgm(side, &grey(side)),
    ]
}

fn planar(side: usize) -> [Vec<u8>; 2] {
    let samples = colour(side);
    let frames = samples.chunks(samples.len() / 2);
    let planes: Vec<_> = frames
        .flat_map(|frame| (0..3).flat_map(|first| frame[first..].iter().step_by(3)))
        .copied()
        .collect();
    let image = [(2, 3), (6, 1), (0x10, side / 2), (0x11, side), (0x100, 8)];
    [
        dicom(EXPLICIT, &image, &[&bytes(&planes, 1, false)]),
        ppm(side),
    ]
}

fn fragments(frames: &[Vec<u8>]) -> Vec<&[u8]> {
    frames
        .iter()
        .flat_map(|frame| frame.chunks(frame.len() / 3 + 1))
        .collect()
}

fn encapsulated(side: usize, encode: fn(usize, &[u16]) -> Vec<u8>) -> [Vec<u8>; 2] {
    let frames: Vec<_> = signed(side)
        .chunks(side * side / 2)
        .map(|frame| [encode(side, frame), vec![0]].concat())
        .collect();
    [
        dicom(
            "1.2.840.10008.1.2.4.70",
            &description(side),
            &fragments(&frames),
        ),
        pgm(side, &grey(side)),
    ]
}

/// A recording that stands still.
fn cine(side: usize) -> [Vec<u8>; 2] {
    [
        dicom(
            "1.2.840.10008.1.2.4.50",
            &[],
            &fragments(&vec![photo(side); 2]),
        ),
        photo(side),
    ]
}

/// The four quarters of a picture, in raster order.
fn quarters(side: usize, samples: &[u16]) -> Vec<Vec<u16>> {
    let half = side / 2;
    let quarter = |n: usize| {
        samples
            .chunks(side)
            .skip(n / 2 * half)
            .take(half)
            .flat_map(|row| &row[n % 2 * half..][..half])
            .copied()
            .collect()
    };
    (0..4).map(quarter).collect()
}

fn stack(side: usize) -> [Vec<u8>; 2] {
    let page = |samples: &[u16]| {
        let strips = samples
            .chunks(5 * side)
            .map(|strip| bytes(strip, 2, false))
            .collect();
        Page::new(&[(256, side), (257, side / 2), (258, 16), (278, 5)], strips)
    };
    let pages: Vec<_> = grey(side).chunks(side * side / 2).map(page).collect();
    [tiff(&pages, false, 4), pgm(side, &grey(side))]
}

fn planar_tiles(side: usize) -> [Vec<u8>; 2] {
    let plane = |first| {
        colour(side)
            .into_iter()
            .skip(first)
            .step_by(3)
            .collect::<Vec<_>>()
    };
    let tiles = (0..3)
        .flat_map(|first| quarters(side, &plane(first)))
        .map(|tile| bytes(&tile, 1, true));
    let tags = [
        (256, side - 3),
        (257, side - 1),
        (258, 8),
        (277, 3),
        (284, 2),
        (322, side / 2),
        (323, side / 2),
    ];
    [
        tiff(&[Page::new(&tags, tiles.collect())], true, 8),
        ppm(side),
    ]
}

fn packed(side: usize) -> [Vec<u8>; 2] {
    let pair = |pair: &[u16]| number(usize::from(pair[0]) << 12 | usize::from(pair[1]), 3, true);
    let strip = mosaic(side).chunks(2).flat_map(pair).collect();
    [
        tiff(
            &[Page::new(
                &[(256, side), (257, side), (258, 12), (262, 32803)],
                vec![strip],
            )],
            false,
            4,
        ),
        pgm(side, &mosaic(side)),
    ]
}

fn dng(side: usize) -> [Vec<u8>; 2] {
    let tiles = quarters(side, &mosaic(side))
        .iter()
        .map(|tile| lossless_jpeg_of(side / 2, 2, tile))
        .collect();
    let tags = [
        (256, side),
        (257, side),
        (258, 12),
        (259, 7),
        (262, 32803),
        (322, side / 2),
        (323, side / 2),
    ];
    [
        tiff(&[Page::new(&tags, tiles)], false, 4),
        pgm(side, &mosaic(side)),
    ]
}

fn cr2(side: usize) -> [Vec<u8>; 2] {
    let (samples, width) = (mosaic(side), side / 4);
    let slices = [0..width, width..2 * width, 2 * width..side];
    let stored: Vec<_> = slices
        .iter()
        .flat_map(|slice| samples.chunks(side).flat_map(|row| &row[slice.clone()]))
        .copied()
        .collect();
    let mut page = Page::new(&[(259, 6)], vec![lossless_jpeg_of(side, 4, &stored)]);
    page.tags.push((50752, vec![2, width, 2 * width]));
    [tiff(&[page], false, 4), pgm(side, &samples)]
}

/// Tiles of one MCU row that share the tables of the whole photo, which has a restart for each.
fn slide(side: usize) -> [Vec<u8>; 2] {
    let across = 2.min(side / 16);
    let whole = Photo::new(side as u16, side as u16, &[(2, 2), (1, 1), (1, 1)]);
    let whole = whole
        .with(|photo| photo.restart_interval = (side / 16 / across) as u16)
        .write();
    let (mut page, mut headers) = (
        Page::new(
            &[
                (256, side),
                (257, side),
                (259, 7),
                (277, 3),
                (322, side / across),
                (323, 16),
            ],
            vec![],
        ),
        vec![],
    );
    for segment in Segments::new(&whole).unwrap() {
        let own = &whole[segment.range()][..segment.range().len() - segment.data().len()];
        match segment.marker() {
            Marker::SOF0 => {
                headers = [
                    b"\xFF\xD8",
                    &own[..5],
                    &[0, 16],
                    &number(side / across, 2, true),
                    &own[9..],
                ]
                .concat()
            }
            Marker::SOS => {
                let mut rest = segment.data();
                while !rest.is_empty() {
                    let len = rest
                        .windows(2)
                        .position(|pair| pair[0] == 0xFF && pair[1] != 0)
                        .unwrap_or(rest.len());
                    page.chunks
                        .push([&headers, own, &rest[..len], b"\xFF\xD9"].concat());
                    rest = &rest[rest.len().min(len + 2)..];
                }
            }
            Marker::DRI => {}
            _ => page.tables.extend(own),
        }
    }
    [tiff(&[page], true, 4), whole]
}
