//! JPEG-LS against the T.87 conformance set, CharLS, FFmpeg and libjpeg-tools.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use ec_lossless::jpeg_ls::{
    self, ColorTransform, Interleave, MaxValueReading, Note, Options, ReadOptions, Structure,
};
use ec_lossless::{Image, Limits};
use rayon::prelude::*;

use super::pictures::{self, bits, ensure_close};
use crate::conformance::checks::{Checks, ensure, ensure_same};
use crate::corpus::Corpus;
use crate::programs::{Program, Scratch};
use crate::{Missing, Result};

const TRANSFORMS: [ColorTransform; 3] = [
    ColorTransform::Hp1,
    ColorTransform::Hp2,
    ColorTransform::Hp3,
];

pub(in crate::conformance) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    checks.each_file(&corpus.files("jpegls", &["jls"])?, |path| {
        check_stream(&fs::read(path)?, &source_of(corpus, path)?)
    });
    checks.each_file(
        &corpus.files("jpeg/suite/jpegsuite/ls", &["jpg"])?,
        |path| check_stream(&fs::read(path)?, &pictures::suite_source(corpus, path)?),
    );
    pictures::assortment(corpus)?.par_iter().for_each(|(name, image)| {
        for options in variants(image) {
            let Options { near, interleave, color_transform, restart_interval, .. } = options;
            let name = format!("{name}, NEAR {near}, {interleave:?}, {color_transform:?}, restart {restart_interval}");
            exchange(&name, image, &options, checks);
        }
        if image.planes().len() == 3 && image.width() < 500 {
            check_transforms_with_alpha(name, image, checks);
        }
    });
    check_odd_max_values(corpus, checks)
}

/// Files with a `MAXVAL` below the precision's range, as CharLS codes them and as T.87 does.
fn check_odd_max_values(corpus: &Corpus, checks: &Checks) -> Result {
    let colour = pictures::read(&corpus.path("jpegls/test8.ppm")?)?;
    let grey = pictures::read(&corpus.path("images/other/monkey16.pgm")?)?;
    let smooth = Image::from_planes(
        8,
        8,
        255,
        vec![(0..64).map(|i| 170 + i % 8 - i / 8).collect()],
    )?;
    let sources = [
        (colour.clone(), Interleave::Sample),
        (colour.clone(), Interleave::Line),
        (colour, Interleave::None),
        (grey, Interleave::None),
        (smooth, Interleave::None),
    ];
    // CharLS garbles its own files if RESET is set and MAXVAL is not one less than a power of two.
    let ranges = [
        (5, 20, 0),
        (8, 200, 0),
        (8, 63, 31),
        (10, 1000, 0),
        (12, 255, 0),
        (16, 4095, 0),
        (16, 4095, 200),
        (16, 40000, 0),
    ];
    ranges.par_iter().try_for_each(|&(bits, max_value, reset)| {
        for ((source, interleave), near) in sources.iter().flat_map(|source| [(source, 0), (source, 2)]) {
            let mut image = pictures::rescale(source, max_value)?;
            if *interleave == Interleave::Sample {
                image = with_alpha(&image)?;
            }
            let mut options = Options::default();
            (options.near, options.interleave, options.exact_range) = (near, *interleave, true);
            let name = format!("MAXVAL {max_value} in {bits} bits, RESET {reset}, NEAR {near}, {interleave:?}, width {}", image.width());
            // It has no coder for interleaved samples with RESET.
            if reset == 0 || *interleave != Interleave::Sample {
                checks.check(format!("{name}: CharLS writes"), || {
                    let preset = [max_value.into(), 0, 0, 0, reset];
                    let file = encode_with_charls(&image, &options, bits, preset)?;
                    check_both_preferences(&file, &image, near, MaxValueReading::CharLs)
                });
            }
            checks.check(format!("{name}: as T.87"), || {
                let mut file = jpeg_ls::encode(&image, &options)?;
                // Without our comment, it is any conforming encoder's file.
                if let [_, _, 0xFF, 0xFE, 0, len, ..] = file[..] {
                    file.drain(2..4 + usize::from(len));
                }
                check_both_preferences(&file, &image, near, MaxValueReading::Standard)
            });
        }
        Ok(())
    })
}

/// Whichever reading is preferred, the samples are right, or a note says that they are in doubt.
fn check_both_preferences(file: &[u8], source: &Image, near: u8, right: MaxValueReading) -> Result {
    for preferred in [MaxValueReading::Standard, MaxValueReading::CharLs] {
        let mut options = ReadOptions::default();
        options.preferred = preferred;
        let (image, notes) = jpeg_ls::read(file, &options, &Limits::default())?;
        ensure(
            image.max_value() == source.max_value(),
            "the maximum value differs",
        )?;
        if preferred == right || !notes.contains(&Note::AmbiguousMaxValue(preferred)) {
            ensure_close(&image, source, near)?;
        }
    }
    Ok(())
}

