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

#[derive(Clone, Copy)]
pub(crate) enum Input<'a> {
    /// The next bytes of an Annex B stream.
    Bytes(&'a [u8]),
    /// The units of an MP4 sample, and the size of their lengths.
    #[cfg(feature = "std")]
    Sample(&'a [(u64, &'a [u8])], usize),
    End,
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

    /// Takes more input, and visits the units that are then complete.
    pub(crate) fn advance(
        &mut self,
        input: Input<'_>,
        mut visit: impl FnMut(&Unit<'_>, Content) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.outcome.clone()?;
        self.outcome = match input {
            #[cfg(feature = "std")]
            Input::Sample(units, length_size) => self.visit_sample(units, length_size, &mut visit),
            Input::Bytes(bytes) => bytes.chunks(PIECE_BYTES).try_for_each(|piece| {
                self.splitter.push(piece);
                self.visit_units(&mut visit)
            }),
            Input::End => {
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
            visit(&unit, read(&unit, &mut self.sets, self.tolerance)?)?;
        }
        Ok(())
    }

    /// Visits the units of an MP4 sample, which come with their offsets in the file.
    #[cfg(feature = "std")]
    fn visit_sample(
        &mut self,
        units: &[(u64, &[u8])],
        length_size: usize,
        visit: &mut impl FnMut(&Unit<'_>, Content) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for &(offset, bytes) in units {
            if let Some(unit) =
                Unit::after_length(bytes, length_size, self.splitter.count_unit(offset))
            {
                visit(&unit, read(&unit, &mut self.sets, self.tolerance)?)?;
            }
        }
        Ok(())
    }
}

fn read(unit: &Unit<'_>, sets: &mut ParameterSets, tolerance: Tolerance) -> Result<Content, Error> {
    let content = match Slice::parse(unit, sets) {
        _ if !unit.has_start_code() => Err(Error::NotAnnexB),
        Ok(Some(slice)) => Ok(Content::Slice(slice)),
        Ok(None) => sets.store(unit).inspect_err(|_| sets.forget(unit)),
        Err(error) => Err(error),
    };
    content.or_else(|error| match tolerance.allows(&error) {
        true => Ok(Content::Unreadable(error)),
        false => Err(unit.place().blame(error)),
    })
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
