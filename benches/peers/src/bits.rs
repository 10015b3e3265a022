//! dsi-bitstream and bitstream-io, most significant bit first. The parameters
//! are a code's k, or the width of each value.

use bitstream_io::{BigEndian, BitRead as _, BitReader, BitWrite as _, BitWriter};
use dsi_bitstream::prelude::*;

use crate::{words, words_mut};

type Writer<'a> = BufBitWriter<BE, MemWordWriterSlice<u64, &'a mut [u64]>>;
type Reader<'a> = BufBitReader<BE, MemWordReader<u32, &'a [u32], true>>;

#[inline(always)]
fn write_all<T>(
    items: impl Iterator<Item = T>,
    output: &mut [u8],
    write: impl Fn(&mut Writer, T) -> Option<usize>,
) -> Option<usize> {
    let mut writer = Writer::new(MemWordWriterSlice::new(words_mut(output)?));
    for item in items {
        write(&mut writer, item)?;
    }
    Some(8 * writer.into_inner().ok()?.word_pos().ok()? as usize)
}

#[inline(always)]
fn read_all<T>(
    input: &[u8],
    output: &mut [u32],
    items: impl Iterator<Item = T>,
    read: impl Fn(&mut Reader, T) -> Option<u64>,
) -> Option<usize> {
    let mut reader = Reader::new(MemWordReader::new_inf(words(input)?));
    for (slot, item) in output.iter_mut().zip(items) {
        *slot = read(&mut reader, item)? as u32;
    }
    Some(output.len())
}

pub fn rice_encode(input: &[u32], output: &mut [u8], k: &[u32]) -> Option<usize> {
    let k = k[0] as usize;
    write_all(input.iter(), output, |writer, &value| {
        writer.write_rice(value.into(), k).ok()
    })
}

pub fn rice_decode(input: &[u8], output: &mut [u32], k: &[u32]) -> Option<usize> {
    read_all(
        input,
        output,
        std::iter::repeat(k[0] as usize),
        |reader, k| reader.read_rice(k).ok(),
    )
}

/// Order 0 is this crate's gamma code, which is its faster way there.
pub fn exp_golomb_encode(input: &[u32], output: &mut [u8], k: &[u32]) -> Option<usize> {
    match k[0] as usize {
        0 => write_all(input.iter(), output, |writer, &value| {
            writer.write_gamma(value.into()).ok()
        }),
        k => write_all(input.iter(), output, |writer, &value| {
            writer.write_exp_golomb(value.into(), k).ok()
        }),
    }
}

pub fn exp_golomb_decode(input: &[u8], output: &mut [u32], k: &[u32]) -> Option<usize> {
    match k[0] as usize {
        0 => read_all(input, output, 0..usize::MAX, |reader, _| {
            reader.read_gamma().ok()
        }),
        k => read_all(input, output, 0..usize::MAX, |reader, _| {
            reader.read_exp_golomb(k).ok()
        }),
    }
}

pub fn dsi_encode(input: &[u32], output: &mut [u8], widths: &[u32]) -> Option<usize> {
    write_all(
        input.iter().zip(widths),
        output,
        |writer, (&value, &width)| writer.write_bits(value.into(), width as usize).ok(),
    )
}

pub fn dsi_decode(input: &[u8], output: &mut [u32], widths: &[u32]) -> Option<usize> {
    read_all(input, output, widths.iter(), |reader, &width| {
        reader.read_bits(width as usize).ok()
    })
}

pub fn io_encode(input: &[u32], output: &mut [u8], widths: &[u32]) -> Option<usize> {
    let capacity = output.len();
    let mut writer = BitWriter::endian(output, BigEndian);
    for (&value, &width) in input.iter().zip(widths) {
        writer.write_var(width, value).ok()?;
    }
    writer.byte_align().ok()?;
    Some(capacity - writer.into_writer().len())
}

pub fn io_decode(input: &[u8], output: &mut [u32], widths: &[u32]) -> Option<usize> {
    let mut reader = BitReader::endian(input, BigEndian);
    for (slot, &width) in output.iter_mut().zip(widths) {
        *slot = reader.read_var(width).ok()?;
    }
    Some(output.len())
}
