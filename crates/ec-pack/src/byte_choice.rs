//! Chooses a byte coder for data that no model knows.

use std::{collections::HashSet, mem::replace};

use crate::{Codec, Level, byte_coder::ByteCoder};

/// Up to here, stored tables cost enough for an adaptive coder to be worth its time.
const SHORT_BYTES: usize = 4 << 10;
/// The length of each sample that stands for a long input.
const SAMPLE_BYTES: usize = 16 << 10;
/// The default level has time for one sample, so it gathers it from this many places.
const SAMPLE_STRETCHES: usize = 16;

/// Appends the payload for `input`, at most `MAX_LEN` bytes, and says how it is coded.
pub(crate) fn encode(input: &[u8], codec: Codec, level: Level, output: &mut Vec<u8>) -> ByteCoder {
    let mut contest = Contest::new(input, output);
    match ByteCoder::named(codec) {
        Some(ByteCoder::Stored) => {}
        Some(coder) => contest.enter(&[coder]),
        None => {
            contest.enter(candidates(input, level));
            if level == Level::Default && mixing_pays(input, contest.best_len()) {
                contest.enter(&[ByteCoder::Context]);
            }
        }
    }
    contest.finish()
}

/// As [`encode`], for the few bytes round a picture or those that were found not worth mixing.
pub(crate) fn encode_side(input: &[u8], level: Level, output: &mut Vec<u8>) -> ByteCoder {
    let mut contest = Contest::new(input, output);
    contest.enter(candidates(input, level));
    contest.finish()
}

/// Keeps the smallest of several codings of one input at the end of `output`.
struct Contest<'a> {
    input: &'a [u8],
    output: &'a mut Vec<u8>,
    start: usize,
    best: Option<ByteCoder>,
}

impl<'a> Contest<'a> {
    fn new(input: &'a [u8], output: &'a mut Vec<u8>) -> Self {
        let (start, best) = (output.len(), None);
        Self {
            input,
            output,
            start,
            best,
        }
    }

    fn enter(&mut self, coders: &[ByteCoder]) {
        for &coder in coders {
            let (best_len, best_end) = (self.best_len(), self.output.len());
            coder.encode(self.input, self.output);
            let len = self.output.len() - best_end;
            if is_worthwhile(len, self.input.len()) && len < best_len {
                self.output.drain(self.start..best_end);
                self.best = Some(coder);
            } else {
                self.output.truncate(best_end);
            }
        }
    }

    fn best_len(&self) -> usize {
        (self.best).map_or(self.input.len(), |_| self.output.len() - self.start)
    }

    fn finish(self) -> ByteCoder {
        self.best.unwrap_or_else(|| {
            ByteCoder::Stored.encode(self.input, self.output);
            ByteCoder::Stored
        })
    }
}

/// Whether a payload and its length take fewer bytes than the original does stored.
pub(crate) fn is_worthwhile(payload_len: usize, original_len: usize) -> bool {
    payload_len + ec_bits::varint::encoded_len(payload_len as u64) < original_len
}

/// The coders to try, fastest first: of two that tie, the earlier is kept.
fn candidates(input: &[u8], level: Level) -> &'static [ByteCoder] {
    use ByteCoder::{Arith, Context, Huffman, Rans, Rans1};
    match level {
        Level::Fast => &[Huffman, Rans],
        Level::Max if is_worth_mixing(input) => &[Huffman, Rans, Rans1, Context],
        _ if input.len() <= SHORT_BYTES => &[Huffman, Rans1, Arith],
        _ => &[Huffman, Rans, Rans1],
    }
}

/// Spares video and archives a slow pass that gains nothing, by trying it on samples.
fn is_worth_mixing(input: &[u8]) -> bool {
    let mut coded = Vec::new();
    let shrinks = |stretch: &[u8]| {
        let sample = &stretch[..stretch.len().min(SAMPLE_BYTES)];
        coded.clear();
        ByteCoder::Context.encode(sample, &mut coded);
        coded.len() < sample.len() - sample.len() / 200
    };
    input.len() <= 64 * SAMPLE_BYTES || input.chunks(16 * SAMPLE_BYTES).any(shrinks)
}

/// Whether context mixing, a hundred times slower, is likely to take a good share off the
/// `quick_len` bytes that the other coders need for `input`.
fn mixing_pays(input: &[u8], quick_len: usize) -> bool {
    // Video and archives stop here, at no cost. So would a short text, whose table is dear.
    if quick_len > input.len() - input.len() / 16 {
        return input.len() <= SHORT_BYTES && repeats(input) > input.len() / 64;
    }
    if input.len() <= 4 * SAMPLE_BYTES {
        return true;
    }
    let stretches = input.chunks_exact(input.len() / SAMPLE_STRETCHES);
    let heads = stretches.map(|stretch| &stretch[..SAMPLE_BYTES / SAMPLE_STRETCHES]);
    let (sample, mut scratch) = (heads.collect::<Vec<_>>().concat(), Vec::new());
    let mut contest = Contest::new(&sample, &mut scratch);
    contest.enter(candidates(&sample, Level::Default));
    let quick = contest.best_len();
    contest.enter(&[ByteCoder::Context]);
    // Text is held to gzip's size. Numbers and sound are not worth the time for a few percent.
    let share = if sample.is_ascii() { 64 } else { 12 };
    // The sample cannot show what repeats only at a distance, such as an encoded attachment.
    contest.best_len() < quick - quick / share || far_repeats(input) > input.len() / share
}

/// About how many positions of `bytes` start four bytes that came shortly before.
pub(crate) fn repeats(bytes: &[u8]) -> usize {
    let mut seen = [0u32; 1 << 12];
    let is_repeat = |&&bytes: &&[u8; 4]| {
        let word = u32::from_le_bytes(bytes);
        replace(
            &mut seen[(word.wrapping_mul(0x9E37_79B1) >> 20) as usize],
            word,
        ) == word
    };
    bytes.array_windows().filter(is_repeat).count()
}

/// `picked_stretches` picks about one place in this many.
const SPACING: usize = 64;

/// Stretches of `bytes` at places that their contents pick, so the same ones in each copy.
fn picked_stretches(bytes: &[u8]) -> impl Iterator<Item = &[u8; 24]> {
    let is_picked = |window: &&[u8; 24]| {
        let word = u64::from_le_bytes(*window.first_chunk().expect("a window holds a word"));
        word.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_sub(1) < u64::MAX / SPACING as u64
    };
    bytes.array_windows().filter(is_picked)
}

/// About how many of `bytes` lie in long stretches that came before, even far before.
fn far_repeats(bytes: &[u8]) -> usize {
    let mut seen = HashSet::new();
    SPACING
        * picked_stretches(bytes)
            .filter(|&window| !seen.insert(window))
            .count()
}

/// Whether fewer than about `limit` of `bytes` start a stretch that has not come before.
pub(crate) fn has_little_new(bytes: &[u8], limit: usize) -> bool {
    let mut seen = HashSet::new();
    picked_stretches(bytes)
        .filter(|&window| seen.insert(window))
        .nth(limit / SPACING)
        .is_none()
}
