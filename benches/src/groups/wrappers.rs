//! Pictures inside other files, beside the same pictures bare. xz and JPEG XL are there for size.

#[path = "../../../crates/ec-pack/tests/wrappers/files.rs"]
#[allow(dead_code, reason = "the tests use the other writers")]
mod files;

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Command;

use ec_jpeg_entropy::lossless;
use ec_lossless::{Limits, pnm};
use ec_pack::{Options, compress_with, decompress_with};

use crate::peers::Program;
use crate::{Bench, Job, Result, Row, workspace_root};

const BARE: &str = "the bare pictures";

/// Each job's folder, as `wrap.sh` and [`add_own_files`] write it.
const JOBS: [(Job, &str); 5] = [
    (Job::new("DICOM", BARE).speed(0.9, 0.9).size(1.03), "dicom"),
    (
        Job::new("Uncompressed TIFF", BARE)
            .speed(0.9, 0.9)
            .size(1.03),
        "tiff",
    ),
    (
        Job::new("JPEG in TIFF", BARE).speed(0.5, 0.5).size(1.03),
        "tiff-jpeg",
    ),
    (
        Job::new("Raw photos", BARE).speed(0.5, 0.5).size(1.03),
        "raw",
    ),
    (
        Job::new("Deflate", BARE).speed(0.7, 0.7).size(1.05),
        "deflate",
    ),
];

pub(super) fn run(bench: &mut Bench) -> Result {
    let corpus = bench.corpus.path("images/kodak").and(bench.corpus.path(""));
    let Some(corpus) = bench.optional(corpus.ok_or("wrappers are made from the corpus".into()))
    else {
        return Ok(());
    };
    let scratch = tempfile::tempdir()?;
    let mut script = Command::new(workspace_root().join("benches/wrap.sh"));
    script.args([&corpus, scratch.path()]).arg("4").status()?;
    bench.optional(add_own_files(scratch.path()));
    let xz = bench.optional(Program::find("xz", "--version", "xz-utils"));
    let cjxl = bench.optional(Program::find("cjxl", "--version", "libjxl-tools"));
    for (job, folder) in JOBS {
        let bare = scratch.path().join(folder).join("bare");
        let Ok(entries) = fs::read_dir(scratch.path().join(folder)) else {
            continue;
        };
        let mut paths: Vec<_> = entries
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| *path != bare)
            .collect();
        paths.sort();
        let jxl = cjxl
            .map(|cjxl| jxl_size(cjxl, &bare))
            .transpose()?
            .flatten();
        for path in paths {
            let (name, file) = (
                path.file_name().unwrap_or_default().to_string_lossy(),
                fs::read(&path)?,
            );
            if file.is_empty() {
                bench.note(format!(
                    "**Not compared:** the program that writes \"{name}\" is not installed."
                ));
            } else if bench.wants(&job, &name) {
                let (mut row, mut packed) = (
                    race(
                        bench,
                        Row::new(job, name, file.len()),
                        [&file, &fs::read(&bare)?],
                    )?,
                    Vec::new(),
                );
                xz.map(|xz| xz.time(&[OsStr::new("-c"), path.as_os_str()], &mut packed))
                    .transpose()?;
                row.other_sizes.extend(
                    xz.map(|_| ("xz", packed.len()))
                        .into_iter()
                        .chain(jxl.map(|size| ("JPEG XL", size))),
                );
                bench.record(row);
            }
        }
    }
    Ok(())
}

fn race(bench: &Bench, mut row: Row, files: [&[u8]; 2]) -> Result<Row> {
    let options = Options::default().threads(1).verify(false);
    let packed = files.map(|file| compress_with(file, &options));
    let pack = |side: usize| {
        Ok(ec_pack::compress_stream(files[side], std::io::sink(), &options).map(drop)?)
    };
    row.encode = Some(bench.race(|| pack(0), Some(|| pack(1)))?);
    let restores = |side: usize| match decompress_with(&packed[side], &options)? == files[side] {
        true => Ok(()),
        false => Err("a wrapper was decoded wrongly".into()),
    };
    row.decode = Some(bench.race(|| restores(0), Some(|| restores(1)))?);
    (row.size, row.peer_size) = (Some(packed[0].len()), Some(packed[1].len()));
    Ok(row)
}

/// The size of a PNM file's samples as lossless JPEG XL, at its default effort.
fn jxl_size(cjxl: Program, bare: &Path) -> Result<Option<usize>> {
    if pnm::Header::parse(&fs::read(bare)?).is_err() {
        return Ok(None);
    }
    let [source, packed] = ["pnm", "jxl"].map(|extension| bare.with_extension(extension));
    fs::copy(bare, &source)?;
    cjxl.time(
        &[
            source.as_os_str(),
            packed.as_os_str(),
            OsStr::new("--distance=0"),
        ],
        &mut Vec::new(),
    )?;
    Ok(Some(fs::read(packed)?.len()))
}

/// What no packaged program writes: a PDF of deflated JPEGs, and a raw photo, which is made by
/// undoing a Kodak photo's gamma and white balance and keeping one colour at each place.
fn add_own_files(folder: &Path) -> Result {
    let mut pdf = Vec::new();
    for photo in fs::read_dir(folder.join("photos"))? {
        let stream = miniz_oxide::deflate::compress_to_vec(&fs::read(photo?.path())?, 6);
        pdf.extend(files::pdf("/Filter[/FlateDecode/DCTDecode]", &stream));
    }
    fs::write(folder.join("deflate/PDF, miniz"), pdf)?;

    const TILE: usize = 256;
    let photo = pnm::decode(&fs::read(folder.join("tiff/bare"))?, &Limits::default())?;
    let (width, height) = (photo.width(), photo.height());
    let site = |index: usize| {
        let colour = index % 2 + index / width % 2;
        let light = (f64::from(photo.planes()[colour].samples()[index]) / 255.0).powf(2.2);
        (64.0 + light * [2000.0, 4000.0, 2600.0][colour]) as u16
    };
    let mosaic: Vec<_> = (0..width * height).map(site).collect();
    // As in DNG, each stream has the even and the odd columns as two components.
    let encode = |left: usize, top: usize, columns: usize, rows: usize| -> Result<Vec<u8>> {
        let lines = || mosaic.chunks(width).skip(top).take(rows);
        let plane = |first: usize| {
            lines()
                .flat_map(|line| line[left + first..left + columns].iter().step_by(2))
                .copied()
                .collect()
        };
        let image =
            lossless::Image::from_planes(columns / 2, rows, 4095, vec![plane(0), plane(1)])?;
        Ok(lossless::encode(&image, &lossless::Options::default())?)
    };
    let tiles = (0..width / TILE * (height / TILE))
        .map(|n| encode(n * TILE % width, n * TILE / width * TILE, TILE, TILE));
    let tags = [
        (256, width),
        (257, height),
        (258, 12),
        (259, 7),
        (262, 32803),
        (322, TILE),
        (323, TILE),
    ];
    let page = files::Page::new(&tags, tiles.collect::<Result<_>>()?);
    fs::create_dir(folder.join("raw"))?;
    fs::write(folder.join("raw/bare"), encode(0, 0, width, height)?)?;
    Ok(fs::write(
        folder.join("raw/DNG, lossless JPEG tiles"),
        files::tiff(&[page], false, 4),
    )?)
}
