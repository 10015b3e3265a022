//! Writing the boxes that hold sizes and offsets anew.
//!
//! A box's new length does not depend on the [`Moves`]. So it is written once to keep its place
//! while the samples are transcoded, and again when it is known where they went.

use alloc::vec::Vec;

use super::Error;
use super::boxes::{self, Atom, Name};
use super::fragments::Walk;
use super::moves::Moves;
use super::tracks::{self, Configuration, Movie, Samples, Track, VISUAL_FIELDS_LEN};

/// The boxes at the top that are rewritten.
pub(super) const NAMES: [&Name; 4] = [b"moov", b"moof", b"sidx", b"mfra"];

pub(super) struct Rewriter<'a> {
    /// With the new configurations.
    pub(super) movie: &'a Movie,
    pub(super) moves: &'a Moves,
    /// Whether offsets get 64 bits.
    pub(super) is_wide: bool,
}

/// Copies a box, but for the children that `visit` writes. The first `fields_len` bytes are fields.
fn container(
    mut atom: Atom,
    fields_len: usize,
    output: &mut Vec<u8>,
    mut visit: impl FnMut(Atom, &mut Vec<u8>) -> Option<Result<(), Error>>,
) -> Result<(), Error> {
    boxes::write(output, atom.name, |output| {
        output.extend(atom.take(fields_len)?);
        let (children, tail) = atom.children()?;
        for child in children {
            match visit(child, output) {
                Some(written) => written?,
                None => output.extend(child.whole),
            }
        }
        output.extend(tail);
        Ok(())
    })
}

