use alloc::vec::Vec;

use smallvec::SmallVec;

use crate::{Error, Marker, Segment};

/// How a frame turns samples into what is entropy coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Process {
    /// Sequential DCT within the limits that every decoder must meet.
    #[doc(alias = "SOF0")]
    Baseline,
    /// Sequential DCT with 12 bits, four tables or arithmetic coding allowed.
    #[doc(alias("SOF1", "SOF9"))]
    Extended,
    /// DCT with each block spread over several scans.
    #[doc(alias("SOF2", "SOF10"))]
    Progressive,
    /// Prediction from neighbouring samples.
    Lossless,
}

/// The entropy coder of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coding {
    /// Huffman codes.
    Huffman,
    /// The QM binary arithmetic coder.
    #[doc(alias = "QM coder")]
    Arithmetic,
}

/// One colour component of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Component {
    /// The label by which scans name it.
    pub id: u8,
    /// The horizontal sampling factor, 1 to 4.
    pub h: u8,
    /// The vertical sampling factor, 1 to 4.
    pub v: u8,
    /// The number of its quantisation table.
    pub quantisation_table: u8,
}

/// A frame header: the contents of an SOF segment.
#[doc(alias = "SOF")]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The process.
    pub process: Process,
    /// The entropy coder.
    pub coding: Coding,
    /// Bits in a sample: 8 or 12, or 2 to 16 for [`Process::Lossless`].
    pub precision: u8,
    /// The width in pixels.
    pub width: u16,
    /// The height in pixels. In a file, 0 leaves it to a DNL segment.
    pub height: u16,
    /// The components, 1 to 255.
    pub components: SmallVec<[Component; 4]>,
}

impl Frame {
    /// Reads an SOF segment.
    ///
    /// # Errors
    ///
    /// If it is malformed, or belongs to a hierarchical file.
    pub fn parse(segment: &Segment<'_>) -> Result<Self, Error> {
        let marker = segment.marker();
        let bad = |cause| Error::segment(marker, cause);
        if !marker.is_sof() {
            return Err(bad("it is not a frame header"));
        }
        // In an SOF marker the low two bits give the process, 4 marks a differential frame of a
        // hierarchical file, and 8 arithmetic coding (T.81 Table B.1).
        if marker.0 & 4 != 0 {
            return Err(Error::Unsupported("hierarchical JPEG"));
        }
        let (&[precision, y1, y0, x1, x0, count], rest) = (segment.payload())
            .split_first_chunk()
            .ok_or(bad("it is too short"))?;
        let triples = rest.as_chunks().0.get(..count.into());
        let component = |&[id, sampling, quantisation_table]: &[u8; 3]| Component {
            id,
            h: sampling >> 4,
            v: sampling & 15,
            quantisation_table,
        };
        let triples = triples.ok_or(bad("it is too short"))?;
        let frame = Self {
            process: match marker.0 & 3 {
                0 => Process::Baseline,
                1 => Process::Extended,
                2 => Process::Progressive,
                _ => Process::Lossless,
            },
            coding: match marker.0 & 8 {
                0 => Coding::Huffman,
                _ => Coding::Arithmetic,
            },
            precision,
            width: u16::from_be_bytes([x1, x0]),
            height: u16::from_be_bytes([y1, y0]),
            components: triples.iter().map(component).collect(),
        };
        frame.fault().map_or(Ok(frame), |cause| Err(bad(cause)))
    }