/// Alpha follows red, since CharLS 2.4 loses it where it alone changes in a run of 8-bit pixels.
fn with_alpha(image: &Image) -> Result<Image> {
    let mut planes = image.clone().into_planes();
    planes.push(planes[0].iter().map(|red| red / 2).collect());
    Ok(Image::from_planes(
        image.width(),
        image.height(),
        image.max_value(),
        planes,
    )?)
}

/// Each transform on four components, to CharLS and from it.
fn check_transforms_with_alpha(name: &str, image: &Image, checks: &Checks) {
    for transform in TRANSFORMS {
        for interleave in [Interleave::Line, Interleave::Sample] {
            checks.check(
                format!("{name} with alpha, {transform:?}, {interleave:?}"),
                || {
                    let (image, mut options) = (with_alpha(image)?, Options::default());
                    (options.color_transform, options.interleave) = (Some(transform), interleave);
                    let file = encode_with_charls(&image, &options, bits(&image), [0; 5])?;
                    ensure_close(&decode(&file)?, &image, 0)?;
                    ensure_same_scans(&jpeg_ls::encode(&image, &options)?, &file)
                },
            );
        }
    }
}

fn decode(file: &[u8]) -> Result<Image> {
    Ok(jpeg_ls::decode(file, &Limits::default())?)
}

fn source_of(corpus: &Corpus, path: &Path) -> Result<Image> {
    const SOURCES: [(&str, &str); 8] = [
        ("t16", "jpegls/test16.pgm"),
        ("test16", "jpegls/test16.pgm"),
        ("t8c", "jpegls/test8.ppm"),
        ("test8", "jpegls/test8.ppm"),
        ("t8nd", "jpegls/test8bs2.pgm"),
        ("CT1", "images/medical/CT1.pgm"),
        ("CT2", "images/medical/CT2.pgm"),
        ("tulips", "jpegls/extra/tulips-gray-8bit-512-512.pgm"),
    ];
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let read = |name: &str| pictures::read(&corpus.path(name)?);
    if let Some((_, source)) = SOURCES.iter().find(|(prefix, _)| name.starts_with(prefix)) {
        return read(source);
    }
    if !name.starts_with("t8ss") {
        // With no source in the corpus, another decoder says what the pixels are.
        return pictures::decode_with_jpeg(&fs::read(path)?);
    }
    let plane = |name| Result::Ok(read(name)?.into_planes().remove(0));
    let planes = vec![
        ((2, 4), plane("jpegls/test8r.pgm")?),
        ((2, 1), plane("jpegls/test8gr4.pgm")?),
        ((1, 2), plane("jpegls/test8bs2.pgm")?),
    ];
    Ok(Image::from_subsampled_planes(256, 256, 255, planes)?)
}

/// The file decodes to its source, and the source encodes to the file's scans.
fn check_stream(file: &[u8], source: &Image) -> Result {
    let structure = Structure::parse(file)?;
    let first = &structure.scans[0];
    ensure_close(&decode(file)?, source, first.near)?;
    let mut options = Options::default();
    (options.near, options.interleave) = (first.near, first.interleave);
    options.restart_interval = first.restart_interval;
    options.presets = structure.scans.iter().map(|scan| scan.preset).collect();
    ensure_same_scans(&jpeg_ls::encode(source, &options)?, file)
}

fn ensure_same_scans(ours: &[u8], theirs: &[u8]) -> Result {
    let (our_scans, their_scans) = (
        Structure::parse(ours)?.scans,
        Structure::parse(theirs)?.scans,
    );
    ensure(
        our_scans.len() == their_scans.len(),
        "the number of scans differs",
    )?;
    our_scans
        .into_iter()
        .zip(their_scans)
        .try_for_each(|(our, their)| {
            // Some encoders pad a scan with a zero byte.
            let (our, their) = (&ours[our.data], &theirs[their.data]);
            let padded = their
                .strip_suffix(&[0])
                .filter(|rest| rest.len() == our.len());
            ensure_same("scan bytes", our, padded.unwrap_or(their))
        })
}

fn variants(image: &Image) -> Vec<Options> {
    let with = |change: &dyn Fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        options
    };
    let mut variants = vec![
        with(&|_| {}),
        with(&|o| o.near = 1),
        with(&|o| o.restart_interval = 9),
    ];
    if image.max_value() == 1000 {
        // Near-lossless samples may overshoot, and only our decoder knows to clamp them.
        variants[1] = with(&|o| o.exact_range = true);
    }
    if image.planes().len() == 3 && image.width() < 500 {
        for interleave in [Interleave::None, Interleave::Sample] {
            variants
                .extend([0, 3].map(|near| with(&|o| (o.interleave, o.near) = (interleave, near))));
        }
        variants.extend(TRANSFORMS.map(|transform| with(&|o| o.color_transform = Some(transform))));
    }
    variants
}

