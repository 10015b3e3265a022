//! A first layer of 8-bit weights, four times as fast as floats but unable to learn.

use super::{INPUT_CENTRE, INPUT_UNIT};
use crate::coefficients::lanes::{Floats, Ints, Isa};

/// Units that share each load of a quad.
const TILE: usize = 4;

/// One hidden unit as it is stored: its weights are `scale` times these.
#[derive(Clone, Copy)]
pub(in super::super) struct Unit<'a> {
    pub(in super::super) scale: f32,
    /// Signed bytes, a quad at a time.
    pub(in super::super) weights: &'a [[u8; 4]],
}

pub(in super::super) struct Fixed {
    /// For each tile, for each quad, the units' weights.
    weights: Vec<[u32; TILE]>,
    /// For each tile, what centres the inputs and what scales the sums.
    ends: Vec<([i32; TILE], [f32; TILE])>,
}

impl Fixed {
    pub(in super::super) fn new(units: &[Unit]) -> Self {
        let mut layer = Self {
            weights: Vec::new(),
            ends: Vec::new(),
        };
        for tile in units.as_chunks::<TILE>().0 {
            let quads = 0..tile[0].weights.len();
            layer
                .weights
                .extend(quads.map(|quad| tile.map(|unit| u32::from_le_bytes(unit.weights[quad]))));
            let sum = |unit: Unit| {
                unit.weights
                    .as_flattened()
                    .iter()
                    .map(|&byte| i32::from(byte as i8))
                    .sum::<i32>()
            };
            layer.ends.push((
                tile.map(|unit| -INPUT_CENTRE * sum(unit)),
                tile.map(|unit| unit.scale * INPUT_UNIT),
            ));
        }
        layer
    }

    #[inline(always)]
    pub(super) fn forward<S: Isa>(&self, quads: &[Ints<S>], outputs: &mut [Floats<S>]) {
        let isa = quads[0].isa();
        for (tile, (outputs, (offsets, scales))) in outputs
            .as_chunks_mut::<TILE>()
            .0
            .iter_mut()
            .zip(&self.ends)
            .enumerate()
        {
            let mut sums = [Ints::zero(isa); TILE];
            for unit in 0..TILE {
                sums[unit] = Ints::splat(isa, offsets[unit]);
            }
            for (&quad, weights) in quads
                .iter()
                .zip(&self.weights[tile * quads.len()..][..quads.len()])
            {
                for unit in 0..TILE {
                    sums[unit] = sums[unit].add_dot4(quad, weights[unit]);
                }
            }
            for unit in 0..TILE {
                outputs[unit] = (sums[unit].float() * scales[unit]).at_least(0.0);
            }
        }
    }
}
