//! Decoding a scan: the steps of `lines.rs` that read bits. Each undoes its like in the plain
//! encoder, `src/jpeg_ls/plain.rs`.

use ec_bits::stuffing::unstuff_jpeg_ls;
use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::Code;

use super::context::{Interruption, Regular, RunIndex, apply_sign};
use super::lines::{Coder, Guess, Walker, steps, unit_count};
use super::parameters::{Parameters, is_simple};
use super::{Scan, marker};
use crate::{Error, Plane};

/// Bytes of junk that may follow the coded data, apart from zeros and fill bytes.
const MAX_PADDING: usize = 3;

/// Appends the samples of `scan`, whose errors were coded for samples up to `span`. Returns
/// whether nothing but zero bits was left over.
pub(super) fn decode_scan(
    input: &[u8],
    scan: &Scan,
    span: u16,
    planes: &mut [Plane],
) -> Result<bool, Error> {
    for &index in &scan.components {
        let (plane, bits) = (&mut planes[index], scan.data.len().saturating_mul(8));
        // A line is decoded whole before it is checked, and a bit stands for at most 2^15 samples.
        if plane.width >> 15 > bits {
            let (offset, cause) = (scan.data.end, "the data ends early");
            return Err(Error::BadRow {
                offset,
                row: 0,
                cause,
            });
        }
        // Room for one bit a sample; long runs make the plane grow.
        plane
            .samples
            .reserve((plane.width * plane.height).min(bits));
    }
    if is_simple(scan.max_value, scan.near) && span == scan.max_value {
        decode_intervals::<true>(input, scan, span, planes)
    } else {
        decode_intervals::<false>(input, scan, span, planes)
    }
}

fn decode_intervals<const SIMPLE: bool>(
    input: &[u8],
    scan: &Scan,
    span: u16,
    planes: &mut [Plane],
) -> Result<bool, Error> {
    let mut walker = Walker::<SIMPLE>::new(scan, span, planes);
    let mut is_exact = true;
    let mut offset = scan.data.start;
    let mut row = 0;
    for (index, units) in scan.intervals(unit_count(scan, planes)).enumerate() {
        if index > 0 {
            let cause = "a restart marker is missing";
            offset = skip_restart(input, offset, index - 1).ok_or(Error::BadRow {
                offset,
                row,
                cause,
            })?;
            walker.restart();
        }
        let mut unstuffed = MsbWriter::new();
        let len = unstuff_jpeg_ls(&input[offset..scan.data.end], &mut unstuffed);
        let (bit_len, unstuffed) = (unstuffed.position(), unstuffed.finish());
        let mut decoder = Decoder {
            reader: MsbReader::new(&unstuffed),
            damaged: false,
        };
        let damaged = |reader: &MsbReader, row, cause| Error::BadRow {
            offset: offset + len.min((reader.position() / 8) as usize),
            row,
            cause,
        };
        for unit in units {
            for step in steps(scan, planes, unit) {
                walker.code(&mut decoder, &step);
                row = step.y;
                if decoder.reader.position() > bit_len {
                    return Err(damaged(&decoder.reader, row, "the data ends early"));
                } else if decoder.damaged {
                    return Err(damaged(&decoder.reader, row, "a code is out of range"));
                }
                for component in step.components {
                    planes[scan.components[component]]
                        .samples
                        .extend_from_slice(walker.last_line(component));
                }
            }
        }
        if !is_padding(decoder.reader.remaining_bytes()) {
            return Err(damaged(&decoder.reader, row, "data is left over"));
        }
        let spare_bits = (decoder.reader.position().wrapping_neg() % 8) as u32;
        is_exact &= decoder.reader.read_bits(spare_bits) == 0
            && decoder
                .reader
                .remaining_bytes()
                .iter()
                .all(|&byte| byte == 0);
        offset += len;
    }
    if !is_padding(&input[offset..scan.data.end]) {
        return Err(Error::BadRow {
            offset,
            row,
            cause: "data is left over",
        });
    }
    Ok(is_exact)
}

fn is_padding(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .filter(|&&byte| byte != 0 && byte != 0xFF)
        .count()
        <= MAX_PADDING
}

/// The offset after restart marker number `index`, which fill bytes may precede.
fn skip_restart(input: &[u8], offset: usize, index: usize) -> Option<usize> {
    let fill = input[offset..]
        .iter()
        .take_while(|&&byte| byte == 0xFF)
        .count();
    let start = offset + fill.checked_sub(1)?;
    input[start..]
        .starts_with(&marker::restart(index))
        .then_some(start + 2)
}

struct Decoder<'a> {
    reader: MsbReader<'a>,
    /// Set in place of an early return, and checked once a line.
    damaged: bool,
}

impl Default for Decoder<'_> {
    fn default() -> Self {
        Self {
            reader: MsbReader::new(&[]),
            damaged: false,
        }
    }
}

impl Decoder<'_> {
    #[inline(always)]
    fn read_number<const SIMPLE: bool>(
        &mut self,
        parameters: Parameters<SIMPLE>,
        k: u32,
        max_len: u32,
    ) -> u32 {
        match parameters.code(k, max_len).read(&mut self.reader) {
            Ok(number) if number <= parameters.range as u64 => number as u32,
            _ => {
                ec_simd::cold_path();
                self.damaged = true;
                0
            }
        }
    }
}

impl<const SIMPLE: bool> Coder<SIMPLE> for Decoder<'_> {
    #[inline(always)]
    fn regular(
        &mut self,
        parameters: Parameters<SIMPLE>,
        context: &mut Regular,
        guess: Guess,
        sample: &mut u16,
    ) {
        let k = context.k();
        let number = self.read_number(parameters, k, parameters.max_code_len) as i32;
        // The numbers 0, 1, 2, 3 stand for the errors 0, -1, 1, -2. `flip` swaps each pair where
        // the context's errors lean negative (T.87 A.5.2).
        let error = (number >> 1) ^ -(number & 1) ^ context.flip(k, parameters.near());
        *sample = parameters.reconstruct(guess.value, apply_sign(error, guess.sign));
        context.update(error, parameters);
    }

    #[inline(always)]
    fn interruption(
        &mut self,
        parameters: Parameters<SIMPLE>,
        context: &mut Interruption,
        max_len: u32,
        guess: Guess,
        sample: &mut u16,
    ) {
        let k = context.k();
        let number = self.read_number(parameters, k, max_len);
        let error = context.error(number, k);
        *sample = parameters.reconstruct(guess.value, apply_sign(error, guess.sign));
        context.update(error, number, parameters.reset);
    }

    #[inline(always)]
    fn run(&mut self, index: &mut RunIndex, limit: usize, _: impl FnOnce() -> usize) -> usize {
        let mut run = 0;
        while self.reader.read_bit() {
            run += 1 << index.block_bits();
            if run <= limit {
                index.grow();
            }
            if run >= limit {
                return limit;
            }
        }
        run += self.reader.read_bits(index.block_bits()) as usize;
        self.damaged |= run >= limit;
        run.min(limit)
    }
}
