//! JPEG-LS. Whatever decodes must encode again and decode to the same samples.

#![no_main]

use ec_lossless::{Format, Limits, jpeg_ls};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut limits = Limits::default();
    limits.max_samples = 1 << 14;
    let _ = Format::detect(data);
    if let Ok((image, _)) = jpeg_ls::read(data, &Default::default(), &limits) {
        let mut options = jpeg_ls::Options::default();
        options.exact_range = data.len().is_multiple_of(2);
        let file = jpeg_ls::encode(&image, &options).unwrap();
        assert!(jpeg_ls::decode(&file, &limits).unwrap() == image);
    }
});
