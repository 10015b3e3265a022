//! Writing elements in CABAC.

use ec_arith::binary::cabac::Bin;

use super::bins::BinBuffer;
use super::contexts::{self, B_SUB_TYPE, B_TYPE, MOTION_CUTOFF, P_SUB_TYPE, P_TYPE};
use super::residual_bins::{put_levels, put_map, put_suffix};
use crate::macroblock::{Category, Partition, Residual, type_number};
use crate::slice_data::blocks::BlockPlace;
use crate::slice_data::neighbours::Neighbours;
use crate::slice_data::write::ElementWriter;
use crate::slice_data::{Parameters, SliceData, SliceType};

#[derive(Clone, Debug)]
pub(in crate::slice_data) struct Writer {
    buffer: BinBuffer,
    slice_type: SliceType,
    /// `None` in an I slice, or if it is to be chosen.
    init_idc: Option<u8>,
    started: bool,
}

impl Writer {
    pub(in crate::slice_data) fn new(parameters: &Parameters, mut buffer: BinBuffer) -> Self {
        let is_predicted = parameters.slice_type != SliceType::I;
        let init_idc = parameters.cabac_init_idc.filter(|_| is_predicted);
        if is_predicted && init_idc.is_none() {
            // Ties go to 0, whose code in the header is the shortest.
            let [a, b, c] = [0, 1, 2].map(|idc| contexts::initial(Some(idc), parameters.qp));
            buffer.encoder.start_with_choice([&a, &b, &c]);
        } else {
            buffer
                .encoder
                .start(&contexts::initial(init_idc, parameters.qp));
        }
        Self {
            buffer,
            slice_type: parameters.slice_type,
            init_idc,
            started: false,
        }
    }

    pub(in crate::slice_data) fn finish(mut self, spare: &mut Option<BinBuffer>) -> SliceData {
        self.buffer.flush();
        let (aligned, choice) = self.buffer.encoder.finish();
        let init_idc = self.init_idc.unwrap_or(choice as u8);
        // The last `end_of_slice_flag` never passes through the buffer, and is one more bin.
        let bins = core::mem::take(&mut self.buffer.total) + 1;
        *spare = Some(self.buffer);
        SliceData {
            aligned,
            filler: true,
            cabac_init_idc: (self.slice_type != SliceType::I).then_some(init_idc),
            bins,
            ..SliceData::default()
        }
    }

    /// Adds a decision, and returns it for the caller to branch on.
    #[inline(always)]
    fn flag(&mut self, context: usize, bit: bool) -> bool {
        self.buffer.push(Bin::decision(context, bit));
        bit
    }

    /// Adds the low `count` bits of `value` in one context, from the highest.
    #[inline(always)]
    fn bits(&mut self, context: usize, value: u32, count: u32) {
        for shift in (0..count).rev() {
            self.flag(context, value >> shift & 1 != 0);
        }
    }

    /// Adds `value` ones, and a zero unless that is `max`.
    #[inline(always)]
    fn unary(&mut self, contexts: contexts::Unary, value: u32, max: u32) {
        for index in 0..max.min(value + 1) {
            self.flag(contexts[index.min(2) as usize], index < value);
        }
    }

    #[inline(always)]
    fn intra_type(&mut self, neighbours: &Neighbours, number: u32) {
        let contexts = contexts::intra_type(self.slice_type, neighbours);
        // The terminate bin of I_PCM goes with the samples.
        if !self.flag(contexts.not_nxn, number != 0) || number == type_number::PCM {
            return;
        }
        self.buffer.push(Bin::CONTINUE);
        let (index, chroma) = (number - 1, (number - 1) / 4 % 3);
        self.flag(contexts.luma, index >= 12);
        if self.flag(contexts.chroma[0], chroma > 0) {
            self.flag(contexts.chroma[1], chroma > 1);
        }
        self.flag(contexts.mode[0], index & 2 != 0);
        self.flag(contexts.mode[1], index & 1 != 0);
    }

    #[inline(always)]
    fn p_type(&mut self, number: u32) {
        if !self.flag(P_TYPE, number >= type_number::FIRST_INTRA_IN_P) {
            let halved = self.flag(P_TYPE + 1, matches!(number, 1 | 2));
            self.flag(P_TYPE + 2 + usize::from(halved), number & 1 != 0);
        }
    }

    #[inline(always)]
    fn b_type(&mut self, neighbours: &Neighbours, number: u32) {
        if !self.flag(contexts::b_type(neighbours), number != 0) {
            return;
        }
        if !self.flag(B_TYPE + 3, number > 2) {
            return self.bits(B_TYPE + 5, number - 1, 1);
        }
        // Table 9-37: the bins after two ones, as a number, and how many follow its first.
        let (bits, later) = match number {
            ..11 => (number - 3, 3),
            11 => (14, 3),
            12..22 => (number + 4, 4),
            22 => (15, 3),
            _ => (13, 3),
        };
        self.bits(B_TYPE + 4, bits >> later, 1);
        self.bits(B_TYPE + 5, bits, later);
    }

    #[inline(always)]
    fn b_sub_type(&mut self, number: u32) {
        let (first, bits) = if !self.flag(B_SUB_TYPE, number >= 1) {
            (0, 0)
        } else if !self.flag(B_SUB_TYPE + 1, number >= 3) {
            (1, 1)
        } else if !self.flag(B_SUB_TYPE + 2, number >= 7) {
            (3, 2)
        } else if !self.flag(B_SUB_TYPE + 3, number >= 11) {
            (7, 2)
        } else {
            (11, 1)
        };
        self.bits(B_SUB_TYPE + 3, number - first, bits);
    }

