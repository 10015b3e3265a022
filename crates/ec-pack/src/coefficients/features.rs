//! What the network is told about a coefficient before it is coded.
//!
//! The inputs are 7-bit numbers, four to a lane (a *quad*): mostly logarithms of
//! magnitudes, in units of the coefficient's own quantiser step. None has a sign.
//! Signs reach the mean only through the predictions, which the network gates.
//! Each level uses the quads of the level below, and more.

use super::design::Design;
use super::geometry::{Class, POSITIONS, Position, Steps};
use super::lanes::{Floats, Ints, Isa};
use super::network::Step;
use super::predictors::{EDGES, Predictors, SLANTS};
use super::symbols::Outcome;
use super::wavefront::{Blocks, CARRIED_DC, CARRIED_LEAN, Window};
use crate::Level;

pub(super) const MAX_QUADS: usize = 16;
/// The predictions are those across the edges, two from other blocks, then those along a slant.
pub(super) const FIRST_SLANT: usize = EDGES + GUIDES;
pub(super) const MAX_PREDICTIONS: usize = FIRST_SLANT + SLANTS;
/// Luma, and the component before.
pub(super) const GUIDES: usize = 2;

/// Four magnitudes as a quad.
#[inline(always)]
fn quad<S: Isa>([first, second, third, fourth]: [Floats<S>; 4]) -> Ints<S> {
    (first.log_byte::<0>() | second.log_byte::<1>())
        | (third.log_byte::<2>() | fourth.log_byte::<3>())
}

/// Four sums of agreements as a quad.
#[inline(always)]
fn agreement_quad<S: Isa>(sums: [Floats<S>; 4]) -> Ints<S> {
    let mut quad = Ints::zero(sums[0].isa());
    for byte in 0..4 {
        quad = quad | (sums[byte] * 12.0 + 16.5).clamp(0.0, 63.0).truncate() << (8 * byte as i32);
    }
    quad
}

/// From -1/2 to 1/2: how clearly a value confirmed its prediction.
#[inline(always)]
fn agreement<S: Isa>(value: Floats<S>, prediction: Floats<S>) -> Floats<S> {
    value * prediction * (value * value + prediction * prediction + 0.5).rough_reciprocal()
}

/// From -1 to 1: which way the lines in and around the block lean.
#[inline(always)]
fn lean<S: Isa>(window: &Window<S>) -> Floats<S> {
    let sum = window.own.carry[CARRIED_LEAN];
    sum / (sum.abs() + 1.0)
}

/// Sums over one row or column of the block so far.
#[derive(Clone, Copy)]
struct Line<S: Isa> {
    own: Floats<S>,
    /// The same span in the block that the line runs into.
    neighbour: Floats<S>,
    agreement: Floats<S>,
}

impl<S: Isa> Line<S> {
    #[inline(always)]
    fn new(isa: S) -> Self {
        let zero = Floats::zero(isa);
        Self {
            own: zero,
            neighbour: zero,
            agreement: zero,
        }
    }
}

/// Sums over the block so far, in quantised units. Most of them decay.
#[derive(Clone, Copy)]
struct Running<S: Isa> {
    zero_run: Floats<S>,
    own_short: Floats<S>,
    own_long: Floats<S>,
    neighbours_short: Floats<S>,
    neighbours_long: Floats<S>,
    misses: Floats<S>,
    guides_long: Floats<S>,
    agreements: [Floats<S>; FIRST_SLANT],
}

impl<S: Isa> Running<S> {
    #[inline(always)]
    fn new(isa: S) -> Self {
        let zero = Floats::zero(isa);

        Self {
            zero_run: zero,
            own_short: zero,
            own_long: zero,
            neighbours_short: zero,
            neighbours_long: zero,
            misses: zero,
            guides_long: zero,
            agreements: [zero; FIRST_SLANT],
        }
    }
}

/// The inputs and predictions for one component, and the sums behind them.
pub(super) struct Features<S: Isa> {
    class: Class,
    is_guided: bool,
    steps: Steps,
    /// For each zig-zag position, the quad that depends on the quantisers alone.
    settings: [i32; 64],
    running: Running<S>,
    rows: [Line<S>; 8],
    columns: [Line<S>; 8],
    /// For each zig-zag position, a decaying sum along the row of blocks.
    wide: [Floats<S>; 64],
    /// The sum of the slanted predictions, before they get their sign.
    slanted: Floats<S>,
    pub(super) guides: [Box<Blocks<S>>; GUIDES],
    pub(super) quads: [Ints<S>; MAX_QUADS],
    /// In quantised units.
    pub(super) predictions: [Floats<S>; MAX_PREDICTIONS],
}

