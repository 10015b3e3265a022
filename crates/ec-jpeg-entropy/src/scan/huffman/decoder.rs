//! The state of a Huffman scan being read.

use alloc::boxed::Box;
use alloc::vec::Vec;

use ec_simd::{Simd, dispatch};
use smallvec::SmallVec;

use super::lookup::{DcLookup, Lookup};
use super::pairs::Pairs;
use super::window::Window;
use super::{progressive, sequential, used_tables};
use crate::kernels::Kernels;
use crate::scan::frozen::eob_run::EobRun;
use crate::scan::frozen::events::{Event, Notes};
use crate::scan::frozen::hand_over::{HandOver, ONES};
use crate::scan::frozen::walk::{Slot, Span};
use crate::scan::{Band, Fault, Pass, Purpose};
use crate::{Block, Class, Error, HuffmanTable, Oddity, Scan};

/// Shorter scans are read one symbol at a time: they would not repay building the table that reads
/// two at once. The threshold is a choice.
const MIN_PAIRED_BYTES: usize = 2048;

/// The look-ups of one class, each built once, and which of them each component uses.
#[derive(Clone, Debug)]
struct Lookups<T> {
    distinct: Vec<Box<T>>,
    by_member: [usize; 4],
}

impl<T> Lookups<T> {
    fn new(
        scan: &Scan<'_>,
        class: Class,
        build: impl Fn(&HuffmanTable) -> Box<T>,
    ) -> Result<Self, Error> {
        let (mut tables, mut by_member) = (Vec::new(), [0; 4]);
        for (_, member, slot) in used_tables(scan.header()).filter(|used| used.0 == class) {
            let table = scan.tables().huffman(class, slot)?;
            by_member[member] = tables.iter().take_while(|&&known| known != table).count();
            if by_member[member] == tables.len() {
                tables.push(table);
            }
        }
        let distinct = tables.into_iter().map(build).collect();
        Ok(Self {
            distinct,
            by_member,
        })
    }

    #[inline(always)]
    fn of(&self, member: usize) -> &T {
        &self.distinct[self.by_member[member % 4]]
    }
}

#[derive(Clone, Debug)]
pub(in crate::scan) struct Decoder<'a> {
    window: Window<'a>,
    pass: Pass,
    band: Band,
    dc: Lookups<DcLookup>,
    ac: Lookups<Pairs>,
    predictors: [i16; 4],
    run: EobRun,
    padding: u8,
    simd: Simd,
}

/// Why a loop over MCUs came back before its last.
enum Pause {
    /// The window needs filling before this MCU.
    Fill(usize),
    /// This MCU of a sequential scan is not coded as the writer would code it.
    Irregular(usize),
    Fault(Fault),
}

impl<'a> Decoder<'a> {
    pub(in crate::scan) fn new(
        scan: &Scan<'a>,
        blocks_in_mcu: usize,
        purpose: Purpose,
        simd: Simd,
    ) -> Result<Self, Error> {
        let header = scan.header();
        let ac_table = scan
            .tables()
            .huffman(Class::Ac, header.components[0].ac_table);
        let (pass, shift) = (Pass::of(header), header.low_bit.into());
        let pairs = pass != Pass::AcRefine && scan.data().len() >= MIN_PAIRED_BYTES;
        let dc = |table: &_| Box::new(Lookup::new(table, Class::Dc, pass, shift, purpose));
        let ac = |table: &_| Pairs::new(Lookup::new(table, Class::Ac, pass, shift, purpose), pairs);
        Ok(Self {
            window: Window::new(scan.data(), blocks_in_mcu),
            pass,
            band: Band::of(header),
            dc: Lookups::new(scan, Class::Dc, dc)?,
            ac: Lookups::new(scan, Class::Ac, ac)?,
            predictors: [0; 4],
            run: EobRun::usual_in(ac_table.ok()),
            padding: ONES,
            simd,
        })
    }

