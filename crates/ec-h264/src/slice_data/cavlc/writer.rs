//! Writing elements in CAVLC.

use core::mem::take;

use ec_bits::MsbWriter;

use crate::cavlc::{Shape, write_levels};
use crate::descriptor::{write_me, write_se, write_te, write_ue};
use crate::macroblock::{Category, Partition, Residual};
use crate::slice_data::SliceData;
use crate::slice_data::blocks::BlockPlace;
use crate::slice_data::neighbours::Neighbours;
use crate::slice_data::write::ElementWriter;

#[derive(Clone, Debug, Default)]
pub(in crate::slice_data) struct Writer {
    bits: MsbWriter,
    skips: u32,
    data: SliceData,
}

impl Writer {
    pub(in crate::slice_data) fn finish(mut self) -> SliceData {
        if self.skips > 0 {
            write_ue(&mut self.bits, self.skips);
        }
        self.bits.write_bit(true);
        self.align();
        self.data.aligned = self.bits.finish();
        self.data
    }

    /// The first alignment depends on the length of the header, so it is left for later.
    fn align(&mut self) {
        if self.data.unaligned.is_empty() {
            self.data.unaligned_bits = self.bits.position();
            self.data.unaligned = take(&mut self.bits).finish();
        }
        self.bits.align(false);
    }
}

impl ElementWriter for Writer {
    #[inline(always)]
    fn start_macroblock(&mut self) {}

    #[inline(always)]
    fn skipped(&mut self, _: &Neighbours, skipped: bool) {
        if skipped {
            self.skips += 1;
        } else {
            write_ue(&mut self.bits, take(&mut self.skips));
        }
    }

    #[inline(always)]
    fn macroblock_type(&mut self, _: &Neighbours, number: u32) {
        write_ue(&mut self.bits, number);
    }

    #[inline(always)]
    fn sub_type(&mut self, number: u32) {
        write_ue(&mut self.bits, number);
    }

    fn pcm(&mut self, samples: &[u8]) {
        self.align();
        self.bits.write_bytes(samples);
    }

    #[inline(always)]
    fn transform_8x8(&mut self, _: &Neighbours, flag: bool) {
        self.bits.write_bit(flag);
    }

    #[inline(always)]
    fn intra_mode(&mut self, mode: Option<u8>) {
        let len = 1 + 3 * u32::from(mode.is_some());
        self.bits.write_bits(mode.unwrap_or(1).into(), len);
    }

    #[inline(always)]
    fn chroma_mode(&mut self, _: &Neighbours, mode: u8) {
        write_ue(&mut self.bits, mode.into());
    }

    #[inline(always)]
    fn reference(&mut self, _: &mut Neighbours, _: Partition, max: u8, index: u8) {
        let written = write_te(&mut self.bits, index.into(), max.into());
        debug_assert!(written.is_ok());
    }

    #[inline(always)]
    fn motion(&mut self, _: &mut Neighbours, _: Partition, [x, y]: [i16; 2]) {
        write_se(&mut self.bits, x.into());
        write_se(&mut self.bits, y.into());
    }

    #[inline(always)]
    fn pattern(&mut self, _: &Neighbours, intra: bool, pattern: u8) {
        let written = write_me(&mut self.bits, pattern, intra);
        debug_assert!(written.is_ok());
    }

    #[inline(always)]
    fn qp_delta(&mut self, _: &Neighbours, delta: i8) {
        write_se(&mut self.bits, delta.into());
    }

    #[inline(always)]
    fn block(&mut self, neighbours: &mut Neighbours, at: BlockPlace, residual: &Residual) {
        // A local can live in registers.
        let (mut bits, mut needs_high_profile) = (take(&mut self.bits), false);
        if at.category == Category::Luma8x8 {
            let (levels, merged) = (residual.levels_8x8(at.slot), residual.mask_8x8(at.slot));
            for hand in 0..4 {
                let shape = Shape::new(16, neighbours.predicted_count(at.slot + hand));
                let mask = super::collect(merged >> hand);
                neighbours.current().counts[at.slot + hand] = mask.count_ones() as u8;
                let get = |index: usize| levels[4 * index + hand];
                needs_high_profile |= write_levels(&mut bits, shape, mask, get);
            }
        } else {
            let shape = Shape::new(at.category.len(), neighbours.predicted_count(at.slot));
            let (levels, mask) = (&residual.levels[at.slot], residual.masks[at.slot]);
            neighbours.current().counts[at.slot] = mask.count_ones() as u8;
            needs_high_profile = write_levels(&mut bits, shape, mask, |index| levels[index]);
        }
        self.bits = bits;
        self.data.needs_high_profile |= needs_high_profile;
    }
}
