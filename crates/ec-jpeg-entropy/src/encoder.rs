//! From coefficients to legal scans.

use alloc::boxed::Box;
use alloc::vec::Vec;

use ec_simd::Simd;

use crate::scan::{self, ScanWriter};
use crate::{Block, Class, Error, Frame, Plane, Process, ScanHeader, Tables};

/// Appends the entropy-coded data of one scan, with its restart markers but no header.
///
/// `planes` has one plane for each component of `frame`, whose coding says which coder is used.
/// End-of-band runs are as long as the Huffman table allows.
///
/// # Errors
///
/// If the scan would not be legal, or a table or a symbol's codeword is missing. `output` is then
/// left as it was.
pub fn encode_scan(
    frame: &Frame,
    planes: &[Plane],
    header: &ScanHeader,
    tables: &Tables,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let blocks = checked_blocks(frame, planes, header)?;
    let start = output.len();
    let mut writer = ScanWriter::legal(frame, header, tables, Simd::best())?;
    let written =
        (0..frame.mcus().1).try_for_each(|row| writer.write_row(row, &blocks, row, output));
    written.inspect_err(|_| output.truncate(start))
}

/// How often a scan uses each symbol of each Huffman table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SymbolCounts {
    pub(crate) counts: Box<[[[u32; 256]; 4]; 2]>,
    pub(crate) extra_bits: u64,
}

impl SymbolCounts {
    pub(crate) fn none() -> Self {
        Self {
            counts: Box::new([[[0; 256]; 4]; 2]),
            extra_bits: 0,
        }
    }

    /// The counts of one table, by symbol: what [`HuffmanTable::optimal`] takes.
    ///
    /// [`HuffmanTable::optimal`]: crate::HuffmanTable::optimal
    ///
    /// # Panics
    ///
    /// If `slot` is above 3.
    pub fn get(&self, class: Class, slot: u8) -> &[u32; 256] {
        &self.counts[class as usize][usize::from(slot)]
    }

    /// The bits that are not codewords: amplitudes, run lengths and refinements.
    pub fn extra_bits(&self) -> u64 {
        self.extra_bits
    }
}

/// Counts the symbols that [`encode_scan`] would write with Huffman coding.
///
/// # Errors
///
/// If the scan would not be legal.
pub fn count_symbols(
    frame: &Frame,
    planes: &[Plane],
    header: &ScanHeader,
    restart_interval: u16,
) -> Result<SymbolCounts, Error> {
    let blocks = checked_blocks(frame, planes, header)?;
    scan::count_symbols(frame, &blocks, header, restart_interval, Simd::best())
}

fn checked_blocks<'a>(
    frame: &Frame,
    planes: &'a [Plane],
    header: &ScanHeader,
) -> Result<Vec<&'a [Block]>, Error> {
    frame.validate()?;
    header.validate(frame)?;
    if frame.process == Process::Lossless {
        return Err(Error::Illegal("a lossless frame has no coefficients"));
    }
    if !planes_fit(frame, planes) {
        return Err(Error::Illegal("the planes do not match the frame"));
    }
    Ok(planes.iter().map(Plane::blocks).collect())
}

pub(crate) fn planes_fit(frame: &Frame, planes: &[Plane]) -> bool {
    let (wide, high) = frame.mcus();
    let fits = |(index, plane): (usize, &Plane)| {
        let (h, v) = frame.sampling(index);
        (plane.width(), plane.height()) == (wide * h, high * v)
    };
    high > 0 && planes.len() == frame.components.len() && planes.iter().enumerate().all(fits)
}
