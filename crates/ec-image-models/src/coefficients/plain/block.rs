//! What a block starts from, and what it leaves for its neighbours.

use super::Pass;
use super::arithmetic::{TRICKLE, l, place};
use super::inputs::Sums;
use crate::Level;
use crate::coefficients::design::Design;

/// Eight rows of eight, and zeros all around.
#[derive(Clone, Copy, Default)]
pub(in crate::coefficients) struct Grid(pub(in crate::coefficients) [[f32; 8]; 8]);

impl Grid {
    pub(super) fn at(&self, v: isize, u: isize) -> f32 {
        let value = self.0.get(v as usize).and_then(|row| row.get(u as usize));
        value.copied().unwrap_or(0.0)
    }
}

/// "What a block leaves". A missing neighbour is the default.
#[derive(Clone, Default)]
pub(in crate::coefficients) struct Block {
    /// Dequantised. The DC is relative to that of the blocks around.
    pub(super) values: Grid,
    pub(super) miss: Grid,
    /// By zig-zag position.
    summaries: Vec<[i32; 4]>,
    // The carries.
    pub(super) dc: f32,
    guide_dc: [f32; 2],
    pub(super) products: [f32; 2],
    pub(super) squares: [f32; 2],
    pub(super) lean: f32,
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

    pub(super) fn summary(&self, k: usize) -> [i32; 4] {
        self.summaries.get(k).copied().unwrap_or([0; 4])
    }
}

impl Pass {
    /// The start of a step, from "What a block leaves" and "Guides".
    pub(in crate::coefficients) fn new(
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

    /// What the block leaves for its neighbours.
    pub(in crate::coefficients) fn finish(mut self) -> Block {
        self.own.summarise(&self.q);
        self.own
    }
}
