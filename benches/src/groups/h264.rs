//! The H.264 transcoder: its speed beside ffmpeg's decoder, and what CABAC saves.

use std::fs;
use std::num::NonZero;
use std::path::Path;
use std::process::{Command, Stdio};

use ec_h264::stats::Stats;
use ec_h264::{Coder, Options, transcode};
use tempfile::TempDir;

use crate::chart::{Axis, Series, plot};
use crate::{Bench, Job, Race, Result, Row, report};

const PEER: &str = "FFmpeg decoding";
const ONE_THREAD: Job = Job::new("H.264 transcoding, one thread", PEER)
    .speed(1.0, 1.0)
    .avx2(1.0, 1.0);
const ALL_CORES: Job = Job::new("H.264 transcoding, all cores", PEER).speed(1.0, 1.0);
const SAVING: Job = Job::new("H.264 saving", "CAVLC");

const TIMED_QPS: [u8; 2] = [12, 20];
const QPS: [u8; 6] = [12, 20, 26, 32, 38, 44];

pub(super) fn run(bench: &mut Bench) -> Result {
    let clip = Clip::new(bench);
    if let Some(clip) = bench.optional(clip) {
        for qp in TIMED_QPS {
            time(bench, &clip, qp)?;
        }
        if bench.wants(&SAVING, "by QP") {
            saving_by_qp(bench, &clip)?;
        }
    }
    if bench.wants(&SAVING, "by stream") {
        saving_by_stream(bench)?;
    }
    Ok(())
}

