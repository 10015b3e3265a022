//! Where a stream's bits go, by syntax element and slice type.
//!
//! A CABAC bin rarely costs a whole number of bits. It is charged for exactly how much it narrowed
//! the coder's interval, so the figures add up to the size of the stream.

use ec_arith::binary::cabac::UNITS_PER_BIT;

use crate::element::Meter;
use crate::headers::Slice;
use crate::macroblock::MacroblockType;
use crate::nal::Unit;
use crate::slice_data::{MeteredDecoder, SliceType};
use crate::stream::{Content, Coverage, Input, Stream};
use crate::{Coder, Element, Error, Limits, Tolerance};

/// The figures of a whole stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    by_type: [SliceStats; 3],
    /// The length of the stream.
    pub bytes: u64,
    /// How many of those are outside sound slices: parameter sets, SEI and so on.
    pub other_bytes: u64,
    /// How many units could not be read.
    pub damaged_units: u64,
    /// How many pictures it has.
    pub pictures: u64,
    /// How many of its slices are in CAVLC.
    pub cavlc_slices: u64,
    /// How many are in CABAC.
    pub cabac_slices: u64,
}

impl Stats {
    /// Measures a stream that is in memory, with the default limits.
    ///
    /// # Errors
    ///
    /// If it is damaged or unsupported.
    pub fn of(stream: &[u8]) -> Result<Self, Error> {
        let mut analyzer = Analyzer::new(Limits::default());
        analyzer.push(stream)?;
        analyzer.finish()
    }

    /// The figures of all slices of one type.
    pub fn slices(&self, slice_type: SliceType) -> &SliceStats {
        &self.by_type[slice_type as usize]
    }
}

/// The figures of the slices of one type.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SliceStats {
    units: [u64; Element::ALL.len()],
    /// How many slices there are.
    pub slices: u64,
    /// Their length, with start codes.
    pub bytes: u64,
    /// Their macroblocks.
    pub macroblocks: u64,
    /// How many of those are skipped.
    pub skipped: u64,
    /// How many are intra.
    pub intra: u64,
    /// The sum of the macroblocks' QPs.
    pub qp_sum: u64,
}

impl SliceStats {
    /// The bits spent on `element`.
    pub fn bits(&self, element: Element) -> f64 {
        self.units[element as usize] as f64 / f64::from(UNITS_PER_BIT)
    }
}

/// Measures a stream that arrives in pieces, holding one NAL unit at a time.
#[derive(Clone, Debug)]
pub struct Analyzer {
    stream: Stream,
    coverage: Coverage,
    stats: Stats,
    is_strict: bool,
    first_damage: Option<Error>,
}

impl Analyzer {
    /// Starts a stream.
    pub fn new(limits: Limits) -> Self {
        Self::with_tolerance(limits, Tolerance::Strict)
    }

    /// Starts a stream whose damaged units, unless `tolerance` is strict, are only counted.
    pub fn with_tolerance(limits: Limits, tolerance: Tolerance) -> Self {
        Self {
            is_strict: tolerance == Tolerance::Strict,
            first_damage: None,
            stream: Stream::new(limits, tolerance),
            coverage: Coverage::default(),
            stats: Stats::default(),
        }
    }

    /// Takes the next bytes of the stream.
    ///
    /// # Errors
    ///
    /// If it is damaged or unsupported.
    pub fn push(&mut self, input: &[u8]) -> Result<(), Error> {
        self.stats.bytes += input.len() as u64;
        self.advance(Input::Bytes(input))
    }

    /// Takes the units of an MP4 sample of `len` bytes.
    #[cfg(feature = "std")]
    pub(crate) fn push_units(
        &mut self,
        units: &[(u64, &[u8])],
        length_size: usize,
        len: usize,
    ) -> Result<(), Error> {
        self.stats.bytes += len as u64;
        self.advance(Input::Sample(units, length_size))
    }

    /// Ends the stream.
    ///
    /// # Errors
    ///
    /// As [`push`](Self::push), or if there was no sound slice or, when strict, the last picture is
    /// incomplete.
    pub fn finish(mut self) -> Result<Stats, Error> {
        self.advance(Input::End)?;
        if self.is_strict {
            self.coverage.finish()?;
        } else if self.stats.cavlc_slices + self.stats.cabac_slices == 0 {
            return Err(self.first_damage.unwrap_or(Error::NoSlices));
        }
        let in_slices: u64 = self.stats.by_type.iter().map(|stats| stats.bytes).sum();
        self.stats.other_bytes = self.stats.bytes.saturating_sub(in_slices);
        Ok(self.stats)
    }

    fn advance(&mut self, input: Input<'_>) -> Result<(), Error> {
        self.stream.advance(input, |unit, content| {
            let damage = match content {
                Content::Slice(slice) => match self.stats.add(unit, &slice) {
                    Ok(end) if self.is_strict => self.coverage.add(unit.place(), &slice, end).err(),
                    end => end.err(),
                },
                Content::Unreadable(error) => Some(error),
                _ => None,
            };
            match damage.map(|error| unit.place().blame(error)) {
                Some(error) if self.is_strict => return Err(error),
                Some(error) => {
                    self.stats.damaged_units += 1;
                    self.first_damage.get_or_insert(error);
                }
                None => {}
            }
            Ok(())
        })
    }
}

/// Charges each element with the distance from the end of the one before.
struct Tally<'a> {
    units: &'a mut [u64; Element::ALL.len()],
    position: u64,
}

impl Meter for Tally<'_> {
    #[inline(always)]
    fn mark(&mut self, element: Element, position: impl FnOnce() -> u64) {
        let position = position().max(self.position);
        self.units[element as usize] += position - self.position;
        self.position = position;
    }
}

impl Stats {
    /// Returns the address after the last macroblock of the slice. A damaged one adds nothing.
    fn add(&mut self, unit: &Unit<'_>, slice: &Slice) -> Result<u32, Error> {
        let (parameters, data) = (slice.parameters(), slice.data());
        let mut stats = self.slices(parameters.slice_type).clone();
        stats.slices += 1;
        stats.bytes += unit.framed_len() as u64;

        let units = |bits: u64| bits * u64::from(UNITS_PER_BIT);
        let mut tally = Tally {
            units: &mut stats.units,
            position: 0,
        };
        let mut decoder = MeteredDecoder::new(parameters, data.clone())?;
        tally.mark(Element::SliceHeader, || units(data.position()));
        tally.mark(Element::Padding, || decoder.position());
        let mut qp = i32::from(parameters.qp);
        while let Some(macroblock) = decoder.read_macroblock(&mut tally)? {
            // The quantisation parameter wraps around within 0 to 51.
            qp = (qp + i32::from(macroblock.qp_delta)).rem_euclid(52);
            stats.qp_sum += qp as u64;
            stats.macroblocks += 1;
            stats.skipped += u64::from(macroblock.kind == MacroblockType::Skip);
            stats.intra += u64::from(macroblock.kind.is_intra());
        }
        tally.mark(Element::Padding, || units(8 * data.bytes().len() as u64));
        tally.mark(Element::Framing, || units(8 * unit.framed_len() as u64));
        self.by_type[parameters.slice_type as usize] = stats;
        self.pictures += u64::from(parameters.first_macroblock == 0);
        match parameters.coder {
            Coder::Cavlc => self.cavlc_slices += 1,
            Coder::Cabac => self.cabac_slices += 1,
        }
        Ok(decoder.address())
    }
}
