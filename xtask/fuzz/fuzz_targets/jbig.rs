//! JBIG. Whatever decodes must encode again and decode to the same pixels.

#![no_main]

use ec_lossless::{Limits, jbig};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut limits = Limits::default();
    limits.max_samples = 1 << 14;
    if let Ok(contents) = jbig::read(data, &limits) {
        let (bitmap, image) = (&contents.planes()[0], contents.to_image(Default::default()));
        assert_eq!(image.width(), bitmap.width());
        let file = jbig::encode(bitmap, &jbig::Options::default()).unwrap();
        assert!(jbig::decode(&file, &limits).unwrap() == *bitmap);
    }
});