/// Runs a program whose Debian package has the same name.
fn call(program: &str, folder: &Path, arguments: &str) -> Result {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).current_dir(folder);
    let output = command.stdin(Stdio::null()).output();
    let output = output.map_err(|e| format!("{program}: {e}; sudo apt-get install {program}"))?;
    if !output.status.success() {
        return Err(format!("{program}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(())
}

/// Forty frames of 704 x 480: a slow pan and turn over a photo, with a camera's noise.
struct Clip {
    folder: TempDir,
    name: &'static str,
}

impl Clip {
    fn new(bench: &Bench) -> Result<Self> {
        let folder = TempDir::new()?;
        let (name, input) = match bench.corpus.path("images/kodak/kodim05.png") {
            Some(photo) => {
                fs::copy(photo, folder.path().join("photo.png"))?;
                ("pan over kodim05", "-loop 1 -i photo.png")
            }
            None => ("generated", "-f lavfi -i mandelbrot=s=768x512"),
        };
        let filters = "scale=1000:-2,rotate=0.004*n,crop=704:480:100+2*n:80+n,\
            noise=alls=6:allf=t,format=yuv420p";
        let arguments = format!("-v error {input} -vf {filters} -frames:v 40 clip.y4m");
        call("ffmpeg", folder.path(), &arguments)?;
        call("x264", folder.path(), "--version")?;
        Ok(Self { folder, name })
    }

    /// Returns the name of the stream's file and its bytes.
    fn encode(&self, coder: Coder, qp: u8) -> Result<(String, Vec<u8>)> {
        let (file, folder) = (format!("{coder:?}{qp}.264"), self.folder.path());
        if !folder.join(&file).exists() {
            let flag = if coder == Coder::Cabac {
                "--cabac"
            } else {
                "--no-cabac"
            };
            let arguments = format!("--preset faster --qp {qp} {flag} -o {file} clip.y4m");
            call("x264", folder, &arguments)?;
        }
        let stream = fs::read(folder.join(&file))?;
        Ok((file, stream))
    }
}

fn time(bench: &mut Bench, clip: &Clip, qp: u8) -> Result {
    let data = format!("{}, QP {qp}", clip.name);
    if !bench.wants(&ONE_THREAD, &data) && !bench.wants(&ALL_CORES, &data) {
        return Ok(());
    }
    let (to_cabac, len) = race(bench, clip, qp, Coder::Cavlc, Coder::Cabac)?;
    let (to_cavlc, _) = race(bench, clip, qp, Coder::Cabac, Coder::Cavlc)?;
    for (index, job) in [ONE_THREAD, ALL_CORES].into_iter().enumerate() {
        if !bench.wants(&job, &data) {
            continue;
        }
        let mut row = Row::new(job, &data, len);
        (row.encode, row.decode) = (Some(to_cabac[index]), Some(to_cavlc[index]));
        bench.record(row);
    }
    bench.note(
        "Encoding is CAVLC to CABAC and decoding is CABAC to CAVLC, each beside ffmpeg decoding \
         the same input. Speeds count the bytes of the CAVLC stream. The time that ffmpeg takes \
         to start is measured and taken off.",
    );
    Ok(())
}

/// The races with one thread and with all, and the length of the input.
fn race(bench: &Bench, clip: &Clip, qp: u8, from: Coder, to: Coder) -> Result<([Race; 2], usize)> {
    let (file, stream) = clip.encode(from, qp)?;
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let ours = |threads| transcode(&stream, &Options::new(to).threads(threads));
    let ffmpeg = |arguments: &str| call("ffmpeg", clip.folder.path(), arguments);
    let decode = format!("-v error -threads 1 -probesize 32 -i {file} -f null -");
    let (mut alone, mut together) = (Vec::new(), Vec::new());
    let seconds = bench.race_all(&mut [
        &mut || Ok(ours(1).map(|output| alone = output)?),
        &mut || Ok(ours(cores).map(|output| together = output)?),
        &mut || ffmpeg(&decode),
        &mut || ffmpeg("-version"),
    ])?;
    if alone != together || Stats::of(&alone)?.pictures != Stats::of(&stream)?.pictures {
        return Err("the transcoded stream is wrong".into());
    }
    let peer = Some(seconds[2] - seconds[3]);
    let races = [seconds[0], seconds[1]].map(|ours| Race { ours, peer });
    Ok((races, stream.len()))
}

/// The percentage that CABAC saves, and the cells for both sizes and that.
fn saving(stream: &[u8]) -> Result<(f64, [String; 3])> {
    let cavlc = transcode(stream, &Options::new(Coder::Cavlc))?.len();
    let cabac = transcode(stream, &Options::new(Coder::Cabac))?.len();
    let saved = 100.0 * (1.0 - cabac as f64 / cavlc as f64);
    let cells = [cavlc.to_string(), cabac.to_string(), format!("{saved:.1}%")];
    Ok((saved, cells))
}

fn saving_by_qp(bench: &mut Bench, clip: &Clip) -> Result {
    let (mut lines, mut points) = (Vec::new(), Vec::new());
    for qp in QPS {
        let (saved, cells) = saving(&clip.encode(Coder::Cavlc, qp)?.1)?;
        lines.push([qp.to_string()].into_iter().chain(cells).collect());
        points.push((qp.into(), saved, String::new()));
    }
    let table = report::table(&["QP", "CAVLC bytes", "CABAC bytes", "saved"], &lines);
    let name = clip.name;
    bench.note(format!(
        "What CABAC saves by QP, on x264's CAVLC coding of the clip ({name}):\n\n{table}"
    ));
    let series = Series {
        name: name.into(),
        points,
        joined: true,
    };
    let (x, y) = (Axis::Linear("QP"), Axis::Linear("saved, %"));
    let title = "What CABAC saves over CAVLC";
    bench.chart("h264-saving", plot(title, x, y, &[series]));
    Ok(())
}

fn saving_by_stream(bench: &mut Bench) -> Result {
    use ec_h264::slice_data::SliceType::{B, I, P};
    let mut lines = Vec::new();
    for folder in ["h264/cavlc", "h264/cabac"] {
        let by_kind = ["264", "h264", "jsv"].map(|kind| bench.corpus.files(folder, kind));
        let mut files = by_kind.into_iter().collect::<Result<Vec<_>>>()?.concat();
        files.sort();
        for path in files {
            let stream = fs::read(&path)?;
            let stats = match Stats::of(&stream) {
                Err(e) if matches!(e.root_cause(), ec_h264::Error::Unsupported(_)) => continue,
                stats => stats?,
            };
            let slices = [I, P, B].map(|slice_type| stats.slices(slice_type));
            let qps: u64 = slices.iter().map(|of| of.qp_sum).sum();
            let macroblocks: u64 = slices.iter().map(|of| of.macroblocks).sum();
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            let coder = if stats.cabac_slices > 0 {
                "CABAC"
            } else {
                "CAVLC"
            };
            let qp = format!("{:.0}", qps as f64 / macroblocks as f64);
            let start = [name.into(), coder.into(), qp].into_iter();
            lines.push(start.chain(saving(&stream)?.1).collect());
        }
    }
    if !lines.is_empty() {
        let header = [
            "stream",
            "made in",
            "mean QP",
            "CAVLC bytes",
            "CABAC bytes",
            "saved",
        ];
        let table = report::table(&header, &lines);
        bench.note(format!(
            "What CABAC saves by stream (the literature reports 9 to 14%):\n\n{table}"
        ));
    }
    Ok(())
}
