//! Reading elements in CABAC.
//!
//! For residual blocks, the plain twin is `src/slice_data/cabac/plain.rs`. [`BlockReader`] reads
//! the same bins, but keeps the significance map as a mask and the two counts of levels as one
//! small state, and takes the ones of a unary prefix, which share a context, in one call.

use alloc::vec::Vec;

use ec_arith::binary::BinaryDecoder;
use ec_arith::binary::cabac::{Context, Decoder, UNITS_PER_BIT};
use ec_bits::MsbReader;

use super::contexts::{self, B_SUB_TYPE, B_TYPE, Magnitudes, P_SUB_TYPE, P_TYPE};
use crate::element::Meter;
use crate::macroblock::{Category, PCM_SAMPLES, Partition, Residual, ones_from_top, type_number};
use crate::slice_data::blocks::BlockPlace;
use crate::slice_data::neighbours::Neighbours;
use crate::slice_data::read::ElementReader;
use crate::slice_data::{Parameters, SliceType};
use crate::{Element, Error};

type Contexts = [Context; contexts::COUNT];

#[derive(Clone, Debug)]
pub(in crate::slice_data) struct Reader<'a> {
    decoder: Decoder<'a>,
    contexts: Contexts,
    slice_type: SliceType,
    /// The length of the RBSP, and where in it the current codeword starts.
    len: usize,
    start: usize,
}

impl<'a> Reader<'a> {
    pub(in crate::slice_data) fn new(
        parameters: &Parameters,
        mut data: MsbReader<'a>,
    ) -> Result<Self, Error> {
        let init_idc = match (parameters.slice_type, parameters.cabac_init_idc) {
            (SliceType::I, _) => None,
            (_, None) => return Err(Error::Invalid("cabac_init_idc")),
            (_, given) => given,
        };
        let alignment_bits = (data.position().wrapping_neg() % 8) as u32;
        if data.align().count_ones() != alignment_bits {
            let error = Error::Invalid("cabac_alignment_one_bit");
            return Err(error.in_macroblock(parameters.first_macroblock));
        }
        let (len, bytes) = (data.bytes().len(), data.remaining_bytes());
        Ok(Self {
            decoder: Decoder::new(bytes),
            contexts: contexts::initial(init_idc, parameters.qp),
            slice_type: parameters.slice_type,
            len,
            start: len - bytes.len(),
        })
    }

    #[inline(always)]
    fn flag(&mut self, context: usize) -> bool {
        (self.decoder).decode(&mut self.contexts[context % contexts::COUNT])
    }

    #[inline(always)]
    fn bit(&mut self, context: usize) -> u32 {
        self.flag(context).into()
    }

    /// Appends `count` bins of one context to `high`.
    #[inline(always)]
    fn bits(&mut self, mut high: u32, context: usize, count: u32) -> u32 {
        for _ in 0..count {
            high = high << 1 | self.bit(context);
        }
        high
    }

    /// Counts ones up to a zero, or until there are `max`.
    #[inline(always)]
    fn unary(&mut self, contexts: contexts::Unary, max: u32) -> u32 {
        let mut value = 0;
        while value < max && self.flag(contexts[value.min(2) as usize]) {
            value += 1;
        }
        value
    }

    /// Table 9-36. The Intra 16x16 types are `1 + mode + 4 * chroma pattern`, plus 12 with luma AC.
    #[inline(always)]
    fn intra_type(&mut self, neighbours: &Neighbours) -> u32 {
        let contexts = contexts::intra_type(self.slice_type, neighbours);
        if !self.flag(contexts.not_nxn) {
            return 0;
        }
        if self.decoder.decode_terminate() {
            return type_number::PCM;
        }
        let mut number = 1 + 12 * self.bit(contexts.luma);
        if self.flag(contexts.chroma[0]) {
            number += 4 + 4 * self.bit(contexts.chroma[1]);
        }
        number + 2 * self.bit(contexts.mode[0]) + self.bit(contexts.mode[1])
    }

    /// The number of an inter type, or that of the first intra type.
    #[inline(always)]
    fn p_type(&mut self) -> u32 {
        if self.flag(P_TYPE) {
            type_number::FIRST_INTRA_IN_P
        } else if self.flag(P_TYPE + 1) {
            2 - self.bit(P_TYPE + 3)
        } else {
            3 * self.bit(P_TYPE + 2)
        }
    }

    /// Table 9-37. After two ones, four bits are types 3 to 10, name one of three types outright,
    /// or take a fifth to give types 12 to 21.
    #[inline(always)]
    fn b_type(&mut self, neighbours: &Neighbours) -> u32 {
        if !self.flag(contexts::b_type(neighbours)) {
            return 0;
        }
        if !self.flag(B_TYPE + 3) {
            return 1 + self.bit(B_TYPE + 5);
        }
        let high = self.bit(B_TYPE + 4);
        match self.bits(high, B_TYPE + 5, 3) {
            bits @ ..8 => bits + 3,
            13 => type_number::FIRST_INTRA_IN_B,
            14 => 11,
            15 => 22,
            bits => self.bits(bits, B_TYPE + 5, 1) - 4,
        }
    }

