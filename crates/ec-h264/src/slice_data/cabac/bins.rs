//! Bins on their way to the arithmetic coder.
//!
//! Collecting them first lets both halves of the work run without unpredictable branches, and lets
//! `cabac_init_idc` be chosen after seeing what it will be used for.

use alloc::vec::Vec;

use ec_arith::binary::BinaryEncoder;
use ec_arith::binary::cabac::{Bin, ContextSet, Encoder};

use super::contexts;
use crate::macroblock::PCM_SAMPLES;

/// More than the longest macroblock: 384 levels of 47 bins, 64 vector components of 40, and the rest.
const MACROBLOCK_ROOM: usize = 22_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct BinBuffer {
    /// Longer than `len`, so that several bins can be stored before it is known how many count.
    pub(super) bins: Vec<Bin>,
    pub(super) len: usize,
    /// The samples of I_PCM macroblocks, and for each the number of bins before it.
    samples: Vec<u8>,
    breaks: Vec<usize>,
}

impl BinBuffer {
    #[inline(always)]
    pub(super) fn make_room(&mut self) {
        if self.bins.len() < self.len + MACROBLOCK_ROOM {
            core::hint::cold_path();
            (self.bins).resize(self.len + 2 * MACROBLOCK_ROOM, Bin::default());
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, bin: Bin) {
        self.bins[self.len] = bin;
        self.len += 1;
    }

    /// Adds a terminate bin of 1 and the samples that follow it.
    pub(super) fn push_pcm(&mut self, samples: &[u8]) {
        self.breaks.push(self.len);
        self.samples.extend_from_slice(samples);
    }

    pub(super) fn as_slice(&self) -> &[Bin] {
        &self.bins[..self.len]
    }

    /// Empties it, and returns how many bins it had.
    pub(super) fn clear(&mut self) -> u64 {
        let count = core::mem::take(&mut self.len) + self.breaks.len();
        self.samples.clear();
        self.breaks.clear();
        count as u64
    }
}

/// The arithmetic coder of one slice.
#[derive(Clone, Debug)]
pub(super) struct Coding {
    encoder: Encoder,
    contexts: ContextSet,
    pub(super) init_idc: Option<u8>,
}

impl Coding {
    pub(super) fn new(init_idc: Option<u8>, qp: u8) -> Self {
        Self {
            encoder: Encoder::new(),
            contexts: ContextSet::new(&contexts::initial(init_idc, qp)),
            init_idc,
        }
    }

    pub(super) fn encode(&mut self, buffer: &BinBuffer) {
        let mut start = 0;
        for (&end, samples) in buffer.breaks.iter().zip(buffer.samples.chunks(PCM_SAMPLES)) {
            (self.encoder).encode_bins(&mut self.contexts, &buffer.bins[start..end]);
            let mut bytes = core::mem::take(&mut self.encoder).finish();
            bytes.extend_from_slice(samples);
            (self.encoder, start) = (Encoder::appending(bytes), end);
        }
        (self.encoder).encode_bins(&mut self.contexts, &buffer.as_slice()[start..]);
    }

    /// Ends the slice with an `end_of_slice_flag` of 1.
    pub(super) fn finish(self) -> Vec<u8> {
        self.encoder.finish()
    }
}
