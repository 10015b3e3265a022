//! What the network is told: sizes nearby, and running sums over the block so far. The rates of decay
//! and the gains are tuned, not derived.

use super::arithmetic::{TRICKLE, a, agree, l, place};
use super::{Block, Forecast, Pass};
use crate::Level;

/// Running sums over one row or column of the block.
#[derive(Clone, Copy, Default)]
struct Line {
    own: f32,
    near: f32,
    agreed: f32,
}

/// The running sums of "Inputs".
#[derive(Default)]
pub(super) struct Sums {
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

impl Pass {
    /// The next `wide[k]`, the one sum that runs along the whole row of blocks.
    pub(in crate::coefficients) fn widen(&self, k: usize, wide: f32) -> f32 {
        let ((v, u), [left, up, ..]) = (place(k), &self.neighbours);
        let beside = left.values.at(v, u).abs() + up.values.at(v, u).abs();
        (wide * 0.75 + TRICKLE) + beside * (3.0 * self.unit(k))
    }

    /// "Inputs": the table there, a quad to an entry. A level takes the first `Q`.
    #[rustfmt::skip]
    pub(super) fn inputs(&self, k: usize, wide: f32, p: [f32; 7], slanted: f32) -> Vec<i32> {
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

    /// The end of "Inputs": takes in that the value at `k` was `c`.
    pub(in crate::coefficients) fn record(&mut self, k: usize, c: f32, forecast: &Forecast) {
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
}
