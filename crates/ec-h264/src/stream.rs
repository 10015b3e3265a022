//! Walking a byte stream: its units, its parameter sets, and whether its slices fill its pictures.

use crate::headers::{ParameterSets, Pps, Slice, Sps};
use crate::nal::{Splitter, Unit};
use crate::{Error, Limits, Tolerance};

/// Large inputs are taken in pieces, so that they are never copied whole.
const PIECE_BYTES: usize = 1 << 16;

/// What a unit turned out to be.
pub(crate) enum Content {
    Slice(Slice),
    Sps(Sps),
    Pps(Pps),
    Other,
    /// Damaged in a way that is tolerated.
    Unreadable(Error),
}

#[derive(Clone, Debug)]
pub(crate) struct Stream {
    tolerance: Tolerance,
    splitter: Splitter,
    sets: ParameterSets,
    /// After an error the state is incomplete, so every later call repeats the error.
    outcome: Result<(), Error>,
}

impl Stream {
    pub(crate) fn new(limits: Limits, tolerance: Tolerance) -> Self {
        Self {
            tolerance,
            splitter: Splitter::with_limits(limits).late_start(tolerance != Tolerance::Strict),
            sets: ParameterSets::with_limits(limits),
            outcome: Ok(()),
        }
    }

    /// Takes more bytes, or `None` at the end, and visits the units that are then complete.
    pub(crate) fn advance(
        &mut self,
        bytes: Option<&[u8]>,
        mut visit: impl FnMut(&Unit<'_>, Content) -> Result<(), Error>,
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
        visit: &mut impl FnMut(&Unit<'_>, Content) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while let Some(unit) = self.splitter.next_unit()? {
            let content = match Slice::parse(&unit, &self.sets) {
                _ if !unit.has_start_code() => Err(Error::NotAnnexB),
                Ok(Some(slice)) => Ok(Content::Slice(slice)),
                Ok(None) => (self.sets.store(&unit)).inspect_err(|_| self.sets.forget(&unit)),
                Err(error) => Err(error),
            };
            let content = content.or_else(|error| match self.tolerance.allows(&error) {
                true => Ok(Content::Unreadable(error)),
                false => Err(unit.place().blame(error)),
            });
            visit(&unit, content?)?;
        }
        Ok(())
    }
}

/// Where a unit is in its stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) index: u64,
    pub(crate) offset: u64,
}

impl Place {
    #[cold]
    pub(crate) fn blame(self, error: Error) -> Error {
        if error == Error::NotAnnexB {
            return error;
        }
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
    /// Adds a slice whose macroblocks stop before `end`, even if it does not follow on.
    pub(crate) fn add(&mut self, place: Place, slice: &Slice, end: u32) -> Result<(), Error> {
        let (expected, found) = (self.expected, slice.parameters().first_macroblock);
        (self.expected, self.latest) = (end % slice.parameters().macroblocks(), Some(place));
        match found == expected {
            true => Ok(()),
            false => Err(Error::SliceOrder { expected, found }),
        }
    }

    /// Starts afresh. If that leaves a picture unfinished, returns its last slice and the fault.
    pub(crate) fn end_picture(&mut self) -> Option<(Place, Error)> {
        let address = Some(core::mem::take(&mut self.expected)).filter(|&address| address > 0)?;
        Some((self.latest?, Error::UnexpectedEnd.in_macroblock(address)))
    }

    pub(crate) fn finish(&mut self) -> Result<(), Error> {
        self.latest.ok_or(Error::NoSlices)?;
        (self.end_picture()).map_or(Ok(()), |(place, error)| Err(place.blame(error)))
    }
}
