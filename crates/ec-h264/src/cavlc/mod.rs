//! CAVLC residual blocks: context-adaptive variable-length coding (9.2 of ITU-T H.264), after
//! Bjøntegaard and Lillevold (2002).
//!
//! A *level* is a quantised coefficient. `nC`, which chooses the first table, is the number of
//! levels other than zero that the neighbouring blocks suggest.
//!
//! A block is coded backwards, from its highest frequency: how many levels are not zero and how
//! many of the last are ±1 (`coeff_token`), the signs of those, the other levels, the zeros among
//! them all (`total_zeros`), and how the zeros are spread (`run_before`).
//!
//! To learn the method, read `src/cavlc/plain.rs`, or try [`explain()`] on a block.
//!
//! ```
//! use ec_bits::{MsbReader, MsbWriter};
//! use ec_h264::cavlc::{read_block, write_block};
//!
//! let levels = [0, 3, 0, 1, -1, -1, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0];
//! let mut writer = MsbWriter::new();
//! write_block(&mut writer, &levels, 0)?;
//! let bytes = writer.finish();
//! assert_eq!(bytes, [0b0000_1000, 0b1110_0101, 0b1110_1101]);
//!
//! let mut decoded = [0; 16];
//! read_block(&mut MsbReader::new(&bytes), &mut decoded, 0)?;
//! assert_eq!(decoded, levels);
//! # Ok::<(), ec_h264::Error>(())
//! ```

mod codewords;
mod explain;
#[cfg(test)]
pub(crate) mod plain;
mod read;
mod tables;
mod write;

use ec_bits::{MsbReader, MsbWriter};

use crate::Error;
pub use explain::{Step, explain};
pub(crate) use read::read_levels;
pub(crate) use write::write_levels;

/// The `level_prefix` of the escape with a 12-bit suffix. Only the High profiles allow a longer
/// one.
pub(crate) const ESCAPE_PREFIX: u32 = 15;
/// `suffixLength`, the Rice parameter of the levels, grows no further (9.2.2).
const MAX_SUFFIX_LEN: u32 = 6;

/// nC, from the numbers of coefficients in the blocks to the left and above, where they exist.
#[doc(alias = "nC")]
pub fn predict_count(left: Option<u8>, above: Option<u8>) -> u8 {
    match (left, above) {
        (Some(left), Some(above)) => (u16::from(left) + u16::from(above)).div_ceil(2) as u8,
        _ => left.or(above).unwrap_or(0),
    }
}

/// Writes `levels`, in scan order, and returns how many are not zero.
///
/// A block has 16 levels, 15 without its DC, or 4 for chroma DC, which ignores `nc`. Levels
/// beyond ±2,063 may take an escape that only the High profiles allow.
///
/// # Errors
///
/// [`Error::Invalid`] for any other number of levels.
pub fn write_block(writer: &mut MsbWriter, levels: &[i16], nc: u8) -> Result<u8, Error> {
    let (shape, mask) = (Shape::checked(levels.len(), nc)?, nonzero_mask(levels));
    write_levels(writer, shape, mask, |index| levels[index]);
    Ok(mask.count_ones() as u8)
}

/// Reads what [`write_block`] writes, and returns how many levels are not zero.
///
/// # Errors
///
/// As [`write_block`], or [`Error::Invalid`] with the element that is damaged, or
/// [`Error::UnexpectedEnd`].
pub fn read_block(reader: &mut MsbReader<'_>, levels: &mut [i16], nc: u8) -> Result<u8, Error> {
    let shape = Shape::checked(levels.len(), nc)?;
    levels.fill(0);
    let read = read_levels(reader, shape, &mut (), |index, level| levels[index] = level);
    reader.check().map_err(|_| Error::UnexpectedEnd)?;
    Ok(read?.1)
}

pub(crate) fn nonzero_mask(levels: &[i16]) -> u16 {
    let levels = levels.iter();
    levels.rfold(0, |mask, &level| mask << 1 | u16::from(level != 0))
}

