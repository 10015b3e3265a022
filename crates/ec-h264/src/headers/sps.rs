//! Sequence parameter sets, and the profile that each coder needs.

use alloc::vec::Vec;

use ec_bits::MsbWriter;

use super::fields::Fields;
use super::level::FrameTime;
use crate::descriptor::{copy_bits, stop_bit};
use crate::{Coder, Error, Feature, Limits};

const BASELINE: u8 = 66;
const MAIN: u8 = 77;
const EXTENDED: u8 = 88;
const HIGH: u8 = 100;
const HIGH_444: u8 = 244;
const CAVLC_444_INTRA: u8 = 44;

/// `constraint_set0_flag` to `constraint_set3_flag`.
const OBEYS_BASELINE: u8 = 0x80;
const OBEYS_MAIN: u8 = 0x40;
const OBEYS_EXTENDED: u8 = 0x20;
const LEVEL_1B_OR_INTRA: u8 = 0x10;

/// No level allows a side longer than 1,055 macroblocks; this leaves room and bounds a row's memory.
const MAX_SIDE: u32 = 4096;

/// Which picture order fields a slice header has.
#[derive(Clone, Copy, Debug)]
pub(super) enum PictureOrder {
    Counted { bits: u32 },
    Deltas,
    Implied,
}

#[derive(Clone, Debug)]
pub(crate) struct Sps {
    pub(super) id: u32,
    profile: u8,
    constraints: u8,
    pub(crate) level: u8,
    frame_time: FrameTime,
    pub(super) frame_num_bits: u32,
    pub(super) order: PictureOrder,
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) frames_only: bool,
    pub(super) direct_8x8_inference: bool,
    /// Where the High profile's fields go, and where `direct_8x8_inference_flag` is.
    format_at: u64,
    inference_at: u64,
}

impl Sps {
    pub(crate) fn parse(rbsp: &[u8], limits: &Limits) -> Result<Self, Error> {
        let mut fields = Fields::new(rbsp);
        let [profile, constraints, level] = [8; 3].map(|count| fields.bits(count) as u8);
        let id = fields.ue("seq_parameter_set_id", 31)?;
        let format_at = fields.position();
        match profile {
            BASELINE | MAIN | EXTENDED => {}
            // 110 is High 10 and 122 is High 4:2:2.
            HIGH | 110 | 122 | HIGH_444 | CAVLC_444_INTRA => check_format(&mut fields)?,
            // The scalable, multiview and 3D profiles.
            83 | 86 | 118 | 128 | 134 | 135 | 138 | 139 => return Err(Feature::Layers.into()),
            _ => return Err(Error::Invalid("profile_idc")),
        }
        let frame_num_bits = fields.ue("log2_max_frame_num_minus4", 12)? + 4;
        let order = read_picture_order(&mut fields)?;
        fields.ue("max_num_ref_frames", 16)?;
        let _gaps_allowed = fields.flag();
        let width = fields.ue("pic_width_in_mbs_minus1", MAX_SIDE - 1)? + 1;
        let map_units = fields.ue("pic_height_in_map_units_minus1", MAX_SIDE - 1)? + 1;
        let frames_only = fields.flag();
        if !frames_only && fields.flag() {
            return Err(Feature::Interlaced.into());
        }
        let height = map_units << u32::from(!frames_only);
        let inference_at = fields.position();
        let direct_8x8_inference = fields.flag();
        fields.check()?;
        if width * height > limits.max_macroblocks {
            return Err(Error::LimitExceeded {
                which: crate::Limit::Macroblocks,
                what: "macroblocks in a picture",
                limit: limits.max_macroblocks.into(),
            });
        }
        Ok(Self {
            id,
            profile,
            constraints,
            level,
            frame_time: FrameTime::read(&mut fields),
            frame_num_bits,
            order,
            width,
            height,
            frames_only,
            direct_8x8_inference,
            format_at,
            inference_at,
        })
    }

    /// Whether CAVLC may use a `level_prefix` above 15.
    pub(crate) fn is_high(&self) -> bool {
        !matches!(self.profile, BASELINE | MAIN | EXTENDED)
    }

    /// Whether a flag says that it keeps to the Baseline, Main or Extended profile.
    pub(super) fn is_constrained(&self) -> bool {
        self.constraints & (OBEYS_BASELINE | OBEYS_MAIN | OBEYS_EXTENDED) != 0
    }

    pub(crate) fn is_below_main(&self) -> bool {
        matches!(self.profile, BASELINE | EXTENDED)
    }

