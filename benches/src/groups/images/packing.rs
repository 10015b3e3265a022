//! The `image` codec beside lossless JPEG XL.

use std::ffi::OsStr;
use std::fs;

use ec_lossless::pnm;
use ec_pack::{Level, Options};

use super::{add, add_sizes, ensure, formats, sets, to_pnm};
use crate::peers::Program;
use crate::{Bench, Job, Result, Row};

/// Each level, and the effort of `cjxl` that it is compared with.
const JOBS: [(Job, Level, &str); 3] = [
    (
        Job::new("Images, fast", "cjxl -d 0 -e 2").each_width(),
        Level::Fast,
        "2",
    ),
    (
        Job::new("Images, default", "cjxl -d 0 -e 3").each_width(),
        Level::Default,
        "3",
    ),
    (
        Job::new("Images, max", "cjxl -d 0 -e 7").size(1.0),
        Level::Max,
        "7",
    ),
];

pub(in crate::groups) fn run(bench: &mut Bench) -> Result {
    let cjxl = bench.optional(Program::find("cjxl", "--version", "libjxl-tools"));
    for (name, images) in sets(bench)? {
        let is_deep = name == "medical";
        if is_deep {
            bench.note("The medical images have no peer: cjxl 0.7 does not give back the samples of a PGM of 10 or 12 bits.");
        }
        race_set(
            bench,
            cjxl.filter(|_| !is_deep),
            name,
            &images.iter().map(to_pnm).collect::<Result<Vec<_>>>()?,
        )?;
    }
    // cjxl does not read PBM.
    let (name, pages) = formats::pages(bench)?;
    race_set(
        bench,
        None,
        name,
        &pages.iter().map(pnm::encode_bitmap).collect::<Vec<_>>(),
    )
}

fn race_set(bench: &mut Bench, cjxl: Option<Program>, name: &str, files: &[Vec<u8>]) -> Result {
    let scratch = tempfile::tempdir()?;
    let (source, packed) = (
        scratch.path().join("image.pnm"),
        scratch.path().join("image.jxl"),
    );
    for (job, level, effort) in JOBS {
        if !bench.wants(&job, name) {
            continue;
        }
        let options = Options::default().level(level).threads(1).verify(false);
        let flags = ["-d", "0", "-e", effort, "--num_threads=0"].map(OsStr::new);
        let arguments = [&[source.as_os_str(), packed.as_os_str()][..], &flags].concat();
        let mut row = Row::new(job, name, 0);
        for file in files {
            fs::write(&source, file)?;
            let mut ours = Vec::new();
            let encode = || {
                ours = ec_pack::compress_with(file, &options);
                Ok(())
            };
            add(
                &mut row.encode,
                bench.race_program(encode, cjxl, &arguments, &mut Vec::new())?,
            );
            let decode = || ensure(ec_pack::decompress_with(&ours, &options)? == *file);
            add(&mut row.decode, bench.race(decode, None::<fn() -> Result>)?);
            let theirs = if cjxl.is_some() {
                fs::read(&packed)?
            } else {
                Vec::new()
            };
            add_sizes(&mut row, file.len(), &ours, &theirs);
        }
        bench.record(row);
    }
    Ok(())
}
