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
#![allow(
    clippy::needless_range_loop,
    reason = "a plain loop is always compiled for its caller's instruction set; a closure may not be"
)]

mod design;
mod distribution;
mod features;
mod geometry;
mod gradient;
mod guide;
mod lattice;
mod model;
mod network;
mod predictors;
mod rans;
mod symbols;

#[cfg(feature = "train")]
pub mod train;
mod wavefront;
mod weights;

use ec_arith::binary::{BinaryEncoder, range};
use ec_simd::{Simd, dispatch};

use crate::{Error, Level, varint};
use design::Design;
use lattice::{Detector, Lattices};
use model::{Model, StripeModel};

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
    dispatch!(simd, |isa| Model::built_in(isa, design, layout))
}

/// Codes the stripes of one part, from the top down.
pub(crate) struct Encoder {
    layout: Layout,
    model: Box<dyn StripeModel>,
    /// The fast level does not look for an earlier save.
    detector: Option<Detector>,
    /// The stripes before the first that showed one.
    plain_stripes: u64,
    resaved: Option<(Lattices, range::Encoder)>,
}

impl Encoder {
    pub(crate) fn new(level: Level, layout: &Layout) -> Self {
        Self::with_simd(level, layout, Simd::best())
    }

    fn with_simd(level: Level, layout: &Layout, simd: Simd) -> Self {
        Self {
            layout: layout.clone(),
            model: new_model(level, layout, simd),
            detector: (level != Level::Fast).then(|| Detector::new(layout)),
            plain_stripes: 0,
            resaved: None,
        }
    }

    /// Takes whole rows of blocks, one slice for each component.
    ///
    /// `steps` is empty, or has the coarser steps of which each component's values are known to
    /// be multiples, with 0 where there is none.
    pub(crate) fn encode_stripe(&mut self, planes: &[&[Block]], steps: &[[u8; 64]]) {
        let found = match &mut self.detector {
            Some(detector) if steps.is_empty() => detector.look(planes),
            _ => steps,
        };
        if found.is_empty() && self.resaved.is_none() {
            self.plain_stripes += 1;
            return self.model.encode(planes);
        }
        let (lattices, coder) = self
            .resaved
            .get_or_insert_with(|| (Lattices::new(&self.layout), range::Encoder::new()));
        lattices.code_steps(coder, found);
        self.model.set_steps(lattices);
        let indices = lattices.split(coder, planes);
        self.model
            .encode(&indices.iter().map(Vec::as_slice).collect::<Vec<_>>());
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        let mut output = Vec::new();
        match self.resaved {
            None => varint::write(&mut output, 0),
            Some((_, coder)) => {
                varint::write(&mut output, 1 + self.plain_stripes);
                varint::write_bytes(&mut output, &coder.finish());
            }
        }
        output.append(&mut self.model.finish());
        output
    }
}

/// Restores what an [`Encoder`] was given.
pub(crate) struct Decoder<'a> {
    model: Box<dyn StripeModel>,
    input: rans::Input<'a>,
    /// The stripes still to come before `resaved` applies.
    plain_stripes: u64,
    resaved: Option<(Lattices, range::Decoder<'a>)>,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(level: Level, layout: &Layout, input: &'a [u8]) -> Result<Self, Error> {
        Self::with_simd(level, layout, input, Simd::best())
    }

    fn with_simd(
        level: Level,
        layout: &Layout,
        mut input: &'a [u8],
        simd: Simd,
    ) -> Result<Self, Error> {
        let plain_stripes = varint::read(&mut input)?.checked_sub(1);
        let resaved = match plain_stripes {
            Some(_) => Some((
                Lattices::new(layout),
                range::Decoder::new(varint::read_bytes(&mut input)?),
            )),
            None => None,
        };
        let (model, input) = (new_model(level, layout, simd), rans::Input::new(input));
        Ok(Self {
            model,
            input,
            plain_stripes: plain_stripes.unwrap_or(0),
            resaved,
        })
    }

    /// Overwrites every block of `planes`, which must have the encoder's sizes.
    pub(crate) fn decode_stripe(&mut self, planes: &mut [&mut [Block]]) -> Result<(), Error> {
        let (0, Some((lattices, coder))) = (self.plain_stripes, &mut self.resaved) else {
            self.plain_stripes = self.plain_stripes.saturating_sub(1);
            return self.model.decode(&mut self.input, planes);
        };
        lattices.code_steps(coder, &[]);
        self.model.set_steps(lattices);
        self.model.decode(&mut self.input, planes)?;
        lattices.join(coder, planes);
        if coder.is_overrun() {
            return Err(Error::damaged("the offsets of a re-saved JPEG end early"));
        }
        Ok(())
    }

    /// Checks that the input ended where the coefficients did.
    pub(crate) fn finish(self) -> Result<(), Error> {
        self.input.finish()
    }
}

#[cfg(test)]
mod tests;
