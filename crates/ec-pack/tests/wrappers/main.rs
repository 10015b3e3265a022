//! Pictures inside other files: that they are found, what they cost, and what damage does.

mod cases;
mod files;
#[path = "../pinned/photo.rs"]
#[allow(dead_code, reason = "the pins use more of it")]
mod photo;
#[path = "../pinned/scene.rs"]
mod scene;
mod whimsy;

use std::io::Write;

use ec_pack::{
    Encoder, ErrorKind, Frames, Level, Limit, Limits, Options, compress_with, decompress,
    decompress_with, wrapper::Part,
};
use miniz_oxide::{deflate::compress_to_vec, inflate::decompress_to_vec};
use quickcheck::{Gen, QuickCheck};
use rayon::prelude::*;

use cases::{CASES, photo, ppm};
use files::{dicom, gzip, tar, zip};

/// Verifying would hide a fault behind a byte coder.
fn fast() -> Options {
    Options::default().level(Level::Fast).verify(false)
}

#[track_caller]
fn round_trip(file: &[u8], options: &Options) -> Vec<u8> {
    let packed = compress_with(file, options);
    assert!(decompress_with(&packed, options).unwrap() == file);
    packed
}

fn parts(packed: &[u8]) -> Vec<Part> {
    Frames::new(packed, &Limits::default())
        .flat_map(|frame| frame.unwrap().parts().unwrap())
        .collect()
}

fn case(name: &str, side: usize) -> Vec<u8> {
    let [file, _] = CASES.iter().find(|case| case.0 == name).unwrap().2(side);
    file
}

fn noise(len: usize) -> Vec<u8> {
    (0..len)
        .map(|index| scene::random(index, 0, 9) as u8)
        .collect()
}

#[test]
fn each_picture_is_found_and_costs_what_it_does_bare() {
    CASES.par_iter().for_each(|&(name, content, make)| {
        let ([file, bare], options) = (make(384), fast().level(Level::Default));
        let (packed, bare) = (
            round_trip(&file, &options),
            compress_with(&bare, &options).len(),
        );
        assert_eq!(parts(&packed)[0].content, content, "{name}");
        // A random Deflate encoder's choices are dear.
        let allowed = if content == "Deflate" {
            bare / 10
        } else {
            bare * 3 / 100
        };
        assert!(
            packed.len() < bare + allowed,
            "{name}: {} against {bare}",
            packed.len()
        );
    });
}

#[test]
fn a_mosaic_is_modelled_by_colour() {
    for name in ["packed.dng", "tiles.dng", "slices.cr2"] {
        let [file, plain_rows] = CASES.iter().find(|case| case.0 == name).unwrap().2(256);
        assert!(
            compress_with(&file, &fast()).len() < compress_with(&plain_rows, &fast()).len() * 4 / 5,
            "{name}"
        );
    }
}

#[test]
fn the_tokens_of_a_real_encoder_cost_little() {
    let (photo, pixels) = (photo(512), ppm(256));
    let image = "/Width 256/Height 256/BitsPerComponent 8";
    for level in [0, 1, 6, 10] {
        let packed = round_trip(&zip(&[(8, &compress_to_vec(&photo, level))]), &fast());
        assert!(
            packed.len() < compress_with(&photo, &fast()).len() * 103 / 100,
            "level {level}"
        );
    }
    let packed = round_trip(
        &files::pdf(image, &compress_to_vec(&pixels[15..], 6)),
        &fast(),
    );
    assert!(packed.len() < compress_with(&pixels, &fast()).len() * 105 / 100);
}

#[test]
fn any_encoder_s_stream_comes_back() {
    fn property(seed: u16, runs: Vec<(u8, u16)>) -> bool {
        let filler = runs
            .iter()
            .flat_map(|&(byte, len)| vec![byte % 4; usize::from(len) % 700]);
        let plain: Vec<u8> = photo(96).into_iter().chain(filler).collect();
        let stream = whimsy::deflate(&plain, seed.into());
        assert!(decompress_to_vec(&stream).unwrap() == plain);
        parts(&round_trip(&gzip(&stream), &fast()))[0].original_len + 1 >= stream.len()
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(12, 1))
        .tests(60)
        .quickcheck(property as fn(_, _) -> _);
}

