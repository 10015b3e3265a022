//! Any bytes as a DICOM, TIFF, ZIP, gzip, tar or PDF file come back, and their parts can be listed.

#![no_main]

use std::sync::LazyLock;

use ec_pack::{Frames, Level, Limits, Options};

// The level changes nothing in the parsers, and verifying would hide a mistake behind a byte coder.
static OPTIONS: LazyLock<Options> = LazyLock::new(|| {
    Options::default()
        .level(Level::Fast)
        .threads(1)
        .verify(false)
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let packed = ec_pack::compress_with(input, &OPTIONS);
    assert!(ec_pack::decompress_with(&packed, &OPTIONS).unwrap() == input);
    for frame in Frames::new(&packed[..], &Limits::default()) {
        frame.unwrap().parts().unwrap();
    }
});
