//! JPEG-LS, lossless JPEG and JBIG beside CharLS, FFmpeg and JBIG-KIT.

use std::ffi::OsStr;
use std::fs;

use ec_jpeg_entropy::lossless;
use ec_lossless::{Bitmap, Image, Limits, jbig, jpeg_ls, pnm};

use super::{add, add_sizes, ensure, sets};
use crate::peers::{CharLs, Library, Program};
use crate::{Bench, Job, Race, Result, Row};

const JPEG_LS: Job = Job::new("JPEG-LS", "CharLS").speed(1.5, 1.5).each_width();
const JBIG: Job = Job::new("JBIG", "JBIG-KIT").speed(1.5, 1.5).each_width();
const LOSSLESS_JPEG: Job = Job::new("Lossless JPEG", "FFmpeg")
    .speed(0.0, 1.5)
    .each_width();

pub(in crate::groups) fn run(bench: &mut Bench) -> Result {
    let charls = bench.optional(CharLs::load());
    let ffmpeg = bench.optional(Program::find("ffmpeg", "-version", "ffmpeg"));
    for (name, images) in sets(bench)? {
        if bench.wants(&JPEG_LS, name) {
            let mut row = Row::new(JPEG_LS, name, 0);
            for image in &images {
                match image.max_value() {
                    255 => race_jpeg_ls(
                        bench,
                        charls.as_ref(),
                        image,
                        |s| s as u8,
                        |s| [s],
                        &mut row,
                    )?,
                    _ => race_jpeg_ls(
                        bench,
                        charls.as_ref(),
                        image,
                        |s| s,
                        u16::to_ne_bytes,
                        &mut row,
                    )?,
                }
            }
            bench.record(row);
        }
        if bench.wants(&LOSSLESS_JPEG, name) {
            let mut row = Row::new(LOSSLESS_JPEG, name, 0);
            images
                .iter()
                .try_for_each(|image| race_lossless_jpeg(bench, ffmpeg, image, &mut row))?;
            bench.record(row);
        }
    }
    race_jbig(bench)
}

/// Both sides start from interleaved pixels and end with them.
fn race_jpeg_ls<S: Copy + Into<u16> + PartialEq, const N: usize>(
    bench: &Bench,
    charls: Option<&CharLs>,
    image: &Image,
    narrow: impl Fn(u16) -> S + Copy,
    to_bytes: impl Fn(S) -> [u8; N],
    row: &mut Row,
) -> Result {
    let (width, height, components) = (image.width(), image.height(), image.planes().len());
    let pixels = image.to_interleaved(narrow)?;
    let bytes: Vec<_> = pixels.iter().copied().flat_map(to_bytes).collect();
    let bits = image.max_value().ilog2() as usize + 1;
    let frame = [width, height, bits, components].map(|number| number as u32);

    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    let encode = || {
        let image = Image::from_interleaved(width, height, components, image.max_value(), &pixels)?;
        ours = jpeg_ls::encode(&image, &jpeg_ls::Options::default())?;
        Ok(())
    };
    let peer = charls.map(|charls| || charls.encode(&frame, &bytes).map(|file| theirs = file));
    add(&mut row.encode, bench.race(encode, peer)?);
    let decode =
        || ensure(jpeg_ls::decode(&ours, &Limits::default())?.to_interleaved(narrow)? == pixels);
    let peer = charls.map(|charls| || ensure(charls.decode(&theirs)? == bytes));
    add(&mut row.decode, bench.race(decode, peer)?);
    add_sizes(row, bytes.len(), &ours, &theirs);
    Ok(())
}

