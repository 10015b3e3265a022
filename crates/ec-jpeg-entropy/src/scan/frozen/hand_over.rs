//! What a writer must know to start in the middle of a Huffman scan.

use alloc::vec::Vec;

use ec_bits::varint;

use crate::ScanHeader;
use crate::scan::{Activity, Pass};

/// The padding that T.81 asks for.
pub(in crate::scan) const ONES: u8 = 0xFF;

#[derive(Clone, Copy, Debug)]
pub(crate) struct HandOver {
    pub(in crate::scan) activity: Activity,
    pub(in crate::scan) padding: u8,
    /// The bits of the unfinished byte, below a leading one.
    pub(in crate::scan) pending: u8,
    pub(in crate::scan) predictors: [i16; 4],
    /// Blocks that belong to an end-of-band run which is already written.
    pub(in crate::scan) covered: u16,
}

impl HandOver {
    /// The state at the start of a scan.
    pub(crate) const START: Self = Self {
        activity: Activity::Coding,
        padding: ONES,
        pending: 1,
        predictors: [0; 4],
        covered: 0,
    };

    /// In the usual case the first byte is `pending`, which is never zero.
    pub(crate) fn write(&self, header: &ScanHeader, output: &mut Vec<u8>) {
        if (self.activity, self.padding) != (Activity::Coding, ONES) {
            output.extend([0, self.activity as u8, self.padding]);
        }
        output.push(self.pending);
        for predictor in &self.predictors[..predictor_count(header)] {
            output.extend(predictor.to_le_bytes());
        }
        if Pass::of(header).has_eob_runs() {
            varint::write(self.covered.into(), output);
        }
    }

    pub(crate) fn read(header: &ScanHeader, input: &mut &[u8]) -> Option<Self> {
        let mut state = Self::START;
        if let [0, activity, padding, ref rest @ ..] = **input {
            let all = [Activity::Coding, Activity::Stopped, Activity::Ended];
            (state.activity, state.padding) = (*all.get(usize::from(activity))?, padding);
            *input = rest;
        }
        state.pending = *input.split_off_first().filter(|&&pending| pending != 0)?;
        for predictor in &mut state.predictors[..predictor_count(header)] {
            *predictor = i16::from_le_bytes(input.split_off(..2)?.try_into().ok()?);
        }
        if Pass::of(header).has_eob_runs() {
            state.covered = varint::read(input).ok()?.try_into().ok()?;
        }
        Some(state)
    }
}

fn predictor_count(header: &ScanHeader) -> usize {
    header.components.len() * usize::from(Pass::of(header).has_dc_table())
}
