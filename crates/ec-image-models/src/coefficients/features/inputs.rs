//! What the network is told about a coefficient before it is coded.
//!
//! The plain twin is `Pass::inputs` in `src/coefficients/plain/`, which lists them as one table.
//! Here they are packed as they are made, in the form that a byte dot product takes.
//!
//! The inputs are 7-bit numbers, four to a lane (a *quad*): mostly logarithms of
//! magnitudes, in units of the coefficient's own quantiser step. None has a sign.
//! Signs reach the mean only through the predictions, which the network *gates*: it gives a factor
//! for each.
//! Each level uses the quads of the level below, and more.

use ec_simd::{Floats, Ints, Width};

use super::{FIRST_SLANT, Features, GUIDES, agreement, carried, lean};
use crate::Level;
use crate::coefficients::design::Design;
use crate::coefficients::geometry::{DC, Position, cell};
use crate::coefficients::predictors::{EDGES, Predictors, SLANTS};
use crate::coefficients::wavefront::{CARRIED_LEAN, LogByte, TRICKLE, Window};

/// Four magnitudes as a quad.
#[inline(always)]
fn quad<S: Width>([first, second, third, fourth]: [Floats<S>; 4]) -> Ints<S> {
    (first.log_byte::<0>() | second.log_byte::<1>())
        | (third.log_byte::<2>() | fourth.log_byte::<3>())
}

/// Four sums of agreements as a quad. A sum of 0 becomes 16, which the network takes as 0; the
/// further half rounds.
#[inline(always)]
fn agreement_quad<S: Width>(sums: [Floats<S>; 4]) -> Ints<S> {
    let mut quad = Ints::zero(sums[0].isa());
    for byte in 0..4 {
        quad = quad | (sums[byte] * 12.0 + 16.5).clamp(0.0, 63.0).truncate() << (8 * byte as i32);
    }
    quad
}

impl<S: Width> Features<S> {
    /// Fills `quads` and `predictions`.
    #[inline(always)]
    pub(in super::super) fn gather(
        &mut self,
        design: &Design,
        window: &Window<S>,
        predictors: &Predictors,
        position: Position,
    ) {
        let unit = self.unit(position);
        for prediction in 0..EDGES {
            self.predictions[prediction] =
                predictors.predict(design, window, (self.class, position), prediction) * unit;
        }
        self.gather_fast(design, window, position, 3.0 * unit);
        if design.level != Level::Fast {
            self.predict_from_others(window, position, unit);
            self.gather_default(window, position, 3.0 * unit);
        }
        if design.level == Level::Max {
            self.predict_slants(design, window, predictors, position);
            self.gather_max(window, position, 3.0 * unit);
        }
    }

    /// Adds the neighbours to the sum along the row. This is due at each position that any of the
    /// sixteen lanes reaches.
    #[inline(always)]
    pub(in super::super) fn widen(&mut self, window: &Window<S>, position: Position) {
        let (at, gain) = (position.cell(), 3.0 * self.unit(position));
        let beside = window.left.values[at].abs() + window.up.values[at].abs();
        let wide = &mut self.wide[position.zigzag()];
        *wide = (*wide * 0.75 + TRICKLE) + beside * gain;
    }

    #[inline(always)]
    fn gather_fast(&mut self, design: &Design, window: &Window<S>, position: Position, gain: f32) {
        self.widen(window, position);
        let (zigzag, own, running) = (position.zigzag(), &window.own, &self.running);
        let before = (own.values[position.offset(0, -1)].abs()
            + own.values[position.offset(-1, 0)].abs())
            * gain;
        self.quads[0] = self.wide[zigzag].log_byte::<2>()
            | running.neighbours_long.log_byte::<3>()
            | self.settings[zigzag] & 0xFFFF;
        self.quads[1] = quad([
            before,
            running.zero_run,
            running.own_short,
            running.own_long,
        ]);
        self.quads[2] = window.left.summaries[zigzag];
        self.quads[3] = window.up.summaries[zigzag];
        if design.level == Level::Fast {
            self.quads[2] = self.quads[2] | self.quads[3] << 16;
        }
    }

    /// Luma looks at the upper corners. Chroma scales each guide by the slope seen nearby.
    #[inline(always)]
    fn predict_from_others(&mut self, window: &Window<S>, position: Position, unit: f32) {
        let at = position.cell();
        if self.is_guided() {
            for guide in 0..GUIDES {
                let [_, products, squares] = carried(guide);
                // Least squares through the origin. The 64 pulls it to 0 where the guide is flat.
                let slope = window.own.carry[products] / (window.own.carry[squares] + 64.0);
                self.predictions[EDGES + guide] = self.guides[guide].values[at] * unit * slope;
            }
        } else {
            self.predictions[EDGES] = window.up_left.values[at] * unit;
            self.predictions[EDGES + 1] = window.up_right.values[at] * unit;
        }
    }

