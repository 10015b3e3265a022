//! Picture parameter sets.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::fields::Fields;
use super::sps::{Sps, skip_scaling_lists};
use crate::{Coder, Error, Feature};

#[derive(Clone, Debug)]
pub(crate) struct Pps {
    pub(crate) id: u32,
    pub(super) sps_id: u32,
    pub(crate) coder: Coder,
    coder_at: u64,
    pub(super) has_bottom_field_order: bool,
    pub(super) references: [u8; 2],
    pub(super) weighted_p: bool,
    pub(super) weighted_b: bool,
    pub(super) qp: i32,
    pub(super) has_deblocking_control: bool,
    pub(super) transform_8x8: bool,
    /// Whether its sequence parameter set had been seen.
    pub(crate) has_sps: bool,
    /// The bit after its last field, if bytes follow that mean nothing.
    pub(crate) tail_at: Option<u64>,
}

impl Pps {
    pub(crate) fn parse(rbsp: &[u8], sequences: &BTreeMap<u32, Sps>) -> Result<Self, Error> {
        let mut fields = Fields::new(rbsp);
        let id = fields.ue("pic_parameter_set_id", 255)?;
        let sps_id = fields.ue("seq_parameter_set_id", 31)?;
        let coder_at = fields.position();
        let coder = [Coder::Cavlc, Coder::Cabac][fields.bits(1) as usize];
        let has_bottom_field_order = fields.flag();
        if fields.ue("num_slice_groups_minus1", 7)? != 0 {
            return Err(Feature::SliceGroups.into());
        }
        let references = [
            fields.ue("num_ref_idx_l0_default_active_minus1", 31)? as u8 + 1,
            fields.ue("num_ref_idx_l1_default_active_minus1", 31)? as u8 + 1,
        ];
        let weighted_p = fields.flag();
        let weighted_b = fields.bits(2) == 1;
        let qp = 26 + fields.se("pic_init_qp_minus26", -26..=25)?;
        fields.skip("pic_init_qs_minus26", 1)?;
        fields.skip("chroma_qp_index_offset", 1)?;
        let has_deblocking_control = fields.flag();
        let _constrained_intra = fields.flag();
        let redundant_pictures = fields.flag();
        fields.check()?;
        if redundant_pictures {
            return Err(Feature::RedundantPictures.into());
        }
        let (sps, end) = (sequences.get(&sps_id), fields.position());
        let has_more = fields.has_more();
        let transform_8x8 = has_more && fields.flag();
        // The High profiles add fields here. FFmpeg also reads them under another profile unless a
        // constraint flag vouches for that, so where they fit exactly they count.
        let has_tail = has_more
            && !sps.is_some_and(Sps::is_high)
            && (sps.is_some_and(Sps::is_constrained) || !ends_as_high(&mut fields, transform_8x8));
        Ok(Self {
            id,
            sps_id,
            coder,
            coder_at,
            has_bottom_field_order,
            references,
            weighted_p,
            weighted_b,
            qp,
            has_deblocking_control,
            transform_8x8: transform_8x8 && !has_tail,
            has_sps: sps.is_some(),
            tail_at: has_tail.then_some(end),
        })
    }

    /// The set that was parsed from `rbsp`, with `entropy_coding_mode_flag` naming `coder`.
    ///
    /// A tail is left out, because in the profile of the output it might be read as fields.
    pub(crate) fn rewrite(&self, rbsp: &[u8], coder: Coder) -> Vec<u8> {
        let mut rbsp = rbsp.to_vec();
        if coder != self.coder {
            rbsp[self.coder_at as usize / 8] ^= 0x80 >> (self.coder_at % 8);
        }
        if let Some(end) = self.tail_at {
            let (last, stop_bit) = (end as usize / 8, 0x80u8 >> (end % 8));
            rbsp.truncate(last + 1);
            rbsp[last] = rbsp[last] & !(stop_bit - 1) | stop_bit;
        }
        rbsp
    }
}

/// Whether what follows `transform_8x8_mode_flag` is just the fields that the High profiles add.
fn ends_as_high(fields: &mut Fields<'_>, transform_8x8: bool) -> bool {
    skip_scaling_lists(fields, if transform_8x8 { 8 } else { 6 }).is_ok()
        && fields.se("second_chroma_qp_index_offset", -12..=12).is_ok()
        && fields.check().is_ok()
        && !fields.has_more()
}
