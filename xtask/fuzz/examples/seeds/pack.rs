use std::{fs, io};

use ec_pack::{Codec, Level, Options};

/// Each input with the byte that selects its codec and level.
pub fn round_trip() -> io::Result<Vec<Vec<u8>>> {
    let text = b"it was the best of bytes, it was the worst of bytes; ".repeat(12);
    let codecs = 0..Codec::ALL.len() as u8;
    let mut seeds: Vec<_> = codecs.map(|codec| [&[codec], &text[..]].concat()).collect();
    let samples = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../crates/ec-pack/tests/samples"
    );
    for entry in fs::read_dir(samples)? {
        let sample = fs::read(entry?.path())?;
        let levels = 0..Level::ALL.len() as u8;
        seeds.extend(levels.map(|level| [&[level << 4], &sample[..]].concat()));
    }
    Ok(seeds)
}

pub fn wrappers() -> io::Result<Vec<Vec<u8>>> {
    let files = round_trip()?
        .into_iter()
        .filter(|seed| seed[0] == 0)
        .map(|seed| seed[1..].to_vec());
    Ok(files
        .filter(|file| ec_pack::wrapper::has_signature(file))
        .collect())
}

/// The same inputs, compressed, and two of them joined.
pub fn container() -> io::Result<Vec<Vec<u8>>> {
    let compress = |seed: Vec<u8>| {
        let options = Options::default()
            .codec(Codec::ALL[usize::from(seed[0] & 15)])
            .level(Level::ALL[usize::from(seed[0] >> 4)]);
        ec_pack::compress_with(&seed[1..], &options)
    };
    let mut seeds: Vec<_> = round_trip()?.into_iter().map(compress).collect();
    seeds.push(seeds[..2].concat());
    Ok(seeds)
}
