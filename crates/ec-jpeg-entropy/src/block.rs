//! The steps of sequential Huffman coding (T.81 F.1.2), each usable alone on one block.
//!
//! These are written to be read, with `src/scan/plain.rs`, which makes a whole scan of them. The
//! tests hold the faster code that files go through to the same bits.
//!
//! A value is sent as its size in bits, which a Huffman code covers, and then as that many bits
//! without a code. The DC is a difference from the previous block's (DPCM). For the others, which
//! are mostly zero, one symbol gives both a size and the run of zeros before it.
//!
//! ```
//! use ec_jpeg_entropy::block::{self, Symbol};
//!
//! let raster = [8, 5, 0, 3, 0, 0, -2, 0, 0];
//! let zigzag = block::to_zigzag(&raster, 3);
//! assert_eq!(zigzag, [8, 5, 3, -2, 0, 0, 0, 0, 0]);
//! let symbols: Vec<u8> = block::symbols(&zigzag[1..]).map(Symbol::byte).collect();
//! assert_eq!(symbols, [0x03, 0x02, 0x02, 0x00]);
//! ```

use alloc::vec::Vec;

use ec_bits::{MsbReader, MsbWriter};

use crate::{Block, Error, HuffmanTable};

/// The raster index of each zig-zag position of an 8 x 8 block (T.81 Figure A.6).
#[doc(alias("zig-zag", "jpeg_natural_order"))]
#[rustfmt::skip]
pub const ZIGZAG: [u8; 64] = [
     0,  1,  8, 16,  9,  2,  3, 10, 17, 24, 32, 25, 18, 11,  4,  5,
    12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13,  6,  7, 14, 21, 28,
    35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51,
    58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47, 55, 62, 63,
];

/// The raster index of each zig-zag position of an `n` x `n` block.
pub fn zigzag_order(n: usize) -> impl Iterator<Item = usize> {
    (0..(2 * n).saturating_sub(1)).flat_map(move |diagonal| {
        (diagonal.saturating_sub(n - 1)..=diagonal.min(n - 1)).map(move |along| {
            let row = if diagonal % 2 == 1 {
                along
            } else {
                diagonal - along
            };
            row * n + diagonal - row
        })
    })
}

/// The values of an `n` x `n` block in zig-zag order.
///
/// # Panics
///
/// If `raster` does not have `n * n` values.
pub fn to_zigzag<T: Copy>(raster: &[T], n: usize) -> Vec<T> {
    assert_eq!(raster.len(), n * n, "the block is not n x n");
    zigzag_order(n).map(|index| raster[index]).collect()
}

/// The values of an `n` x `n` block back in raster order.
///
/// # Panics
///
/// If `zigzag` does not have `n * n` values.
pub fn from_zigzag<T: Copy>(zigzag: &[T], n: usize) -> Vec<T> {
    assert_eq!(zigzag.len(), n * n, "the block is not n x n");
    let mut raster = zigzag.to_vec();
    zigzag_order(n)
        .zip(zigzag)
        .for_each(|(index, &value)| raster[index] = value);
    raster
}

/// The size category of a value, `SSSS`: the number of bits in its magnitude (Tables F.1 and F.2).
#[doc(alias("SSSS", "magnitude category"))]
#[inline(always)]
pub const fn category(value: i16) -> u8 {
    (16 - value.unsigned_abs().leading_zeros()) as u8
}

/// The [`category`] bits that follow a codeword: the value, or if negative its magnitude inverted.
#[doc(alias("additional bits", "VLI"))]
#[inline(always)]
pub const fn amplitude(value: i16) -> u16 {
    // In two's complement, `-m - 1` is `m` inverted.
    (value as i32 + (value as i32 >> 15)) as u16 & ((1u32 << category(value)) - 1) as u16
}

/// The value that the low `category` bits of `amplitude` stand for: `EXTEND` (Figure F.12).
/// Categories go up to 16.
pub const fn extend(amplitude: u16, category: u8) -> i32 {
    let ones = (1 << if category < 16 { category } else { 16 }) - 1;
    match amplitude as i32 & ones {
        // A positive value starts with a one.
        bits if 2 * bits > ones => bits,
        bits => bits - ones,
    }
}

/// Each DC value less the one before it, the first less zero, modulo 2^16.
#[doc(alias = "DPCM")]
pub fn dc_differences(values: impl IntoIterator<Item = i16>) -> impl Iterator<Item = i16> {
    let mut previous = 0;
    (values.into_iter())
        .map(move |value| value.wrapping_sub(core::mem::replace(&mut previous, value)))
}

/// Undoes [`dc_differences`].
pub fn dc_values(differences: impl IntoIterator<Item = i16>) -> impl Iterator<Item = i16> {
    differences.into_iter().scan(0i16, |value, difference| {
        *value = value.wrapping_add(difference);
        Some(*value)
    })
}

