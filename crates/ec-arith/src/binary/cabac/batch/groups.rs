//! The second pass: what each eight events do to the interval.
//!
//! A *group* is eight events. Given the range before it, its whole effect is a new range and
//! `low = (low << shift) + addend`. None of these depends on `low`, so groups can be worked out
//! before any byte is written.

use alloc::vec::Vec;
use core::ops::Range;

use ec_simd::{Simd, dispatch};

pub(super) use super::super::encoder::IDLE;
use super::super::encoder::{Encoder, Interval, Sum};
use super::CHOICES;
use super::lanes::{self, LANES, TILE};

pub(super) const GROUP: usize = 8;
pub(super) const FIRST_RANGE: u32 = 510;
/// An addend has nine bits more than its group's shift, so beyond `32 - 9` it does not fit its
/// `u32`. Such groups are rare, and are coded again when they are written.
const MAX_STORED_SHIFT: u32 = 23;

/// An event that is not the same under every start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fork {
    pub(super) at: u32,
    pub(super) events: [u8; CHOICES],
}

/// The events from one start of the coder to its next end.
pub(super) struct Codeword<'a> {
    events: &'a [[u8; GROUP]],
    forks: &'a [Fork],
    groups: Range<usize>,
    first_range: u32,
}

impl<'a> Codeword<'a> {
    pub(super) fn new(events: &'a [u8], forks: &'a [Fork], span: Range<usize>, range: u32) -> Self {
        let before = |end: usize| forks.partition_point(|fork| (fork.at as usize) < end);
        Self {
            events: events.as_chunks().0,
            forks: &forks[before(span.start)..before(span.end)],
            groups: span.start / GROUP..span.end / GROUP,
            first_range: range,
        }
    }

    /// The events of `group` under `choice`. Takes its forks from the front of `forks`.
    #[inline(always)]
    fn events(&self, group: usize, choice: usize, forks: &mut &[Fork]) -> u64 {
        let mut events = u64::from_le_bytes(self.events[group]);
        while let [fork, rest @ ..] = *forks
            && fork.at as usize / GROUP == group
        {
            let change = u64::from(fork.events[0] ^ fork.events[choice]);
            (events, *forks) = (events ^ change << (fork.at as usize % GROUP * 8), rest);
        }
        events
    }
}

/// A group's shift, and above that the range after it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Outcome(pub(super) u32);

impl Outcome {
    pub(super) const RANGE_SHIFT: u32 = 16;

    #[inline(always)]
    fn shift(self) -> u32 {
        self.0 & 0xFFFF
    }

    #[inline(always)]
    fn range(self) -> u32 {
        self.0 >> Self::RANGE_SHIFT
    }
}

/// Returns the addend and the outcome of eight events, the first in the lowest byte.
#[inline(always)]
fn code(range: u32, events: u64) -> (u64, Outcome) {
    let mut interval = Interval::with_range(range);
    for event in events.to_le_bytes() {
        interval.narrow(event.into());
    }
    let outcome = Outcome(interval.range() << Outcome::RANGE_SHIFT | interval.pending);
    (interval.low, outcome)
}

/// A group makes the bottom of the interval `(low << shift) + addend`.
#[derive(Clone, Debug, Default)]
pub(super) struct Groups {
    addends: Vec<u32>,
    outcomes: Vec<Outcome>,
}

impl Groups {
    /// Works out the groups of `codeword` under the first start.
    #[inline(always)]
    pub(super) fn solve(&mut self, simd: Simd, codeword: &Codeword<'_>) {
        let end = codeword.groups.end;
        if self.addends.len() < end {
            self.addends.resize(end, 0);
            self.outcomes.resize(end, Outcome::default());
        }
        let start = self.solve_in_lanes(simd, codeword);
        self.redo::<false>(codeword, start..end);
    }

    /// Does as many groups as it can, and returns the first that is left.
    #[inline(always)]
    fn solve_in_lanes(&mut self, simd: Simd, codeword: &Codeword<'_>) -> usize {
        // Lanes a power of two apart would fight over the same cache sets.
        const MAX_TILES: usize = 7;
        let Range { mut start, end } = codeword.groups;
        // Lane by lane, this would be slower than one event after another.
        while simd != Simd::Portable
            && let tiles @ 1.. = ((end - start) / (LANES * TILE)).min(MAX_TILES)
        {
            let (lane_len, block) = (tiles * TILE, start..start + tiles * TILE * LANES);
            let (addends, outcomes) = (&mut self.addends, &mut self.outcomes);
            let outputs = (&mut addends[block.clone()], &mut outcomes[block.clone()]);
            let events = &codeword.events[block.clone()];
            dispatch!(simd, |isa| lanes::solve(isa, events, outputs.0, outputs.1));
            // Each lane had to guess its first range, and is wrong until the true one catches up.
            for first in block.clone().step_by(lane_len) {
                self.redo::<true>(codeword, first..first + lane_len);
            }
            start = block.end;
        }
        start
    }

