//! Slice headers.

use alloc::vec::Vec;
use core::ops::Range;

use ec_bits::{MsbReader, MsbWriter};

use super::fields::Fields;
use super::sps::PictureOrder;
use super::{ParameterSets, Pps, Sps};
use crate::descriptor::{copy_bits, read_ue, write_ue};
use crate::nal::{self, Unit};
use crate::slice_data::{Parameters, SliceData, SliceType};
use crate::{Coder, Error, Feature};

/// A slice whose header has been read.
#[doc(alias = "slice header")]
#[derive(Clone, Debug)]
pub struct Slice {
    rbsp: Vec<u8>,
    parameters: Parameters,
    pub(crate) sps: Sps,
    pub(crate) pps_id: u32,
    /// The bits of `cabac_init_idc`: none, but in the right place, if the header lacks it.
    init_idc_at: Range<u64>,
    data_at: u64,
}

impl Slice {
    /// Reads the header of `unit`, or returns `None` if it is not a slice.
    ///
    /// # Errors
    ///
    /// If the header is damaged, its parameter sets are missing, or the slice is of an unsupported
    /// kind.
    pub fn parse(unit: &Unit<'_>, sets: &ParameterSets) -> Result<Option<Self>, Error> {
        match unit.kind() {
            _ if unit.header() & 0x80 != 0 => Err(Error::Invalid("forbidden_zero_bit")),
            nal::SLICE | nal::IDR_SLICE => Self::read(unit, sets)
                .map(Some)
                .map_err(|error| locate_damage(error, unit)),
            2..=4 => Err(Feature::DataPartitioning.into()),
            19..=21 => Err(Feature::Layers.into()),
            _ => Ok(None),
        }
    }

    /// What the header and the parameter sets say about the slice's data.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// A reader at the first bit after the header, for
    /// [`Decoder::new`](crate::slice_data::Decoder::new).
    pub fn data(&self) -> MsbReader<'_> {
        let mut reader = MsbReader::new(&self.rbsp);
        let within = reader.seek(self.data_at);
        debug_assert!(within.is_ok(), "the header was read from these bytes");
        reader
    }

    /// The RBSP of a slice with this header and other data, in either coder.
    pub fn with_data(&self, data: &SliceData) -> Vec<u8> {
        let mut writer = MsbWriter::with_capacity(self.rbsp.len());
        copy_bits(&self.rbsp, 0..self.init_idc_at.start, &mut writer);
        if let Some(idc) = data.cabac_init_idc() {
            write_ue(&mut writer, idc.into());
        }
        copy_bits(&self.rbsp, self.init_idc_at.end..self.data_at, &mut writer);
        data.append_to(writer)
    }

    fn read(unit: &Unit<'_>, sets: &ParameterSets) -> Result<Self, Error> {
        let rbsp = unit.rbsp();
        let mut fields = Fields::new(&rbsp);
        let first_macroblock = fields.ue("first_mb_in_slice", u32::MAX)?;
        let slice_type = match fields.ue("slice_type", 9)? % 5 {
            0 => SliceType::P,
            1 => SliceType::B,
            2 => SliceType::I,
            _ => return Err(Feature::SwitchingSlices.into()),
        };
        let (sps, pps) = sets.get(fields.ue("pic_parameter_set_id", 255)?)?;
        let is_idr = unit.kind() == nal::IDR_SLICE;
        skip_picture_identity(&mut fields, sps, pps, is_idr)?;
        let references = read_references(&mut fields, pps, slice_type)?;
        // `nal_ref_idc`: only a picture that others may refer to has these fields.
        if unit.header() & 0x60 != 0 {
            skip_reference_marking(&mut fields, is_idr)?;
        }
        let before_init_idc = fields.position();
        let cabac_init_idc = (pps.coder == Coder::Cabac && slice_type != SliceType::I)
            .then(|| fields.ue("cabac_init_idc", 2).map(|idc| idc as u8))
            .transpose()?;
        let init_idc_at = before_init_idc..fields.position();
        let qp = pps.qp + fields.se("slice_qp_delta", -pps.qp..=51 - pps.qp)?;
        if pps.has_deblocking_control && fields.ue("disable_deblocking_filter_idc", 2)? != 1 {
            fields.skip("deblocking filter offset", 2)?;
        }
        fields.check()?;
        let parameters = Parameters {
            coder: pps.coder,
            slice_type,
            width: sps.width,
            height: sps.height,
            first_macroblock,
            qp: qp as u8,
            cabac_init_idc,
            references,
            transform_8x8: pps.transform_8x8,
            direct_8x8_inference: sps.direct_8x8_inference,
        };
        parameters.check()?;
        Ok(Self {
            data_at: fields.position(),
            rbsp,
            parameters,
            sps: sps.clone(),
            pps_id: pps.id,
            init_idc_at,
        })
    }
}

