//! The pixels of a plain (text) PNM file: the numbers, and apart from them what lies between.
//!
//! Programs break lines after so many numbers, or before some column, or at the end of a row. So
//! each separator is guessed to be the one last seen in the same situation, and only wrong
//! guesses are stored.

use std::ops::Range;

use ec_lossless::pnm::{Header, Kind};

use super::{raster, too_large};
use crate::{Error, Level, side_bytes, varint};

/// Room for the widest number and three bytes around it.
pub(super) fn extent(header: &Header) -> Option<u64> {
    let sample = u64::from(header.max_value.ilog10()) + 4;
    let pixels = (header.width as u64).checked_mul(header.height as u64)?;
    pixels.checked_mul(sample * header.components as u64)
}

/// Guesses the bytes before each number.
struct Guesser<'a> {
    /// Whether a line is measured in bytes, and not in numbers.
    by_bytes: bool,
    row_len: usize,
    line_len: usize,
    /// The last separator in each situation: the line's length so far (up to 255), the number's
    /// digits (1 to 5), and whether it starts a row.
    seen: Vec<Option<&'a [u8]>>,
    last: &'a [u8],
}

impl<'a> Guesser<'a> {
    fn new(by_bytes: bool, row_len: usize) -> Self {
        Self {
            by_bytes,
            row_len,
            line_len: 0,
            seen: vec![None; 256 * 10],
            last: b"",
        }
    }

    /// Lets `settle` turn the guess for number `index` into its true separator, and learns that.
    fn step<E>(
        &mut self,
        index: usize,
        sample: u16,
        settle: impl FnOnce(&'a [u8]) -> Result<&'a [u8], E>,
    ) -> Result<&'a [u8], E> {
        let digits = digit_count(sample);
        let starts_row = usize::from(index.is_multiple_of(self.row_len));
        let seen = &mut self.seen[10 * self.line_len.min(255) + 2 * (digits - 1) + starts_row];
        let separator = settle(seen.unwrap_or(self.last))?;
        (*seen, self.last) = (Some(separator), separator);
        let on_line = separator
            .iter()
            .rev()
            .take_while(|&&byte| byte != b'\n')
            .count();
        let kept = if on_line < separator.len() {
            0
        } else {
            self.line_len
        };
        self.line_len = kept + if self.by_bytes { on_line + digits } else { 1 };
        Ok(separator)
    }
}

fn digit_count(sample: u16) -> usize {
    sample.checked_ilog10().unwrap_or(0) as usize + 1
}

/// Each number of `text`, and where it lies without its leading zeros. It ends at one too large.
fn numbers(text: &[u8], kind: Kind) -> impl Iterator<Item = (u16, Range<usize>)> + Clone {
    let (mut at, max_digits) = (0, if kind == Kind::Pbm { 1 } else { usize::MAX });
    std::iter::from_fn(move || {
        while !text.get(at)?.is_ascii_digit() {
            at += match text[at] {
                b'#' => text[at..]
                    .iter()
                    .position(|byte| matches!(byte, b'\n' | b'\r'))?,
                _ => 1,
            };
        }
        let mut sample = 0u16;
        for digit in text[at..]
            .iter()
            .take(max_digits)
            .take_while(|byte| byte.is_ascii_digit())
        {
            sample = sample.checked_mul(10)?.checked_add((digit - b'0').into())?;
            at += 1;
        }
        Some((sample, at - digit_count(sample)..at))
    })
}

/// Appends the section, and returns how much of `text` it covers.
pub(super) fn encode(
    header: &Header,
    text: &[u8],
    level: Level,
    output: &mut Vec<u8>,
) -> Option<usize> {
    let row_len = header.width.checked_mul(header.components)?;
    let count = row_len.checked_mul(header.height)?;
    let numbers = numbers(text, header.kind).take(count);
    let (mut planes, mut found, mut end) = (vec![Vec::new(); header.components], 0, 0);
    for (sample, place) in numbers.clone() {
        planes[found % header.components].push(sample);
        (found, end) = (found + 1, place.end);
    }
    if found < count {
        return None;
    }
    raster::encode_planes(header, planes, level, output);
    let [by_numbers, by_bytes] = [false, true].map(|by_bytes| {
        let mut misses = vec![u8::from(by_bytes)];
        let (mut guesser, mut start, mut hits) = (Guesser::new(by_bytes, row_len), 0, 0);
        for (index, (sample, place)) in numbers.clone().enumerate() {
            let separator = &text[std::mem::replace(&mut start, place.end)..place.start];
            let Ok(_) = guesser.step(index, sample, |guess| {
                hits += 1;
                if guess != separator {
                    varint::write(&mut misses, std::mem::take(&mut hits) - 1);
                    varint::write_bytes(&mut misses, separator);
                }
                Ok::<_, std::convert::Infallible>(separator)
            });
        }
        varint::write(&mut misses, hits);
        misses
    });
    side_bytes::encode(
        &std::cmp::min_by_key(by_numbers, by_bytes, Vec::len),
        level,
        output,
    );
    Some(end)
}

pub(super) fn decode(input: &mut &[u8], room: usize, output: &mut Vec<u8>) -> Result<(), Error> {
    let image = raster::decode_image(input, room)?;
    // A miss has two numbers beside its bytes.
    let misses = side_bytes::decode(input, room.saturating_mul(3).saturating_add(16))?;
    let (misses, start) = (&mut &misses[..], output.len());
    let mut guesser = Guesser::new(
        varint::read_byte(misses)? != 0,
        image.width() * image.planes().len(),
    );
    let mut hits = varint::read(misses)?;
    let samples = image
        .to_interleaved(|sample| sample)
        .map_err(Error::damaged)?;
    for (index, sample) in samples.into_iter().enumerate() {
        output.extend_from_slice(guesser.step(index, sample, |guess| {
            if hits > 0 {
                hits -= 1;
                return Ok(guess);
            }
            let separator = varint::read_bytes(misses)?;
            hits = varint::read(misses)?;
            Ok::<_, Error>(separator)
        })?);
        let digits = [10_000, 1000, 100, 10, 1].map(|unit| b'0' + (sample / unit % 10) as u8);
        output.extend_from_slice(&digits[5 - digit_count(sample)..]);
        if output.len() - start > room {
            return Err(too_large());
        }
    }
    // Otherwise many small sections could each have a frame's worth of misses decoded.
    match misses.is_empty() {
        true => Ok(()),
        false => Err(Error::damaged("an image has separators left over")),
    }
}