/// Sends `image` both ways, to each program that has the features in `options`.
fn exchange(name: &str, image: &Image, options: &Options, checks: &Checks) {
    let check =
        |what: &str, body: &dyn Fn() -> Result| checks.check(format!("{name}: {what}"), body);
    let ours = || Result::Ok(jpeg_ls::encode(image, options)?);
    let planar = image.planes().len() == 1 || options.interleave == Interleave::None;
    let full_range = image.max_value().count_ones() == bits(image);
    if options.exact_range {
        return check("jpeg reads MAXVAL", &|| {
            ensure_close(&pictures::decode_with_jpeg(&ours()?)?, image, 0)
        });
    }
    check("CharLS reads", &|| {
        let file = ours()?;
        ensure_close(&decode(&file)?, image, options.near)?;
        ensure_same(
            "bytes",
            &charls(&file, &[])?,
            &charls_samples(&decode(&file)?, bits(image), planar)?,
        )
    });
    if full_range && options.restart_interval == 0 {
        check("CharLS writes", &|| {
            let file = encode_with_charls(image, options, bits(image), [0; 5])?;
            ensure_close(&decode(&file)?, image, options.near)?;
            ensure_same_scans(&ours()?, &file)
        });
    }
    if options.color_transform.is_some() {
        return;
    }
    check("jpeg reads", &|| {
        ensure_close(&pictures::decode_with_jpeg(&ours()?)?, image, options.near)
    });
    if full_range {
        check("jpeg writes", &|| {
            let mode = if planar { 0 } else { options.interleave as u8 };
            let flags = format!(
                "-ls {mode} -m {} -z {}",
                options.near, options.restart_interval
            );
            ensure_close(
                &decode(&pictures::encode_with_jpeg(image, &flags)?)?,
                image,
                options.near,
            )
        });
    }
    // FFmpeg has no sample interleaving, restarts, or colour beyond 8 bits.
    if options.restart_interval == 0
        && options.interleave == Interleave::Line
        && (planar || bits(image) == 8)
    {
        check("FFmpeg reads", &|| {
            ensure_close(
                &pictures::decode_with_ffmpeg(&ours()?, "jpegls", image)?,
                image,
                options.near,
            )
        });
        if *options == Options::default() && matches!(bits(image), 8 | 16) {
            check("FFmpeg writes", &|| {
                ensure_close(
                    &decode(&pictures::encode_with_ffmpeg(image, "-c:v jpegls")?)?,
                    image,
                    0,
                )
            });
        }
    }
}

/// What `charls.c` makes of `input`, with `numbers` for its arguments.
fn charls(input: &[u8], numbers: &[i32]) -> Result<Vec<u8>> {
    static PEER: LazyLock<Result<Program>> =
        LazyLock::new(|| Program::compile(include_str!("charls.c"), "charls", "libcharls-dev"));
    let (peer, scratch) = (
        PEER.as_ref().map_err(|error| Missing(error.to_string()))?,
        Scratch::new()?,
    );
    scratch.write("in", input)?;
    let words = ["in".into()]
        .into_iter()
        .chain(numbers.iter().map(i32::to_string));
    scratch.run(*peer, &words.collect::<Vec<_>>())
}

fn charls_samples(image: &Image, bits: u32, planar: bool) -> Result<Vec<u8>> {
    let samples = if planar {
        image.clone().into_planes().concat()
    } else {
        image.to_interleaved(|sample| sample)?
    };
    Ok(match bits {
        ..=8 => samples.iter().map(|&sample| sample as u8).collect(),
        _ => samples
            .iter()
            .flat_map(|sample| sample.to_ne_bytes())
            .collect(),
    })
}

fn encode_with_charls(
    image: &Image,
    options: &Options,
    bits: u32,
    preset: [i32; 5],
) -> Result<Vec<u8>> {
    let planar = image.planes().len() == 1 || options.interleave == Interleave::None;
    let frame = [
        image.width(),
        image.height(),
        bits as usize,
        image.planes().len(),
    ];
    let settings = [
        options.near.into(),
        if planar { 0 } else { options.interleave as i32 },
        options
            .color_transform
            .map_or(0, |transform| transform as i32),
    ];
    let numbers = [&frame.map(|number| number as i32)[..], &settings, &preset].concat();
    charls(&charls_samples(image, bits, planar)?, &numbers)
}
