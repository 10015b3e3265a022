//! Odd files come back exactly, and what libjpeg can decode of them goes through the model.

use std::fs;
use std::ops::Range;

use ec_jpeg_entropy::{Marker, Segments};
use ec_pack::{Level, Limits, Options};

use super::peers::Libjpeg;
use crate::Result;
use crate::conformance::checks::{Checks, ensure, ensure_same};
use crate::corpus::Corpus;

const LEAST_PERCENT: usize = 95;

pub(crate) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    let files = corpus.files("jpeg/odd", &["jpg"])?;
    // Verifying would hide a mistake behind a byte coder.
    let options = Options::default()
        .level(Level::Fast)
        .verify(false)
        .threads(1);
    checks.each_file(&files, |path| {
        let (file, mut packed) = (fs::read(path)?, Vec::new());
        ec_pack::compress_stream(&file[..], &mut packed, &options)?;
        ensure(packed.len() < file.len(), "it did not shrink")?;
        ensure_same("bytes", &ec_pack::decompress(&packed)?, &file)
    });

    let libjpeg = Libjpeg::new()?;
    checks.each_file(&files, |path| {
        let file = fs::read(path)?;
        let sound = sound_stretches(&file, &libjpeg.read(path)?.complaints)?;
        let pictures = ec_pack::jpeg::inspect(&file, &Limits::default());
        let first = pictures.into_iter().find(|picture| picture.offset == 0);
        let modelled = first.ok_or("no picture was found")?.outcome?;
        let overlap =
            |a: &Range<usize>, b: Range<usize>| (a.start.max(b.start)..a.end.min(b.end)).len();
        let lost = |stretch| {
            modelled
                .unmodelled
                .iter()
                .map(move |w| overlap(stretch, w.range()))
        };
        let total: usize = sound.iter().map(Range::len).sum();
        let kept =
            (total - sound.iter().flat_map(lost).sum::<usize>()).min(modelled.modelled_bytes());
        ensure(
            100 * kept >= LEAST_PERCENT * total,
            format_args!("{kept} of {total} scan bytes are modelled"),
        )
    });
    Ok(())
}

/// The data of each scan, up to where libjpeg first complains in it.
fn sound_stretches(file: &[u8], complaints: &[usize]) -> Result<Vec<Range<usize>>> {
    let scans = Segments::new(file)?.filter(|segment| segment.marker() == Marker::SOS);
    let stretches = scans.map(|scan| {
        let data = scan.range().end - scan.data().len()..scan.range().end;
        let complaint = complaints
            .iter()
            .find(|&&at| at > data.start && at < data.end);
        data.start..complaint.map_or(data.end, |&at| at)
    });
    Ok(stretches.collect())
}
