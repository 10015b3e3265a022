//! Decodes Deflate (RFC 1951).

use ec_bits::{Lsb, LsbReader};
use ec_huffman::{CanonicalCode, DecodeTable};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;
type Table = DecodeTable<Lsb>;

/// A match is copied this many bytes at a time, so up to that many too far.
const STEP: usize = 32;
/// What one turn of the loop may write: two literals and the longest match.
const ROOM: usize = 2 + 258 + STEP;

/// Appends what the stream at the front of `input` stands for, and returns the input after it.
pub(crate) fn inflate<'a>(input: &'a [u8], output: &mut Vec<u8>) -> Result<&'a [u8]> {
    let (mut reader, start) = (LsbReader::new(input), output.len());
    loop {
        let (is_last, kind) = (reader.read_bit(), reader.read_bits(2));
        match kind {
            0 => copy_stored(&mut reader, output)?,
            1 => expand(&mut reader, &fixed_codes()?, output, start)?,
            2 => {
                let codes = read_codes(&mut reader)?;
                expand(&mut reader, &codes, output, start)?;
            }
            _ => return Err("a block has the reserved type".into()),
        }
        if is_last {
            return Ok(reader.remaining_bytes());
        }
    }
}

fn copy_stored(reader: &mut LsbReader, output: &mut Vec<u8>) -> Result {
    reader.align();
    let (len, complement) = (reader.read_bits(16), reader.read_bits(16));
    let bytes = reader.remaining_bytes();
    reader.seek(reader.position() + 8 * len)?;
    if len ^ complement != 0xFFFF {
        return Err("a stored block's length is damaged".into());
    }
    output.extend_from_slice(&bytes[..len as usize]);
    Ok(())
}

fn table(lengths: &[u8]) -> Result<Table> {
    Ok(Table::lsb_first(&CanonicalCode::from_lengths(lengths)?))
}

/// One code for literals and lengths, and one for distances.
fn fixed_codes() -> Result<[Table; 2]> {
    let literals = [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat();
    Ok([table(&literals)?, table(&[5; 30])?])
}

/// The lengths of both codes are themselves coded, with runs.
fn read_codes(reader: &mut LsbReader) -> Result<[Table; 2]> {
    const ORDER: [usize; 19] = [
        16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
    ];
    let [literals, distances, used] =
        [(257, 5), (1, 5), (4, 4)].map(|(least, bits)| least + reader.read_bits(bits) as usize);
    let mut lengths = [0; 19];
    for &symbol in &ORDER[..used] {
        lengths[symbol] = reader.read_bits(3) as u8;
    }
    let (code, mut lengths) = (table(&lengths)?, Vec::new());
    while lengths.len() < literals + distances {
        let (length, count) = match code.read_symbol(reader)? {
            16 => (
                *lengths.last().ok_or("a run repeats nothing")?,
                3 + reader.read_bits(2),
            ),
            17 => (0, 3 + reader.read_bits(3)),
            18 => (0, 11 + reader.read_bits(7)),
            length => (length as u8, 1),
        };
        lengths.resize(lengths.len() + count as usize, length);
    }
    reader.check()?;
    if lengths.len() > literals + distances || distances > 30 {
        return Err("a block has too many codewords".into());
    }
    Ok([table(&lengths[..literals])?, table(&lengths[literals..])?])
}

/// Lengths and distances are small floating-point numbers: a symbol has the exponent and the
/// first `kept` bits after the leading one, and the other bits follow it.
#[inline(always)]
fn read_number(reader: &mut LsbReader, symbol: u16, kept: u32) -> usize {
    let extra = (u32::from(symbol) >> kept).saturating_sub(1);
    let leading = u32::from(symbol) - (extra << kept);
    (leading << extra) as usize + reader.read_buffered(extra) as usize
}

/// Decodes one block's literals and matches. Those may reach back to `start`.
fn expand(
    reader: &mut LsbReader,
    codes: &[Table; 2],
    output: &mut Vec<u8>,
    start: usize,
) -> Result {
    let mut end = output.len() - start;
    loop {
        output.resize(start + end + 32 * ROOM, 0);
        let has_ended = ec_simd::Simd::best().run_scalar(
            #[inline(always)]
            || {
                // Copies can stay in registers.
                let (mut bits, mut at) = (reader.clone(), end);
                let has_ended = fill(&mut bits, codes, &mut output[start..], &mut at);
                (*reader, end) = (bits, at);
                has_ended
            },
        );
        output.truncate(start + end);
        reader.check()?;
        if has_ended? {
            return Ok(());
        }
    }
}

/// Goes on from `end` until the block ends, which it returns, or `output` is nearly full.
#[inline(always)]
fn fill(
    reader: &mut LsbReader,
    [literals, distances]: &[Table; 2],
    output: &mut [u8],
    end: &mut usize,
) -> Result<bool> {
    while *end + ROOM <= output.len() {
        // A refill gives 56 bits: three codewords of 15, and 5 more for a length.
        reader.refill();
        let mut symbol = literals.read_buffered(reader)?;
        for _ in 0..2 {
            let Ok(byte) = u8::try_from(symbol) else {
                break;
            };
            output[*end] = byte;
            *end += 1;
            symbol = literals.read_buffered(reader)?;
        }
        let len = match symbol {
            257..285 => 3 + read_number(reader, symbol - 257, 2),
            ..256 => {
                output[*end] = symbol as u8;
                *end += 1;
                continue;
            }
            256 => return Ok(true),
            285 => 258,
            _ => return Err("a length has a reserved symbol".into()),
        };
        let symbol = distances.read_symbol(reader)?;
        let distance = 1 + read_number(reader, symbol, 1);
        let from = end
            .checked_sub(distance)
            .ok_or("a match starts before the output")?;
        copy_match(&mut output[from..], distance, len);
        *end += len;
    }
    Ok(false)
}

/// Repeats the first `distance` of `bytes` for `len` more.
#[inline(always)]
fn copy_match(bytes: &mut [u8], distance: usize, len: usize) {
    // A step that overlaps its source gets only `stride` bytes right. But those repeat the
    // pattern, so the next step can reach twice as far.
    let (mut done, mut stride) = (0, distance);
    loop {
        let to = distance + done;
        bytes.copy_within(to - stride..to - stride + STEP, to);
        done += stride.min(STEP);
        if done >= len {
            return;
        }
        if stride < STEP {
            stride *= 2;
        }
    }
}
