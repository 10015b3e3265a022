//! One lossless scan, from samples to coded data and back.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use ec_arith::binary::{BinaryEncoder, qm};
use ec_bits::stuffing::{stuff_jpeg, unstuff_jpeg};
use ec_bits::{MsbReader, MsbWriter};

use super::Predictor;
use super::arithmetic::Model;
use super::huffman::{self, Codewords, Counts, Lookups};
use super::image::{check_plane, full_range};
use super::layout::Layout;
use super::reading::Reading;
use crate::{Coding, Error, Frame, Marker, ScanHeader, Tables};

/// A lossless scan with all that its coding depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scan {
    /// The components, the predictor and the point transform.
    pub header: ScanHeader,
    /// The tables and the restart interval in force.
    pub tables: Tables,
    /// Where the coded data lies in the file.
    pub data: Range<usize>,
    /// Makes [`encode`](Self::encode) take differences modulo the samples' range, as FFmpeg does,
    /// and not modulo 2^16. [`read`](super::read) takes both.
    pub wraps_early: bool,
}

/// Bytes of junk that may follow the coded data of an interval, apart from zeros.
pub(super) const MAX_PADDING: usize = 3;

impl Scan {
    /// Appends the scan's coded data, with its restart markers. `planes` has an entry for each
    /// component of `frame`.
    ///
    /// # Errors
    ///
    /// If the header or the planes do not fit the frame, or a table lacks a codeword.
    pub fn encode(
        &self,
        frame: &Frame,
        planes: &[Vec<u16>],
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let mut rows = Rows::new(self, frame)?;
        let layout = Layout::new(frame, &self.header, self.tables.restart_interval)?;
        layout
            .members
            .iter()
            .try_for_each(|member| check_plane(frame, planes, member.index))?;
        for (index, interval) in layout.intervals().enumerate() {
            if index > 0 {
                output.extend(Marker::rst(index - 1).to_bytes());
            }
            if frame.coding == Coding::Huffman {
                let (codewords, mut writer) =
                    (Codewords::new(&layout, &self.tables)?, MsbWriter::new());
                for y in interval.clone() {
                    codewords.write_row(
                        &layout,
                        rows.subtract(&layout, planes, y, interval.start),
                        &mut writer,
                    )?;
                }
                writer.align(true);
                stuff_jpeg(&writer.finish(), output);
            } else {
                let (mut model, mut encoder) =
                    (Model::new(&layout, &self.tables)?, qm::Encoder::new());
                for y in interval.clone() {
                    model.write_row(
                        &layout,
                        rows.subtract(&layout, planes, y, interval.start),
                        &mut encoder,
                    );
                }
                output.extend(encoder.finish());
            }
        }
        Ok(())
    }

    /// Counts the sizes of the differences. The table numbers must be below 4.
    pub(super) fn count(&self, frame: &Frame, planes: &[Vec<u16>]) -> Result<Counts, Error> {
        let (mut rows, mut counts) = (Rows::new(self, frame)?, Counts::default());
        let layout = Layout::new(frame, &self.header, self.tables.restart_interval)?;
        for interval in layout.intervals() {
            for y in interval.clone() {
                huffman::count_row(
                    &layout,
                    rows.subtract(&layout, planes, y, interval.start),
                    &mut counts,
                );
            }
        }
        Ok(counts)
    }

    /// Tells whether the differences of each row of MCUs pass `test`.
    pub(super) fn all_differences(
        &self,
        frame: &Frame,
        planes: &[Vec<u16>],
        test: impl Fn(&[u16]) -> bool,
    ) -> bool {
        let layout = Layout::new(frame, &self.header, self.tables.restart_interval);
        let (Ok(mut rows), Ok(layout)) = (Rows::new(self, frame), layout) else {
            return false;
        };
        layout.intervals().all(|mut interval| {
            let first = interval.start;
            interval.all(|y| test(rows.subtract(&layout, planes, y, first)))
        })
    }

    /// Appends the samples to the planes of the scan's components. `file` is the whole file.
    pub(super) fn decode(
        &self,
        frame: &Frame,
        file: &[u8],
        reading: &mut Reading,
        planes: &mut [Vec<u16>],
    ) -> Result<(), Error> {
        let mut rows = Rows::new(self, frame)?;
        let layout = Layout::new(frame, &self.header, self.tables.restart_interval)?;
        rows.differences.resize(layout.buffer_len, 0);
        rows.wraps_early = reading.wraps_early;
        let huffman = frame.coding == Coding::Huffman;
        let lookups = huffman
            .then(|| Lookups::new(&layout, &self.tables))
            .transpose()?;
        let mut rest = file
            .get(self.data.clone())
            .ok_or(Error::Missing("scan data"))?;
        let mut unstuffed = Vec::new();
        for (index, interval) in layout.intervals().enumerate() {
            let at = self.data.end - rest.len();
            let damaged = |offset, y: usize, cause| Error::BadRow {
                offset,
                row: y * layout.members[0].lines,
                cause,
            };
            if index > 0 {
                let after = after_marker(rest, Marker::rst(index - 1));
                rest = after.ok_or(damaged(at, interval.start, "a restart marker is missing"))?;
            }
            let at = self.data.end - rest.len();
            if let Some(lookups) = &lookups {
                unstuffed.clear();
                let len = unstuff_jpeg(rest, &mut unstuffed);
                let mut reader = MsbReader::new(&unstuffed);
                let here = |reader: &MsbReader| at + stuffed_len(&unstuffed, reader.position());
                for y in interval.clone() {
                    if lookups
                        .read_row(&layout, &mut reader, &mut rows.differences)
                        .is_none()
                    {
                        return Err(damaged(here(&reader), y, "a bit string is no codeword"));
                    }
                    reader
                        .check()
                        .map_err(|_| damaged(at + len, y, "the data ends early"))?;
                    rows.add(&layout, planes, y, interval.start);
                }
                if !reading.is_padding(reader.remaining_bytes()) {
                    return Err(damaged(
                        here(&reader),
                        interval.end - 1,
                        "data is left over",
                    ));
                }
                rest = &rest[len..];
            } else {
                let (mut model, mut decoder) =
                    (Model::new(&layout, &self.tables)?, qm::Decoder::new(rest));
                for y in interval.clone() {
                    let read = model.read_row(&layout, &mut decoder, &mut rows.differences);
                    read.ok_or(damaged(at, y, "a difference has more than 16 bits"))?;
                    // The first decision of each sample has been counted. Each bit of a difference
                    // takes about two more: one for its size in unary, and one for the bit.
                    let sizes = rows.differences.iter().map(|&d| huffman::size(d) as u64);
                    reading.spend(2 * sizes.sum::<u64>())?;
                    rows.add(&layout, planes, y, interval.start);
                }
                rest = decoder.finish();
            }
        }
        // Some encoders end the last interval with a marker too.
        if rest
            .iter()
            .filter(|&&byte| byte != 0 && byte != 0xFF)
            .count()
            > MAX_PADDING
        {
            let (offset, row) = (self.data.end - rest.len(), layout.members[0].height - 1);
            return Err(Error::BadRow {
                offset,
                row,
                cause: "data is left over",
            });
        }
        Ok(())
    }
}

