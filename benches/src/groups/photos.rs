//! JPEG recompression beside Lepton, JPEG XL and arithmetic-coded JPEG.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use ec_jpeg_entropy::{Encoder, Frame, Plane, Tables};
use ec_pack::{Level, Options};

use super::command::Cli;
use crate::chart::{self, Axis, Series};
use crate::codec::{AnyCodec, from_functions};
use crate::peers::{Program, RustPeer};
use crate::photo::Photo;
use crate::{Bench, Job, Race, Result, Row, report, workspace_root};

const LEPTON: &str = "lepton_jpeg";
const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Max];
/// The job of each level, for each kind of picture.
const PHOTOS: [Job; 3] = [
    (Job::new("Photos, fast level", LEPTON).speed(3.5, 3.5))
        .avx2(2.75, 2.75)
        .sse4(1.6, 1.6),
    (Job::new("Photos, default level", LEPTON).speed(1.8, 1.8))
        .avx2(1.5, 1.5)
        .sse4(0.6, 0.6),
    Job::new("Photos, max level", LEPTON).speed(0.1, 0.1),
];
const NARROW: [Job; 3] = [
    SMALL[0],
    Job::new("Narrow photos, default", LEPTON)
        .speed(1.1, 1.1)
        .avx2(1.1, 1.1),
    SMALL[2],
];
const SMALL: [Job; 3] = [
    Job::new("Small or re-saved, fast", LEPTON),
    Job::new("Small or re-saved, default", LEPTON)
        .speed(1.0, 1.0)
        .avx2(0.8, 0.8),
    Job::new("Small or re-saved, max", LEPTON),
];
/// With the check that `ec-cli` makes by default. Lepton's own check is one decoding.
const CHECKED: [(Level, Job); 2] = [
    (
        Level::Fast,
        Job::new("Photos, fast, checked", LEPTON).each_width(),
    ),
    (
        Level::Default,
        Job::new("Photos, default, checked", LEPTON).each_width(),
    ),
];
const THREADS: Job = Job::new("One photo on two threads", "one thread").speed(1.7, 1.7);

/// A name, and the files that are measured together.
type Set = (String, Vec<Vec<u8>>);

fn ours<'a>(level: Level, threads: usize, verify: bool) -> AnyCodec<'a, u8> {
    // Clones share their threads, as in a program that codes many files.
    let options = Options::default()
        .level(level)
        .verify(verify)
        .threads(threads);
    let decoding = options.clone();
    from_functions(
        move |input, output| {
            *output = ec_pack::compress_with(input, &options);
            Ok(())
        },
        move |input, output| {
            let decoded = ec_pack::decompress_with(input, &decoding)?;
            output
                .get_mut(..decoded.len())
                .ok_or("too long")?
                .copy_from_slice(&decoded);
            Ok(())
        },
    )
}

/// One codec's total size, and its seconds to encode and to decode.
#[derive(Clone, Copy, Default)]
struct Total {
    size: usize,
    seconds: [f64; 2],
}

/// Races all the codecs on each file in turn.
fn race(bench: &Bench, files: &[Vec<u8>], codecs: &mut [AnyCodec<u8>]) -> Result<Vec<Total>> {
    let mut totals = vec![Total::default(); codecs.len()];
    for file in files {
        let mut results = vec![(0, vec![0; file.len()]); codecs.len()];
        for way in 0..2 {
            let turns = codecs
                .iter_mut()
                .zip(&mut results)
                .map(|(codec, (size, decoded))| {
                    move || {
                        if way == 0 {
                            codec.encode(file).map(|coded| *size = coded)
                        } else {
                            codec.decode(decoded)
                        }
                    }
                });
            let mut turns: Vec<_> = turns.collect();
            let seconds =
                bench.race_all(&mut turns.iter_mut().map(|turn| turn as _).collect::<Vec<_>>())?;
            totals
                .iter_mut()
                .zip(seconds)
                .for_each(|(total, seconds)| total.seconds[way] += seconds);
        }
        for (total, (size, decoded)) in totals.iter_mut().zip(results) {
            if decoded != *file {
                return Err("a photo was decoded wrongly".into());
            }
            total.size += size;
        }
    }
    Ok(totals)
}

