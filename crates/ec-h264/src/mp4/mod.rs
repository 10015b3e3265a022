//! H.264 in MP4 and QuickTime files, plain, fast-start or fragmented.
//!
//! Only the samples of the H.264 tracks, their `avcC` boxes, and sizes and offsets change. Every
//! other byte is copied, so sound, timing, edit lists and rotation stay as they are.
//!
//! ```no_run
//! use std::fs::File;
//! use ec_h264::{Coder, Options, mp4};
//!
//! let (input, output) = (File::open("film.mp4")?, File::create("smaller.mp4")?);
//! let summary = mp4::transcode(input, output, &Options::new(Coder::Cabac), |warning| eprintln!("{warning}"))?;
//! println!("{} pictures", summary.pictures);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod boxes;
mod error;
mod file;
mod fragments;
mod moves;
mod output;
mod rewrite;
#[cfg(any(test, feature = "test-streams"))]
pub(crate) mod test_files;
#[cfg(test)]
mod tests;
mod tracks;

use alloc::vec::Vec;
use std::io::{Read, Seek, Write};

pub use self::error::Error;
use self::file::{File, Source};
use self::output::Output;
use self::tracks::{Configuration, Sample};
use crate::damage::Event;
use crate::nal::{self, Splitter};
use crate::stats::{Analyzer, Stats};
use crate::stream::Place;
use crate::{Coder, Limits, Options, Summary, Tolerance, Transcoder, Warning};

/// How much of the video is held for each thread, counting a sample as at least a kibibyte.
const BATCH_BYTES: usize = 2 << 20;
const MAX_BATCH_BYTES: usize = 24 << 20;

/// Whether a file that starts with `head`, eight bytes or more, is one of these.
pub fn has_signature(head: &[u8]) -> bool {
    nal::check_beginning(head) == Err(crate::Feature::Wrapper("MP4").into())
}

/// The NAL units of a sample, each with its offset in the file. In MP4 a *sample* is one picture.
type Units<'a> = Vec<(u64, &'a [u8])>;

/// `None` if the lengths do not add up to the sample.
fn units<'a>(
    sample: &Sample,
    mut bytes: &'a [u8],
    configuration: &Configuration,
) -> Option<Units<'a>> {
    let (mut units, end) = (Vec::new(), sample.offset + u64::from(sample.len));
    if bytes.len() != sample.len as usize {
        return None;
    }
    // Fewer bytes than a length takes are padding.
    while let Some(field) = bytes.split_off(..configuration.length_size()) {
        let len = field
            .iter()
            .fold(0, |len, &byte| len << 8 | usize::from(byte));
        units.push((end - bytes.len() as u64, bytes.split_off(..len)?));
    }
    Some(units)
}

/// The parameter sets of an `avcC` box, as units.
fn sets(configuration: &Configuration) -> Units<'_> {
    configuration
        .sets
        .iter()
        .flatten()
        .map(|set| (0, &set[..]))
        .collect()
}

/// The units of a piece of an Annex B stream.
fn split(stream: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
    let (mut splitter, mut units) = (Splitter::mid_stream(), Vec::new());
    splitter.push(stream);
    splitter.close();
    while let Some(unit) = splitter.next_unit()? {
        units.push(unit.bytes().to_vec());
    }
    Ok(units)
}

/// Starts a transcoder on the parameter sets, and puts in those that it writes.
fn recode_configuration(
    configuration: &mut Configuration,
    options: &Options,
) -> Result<Transcoder, Error> {
    let mut transcoder = Transcoder::new(options);
    let mut new = split(&transcoder.recode_samples(&[sets(configuration)])?.concat())?;
    let pictures = new.split_off(
        new.iter()
            .take_while(|set| set[0] & 0x1F == nal::SPS)
            .count(),
    );
    let old_profile = configuration.head[1];
    if let Some(&[_, profile, constraints, level]) = new.first().and_then(|set| set.first_chunk()) {
        configuration.head[1..4].copy_from_slice(&[profile, constraints, level]);
    } else if options.coder == Coder::Cabac && matches!(old_profile, 66 | 88) {
        // The sets are in the samples, where Baseline (66) and Extended (88) will become Main (77).
        // 0x40 is constraint_set1_flag.
        configuration.head[1..3].copy_from_slice(&[77, 0x40]);
    }
    if configuration.tail.is_empty() && configuration.head[1] == 100 && old_profile != 100 {
        // From High up the box also says: 4:2:0, 8 bits, no extensions of the sets.
        configuration.tail = [0xFD, 0xF8, 0xF8, 0].into();
    }
    let fits = new.len() < 32 && pictures.len() < 256;
    configuration.sets = [new, pictures];
    fits.then_some(transcoder).ok_or(Error::Overflow(*b"avcC"))
}

