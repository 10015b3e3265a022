//! Writing a legal file from coefficients.

mod customary;
mod definitions;
mod fit;
mod picture;
mod script;
mod search;
#[cfg(test)]
pub(crate) mod tests;

use alloc::vec::Vec;

use ec_simd::Simd;

use crate::encoder::planes_fit;
use crate::scan::Recording;
use crate::{
    Class, Coding, Error, Frame, Marker, Plane, Process, ScanHeader, Segment, SymbolCounts, Tables,
    count_symbols, encode_scan,
};
pub(crate) use picture::has_repeated_ids;
pub use script::Script;

/// Writes a JPEG file of the process and coding that `frame` names, with fitted tables.
///
/// ```
/// use ec_jpeg_entropy::{Frame, Plane, Process, decode, encode};
///
/// let mut frame = Frame::new(64, 48, &[(1, 1)]);
/// frame.process = Process::Progressive;
/// let ramp = Plane::from_fn(&frame, 0, [16; 64], |x, _| {
///     let mut block = [0; 64];
///     block[0] = 10 * x as i16;
///     block
/// });
/// let file = encode(&frame, &[ramp])?;
/// assert_eq!(decode(&file)?.planes()[0].row(2)[3][0], 30);
/// # Ok::<(), ec_jpeg_entropy::Error>(())
/// ```
///
/// # Errors
///
/// As [`Encoder::encode`].
#[doc(alias = "jpeg_write_coefficients")]
pub fn encode(frame: &Frame, planes: &[Plane]) -> Result<Vec<u8>, Error> {
    Encoder::new().encode(frame, planes)
}

/// [`encode`] with choices: scans, restarts, tables and metadata.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Encoder {
    script: Script,
    restart_interval: u16,
    tables: Option<Tables>,
    abbreviated: bool,
    height_in_dnl: bool,
    /// Whole segments, one after another.
    metadata: Vec<u8>,
    /// Whether 8-bit samples may have quantisers above 255.
    wide_quantisers: bool,
}

/// How Huffman tables are made.
#[derive(Clone, Copy)]
enum Fitting {
    Optimal,
    Customary,
}

impl Encoder {
    /// The standard script, fitted tables, no restarts and no metadata.
    pub fn new() -> Self {
        Self::default()
    }

    /// For a picture from another file, with these bytes after SOI. T.81 keeps 16-bit quantisers
    /// for 12-bit samples, but libjpeg writes them for 8 and decoders read them, so they may stay.
    pub(crate) fn rewriting(metadata: Vec<u8>) -> Self {
        Self {
            metadata,
            wide_quantisers: true,
            ..Self::default()
        }
    }

    /// Chooses the scans. Their table numbers count only with arithmetic coding or given tables.
    pub fn script(mut self, script: Script) -> Self {
        self.script = script;
        self
    }

    /// Puts a restart marker after every so many MCUs; 0 means none.
    #[doc(alias = "DRI")]
    pub fn restart_interval(mut self, mcus: u16) -> Self {
        self.restart_interval = mcus;
        self
    }

    /// Codes with the Huffman tables and conditioning of `tables` instead of fitting any.
    /// `Tables::default()` has those of Annex K, which serve sequential 8-bit frames.
    pub fn tables(mut self, tables: Tables) -> Self {
        self.tables = Some(tables);
        self
    }

    /// Like [`tables`](Self::tables), but the decoder has them already, so the file leaves out
    /// their Huffman tables and quantisers. With `Tables::default()` this is a Motion JPEG frame.
    pub fn abbreviated(mut self, tables: Tables) -> Self {
        self.abbreviated = true;
        self.tables(tables)
    }

    /// Gives the height in a DNL segment after the first scan, which few decoders read.
    pub fn height_in_dnl(mut self, enabled: bool) -> Self {
        self.height_in_dnl = enabled;
        self
    }

    /// Adds an APPn or COM segment, to follow SOI and those added before.
    ///
    /// # Errors
    ///
    /// [`Error::Illegal`] for a segment that T.81 gives another meaning.
    pub fn metadata(mut self, segment: &Segment<'_>) -> Result<Self, Error> {
        if !is_metadata(segment.marker()) {
            return Err(Error::Illegal("metadata goes in APPn and COM segments"));
        }
        segment.write(&mut self.metadata);
        Ok(self)
    }

    /// Writes the file. `planes` has one plane for each component of `frame`.
    ///
    /// # Errors
    ///
    /// [`Error::Illegal`], naming the rule, if T.81 does not allow such a file; a table error if
    /// given tables lack what the picture needs.
    pub fn encode(&self, frame: &Frame, planes: &[Plane]) -> Result<Vec<u8>, Error> {
        picture::validate(frame, planes, self.wide_quantisers)?;
        if !planes_fit(frame, planes) {
            return Err(Error::Illegal("the planes do not match the frame"));
        }
        self.write_smallest(frame, planes, &[])
    }

    /// An empty recording for each scan of a sequential Huffman-coded `frame`.
    pub(crate) fn recordings(&self, frame: &Frame, simd: Simd) -> Vec<Recording> {
        let recording = |scan| Recording::new(frame, scan, self.restart_interval, simd);
        script::standard(frame).iter().map(recording).collect()
    }

    /// As [`encode`](Self::encode), with the blocks from `recordings` and only quantisers from `planes`.
    pub(crate) fn encode_recordings(
        &self,
        frame: &Frame,
        planes: &[Plane],
        recordings: &[Recording],
    ) -> Result<Vec<u8>, Error> {
        picture::validate(frame, planes, self.wide_quantisers)?;
        self.write_smallest(frame, planes, recordings)
    }