/// In a block's `carry`: a guide's DC, then the sums of guide times value and of guide squared.
const fn carried(guide: usize) -> [usize; 3] {
    [1 + 3 * guide, 2 + 3 * guide, 3 + 3 * guide]
}

impl<S: Isa> Features<S> {
    pub(super) fn new(isa: S) -> Self {
        let zero = Floats::zero(isa);
        Self {
            is_guided: false,
            class: Class::Luma,
            steps: Steps::new([1; 64]),
            settings: [0; 64],
            running: Running::new(isa),
            rows: [Line::new(isa); 8],
            columns: [Line::new(isa); 8],
            wide: [zero; 64],
            slanted: zero,
            guides: std::array::from_fn(|_| Blocks::new(isa)),
            quads: [zero.bits(); MAX_QUADS],
            predictions: [zero; MAX_PREDICTIONS],
        }
    }

    pub(super) fn start_band(&mut self, level: Level, component: usize, steps: &Steps) {
        self.class = if component == 0 {
            Class::Luma
        } else {
            Class::Chroma
        };
        self.is_guided = self.class == Class::Chroma && level != Level::Fast;
        self.steps = *steps;
        self.wide = [Floats::zero(self.wide[0].isa()); 64];
        // Eighths of an octave, read from the bits of the float.
        let log = |position: Position| {
            (steps.size[position.natural()].to_bits() >> 20) as i32 - (127 << 3)
        };
        for position in POSITIONS {
            let rise = log(position) - log(POSITIONS[position.zigzag().saturating_sub(1)]);
            let bytes = [
                32,
                log(position).min(63),
                (16 + 2 * rise).clamp(0, 63),
                16 * i32::from(component > 1),
            ];
            self.settings[position.zigzag()] = i32::from_le_bytes(bytes.map(|byte| byte as u8));
        }
    }

    #[inline(always)]
    pub(super) fn is_guided(&self) -> bool {
        self.is_guided
    }

    #[inline(always)]
    pub(super) fn class(&self) -> Class {
        self.class
    }

    #[inline(always)]
    pub(super) fn start_block(&mut self, level: Level, window: &mut Window<S>) {
        let isa = window.at_border.isa();
        self.running = Running::new(isa);
        if level != Level::Fast {
            (self.rows, self.columns) = ([Line::new(isa); 8], [Line::new(isa); 8]);
        }
        window.own.carry[CARRIED_LEAN] = window.inherited[CARRIED_LEAN] * 0.625;
        if self.is_guided() {
            for guide in 0..GUIDES {
                let [dc, products, squares] = carried(guide);
                window.own.carry[dc] = self.guides[guide].values[0];
                window.own.carry[products] = window.inherited[products] * 0.75;
                window.own.carry[squares] = window.inherited[squares] * 0.75;
                self.guides[guide].values[0] = window.own.carry[dc] - window.inherited[dc];
            }
        }
    }

    /// What turns a dequantised value at `position` into quantised units.
    #[inline(always)]
    pub(super) fn unit(&self, position: Position) -> f32 {
        self.steps.inverse[position.natural()]
    }

    /// What the mean is relative to: for DC, the neighbours' DC.
    #[inline(always)]
    pub(super) fn base(&self, window: &Window<S>, position: Position) -> Floats<S> {
        window.inherited[CARRIED_DC]
            * if position.zigzag() == 0 {
                self.steps.inverse[0]
            } else {
                0.0
            }
    }

