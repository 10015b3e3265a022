//! From a file to its coefficients.

use alloc::vec::Vec;

use ec_simd::Simd;

use crate::scan::{Purpose, ScanReader};
use crate::{Block, Error, Frame, Limits, Plane, Scan, Segments, Structure, Tables, Warning};

/// A picture as coefficients.
#[derive(Clone, Debug)]
pub struct Jpeg<'a> {
    structure: Structure<'a>,
    planes: Vec<Plane>,
    warnings: Vec<Warning>,
}

impl<'a> Jpeg<'a> {
    /// The frame header, with the height from the DNL segment if it had none.
    pub fn frame(&self) -> &Frame {
        self.structure.frame()
    }

    /// The scans, in file order.
    pub fn scans(&self) -> &[Scan<'a>] {
        self.structure.scans()
    }

    /// One plane for each component of the frame. What no scan coded is zero.
    pub fn planes(&self) -> &[Plane] {
        &self.planes
    }

    /// The planes, to keep or change.
    pub fn into_planes(self) -> Vec<Plane> {
        self.planes
    }

    /// What was odd or damaged, in file order.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The offset of the first byte after the picture.
    pub fn end(&self) -> usize {
        self.structure.end()
    }
}

/// Reads the coefficients of the picture at the start of `input`, within the default [`Limits`].
///
/// Reading is lenient: a cut or damaged file gives what can be had, and [`Jpeg::warnings`].
///
/// # Errors
///
/// If there is no usable DCT frame with a scan, or it is past a limit.
#[doc(alias = "jpeg_read_coefficients")]
pub fn decode(input: &[u8]) -> Result<Jpeg<'_>, Error> {
    Decoder::new().decode(input)
}

/// [`decode`] with settings.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    limits: Limits,
    tables: Tables,
    simd: Option<Simd>,
}

impl Decoder {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the limits.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the tables that an abbreviated stream leaves out; see [`Tables::parse`].
    #[must_use]
    pub fn tables(self, tables: Tables) -> Self {
        Self { tables, ..self }
    }

    /// Sets the instruction set. All give the same coefficients.
    #[must_use]
    pub fn simd(self, simd: Simd) -> Self {
        let simd = Some(simd);
        Self { simd, ..self }
    }

    /// Reads the coefficients of the picture at the start of `input`.
    ///
    /// # Errors
    ///
    /// As [`decode`].
    pub fn decode<'a>(&self, input: &'a [u8]) -> Result<Jpeg<'a>, Error> {
        let segments = Segments::new(input)?;
        let structure = Structure::from_segments(segments, self.tables.clone(), &self.limits)?;
        let mut planes = self.allocate(&structure)?;
        let simd = self.simd.unwrap_or_else(Simd::best);
        let frame = structure.frame();
        let mut readers: Vec<_> = (structure.scans().iter())
            .map(|scan| ScanReader::new(frame, scan, Purpose::Coefficients, simd))
            .collect();

        // All scans advance together, so that a row of blocks is in the cache for each of them.
        let mut blocks: Vec<_> = planes.iter_mut().map(Plane::blocks_mut).collect();
        for row in 0..frame.mcus().1 {
            for reader in &mut readers {
                reader.read_row(row, &mut blocks, row);
            }
        }

        let mut warnings = structure.warnings().to_vec();
        warnings.extend(readers.iter_mut().flat_map(ScanReader::take_warnings));
        warnings.sort_by_key(|warning| warning.range.start);
        Ok(Jpeg {
            structure,
            planes,
            warnings,
        })
    }

    fn allocate(&self, structure: &Structure<'_>) -> Result<Vec<Plane>, Error> {
        let frame = structure.frame();
        let blocks = frame.blocks_in_row() as u64 * frame.mcus().1 as u64;
        (self.limits).check_memory(blocks * size_of::<Block>() as u64)?;
        self.limits.check_blocks(structure)?;
        let plane = |component| {
            let mut plane = Plane::new(frame, component);
            plane.quantisers = structure.quantisers(component).copied();
            plane
        };
        Ok((0..frame.components.len()).map(plane).collect())
    }
}
