//! Lossless JPEG against test suites, FFmpeg, libjpeg-tools and DCMTK.

use std::fs;
use std::path::Path;

use ec_jpeg_entropy::lossless::{self, Note, Options, Predictor, ReadOptions, Structure};
use ec_jpeg_entropy::{Coding, Limits};
use ec_lossless::Image;
use rayon::prelude::*;

use super::dcmtk;
use super::pictures::{self, bits, ensure_close};
use crate::Result;
use crate::conformance::checks::{Checks, ensure, ensure_same};
use crate::corpus::Corpus;

pub(in crate::conformance) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    for folder in ["lossless_huffman", "lossless_arithmetic"] {
        checks.each_file(
            &corpus.files(&format!("jpeg/suite/jpegsuite/{folder}"), &["jpg"])?,
            |path| {
                let file = fs::read(path)?;
                ensure_close(&decode(&file)?, &pictures::suite_source(corpus, path)?, 0)?;
                ensure_scans_come_back(&file)
            },
        );
    }
    checks.each_file(
        &corpus.files("jpeg/suite/image-rs/lossless", &["jpg"])?,
        |path| {
            ensure_close(
                &decode(&fs::read(path)?)?,
                &pictures::read(&path.with_extension("png"))?,
                0,
            )
        },
    );
    let t83 = [
        corpus.path("jpeg/suite/t83/O1.JPG")?,
        corpus.path("jpeg/suite/t83/O2.JPG")?,
    ];
    checks.each_file(&t83, |path| check_t83(corpus, path));
    pictures::assortment(corpus)?
        .par_iter()
        .for_each(|(name, image)| exchange(name, image, checks));
    let grey = pictures::read(&corpus.path("images/other/monkey16.pgm")?)?;
    for (number, bits) in (1..=7).flat_map(|number| [10, 12, 15].map(|bits| (number, bits))) {
        for (point_transform, restart_rows) in [(0, 0), (0, 4), (2, 4)] {
            let mut options = Options::default();
            options.predictor = Predictor::from_number(number);
            (options.point_transform, options.restart_rows) = (point_transform, restart_rows);
            checks.check(
                format!("signed samples of {bits} bits, {options:?}"),
                || check_signed(&grey, bits, &options),
            );
        }
    }
    Ok(())
}

/// A 16-bit file whose header then claims `bits` starts from a lower prediction, so its samples
/// fall on both sides of zero.
fn check_signed(grey: &Image, bits: u8, options: &Options) -> Result {
    let lift = 0x8000 - (1 << bits);
    let samples = grey.planes()[0]
        .samples()
        .iter()
        .map(|sample| lift + (sample >> (16 - bits)) + (1 << (bits - 2)));
    let image = Image::from_planes(grey.width(), grey.height(), 65535, vec![samples.collect()])?;
    let mut file = encode(&image, options)?;
    // The precision follows SOI, SOF3 and a length.
    file[6] = bits;
    let (image, notes) = lossless::read(&file, &ReadOptions::default(), &Limits::default())?;
    ensure_same("notes", &notes, &[Note::BeyondPrecision(bits)])?;
    ensure_same(
        "samples",
        &image.planes()[0],
        &dcmtk::decode(&file, image.frame())?,
    )
}

/// Without FFmpeg's comment there is a note, and the option gives the source.
fn check_bitexact(source: &Image, flags: &str) -> Result {
    let file = pictures::encode_with_ffmpeg(source, &format!("{flags} -flags +bitexact"))?;
    let mut options = ReadOptions::default();
    let notes = lossless::read(&file, &options, &Limits::default())?.1;
    ensure_same("notes", &notes, &[Note::LikeFfmpegRgb])?;
    options.ffmpeg_rgb = true;
    let planes = lossless::read(&file, &options, &Limits::default())?
        .0
        .into_planes();
    ensure(planes == source.clone().into_planes(), "the samples differ")
}

