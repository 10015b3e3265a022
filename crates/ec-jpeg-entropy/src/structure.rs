//! What the headers say about a picture, found without decoding any scan.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::{
    Error, Frame, Limits, Marker, Oddity, Process, ScanHeader, Segment, Segments, Tables, Warning,
};

/// One scan: its header, the tables in force and its coded bytes.
#[derive(Clone, Debug)]
pub struct Scan<'a> {
    header: ScanHeader,
    tables: Tables,
    data: &'a [u8],
    offset: usize,
    /// Whether it adds just the bits that earlier scans left out.
    pub(crate) in_order: bool,
    /// Whether the file ends in it.
    pub(crate) unterminated: bool,
}

impl<'a> Scan<'a> {
    /// The scan header.
    pub fn header(&self) -> &ScanHeader {
        &self.header
    }

    /// The tables as they were when the scan began.
    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    /// The entropy-coded bytes, stuffed and with their restart markers.
    pub fn data(&self) -> &'a [u8] {
        self.data
    }

    /// Where [`data`](Self::data) stands in the file.
    pub fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.data.len()
    }
}

/// The frame and scans of a DCT picture.
#[derive(Clone, Debug)]
pub struct Structure<'a> {
    frame: Frame,
    scans: Vec<Scan<'a>>,
    quantisers: Vec<Option<[u16; 64]>>,
    warnings: Vec<Warning>,
    end: usize,
}

impl<'a> Structure<'a> {
    /// Reads the headers of the picture at the start of `input`.
    ///
    /// # Errors
    ///
    /// If there is no usable DCT frame with a scan, or it is past the pixel or scan limit.
    pub fn parse(input: &'a [u8], limits: &Limits) -> Result<Self, Error> {
        Self::from_segments(Segments::new(input)?, Tables::default(), limits)
    }

    /// As [`parse`](Self::parse), from `segments` and the `tables` that hold before them.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn from_segments(
        segments: impl IntoIterator<Item = Segment<'a>>,
        mut tables: Tables,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let mut segments = segments.into_iter();
        let mut warnings = Vec::new();
        let sof = loop {
            let segment = segments.next().ok_or(Error::Missing("frame header"))?;
            match segment.marker() {
                Marker::DHP => return Err(Error::Unsupported("hierarchical JPEG")),
                Marker::SOF55 => return Err(Error::Unsupported("JPEG-LS")),
                marker if marker.is_sof() => break segment,
                _ => take_in(&segment, &mut tables, &mut warnings),
            }
        };
        let frame = Frame::parse(&sof)?;
        if frame.process == Process::Lossless {
            return Err(Error::Unsupported(
                "reading coefficients from lossless JPEG",
            ));
        }
        let mut structure = Self {
            quantisers: vec![None; frame.components.len()],
            frame,
            scans: Vec::new(),
            warnings,
            end: sof.range().end,
        };
        structure.read_scans(segments, tables, limits)?;
        let Frame { width, height, .. } = structure.frame;
        if height == 0 {
            return Err(Error::Missing("DNL segment to give the height"));
        }
        limits.check_pixels(u64::from(width) * u64::from(height))?;
        Ok(structure)
    }

    fn read_scans(
        &mut self,
        segments: impl Iterator<Item = Segment<'a>>,
        mut tables: Tables,
        limits: &Limits,
    ) -> Result<(), Error> {
        let mut progress = vec![[None; 64]; self.frame.components.len()];
        let (mut last, mut first_fault) = (Marker::SOF0, None);
        for segment in segments.take_while(|segment| !segment.marker().is_sof()) {
            take_in(&segment, &mut tables, &mut self.warnings);
            if let Some(scan) = self.scans.last_mut() {
                scan.unterminated = false;
            }
            match (segment.marker(), segment.payload()) {
                (Marker::SOS, _) => match ScanHeader::parse(&segment, &self.frame) {
                    Ok(header) => self.add_scan(header, &segment, &tables, &mut progress),
                    Err(fault) => {
                        first_fault.get_or_insert(fault);
                        self.warn(Oddity::BadSegment, segment.range());
                    }
                },
                (Marker::DNL, &[high, low]) if self.frame.height == 0 => {
                    self.frame.height = u16::from_be_bytes([high, low]);
                }
                _ => {}
            }
            limits.check_scans(self.scans.len())?;
            (last, self.end) = (segment.marker(), segment.range().end);
        }
        if self.scans.is_empty() {
            return Err(first_fault.unwrap_or(Error::Missing("scan")));
        }
        if last != Marker::EOI {
            self.warn(Oddity::MissingEoi, self.end..self.end);
        }
        (0..self.quantisers.len()).for_each(|index| self.latch_quantisers(index, &tables));
        Ok(())
    }

    /// `progress` holds the lowest bit coded so far of each coefficient of each component.
    fn add_scan(
        &mut self,
        mut header: ScanHeader,
        segment: &Segment<'a>,
        tables: &Tables,
        progress: &mut [[Option<u8>; 64]],
    ) {
        let band = usize::from(header.start)..=usize::from(header.end);
        let follows = |known: &[Option<u8>; 64]| {
            let refines = |&low_bit: &u8| low_bit == header.high_bit && low_bit > 0;
            known[band.clone()].iter().flatten().all(refines)
        };
        let mut in_order = true;
        for component in &mut header.components {
            // Of components that share an id, take the first whose turn it is.
            let components = &self.frame.components;
            let id = components[component.index].id;
            let due = (component.index..components.len())
                .find(|&index| components[index].id == id && follows(&progress[index]));
            in_order &= due.is_some();
            component.index = due.unwrap_or(component.index);
            if due.is_some() {
                progress[component.index][band.clone()].fill(Some(header.low_bit));
            }
            self.latch_quantisers(component.index, tables);
        }
        self.scans.push(Scan {
            header,
            tables: tables.clone(),
            data: segment.data(),
            offset: segment.range().end - segment.data().len(),
            in_order,
            unterminated: true,
        });
    }

    /// Keeps the first table that a component is seen with, since a later DQT segment may give the
    /// same number to another.
    fn latch_quantisers(&mut self, component: usize, tables: &Tables) {
        let slot = usize::from(self.frame.components[component].quantisation_table);
        let latched = &mut self.quantisers[component];
        *latched = latched.or(tables.quantisers.get(slot).copied().flatten());
    }

    fn warn(&mut self, oddity: Oddity, range: Range<usize>) {
        self.warnings.push(Warning { oddity, range });
    }

    /// The frame header, with the height from the DNL segment if it had none.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The scans, in file order.
    pub fn scans(&self) -> &[Scan<'a>] {
        &self.scans
    }

    /// A component's quantisers in zig-zag order, as defined at its first scan.
    pub fn quantisers(&self, component: usize) -> Option<&[u16; 64]> {
        self.quantisers.get(component)?.as_ref()
    }

    /// What is odd about the segments.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The offset of the first byte after the picture.
    pub fn end(&self) -> usize {
        self.end
    }
}

/// Applies what `segment` defines, and notes what is odd about it.
fn take_in(segment: &Segment<'_>, tables: &mut Tables, warnings: &mut Vec<Warning>) {
    let range = segment.range();
    if segment.gap().iter().any(|&byte| byte != 0xFF) {
        let (oddity, range) = (Oddity::Junk, range.start - segment.gap().len()..range.start);
        warnings.push(Warning { oddity, range });
    }
    if tables.apply(segment).is_err() {
        let oddity = Oddity::BadSegment;
        warnings.push(Warning { oddity, range });
    }
}
