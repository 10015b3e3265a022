//! Walking a byte stream: its units, its parameter sets, and whether its slices fill its pictures.

use crate::headers::{ParameterSets, Slice};
use crate::nal::{Splitter, Unit};
use crate::{Error, Limits};

/// Large inputs are taken in pieces, so that they are never copied whole.
const PIECE_BYTES: usize = 1 << 16;

pub(crate) trait Visitor {
    /// Reads the slice's data, and returns the address after its last macroblock.
    fn slice(&mut self, unit: &Unit<'_>, slice: &Slice) -> Result<u32, Error>;
    fn other(&mut self, unit: &Unit<'_>) -> Result<(), Error>;
}

#[derive(Clone, Debug)]
pub(crate) struct Stream {
    splitter: Splitter,
    sets: ParameterSets,
    /// Where the next slice must start.
    expected: u32,
    /// The index and offset of the latest slice's unit.
    last_slice: Option<(u64, u64)>,
    /// After an error the state is incomplete, so every later call repeats the error.
    outcome: Result<(), Error>,
}

impl Stream {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            splitter: Splitter::with_limits(limits),
            sets: ParameterSets::with_limits(limits),
            expected: 0,
            last_slice: None,
            outcome: Ok(()),
        }
    }

    pub(crate) fn push(&mut self, bytes: &[u8], visitor: &mut impl Visitor) -> Result<(), Error> {
        self.outcome.clone()?;
        self.outcome = bytes.chunks(PIECE_BYTES).try_for_each(|piece| {
            self.splitter.push(piece);
            self.visit_units(visitor)
        });
        self.outcome.clone()
    }

    pub(crate) fn finish(mut self, visitor: &mut impl Visitor) -> Result<(), Error> {
        self.outcome.clone()?;
        self.splitter.close();
        self.visit_units(visitor)?;
        let (index, offset) = self.last_slice.ok_or(Error::NoSlices)?;
        if self.expected != 0 {
            let error = Error::UnexpectedEnd.in_macroblock(self.expected);
            return Err(error.in_nal_unit(index, offset));
        }
        Ok(())
    }

    fn visit_units(&mut self, visitor: &mut impl Visitor) -> Result<(), Error> {
        while let Some(unit) = self.splitter.next_unit()? {
            let end = visit(&unit, &mut self.sets, self.expected, visitor)
                .map_err(|error| error.in_nal_unit(unit.index(), unit.offset()))?;
            if let Some(end) = end {
                (self.expected, self.last_slice) = (end, Some((unit.index(), unit.offset())));
            }
        }
        Ok(())
    }
}

/// For a slice, returns where the next one must start.
fn visit(
    unit: &Unit<'_>,
    sets: &mut ParameterSets,
    expected: u32,
    visitor: &mut impl Visitor,
) -> Result<Option<u32>, Error> {
    let Some(slice) = Slice::parse(unit, sets)? else {
        sets.update(unit)?;
        return visitor.other(unit).map(|()| None);
    };
    let found = slice.parameters().first_macroblock;
    if found != expected {
        return Err(Error::SliceOrder { expected, found });
    }
    let end = visitor.slice(unit, &slice)?;
    Ok(Some(end % slice.parameters().macroblocks()))
}
