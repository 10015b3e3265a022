//! Chooses a byte coder for data that no model knows.

use crate::{Codec, Level, method::Method};

/// The most bytes that a byte coder takes at once. Part of the format: it bounds what a
/// decoder allocates on a header's word.
pub(crate) const MAX_LEN: usize = 4 << 20;
/// Up to here, stored tables cost enough for an adaptive coder to be worth its time.
const SHORT_BYTES: usize = 4 << 10;
/// The length of each sample that stands for a long input.
const SAMPLE_BYTES: usize = 16 << 10;

/// Appends the payload for `input`, at most [`MAX_LEN`] bytes, and says how it is coded.
pub(crate) fn encode(input: &[u8], codec: Codec, level: Level, output: &mut Vec<u8>) -> Method {
    let start = output.len();
    let mut best = None;
    let mut attempt = |method: Method| {
        let best_end = output.len();
        method.encode_bytes(input, output);
        let len = output.len() - best_end;
        if is_worthwhile(len, input.len()) && (best.is_none() || len < best_end - start) {
            output.drain(start..best_end);
            best = Some(method);
        } else {
            output.truncate(best_end);
        }
    };
    match Method::byte_coder(codec) {
        Some(Method::Stored) => {}
        Some(method) => attempt(method),
        None => candidates(input, level).iter().copied().for_each(attempt),
    }
    best.unwrap_or_else(|| {
        Method::Stored.encode_bytes(input, output);
        Method::Stored
    })
}

/// Whether a payload and its length take fewer bytes than the original does stored.
pub(crate) fn is_worthwhile(payload_len: usize, original_len: usize) -> bool {
    payload_len + ec_bits::varint::encoded_len(payload_len as u64) < original_len
}

/// The coders to try, fastest first: of two that tie, the earlier is kept.
fn candidates(input: &[u8], level: Level) -> &'static [Method] {
    use Method::{Arith, Context, Huffman, Rans, Rans1};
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
        Method::Context.encode_bytes(sample, &mut coded);
        coded.len() < sample.len() - sample.len() / 200
    };
    input.len() <= 64 * SAMPLE_BYTES || input.chunks(16 * SAMPLE_BYTES).any(shrinks)
}
