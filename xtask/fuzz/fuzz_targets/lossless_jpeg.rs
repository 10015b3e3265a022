//! Lossless JPEG. Whatever decodes must encode again and decode to the same samples.

#![no_main]

use ec_jpeg_entropy::{Limits, lossless};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut limits = Limits::default();
    limits.max_memory_bytes = 1 << 14;
    if let Ok((image, _)) = lossless::read(data, &Default::default(), &limits) {
        let mut options = lossless::Options::default();
        options.coding = image.frame().coding;
        options.predictor = lossless::Predictor::from_number(data.len() as u8 % 8);
        // A lenient reader takes frames that the writer refuses.
        if let Ok(file) = lossless::encode(&image, &options) {
            assert!(lossless::decode(&file, &limits).unwrap().planes() == image.planes());
        }
    }
});
