//! Kernels for 128-bit vectors: byte shuffles, with their controls looked up by bitmap bytes.

use ec_simd::{Batch, Bytes, Isa, Vec128, window, window_mut};

use super::kernel::{BATCH, Kernel, Word, unpack_within};

/// Two bytes of a bitmap word. Loading them is cheaper than shifting them out of a
/// register, which the compiler would do if the reads were not volatile.
#[inline(always)]
fn byte_pair(word: &Word, pair: usize) -> [usize; 2] {
    // SAFETY: a reference is valid to read.
    [0, 1].map(|i| usize::from(unsafe { core::ptr::read_volatile(&word[2 * pair + i]) }))
}

/// The bits that are set before a quarter of a word.
#[inline(always)]
pub(super) fn ones_before(bits: u64, quarter: usize) -> usize {
    (bits & ((1 << (16 * quarter)) - 1)).count_ones() as usize
}

/// Shuffle controls for each bitmap byte.
#[repr(align(32))]
struct Controls {
    /// Splitting 16 bytes takes two shuffles, each with a control for the ones and then one
    /// for the zeros. One closes up the second eight bytes; the other
    /// closes up the first eight, and moves the second down to follow them.
    split_second: [[u8; 32]; 256],
    split_first: [[u8; 32]; 256],
    /// A merge control has `n` for the `n`th one and `!n` for the `n`th zero. A shuffle
    /// gives 0 for a negative index, so the control picks the ones and its complement the
    /// zeros. The control for 16 bits is the sum of an entry for each byte: the first
    /// adds its count of ones to the high half, which corrects both kinds of index.
    merge_first: [[u8; 16]; 256],
    merge_second: [[u8; 16]; 256],
}

static CONTROLS: Controls = {
    let mut controls = Controls {
        split_second: [[0; 32]; 256],
        split_first: [[0; 32]; 256],
        merge_first: [[0; 16]; 256],
        merge_second: [[0; 16]; 256],
    };
    let mut i = 0;
    while i < 8 * 256 {
        let (bits, place): (usize, usize) = (i / 8, i % 8);
        let ones = (bits & ((1 << place) - 1)).count_ones() as usize;
        let zeros = place - ones;
        let (closed_up, first, second) = match bits >> place & 1 {
            1 => (ones, ones, ones),
            _ => (16 + zeros, !zeros, !(zeros + 8)),
        };
        let all_ones = bits.count_ones() as usize;
        controls.split_second[bits][place] = place as u8;
        controls.split_second[bits][16 + place] = place as u8;
        controls.split_second[bits][8 + closed_up] = 8 + place as u8;
        controls.split_first[bits][closed_up] = place as u8;
        controls.split_first[bits][all_ones + place] = 8 + place as u8;
        controls.split_first[bits][24 - all_ones + place] = 8 + place as u8;
        controls.merge_first[bits][place] = first as u8;
        controls.merge_first[bits][8 + place] = all_ones as u8;
        controls.merge_second[bits][8 + place] = second as u8;
        i += 1;
    }
    controls
};

/// [`Kernel::split`], given the mask of a batch's ones, and what applies the second control and then
/// the first to 16 ranks. That gives the ones and the zeros.
#[inline(always)]
pub(super) fn split<const KEEP_ZEROS: bool>(
    list: &mut [u8],
    ones: &mut [u8],
    bitmap: &mut [Word],
    find_ones: impl Fn(Batch) -> u64,
    close_up: impl Fn([u8; 16], &[u8; 32], &[u8; 32]) -> [[u8; 16]; 2],
) -> usize {
    // In a loop of its own, the bitmap is ready by the time that controls are looked up.
    for (word, ranks) in bitmap.iter_mut().zip(list.as_chunks().0) {
        *word = find_ones(*ranks).to_le_bytes();
    }
    let mut one_count = 0;
    for (index, word) in bitmap.iter().enumerate() {
        let (ranks, bits): (Batch, _) = (*window(list, index * BATCH), u64::from_le_bytes(*word));
        let zeros = window_mut::<BATCH, _>(list, index * BATCH - one_count);
        let ones = window_mut::<BATCH, _>(ones, one_count);
        for (quarter, &ranks) in ranks.as_chunks().0.iter().enumerate() {
            let ([first, second], before) = (byte_pair(word, quarter), ones_before(bits, quarter));
            let closed_up = close_up(
                ranks,
                &CONTROLS.split_first[first],
                &CONTROLS.split_second[second],
            );
            *window_mut(ones, before) = closed_up[0];
            if KEEP_ZEROS {
                *window_mut(zeros, 16 * quarter - before) = closed_up[1];
            }
        }
        one_count += bits.count_ones() as usize;
    }
    one_count
}

