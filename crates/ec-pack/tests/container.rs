//! The promises of the container, through the public API.

mod common;

use std::io::{self, Read, Write};

use common::{noise, prose};
use ec_pack::{
    Codec, Decoder, Encoder, Error, Frames, Level, Limits, Options, compress, compress_stream,
    compress_with, decompress, decompress_stream, decompress_with, max_encoded_len,
};
use quickcheck::{Gen, QuickCheck};
use twox_hash::XxHash3_64;

const MIB: usize = 1 << 20;

fn with(codec: Codec) -> Options {
    Options::default().codec(codec)
}

/// The frames of a stream as byte strings; the first lacks the stream header.
fn split(packed: &[u8]) -> Vec<&[u8]> {
    let mut rest = packed;
    let lens = Frames::new(packed, &Limits::default()).map(|frame| frame.unwrap().compressed_len());
    let mut frames: Vec<_> = lens.map(|len| rest.split_off(..len).unwrap()).collect();
    frames[0] = &frames[0][4..];
    frames
}

/// Returns a few bytes at a time, and is interrupted in between.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.1 += 1;
        if self.1.is_multiple_of(3) {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let len = bytes.len().min(self.1 * 7919 % 30_000 + 1);
        self.0.read(&mut bytes[..len])
    }
}

#[test]
fn a_stream_built_from_the_specification_decodes() {
    let (mut stream, mut check) = (b"\xecec\x01".to_vec(), 0_u64);
    for (tag, text) in [(0x01, &b"entropy "[..]), (0x01, b""), (0x81, b"coding")] {
        let hash = XxHash3_64::oneshot(text);
        check =
            XxHash3_64::oneshot(&[&check.to_le_bytes()[..], &hash.to_le_bytes(), &[tag]].concat());
        stream.extend([&[tag, text.len() as u8][..], text, &check.to_le_bytes()].concat());
    }
    assert_eq!(decompress(&stream).unwrap(), b"entropy coding");
}

#[test]
fn every_codec_takes_every_input() {
    for input in [
        vec![],
        vec![7],
        vec![7; 70_000],
        noise(70_000),
        prose(70_000),
    ] {
        for &codec in Codec::ALL {
            let packed = compress_with(&input, &with(codec));
            assert!(packed.len() <= max_encoded_len(input.len()), "{codec}");
            assert!(decompress(&packed).unwrap() == input, "{codec}");
        }
    }
}

#[test]
fn any_bytes_survive() {
    fn survives(input: Vec<u8>, codec: usize, level: usize, like_jpeg: bool) -> bool {
        let start: &[u8] = if like_jpeg { b"\xff\xd8\xff" } else { b"" };
        let input = [start, &input].concat();
        let options = with(Codec::ALL[codec % Codec::ALL.len()]).level(Level::ALL[level % 3]);
        decompress(&compress_with(&input, &options)).unwrap() == input
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(300, 1))
        .tests(300)
        .quickcheck(survives as fn(_, _, _, _) -> _);
}

#[test]
fn a_named_byte_coder_is_the_one_used() {
    let input = prose(5000);
    let chosen = [Codec::Auto, Codec::Jpeg, Codec::Image, Codec::Wrapper];
    for &codec in Codec::ALL.iter().filter(|codec| !chosen.contains(codec)) {
        let summary = compress_stream(&input[..], io::sink(), &with(codec)).unwrap();
        assert_eq!(summary.main_codec(), codec);
    }
}

#[test]
fn a_higher_level_gives_smaller_text() {
    // Within the first MiB, the two upper levels agree.
    let input = prose(150_000).repeat(8);
    let size = |&level| compress_with(&input, &Options::default().level(level)).len();
    let sizes: Vec<_> = Level::ALL.iter().map(size).collect();
    assert!(sizes.is_sorted_by(|a, b| a > b), "{sizes:?}");
}

#[test]
fn noise_grows_by_at_most_32_bytes_and_a_ten_thousandth() {
    let mut input = noise(9 * MIB);
    input[..3].copy_from_slice(b"\xff\xd8\xff");
    for len in [0, 1, 127, 128, MIB - 1, MIB, MIB + 1, 4 * MIB + 1, 9 * MIB] {
        let packed = compress_with(&input[..len], &Options::default().level(Level::Fast));
        assert!(packed.len() <= max_encoded_len(len), "{len}");
        assert!(max_encoded_len(len) <= len + 32 + len / 10_000, "{len}");
        assert!(decompress(&packed).unwrap() == input[..len], "{len}");
    }
}

#[test]
fn bytes_depend_neither_on_threads_nor_on_how_they_arrive() {
    let mut input = [prose(2 * MIB), noise(MIB)].concat();
    for like_jpeg in [false, true] {
        if like_jpeg {
            input[..4].copy_from_slice(b"\xff\xd8\xff\xe0");
        }
        let options = Options::default().level(Level::Fast);
        let expected = compress_with(&input, &options.clone().threads(1));

        let (mut streamed, mut restored) = (Vec::new(), Vec::new());
        let many = options.clone().threads(5);
        let summary = compress_stream(Trickle(&input, 0), &mut streamed, &many).unwrap();
        assert!(streamed == expected);
        assert_eq!(summary.original_bytes(), input.len() as u64);
        assert_eq!(summary.compressed_bytes(), expected.len() as u64);
        let read = decompress_stream(Trickle(&expected, 0), &mut restored, &many).unwrap();
        assert!(restored == input && read == summary);

        let mut encoder = Encoder::new(Vec::new(), &options);
        for piece in input.chunks(77_777) {
            encoder.write_all(piece).unwrap();
            encoder.flush().unwrap();
        }
        assert!(encoder.finish().unwrap() == expected);
        restored.clear();
        Decoder::new(Trickle(&expected, 0), &options)
            .read_to_end(&mut restored)
            .unwrap();
        assert!(restored == input);
    }
}