/// Puts damage in a header down to the slice's first macroblock, if that much can be read.
fn locate_damage(error: Error, unit: &Unit<'_>) -> Error {
    match (&error, read_ue(&mut MsbReader::new(&unit.rbsp()))) {
        (Error::Invalid(_) | Error::UnexpectedEnd, Ok(first)) => error.in_macroblock(first),
        _ => error,
    }
}

fn skip_picture_identity(
    fields: &mut Fields<'_>,
    sps: &Sps,
    pps: &Pps,
    is_idr: bool,
) -> Result<(), Error> {
    let _frame_num = fields.bits(sps.frame_num_bits);
    if !sps.frames_only && fields.flag() {
        return Err(Feature::Interlaced.into());
    }
    fields.skip("idr_pic_id", is_idr.into())?;
    let bottom = u32::from(pps.has_bottom_field_order);
    match sps.order {
        PictureOrder::Counted { bits } => {
            fields.bits(bits);
            fields.skip("delta_pic_order_cnt_bottom", bottom)
        }
        PictureOrder::Deltas => fields.skip("delta_pic_order_cnt", 1 + bottom),
        PictureOrder::Implied => Ok(()),
    }
}

/// Reads all that concerns the reference lists, and returns their lengths.
fn read_references(
    fields: &mut Fields<'_>,
    pps: &Pps,
    slice_type: SliceType,
) -> Result<[u8; 2], Error> {
    let mut references = pps.references;
    let (lists, weighted) = match slice_type {
        SliceType::I => return Ok(references),
        SliceType::P => (&mut references[..1], pps.weighted_p),
        SliceType::B => {
            let _spatial_direct = fields.flag();
            (&mut references[..], pps.weighted_b)
        }
    };
    if fields.flag() {
        for len in lists.iter_mut() {
            *len = fields.ue("num_ref_idx_active_minus1", 31)? as u8 + 1;
        }
    }
    for _ in lists.iter() {
        if fields.flag() {
            while fields.ue("modification_of_pic_nums_idc", 3)? != 3 {
                fields.skip("picture number", 1)?;
            }
        }
    }
    if weighted {
        skip_weights(fields, lists.iter().sum())?;
    }
    Ok(references)
}

fn skip_weights(fields: &mut Fields<'_>, references: u8) -> Result<(), Error> {
    fields.ue("luma_log2_weight_denom", 7)?;
    fields.ue("chroma_log2_weight_denom", 7)?;
    for _ in 0..references {
        for (name, count) in [("luma weight", 2), ("chroma weight", 4)] {
            if fields.flag() {
                fields.skip(name, count)?;
            }
        }
    }
    Ok(())
}

fn skip_reference_marking(fields: &mut Fields<'_>, is_idr: bool) -> Result<(), Error> {
    const NAME: &str = "memory_management_control_operation";
    // How many Exp-Golomb fields follow each operation (7.3.3.3).
    const OPERANDS: [u32; 7] = [0, 1, 1, 2, 1, 0, 1];
    if is_idr {
        // `no_output_of_prior_pics_flag` and `long_term_reference_flag`.
        fields.bits(2);
    } else if fields.flag() {
        while let operation @ 1.. = fields.ue(NAME, 6)? {
            fields.skip(NAME, OPERANDS[operation as usize])?;
        }
    }
    Ok(())
}
