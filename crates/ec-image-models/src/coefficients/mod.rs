//! The model that predicts quantised DCT coefficients, and codes them.
//!
//! A tiny neural network for each of the 64 positions looks at what is already
//! known nearby and gives the distribution of the next coefficient. Its weights
//! are built in, and go on learning from the picture as it is coded.
//!
//! What will surprise you: the vector lanes hold *blocks*, not weights. Sixteen
//! rows of blocks advance together, each two blocks behind the row above, so
//! every lane's neighbours are finished and no input needs a gather. The CPU takes
//! the lanes a group at a time, which changes no result.
//!
//! [`encode`] and [`decode`] take a whole picture. [`Encoder`] and [`Decoder`] take it a stripe at
//! a time, in memory that does not grow with its height.
//!
//! # Reading the source
//!
//! Start with `src/coefficients/plain/`, the prediction of one block without vectors. The other
//! files use these words:
//!
//! | word | meaning |
//! |---|---|
//! | stripe | 16 rows of MCUs, with all their components |
//! | band | up to 16 rows of blocks of one component, coded together |
//! | lane | one element of a vector; it codes one row of the band |
//! | wavefront, step | the slanted line of blocks that are coded at once; one move of it |
//! | group | the 8 or 16 lanes that the CPU takes at once |
//! | position | one of the 64 coefficients of a block |
//! | round | one symbol from each lane through the entropy coder |
//! | quad | four one-byte inputs of the network, packed in a lane |
//! | summary | a quad that describes one position of a finished block to its neighbours |
//! | miss | how far a value was from the predicted mean |
//! | carry | a number that a block hands on to those on its right and below |
//! | guide | the same place in an earlier component, such as luma for chroma |
//! | lean | the evidence for which way slanted lines run near a block |
//! | lattice | the multiples of the quantiser of an earlier save, in a photo saved twice |

// Everything in this folder except `train` and `lattice::detect` is part of the format. To improve
// the model, add another and leave this one alone.
#![allow(
    clippy::needless_range_loop,
    reason = "a plain loop is always compiled for its caller's instruction set; a closure may not be"
)]

mod design;
mod distribution;
mod features;
mod geometry;
mod gradient;
mod group;
mod guide;
mod lattice;
mod layout;
mod model;
mod network;
#[cfg(test)]
mod plain;
mod predictors;
mod rans;
mod sideways;
mod symbols;
#[cfg(feature = "train")]
#[doc(hidden)]
pub mod train;
mod wavefront;
mod weights;

use ec_arith::binary::{BinaryEncoder, range};
use ec_bits::varint;
use ec_simd::{Simd, dispatch};

use crate::{Error, Level};
use design::Design;
use lattice::{Detector, Lattices};
pub use layout::{Block, Component, Layout, STRIPE_MCU_ROWS};
use model::{Model, StripeModel};

/// Codes a picture: for each component, its rows of blocks from the top.
///
/// # Errors
///
/// [`Error::InvalidArgument`] unless all components have the same number of whole rows of MCUs.
pub fn encode(level: Level, layout: &Layout, planes: &[&[Block]]) -> Result<Vec<u8>, Error> {
    Encoder::new(level, layout).encode_all(planes)
}

/// Fills `planes` from what [`encode`] wrote for the same level, layout and sizes.
///
/// # Errors
///
/// As [`encode`], and if `input` is cut short, too long or visibly damaged.
pub fn decode(
    level: Level,
    layout: &Layout,
    input: &[u8],
    planes: &mut [&mut [Block]],
) -> Result<(), Error> {
    Decoder::new(level, layout, input)?.decode_all(planes)
}

/// Into how many parts it pays to split a picture that takes `scan_bytes` as a JPEG, to code
/// them on several threads.
///
/// Each part learns the picture afresh, which costs about the same number of
/// bytes whatever its size. A power of two keeps any usual number of cores busy.
pub fn part_count(level: Level, scan_bytes: usize) -> usize {
    let parts = scan_bytes / Design::of(level).part_bytes;
    1 << parts.clamp(1, 64).ilog2()
}

fn new_model(level: Level, layout: &Layout, simd: Simd) -> Box<dyn StripeModel> {
    let design = Design::of(level);
    dispatch!(simd, |isa| Model::built_in(isa, design, layout))
}

/// Codes the stripes of one part, from the top down.
pub struct Encoder {
    layout: Layout,
    model: Box<dyn StripeModel>,
    /// The fast level does not look for an earlier save.
    detector: Option<Detector>,
    /// The stripes before the first that showed one.
    plain_stripes: u64,
    resaved: Option<(Lattices, range::Encoder)>,
}

