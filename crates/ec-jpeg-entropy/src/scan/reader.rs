//! Reads a scan interval by interval, and picks up again after damage.

use alloc::boxed::Box;
use alloc::vec::Vec;

use ec_simd::Simd;

use super::resync::Resync;
use super::{Activity, Fault, HandOver, Pass, arithmetic, huffman};
use crate::scan::frozen::events::{Event, Notes};
use crate::scan::frozen::walk::{Span, Walk};
use crate::syntax::find_marker;
use crate::{Block, Coding, Frame, Marker, Oddity, Scan, Warning};

/// What a scan is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The coefficients that other decoders would see.
    Coefficients,
    /// Coefficients and events from which the same bytes can be written.
    Restoring,
}

#[derive(Clone, Debug)]
enum Coder<'a> {
    Huffman(Box<huffman::Decoder<'a>>),
    Arithmetic(Box<arithmetic::Decoder<'a>>),
    /// The scan cannot be decoded at all.
    Refused(Oddity),
}

#[derive(Clone, Debug)]
pub(crate) struct ScanReader<'a> {
    data: &'a [u8],
    walk: Walk,
    pass: Pass,
    coder: Coder<'a>,
    purpose: Purpose,
    activity: Activity,
    is_given_up: bool,
    resync: Resync<'a>,
    notes: Notes,
}

impl<'a> ScanReader<'a> {
    pub(crate) fn new(frame: &Frame, scan: &Scan<'a>, purpose: Purpose, simd: Simd) -> Self {
        let walk = Walk::new(frame, scan.header(), scan.tables().restart_interval);
        let mut notes = Notes {
            origin: scan.range().start,
            ..Notes::default()
        };
        let coder = match frame.coding {
            _ if !scan.in_order && purpose == Purpose::Restoring => {
                Coder::Refused(Oddity::BadProgression)
            }
            Coding::Arithmetic if !scan.in_order && scan.data().is_empty() => {
                Coder::Refused(Oddity::Truncated)
            }
            Coding::Arithmetic => {
                Coder::Arithmetic(Box::new(arithmetic::Decoder::new(scan, purpose, simd)))
            }
            Coding::Huffman if scan.data().is_empty() => Coder::Refused(Oddity::Truncated),
            Coding::Huffman => huffman::Decoder::new(scan, walk.slots.len(), purpose, simd)
                .map(Box::new)
                .map_or(Coder::Refused(Oddity::MissingTable), Coder::Huffman),
        };
        if !scan.in_order && purpose == Purpose::Coefficients {
            notes.warn(Oddity::BadProgression, 0..0);
        }
        Self {
            data: scan.data(),
            walk,
            pass: Pass::of(scan.header()),
            coder,
            purpose,
            activity: Activity::Coding,
            is_given_up: false,
            resync: Resync::new(scan.data()),
            notes,
        }
    }

    /// Adds what the scan has for the frame's row `row` to row `local_row` of `planes`.
    pub(crate) fn read_row(&mut self, row: usize, planes: &mut [&mut [Block]], local_row: usize) {
        for mut span in self.walk.spans(row, local_row) {
            while self.activity == Activity::Coding {
                let Err(fault) = self.read_span(&span, planes) else {
                    break;
                };
                span.mcus.start = fault.mcu;
                self.stop(&span, planes, fault.oddity);
            }
            match self.activity {
                Activity::Ended => return,
                _ if !span.ends_interval => {}
                Activity::Coding => self.end_interval(&span, span.position(span.mcus.end), None),
                Activity::Stopped => self.activity = Activity::Coding,
            }
        }
    }

    fn read_span(&mut self, span: &Span, planes: &mut [&mut [Block]]) -> Result<(), Fault> {
        let slots = &self.walk.slots;
        let oddity = match &mut self.coder {
            &mut Coder::Refused(oddity) => oddity,
            _ if self.is_given_up => Oddity::BadCode,
            Coder::Huffman(coder) => return coder.decode(span, slots, planes, &mut self.notes),
            Coder::Arithmetic(coder) => return coder.decode(span, slots, planes),
        };
        let mcu = span.mcus.start;
        Err(Fault { mcu, oddity })
    }

    /// Ends the scan before the next block that it would read.
    pub(crate) fn give_up(&mut self) {
        self.is_given_up = true;
    }

