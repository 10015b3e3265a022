//! Reading one coded block.

use alloc::vec::Vec;

use ec_bits::LsbReader;
use ec_models::SparseTable;
use ec_simd::{Aligned, Simd};

use super::kernel::{self, Lanes, NEXT_SLOT, REACH, Table, decoding_entry};
use super::levels::{are_usable, for_each_range};
use super::tile::{TILE_STEPS, Tile};
use super::{MAX_LANES, PRECISIONS, Shape, state_floor};
use crate::Error;

pub(super) const INVALID_TABLE: Error = Error::Damaged("invalid table of frequencies");
const WRONG_WORDS: Error = Error::Damaged("the coded words do not match the length");

/// Slots that are filled at once. Writing a whole vector and dropping the excess is quicker than a
/// loop that stops at the exact number.
const FILL: usize = 32;

/// What decoding allocates. It grows as needed, and is kept.
#[derive(Clone, Debug, Default)]
pub(crate) struct Memory {
    entries: Vec<u32>,
    levels: SparseTable,
}

impl Memory {
    pub(crate) fn allocated(contexts: usize) -> Self {
        Self {
            entries: Vec::with_capacity((contexts << PRECISIONS.end()) + FILL),
            levels: SparseTable::with_capacity(256),
        }
    }

    /// Takes a block's tables from the front of `input`, and returns their entries.
    pub(super) fn read<const ORDER_1: bool>(
        &mut self,
        simd: Simd,
        precision: u32,
        input: &mut &[u8],
    ) -> Result<&[u32], Error> {
        simd.run(
            #[inline(always)]
            || {
                // As a local, it can stay in registers.
                let (mut reader, mut memory) = (LsbReader::new(input), core::mem::take(self));
                let read = read_tables::<ORDER_1>(&mut reader, precision, &mut memory);
                *self = memory;
                reader.check().map_err(|_| Error::UnexpectedEnd)?;
                *input = reader.remaining_bytes();
                read.ok_or(INVALID_TABLE)
            },
        )?;
        Ok(&self.entries)
    }
}

/// Decodes `block` from the input after its tables, and returns the input after that.
pub(super) fn decode_block<'a, const ORDER_1: bool>(
    simd: Simd,
    shape: Shape,
    entries: &[u32],
    input: &'a [u8],
    block: &mut [u8],
) -> Result<&'a [u8], Error> {
    let (words, input) = split_words(input).ok_or(Error::UnexpectedEnd)?;
    let states = &mut Aligned([0; MAX_LANES]).0[..shape.lanes];
    let input = read_states(input, shape.precision, states)?;

    let mut decoder = Decoder::<ORDER_1> {
        simd,
        table: Table::new(entries, shape.precision),
        words: Words::new(words),
    };
    decoder.decode_lanes(states, block)?;
    let at_start = states
        .iter()
        .all(|&state| state == state_floor(shape.precision));
    (at_start && decoder.words.is_empty())
        .then_some(input)
        .ok_or(WRONG_WORDS)
}

#[inline(always)]
fn read_tables<const ORDER_1: bool>(
    reader: &mut LsbReader,
    precision: u32,
    Memory { entries, levels }: &mut Memory,
) -> Option<()> {
    let contexts = if ORDER_1 { 1 << reader.read_bits(4) } else { 1 };
    let alphabet = if ORDER_1 { contexts } else { 256 };
    if contexts > 256 {
        return None;
    }
    entries.clear();
    entries.reserve((contexts << precision) + FILL);
    for _ in 0..contexts {
        levels.read(reader, alphabet).ok()?;
        if ORDER_1 && levels.entries().is_empty() {
            entries.resize(entries.len() + (1 << precision), 0);
        } else if are_usable(levels, precision) {
            for_each_range(
                levels,
                precision,
                #[inline(always)]
                |symbol, _, frequency| push_slots(entries, symbol, frequency),
            );
        } else {
            return None;
        }
    }
    Some(())
}

