//! What the `moov` box says: the H.264 tracks, their parameter sets and where their samples are.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::Error;
use super::boxes::{Atom, Name};

/// A table of all samples is held in memory. This is 38 hours at 30 frames a second.
pub(super) const MAX_SAMPLES: usize = 1 << 22;
/// Each description of a track gets a transcoder.
const MAX_DESCRIPTIONS: usize = 256;

/// The fields of a sample description before its boxes.
pub(super) const VISUAL_FIELDS_LEN: usize = 78;

/// One picture in the file.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) offset: u64,
    pub(super) len: u32,
    /// Its place among all H.264 descriptions of the file.
    pub(super) description: u32,
}

/// The samples found so far.
pub(super) struct Samples {
    pub(super) list: Vec<Sample>,
    max: usize,
}

impl Samples {
    /// A few bytes can claim any number, but a file has no more samples than bytes.
    pub(super) fn in_file_of(len: u64) -> Self {
        Self {
            list: Vec::new(),
            max: len.min(MAX_SAMPLES as u64) as usize,
        }
    }

    pub(super) fn add(&mut self, offset: u64, len: u64, description: usize) -> Result<(), Error> {
        self.list.push(Sample {
            offset,
            len: len as u32,
            description: description as u32,
        });
        (self.list.len() <= self.max)
            .then_some(())
            .ok_or(Error::TooLarge("samples", self.max as u64))
    }
}

/// An `avcC` box (ISO/IEC 14496-15, 5.3.3).
#[derive(Clone)]
pub(super) struct Configuration {
    /// The version, the profile, its constraints, the level, and the size of lengths.
    pub(super) head: [u8; 5],
    /// The sequence parameter sets, and those of pictures.
    pub(super) sets: [Vec<Vec<u8>>; 2],
    /// What follows the sets: from High profile up, the chroma format and the bit depths.
    pub(super) tail: Vec<u8>,
}

impl Configuration {
    fn parse(mut atom: Atom) -> Result<Self, Error> {
        let head = atom.take(5)?.try_into().map_err(|_| atom.damaged())?;
        let mut list = |mask: u64| -> Result<Vec<Vec<u8>>, Error> {
            let count = atom.number(1)? & mask;
            (0..count)
                .map(|_| {
                    atom.number(2)
                        .and_then(|len| Ok(atom.take(len as usize)?.to_vec()))
                })
                .collect()
        };
        let sets = [list(0x1F)?, list(0xFF)?];
        Ok(Self {
            head,
            sets,
            tail: atom.body.to_vec(),
        })
    }

    /// The bytes of the length before each unit of a sample.
    pub(super) fn length_size(&self) -> usize {
        usize::from(self.head[4] & 3) + 1
    }
}

pub(super) struct Track {
    /// The places of its descriptions among all; none if it is not H.264.
    pub(super) descriptions: core::ops::Range<usize>,
    /// For fragments that do not give their own.
    pub(super) default_description: u64,
    pub(super) default_len: u64,
}

impl Track {
    /// The place of the description that a box numbers from 1.
    pub(super) fn description(&self, number: u64, atom: &Atom) -> Result<usize, Error> {
        let mut all = self.descriptions.clone();
        all.nth((number as usize).wrapping_sub(1))
            .ok_or(atom.damaged())
    }
}

#[derive(Default)]
pub(super) struct Movie {
    pub(super) tracks: BTreeMap<u64, Track>,
    pub(super) configurations: Vec<Configuration>,
}

pub(super) fn track_id(track: Atom) -> Result<u64, Error> {
    let mut header = track.need(&[b"tkhd"])?;
    let (word, _) = header.word_and_flags()?;
    header.take(2 * word)?;
    header.number(4)
}

pub(super) fn sample_table(track: Atom) -> Result<Atom, Error> {
    track.need(&[b"mdia", b"minf", b"stbl"])
}

/// The entries of a box that starts with its version and their count.
fn entries(mut list: Atom) -> Result<Vec<Atom>, Error> {
    list.take(8)?;
    Ok(list.children()?.0)
}

fn is_h264(name: Name) -> bool {
    matches!(&name, b"avc1" | b"avc3")
}

