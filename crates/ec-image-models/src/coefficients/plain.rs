//! The model's forward pass for one block, in scalars, to be read beside
//! `docs/format/coefficients.md`. The names, and the headings in quotes, are that page's.
//!
//! [`Pass::predict`] is the whole of it: linear predictions, then the inputs, then the network,
//! then the parameters of the distribution. Learning and the entropy coder are left out.
//!
//! `features/`, `predictors.rs`, `network/` and `distribution.rs` are the tuned twin, and the tests
//! hold them to every number made here. The rates of decay and the gains are tuned, not derived.

use super::design::Design;
use super::geometry::{NETWORKS, POSITIONS};
use crate::Level;

// "Arithmetic". The bits of a float, read as an integer, are close to its scaled logarithm.

fn exp2(x: f32) -> f32 {
    f32::from_bits(((x * 8_388_608.0) as i32 + 0x3F80_0000) as u32)
}

/// `L`: a magnitude as an input, about `8 log2(1 + x / 2)`.
fn l(x: f32) -> i32 {
    ((x + 2.0).to_bits() >> 20 & 127) as i32
}

/// `A`: a sum of agreements as an input, 16 for none.
fn a(x: f32) -> i32 {
    (x * 12.0 + 16.5).clamp(0.0, 63.0) as i32
}

/// Near 1/2 if `p` predicted a large `x` well, and near -1/2 if it had only the sign wrong.
fn agree(x: f32, p: f32) -> f32 {
    x * p * f32::from_bits(0x7EF3_11C7 - (x * x + p * p + 0.5).to_bits())
}

/// 2^-30, which keeps a decaying sum from becoming subnormal.
const TRICKLE: f32 = 1.0 / (1 << 30) as f32;

/// The row `v` and column `u` of a zig-zag position.
fn place(k: usize) -> (isize, isize) {
    (POSITIONS[k].row() as isize, POSITIONS[k].column() as isize)
}

/// Eight rows of eight, and zeros all around.
#[derive(Clone, Copy, Default)]
pub(super) struct Grid(pub(super) [[f32; 8]; 8]);

impl Grid {
    fn at(&self, v: isize, u: isize) -> f32 {
        let value = self.0.get(v as usize).and_then(|row| row.get(u as usize));
        value.copied().unwrap_or(0.0)
    }
}

/// "What a block leaves". A missing neighbour is the default.
#[derive(Clone, Default)]
pub(super) struct Block {
    /// Dequantised. The DC is relative to that of the blocks around.
    values: Grid,
    miss: Grid,
    /// By zig-zag position.
    summaries: Vec<[i32; 4]>,
    // The carries.
    dc: f32,
    guide_dc: [f32; 2],
    products: [f32; 2],
    squares: [f32; 2],
    lean: f32,
}

impl Block {
    fn summarise(&mut self, q: &[f32; 64]) {
        self.summaries = vec![[0; 4]; 64];
        let mut rest = 0.0;
        for k in (0..64).rev() {
            let ((v, u), gain) = (place(k), 3.0 * (1.0 / q[k]));
            let abs = |v, u| self.values.at(v, u).abs();
            let size = abs(v, u) * gain;
            rest += size;
            let around = (abs(v, u - 1) + abs(v - 1, u)) + (abs(v, u + 1) + abs(v + 1, u));
            self.summaries[k] = [size, rest, around * gain, self.miss.at(v, u) * gain].map(l);
        }
    }

    fn summary(&self, k: usize) -> [i32; 4] {
        self.summaries.get(k).copied().unwrap_or([0; 4])
    }
}

/// Running sums over one row or column of the block.
#[derive(Clone, Copy, Default)]
struct Line {
    own: f32,
    near: f32,
    agreed: f32,
}

/// The running sums of "Inputs".
#[derive(Default)]
struct Sums {
    zeros: f32,
    own_short: f32,
    own_long: f32,
    near_short: f32,
    near_long: f32,
    missed: f32,
    others_long: f32,
    agreed: [f32; 4],
    rows: [Line; 8],
    columns: [Line; 8],
}

