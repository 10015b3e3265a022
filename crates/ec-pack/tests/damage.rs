//! For a small file of each codec, every cut and every flipped bit is an error or harmless.

use ec_pack::{Codec, Error, Frames, Level, Limits, Options};

const TEXT: &[u8] = include_bytes!("samples/text.txt");
const JPEG: &[u8] = include_bytes!("samples/tiny.jpg");

fn check(original: &[u8], codec: Codec, level: Level) {
    let options = Options::default().codec(codec).level(level);
    let mut packed = Vec::new();
    let summary = ec_pack::compress_stream(original, &mut packed, &options).unwrap();
    assert_eq!(summary.main_codec(), codec);

    for len in 0..packed.len() {
        let result = ec_pack::decompress(&packed[..len]);
        assert!(
            matches!(result, Err(Error::Truncated)),
            "{codec} cut to {len}"
        );
    }
    for bit in 0..packed.len() * 8 {
        packed[bit / 8] ^= 1 << (bit % 8);
        if let Ok(decoded) = ec_pack::decompress(&packed) {
            assert!(decoded == original, "{codec} with bit {bit} flipped");
        }
        for frame in Frames::new(&packed[..], &Limits::default()).flatten() {
            if let Ok(sections) = frame.sections() {
                assert_eq!(
                    sections.iter().map(|section| section.1).sum::<usize>(),
                    frame.compressed_len()
                );
            }
        }
        packed[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn byte_coders() {
    let has_levels = [Codec::Auto, Codec::Jpeg, Codec::Image, Codec::Wrapper];
    for &codec in Codec::ALL
        .iter()
        .filter(|codec| !has_levels.contains(codec))
    {
        check(&TEXT[..600], codec, Level::Default);
    }
}

#[test]
fn jpeg() {
    Level::ALL
        .iter()
        .for_each(|&level| check(JPEG, Codec::Jpeg, level));
}

#[test]
fn image() {
    let samples = (0..192_u32).map(|i| (i % 16 * 5 + i / 16 * 3 + i * i % 7) as u8);
    let image: Vec<u8> = b"P5 16 12 255\n".iter().copied().chain(samples).collect();
    Level::ALL
        .iter()
        .for_each(|&level| check(&image, Codec::Image, level));
}