    /// Ends the interval before the first MCU of `span`.
    fn stop(&mut self, span: &Span, planes: &mut [&mut [Block]], oddity: Oddity) {
        let has_own_blocks = self.pass == Pass::Sequential && !self.is_refused();
        if has_own_blocks && self.purpose == Purpose::Restoring {
            for slot in &self.walk.slots {
                planes[slot.plane][slot.index(span.line, span.mcus.start)] = [0; 64];
            }
        }
        let position = span.position(span.mcus.start);
        self.notes.record(position, Event::Stop);
        self.activity = Activity::Stopped;
        self.end_interval(span, position, Some(oddity));
    }

    fn end_interval(&mut self, span: &Span, position: u64, fault: Option<Oddity>) {
        let from = match &mut self.coder {
            Coder::Huffman(coder) => coder.end_interval(position, &mut self.notes),
            Coder::Arithmetic(coder) => coder.end_interval(position, &mut self.notes),
            Coder::Refused(_) => 0,
        };
        let is_last = self.walk.is_last_interval(span.interval);
        let expected = Marker::rst(span.interval);
        let trust = fault.is_none() && self.purpose == Purpose::Restoring;
        let false_marker = fault.and_then(|fault| self.false_marker(from, fault));
        let resumption = match is_last || self.is_refused() {
            true => None,
            false => self.resync.next(from, expected, trust),
        };
        let next = false_marker.or(resumption.map(|found| found.offset));

        let gap = &self.data[from..next.unwrap_or(self.data.len())];
        let usual: &[u8] = match resumption {
            Some(_) => &expected.to_bytes(),
            None => &[],
        };
        if next.is_none() && !is_last {
            self.notes.record(position, Event::End);
        }
        if gap != usual {
            self.notes.record(position, Event::Gap(gap));
        }
        let oddity = match resumption {
            Some(found) if !found.in_sequence => Some(Oddity::BadRestart),
            None if !is_last => Some(Oddity::Truncated),
            _ => has_extra_bytes(gap, usual).then_some(Oddity::ExtraBytes),
        };
        if let Some(oddity) = fault.or(oddity) {
            self.notes.warn(oddity, from..from + gap.len());
        }
        if false_marker.is_some() {
            self.notes.record(position, Event::Resume);
            self.activity = Activity::Coding;
        }
        match (next, &mut self.coder) {
            (Some(offset), Coder::Huffman(coder)) => coder.start_interval(offset),
            (Some(offset), Coder::Arithmetic(coder)) => coder.start_interval(offset),
            _ => self.activity = Activity::Ended,
        }
    }

    /// The offset after a marker that damage has made in a scan without restarts.
    ///
    /// Huffman codes soon fall into step again, so what follows is still worth reading as blocks.
    fn false_marker(&self, from: usize, fault: Oddity) -> Option<usize> {
        let recovers = matches!(self.coder, Coder::Huffman(_))
            && (self.purpose, self.pass) == (Purpose::Restoring, Pass::Sequential)
            && fault == Oddity::Truncated
            && !self.walk.has_restarts();
        let (offset, _) = recovers.then(|| find_marker(self.data, from))??;
        Some(offset + 2)
    }

    fn is_refused(&self) -> bool {
        self.is_given_up || matches!(self.coder, Coder::Refused(_))
    }

    pub(crate) fn has_more_blocks(&self) -> bool {
        !self.has_ended() && !self.is_refused()
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.activity == Activity::Ended
    }

    /// About how many bytes of the scan have been read.
    pub(crate) fn offset(&self) -> usize {
        match &self.coder {
            Coder::Huffman(coder) if !self.has_ended() => coder.offset(),
            Coder::Arithmetic(coder) if !self.has_ended() => coder.offset(),
            _ => self.data.len(),
        }
    }

    /// Ends a part before `row`: returns its events and the state in which the next one starts.
    pub(crate) fn end_part(&mut self, row: usize) -> (Vec<u8>, HandOver) {
        let position = self.walk.row_position(row);
        let mut state = match &mut self.coder {
            Coder::Huffman(coder) if self.activity != Activity::Ended => {
                coder.hand_over(position, &mut self.notes)
            }
            _ => HandOver::START,
        };
        state.activity = self.activity;
        self.notes.position = position;
        (core::mem::take(&mut self.notes.events), state)
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<Warning> {
        core::mem::take(&mut self.notes.warnings)
    }
}

/// Whether `gap` is more than fill bytes and the `usual` marker.
fn has_extra_bytes(gap: &[u8], usual: &[u8]) -> bool {
    let fill = gap.strip_suffix(usual).unwrap_or(gap);
    fill.iter().any(|&byte| byte != 0xFF)
}
