//! Choosing a code. Nothing here is part of the format.
//!
//! The code is about a thousandth worse than the best one, because rare symbols
//! are treated in bundles. That makes it quicker to find, to store and to use: each bundle
//! is one item for Huffman's algorithm, and its symbols never part in the tree.
//!
//! A *bundle* is `2^width` symbols of similar counts, which all get one length. The constants below
//! are trade-offs between size and speed, not derived values.

use ec_models::SparseTable;

use crate::lengths::huffman_in_place;

/// A symbol counts as at least 2^-13 of the input.
const RAREST_SHARE_BITS: u32 = 13;
/// A bundle has at most 2^-4 of the input, and at most 2^5 symbols.
const BUNDLE_SHARE_BITS: u32 = 4;
const MAX_BUNDLE_WIDTH: u32 = 5;
/// Counts in a bundle may differ by 2^-6 of the input, divided by its size.
const SPREAD_BITS: u32 = 6;
/// Or by only 2^-8, if they are so unlike that they would get different lengths.
const STEEP_SPREAD_BITS: u32 = 8;

/// Turns the counts of two or more bytes, `total <= 2^17` in all, into the weights of a
/// code. Returns the bits that their codewords take.
#[inline(always)]
pub(super) fn counts_to_weights(table: &mut SparseTable, total: u32) -> usize {
    // A dominant symbol gets half of the code space, whatever its count.
    let largest = table
        .entries()
        .iter()
        .fold(0, |largest, entry| largest.max(entry.1));
    let scale = total.min(2 * (total - largest));

    // Telling apart counts of 1, 2 and 3 costs more in the table than it saves.
    let floor = scale
        .div_ceil(1 << RAREST_SHARE_BITS)
        .max((scale / 1024).min(3));
    let symbols = &mut [0u32; 256][..table.entries().len()];
    sort_by_count(table.entries(), floor, symbols);

    let (length_of, longest) = lengths(symbols, scale);
    let mut bits = 0;
    table.map_values(|symbol, count| {
        let length = length_of[usize::from(symbol as u8)];
        bits += count as usize * usize::from(length);
        u32::from(longest + 1 - length)
    });
    bits
}

/// Fills `sorted` with ascending `count << 8 | byte`. Short inputs, where the time matters,
/// have mostly small counts, and a counting sort is enough for those.
#[inline(always)]
fn sort_by_count(entries: &[(u16, u32)], floor: u32, sorted: &mut [u32]) {
    const LARGE: usize = 31;
    let bucket = |count: u32| (count.max(floor) as usize).min(LARGE);
    let mut starts = [0u16; LARGE + 1];
    for &(_, count) in entries {
        starts[bucket(count)] += 1;
    }
    let mut sum = 0;
    for start in &mut starts {
        sum += core::mem::replace(start, sum);
    }
    let first_large = usize::from(starts[LARGE]);
    for &(symbol, count) in entries {
        let start = &mut starts[bucket(count)];
        sorted[usize::from(*start)] = count.max(floor) << 8 | u32::from(symbol);
        *start += 1;
    }
    sorted[first_large..].sort_unstable();
}

/// The length for each byte and the longest, from ascending `count << 8 | byte`.
#[inline(always)]
fn lengths(symbols: &[u32], scale: u32) -> ([u8; 256], u8) {
    // Each is `count << 11 | width << 8 | index of the first symbol`.
    let (mut bundles, mut bundle_count, mut first) = ([0u32; 256], 0, 0);
    while first < symbols.len() {
        let width = bundle_width(&symbols[first..], scale);
        let count: u32 = symbols[first..][..1 << width]
            .iter()
            .map(|key| key >> 8)
            .sum();
        bundles[bundle_count] = count << 11 | width << 8 | first as u32;
        bundle_count += 1;
        first += 1 << width;
    }
    let bundles = &mut bundles[..bundle_count];
    bundles.sort_unstable();

    let (counts, depths) = (&mut [0; 256][..bundle_count], &mut [0; 256][..bundle_count]);
    for (count, bundle) in counts.iter_mut().zip(&*bundles) {
        *count = bundle >> 11;
    }
    huffman_in_place(counts, &mut [0; 256][..bundle_count], depths, |a, b| a + b);

    let mut sorted_lengths = [0; 256];
    for (&bundle, &depth) in bundles.iter().zip(&*depths) {
        sorted_lengths[usize::from(bundle as u8)] = depth + (bundle >> 8 & 7) as u8;
    }
    let (mut length_of, mut length) = ([0; 256], 0);
    for (&key, &from_here) in symbols.iter().zip(&sorted_lengths) {
        length = core::hint::select_unpredictable(from_here > 0, from_here, length);
        length_of[usize::from(key as u8)] = length;
    }
    (length_of, sorted_lengths.into_iter().fold(0, u8::max))
}

/// The first `2^width` of `symbols` make a bundle.
#[inline(always)]
fn bundle_width(symbols: &[u32], scale: u32) -> u32 {
    // Each node of the tree takes a fixed time, so a short input gives up more to have fewer.
    let extra = (scale >> BUNDLE_SHARE_BITS).min(256);
    let lightest = symbols[0] >> 8;
    let fits = |width: &u32| {
        symbols.get((1 << width) - 1).is_some_and(|last| {
            let heaviest = last >> 8;
            let spread = (heaviest - lightest) << width;
            let likely_same_length = 2 * heaviest <= 3 * lightest;
            let allowed = if likely_same_length {
                (scale >> SPREAD_BITS) + extra
            } else {
                (scale >> STEEP_SPREAD_BITS) + extra / 2
            };
            heaviest << width <= (scale >> BUNDLE_SHARE_BITS) + extra && spread <= allowed
        })
    };
    (1..=MAX_BUNDLE_WIDTH).take_while(fits).count() as u32
}
