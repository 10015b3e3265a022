//! Putting the output together, a picture at a time.

use alloc::{vec, vec::Vec};
use core::mem::take;

use super::queue::{Item, Kind};
use super::sets::Sets;
use super::slices::{Recoded, recode_all};
use super::{Options, Summary};
use crate::damage::Event;
use crate::headers::Slice;
use crate::slice_data::BinBuffer;
use crate::stream::{Coverage, Place};
use crate::{Coder, Error, Tolerance, Warning};

/// How much output waits for the first parameter sets. FFmpeg looks 5 MB ahead for them.
const MAX_EARLY_BYTES: usize = 8 << 20;

#[derive(Clone, Debug)]
pub(super) struct Writer {
    options: Options,
    spares: Vec<Option<BinBuffer>>,
    sets: Sets,
    /// The output from the first slice on, until one follows a sequence parameter set.
    early: Vec<u8>,
    has_met_sps: bool,
    has_begun: bool,
    coverage: Coverage,
    picture: PictureLoad,
    summary: Summary,
    first_damage: Option<Error>,
    pub(super) warnings: Vec<Warning>,
}

impl Writer {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            options: *options,
            spares: vec![None; options.threads],
            sets: Sets::default(),
            early: Vec::new(),
            has_met_sps: false,
            has_begun: false,
            coverage: Coverage::default(),
            picture: PictureLoad::default(),
            summary: Summary::default(),
            first_damage: None,
            warnings: Vec::new(),
        }
    }

    /// Unless the options are strict, `items` are whole pictures.
    pub(super) fn write(&mut self, items: &[Item], output: &mut Vec<u8>) -> Result<(), Error> {
        let slices: Vec<_> = items.iter().filter_map(Item::slice).collect();
        let mut results = recode_all(&slices, &self.options, &mut self.spares).into_iter();
        let mut pictures = items.chunk_by(|_, next| !next.starts_picture);
        pictures.try_for_each(|picture| self.write_picture(picture, &mut results, output))
    }

    /// As [`write`](Self::write), with an output for each picture, and so none held back.
    #[cfg(feature = "std")]
    pub(super) fn write_apart(&mut self, pictures: &[Vec<Item>]) -> Result<Vec<Vec<u8>>, Error> {
        let slices: Vec<_> = pictures.iter().flatten().filter_map(Item::slice).collect();
        let mut results = recode_all(&slices, &self.options, &mut self.spares).into_iter();
        self.has_begun = true;
        let write = |picture: &Vec<Item>| {
            let mut output = Vec::new();
            self.write_picture(picture, &mut results, &mut output)
                .map(|()| output)
        };
        pictures.iter().map(write).collect()
    }

    fn write_picture(
        &mut self,
        picture: &[Item],
        results: &mut impl Iterator<Item = Result<Recoded, Error>>,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let outcome = |item: &Item| match &item.kind {
            Kind::Slice(_) => results.next(),
            Kind::UnreadableSlice(error) => Some(Err(error.clone())),
            _ => None,
        };
        let outcomes: Vec<_> = picture.iter().map(outcome).collect();
        // Decoders conceal damage from the slices around it, so those stay as they are too.
        let tolerates = |error| self.options.tolerance.allows(error);
        let is_copied = (outcomes.iter().flatten()).any(|o| o.as_ref().is_err_and(tolerates));
        for (item, outcome) in picture.iter().zip(outcomes) {
            let written = self.write_in_turn(item, outcome, is_copied, output);
            written.map_err(|error| item.place.blame(error))?;
        }
        Ok(())
    }

    /// FFmpeg reads slices that come before the first sequence parameter set with that and the
    /// sets beside it. So such slices wait, to be given the old form of just those.
    fn write_in_turn(
        &mut self,
        item: &Item,
        outcome: Option<Result<Recoded, Error>>,
        is_copied: bool,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        self.has_met_sps |= item.is_sps;
        let is_due = self.has_met_sps && outcome.is_some() || self.early.len() > MAX_EARLY_BYTES;
        if is_due && !self.has_begun {
            self.begin(output);
        }
        if self.has_begun || self.early.is_empty() && outcome.is_none() {
            return self.write_item(item, outcome, is_copied, output);
        }
        let mut early = take(&mut self.early);
        let written = self.write_item(item, outcome, is_copied, &mut early);
        self.early = early;
        written
    }

    fn begin(&mut self, output: &mut Vec<u8>) {
        if !self.early.is_empty() {
            self.sets.write_old(output);
            output.extend(take(&mut self.early));
        }
        self.has_begun = true;
    }

    fn write_item(
        &mut self,
        item: &Item,
        outcome: Option<Result<Recoded, Error>>,
        is_copied: bool,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        match (&item.kind, outcome) {
            (Kind::Slice(slice), Some(Ok(new))) if !is_copied => {
                return self.write_slice(item, slice, &new, output);
            }
            (_, Some(outcome)) => {
                let event = match outcome {
                    Ok(_) | Err(Error::NeedsHighProfile) if is_copied => Event::BesideUnreadable,
                    Err(error) if !self.options.tolerance.allows(&error) => return Err(error),
                    outcome => (outcome.err()).map_or(Event::BesideUnreadable, Event::Unreadable),
                };
                self.end_picture();
                self.sets.restore(output);
                self.warn(item.place, event);
            }
            // A decoder may keep the set that it had, or make something of this one.
            (Kind::UnreadableSet(error), _) => {
                self.sets.restore(output);
                self.warn(item.place, Event::Unreadable(error.clone()));
            }
            (Kind::UnreadableOther(error), _) => {
                self.warn(item.place, Event::Unreadable(error.clone()));
            }
            (
                Kind::Pps {
                    id,
                    forms,
                    has_tail,
                    has_sps,
                },
                _,
            ) => {
                if !has_sps && self.has_begun {
                    self.sets.restore(output);
                }
                if *has_tail {
                    self.warn(item.place, Event::TailDropped);
                }
                self.sets.add(*id, forms.clone());
            }
            _ => {}
        }
        output.extend_from_slice(&item.bytes);
        Ok(())
    }

    fn write_slice(
        &mut self,
        item: &Item,
        slice: &Slice,
        new: &Recoded,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        if item.starts_picture && self.options.tolerance != Tolerance::Strict {
            self.end_picture();
        }
        match self.coverage.add(item.place, slice, new.end) {
            Err(gap) if self.options.tolerance == Tolerance::Strict => return Err(gap),
            Err(gap) => {
                self.picture.has_gap = true;
                self.warn(item.place, Event::Gap(gap));
            }
            Ok(()) => {}
        }
        self.sets.renew(slice.pps_id, output);
        output.extend_from_slice(&item.bytes[..item.start_len]);
        output.extend_from_slice(&new.payload);
        self.summary.slices += 1;
        self.picture.slices += 1;
        self.picture.bins += new.bins;
        self.picture.bytes += 1 + new.payload.len() as u64;
        if new.end == slice.parameters().macroblocks() {
            let picture = take(&mut self.picture);
            let words = picture.zero_words(new.end);
            self.summary.pictures += u64::from(!picture.has_gap);
            self.summary.dense_pictures += u64::from(words > 0);
            if self.options.zero_words {
                (0..words).for_each(|_| output.extend([0, 0, 3]));
            }
            self.check_slice_count(slice, picture.slices);
        }
        Ok(())
    }

    fn check_slice_count(&mut self, slice: &Slice, slices: u64) {
        let (sps, summary) = (&slice.sps, &mut self.summary);
        let changes_profile = self.options.coder == Coder::Cabac || self.options.high_profile;
        let level = sps.level_for_slices(slices);
        if changes_profile && sps.is_below_main() && level != Some(sps.level) {
            summary.level_for_slices = match summary.crowded_pictures {
                0 => level,
                _ => (summary.level_for_slices.zip(level)).map(|(a, b)| a.max(b)),
            };
            summary.crowded_pictures += 1;
        }
    }

    /// Warns if the slices so far leave their picture unfinished.
    fn end_picture(&mut self) {
        self.picture = PictureLoad::default();
        if let Some((place, gap)) = self.coverage.end_picture() {
            self.warn(place, Event::Gap(gap));
        }
    }

    fn warn(&mut self, place: Place, event: Event) {
        let warning = Warning { place, event };
        self.summary.copied_units += u64::from(warning.is_copied());
        if self.first_damage.is_none() {
            self.first_damage = warning.cause().map(|cause| place.blame(cause.clone()));
        }
        self.warnings.push(warning);
    }

    pub(super) fn finish(&mut self, output: &mut Vec<u8>) -> Result<Summary, Error> {
        self.begin(output);
        if self.options.tolerance == Tolerance::Strict {
            self.coverage.finish()?;
        }
        self.end_picture();
        // Without one sound picture, this is more likely another format than a damaged stream.
        match &self.first_damage {
            _ if self.summary.pictures > 0 => Ok(self.summary),
            Some(_) if self.options.tolerance == Tolerance::Anything => Ok(self.summary),
            damage => Err(damage.clone().unwrap_or(Error::NoSlices)),
        }
    }
}

/// What the slices of a picture have come to so far.
#[derive(Clone, Copy, Debug, Default)]
struct PictureLoad {
    slices: u64,
    bins: u64,
    bytes: u64,
    has_gap: bool,
}

impl PictureLoad {
    /// To bound a decoder's work, a picture may have 96 bins a macroblock and 32 more for every
    /// three bytes (7.4.2.10 of ITU-T H.264). A `cabac_zero_word` is three bytes of padding.
    ///
    /// The 96 is the standard's `RawMbBits / 32`, for 384 samples of 8 bits.
    fn zero_words(self, macroblocks: u32) -> u64 {
        let excess = self.bins.saturating_sub(96 * u64::from(macroblocks));
        let needed = (3 * excess).div_ceil(32);
        needed.saturating_sub(self.bytes).div_ceil(3)
    }
}
