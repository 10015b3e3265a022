//! Classes that are runs of neighbouring ranks, wider as the symbols get rarer.
//!
//! The classes form 16 rows of 16, and those of a row have places of one width. So one byte shuffle
//! finds the widths, and one bit gather packs eight places.

use alloc::vec;
use alloc::vec::Vec;
use core::array;
use core::mem::take;

use ec_bits::LsbWriter;
use ec_simd::{Aligned, Batch, Isa, Simd, cast, dispatch, window};

use super::ranking::ranks;
use super::{BATCH, ESCAPE, WRONG_PLACES};
use crate::{Error, SparseTable};

/// The bits of a place, for each row.
const WIDTHS: [u8; 16] = [0, 0, 1, 2, 3, 4, 5, 6, 7, 7, 7, 7, 7, 7, 7, 0];
/// `2^width - 1`, for each row.
const MASKS: [u8; 16] = [
    0, 0, 1, 3, 7, 15, 31, 63, 127, 127, 127, 127, 127, 127, 127, 0,
];
/// The ranks that the 15 rows of classes hold: `16 * (1 + 1 + 2 + 4 + ... + 64 + 7 * 128)`.
pub(super) const MAX_RANKS: usize = 1 << 14;

/// Symbols whose buffers stay in the nearest cache.
const CHUNK: usize = 4096;

/// The class of a rank, and its place there.
fn class_and_place(rank: usize) -> (u8, u8) {
    // From rank 32 on, each octave is one row, until a place has 7 bits.
    let width = (rank | 16).ilog2().min(11) - 4;
    let class = 16 * width as usize + (rank >> width);
    (class as u8, (rank % (1 << width)) as u8)
}

/// Where the decoder keeps a symbol. These are the ranks again, but in each row the place comes
/// before the class, which needs no shift by the width.
#[inline(always)]
fn index(class: u8, mask: u8, place: u8) -> u16 {
    let low = mask + u8::from(class >= 16) + place;
    let high = class.saturating_sub(128) & 0x70;
    (u16::from(high) << 7) + (u16::from(low) << 4) + u16::from(class & 15)
}

/// Replaces `symbols` by those of `levels`, each at its [`index`].
pub(super) fn list_symbols(levels: &SparseTable, symbols: &mut Vec<u16>) {
    symbols.clear();
    symbols.resize(levels.entries().len().next_power_of_two().max(32), 0);
    for (symbol, rank) in ranks(levels) {
        let (class, place) = class_and_place(rank);
        symbols[usize::from(index(class, MASKS[usize::from(class >> 4)], place))] = symbol;
    }
}

/// The mask of the place of each of `classes`.
#[inline(always)]
fn find_masks(isa: impl Isa, classes: &[Batch], masks: &mut [Batch]) {
    isa.look_up(
        &MASKS,
        #[inline(always)]
        |batch| array::from_fn(|k| classes[batch][k] >> 4),
        masks,
    );
}

/// Cuts symbols into class and place. For each symbol it has the class in the low byte and the
/// place in the high.
pub(super) struct Cutter(Vec<u16>);

impl Cutter {
    pub(super) fn new(levels: &SparseTable) -> Self {
        let len = match levels.entries() {
            [.., (last, _)] if levels.entries().len() < MAX_RANKS => usize::from(*last) + 1,
            _ => SparseTable::MAX_ALPHABET,
        };
        let mut codes = vec![ESCAPE.into(); len.next_power_of_two()];
        for (symbol, rank) in ranks(levels) {
            codes[usize::from(symbol)] = u16::from_le_bytes(class_and_place(rank).into());
        }
        Self(codes)
    }

    /// Fills `classes`, which has whole batches, and appends to `places`.
    pub(super) fn cut(
        &self,
        simd: Simd,
        symbols: &[u16],
        classes: &mut [Batch],
        places: &mut Vec<u8>,
    ) {
        dispatch!(simd, |isa| {
            let mut writer = LsbWriter::appending(take(places));
            let Aligned(codes) = &mut Aligned([0; CHUNK]);
            let Aligned(masks) = &mut Aligned([[0; BATCH]; CHUNK / BATCH]);
            for (symbols, classes) in symbols.chunks(CHUNK).zip(classes.chunks_mut(CHUNK / BATCH)) {
                let (codes, masks) = (
                    &mut codes[..BATCH * classes.len()],
                    &mut masks[..classes.len()],
                );
                isa.look_up_words(&self.0, symbols, &mut codes[..symbols.len()]);
                // Class 0 has no bits.
                codes[symbols.len()..].fill(0);
                for (class, &code) in classes.as_flattened_mut().iter_mut().zip(&*codes) {
                    *class = code as u8;
                }
                find_masks(isa, classes, masks);
                pack(isa, codes, masks, &mut writer);
            }
            *places = writer.finish();
        });
    }
}