#[inline(always)]
fn merge<const ONE_SYMBOL: bool>(
    isa: Vec128,
    bitmap: &[Word],
    zeros: &[u8],
    ones: &[u8],
    output: &mut [Batch],
) {
    let load = |bytes: &[u8; 16]| Bytes::from_array(isa, *bytes);
    let mut one_count = 0;
    for (index, (output, word)) in output.iter_mut().zip(bitmap).enumerate() {
        let bits = u64::from_le_bytes(*word);
        let zeros = window::<BATCH, _>(
            zeros,
            if ONE_SYMBOL {
                0
            } else {
                index * BATCH - one_count
            },
        );
        let ones = window::<BATCH, _>(ones, one_count);
        for (quarter, output) in output.as_chunks_mut().0.iter_mut().enumerate() {
            let [first, second] = byte_pair(word, quarter);
            let control = load(&CONTROLS.merge_first[first]) + load(&CONTROLS.merge_second[second]);
            let from_ones = load(window(ones, ones_before(bits, quarter))).shuffle(control);
            let merged = if ONE_SYMBOL {
                control.if_negative(load(window(zeros, 0)), from_ones)
            } else {
                from_ones
                    | load(window(zeros, 16 * quarter - ones_before(bits, quarter)))
                        .shuffle(!control)
            };
            *output = merged.to_array();
        }
        one_count += bits.count_ones() as usize;
    }
}

/// A look-up takes a shuffle for each 16 symbols.
#[inline(always)]
pub(super) fn unpack(
    isa: impl Isa,
    packed: &[u8],
    width: usize,
    symbols: &[u8; 128],
    output: &mut [Batch],
) {
    isa.run(
        #[inline(always)]
        || match width {
            ..=4 => unpack_within::<16>(isa, packed, width, symbols, output),
            5 => unpack_within::<32>(isa, packed, width, symbols, output),
            6 => unpack_within::<64>(isa, packed, width, symbols, output),
            _ => unpack_within::<128>(isa, packed, width, symbols, output),
        },
    );
}

impl Kernel for Vec128 {
    fn split<const KEEP_ZEROS: bool>(
        self,
        list: &mut [u8],
        pivot: u8,
        ones: &mut [u8],
        bitmap: &mut [Word],
    ) -> usize {
        let load = |bytes: &[u8], start| Bytes::from_array(self, *window(bytes, start));
        self.run(
            #[inline(always)]
            || {
                split::<KEEP_ZEROS>(
                    list,
                    ones,
                    bitmap,
                    #[inline(always)]
                    |ranks| self.bytes_at_least(ranks, pivot),
                    #[inline(always)]
                    |ranks, first, second| {
                        let ones = load(&ranks, 0)
                            .shuffle(load(second, 0))
                            .shuffle(load(first, 0));
                        let zeros = load(&ranks, 0)
                            .shuffle(load(second, 16))
                            .shuffle(load(first, 16));
                        [ones.to_array(), zeros.to_array()]
                    },
                )
            },
        )
    }

    fn unpack(self, packed: &[u8], width: usize, symbols: &[u8; 128], output: &mut [Batch]) {
        unpack(self, packed, width, symbols, output);
    }

    fn merge<const ONE_SYMBOL: bool>(
        self,
        bitmap: &[Word],
        zeros: &[u8],
        ones: &[u8],
        output: &mut [Batch],
    ) {
        self.run(
            #[inline(always)]
            || merge::<ONE_SYMBOL>(self, bitmap, zeros, ones, output),
        );
    }
}