/// Rewrites the H.264 tracks of a file with another entropy coder; every frame decodes as before.
///
/// `output` must be empty. Memory grows only with the number of samples, by about 40 bytes each.
///
/// # Errors
///
/// If reading or writing fails, or the file or its video is damaged or unsupported. On
/// [`NeedsHighProfile`](crate::Error::NeedsHighProfile), start again as [`Transcoder::push`] says.
pub fn transcode(
    input: impl Read + Seek,
    output: impl Write + Seek,
    options: &Options,
    mut warn: impl FnMut(Warning),
) -> Result<Summary, Error> {
    let (
        File {
            places,
            mut movie,
            samples,
            is_cut,
        },
        source,
    ) = File::open(input, &options.limits)?;
    if is_cut && options.tolerance == Tolerance::Strict {
        return Err(Error::Truncated);
    }
    let start = |configuration| recode_configuration(configuration, options);
    let mut transcoders = movie
        .configurations
        .iter_mut()
        .map(start)
        .collect::<Result<Vec<_>, _>>()?;
    let (mut output, mut rest, mut copied) = (
        Output::new(source, output, &movie, &places),
        &samples[..],
        0,
    );
    while !rest.is_empty() {
        let batch = next_batch(
            &mut rest,
            MAX_BATCH_BYTES.min(BATCH_BYTES * options.threads),
        );
        let mut contents = read_batch(&mut output.source, batch)?;
        for (number, (transcoder, configuration)) in transcoders
            .iter_mut()
            .zip(&movie.configurations)
            .enumerate()
        {
            let (mut chosen, mut all_units) = (Vec::new(), Vec::new());
            for (index, sample) in batch
                .iter()
                .enumerate()
                .filter(|(_, sample)| sample.description as usize == number)
            {
                if let Some(units) = units(sample, &contents[index], configuration) {
                    chosen.push(index);
                    all_units.push(units);
                } else {
                    // A decoder drops such a sample whole, whatever its coder.
                    warn(unreadable(sample, options.tolerance)?);
                    copied += 1;
                }
            }
            let streams = transcoder.recode_samples(&all_units)?;
            transcoder.take_warnings().into_iter().for_each(&mut warn);
            for (index, stream) in chosen.into_iter().zip(streams) {
                contents[index].clear();
                for unit in split(&stream)? {
                    boxes::put(
                        &mut contents[index],
                        configuration.length_size(),
                        unit.len() as u64,
                        *b"mdat",
                    )?;
                    contents[index].extend(unit);
                }
            }
        }
        for (sample, bytes) in batch.iter().zip(contents) {
            let len = u64::from(sample.len).min(output.source.len - sample.offset);
            output.replace(sample.offset, len, &bytes)?;
        }
    }
    let mut summary = Summary {
        copied_units: copied,
        ..Summary::default()
    };
    for (number, transcoder) in transcoders.iter_mut().enumerate() {
        if samples.is_empty()
            || samples
                .iter()
                .any(|sample| sample.description as usize == number)
        {
            summary.add(&transcoder.close(&mut Vec::new())?);
            transcoder.take_warnings().into_iter().for_each(&mut warn);
        }
    }
    output.finish().map(|()| summary)
}

fn next_batch<'a>(rest: &mut &'a [Sample], mut room: usize) -> &'a [Sample] {
    let fits = |sample: &&Sample| {
        let had_room = room > 0;
        room = room.saturating_sub((sample.len as usize).max(1024));
        had_room
    };
    rest.split_off(..rest.iter().take_while(fits).count())
        .unwrap_or_default()
}

fn read_batch(
    source: &mut Source<impl Read + Seek>,
    batch: &[Sample],
) -> Result<Vec<Vec<u8>>, Error> {
    batch
        .iter()
        .map(|sample| source.read(sample.offset, sample.len.into()))
        .collect()
}

/// The warning about a sample whose units cannot be told apart, or else the error.
fn unreadable(sample: &Sample, tolerance: Tolerance) -> Result<Warning, Error> {
    let place = Place {
        index: 0,
        offset: sample.offset,
    };
    match tolerance {
        Tolerance::Strict => Err(Error::UnreadableSample(sample.offset)),
        _ => Ok(Warning {
            place,
            event: Event::UnreadableSample,
        }),
    }
}

/// Measures the H.264 tracks of a file together. [`Stats::bytes`] counts their samples alone.
///
/// # Errors
///
/// If reading fails, or the file or its video is damaged or unsupported.
pub fn stats(
    input: impl Read + Seek,
    limits: Limits,
    tolerance: Tolerance,
) -> Result<Stats, Error> {
    let (
        File {
            movie,
            mut samples,
            is_cut,
            ..
        },
        mut source,
    ) = File::open(input, &limits)?;
    if is_cut && tolerance == Tolerance::Strict {
        return Err(Error::Truncated);
    }
    let (mut analyzer, mut damaged) = (Analyzer::with_tolerance(limits, tolerance), 0);
    samples.sort_by_key(|sample| sample.description);
    for track in samples.chunk_by(|a, b| a.description == b.description) {
        let configuration = &movie.configurations[track[0].description as usize];
        analyzer.push_units(&sets(configuration), 0, 0)?;
        for sample in track {
            let bytes = source.read(sample.offset, sample.len.into())?;
            let units = units(sample, &bytes, configuration);
            if units.is_none() {
                unreadable(sample, tolerance)?;
                damaged += 1;
            }
            analyzer.push_units(
                &units.unwrap_or_default(),
                configuration.length_size(),
                bytes.len(),
            )?;
        }
    }
    let mut stats = analyzer.finish()?;
    stats.damaged_units += damaged;
    Ok(stats)
}