impl Rewriter<'_> {
    /// `offset` is that of the box in the input.
    pub(super) fn rewrite(&self, atom: Atom, offset: u64) -> Result<Vec<u8>, Error> {
        let mut output = Vec::with_capacity(atom.whole.len());
        match &atom.name {
            b"moov" => container(atom, 0, &mut output, |child, output| match &child.name {
                b"trak" => Some(self.track(child, output)),
                b"gps " => Some(self.gps_index(child).map(|index| output.extend(index))),
                _ => None,
            })?,
            b"moof" => Walk {
                movie: self.movie,
                moves: self.moves,
                samples: &mut Samples::in_file_of(u64::MAX),
                output: &mut output,
            }
            .fragment(atom, offset)?,
            b"sidx" => output = self.segment_index(atom, offset)?,
            _ => container(atom, 0, &mut output, |child, output| {
                (&child.name == b"tfra")
                    .then(|| self.fragment_index(child).map(|index| output.extend(index)))
            })?,
        }
        Ok(output)
    }

    fn track(&self, trak: Atom, output: &mut Vec<u8>) -> Result<(), Error> {
        let track = self
            .movie
            .tracks
            .get(&tracks::track_id(trak)?)
            .ok_or(trak.damaged())?;
        self.within_track(trak, &[b"mdia", b"minf", b"stbl"], track, output)
    }

    /// `path` leads on to the sample table.
    fn within_track(
        &self,
        atom: Atom,
        path: &[&Name],
        track: &Track,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let is_h264 = !track.descriptions.is_empty();
        container(atom, 0, output, |child, output| match (path, &child.name) {
            ([next, rest @ ..], name) => {
                (name == *next).then(|| self.within_track(child, rest, track, output))
            }
            ([], b"stco" | b"co64") => Some(self.chunk_offsets(child, output)),
            ([], b"stsz") if is_h264 => Some(self.sizes(atom, track, output)),
            ([], b"stsd") if is_h264 => Some(self.descriptions(child, track, output)),
            _ => None,
        })
    }

    fn chunk_offsets(&self, atom: Atom, output: &mut Vec<u8>) -> Result<(), Error> {
        let (name, word) = if self.is_wide || &atom.name == b"co64" {
            (*b"co64", 8)
        } else {
            (*b"stco", 4)
        };
        let offsets = tracks::chunk_offsets(atom)?;
        boxes::write(output, name, |output| {
            // The version and flags are zeros.
            boxes::put(output, 8, offsets.len() as u64, name)?;
            offsets.iter().try_for_each(|&offset| {
                boxes::put(output, word, self.moves.new_offset(offset), name)
            })
        })
    }

    fn sizes(&self, table: Atom, track: &Track, output: &mut Vec<u8>) -> Result<(), Error> {
        let (name, mut samples) = (*b"stsz", Samples::in_file_of(u64::MAX));
        tracks::locate(table, track, &mut samples)?;
        boxes::write(output, name, |output| {
            // The version, the flags and the size that all samples have.
            output.extend([0; 8]);
            boxes::put(output, 4, samples.list.len() as u64, name)?;
            samples.list.iter().try_for_each(|sample| {
                boxes::put(
                    output,
                    4,
                    self.moves.new_len(sample.offset, sample.len.into()),
                    name,
                )
            })
        })
    }

    fn descriptions(&self, list: Atom, track: &Track, output: &mut Vec<u8>) -> Result<(), Error> {
        let mut configurations = self.movie.configurations[track.descriptions.clone()].iter();
        container(list, 8, output, |entry, output| {
            let configuration = configurations.next()?;
            Some(container(
                entry,
                VISUAL_FIELDS_LEN,
                output,
                |child, output| {
                    (&child.name == b"avcC").then(|| write_configuration(configuration, output))
                },
            ))
        })
    }

    /// An `sidx` box has the distance from its end to the first segment, and each segment's length.
    fn segment_index(&self, mut atom: Atom, offset: u64) -> Result<Vec<u8>, Error> {
        const IS_AN_INDEX: u64 = 1 << 31;
        let (mut output, mut position) = (atom.whole.to_vec(), offset + atom.whole.len() as u64);
        let mut correct = |atom: &mut Atom, word: usize, flag: u64| {
            let (at, field) = (atom.position(), atom.number(word)?);
            let len = self.moves.new_len(position, field & !flag);
            position = position.saturating_add(field & !flag);
            let len = Some(len)
                .filter(|len| len & flag == 0)
                .ok_or(Error::Overflow(atom.name))?;
            boxes::set(&mut output[at..][..word], len | field & flag, atom.name)
        };
        let (word, _) = atom.word_and_flags()?;
        atom.take(8 + word)?;
        correct(&mut atom, word, 0)?;
        for _ in 0..atom.number(4)? & 0xFFFF {
            correct(&mut atom, 4, IS_AN_INDEX)?;
            atom.take(8)?;
        }
        Ok(output)
    }

    /// Many dashboard cameras list where their positions lie between the samples: after a version and
    /// a count, an offset and a length for each.
    fn gps_index(&self, mut atom: Atom) -> Result<Vec<u8>, Error> {
        let mut output = atom.whole.to_vec();
        atom.take(atom.body.len().min(8))?;
        while atom.body.len() >= 8 {
            let (at, offset, _) = (atom.position(), atom.number(4)?, atom.take(4)?);
            boxes::set(
                &mut output[at..][..4],
                self.moves.new_offset(offset),
                atom.name,
            )?;
        }
        Ok(output)
    }

    /// A `tfra` box has the offsets of the fragments that a player can start at.
    fn fragment_index(&self, mut atom: Atom) -> Result<Vec<u8>, Error> {
        let ((word, _), _, widths) = (
            atom.word_and_flags()?,
            atom.take(4)?,
            atom.number(4)? as usize,
        );
        let (mut output, numbers_len) = (
            atom.whole.to_vec(),
            3 + (widths >> 4 & 3) + (widths >> 2 & 3) + (widths & 3),
        );
        for _ in 0..atom.number(4)? {
            let (_, at, offset, _) = (
                atom.take(word)?,
                atom.position(),
                atom.number(word)?,
                atom.take(numbers_len)?,
            );
            boxes::set(
                &mut output[at..][..word],
                self.moves.new_offset(offset),
                atom.name,
            )?;
        }
        Ok(output)
    }
}

fn write_configuration(
    Configuration { head, sets, tail }: &Configuration,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let name = *b"avcC";
    boxes::write(output, name, |output| {
        output.extend(head);
        for (list, reserved_bits) in sets.iter().zip([0xE0, 0]) {
            output.push(list.len() as u8 | reserved_bits);
            for set in list {
                boxes::put(output, 2, set.len() as u64, name)?;
                output.extend(set);
            }
        }
        output.extend(tail);
        Ok(())
    })
}