    fn write_smallest(
        &self,
        frame: &Frame,
        planes: &[Plane],
        recordings: &[Recording],
    ) -> Result<Vec<u8>, Error> {
        let write = |scans, fitting, counts: &[_]| {
            self.write(frame, planes, recordings, scans, fitting, counts)
        };
        let standard = script::standard(frame);
        // The search knows nothing of stuffed bytes, restarts or the arithmetic coder, so its
        // result has to prove itself against what libjpeg would write.
        let ours = match &self.script {
            Script::Custom(scans) => return write(scans.clone(), Fitting::Optimal, &[]),
            Script::Smallest if frame.process == Process::Progressive => {
                let found = search::search(frame, planes)?;
                let (scans, counts): (_, Vec<_>) = found.scans.into_iter().unzip();
                let figures_hold = frame.coding == Coding::Huffman && self.restart_interval == 0;
                let ours = write(
                    scans,
                    Fitting::Optimal,
                    if figures_hold { &counts } else { &[] },
                )?;
                if figures_hold
                    && (ours.len() - self.metadata.len()) as u64 <= found.least_standard_bits / 8
                {
                    return Ok(ours);
                }
                ours
            }
            Script::Smallest if frame.coding == Coding::Huffman => {
                write(standard.clone(), Fitting::Optimal, &[])?
            }
            _ => return write(standard, Fitting::Optimal, &[]),
        };
        let customary = write(standard, Fitting::Customary, &[])?;
        Ok(core::cmp::min_by_key(ours, customary, Vec::len))
    }

    /// A scan comes from its recording if there is one, and otherwise from `planes`.
    /// Its symbols are counted unless `counts` has them.
    fn write(
        &self,
        frame: &Frame,
        planes: &[Plane],
        recordings: &[Recording],
        scans: Vec<ScanHeader>,
        fitting: Fitting,
        counts: &[SymbolCounts],
    ) -> Result<Vec<u8>, Error> {
        script::validate(frame, &scans)?;
        let frame = &picture::with_distinct_quantisers(frame, planes);
        let mut known = self.known_tables();
        let mut output = [&Marker::SOI.to_bytes()[..], &self.metadata].concat();
        // Some decoders want the quantisers before the frame header.
        let (quantisers, _) = picture::quantisers(frame, planes, 0..planes.len());
        definitions::define_quantisers(&quantisers, &mut known, &mut output)?;
        let height = if self.height_in_dnl { 0 } else { frame.height };
        Frame {
            height,
            ..frame.clone()
        }
        .write(&mut output)?;

        for (number, mut scan) in scans.into_iter().enumerate() {
            let recording = recordings.get(number);
            let count = |frame: &Frame, scan: &ScanHeader| match (counts.get(number), recording) {
                (Some(counts), _) => Ok(counts.clone()),
                (_, Some(recording)) => recording.counts(frame, scan),
                _ => count_symbols(frame, planes, scan, self.restart_interval),
            };
            let tables = self.tables_for(frame, planes, count, &mut scan, fitting)?;
            definitions::define(&tables, &mut known, &mut output)?;
            scan.write(frame, &mut output)?;
            match recording {
                Some(recording) => recording.write(frame, &scan, &tables, &mut output)?,
                None => encode_scan(frame, planes, &scan, &tables, &mut output)?,
            }
            if number == 0 && self.height_in_dnl {
                definitions::write(Marker::DNL, &frame.height.to_be_bytes(), &mut output)?;
            }
        }
        output.extend(Marker::EOI.to_bytes());
        Ok(output)
    }

    /// What a decoder has before it reads the file.
    fn known_tables(&self) -> Tables {
        let mut known = no_tables();
        if let Some(tables) = self.tables.as_ref().filter(|_| self.abbreviated) {
            (known.huffman, known.quantisers) = (tables.huffman.clone(), tables.quantisers);
        }
        known
    }

    /// Just the tables that `scan` needs. Its table numbers are set to match.
    fn tables_for(
        &self,
        frame: &Frame,
        planes: &[Plane],
        count: impl FnOnce(&Frame, &ScanHeader) -> Result<SymbolCounts, Error>,
        scan: &mut ScanHeader,
        fitting: Fitting,
    ) -> Result<Tables, Error> {
        let mut tables = no_tables();
        tables.restart_interval = self.restart_interval;
        tables.quantisers = picture::scan_quantisers(frame, planes, scan)?;
        match (frame.coding, &self.tables) {
            (Coding::Arithmetic, None) => {}
            (Coding::Arithmetic, Some(given)) => tables.conditioning = given.conditioning,
            (Coding::Huffman, None) => match fitting {
                Fitting::Optimal => fit::fit(frame, scan, count, &mut tables)?,
                Fitting::Customary => {
                    fit::fit_as_customary(scan, &count(frame, scan)?, &mut tables)?
                }
            },
            (Coding::Huffman, Some(given)) => {
                for class in fit::classes(scan) {
                    for slot in scan.components.iter_mut().map(|c| *fit::slot(c, class)) {
                        let table = given.huffman(class, slot)?.clone();
                        tables.huffman[class as usize][usize::from(slot)] = Some(table);
                    }
                }
            }
        }
        // The number of a table that goes unused is zero.
        for class in [Class::Dc, Class::Ac] {
            if fit::classes(scan).all(|used| used != class) {
                scan.components
                    .iter_mut()
                    .for_each(|c| *fit::slot(c, class) = 0);
            }
        }
        Ok(tables)
    }
}

fn no_tables() -> Tables {
    Tables {
        huffman: Default::default(),
        ..Tables::default()
    }
}

/// APPn and COM, and the markers between them that are kept for extensions.
pub(crate) fn is_metadata(marker: Marker) -> bool {
    (Marker::app(0).0..=Marker::COM.0).contains(&marker.0)
}
