//! Lets a coder of bytes take 16-bit symbols. `ec_huffman::wide` and `ec_arith::rans::wide` are
//! this around their own byte coders.
//!
//! A symbol is cut in two: one of 240 *classes*, which is worth coding, and its *place* in the class,
//! which is stored as plain bits (Ryabko and others, 2003). That wastes nothing if the symbols of a
//! class are equally likely, and each block has one of two ways to make them so.
//!
//! - Where the distribution is smooth, a class is a run of neighbouring values. This is the fast way.
//! - Elsewhere the symbols are ranked by frequency, and a class is a run of ranks. The commonest 32
//!   are a class each, and no other class is wider than a sixteenth of its rank.
//!
//! Either wastes a few hundredths of a bit a symbol. A symbol in no class *escapes*, and is stored
//! whole: an outlier, or one beyond the commonest 16,384.

mod classes;
mod ranking;
mod sample;
mod window;

use alloc::vec::Vec;
use core::mem::take;

use ec_bits::{LsbReader, LsbWriter};
use ec_simd::{Batch, Simd};

use crate::{Error, SparseTable};
use classes::{Cutter, MAX_RANKS};
use sample::Sample;
use window::Window;

/// Symbols that share a ranking.
const BLOCK_LEN: usize = 1 << 20;
/// The most classes in one call of the byte coder.
const PIECE_LEN: usize = 1 << 18;
const BATCH: usize = size_of::<Batch>();
/// The class of a symbol that escapes. A decoder takes any above it for the same.
const ESCAPE: u8 = 240;

/// The first byte of a block.
const STORED: u8 = 0;
const RANKED: u8 = 1;
/// A block whose classes are runs of neighbouring values starts with this plus the bits of a place.
const WINDOW: u8 = 8;

const WRONG_PLACES: Error = Error::Damaged("the places do not match their classes");

/// The most bytes that [`encode`] appends for `len` symbols, with any byte coder.
pub const fn max_encoded_len(len: usize) -> usize {
    len.saturating_mul(2)
        .saturating_add(len.div_ceil(BLOCK_LEN))
}

/// Appends the coded form of `symbols`, but not their number. `encode_bytes` must append too.
pub fn encode(
    simd: Simd,
    symbols: &[u16],
    output: &mut Vec<u8>,
    mut encode_bytes: impl FnMut(&[u8], &mut Vec<u8>),
) {
    let mut buffer = Vec::new();
    for block in symbols.chunks(BLOCK_LEN) {
        let (start, sample) = (output.len(), Sample::new(simd, block));
        let method = start_block(sample, output);
        for piece in block.chunks(PIECE_LEN) {
            buffer.resize(piece.len().div_ceil(BATCH), [0; BATCH]);
            write_field(output, |places| match &method {
                Method::Window(window) => window.cut(simd, piece, &mut buffer, places),
                Method::Ranked(cutter) => cutter.cut(simd, piece, &mut buffer, places),
            });
            let classes = &buffer.as_flattened()[..piece.len()];
            write_field(output, |output| encode_bytes(classes, output));
            for_each_escape(simd, &buffer, &mut |index| {
                output.extend(piece[index].to_le_bytes())
            });
        }
        if output.len() - start > 2 * block.len() {
            output.truncate(start);
            output.push(STORED);
            output.extend(block.iter().flat_map(|symbol| symbol.to_le_bytes()));
        }
    }
}

enum Method {
    Window(Window),
    Ranked(Cutter),
}

fn start_block(sample: Sample, output: &mut Vec<u8>) -> Method {
    if let Some(window) = Window::fit(&sample) {
        output.push(WINDOW + window.width);
        output.extend(window.first.to_le_bytes());
        return Method::Window(window);
    }
    output.push(RANKED);
    let (levels, mut writer) = (ranking::levels(sample), LsbWriter::appending(take(output)));
    levels.write(&mut writer);
    *output = writer.finish();
    Method::Ranked(Cutter::new(&levels))
}

/// The classes past the end of a piece are zeros.
fn for_each_escape(simd: Simd, classes: &[Batch], visit: &mut dyn FnMut(usize)) {
    simd.run(
        #[inline(always)]
        || {
            for (index, batch) in classes.iter().enumerate() {
                if batch
                    .iter()
                    .fold(false, |any, &class| any | (class >= ESCAPE))
                {
                    ec_simd::cold_path();
                    let escapes = (0..BATCH).filter(|&k| batch[k] >= ESCAPE);
                    escapes.for_each(|k| visit(BATCH * index + k));
                }
            }
        },
    );
}

