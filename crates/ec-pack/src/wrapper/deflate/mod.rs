//! A Deflate stream as its plain bytes, and what it takes to write the very same bits again: the
//! header of each block as it is, and the matches.

mod candidates;
mod inflate;
mod matches;
mod syntax;
mod write;

use std::ops::Range;

use ec_arith::binary::{BinaryEncoder, range};
use ec_bits::{LsbReader, LsbWriter};

pub(super) use self::inflate::{Inflater, Mark};
use self::matches::Model;
use self::syntax::{Block, Body, Header, Match, WINDOW};
use crate::{Error, Level, side_bytes, varint};

/// The most candidates that a search may look at, which bounds the time that a byte can cost.
const MAX_DEPTH: usize = 256;

/// The most blocks in `stream_len` bytes of a stream. Each block costs tables, so a stream of next
/// to empty ones is left as it is. The numbers are simply chosen, and part of the format.
fn max_blocks(stream_len: usize) -> usize {
    64 + stream_len / 32
}

/// A stretch of a stream, from one *token* (a literal or a match) to another. Its *plain* bytes are
/// those that it inflates to.
pub(crate) struct Section {
    /// The bytes of the input that it restores.
    pub(super) bytes: Range<usize>,
    /// How many bits of its blocks come before those.
    skipped_bits: usize,
    pub(super) plain: Vec<u8>,
    blocks: Vec<Block>,
    matches: Vec<Match>,
}

fn body(header: &Header) -> Result<Body, Error> {
    let start = syntax::read_start(&mut LsbReader::new(&header.bits));
    Ok(start
        .ok_or_else(|| Error::damaged("a Deflate header is invalid"))?
        .1)
}

impl Section {
    /// All but the plain bytes.
    pub(super) fn encode_tokens(&self, level: Level) -> Vec<u8> {
        let depth = match level {
            Level::Fast => 16,
            Level::Default => 128,
            Level::Max => MAX_DEPTH,
        };
        let reaches_out = |found: &&Match| u32::from(found.distance) > found.at;
        let near_start = self
            .matches
            .iter()
            .take_while(|found| (found.at as usize) < WINDOW);
        let open_until = near_start
            .filter(reaches_out)
            .last()
            .map_or(0, |found| found.at as usize + 1);
        let mut notes = Vec::new();
        varint::write_all(&mut notes, [self.skipped_bits, depth, open_until]);
        let (mut model, mut coder) = (None, range::Encoder::new());
        let (mut known, mut found, mut start) = (&self.matches[..], Vec::new(), 0);
        for Block { header, end } in &self.blocks {
            varint::write_all(&mut notes, [end - start, header.bit_len]);
            notes.extend(&header.bits);
            if let Ok(Body::Coded(codes)) = body(header) {
                found.clear();
                let model = model.get_or_insert_with(|| Model::new(&self.plain, depth, open_until));
                (model.code_block(&mut coder, &codes, (start, *end), &mut known, &mut found))
                    .expect("the matches were read from a stream");
            }
            start = *end;
        }
        let mut output = Vec::new();
        side_bytes::encode(&notes, level.min(Level::Default), &mut output);
        output.extend(coder.finish());
        output
    }
}

/// The `len` bytes of a section.
pub(super) fn restore(mut tokens: &[u8], plain: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    /// Each of the 320 code lengths may take 7 bits, and 74 more come before them.
    const MAX_HEADER_BITS: usize = 2314;
    let notes = side_bytes::decode(&mut tokens, len.saturating_mul(2).saturating_add(4096))?;
    let notes = &mut &notes[..];
    let skipped_bits = varint::read_len(notes, MAX_HEADER_BITS + 7)?;
    let (depth, open_until) = (
        varint::read_len(notes, MAX_DEPTH)?,
        varint::read_len(notes, WINDOW)?,
    );
    let (mut model, mut coder) = (None, range::Decoder::new(tokens));
    let (mut writer, mut found, mut start) = (
        LsbWriter::with_capacity(len.min(2 * plain.len())),
        Vec::new(),
        0,
    );
    // So that what is skipped is whole bytes.
    writer.write_bits(0, (skipped_bits.next_multiple_of(8) - skipped_bits) as u32);
    for _ in 0..=max_blocks(len) {
        if notes.is_empty() {
            break;
        }
        let end = start + varint::read_len(notes, plain.len() - start)?;
        let bit_len = varint::read_len(notes, MAX_HEADER_BITS)?;
        let header = Header {
            bit_len,
            bits: varint::take(notes, bit_len.div_ceil(8))?.to_vec(),
        };
        write::header(&mut writer, &header);
        match body(&header)? {
            Body::Stored => writer.write_bytes(&plain[start..end]),
            Body::Coded(codes) => {
                found.clear();
                let model = model.get_or_insert_with(|| Model::new(plain, depth, open_until));
                model.code_block(&mut coder, &codes, (start, end), &mut &[][..], &mut found)?;
                write::tokens(&mut writer, &codes, &plain[..end], start, &found);
            }
        }
        start = end;
    }
    let mut bytes = writer.finish();
    bytes.drain(..skipped_bits.div_ceil(8).min(bytes.len()));
    bytes.truncate(len);
    match notes.is_empty() && start == plain.len() {
        true => Ok(bytes),
        false => Err(Error::damaged("Deflate blocks do not cover their bytes")),
    }
}
