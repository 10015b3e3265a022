//! Reading a slice's macroblocks in turn.

use ec_bits::MsbReader;
use ec_simd::Simd;

use super::neighbours::Neighbours;
use super::read::{ElementReader, MacroblockReader};
use super::{Parameters, cabac, cavlc};
use crate::element::Meter;
use crate::macroblock::Macroblock;
use crate::{Coder, Element, Error};

/// Turns slice data into macroblocks.
#[derive(Clone, Debug)]
pub struct Decoder<'a>(MeteredDecoder<'a>);

impl<'a> Decoder<'a> {
    /// Starts where `data` stands, just after the header in the RBSP of a slice.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or the alignment before CABAC data is damaged.
    pub fn new(parameters: &Parameters, data: MsbReader<'a>) -> Result<Self, Error> {
        MeteredDecoder::new(parameters, data).map(Self)
    }

    /// The next macroblock, skipped ones included, or `None` after the last or after an error.
    /// The caller may change it; the next call overwrites it.
    ///
    /// # Errors
    ///
    /// [`Error::InMacroblock`], if the data is damaged.
    pub fn read_macroblock(&mut self) -> Result<Option<&mut Macroblock>, Error> {
        self.0.read_macroblock(&mut ())
    }

    /// The address of the macroblock that would be read next.
    pub fn address(&self) -> u32 {
        self.0.address()
    }
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one, and it stays put")]
enum Elements<'a> {
    Cavlc(cavlc::Reader<'a>),
    Cabac(cabac::Reader<'a>),
}

#[derive(Clone, Debug)]
struct Progress {
    parameters: Parameters,
    neighbours: Neighbours,
    macroblock: Macroblock,
    address: u32,
    ended: bool,
    simd: Simd,
}

/// A [`Decoder`] that reports to a [`Meter`].
#[derive(Clone, Debug)]
pub(crate) struct MeteredDecoder<'a> {
    elements: Elements<'a>,
    progress: Progress,
}

impl<'a> MeteredDecoder<'a> {
    pub(crate) fn new(parameters: &Parameters, data: MsbReader<'a>) -> Result<Self, Error> {
        parameters.check()?;
        let elements = match parameters.coder {
            Coder::Cavlc => Elements::Cavlc(cavlc::Reader::new(data)),
            Coder::Cabac => Elements::Cabac(cabac::Reader::new(parameters, data)?),
        };
        let progress = Progress {
            parameters: *parameters,
            neighbours: Neighbours::new(parameters),
            macroblock: Macroblock::default(),
            address: parameters.first_macroblock,
            ended: false,
            simd: Simd::best(),
        };
        Ok(Self { elements, progress })
    }

    pub(crate) fn address(&self) -> u32 {
        self.progress.address
    }

    /// Where the next element starts, in a meter's units.
    pub(crate) fn position(&self) -> u64 {
        match &self.elements {
            Elements::Cavlc(elements) => elements.position(),
            Elements::Cabac(elements) => elements.position(),
        }
    }

    pub(crate) fn read_macroblock(
        &mut self,
        meter: &mut impl Meter,
    ) -> Result<Option<&mut Macroblock>, Error> {
        let progress = &mut self.progress;
        if progress.ended {
            return Ok(None);
        }
        let is_last = match &mut self.elements {
            Elements::Cavlc(elements) => progress.read(elements, meter),
            Elements::Cabac(elements) => progress.read(elements, meter),
        };
        progress.ended = !matches!(is_last, Ok(false));
        is_last.map_err(|error| error.in_macroblock(progress.address))?;
        progress.address += 1;
        Ok(Some(&mut progress.macroblock))
    }
}

impl Progress {
    /// Reads a macroblock, and returns whether it was the last.
    fn read(
        &mut self,
        elements: &mut impl ElementReader,
        meter: &mut impl Meter,
    ) -> Result<bool, Error> {
        let is_last: Result<bool, Element> = self.simd.run_scalar(
            #[inline(always)]
            || {
                let mut reader = MacroblockReader {
                    elements: &mut *elements,
                    meter,
                    neighbours: &mut self.neighbours,
                    parameters: &self.parameters,
                };
                reader.read(&mut self.macroblock)
            },
        );
        if elements.is_overrun() {
            Err(Error::UnexpectedEnd)
        } else if is_last? {
            elements.check_end().map(|()| true)
        } else if self.address + 1 == self.parameters.macroblocks() {
            Err(Error::TrailingData)
        } else {
            Ok(false)
        }
    }
}
