//! Sixteen rows of blocks that advance together, and the neighbours that they see.
//!
//! At step `t`, lane `l` codes the block in column `t - 2l` of its row. Its left
//! neighbour is the same lane one step ago. The block above and to its right is
//! the lane before, one step ago; it becomes the block above, then the block
//! above and to the left. So one shift of lanes a step supplies all neighbours.

use ec_simd::{Floats, Ints, LANES, Width};

use super::geometry::{CELLS, DC, POSITIONS, Position, Steps, reach};
use super::sideways::Addresses;

/// The form in which the network is told a magnitude.
pub(super) trait LogByte<S: Width> {
    /// About `8 log2(1 + self / 2)` as byte `BYTE` of each lane, for values that
    /// are not negative. It wraps at 128, which only absurd coefficients reach.
    fn log_byte<const BYTE: i32>(self) -> Ints<S>;
}

impl<S: Width> LogByte<S> for Floats<S> {
    #[inline(always)]
    fn log_byte<const BYTE: i32>(self) -> Ints<S> {
        // From bit 20 up, a float has the top three bits of its mantissa and then its exponent:
        // a logarithm in eighths of an octave. For 2.0 the low seven of those bits are zero.
        let bits = (self + 2.0).bits();
        let moved = if BYTE == 3 {
            bits << 4
        } else {
            bits >> (20 - 8 * BYTE)
        };
        moved & (127 << (8 * BYTE))
    }
}

/// How many blocks a row runs behind the one above: the least with which the block above and to the
/// right is finished.
pub(super) const LAG: usize = 2;

/// Added to sums that decay across a flat area, which would end as subnormals. Those are slow.
pub(super) const TRICKLE: f32 = 1.0 / (1 << 30) as f32;

/// What a block hands on beside its coefficients: see [`Blocks::carry`].
pub(super) const CARRIED: usize = 8;
/// In `carry`: the dequantised DC value.
pub(super) const CARRIED_DC: usize = 0;
/// In `carry`: the evidence for which way lines lean.
pub(super) const CARRIED_LEAN: usize = 7;

/// One block in each lane.
#[derive(Clone)]
pub(super) struct Blocks<S: Width> {
    /// Dequantised, by cell. DC is relative to the neighbours' mean.
    pub(super) values: [Floats<S>; CELLS],
    /// How far each value was from its prediction; stale past the last one coded.
    pub(super) misses: [Floats<S>; CELLS],
    /// Four ready-made network inputs for each zig-zag position.
    pub(super) summaries: [Ints<S>; 64],
    /// DC; for each guide its DC and two regression sums; the lean.
    pub(super) carry: [Floats<S>; CARRIED],
    /// The arrays are zero from this zig-zag position on.
    pub(super) extent: usize,
}

impl<S: Width> Blocks<S> {
    pub(super) fn new(isa: S) -> Box<Self> {
        let zero = Floats::zero(isa);
        Box::new(Self {
            values: [zero; CELLS],
            misses: [zero; CELLS],
            summaries: [zero.bits(); 64],
            carry: [zero; CARRIED],
            extent: 0,
        })
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        let zero = Floats::zero(self.values[0].isa());
        for position in &POSITIONS[..self.extent] {
            self.values[position.cell()] = zero;
        }
        self.misses[DC] = zero;
        self.carry = [zero; CARRIED];
    }

    /// Describes each position of finished blocks, which have `length` values,
    /// once for all the later blocks that will look at it. A `brief` summary has two bytes.
    #[inline(always)]
    pub(super) fn summarise(&mut self, length: usize, steps: &Steps, brief: bool) {
        let isa = self.values[0].isa();
        let extent = if brief { length } else { reach(length) };
        for stale in extent..self.extent {
            self.summaries[stale] = Ints::zero(isa);
        }
        self.extent = extent;
        let mut rest = Floats::zero(isa);
        for position in POSITIONS[..extent].iter().rev() {
            let (values, at) = (&self.values, position.cell());
            let gain = 3.0 * steps.inverse[position.zigzag()];
            let size = values[at].abs() * gain;
            rest += size;
            let mut summary = size.log_byte::<0>() | rest.log_byte::<1>();
            if !brief {
                let around = (values[position.offset(0, -1)].abs()
                    + values[position.offset(-1, 0)].abs())
                    + (values[position.offset(0, 1)].abs() + values[position.offset(1, 0)].abs());
                let misses = self.misses[at]
                    * if position.zigzag() < length {
                        gain
                    } else {
                        0.0
                    };
                summary = summary | (around * gain).log_byte::<2>() | misses.log_byte::<3>();
            }
            self.summaries[position.zigzag()] = summary;
        }
    }