fn record(bench: &mut Bench, job: Job, (name, files): &Set, ours: Total, peer: Option<Total>) {
    let [encode, decode] = [0, 1].map(|way| {
        Some(Race {
            ours: ours.seconds[way],
            peer: peer.map(|peer| peer.seconds[way]),
        })
    });
    let row = Row::new(job, name, length(files));
    bench.record(Row {
        encode,
        decode,
        size: Some(ours.size),
        peer_size: peer.map(|peer| peer.size),
        ..row
    });
}

fn length(files: &[Vec<u8>]) -> usize {
    files.iter().map(Vec::len).sum()
}

fn test_photos(bench: &Bench) -> Result<(Vec<PathBuf>, Set)> {
    let (name, paths) = match bench.corpus.files("jpeg/test", "jpg")? {
        paths if paths.is_empty() => ("generated", vec![workspace_root().join("docs/sample.jpg")]),
        paths => ("test photos", paths),
    };
    let files = paths.iter().map(fs::read).collect::<std::io::Result<_>>()?;
    Ok((paths, (name.into(), files)))
}

/// The test photos' DC values make pictures an eighth as wide; here they are saved at three qualities.
fn thumbnails(photos: &[Vec<u8>]) -> Result<Set> {
    let mut files = Vec::new();
    for photo in photos {
        let jpeg = ec_jpeg_entropy::decode(photo)?;
        let (frame, planes) = (jpeg.frame(), jpeg.planes());
        let ((width, height), (wide, high)) = (frame.blocks(0), frame.sampling(0));
        let mean = |component: usize, index: usize| {
            let Some(plane) = planes.get(component) else {
                return 0.0;
            };
            let (h, v) = frame.sampling(component);
            let dc = plane.row(index / width * v / high)[index % width * h / wide][0];
            f64::from(dc) * plane.quantisers().map_or(1.0, |steps| f64::from(steps[0])) / 8.0
        };
        let pixel = |index| {
            let (y, cb, cr) = (mean(0, index) + 128.5, mean(1, index), mean(2, index));
            [y + 1.402 * cr, y - 0.344 * cb - 0.714 * cr, y + 1.772 * cb].map(|value| value as u8)
        };
        let small = Photo::new(
            width.try_into()?,
            height.try_into()?,
            (0..width * height).map(pixel).collect(),
        );
        for quality in [60, 75, 90] {
            let (frame, planes) = small.quantise(quality);
            files.push(Encoder::new().encode(&frame, &planes)?);
        }
    }
    files.retain(|file| (5_000..=50_000).contains(&file.len()));
    Ok((format!("{} thumbnails of 5 to 50 kB", files.len()), files))
}

/// A photo cut or repeated to another size, as a baseline frame.
fn resized(photo: &[u8], width: u16, height: Option<u16>) -> Result<(Frame, Vec<Plane>)> {
    let source = ec_jpeg_entropy::decode(photo)?;
    let frame = Frame {
        width,
        height: height.unwrap_or(source.frame().height),
        process: ec_jpeg_entropy::Process::Baseline,
        ..source.frame().clone()
    };
    let tile = |(component, plane): (usize, &Plane)| {
        let quantisers = plane.quantisers().copied().unwrap_or([1; 64]);
        Plane::from_fn(&frame, component, quantisers, |x, y| {
            plane.row(y % plane.height())[x % plane.width()]
        })
    };
    let planes = source.planes().iter().enumerate().map(tile).collect();
    Ok((frame, planes))
}

fn narrow(photos: &[Vec<u8>]) -> Result<Set> {
    let cut = |photo: &Vec<u8>| {
        let (frame, planes) = resized(photo, 400, None)?;
        Ok(Encoder::new().encode(&frame, &planes)?)
    };
    let files = photos.iter().map(cut).collect::<Result<_>>()?;
    Ok(("photos cut to 400 pixels wide".into(), files))
}

