//! Any bytes survive `compress` and `decompress`. The first byte picks the codec and the level.

#![no_main]

use std::sync::LazyLock;

use ec_pack::{Codec, Level, Options};

// Verifying would hide a model's mistake behind a byte coder.
static OPTIONS: LazyLock<Options> = LazyLock::new(|| Options::default().threads(1).verify(false));

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, input)) = data.split_first() else {
        return;
    };
    let codec = Codec::ALL[usize::from(choice & 15) % Codec::ALL.len()];
    let level = Level::ALL[usize::from(choice >> 4) % Level::ALL.len()];
    let packed = ec_pack::compress_with(input, &OPTIONS.clone().codec(codec).level(level));
    assert!(packed.len() <= ec_pack::max_encoded_len(input.len()));
    assert!(ec_pack::decompress_with(&packed, &OPTIONS).unwrap() == input);
});