    /// Becomes `source` moved one lane on, with `first` in lane 0.
    #[inline(always)]
    fn shift_from(&mut self, source: &Self, first: &impl Above, carried: usize) {
        let extent = source.extent.max(first.extent());
        for &position in &POSITIONS[..extent.max(self.extent)] {
            let (at, zigzag) = (position.cell(), position.zigzag());
            let (value, summary) = first.entry(position);
            self.values[at] = source.values[at].shift_in(value);
            self.summaries[zigzag] = source.summaries[zigzag].shift_in(summary);
        }
        for index in 0..carried.min(CARRIED) {
            self.carry[index] = source.carry[index].shift_in(first.carry(index));
        }
        self.extent = extent;
    }
}

/// A block of the row above a group's first.
pub(super) trait Above {
    /// The value and the summary.
    fn entry(&self, position: Position) -> (f32, i32);
    fn carry(&self, index: usize) -> f32;
    fn extent(&self) -> usize;
}

/// The last lane.
impl<S: Width> Above for Blocks<S> {
    #[inline(always)]
    fn entry(&self, position: Position) -> (f32, i32) {
        let (values, summaries) = (
            &self.values[position.cell()],
            &self.summaries[position.zigzag()],
        );
        (values.lane(S::LANES - 1), summaries.lane(S::LANES - 1))
    }

    #[inline(always)]
    fn carry(&self, index: usize) -> f32 {
        self.carry[index].lane(S::LANES - 1)
    }

    #[inline(always)]
    fn extent(&self) -> usize {
        self.extent
    }
}

/// A block of the last row, kept for the sixteen rows that follow.
#[derive(Clone)]
pub(super) struct Edge {
    /// Value and summary, in zig-zag order.
    entries: [(f32, i32); 64],
    carry: [f32; CARRIED],
    extent: usize,
}

pub(super) static NO_EDGE: Edge = Edge {
    entries: [(0.0, 0); 64],
    carry: [0.0; CARRIED],
    extent: 0,
};

impl Above for Edge {
    #[inline(always)]
    fn entry(&self, position: Position) -> (f32, i32) {
        self.entries[position.zigzag()]
    }

    #[inline(always)]
    fn carry(&self, index: usize) -> f32 {
        self.carry[index]
    }

    #[inline(always)]
    fn extent(&self) -> usize {
        self.extent
    }
}

impl Edge {
    #[inline(always)]
    fn keep(&mut self, block: &impl Above) {
        for &position in &POSITIONS[..block.extent().max(self.extent)] {
            self.entries[position.zigzag()] = block.entry(position);
        }
        for index in 0..CARRIED {
            self.carry[index] = block.carry(index);
        }
        self.extent = block.extent();
    }
}

/// Up to sixteen rows of one component in a stripe.
#[derive(Clone, Copy)]
pub(super) struct Band {
    pub(super) top: usize,
    pub(super) rows: usize,
    pub(super) width: usize,
    /// Whether nothing lies above.
    pub(super) is_first: bool,
}

impl Band {
    pub(super) fn steps(self) -> usize {
        self.width + LAG * (self.rows - 1)
    }
}

/// The blocks being coded, and their finished neighbours.
pub(super) struct Window<S: Width> {
    pub(super) own: Box<Blocks<S>>,
    pub(super) left: Box<Blocks<S>>,
    pub(super) up_left: Box<Blocks<S>>,
    pub(super) up: Box<Blocks<S>>,
    pub(super) up_right: Box<Blocks<S>>,
    /// Which of the sixteen its lanes start at.
    pub(super) first_lane: usize,
    /// The lanes that have a block at this step.
    pub(super) active: Ints<S>,
    /// The lanes that lack a left or an upper neighbour.
    pub(super) at_border: Ints<S>,
    /// The mean of the left and upper blocks' `carry`.
    pub(super) inherited: [Floats<S>; CARRIED],
    /// How many of the carries the component uses.
    carried: usize,
}

