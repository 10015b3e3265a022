//! Slice data to [`Macroblock`](crate::macroblock::Macroblock)s and back, in either coder.
//!
//! The order of a macroblock's elements is the same in both coders and is written down once for
//! each direction. The coders only say how one element is spelt.
//!
//! ```
//! use ec_bits::{MsbReader, MsbWriter};
//! use ec_h264::Coder;
//! use ec_h264::macroblock::{Block, Macroblock, MacroblockType};
//! use ec_h264::slice_data::{Decoder, Encoder, Parameters, SliceType};
//!
//! let mut written = Macroblock::new(MacroblockType::Intra16x16 { mode: 2 });
//! written.residual.set_levels(Block::LumaDc, &[9, 0, -2])?;
//!
//! let parameters = Parameters::new(Coder::Cabac, SliceType::I, 1, 1);
//! let mut encoder = Encoder::new(&parameters)?;
//! encoder.write_macroblock(&written)?;
//! let rbsp = encoder.finish()?.append_to(MsbWriter::new());
//!
//! let mut decoder = Decoder::new(&parameters, MsbReader::new(&rbsp))?;
//! assert_eq!(decoder.read_macroblock()?, Some(&mut written));
//! assert_eq!(decoder.read_macroblock()?, None);
//! # Ok::<(), ec_h264::Error>(())
//! ```

mod blocks;
mod cabac;
mod cavlc;
mod decoder;
mod encoder;
mod neighbours;
mod read;
mod write;

use alloc::vec::Vec;

use ec_bits::MsbWriter;

use crate::descriptor::copy_bits;
use crate::{Coder, Error};
pub(crate) use cabac::BinBuffer;
pub use decoder::Decoder;
pub(crate) use decoder::MeteredDecoder;
pub use encoder::Encoder;

/// Which kinds of prediction a slice may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SliceType {
    /// Intra only.
    I,
    /// Also from one reference list.
    P,
    /// Also from two.
    B,
}

/// All that slice data depends on, from the slice header and the parameter sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameters {
    /// `entropy_coding_mode_flag`.
    pub coder: Coder,
    /// `slice_type`.
    pub slice_type: SliceType,
    /// The picture's width in macroblocks.
    pub width: u32,
    /// The picture's height in macroblocks.
    pub height: u32,
    /// `first_mb_in_slice`.
    pub first_macroblock: u32,
    /// The QP at the start of the slice, 0 to 51.
    pub qp: u8,
    /// For P and B slices in CABAC, 0 to 2. Given `None`, an [`Encoder`] picks the best.
    pub cabac_init_idc: Option<u8>,
    /// The lengths of the two reference lists, 1 to 32.
    pub references: [u8; 2],
    /// `transform_8x8_mode_flag`.
    pub transform_8x8: bool,
    /// `direct_8x8_inference_flag`.
    pub direct_8x8_inference: bool,
}

impl Parameters {
    /// A slice that starts its picture at QP 26, with one reference a list and no 8x8 transform.
    pub fn new(coder: Coder, slice_type: SliceType, width: u32, height: u32) -> Self {
        Self {
            coder,
            slice_type,
            width,
            height,
            first_macroblock: 0,
            qp: 26,
            cabac_init_idc: None,
            references: [1; 2],
            transform_8x8: false,
            direct_8x8_inference: true,
        }
    }

    pub(crate) fn macroblocks(&self) -> u32 {
        self.width.saturating_mul(self.height)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let lens_fit = self.references.iter().all(|len| (1..=32).contains(len));
        let checks = [
            (
                self.first_macroblock < self.macroblocks(),
                "first_mb_in_slice",
            ),
            (self.qp <= 51, "slice QP"),
            (self.cabac_init_idc <= Some(2), "cabac_init_idc"),
            (lens_fit, "number of references"),
        ];
        match checks.into_iter().find(|(holds, _)| !holds) {
            Some((_, name)) => Err(Error::Invalid(name)),
            None => Ok(()),
        }
    }
}

/// Coded slice data, waiting for the header that depends on it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SliceData {
    /// CAVLC's bits before the first point that is aligned within the slice, if it has any.
    unaligned: Vec<u8>,
    unaligned_bits: u64,
    /// The bytes from that point on, and what the alignment is filled with.
    aligned: Vec<u8>,
    filler: bool,
    cabac_init_idc: Option<u8>,
    needs_high_profile: bool,
    bins: u64,
}

impl SliceData {
    /// What the header must say, for a P or B slice in CABAC.
    pub fn cabac_init_idc(&self) -> Option<u8> {
        self.cabac_init_idc
    }

    /// Whether a CAVLC level took an escape that Baseline, Main and Extended forbid.
    pub fn needs_high_profile(&self) -> bool {
        self.needs_high_profile
    }

    /// How many CABAC bins it holds, which decides on a picture's `cabac_zero_word`s.
    pub fn bins(&self) -> u64 {
        self.bins
    }

    /// Completes the RBSP of a slice, trailing bits included, given its `header`.
    pub fn append_to(&self, mut header: MsbWriter) -> Vec<u8> {
        copy_bits(&self.unaligned, 0..self.unaligned_bits, &mut header);
        header.align(self.filler);
        let mut rbsp = header.finish();
        rbsp.extend_from_slice(&self.aligned);
        rbsp
    }
}
