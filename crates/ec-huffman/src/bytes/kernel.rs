//! The steps of coding a list. Those in [`Kernel`] differ by instruction set.
//!
//! A node's *list* is the symbols whose codewords pass through it, in the order of the message, and
//! its *bitmap* has their next bits. The *ones* and the *zeros* are the lists of its two children.
//! The encoder first replaces each byte by its *rank*, its place among the leaves from left to
//! right. The bit at a node is then a comparison with a *pivot*, the first rank on its right.

use ec_simd::{Batch, Isa, window, window_mut};

/// Kernels work on whole batches of this many symbols, one for each bit of a bitmap word.
/// What they make of the positions past the end of a list is never used.
pub(super) const BATCH: usize = 64;

/// Room that a list needs after its end: the rest of a batch, and a vector more.
pub(super) const SLACK: usize = 2 * BATCH;

/// The bits of a batch, lowest first.
pub(super) type Word = [u8; 8];

/// All slices are bounds-checked: too little [`SLACK`] would be a panic, not an overrun.
pub(super) trait Kernel: Isa {
    /// Sets a bit for each rank in `list` that is at least `pivot`, and moves those to
    /// `ones`. With `KEEP_ZEROS`, the others close up at the start of `list`. Handles a
    /// batch for each word of `bitmap`, and returns the number of bits set.
    fn split<const KEEP_ZEROS: bool>(
        self,
        list: &mut [u8],
        pivot: u8,
        ones: &mut [u8],
        bitmap: &mut [Word],
    ) -> usize;

    /// Looks up each number of `width` bits, 1 to 7, in `symbols`.
    fn unpack(self, packed: &[u8], width: usize, symbols: &[u8; 128], output: &mut [Batch]);

    /// How many of the first `len > 0` bits are set. `bitmap` has whole vectors of 64 bytes.
    #[inline(always)]
    fn count_ones(self, bitmap: &[Word], len: usize) -> usize {
        let words = &bitmap[..len.div_ceil(BATCH)];
        let set: u64 = words
            .iter()
            .map(|&word| u64::from(u64::from_le_bytes(word).count_ones()))
            .sum();
        set as usize - ones_past_end(words, len)
    }

    /// Takes the next of `ones` for each bit that is set, else the next of `zeros`.
    /// With `ONE_SYMBOL`, `zeros` is a batch of one symbol, and is not consumed.
    fn merge<const ONE_SYMBOL: bool>(
        self,
        bitmap: &[Word],
        zeros: &[u8],
        ones: &[u8],
        output: &mut [Batch],
    );
}

/// Replaces each byte of `input` by its entry in `table`, which has 128 or 256.
#[inline(always)]
pub(super) fn translate(isa: impl Isa, input: &[Batch], table: &[u8], output: &mut [Batch]) {
    let input = &input[..output.len()];
    match table.len() {
        128 => isa.look_up::<128>(window(table, 0), |index| input[index], output),
        _ => isa.look_up::<256>(window(table, 0), |index| input[index], output),
    }
}

/// Stores each rank less `first` in `width` bits, 1 to 7.
#[inline(always)]
pub(super) fn pack(isa: impl Isa, list: &[Batch], first: u8, width: usize, packed: &mut [u8]) {
    for (index, mut ranks) in list.iter().copied().enumerate() {
        for rank in &mut ranks {
            *rank = rank.wrapping_sub(first);
        }
        isa.pack_fields(ranks, width, window_mut(packed, index * 8 * width));
    }
}

/// [`Kernel::unpack`] for `N` symbols or fewer.
#[inline(always)]
pub(super) fn unpack_within<const N: usize>(
    isa: impl Isa,
    packed: &[u8],
    width: usize,
    symbols: &[u8],
    output: &mut [Batch],
) {
    isa.look_up::<N>(
        window(symbols, 0),
        #[inline(always)]
        |index| isa.unpack_fields(window(packed, index * 8 * width), width),
        output,
    );
}

/// The bits that are set in the rest of the word that has the last of `len > 0` bits.
#[inline(always)]
pub(super) fn ones_past_end(bitmap: &[Word], len: usize) -> usize {
    let last = len - 1;
    (u64::from_le_bytes(bitmap[last / BATCH]) >> 1 >> (last % BATCH)).count_ones() as usize
}

/// The whole batches that hold the first `len` symbols of `list`.
#[inline(always)]
pub(super) fn batches(list: &mut [u8], len: usize) -> &mut [Batch] {
    &mut list.as_chunks_mut().0[..len.div_ceil(BATCH)]
}

/// All but a batch of `bytes`, starting on a cache line.
pub(super) fn aligned(bytes: &mut [u8]) -> &mut [u8] {
    let skip = bytes.as_ptr().addr().wrapping_neg() % BATCH;
    let len = bytes.len() - BATCH;
    &mut bytes[skip..][..len]
}