#[test]
fn a_long_stream_is_cut_between_its_pictures_however_it_arrives() {
    let (photo, scan, filler) = (photo(768), case("stack.tif", 384), noise(350_000));
    let members = [&filler[..], &photo, &scan].repeat(7);
    let plain = tar(&members);
    for stream in [
        whimsy::deflate(&plain, 5),
        compress_to_vec(&plain, 0),
        compress_to_vec(&plain, 1),
    ] {
        let file = gzip(&stream);
        let packed = round_trip(&file, &fast());
        let found = parts(&packed);
        assert!(
            found
                .iter()
                .filter(|part| part.content == "Deflate")
                .count()
                >= 3
        );
        assert_eq!(
            found
                .iter()
                .filter(|part| (part.source, part.original_len) == ("TIFF", 2 * 384 * 384))
                .count(),
            7
        );
        let mut encoder = Encoder::new(Vec::new(), &fast().threads(1));
        file.chunks(70_001)
            .for_each(|piece| encoder.write_all(piece).unwrap());
        assert!(encoder.finish().unwrap() == packed);
        assert!(!parts(&round_trip(&file[..file.len() / 2], &fast())).is_empty());
    }
}

#[test]
fn a_long_run_of_frames_goes_on_in_the_next_piece() {
    let frame: Vec<u8> = (0..1 << 20)
        .map(|index: usize| (index >> 12) as u8)
        .collect();
    let file = dicom(
        files::EXPLICIT,
        &[(0x10, 1024), (0x11, 512), (0x100, 16)],
        &[&frame.repeat(35)],
    );
    let lens: Vec<_> = parts(&round_trip(&file, &fast()))
        .iter()
        .filter(|part| part.content == "samples")
        .map(|part| part.original_len)
        .collect();
    assert_eq!(lens, [32 << 20, 3 << 20]);
}

#[test]
fn only_a_damaged_tile_falls_back() {
    for name in ["tiles.dng", "tables.tif"] {
        let mut file = case(name, 128);
        let whole = parts(&compress_with(&file, &fast()))[0].original_len;
        let third = file
            .windows(2)
            .enumerate()
            .filter(|(_, pair)| pair == b"\xFF\xDA")
            .nth(2)
            .unwrap()
            .0;
        file[third + 4] = 9;
        let left = parts(&round_trip(&file, &fast()))[0].original_len;
        assert!(left < whole && left > whole * 2 / 3, "{name}");
    }
}

#[test]
fn tiles_that_lie_cost_neither_memory_nor_bytes() {
    let tile = |name| {
        let file = case(name, 256);
        let start = file
            .windows(3)
            .position(|sign| sign == b"\xFF\xD8\xFF")
            .unwrap();
        let len = file[start..]
            .windows(2)
            .position(|sign| sign == b"\xFF\xD9")
            .unwrap()
            + 2;
        file[start..][..len].to_vec()
    };
    let page = |chunks: Vec<Vec<u8>>| {
        let height = 128 * chunks.len();
        files::Page::new(
            &[
                (256, 128),
                (257, height),
                (258, 12),
                (259, 7),
                (322, 128),
                (323, 128),
            ],
            chunks,
        )
    };
    for tile in [tile("tiles.dng"), photo(32)] {
        let chunks = [vec![tile], vec![Vec::new(); 200_000]].concat();
        round_trip(&files::tiff(&[page(chunks)], false, 4), &fast());
    }

    // Two pages list the same two equal tiles, in either order.
    let tags = [
        (256, 64),
        (257, 32),
        (259, 7),
        (277, 3),
        (284, 2),
        (322, 32),
        (323, 32),
    ];
    let pages =
        [vec![photo(32); 2], vec![vec![0]; 2]].map(|chunks| files::Page::new(&tags, chunks));
    let mut file = files::tiff(&pages, false, 4);
    let len = photo(32).len();
    let lists = [[8, 8 + len], [len; 2]]
        .concat()
        .into_iter()
        .flat_map(|value| files::number(value, 4, false));
    let second = file
        .windows(8)
        .position(|lens| lens == [1, 0, 0, 0, 1, 0, 0, 0])
        .unwrap()
        - 8;
    file.splice(second..second + 16, lists);
    round_trip(&file, &fast());

    let endless = b"II+\0\x08\0\0\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF";
    round_trip(&gzip(&compress_to_vec(endless, 6)), &fast());
}

