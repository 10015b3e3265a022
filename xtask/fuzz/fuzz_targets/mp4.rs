//! Any bytes as an MP4 file: an error, or a file with as many pictures.

#![no_main]

use std::io::Cursor;

use ec_h264::{Coder, Limits, Options, Tolerance, mp4};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut limits = Limits::default();
    limits.max_macroblocks = 256;
    let options = Options::new([Coder::Cavlc, Coder::Cabac][input.len() % 2]).limits(limits);
    let recode = |options: &Options| {
        let mut output = Cursor::new(Vec::new());
        let summary = mp4::transcode(Cursor::new(input), &mut output, options, drop);
        summary.map(|summary| (summary.pictures, output))
    };
    let _ = mp4::stats(Cursor::new(input), limits, Tolerance::Anything);
    let tolerant = recode(&options.tolerance(Tolerance::Anything));
    if let Ok((pictures, output)) = recode(&options) {
        assert!(tolerant.is_ok());
        assert_eq!(
            mp4::stats(output, limits, Tolerance::Strict)
                .unwrap()
                .pictures,
            pictures
        );
    }
});
