//! Walking a byte stream: its units, its parameter sets, and whether its slices fill its pictures.

use crate::headers::{ParameterSets, Slice};
use crate::nal::{Splitter, Unit};
use crate::{Error, Limits};

/// Large inputs are taken in pieces, so that they are never copied whole.
const PIECE_BYTES: usize = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct Stream {
    splitter: Splitter,
    sets: ParameterSets,
    /// After an error the state is incomplete, so every later call repeats the error.
    outcome: Result<(), Error>,
}

impl Stream {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            splitter: Splitter::with_limits(limits),
            sets: ParameterSets::with_limits(limits),
            outcome: Ok(()),
        }
    }

    /// Takes more bytes, or `None` at the end, and visits the units that are then complete.
    pub(crate) fn advance(
        &mut self,
        bytes: Option<&[u8]>,
        mut visit: impl FnMut(&Unit<'_>, Option<Slice>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.outcome.clone()?;
        self.outcome = match bytes {
            Some(bytes) => bytes.chunks(PIECE_BYTES).try_for_each(|piece| {
                self.splitter.push(piece);
                self.visit_units(&mut visit)
            }),
            None => {
                self.splitter.close();
                self.visit_units(&mut visit)
            }
        };
        self.outcome.clone()
    }

    fn visit_units(
        &mut self,
        visit: &mut impl FnMut(&Unit<'_>, Option<Slice>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while let Some(unit) = self.splitter.next_unit()? {
            let slice = Slice::parse(&unit, &self.sets)
                .and_then(|slice| self.sets.update(&unit).map(|()| slice));
            visit(&unit, slice.map_err(|error| unit.place().blame(error))?)?;
        }
        Ok(())
    }
}

/// Where a unit is in its stream.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub(crate) index: u64,
    pub(crate) offset: u64,
}

impl Place {
    #[cold]
    pub(crate) fn blame(self, error: Error) -> Error {
        Error::InNalUnit {
            index: self.index,
            offset: self.offset,
            cause: error.into(),
        }
    }
}

/// Checks that slices follow each other without gaps. Much damage shows in no other way: a CAVLC
/// slice that is cut between two macroblocks is still a valid slice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Coverage {
    expected: u32,
    latest: Option<Place>,
}

impl Coverage {
    /// Adds a slice whose macroblocks stop before `end`, and returns whether it ends a picture.
    pub(crate) fn add(&mut self, place: Place, slice: &Slice, end: u32) -> Result<bool, Error> {
        let (expected, found) = (self.expected, slice.parameters().first_macroblock);
        if found != expected {
            return Err(Error::SliceOrder { expected, found });
        }
        (self.expected, self.latest) = (end % slice.parameters().macroblocks(), Some(place));
        Ok(self.expected == 0)
    }

    pub(crate) fn finish(&self) -> Result<(), Error> {
        let place = self.latest.ok_or(Error::NoSlices)?;
        match self.expected {
            0 => Ok(()),
            address => Err(place.blame(Error::UnexpectedEnd.in_macroblock(address))),
        }
    }
}