    /// After a fault, the position and the run are as they were before the MCU at fault.
    pub(in crate::scan) fn decode(
        &mut self,
        span: &Span,
        slots: &[Slot],
        planes: &mut [&mut [Block]],
        notes: &mut Notes,
    ) -> Result<(), Fault> {
        let mut span = span.clone();
        loop {
            self.window.fill();
            let pause = match self.pass {
                Pass::Sequential => (self.simd).run_scalar(
                    #[inline(always)]
                    || self.sequential(&span, slots, planes),
                ),
                Pass::DcFirst | Pass::DcRefine => (self.simd).run_scalar(
                    #[inline(always)]
                    || self.dc_only(&span, slots, planes),
                ),
                Pass::AcFirst | Pass::AcRefine => {
                    let blocks = &mut planes[slots[0].plane][slots[0].index(span.line, 0)..];
                    match self.pass {
                        Pass::AcFirst => dispatch!(self.simd, |kernels| self
                            .ac_only::<_, false>(kernels, &span, blocks, notes)),
                        _ => dispatch!(self.simd, |kernels| self
                            .ac_only::<_, true>(kernels, &span, blocks, notes)),
                    }
                }
            };
            match pause {
                Ok(()) => return Ok(()),
                Err(Pause::Fill(mcu)) => span.mcus.start = mcu,
                Err(Pause::Irregular(mcu)) => {
                    self.irregular(&span, mcu, slots, planes, notes)?;
                    span.mcus.start = mcu + 1;
                }
                Err(Pause::Fault(fault)) => return Err(fault),
            }
        }
    }

    #[inline(always)]
    fn sequential(
        &mut self,
        span: &Span,
        slots: &[Slot],
        planes: &mut [&mut [Block]],
    ) -> Result<(), Pause> {
        let (window, limit) = (&self.window, self.window.limit());
        let (mut reader, mut start) = (window.reader_at(window.position), window.position);
        let lane = |slot: &Slot| {
            (
                slot.on_line(span.line),
                (self.dc.of(slot.member), self.ac.of(slot.member)),
            )
        };
        let lanes: SmallVec<[_; 10]> = slots.iter().map(lane).collect();
        let (lanes, predictors) = (&lanes[..], &mut self.predictors);
        for mcu in span.mcus.clone() {
            let before = *predictors;
            for (lane, tables) in lanes {
                let block = &mut planes[lane.plane][lane.index(mcu)];
                let predictor = &mut predictors[lane.member % 4];
                if sequential::regular(&mut reader, *tables, predictor, block).is_none() {
                    ec_simd::cold_path();
                    (*predictors, self.window.position) = (before, start);
                    return Err(Pause::Irregular(mcu));
                }
            }
            let end = reader.position();
            if end > limit {
                return Err(pause(&mut self.window, mcu, start, end, true));
            }
            start = end;
        }
        self.window.position = start;
        Ok(())
    }

    /// Decodes one MCU of a sequential scan, whatever its bits.
    #[cold]
    #[inline(never)]
    fn irregular(
        &mut self,
        span: &Span,
        mcu: usize,
        slots: &[Slot],
        planes: &mut [&mut [Block]],
        notes: &mut Notes,
    ) -> Result<(), Fault> {
        let (mark, window, mut bit) = (notes.mark(), &self.window, self.window.position);
        for (slot, position) in slots.iter().zip(span.position(mcu)..) {
            let block = &mut planes[slot.plane][slot.index(span.line, mcu)];
            let tables = (self.dc.of(slot.member), self.ac.of(slot.member));
            let site = sequential::Site {
                window,
                first_bit: bit,
                position,
            };
            bit = sequential::irregular(site, tables, self.predictors[slot.member], block, notes);
            self.predictors[slot.member] = block[0];
            if !window.holds(bit) {
                notes.roll_back(mark);
                let oddity = Oddity::Truncated;
                return Err(Fault { mcu, oddity });
            }
        }
        self.window.position = bit;
        Ok(())
    }

    #[inline(always)]
    fn dc_only(
        &mut self,
        span: &Span,
        slots: &[Slot],
        planes: &mut [&mut [Block]],
    ) -> Result<(), Pause> {
        let (window, limit, shift) = (&self.window, self.window.limit(), self.band.shift);
        let (mut reader, mut start) = (window.reader_at(window.position), window.position);
        for mcu in span.mcus.clone() {
            let mut valid = true;
            for slot in slots {
                let dc = &mut planes[slot.plane][slot.index(span.line, mcu)][0];
                if self.pass == Pass::DcRefine {
                    *dc |= i16::from(reader.read_bit()) << shift;
                } else {
                    let predictor = &mut self.predictors[slot.member % 4];
                    let table = self.dc.of(slot.member);
                    valid &=
                        progressive::dc_first(&mut reader, table, shift, predictor, dc).is_some();
                }
            }
            let end = reader.position();
            if end > limit || !valid {
                return Err(pause(&mut self.window, mcu, start, end, valid));
            }
            start = end;
        }
        self.window.position = start;
        Ok(())
    }

