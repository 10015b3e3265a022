//! The whole `ec-cli` command, with its start-up, checksums and I/O.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, hint, iter};

use ec_huffman::bytes as huffman;
use tempfile::TempDir;

use crate::{Bench, Job, Race, Result, Row, report, workspace_root};

const WHOLE: Job = Job::new("ec-cli with huffman, one thread", "the coder alone").speed(0.5, 0.0);
const THREADS: Job = Job::new("ec-cli with two threads", "one thread").speed(1.7, 1.7);
const GROWTH: Job = Job::new("ec-cli on ten times the input", "a tenth of it").speed(1.0, 1.0);
const SMALL: Job = Job::new("ec-cli on small files", "the stored codec").speed(0.5, 0.5);

const GB: usize = 1_000_000_000;
const PIECE: usize = 1 << 20;
const SMALL_FILES: usize = 10_000;
const SMALL_BYTES: usize = 4 << 10;

pub(super) fn run(bench: &mut Bench) -> Result {
    let (name, prose) = bench.byte_sources()?.swap_remove(0);
    let cli = Cli::build()?;
    if [WHOLE, THREADS, GROWTH]
        .iter()
        .any(|job| bench.wants(job, "1 GB"))
    {
        large_file(bench, &cli, &name, &prose)?;
    }
    if bench.wants(&SMALL, "") {
        small_files(bench, &cli, &prose)?;
    }
    if bench.wants(&Job::new("memory", ""), "") {
        memory(bench, &cli, &prose)?;
    }
    Ok(())
}

/// The release binary, and a folder to run it in.
pub(super) struct Cli {
    pub(super) program: PathBuf,
    folder: TempDir,
}

impl Cli {
    pub(super) fn build() -> Result<Self> {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--release", "--quiet", "--package", "ec-cli"]);
        if !cargo.current_dir(workspace_root()).status()?.success() {
            return Err("ec-cli did not build".into());
        }
        let program =
            env::current_exe()?.with_file_name(format!("ec-cli{}", env::consts::EXE_SUFFIX));
        // Beside the binary, as the system's temporary folder may be in memory.
        let folder = TempDir::new_in(program.parent().ok_or("the runner is in no folder")?)?;
        Ok(Self { program, folder })
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(&self.program);
        command
            .args(line.split(' '))
            .arg("-q")
            .current_dir(&self.folder)
            .stdout(Stdio::null());
        command
    }

    fn seconds(&self, line: &str) -> Result<f64> {
        let start = Instant::now();
        match self.command(line).status()?.success() {
            true => Ok(start.elapsed().as_secs_f64()),
            false => Err(format!("`ec-cli {line}` failed").into()),
        }
    }
}

/// Like [`Bench::race_all`], for contestants that time themselves so as to leave out tidying up.
fn best_of_three<const N: usize>(mut round: impl FnMut() -> Result<[f64; N]>) -> Result<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    for _ in 0..3 {
        iter::zip(&mut best, round()?).for_each(|(best, seconds)| *best = best.min(seconds));
    }
    Ok(best)
}

fn record(bench: &mut Bench, job: Job, data: &str, count: usize, ways: [(f64, f64); 2]) {
    let [encode, decode] = ways.map(|(ours, peer)| {
        Some(Race {
            ours,
            peer: Some(peer),
        })
    });
    bench.record(Row {
        encode,
        decode,
        ..Row::new(job, data, count)
    });
}

fn write_repeated(sink: &mut impl Write, pattern: &[u8], len: usize) -> io::Result<()> {
    (0..len)
        .step_by(pattern.len())
        .try_for_each(|at| sink.write_all(&pattern[..pattern.len().min(len - at)]))
}

fn large_file(bench: &mut Bench, cli: &Cli, name: &str, prose: &[u8]) -> Result {
    for (file, len) in [("large", GB), ("tenth", GB / 10)] {
        write_repeated(&mut File::create(cli.path(file))?, prose, len)?;
        cli.seconds(&format!("compress --codec huffman {file}"))?;
        // Otherwise the system writes them back during the measurement.
        File::open(cli.path(file))?.sync_all()?;
        File::open(cli.path(&format!("{file}.ec")))?.sync_all()?;
    }
    for (sink, label) in [("-c", "discarded"), ("-o out", "to a file")] {
        let both_ways = |file: &str, threads: u32| -> Result<[f64; 2]> {
            let run = |line: String| {
                let _ = fs::remove_file(cli.path("out"));
                cli.seconds(&format!("{line} -T {threads} {sink}"))
            };
            Ok([
                run(format!("compress --codec huffman {file}"))?,
                run(format!("decompress {file}.ec"))?,
            ])
        };
        let [
            coder_e,
            coder_d,
            tenth_e,
            tenth_d,
            one_e,
            one_d,
            two_e,
            two_d,
        ] = best_of_three(|| {
            let pairs = [
                coder_alone(prose)?,
                both_ways("tenth", 1)?,
                both_ways("large", 1)?,
                both_ways("large", 2)?,
            ];
            Ok(pairs.as_flattened().try_into()?)
        })?;
        let data = format!("1 GB of {name}, {label}");
        record(
            bench,
            WHOLE,
            &data,
            GB,
            [(one_e, coder_e), (one_d, coder_d)],
        );
        record(bench, THREADS, &data, GB, [(two_e, one_e), (two_d, one_d)]);
        record(
            bench,
            GROWTH,
            &data,
            GB,
            [(one_e, 10.0 * tenth_e), (one_d, 10.0 * tenth_d)],
        );
    }
    if !same_contents(&cli.path("out"), &cli.path("large"))? {
        return Err("the large file did not come back".into());
    }
    Ok(fs::remove_file(cli.path("out"))?)
}

