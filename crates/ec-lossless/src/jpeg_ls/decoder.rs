//! Decoding a file and its scans.

use ec_bits::stuffing::unstuff_jpeg_ls;
use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::Code;

use super::context::{Interruption, Regular, RunIndex, apply_sign};
use super::lines::{Coder, Guess, Walker, steps, unit_count};
use super::parameters::{Parameters, is_simple};
use super::{Scan, Structure, marker};
use crate::{Error, Image, Limits, Plane};

/// Bytes of junk that may follow the coded data, apart from zeros and fill bytes.
const MAX_PADDING: usize = 3;

/// Decodes a file. A colour transform is undone; otherwise the components come as they are stored.
///
/// # Errors
///
/// As [`Structure::parse`], and if a scan is damaged or the image is over the limits.
pub fn decode(input: &[u8], limits: &Limits) -> Result<Image, Error> {
    let file = Structure::parse(input)?;
    limits.check(file.width, file.height, file.sampling.len())?;
    let max_value = file
        .scans
        .iter()
        .fold(1, |max, scan| scan.max_value.max(max));
    let mut image = Image::without_samples(file.width, file.height, max_value, &file.sampling)?;
    for scan in &file.scans {
        for &index in &scan.components {
            let (plane, bits) = (&mut image.planes[index], scan.data.len().saturating_mul(8));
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
        if is_simple(scan.max_value, scan.near) {
            decode_scan::<true>(input, scan, &mut image.planes)?;
        } else {
            decode_scan::<false>(input, scan, &mut image.planes)?;
        }
    }
    // CharLS names the transform even in files of a scan per component, where it applies none.
    if let (Some(transform), [_]) = (file.color_transform, &file.scans[..])
        && image.planes.len() == 3
    {
        if image.is_subsampled() || !is_simple(max_value, 0) {
            return Err(Error::Unsupported(
                "a colour transform with subsampling or an odd maximum value",
            ));
        }
        transform.undo(&mut image.planes, max_value);
    }
    if let Some(noted) = file.noted_max_value {
        let near = file.scans.iter().fold(0, |max, scan| scan.near.max(max));
        narrow(&mut image, noted, near);
    }
    Ok(image)
}

/// Lowers the maximum value to that of a comment, unless the samples show the comment to be stale.
fn narrow(image: &mut Image, max_value: u16, near: u8) {
    let samples = image.planes.iter().flat_map(|plane| &plane.samples);
    let largest = samples.fold(0, |max, &sample| sample.max(max));
    if (1..image.max_value).contains(&max_value) && largest.saturating_sub(near.into()) <= max_value
    {
        image.max_value = max_value;
        for sample in image.planes.iter_mut().flat_map(|plane| &mut plane.samples) {
            *sample = max_value.min(*sample);
        }
    }
}

fn decode_scan<const SIMPLE: bool>(
    input: &[u8],
    scan: &Scan,
    planes: &mut [Plane],
) -> Result<(), Error> {
    let mut walker = Walker::<SIMPLE>::new(scan, planes);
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
        offset += len;
    }
    if !is_padding(&input[offset..scan.data.end]) {
        return Err(Error::BadRow {
            offset,
            row,
            cause: "data is left over",
        });
    }
    Ok(())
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
                core::hint::cold_path();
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
