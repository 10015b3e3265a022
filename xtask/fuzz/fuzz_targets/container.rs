//! Any bytes, read as an `.ec` file, give data or an error; both decoders agree on which.

#![no_main]

use std::{io::Read, sync::LazyLock};

use ec_pack::{Decoder, Frames, Limits, Options};

static LIMITS: LazyLock<Limits> = LazyLock::new(|| {
    let mut limits = Limits::default();
    limits.max_output_bytes = 1 << 16;
    limits
});
static OPTIONS: LazyLock<Options> =
    LazyLock::new(|| Options::default().threads(1).limits(LIMITS.clone()));

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for frame in Frames::new(data, &LIMITS).flatten() {
        let _ = frame.parts();
        if let Ok(sections) = frame.sections() {
            let total: usize = sections.iter().map(|(_, len)| len).sum();
            assert_eq!(total, frame.compressed_len());
        }
    }
    if let Ok(whole) = ec_pack::decompress_with(data, &OPTIONS) {
        assert!(whole.len() as u64 <= LIMITS.max_output_bytes);
        let mut pulled = Vec::new();
        Decoder::new(data, &OPTIONS)
            .read_to_end(&mut pulled)
            .unwrap();
        assert!(pulled == whole);
    }
});
