//! `cargo xtask freeze`: `.ec` files that every later version must decode.
//!
//! It writes only what is missing. A frozen file is never written again: if it stops decoding,
//! the decoder is wrong.

mod photo;
mod samples;

use std::fs;
use std::path::Path;

use ec_pack::{Codec, Level, Options};
use twox_hash::XxHash3_64;

use crate::{Result, workspace_root};
use samples::Sample;

/// A larger original is kept as its length and hash.
const MAX_KEPT_BYTES: usize = 32 << 10;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Write only the originals, which other tests use too
    #[arg(long)]
    samples_only: bool,
}

pub(crate) fn run(args: &Args) -> Result {
    let tests = workspace_root().join("crates/ec-pack/tests");
    for sample in samples::all()? {
        let original = keep(&tests.join("samples"), &sample)?;
        if args.samples_only {
            continue;
        }
        for (variant, codec, level) in variants(sample.codec) {
            let path = tests.join(format!("frozen/{}.{variant}.ec", sample.name));
            let mut options = Options::default().codec(codec).level(level);
            if sample.name.starts_with("multi-part") {
                options = options.jpeg_parts(3);
            }
            let mut packed = Vec::new();
            let used = ec_pack::compress_stream(&original[..], &mut packed, &options)?.main_codec();
            if codec == Codec::Auto || used == codec {
                write_if_missing(&path, &packed)?;
            } else {
                println!("skipped {} at {variant}: it went to {used}", sample.name);
            }
        }
    }
    Ok(())
}

/// Records the sample if it is new, and returns the recorded original.
fn keep(folder: &Path, sample: &Sample) -> Result<Vec<u8>> {
    let Sample { name, bytes, .. } = sample;
    if bytes.len() <= MAX_KEPT_BYTES {
        write_if_missing(&folder.join(name), bytes)?;
        return Ok(fs::read(folder.join(name))?);
    }
    let digest = format!("{} {:016x}\n", bytes.len(), XxHash3_64::oneshot(bytes));
    let path = folder.join(format!("{name}.xxh3"));
    write_if_missing(&path, digest.as_bytes())?;
    if fs::read_to_string(&path)? != digest {
        return Err(format!("{name} is no longer generated as it was; give it a new name").into());
    }
    Ok(bytes.clone())
}

/// `Auto` stands for every byte coder.
fn variants(codec: Codec) -> Vec<(&'static str, Codec, Level)> {
    let by_level = Level::ALL.iter().map(|&level| (level.name(), codec, level));
    let by_codec = |codec: Codec| (codec.name(), codec, Level::Default);
    let has_levels = |codec| matches!(codec, Codec::Auto | Codec::Jpeg | Codec::Image);
    match codec {
        Codec::Auto => {
            let coders = Codec::ALL.iter().filter(|&&codec| !has_levels(codec));
            by_level.chain(coders.copied().map(by_codec)).collect()
        }
        _ if has_levels(codec) => by_level.collect(),
        _ => vec![by_codec(codec)],
    }
}

fn write_if_missing(path: &Path, bytes: &[u8]) -> Result {
    if !path.exists() {
        fs::create_dir_all(path.parent().ok_or("no folder")?)?;
        fs::write(path, bytes)?;
        println!(
            "{:>8} {}",
            bytes.len(),
            path.strip_prefix(workspace_root())?.display()
        );
    }
    Ok(())
}
