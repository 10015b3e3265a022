//! Writing a slice's macroblocks in turn.

use ec_simd::Simd;

use super::neighbours::Neighbours;
use super::write::{ElementWriter, MacroblockWriter};
use super::{BinBuffer, Parameters, SliceData, cabac, cavlc};
use crate::macroblock::Macroblock;
use crate::{Coder, Error};

#[derive(Clone, Debug)]
enum Elements {
    Cavlc(cavlc::Writer),
    Cabac(cabac::Writer),
}

/// Turns macroblocks into slice data.
#[derive(Clone, Debug)]
pub struct Encoder {
    elements: Elements,
    parameters: Parameters,
    neighbours: Neighbours,
    address: u32,
    simd: Simd,
}

impl Encoder {
    /// Starts a slice.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if a parameter is out of range.
    pub fn new(parameters: &Parameters) -> Result<Self, Error> {
        Self::reusing(parameters, &mut None)
    }

    /// Adds the next macroblock; skipped ones count too.
    ///
    /// # Errors
    ///
    /// [`Error::InMacroblock`] if the picture is full, a value is out of range or would not be
    /// coded (such as a level outside the pattern), or the macroblock needs
    /// [`adapt`](Macroblock::adapt)ing to this coder. Nothing is written then.
    pub fn write_macroblock(&mut self, macroblock: &Macroblock) -> Result<(), Error> {
        let checked = match self.address < self.parameters.macroblocks() {
            true => macroblock.check(&self.parameters),
            false => Err(Error::TrailingData),
        };
        checked.map_err(|error| error.in_macroblock(self.address))?;
        self.write_valid(macroblock);
        Ok(())
    }

    /// Ends the slice.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it has no macroblock.
    pub fn finish(self) -> Result<SliceData, Error> {
        self.finish_returning(&mut None)
    }

    /// Starts a slice with the memory that an earlier one has left in `spare`.
    pub(crate) fn reusing(
        parameters: &Parameters,
        spare: &mut Option<BinBuffer>,
    ) -> Result<Self, Error> {
        parameters.check()?;
        let elements = match parameters.coder {
            Coder::Cavlc => Elements::Cavlc(cavlc::Writer::default()),
            Coder::Cabac => Elements::Cabac(cabac::Writer::new(
                parameters,
                spare.take().unwrap_or_default(),
            )),
        };
        Ok(Self {
            elements,
            parameters: *parameters,
            neighbours: Neighbours::new(parameters),
            address: parameters.first_macroblock,
            simd: Simd::best(),
        })
    }

    pub(crate) fn finish_returning(
        self,
        spare: &mut Option<BinBuffer>,
    ) -> Result<SliceData, Error> {
        if self.address == self.parameters.first_macroblock {
            return Err(Error::Invalid("slice: it has no macroblock"));
        }
        Ok(match self.elements {
            Elements::Cavlc(elements) => elements.finish(),
            Elements::Cabac(elements) => elements.finish(spare),
        })
    }

    /// Adds a macroblock that is known to be valid, as a decoded and adapted one is.
    pub(crate) fn write_valid(&mut self, macroblock: &Macroblock) {
        debug_assert_eq!(macroblock.check(&self.parameters), Ok(()));
        let (neighbours, parameters) = (&mut self.neighbours, &self.parameters);
        match &mut self.elements {
            Elements::Cavlc(cavlc) => write(self.simd, cavlc, neighbours, parameters, macroblock),
            Elements::Cabac(cabac) => write(self.simd, cabac, neighbours, parameters, macroblock),
        }
        self.address += 1;
    }
}

fn write(
    simd: Simd,
    elements: &mut impl ElementWriter,
    neighbours: &mut Neighbours,
    parameters: &Parameters,
    macroblock: &Macroblock,
) {
    let mut writer = MacroblockWriter {
        elements,
        neighbours,
        parameters,
    };
    simd.run_scalar(
        #[inline(always)]
        move || writer.write(macroblock),
    );
}