    #[inline(always)]
    fn ac_only<K: Kernels, const REFINE: bool>(
        &mut self,
        kernels: K,
        span: &Span,
        blocks: &mut [Block],
        notes: &mut Notes,
    ) -> Result<(), Pause> {
        let (window, limit, band) = (&self.window, self.window.limit(), self.band);
        let (mut reader, mut start) = (window.reader_at(window.position), window.position);
        let (table, mut run, mut mcu) = (self.ac.of(0), self.run, span.mcus.start);
        while mcu < span.mcus.end {
            if !REFINE && run.covered > 0 {
                mcu += progressive::skip_covered(&mut run, span.mcus.end - mcu);
                continue;
            }
            let (block, before) = (&mut blocks[mcu], run);
            let outcome = match REFINE {
                true => progressive::ac_refine(
                    kernels,
                    &mut reader,
                    &table.singles,
                    band,
                    &mut run,
                    block,
                ),
                false => progressive::ac_first(&mut reader, table, band, &mut run, block),
            };
            let end = reader.position();
            if outcome.is_none() || (end > limit && !window.holds(end)) {
                self.run = before;
                return Err(pause(&mut self.window, mcu, start, end, false));
            }
            if let Some(Some(departure)) = outcome {
                notes.record(span.position(mcu), departure.into());
            }
            if end > limit {
                self.run = run;
                return Err(pause(&mut self.window, mcu, start, end, true));
            }
            (start, mcu) = (end, mcu + 1);
        }
        (self.window.position, self.run) = (start, run);
        Ok(())
    }

    /// Notes how the interval ends, and returns the offset of the first byte after it.
    pub(in crate::scan) fn end_interval(&mut self, position: u64, notes: &mut Notes) -> usize {
        self.close_run(position, notes);
        if let Some((byte, used)) = self.window.partial_byte() {
            let mask = 0xFF >> used;
            if (byte ^ self.padding) & mask != 0 {
                self.padding = if byte & mask == mask {
                    ONES
                } else {
                    byte & mask
                };
                notes.record(position, Event::Padding(self.padding));
            }
        }
        self.offset()
    }

    fn close_run(&mut self, position: u64, notes: &mut Notes) {
        if self.run.len > 0 && self.run.covered > 0 {
            notes.record(position, Event::Overrun(self.run.covered as u16));
        }
        self.run.close();
    }

    pub(in crate::scan) fn start_interval(&mut self, offset: usize) {
        self.window.restart(offset);
        (self.predictors, self.run.covered) = ([0; 4], 0);
    }

    pub(in crate::scan) fn offset(&self) -> usize {
        self.window.offset(self.window.position)
    }

    pub(in crate::scan) fn hand_over(&mut self, position: u64, notes: &mut Notes) -> HandOver {
        self.close_run(position, notes);
        // The used bits of the unfinished byte, under a leading 1 that shows how many they are.
        let pending = |(byte, used): (u8, u32)| 1 << used | byte >> (8 - used);
        HandOver {
            padding: self.padding,
            pending: self.window.partial_byte().map_or(1, pending),
            predictors: self.predictors,
            covered: self.run.covered as u16,
            ..HandOver::START
        }
    }
}

/// Settles an MCU that took the bits from `start` to `end`, and is not `valid` or is near the
/// end of the window.
#[cold]
fn pause(window: &mut Window<'_>, mcu: usize, start: u64, end: u64, valid: bool) -> Pause {
    if valid && window.holds(end) {
        window.position = end;
        return Pause::Fill(mcu + 1);
    }
    window.position = start;
    // A codeword, of up to 16 bits, may look invalid if the end of the data cuts it.
    let oddity = match window.holds(end + 16) {
        true => Oddity::BadCode,
        false => Oddity::Truncated,
    };
    Pause::Fault(Fault { mcu, oddity })
}
