//! Wrappers that other programs write: each must come back, and near the size of its bare picture.

use std::ffi::OsStr;
use std::fs;

use ec_pack::{Codec, Level, Options};
use walkdir::WalkDir;

use super::checks::{Checks, ensure};
use crate::corpus::Corpus;
use crate::programs::{Program, Scratch};
use crate::{Missing, Result, workspace_root};

pub(super) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    let (scratch, script) = (Scratch::new()?, workspace_root().join("benches/wrap.sh"));
    let corpus = fs::canonicalize(corpus.path("")?)?;
    scratch.run(
        Program::new("bash", "bash"),
        &[
            script.as_os_str(),
            corpus.as_os_str(),
            OsStr::new("."),
            OsStr::new("2"),
        ],
    )?;
    let files = WalkDir::new(scratch.path(""))
        .min_depth(2)
        .into_iter()
        .flatten();
    let files: Vec<_> = files
        .map(|file| file.into_path())
        .filter(|path| !path.ends_with("bare") && path.with_file_name("bare").exists())
        .collect();
    checks.each_file(&files, |path| {
        let (file, mut packed) = (fs::read(path)?, Vec::new());
        if file.is_empty() {
            return Err(Missing(
                "the program that writes it is not installed; see benches/wrap.sh".into(),
            )
            .into());
        }
        let options = Options::default().level(Level::Fast).verify(false);
        let summary = ec_pack::compress_stream(&file[..], &mut packed, &options)?;
        ensure(summary.main_codec() == Codec::Wrapper, "nothing was found")?;
        ensure(
            ec_pack::decompress(&packed)? == file,
            "other bytes came back",
        )?;
        let bare = ec_pack::compress_with(&fs::read(path.with_file_name("bare"))?, &options).len();
        let excess = packed.len() as f64 / bare as f64 - 1.0;
        ensure(
            excess < 0.03,
            format!("{:.1}% more than the bare picture", 100.0 * excess),
        )
    });
    Ok(())
}