    #[inline(always)]
    fn gather_default(&mut self, window: &Window<S>, position: Position, gain: f32) {
        let (zigzag, running, own) = (position.zigzag(), &self.running, &window.own);
        let (row, column) = (&self.rows[position.row()], &self.columns[position.column()]);
        // Across the top edge, across the left edge, and from the two other blocks.
        let [top, side, third, fourth, ..] = self.predictions;
        let others = if self.is_guided() {
            [&self.guides[0], &self.guides[1]]
        } else {
            [&window.up_left, &window.up_right]
        };
        let transposed = own.values[cell(position.column(), position.row())].abs() * gain;
        let two_before = (own.values[position.offset(0, -2)].abs()
            + own.values[position.offset(-2, 0)].abs())
            * gain;
        let diagonal = (own.values[position.offset(-1, 1)].abs()
            + own.values[position.offset(1, -1)].abs())
            * gain;
        let missed =
            (own.misses[position.offset(0, -1)] + own.misses[position.offset(-1, 0)]) * gain;
        let (row_agreement, column_agreement) = (row.agreement, column.agreement);
        let agreements = &running.agreements;
        let edges = (top + side).abs() * 6.0;
        let quads = [
            ((window.at_border & (32 << 8)) + (self.settings[zigzag] >> 16))
                | edges.log_byte::<2>()
                | (row.own + column.own).log_byte::<3>(),
            others[0].summaries[zigzag],
            others[1].summaries[zigzag],
            quad([transposed, two_before, diagonal, missed]),
            quad([
                top.abs() * 8.0,
                side.abs() * 8.0,
                third.abs() * 6.0,
                fourth.abs() * 6.0,
            ]),
            agreement_quad([
                row_agreement + agreements[1] * 0.5,
                column_agreement + agreements[0] * 0.5,
                agreements[2],
                agreements[3],
            ]),
        ];
        self.quads[4..10].copy_from_slice(&quads);
    }

    /// Each slanted prediction takes its sign and strength from how they have fared nearby.
    #[inline(always)]
    fn predict_slants(
        &mut self,
        design: &Design,
        window: &Window<S>,
        predictors: &Predictors,
        position: Position,
    ) {
        self.slanted = Floats::zero(window.at_border.isa());
        for slant in 0..SLANTS {
            let prediction =
                predictors.predict(design, window, (self.class, position), EDGES + slant)
                    * self.unit(position);
            self.slanted += prediction;
            self.predictions[FIRST_SLANT + slant] = prediction * lean(window);
        }
    }

    #[inline(always)]
    fn gather_max(&mut self, window: &Window<S>, position: Position, gain: f32) {
        let (zigzag, running, own) = (position.zigzag(), &self.running, &window.own);
        let (row, column) = (&self.rows[position.row()], &self.columns[position.column()]);
        let [top, side, third, fourth, ..] = self.predictions;
        let (before, above) = (position.offset(0, -1), position.offset(-1, 0));
        let (after, below) = (position.offset(0, 1), position.offset(1, 0));
        let (left, up) = (&window.left.values, &window.up.values);
        let further = if self.is_guided() {
            window.up_right.summaries[zigzag]
        } else {
            quad([
                left[before].abs() * gain,
                up[above].abs() * gain,
                left[below].abs() * gain,
                up[after].abs() * gain,
            ])
        };
        let quads = [
            quad([row.own, column.own, row.neighbour, column.neighbour]),
            quad([
                running.neighbours_short,
                running.misses,
                running.guides_long,
                own.values[position.offset(-1, -1)].abs() * gain,
            ]),
            further,
            quad([
                own.values[before].abs() * gain,
                own.values[above].abs() * gain,
                own.misses[DC] * gain,
                (top - side).abs() * 6.0,
            ]),
            agreement_quad([
                row.agreement,
                column.agreement,
                agreement(top + side, third) * 2.0,
                agreement(top + side, fourth) * 2.0,
            ]),
            quad([
                (left[after].abs() + up[below].abs()) * gain,
                own.misses[before] * gain,
                self.slanted.abs() * 8.0,
                own.carry[CARRIED_LEAN].abs() * 4.0,
            ]),
        ];
        self.quads[10..16].copy_from_slice(&quads);
    }
}