/// What the model expects of one coefficient, and how it got there.
pub(super) struct Forecast {
    pub(super) p: [f32; 7],
    slanted: f32,
    pub(super) inputs: Vec<i32>,
    pub(super) output: Vec<f32>,
    /// The probability that the block has ended.
    pub(super) end: f32,
    /// `centre`, `inverse` (of the scale) and `share`, for each part of the mixture.
    pub(super) parts: Vec<[f32; 3]>,
    pub(super) mean: f32,
    pub(super) dead: f32,
    pub(super) shape: f32,
}

/// One block being coded.
pub(super) struct Pass {
    design: Design,
    component: usize,
    q: [f32; 64],
    own: Block,
    /// `left`, `up`, `up_left` and `up_right`.
    neighbours: [Block; 4],
    guides: Option<[Block; 2]>,
    is_at_border: bool,
    inherited_dc: f32,
    sums: Sums,
}

impl Pass {
    /// The start of a step, from "What a block leaves" and "Guides".
    pub(super) fn new(
        level: Level,
        component: usize,
        q: [f32; 64],
        neighbours: [Option<&Block>; 4],
        guides: [Grid; 2],
    ) -> Self {
        let [left, up, ..] = neighbours;
        let inherited = |carry: &dyn Fn(&Block) -> f32| {
            (left.or(up).map_or(0.0, carry) + up.or(left).map_or(0.0, carry)) * 0.5 + TRICKLE
        };
        let inherited_dc = inherited(&|block| block.dc);
        let relative = |block: &Block| {
            let mut block = block.clone();
            block.values.0[0][0] = block.dc - inherited_dc;
            block
        };
        let mut own = Block {
            lean: inherited(&|block| block.lean) * 0.625,
            ..Block::default()
        };
        let guide = |g: usize| {
            own.guide_dc[g] = guides[g].at(0, 0);
            own.products[g] = inherited(&|block| block.products[g]) * 0.75;
            own.squares[g] = inherited(&|block| block.squares[g]) * 0.75;
            let mut guide = Block {
                values: guides[g],
                ..Block::default()
            };
            guide.values.0[0][0] -= inherited(&|block| block.guide_dc[g]);
            guide.summarise(&q);
            guide
        };
        let guides = (component > 0 && level != Level::Fast).then(|| [0, 1].map(guide));
        Self {
            design: Design::of(level),
            component,
            q,
            own,
            neighbours: neighbours.map(|block| block.map(relative).unwrap_or_default()),
            guides,
            is_at_border: left.is_none() || up.is_none(),
            inherited_dc,
            sums: Sums::default(),
        }
    }

    fn unit(&self, k: usize) -> f32 {
        1.0 / self.q[k]
    }

    fn base(&self, k: usize) -> f32 {
        if k == 0 {
            self.inherited_dc * self.unit(0)
        } else {
            0.0
        }
    }

    /// The next `wide[k]`, the one sum that runs along the whole row of blocks.
    pub(super) fn widen(&self, k: usize, wide: f32) -> f32 {
        let ((v, u), [left, up, ..]) = (place(k), &self.neighbours);
        let beside = left.values.at(v, u).abs() + up.values.at(v, u).abs();
        (wide * 0.75 + TRICKLE) + beside * (3.0 * self.unit(k))
    }

    /// The forward pass at position `k`, once all before it are recorded.
    pub(super) fn predict(&self, k: usize, wide: f32) -> Forecast {
        let (p, slanted) = self.predictions(k);
        let inputs = self.inputs(k, wide, p, slanted);
        let output = self.network(k, &inputs);

        // "Distribution". The network does not give the centre itself, but how far to trust each
        // prediction: its inputs have no signs.
        let (count, is_fast) = (self.design.predictions, self.design.level == Level::Fast);
        let g = 1 + self.design.parts * (1 + count);
        let e = |n: usize| exp2(output[g + 2 + n].clamp(-12.0, 12.0));
        let (mut parts, mut mean) = (Vec::new(), 0.0);
        for n in 0..self.design.parts {
            let f = 1 + n * (1 + count);
            let centre = (0..count).fold(self.base(k), |sum, j| sum + output[f + 1 + j] * p[j]);
            let centre = centre.clamp(-32768.0, 32767.0);
            let inverse = exp2(-output[f].clamp(-5.0, 11.0));
            let share = if self.design.parts == 1 {
                1.0
            } else {
                e(n) / (e(0) + e(1))
            };
            parts.push([centre, inverse, share]);
            mean += centre * share;
        }
        let logit = output[0].clamp(-13.0, 9.0);
        let (end, dead, shape) = if is_fast {
            let tail = exp2(-logit.abs()) * 0.5;
            (if logit < 0.0 { tail } else { 1.0 - tail }, 0.0, 0.0)
        } else {
            (
                exp2(logit) / (exp2(logit) + 1.0),
                (output[g] * 0.125).clamp(-0.4375, 0.4375),
                (output[g + 1] / 64.0 + 1.0 / 128.0).clamp(0.0, 0.125),
            )
        };
        Forecast {
            p,
            slanted,
            inputs,
            output,
            end,
            parts,
            mean,
            dead,
            shape,
        }
    }

