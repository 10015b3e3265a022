use crate::Error;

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
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_pixels: 1 << 28,
            max_scans: 1000,
            max_memory_bytes: 1 << 30,
        }
    }
}

impl Limits {
    pub(crate) fn check_pixels(&self, pixels: u64) -> Result<(), Error> {
        check(pixels, self.max_pixels, "pixels")
    }

    pub(crate) fn check_scans(&self, scans: usize) -> Result<(), Error> {
        check(scans as u64, self.max_scans as u64, "scans")
    }

    pub(crate) fn check_memory(&self, bytes: u64) -> Result<(), Error> {
        let limit = self.max_memory_bytes.min(isize::MAX as u64);
        check(bytes, limit, "bytes of memory")
    }
}

fn check(value: u64, limit: u64, what: &'static str) -> Result<(), Error> {
    if value > limit {
        return Err(Error::LimitExceeded { what, limit });
    }
    Ok(())
}