#[inline(always)]
pub(super) fn push_slots(entries: &mut Vec<u32>, symbol: u8, frequency: u32) {
    let end = entries.len() + frequency as usize;
    let mut first = decoding_entry(symbol, frequency);
    while entries.len() < end {
        entries.extend((0..FILL as u32).map(|slot| first.wrapping_add(slot * NEXT_SLOT)));
        first = first.wrapping_add(FILL as u32 * NEXT_SLOT);
    }
    entries.truncate(end);
}

fn split_words(input: &[u8]) -> Option<(&[u8], &[u8])> {
    let (count, input) = input.split_first_chunk()?;
    input.split_at_checked(
        usize::try_from(u32::from_le_bytes(*count))
            .ok()?
            .checked_mul(2)?,
    )
}

fn read_states<'a>(input: &'a [u8], precision: u32, states: &mut [u32]) -> Result<&'a [u8], Error> {
    let mut reader = LsbReader::new(input);
    for state in states {
        let low_bits = state_floor(precision).ilog2() + reader.read_bits(4) as u32;
        *state = 1 << low_bits | reader.read_buffered(low_bits) as u32;
    }
    reader.check().map_err(|_| Error::UnexpectedEnd)?;
    Ok(reader.remaining_bytes())
}

/// The words of a block. Kernels read a whole step's worth ahead, so the first few, which
/// are needed last, come from a copy with padding before it.
struct Words<'a> {
    direct: &'a [u8],
    padded: [u8; 2 * REACH],
    padded_len: usize,
}

impl<'a> Words<'a> {
    fn new(direct: &'a [u8]) -> Self {
        Self {
            direct,
            padded: [0; _],
            padded_len: REACH,
        }
    }

    fn move_to_padded(&mut self) {
        if !self.direct.is_empty() {
            self.padded_len = REACH + self.direct.len();
            self.padded[REACH..self.padded_len].copy_from_slice(self.direct);
            self.direct = &[];
        }
    }

    fn is_empty(&self) -> bool {
        self.direct.is_empty() && self.padded_len == REACH
    }
}

struct Decoder<'a, const ORDER_1: bool> {
    simd: Simd,
    table: Table<'a>,
    words: Words<'a>,
}

impl<const ORDER_1: bool> Decoder<'_, ORDER_1> {
    fn decode_lanes(&mut self, states: &mut [u32], block: &mut [u8]) -> Result<(), Error> {
        let lane_count = states.len();
        let step_count = block.len() / lane_count;
        let (steps, tail) = block.split_at_mut(step_count * lane_count);
        let contexts = &mut Aligned([0; MAX_LANES]).0[..lane_count];
        let mut lanes = Lanes { states, contexts };
        if ORDER_1 {
            let mut tile = Tile::new(self.simd, lane_count);
            for first in (0..step_count).step_by(TILE_STEPS) {
                let count = TILE_STEPS.min(step_count - first);
                self.decode_steps(&mut lanes, tile.steps_mut(count))?;
                tile.store(steps, first, count);
            }
        } else {
            self.decode_steps(&mut lanes, steps)?;
        }
        let mut last_lane = Lanes {
            states: &mut lanes.states[lane_count - 1..],
            contexts: &mut lanes.contexts[lane_count - 1..],
        };
        self.decode_steps(&mut last_lane, tail)
    }

    fn decode_steps(&mut self, lanes: &mut Lanes, symbols: &mut [u8]) -> Result<(), Error> {
        let Self { simd, table, words } = self;
        let decoded = kernel::decode::<ORDER_1>(*simd, *table, lanes, &mut words.direct, symbols);
        let symbols = &mut symbols[decoded..];
        if symbols.is_empty() {
            return Ok(());
        }
        words.move_to_padded();
        let mut padded = &words.padded[..words.padded_len];
        let decoded = kernel::decode::<ORDER_1>(*simd, *table, lanes, &mut padded, symbols);
        words.padded_len = padded.len();
        (decoded == symbols.len()).then_some(()).ok_or(WRONG_WORDS)
    }
}