    /// "Predictions": `p0` to `p6`, and `slanted`.
    fn predictions(&self, k: usize) -> ([f32; 7], f32) {
        let ((v, u), unit, own) = (place(k), self.unit(k), &self.own);
        let [left, up, up_left, up_right] = &self.neighbours;
        let column = |block: &Block, u| [0, 1, 2, 3, 4, 5, 6, 7].map(|v| block.values.at(v, u));
        let row = |block: &Block, v| [0, 1, 2, 3, 4, 5, 6, 7].map(|u| block.values.at(v, u));
        let linear = |predictor: usize, taps: [[f32; 8]; 2]| {
            let w = File::of(&self.design).predictor(self.component > 0, k, predictor);
            let mut even_and_odd = [0.0; 2];
            for (i, tap) in taps.as_flattened().iter().enumerate() {
                even_and_odd[i % 2] += tap * w[i];
            }
            (even_and_odd[0] + even_and_odd[1]) * unit
        };
        let (mut p, mut slanted) = ([0.0; 7], 0.0);
        if self.design.level != Level::Fast || v < 2 {
            p[0] = linear(0, [column(up, u), column(own, u)]);
        }
        if self.design.level != Level::Fast || u < 2 {
            p[1] = linear(1, [row(left, v), row(own, v)]);
        }
        for g in 0..2 {
            // The least-squares slope of this component against the guide, nearby.
            let slope = own.products[g] / (own.squares[g] + 64.0);
            p[2 + g] = match &self.guides {
                Some(guides) => guides[g].values.at(v, u) * unit * slope,
                None => [up_left, up_right][g].values.at(v, u) * unit,
            };
        }
        if self.design.level == Level::Max {
            let slants = [
                linear(2, [column(up, u - 1), column(up, u + 1)]),
                linear(3, [row(left, v - 1), row(left, v + 1)]),
                linear(4, [column(own, u - 1), column(own, u + 1)]),
            ];
            let tilt = own.lean / (own.lean.abs() + 1.0);
            p[4..].copy_from_slice(&slants.map(|slant| slant * tilt));
            slanted = slants[0] + slants[1] + slants[2];
        }
        (p, slanted)
    }

