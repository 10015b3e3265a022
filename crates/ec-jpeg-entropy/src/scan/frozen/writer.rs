//! Writes a scan interval by interval, by the rule and any events.

use alloc::vec::Vec;

use ec_simd::Simd;

use super::events::{Event, Replay};
use super::huffman;
use super::walk::{Span, Walk};
use crate::scan::{Activity, HandOver, arithmetic, max_sizes};
use crate::{Block, Coding, Error, Frame, Marker, Scan, ScanHeader, Tables};

#[derive(Debug)]
enum Coder {
    Huffman(huffman::Encoder),
    Arithmetic(arithmetic::Encoder),
}

#[derive(Debug)]
pub(crate) struct ScanWriter<'a> {
    walk: Walk,
    coder: Coder,
    activity: Activity,
    events: Replay<'a>,
}

impl<'a> ScanWriter<'a> {
    /// A writer that refuses what T.81 does not allow.
    pub(crate) fn legal(
        frame: &Frame,
        header: &ScanHeader,
        tables: &Tables,
        simd: Simd,
    ) -> Result<Self, Error> {
        let sizes = max_sizes(frame.precision);
        let coder = match frame.coding {
            Coding::Huffman => {
                Coder::Huffman(huffman::Encoder::legal(header, tables, sizes, simd)?)
            }
            Coding::Arithmetic => {
                Coder::Arithmetic(arithmetic::Encoder::new(header, tables, sizes, simd))
            }
        };
        Ok(Self {
            walk: Walk::new(frame, header, tables.restart_interval),
            coder,
            activity: Activity::Coding,
            events: Replay::new(&[], 0),
        })
    }

    /// A writer that gives back a file's own bytes, from `row` on.
    pub(crate) fn restoring(
        frame: &Frame,
        scan: &Scan<'_>,
        row: usize,
        state: &HandOver,
        events: &'a [u8],
        simd: Simd,
    ) -> Self {
        let (header, tables) = (scan.header(), scan.tables());
        let walk = Walk::new(frame, header, tables.restart_interval);
        let coder = match frame.coding {
            Coding::Huffman => {
                Coder::Huffman(huffman::Encoder::restoring(header, tables, state, simd))
            }
            Coding::Arithmetic => {
                Coder::Arithmetic(arithmetic::Encoder::unlimited(header, tables, simd))
            }
        };
        Self {
            events: Replay::new(events, walk.row_position(row)),
            walk,
            coder,
            activity: state.activity,
        }
    }

    /// Writes the frame's row `row` from row `local_row` of `planes`.
    pub(crate) fn write_row(
        &mut self,
        row: usize,
        planes: &[&[Block]],
        local_row: usize,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        for span in self.walk.spans(row, local_row) {
            self.write_span(span.clone(), planes, output)?;
            match self.activity {
                Activity::Ended => break,
                _ if !span.ends_interval => {}
                Activity::Coding => {
                    self.end_interval(&span, span.position(span.mcus.end), output)?
                }
                Activity::Stopped => self.activity = Activity::Coding,
            }
        }
        Ok(())
    }

    /// Hands the coder the MCUs from one event to the next, since any event might be a stop.
    fn write_span(
        &mut self,
        mut span: Span,
        planes: &[&[Block]],
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        while self.activity == Activity::Coding && !span.mcus.is_empty() {
            let position = span.position(span.mcus.start);
            if self.events.take_flag(position, Event::Stop) {
                self.activity = Activity::Stopped;
                self.end_interval(&span, position, output)?;
                continue;
            }
            let mut piece = span.clone();
            if let Some(mcu) = span.mcu_at(self.events.position()) {
                piece.mcus.end = mcu.max(span.mcus.start + 1);
            }
            let slots = &self.walk.slots;
            match &mut self.coder {
                Coder::Huffman(coder) => {
                    coder.encode(&piece, slots, planes, &mut self.events, output)?;
                }
                Coder::Arithmetic(coder) => coder.encode(&piece, slots, planes),
            }
            span.mcus.start = piece.mcus.end;
        }
        Ok(())
    }

    fn end_interval(
        &mut self,
        span: &Span,
        position: u64,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let events = &mut self.events;
        match &mut self.coder {
            Coder::Huffman(coder) => coder.end_interval(position, events, output)?,
            Coder::Arithmetic(coder) => coder.end_interval(position, events, output)?,
        }
        let ends =
            self.walk.is_last_interval(span.interval) || events.take_flag(position, Event::End);
        let gap = events.take(position, |event| match event {
            Event::Gap(bytes) => Some(bytes),
            _ => None,
        });
        match gap {
            Some(bytes) => output.extend_from_slice(bytes),
            None if ends => {}
            None => output.extend(Marker::rst(span.interval).to_bytes()),
        }
        if events.take_flag(position, Event::Resume) {
            self.activity = Activity::Coding;
        } else if ends {
            self.activity = Activity::Ended;
        }
        Ok(())
    }

    /// Ends a part before `row`. An unfinished byte is left to the next part.
    pub(crate) fn finish(mut self, row: usize, output: &mut Vec<u8>) -> Result<(), Error> {
        if let Coder::Huffman(coder) = &mut self.coder {
            coder.flush(self.walk.row_position(row), &mut self.events, output)?;
        }
        self.events.finish()
    }
}