impl Movie {
    pub(super) fn parse(moov: Atom, samples: &mut Samples) -> Result<Self, Error> {
        let (mut movie, mut other_video) = (Self::default(), None);
        if moov.find(b"cmov")?.is_some() {
            return Err(Error::Unsupported("a compressed movie header"));
        }
        for track in moov.all(b"trak")? {
            let (table, first) = (sample_table(track)?, movie.configurations.len());
            let descriptions = entries(table.need(&[b"stsd"])?)?;
            check_movable(track, &descriptions)?;
            if descriptions.iter().any(|entry| is_h264(entry.name)) {
                for mut entry in descriptions {
                    if !is_h264(entry.name) || movie.configurations.len() == MAX_DESCRIPTIONS {
                        return Err(Error::Unsupported(
                            "a track of mixed codecs, or with over 256 descriptions,",
                        ));
                    }
                    entry.take(VISUAL_FIELDS_LEN)?;
                    movie
                        .configurations
                        .push(Configuration::parse(entry.need(&[b"avcC"])?)?);
                }
            } else if track.need(&[b"mdia", b"hdlr"])?.body.get(8..12) == Some(b"vide") {
                other_video = other_video.or(descriptions.first().map(|entry| entry.name));
            }
            let found = Track {
                descriptions: first..movie.configurations.len(),
                default_description: 1,
                default_len: 0,
            };
            if !found.descriptions.is_empty() {
                locate(table, &found, samples)?;
            }
            if movie.tracks.insert(track_id(track)?, found).is_some() {
                return Err(moov.damaged());
            }
        }
        for mut defaults in moov
            .find(b"mvex")?
            .map_or(Ok(Vec::new()), |extends| extends.all(b"trex"))?
        {
            let [_, id, description, _, len] = [(); 5].map(|()| defaults.number(4));
            if let Some(track) = movie.tracks.get_mut(&id?) {
                (track.default_description, track.default_len) = (description?, len?);
            }
        }
        match movie.configurations.is_empty() {
            true => Err(Error::NoH264(other_video)),
            false => Ok(movie),
        }
    }
}

/// Refuses a track that would break if the samples changed or moved.
fn check_movable(track: Atom, descriptions: &[Atom]) -> Result<(), Error> {
    for entry in descriptions {
        match &entry.name {
            [b'e', b'n', b'c', _] | b"drmi" | b"drms" => return Err(Error::Encrypted),
            b"rtp " | b"srtp" => return Err(Error::Unsupported("a hint track for streaming")),
            _ => {}
        }
    }
    let information = track.need(&[b"mdia", b"minf"])?.find(b"dinf")?;
    let references = information
        .map(|information| entries(information.need(&[b"dref"])?))
        .transpose()?;
    if references
        .into_iter()
        .flatten()
        .any(|reference| reference.body.get(3).is_some_and(|flags| flags & 1 == 0))
    {
        return Err(Error::Unsupported("a track whose data is in another file"));
    }
    check_no_pointers(sample_table(track)?)
}

/// These boxes point into samples, or at bytes beside them.
pub(super) fn check_no_pointers(parent: Atom) -> Result<(), Error> {
    match parent
        .children()?
        .0
        .iter()
        .any(|child| matches!(&child.name, b"subs" | b"saio"))
    {
        true => Err(Error::Unsupported(
            "a table of sub-samples or of auxiliary data",
        )),
        false => Ok(()),
    }
}

/// The offsets in an `stco` or `co64` box.
pub(super) fn chunk_offsets(mut atom: Atom) -> Result<Vec<u64>, Error> {
    let word = if &atom.name == b"co64" { 8 } else { 4 };
    atom.take(4)?;
    (0..atom.number(4)?).map(|_| atom.number(word)).collect()
}

/// Appends the samples of an `stbl` box, in their order.
pub(super) fn locate(table: Atom, track: &Track, samples: &mut Samples) -> Result<(), Error> {
    if table.find(b"stz2")?.is_some() {
        return Err(Error::Unsupported("a compact table of sample sizes"));
    }
    let (mut sizes, mut runs) = (table.need(&[b"stsz"])?, table.need(&[b"stsc"])?);
    let chunks = chunk_offsets(
        table
            .find(b"co64")?
            .map_or_else(|| table.need(&[b"stco"]), Ok)?,
    )?;
    let (_, common_len, mut left) = (sizes.take(4)?, sizes.number(4)?, sizes.number(4)?);
    let (_, mut runs_left) = (runs.take(4)?, runs.number(4)?);
    let (mut count, mut description) = (0, 0);
    for (mut offset, chunk) in chunks.into_iter().zip(1..) {
        while runs_left > 0 && { runs }.number(4)? <= chunk {
            (_, count, runs_left) = (runs.take(4)?, runs.number(4)?, runs_left - 1);
            description = track.description(runs.number(4)?, &runs)?;
        }
        for _ in 0..count.min(left) {
            let len = if common_len == 0 {
                sizes.number(4)?
            } else {
                common_len
            };
            samples.add(offset, len, description)?;
            (offset, left) = (offset.checked_add(len).ok_or(table.damaged())?, left - 1);
        }
    }
    (left == 0).then_some(()).ok_or(runs.damaged())
}