/// What follows `marker`, if `bytes` starts with it after any fill bytes.
fn after_marker(bytes: &[u8], marker: Marker) -> Option<&[u8]> {
    let fill = bytes.iter().take_while(|&&byte| byte == 0xFF).count();
    bytes[fill.checked_sub(1)?..].strip_prefix(&marker.to_bytes())
}

/// How many bytes of the file hold the first `bits` bits of `unstuffed`.
fn stuffed_len(unstuffed: &[u8], bits: u64) -> usize {
    unstuffed
        .iter()
        .take((bits / 8) as usize)
        .map(|&byte| 1 + usize::from(byte == 0xFF))
        .sum()
}

/// Turns rows of MCUs into differences and back.
struct Rows {
    predictor: Predictor,
    point_transform: u8,
    /// The largest sample after the point transform.
    mask: u16,
    wraps_early: bool,
    differences: Vec<u16>,
    /// The last line of each component, as it is coded.
    above: [Vec<u16>; 4],
    line: Vec<u16>,
}

impl Rows {
    fn new(scan: &Scan, frame: &Frame) -> Result<Self, Error> {
        let bad = |cause| Error::segment(Marker::SOS, cause);
        let header = &scan.header;
        let exists = |component: &crate::ScanComponent| component.index < frame.components.len();
        frame
            .fault()
            .map_or(Ok(()), |cause| Err(Error::Illegal(cause)))?;
        if !(1..=4).contains(&header.components.len()) || !header.components.iter().all(exists) {
            return Err(bad("a scan has 1 to 4 of the frame's components"));
        }
        if header.low_bit >= frame.precision {
            return Err(bad("the point transform leaves no bits"));
        }
        Ok(Self {
            predictor: Predictor::from_number(header.start)
                .ok_or(bad("the predictor is above 7"))?,
            point_transform: header.low_bit,
            mask: full_range(frame.precision - header.low_bit),
            wraps_early: scan.wraps_early,
            differences: vec![],
            above: Default::default(),
            line: vec![],
        })
    }

    /// The differences of MCU row `y`, in an interval that starts at row `first`. The last row
    /// and column are repeated to fill the MCUs.
    fn subtract(&mut self, layout: &Layout, planes: &[Vec<u16>], y: usize, first: usize) -> &[u16] {
        self.differences.resize(layout.buffer_len, 0);
        for (member, above) in layout.members.iter().zip(&mut self.above) {
            above.resize(member.padded_width, 0);
            for line in 0..member.lines {
                let source = (y * member.lines + line).min(member.height - 1);
                let samples = &planes[member.index][source * member.width..][..member.width];
                self.line.clear();
                self.line
                    .extend(samples.iter().map(|&sample| sample >> self.point_transform));
                self.line
                    .resize(member.padded_width, self.line[member.width - 1]);
                let differences = &mut self.differences[member.line(line)];
                self.predictor.subtract(
                    above,
                    y == first && line == 0,
                    self.mask,
                    &self.line,
                    differences,
                );
                core::mem::swap(above, &mut self.line);
            }
        }
        if self.wraps_early {
            let spare = self.mask.leading_zeros();
            for difference in &mut self.differences {
                *difference = ((*difference << spare) as i16 >> spare) as u16;
            }
        }
        &self.differences
    }

    /// Appends the samples of MCU row `y`, whose differences have been read.
    fn add(&mut self, layout: &Layout, planes: &mut [Vec<u16>], y: usize, first: usize) {
        for (member, above) in layout.members.iter().zip(&mut self.above) {
            above.resize(member.padded_width, 0);
            for line in 0..member
                .lines
                .min(member.height.saturating_sub(y * member.lines))
            {
                self.line.resize(member.padded_width, 0);
                let differences = &self.differences[member.line(line)];
                self.predictor.add(
                    above,
                    y == first && line == 0,
                    self.mask,
                    self.wraps_early,
                    differences,
                    &mut self.line,
                );
                let samples = self.line[..member.width].iter();
                planes[member.index].extend(samples.map(|&sample| sample << self.point_transform));
                core::mem::swap(above, &mut self.line);
            }
        }
    }
}
