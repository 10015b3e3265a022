use std::io::Cursor;

use quickcheck::{Gen, QuickCheck};

use super::*;
use crate::test_streams::{BASELINE, HIGH, MAIN, Mp4Shape, Setup, mp4_file, random_stream};

const SHAPES: [Mp4Shape; 3] = [Mp4Shape::Plain, Mp4Shape::FastStart, Mp4Shape::Fragmented];

fn recoded(file: &[u8], options: &Options) -> Result<(Vec<u8>, Vec<String>), Error> {
    let (mut output, mut warnings) = (Cursor::new(Vec::new()), Vec::new());
    transcode(Cursor::new(file), &mut output, options, |warning| {
        warnings.push(warning.to_string())
    })?;
    Ok((output.into_inner(), warnings))
}

fn tiny(shape: Mp4Shape) -> Vec<u8> {
    let setup = Setup {
        width: 1,
        height: 1,
        ..Setup::new(Coder::Cavlc, BASELINE)
    };
    mp4_file(&random_stream(setup, 1, 2), shape)
}

#[test]
fn transcoding_a_file_is_wrapping_its_transcoded_stream() {
    fn property(seed: u64, threads: u8) -> bool {
        let kinds = [
            (Coder::Cavlc, BASELINE, Coder::Cabac),
            (Coder::Cabac, HIGH, Coder::Cavlc),
            (Coder::Cabac, MAIN, Coder::Cavlc),
        ];
        let (from, profile, to) = kinds[(seed % 3) as usize];
        let stream = random_stream(Setup::new(from, profile), seed, 30);
        let options = Options::new(to)
            .high_profile(profile == MAIN)
            .threads(usize::from(threads % 3));
        let expected = crate::transcode(&stream, &options).unwrap();
        SHAPES.iter().all(|&shape| {
            recoded(&mp4_file(&stream, shape), &options).unwrap().0 == mp4_file(&expected, shape)
        })
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 1))
        .tests(20)
        .quickcheck(property as fn(u64, u8) -> bool);
}

#[test]
fn the_figures_are_those_of_the_raw_stream() {
    let stream = random_stream(Setup::new(Coder::Cabac, HIGH), 5, 30);
    let expected = Stats::of(&stream).unwrap();
    for shape in SHAPES {
        let found = stats(
            Cursor::new(mp4_file(&stream, shape)),
            Limits::default(),
            Tolerance::Strict,
        )
        .unwrap();
        assert_eq!((found.pictures, found.other_bytes), (7, 0));
        assert_eq!(
            found.slices(crate::slice_data::SliceType::B),
            expected.slices(crate::slice_data::SliceType::B)
        );
    }
}

#[test]
fn what_cannot_be_transcoded_is_named() {
    let cases: [(&[u8; 4], &[u8; 4], &str); 6] = [
        (b"avc1", b"encv", "an encrypted track"),
        (b"mp4a", b"enca", "an encrypted track"),
        (b"avc1", b"hvc1", "no H.264 track; the video is HEVC"),
        (b"stco", b"stsz", "the `stbl` box is damaged"),
        (b"moov", b"junk", "no `moov` box"),
        (b"mdat", b"free", "outside the media data"),
    ];
    for (old, new, message) in cases {
        let mut file = tiny(Mp4Shape::Plain);
        let at = file.windows(4).position(|name| name == old).unwrap();
        file[at..][..4].copy_from_slice(new);
        let error = recoded(&file, &Options::new(Coder::Cabac))
            .unwrap_err()
            .to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_cut_recording_keeps_its_whole_pictures() {
    let (file, options) = (tiny(Mp4Shape::FastStart), Options::new(Coder::Cabac));
    let cut = &file[..file.len() - 10];
    assert!(matches!(recoded(cut, &options), Err(Error::Truncated)));
    let (output, warnings) = recoded(cut, &options.tolerance(Tolerance::SameFrames)).unwrap();
    assert!(matches!(&warnings[..], [only] if only.contains("is cut short")));
    let found = stats(
        Cursor::new(output),
        Limits::default(),
        Tolerance::SameFrames,
    )
    .unwrap();
    assert_eq!(
        (found.pictures, found.cavlc_slices, found.damaged_units),
        (6, 0, 1)
    );
}

#[test]
fn every_cut_and_flipped_bit_is_an_error_or_a_file_that_opens() {
    let options = Options::new(Coder::Cabac).tolerance(Tolerance::SameFrames);
    let check = |file: &[u8]| {
        if let Ok((output, _)) = recoded(file, &options) {
            assert!(output.len() < 2 * file.len());
            assert!(File::open(Cursor::new(output), &Limits::default()).is_ok());
        }
    };
    for mut file in SHAPES.map(tiny) {
        (0..file.len()).for_each(|len| check(&file[..len]));
        for bit in 0..8 * file.len() {
            file[bit / 8] ^= 1 << (bit % 8);
            check(&file);
            file[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