pub(super) fn run(bench: &mut Bench) -> Result {
    let lepton = bench.optional(RustPeer::lepton());
    let (paths, photos) = test_photos(bench)?;
    let mut resaved = bench
        .corpus
        .files("jpeg/resaved", "jpg")?
        .iter()
        .map(fs::read)
        .collect::<std::io::Result<Vec<_>>>()?;
    resaved.retain(|file| lepton.is_none_or(|lepton| restores(lepton.codec([]), file)));
    let sets = [
        (PHOTOS, photos.clone()),
        (NARROW, narrow(&photos.1)?),
        (SMALL, thumbnails(&photos.1)?),
        (
            SMALL,
            (format!("{} re-saved photos", resaved.len()), resaved),
        ),
    ];

    let mut savings = Vec::new();
    for (jobs, set) in sets.iter().filter(|(_, set)| !set.1.is_empty()) {
        let levels: Vec<_> = (LEVELS.into_iter().zip(*jobs))
            .filter(|(_, job)| bench.wants(job, &set.0))
            .collect();
        if levels.is_empty() {
            continue;
        }
        let mut codecs: Vec<_> = levels
            .iter()
            .map(|&(level, _)| ours(level, 1, false))
            .collect();
        codecs.extend(lepton.map(|lepton| lepton.codec([])));
        let unchecked = codecs.len();
        let checked: Vec<_> = CHECKED
            .iter()
            .filter(|(_, job)| *jobs == PHOTOS && bench.wants(job, &set.0))
            .collect();
        codecs.extend(checked.iter().map(|(level, _)| ours(*level, 1, true)));
        let mut totals = race(bench, &set.1, &mut codecs)?;
        for (&&(_, job), total) in checked.iter().zip(totals.split_off(unchecked)) {
            let peer = totals.get(levels.len()).map(
                |&Total {
                     size,
                     seconds: [encode, decode],
                 }| Total {
                    size,
                    seconds: [encode + decode, decode],
                },
            );
            record(bench, job, set, total, peer);
        }
        for (&(_, job), &total) in levels.iter().zip(&totals) {
            record(bench, job, set, total, totals.get(levels.len()).copied());
        }
        let names = levels
            .iter()
            .map(|(level, _)| format!("ec {}", level.name()))
            .chain([LEPTON.into()]);
        let mut results: Vec<_> = names.zip(totals).collect();
        if *jobs == PHOTOS && levels.len() == LEVELS.len() {
            results.extend(other_peers(bench, &paths)?);
            plot(bench, length(&set.1), &results);
        }
        let line = |(name, total): &(String, Total)| {
            let (saved, speed) = point(length(&set.1), total);
            vec![
                set.0.clone(),
                name.clone(),
                total.size.to_string(),
                format!("{saved:.1}%"),
                format!("{speed:.1}"),
            ]
        };
        savings.extend(results.iter().map(line));
    }
    bench.note(report::table(
        &["data", "coder", "bytes", "saved", "encode MB/s"],
        &savings,
    ));
    large_photo(bench, &photos.1)
}

fn restores(mut codec: AnyCodec<u8>, file: &[u8]) -> bool {
    let mut decoded = vec![0; file.len()];
    codec.encode(file).is_ok() && codec.decode(&mut decoded).is_ok() && decoded == file
}

/// The percentage saved, and the megabytes encoded a second.
fn point(length: usize, total: &Total) -> (f64, f64) {
    (
        100.0 * (1.0 - total.size as f64 / length as f64),
        length as f64 / total.seconds[0] / 1e6,
    )
}

fn other_peers(bench: &mut Bench, paths: &[PathBuf]) -> Result<Vec<(String, Total)>> {
    let mut results = Vec::new();
    let peers = [
        (
            "cjxl",
            Program::find("cjxl", "--version", "libjxl-tools"),
            "--lossless_jpeg=1 --num_threads=0 IN /dev/stdout",
        ),
        (
            "jpegtran -arithmetic",
            Program::find("jpegtran", "-version", "libjpeg-turbo-progs"),
            "-copy all -arithmetic IN",
        ),
    ];
    for (name, program, line) in peers {
        let Some(program) = bench.optional(program) else {
            continue;
        };
        let (mut total, mut output) = (Total::default(), Vec::new());
        for path in paths {
            let args: Vec<&OsStr> = line
                .split(' ')
                .map(|arg| {
                    if arg == "IN" {
                        path.as_ref()
                    } else {
                        arg.as_ref()
                    }
                })
                .collect();
            total.seconds[0] += program.time(&args, &mut output)?;
            total.size += output.len();
        }
        results.push((name.into(), total));
    }
    Ok(results)
}

