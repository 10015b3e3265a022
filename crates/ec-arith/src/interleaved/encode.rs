//! Writing one coded block.

use alloc::vec::Vec;
use core::{mem, slice};

use ec_bits::LsbWriter;
use ec_models::{SparseTable, count_bytes_with};
use ec_simd::{Aligned, Simd};

use super::counts::{Row, choose_shape, count_pairs, restart_lanes};
use super::kernel::{self, Steps, Table, encoding_entry};
use super::levels::{counts_to_levels, for_each_range};
use super::tile::{TILE_STEPS, Tile};
use super::{MAX_LANES, Shape, state_floor};

/// The most symbols in one call of a kernel.
const PIECE: usize = TILE_STEPS * MAX_LANES;

pub(super) fn encode_block<const ORDER_1: bool>(
    simd: Simd,
    given: Option<&super::Table>,
    block: &[u8],
    output: &mut Vec<u8>,
) {
    let (mut pairs, mut bytes);
    let rows = if ORDER_1 {
        pairs = simd.run_scalar(
            #[inline(always)]
            || count_pairs(block),
        );
        pairs.as_mut_slice()
    } else {
        bytes = count_bytes_with(simd, block).map(|count| count as u32);
        slice::from_mut(&mut bytes)
    };
    let (shape, entries) = simd.run(
        #[inline(always)]
        || {
            let mut shape = choose_shape(rows, block.len());
            if let Some(table) = given.filter(|table| table.covers(&rows[0])) {
                (shape.precision, shape.is_given) = (super::Table::PRECISION, true);
                output.push(shape.to_byte());
                return (shape, &table.encoding[..]);
            }
            if ORDER_1 {
                restart_lanes(rows, block, shape.lanes);
            }
            output.push(shape.to_byte());
            write_tables::<ORDER_1>(rows, shape.precision, output);
            (shape, rows.as_flattened())
        },
    );

    let table = Table::new(entries, shape.precision);
    let states = &mut Aligned([state_floor(shape.precision); MAX_LANES]).0[..shape.lanes];
    let words_start = output.len() + 4;
    output.extend([0; 4]);
    write_words::<ORDER_1>(simd, table, states, block, output);
    let word_count = ((output.len() - words_start) / 2) as u32;
    output[words_start - 4..words_start].copy_from_slice(&word_count.to_le_bytes());
    write_states(states, shape, output);
}

/// Writes the levels of `rows`, and turns their counts into entries for encoding.
#[inline(always)]
fn write_tables<const ORDER_1: bool>(rows: &mut [Row], precision: u32, output: &mut Vec<u8>) {
    let mut writer = LsbWriter::appending(mem::take(output));
    if ORDER_1 {
        writer.write_bits(rows.len().ilog2().into(), 4);
    }
    let mut levels = SparseTable::new();
    for row in rows {
        levels.set_bytes(row);
        counts_to_levels(&mut levels);
        levels.write(&mut writer);
        if !levels.entries().is_empty() {
            for_each_range(
                &levels,
                precision,
                #[inline(always)]
                |symbol, start, frequency| {
                    row[usize::from(symbol)] = encoding_entry(start, frequency)
                },
            );
        }
    }
    *output = writer.finish();
}

fn write_words<const ORDER_1: bool>(
    simd: Simd,
    table: Table,
    states: &mut [u32],
    block: &[u8],
    output: &mut Vec<u8>,
) {
    let lanes = states.len();
    let step_count = block.len() / lanes;
    let (steps, tail) = block.split_at(step_count * lanes);
    let mut words = [0; 2 * PIECE];
    let mut encode = |states: &mut [u32], steps: Steps| {
        let written = kernel::encode::<ORDER_1>(simd, table, states, steps, &mut words);
        output.extend_from_slice(&words[..written]);
    };

    // What does not fill a step continues the last lane.
    let contexts = &block[steps.len() - 1..block.len() - 1];
    encode(
        &mut states[lanes - 1..],
        Steps {
            contexts,
            symbols: tail,
        },
    );
    if ORDER_1 {
        let mut tile = Tile::new(simd, lanes);
        for first in (0..step_count).step_by(TILE_STEPS).rev() {
            encode(
                states,
                tile.load(steps, first, TILE_STEPS.min(step_count - first)),
            );
        }
    } else {
        for piece in steps.rchunks(PIECE) {
            encode(
                states,
                Steps {
                    contexts: piece,
                    symbols: piece,
                },
            );
        }
    }
}

/// A state is about equally likely to have any of 16 lengths, so it is stored as its
/// length and the bits below its top one.
fn write_states(states: &[u32], shape: Shape, output: &mut Vec<u8>) {
    let mut writer = LsbWriter::appending(mem::take(output));
    for &state in states {
        let extra_bits = state.ilog2() - state_floor(shape.precision).ilog2();
        writer.write_bits(
            u64::from(state) << 4 | u64::from(extra_bits),
            4 + state.ilog2(),
        );
    }
    *output = writer.finish();
}
