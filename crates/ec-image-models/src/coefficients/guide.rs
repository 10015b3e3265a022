//! What finished components say about the one being coded.
//!
//! An edge in luma is usually an edge in chroma too. A guide is an earlier
//! component's blocks at the same place, shrunk to the same resolution without
//! leaving the frequency domain.

use ec_simd::{Floats, Width};

use super::geometry::{CELLS, POSITIONS, ROW_CELLS, Steps, cell};
use super::sideways::{Addresses, Sideways};
use super::wavefront::Blocks;
use super::{Block, Component};

/// `cos(n pi / 16) / 2`
const HALF_COSINES: [f32; 9] = [
    0.5,
    0.490_392_63,
    0.461_939_75,
    0.415_734_8,
    0.353_553_38,
    0.277_785_12,
    0.191_341_71,
    0.097_545_16,
    0.0,
];

/// The orthonormal DCT basis function of a frequency, at a sample.
pub(super) fn basis(frequency: usize, sample: usize) -> f32 {
    // In sixteenths of pi. Frequency 0 is the constant `sqrt(1/8)`, which is `cos(pi / 4) / 2`.
    let angle = if frequency == 0 {
        4
    } else {
        (2 * sample + 1) * frequency % 32
    };
    let angle = angle.min(32 - angle);
    if angle <= 8 {
        HALF_COSINES[angle]
    } else {
        -HALF_COSINES[16 - angle]
    }
}

/// Only these low frequencies of a block survive shrinking to any useful degree.
const KEPT: usize = 4;
/// The zig-zag length that holds them, when both directions shrink: row 3, column 3 is position 24.
const KEPT_LENGTH: usize = 25;

/// `[block][its frequency][frequency of the result]`, for averaging `ratio` blocks into one.
fn shrinking(ratio: usize) -> Vec<[[f32; 8]; KEPT]> {
    let weight = |block: usize, from: usize, to: usize| {
        let products =
            (0..8).map(|sample| basis(from, sample) * basis(to, (8 * block + sample) / ratio));
        products.fold(0.0, |sum, product| sum + product) / ratio as f32
    };
    (0..ratio)
        .map(|block| std::array::from_fn(|from| std::array::from_fn(|to| weight(block, from, to))))
        .collect()
}

/// How to read one component as the guide of another.
pub(super) struct Guide {
    pub(super) component: usize,
    across: Vec<[[f32; 8]; KEPT]>,
    down: Vec<[[f32; 8]; KEPT]>,
}

impl Guide {
    /// How many of its blocks cover one of the target's, across and down.
    #[inline(always)]
    pub(super) fn ratios(&self) -> (usize, usize) {
        (self.across.len(), self.down.len())
    }

    pub(super) fn shrinks(&self) -> bool {
        self.across.len() * self.down.len() > 1
    }

    /// `None` unless a whole number of the source's blocks covers each of the target's.
    pub(super) fn new(components: &[Component], source: usize, target: usize) -> Option<Self> {
        let (from, to) = (&components[source], &components[target]);
        (from.h.is_multiple_of(to.h) && from.v.is_multiple_of(to.v)).then(|| Self {
            component: source,
            across: shrinking(from.h / to.h),
            down: shrinking(from.v / to.v),
        })
    }
}

/// Working space for reading a guide.
pub(super) struct Scratch<S: Width> {
    source: Sideways<S>,
    /// One block of the source, and a row of them shrunk across.
    partial: [[Floats<S>; CELLS]; 2],
}

impl<S: Width> Scratch<S> {
    pub(super) fn new(isa: S) -> Box<Self> {
        Box::new(Self {
            source: Sideways::new(isa),
            partial: [[Floats::zero(isa); CELLS]; 2],
        })
    }
}

/// A guide at one step of the wavefront.
pub(super) struct Source<'a> {
    pub(super) guide: &'a Guide,
    pub(super) plane: &'a [Block],
    pub(super) steps: &'a Steps,
    /// The blocks in a row of the plane.
    pub(super) width: usize,
    /// Those at the top left of each lane's area.
    pub(super) addresses: Addresses,
}

impl Source<'_> {
    /// Fills cleared `blocks`, DC absolute, and returns their length.
    #[inline(always)]
    pub(super) fn read<S: Width>(&self, scratch: &mut Scratch<S>, blocks: &mut Blocks<S>) -> usize {
        let (across, down) = (&self.guide.across, &self.guide.down);
        if across.len() == 1 && down.len() == 1 {
            return self.dequantise(0, 0, &mut scratch.source, &mut blocks.values);
        }
        let zero = Floats::zero(blocks.values[0].isa());
        let rows = if down.len() == 1 { 8 } else { KEPT };
        let [values, shrunk] = &mut scratch.partial;

        for (below, vertical) in down.iter().enumerate() {
            for row in 0..rows {
                shrunk[cell(row, 0)..][..8].fill(zero);
            }
            for (right, horizontal) in across.iter().enumerate() {
                self.dequantise(below, right, &mut scratch.source, values);
                for row in 0..rows {
                    add_shrunk(
                        &values[cell(row, 0)..],
                        &mut shrunk[cell(row, 0)..],
                        1,
                        horizontal,
                        across.len(),
                    );
                }
            }
            for column in 0..8 {
                add_shrunk(
                    &shrunk[cell(0, column)..],
                    &mut blocks.values[cell(0, column)..],
                    ROW_CELLS,
                    vertical,
                    down.len(),
                );
            }
        }
        64
    }

    #[inline(always)]
    fn dequantise<S: Width>(
        &self,
        below: usize,
        right: usize,
        scratch: &mut Sideways<S>,
        values: &mut [Floats<S>],
    ) -> usize {
        let (across, down) = self.guide.ratios();
        let addresses = Addresses {
            first: (self.addresses.first).wrapping_add(below * self.width + right),
            ..self.addresses
        };
        addresses.prefetch::<S>(self.plane, across);
        let needed = if across > 1 && down > 1 {
            KEPT_LENGTH
        } else {
            64
        };
        let length = scratch.load(self.plane, addresses, needed);
        let needed = if across * down == 1 { length } else { needed };
        for position in &POSITIONS[..needed] {
            let at = position.cell();
            values[at] =
                scratch.get(position.zigzag()).float() * self.steps.size[position.zigzag()];
        }
        length
    }
}

/// Adds one block's share to a row or column of the shrunk block.
#[inline(always)]
fn add_shrunk<S: Width>(
    from: &[Floats<S>],
    to: &mut [Floats<S>],
    stride: usize,
    weights: &[[f32; 8]; KEPT],
    ratio: usize,
) {
    for index in 0..8 {
        to[index * stride] += if ratio == 1 {
            from[index * stride]
        } else {
            (from[0] * weights[0][index] + from[stride] * weights[1][index])
                + (from[2 * stride] * weights[2][index] + from[3 * stride] * weights[3][index])
        };
    }
}
