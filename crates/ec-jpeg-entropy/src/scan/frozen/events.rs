//! Departures from the writer's rule, and their stored form.
//!
//! The *rule* is the one fixed way in which the writer turns coefficients into bytes. Wherever a
//! file does otherwise, the reader notes an *event*, and the writer replays it to give the same
//! bytes back. An event's *position* counts blocks from the start of the scan.
//!
//! An event is stored as two or three numbers: its distance in blocks from the one before, its
//! kind, and an argument if the kind has one. Literal bytes follow their length.

use alloc::vec::Vec;
use core::ops::Range;

use ec_bits::varint;

use crate::scan::BAD_SIDE_DATA;
use crate::{Error, Oddity, Warning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::scan) enum Event<'a> {
    /// This many ZRL symbols, each a run of sixteen zeros, follow the block's last new coefficient.
    TrailingZrl(u8),
    /// The block joins the end-of-band run that the rule would end, or the other way round.
    FlipRun,
    /// The block is these bits.
    Verbatim { bits: u64, bytes: &'a [u8] },
    /// The interval ends before this MCU.
    Stop,
    /// After a `Stop` and its ending, a new interval starts at the same MCU.
    Resume,
    /// The open end-of-band run claims this many more blocks than it has.
    Overrun(u16),
    /// From here on, padding is the low bits of this byte.
    Padding(u8),
    /// The arithmetic coder's last bytes, this many, are left out.
    Trim(u64),
    /// These bytes stand in place of the restart marker, or after the last interval.
    Gap(&'a [u8]),
    /// No interval follows.
    End,
}

impl<'a> Event<'a> {
    fn write(self, output: &mut Vec<u8>) {
        let (kind, number, bytes): (u8, Option<u64>, &[u8]) = match self {
            Self::TrailingZrl(count) => (0, Some(count.into()), &[]),
            Self::FlipRun => (1, None, &[]),
            Self::Verbatim { bits, bytes } => (2, Some(bits), bytes),
            Self::Stop => (3, None, &[]),
            Self::Resume => (4, None, &[]),
            Self::Overrun(blocks) => (5, Some(blocks.into()), &[]),
            Self::Padding(bits) => (6, Some(bits.into()), &[]),
            Self::Trim(len) => (7, Some(len), &[]),
            Self::Gap(bytes) => (8, Some(bytes.len() as u64), bytes),
            Self::End => (9, None, &[]),
        };
        output.push(kind);
        if let Some(number) = number {
            varint::write(number, output);
        }
        output.extend_from_slice(bytes);
    }

    fn read(input: &mut &'a [u8]) -> Option<Self> {
        let number = |input: &mut &[u8]| varint::read(input).ok();
        let take = |input: &mut &'a [u8], len: u64| input.split_off(..usize::try_from(len).ok()?);
        Some(match input.split_off_first()? {
            0 => Self::TrailingZrl(number(input)?.try_into().ok()?),
            1 => Self::FlipRun,
            2 => {
                let bits = number(input)?;
                let bytes = take(input, bits.div_ceil(8))?;
                Self::Verbatim { bits, bytes }
            }
            3 => Self::Stop,
            4 => Self::Resume,
            5 => Self::Overrun(number(input)?.try_into().ok()?),
            6 => Self::Padding(number(input)?.try_into().ok()?),
            7 => Self::Trim(number(input)?),
            8 => {
                let len = number(input)?;
                Self::Gap(take(input, len)?)
            }
            9 => Self::End,
            _ => return None,
        })
    }
}

/// What a reader has noted.
#[derive(Clone, Debug, Default)]
pub(in crate::scan) struct Notes {
    pub(in crate::scan) events: Vec<u8>,
    pub(in crate::scan) warnings: Vec<Warning>,
    /// The position of the last event.
    pub(in crate::scan) position: u64,
    /// The offset in the file of the scan's data.
    pub(in crate::scan) origin: usize,
}

/// How long [`Notes`] were at some moment.
#[derive(Clone, Copy)]
pub(in crate::scan) struct Mark(usize, usize, u64);

impl Notes {
    #[cold]
    pub(in crate::scan) fn record(&mut self, position: u64, event: Event<'_>) {
        varint::write(position - self.position, &mut self.events);
        event.write(&mut self.events);
        self.position = position;
    }

    /// `range` counts from the start of the scan's data.
    pub(in crate::scan) fn warn(&mut self, oddity: Oddity, range: Range<usize>) {
        let range = self.origin + range.start..self.origin + range.end;
        self.warnings.push(Warning { oddity, range });
    }

    pub(in crate::scan) fn mark(&self) -> Mark {
        Mark(self.events.len(), self.warnings.len(), self.position)
    }

    pub(in crate::scan) fn roll_back(&mut self, Mark(events, warnings, position): Mark) {
        self.events.truncate(events);
        self.warnings.truncate(warnings);
        self.position = position;
    }
}

/// Stored events, in the order in which a writer meets them.
#[derive(Clone, Debug)]
pub(in crate::scan) struct Replay<'a> {
    /// The position of `next`, or the largest number if there is none.
    position: u64,
    next: Option<Event<'a>>,
    rest: &'a [u8],
}

impl<'a> Replay<'a> {
    pub(in crate::scan) fn new(events: &'a [u8], position: u64) -> Self {
        let mut replay = Self {
            position,
            next: None,
            rest: events,
        };
        replay.advance();
        replay
    }

    fn advance(&mut self) {
        let mut rest = self.rest;
        let distance = varint::read(&mut rest).ok();
        let position = distance.and_then(|distance| self.position.checked_add(distance));
        self.next = position.and_then(|_| Event::read(&mut rest));
        self.position = u64::MAX;
        if let Some((position, _)) = position.zip(self.next) {
            (self.position, self.rest) = (position, rest);
        }
    }

    #[inline(always)]
    pub(in crate::scan) fn position(&self) -> u64 {
        self.position
    }

    /// Consumes the next event if it is at `position` and `accept` makes something of it.
    #[inline(always)]
    pub(in crate::scan) fn take<T>(
        &mut self,
        position: u64,
        accept: impl FnOnce(Event<'a>) -> Option<T>,
    ) -> Option<T> {
        if self.position != position {
            return None;
        }
        ec_simd::cold_path();
        let taken = accept(self.next?)?;
        self.advance();
        Some(taken)
    }

    /// Consumes the next event if it is `event` at `position`.
    #[inline(always)]
    pub(in crate::scan) fn take_flag(&mut self, position: u64, event: Event<'_>) -> bool {
        (self.take(position, |next| (next == event).then_some(()))).is_some()
    }

    /// An event that is malformed or out of place is never consumed, and shows here.
    pub(in crate::scan) fn finish(&self) -> Result<(), Error> {
        match self.next.is_none() && self.rest.is_empty() {
            true => Ok(()),
            false => Err(BAD_SIDE_DATA),
        }
    }
}