impl Encoder {
    /// Starts at the top of a picture or of a part.
    pub fn new(level: Level, layout: &Layout) -> Self {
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

    fn encode_all(mut self, planes: &[impl AsRef<[Block]>]) -> Result<Vec<u8>, Error> {
        for ranges in self.layout.stripes(planes)? {
            let stripe = planes
                .iter()
                .zip(ranges)
                .map(|(plane, range)| &plane.as_ref()[range]);
            self.encode_stripe(&stripe.collect::<Vec<_>>(), &[])?;
        }
        Ok(self.finish())
    }

    /// Takes the next [`STRIPE_MCU_ROWS`] rows of MCUs, or the last few: a slice for each component.
    ///
    /// `steps` is empty, or has the coarser steps of which each component's values are known to
    /// be multiples, with 0 where there is none.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if the slices are not such rows.
    pub fn encode_stripe(&mut self, planes: &[&[Block]], steps: &[[u8; 64]]) -> Result<(), Error> {
        self.layout.check_stripe(planes)?;
        let found = match &mut self.detector {
            Some(detector) if steps.is_empty() => detector.look(planes),
            _ => steps,
        };
        if found.is_empty() && self.resaved.is_none() {
            self.plain_stripes += 1;
            self.model.encode(planes);
            return Ok(());
        }
        let (lattices, coder) = self
            .resaved
            .get_or_insert_with(|| (Lattices::new(&self.layout), range::Encoder::new()));
        lattices.code_steps(coder, found);
        self.model.set_steps(lattices);
        let indices = lattices.split(coder, planes);
        self.model
            .encode(&indices.iter().map(Vec::as_slice).collect::<Vec<_>>());
        Ok(())
    }

    /// The coded stripes.
    pub fn finish(mut self) -> Vec<u8> {
        let mut output = Vec::new();
        match self.resaved {
            None => varint::write(0, &mut output),
            Some((_, coder)) => {
                varint::write(1 + self.plain_stripes, &mut output);
                varint::write_bytes(&coder.finish(), &mut output);
            }
        }
        output.append(&mut self.model.finish());
        output
    }
}

/// Restores what an [`Encoder`] was given.
pub struct Decoder<'a> {
    layout: Layout,
    model: Box<dyn StripeModel>,
    input: rans::Input<'a>,
    /// The stripes still to come before `resaved` applies.
    plain_stripes: u64,
    resaved: Option<(Lattices, range::Decoder<'a>)>,
}

impl<'a> Decoder<'a> {
    /// Takes the level and layout that the encoder had.
    ///
    /// # Errors
    ///
    /// If the start of `input` is cut short or damaged.
    pub fn new(level: Level, layout: &Layout, input: &'a [u8]) -> Result<Self, Error> {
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
            layout: layout.clone(),
            model,
            input,
            plain_stripes: plain_stripes.unwrap_or(0),
            resaved,
        })
    }

    fn decode_all(
        mut self,
        planes: &mut [impl AsRef<[Block]> + AsMut<[Block]>],
    ) -> Result<(), Error> {
        for ranges in self.layout.stripes(planes)? {
            let stripe = planes
                .iter_mut()
                .zip(ranges)
                .map(|(plane, range)| &mut plane.as_mut()[range]);
            self.decode_stripe(&mut stripe.collect::<Vec<_>>())?;
        }
        self.finish()
    }

    /// Overwrites every block of `planes`, which must have the encoder's sizes.
    ///
    /// # Errors
    ///
    /// As [`decode`].
    pub fn decode_stripe(&mut self, planes: &mut [&mut [Block]]) -> Result<(), Error> {
        self.layout.check_stripe(planes)?;
        let (0, Some((lattices, coder))) = (self.plain_stripes, &mut self.resaved) else {
            self.plain_stripes = self.plain_stripes.saturating_sub(1);
            return self.model.decode(&mut self.input, planes);
        };
        lattices.code_steps(coder, &[]);
        self.model.set_steps(lattices);
        self.model.decode(&mut self.input, planes)?;
        lattices.join(coder, planes);
        if coder.is_overrun() {
            return Err(Error::Damaged("the offsets of a re-saved JPEG end early"));
        }
        Ok(())
    }

    /// Checks that the input ended where the coefficients did.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if it did not.
    pub fn finish(self) -> Result<(), Error> {
        self.input.finish()
    }
}

#[cfg(test)]
mod tests;
