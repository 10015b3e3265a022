//! What [`rans`](crate::rans) and [`rans1`](crate::rans1) share.
//!
//! `plain.rs` is the plain version, and the place to start. The tuned one takes a *step*, one
//! symbol for each state, in vector instructions. It renormalises under a mask instead of a branch,
//! divides by multiplying with a float, and finds a slot's symbol in a table instead of searching.
//! A *kernel* is such a loop for one instruction set.
//!
//! What may surprise:
//!
//! - The coder is a stack. The encoder takes the input from its end, and the decoder
//!   takes the words from theirs.
//! - A step waits some sixty cycles for the one before, so there are up to 128 states
//!   ("lanes"). They share one stream, as the decoder wants words in exactly the reverse
//!   of the order in which the encoder made them.
//! - Frequencies are not stored. Rounded square roots of the counts are, and both sides
//!   derive the frequencies from those.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod counts;
mod decode;
mod encode;
mod kernel;
mod levels;
#[cfg(test)]
mod plain;
mod portable;
mod table;
mod tile;
mod vec128;
mod vector;

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use ec_simd::Simd;

use crate::Error;
pub(crate) use decode::Memory;
pub use table::Table;

/// The first byte of a block that is not coded. Any other is a [`Shape`].
const STORED: u8 = 0;
const RUN: u8 = 1;
/// In place of a precision: the block uses a [`Table`] that both sides have.
const GIVEN: u32 = 1;

const MAX_LANES: usize = 128;
/// The frequencies sum to 2 to one of these. With at most 12, a decoding entry fits 32 bits.
const PRECISIONS: RangeInclusive<u32> = 8..=12;
const WORD_BITS: u32 = 16;

/// A state is at least `2^3` times the total of the frequencies. More would gain almost nothing,
/// and this keeps the quotient of a state by a frequency below `2^(3 + 16)`, where `f32` can
/// estimate it.
const HEADROOM_BITS: u32 = 3;

/// How a block is coded.
#[derive(Clone, Copy)]
struct Shape {
    /// Frequencies sum to `2^precision`.
    precision: u32,
    lanes: usize,
    /// Whether the block uses a [`Table`] that both sides have, and so stores none.
    is_given: bool,
}

impl Shape {
    fn to_byte(self) -> u8 {
        let kind = if self.is_given { GIVEN } else { self.precision };
        (kind << 4 | self.lanes.ilog2()) as u8
    }

    fn from_byte(byte: u8) -> Option<Self> {
        let (kind, lanes) = (u32::from(byte >> 4), 1 << (byte & 15));
        let is_given = kind == GIVEN;
        let precision = if is_given { Table::PRECISION } else { kind };
        (PRECISIONS.contains(&precision) && lanes <= MAX_LANES).then_some(Self {
            precision,
            lanes,
            is_given,
        })
    }
}

/// rANS's `L`. States lie in `L..L << WORD_BITS`, and the encoder starts at `L`.
#[inline(always)]
fn state_floor(precision: u32) -> u32 {
    1 << (precision + HEADROOM_BITS)
}

pub(crate) struct Coder<const ORDER_1: bool>;

impl<const ORDER_1: bool> Coder<ORDER_1> {
    /// Bytes that share tables. Those of order 1 need more data to pay for them.
    const BLOCK_LEN: usize = if ORDER_1 { 1 << 24 } else { 1 << 20 };

    pub(crate) const fn max_encoded_len(len: usize) -> usize {
        len.saturating_add(len.div_ceil(Self::BLOCK_LEN))
    }

    pub(crate) fn encode(simd: Simd, given: Option<&Table>, input: &[u8], output: &mut Vec<u8>) {
        for block in input.chunks(Self::BLOCK_LEN) {
            if block[1..] == block[..block.len() - 1] {
                output.extend([RUN, block[0]]);
                continue;
            }
            let start = output.len();
            encode::encode_block::<ORDER_1>(simd, given, block, output);
            if output.len() - start > block.len() {
                output.truncate(start);
                output.push(STORED);
                output.extend_from_slice(block);
            }
        }
    }

    pub(crate) fn decode(
        simd: Simd,
        memory: &mut Memory,
        given: Option<&Table>,
        mut input: &[u8],
        output: &mut [u8],
    ) -> Result<(), Error> {
        for block in output.chunks_mut(Self::BLOCK_LEN) {
            match *input.split_off_first().ok_or(Error::UnexpectedEnd)? {
                STORED => block
                    .copy_from_slice(input.split_off(..block.len()).ok_or(Error::UnexpectedEnd)?),
                RUN => block.fill(*input.split_off_first().ok_or(Error::UnexpectedEnd)?),
                byte => {
                    let shape =
                        Shape::from_byte(byte).ok_or(Error::Damaged("unknown kind of block"))?;
                    let entries = match given {
                        _ if !shape.is_given => {
                            memory.read::<ORDER_1>(simd, shape.precision, &mut input)?
                        }
                        Some(table) => &table.decoding,
                        None => return Err(Error::Damaged("a block needs a table")),
                    };
                    input = decode::decode_block::<ORDER_1>(simd, shape, entries, input, block)?;
                }
            }
        }
        if !input.is_empty() {
            return Err(Error::Damaged("bytes follow the last block"));
        }
        Ok(())
    }
}