    #[inline(always)]
    fn motion_component(&mut self, (first, later): (usize, usize), value: i16) {
        let size = u32::from(value.unsigned_abs());
        let bins = &mut self.buffer.bins[self.buffer.len..];
        // The whole prefix is stored, however much of it counts.
        for (index, bin) in (0..).zip(&mut bins[..MOTION_CUTOFF as usize]) {
            let context = [first, later, later + 1, later + 2, later + 3][index.min(4) as usize];
            *bin = Bin::decision(context, index < size);
        }
        let mut len = MOTION_CUTOFF.min(size + 1) as usize;
        if let Some(excess) = size.checked_sub(MOTION_CUTOFF) {
            len += put_suffix(&mut bins[len..], contexts::MOTION_SUFFIX, excess);
        }
        bins[len] = Bin::bypass(value < 0);
        self.buffer.len += len + usize::from(value != 0);
    }
}

impl ElementWriter for Writer {
    #[inline(always)]
    fn start_macroblock(&mut self) {
        self.buffer.make_room();
        // The previous macroblock's `end_of_slice_flag`, now known to be 0.
        if core::mem::replace(&mut self.started, true) {
            self.buffer.push(Bin::CONTINUE);
        }
    }

    #[inline(always)]
    fn skipped(&mut self, neighbours: &Neighbours, skipped: bool) {
        self.flag(contexts::skip(self.slice_type, neighbours), skipped);
    }

    #[inline(always)]
    fn macroblock_type(&mut self, neighbours: &Neighbours, number: u32) {
        let first_intra = match self.slice_type {
            SliceType::I => 0,
            SliceType::P => {
                self.p_type(number);
                type_number::FIRST_INTRA_IN_P
            }
            SliceType::B => {
                self.b_type(neighbours, number);
                type_number::FIRST_INTRA_IN_B
            }
        };
        if let Some(number) = number.checked_sub(first_intra) {
            self.intra_type(neighbours, number);
        }
    }

    #[inline(always)]
    fn sub_type(&mut self, number: u32) {
        if self.slice_type == SliceType::B {
            self.b_sub_type(number);
        } else if !self.flag(P_SUB_TYPE, number == 0) && self.flag(P_SUB_TYPE + 1, number > 1) {
            self.flag(P_SUB_TYPE + 2, number == 2);
        }
    }

    fn pcm(&mut self, samples: &[u8]) {
        self.buffer.flush();
        self.buffer.encoder.encode_raw(samples);
        self.buffer.total += 1;
    }

    #[inline(always)]
    fn transform_8x8(&mut self, neighbours: &Neighbours, flag: bool) {
        self.flag(contexts::transform_size(neighbours), flag);
    }

    #[inline(always)]
    fn intra_mode(&mut self, mode: Option<u8>) {
        self.flag(contexts::INTRA_MODE_FLAG, mode.is_none());
        for shift in 0..3 {
            self.flag(contexts::INTRA_MODE, mode.unwrap_or(0) >> shift & 1 != 0);
        }
        // Taking the three back is quicker than a branch that nothing predicts.
        self.buffer.len -= 3 * usize::from(mode.is_none());
    }

    #[inline(always)]
    fn chroma_mode(&mut self, neighbours: &Neighbours, mode: u8) {
        self.unary(contexts::chroma_mode(neighbours), mode.into(), 3);
    }

    #[inline(always)]
    fn reference(&mut self, neighbours: &mut Neighbours, at: Partition, _: u8, index: u8) {
        self.unary(contexts::reference(neighbours, at), index.into(), u32::MAX);
        contexts::remember_reference(neighbours, at, index);
    }

    #[inline(always)]
    fn motion(&mut self, neighbours: &mut Neighbours, at: Partition, vector: [i16; 2]) {
        self.motion_component(contexts::motion(neighbours, at, 0), vector[0]);
        self.motion_component(contexts::motion(neighbours, at, 1), vector[1]);
        contexts::remember_motion(neighbours, at, vector);
    }

    #[inline(always)]
    fn pattern(&mut self, neighbours: &Neighbours, _: bool, pattern: u8) {
        for quarter in 0..4 {
            let context = contexts::luma_pattern(neighbours, quarter, pattern);
            self.flag(context, pattern >> quarter & 1 != 0);
        }
        if self.flag(contexts::chroma_pattern(neighbours, 0), pattern >= 16) {
            self.flag(contexts::chroma_pattern(neighbours, 1), pattern >= 32);
        }
    }

    #[inline(always)]
    fn qp_delta(&mut self, neighbours: &Neighbours, delta: i8) {
        let number = ec_golomb::from_signed(delta.into()) as u32;
        self.unary(contexts::qp_delta(neighbours), number, u32::MAX);
    }

    #[inline(always)]
    fn block(&mut self, neighbours: &mut Neighbours, at: BlockPlace, residual: &Residual) {
        let is_8x8 = at.category == Category::Luma8x8;
        let mask = match is_8x8 {
            true => residual.mask_8x8(at.slot),
            false => residual.masks[at.slot].into(),
        };
        if !is_8x8 && !self.flag(contexts::coded_block(neighbours, at), mask != 0) {
            return;
        }
        contexts::remember_block(neighbours, at);
        let bins = &mut self.buffer.bins[self.buffer.len..];
        let map = put_map(bins, at.category, mask);
        let (bins, category) = (&mut bins[map..], at.category);
        let levels = match is_8x8 {
            true => put_levels(bins, category, mask, residual.levels_8x8(at.slot)),
            false => put_levels(bins, category, mask, &residual.levels[at.slot]),
        };
        self.buffer.len += map + levels;
    }
}
