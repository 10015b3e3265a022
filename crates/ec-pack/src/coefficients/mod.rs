//! The model that predicts a JPEG's DCT coefficients, and codes them.
//!
//! A tiny neural network for each of the 64 positions looks at what is already
//! known nearby and gives the distribution of the next coefficient. Its weights
//! are built in, and go on learning from the picture as it is coded.
//!
//! What will surprise you: the vector lanes hold *blocks*, not weights. Sixteen
//! rows of blocks advance together, each two blocks behind the row above, so
//! every lane's neighbours are finished and no input needs a gather.
//!
//! Everything in this folder except `train` and `lattice::detect` is part of the
//! format. To improve the model, add a codec version and leave this one alone.

mod design;
mod distribution;
mod features;
mod geometry;
mod gradient;
mod guide;
mod lanes;
mod model;
mod network;
mod predictors;
mod rans;
mod symbols;

#[cfg(feature = "train")]
pub mod train;
mod wavefront;
mod weights;

use ec_bits::cpu::Simd;

use crate::{Error, Level};
use design::Design;
use model::{Model, Stripe, StripeModel};

/// Quantised coefficients in zig-zag order, with the DC value itself and not its difference.
pub(crate) type Block = [i16; 64];

/// The MCU rows in a stripe. Only the last stripe may have fewer.
pub(crate) const STRIPE_MCU_ROWS: usize = 16;

/// The shape of a picture, apart from its height.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) components: Vec<Component>,
    pub(crate) mcus_wide: usize,
}

/// A component has `h` by `v` blocks in each MCU.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub(crate) h: usize,
    pub(crate) v: usize,
    /// In zig-zag order.
    pub(crate) quantisers: [u16; 64],
}

/// Into how many parts to split a picture whose scans take `scan_bytes`.
///
/// Each part learns the picture afresh, which costs about the same number of
/// bytes whatever its size. A power of two keeps any usual number of cores busy.
pub(crate) fn part_count(level: Level, scan_bytes: usize) -> usize {
    let parts = scan_bytes / Design::of(level).part_bytes;
    1 << parts.clamp(1, 64).ilog2()
}

fn new_model(level: Level, layout: &Layout, simd: Simd) -> Box<dyn StripeModel> {
    let design = Design::of(level);
    match simd {
        #[cfg(target_arch = "x86_64")]
        Simd::Avx512(isa) => Model::built_in(isa, design, layout),
        #[cfg(target_arch = "x86_64")]
        Simd::Avx2(isa) => Model::built_in(isa, design, layout),
        _ => Model::built_in(lanes::Portable, design, layout),
    }
}

/// Codes the stripes of one part, from the top down.
pub(crate) struct Encoder {
    model: Box<dyn StripeModel>,
}

impl Encoder {
    pub(crate) fn new(level: Level, layout: &Layout) -> Self {
        Self::with_simd(level, layout, Simd::best())
    }

    pub(crate) fn with_simd(level: Level, layout: &Layout, simd: Simd) -> Self {
        Self {
            model: new_model(level, layout, simd),
        }
    }

    /// Takes whole rows of blocks, one slice for each component.
    pub(crate) fn encode_stripe(&mut self, planes: &[&[Block]]) {
        let coded = self.model.code(&mut Stripe::Encode(planes));
        debug_assert!(coded.is_ok(), "only decoding can fail");
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.model.finish()
    }
}

/// Restores what an [`Encoder`] was given.
pub(crate) struct Decoder<'a> {
    model: Box<dyn StripeModel>,
    coder: rans::Input<'a>,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(level: Level, layout: &Layout, input: &'a [u8]) -> Self {
        Self::with_simd(level, layout, input, Simd::best())
    }

    pub(crate) fn with_simd(level: Level, layout: &Layout, input: &'a [u8], simd: Simd) -> Self {
        Self {
            model: new_model(level, layout, simd),
            coder: rans::Input::new(input),
        }
    }

    /// Overwrites every block of `planes`, which must have the encoder's sizes.
    pub(crate) fn decode_stripe(&mut self, planes: &mut [&mut [Block]]) -> Result<(), Error> {
        self.model
            .code(&mut Stripe::Decode(&mut self.coder, planes))
    }

    /// Checks that the input ended where the coefficients did.
    pub(crate) fn finish(self) -> Result<(), Error> {
        self.coder.finish()
    }
}