/// Writes the place of each of `codes`.
#[inline(always)]
fn pack(isa: impl Isa, codes: &[u16], masks: &[Batch], writer: &mut LsbWriter) {
    for (codes, masks) in codes.as_chunks::<BATCH>().0.iter().zip(masks) {
        let places: [[u8; 8]; 8] = cast::<Batch, _>(array::from_fn(|k| (codes[k] >> 8) as u8));
        for (eight, (places, &masks)) in places.iter().zip(masks.as_chunks().0).enumerate() {
            let (mut bits, mut len, masks) = (0, 0, u64::from_le_bytes(masks));
            if isa.simd().avx2().is_some() {
                (bits, len) = (
                    isa.extract(u64::from_le_bytes(*places), masks),
                    masks.count_ones(),
                );
            } else {
                for &code in window::<8, _>(codes, 8 * eight) {
                    bits |= u64::from(code >> 8) << len;
                    len += u32::from(WIDTHS[usize::from(code as u8 >> 4)]);
                }
            }
            writer.write_buffered(bits, len);
            writer.flush();
        }
    }
}

/// The packed places of a chunk, and room for the last load.
type Packed = [u8; CHUNK + 8];

/// Fills `places` from bit `position` of `packed` on, and returns where they end.
#[inline(always)]
fn unpack(
    isa: impl Isa,
    packed: &Packed,
    mut position: usize,
    (classes, masks): (&[u8], &[u8]),
    places: &mut [u8],
) -> usize {
    let eights = classes.as_chunks::<8>().0.iter().zip(masks.as_chunks().0);
    for (places, (classes, &masks)) in places.as_chunks_mut().0.iter_mut().zip(eights) {
        let mut bits = u64::from_le_bytes(*window(packed, position / 8 % CHUNK)) >> (position % 8);
        if isa.simd().avx2().is_some() {
            *places = isa.deposit(bits, u64::from_le_bytes(masks)).to_le_bytes();
            position += u64::from_le_bytes(masks).count_ones() as usize;
        } else {
            for k in 0..8 {
                let width = WIDTHS[usize::from(classes[k] >> 4)];
                places[k] = bits as u8 & masks[k];
                bits >>= width;
                position += usize::from(width);
            }
        }
    }
    position
}

/// The inverse of [`Cutter::cut`] but for the escapes, given what [`list_symbols`] made.
pub(super) fn join(
    simd: Simd,
    listed: &[u16],
    classes: &[Batch],
    packed: &[u8],
    symbols: &mut [u16],
) -> Result<(), Error> {
    let end = dispatch!(simd, |isa| {
        let Aligned([masks, places]) = &mut Aligned([[[0; BATCH]; CHUNK / BATCH]; 2]);
        let Aligned(indices) = &mut Aligned([[0; BATCH]; CHUNK / BATCH]);
        let (mut position, mut last) = (0, [0; CHUNK + 8]);
        for (symbols, classes) in symbols.chunks_mut(CHUNK).zip(classes.chunks(CHUNK / BATCH)) {
            let (masks, places) = (&mut masks[..classes.len()], &mut places[..classes.len()]);
            find_masks(isa, classes, masks);

            let rest = packed.get(position / 8..).unwrap_or_default();
            let near: &Packed = rest.first_chunk().unwrap_or_else(|| {
                last[..rest.len()].copy_from_slice(rest);
                &last
            });
            let known = (classes.as_flattened(), masks.as_flattened());
            position = position / 8 * 8
                + unpack(isa, near, position % 8, known, places.as_flattened_mut());

            for batch in 0..classes.len() {
                for k in 0..BATCH {
                    indices[batch][k] = index(classes[batch][k], masks[batch][k], places[batch][k]);
                }
            }
            isa.look_up_words(listed, &indices.as_flattened()[..symbols.len()], symbols);
        }
        position
    });
    (end.div_ceil(8) == packed.len())
        .then_some(())
        .ok_or(WRONG_PLACES)
}
