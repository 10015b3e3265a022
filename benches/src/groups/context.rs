//! The `context` codec beside xz.

use std::fs;

use ec_arith::context;

use crate::peers::Program;
use crate::{Bench, Job, Race, Result, Row, data};

const JOB: Job = Job::new("Context mixing", "xz -9")
    .size(0.9)
    .speed(1.0, 0.0);

pub(super) fn run(bench: &mut Bench) -> Result {
    let (name, files) = texts(bench)?;
    if !bench.wants(&JOB, name) {
        return Ok(());
    }
    let xz = bench.optional(Program::find("xz", "--version", "xz-utils"));
    let scratch = tempfile::tempdir()?;
    let (plain, packed) = (scratch.path().join("text"), scratch.path().join("text.xz"));
    let (mut encodes, mut decodes, mut size, mut peer_size) = (Vec::new(), Vec::new(), 0, 0);
    for file in &files {
        let (mut ours, mut theirs, mut decoded) = (Vec::new(), Vec::new(), vec![0; file.len()]);
        fs::write(&plain, file)?;
        let encode = || {
            ours.clear();
            context::encode(file, &mut ours);
            Ok(())
        };
        encodes.push(bench.race_program(
            encode,
            xz,
            &["-9cT1".as_ref(), plain.as_os_str()],
            &mut theirs,
        )?);
        (size, peer_size) = (size + ours.len(), peer_size + theirs.len());

        fs::write(&packed, &theirs)?;
        let decode = || Ok(context::decode(&ours, &mut decoded)?);
        decodes.push(bench.race_program(
            decode,
            xz,
            &["-dcT1".as_ref(), packed.as_os_str()],
            &mut theirs,
        )?);
        if decoded != *file || xz.is_some() && theirs != *file {
            return Err("a text was decoded wrongly".into());
        }
    }
    let mut row = Row::new(JOB, name, files.iter().map(Vec::len).sum());
    row.encode = Some(encodes.into_iter().sum::<Race>());
    row.decode = Some(decodes.into_iter().sum::<Race>());
    (row.size, row.peer_size) = (Some(size), xz.map(|_| peer_size));
    bench.record(row);
    Ok(())
}

fn texts(bench: &Bench) -> Result<(&'static str, Vec<Vec<u8>>)> {
    let Some(folder) = bench.corpus.path("text") else {
        return Ok(("generated prose", vec![data::prose()]));
    };
    let mut files = Vec::new();
    for set in fs::read_dir(folder)? {
        for file in fs::read_dir(set?.path())? {
            files.push(fs::read(file?.path())?);
        }
    }
    Ok(("Calgary and Canterbury, file by file", files))
}
