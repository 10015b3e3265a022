//! Builds whole streams that any decoder accepts. The command's tests, the conformance checks, the
//! benchmarks and the fuzz seeds use it too.

use alloc::{vec, vec::Vec};

use ec_bits::MsbWriter;

use crate::descriptor::{write_se, write_ue};
use crate::macroblock::{
    Block, Lists, Macroblock, MacroblockType as Type, PCM_SAMPLES, Shape, SubType,
};
use crate::slice_data::{Encoder, Parameters, SliceType};
use crate::{Coder, nal};

pub const BASELINE: u8 = 66;
pub const MAIN: u8 = 77;
pub const HIGH: u8 = 100;
const REFERENCES: u8 = 3;

/// What a stream's parameter sets say.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub coder: Coder,
    pub profile: u8,
    pub constraints: u8,
    pub level: u8,
    pub width: u32,
    pub height: u32,
    pub qp: u8,
    pub weighted: bool,
    pub direct_8x8_inference: bool,
    pub chroma_format: u32,
    pub bit_depth: u32,
    /// `None` for frames only, or else `mb_adaptive_frame_field_flag`.
    pub mbaff: Option<bool>,
    pub field_pictures: bool,
    pub slice_groups: u32,
    pub redundant_pictures: bool,
}

/// Writes fields in turn: `u` with a width, `ue` and `se`.
#[derive(Default)]
struct Fields(MsbWriter);

impl Fields {
    fn u(&mut self, count: u32, value: impl Into<u64>) -> &mut Self {
        self.0.write_bits(value.into(), count);
        self
    }

    fn ue(&mut self, value: impl Into<u32>) -> &mut Self {
        write_ue(&mut self.0, value.into());
        self
    }

    fn se(&mut self, value: i32) -> &mut Self {
        write_se(&mut self.0, value);
        self
    }

    fn rbsp(mut self) -> Vec<u8> {
        self.0.write_bit(true);
        self.0.finish()
    }
}

impl Setup {
    pub fn new(coder: Coder, profile: u8) -> Self {
        Self {
            coder,
            profile,
            constraints: if profile == BASELINE { 0xE0 } else { 0 },
            level: 21,
            width: 5,
            height: 4,
            qp: 28,
            weighted: false,
            direct_8x8_inference: true,
            chroma_format: 1,
            bit_depth: 8,
            mbaff: None,
            field_pictures: false,
            slice_groups: 1,
            redundant_pictures: false,
        }
    }

    pub fn start(self) -> Builder {
        let mut bytes = Vec::new();
        nal::write_unit(0x67, &self.sps(), &mut bytes);
        nal::write_unit(0x68, &self.pps(), &mut bytes);
        Builder {
            setup: self,
            bytes,
            pictures: 0,
            address: 0,
        }
    }

    fn sps(&self) -> Vec<u8> {
        let mut sps = Fields::default();
        sps.u(8, self.profile)
            .u(8, self.constraints)
            .u(8, self.level)
            .ue(0u8);
        if self.profile >= HIGH {
            let depth = self.bit_depth - 8;
            sps.ue(self.chroma_format).ue(depth).ue(depth).u(2, 0u8);
        }
        // An eight-bit frame_num, and pictures shown in coding order.
        sps.ue(4u8).ue(2u8).ue(REFERENCES).u(1, false);
        let map_units = self.height >> u32::from(self.mbaff.is_some());
        sps.ue(self.width - 1).ue(map_units - 1);
        match self.mbaff {
            None => sps.u(1, true),
            Some(mbaff) => sps.u(2, mbaff),
        };
        sps.u(1, self.direct_8x8_inference).u(2, 0u8);
        sps.rbsp()
    }

