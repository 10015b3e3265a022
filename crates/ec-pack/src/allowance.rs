//! Makes the limit on the output bound time and memory too.
//!
//! A byte coder's work goes with its output, but a picture's need not: a few bytes of arithmetic
//! coding stand for millions of flat samples. So each picture pays for its samples, before they
//! are decoded, from an allowance that all the frames of a file share.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::{Error, Limit, Limits, Options, error::Excess, progress::Progress};

/// Twice what Huffman coding can hold in a byte.
const SAMPLES_PER_BYTE: u64 = 16;
/// What any limit allows.
const FREE_SAMPLES: u64 = 1 << 20;

/// What the pictures of one file may still cost, in samples.
pub(crate) struct Allowance {
    pub(crate) limits: Limits,
    pub(crate) progress: Progress,
    spent: AtomicU64,
}

impl Allowance {
    pub(crate) fn new(options: &Options) -> Self {
        Self {
            limits: options.limits.clone(),
            progress: options.progress.clone(),
            spent: AtomicU64::new(0),
        }
    }

    /// Pays for work that takes as long as decoding `samples` samples.
    pub(crate) fn spend(&self, samples: u64) -> Result<(), Error> {
        self.check(
            self.spent
                .fetch_add(samples, Relaxed)
                .saturating_add(samples),
        )
    }

    /// Fails if `samples` are more than the whole allowance.
    pub(crate) fn check(&self, samples: u64) -> Result<(), Error> {
        let limit = self.limits.max_output_bytes;
        if samples.saturating_sub(FREE_SAMPLES) > limit.saturating_mul(SAMPLES_PER_BYTE) {
            let what = "output bytes' worth of picture samples";
            return Err(Excess(Limit::OutputBytes, what, limit).into());
        }
        Ok(())
    }
}
