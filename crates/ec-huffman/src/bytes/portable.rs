//! Kernels for any CPU: eight symbols at a time in a 64-bit word.

use ec_simd::{Batch, Portable, window, window_mut};

use super::kernel::{Kernel, Word};

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// How to spread bytes to the places where a bitmap byte has ones. A byte moves up by the
/// number of zeros below its place: by 4, 2 and 1 places in turn, as that number has
/// those bits. The first three masks mark where bytes arrive in each turn.
struct Moves {
    arrivals: [u64; 3],
    places: u64,
}

static MOVES: [Moves; 256] = {
    let mut table = [const {
        Moves {
            arrivals: [0; 3],
            places: 0,
        }
    }; 256];
    let mut bits = 0usize;
    while bits < 256 {
        let (mut from, mut to) = (0, 0);
        while to < 8 {
            if bits >> to & 1 == 1 {
                let (mut at, mut turn) = (from, 0);
                while turn < 3 {
                    if (to - from) & 4 >> turn != 0 {
                        at += 4 >> turn;
                        table[bits].arrivals[turn] |= 0xFF << (8 * at);
                    }
                    turn += 1;
                }
                table[bits].places |= 0xFF << (8 * to);
                from += 1;
            }
            to += 1;
        }
        bits += 1;
    }
    table
};

/// Not every CPU can count bits in one instruction.
static ONES: [u8; 256] = {
    let mut table = [0; 256];
    let mut bits = 0usize;
    while bits < 256 {
        table[bits] = bits.count_ones() as u8;
        bits += 1;
    }
    table
};

#[inline(always)]
fn select(mask: u64, set: u64, clear: u64) -> u64 {
    clear ^ ((clear ^ set) & mask)
}

/// Spreads the low bytes of `word` to the ones of `bits`; the other bytes are undefined.
#[inline(always)]
fn spread(word: u64, bits: u8) -> u64 {
    let [by_4, by_2, by_1] = MOVES[usize::from(bits)].arrivals;
    let word = select(by_4, word << 32, word);
    let word = select(by_2, word << 16, word);
    select(by_1, word << 8, word)
}

/// The inverse of [`spread`].
#[inline(always)]
fn gather(word: u64, bits: u8) -> u64 {
    let [by_4, by_2, by_1] = MOVES[usize::from(bits)].arrivals;
    let word = select(by_1 >> 8, word >> 8, word);
    let word = select(by_2 >> 16, word >> 16, word);
    select(by_4 >> 32, word >> 32, word)
}

#[inline(always)]
fn load(bytes: &[u8], start: usize) -> u64 {
    u64::from_le_bytes(*window(bytes, start))
}

/// A bit for each byte of `word` that is at least `pivot > 0`: whether adding
/// `256 - pivot` carries out of it.
#[inline(always)]
fn at_least(word: u64, pivot: u8) -> u8 {
    const LOW: u64 = 0x7F * EACH_BYTE;
    let addend = u64::from(pivot.wrapping_neg()) * EACH_BYTE;
    let low_sum = (word & LOW) + (addend & LOW);
    let carries = (word & addend | (word | addend) & low_sum) & !LOW;
    // The factor has a one in every seventh place. It moves the top bit of byte `k` up by
    // `7 * (7 - k)`, to bit `56 + k`, and no two partial products meet.
    (carries.wrapping_mul(0x0002_0408_1020_4081) >> 56) as u8
}

/// Merges with `zeros_at(n)` giving the zeros from the `n`th on, spread by its second argument.
#[inline(always)]
fn merge_with(
    bitmap: &[Word],
    zeros_at: impl Fn(usize, u8) -> u64,
    ones: &[u8],
    output: &mut [Batch],
) {
    let (mut one_count, mut zero_count) = (0, 0);
    let words = output.as_flattened_mut().as_chunks_mut().0;
    for (word, &bits) in words.iter_mut().zip(bitmap.as_flattened()) {
        let from_ones = spread(load(ones, one_count), bits);
        let places = MOVES[usize::from(bits)].places;
        *word = select(places, from_ones, zeros_at(zero_count, !bits)).to_le_bytes();
        let taken = usize::from(ONES[usize::from(bits)]);
        one_count += taken;
        zero_count += 8 - taken;
    }
}

impl Kernel for Portable {
    fn split<const KEEP_ZEROS: bool>(
        self,
        list: &mut [u8],
        pivot: u8,
        ones: &mut [u8],
        bitmap: &mut [Word],
    ) -> usize {
        let mut one_count = 0;
        for (index, bits) in bitmap.as_flattened_mut().iter_mut().enumerate() {
            let word = load(list, 8 * index);
            *bits = at_least(word, pivot);
            *window_mut(ones, one_count) = gather(word, *bits).to_le_bytes();
            if KEEP_ZEROS {
                *window_mut(list, 8 * index - one_count) = gather(word, !*bits).to_le_bytes();
            }
            one_count += usize::from(ONES[usize::from(*bits)]);
        }
        one_count
    }

    /// Each number is looked up straight from its word, without becoming a byte first.
    fn unpack(self, packed: &[u8], width: usize, symbols: &[u8; 128], output: &mut [Batch]) {
        let field = ((1 << width) - 1) & 127;
        let words = output.as_flattened_mut().as_chunks_mut::<8>().0;
        for (index, output) in words.iter_mut().enumerate() {
            let mut word = load(packed, index * width);
            for symbol in output {
                *symbol = symbols[word as usize & field];
                word >>= width;
            }
        }
    }

    fn merge<const ONE_SYMBOL: bool>(
        self,
        bitmap: &[Word],
        zeros: &[u8],
        ones: &[u8],
        output: &mut [Batch],
    ) {
        let first = load(zeros, 0);
        let from_zeros = |start, bits| {
            if ONE_SYMBOL {
                first
            } else {
                spread(load(zeros, start), bits)
            }
        };
        merge_with(bitmap, from_zeros, ones, output);
    }
}