    /// Works out `groups` in turn. With `UNTIL_MET` it stops after a group whose range comes out as
    /// already stored, since all later ones are then right as they are.
    #[inline(always)]
    fn redo<const UNTIL_MET: bool>(&mut self, codeword: &Codeword<'_>, groups: Range<usize>) {
        let mut range = self.range_before(codeword, groups.start);
        for group in groups {
            let (addend, outcome) = code(range, u64::from_le_bytes(codeword.events[group]));
            let old = core::mem::replace(&mut self.outcomes[group], outcome);
            (self.addends[group], range) = (addend as u32, outcome.range());
            if UNTIL_MET && range == old.range() {
                break;
            }
        }
    }

    #[inline(always)]
    fn range_before(&self, codeword: &Codeword<'_>, group: usize) -> u32 {
        match group == codeword.groups.start {
            true => codeword.first_range,
            false => self.outcomes[group - 1].range(),
        }
    }

    #[inline(always)]
    pub(super) fn bits(&self, codeword: &Codeword<'_>) -> u64 {
        let outcomes = self.outcomes[codeword.groups.clone()].iter();
        outcomes.map(|outcome| u64::from(outcome.shift())).sum()
    }

    /// How many more bits `choice` takes than the first start. If `KEEP`, changes over to it.
    #[inline(always)]
    pub(super) fn switch<const KEEP: bool>(
        &mut self,
        codeword: &Codeword<'_>,
        choice: usize,
    ) -> i64 {
        let (mut forks, mut change) = (codeword.forks, 0);
        while choice != 0
            && let [fork, rest @ ..] = forks
        {
            if fork.events[choice] == fork.events[0] {
                forks = rest;
                continue;
            }
            let first = fork.at as usize / GROUP;
            let mut range = self.range_before(codeword, first);
            for group in first..codeword.groups.end {
                let (addend, outcome) = code(range, codeword.events(group, choice, &mut forks));
                let old = self.outcomes[group];
                change += i64::from(outcome.shift()) - i64::from(old.shift());
                if KEEP {
                    (self.addends[group], self.outcomes[group]) = (addend as u32, outcome);
                }
                range = outcome.range();
                if range == old.range() {
                    break;
                }
            }
        }
        change
    }

    /// The third pass.
    #[inline(always)]
    pub(super) fn write(&self, codeword: &Codeword<'_>, choice: usize, encoder: &mut Encoder) {
        const BATCH: usize = 512;
        for start in codeword.groups.clone().step_by(BATCH) {
            let end = codeword.groups.end.min(start + BATCH);
            let mut sum = encoder.sum(GROUP * (end - start), self.outcomes[end - 1].range());
            let addends = self.addends[start..end].as_chunks::<4>().0;
            let outcomes = self.outcomes[start..end].as_chunks::<4>().0;
            for (four, (addends, outcomes)) in addends.iter().zip(outcomes).enumerate() {
                let [a, b, c, d] = outcomes.map(Outcome::shift);
                // Nearly always four groups fit one addition.
                if a | b | c | d <= MAX_STORED_SHIFT && a + b + c + d <= Sum::MAX_SHIFT {
                    let [first, second, third, fourth] = addends.map(u64::from);
                    let addend = (((((first << b) + second) << c) + third) << d) + fourth;
                    sum.add(addend, a + b + c + d);
                } else {
                    ec_simd::cold_path();
                    for group in (start + 4 * four..).take(4) {
                        self.write_one(codeword, choice, group, &mut sum);
                    }
                }
            }
            for group in start + 4 * addends.len()..end {
                self.write_one(codeword, choice, group, &mut sum);
            }
            sum.finish();
        }
    }

    #[inline(always)]
    fn write_one(&self, codeword: &Codeword<'_>, choice: usize, group: usize, sum: &mut Sum<'_>) {
        let shift = self.outcomes[group].shift();
        if shift <= MAX_STORED_SHIFT {
            return sum.add(self.addends[group].into(), shift);
        }
        let earlier = (codeword.forks).partition_point(|fork| fork.at as usize / GROUP < group);
        let events = codeword.events(group, choice, &mut &codeword.forks[earlier..]);
        let mut range = self.range_before(codeword, group);
        for event in events.to_le_bytes() {
            let mut interval = Interval::with_range(range);
            interval.narrow(event.into());
            sum.add(interval.low, interval.pending);
            range = interval.range();
        }
    }
}
