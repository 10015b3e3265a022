//! Answers about Golomb codes and JPEG's run and size symbols.

use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::{Code, ExpGolomb};
use ec_jpeg_entropy::block::{self, Symbol};
use ec_jpeg_entropy::{Class, Tables};

use super::super::checks::ensure_same;
use super::{bit_text, joined};
use crate::Result;

/// The bits that are written for `value`, which must read back.
fn written(code: impl Code, value: u64) -> Result<String> {
    let mut writer = MsbWriter::new();
    code.write(&mut writer, value)?;
    let (len, bytes) = (writer.position(), writer.finish());
    ensure_same(
        "values",
        &[code.read(&mut MsbReader::new(&bytes))?],
        &[value],
    )?;
    Ok(bit_text(&bytes, len))
}

pub(super) fn first_ten(code: std::result::Result<impl Code, ec_golomb::Error>) -> Result<String> {
    let code = code?;
    Ok(joined(
        (0..10)
            .map(|value| written(code, value))
            .collect::<Result<Vec<_>>>()?,
    ))
}

pub(super) fn exp_golomb(value: u64) -> Result<String> {
    written(ExpGolomb::ORDER_0, value)
}

pub(super) fn read_exp_golomb(bits: &str) -> Result<String> {
    let mut writer = MsbWriter::new();
    bits.chars().for_each(|bit| writer.write_bit(bit == '1'));
    Ok(ExpGolomb::ORDER_0
        .read(&mut MsbReader::new(&writer.finish()))?
        .to_string())
}

pub(super) fn run_values(raster: &[i16]) -> Result<String> {
    let zigzag = block::to_zigzag(raster, raster.len().isqrt());
    Ok(joined(block::symbols(&zigzag).map(|symbol| match symbol {
        Symbol::Ac { run, value } => format!("({run},{value})"),
        other => format!("{other:?}").to_uppercase(),
    })))
}

/// The first symbol of these AC values, its luminance codeword and its amplitude.
pub(super) fn first_coefficient(values: &[i16]) -> Result<String> {
    let symbol = block::symbols(values).next().ok_or("no symbol")?;
    let (byte, tables) = (symbol.byte(), Tables::default());
    let (codeword, len) = tables
        .huffman(Class::Ac, 0)?
        .codeword(byte)
        .ok_or("no codeword")?;
    let (size, len) = (usize::from(byte & 15), usize::from(len));
    let coded = format!("{}/{size} {codeword:0len$b}", byte >> 4);
    Ok(match symbol {
        Symbol::Ac { value, .. } => format!("{coded} {:0size$b}", block::amplitude(value)),
        _ => coded,
    })
}

pub(super) fn block_bits(previous_dc: i16, zigzag: &[i16]) -> Result<String> {
    let mut block = [0; 64];
    block[..zigzag.len()].copy_from_slice(zigzag);
    let (tables, mut writer) = (Tables::default(), MsbWriter::new());
    let (dc, ac) = (tables.huffman(Class::Dc, 0)?, tables.huffman(Class::Ac, 0)?);
    block::encode(&block, previous_dc, dc, ac, &mut writer)?;
    let (len, bytes) = (writer.position(), writer.finish());
    let decoded = block::decode(&mut MsbReader::new(&bytes), previous_dc, dc, ac)?;
    ensure_same("coefficients", &decoded, &block)?;
    Ok(bit_text(&bytes, len))
}