    /// Table 9-38. Some flags pick a range of types, and one or two bits a type within it.
    #[inline(always)]
    fn b_sub_type(&mut self) -> u32 {
        let (first, bits) = if !self.flag(B_SUB_TYPE) {
            (0, 0)
        } else if !self.flag(B_SUB_TYPE + 1) {
            (1, 1)
        } else if !self.flag(B_SUB_TYPE + 2) {
            (3, 2)
        } else if !self.flag(B_SUB_TYPE + 3) {
            (7, 2)
        } else {
            (11, 1)
        };
        first + self.bits(0, B_SUB_TYPE + 3, bits)
    }

    #[inline(always)]
    fn motion_component(&mut self, (first, later): (usize, usize)) -> Option<i16> {
        if !self.flag(first) {
            return Some(0);
        }
        let mut size = 1;
        while size < contexts::MOTION_CUTOFF && self.flag(later + size.min(4) as usize - 1) {
            size += 1;
        }
        if size == contexts::MOTION_CUTOFF {
            let suffix = contexts::MOTION_SUFFIX.decode(|_| self.decoder.decode_bypass());
            size += suffix.ok()? as u32;
        }
        with_sign(size, self.decoder.decode_bypass())
    }
}

#[inline(always)]
fn with_sign(size: u32, negative: bool) -> Option<i16> {
    let sign = -i64::from(negative);
    ((i64::from(size) ^ sign) - sign).try_into().ok()
}

impl ElementReader for Reader<'_> {
    #[inline(always)]
    fn position(&self) -> u64 {
        self.start as u64 * 8 * u64::from(UNITS_PER_BIT) + self.decoder.information()
    }

    #[inline(always)]
    fn is_overrun(&self) -> bool {
        self.decoder.check().is_err()
    }

    #[inline(always)]
    fn skipped(&mut self, neighbours: &Neighbours) -> Option<bool> {
        Some(self.flag(contexts::skip(self.slice_type, neighbours)))
    }

    #[inline(always)]
    fn macroblock_type(&mut self, neighbours: &Neighbours) -> Option<u32> {
        let (number, first_intra) = match self.slice_type {
            SliceType::I => (0, 0),
            SliceType::P => (self.p_type(), type_number::FIRST_INTRA_IN_P),
            SliceType::B => (self.b_type(neighbours), type_number::FIRST_INTRA_IN_B),
        };
        if number < first_intra {
            return Some(number);
        }
        Some(first_intra + self.intra_type(neighbours))
    }

    #[inline(always)]
    fn sub_type(&mut self) -> Option<u32> {
        Some(if self.slice_type == SliceType::B {
            self.b_sub_type()
        } else if self.flag(P_SUB_TYPE) {
            0
        } else if self.flag(P_SUB_TYPE + 1) {
            3 - self.bit(P_SUB_TYPE + 2)
        } else {
            1
        })
    }

    fn pcm(&mut self, samples: &mut Vec<u8>) -> Option<()> {
        let bytes = self.decoder.clone().finish().ok()?;
        // If samples are missing, the new decoder starts past the end, which is then reported.
        let (raw, rest) = bytes.split_at(bytes.len().min(PCM_SAMPLES));
        samples.extend_from_slice(raw);
        (self.decoder, self.start) = (Decoder::new(rest), self.len - rest.len());
        Some(())
    }

    #[inline(always)]
    fn transform_8x8(&mut self, neighbours: &Neighbours) -> bool {
        self.flag(contexts::transform_size(neighbours))
    }

    #[inline(always)]
    fn intra_mode(&mut self) -> Option<u8> {
        if self.flag(contexts::INTRA_MODE_FLAG) {
            return None;
        }
        let lowest_first = self.bits(0, contexts::INTRA_MODE, 3) as u8;
        Some(lowest_first.reverse_bits() >> 5)
    }

    #[inline(always)]
    fn chroma_mode(&mut self, neighbours: &Neighbours) -> Option<u32> {
        Some(self.unary(contexts::chroma_mode(neighbours), 3))
    }

    #[inline(always)]
    fn reference(&mut self, neighbours: &mut Neighbours, at: Partition, max: u8) -> Option<u8> {
        let index = self.unary(contexts::reference(neighbours, at), u32::from(max) + 1) as u8;
        contexts::remember_reference(neighbours, at, index);
        (index <= max).then_some(index)
    }

    #[inline(always)]
    fn motion(&mut self, neighbours: &mut Neighbours, at: Partition) -> Option<[i16; 2]> {
        let x = self.motion_component(contexts::motion(neighbours, at, 0))?;
        let y = self.motion_component(contexts::motion(neighbours, at, 1))?;
        contexts::remember_motion(neighbours, at, [x, y]);
        Some([x, y])
    }

    #[inline(always)]
    fn pattern(&mut self, neighbours: &Neighbours, _: bool) -> Option<u8> {
        let mut pattern = 0;
        for quarter in 0..4 {
            let context = contexts::luma_pattern(neighbours, quarter, pattern);
            pattern |= u8::from(self.flag(context)) << quarter;
        }
        if self.flag(contexts::chroma_pattern(neighbours, 0)) {
            pattern |= 16 << self.bit(contexts::chroma_pattern(neighbours, 1));
        }
        Some(pattern)
    }

    #[inline(always)]
    fn qp_delta(&mut self, neighbours: &Neighbours) -> Option<i32> {
        // Deltas go from -26 to 25, whose numbers end at 52. So 54 is out of range.
        let number = self.unary(contexts::qp_delta(neighbours), 54);
        Some(ec_golomb::to_signed(number.into()) as i32)
    }

    #[inline(always)]
    fn block(
        &mut self,
        neighbours: &mut Neighbours,
        at: BlockPlace,
        residual: &mut Residual,
        meter: &mut impl Meter,
    ) -> Result<(), Element> {
        let is_8x8 = at.category == Category::Luma8x8;
        let coded = is_8x8 || self.flag(contexts::coded_block(neighbours, at));
        meter.mark(Element::CodedBlock, || self.position());
        if !coded {
            return Ok(());
        }
        contexts::remember_block(neighbours, at);
        let mut block = BlockReader {
            origin: self.position() - self.decoder.information(),
            // A copy can live in registers.
            decoder: self.decoder.clone(),
            contexts: &mut self.contexts,
            category: at.category,
            meter,
        };
        let mask = block.read_map();
        let result = if is_8x8 {
            residual.set_mask_8x8(at.slot, mask);
            block.read_levels(mask, residual.levels_8x8_mut(at.slot))
        } else {
            residual.masks[at.slot] = mask as u16;
            block.read_levels(mask, &mut residual.levels[at.slot])
        };
        self.decoder = block.decoder;
        result.ok_or(Element::Magnitude)
    }

    #[inline(always)]
    fn end_of_slice(&mut self) -> bool {
        self.decoder.decode_terminate()
    }

    fn check_end(&self) -> Result<(), Error> {
        let rest = self.decoder.clone().finish();
        let rest = rest.map_err(|_| Error::UnexpectedEnd)?;
        if rest.iter().any(|&byte| byte != 0) {
            return Err(Error::TrailingData);
        }
        Ok(())
    }
}

