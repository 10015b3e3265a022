//! What the limits bound, and what is said when one is passed.

use std::io::Read;

use ec_jpeg_entropy::{Coding, Frame, Plane, Process, lossless};
use ec_pack::{Codec, Decoder, ErrorKind, Level, Limit, Limits, Options};

fn options(change: impl FnOnce(&mut Limits)) -> Options {
    let mut limits = Limits::default();
    change(&mut limits);
    Options::default().level(Level::Fast).limits(limits)
}

/// A million samples in a few bytes, and zeros after them, so that modelling it all pays.
fn flat_lossless() -> Vec<u8> {
    let image = lossless::Image::from_planes(1000, 1000, 255, vec![vec![9; 1_000_000]]);
    let mut options = lossless::Options::default();
    (options.coding, options.predictor) = (Coding::Arithmetic, lossless::Predictor::from_number(1));
    let file = lossless::encode(&image.unwrap(), &options).unwrap();
    [file, vec![0; 1000]].concat()
}

fn flat_photo(width: u16, height: u16) -> Vec<u8> {
    let mut frame = Frame::new(width, height, &[(1, 1)]);
    frame.process = Process::Progressive;
    let plane = Plane::from_fn(&frame, 0, [8; 64], |_, _| [0; 64]);
    ec_jpeg_entropy::encode(&frame, &[plane]).unwrap()
}

#[track_caller]
fn assert_too_much_work(packed: &[u8], max_output: usize) {
    let options = options(|limits| limits.max_output_bytes = max_output as u64);
    let error = ec_pack::decompress_with(packed, &options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded(Limit::OutputBytes));
    assert!(error.to_string().contains("samples"));
    let pulled = Decoder::new(packed, &options).read_to_end(&mut Vec::new());
    assert_eq!(pulled.unwrap_err().to_string(), error.to_string());
}

#[test]
fn the_frames_of_a_file_share_the_work_that_its_output_limit_allows() {
    let file = flat_lossless();
    let (tight, mut packed) = (
        options(|limits| limits.max_output_bytes = 10_000),
        Vec::new(),
    );
    let summary = ec_pack::compress_stream(&file[..], &mut packed, &tight).unwrap();
    assert_eq!(summary.main_codec(), Codec::Image);
    assert!(ec_pack::decompress_with(&packed, &tight).unwrap() == file);
    assert!(2 * file.len() < 10_000);
    assert_too_much_work(&packed.repeat(2), 10_000);
    assert!(ec_pack::decompress(&packed.repeat(2)).unwrap() == file.repeat(2));
}

#[test]
fn compressing_names_each_limit_that_kept_a_picture_from_its_model() {
    let (photo, scan) = (flat_photo(640, 480), flat_lossless());
    let wrapped = [&[7; 3 << 20][..], &photo].concat();
    let pixmap = [&b"P5 100 100 255\n"[..], &[0; 10_000]].concat();
    let few_pixels = options(|limits| limits.jpeg.max_pixels = 640 * 480 - 1);
    let small_frames = options(|limits| limits.max_frame_bytes = 500);
    let cases = [
        (&photo, &few_pixels, "307199 pixels"),
        (&wrapped, &few_pixels, "307199 pixels"),
        (&scan, &few_pixels, "307199 pixels"),
        (
            &photo,
            &options(|limits| limits.jpeg.max_scans = 1),
            "1 scans",
        ),
        (
            &photo,
            &options(|limits| limits.jpeg.max_memory_bytes = 9),
            "9 bytes of memory",
        ),
        (&photo, &small_frames, "500 bytes in a frame"),
        (&pixmap, &small_frames, "500 bytes in a frame"),
    ];
    let passed = |input: &[u8], options: &Options| -> Vec<_> {
        let summary = ec_pack::compress_stream(input, Vec::new(), options).unwrap();
        (summary.limits_passed().map(|limit| limit.to_string())).collect()
    };
    for (input, limited, expected) in cases {
        assert_eq!(
            passed(input, limited),
            [format!("over the limit of {expected}")]
        );
        assert_eq!(passed(input, &options(|_| {})), [""; 0]);
    }
}
