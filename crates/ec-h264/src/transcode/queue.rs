//! Units that wait until there is work for every thread, and until their picture is whole.

use alloc::vec::Vec;
use core::mem::take;

use ec_bits::MsbReader;

use super::Options;
use super::sets::Forms;
use crate::descriptor::read_ue;
use crate::headers::Slice;
use crate::nal::{self, Unit};
use crate::stream::{Content, Place};
use crate::{Error, Tolerance};

/// How much input waits for each thread, counting every unit as at least `MIN_UNIT_BYTES`.
const QUEUE_BYTES: usize = 2 << 20;
const MIN_UNIT_BYTES: usize = 1 << 10;

#[derive(Clone, Debug)]
pub(super) struct Item {
    pub(super) place: Place,
    /// The unit with its start code: rewritten if it is a parameter set, and otherwise as it came.
    pub(super) bytes: Vec<u8>,
    /// How many of those come before the payload.
    pub(super) start_len: usize,
    pub(super) starts_picture: bool,
    /// Whether it is a sequence parameter set, sound or not.
    pub(super) is_sps: bool,
    pub(super) kind: Kind,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Slice(Slice),
    Pps {
        id: u32,
        forms: Forms,
        has_tail: bool,
        has_sps: bool,
    },
    Other,
    UnreadableSlice(Error),
    UnreadableSet(Error),
    UnreadableOther(Error),
}

impl Item {
    pub(super) fn new(unit: &Unit<'_>, content: Content, options: &Options) -> Self {
        let mut bytes = Vec::new();
        unit.write_start(&mut bytes);
        let start_len = bytes.len();
        if !matches!(content, Content::Sps(_) | Content::Pps(_)) {
            bytes.extend_from_slice(&unit.bytes()[1..]);
        }
        let kind = match (content, unit.kind()) {
            (Content::Slice(slice), _) => Kind::Slice(slice),
            (Content::Other, _) => Kind::Other,
            (Content::Sps(sps), _) => {
                let rbsp = sps.rewrite(&unit.rbsp(), options.coder, options.high_profile);
                nal::escape(&rbsp, &mut bytes);
                Kind::Other
            }
            (Content::Pps(pps), _) => {
                let (header, rbsp) = (unit.header(), unit.rbsp());
                let [old, new] = [pps.coder, options.coder].map(|coder| pps.rewrite(&rbsp, coder));
                nal::escape(&new, &mut bytes);
                Kind::Pps {
                    id: pps.id,
                    forms: Forms { header, old, new },
                    has_tail: pps.tail_at.is_some(),
                    has_sps: pps.has_sps,
                }
            }
            (Content::Unreadable(Error::NotAnnexB), _) => Kind::UnreadableOther(Error::NotAnnexB),
            (Content::Unreadable(error), nal::SLICE..=nal::IDR_SLICE | 19..=21) => {
                Kind::UnreadableSlice(error)
            }
            (Content::Unreadable(error), nal::SPS | nal::PPS) => Kind::UnreadableSet(error),
            (Content::Unreadable(error), _) => Kind::UnreadableOther(error),
        };
        Self {
            place: unit.place(),
            bytes,
            start_len,
            starts_picture: false,
            is_sps: unit.kind() == nal::SPS && unit.has_start_code(),
            kind,
        }
    }

    pub(super) fn slice(&self) -> Option<&Slice> {
        match &self.kind {
            Kind::Slice(slice) => Some(slice),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Queue {
    items: Vec<Item>,
    bytes: usize,
    picture_bytes: usize,
    latest_macroblock: Option<u32>,
}

impl Queue {
    /// Adds a unit, and returns earlier ones if it is time to write them.
    pub(super) fn add(
        &mut self,
        unit: &Unit<'_>,
        content: Content,
        options: &Options,
    ) -> Vec<Item> {
        let mut item = Item::new(unit, content, options);
        let first_macroblock = match &item.kind {
            Kind::Slice(slice) => Some(slice.parameters().first_macroblock),
            Kind::UnreadableSlice(_) => read_ue(&mut MsbReader::new(&unit.rbsp())).ok(),
            _ => None,
        };
        // A slice starts a picture unless its first macroblock is later than the last slice's.
        // FFmpeg divides a raw stream by the same rule, which needs no parameter set.
        item.starts_picture = self.picture_bytes > options.limits.max_nal_bytes
            || first_macroblock.is_some_and(|first| {
                (self.latest_macroblock.replace(first)).is_none_or(|latest| first <= latest)
            });
        let is_full = options.threads == 1 || self.bytes >= QUEUE_BYTES * options.threads;
        let ready = match is_full && item.starts_picture {
            true => self.take(),
            false => Vec::new(),
        };
        let len = unit.framed_len().max(MIN_UNIT_BYTES);
        self.bytes += len;
        self.picture_bytes = len
            + if item.starts_picture {
                0
            } else {
                self.picture_bytes
            };
        self.items.push(item);
        match is_full && options.tolerance == Tolerance::Strict {
            true => ready.into_iter().chain(self.take()).collect(),
            false => ready,
        }
    }

    pub(super) fn take(&mut self) -> Vec<Item> {
        self.bytes = 0;
        take(&mut self.items)
    }
}
