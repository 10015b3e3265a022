//! Bytes that are not coefficients: headers, metadata, trailers, side data.
//!
//! A stream is a list of runs. Metadata gains much from context mixing; a video after the
//! picture gains nothing and would take long, so each stretch gets the coder that suits it.

use std::{ops::Range, sync::LazyLock};

use ec_arith::context::Dictionary;
use rayon::prelude::*;

use crate::{Error, Level, byte_choice::repeats, side_bytes, varint};

/// The most bytes in a run, which bounds what a decoder allocates on a length's word.
const MAX_RUN_BYTES: usize = 1 << 20;
/// The unit in which a coder is chosen.
const CHUNK_BYTES: usize = 16 << 10;
/// Below this, no coder earns its length field.
const MIN_CODED_BYTES: usize = 32;
/// Context mixing is ten times slower than the rest of the fast level.
const FAST_MIXED_BYTES: usize = 2 << 10;
/// In a stream up to this long, the default level mixes all that is not noise.
const DEFAULT_MIXED_BYTES: usize = 256 << 10;

/// Made-up tables, Exif, XMP and ICC, from `cargo xtask dictionary`. It is part of the format.
pub(super) static METADATA: LazyLock<Dictionary> = LazyLock::new(|| {
    let [high, low, texts @ ..] = include_bytes!("metadata.bin");
    let (copied, learned) = texts.split_at(u16::from_be_bytes([*high, *low]).into());
    Dictionary::new(copied, learned)
});

/// `Mixed` is context mixing primed with `METADATA`; `General` is side bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Coder {
    Stored,
    Mixed,
    General,
}

pub(crate) fn encode(input: &[u8], level: Level) -> Vec<u8> {
    let runs = choose_runs(input, level);
    let encode = |(coder, range): &(Coder, Range<usize>)| {
        encode_run(&input[range.clone()], *coder, range.end < input.len())
    };
    runs.par_iter().map(encode).collect::<Vec<_>>().concat()
}

fn choose_runs(input: &[u8], level: Level) -> Vec<(Coder, Range<usize>)> {
    if input.len() < MIN_CODED_BYTES {
        return vec![(Coder::Stored, 0..input.len())];
    }
    let mut runs: Vec<(Coder, Range<usize>)> = Vec::new();
    for (chunk, start) in input.chunks(CHUNK_BYTES).zip((0..).step_by(CHUNK_BYTES)) {
        let mixes = match level {
            _ if input.len() <= FAST_MIXED_BYTES => true,
            Level::Fast => repeats(chunk) > chunk.len() / 8 * 7,
            _ if input.len() <= DEFAULT_MIXED_BYTES => true,
            Level::Default => repeats(chunk) > chunk.len() / 64,
            Level::Max => repeats(chunk) > chunk.len() / 1024 || !is_flat(chunk),
        };
        let coder = if mixes { Coder::Mixed } else { Coder::General };
        match runs.last_mut() {
            Some((last, range)) if *last == coder && range.len() < MAX_RUN_BYTES => {
                range.end += chunk.len()
            }
            _ => runs.push((coder, start..start + chunk.len())),
        }
    }
    runs
}

/// Whether every chunk of `input` repeats itself, as no photo's scan does.
pub(super) fn is_repetitive(input: &[u8]) -> bool {
    let mut chunks = input.chunks_exact(CHUNK_BYTES);
    chunks.len() > 0 && chunks.all(|chunk| repeats(chunk) > CHUNK_BYTES / 2)
}

/// Whether all byte values are about equally common.
fn is_flat(chunk: &[u8]) -> bool {
    let squares: u64 = ec_models::count_bytes(chunk)
        .iter()
        .map(|count| count * count)
        .sum();
    // Equal counts give a sum of squares of len^2 / 256. This allows a sixteenth more.
    256 * squares < (chunk.len() as u64).pow(2) / 16 * 17
}

fn encode_run(input: &[u8], mut coder: Coder, has_next: bool) -> Vec<u8> {
    let mut coded = Vec::new();
    match coder {
        Coder::Stored => {}
        Coder::Mixed => METADATA.encode(input, &mut coded),
        Coder::General => side_bytes::encode(input, Level::Default, &mut coded),
    }
    if !crate::byte_choice::is_worthwhile(coded.len(), input.len()) {
        coder = Coder::Stored;
    }
    let mut output = Vec::new();
    varint::write(
        &mut output,
        (input.len() as u64) << 3 | (coder as u64) << 1 | u64::from(has_next),
    );
    match coder {
        Coder::Stored => output.extend_from_slice(input),
        _ => varint::write_bytes(&mut output, &coded),
    }
    output
}

struct Run<'a> {
    coder: Coder,
    len: usize,
    coded: &'a [u8],
}

impl Run<'_> {
    fn decode(&self) -> Result<Vec<u8>, Error> {
        match self.coder {
            Coder::Stored => Ok(self.coded.to_vec()),
            Coder::Mixed => {
                let mut output = vec![0; self.len];
                METADATA
                    .decode(self.coded, &mut output)
                    .map_err(Error::damaged)?;
                Ok(output)
            }
            Coder::General => side_bytes::decode(&mut { self.coded }, self.len),
        }
    }
}

/// A stream whose runs have been found but not decoded.
pub(crate) struct Coded<'a> {
    runs: Vec<Run<'a>>,
    coded_len: usize,
}

impl<'a> Coded<'a> {
    pub(crate) fn parse(input: &mut &'a [u8]) -> Result<Self, Error> {
        let (mut runs, before) = (Vec::new(), input.len());
        loop {
            let tag = varint::read_len(input, MAX_RUN_BYTES << 3 | 7)?;
            let len = tag >> 3;
            let (coder, coded) = match (tag >> 1) & 3 {
                0 => (Coder::Stored, varint::take(input, len)?),
                1 => (Coder::Mixed, varint::read_bytes(input)?),
                2 => (Coder::General, varint::read_bytes(input)?),
                _ => return Err(Error::damaged("unknown coder of side bytes")),
            };
            runs.push(Run { coder, len, coded });
            if tag & 1 == 0 {
                let coded_len = before - input.len();
                return Ok(Self { runs, coded_len });
            }
        }
    }

    pub(super) fn coded_len(&self) -> usize {
        self.coded_len
    }

    pub(crate) fn decode(&self, max_len: usize) -> Result<Vec<u8>, Error> {
        if self.runs.iter().map(|run| run.len as u64).sum::<u64>() > max_len as u64 {
            return Err(Error::damaged("there are too many side bytes"));
        }
        let runs: Vec<_> = self
            .runs
            .par_iter()
            .map(Run::decode)
            .collect::<Result<_, _>>()?;
        Ok(runs.concat())
    }
}