    fn pps(&self) -> Vec<u8> {
        let mut pps = Fields::default();
        pps.ue(0u8).ue(0u8).u(1, self.coder == Coder::Cabac);
        pps.u(1, false).ue(self.slice_groups - 1).ue(0u8).ue(0u8);
        pps.u(1, self.weighted).u(2, self.weighted);
        pps.se(0)
            .se(0)
            .se(0)
            .u(2, 0b10u8)
            .u(1, self.redundant_pictures);
        if self.profile >= HIGH {
            // Unequal chroma offsets keep ffmpeg from a deblocking shortcut that takes every 8x8
            // block in the pattern to have coefficients.
            pps.u(2, 0b10u8).se(1);
        }
        pps.rbsp()
    }
}

/// A stream that grows by a slice at a time.
pub struct Builder {
    setup: Setup,
    pub bytes: Vec<u8>,
    pictures: u32,
    address: u32,
}

impl Builder {
    /// The parameters of the next slice.
    pub fn parameters(&self, slice_type: SliceType) -> Parameters {
        let setup = &self.setup;
        let mut parameters = Parameters::new(setup.coder, slice_type, setup.width, setup.height);
        parameters.first_macroblock = self.address;
        parameters.qp = setup.qp;
        parameters.cabac_init_idc = Some((self.pictures % 3) as u8);
        parameters.references =
            [REFERENCES, 2].map(|most| self.pictures.clamp(1, most.into()) as u8);
        parameters.transform_8x8 = setup.profile >= HIGH;
        parameters.direct_8x8_inference = setup.direct_8x8_inference;
        parameters
    }

    pub fn slice(&mut self, slice_type: SliceType, macroblocks: &[Macroblock]) -> &mut Self {
        let parameters = self.parameters(slice_type);
        let mut encoder = Encoder::new(&parameters).unwrap();
        for macroblock in macroblocks {
            encoder.write_macroblock(macroblock).unwrap();
        }
        let rbsp = encoder
            .finish()
            .unwrap()
            .append_to(self.header(&parameters));
        let header = if self.pictures == 0 { 0x65 } else { 0x41 };
        nal::write_unit(header, &rbsp, &mut self.bytes);
        self.address += macroblocks.len() as u32;
        if self.address == self.setup.width * self.setup.height {
            (self.address, self.pictures) = (0, self.pictures + 1);
        }
        self
    }

    fn header(&self, parameters: &Parameters) -> MsbWriter {
        let (number, lists) = [(2u8, 0), (0, 1), (1, 2)][parameters.slice_type as usize];
        let lens = &parameters.references[..lists];
        let mut header = Fields::default();
        header
            .ue(self.address)
            .ue(number)
            .ue(0u8)
            .u(8, self.pictures);
        if self.setup.mbaff.is_some() {
            header.u(1, self.setup.field_pictures);
        }
        if self.pictures == 0 {
            header.ue(0u8);
        }
        // Spatial direct prediction, new list lengths, and no reordering.
        header.u(lists as u32, 0b11u8);
        for len in lens {
            header.ue(len - 1);
        }
        header.u(lists as u32, 0u8);
        if self.setup.weighted && lists > 0 {
            header.ue(5u8).ue(5u8);
            for index in 0..lens.iter().sum::<u8>().into() {
                header.u(1, true).se(30 + index).se(-index).u(1, index == 1);
                if index == 1 {
                    header.se(31).se(2).se(33).se(-2);
                }
            }
        }
        header.u(1 + u32::from(self.pictures == 0), 0u8);
        if self.setup.coder == Coder::Cabac && lists > 0 {
            header.ue(self.pictures % 3);
        }
        header
            .se(i32::from(self.setup.qp) - 26)
            .ue(0u8)
            .se(1)
            .se(-1);
        header.0
    }
}

pub use crate::mp4::test_files::{Mp4Shape, mp4_file};

