//! From [tokens](super::token) to stuffed bytes.
//!
//! The plain twin is `src/scan/plain.rs`, with `src/block.rs`, which writes a codeword and then its
//! extra bits. Here one addition makes a token into both, four tokens go out in one write, and
//! stuffing is a pass of its own. The loop knows nothing of blocks, so it has no branch to
//! mispredict.

use alloc::boxed::Box;
use alloc::vec::Vec;

use ec_bits::MsbWriter;
use ec_bits::stuffing::stuff_jpeg;
use ec_simd::Simd;

use super::eob_run::EobRun;
use super::events::{Event, Replay};
use super::token::{self, INDICES, RAW};
use super::tokeniser::Tokeniser;
use super::walk::{Slot, Span};
use crate::scan::huffman::used_tables;
use crate::scan::{HandOver, TOO_LARGE};
use crate::{Block, Class, Error, HuffmanTable, ScanHeader, Tables};

/// The length of a token that has no codeword: more than one write can take.
const NO_CODEWORD: u8 = 64;
/// The most bits that the bit writer takes at once.
const WRITE_BITS: u32 = 56;

/// By token index: what to add to a token to get its codeword and extra bits, and their length.
#[derive(Debug)]
struct Codes {
    addends: [u32; INDICES],
    lens: [u8; INDICES],
    max_sizes: [u8; 2],
}

impl Codes {
    /// A table that is missing has no codewords.
    fn new(header: &ScanHeader, tables: &Tables, max_sizes: [u8; 2]) -> Box<Self> {
        let mut codes = Box::new(Self {
            addends: core::array::from_fn(|index| token::new(index, 0).wrapping_neg()),
            lens: [NO_CODEWORD; INDICES],
            max_sizes,
        });
        for len in 0..=16 {
            codes.lens[RAW + usize::from(len)] = len;
        }
        for (class, member, slot) in used_tables(header) {
            if let Ok(table) = tables.huffman(class, slot) {
                codes.add(table, class, token::base(class, member));
            }
        }
        codes
    }

    fn add(&mut self, table: &HuffmanTable, class: Class, base: usize) {
        for (symbol, codeword, len) in table.codewords() {
            let index = base + usize::from(symbol);
            if size(class, symbol) <= self.max_sizes[class as usize]
                && self.lens[index] == NO_CODEWORD
            {
                let extra = token::extra_bits(class, symbol);
                self.addends[index] =
                    self.addends[index].wrapping_add(u32::from(codeword) << extra);
                self.lens[index] = len + extra;
            }
        }
    }

    #[inline(always)]
    fn get(&self, token: u32) -> (u64, u32) {
        let index = token::index(token);
        (
            self.addends[index].wrapping_add(token).into(),
            self.lens[index].into(),
        )
    }

    /// Joins tokens in fours, which nearly always fit one write, and then writes those. As two
    /// loops, neither runs out of registers.
    #[inline(always)]
    fn write(&self, tokens: &[u32], writer: &mut MsbWriter) -> Result<(), Error> {
        const BATCH: usize = 64;
        let append = |(bits, len): (u64, u32), &token: &u32| {
            let (next_bits, next_len) = self.get(token);
            (bits.wrapping_shl(next_len) | next_bits, len + next_len)
        };
        let (groups, rest) = tokens.as_chunks::<4>();
        let mut joined = [(0, 0); BATCH];
        for batch in groups.chunks(BATCH) {
            for (word, group) in joined.iter_mut().zip(batch) {
                *word = group.iter().fold((0, 0), append);
            }
            for (&(bits, len), group) in joined.iter().zip(batch) {
                if len <= WRITE_BITS {
                    writer.write_buffered(bits, len);
                    writer.flush();
                } else {
                    ec_simd::cold_path();
                    self.write_singly(group, writer)?;
                }
            }
        }
        self.write_singly(rest, writer)
    }

    #[inline(always)]
    fn write_singly(&self, tokens: &[u32], writer: &mut MsbWriter) -> Result<(), Error> {
        for &token in tokens {
            match self.get(token) {
                (bits, len @ ..=WRITE_BITS) => writer.write_bits(bits, len),
                _ => return Err(self.explain(token::index(token))),
            }
        }
        Ok(())
    }

    #[cold]
    fn explain(&self, index: usize) -> Error {
        let (class, symbol) = match index < token::base(Class::Ac, 0) {
            true => (Class::Dc, (index % token::base(Class::Dc, 1)) as u8),
            false => (Class::Ac, index as u8),
        };
        match size(class, symbol) > self.max_sizes[class as usize] {
            true => TOO_LARGE,
            false => Error::MissingSymbol(symbol),
        }
    }
}

