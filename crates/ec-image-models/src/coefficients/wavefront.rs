//! Sixteen rows of blocks that advance together, and the neighbours that they see.
//!
//! At step `t`, lane `l` codes the block in column `t - 2l` of its row. Its left
//! neighbour is the same lane one step ago. The block above and to its right is
//! the lane before, one step ago; it becomes the block above, then the block
//! above and to the left. So one shift of lanes a step supplies all neighbours.

use ec_simd::{Floats, Ints, Isa, LANES, LaneSet, transpose};

use super::Block;
use super::geometry::{CELLS, DC, POSITIONS, Steps, reach};

/// The form in which the network is told a magnitude.
pub(super) trait LogByte<S: Isa> {
    /// About `8 log2(1 + self / 2)` as byte `BYTE` of each lane, for values that
    /// are not negative. It wraps at 128, which only absurd coefficients reach.
    fn log_byte<const BYTE: i32>(self) -> Ints<S>;
}

impl<S: Isa> LogByte<S> for Floats<S> {
    #[inline(always)]
    fn log_byte<const BYTE: i32>(self) -> Ints<S> {
        let bits = (self + 2.0).bits();
        let moved = if BYTE == 3 {
            bits << 4
        } else {
            bits >> (20 - 8 * BYTE)
        };
        moved & (127 << (8 * BYTE))
    }
}

