//! What the scans of a picture share while they are decoded.

use super::Structure;
use super::scan::MAX_PADDING;
use crate::Error;

pub(super) struct Reading {
    /// Whether sums wrap at the samples' range, and not at 2^16.
    pub(super) wraps_early: bool,
    /// Whether any number of one byte may follow the coded data of an interval, and whether it did.
    pub(super) takes_filler: bool,
    pub(super) found_filler: bool,
    /// Final zeros are left out of arithmetic coding, so nothing in the format bounds its time. The
    /// chosen budget is 1,024 binary decisions for each byte of data, plus an allowance of
    /// *unbacked* ones, which no data pays for.
    max_decisions: u64,
    decisions: u64,
}

impl Reading {
    pub(super) fn new(structure: &Structure, unbacked_decisions: u64) -> Self {
        let len: u64 = structure
            .scans
            .iter()
            .map(|scan| scan.data.len() as u64)
            .sum();
        Self {
            wraps_early: true,
            takes_filler: false,
            found_filler: false,
            max_decisions: unbacked_decisions.saturating_add(1024 * len),
            decisions: 0,
        }
    }

    pub(super) fn spend(&mut self, decisions: u64) -> Result<(), Error> {
        self.decisions += decisions;
        if self.decisions > self.max_decisions {
            return Err(Error::LimitExceeded {
                which: crate::Limit::Unbacked,
                what: "decisions for so little data",
                limit: self.max_decisions,
            });
        }
        Ok(())
    }

    /// Damage leaves varied bytes after the last sample, and padding does not.
    pub(super) fn is_padding(&mut self, bytes: &[u8]) -> bool {
        let mut junk = bytes.iter().filter(|&&byte| byte != 0);
        if junk.clone().count() <= MAX_PADDING {
            return true;
        }
        let first = junk.next();
        self.found_filler = true;
        self.takes_filler && junk.all(|byte| Some(byte) == first)
    }
}
