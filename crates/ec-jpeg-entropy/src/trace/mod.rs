//! The symbols and bits of one block, as they stand in a Huffman-coded file.

mod costs;
mod reader;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;
use core::fmt;

use ec_bits::stuffing::unstuff_jpeg;

use crate::syntax::find_marker;
use crate::{Coding, Error, Jpeg, Marker, Scan};
pub use costs::block_bits;
use reader::Reader;

/// One codeword and the bits that follow it, or one bit that stands alone.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The position of its scan in [`Jpeg::scans`].
    pub scan: usize,
    /// What it says.
    pub meaning: Meaning,
    /// The size or run/size symbol and its codeword, if there is one.
    pub symbol: Option<(u8, Bits)>,
    /// An amplitude, a sign, part of a run's length, or a correction.
    pub extra: Bits,
}

/// What a [`Step`] says. Values lack the bits below their scan's `low_bit`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// The DC value less that of the component's previous block.
    Dc(i32),
    /// Some zeros, and then a coefficient.
    Ac {
        /// The number of zeros.
        run: u8,
        /// The coefficient's zig-zag position.
        position: u8,
        /// Its value.
        value: i32,
    },
    /// Sixteen zeros.
    Zrl,
    /// Nothing new in the rest of the band, for this many blocks starting with this one.
    Eob(u16),
    /// An earlier block's [`Eob`](Self::Eob) covers this block.
    InEobRun,
    /// One more bit of the coefficient at this zig-zag position.
    Correction(u8),
}

/// Up to 16 bits, which display as zeros and ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bits {
    value: u16,
    len: u8,
}

impl Bits {
    /// The bits as a number, the first one highest.
    pub fn value(self) -> u16 {
        self.value
    }

    /// How many there are.
    pub fn bit_len(self) -> u8 {
        self.len
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = alloc::format!("{:016b}", self.value);
        f.pad(&digits[16 - usize::from(self.len)..])
    }
}

/// The steps that code the block in column `x` and row `y` of a component, through all scans.
/// There are none if the picture has no such block.
///
/// It reads each scan a bit at a time from the restart marker before the block, so it suits a few
/// blocks and not a whole picture.
///
/// # Errors
///
/// If the picture is arithmetic coded, or damaged before the block.
pub fn block(jpeg: &Jpeg<'_>, component: usize, x: usize, y: usize) -> Result<Vec<Step>, Error> {
    if jpeg.frame().coding == Coding::Arithmetic {
        return Err(Error::Unsupported(
            "listing the codewords of an arithmetic-coded picture",
        ));
    }
    let mut steps = Vec::new();
    for (number, scan) in jpeg.scans().iter().enumerate() {
        let order = Order::new(jpeg, scan);
        let Some(mcu) = order.mcu_of(component, x, y) else {
            continue;
        };
        let (interval, first_mcu) = match usize::from(scan.tables().restart_interval) {
            0 => (0, 0),
            mcus => (mcu / mcus, mcu - mcu % mcus),
        };
        let data = interval_data(scan.data(), interval)?;
        let mut reader = Reader::new(number, scan, &data);
        for (member, column, row) in (first_mcu..=mcu).flat_map(|mcu| order.blocks(mcu)) {
            let tables = scan.header().components[member];
            let read = reader.read_block(tables, &jpeg.planes()[tables.index].row(row)[column])?;
            if (tables.index, column, row) == (component, x, y) {
                steps.extend_from_slice(read);
                break;
            }
        }
    }
    Ok(steps)
}

/// The unstuffed bytes of one restart interval.
fn interval_data(data: &[u8], interval: usize) -> Result<Vec<u8>, Error> {
    let mut start = 0;
    for number in 0..interval {
        let found = find_marker(data, start).filter(|&(_, marker)| marker == Marker::rst(number));
        start = found
            .ok_or(Error::BadData("a restart marker is missing"))?
            .0
            + 2;
    }
    let mut bytes = Vec::new();
    unstuff_jpeg(&data[start..], &mut bytes);
    Ok(bytes)
}

/// The order of a scan's blocks (T.81 A.2).
struct Order {
    /// Each component's position in the frame, and its blocks across and down an MCU.
    members: Vec<(usize, usize, usize)>,
    mcus: (usize, usize),
}

impl Order {
    fn new(jpeg: &Jpeg<'_>, scan: &Scan<'_>) -> Self {
        let frame = jpeg.frame();
        if let [only] = scan.header().components[..] {
            return Self {
                members: [(only.index, 1, 1)].into(),
                mcus: frame.blocks(only.index),
            };
        }
        let member = |index| (index, frame.sampling(index).0, frame.sampling(index).1);
        Self {
            members: scan
                .header()
                .components
                .iter()
                .map(|c| member(c.index))
                .collect(),
            mcus: frame.mcus(),
        }
    }

    fn mcu_of(&self, component: usize, x: usize, y: usize) -> Option<usize> {
        let (_, h, v) = self.members.iter().find(|member| member.0 == component)?;
        (x / h < self.mcus.0 && y / v < self.mcus.1).then(|| y / v * self.mcus.0 + x / h)
    }

    /// For each block of an MCU, its component's position in the scan, its column and its row.
    fn blocks(&self, mcu: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        let (x, y) = (mcu % self.mcus.0, mcu / self.mcus.0);
        self.members
            .iter()
            .enumerate()
            .flat_map(move |(member, &(_, h, v))| {
                (0..h * v).map(move |n| (member, x * h + n % h, y * v + n / h))
            })
    }
}
