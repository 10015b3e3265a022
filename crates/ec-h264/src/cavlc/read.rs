//! Reading a block.

use ec_arith::binary::cabac::UNITS_PER_BIT;
use ec_bits::MsbReader;

use super::tables::{READ_LONG_RUN, READ_RUN, READ_TOKEN, READ_ZEROS};
use super::{
    ESCAPE_BIAS, GROWING_PREFIX, MAX_PLAIN_PREFIX, MAX_SUFFIX_LEN, Shape, escape_start,
    first_code_offset, first_suffix_len, next_suffix_len,
};
use crate::Element;
use crate::element::Meter;

/// No level of an 8-bit stream needs a longer prefix.
const MAX_PREFIX: u32 = 19;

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
    for (index, level) in levels[..3].iter_mut().enumerate() {
        *level = ((reader.buffer() << index) as i64 >> 63) as i16 | 1;
    }
    reader.consume(trailing_ones);
    mark(meter, Element::TrailingOnes, reader);
    let levels = &mut levels[..count as usize];
    if let Some((first, rest)) = levels[trailing_ones as usize..].split_first_mut() {
        let suffix_len = first_suffix_len(count, trailing_ones);
        let code = read_code(reader, suffix_len)? + first_code_offset(trailing_ones);
        *first = checked_level(code)?;
        read_later_levels(reader, next_suffix_len(suffix_len, code), rest)?;
        mark(meter, Element::Level, reader);
    }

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

/// Even codes are 1, 2, 3 and so on; odd ones are their negatives.
#[inline(always)]
fn level(code: u32) -> i32 {
    let sign = (code as i32 & 1).wrapping_neg();
    ((code as i32 / 2 + 1) ^ sign) - sign
}

#[inline(always)]
fn checked_level(code: u32) -> Result<i16, Element> {
    level(code).try_into().map_err(|_| Element::Level)
}

/// Reads any `levelCode`.
#[inline(always)]
fn read_code(reader: &mut MsbReader<'_>, suffix_len: u32) -> Result<u32, Element> {
    let prefix = reader.buffer().leading_zeros();
    if prefix < 14 {
        return Ok(read_short_code(reader, prefix, suffix_len));
    }
    core::hint::cold_path();
    reader.refill();
    let prefix = reader.buffer().leading_zeros();
    match (prefix, suffix_len) {
        (14, 0) => Ok(14 + reader.read_buffered(19) as u32 % 16),
        (..MAX_PLAIN_PREFIX, _) => Ok(read_short_code(reader, prefix, suffix_len)),
        (..=MAX_PREFIX, _) => {
            let biased = reader.read_buffered(2 * prefix - 2) as u32;
            Ok(escape_start(suffix_len) + biased - ESCAPE_BIAS)
        }
        _ => Err(Element::Level),
    }
}

/// A Rice code. The 1 that ends the prefix is read with the suffix, and counts as one step of it.
#[inline(always)]
fn read_short_code(reader: &mut MsbReader<'_>, prefix: u32, suffix_len: u32) -> u32 {
    let len = prefix + 1 + suffix_len;
    let tail = reader.buffer().wrapping_shr(len.wrapping_neg()) as u32;
    reader.consume(len);
    tail.wrapping_add(prefix.wrapping_sub(1) << suffix_len)
}

#[inline(always)]
fn read_later_levels(
    reader: &mut MsbReader<'_>,
    mut suffix_len: u32,
    levels: &mut [i16],
) -> Result<(), Element> {
    for slot in levels {
        reader.refill();
        let prefix = reader.buffer().leading_zeros();
        *slot = if prefix < MAX_PLAIN_PREFIX {
            level(read_short_code(reader, prefix, suffix_len)) as i16
        } else {
            core::hint::cold_path();
            checked_level(read_code(reader, suffix_len)?)?
        };
        suffix_len += u32::from((prefix >= GROWING_PREFIX) & (suffix_len < MAX_SUFFIX_LEN));
    }
    Ok(())
}

#[inline(always)]
fn place_levels(
    reader: &mut MsbReader<'_>,
    levels: &[i16],
    mut zeros: u32,
    mut put: impl FnMut(usize, i16),
) -> Result<u16, Element> {
    let mut mask = 0u32;
    let mut place = |index: u32, level| {
        put(index as usize % 16, level);
        mask |= 1 << index;
    };
    let mut below = levels.len() as u32 - 1;
    for &level in &levels[..below as usize] {
        place(below + zeros, level);
        below -= 1;
        let mut run = READ_RUN[zeros as usize % 16][(reader.buffer() >> 61) as usize];
        if u32::from(run.value) > zeros {
            core::hint::cold_path();
            run = READ_LONG_RUN.decode(reader.buffer());
            if u32::from(run.value) > zeros {
                return Err(Element::RunBefore);
            }
        }
        reader.consume(run.len.into());
        zeros -= u32::from(run.value);
    }
    place(zeros, levels[levels.len() - 1]);
    Ok(mask as u16)
}
