//! Decoding each layer of each plane from its stripes.

use alloc::vec::Vec;

use ec_arith::binary::qm;

use super::adaptive::Offset;
use super::differential::Refiner;
use super::rows::RowCoder;
use super::stream::Entity;
use crate::{Bitmap, Error, Limits};

/// What starting a row costs, in pixels. It must leave room for the tallest tile of a `.ec` file:
/// 2^20 rows of 8 pixels, in a few bytes.
const ROW_COST: u64 = 16;

/// The pixels that may still be decoded. An empty stripe decodes to any number of them, so
/// nothing in the format bounds the time.
struct Budget {
    left: u64,
    refusal: Error,
}

impl Budget {
    fn spend(&mut self, pixels: u64) -> Result<(), Error> {
        self.ensure(pixels)?;
        self.left -= pixels;
        Ok(())
    }

    fn ensure(&self, pixels: u64) -> Result<(), Error> {
        if pixels > self.left {
            return Err(self.refusal.clone());
        }
        Ok(())
    }
}

/// The highest layer of each plane of a file of `len` bytes.
pub(super) fn decode(
    entities: &[Entity],
    len: usize,
    limits: &Limits,
) -> Result<Vec<Bitmap>, Error> {
    let top = &entities[entities.len() - 1].header;
    let (width, height) = top.size(*top.layers.end());
    limits.check(width, height, top.planes)?;
    let samples = (width * height * top.planes) as u64;
    let mut budget = Budget {
        left: limits.backed_samples(len),
        refusal: Error::Unbacked { samples, len },
    };
    // Even blank rows are stored, and several planes are then joined pixel by pixel.
    budget.spend(if top.planes > 1 { samples } else { 0 })?;
    for layer in 0..=*top.layers.end() {
        let (width, height) = top.size(layer);
        budget.spend((ROW_COST + width as u64 / 8) * (height * top.planes) as u64)?;
    }
    (0..top.planes)
        .map(|plane| decode_plane(entities, plane, &mut budget))
        .collect()
}

fn decode_plane(entities: &[Entity], plane: usize, budget: &mut Budget) -> Result<Bitmap, Error> {
    let first = &entities[0];
    let new = || RowCoder::new(first.header.size(0).0, &first.header.options);
    let mut bitmap = decode_layer(first, (plane, 0), budget, new, RowCoder::decode)?;
    for entity in entities {
        for layer in entity.header.layers.clone().filter(|&layer| layer > 0) {
            let new = || Refiner::new(entity, layer, &bitmap);
            bitmap = decode_layer(entity, (plane, layer), budget, new, Refiner::decode)?;
        }
    }
    Ok(bitmap)
}

/// `decode_row` appends a row, and returns how many pixels it decoded one by one.
fn decode_layer<C>(
    entity: &Entity,
    (plane, layer): (usize, u8),
    budget: &mut Budget,
    new_coder: impl Fn() -> C,
    decode_row: impl Fn(&mut C, &mut qm::Decoder, Offset, &mut Vec<u8>) -> usize,
) -> Result<Bitmap, Error> {
    let (width, height) = entity.header.size(layer);
    budget.ensure(width as u64)?;
    let mut bytes = Vec::with_capacity(width.div_ceil(8) * height);
    let (mut coder, mut adaptive) = (new_coder(), Offset::default());
    let mut rows_left = height as u64;
    for stripe in entity.stripes(plane, layer) {
        let mut decoder = qm::Decoder::new(stripe.data);
        let mut moves = stripe.moves.iter().peekable();
        let rows = rows_left.min(entity.header.stripe_height(layer));
        for y in 0..rows {
            while let Some(&(_, offset)) = moves.next_if(|&&(row, _)| u64::from(row) <= y) {
                adaptive = offset;
            }
            budget.spend(decode_row(&mut coder, &mut decoder, adaptive, &mut bytes) as u64)?;
        }
        rows_left -= rows;
        if stripe.resets {
            (coder, adaptive) = (new_coder(), Offset::default());
        }
    }
    Ok(Bitmap {
        width,
        height,
        bytes,
    })
}