/// Puts the length of what `write` appends before it.
fn write_field(output: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
    let start = output.len() + 4;
    output.extend([0; 4]);
    write(output);
    let len = (output.len() - start) as u32;
    output[start - 4..start].copy_from_slice(&len.to_le_bytes());
}

fn read_field<'a>(input: &mut &'a [u8]) -> Result<&'a [u8], Error> {
    let (len, rest) = input.split_first_chunk().ok_or(Error::UnexpectedEnd)?;
    *input = rest;
    (input.split_off(..u32::from_le_bytes(*len) as usize)).ok_or(Error::UnexpectedEnd)
}

/// The memory for decoding. It grows as needed, and is kept.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    levels: SparseTable,
    symbols: Vec<u16>,
    classes: Vec<Batch>,
}

impl Decoder {
    /// One that has all that any valid input needs, about 420 KB.
    pub fn allocated() -> Self {
        Self {
            levels: SparseTable::with_capacity(MAX_RANKS),
            symbols: Vec::with_capacity(MAX_RANKS),
            classes: Vec::with_capacity(PIECE_LEN / BATCH),
        }
    }

    /// Fills `symbols` from `input`, which is exactly what [`encode`] appended.
    ///
    /// # Errors
    ///
    /// Those of `decode_bytes`, and if `input` is cut short, too long or malformed.
    pub fn decode<E: From<Error>>(
        &mut self,
        simd: Simd,
        mut input: &[u8],
        symbols: &mut [u16],
        mut decode_bytes: impl FnMut(&[u8], &mut [u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        for block in symbols.chunks_mut(BLOCK_LEN) {
            let window = match *input.split_off_first().ok_or(Error::UnexpectedEnd)? {
                STORED => {
                    read_stored(&mut input, block)?;
                    continue;
                }
                RANKED => self.read_ranking(&mut input).map(|()| None)?,
                kind if (WINDOW..=WINDOW + Window::MAX_WIDTH).contains(&kind) => {
                    let (mut first, width) = ([0], kind - WINDOW);
                    read_stored(&mut input, &mut first)?;
                    Some(Window {
                        first: first[0],
                        width,
                    })
                }
                _ => return Err(Error::Damaged("unknown kind of block").into()),
            };
            for piece in block.chunks_mut(PIECE_LEN) {
                let (places, coded) = (read_field(&mut input)?, read_field(&mut input)?);
                self.classes.resize(piece.len().div_ceil(BATCH), [0; BATCH]);
                let (classes, padding) = self.classes.as_flattened_mut().split_at_mut(piece.len());
                decode_bytes(coded, classes)?;
                padding.fill(0);
                match window {
                    Some(window) => window.join(simd, &self.classes, places, piece),
                    None => classes::join(simd, &self.symbols, &self.classes, places, piece),
                }?;
                let mut read = Ok(());
                for_each_escape(simd, &self.classes, &mut |index| {
                    read = read_stored(&mut input, &mut piece[index..=index]);
                });
                read?;
            }
        }
        match input {
            [] => Ok(()),
            _ => Err(Error::Damaged("bytes follow the last block").into()),
        }
    }

    fn read_ranking(&mut self, input: &mut &[u8]) -> Result<(), Error> {
        let mut reader = LsbReader::new(input);
        let read = self.levels.read(&mut reader, SparseTable::MAX_ALPHABET);
        reader.check().map_err(|_| Error::UnexpectedEnd)?;
        read.and(ranking::check(&self.levels))?;
        classes::list_symbols(&self.levels, &mut self.symbols);
        *input = reader.remaining_bytes();
        Ok(())
    }
}

fn read_stored(input: &mut &[u8], symbols: &mut [u16]) -> Result<(), Error> {
    let bytes = input.split_off(..2 * symbols.len());
    let pairs = bytes.ok_or(Error::UnexpectedEnd)?.as_chunks().0;
    for (symbol, &pair) in symbols.iter_mut().zip(pairs) {
        *symbol = u16::from_le_bytes(pair);
    }
    Ok(())
}
