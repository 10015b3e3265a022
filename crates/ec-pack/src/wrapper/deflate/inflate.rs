//! Reading a Deflate stream into its plain bytes, blocks and matches.
//!
//! The stream may arrive bit by bit and be cut into *sections* between any two tokens. It is read
//! in steps, and one that fails is taken back. So damage only ends the section, and the result
//! never depends on how much input there was at each call.

use std::sync::Arc;

use ec_bits::{Lsb, LsbReader};
use ec_huffman::DecodeTable;
use ec_simd::Simd;

use super::syntax::{self, Block, Body, Header, MAX_MATCH, MIN_MATCH, Match, Split, WINDOW};
use super::{Section, max_blocks};

/// The plain bytes of one step.
const STEP_BYTES: usize = 4096;
/// A match is copied in whole words of this many bytes.
const WORD: usize = 16;

/// A block that has been begun.
#[derive(Clone)]
struct Open {
    header: Header,
    is_last: bool,
    reading: Reading,
}

#[derive(Clone)]
enum Reading {
    Stored { left: usize },
    Coded(Arc<[DecodeTable<Lsb>; 2]>),
}

/// A place in the stream, to come back to.
#[derive(Clone, Default)]
pub(crate) struct Mark {
    /// In bits of the input.
    position: u64,
    open: Option<Open>,
    plain_len: usize,
    blocks: usize,
    matches: usize,
}

#[derive(Default)]
pub(crate) struct Inflater {
    start: Mark,
    position: u64,
    open: Option<Open>,
    has_ended: bool,
    /// What the sections before have left in the window, then this one's plain bytes.
    window: Vec<u8>,
    /// Those that have ended.
    blocks: Vec<Block>,
    matches: Vec<Match>,
}

impl Inflater {
    pub(crate) fn plain(&self) -> &[u8] {
        &self.window[self.start.plain_len..]
    }

    /// The whole bytes of input that have been read.
    pub(crate) fn consumed(&self) -> usize {
        (self.position / 8) as usize
    }

    /// The blocks that have been read.
    pub(crate) fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// Whether the stream is over, properly or not.
    pub(crate) fn has_ended(&self) -> bool {
        self.has_ended
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark {
            position: self.position,
            open: self.open.clone(),
            plain_len: self.window.len(),
            blocks: self.blocks.len(),
            matches: self.matches.len(),
        }
    }

    pub(crate) fn rewind(&mut self, mark: Mark) {
        (self.position, self.open) = (mark.position, mark.open);
        self.window.truncate(mark.plain_len);
        self.blocks.truncate(mark.blocks);
        self.matches.truncate(mark.matches);
    }

    /// Reads until there are `until` plain bytes or the stream ends. False if that needs more input.
    pub(crate) fn run(&mut self, input: &[u8], is_all: bool, until: usize) -> bool {
        let mut reader = LsbReader::new(input);
        if reader.seek(self.position).is_err() {
            self.has_ended = is_all;
            return is_all;
        }
        while !self.has_ended && self.plain().len() < until {
            let (plain_len, matches) = (self.window.len(), self.matches.len());
            let room = STEP_BYTES.min(until - self.plain().len());
            if self.step(&mut reader, room).is_some() {
                self.position = reader.position();
                continue;
            }
            self.window.truncate(plain_len);
            self.matches.truncate(matches);
            // Past the end a reader sees zeros, which may be all that was wrong.
            if !is_all && reader.remaining() < 64 {
                return false;
            }
            self.has_ended = true;
        }
        true
    }

    /// Reads a header or about `room` plain bytes. A failure leaves the blocks as they were.
    fn step(&mut self, reader: &mut LsbReader, room: usize) -> Option<()> {
        let Some(open) = &mut self.open else {
            let may_begin = self.blocks.len() < max_blocks(self.consumed().min(self.plain().len()));
            self.open = Some(may_begin.then(|| read_header(reader))??);
            return Some(());
        };
        let is_over = match &mut open.reading {
            Reading::Stored { left } => {
                let len = room.min(*left);
                let Some(bytes) = reader.remaining_bytes().get(..len) else {
                    return reader
                        .seek(reader.position() + reader.remaining())
                        .ok()
                        .and(None);
                };
                self.window.extend_from_slice(bytes);
                reader.seek(reader.position() + 8 * len as u64).ok()?;
                *left -= len;
                *left == 0
            }
            Reading::Coded(tables) => {
                let mut output = Output {
                    end: self.window.len(),
                    origin: self.start.plain_len,
                    matches: &mut self.matches,
                };
                let limit = output.end + room;
                self.window.resize(limit + 2 + MAX_MATCH + WORD, 0);
                let is_over = Simd::best().run_scalar(
                    #[inline(always)]
                    || {
                        // A copy can stay in registers.
                        let mut bits = reader.clone();
                        let is_over =
                            output.read_tokens(&mut bits, tables, &mut self.window, limit);
                        *reader = bits;
                        is_over
                    },
                );
                self.window.truncate(output.end);
                reader.check().ok().and(is_over)?
            }
        };
        if is_over {
            self.has_ended = open.is_last;
            self.end_block();
        }
        Some(())
    }

