//! Files that were written once, and that every version must decode on every instruction set.
//!
//! `frozen/NAME.VARIANT.ec` holds `samples/NAME`. `cargo xtask freeze` adds more.

use std::{collections::HashSet, env, fs, path::PathBuf, process::Command};

use ec_pack::{Codec, Level, Options};
use ec_simd::Simd;
use rayon::prelude::*;
use twox_hash::XxHash3_64;

fn folder(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", name].iter().collect()
}

fn names_in(name: &str) -> Vec<String> {
    let entries = fs::read_dir(folder(name)).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

fn digest(bytes: &[u8]) -> String {
    format!("{} {:016x}\n", bytes.len(), XxHash3_64::oneshot(bytes))
}

/// Checks one frozen file, and returns its codec and the name of its sample.
fn decode(name: &str) -> (Codec, &str) {
    let sample = name.rsplitn(3, '.').last().unwrap();
    let expected = match fs::read(folder("samples").join(sample)) {
        Ok(original) => digest(&original),
        Err(_) => fs::read_to_string(folder("samples").join(format!("{sample}.xxh3"))).unwrap(),
    };
    let (packed, mut decoded) = (fs::read(folder("frozen").join(name)).unwrap(), Vec::new());
    let summary = ec_pack::decompress_stream(&packed[..], &mut decoded, &Options::default());
    let summary = summary.unwrap_or_else(|error| panic!("{name}: {error}"));
    assert_eq!(digest(&decoded), expected, "{name}");
    (summary.main_codec(), sample)
}

/// Runs one of the ignored tests under each instruction set, and returns the digests it prints.
fn on_every_instruction_set(test: &str) -> Vec<Vec<String>> {
    let run = |simd: Simd| {
        let mut command = Command::new(env::current_exe().unwrap());
        command.args(["--ignored", "--exact", "--nocapture", test]);
        let output = command.env("EC_SIMD", simd.name()).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        assert!(
            output.status.success(),
            "with EC_SIMD={}: {stderr}",
            simd.name()
        );
        assert!(stdout.contains(&format!("running on {}\n", simd.name())));
        stdout
            .lines()
            .filter(|line| line.starts_with("digest "))
            .map(String::from)
            .collect()
    };
    Simd::available().map(run).collect()
}

#[test]
fn frozen_files_decode_on_every_instruction_set() {
    assert!(!on_every_instruction_set("decode_all").is_empty());
}

#[test]
fn every_instruction_set_writes_the_same_bytes() {
    let digests = on_every_instruction_set("encode_all");
    assert!(!digests[0].is_empty());
    digests
        .iter()
        .for_each(|other| assert_eq!(*other, digests[0]));
}

#[test]
#[ignore = "runs as a child of the test for every instruction set"]
fn decode_all() {
    println!("running on {}", Simd::best().name());
    let names = names_in("frozen");
    let (mut codecs, samples): (HashSet<_>, HashSet<_>) =
        names.par_iter().map(|name| decode(name)).unzip();
    codecs.insert(Codec::Auto);
    assert_eq!(codecs.len(), Codec::ALL.len(), "a codec has no frozen file");
    assert_eq!(
        samples.len(),
        names_in("samples").len(),
        "a sample has no frozen file"
    );
}

#[test]
#[ignore = "runs as a child of the test for every instruction set"]
fn encode_all() {
    println!("running on {}", Simd::best().name());
    let levels = Level::ALL
        .iter()
        .map(|&level| Options::default().level(level));
    let pictures = ["baseline.jpg", "colour.ppm", "deep.pgm"];
    let pictures = levels.flat_map(|options| pictures.map(|name| (name, options.clone())));
    let texts = Codec::ALL
        .iter()
        .map(|&codec| ("text.txt", Options::default().codec(codec)));
    for (name, options) in pictures.chain(texts) {
        let original = fs::read(folder("samples").join(name)).unwrap();
        let packed = ec_pack::compress_with(&original, &options.verify(false));
        print!("digest {name} {}", digest(&packed));
    }
}
