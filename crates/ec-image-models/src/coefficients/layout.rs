//! The shape of a picture, and the checks that its blocks have it.

use std::ops::Range;

use crate::{Error, require};

/// Quantised coefficients in zig-zag order, with the DC value itself and not its difference.
pub type Block = [i16; 64];

/// The rows of MCUs in a stripe. Only the last stripe may have fewer.
pub const STRIPE_MCU_ROWS: usize = 16;

/// One colour channel.
#[derive(Clone, Debug)]
pub struct Component {
    pub(super) h: usize,
    pub(super) v: usize,
    pub(super) quantisers: [u16; 64],
}

impl Component {
    /// A component with `h` by `v` blocks in each MCU, and its quantiser steps in zig-zag order.
    pub fn new(h: usize, v: usize, quantisers: [u16; 64]) -> Self {
        Self { h, v, quantisers }
    }

    /// In zig-zag order.
    pub fn quantisers(&self) -> &[u16; 64] {
        &self.quantisers
    }
}

/// The shape of a picture, apart from its height.
///
/// An *MCU* is the smallest area that holds whole blocks of every component: with JPEG's 4:2:0,
/// 2 by 2 of luma and one of each chroma.
#[derive(Clone, Debug)]
pub struct Layout {
    pub(super) components: Vec<Component>,
    pub(super) mcus_wide: usize,
}

impl Layout {
    /// Luma comes first, since each component is predicted from those before it.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for a shape beyond JPEG's: 1 to 8,192 MCUs across and 1 to 255
    /// components, each with 1 to 4 blocks on either side of an MCU.
    pub fn new(mcus_wide: usize, components: Vec<Component>) -> Result<Self, Error> {
        require(
            (1..=8192).contains(&mcus_wide),
            "a picture has 1 to 8192 MCUs across",
        )?;
        require(
            (1..=255).contains(&components.len()),
            "a picture has 1 to 255 components",
        )?;
        let fits = |c: &Component| (1..=4).contains(&c.h) && (1..=4).contains(&c.v);
        require(
            components.iter().all(fits),
            "a side of an MCU has 1 to 4 blocks",
        )?;
        Ok(Self {
            components,
            mcus_wide,
        })
    }

    /// In the order that they were given.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// The blocks of each component in a row of MCUs.
    fn row_lens(&self) -> impl Iterator<Item = usize> {
        self.components.iter().map(|c| self.mcus_wide * c.h * c.v)
    }

    fn rows(&self, planes: &[impl AsRef<[Block]>]) -> Result<usize, Error> {
        let lens = || planes.iter().map(|plane| plane.as_ref().len());
        let rows = lens()
            .zip(self.row_lens())
            .next()
            .map_or(0, |(len, row)| len / row);
        let agree = lens().eq(self.row_lens().map(|row| row * rows));
        require(
            agree,
            "each component needs the same number of whole rows of MCUs",
        )
        .map(|()| rows)
    }

    pub(super) fn check_stripe(&self, planes: &[impl AsRef<[Block]>]) -> Result<(), Error> {
        require(
            self.rows(planes)? <= STRIPE_MCU_ROWS,
            "a stripe has at most 16 rows of MCUs",
        )
    }

    /// For each stripe, where it lies in each of `planes`.
    pub(super) fn stripes(
        &self,
        planes: &[impl AsRef<[Block]>],
    ) -> Result<Vec<Vec<Range<usize>>>, Error> {
        let rows = self.rows(planes)?;
        let stripe = |top: usize| {
            let bottom = rows.min(top + STRIPE_MCU_ROWS);
            self.row_lens().map(|row| top * row..bottom * row).collect()
        };
        Ok((0..rows).step_by(STRIPE_MCU_ROWS).map(stripe).collect())
    }
}
