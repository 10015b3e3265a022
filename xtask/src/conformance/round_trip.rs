//! Every file of the corpus through `ec-cli compress` and `decompress`, and text beside gzip.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::ExitCode;

use super::checks::{Checks, ensure, ensure_same};
use crate::Result;
use crate::corpus::Corpus;
use crate::programs::{Program, Scratch};

pub(super) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    let mut noise = vec![0; 3 << 20];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    let generated = [
        ("empty", vec![]),
        ("one byte", vec![0]),
        ("one repeated byte", vec![b'a'; 3 << 20]),
        ("noise", noise),
    ];
    for (name, bytes) in generated {
        checks.check(name, || round_trip(&bytes, "default"));
    }
    // Not `each_file`: the command starts threads of its own, as it does for a user.
    for path in corpus.files("", &[])? {
        for level in ["fast", "default"] {
            let name = format_args!("{} at {level}", path.display());
            checks.check(name, || round_trip(&fs::read(&path)?, level));
        }
    }
    checks.each_file(&corpus.files("text", &[])?, |path| {
        let (text, scratch) = (fs::read(path)?, Scratch::new()?);
        scratch.write("text", &text)?;
        let gzipped = scratch
            .run(Program::new("gzip", "gzip"), &["-9nc", "text"])?
            .len();
        let len = ec_pack::compress(&text).len();
        ensure(
            len <= gzipped,
            format_args!("{len} bytes, but gzip needs {gzipped}"),
        )
    });
    Ok(())
}

fn round_trip(original: &[u8], level: &str) -> Result {
    let scratch = Scratch::new()?;
    scratch.write("original", original)?;
    let [input, packed, restored] =
        ["original", "original.ec", "restored"].map(|name| scratch.path(name));
    // Verifying would hide a model's mistake behind a byte coder.
    ec_cli(
        &["compress", "--no-verify", "--level", level],
        &input,
        &packed,
    )?;
    ec_cli(&["decompress"], &packed, &restored)?;
    let (len, packed_len) = (original.len() as u64, fs::metadata(&packed)?.len());
    ensure(
        packed_len <= len + 32 + len / 10_000,
        format_args!("grew to {packed_len} bytes"),
    )?;
    ensure_same("bytes", &scratch.read("restored")?, original)
}

fn ec_cli(args: &[&str], input: &Path, output: &Path) -> Result {
    let words = ["ec-cli"]
        .iter()
        .chain(args)
        .chain(&["-q", "-o"])
        .map(OsStr::new);
    let status = ec_cli::run(words.chain([output.as_os_str(), input.as_os_str()]));
    ensure(
        status == ExitCode::SUCCESS,
        format_args!("ec-cli {} failed", args[0]),
    )
}