/// The seconds that the coder needs for a gigabyte, at its best speed on one piece in cache.
fn coder_alone(prose: &[u8]) -> Result<[f64; 2]> {
    let mut piece: Vec<u8> = prose.iter().copied().cycle().take(PIECE).collect();
    let (mut coded, mut best) = (Vec::new(), [f64::INFINITY; 2]);
    for _ in 0..50 {
        let start = Instant::now();
        coded.clear();
        huffman::encode(hint::black_box(&piece), &mut coded);
        let middle = Instant::now();
        huffman::decode(&coded, &mut piece)?;
        best = [
            best[0].min((middle - start).as_secs_f64()),
            best[1].min(middle.elapsed().as_secs_f64()),
        ];
    }
    Ok(best.map(|seconds| seconds * GB as f64 / PIECE as f64))
}

fn same_contents(a: &Path, b: &Path) -> Result<bool> {
    let mut files = [File::open(a)?, File::open(b)?];
    loop {
        let mut pieces = [Vec::new(), Vec::new()];
        for (file, piece) in files.iter_mut().zip(&mut pieces) {
            file.take(PIECE as u64).read_to_end(piece)?;
        }
        if pieces[0] != pieces[1] || pieces[0].is_empty() {
            return Ok(pieces[0] == pieces[1]);
        }
    }
}

fn small_files(bench: &mut Bench, cli: &Cli, prose: &[u8]) -> Result {
    let file = |index: usize| cli.path(&format!("small/{index}"));
    let contents = |index: usize| &prose[index * 67 % (prose.len() - SMALL_BYTES)..][..SMALL_BYTES];
    fs::create_dir(cli.path("small"))?;
    (0..SMALL_FILES).try_for_each(|index| fs::write(file(index), contents(index)))?;
    let both_ways = |codec: &str| -> Result<[f64; 2]> {
        let encode = cli.seconds(&format!("compress -T 1 -r --codec {codec} small"))?;
        (0..SMALL_FILES).try_for_each(|index| fs::remove_file(file(index)))?;
        let decode = cli.seconds("decompress -T 1 -r small")?;
        (0..SMALL_FILES).try_for_each(|index| fs::remove_file(file(index).with_extension("ec")))?;
        Ok([encode, decode])
    };
    let [stored_e, stored_d, huffman_e, huffman_d, auto_e, auto_d] = best_of_three(|| {
        Ok([
            both_ways("stored")?,
            both_ways("huffman")?,
            both_ways("auto")?,
        ]
        .as_flattened()
        .try_into()?)
    })?;
    for (codec, encode, decode) in [("huffman", huffman_e, huffman_d), ("auto", auto_e, auto_d)] {
        let data = format!("10,000 of 4 KiB, {codec}");
        record(
            bench,
            SMALL,
            &data,
            SMALL_FILES * SMALL_BYTES,
            [(encode, stored_e), (decode, stored_d)],
        );
    }
    match (0..SMALL_FILES)
        .all(|index| fs::read(file(index)).is_ok_and(|bytes| bytes == contents(index)))
    {
        true => Ok(()),
        false => Err("a small file did not come back".into()),
    }
}

fn memory(bench: &mut Bench, cli: &Cli, prose: &[u8]) -> Result {
    if !cfg!(target_os = "linux") {
        bench.note("**Not measured:** peak memory, which is read from Linux's `/proc`.");
        return Ok(());
    }
    let photo = &fs::read(workspace_root().join("crates/ec-pack/tests/samples/cut.jpg"))?;
    let mut lines = Vec::new();
    for (data, start, threads) in [
        ("prose", &[][..], 1),
        ("prose", &[], 2),
        ("a cut JPEG, then prose", photo, 1),
    ] {
        // Text is slow at the default level.
        for (level, size, len) in [
            ("default", "10 MB", GB / 100),
            ("default", "50 MB", GB / 20),
            ("fast", "2 GB", 2 * GB),
        ] {
            let cell = |mb: f64| match mb / f64::from(threads) < 64.0 {
                true => format!("{mb:.1}"),
                false => format!("**{mb:.1} miss**"),
            };
            let peaks = pipe_peaks(cli, (level, threads), start, prose, len)?.map(cell);
            let setting = [data, level, size, &threads.to_string()].map(String::from);
            lines.push([&setting[..], &peaks].concat());
        }
    }
    let table = report::table(
        &[
            "data",
            "level",
            "size",
            "threads",
            "compress MB",
            "decompress MB",
        ],
        &lines,
    );
    bench.note(format!("Peak memory in `compress | decompress`. The target is under 64 MB a thread, at any size.\n\n{table}"));
    Ok(())
}

/// The peak resident megabytes of both commands, just before their input ends.
fn pipe_peaks(
    cli: &Cli,
    (level, threads): (&str, u32),
    start: &[u8],
    prose: &[u8],
    len: usize,
) -> Result<[f64; 2]> {
    let mut command = cli.command(&format!("compress --level {level} -T {threads}"));
    let mut first = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let between = first.stdout.take().ok_or("no pipe")?;
    let mut second = cli
        .command(&format!("decompress -T {threads}"))
        .stdin(between)
        .spawn()?;
    let mut input = first.stdin.take().ok_or("no pipe")?;
    input.write_all(start)?;
    write_repeated(&mut input, prose, len)?;
    let peaks = [peak_megabytes(first.id())?, peak_megabytes(second.id())?];
    drop(input);
    match first.wait()?.success() & second.wait()?.success() {
        true => Ok(peaks),
        false => Err("the pipe failed".into()),
    }
}

fn peak_megabytes(process: u32) -> Result<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status"))?;
    let value = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    Ok(value.ok_or("no peak memory")?.trim().parse::<f64>()? * 1024.0 / 1e6)
}
