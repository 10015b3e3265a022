//! Reading and writing one scan, a row of minimum coded units (MCUs) at a time.
//!
//! Start with `plain.rs`, a sequential Huffman scan as the standard tells it. The tuned writer
//! follows one fixed rule, which is all in [`frozen`]. The rest is free to change.

mod arithmetic;
mod frozen;
mod huffman;
#[cfg(test)]
mod plain;
mod reader;
mod resync;
#[cfg(test)]
mod tests;

pub(crate) use frozen::{hand_over::HandOver, token, writer::ScanWriter};
pub(crate) use huffman::{Recording, count_symbols};
pub(crate) use reader::{Purpose, ScanReader};

use crate::{Error, ScanHeader};

/// What a scan codes of each block. A progressive file (T.81 G.1) sends DC and AC apart, each first
/// without its low bits, and then refines them by one bit a scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pass {
    Sequential,
    DcFirst,
    DcRefine,
    AcFirst,
    AcRefine,
}

impl Pass {
    fn of(header: &ScanHeader) -> Self {
        match (header.start, header.end, header.high_bit) {
            (0, 0, 0) => Self::DcFirst,
            (0, 0, _) => Self::DcRefine,
            (0, _, _) => Self::Sequential,
            (_, _, 0) => Self::AcFirst,
            _ => Self::AcRefine,
        }
    }

    fn has_dc_table(self) -> bool {
        matches!(self, Self::Sequential | Self::DcFirst)
    }

    fn has_ac_table(self) -> bool {
        matches!(self, Self::Sequential | Self::AcFirst | Self::AcRefine)
    }

    fn has_eob_runs(self) -> bool {
        matches!(self, Self::AcFirst | Self::AcRefine)
    }
}

/// The AC coefficients that a scan codes, and the lowest bit that it codes of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    pub(crate) first: usize,
    pub(crate) last: usize,
    pub(crate) shift: u32,
    /// Bit `k` is set for each position `k` from `first` to `last`.
    pub(crate) mask: u64,
}

impl Band {
    /// Every AC coefficient, whole.
    pub(crate) const FULL: Self = Self::new(1, 63, 0);

    pub(crate) const fn new(first: usize, last: usize, shift: u32) -> Self {
        Self {
            first,
            last,
            shift,
            mask: (u64::MAX << first) & (u64::MAX >> (63 - last)),
        }
    }

    fn of(header: &ScanHeader) -> Self {
        let first = header.start.max(1).into();
        Self::new(first, header.end.into(), header.low_bit.into())
    }
}

/// Whether a scan is coding blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Activity {
    Coding,
    /// Not until the next restart interval.
    Stopped,
    Ended,
}

/// Why a decoder gave up, and at which MCU of the line.
#[derive(Clone, Copy, Debug)]
struct Fault {
    mcu: usize,
    oddity: crate::Oddity,
}

/// The largest size categories of DC differences and AC coefficients (T.81 F.1.2 and F.1.5).
fn max_sizes(precision: u8) -> [u8; 2] {
    [precision + 3, precision + 2]
}

const TOO_LARGE: Error = Error::Illegal("a coefficient is too large for the precision");
pub(crate) const BAD_SIDE_DATA: Error = Error::BadData("the side data does not fit the scan");
