//! The model's forward pass for one block, in scalars, to be read beside
//! `docs/format/coefficients.md`. The names, and the headings in quotes, are that page's.
//!
//! [`Pass::predict`] is the whole of it: linear predictions, then the inputs, then the network,
//! then the parameters of the distribution. The first two have files of their own. Learning and the
//! entropy coder are left out.
//!
//! `features/`, `predictors.rs`, `network/` and `distribution.rs` are the tuned twin, and the tests
//! hold them to every number made here.

mod arithmetic;
mod block;
mod file;
mod inputs;
mod predictions;

use self::arithmetic::{exp2, place};
pub(super) use self::block::{Block, Grid};
use self::file::File;
use self::inputs::Sums;
use super::design::Design;
use crate::Level;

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
}
