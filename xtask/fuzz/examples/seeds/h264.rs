//! Small H.264 streams in each coder and profile.

use ec_h264::Coder;
use ec_h264::test_streams::{BASELINE, HIGH, MAIN, Mp4Shape, Setup, mp4_file, random_stream};

pub fn streams() -> Vec<Vec<u8>> {
    let kinds = [
        (Coder::Cavlc, BASELINE),
        (Coder::Cavlc, HIGH),
        (Coder::Cabac, MAIN),
        (Coder::Cabac, HIGH),
    ];
    let stream = |seed: u64| {
        let (coder, profile) = kinds[seed as usize % kinds.len()];
        let mut setup = Setup::new(coder, profile);
        (setup.width, setup.height) = (2, 1 + seed as u32 % 3);
        setup.weighted = profile != BASELINE && seed % 5 == 0;
        random_stream(setup, seed, if seed < 20 { 20 } else { 9000 })
    };
    (0..24).map(stream).collect()
}

pub fn mp4_files() -> Vec<Vec<u8>> {
    let shapes = [Mp4Shape::Plain, Mp4Shape::FastStart, Mp4Shape::Fragmented];
    let files = |stream: Vec<u8>| shapes.map(|shape| mp4_file(&stream, shape));
    streams().into_iter().take(4).flat_map(files).collect()
}
