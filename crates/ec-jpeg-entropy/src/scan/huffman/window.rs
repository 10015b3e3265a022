//! A scan's data with its stuffing removed, a few kilobytes at a time.

use alloc::vec::Vec;

use ec_bits::MsbReader;
use ec_bits::stuffing::unstuff_jpeg;

/// More than a block can take: 64 codewords of 17 bits, each with 15 more.
const MAX_BLOCK_BYTES: usize = 272;
const CHUNK_BYTES: usize = 8192;

#[derive(Clone, Debug)]
pub(super) struct Window<'a> {
    data: &'a [u8],
    /// How much of `data` has gone into `bytes`.
    loaded: usize,
    /// Whether a marker or the end of `data` follows `bytes`.
    is_final: bool,
    bytes: Vec<u8>,
    /// How many bits of `bytes` have been decoded.
    pub(super) position: u64,
    /// Room for one MCU.
    margin: usize,
}

impl<'a> Window<'a> {
    pub(super) fn new(data: &'a [u8], blocks_in_mcu: usize) -> Self {
        Self {
            data,
            loaded: 0,
            is_final: false,
            bytes: Vec::new(),
            position: 0,
            margin: blocks_in_mcu * MAX_BLOCK_BYTES,
        }
    }

    pub(super) fn restart(&mut self, offset: usize) {
        self.bytes.clear();
        (self.loaded, self.is_final, self.position) = (offset, false, 0);
    }

    /// Makes sure that the next MCU is in the window, if it is in the data.
    pub(super) fn fill(&mut self) {
        let decoded = (self.position / 8) as usize;
        if self.is_final || self.bytes.len() - decoded > self.margin {
            return;
        }
        self.bytes.drain(..decoded);
        self.position %= 8;
        let rest = &self.data[self.loaded..];
        let mut len = rest.len().min(CHUNK_BYTES + 2 * self.margin);
        // Keep a last 0xFF with the byte that says what it is.
        len += usize::from(len < rest.len() && rest[len - 1] == 0xFF);
        let taken = unstuff_jpeg(&rest[..len], &mut self.bytes);
        self.loaded += taken;
        self.is_final = taken < len || len == rest.len();
    }

    /// An MCU that ends past this bit needs a [`fill`](Self::fill) after it, or was cut short.
    pub(super) fn limit(&self) -> u64 {
        let margin = if self.is_final { 0 } else { self.margin };
        8 * (self.bytes.len() - margin) as u64
    }

    pub(super) fn holds(&self, position: u64) -> bool {
        position <= 8 * self.bytes.len() as u64
    }

    #[inline(always)]
    pub(super) fn reader_at(&self, position: u64) -> MsbReader<'_> {
        let mut reader = MsbReader::new(&self.bytes);
        let sought = reader.seek(position.min(8 * self.bytes.len() as u64));
        debug_assert!(sought.is_ok());
        reader
    }

    /// The byte that bit `position` lies in and how many of its bits come before, unless none do.
    pub(super) fn partial_byte(&self) -> Option<(u8, u32)> {
        let used = (self.position % 8) as u32;
        (used > 0).then(|| (self.bytes[(self.position / 8) as usize], used))
    }

    /// The offset in the stuffed data of the first whole byte from bit `position` on.
    pub(super) fn offset(&self, position: u64) -> usize {
        let rest = &self.bytes[self.bytes.len().min(position.div_ceil(8) as usize)..];
        // Sums that fit a byte compile to vector code.
        let stuffed = |chunk: &[u8]| chunk.iter().map(|&byte| u8::from(byte == 0xFF)).sum::<u8>();
        self.loaded
            - rest.len()
            - rest
                .chunks(128)
                .map(stuffed)
                .map(usize::from)
                .sum::<usize>()
    }
}
