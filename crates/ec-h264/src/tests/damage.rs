//! Refusals and damaged input.

use ec_h264::Coder::{Cabac, Cavlc};
use ec_h264::macroblock::{Macroblock, MacroblockType};
use ec_h264::slice_data::SliceType;
use ec_h264::stats::Stats;
use ec_h264::{Error, Limits, Options, Transcoder, transcode};

use super::{CODERS, to, units};
use crate::test_streams::{HIGH, MAIN, Setup, random_stream};

#[track_caller]
fn failure(stream: &[u8]) -> String {
    let error = transcode(stream, &Options::new(Cabac)).unwrap_err();
    let threaded = transcode(stream, &Options::new(Cavlc).threads(3));
    assert_eq!(threaded.as_ref(), Err(&error));
    assert_eq!(Stats::of(stream).as_ref(), Err(&error));
    error.to_string()
}

pub(crate) fn join(units: &[Vec<u8>]) -> Vec<u8> {
    let framed = units.iter().map(|unit| [&[0, 0, 1], &unit[..]].concat());
    framed.flatten().collect()
}

/// One picture in four slices.
pub(crate) fn rows(setup: Setup) -> Vec<u8> {
    let mut macroblock = Macroblock::new(MacroblockType::Pcm);
    macroblock.pcm = vec![128; 384];
    let mut builder = setup.start();
    for _ in 0..4 {
        builder.slice(SliceType::I, &vec![macroblock.clone(); 5]);
    }
    builder.bytes
}

#[test]
fn what_is_out_of_scope_is_refused_by_name() {
    type Change = fn(&mut Setup);
    let cases: [(Change, &str); 8] = [
        (|setup| setup.mbaff = Some(true), "interlaced"),
        (
            |setup| (setup.mbaff, setup.field_pictures) = (Some(false), true),
            "interlaced",
        ),
        (|setup| setup.slice_groups = 2, "slice groups"),
        (|setup| setup.chroma_format = 0, "4:0:0"),
        (|setup| setup.chroma_format = 2, "4:2:2"),
        (|setup| setup.chroma_format = 3, "4:4:4"),
        (|setup| setup.bit_depth = 10, "bit depth of 10"),
        (
            |setup| setup.redundant_pictures = true,
            "redundant pictures",
        ),
    ];
    for (change, name) in cases {
        let mut setup = Setup::new(Cavlc, HIGH);
        change(&mut setup);
        assert!(failure(&rows(setup)).contains(name), "{name}");
    }
    let after_a_picture =
        |unit: &[u8]| [&rows(Setup::new(Cavlc, MAIN)), &[0, 0, 1][..], unit].concat();
    for (stream, name) in [
        (after_a_picture(&[0x42, 0x80]), "data partitioning"),
        (after_a_picture(&[0x74, 0x80]), "MVC"),
        (after_a_picture(&[0x41, 0b1001_0010]), "SP and SI"),
        (b"\0\0\0\x20ftypisom\0\0\x01\x67".to_vec(), "MP4"),
        (b"\0\0\x01\x20ftypisom".to_vec(), "MP4"),
        (b"\x1A\x45\xDF\xA3\x01\0\0\0".to_vec(), "Matroska"),
        (b"\0\0\0\x01\x40\x01\x0C".to_vec(), "HEVC"),
        (b"plain text".to_vec(), "start code"),
        (vec![0, 0, 7, 0, 0, 1, 9], "start code"),
        (Vec::new(), "no slices"),
    ] {
        assert!(failure(&stream).contains(name), "{name}");
    }
}

#[test]
fn frames_in_a_sequence_that_might_have_had_fields_are_accepted() {
    let mut setup = Setup::new(Cavlc, MAIN);
    setup.mbaff = Some(false);
    assert!(to(Cavlc, &to(Cabac, &rows(setup))) == rows(setup));
}

#[test]
fn errors_name_the_unit_and_the_macroblock() {
    for coder in CODERS {
        let whole = units(&rows(Setup::new(coder, MAIN)));
        let at =
            |unit: usize| format!("NAL unit {unit} at byte {}", join(&whole[..unit]).len() + 3);
        let mut cut = whole.clone();
        cut[3].truncate(1000);
        let expected = format!("{}: macroblock 7: the data ends too early", at(3));
        assert_eq!(failure(&join(&cut)), expected);

        cut[3].truncate(3);
        let expected = format!("{}: macroblock 5: the data ends too early", at(3));
        assert_eq!(failure(&join(&cut)), expected);

        let expected = format!("{}: macroblock 15: the data ends too early", at(4));
        assert_eq!(failure(&join(&whole[..5])), expected);

        let lost = join(&[&whole[..3], &whole[4..]].concat());
        let expected = format!("{}: macroblock 5 should come next, not 10", at(3));
        assert!(failure(&lost).starts_with(&expected));

        let mut long = whole.clone();
        long[5].push(0x55);
        let expected = format!("{}: macroblock 19: the slice goes on past its end", at(5));
        assert_eq!(failure(&join(&long)), expected);

        assert!(failure(&join(&whole[2..])).ends_with("picture parameter set 0 is missing"));
        assert!(failure(&join(&whole[1..])).ends_with("sequence parameter set 0 is missing"));
    }
}

#[test]
fn limits_stop_a_stream_and_the_error_sticks() {
    let stream = rows(Setup::new(Cavlc, MAIN));
    let (mut short, mut small) = (Limits::default(), Limits::default());
    (short.max_nal_bytes, small.max_macroblocks) = (1000, 19);
    for limits in [short, small] {
        let mut transcoder = Transcoder::new(&Options::new(Cabac).limits(limits));
        let error = transcoder
            .push(&stream[..1500], &mut Vec::new())
            .unwrap_err();
        assert!(matches!(error.root_cause(), Error::LimitExceeded { .. }));
        assert_eq!(transcoder.finish(&mut Vec::new()), Err(error));
    }
}

#[test]
fn any_cut_or_flipped_bit_gives_an_error_or_a_readable_stream() {
    for (coder, other) in [(Cavlc, Cabac), (Cabac, Cavlc)] {
        let mut setup = Setup::new(coder, HIGH);
        (setup.width, setup.height, setup.weighted) = (2, 2, true);
        let stream = random_stream(setup, 3, 40);
        let mut errors = 0;
        for at in 0..stream.len() {
            let mut flipped = stream.clone();
            flipped[at] ^= 1 << (at % 8);
            for damaged in [&flipped[..], &stream[..at]] {
                match transcode(damaged, &Options::new(other)) {
                    Ok(output) => assert!(Stats::of(&output).is_ok(), "{coder:?} at {at}"),
                    Err(_) => errors += 1,
                }
            }
        }
        assert!(errors > stream.len(), "{coder:?}: {errors}");
    }
}
