//! Where the samples of a scan lie.
//!
//! A scan is coded one row of minimum coded units (MCUs) at a time. The differences of such a row
//! sit in one buffer, line after line. Prediction works along those lines, and the entropy coder
//! visits them in MCU order.

use core::ops::Range;

use smallvec::SmallVec;

use crate::{Error, Frame, ScanHeader};

/// One component of a scan.
pub(super) struct Member {
    /// The position in the frame.
    pub(super) index: usize,
    pub(super) width: usize,
    pub(super) height: usize,
    /// Lines in a row of MCUs.
    pub(super) lines: usize,
    /// The width with the samples that only fill the last MCU.
    pub(super) padded_width: usize,
    start: usize,
}

impl Member {
    /// Where one of its lines lies in the buffer.
    pub(super) fn line(&self, line: usize) -> Range<usize> {
        let start = self.start + line * self.padded_width;
        start..start + self.padded_width
    }
}

/// One sample of an MCU.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) table: u8,
    /// Its place in the buffer in the first MCU, and the distance to its place in the next.
    start: usize,
    step: usize,
    /// Its column in the MCU.
    dx: usize,
    /// The place of the sample above it in the first MCU, which for the MCU's first line is in
    /// the last line of the previous row.
    above: usize,
}

impl Slot {
    #[inline(always)]
    pub(super) fn place(&self, mcu: usize) -> usize {
        self.start + mcu * self.step
    }

    #[inline(always)]
    pub(super) fn place_above(&self, mcu: usize) -> usize {
        self.above + mcu * self.step
    }

    #[inline(always)]
    pub(super) fn starts_line(&self, mcu: usize) -> bool {
        mcu + self.dx == 0
    }
}

pub(super) struct Layout {
    pub(super) members: SmallVec<[Member; 4]>,
    pub(super) slots: SmallVec<[Slot; 10]>,
    pub(super) mcus_wide: usize,
    pub(super) buffer_len: usize,
    mcus_high: usize,
    rows_in_interval: usize,
}

impl Layout {
    pub(super) fn new(
        frame: &Frame,
        header: &ScanHeader,
        restart_interval: u16,
    ) -> Result<Self, Error> {
        let interleaved = header.components.len() > 1;
        let (mcus_wide, mcus_high) = if interleaved {
            frame.mcus()
        } else {
            frame.samples(header.components[0].index)
        };
        let rows_in_interval = match usize::from(restart_interval) {
            0 => mcus_high.max(1),
            mcus if mcus % mcus_wide == 0 => mcus / mcus_wide,
            _ => {
                return Err(Error::Unsupported(
                    "a lossless restart interval that splits a row",
                ));
            }
        };
        let (mut members, mut slots, mut start) = (SmallVec::new(), SmallVec::new(), 0);
        for component in &header.components {
            let (index, table) = (component.index, component.dc_table);
            let (step, lines) = if interleaved {
                frame.sampling(index)
            } else {
                (1, 1)
            };
            let (width, height) = frame.samples(index);
            let member = Member {
                index,
                width,
                height,
                lines,
                padded_width: mcus_wide * step,
                start,
            };
            for line in 0..lines {
                let (start, above) = (
                    member.line(line).start,
                    member.line((line + lines - 1) % lines).start,
                );
                slots.extend((0..step).map(|dx| Slot {
                    table,
                    start: start + dx,
                    step,
                    dx,
                    above: above + dx,
                }));
            }
            start = member.line(lines).start;
            members.push(member);
        }
        Ok(Self {
            members,
            slots,
            mcus_wide,
            buffer_len: start,
            mcus_high,
            rows_in_interval,
        })
    }

    /// The rows of MCUs in each restart interval.
    pub(super) fn intervals(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = (0..self.mcus_high).step_by(self.rows_in_interval);
        starts.map(|start| start..self.mcus_high.min(start + self.rows_in_interval))
    }
}
