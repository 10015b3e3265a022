//! The match model: what came next the last time that the latest bytes were seen.

use alloc::vec::Vec;

use super::hash;

/// The bytes that are hashed to find a match.
const KEY_LEN: usize = 4;
/// A match this long is kept without looking for a better one. No more bytes are compared.
const GOOD_LEN: usize = 16;

#[derive(Clone, Default)]
pub(super) struct Matcher {
    history: Vec<u8>,
    /// By hash of the bytes before it, the latest position, or 0.
    index: Vec<u32>,
    /// What `index` held for the previous byte. Using it one byte late hides the cache miss.
    candidate: usize,
    /// The position of the predicted byte, or 0.
    source: usize,
    /// How many bytes before `source` are known to equal the latest ones.
    len: usize,
    /// A bit for each recent prediction, set if it was wrong. A match outlives its misses,
    /// because records and headers differ in a few bytes and then agree again.
    misses: u8,
}

impl Matcher {
    /// An empty matcher in this one's memory, with room for `len` bytes. `index_len` must be a
    /// power of two.
    pub(super) fn emptied(self, index_len: usize, len: usize) -> Self {
        let Self {
            mut history,
            mut index,
            ..
        } = self;
        history.clear();
        history.reserve(len);
        index.clear();
        index.resize(index_len, 0);
        Self {
            history,
            index,
            ..Self::default()
        }
    }

    #[inline(always)]
    pub(super) fn prediction(&self) -> Option<u8> {
        (self.source != 0).then(|| self.history[self.source])
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// A summary of the match's record, below 64: its recent misses, up to 3, times 16, plus its
    /// length, which counts exactly up to 8 and then in fours.
    #[inline(always)]
    pub(super) fn state(&self) -> u8 {
        let len = self.len.min(6 + self.len / 4).min(15);
        16 * self.misses.count_ones().min(3) as u8 + len as u8
    }

    /// Takes in a byte: the lowest of `recent`, which holds the last eight.
    #[inline(always)]
    pub(super) fn push(&mut self, recent: u64) {
        let byte = recent as u8;
        if let Some(prediction) = self.prediction() {
            let missed = prediction != byte;
            self.len = if missed { 0 } else { self.len + 1 };
            self.misses = self.misses << 1 | u8::from(missed);
            self.source += 1;
        }
        self.history.push(byte);
        if self.len < GOOD_LEN && self.candidate != 0 {
            self.consider(self.candidate + 1);
        }
        let key = recent & ((1 << (8 * KEY_LEN)) - 1);
        // The top bits of a multiplicative hash are the well-mixed ones.
        let place = (hash(key) >> 44) as usize & (self.index.len() - 1);
        self.candidate = self.index[place] as usize;
        self.index[place] = self.history.len() as u32;
    }

    /// Moves to `source` if more bytes agree there.
    #[inline(always)]
    fn consider(&mut self, source: usize) {
        let word_before = |end: usize| {
            self.history[..end]
                .last_chunk()
                .copied()
                .map(u128::from_be_bytes)
        };
        if let (Some(earlier), Some(latest)) =
            (word_before(source), word_before(self.history.len()))
        {
            let len = (earlier ^ latest).trailing_zeros() as usize / 8;
            if len > self.len.max(KEY_LEN) {
                (self.source, self.len, self.misses) = (source, len, 0);
            }
        }
    }
}