    /// The lowest level, from its own up, at which Main allows a picture so many `slices`.
    pub(crate) fn level_for_slices(&self, slices: u64) -> Option<u8> {
        self.frame_time.level_for(self.level, slices)
    }

    /// From level 3 up, Main and High demand a flag that Baseline, without B slices, leaves free.
    pub(crate) fn must_set_inference(&self) -> bool {
        self.profile == BASELINE && self.level >= 30 && !self.direct_8x8_inference
    }

    /// The set that was parsed from `rbsp`, in the nearest profile that allows `coder`.
    pub(crate) fn rewrite(&self, rbsp: &[u8], coder: Coder, high_profile: bool) -> Vec<u8> {
        let promoted = high_profile && !self.is_high();
        if coder == Coder::Cavlc && !promoted {
            return rbsp.to_vec();
        }
        let mut writer = MsbWriter::new();
        writer.write_bytes(&self.profile_and_level(promoted));
        copy_bits(rbsp, 24..self.format_at, &mut writer);
        if promoted {
            // 4:2:0, two depths of eight bits, no lossless mode and no scaling lists.
            writer.write_bits(0b010_1100, 7);
        }
        copy_bits(rbsp, self.format_at..self.inference_at, &mut writer);
        writer.write_bit(self.direct_8x8_inference || self.must_set_inference());
        copy_bits(rbsp, self.inference_at + 1..stop_bit(rbsp) + 1, &mut writer);
        writer.finish()
    }

    fn profile_and_level(&self, promoted: bool) -> [u8; 3] {
        let (flags, level) = (
            self.constraints & !(OBEYS_BASELINE | OBEYS_EXTENDED),
            self.level,
        );
        if promoted {
            // High spells level 1b as 9, and would read the flag as "intra only".
            let is_1b = level == 11 && flags & LEVEL_1B_OR_INTRA != 0;
            let flags = flags & !(OBEYS_MAIN | LEVEL_1B_OR_INTRA);
            return [HIGH, flags, if is_1b { 9 } else { level }];
        }
        match self.profile {
            BASELINE | EXTENDED => [MAIN, flags | OBEYS_MAIN, level],
            CAVLC_444_INTRA => [HIGH_444, flags | LEVEL_1B_OR_INTRA, level],
            profile => [profile, flags, level],
        }
    }
}

/// Reads the fields that the High profiles add.
fn check_format(fields: &mut Fields<'_>) -> Result<(), Error> {
    let format = fields.ue("chroma_format_idc", 3)? as usize;
    if format != 1 {
        let name = ["4:0:0 (monochrome)", "4:2:0", "4:2:2", "4:4:4"][format];
        return Err(Feature::ChromaFormat(name).into());
    }
    for name in ["bit_depth_luma_minus8", "bit_depth_chroma_minus8"] {
        match fields.ue(name, 6)? {
            0 => {}
            extra => return Err(Feature::BitDepth(8 + extra).into()),
        }
    }
    let _lossless = fields.flag();
    skip_scaling_lists(fields, 8)
}

/// Passes over the flag for scaling lists and, if it is set, the first `count` of them.
pub(super) fn skip_scaling_lists(fields: &mut Fields<'_>, count: usize) -> Result<(), Error> {
    if fields.flag() {
        for &len in &[16, 16, 16, 16, 16, 16, 64, 64][..count] {
            if fields.flag() {
                skip_scaling_list(fields, len)?;
            }
        }
    }
    Ok(())
}

fn skip_scaling_list(fields: &mut Fields<'_>, len: usize) -> Result<(), Error> {
    let mut scale = 8;
    for _ in 0..len {
        scale = (scale + fields.se("delta_scale", -128..=127)?) & 0xFF;
        if scale == 0 {
            break;
        }
    }
    Ok(())
}

fn read_picture_order(fields: &mut Fields<'_>) -> Result<PictureOrder, Error> {
    Ok(match fields.ue("pic_order_cnt_type", 2)? {
        0 => PictureOrder::Counted {
            bits: fields.ue("log2_max_pic_order_cnt_lsb_minus4", 12)? + 4,
        },
        1 => {
            let always_zero = fields.flag();
            fields.skip("offset_for_non_ref_pic", 2)?;
            let cycle = fields.ue("num_ref_frames_in_pic_order_cnt_cycle", 255)?;
            fields.skip("offset_for_ref_frame", cycle)?;
            if always_zero {
                PictureOrder::Implied
            } else {
                PictureOrder::Deltas
            }
        }
        _ => PictureOrder::Implied,
    })
}
