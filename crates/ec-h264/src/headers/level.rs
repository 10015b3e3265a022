//! Main's limit on the slices of a picture, which Baseline does not have (A.3.3 of ITU-T H.264).

use super::fields::Fields;

/// `level_idc`, MaxMBPS and SliceRate, from Tables. MaxMBPS is the most macroblocks a
/// second, and a picture may have a slice for every SliceRate macroblocks that its time allows.
/// Lower levels have no limit.
const LEVELS: [(u8, u64, u64); 12] = [
    (30, 40_500, 22),
    (31, 108_000, 60),
    (32, 216_000, 60),
    (40, 245_760, 60),
    (41, 245_760, 24),
    (42, 522_240, 24),
    (50, 589_824, 24),
    (51, 983_040, 24),
    (52, 2_073_600, 24),
    (60, 4_177_920, 24),
    (61, 8_355_840, 24),
    (62, 16_711_680, 24),
];

/// The time from one frame to the next: `ticks / scale` seconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct FrameTime {
    ticks: u64,
    scale: u64,
}

impl FrameTime {
    /// What players take for a stream that does not say.
    const USUAL: Self = Self {
        ticks: 1,
        scale: 25,
    };

    /// Reads on from `frame_cropping_flag`. Cameras often cut the VUI short, which is no error.
    pub(super) fn read(fields: &mut Fields<'_>) -> Self {
        Self::stated(fields).unwrap_or(Self::USUAL)
    }

    fn stated(fields: &mut Fields<'_>) -> Option<Self> {
        const EXTENDED_ASPECT_RATIO: u32 = 255;
        if fields.flag() {
            fields.skip("frame_crop_offset", 4).ok()?;
        }
        // `vui_parameters_present_flag`.
        fields.flag().then_some(())?;
        if fields.flag() && fields.bits(8) == EXTENDED_ASPECT_RATIO {
            fields.bits(32);
        }
        let _overscan = fields.flag() && fields.flag();
        // The signal type ends with a flag for three bytes that describe its colours.
        if fields.flag() && fields.bits(5) & 1 == 1 {
            fields.bits(24);
        }
        if fields.flag() {
            fields.skip("chroma_sample_loc_type", 2).ok()?;
        }
        fields.flag().then_some(())?;
        // `num_units_in_tick` is the time of a field, and a frame is two.
        let (ticks, scale) = (2 * u64::from(fields.bits(32)), fields.bits(32).into());
        (fields.check().is_ok() && ticks > 0 && scale > 0).then_some(Self { ticks, scale })
    }

    /// The lowest level from `level` up that allows a picture so many `slices`, if any does.
    pub(super) fn level_for(self, level: u8, slices: u64) -> Option<u8> {
        if level < LEVELS[0].0 {
            return Some(level);
        }
        let allows = |&(idc, macroblock_rate, slice_rate): &(u8, u64, u64)| {
            idc >= level && slices <= macroblock_rate * self.ticks / (self.scale * slice_rate)
        };
        LEVELS.into_iter().find(allows).map(|(idc, ..)| idc)
    }
}
