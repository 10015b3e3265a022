//! Scans to coefficients and back to the very same bytes, a row of MCUs at a time.
//!
//! The [`Encoder`] writes scans by one fixed rule. The [`Decoder`] notes, as *side data*, all that
//! a file does otherwise: padding, fill bytes, odd restarts, split end-of-band runs, and whatever
//! is cut or damaged. For most files the side data is empty. Its form and the rule never change.
//!
//! Neither side holds more than the rows that it is given, even for a progressive file, since all
//! scans advance together. A Huffman-coded picture can be cut into *parts* between any two rows;
//! each part is written without the others, and their bytes are joined scan by scan.
//!
//! ```
//! use ec_jpeg_entropy::{Limits, Plane, Structure, exact};
//!
//! # fn restore(file: &[u8]) -> Result<(), ec_jpeg_entropy::Error> {
//! let structure = Structure::parse(file, &Limits::default())?;
//! let frame = structure.frame();
//! let mut planes: Vec<_> = (0..frame.components.len()).map(|c| Plane::new(frame, c)).collect();
//!
//! let mut decoder = exact::Decoder::new(&structure);
//! let rows = decoder.decode_rows(&mut planes);
//! let side_data = decoder.end_part();
//!
//! let mut encoder = exact::Encoder::new(&structure, 0, &side_data)?;
//! encoder.encode_rows(&planes, rows)?;
//! for (scan, bytes) in structure.scans().iter().zip(encoder.finish()?) {
//!     assert_eq!(scan.data(), bytes);
//! }
//! # Ok(()) }
//! # let file = b"\xFF\xD8\xFF\xC0\0\x0B\x08\0\x08\0\x08\x01\x01\x11\0\
//! #     \xFF\xDA\0\x08\x01\x01\0\0\x3F\0\x28\xFF\xD9";
//! # restore(file).unwrap();
//! ```

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::varint;
use ec_simd::Simd;

use crate::scan::{BAD_SIDE_DATA, HandOver, Purpose, ScanReader, ScanWriter};
use crate::{Coding, Error, Frame, Plane, Structure, Warning};

/// How many rows of MCUs `planes` hold, if they are a stripe of `frame`.
fn rows_in(frame: &Frame, planes: &[Plane]) -> Option<usize> {
    if planes.len() != frame.components.len() {
        return None;
    }
    let rows = planes.iter().enumerate().map(|(index, plane)| {
        let (h, v) = frame.sampling(index);
        (plane.width() == frame.mcus().0 * h).then_some(plane.height() / v)
    });
    rows.min()?
}

/// Reads coefficients and side data. A clone goes on from the same row.
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    structure: &'a Structure<'a>,
    readers: Vec<ScanReader<'a>>,
    row: usize,
    /// The start of the current part's side data: the state of each scan's coder where the last
    /// part ended, which lets this one be written alone.
    hand_over: Vec<u8>,
}

impl<'a> Decoder<'a> {
    /// Starts at the top of the picture.
    pub fn new(structure: &'a Structure<'a>) -> Self {
        Self::with_simd(structure, Simd::best())
    }

    /// As [`new`](Self::new), with a given instruction set. All give the same result.
    pub fn with_simd(structure: &'a Structure<'a>, simd: Simd) -> Self {
        let reader = |scan| ScanReader::new(structure.frame(), scan, Purpose::Restoring, simd);
        Self {
            structure,
            readers: structure.scans().iter().map(reader).collect(),
            row: 0,
            hand_over: Vec::new(),
        }
    }

    /// Fills `planes` from the top with the next rows of MCUs, and returns how many.
    ///
    /// That is fewer than they hold only at the end of the picture, or of a cut file's data.
    ///
    /// # Panics
    ///
    /// If `planes` are not one [`Plane::with_rows`] for each component.
    pub fn decode_rows(&mut self, planes: &mut [Plane]) -> usize {
        let frame = self.structure.frame();
        let capacity = rows_in(frame, planes).expect("the planes match the frame");
        let mut blocks: Vec<_> = planes.iter_mut().map(Plane::blocks_mut).collect();
        let mut rows = 0;
        while rows < capacity && !self.is_finished() {
            for (index, plane) in blocks.iter_mut().enumerate() {
                let (h, v) = frame.sampling(index);
                let len = frame.mcus().0 * h * v;
                plane[rows * len..][..len].as_flattened_mut().fill(0);
            }
            for reader in &mut self.readers {
                reader.read_row(self.row, &mut blocks, rows);
            }
            (self.row, rows) = (self.row + 1, rows + 1);
        }
        rows
    }

    /// Whether every scan has been read to its end.
    pub fn is_finished(&self) -> bool {
        self.readers.iter().all(ScanReader::has_ended)
    }

    /// Reads no more blocks from scan number `scan`, whose other bytes go into the side data.
    ///
    /// After damage a scan may go on decoding, but to noise that is worth less than its bytes.
    ///
    /// # Panics
    ///
    /// If there is no such scan.
    pub fn give_up(&mut self, scan: usize) {
        self.readers[scan].give_up();
    }

