//! Arithmetic coding of differences (T.81 H.1.2.3).
//!
//! A difference is a chain of decisions: zero or not, the sign, the size in unary, the bits. The
//! first three have contexts chosen by the differences on the left and above.

use alloc::vec;
use alloc::vec::Vec;

use ec_arith::binary::qm::{Context, Decoder, Encoder};
use ec_arith::binary::{BinaryDecoder, BinaryEncoder};

use super::layout::{Layout, Slot};
use crate::{Class, Conditioning, Error, Tables};

/// The classes of a difference are 0 for about zero, then small and large, each with both signs.
const LARGE: u8 = 3;

/// The contexts of one table (T.81 Table H.3).
#[derive(Clone, Copy, Default)]
struct Contexts {
    /// By the classes on the left and above: zero, sign, and "above 1" for each sign.
    first: [[[Context; 4]; 5]; 5],
    /// By whether the difference above is large.
    magnitudes: [Magnitudes; 2],
}

/// Both are indexed by the bit length of the magnitude less one.
#[derive(Clone, Copy, Default)]
struct Magnitudes {
    longer: [Context; 16],
    bits: [Context; 16],
}

/// The state of a restart interval.
pub(super) struct Model {
    conditioning: [Conditioning; 4],
    contexts: [Contexts; 4],
    /// The class of the latest difference at each place of the buffer.
    classes: Vec<u8>,
}

impl Model {
    pub(super) fn new(layout: &Layout, tables: &Tables) -> Result<Self, Error> {
        if let Some(slot) = layout.slots.iter().find(|slot| slot.table > 3) {
            return Err(Error::MissingTable {
                class: Class::Dc,
                slot: slot.table,
            });
        }
        let classes = vec![0; layout.buffer_len];
        Ok(Self {
            conditioning: tables.conditioning,
            contexts: Default::default(),
            classes,
        })
    }

    pub(super) fn write_row(
        &mut self,
        layout: &Layout,
        differences: &[u16],
        encoder: &mut Encoder,
    ) {
        for mcu in 0..layout.mcus_wide {
            for slot in &layout.slots {
                let difference = i32::from(differences[slot.place(mcu)] as i16);
                let (first, magnitudes) = self.select(slot, mcu);
                write(encoder, first, magnitudes, difference);
                self.classify(slot, mcu, difference);
            }
        }
    }

    /// Returns `None` at a difference of more than 16 bits.
    pub(super) fn read_row(
        &mut self,
        layout: &Layout,
        decoder: &mut Decoder,
        differences: &mut [u16],
    ) -> Option<()> {
        for mcu in 0..layout.mcus_wide {
            for slot in &layout.slots {
                let (first, magnitudes) = self.select(slot, mcu);
                let difference = read(decoder, first, magnitudes)?;
                differences[slot.place(mcu)] = difference as u16;
                self.classify(slot, mcu, difference);
            }
        }
        Some(())
    }

    #[inline]
    fn select(&mut self, slot: &Slot, mcu: usize) -> (&mut [Context; 4], &mut Magnitudes) {
        let left = if slot.starts_line(mcu) {
            0
        } else {
            self.classes[slot.place(mcu) - 1]
        };
        let above = self.classes[slot.place_above(mcu)];
        let Contexts { first, magnitudes } = &mut self.contexts[usize::from(slot.table)];
        (
            &mut first[usize::from(left)][usize::from(above)],
            &mut magnitudes[usize::from(above >= LARGE)],
        )
    }

    #[inline]
    fn classify(&mut self, slot: &Slot, mcu: usize, difference: i32) {
        let Conditioning { lower, upper, .. } = self.conditioning[usize::from(slot.table)];
        let (magnitude, negative) = (difference.unsigned_abs(), u8::from(difference < 0));
        let class = if magnitude > 1 << (upper % 16) {
            LARGE
        } else {
            1
        } + negative;
        self.classes[slot.place(mcu)] = class * u8::from(magnitude > (1 << (lower % 16)) / 2);
    }
}

#[inline]
fn write(
    encoder: &mut Encoder,
    first: &mut [Context; 4],
    magnitudes: &mut Magnitudes,
    difference: i32,
) {
    encoder.encode(&mut first[0], difference != 0);
    let Some(rest) = difference.unsigned_abs().checked_sub(1) else {
        return;
    };
    encoder.encode(&mut first[1], difference < 0);
    encoder.encode(&mut first[2 + usize::from(difference < 0)], rest > 0);
    let Some(top) = rest.checked_ilog2() else {
        return;
    };
    let len = top as usize + 1;
    for shorter in 1..=len {
        encoder.encode(&mut magnitudes.longer[shorter], shorter < len);
    }
    for bit in (0..top).rev() {
        encoder.encode(&mut magnitudes.bits[len], rest >> bit & 1 == 1);
    }
}

#[inline]
fn read(
    decoder: &mut Decoder,
    first: &mut [Context; 4],
    magnitudes: &mut Magnitudes,
) -> Option<i32> {
    if !decoder.decode(&mut first[0]) {
        return Some(0);
    }
    let negative = decoder.decode(&mut first[1]);
    let mut rest = 0;
    if decoder.decode(&mut first[2 + usize::from(negative)]) {
        let len = (1..16).find(|&len| !decoder.decode(&mut magnitudes.longer[len]))?;
        rest = (1..len).fold(1, |rest, _| {
            2 * rest + i32::from(decoder.decode(&mut magnitudes.bits[len]))
        });
    }
    Some(if negative { -1 - rest } else { 1 + rest })
}
