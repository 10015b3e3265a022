//! From blocks to [tokens](super::token) (T.81 F.1.2 and G.1.2).
//!
//! The plain twin, for sequential scans, is `src/scan/plain.rs` with `src/block.rs`, which looks at
//! every coefficient and writes each symbol as it finds it. Here a mask of the coefficients that
//! are not zero gives the runs without a look at any zero, and the symbols of many blocks are
//! listed before [`huffman`](super::huffman) writes any. The same list serves to count them.

use alloc::vec::Vec;

use ec_bits::MsbReader;
use ec_simd::{Portable, Simd, dispatch, prefetch};
use smallvec::SmallVec;

use super::eob_run::EobRun;
use super::events::{Event, Replay};
use super::token::{self, RAW, Room};
use super::walk::{Slot, Span};
use crate::kernels::Kernels;
use crate::scan::huffman::ZRL;
use crate::scan::{Band, Pass};
use crate::{Block, Class, ScanHeader};

const ROOM: usize = size_of::<Room>() / size_of::<u32>();
/// No position of a block has more than one token.
const MAX_SEQUENTIAL_TOKENS: usize = 64;
/// Far enough ahead to hide a read from memory.
const PREFETCH_BLOCKS: usize = 16;
/// The index of the AC symbols of a progressive scan's one component.
const AC: usize = token::base(Class::Ac, 0);

/// A growing list that always has room for one more block.
#[derive(Debug, Default)]
struct Tokens {
    buffer: Vec<u32>,
    len: usize,
}

impl Tokens {
    #[inline(always)]
    fn room(&mut self) -> &mut Room {
        self.reserve(0);
        (self.buffer[self.len..].first_chunk_mut()).expect("room was reserved")
    }

    /// Makes space for `count` tokens and a [`Room`] after them.
    #[inline(always)]
    fn reserve(&mut self, count: usize) {
        if self.buffer.len() < self.len + count + ROOM {
            self.grow(count);
        }
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        self.buffer.resize(2 * self.len + count + ROOM, 0);
    }

    #[inline(always)]
    fn push(&mut self, token: u32) {
        self.room()[0] = token;
        self.len += 1;
    }

    /// Pushes the top `count` bits of `bits` and returns the rest.
    #[inline(always)]
    fn push_raw(&mut self, mut bits: u64, mut count: u32) -> u64 {
        while count > 16 {
            self.push(token::new(RAW + 16, (bits >> 48) as u32));
            (bits, count) = (bits << 16, count - 16);
        }
        self.push(token::new(
            RAW + count as usize,
            (bits >> 48) as u32 >> (16 - count),
        ));
        bits << count
    }
}

#[derive(Debug)]
pub(in crate::scan) struct Tokeniser {
    pass: Pass,
    band: Band,
    pub(in crate::scan) predictors: [i16; 4],
    pub(in crate::scan) run: EobRun,
    /// Where the open run's symbol will go. Refinement bits are pushed after it meanwhile.
    run_index: usize,
    tokens: Tokens,
    simd: Simd,
}

impl Tokeniser {
    pub(in crate::scan) fn new(header: &ScanHeader, run: EobRun, simd: Simd) -> Self {
        Self {
            pass: Pass::of(header),
            band: Band::of(header),
            predictors: [0; 4],
            run,
            run_index: 0,
            tokens: Tokens::default(),
            simd,
        }
    }