/// Reads a block that has coefficients.
struct BlockReader<'a, 'b, M> {
    decoder: Decoder<'a>,
    contexts: &'b mut Contexts,
    category: Category,
    meter: &'b mut M,
    origin: u64,
}

impl<M: Meter> BlockReader<'_, '_, M> {
    #[inline(always)]
    fn flag(&mut self, context: usize) -> bool {
        (self.decoder).decode(&mut self.contexts[context % contexts::COUNT])
    }

    #[inline(always)]
    fn mark(&mut self, element: Element) {
        (self.meter).mark(element, || self.origin + self.decoder.information());
    }

    /// Returns the mask of the non-zero levels.
    #[inline(always)]
    fn read_map(&mut self) -> u64 {
        let (mut mask, mut index) = (0, 0);
        // If no level has said that it is the last, the one at the end is.
        while index < self.category.len() - 1 {
            let (significant, last) = contexts::significance(self.category, index);
            if self.flag(significant) {
                if self.flag(last) {
                    break;
                }
                mask |= 1 << index;
            }
            index += 1;
        }
        self.mark(Element::Significance);
        mask | 1 << index
    }

    #[inline(always)]
    fn read_levels<const N: usize>(&mut self, mask: u64, levels: &mut [i16; N]) -> Option<()> {
        let mut magnitudes = Magnitudes::default();
        for index in ones_from_top(mask) {
            let (first, later) = magnitudes.contexts(self.category);
            let mut size = 1;
            if self.flag(first) {
                magnitudes = magnitudes.next(true);
                let context = &mut self.contexts[later % contexts::COUNT];
                size = 2 + self.decoder.decode_run(context, contexts::LEVEL_CUTOFF - 1);
                if size > contexts::LEVEL_CUTOFF {
                    ec_simd::cold_path();
                    let suffix = contexts::LEVEL_SUFFIX.decode(|_| self.decoder.decode_bypass());
                    size += suffix.ok()? as u32;
                }
            } else {
                magnitudes = magnitudes.next(false);
            }
            self.mark(Element::Magnitude);
            levels[index % N] = with_sign(size, self.decoder.decode_bypass())?;
            self.mark(Element::Sign);
        }
        Some(())
    }
}