fn plot(bench: &mut Bench, length: usize, results: &[(String, Total)]) {
    let series = |name: &str, results: &[(String, Total)], joined| {
        let points = results.iter().map(|(label, total)| {
            let (saved, speed) = point(length, total);
            (speed, saved, label.clone())
        });
        Series {
            name: name.into(),
            points: points.collect(),
            joined,
        }
    };
    let (ours, peers) = results.split_at(LEVELS.len());
    let (x, y) = (
        Axis::Log("encoding speed, MB/s, one thread"),
        Axis::Linear("percent saved"),
    );
    let svg = chart::plot(
        "JPEG recompression: size against speed",
        x,
        y,
        &[series("ec", ours, true), series("peers", peers, false)],
    );
    bench.chart("recompression", svg);
}

/// Threads and memory, on the largest test photo repeated to 24 megapixels.
fn large_photo(bench: &mut Bench, photos: &[Vec<u8>]) -> Result {
    if !bench.wants(&THREADS, "24 megapixels") {
        return Ok(());
    }
    let largest = photos.iter().max_by_key(|photo| photo.len());
    let (mut frame, planes) = resized(largest.ok_or("no photo")?, 6000, Some(4000))?;
    let set = (
        "24 megapixels, default level".into(),
        vec![
            Encoder::new()
                .tables(Tables::default())
                .encode(&frame, &planes)?,
        ],
    );
    let totals = race(
        bench,
        &set.1,
        &mut [
            ours(Level::Default, 2, false),
            ours(Level::Default, 1, false),
        ],
    )?;
    record(bench, THREADS, &set, totals[0], Some(totals[1]));

    let Some(time) = bench.optional(Program::find("time", "--version", "time")) else {
        return Ok(());
    };
    frame.process = ec_jpeg_entropy::Process::Progressive;
    let progressive = Encoder::new().encode(&frame, &planes)?;
    let coefficients = planes
        .iter()
        .map(|plane| size_of_val(plane.blocks()))
        .sum::<usize>();
    let (cli, mut lines) = (Cli::build()?, Vec::new());
    for (scans, file, level, allowed) in [
        ("one", &set.1[0], "default", 64_000_000 + set.1[0].len()),
        (
            "several",
            &progressive,
            "default",
            64_000_000 + progressive.len() + coefficients,
        ),
        ("several", &progressive, "max", 512_000_000),
    ] {
        let (jpeg, packed) = (cli.path("large.jpg"), cli.path("large.jpg.ec"));
        fs::write(&jpeg, file)?;
        let peaks = [
            peak(time, &cli, &["compress", "--level", level], &jpeg)?,
            peak(time, &cli, &["decompress"], &packed)?,
            allowed,
        ];
        let megabytes = peaks.map(|bytes| {
            format!(
                "{:.0}{}",
                bytes as f64 / 1e6,
                if bytes > allowed { " **miss**" } else { "" }
            )
        });
        lines.push(
            [scans.into(), level.into()]
                .into_iter()
                .chain(megabytes)
                .collect(),
        );
    }
    let header = [
        "scans",
        "level",
        "compress and verify, MB",
        "decompress, MB",
        "target, MB",
    ];
    bench.note(format!(
        "Peak memory for that photo, on one thread:\n\n{}",
        report::table(&header, &lines)
    ));
    Ok(())
}

/// The peak resident bytes of a command on `file`, from GNU time.
fn peak(time: Program, cli: &Cli, command: &[&str], file: &Path) -> Result<usize> {
    let mut args: Vec<&OsStr> = vec![
        "-f%M".as_ref(),
        "-o/dev/stdout".as_ref(),
        cli.program.as_ref(),
    ];
    args.extend(
        command
            .iter()
            .chain(&["-qfT1"])
            .map(OsStr::new)
            .chain([file.as_ref()]),
    );
    let mut output = Vec::new();
    time.time(&args, &mut output)?;
    Ok(1024 * String::from_utf8(output)?.trim().parse::<usize>()?)
}