impl<S: Width> Window<S> {
    pub(super) fn new(isa: S, first_lane: usize) -> Self {
        let [own, left, up_left, up, up_right] = std::array::from_fn(|_| Blocks::new(isa));
        let zero = Floats::zero(isa);
        Self {
            own,
            left,
            up_left,
            up,
            up_right,
            first_lane,
            active: zero.bits(),
            at_border: zero.bits(),
            inherited: [zero; CARRIED],
            carried: CARRIED,
        }
    }

    #[inline(always)]
    pub(super) fn start_band(&mut self, above: &Edge, only_dc: bool) {
        self.carried = if only_dc { 1 } else { CARRIED };
        for blocks in [&mut self.own, &mut self.up] {
            blocks.clear();
            blocks.summaries[..blocks.extent].fill(Ints::zero(self.active.isa()));
            blocks.extent = 0;
        }
        self.up_right.shift_from(&self.own, above, self.carried);
    }

    /// `above` is the block above and to the right of the first lane's.
    #[inline(always)]
    pub(super) fn advance(&mut self, above: &impl Above) {
        std::mem::swap(&mut self.left, &mut self.own);
        std::mem::swap(&mut self.up_left, &mut self.up);
        std::mem::swap(&mut self.up, &mut self.up_right);
        self.up_right.shift_from(&self.left, above, self.carried);
        self.own.clear();
    }

    /// Follows `advance`.
    #[inline(always)]
    pub(super) fn start_step(&mut self, band: Band, step: usize) {
        let isa = self.at_border.isa();
        let lane = Ints::read(isa, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
            + self.first_lane as i32;
        let column = Ints::splat(isa, step as i32) - (lane << LAG.ilog2() as i32);
        let active =
            column.above(-1) & column.below(band.width as i32) & lane.below(band.rows as i32);
        let (no_left, no_up) = (column.below(1), lane.below(i32::from(band.is_first)));
        self.active = active;
        self.at_border = no_left | no_up;

        // A missing neighbour takes the place of the other one.
        for index in 0..self.carried.min(CARRIED) {
            let (left, up) = (self.left.carry[index], self.up.carry[index]);
            let mean = (no_left.select(up, left) + no_up.select(left, up)) * 0.5;
            self.inherited[index] = (mean + TRICKLE).only(active);
        }
        let base = self.inherited[CARRIED_DC];
        let no_up_right = no_up | column.above(band.width as i32 - 2);
        for (blocks, missing) in [
            (&mut self.left, no_left),
            (&mut self.up, no_up),
            (&mut self.up_left, self.at_border),
            (&mut self.up_right, no_up_right),
        ] {
            blocks.values[DC] = (blocks.carry[CARRIED_DC] - base).only(missing ^ -1);
            blocks.extent = blocks.extent.max(1);
        }
    }

    /// Where the lanes' blocks are at `step`. In a plane that has `across` by `down` blocks for
    /// each of the band's, it gives the top left ones.
    #[inline(always)]
    pub(super) fn addresses(
        &self,
        band: Band,
        step: usize,
        (across, down): (usize, usize),
    ) -> Addresses {
        let row = band.width * across * down;
        let stride = row.wrapping_sub(LAG * across);
        Addresses {
            first: (band.top * row + step * across)
                .wrapping_add(stride.wrapping_mul(self.first_lane)),
            stride,
            lanes: self.active.lanes(),
        }
    }

    /// Keeps the last lane's block, if it has one, for the band below.
    #[inline(always)]
    pub(super) fn keep_edge(&self, step: usize, edges: &mut Vec<Edge>) {
        if self.active.lanes().contains(S::LANES - 1) {
            let column = step - LAG * (LANES - 1);
            if column == edges.len() {
                edges.push(NO_EDGE.clone());
            }
            edges[column].keep(&*self.own);
        }
    }
}