    /// Whether there is a scan number `scan`, and it may add to the rows to come.
    pub fn is_reading(&self, scan: usize) -> bool {
        (self.readers.get(scan)).is_some_and(ScanReader::has_more_blocks)
    }

    /// The number of rows read so far.
    pub fn row(&self) -> usize {
        self.row
    }

    /// About how many bytes of all the scans have been read.
    pub fn bytes_read(&self) -> usize {
        self.readers.iter().map(ScanReader::offset).sum()
    }

    /// Returns the side data of the rows read since the last call, and starts a new part.
    ///
    /// An arithmetic-coded picture can be restored only if this is called once, at its end.
    pub fn end_part(&mut self) -> Vec<u8> {
        let mut side_data = core::mem::take(&mut self.hand_over);
        let mut skipped = 0;
        for (reader, scan) in self.readers.iter_mut().zip(self.structure.scans()) {
            let (events, state) = reader.end_part(self.row);
            state.write(scan.header(), &mut self.hand_over);
            if events.is_empty() {
                skipped += 1;
                continue;
            }
            varint::write(core::mem::take(&mut skipped), &mut side_data);
            varint::write(events.len() as u64, &mut side_data);
            side_data.extend(events);
        }
        side_data
    }

    /// Returns the stretches read since the last call whose bytes went into the side data.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.readers
            .iter_mut()
            .flat_map(ScanReader::take_warnings)
            .collect()
    }
}

/// Writes one part of every scan of a picture.
#[derive(Debug)]
pub struct Encoder<'a> {
    frame: &'a Frame,
    writers: Vec<ScanWriter<'a>>,
    outputs: Vec<Vec<u8>>,
    row: usize,
}

impl<'a> Encoder<'a> {
    /// Starts the part that begins at `row`. The scans of `structure` need not have their data.
    ///
    /// # Errors
    ///
    /// If `side_data` is not that of such a part.
    pub fn new(
        structure: &'a Structure<'_>,
        row: usize,
        side_data: &'a [u8],
    ) -> Result<Self, Error> {
        Self::with_simd(structure, row, side_data, Simd::best())
    }

    /// As [`new`](Self::new), with a given instruction set. All give the same bytes.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn with_simd(
        structure: &'a Structure<'_>,
        row: usize,
        side_data: &'a [u8],
        simd: Simd,
    ) -> Result<Self, Error> {
        let (frame, scans) = (structure.frame(), structure.scans());
        if row >= frame.mcus().1 || (row > 0 && frame.coding == Coding::Arithmetic) {
            return Err(BAD_SIDE_DATA);
        }
        let starts = parse_side_data(structure, row, side_data).ok_or(BAD_SIDE_DATA)?;
        let writers = (scans.iter().zip(starts)).map(|(scan, (state, events))| {
            ScanWriter::restoring(frame, scan, row, &state, events, simd)
        });
        Ok(Self {
            frame,
            writers: writers.collect(),
            outputs: vec![Vec::new(); scans.len()],
            row,
        })
    }

    /// Writes the next `rows` rows of MCUs from the top of `planes`.
    ///
    /// # Errors
    ///
    /// If the planes or the picture have fewer rows, or the tables cannot code the coefficients.
    pub fn encode_rows(&mut self, planes: &[Plane], rows: usize) -> Result<(), Error> {
        if rows_in(self.frame, planes) < Some(rows) || rows > self.frame.mcus().1 - self.row {
            return Err(Error::Illegal("the planes do not match the frame"));
        }
        let blocks: Vec<_> = planes.iter().map(Plane::blocks).collect();
        for local_row in 0..rows {
            for (writer, output) in self.writers.iter_mut().zip(&mut self.outputs) {
                writer.write_row(self.row, &blocks, local_row, output)?;
            }
            self.row += 1;
        }
        Ok(())
    }

    /// How many bytes have been written to all the scans.
    pub fn bytes_written(&self) -> usize {
        self.outputs.iter().map(Vec::len).sum()
    }

    /// Ends the part and returns its bytes of each scan.
    ///
    /// # Errors
    ///
    /// If the side data did not fit the rows that were written.
    pub fn finish(mut self) -> Result<Vec<Vec<u8>>, Error> {
        for (writer, output) in self.writers.into_iter().zip(&mut self.outputs) {
            writer.finish(self.row, output)?;
        }
        Ok(self.outputs)
    }
}

/// The starting state and the events of each scan.
fn parse_side_data<'a>(
    structure: &Structure<'_>,
    row: usize,
    mut input: &'a [u8],
) -> Option<Vec<(HandOver, &'a [u8])>> {
    let mut starts = Vec::new();
    for scan in structure.scans() {
        let state = match row {
            0 => HandOver::START,
            _ => HandOver::read(scan.header(), &mut input)?,
        };
        starts.push((state, &[][..]));
    }
    let mut rest = starts.iter_mut();
    while !input.is_empty() {
        let skipped = usize::try_from(varint::read(&mut input).ok()?).ok()?;
        let len = usize::try_from(varint::read(&mut input).ok()?).ok()?;
        rest.nth(skipped)?.1 = input.split_off(..len)?;
    }
    Some(starts)
}