    fn end_block(&mut self) {
        let end = self.plain().len();
        self.blocks.extend(self.open.take().map(|open| Block {
            header: open.header,
            end,
        }));
    }

    /// Ends the section, and starts the next, whose input begins at [`consumed`](Self::consumed).
    pub(crate) fn cut(mut self) -> (Section, Self) {
        let window = self.window[self.window.len().saturating_sub(WINDOW)..].to_vec();
        let (position, open) = (self.position % 8, self.open.clone());
        let mut next = Self {
            position,
            open,
            window,
            ..Self::default()
        };
        next.start = next.mark();
        self.end_block();
        self.window.drain(..self.start.plain_len);
        // The bits of a byte that two sections share belong to neither.
        let first_byte = self.start.position.div_ceil(8);
        let earlier_bits = self
            .start
            .open
            .as_ref()
            .map_or(0, |open| open.header.bit_len);
        let section = Section {
            bytes: first_byte as usize..self.consumed().max(first_byte as usize),
            skipped_bits: earlier_bits + (8 * first_byte - self.start.position) as usize,
            plain: self.window,
            blocks: self.blocks,
            matches: self.matches,
        };
        (section, next)
    }
}

fn read_header(reader: &mut LsbReader) -> Option<Open> {
    let mut again = reader.clone();
    let (is_last, body) = syntax::read_start(reader)?;
    let reading = match body {
        Body::Stored => {
            reader.align();
            let (len, complement) = (reader.read_bits(16), reader.read_bits(16));
            (len ^ complement == 0xFFFF).then_some(Reading::Stored { left: len as usize })?
        }
        Body::Coded(codes) => Reading::Coded(Arc::new(
            [&codes.literals, &codes.distances].map(DecodeTable::lsb_first),
        )),
    };
    reader.check().ok()?;
    let bit_len = (reader.position() - again.position()) as usize;
    let byte = |done| again.read_bits(8.min(bit_len - done) as u32) as u8;
    let bits = (0..bit_len).step_by(8).map(byte).collect();
    Some(Open {
        header: Header { bit_len, bits },
        is_last,
        reading,
    })
}

/// Where a step puts what it reads.
struct Output<'a> {
    end: usize,
    /// Where in the window the section's plain bytes start.
    origin: usize,
    matches: &'a mut Vec<Match>,
}

impl Output<'_> {
    /// Fills `window` to `limit` or a token beyond. Returns whether the block ended first.
    #[inline(always)]
    fn read_tokens(
        &mut self,
        reader: &mut LsbReader,
        [literals, distances]: &[DecodeTable<Lsb>; 2],
        window: &mut [u8],
        limit: usize,
    ) -> Option<bool> {
        let mut end = self.end;
        let is_over = loop {
            if end >= limit {
                break false;
            }
            // A refill gives 56 bits: three codewords of 15, and 5 more for a length.
            reader.refill();
            let mut symbol = literals.read_buffered(reader).ok()?;
            for _ in 0..2 {
                if symbol > 255 || end + 1 >= limit {
                    break;
                }
                window[end] = symbol as u8;
                end += 1;
                symbol = literals.read_buffered(reader).ok()?;
            }
            let len = match symbol {
                ..256 => {
                    window[end] = symbol as u8;
                    end += 1;
                    continue;
                }
                256 => break true,
                257..285 => match MIN_MATCH + Split::read(reader, symbol - 257, 2) {
                    MAX_MATCH => MAX_MATCH + 1,
                    len => len,
                },
                285 => MAX_MATCH,
                _ => return None,
            };
            let symbol = distances
                .read_symbol(reader)
                .ok()
                .filter(|&symbol| symbol < 30)?;
            let distance = 1 + Split::read(reader, symbol, 1);
            self.matches.push(Match {
                at: (end - self.origin) as u32,
                len: len as u16,
                distance: distance as u16,
            });
            let len = len.min(MAX_MATCH);
            repeat(&mut window[end.checked_sub(distance)?..], distance, len);
            end += len;
        };
        self.end = end;
        Some(is_over)
    }
}

/// Continues the first `period` of `bytes` for `len` more, and up to a word beyond.
#[inline(always)]
fn repeat(bytes: &mut [u8], period: usize, len: usize) {
    match period {
        1 => {
            let byte = bytes[0];
            bytes[1..=len].fill(byte);
        }
        ..WORD => (0..len).for_each(|from| bytes[from + period] = bytes[from]),
        _ => (0..len)
            .step_by(WORD)
            .for_each(|from| bytes.copy_within(from..from + WORD, from + period)),
    }
}
