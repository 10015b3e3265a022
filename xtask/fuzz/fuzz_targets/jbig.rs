//! JBIG. Whatever decodes must encode again and decode to the same pixels.

#![no_main]

use ec_lossless::{Limits, jbig};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut limits = Limits::default();
    limits.max_samples = 1 << 14;
    if let Ok(bitmap) = jbig::decode(data, &limits) {
        let file = jbig::encode(&bitmap, &jbig::Options::default()).unwrap();
        assert!(jbig::decode(&file, &limits).unwrap() == bitmap);
    }
});