    /// Fills `quads` and `predictions`.
    #[inline(always)]
    pub(super) fn gather(
        &mut self,
        design: &Design,
        window: &Window<S>,
        predictors: &Predictors<S>,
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

    #[inline(always)]
    fn gather_fast(&mut self, design: &Design, window: &Window<S>, position: Position, gain: f32) {
        let (at, zigzag, own, running) = (
            position.natural(),
            position.zigzag(),
            &window.own,
            &self.running,
        );
        let beside = window.left.values[at].abs() + window.up.values[at].abs();
        self.wide[zigzag] = self.wide[zigzag] * 0.75 + beside * gain;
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
        let at = position.natural();
        if self.is_guided() {
            for guide in 0..GUIDES {
                let [_, products, squares] = carried(guide);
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
        let [top, side, third, fourth, ..] = self.predictions;
        let others = if self.is_guided() {
            [&self.guides[0], &self.guides[1]]
        } else {
            [&window.up_left, &window.up_right]
        };
        let transposed = own.values[8 * position.column() + position.row()].abs() * gain;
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
            (window.at_border & (32 << 8)) + (self.settings[zigzag] >> 16)
                | edges.log_byte::<2>()
                | (row.own + column.own).log_byte::<3>(),
            others[0].summaries[zigzag],
            others[1].summaries[zigzag],
            quad([transposed, two_before, diagonal, missed]),
            quad([row.own, column.own, row.neighbour, column.neighbour]),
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
            quad([
                running.neighbours_short,
                running.misses,
                running.guides_long,
                own.values[position.offset(-1, -1)].abs() * gain,
            ]),
        ];
        self.quads[4..12].copy_from_slice(&quads);
    }

    /// Each slanted prediction takes its sign and strength from how they have fared nearby.
    #[inline(always)]
    fn predict_slants(
        &mut self,
        design: &Design,
        window: &Window<S>,
        predictors: &Predictors<S>,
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

    /// Teaches the linear predictors, given the gradient with respect to each prediction.
    #[inline(always)]
    pub(super) fn teach(
        &self,
        design: &Design,
        window: &Window<S>,
        predictors: &mut Predictors<S>,
        position: Position,
        gradients: &[Floats<S>; MAX_PREDICTIONS],
        step: Step,
    ) {
        for predictor in 0..design.predictors() {
            let gradient = if predictor < EDGES {
                gradients[predictor]
            } else {
                gradients[predictor + GUIDES] * lean(window)
            };
            predictors.learn(
                design,
                window,
                (self.class, position),
                predictor,
                gradient * self.unit(position),
                step,
            );
        }
    }

    #[inline(always)]
    fn gather_max(&mut self, window: &Window<S>, position: Position, gain: f32) {
        let (zigzag, own) = (position.zigzag(), &window.own);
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
            further,
            quad([
                own.values[before].abs() * gain,
                own.values[above].abs() * gain,
                own.misses[0] * gain,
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
        self.quads[12..16].copy_from_slice(&quads);
    }

    /// Takes in what was coded.
    #[inline(always)]
    pub(super) fn record(
        &mut self,
        design: &Design,
        window: &mut Window<S>,
        position: Position,
        outcome: &Outcome<S>,
        mean: Floats<S>,
    ) {
        let Outcome { values, coded, .. } = *outcome;
        let at = position.natural();
        let (step, gain) = (self.steps.size[at], 3.0 * self.steps.inverse[at]);
        let value = values.float() - self.base(window, position);
        let (size, miss) = (value.abs() * 3.0, (values.float() - mean).abs().only(coded));
        if at == 0 {
            window.own.carry[CARRIED_DC] = values.float() * step;
        }
        window.own.values[at] = value * step;

        let (left, up) = (
            window.left.values[at].abs() * gain,
            window.up.values[at].abs() * gain,
        );
        let running = &mut self.running;
        running.zero_run =
            (running.zero_run + 4.0).only((values.nonzero() ^ -1) & -i32::from(at != 0));
        running.own_short = running.own_short * 0.625 + size;
        running.own_long = running.own_long * 0.875 + size;
        running.neighbours_long = running.neighbours_long * 0.875 + (left + up);
        if design.level == Level::Fast {
            return;
        }
        let (row, column) = (
            &mut self.rows[position.row()],
            &mut self.columns[position.column()],
        );
        window.own.misses[at] = miss * step;
        row.own = row.own * 0.75 + size;
        column.own = column.own * 0.75 + size;
        row.neighbour = row.neighbour * 0.75 + left;
        column.neighbour = column.neighbour * 0.75 + up;
        running.neighbours_short = running.neighbours_short * 0.625 + (left + up);
        running.misses = running.misses * 0.8125 + miss * 3.0;
        for prediction in 0..FIRST_SLANT {
            let agreed = agreement(value, self.predictions[prediction]);
            running.agreements[prediction] = running.agreements[prediction] * 0.875 + agreed;
            match prediction {
                0 => column.agreement += agreed,
                1 => row.agreement += agreed,
                _ => {}
            }
        }
        self.record_others(window, at, gain, coded);
        if design.level == Level::Max {
            let unexplained = value - (self.predictions[0] + self.predictions[1]) * 0.75;
            window.own.carry[CARRIED_LEAN] += agreement(unexplained, self.slanted).only(coded);
        }
    }

    #[inline(always)]
    fn record_others(&mut self, window: &mut Window<S>, at: usize, gain: f32, coded: Ints<S>) {
        let mut others = window.up_left.values[at].abs() + window.up_right.values[at].abs();
        if self.is_guided() {
            others = self.guides[0].values[at].abs() * 0.25 + self.guides[1].values[at].abs();
            for guide in 0..GUIDES {
                let [_, products, squares] = carried(guide);
                let known = self.guides[guide].values[at].only(coded);
                window.own.carry[products] += known * window.own.values[at];
                window.own.carry[squares] += known * known;
            }
        }
        self.running.guides_long = self.running.guides_long * 0.875 + others * gain;
    }
}
