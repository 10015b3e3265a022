//! The order in which a scan visits blocks (T.81 A.2).

use core::ops::Range;

use smallvec::SmallVec;

use crate::{Frame, ScanHeader};

/// One of the blocks of an MCU.
#[derive(Clone, Copy, Debug)]
pub(in crate::scan) struct Slot {
    /// The component's position in the frame.
    pub(in crate::scan) plane: usize,
    /// The component's position in the scan.
    pub(in crate::scan) member: usize,
    offset: usize,
    mcu_step: usize,
    line_step: usize,
}

impl Slot {
    /// The block's index in its plane.
    #[inline(always)]
    pub(in crate::scan) fn index(&self, line: usize, mcu: usize) -> usize {
        self.offset + line * self.line_step + mcu * self.mcu_step
    }

    /// The same block of every MCU of one line.
    #[inline(always)]
    pub(in crate::scan) fn on_line(&self, line: usize) -> Lane {
        Lane {
            plane: self.plane,
            member: self.member,
            first: self.index(line, 0),
            step: self.mcu_step,
        }
    }
}

/// A [`Slot`] on one line.
#[derive(Clone, Copy, Debug)]
pub(in crate::scan) struct Lane {
    pub(in crate::scan) plane: usize,
    pub(in crate::scan) member: usize,
    first: usize,
    step: usize,
}

impl Lane {
    /// The block's index in its plane.
    #[inline(always)]
    pub(in crate::scan) fn index(&self, mcu: usize) -> usize {
        self.first + mcu * self.step
    }
}

/// MCUs that follow each other in one line and one restart interval.
#[derive(Clone, Debug)]
pub(in crate::scan) struct Span {
    /// The line, counted from the top of the caller's blocks.
    pub(in crate::scan) line: usize,
    pub(in crate::scan) mcus: Range<usize>,
    /// The number, in the scan, of the line's first block.
    line_position: u64,
    blocks_in_mcu: u64,
    /// The number of the restart interval.
    pub(in crate::scan) interval: usize,
    pub(in crate::scan) ends_interval: bool,
}

impl Span {
    /// The number, in the scan, of the first block of an MCU of this line.
    #[inline(always)]
    pub(in crate::scan) fn position(&self, mcu: usize) -> u64 {
        self.line_position + mcu as u64 * self.blocks_in_mcu
    }

    /// The MCU of this line in which a position lies, if the span holds it.
    pub(in crate::scan) fn mcu_at(&self, position: u64) -> Option<usize> {
        let held = self.position(self.mcus.start)..self.position(self.mcus.end);
        (held.contains(&position))
            .then(|| ((position - self.line_position) / self.blocks_in_mcu) as usize)
    }
}

/// The shape of a scan.
///
/// A *row* is a row of the frame's MCUs. A *line* is a row of the scan's own MCUs, which are
/// single blocks if it has one component.
#[derive(Clone, Debug)]
pub(in crate::scan) struct Walk {
    pub(in crate::scan) slots: SmallVec<[Slot; 6]>,
    width: usize,
    lines: usize,
    lines_in_row: usize,
    interval: usize,
}

impl Walk {
    pub(in crate::scan) fn new(frame: &Frame, header: &ScanHeader, restart_interval: u16) -> Self {
        let interleaved = header.components.len() > 1;
        let mut slots = SmallVec::new();
        for (member, component) in header.components.iter().enumerate() {
            let sampling = frame.sampling(component.index);
            let stride = frame.mcus().0 * sampling.0;
            let (h, v) = if interleaved { sampling } else { (1, 1) };
            slots.extend((0..h * v).map(|n| Slot {
                plane: component.index,
                member,
                offset: n / h * stride + n % h,
                mcu_step: h,
                line_step: v * stride,
            }));
        }
        let first = header.components[0].index;
        let ((width, lines), lines_in_row) = match interleaved {
            true => (frame.mcus(), 1),
            false => (frame.blocks(first), frame.sampling(first).1),
        };
        Self {
            slots,
            width,
            lines,
            lines_in_row,
            interval: match restart_interval {
                0 => width * lines,
                mcus => mcus.into(),
            },
        }
    }

    /// The number of the first block of a row.
    pub(in crate::scan) fn row_position(&self, row: usize) -> u64 {
        let line = (row * self.lines_in_row).min(self.lines);
        (line * self.width) as u64 * self.slots.len() as u64
    }

    pub(in crate::scan) fn has_restarts(&self) -> bool {
        !self.is_last_interval(0)
    }

    pub(in crate::scan) fn is_last_interval(&self, number: usize) -> bool {
        (number + 1) * self.interval >= self.width * self.lines
    }

    /// The spans of the frame's row `row`, which is row `local_row` of the caller's blocks.
    pub(in crate::scan) fn spans(
        &self,
        row: usize,
        local_row: usize,
    ) -> impl Iterator<Item = Span> + use<> {
        let (width, interval, blocks_in_mcu) = (self.width, self.interval, self.slots.len() as u64);
        let (top, local_top) = (row * self.lines_in_row, local_row * self.lines_in_row);
        let total = width * self.lines;
        let end = total.min((top + self.lines_in_row) * width);
        let mut next = top * width;
        core::iter::from_fn(move || {
            let start = (next < end).then_some(next)?;
            let (line, number) = (start / width, start / interval);
            let interval_end = total.min((number + 1) * interval);
            next = interval_end.min((line + 1) * width);
            Some(Span {
                line: line - top + local_top,
                mcus: start - line * width..next - line * width,
                line_position: (line * width) as u64 * blocks_in_mcu,
                blocks_in_mcu,
                interval: number,
                ends_interval: next == interval_end,
            })
        })
    }
}
