//! A scan's tokens, kept from counting to writing so that its blocks need not be.

use alloc::vec::Vec;

use ec_simd::Simd;

use super::count::Counters;
use crate::scan::frozen::eob_run::EobRun;
use crate::scan::frozen::events::Replay;
use crate::scan::frozen::huffman::Encoder;
use crate::scan::frozen::tokeniser::Tokeniser;
use crate::scan::frozen::walk::Walk;
use crate::scan::max_sizes;
use crate::{Block, Error, Frame, Marker, ScanHeader, SymbolCounts, Tables};

/// A sequential scan that waits for its tables.
pub(crate) struct Recording {
    walk: Walk,
    tokeniser: Tokeniser,
    counters: Counters,
    tokens: Vec<u32>,
    /// Where in `tokens` each restart interval ends.
    interval_ends: Vec<usize>,
    simd: Simd,
}

impl Recording {
    pub(crate) fn new(
        frame: &Frame,
        header: &ScanHeader,
        restart_interval: u16,
        simd: Simd,
    ) -> Self {
        Self {
            walk: Walk::new(frame, header, restart_interval),
            tokeniser: Tokeniser::new(header, EobRun::LONGEST, simd),
            counters: Counters::new(),
            tokens: Vec::new(),
            interval_ends: Vec::new(),
            simd,
        }
    }

    /// Takes in the frame's row `row`, which is all that `planes` hold.
    pub(crate) fn add_row(&mut self, row: usize, planes: &[&[Block]]) -> Result<(), Error> {
        for span in self.walk.spans(row, 0) {
            let keep = |tokens: &[u32]| {
                self.counters.add(tokens);
                self.tokens.extend_from_slice(tokens);
                Ok::<(), Error>(())
            };
            self.tokeniser.feed(
                &span,
                &self.walk.slots,
                planes,
                &mut Replay::new(&[], 0),
                keep,
            )?;
            if span.ends_interval {
                self.interval_ends.push(self.tokens.len());
                self.tokeniser.restart();
            }
        }
        Ok(())
    }

    pub(crate) fn memory_bytes(&self) -> u64 {
        (size_of_val(&self.tokens[..]) + size_of_val(&self.interval_ends[..])) as u64
    }

    /// `header` is the recorded one, with any table numbers.
    pub(crate) fn counts(&self, frame: &Frame, header: &ScanHeader) -> Result<SymbolCounts, Error> {
        self.counters.by_table(header, frame.precision)
    }

    pub(crate) fn write(
        &self,
        frame: &Frame,
        header: &ScanHeader,
        tables: &Tables,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let mut encoder = Encoder::legal(header, tables, max_sizes(frame.precision), self.simd)?;
        let mut start = 0;
        for (number, &end) in self.interval_ends.iter().enumerate() {
            if number > 0 {
                output.extend(Marker::rst(number - 1).to_bytes());
            }
            // A batch's bytes are still in the cache when they are stuffed.
            for batch in self.tokens[start..end].chunks(8192) {
                encoder.write_tokens(batch, output)?;
            }
            encoder.end_interval(0, &mut Replay::new(&[], 0), output)?;
            start = end;
        }
        Ok(())
    }
}
