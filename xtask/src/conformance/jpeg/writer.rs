//! What we write decodes, in another program, to the pixels of the original.

use std::fs;

use ec_jpeg_entropy::{
    Coding, Encoder, Error, Frame, Jpeg, Marker, Mode, Note, Optimizer, Process, Segments, Tables,
    Warning, decode,
};

use super::peers::{View, Viewer};
use super::{dct_files, decoder_for};
use crate::conformance::checks::{Checks, ensure, ensure_same};
use crate::corpus::Corpus;
use crate::{Missing, Result};

/// Each mode, with a restart interval if it is to have one.
const FORMS: [(Mode, Option<u16>); 6] = [
    (Mode::Smallest, None),
    (Mode::Baseline, None),
    (Mode::Baseline, Some(3)),
    (Mode::Progressive, Some(7)),
    (Mode::Arithmetic, Some(5)),
    (Mode::ProgressiveArithmetic, None),
];

pub(crate) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    checks.each_file(&dct_files(corpus)?, |path| {
        let file = fs::read(path)?;
        let jpeg = decoder_for(path)?.decode(&file)?;
        match Viewer::find(&for_peer(&file, &jpeg)?)? {
            Some((viewer, view)) => FORMS.into_iter().try_for_each(|form| {
                check_form(&file, &jpeg, form, viewer, &view).map_err(|error| {
                    match error.is::<Missing>() {
                        true => error,
                        false => format!("{form:?}: {error}").into(),
                    }
                })
            }),
            None => reads_back(&jpeg),
        }
    });
    let grey = fs::read(corpus.path("jpeg/suite/jpegsuite/baseline/32x32x8_grayscale.jpg")?)?;
    let motion = Encoder::new().abbreviated(Tables::default());
    checks.check("Motion JPEG", || {
        shows_the_same(&grey, &motion, Viewer::Djpeg)
    });
    let dnl = Encoder::new().height_in_dnl(true);
    checks.check("DNL", || shows_the_same(&grey, &dnl, Viewer::Jpeg));
    Ok(())
}

/// `file`, with the height moved from DNL to the frame header if it is progressive. Otherwise
/// libjpeg-tools gets the last row of blocks wrong.
fn for_peer(file: &[u8], jpeg: &Jpeg<'_>) -> Result<Vec<u8>> {
    let mut bytes = file.to_vec();
    let sof = Segments::new(file)?.find(|segment| segment.marker().is_sof());
    let dnl = Segments::new(file)?.find(|segment| segment.marker() == Marker::DNL);
    if let (Some(sof), Some(dnl), Process::Progressive) = (sof, dnl, jpeg.frame().process) {
        bytes[sof.range().start + 5..][..2].copy_from_slice(dnl.payload());
        bytes.drain(dnl.range());
    }
    Ok(bytes)
}

fn check_form(
    file: &[u8],
    jpeg: &Jpeg<'_>,
    (mode, restarts): (Mode, Option<u16>),
    viewer: Viewer,
    original: &View,
) -> Result {
    let optimizer = Optimizer::new().mode(mode);
    let optimizer = restarts
        .into_iter()
        .fold(optimizer, Optimizer::restart_interval);
    let (output, notes) = match optimizer.rewrite(file) {
        Ok(output) => (output.bytes, output.notes),
        Err(error) => return ensure(is_due(&error, jpeg, mode, original), error),
    };
    ensure(
        mode != Mode::Smallest || output.len() <= file.len(),
        "the file grew",
    )?;
    ensure(
        output.ends_with(&file[jpeg.end()..]),
        "what followed the picture is lost",
    )?;
    let view = viewer.view(&output)?.ok_or("the peer cannot decode it")?;
    let is_as_odd = output == file || notes.contains(&Note::JunkKept);
    ensure(!view.is_warned || is_as_odd, "the peer warns about it")?;
    ensure_same("pixel bytes", &view.pixels, &original.pixels)
}

/// Whether there is a reason for a refusal, apart from our word for it.
fn is_due(error: &Error, jpeg: &Jpeg<'_>, mode: Mode, original: &View) -> bool {
    let frame = jpeg.frame();
    let mut steps = jpeg
        .planes()
        .iter()
        .filter_map(|plane| plane.quantisers())
        .flatten();
    let headers = || jpeg.scans().iter().map(|scan| scan.header());
    let is_finished = |component, k| {
        headers().any(|h| {
            h.low_bit == 0
                && (h.start..=h.end).contains(&k)
                && h.components.iter().any(|c| c.index == component)
        })
    };
    match error {
        Error::Damaged(_) | Error::BadSegment { .. } => original.is_warned,
        Error::Unsupported(_) => {
            !(0..frame.components.len()).all(|c| (0..10).all(|k| is_finished(c, k)))
        }
        Error::Illegal(_) if frame.precision == 12 => mode == Mode::Baseline,
        Error::Illegal(_) => steps.any(|&step| step == 0),
        _ => false,
    }
}

/// With no peer to ask, each sequential coding must at least give the coefficients back.
fn reads_back(jpeg: &Jpeg<'_>) -> Result {
    ensure(
        !jpeg.warnings().iter().any(Warning::is_damage),
        "no peer decodes this damaged file",
    )?;
    for coding in [Coding::Huffman, Coding::Arithmetic] {
        let frame = Frame {
            process: Process::Extended,
            coding,
            ..jpeg.frame().clone()
        };
        let file = ec_jpeg_entropy::encode(&frame, jpeg.planes())?;
        ensure(
            decode(&file)?.planes() == jpeg.planes(),
            "the coefficients differ",
        )?;
    }
    Ok(())
}

fn shows_the_same(file: &[u8], encoder: &Encoder, viewer: Viewer) -> Result {
    let jpeg = decode(file)?;
    let output = encoder.encode(jpeg.frame(), jpeg.planes())?;
    let pixels = |file| -> Result<_> {
        Ok(viewer
            .view(file)?
            .ok_or("the peer cannot decode it")?
            .pixels)
    };
    ensure_same("pixel bytes", &pixels(&output)?, &pixels(file)?)
}