/// How many blocks a row runs behind the one above.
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
pub(super) struct Blocks<S: Isa> {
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

impl<S: Isa> Blocks<S> {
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
    fn shift_from(&mut self, source: &Self, first: &Edge, carried: usize) {
        let extent = source.extent.max(first.extent);
        let entries = &first.entries;
        for position in &POSITIONS[..extent.max(self.extent)] {
            let (at, zigzag) = (position.cell(), position.zigzag());
            self.values[at] = source.values[at].shift_in(entries[zigzag].0);
            self.summaries[zigzag] = source.summaries[zigzag].shift_in(entries[zigzag].1);
        }
        for index in 0..carried.min(CARRIED) {
            self.carry[index] = source.carry[index].shift_in(first.carry[index]);
        }
        self.extent = extent;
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

static NO_EDGE: Edge = Edge {
    entries: [(0.0, 0); 64],
    carry: [0.0; CARRIED],
    extent: 0,
};

impl Edge {
    #[inline(always)]
    fn keep<S: Isa>(&mut self, blocks: &Blocks<S>) {
        for position in &POSITIONS[..blocks.extent.max(self.extent)] {
            let value = blocks.values[position.cell()].lane(LANES - 1);
            self.entries[position.zigzag()] =
                (value, blocks.summaries[position.zigzag()].lane(LANES - 1));
        }
        for index in 0..CARRIED {
            self.carry[index] = blocks.carry[index].lane(LANES - 1);
        }
        self.extent = blocks.extent;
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
pub(super) struct Window<S: Isa> {
    pub(super) own: Box<Blocks<S>>,
    pub(super) left: Box<Blocks<S>>,
    pub(super) up_left: Box<Blocks<S>>,
    pub(super) up: Box<Blocks<S>>,
    pub(super) up_right: Box<Blocks<S>>,
    /// The lanes that have a block at this step.
    pub(super) active: LaneSet,
    /// The lanes that lack a left or an upper neighbour.
    pub(super) at_border: Ints<S>,
    /// The mean of the left and upper blocks' `carry`.
    pub(super) inherited: [Floats<S>; CARRIED],
    /// How many of the carries the component uses.
    carried: usize,
}

impl<S: Isa> Window<S> {
    pub(super) fn new(isa: S) -> Self {
        let [own, left, up_left, up, up_right] = std::array::from_fn(|_| Blocks::new(isa));
        let zero = Floats::zero(isa);
        Self {
            own,
            left,
            up_left,
            up,
            up_right,
            active: LaneSet::default(),
            at_border: zero.bits(),
            inherited: [zero; CARRIED],
            carried: CARRIED,
        }
    }

    #[inline(always)]
    pub(super) fn start_band(&mut self, edges: &[Edge], only_dc: bool) {
        self.carried = if only_dc { 1 } else { CARRIED };
        let empty = Blocks::new(self.at_border.isa());
        self.own.clone_from(&empty);
        self.up.clone_from(&empty);
        self.up_right
            .shift_from(&empty, edges.first().unwrap_or(&NO_EDGE), self.carried);
    }

    #[inline(always)]
    pub(super) fn start_step(&mut self, band: Band, step: usize, edges: &[Edge]) {
        let isa = self.at_border.isa();
        std::mem::swap(&mut self.left, &mut self.own);
        std::mem::swap(&mut self.up_left, &mut self.up);
        std::mem::swap(&mut self.up, &mut self.up_right);
        self.up_right.shift_from(
            &self.left,
            edges.get(step + 1).unwrap_or(&NO_EDGE),
            self.carried,
        );
        self.own.clear();

        let lane = Ints::indices(isa);
        let column = Ints::splat(isa, step as i32) - (lane << LAG.ilog2() as i32);
        let active =
            column.above(-1) & column.below(band.width as i32) & lane.below(band.rows as i32);
        let (no_left, no_up) = (column.below(1), lane.below(i32::from(band.is_first)));
        self.active = active.lanes();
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

    /// Keeps the last lane's block, if it has one, for the band below.
    #[inline(always)]
    pub(super) fn keep_edge(&self, step: usize, edges: &mut Vec<Edge>) {
        if self.active.contains(LANES - 1) {
            let column = step - LAG * (LANES - 1);
            if column == edges.len() {
                edges.push(NO_EDGE.clone());
            }
            edges[column].keep(&self.own);
        }
    }
}

/// Which block of a plane each lane has: `first`, and then every `stride`-th.
#[derive(Clone, Copy)]
pub(super) struct Addresses {
    pub(super) first: usize,
    /// Wraps, as a narrow plane makes it negative.
    pub(super) stride: usize,
    pub(super) lanes: LaneSet,
}

impl Addresses {
    #[inline(always)]
    fn of(self, lane: usize) -> usize {
        self.first.wrapping_add(self.stride.wrapping_mul(lane))
    }
}

/// Quantised blocks turned on their side: a vector holds two neighbouring
/// zig-zag positions of every lane.
pub(super) struct Sideways<S: Isa> {
    halves: [[Floats<S>; LANES]; 2],
    /// Each lane's last non-zero position, or 0. Only `load` sets it.
    pub(super) last: Ints<S>,
}

impl<S: Isa> Sideways<S> {
    pub(super) fn new(isa: S) -> Self {
        Self {
            halves: [[Floats::zero(isa); LANES]; 2],
            last: Ints::zero(isa),
        }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.halves = [[Floats::zero(self.last.isa()); LANES]; 2];
    }

    /// Reads a block into each addressed lane, and returns the longest length.
    #[inline(always)]
    pub(super) fn load(&mut self, plane: &[Block], addresses: Addresses) -> usize {
        let isa = self.last.isa();
        let mut longest = 0;
        for lane in 0..LANES {
            let block = if addresses.lanes.contains(lane) {
                &plane[addresses.of(lane)]
            } else {
                &[0; 64]
            };
            let (halves, _) = block.as_chunks();
            let (low, high) = (
                Ints::load_pairs(isa, &halves[0]),
                Ints::load_pairs(isa, &halves[1]),
            );
            self.halves[0][lane] = low.as_float_bits();
            self.halves[1][lane] = high.as_float_bits();
            let pair =
                (low.nonzero().lanes().as_bits() | high.nonzero().lanes().as_bits() << LANES | 1)
                    .ilog2() as usize;
            let last = 2 * pair + usize::from(block[2 * pair + 1] != 0);
            self.last.set_lane(lane, last as i32);
            longest = longest.max(last + 1);
        }
        self.turn(longest);
        longest
    }

    /// Writes each addressed lane's block; none is longer than `longest`.
    #[inline(always)]
    pub(super) fn store(&mut self, plane: &mut [Block], addresses: Addresses, longest: usize) {
        self.turn(longest);
        for lane in addresses.lanes {
            let (halves, _) = plane[addresses.of(lane)].as_chunks_mut();
            self.halves[0][lane].bits().store_pairs(&mut halves[0]);
            self.halves[1][lane].bits().store_pairs(&mut halves[1]);
        }
    }

    #[inline(always)]
    fn turn(&mut self, longest: usize) {
        for half in &mut self.halves[..longest.div_ceil(2 * LANES)] {
            transpose(half);
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, zigzag: usize) -> Ints<S> {
        let pair = self.halves.as_flattened()[zigzag / 2].bits();
        (pair << (16 * (1 - zigzag as i32 % 2))) >> 16
    }

    /// Sets a position that is still zero.
    #[inline(always)]
    pub(super) fn set(&mut self, zigzag: usize, values: Ints<S>) {
        let pair = &mut self.halves.as_flattened_mut()[zigzag / 2];
        *pair = (pair.bits() | (values & 0xFFFF) << (16 * (zigzag as i32 % 2))).as_float_bits();
    }
}
