//! The `moof` boxes of a fragmented file (ISO/IEC 14496-12, 8.8).
//!
//! One walk both finds the samples and writes the box anew, so that the two cannot disagree.

use alloc::vec::Vec;

use super::Error;
use super::boxes::{self, Atom};
use super::moves::Moves;
use super::tracks::{self, Movie, Samples, Track};

// The flags of `tfhd`.
const HAS_BASE: u64 = 0x1;
const HAS_DESCRIPTION: u64 = 0x2;
const HAS_DEFAULT_DURATION: u64 = 0x8;
const HAS_DEFAULT_SIZE: u64 = 0x10;
const BASE_IS_MOOF: u64 = 0x2_0000;
// The flags of `trun`.
const HAS_OFFSET: u64 = 0x1;
const HAS_FIRST_FLAGS: u64 = 0x4;
const HAS_DURATIONS: u64 = 0x100;
const HAS_SIZES: u64 = 0x200;
/// The samples' flags and their composition offsets.
const HAS_LATER_FIELDS: u64 = 0xC00;

pub(super) struct Walk<'a> {
    pub(super) movie: &'a Movie,
    pub(super) moves: &'a Moves,
    pub(super) samples: &'a mut Samples,
    pub(super) output: &'a mut Vec<u8>,
}

/// What the runs of one track in one fragment share.
struct Defaults {
    base: u64,
    /// `None` if the track is not H.264.
    description: Option<usize>,
    len: u64,
}

impl Walk<'_> {
    /// `offset` is that of the box in the input.
    pub(super) fn fragment(mut self, moof: Atom, offset: u64) -> Result<(), Error> {
        let mut data_end = offset;
        self.container(moof, |walk, child| match &child.name {
            b"traf" => walk.track(child, offset, &mut data_end),
            _ => {
                walk.output.extend(child.whole);
                Ok(())
            }
        })
    }

    fn container(
        &mut self,
        atom: Atom,
        mut visit: impl FnMut(&mut Walk, Atom) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (children, tail) = atom.children()?;
        boxes::write(self.output, atom.name, |output| {
            let mut walk = Walk {
                output,
                samples: self.samples,
                ..*self
            };
            children
                .into_iter()
                .try_for_each(|child| visit(&mut walk, child))?;
            walk.output.extend(tail);
            Ok(())
        })
    }

    fn track(&mut self, traf: Atom, moof_offset: u64, data_end: &mut u64) -> Result<(), Error> {
        tracks::check_no_pointers(traf)?;
        let mut header = traf.need(&[b"tfhd"])?;
        let (_, flags) = header.word_and_flags()?;
        let track: &Track = self
            .movie
            .tracks
            .get(&header.number(4)?)
            .ok_or(header.damaged())?;
        let (base_at, base) = (header.position(), header.optional(flags, HAS_BASE, 8)?);
        let number = header
            .optional(flags, HAS_DESCRIPTION, 4)?
            .unwrap_or(track.default_description);
        header.optional(flags, HAS_DEFAULT_DURATION, 4)?;
        let defaults = Defaults {
            base: base.unwrap_or(if flags & BASE_IS_MOOF != 0 {
                moof_offset
            } else {
                *data_end
            }),
            description: (!track.descriptions.is_empty())
                .then(|| track.description(number, &header))
                .transpose()?,
            len: header
                .optional(flags, HAS_DEFAULT_SIZE, 4)?
                .unwrap_or(track.default_len),
        };
        *data_end = defaults.base;
        self.container(traf, |walk, child| {
            if &child.name == b"trun" {
                return walk.run(child, &defaults, data_end);
            }
            let start = walk.output.len();
            walk.output.extend(child.whole);
            match base.filter(|_| child.whole.as_ptr() == header.whole.as_ptr()) {
                Some(base) => boxes::set(
                    &mut walk.output[start + base_at..][..8],
                    walk.moves.new_offset(base),
                    child.name,
                ),
                None => Ok(()),
            }
        })
    }

    /// An H.264 run gets a size for each sample, as they will no longer be equal.
    fn run(&mut self, mut run: Atom, defaults: &Defaults, data_end: &mut u64) -> Result<(), Error> {
        let (name, moves, samples) = (run.name, self.moves, &mut *self.samples);
        boxes::write(self.output, name, |output| {
            let (flags, count) = (run.number(4)?, run.number(4)?);
            boxes::put(
                output,
                4,
                flags
                    | if defaults.description.is_some() {
                        HAS_SIZES
                    } else {
                        0
                    },
                name,
            )?;
            boxes::put(output, 4, count, name)?;
            if let Some(step) = run.optional(flags, HAS_OFFSET, 4)? {
                *data_end = defaults
                    .base
                    .checked_add_signed((step as i32).into())
                    .ok_or(run.damaged())?;
                let step = moves
                    .new_offset(*data_end)
                    .wrapping_sub(moves.new_offset(defaults.base));
                output.extend(
                    i32::try_from(step as i64)
                        .map_err(|_| Error::Overflow(name))?
                        .to_be_bytes(),
                );
            }
            output.extend(run.take(if flags & HAS_FIRST_FLAGS != 0 { 4 } else { 0 })?);
            let is_walked = defaults.description.is_some() || flags & HAS_SIZES != 0;
            if !is_walked {
                *data_end = data_end.saturating_add(count * defaults.len);
            }
            for _ in 0..if is_walked { count } else { 0 } {
                output.extend(run.take(if flags & HAS_DURATIONS != 0 { 4 } else { 0 })?);
                let len = run.optional(flags, HAS_SIZES, 4)?.unwrap_or(defaults.len);
                boxes::put(output, 4, moves.new_len(*data_end, len), name)?;
                output.extend(run.take(4 * (flags & HAS_LATER_FIELDS).count_ones() as usize)?);
                if let Some(description) = defaults.description {
                    samples.add(*data_end, len, description)?;
                }
                *data_end = data_end.saturating_add(len);
            }
            output.extend(run.body);
            Ok(())
        })
    }
}
