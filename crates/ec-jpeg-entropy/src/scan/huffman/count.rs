//! From tokens to symbol counts.

use alloc::boxed::Box;
use alloc::{vec, vec::Vec};

use ec_simd::Simd;

use super::used_tables;
use crate::scan::frozen::eob_run::EobRun;
use crate::scan::frozen::events::Replay;
use crate::scan::frozen::huffman::size;
use crate::scan::frozen::token::{self, INDICES, RAW};
use crate::scan::frozen::tokeniser::Tokeniser;
use crate::scan::frozen::walk::Walk;
use crate::scan::{TOO_LARGE, max_sizes};
use crate::{Block, Error, Frame, ScanHeader, SymbolCounts};

/// Neighbouring tokens go to different counters, so that repeats do not wait for each other.
const WAYS: usize = 4;

pub(crate) fn count_symbols(
    frame: &Frame,
    planes: &[&[Block]],
    header: &ScanHeader,
    restart_interval: u16,
    simd: Simd,
) -> Result<SymbolCounts, Error> {
    let walk = Walk::new(frame, header, restart_interval);
    let mut tokeniser = Tokeniser::new(header, EobRun::LONGEST, simd);
    let mut counters = Counters::new();
    let mut count = |tokens: &[u32]| {
        counters.add(tokens);
        Ok::<(), Error>(())
    };
    let mut no_events = Replay::new(&[], 0);
    for span in (0..frame.mcus().1).flat_map(|row| walk.spans(row, row)) {
        tokeniser.feed(&span, &walk.slots, planes, &mut no_events, &mut count)?;
        if span.ends_interval {
            tokeniser.close_run(0);
            tokeniser.drain(&mut count)?;
            tokeniser.restart();
        }
    }
    counters.by_table(header, frame.precision)
}

/// How often each token index has come.
pub(super) struct Counters(Vec<[u32; WAYS]>);

impl Counters {
    pub(super) fn new() -> Self {
        Self(vec![[0; WAYS]; INDICES])
    }

    pub(super) fn add(&mut self, tokens: &[u32]) {
        let (counters, (groups, rest)) = (&mut self.0[..INDICES], tokens.as_chunks::<WAYS>());
        for group in groups {
            (0..WAYS).for_each(|way| counters[token::index(group[way])][way] += 1);
        }
        rest.iter()
            .for_each(|&token| counters[token::index(token)][0] += 1);
    }

    pub(super) fn by_table(
        &self,
        header: &ScanHeader,
        precision: u8,
    ) -> Result<SymbolCounts, Error> {
        let total = |index: usize| self.0[index].iter().copied().map(u64::from).sum();
        by_table(header, max_sizes(precision), total)
    }
}

fn by_table(
    header: &ScanHeader,
    max_sizes: [u8; 2],
    total: impl Fn(usize) -> u64,
) -> Result<SymbolCounts, Error> {
    if total(token::TOO_LARGE) > 0 {
        return Err(TOO_LARGE);
    }
    let mut counts = Box::new([[[0u32; 256]; 4]; 2]);
    let mut extra_bits = (1..=16).map(|len| len as u64 * total(RAW + len)).sum();
    for (class, member, slot) in used_tables(header) {
        for symbol in 0..token::symbols(class) {
            let count = total(token::base(class, member) + symbol);
            if count > 0 && size(class, symbol as u8) > max_sizes[class as usize] {
                return Err(TOO_LARGE);
            }
            let sum = &mut counts[class as usize][usize::from(slot)][symbol];
            *sum = sum.saturating_add(count.try_into().unwrap_or(u32::MAX));
            extra_bits += count * u64::from(token::extra_bits(class, symbol as u8));
        }
    }
    Ok(SymbolCounts { counts, extra_bits })
}
