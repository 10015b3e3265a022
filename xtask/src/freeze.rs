//! `cargo xtask freeze`: `.ec` files that every later version must decode.
//!
//! It writes only what is missing. A frozen file is never written again: if it stops decoding,
//! the decoder is wrong.

use std::fs;
use std::path::{Path, PathBuf};

use ec_pack::{Codec, Level, Options};
use twox_hash::XxHash3_64;

use crate::{Result, workspace_root};

/// A larger original is kept as its length and hash.
const MAX_KEPT_BYTES: usize = 32 << 10;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Generated originals, which may be committed; a name that starts `multi-part` is split
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The codec to freeze them with
    #[arg(long, default_value = "auto")]
    codec: Codec,
}

pub(crate) fn run(args: &Args) -> Result {
    let tests = workspace_root().join("crates/ec-pack/tests");
    for path in &args.files {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let original = fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
        let digest = format!(
            "{} {:016x}\n",
            original.len(),
            XxHash3_64::oneshot(&original)
        );
        let (kept, bytes) = match original.len() <= MAX_KEPT_BYTES {
            true => (format!("samples/{name}"), &original[..]),
            false => (format!("samples/{name}.xxh3"), digest.as_bytes()),
        };
        write_if_missing(&tests.join(&kept), bytes)?;
        if fs::read(tests.join(&kept))? != bytes {
            return Err(
                format!("another {name} is frozen already; give this one a new name").into(),
            );
        }
        let by_level = matches!(
            args.codec,
            Codec::Auto | Codec::Jpeg | Codec::Image | Codec::Wrapper
        );
        for &level in if by_level {
            Level::ALL
        } else {
            &[Level::Default]
        } {
            let variant = if by_level {
                level.name()
            } else {
                args.codec.name()
            };
            let mut options = Options::default().codec(args.codec).level(level);
            if name.starts_with("multi-part") {
                options = options.jpeg_parts(3);
            }
            let mut packed = Vec::new();
            let used = ec_pack::compress_stream(&original[..], &mut packed, &options)?.main_codec();
            if [Codec::Auto, used].contains(&args.codec) {
                write_if_missing(&tests.join(format!("frozen/{name}.{variant}.ec")), &packed)?;
            } else {
                println!("skipped {name} at {variant}: it went to {used}");
            }
        }
    }
    Ok(())
}

fn write_if_missing(path: &Path, bytes: &[u8]) -> Result {
    if !path.exists() {
        fs::write(path, bytes)?;
        println!(
            "{:>8} {}",
            bytes.len(),
            path.strip_prefix(workspace_root())?.display()
        );
    }
    Ok(())
}