#[test]
fn joined_files_decode_to_the_joined_originals() {
    let joined = [compress(b"one, "), compress(b""), compress(b"two")].concat();
    assert_eq!(decompress(&joined).unwrap(), b"one, two");
    let junk = [&joined[..], b"\0"].concat();
    assert!(matches!(decompress(&junk), Err(Error::TrailingData)));
}

#[test]
fn frames_cannot_be_dropped_repeated_moved_or_borrowed() {
    // Equal frames, so that only the chain can tell them apart.
    let packed = compress_with(&vec![0; 3 * MIB + 1], &with(Codec::Huffman));
    let other = compress_with(&vec![1; 3 * MIB + 1], &with(Codec::Huffman));
    let frames = [split(&packed), split(&other)].concat();
    assert_eq!(frames.len(), 8);
    let decode = |order: &[usize]| {
        let mut stream = packed[..4].to_vec();
        order.iter().for_each(|&index| stream.extend(frames[index]));
        decompress(&stream)
    };
    assert!(decode(&[0, 1, 2, 3]).is_ok());
    assert!(matches!(decode(&[0, 1, 2]), Err(Error::Truncated)));
    let orders: [&[usize]; 6] = [
        &[3],
        &[1, 2, 3],
        &[0, 1, 3],
        &[0, 1, 1, 2, 3],
        &[0, 2, 1, 3],
        &[0, 5, 2, 3],
    ];
    for order in orders {
        assert!(
            matches!(decode(order), Err(Error::ChecksumMismatch)),
            "{order:?}"
        );
    }
}

#[test]
fn errors_name_their_cause() {
    let cases: [(&[u8], &str); 7] = [
        (b"", "the file is cut short"),
        (b"PK\x03\x04", "not an .ec file"),
        (b"\xecec\x02", "format version 2 is from a newer version"),
        (
            b"\xecec\x01\xf0\x01\x01",
            "codec id 112 is from a newer version",
        ),
        (b"\xecec\x01\0\0\0\0", "damaged"),
        (
            b"\xecec\x01\x82\xff\xff\xff\xff\x7f\x01",
            "longer than its codec allows",
        ),
        (
            b"\xecec\x01\x88\xff\xff\xff\xff\x7f\x01",
            "limit of 268435456 bytes in a frame",
        ),
    ];
    for (input, message) in cases {
        let error = decompress(input).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_output_limit_is_exact_and_covers_joined_files() {
    let joined = compress(&[0; 1000]).repeat(2);
    let decode = |max| {
        let mut limits = Limits::default();
        limits.max_output_bytes = max;
        decompress_with(&joined, &Options::default().limits(limits))
    };
    assert_eq!(decode(2000).unwrap().len(), 2000);
    assert!(matches!(
        decode(1999),
        Err(Error::LimitExceeded { limit: 1999, .. })
    ));
}

#[test]
fn a_decoder_never_returns_unchecked_bytes_or_a_short_success() {
    let mut packed = compress_with(b"some bytes", &with(Codec::Stored));
    packed[8] ^= 1;
    let mut decoder = Decoder::new(&packed[..], &Options::default());
    for _ in 0..3 {
        assert!(decoder.read(&mut [0; 4]).is_err());
    }
    assert!(decoder.finish().is_err());

    let mut unfinished = Vec::new();
    Encoder::new(&mut unfinished, &with(Codec::Stored))
        .write_all(&noise(3 * MIB))
        .unwrap();
    assert!(unfinished.len() > MIB);
    let result = Decoder::new(&unfinished[..], &Options::default()).finish();
    assert!(matches!(result, Err(Error::Truncated)));
}

#[test]
fn a_full_sink_is_an_error_that_stays() {
    let (input, options) = (noise(3 * MIB), with(Codec::Stored));
    let result = compress_stream(&input[..], &mut [0; 100][..], &options);
    assert!(matches!(result, Err(Error::Write(_))));
    let mut room = [0; 100];
    let mut encoder = Encoder::new(&mut room[..], &options);
    assert!(encoder.write_all(&input).is_err());
    assert!(encoder.finish().is_err());
}

#[test]
fn calls_from_a_rayon_pool_do_not_block_it() {
    use rayon::prelude::*;
    let input = prose(2 * MIB + 5);
    let options = Options::default().level(Level::Fast).memory_budget(1);
    let results: Vec<_> = (0..6)
        .into_par_iter()
        .map(|_| compress_with(&input, &options))
        .collect();
    assert!(results.iter().all(|packed| *packed == results[0]));
}

#[test]
fn the_default_level_mixes_text_and_passes_over_dense_data() {
    let letters = |len| -> Vec<_> { noise(len).iter().map(|byte| b'0' + byte % 64).collect() };
    let video_with_index = [noise(1_000_000), prose(20_000)].concat();
    let cases = [
        (prose(60), true),
        (prose(3000), true),
        (prose(50_000), true),
        ([letters(200_000), prose(100_000)].concat(), true),
        // Only a look at all of it shows that it repeats.
        (letters(30_011).repeat(4), true),
        (letters(300_000), false),
        (noise(3000), false),
        (video_with_index, false),
    ];
    for (number, (input, is_mixed)) in cases.into_iter().enumerate() {
        let mut packed = Vec::new();
        let summary = ec_pack::compress_stream(&input[..], &mut packed, &Options::default());
        let codec = summary.unwrap().main_codec();
        assert_eq!(codec == Codec::Context, is_mixed, "case {number}: {codec}");
        assert!(ec_pack::decompress(&packed).unwrap() == input);
    }
}