/// FFmpeg is timed on streams of one frame and of several, and the difference counts.
fn race_lossless_jpeg(
    bench: &Bench,
    ffmpeg: Option<Program>,
    image: &Image,
    row: &mut Row,
) -> Result {
    const MORE_FRAMES: usize = 8;
    let source = lossless::Image::from_planes(
        image.width(),
        image.height(),
        image.max_value(),
        image.clone().into_planes(),
    )?;
    let file = lossless::encode(&source, &lossless::Options::default())?;
    let stream = tempfile::NamedTempFile::new()?;
    let words = |text: &'static str| text.split(' ').map(OsStr::new);
    let input = words("-nostdin -xerror -probesize 32 -fpsprobesize 0 -threads 1 -f mjpeg -i")
        .chain([stream.path().as_os_str()]);
    let arguments: Vec<_> = input.chain(words("-f null -")).collect();
    let race = |frames: usize| {
        fs::write(&stream, file.repeat(frames))?;
        let decode =
            || ensure(lossless::decode(&file, &Default::default())?.planes() == source.planes());
        bench.race_program(decode, ffmpeg, &arguments, &mut Vec::new())
    };
    let (one, several) = (race(1)?, race(1 + MORE_FRAMES)?);
    let peer = several
        .peer
        .zip(one.peer)
        .map(|(several, one)| (several - one) / MORE_FRAMES as f64);
    add(
        &mut row.decode,
        Race {
            ours: one.ours.min(several.ours),
            peer,
        },
    );
    let samples = image.width() * image.height() * image.planes().len();
    add_sizes(
        row,
        samples * (1 + usize::from(image.max_value() > 255)),
        &file,
        &[],
    );
    Ok(())
}

type Encode = unsafe extern "C" fn(*mut u8, usize, usize, *mut u8) -> usize;
type DecodesTo = unsafe extern "C" fn(*mut u8, usize, *const u8) -> i32;

fn load_jbigkit() -> Result<(Encode, DecodesTo)> {
    let library = Library::compile(
        "jbigkit",
        include_str!("jbigkit.c"),
        &["-ljbig"],
        "libjbig-dev",
    )?;
    // SAFETY: the types are those in `jbigkit.c`.
    unsafe { Ok((library.function("encode")?, library.function("decodes_to")?)) }
}

/// The fax pages, or else a made-up one.
pub(super) fn pages(bench: &Bench) -> Result<(&'static str, Vec<Bitmap>)> {
    let mut pages = Vec::new();
    for path in bench.corpus.files("images/bilevel", "pbm")? {
        pages.push(pnm::decode_bitmap(&fs::read(path)?, &Limits::default())?);
    }
    if pages.is_empty() {
        let specks = crate::data::geometric(0.05, 1 << 18)
            .into_iter()
            .map(|value| value as u8);
        return Ok((
            "generated page",
            vec![Bitmap::new(2048, 1024, specks.collect())?],
        ));
    }
    Ok(("fax pages", pages))
}

fn race_jbig(bench: &mut Bench) -> Result {
    let (name, pages) = pages(bench)?;
    if !bench.wants(&JBIG, name) {
        return Ok(());
    }
    let kit = bench.optional(load_jbigkit());
    let mut row = Row::new(JBIG, name, 0);
    for page in &pages {
        let (width, height, mut pixels) = (page.width(), page.height(), page.as_bytes().to_vec());
        let (mut ours, mut theirs, mut len) =
            (Vec::new(), vec![0; jbig::max_encoded_len(width, height)], 0);
        let encode = || Ok(jbig::encode(page, &jbig::Options::default()).map(|file| ours = file)?);
        let (source, output, written) = (pixels.as_mut_ptr(), theirs.as_mut_ptr(), &mut len);
        let peer = kit.map(|(encode, _)| {
            move || {
                // SAFETY: `source` holds the page, and `output` the longest file of that size.
                *written = unsafe { encode(source, width, height, output) };
                Ok(())
            }
        });
        add(&mut row.encode, bench.race(encode, peer)?);
        let decode = || ensure(jbig::decode(&ours, &Limits::default())? == *page);
        // SAFETY: `output` holds a file of `len` bytes, whose page has the size of `source`.
        let peer = kit
            .map(|(_, decodes_to)| move || ensure(unsafe { decodes_to(output, len, source) } == 1));
        add(&mut row.decode, bench.race(decode, peer)?);
        add_sizes(&mut row, pixels.len(), &ours, &theirs[..len]);
    }
    bench.record(row);
    Ok(())
}