    /// What makes this frame unusable even to a lenient reader.
    pub(crate) fn fault(&self) -> Option<&'static str> {
        let sampled = |c: &Component| (1..=4).contains(&c.h) && (1..=4).contains(&c.v);
        let precise = match self.process {
            Process::Lossless => (2..=16).contains(&self.precision),
            _ => matches!(self.precision, 8 | 12),
        };
        if self.width == 0 {
            Some("the width is zero")
        } else if !(1..=255).contains(&self.components.len()) {
            Some("a frame has 1 to 255 components")
        } else if !self.components.iter().all(sampled) {
            Some("a sampling factor is not from 1 to 4")
        } else if !precise {
            Some("the process does not have this precision")
        } else {
            None
        }
    }

    /// Checks the frame against every rule of T.81 Table B.2.
    ///
    /// # Errors
    ///
    /// [`Error::Illegal`], naming the rule that it breaks.
    pub fn validate(&self) -> Result<(), Error> {
        let baseline = self.process == Process::Baseline;
        let rules = [
            (
                baseline && self.precision != 8,
                "baseline has 8 bits a sample",
            ),
            (
                baseline && self.coding == Coding::Arithmetic,
                "baseline has no arithmetic coding",
            ),
            (
                self.process == Process::Progressive && self.components.len() > 4,
                "progressive has at most four components",
            ),
            (
                self.components.iter().any(|c| c.quantisation_table > 3),
                "there are only four quantisation tables",
            ),
        ];
        let broken = rules.iter().find(|rule| rule.0).map(|rule| rule.1);
        self.fault()
            .or(broken)
            .map(Error::Illegal)
            .map_or(Ok(()), Err)
    }

    /// The SOF marker for this process and coding.
    pub fn marker(&self) -> Marker {
        Marker(Marker::SOF0.0 + self.process as u8 + 8 * self.coding as u8)
    }

    /// Appends the SOF segment.
    ///
    /// # Errors
    ///
    /// As [`validate`](Self::validate).
    pub fn write(&self, output: &mut Vec<u8>) -> Result<(), Error> {
        self.validate()?;
        let mut payload = Vec::from([self.precision]);
        payload.extend(self.height.to_be_bytes());
        payload.extend(self.width.to_be_bytes());
        payload.push(self.components.len() as u8);
        for c in &self.components {
            payload.extend([c.id, c.h << 4 | c.v, c.quantisation_table]);
        }
        Segment::new(self.marker(), &payload)?.write(output);
        Ok(())
    }

    /// The sampling factors of a component. Those of a lone component mean nothing and count as 1.
    ///
    /// # Panics
    ///
    /// If there is no such component.
    pub fn sampling(&self, component: usize) -> (usize, usize) {
        let Component { h, v, .. } = self.components[component];
        match self.components.len() {
            1 => (1, 1),
            _ => (h.into(), v.into()),
        }
    }

    fn max_sampling(&self) -> (usize, usize) {
        let factors = (0..self.components.len()).map(|index| self.sampling(index));
        factors.fold((1, 1), |max, (h, v)| (max.0.max(h), max.1.max(v)))
    }

    /// The width and height of a component in samples.
    ///
    /// # Panics
    ///
    /// If there is no such component.
    pub fn samples(&self, component: usize) -> (usize, usize) {
        let ((h, v), (max_h, max_v)) = (self.sampling(component), self.max_sampling());
        let (width, height) = (usize::from(self.width), usize::from(self.height));
        ((width * h).div_ceil(max_h), (height * v).div_ceil(max_v))
    }

    /// The width and height of a component in blocks, not counting those that only fill an MCU.
    ///
    /// # Panics
    ///
    /// If there is no such component.
    pub fn blocks(&self, component: usize) -> (usize, usize) {
        let (width, height) = self.samples(component);
        (width.div_ceil(8), height.div_ceil(8))
    }

    /// The width and height of the frame in the MCUs of an interleaved scan.
    pub fn mcus(&self) -> (usize, usize) {
        let unit = match self.process {
            Process::Lossless => 1,
            _ => 8,
        };
        let (max_h, max_v) = self.max_sampling();
        let (width, height) = (usize::from(self.width), usize::from(self.height));
        (width.div_ceil(unit * max_h), height.div_ceil(unit * max_v))
    }

    /// The blocks of all components in one row of MCUs.
    pub fn blocks_in_row(&self) -> usize {
        let factors = (0..self.components.len()).map(|index| self.sampling(index));
        self.mcus().0 * factors.map(|(h, v)| h * v).sum::<usize>()
    }
}