#[test]
fn a_cut_tiff_keeps_its_whole_rows() {
    let entries = [
        (256, 256),
        (257, 256),
        (258, 8),
        (273, 86),
        (277, 3),
        (279, 3 << 16),
    ];
    let entry = |(tag, value)| {
        [(tag, 2), (4, 2), (1, 4), (value, 4)]
            .map(|(value, len)| files::number(value, len, false))
            .concat()
    };
    let file = [
        &b"II*\0\x08\0\0\0\x06\0"[..],
        &entries.map(entry).concat(),
        &[0; 4],
        &ppm(256)[15..100_000],
    ]
    .concat();
    assert_eq!(
        parts(&round_trip(&file, &fast()))[0].original_len,
        130 * 768
    );
}

#[test]
fn what_holds_no_picture_or_is_past_a_limit_is_left_as_it_is() {
    let nest = |depth| (0..depth).fold(photo(256), |plain, _| gzip(&compress_to_vec(&plain, 1)));
    let deepest = |file: &[u8]| {
        parts(&round_trip(file, &fast()))
            .iter()
            .map(|part| part.depth)
            .max()
    };
    assert_eq!(deepest(&nest(3)), Some(3));
    assert!(deepest(&nest(5)) <= Some(3));
    let bomb = [photo(64), vec![0; 8 << 20]].concat();
    for plain in [noise(5000), tar(&[&noise(5000)]), bomb] {
        assert_eq!(deepest(&gzip(&compress_to_vec(&plain, 6))), None);
    }
}

#[test]
fn limits_bound_what_a_frame_unpacks() {
    let file = gzip(&compress_to_vec(
        &[photo(256), vec![0; 900_000]].concat(),
        6,
    ));
    let (packed, mut limits) = (round_trip(&file, &fast()), Limits::default());
    limits.max_frame_bytes = 800_000;
    let limited = fast().limits(limits);
    assert_eq!(
        decompress_with(&packed, &limited).unwrap_err().kind(),
        ErrorKind::LimitExceeded(Limit::FrameBytes)
    );
    let summary = ec_pack::compress_stream(&file[..], std::io::sink(), &limited).unwrap();
    assert_eq!(summary.limits_passed().count(), 1);
    round_trip(&file, &limited);
}

/// Calls `check` with every cut and every flipped bit of `file`.
fn damage(file: &[u8], check: impl Fn(&[u8]) + Sync) {
    (0..file.len()).into_par_iter().for_each(|at| {
        check(&file[..at]);
        for bit in 0..8 {
            let mut flipped = file.to_vec();
            flipped[at] ^= 1 << bit;
            check(&flipped);
        }
    });
}

#[test]
fn every_cut_and_flipped_bit_of_a_wrapper_comes_back() {
    for name in [
        "signed.dcm",
        "jpeg-ls.dcm",
        "packed.dng",
        "slices.cr2",
        "tables.tif",
        "photo.zip",
        "photo.pdf",
    ] {
        damage(&case(name, 16), |file| drop(round_trip(file, &fast())));
    }
}

#[test]
fn every_cut_and_flipped_bit_of_a_payload_is_an_error_or_harmless() {
    for name in ["signed.dcm", "lossless.dcm", "lossy.dcm", "photo.zip"] {
        let sizes = [
            (16, Level::Fast),
            (32, Level::Fast),
            (32, Level::Default),
            (48, Level::Fast),
        ];
        let pack = |(side, level)| {
            (
                case(name, side),
                compress_with(&case(name, side), &fast().level(level)),
            )
        };
        let smallest = sizes
            .into_iter()
            .map(pack)
            .find(|(_, packed)| !parts(packed).is_empty());
        let (file, packed) = smallest.expect(name);
        damage(&packed, |packed| {
            assert!(
                decompress(packed)
                    .ok()
                    .is_none_or(|restored| restored == file)
            );
            Frames::new(packed, &Limits::default())
                .flatten()
                .for_each(|frame| drop((frame.parts(), frame.sections())));
        });
    }
}

#[test]
#[ignore = "writes the cases to the folder in EC_CASES, for freezing and fuzzing"]
fn write_cases() {
    let folder = std::path::PathBuf::from(std::env::var_os("EC_CASES").unwrap());
    for (name, _, make) in CASES {
        std::fs::write(folder.join(name), &make(64)[0]).unwrap();
    }
}
