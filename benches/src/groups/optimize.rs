//! `jpeg optimize` beside jpegtran, and what each entropy coder of T.81 is worth.

use std::ffi::OsStr;
use std::fs;
use std::path::PathBuf;

use ec_jpeg_entropy::{Coding, Encoder, Frame, Mode, Optimizer, Process, Tables, decode};

use crate::chart::{self, Axis, Series};
use crate::peers::Program;
use crate::photo::Photo;
use crate::{Bench, Job, Result, Row, workspace_root};

const BASELINE: Job = Job::new("Optimise, baseline", "jpegtran -optimize")
    .each_width()
    .size(1.0)
    .speed(2.0, 0.0);
const PROGRESSIVE: Job = Job::new("Optimise, progressive", "jpegtran -progressive")
    .speed(1.0, 0.0)
    .avx2(1.0, 0.0)
    .size(0.985);
const ARITHMETIC: Job = Job::new("Optimise, arithmetic", "jpegtran -arithmetic").size(1.0);
const QUALITY: Job = Job::new("Quality against size", "");

pub(super) fn run(bench: &mut Bench) -> Result {
    let (name, paths) = match bench.corpus.files("jpeg/test", "jpg")? {
        paths if paths.is_empty() => ("generated", vec![workspace_root().join("docs/sample.jpg")]),
        paths => ("test photos", paths),
    };
    let jobs = [
        (BASELINE, Mode::Baseline, "-optimize"),
        (PROGRESSIVE, Mode::Progressive, "-progressive"),
        (ARITHMETIC, Mode::Arithmetic, "-arithmetic"),
    ];
    for (job, mode, flag) in jobs {
        if bench.wants(&job, name) {
            compare(bench, Row::new(job, name, 0), &paths, mode, flag)?;
        }
    }
    if bench.wants(&QUALITY, "Kodak") {
        plot_quality(bench)?;
    }
    Ok(())
}

fn compare(bench: &mut Bench, mut row: Row, paths: &[PathBuf], mode: Mode, flag: &str) -> Result {
    let jpegtran = bench.optional(Program::find("jpegtran", "-version", "libjpeg-turbo-progs"));
    let (mut races, mut size, mut peer_size, mut larger) = (Vec::new(), 0, 0, 0);
    for path in paths {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        // Both sides read a file, write a file and read that back.
        let optimize = || {
            let file = tempfile::NamedTempFile::new()?;
            fs::write(
                &file,
                Optimizer::new().mode(mode).optimize(&fs::read(path)?)?,
            )?;
            ours = fs::read(file)?;
            Ok(())
        };
        let args = [
            OsStr::new("-copy"),
            "all".as_ref(),
            flag.as_ref(),
            path.as_ref(),
        ];
        races.push(bench.race_program(optimize, jpegtran, &args, &mut theirs)?);
        let original = fs::read(path)?;
        if !same_picture(&ours, &original)? {
            return Err(format!("{} was changed", path.display()).into());
        }
        row.count += original.len();
        (size, peer_size) = (size + ours.len(), peer_size + theirs.len());
        larger += usize::from(ours.len() > theirs.len());
    }
    if jpegtran.is_some() {
        let count = paths.len();
        bench.note(format!(
            "Larger than `jpegtran -copy all {flag}`: {larger} of {count} files."
        ));
    }
    row.encode = Some(races.into_iter().sum());
    (row.size, row.peer_size) = (Some(size), jpegtran.map(|_| peer_size));
    bench.record(row);
    Ok(())
}

fn same_picture(first: &[u8], second: &[u8]) -> Result<bool> {
    let (first, second) = (decode(first)?, decode(second)?);
    Ok(first
        .planes()
        .iter()
        .zip(second.planes())
        .enumerate()
        .all(|(component, (a, b))| {
            let (width, height) = second.frame().blocks(component);
            (0..height).all(|y| a.row(y)[..width] == b.row(y)[..width])
        }))
}

fn plot_quality(bench: &mut Bench) -> Result {
    let paths = bench.corpus.files("images/kodak", "png")?;
    let photos = paths
        .iter()
        .map(|path| Photo::read_png(path))
        .collect::<Result<Vec<_>>>()?;
    if photos.is_empty() {
        bench.note("**Not drawn:** quality against size needs the Kodak photos of the corpus.");
        return Ok(());
    }
    let coders = [
        (
            "default Huffman",
            Encoder::new().tables(Tables::default()),
            Coding::Huffman,
        ),
        ("optimised Huffman", Encoder::new(), Coding::Huffman),
        ("arithmetic", Encoder::new(), Coding::Arithmetic),
    ];
    let mut series = coders.each_ref().map(|coder| Series {
        name: coder.0.into(),
        points: Vec::new(),
        joined: true,
    });
    for quality in [5, 10, 20, 30, 50, 65, 75, 85, 90] {
        let (mut psnr, mut rates) = (0.0, [0.0; 3]);
        for photo in &photos {
            let (frame, planes) = photo.quantise(quality);
            psnr += photo.luma_psnr(&planes[0]);
            for (rate, &(_, ref encoder, coding)) in rates.iter_mut().zip(&coders) {
                let frame = Frame {
                    process: Process::Extended,
                    coding,
                    ..frame.clone()
                };
                let bits = 8 * encoder.encode(&frame, &planes)?.len();
                *rate += bits as f64 / (f64::from(frame.width) * f64::from(frame.height));
            }
        }
        let count = photos.len() as f64;
        for (series, rate) in series.iter_mut().zip(rates) {
            series
                .points
                .push((rate / count, psnr / count, String::new()));
        }
    }
    let title = format!(
        "Quality against size: the mean of {} Kodak photos, 4:2:0, at qualities 5 to 90",
        photos.len()
    );
    let (x, y) = (Axis::Linear("bits a pixel"), Axis::Linear("luma PSNR, dB"));
    bench.chart("jpeg-quality", chart::plot(&title, x, y, &series));
    Ok(())
}
