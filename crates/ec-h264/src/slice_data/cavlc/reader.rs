//! Reading elements in CAVLC.

use alloc::vec::Vec;

use ec_arith::binary::cabac::UNITS_PER_BIT;
use ec_bits::MsbReader;

use crate::cavlc::{Shape, read_levels};
use crate::descriptor::{read_me, read_se, read_te, read_ue, stop_bit};
use crate::element::Meter;
use crate::macroblock::{Category, PCM_SAMPLES, Partition, Residual};
use crate::slice_data::blocks::BlockPlace;
use crate::slice_data::neighbours::Neighbours;
use crate::slice_data::read::ElementReader;
use crate::{Element, Error};

#[derive(Clone, Debug)]
pub(in crate::slice_data) struct Reader<'a> {
    bits: MsbReader<'a>,
    /// Nothing marks the last macroblock but the stop bit that follows it.
    end: u64,
    /// What is left of an `mb_skip_run`; `None` if one comes next.
    skips: Option<u32>,
}

impl<'a> Reader<'a> {
    pub(in crate::slice_data) fn new(bits: MsbReader<'a>) -> Self {
        Self {
            end: stop_bit(bits.bytes()),
            bits,
            skips: None,
        }
    }
}

impl ElementReader for Reader<'_> {
    #[inline(always)]
    fn position(&self) -> u64 {
        self.bits.position() * u64::from(UNITS_PER_BIT)
    }

    #[inline(always)]
    fn is_overrun(&self) -> bool {
        self.bits.position() > self.end
    }

    #[inline(always)]
    fn skipped(&mut self, _: &Neighbours) -> Option<bool> {
        let run = match self.skips {
            Some(run) => run,
            None => read_ue(&mut self.bits).ok()?,
        };
        self.skips = run.checked_sub(1);
        Some(run > 0)
    }

    #[inline(always)]
    fn macroblock_type(&mut self, _: &Neighbours) -> Option<u32> {
        read_ue(&mut self.bits).ok()
    }

    #[inline(always)]
    fn sub_type(&mut self) -> Option<u32> {
        read_ue(&mut self.bits).ok()
    }

    fn pcm(&mut self, samples: &mut Vec<u8>) -> Option<()> {
        let alignment = self.bits.align();
        samples.extend((0..PCM_SAMPLES).map(|_| self.bits.read_bits(8) as u8));
        (alignment == 0).then_some(())
    }

    #[inline(always)]
    fn transform_8x8(&mut self, _: &Neighbours) -> bool {
        self.bits.read_bit()
    }

    #[inline(always)]
    fn intra_mode(&mut self) -> Option<u8> {
        // A 1 means the predicted direction; a 0 is followed by three bits of another.
        let bits = self.bits.peek_bits(4) as u8;
        self.bits.consume(4 - 3 * u32::from(bits / 8));
        (bits < 8).then_some(bits)
    }

    #[inline(always)]
    fn chroma_mode(&mut self, _: &Neighbours) -> Option<u32> {
        read_ue(&mut self.bits).ok()
    }

    #[inline(always)]
    fn reference(&mut self, _: &mut Neighbours, _: Partition, max: u8) -> Option<u8> {
        Some(read_te(&mut self.bits, max.into()).ok()? as u8)
    }

    #[inline(always)]
    fn motion(&mut self, _: &mut Neighbours, _: Partition) -> Option<[i16; 2]> {
        let x = read_se(&mut self.bits).ok()?.try_into().ok()?;
        let y = read_se(&mut self.bits).ok()?.try_into().ok()?;
        Some([x, y])
    }

    #[inline(always)]
    fn pattern(&mut self, _: &Neighbours, intra: bool) -> Option<u8> {
        read_me(&mut self.bits, intra).ok()
    }

    #[inline(always)]
    fn qp_delta(&mut self, _: &Neighbours) -> Option<i32> {
        read_se(&mut self.bits).ok()
    }

    #[inline(always)]
    fn block(
        &mut self,
        neighbours: &mut Neighbours,
        at: BlockPlace,
        residual: &mut Residual,
        meter: &mut impl Meter,
    ) -> Result<(), Element> {
        // A copy can live in registers.
        let mut bits = self.bits.clone();
        let result = match at.category {
            Category::Luma8x8 => read_8x8(&mut bits, neighbours, at.slot, residual, meter),
            _ => read_small(&mut bits, neighbours, at, residual, meter),
        };
        self.bits = bits;
        result
    }

    #[inline(always)]
    fn end_of_slice(&mut self) -> bool {
        self.skips.unwrap_or(0) == 0 && self.bits.position() >= self.end
    }

    fn check_end(&self) -> Result<(), Error> {
        Ok(())
    }
}

#[inline(always)]
fn read_small(
    bits: &mut MsbReader<'_>,
    neighbours: &mut Neighbours,
    at: BlockPlace,
    residual: &mut Residual,
    meter: &mut impl Meter,
) -> Result<(), Element> {
    let shape = Shape::new(at.category.len(), neighbours.predicted_count(at.slot));
    let levels = &mut residual.levels[at.slot];
    let (mask, count) = read_levels(bits, shape, meter, |index, level| levels[index] = level)?;
    residual.masks[at.slot] = mask;
    neighbours.current().counts[at.slot] = count;
    Ok(())
}

#[inline(always)]
fn read_8x8(
    bits: &mut MsbReader<'_>,
    neighbours: &mut Neighbours,
    slot: usize,
    residual: &mut Residual,
    meter: &mut impl Meter,
) -> Result<(), Element> {
    let (levels, mut merged) = (residual.levels_8x8_mut(slot), 0);
    for hand in 0..4 {
        let shape = Shape::new(16, neighbours.predicted_count(slot + hand));
        let put = |index: usize, level| levels[4 * index + hand] = level;
        let (mask, count) = read_levels(bits, shape, meter, put)?;
        merged |= super::spread(mask) << hand;
        neighbours.current().counts[slot + hand] = count;
    }
    residual.set_mask_8x8(slot, merged);
    Ok(())
}