    /// "Inputs": the table there, a quad to an entry. A level takes the first `Q`.
    #[rustfmt::skip]
    fn inputs(&self, k: usize, wide: f32, p: [f32; 7], slanted: f32) -> Vec<i32> {
        let ((v, u), gain, s) = (place(k), 3.0 * self.unit(k), &self.sums);
        let (row, column) = (s.rows[v as usize], s.columns[u as usize]);
        let [left_block, up_block, up_left, up_right] = &self.neighbours;
        let own = |v, u| self.own.values.at(v, u).abs();
        let miss = |v, u| self.own.miss.at(v, u);
        let left = |v, u| left_block.values.at(v, u).abs();
        let up = |v, u| up_block.values.at(v, u).abs();
        let m = |sum: f32| l(sum * gain);
        let lq = |k: usize| (self.q[k].to_bits() >> 20) as i32 - 1016;
        let (of_left, of_up) = (left_block.summary(k), up_block.summary(k));
        let others = self.guides.as_ref().map_or([up_left, up_right], |guides| guides.each_ref());
        let quads = [
            [32, lq(k).min(63), l(wide), l(s.near_long)],
            [m(own(v, u - 1) + own(v - 1, u)), l(s.zeros), l(s.own_short), l(s.own_long)],
            match self.design.level {
                Level::Fast => [of_left[0], of_left[1], of_up[0], of_up[1]],
                _ => of_left,
            },
            // From here on, `default` and `max`.
            of_up,
            [(16 + 2 * (lq(k) - lq(k.saturating_sub(1)))).clamp(0, 63),
             16 * i32::from(self.component >= 2) + 32 * i32::from(self.is_at_border),
             l((p[0] + p[1]).abs() * 6.0), l(row.own + column.own)],
            others[0].summary(k),
            others[1].summary(k),
            [own(u, v), own(v, u - 2) + own(v - 2, u), own(v - 1, u + 1) + own(v + 1, u - 1),
             miss(v, u - 1) + miss(v - 1, u)].map(m),
            [p[0].abs() * 8.0, p[1].abs() * 8.0, p[2].abs() * 6.0, p[3].abs() * 6.0].map(l),
            [row.agreed + s.agreed[1] * 0.5, column.agreed + s.agreed[0] * 0.5,
             s.agreed[2], s.agreed[3]].map(a),
            // From here on, only `max`.
            [row.own, column.own, row.near, column.near].map(l),
            [l(s.near_short), l(s.missed), l(s.others_long), m(own(v - 1, u - 1))],
            match self.guides {
                Some(_) => up_right.summary(k),
                None => [left(v, u - 1), up(v - 1, u), left(v + 1, u), up(v, u + 1)].map(m),
            },
            [m(own(v, u - 1)), m(own(v - 1, u)), m(miss(0, 0)), l((p[0] - p[1]).abs() * 6.0)],
            [row.agreed, column.agreed,
             agree(p[0] + p[1], p[2]) * 2.0, agree(p[0] + p[1], p[3]) * 2.0].map(a),
            [m(left(v, u + 1) + up(v + 1, u)), m(miss(v, u - 1)),
             l(slanted.abs() * 8.0), l(self.own.lean.abs() * 4.0)],
        ];
        quads[..self.design.quads].concat()
    }

    /// "Networks": a layer of rectified linear units, and a linear one. Unit 0 is the constant 1.
    fn network(&self, k: usize, b: &[i32]) -> Vec<f32> {
        let (file, (v, u)) = (File::of(&self.design), place(k));
        let network = match (self.component, k) {
            (0, _) => k,
            (_, ..21) => 64 + k,
            _ => 79 + (v + u) as usize,
        };
        let (units, outputs) = (0..self.design.hidden, 0..self.design.outputs());
        if self.design.level == Level::Max {
            let mut hidden = vec![1.0];
            for j in units.clone().skip(1) {
                let (scale, w) = file.unit(network, j);
                let term = |i: usize| (b[i] - 16) as f32 / 16.0 * (w[i] as f32 * scale);
                hidden.push((0..b.len()).map(term).sum::<f32>().max(0.0));
            }
            let output = |o| {
                units
                    .clone()
                    .map(|j| hidden[j] * file.last(network, o, j))
                    .sum()
            };
            return outputs.map(output).collect();
        }
        // The same in fixed point: 1 is 1024 in a hidden unit, and 4096 in a weight.
        let mut n = vec![1024];
        for j in units.clone().skip(1) {
            let (_, w) = file.unit(network, j);
            let sum: i32 = (0..b.len()).map(|i| w[i] * (b[i] - 16)).sum();
            n.push(sum.clamp(0, 65_535) >> 1);
        }
        let weight = |o, j| (file.last(network, o, j) * 4096.0).clamp(-32767.0, 32767.0) as i32;
        let sum = |o| {
            units
                .clone()
                .fold(0_i32, |sum, j| sum.wrapping_add(n[j] * weight(o, j)))
        };
        outputs.map(|o| sum(o) as f32 / (1024.0 * 4096.0)).collect()
    }