/// The size category of the value that a symbol stands for.
pub(in crate::scan) fn size(class: Class, symbol: u8) -> u8 {
    match class {
        Class::Dc => symbol,
        Class::Ac => symbol & 15,
    }
}

/// Tokens in, stuffed bytes out.
#[derive(Debug)]
struct Packer {
    codes: Box<Codes>,
    writer: MsbWriter,
    simd: Simd,
}

impl Packer {
    fn write(&mut self, tokens: &[u32], output: &mut Vec<u8>) -> Result<(), Error> {
        self.simd.run_scalar(
            #[inline(always)]
            || {
                // A local writer stays in registers.
                let mut writer = core::mem::take(&mut self.writer);
                let written = self.codes.write(tokens, &mut writer);
                self.writer = writer;
                written
            },
        )?;
        self.stuff(output);
        Ok(())
    }

    fn stuff(&mut self, output: &mut Vec<u8>) {
        stuff_jpeg(self.writer.bytes(), output);
        self.writer.clear_bytes();
    }
}

#[derive(Debug)]
pub(in crate::scan) struct Encoder {
    tokeniser: Tokeniser,
    packer: Packer,
    padding: u8,
}

impl Encoder {
    pub(in crate::scan) fn legal(
        header: &ScanHeader,
        tables: &Tables,
        max_sizes: [u8; 2],
        simd: Simd,
    ) -> Result<Self, Error> {
        for (class, _, slot) in used_tables(header) {
            let table = tables.huffman(class, slot)?;
            if table
                .codewords()
                .any(|(_, codeword, len)| codeword.count_ones() == len.into())
            {
                return Err(Error::Illegal("no codeword is all ones"));
            }
        }
        let run = EobRun::longest_in(
            tables
                .huffman(Class::Ac, header.components[0].ac_table)
                .ok(),
        );
        Ok(Self::new(
            header,
            Codes::new(header, tables, max_sizes),
            run,
            simd,
        ))
    }

    pub(in crate::scan) fn restoring(
        header: &ScanHeader,
        tables: &Tables,
        state: &HandOver,
        simd: Simd,
    ) -> Self {
        let mut run = EobRun::usual_in(
            tables
                .huffman(Class::Ac, header.components[0].ac_table)
                .ok(),
        );
        run.covered = state.covered.into();
        let mut encoder = Self::new(header, Codes::new(header, tables, [15; 2]), run, simd);
        (encoder.tokeniser.predictors, encoder.padding) = (state.predictors, state.padding);
        (encoder.packer.writer).write_bits(state.pending.into(), state.pending.ilog2());
        encoder
    }

    fn new(header: &ScanHeader, codes: Box<Codes>, run: EobRun, simd: Simd) -> Self {
        let writer = MsbWriter::new();
        Self {
            tokeniser: Tokeniser::new(header, run, simd),
            packer: Packer {
                codes,
                writer,
                simd,
            },
            padding: HandOver::START.padding,
        }
    }

    pub(in crate::scan) fn encode(
        &mut self,
        span: &Span,
        slots: &[Slot],
        planes: &[&[Block]],
        events: &mut Replay<'_>,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let write = |tokens: &[u32]| self.packer.write(tokens, output);
        self.tokeniser.feed(span, slots, planes, events, write)
    }

    pub(in crate::scan) fn write_tokens(
        &mut self,
        tokens: &[u32],
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        self.packer.write(tokens, output)
    }

    /// Ends the open run and writes every whole byte.
    pub(in crate::scan) fn flush(
        &mut self,
        position: u64,
        events: &mut Replay<'_>,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let overrun = events.take(position, |event| match event {
            Event::Overrun(blocks) => Some(blocks),
            _ => None,
        });
        self.tokeniser.close_run(overrun.unwrap_or(0));
        self.tokeniser
            .drain(|tokens| self.packer.write(tokens, output))
    }

    pub(in crate::scan) fn end_interval(
        &mut self,
        position: u64,
        events: &mut Replay<'_>,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        self.flush(position, events, output)?;
        let padding = events.take(position, |event| match event {
            Event::Padding(bits) => Some(bits),
            _ => None,
        });
        self.padding = padding.unwrap_or(self.padding);
        let writer = &mut self.packer.writer;
        writer.write_bits(
            self.padding.into(),
            (writer.position().wrapping_neg() % 8) as u32,
        );
        self.packer.stuff(output);
        self.tokeniser.restart();
        Ok(())
    }
}