/// A stream of seven pictures in one to three slices each, with random syntax of every kind that
/// the profile has, the awkward kinds included.
pub fn random_stream(setup: Setup, seed: u64, max_level: u32) -> Vec<u8> {
    use SliceType::{B, I, P};
    let (mut builder, mut random) = (setup.start(), Random::new(seed, max_level));
    let b = if setup.profile == BASELINE { P } else { B };
    for slice_type in [I, P, P, b, P, b, I] {
        let mut left = setup.width * setup.height;
        for slices_left in (0..=random.below(3)).rev() {
            let len = if slices_left == 0 {
                left
            } else {
                1 + random.below(left)
            };
            let parameters = builder.parameters(slice_type);
            let macroblocks: Vec<_> = (0..len)
                .map(|i| random.macroblock(&parameters, i))
                .collect();
            builder.slice(slice_type, &macroblocks);
            left -= len;
            if left == 0 {
                break;
            }
        }
    }
    builder.bytes
}

pub struct Random {
    source: fastrand::Rng,
    max_level: u32,
}

impl Random {
    pub fn new(seed: u64, max_level: u32) -> Self {
        let source = fastrand::Rng::with_seed(seed);
        Self { source, max_level }
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        self.source.u32(..bound)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    /// A number from 1 to `max` with either sign; mostly a small one.
    fn signed(&mut self, max: u32) -> i16 {
        let scale = self.pick(&[1, 1, 1, 1, 2, 2, 4, 4, 20, max]).min(max);
        (1 + self.below(scale)) as i16 * self.pick(&[1, -1])
    }

    pub fn levels(&mut self, len: usize) -> Vec<i16> {
        let (density, used) = (self.pick(&[0, 1, 1, 3, 9, 12]), self.pick(&[len, len / 2]));
        let mut levels = vec![0; len];
        for level in &mut levels[..used] {
            if self.below(12) < density {
                *level = self.signed(self.max_level);
            }
        }
        levels
    }

    /// Macroblock number `index` of a slice.
    pub fn macroblock(&mut self, parameters: &Parameters, index: u32) -> Macroblock {
        // Only with all its neighbours may an intra macroblock use any direction.
        let column = (parameters.first_macroblock + index) % parameters.width;
        let is_inside = column > 0 && index > parameters.width;
        let mut macroblock = Macroblock::default();
        if parameters.slice_type == SliceType::I || self.below(5) == 0 {
            self.intra(&mut macroblock, parameters, is_inside);
        } else if self.below(4) > 0 {
            self.inter(&mut macroblock, parameters);
        }
        if !matches!(macroblock.kind, Type::Skip | Type::Pcm) {
            self.residual(&mut macroblock);
        }
        if parameters.coder == Coder::Cabac {
            macroblock.adapt(parameters);
        }
        macroblock
    }

    fn intra(&mut self, macroblock: &mut Macroblock, parameters: &Parameters, is_inside: bool) {
        if self.below(8) == 0 {
            macroblock.kind = Type::Pcm;
            let samples = [0, 0, 1, 3, 120, 124, 128, 132];
            macroblock.pcm = (0..PCM_SAMPLES).map(|_| self.pick(&samples)).collect();
            return;
        }
        let mode = if is_inside { self.below(4) as u8 } else { 2 };
        macroblock.kind = Type::Intra16x16 { mode };
        macroblock.luma_pattern = self.pick(&[0, 15]);
        macroblock.chroma_mode = if is_inside { self.below(4) as u8 } else { 0 };
        if is_inside && self.below(3) > 0 {
            macroblock.kind = Type::IntraNxN;
            macroblock.luma_pattern = self.below(16) as u8;
            macroblock.transform_8x8 = parameters.transform_8x8 && self.below(2) == 0;
            let blocks = if macroblock.transform_8x8 { 4 } else { 16 };
            for mode in &mut macroblock.intra_modes[..blocks] {
                *mode = Some(self.below(14) as u8).filter(|&mode| mode < 8);
            }
        }
    }

    fn inter(&mut self, macroblock: &mut Macroblock, parameters: &Parameters) {
        use Shape::{Halves4x8, Halves8x4, Quarters, Whole};
        let is_b = parameters.slice_type == SliceType::B;
        let choices = &[Lists::L0, Lists::L1, Lists::Both][..if is_b { 3 } else { 1 }];
        let lists = [(); 4].map(|()| self.pick(choices));
        let shapes = &[Whole, Halves8x4, Halves4x8, Quarters][..self.pick(&[1, 4])];
        let subs = lists.map(|lists| match is_b && self.below(5) == 0 {
            true => SubType::Direct,
            false => SubType::Inter(self.pick(shapes), lists),
        });
        let (first, second) = (lists[0], lists[1]);
        let quarters = subs
            .iter()
            .enumerate()
            .filter_map(|(quarter, sub)| match *sub {
                SubType::Direct => None,
                SubType::Inter(shape, lists) => Some((4 * quarter, shape, lists)),
            });
        let (kind, parts) = match self.below(6) {
            0 => (Type::Inter16x16(first), vec![(0, Whole, first)]),
            1 | 2 if self.below(2) == 0 => (
                Type::Inter16x8([first, second]),
                vec![(0, Whole, first), (8, Whole, second)],
            ),
            1 | 2 => (
                Type::Inter8x16([first, second]),
                vec![(0, Whole, first), (4, Whole, second)],
            ),
            3 if is_b => (Type::Direct, Vec::new()),
            3 => (Type::Inter8x8Ref0(subs), quarters.collect()),
            _ => (Type::Inter8x8(subs), quarters.collect()),
        };
        macroblock.kind = kind;
        for &part in &parts {
            self.motion(macroblock, parameters, part);
        }
        let has_direct = kind == Type::Direct
            || (kind == Type::Inter8x8(subs) && subs.contains(&SubType::Direct));
        macroblock.luma_pattern = self.below(16) as u8 * self.pick(&[0, 1, 1]);
        macroblock.transform_8x8 = parameters.transform_8x8
            && macroblock.luma_pattern != 0
            && parts.iter().all(|part| part.1 == Whole)
            && (parameters.direct_8x8_inference || !has_direct)
            && self.below(3) > 0;
    }

    fn motion(
        &mut self,
        macroblock: &mut Macroblock,
        parameters: &Parameters,
        (block, shape, lists): (usize, Shape, Lists),
    ) {
        let offsets: [&[usize]; 4] = [&[0], &[0, 2], &[0, 1], &[0, 1, 2, 3]];
        for list in (0..2).filter(|list| lists as usize >> list & 1 != 0) {
            if !matches!(macroblock.kind, Type::Inter8x8Ref0(_)) {
                let index = self.below(parameters.references[list].into());
                macroblock.references[list][block / 4] = index as u8;
            }
            for offset in offsets[shape as usize] {
                let vector = [300, 40].map(|max| self.signed(max) * self.pick(&[0, 1]));
                macroblock.motion[list][block + offset] = vector;
            }
        }
    }

    fn residual(&mut self, macroblock: &mut Macroblock) {
        let is_16x16 = matches!(macroblock.kind, Type::Intra16x16 { .. });
        macroblock.chroma_pattern = self.pick(&[0, 0, 1, 2]);
        let coded = (0..16).filter(|block| macroblock.luma_pattern >> (block / 4) & 1 != 0);
        let mut blocks: Vec<_> = match (is_16x16, macroblock.transform_8x8) {
            (true, _) => coded.map(Block::LumaAc).chain([Block::LumaDc]).collect(),
            (_, false) => coded.map(Block::Luma4x4).collect(),
            (_, true) => coded.step_by(4).map(|at| Block::Luma8x8(at / 4)).collect(),
        };
        blocks.extend(
            (0..2)
                .filter(|_| macroblock.chroma_pattern > 0)
                .map(Block::ChromaDc),
        );
        blocks.extend(
            (0..8)
                .filter(|_| macroblock.chroma_pattern > 1)
                .map(Block::ChromaAc),
        );
        if !blocks.is_empty() {
            macroblock.qp_delta = self.pick(&[0, 0, 0, 1, -1, 3, -4, 25, -26]);
        }
        if self.below(8) == 0 {
            blocks.clear();
        }
        for block in blocks {
            let levels = self.levels(macroblock.residual.levels(block).unwrap().len());
            macroblock.residual.set_levels(block, &levels).unwrap();
        }
    }
}
