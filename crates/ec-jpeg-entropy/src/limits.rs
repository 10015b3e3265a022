use crate::{Coding, Error, Limit, Structure};

/// Bounds on what a file may cost. Each is checked from the headers, before any decoding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most pixels (width times height). 2^28, about 268 million, by default.
    pub max_pixels: u64,
    /// The most scans in one picture. 1,000 by default.
    pub max_scans: usize,
    /// The most bytes of coefficients or samples held at once. 1 GiB by default.
    pub max_memory_bytes: u64,
    /// The most blocks that [`decode`](crate::decode) takes on a header's word, beyond 16 for each
    /// byte of the scans. Arithmetic coding makes blocks even of no data, so there each counts
    /// four times. 2^20 by default; only a huge picture that is blank or cut short has more.
    pub max_unbacked_blocks: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_pixels: 1 << 28,
            max_scans: 1000,
            max_memory_bytes: 1 << 30,
            max_unbacked_blocks: 1 << 20,
        }
    }
}

impl Limits {
    pub(crate) fn check_pixels(&self, pixels: u64) -> Result<(), Error> {
        check(pixels, self.max_pixels, Limit::Pixels, "pixels")
    }

    pub(crate) fn check_scans(&self, scans: usize) -> Result<(), Error> {
        check(scans as u64, self.max_scans as u64, Limit::Scans, "scans")
    }

    pub(crate) fn check_blocks(&self, structure: &Structure<'_>) -> Result<(), Error> {
        let (frame, scans) = (structure.frame(), structure.scans());
        let bytes: u64 = scans.iter().map(|scan| scan.data().len() as u64).sum();
        let components = scans.iter().flat_map(|scan| &scan.header().components);
        let visits: u64 = (components.map(|component| frame.blocks(component.index)))
            .map(|(width, height)| width as u64 * height as u64)
            .sum();
        // A visit by one more scan is far cheaper than the block itself.
        let blocks = (frame.blocks_in_row() as u64 * frame.mcus().1 as u64).max(visits / 16);
        let unbacked = match frame.coding {
            Coding::Huffman => self.max_unbacked_blocks,
            Coding::Arithmetic => self.max_unbacked_blocks / 4,
        };
        let limit = unbacked.saturating_add(16 * bytes);
        check(blocks, limit, Limit::Unbacked, "blocks for so little data")
    }

    pub(crate) fn check_memory(&self, bytes: u64) -> Result<(), Error> {
        let limit = self.max_memory_bytes.min(isize::MAX as u64);
        check(bytes, limit, Limit::MemoryBytes, "bytes of memory")
    }
}

fn check(value: u64, limit: u64, which: Limit, what: &'static str) -> Result<(), Error> {
    if value > limit {
        return Err(Error::LimitExceeded { which, what, limit });
    }
    Ok(())
}