    /// Hands `consume` the tokens of `span`, in batches that fit the cache. Those of an open
    /// end-of-band run are held back.
    pub(in crate::scan) fn feed<E>(
        &mut self,
        span: &Span,
        slots: &[Slot],
        planes: &[&[Block]],
        events: &mut Replay<'_>,
        mut consume: impl FnMut(&[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        // About 128 blocks: at most 64 tokens of 4 bytes each make 32 KiB in a sequential scan.
        let batch_mcus = 128usize.div_ceil(slots.len());
        for start in span.mcus.clone().step_by(batch_mcus) {
            let mut batch = span.clone();
            batch.mcus = start..span.mcus.end.min(start + batch_mcus);
            match self.pass {
                Pass::Sequential if batch.mcu_at(events.position()).is_some() => {
                    self.eventful(&batch, slots, planes, events)
                }
                Pass::Sequential => dispatch!(self.simd, |kernels| self
                    .sequential(kernels, &batch, slots, planes)),
                Pass::DcFirst | Pass::DcRefine => self.dc_only(&batch, slots, planes),
                Pass::AcFirst | Pass::AcRefine => {
                    let blocks = &planes[slots[0].plane][slots[0].index(span.line, 0)..];
                    dispatch!(self.simd, |kernels| self
                        .ac_only(kernels, &batch, blocks, events));
                }
            }
            self.drain(&mut consume)?;
        }
        Ok(())
    }

    pub(in crate::scan) fn drain<E>(
        &mut self,
        consume: impl FnOnce(&[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let Tokens { buffer, len } = &mut self.tokens;
        let settled = if self.run.len > 0 {
            self.run_index
        } else {
            *len
        };
        if settled > 0 {
            consume(&buffer[..settled])?;
            buffer.copy_within(settled..*len, 0);
            (*len, self.run_index) = (*len - settled, 0);
        }
        Ok(())
    }

    pub(in crate::scan) fn restart(&mut self) {
        (self.predictors, self.run.covered) = ([0; 4], 0);
    }

    /// Ends the open run, if there is one, as `overrun` blocks longer than it is.
    #[inline(always)]
    pub(in crate::scan) fn close_run(&mut self, overrun: u16) {
        if self.run.len > 0 {
            let len = self.run.len + u32::from(overrun);
            self.tokens.buffer[self.run_index] = match len.ilog2() {
                size @ 0..15 => token::new(AC + 16 * size as usize, len - (1 << size)),
                _ => token::new(token::TOO_LARGE, 0),
            };
        }
        self.run.close();
    }

    #[inline(always)]
    fn open_run(&mut self) {
        (self.run.len, self.run_index) = (1, self.tokens.len);
        self.tokens.push(0);
    }

    #[inline(always)]
    fn sequential(
        &mut self,
        kernels: impl Kernels,
        span: &Span,
        slots: &[Slot],
        planes: &[&[Block]],
    ) {
        let lane = |slot: &Slot| (slot.on_line(span.line), planes[slot.plane]);
        let lanes: SmallVec<[_; 10]> = slots.iter().map(lane).collect();
        self.tokens
            .reserve(span.mcus.len() * slots.len() * MAX_SEQUENTIAL_TOKENS);
        let mut spare = &mut self.tokens.buffer[self.tokens.len..];
        for mcu in span.mcus.clone() {
            for (lane, blocks) in &lanes[..] {
                let (index, predictor) = (lane.index(mcu), &mut self.predictors[lane.member % 4]);
                prefetch(blocks, index + PREFETCH_BLOCKS);
                let count =
                    sequential_block(kernels, &blocks[index], lane.member, predictor, spare);
                spare = &mut spare[count..];
            }
        }
        let left = spare.len();
        let drafts = &mut self.tokens.buffer[self.tokens.len..];
        let count = drafts.len() - left;
        kernels.finish_drafts(drafts, count);
        self.tokens.len += count;
    }

    /// As [`sequential`](Self::sequential), where some block has an event.
    fn eventful(
        &mut self,
        span: &Span,
        slots: &[Slot],
        planes: &[&[Block]],
        events: &mut Replay<'_>,
    ) {
        for mcu in span.mcus.clone() {
            for (slot, position) in slots.iter().zip(span.position(mcu)..) {
                self.tokens.reserve(MAX_SEQUENTIAL_TOKENS);
                let (block, start) = (
                    &planes[slot.plane][slot.index(span.line, mcu)],
                    self.tokens.len,
                );
                let (predictor, spare) = (
                    &mut self.predictors[slot.member],
                    &mut self.tokens.buffer[start..],
                );
                self.tokens.len += sequential_block(Portable, block, slot.member, predictor, spare);
                if events.position() == position {
                    let ac = token::base(Class::Ac, slot.member);
                    self.amend_sequential(start, Portable.at_least(block, 1), ac, events);
                }
            }
        }
    }

    /// Applies the next event to the block whose tokens begin at `start`.
    #[cold]
    fn amend_sequential(&mut self, start: usize, mask: u64, ac: usize, events: &mut Replay<'_>) {
        let is_ours =
            |event: &Event<'_>| matches!(event, Event::Verbatim { .. } | Event::TrailingZrl(_));
        match events.take(events.position(), |event| Some(event).filter(is_ours)) {
            Some(Event::Verbatim { bits, bytes }) => {
                self.tokens.len = start;
                let mut reader = MsbReader::new(bytes);
                for done in (0..bits).step_by(16) {
                    self.tokens
                        .push_raw(reader.read_bits(16) << 48, (bits - done).min(16) as u32);
                }
            }
            Some(Event::TrailingZrl(count)) => {
                // Takes back the end-of-block symbol, which a block has unless its last coefficient
                // is not zero.
                self.tokens.len -= usize::from(mask >> 63 == 0);
                if self.push_zrl(ac, (mask | 1).ilog2() as usize, count) < 63 {
                    self.tokens.push(token::new(ac, 0));
                }
            }
            _ => {}
        }
    }

    /// Pushes `count` ZRL symbols after position `last`, and returns the position they reach.
    #[inline(always)]
    fn push_zrl(&mut self, base: usize, last: usize, count: u8) -> usize {
        (0..count).for_each(|_| self.tokens.push(token::new(base + usize::from(ZRL), 0)));
        last + 16 * usize::from(count)
    }

    fn dc_only(&mut self, span: &Span, slots: &[Slot], planes: &[&[Block]]) {
        for mcu in span.mcus.clone() {
            for slot in slots {
                let (blocks, index) = (planes[slot.plane], slot.index(span.line, mcu));
                prefetch(blocks.as_flattened(), 64 * (index + 2 * PREFETCH_BLOCKS));
                let value = blocks[index][0] >> self.band.shift;
                let predictor = core::mem::replace(&mut self.predictors[slot.member % 4], value);
                let base = token::base(Class::Dc, slot.member);
                self.tokens.push(match self.pass {
                    Pass::DcRefine => token::new(RAW + 1, value as u32 & 1),
                    _ => token::of_value(base, value.wrapping_sub(predictor)),
                });
            }
        }
    }

    #[inline(always)]
    fn ac_only(
        &mut self,
        kernels: impl Kernels,
        span: &Span,
        blocks: &[Block],
        events: &mut Replay<'_>,
    ) {
        let (band, step) = (self.band, 1 << self.band.shift);
        for (block, position) in blocks[span.mcus.clone()]
            .iter()
            .zip(span.position(span.mcus.start)..)
        {
            prefetch(core::slice::from_ref(block), PREFETCH_BLOCKS);
            let (trailing_zrl, flip) = (events.take(position, |event| match event {
                Event::TrailingZrl(count) => Some((count, false)),
                Event::FlipRun => Some((0, true)),
                _ => None,
            }))
            .unwrap_or_default();
            let visible = kernels.at_least(block, step) & band.mask;
            if self.pass == Pass::AcRefine {
                let known = kernels.at_least(block, 2 * step) & band.mask;
                self.ac_refine(
                    kernels,
                    block,
                    (known, visible & !known),
                    trailing_zrl,
                    flip,
                );
            } else if visible == 0 && trailing_zrl == 0 {
                self.join_run(flip);
            } else {
                self.close_run(0);
                let count = kernels.tokenise(block, visible, band, AC, self.tokens.room());
                self.tokens.len += count;
                let last = (visible | 1 << (band.first - 1)).ilog2() as usize;
                if self.push_zrl(AC, last, trailing_zrl) < band.last {
                    self.open_run();
                }
            }
        }
    }

    /// Takes a block that has no symbol of its own into a run.
    #[inline(always)]
    fn join_run(&mut self, flip: bool) {
        if self.run.covered > 0 {
            self.run.covered -= 1;
        } else if self.run.len == 0 || self.run.is_full() != flip {
            self.close_run(0);
            self.open_run();
        } else {
            self.run.len += 1;
            self.run.held_bits *= u32::from(!flip);
        }
    }

    /// `known` marks the coefficients that earlier scans made non-zero, `fresh` those that this does.
    #[inline(always)]
    fn ac_refine(
        &mut self,
        kernels: impl Kernels,
        block: &Block,
        (known, mut fresh): (u64, u64),
        trailing_zrl: u8,
        flip: bool,
    ) {
        let odd = kernels.magnitudes_with(block, 1 << self.band.shift);
        let mut refinement = Refinement {
            known,
            ahead: self.band.mask,
            corrections: kernels.extract(odd, known).reverse_bits(),
        };
        if fresh == 0 && trailing_zrl == 0 {
            self.join_run(flip);
        } else {
            self.close_run(0);
            while fresh != 0 {
                let target = fresh & fresh.wrapping_neg();
                fresh ^= target;
                let mut zeros = (refinement.ahead & !known & (target - 1)).count_ones() as usize;
                while zeros > 15 {
                    refinement.zrl(kernels, &mut self.tokens);
                    zeros -= 16;
                }
                let positive = block[target.trailing_zeros() as usize % 64] > 0;
                self.tokens
                    .push(token::new(AC + 16 * zeros + 1, positive.into()));
                refinement.advance(target, &mut self.tokens);
            }
            for _ in 0..trailing_zrl {
                refinement.zrl(kernels, &mut self.tokens);
            }
            if refinement.ahead != 0 {
                self.open_run();
            }
        }
        let held_bits = (known & refinement.ahead).count_ones();
        self.run.held_bits = (self.run.held_bits + held_bits) * u32::from(self.run.len > 0);
        self.tokens.push_raw(refinement.corrections, held_bits);
    }
}

/// Writes the tokens or drafts of a whole block at the start of `spare`, and returns how many.
#[inline(always)]
fn sequential_block(
    kernels: impl Kernels,
    block: &Block,
    member: usize,
    predictor: &mut i16,
    spare: &mut [u32],
) -> usize {
    let [dc, room @ ..] = spare
        .first_chunk_mut::<{ ROOM + 1 }>()
        .expect("room was reserved");
    let difference = block[0].wrapping_sub(core::mem::replace(predictor, block[0]));
    *dc = kernels.draft_value(token::base(Class::Dc, member), difference);
    let (mask, ac) = (
        kernels.at_least(block, 1) & Band::FULL.mask,
        token::base(Class::Ac, member),
    );
    let count = kernels.draft_block(block, mask, ac, room);
    // The end-of-block symbol is always stored, and counted only if position 63 is zero.
    room[count % ROOM] = kernels.draft_value(ac, 0);
    1 + count + usize::from(mask >> 63 == 0)
}

/// A block on its way through a refinement scan.
struct Refinement {
    known: u64,
    /// The positions that no symbol has reached.
    ahead: u64,
    /// The bits still to write for `known`, first bit highest.
    corrections: u64,
}

impl Refinement {
    /// Writes the corrections up to the position of `target`'s one bit, or all if it has none.
    #[inline(always)]
    fn advance(&mut self, target: u64, tokens: &mut Tokens) {
        let reached = target ^ target.wrapping_sub(1);
        let count = (self.known & self.ahead & reached).count_ones();
        self.corrections = tokens.push_raw(self.corrections, count);
        self.ahead &= !reached;
    }

    #[inline(always)]
    fn zrl(&mut self, kernels: impl Kernels, tokens: &mut Tokens) {
        tokens.push(token::new(AC + usize::from(ZRL), 0));
        self.advance(kernels.nth_one(self.ahead & !self.known, 15), tokens);
    }
}
