//! Bytes that look like JPEG files survive the `jpeg` codec with no check to fall back on.

#![no_main]

use std::sync::LazyLock;

use ec_pack::{Codec, Level, Options};

static OPTIONS: LazyLock<Options> = LazyLock::new(|| {
    Options::default()
        .threads(1)
        .verify(false)
        .codec(Codec::Jpeg)
        .level(Level::Fast)
});

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    // Padding that shrinks, so that the container keeps the codec's payload however odd the rest.
    let input = [file, &[0; 2000]].concat();
    let packed = ec_pack::compress_with(&input, &OPTIONS);
    assert!(ec_pack::decompress_with(&packed, &OPTIONS).unwrap() == input);
});