fn decode(file: &[u8]) -> Result<Image> {
    let image = lossless::decode(file, &Limits::default())?;
    let (frame, max_value) = (image.frame().clone(), image.max_value());
    let planes = frame
        .components
        .iter()
        .map(|c| (c.h, c.v))
        .zip(image.into_planes())
        .collect();
    Ok(Image::from_subsampled_planes(
        frame.width.into(),
        frame.height.into(),
        max_value,
        planes,
    )?)
}

fn encode(image: &Image, options: &Options) -> Result<Vec<u8>> {
    let planes = image.clone().into_planes();
    let image =
        lossless::Image::from_planes(image.width(), image.height(), image.max_value(), planes)?;
    Ok(lossless::encode(&image, options)?)
}

/// With the file's own tables, the encoder writes the file's own scans.
fn ensure_scans_come_back(file: &[u8]) -> Result {
    let structure = Structure::parse(file, &Limits::default())?;
    let planes = structure.decode_planes(file)?;
    structure.scans.iter().try_for_each(|scan| {
        let mut data = Vec::new();
        scan.encode(&structure.frame, &planes, &mut data)?;
        ensure_same("scan bytes", &data, &file[scan.data.clone()])
    })
}

/// The corpus has the source of the fourth component only, at 16 bits.
fn check_t83(corpus: &Corpus, path: &Path) -> Result {
    let image = decode(&fs::read(path)?)?;
    let source = fs::read(corpus.path("jpeg/suite/t83/D16.SRC")?)?;
    let source = source
        .as_chunks()
        .0
        .iter()
        .map(|&pair| u16::from_be_bytes(pair) >> (16 - bits(&image)));
    ensure_same(
        "samples",
        image.planes()[3].samples(),
        &source.collect::<Vec<_>>(),
    )
}

fn exchange(name: &str, image: &Image, checks: &Checks) {
    let check = |what: &str, body: &dyn Fn() -> Result<Image>| {
        checks.check(format!("{name}: {what}"), || {
            ensure_close(&body()?, image, 0)
        });
    };
    let small = image.width() < 500;
    for number in if small { 0..=7 } else { 0..=0 } {
        let mut options = Options::default();
        options.predictor = Predictor::from_number(number).filter(|_| number > 0);
        options.interleaved = number != 2;
        options.restart_rows = if number == 1 { 5 } else { 0 };
        // FFmpeg misreads the difference 32,768, which the small 16-bit pictures have.
        if matches!(number, 0 | 1 | 7) && !(small && bits(image) == 16) {
            check(&format!("FFmpeg reads variant {number}"), &|| {
                pictures::decode_with_ffmpeg(&encode(image, &options)?, "mjpeg", image)
            });
        }
        for coding in [Coding::Huffman, Coding::Arithmetic] {
            options.coding = coding;
            check(&format!("jpeg reads variant {number}, {coding:?}"), &|| {
                pictures::decode_with_jpeg(&encode(image, &options)?)
            });
        }
    }
    if image.max_value().count_ones() == bits(image) {
        let restarts = format!("-p -a -z {}", 3 * image.width());
        for flags in ["-p -h", "-p -a", "-p -h -n", &restarts] {
            check(&format!("jpeg {flags} writes"), &|| {
                decode(&pictures::encode_with_jpeg(image, flags)?)
            });
        }
    }
    if image.planes().len() == 3 && bits(image) == 8 {
        for predictor in ["left", "plane", "median"] {
            let flags = format!("-c:v ljpeg -pix_fmt bgr24 -pred {predictor}");
            check(&format!("FFmpeg writes with {predictor}"), &|| {
                decode(&pictures::encode_with_ffmpeg(image, &flags)?)
            });
            checks.check(
                format!("{name}: FFmpeg writes with {predictor}, bit-exact"),
                || check_bitexact(image, &flags),
            );
        }
    }
}
