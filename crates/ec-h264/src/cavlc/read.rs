//! Reading a block.
//!
//! The plain twin is `read` in `src/cavlc/plain.rs`, which tries codewords one by one and takes a
//! level a bit at a time. Here each element is one look-up in a table of `tables.rs`. A level's
//! entry has its value, its length and the next `suffixLength`, so only levels of more than eight
//! bits are computed. Levels go to their places as the runs are read.

use ec_arith::binary::cabac::UNITS_PER_BIT;
use ec_bits::MsbReader;

use super::tables::{READ_LEVEL, READ_LONG_RUN, READ_RUN, READ_TOKEN, READ_ZEROS};
use super::{ESCAPE_BIAS, ESCAPE_PREFIX, LevelState, Shape, escape_start, level_of};
use crate::Element;
use crate::element::Meter;

/// No level of an 8-bit stream needs a longer prefix.
const MAX_PREFIX: u32 = 19;

/// Three trailing ones by their sign bits.
#[rustfmt::skip]
const SIGNS: &[[i16; 4]; 8] = &[
    [1, 1, 1, 0], [1, 1, -1, 0], [1, -1, 1, 0], [1, -1, -1, 0],
    [-1, 1, 1, 0], [-1, 1, -1, 0], [-1, -1, 1, 0], [-1, -1, -1, 0],
];

#[inline(always)]
fn mark(meter: &mut impl Meter, element: Element, reader: &MsbReader<'_>) {
    meter.mark(element, || reader.position() * u64::from(UNITS_PER_BIT));
}

/// Passes each non-zero level and its index to `put`, and returns a mask and a count of them.
#[inline(always)]
pub(crate) fn read_levels(
    reader: &mut MsbReader<'_>,
    shape: Shape,
    meter: &mut impl Meter,
    put: impl FnMut(usize, i16),
) -> Result<(u16, u8), Element> {
    reader.refill();
    let token = READ_TOKEN[shape.token_table].decode(reader.buffer());
    reader.consume(token.len.into());
    mark(meter, Element::CoeffToken, reader);
    let (count, trailing_ones) = (u32::from(token.value / 4), u32::from(token.value % 4));
    if count == 0 {
        return Ok((0, 0));
    }
    if count > shape.len {
        return Err(Element::CoeffToken);
    }

    // Three signs are always taken; real levels overwrite those that were not signs.
    let mut levels = [0; 16];
    levels[..4].copy_from_slice(&SIGNS[(reader.buffer() >> 61) as usize]);
    reader.consume(trailing_ones);
    mark(meter, Element::TrailingOnes, reader);
    let levels = &mut levels[..count as usize];
    let mut state = LevelState::first(count, trailing_ones);
    reader.refill();
    for slot in levels.iter_mut().skip(trailing_ones as usize) {
        let entry = &READ_LEVEL[state.index()][(reader.buffer() >> 56) as usize];
        if u32::from(entry.len) <= reader.buffered() {
            reader.consume(entry.len.into());
            (*slot, state) = (entry.level, entry.next);
        } else {
            ec_simd::cold_path();
            let code = read_code(reader, state.suffix_len())? + state.offset();
            *slot = level_of(code).try_into().map_err(|_| Element::Level)?;
            state = state.next(code);
        }
    }
    mark(meter, Element::Level, reader);

    // The zeros and runs of a block come to less than one refill.
    reader.refill();
    let mut zeros = 0;
    if count < shape.len {
        let entry = READ_ZEROS[shape.zeros_table(count)].decode(reader.buffer());
        reader.consume(entry.len.into());
        zeros = entry.value.into();
        if count + zeros > shape.len {
            return Err(Element::TotalZeros);
        }
    }
    mark(meter, Element::TotalZeros, reader);
    let mask = place_levels(reader, levels, zeros, put)?;
    mark(meter, Element::RunBefore, reader);
    Ok((mask, count as u8))
}

/// Reads any `levelCode`. The 1 that ends the prefix is read with the suffix.
#[inline(always)]
fn read_code(reader: &mut MsbReader<'_>, suffix_len: u32) -> Result<u32, Element> {
    reader.refill();
    let prefix = reader.buffer().leading_zeros();
    match (prefix, suffix_len) {
        // 14 zeros, a 1 and four bits.
        (14, 0) => Ok(14 + reader.read_buffered(19) as u32 % 16),
        (..ESCAPE_PREFIX, _) => {
            let tail = reader.read_buffered(prefix + 1 + suffix_len) as u32;
            Ok(tail + (prefix << suffix_len) - (1 << suffix_len))
        }
        (..=MAX_PREFIX, _) => {
            // `prefix` zeros, a 1 and `prefix - 3` bits.
            let biased = reader.read_buffered(2 * prefix - 2) as u32;
            Ok(escape_start(suffix_len) + biased - ESCAPE_BIAS)
        }
        _ => Err(Element::Level),
    }
}

#[inline(always)]
fn place_levels(
    reader: &mut MsbReader<'_>,
    levels: &[i16],
    zeros: u32,
    mut put: impl FnMut(usize, i16),
) -> Result<u16, Element> {
    let mut mask = 0u32;
    let mut place = |index: usize, level| {
        put(index % 16, level);
        mask |= 1 << index;
    };
    let (mut below, mut zeros) = (levels.len() - 1, zeros as usize % 16);
    for &level in &levels[..below] {
        place(below + zeros, level);
        below -= 1;
        let run = &READ_RUN[zeros][(reader.buffer() >> 61) as usize];
        if run.zeros_left < 16 {
            reader.consume(run.len.into());
            zeros = run.zeros_left.into();
        } else {
            ec_simd::cold_path();
            let run = READ_LONG_RUN.decode(reader.buffer());
            reader.consume(run.len.into());
            zeros = zeros
                .checked_sub(run.value.into())
                .ok_or(Element::RunBefore)?
                % 16;
        }
    }
    place(zeros, levels[levels.len() - 1]);
    Ok(mask as u16)
}