/// What selects a block's tables.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    len: u32,
    token_table: usize,
}

impl Shape {
    const CHROMA_DC_LEN: u32 = 4;

    #[inline(always)]
    pub(crate) fn new(len: usize, nc: u8) -> Self {
        let len = len as u32;
        let token_table = match len {
            Self::CHROMA_DC_LEN => 4,
            _ => usize::from(nc >= 2) + usize::from(nc >= 4) + usize::from(nc >= 8),
        };
        Self { len, token_table }
    }

    fn checked(len: usize, nc: u8) -> Result<Self, Error> {
        match len {
            4 | 15 | 16 => Ok(Self::new(len, nc)),
            _ => Err(Error::Invalid("number of levels: a block has 16, 15 or 4")),
        }
    }

    /// The tables for chroma DC follow the fifteen for other blocks.
    #[inline(always)]
    fn zeros_table(self, count: u32) -> usize {
        let first = if self.len == Self::CHROMA_DC_LEN {
            15
        } else {
            0
        };
        first + count as usize - 1
    }
}

/// What the coding of the next level depends on: `suffixLength` in the low three bits, and
/// [`Self::LOWERED`]. As one small number, it can index a table.
#[derive(Clone, Copy)]
struct LevelState(u8);

impl LevelState {
    /// Added to the suffix length if the level cannot be ±1.
    const LOWERED: u8 = 8;
    const COUNT: usize = 16;

    /// A crowded block is likely to start with a larger level. After fewer than three trailing
    /// ones, the next level cannot be another.
    #[inline(always)]
    fn first(count: u32, trailing_ones: u32) -> Self {
        Self((Self::LOWERED + u8::from(count > 10)) * u8::from(trailing_ones < 3))
    }

    #[inline(always)]
    const fn index(self) -> usize {
        self.0 as usize % Self::COUNT
    }

    #[inline(always)]
    const fn suffix_len(self) -> u32 {
        (self.0 % Self::LOWERED) as u32
    }

    /// What is taken off the level's code before it is written.
    #[inline(always)]
    const fn offset(self) -> u32 {
        2 * (self.0 / Self::LOWERED) as u32
    }

    /// The standard's rule, `|level| > 3 << (suffixLength - 1)`, in terms of `levelCode`. As
    /// `|level|` is `code / 2 + 1`, it is `code >= 3 << suffixLength`.
    #[inline(always)]
    const fn next(self, code: u32) -> Self {
        let len = self.suffix_len() + (self.suffix_len() == 0) as u32;
        Self(len as u8 + ((code >> len >= 3) & (len < MAX_SUFFIX_LEN)) as u8)
    }
}

/// Even codes are 1, 2, 3 and so on; odd ones are their negatives.
#[inline(always)]
const fn level_of(code: u32) -> i32 {
    let sign = -((code & 1) as i32);
    (((code >> 1) as i32 + 1) ^ sign) - sign
}

/// `levelCode`.
#[inline(always)]
const fn code_of(level: i16) -> u32 {
    2 * level.unsigned_abs() as u32 - 1 - (level > 0) as u32
}

/// The first code that needs a prefix of 15. With no suffix that is 30, not 15, since a prefix of
/// 14 then has four bits after it.
#[inline(always)]
const fn escape_start(suffix_len: u32) -> u32 {
    ESCAPE_PREFIX << (suffix_len + (suffix_len == 0) as u32)
}

/// A prefix `p` from 15 up has `p - 3` bits of suffix, and stands for the codes from
/// `escape_start + 2^(p - 3) - 4096` on. So the 1 that ends the prefix and the suffix, read as one
/// number, are the code's excess over `escape_start` plus this.
const ESCAPE_BIAS: u32 = 1 << 12;

#[inline(always)]
fn run_table(zeros_left: u32) -> usize {
    zeros_left.min(7) as usize
}
