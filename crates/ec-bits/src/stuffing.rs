//! Keeping coded data from looking like a marker.
//!
//! In JPEG and JPEG-LS a marker starts with `FF`, so each has a rule for an `FF`
//! in the data. Here the rule is applied to a whole segment at once, which
//! leaves a plain [`MsbReader`] or [`MsbWriter`] for the hot loop.
#![doc(alias = "byte stuffing", alias = "bit stuffing")]

use alloc::vec::Vec;

use crate::{MsbReader, MsbWriter};

/// The index of the first `FF`.
#[inline]
fn find_ff(bytes: &[u8]) -> Option<usize> {
    // A test of 32 bytes without an early exit compiles to vector code.
    let is_clean = |block: &&[u8; 32]| block.iter().fold(0, |max, &byte| byte.max(max)) != 0xFF;
    let start = 32 * bytes.as_chunks().0.iter().take_while(is_clean).count();
    let (words, tail) = bytes[start..].as_chunks();
    for (index, &word) in words.iter().enumerate() {
        // Adding 1 to seven low ones carries into the top bit, which must be set too.
        let word = u64::from_le_bytes(word);
        let hits =
            ((word & 0x7F7F_7F7F_7F7F_7F7F) + 0x0101_0101_0101_0101) & word & 0x8080_8080_8080_8080;
        if hits != 0 {
            return Some(start + 8 * index + hits.trailing_zeros() as usize / 8);
        }
    }
    let index = tail.iter().position(|&byte| byte == 0xFF)?;
    Some(bytes.len() - tail.len() + index)
}

/// Appends `input` with a zero byte after every `FF` (ITU-T T.81, F.1.2.3).
///
/// ```
/// let mut scan = Vec::new();
/// ec_bits::stuffing::stuff_jpeg(&[0x12, 0xFF, 0x34], &mut scan);
/// assert_eq!(scan, [0x12, 0xFF, 0x00, 0x34]);
/// ```
pub fn stuff_jpeg(mut input: &[u8], output: &mut Vec<u8>) {
    output.reserve(input.len() + input.len() / 64);
    while let Some(index) = find_ff(input) {
        output.extend_from_slice(&input[..=index]);
        output.push(0);
        input = &input[index + 1..];
    }
    output.extend_from_slice(input);
}

/// Appends the data of a JPEG segment without its stuffed zeros, and returns
/// the segment's length: the index of the first `FF` that no zero follows, or
/// the length of `input`.
///
/// ```
/// let mut data = Vec::new();
/// let len = ec_bits::stuffing::unstuff_jpeg(&[0xFF, 0x00, 0x34, 0xFF, 0xD9], &mut data);
/// assert_eq!((len, data), (3, vec![0xFF, 0x34]));
/// ```
pub fn unstuff_jpeg(input: &[u8], output: &mut Vec<u8>) -> usize {
    let mut rest = input;
    loop {
        let index = find_ff(rest).unwrap_or(rest.len());
        if rest.get(index + 1) != Some(&0) {
            output.extend_from_slice(&rest[..index]);
            return input.len() - rest.len() + index;
        }
        output.extend_from_slice(&rest[..=index]);
        rest = &rest[index + 2..];
    }
}

/// Appends the first `bit_len` bits of `input` with a zero bit after every `FF`
/// (ITU-T T.87, A.1). Zeros fill the last byte, and one more follows a last `FF`.
///
/// ```
/// let mut scan = Vec::new();
/// ec_bits::stuffing::stuff_jpeg_ls(&[0xFF, 0b1100_0000], 10, &mut scan);
/// assert_eq!(scan, [0xFF, 0b0110_0000]);
/// ```
///
/// # Panics
///
/// If `input` has fewer than `bit_len` bits.
pub fn stuff_jpeg_ls(input: &[u8], bit_len: u64, output: &mut Vec<u8>) {
    let mut reader = MsbReader::new(input);
    assert!(bit_len <= reader.remaining(), "bit_len exceeds the input");
    output.reserve(input.len() + input.len() / 256 + 8);
    let mut after_ff = false;
    while after_ff || reader.position() < bit_len {
        let left = bit_len - reader.position();
        reader.refill();
        let word = (reader.buffer() & !0xFF).to_be_bytes();
        if !after_ff && left >= 56 && find_ff(&word).is_none() {
            output.extend_from_slice(&word[..7]);
            reader.consume(56);
            continue;
        }
        let room = 8 - u32::from(after_ff);
        let count = left.min(u64::from(room)) as u32;
        let byte = (reader.read_buffered(count) << (room - count)) as u8;
        output.push(byte);
        after_ff = byte == 0xFF;
    }
}

/// Writes the data of a JPEG-LS segment without its stuffed bits, and returns
/// the segment's length: the index of the first `FF` that no zero bit follows,
/// or the length of `input`.
///
/// ```
/// let mut data = ec_bits::MsbWriter::new();
/// let len = ec_bits::stuffing::unstuff_jpeg_ls(&[0xFF, 0x60, 0xFF, 0xD9], &mut data);
/// assert_eq!((len, data.position()), (2, 15));
/// assert_eq!(data.finish(), [0xFF, 0xC0]);
/// ```
pub fn unstuff_jpeg_ls(input: &[u8], output: &mut MsbWriter) -> usize {
    let mut rest = input;
    loop {
        let index = find_ff(rest).unwrap_or(rest.len());
        output.write_bytes(&rest[..index]);
        match rest.get(index + 1) {
            Some(&byte) if byte < 0x80 => output.write_bits(0xFF << 7 | u64::from(byte), 15),
            _ => return input.len() - rest.len() + index,
        }
        rest = &rest[index + 2..];
    }
}