    /// The end of "Inputs": takes in that the value at `k` was `c`.
    pub(super) fn record(&mut self, k: usize, c: f32, forecast: &Forecast) {
        let ((v, u), q, gain, p) = (place(k), self.q[k], 3.0 * self.unit(k), forecast.p);
        let x = c - self.base(k);
        let (size, miss) = (x.abs() * 3.0, (c - forecast.mean).abs());
        let abs = |block: &Block| block.values.at(v, u).abs();
        let [left, up, up_left, up_right] = self.neighbours.each_ref().map(abs);
        let (left, up) = (left * gain, up * gain);

        let (own, s) = (&mut self.own, &mut self.sums);
        own.values.0[v as usize][u as usize] = x * q;
        own.miss.0[v as usize][u as usize] = miss * q;
        if k == 0 {
            own.dc = c * q;
        }
        s.zeros = if c == 0.0 && k > 0 {
            s.zeros + 4.0
        } else {
            0.0
        };
        s.own_short = s.own_short * 0.625 + size;
        s.own_long = s.own_long * 0.875 + size;
        s.near_short = s.near_short * 0.625 + (left + up);
        s.near_long = s.near_long * 0.875 + (left + up);
        s.missed = s.missed * 0.8125 + miss * 3.0;
        let (row, column) = (&mut s.rows[v as usize], &mut s.columns[u as usize]);
        for (line, near, prediction) in [(row, left, p[1]), (column, up, p[0])] {
            line.own = line.own * 0.75 + size;
            line.near = line.near * 0.75 + near;
            line.agreed += agree(x, prediction);
        }
        for j in 0..4 {
            s.agreed[j] = s.agreed[j] * 0.875 + agree(x, p[j]);
        }
        let mut others = up_left + up_right;
        if let Some(guides) = &self.guides {
            others = abs(&guides[0]) * 0.25 + abs(&guides[1]);
            for g in 0..2 {
                let known = guides[g].values.at(v, u);
                own.products[g] += known * (x * q);
                own.squares[g] += known * known;
            }
        }
        s.others_long = s.others_long * 0.875 + others * gain;
        own.lean += agree(x - (p[0] + p[1]) * 0.75, forecast.slanted);
    }

    /// What the block leaves for its neighbours.
    pub(super) fn finish(mut self) -> Block {
        self.own.summarise(&self.q);
        self.own
    }
}

/// A file of weights, cut into the three sections that "Networks" lists.
struct File<'a> {
    design: &'a Design,
    first_layers: &'static [u8],
    last_layers: &'static [[u8; 2]],
    predictors: &'static [[u8; 2]],
}

impl<'a> File<'a> {
    fn of(design: &'a Design) -> Self {
        let bytes = super::weights::file(design.level);
        let (first_layers, rest) =
            bytes.split_at(NETWORKS * design.hidden * (4 + 4 * design.quads));
        let last_len = NETWORKS * design.hidden.next_multiple_of(16) * design.outputs();
        let (last_layers, predictors) = rest.as_chunks().0.split_at(last_len);
        Self {
            design,
            first_layers,
            last_layers,
            predictors,
        }
    }

    /// `scale` and `w[j]`.
    fn unit(&self, network: usize, j: usize) -> (f32, Vec<i32>) {
        let len = 4 + 4 * self.design.quads;
        let bytes = &self.first_layers[(network * self.design.hidden + j) * len..][..len];
        let (scale, w) = bytes.split_first_chunk().unwrap();
        (
            f32::from_le_bytes(*scale),
            w.iter().map(|&w| i32::from(w as i8)).collect(),
        )
    }

    /// `W[o][j]`.
    fn last(&self, network: usize, o: usize, j: usize) -> f32 {
        let sixteen = network * self.design.hidden.div_ceil(16) + j / 16;
        from_upper_half(self.last_layers[(sixteen * self.design.outputs() + o) * 16 + j % 16])
    }

    fn predictor(&self, is_chroma: bool, k: usize, predictor: usize) -> [f32; 16] {
        let number = (64 * usize::from(is_chroma) + k) * self.design.predictors() + predictor;
        std::array::from_fn(|i| from_upper_half(self.predictors[16 * number + i]))
    }
}

fn from_upper_half([low, high]: [u8; 2]) -> f32 {
    f32::from_le_bytes([0, 0, low, high])
}
