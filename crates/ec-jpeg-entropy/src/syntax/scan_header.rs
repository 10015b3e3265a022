use alloc::vec::Vec;

use smallvec::SmallVec;

use crate::{Error, Frame, Marker, Process, Segment};

/// One component of a scan, and the tables that code it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScanComponent {
    /// The component's position in [`Frame::components`].
    pub index: usize,
    /// The number of its DC (or lossless) table.
    pub dc_table: u8,
    /// The number of its AC table.
    pub ac_table: u8,
}

/// A scan header: the contents of an SOS segment.
#[doc(alias = "SOS")]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScanHeader {
    /// The components, 1 to 4.
    pub components: SmallVec<[ScanComponent; 4]>,
    /// `Ss`: the first zig-zag position of the band. In a lossless scan, the predictor.
    pub start: u8,
    /// `Se`: the last zig-zag position of the band.
    pub end: u8,
    /// `Ah`: the `low_bit` of the band's previous scan, or 0 in its first.
    pub high_bit: u8,
    /// `Al`: the lowest bit that is coded. In a lossless scan, the point transform.
    pub low_bit: u8,
}

impl ScanHeader {
    /// The header of a sequential scan: whole blocks of `components`.
    pub fn sequential(components: impl IntoIterator<Item = ScanComponent>) -> Self {
        Self {
            components: components.into_iter().collect(),
            start: 0,
            end: 63,
            high_bit: 0,
            low_bit: 0,
        }
    }

    /// Reads an SOS segment.
    ///
    /// Where components share an id, they are taken in order. A sequential scan is read as whole
    /// blocks, whatever band it claims.
    ///
    /// # Errors
    ///
    /// If it is malformed or does not fit `frame`.
    pub fn parse(segment: &Segment<'_>, frame: &Frame) -> Result<Self, Error> {
        let bad = |cause| Error::segment(Marker::SOS, cause);
        let &[count, ref pairs @ .., start, end, bits] = segment.payload() else {
            return Err(bad("it is too short"));
        };
        if pairs.len() != 2 * usize::from(count) {
            return Err(bad("its length does not match its components"));
        }
        let mut header = Self::sequential([]);
        for &[id, tables] in pairs.as_chunks().0 {
            let is_free = |index: usize| header.components.iter().all(|c| c.index != index);
            let index = (0..frame.components.len())
                .find(|&index| frame.components[index].id == id && is_free(index))
                .ok_or(bad("it names a component that the frame lacks"))?;
            header.components.push(ScanComponent {
                index,
                dc_table: tables >> 4,
                ac_table: tables & 15,
            });
        }
        if matches!(frame.process, Process::Progressive | Process::Lossless) {
            (header.start, header.end) = (start, end);
            (header.high_bit, header.low_bit) = (bits >> 4, bits & 15);
        }
        let fault = header.fault(frame);
        fault.map_or(Ok(header), |cause| Err(bad(cause)))
    }

    /// What makes this scan unusable even to a lenient reader.
    fn fault(&self, frame: &Frame) -> Option<&'static str> {
        if !(1..=4).contains(&self.components.len()) {
            Some("a scan has 1 to 4 components")
        } else if (self.components.iter()).any(|c| c.index >= frame.components.len()) {
            Some("a scan names a component that the frame lacks")
        } else if frame.process == Process::Lossless {
            None
        } else if frame.process != Process::Progressive {
            let whole = (self.start, self.end, self.high_bit, self.low_bit) == (0, 63, 0, 0);
            (!whole).then_some("a sequential scan codes whole blocks")
        } else if self.start > self.end || self.end > 63 {
            Some("a band lies within positions 0 to 63")
        } else if self.start == 0 && self.end > 0 {
            Some("a progressive scan codes DC or AC, not both")
        } else if self.start > 0 && self.components.len() > 1 {
            Some("a progressive AC scan has one component")
        } else if self.low_bit > 13 {
            Some("a scan leaves out at most 13 bits")
        } else if self.high_bit != 0 && self.high_bit != self.low_bit + 1 {
            Some("a refinement scan adds one bit")
        } else {
            None
        }
    }

    /// Checks the header against the rules of T.81 B.2.3.
    ///
    /// # Errors
    ///
    /// [`Error::Illegal`], naming the rule that it breaks.
    pub fn validate(&self, frame: &Frame) -> Result<(), Error> {
        if let Some(cause) = frame.fault().or_else(|| self.fault(frame)) {
            return Err(Error::Illegal(cause));
        }
        let tables = match frame.process {
            Process::Baseline => 2,
            _ => 4,
        };
        let sampling = self.components.iter().map(|c| frame.sampling(c.index));
        if !self.components.is_sorted_by(|a, b| a.index < b.index) {
            Err(Error::Illegal("a scan's components are in frame order"))
        } else if self.components.len() > 1 && sampling.map(|(h, v)| h * v).sum::<usize>() > 10 {
            Err(Error::Illegal("an MCU has at most ten blocks"))
        } else if (self.components.iter()).any(|c| c.dc_table.max(c.ac_table) >= tables) {
            Err(Error::Illegal("the process does not have so many tables"))
        } else {
            Ok(())
        }
    }

    /// Appends the SOS segment.
    ///
    /// # Errors
    ///
    /// As [`validate`](Self::validate).
    pub fn write(&self, frame: &Frame, output: &mut Vec<u8>) -> Result<(), Error> {
        self.validate(frame)?;
        let mut payload = Vec::from([self.components.len() as u8]);
        for c in &self.components {
            payload.extend([frame.components[c.index].id, c.dc_table << 4 | c.ac_table]);
        }
        payload.extend([self.start, self.end, self.high_bit << 4 | self.low_bit]);
        Segment::new(Marker::SOS, &payload)?.write(output);
        Ok(())
    }
}
