//! JPEG scans from and to coefficients, beside libjpeg-turbo.

use std::fs;
use std::hint::black_box;

use ec_jpeg_entropy::{Encoder, Frame, Process, Tables, decode};

use crate::peers::Libjpeg;
use crate::{Bench, Job, Race, Result, Row, workspace_root};

const BASELINE: Job = Job::new("Baseline JPEG scans", "libjpeg-turbo")
    .speed(2.0, 2.0)
    .avx2(1.5, 2.0)
    .sse4(1.0, 1.5)
    .size(1.01);
const PROGRESSIVE: Job = Job::new("Progressive JPEG scans", "libjpeg-turbo")
    .speed(2.0, 1.5)
    .avx2(1.0, 1.0)
    .size(1.01);

pub(super) fn run(bench: &mut Bench) -> Result {
    let (name, paths) = match bench.corpus.files("jpeg/test", "jpg")? {
        paths if paths.is_empty() => ("generated", vec![workspace_root().join("docs/sample.jpg")]),
        paths => ("test photos", paths),
    };
    let files = paths
        .iter()
        .map(fs::read)
        .collect::<std::io::Result<Vec<_>>>()?;
    let libjpeg = bench.optional(Libjpeg::load());
    for (job, process) in [
        (BASELINE, Process::Baseline),
        (PROGRESSIVE, Process::Progressive),
    ] {
        if !bench.wants(&job, name) {
            continue;
        }
        let mut results = Vec::new();
        for file in &files {
            let jpeg = decode(file)?;
            if jpeg.frame().process == process {
                results.push(measure(bench, file, libjpeg)?);
            } else if files.len() == 1 {
                let frame = Frame {
                    process,
                    ..jpeg.frame().clone()
                };
                results.push(measure(
                    bench,
                    &Encoder::new().encode(&frame, jpeg.planes())?,
                    libjpeg,
                )?);
            }
        }
        let mut row = Row::new(
            job,
            name,
            results.iter().map(|result| result.scan_bytes).sum(),
        );
        row.encode = Some(results.iter().map(|result| result.encode).sum());
        row.decode = Some(results.iter().map(|result| result.decode).sum());
        row.size = Some(results.iter().map(|result| result.size).sum());
        row.peer_size = results.iter().map(|result| result.peer_size).sum();
        bench.record(row);
    }
    bench.note(
        "Speeds count the bytes of scan data. Reading includes allocating the coefficients. Both \
         sides write baseline with the tables of Annex K, and progressive with libjpeg's script \
         and optimal tables.",
    );
    Ok(())
}

struct Measured {
    scan_bytes: usize,
    encode: Race,
    decode: Race,
    size: usize,
    peer_size: Option<usize>,
}

fn measure(bench: &Bench, file: &[u8], libjpeg: Option<Libjpeg>) -> Result<Measured> {
    let read = || Ok(black_box(decode(file)).map(drop)?);
    let decode_race = bench.race(read, libjpeg.map(|peer| move || peer.read(file).map(drop)))?;

    let jpeg = decode(file)?;
    let progressive = jpeg.frame().process == Process::Progressive;
    let mut theirs = libjpeg.map(|peer| peer.read(file)).transpose()?;
    let peer_file = theirs
        .as_mut()
        .map(|theirs| theirs.write(progressive).map(<[u8]>::to_vec))
        .transpose()?;
    let model = decode(peer_file.as_deref().unwrap_or(file))?;
    let encoder = match progressive {
        true => Encoder::new(),
        false => Encoder::new().tables(Tables::default()),
    };
    let mut ours = Vec::new();
    let write = || {
        ours = encoder.encode(jpeg.frame(), jpeg.planes())?;
        Ok(())
    };
    let peer_write = theirs
        .as_mut()
        .map(|theirs| move || theirs.write(progressive).map(drop));
    let encode_race = bench.race(write, peer_write)?;
    let written = decode(&ours)?;
    let is_same = |component: usize| {
        let (width, height) = jpeg.frame().blocks(component);
        let planes = [&written, &model].map(|side| &side.planes()[component]);
        (0..height).all(|y| planes[0].row(y)[..width] == planes[1].row(y)[..width])
    };
    if !(0..jpeg.planes().len()).all(is_same) {
        return Err("our coefficients differ from libjpeg's".into());
    }
    Ok(Measured {
        scan_bytes: jpeg.scans().iter().map(|scan| scan.data().len()).sum(),
        encode: encode_race,
        decode: decode_race,
        size: ours.len(),
        peer_size: peer_file.map(|file| file.len()),
    })
}