/// One step through the AC coefficients of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// Some zeros and a value that is not zero.
    Ac {
        /// The number of zeros, 0 to 15.
        run: u8,
        /// The value.
        value: i16,
    },
    /// Sixteen zeros.
    Zrl,
    /// End of block: only zeros are left.
    Eob,
}

impl Symbol {
    /// The run/size byte that the Huffman table codes. No byte can stand for the value -32,768.
    pub const fn byte(self) -> u8 {
        match self {
            Self::Ac { run, value } => run << 4 | category(value),
            Self::Zrl => 0xF0,
            Self::Eob => 0x00,
        }
    }
}

/// The symbols for coefficients in zig-zag order, normally all of a block but its DC
/// (Figure F.2).
#[doc(alias("RLE", "run-length", "RRRRSSSS"))]
pub fn symbols(coefficients: &[i16]) -> impl Iterator<Item = Symbol> {
    let end = coefficients
        .iter()
        .rposition(|&value| value != 0)
        .map_or(0, |last| last + 1);
    let mut rest = &coefficients[..end];
    let values = core::iter::from_fn(move || {
        let run = rest
            .iter()
            .take(16)
            .take_while(|&&value| value == 0)
            .count();
        let value = *rest.split_off(..=run.min(15))?.last()?;
        Some(match run as u8 {
            16 => Symbol::Zrl,
            run => Symbol::Ac { run, value },
        })
    });
    values.chain((end < coefficients.len()).then_some(Symbol::Eob))
}

/// Writes a block, given the DC value of the one before it. The bits are not stuffed.
///
/// # Errors
///
/// If a table has no codeword for one of the block's symbols.
pub fn encode(
    block: &Block,
    previous_dc: i16,
    dc_table: &HuffmanTable,
    ac_table: &HuffmanTable,
    writer: &mut MsbWriter,
) -> Result<(), Error> {
    let mut write = |table: &HuffmanTable, symbol: u8, value: i16| {
        if value == i16::MIN {
            return Err(Error::Illegal("a coefficient has at most 15 bits"));
        }
        let (codeword, len) = table.codeword(symbol).ok_or(Error::MissingSymbol(symbol))?;
        writer.write_bits(codeword.into(), len.into());
        writer.write_bits(amplitude(value).into(), category(value).into());
        Ok(())
    };
    // F.1.2.1: DIFF = ZZ(0) - PRED.
    let difference = block[0].wrapping_sub(previous_dc);
    write(dc_table, category(difference), difference)?;
    // F.1.2.2: each symbol is RRRRSSSS, a run and a size.
    symbols(&block[1..]).try_for_each(|symbol| match symbol {
        Symbol::Ac { value, .. } => write(ac_table, symbol.byte(), value),
        Symbol::Zrl | Symbol::Eob => write(ac_table, symbol.byte(), 0),
    })
}

/// Reads a block that [`encode`] wrote.
///
/// # Errors
///
/// If the bits are not a block, or end too soon.
pub fn decode(
    reader: &mut MsbReader<'_>,
    previous_dc: i16,
    dc_table: &HuffmanTable,
    ac_table: &HuffmanTable,
) -> Result<Block, Error> {
    let mut block = [0; 64];
    // F.2.2.1
    let (0, difference) = read_run_and_value(reader, dc_table)? else {
        return Err(Error::BadData("a DC difference has more than 15 bits"));
    };
    block[0] = previous_dc.wrapping_add(difference);
    // F.2.2.2. ZRL needs no case of its own: it is fifteen zeros and then the value 0.
    let mut next = 1;
    while next < 64 {
        let (run, value) = read_run_and_value(reader, ac_table)?;
        if value == 0 && run < 15 {
            break;
        }
        *block
            .get_mut(next + run)
            .ok_or(Error::BadData("a run passes the end of the block"))? = value;
        next += run + 1;
    }
    reader
        .check()
        .map_err(|_| Error::BadData("the bits end inside a block"))?;
    Ok(block)
}

/// `DECODE` (F.2.2.3), then `RECEIVE` (F.2.2.4) and `EXTEND`. No codeword starts another, so at
/// most one matches.
fn read_run_and_value(
    reader: &mut MsbReader<'_>,
    table: &HuffmanTable,
) -> Result<(usize, i16), Error> {
    let ahead = reader.peek_bits(16) as u16;
    let (symbol, _, len) = (table.codewords())
        .find(|&(_, codeword, len)| ahead >> (16 - len) == codeword)
        .ok_or(Error::BadData("the bits are not a codeword"))?;
    reader.consume(len.into());
    let size = symbol & 15;
    let value = extend(reader.read_bits(size.into()) as u16, size);
    Ok(((symbol >> 4).into(), value as i16))
}
