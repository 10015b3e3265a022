//! What the model keeps of a block and its surroundings while it codes it.
//!
//! The plain twin is `Pass` in `src/coefficients/plain/`. Here every number is a vector with a
//! block in each lane, a block that has ended is masked instead of skipped, and a level keeps only
//! the sums that its inputs use. The rates of decay and the gains are tuned, not derived.

mod inputs;

use ec_simd::{Floats, Ints, Width};

use super::design::Design;
use super::geometry::{Class, DC, POSITIONS, Position, Steps};
use super::network::Step;
use super::predictors::{EDGES, Predictors, SLANTS};
use super::symbols::Outcome;
use super::wavefront::{Blocks, CARRIED_DC, CARRIED_LEAN, Window};
use crate::Level;

pub(super) const MAX_QUADS: usize = 16;
/// The predictions are those across the edges, two from other blocks, then those along a slant.
pub(super) const FIRST_SLANT: usize = EDGES + GUIDES;
pub(super) const MAX_PREDICTIONS: usize = FIRST_SLANT + SLANTS;
/// Chroma has two [guides](super::guide): luma, and the component before.
pub(super) const GUIDES: usize = 2;

/// From about -1/2 to 1/2: how clearly a value confirmed its prediction. `xp / (x^2 + p^2)` is 1/2
/// where they are equal and -1/2 where they are opposite; the 0.5 makes small values count for
/// little.
#[inline(always)]
fn agreement<S: Width>(value: Floats<S>, prediction: Floats<S>) -> Floats<S> {
    value * prediction * (value * value + prediction * prediction + 0.5).rough_reciprocal()
}

/// From -1 to 1: which way the lines in and around the block lean.
#[inline(always)]
fn lean<S: Width>(window: &Window<S>) -> Floats<S> {
    let sum = window.own.carry[CARRIED_LEAN];
    sum / (sum.abs() + 1.0)
}

/// Sums over one row or column of the block so far.
#[derive(Clone, Copy)]
struct Line<S: Width> {
    own: Floats<S>,
    /// The same span in the block that the line runs into.
    neighbour: Floats<S>,
    agreement: Floats<S>,
}

impl<S: Width> Line<S> {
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

/// Sums over the block so far, in quantised units. Most of them decay along the zig-zag: a `short`
/// one by 5/8 at each position and a `long` one by 7/8.
#[derive(Clone, Copy)]
struct Running<S: Width> {
    zero_run: Floats<S>,
    own_short: Floats<S>,
    own_long: Floats<S>,
    neighbours_short: Floats<S>,
    neighbours_long: Floats<S>,
    misses: Floats<S>,
    guides_long: Floats<S>,
    agreements: [Floats<S>; FIRST_SLANT],
}

impl<S: Width> Running<S> {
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
pub(super) struct Features<S: Width> {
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

impl<S: Width> Features<S> {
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
            (steps.size[position.zigzag()].to_bits() >> 20) as i32 - (127 << 3)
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
                window.own.carry[dc] = self.guides[guide].values[DC];
                window.own.carry[products] = window.inherited[products] * 0.75;
                window.own.carry[squares] = window.inherited[squares] * 0.75;
                self.guides[guide].values[DC] = window.own.carry[dc] - window.inherited[dc];
            }
        }
    }

    /// What turns a dequantised value at `position` into quantised units.
    #[inline(always)]
    pub(super) fn unit(&self, position: Position) -> f32 {
        self.steps.inverse[position.zigzag()]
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

    /// Teaches the linear predictors, given the gradient with respect to each prediction.
    #[inline(always)]
    pub(super) fn teach(
        &self,
        design: &Design,
        window: &Window<S>,
        predictors: &mut Predictors,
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
        let at = position.cell();
        let (step, gain) = (
            self.steps.size[position.zigzag()],
            3.0 * self.steps.inverse[position.zigzag()],
        );
        let value = values.float() - self.base(window, position);
        let (size, miss) = (value.abs() * 3.0, (values.float() - mean).abs().only(coded));
        if at == DC {
            window.own.carry[CARRIED_DC] = values.float() * step;
        }
        window.own.values[at] = value * step;

        let (left, up) = (
            window.left.values[at].abs() * gain,
            window.up.values[at].abs() * gain,
        );
        let running = &mut self.running;
        running.zero_run =
            (running.zero_run + 4.0).only((values.nonzero() ^ -1) & -i32::from(at != DC));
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

        for prediction in 0..FIRST_SLANT {
            let agreed = agreement(value, self.predictions[prediction]);
            running.agreements[prediction] = running.agreements[prediction] * 0.875 + agreed;
            match prediction {
                0 => column.agreement += agreed,
                1 => row.agreement += agreed,
                _ => {}
            }
        }
        if self.is_guided() {
            for guide in 0..GUIDES {
                let [_, products, squares] = carried(guide);
                let known = self.guides[guide].values[at].only(coded);
                window.own.carry[products] += known * window.own.values[at];
                window.own.carry[squares] += known * known;
            }
        }
        if design.level != Level::Max {
            return;
        }
        let others = if self.is_guided() {
            self.guides[0].values[at].abs() * 0.25 + self.guides[1].values[at].abs()
        } else {
            window.up_left.values[at].abs() + window.up_right.values[at].abs()
        };
        let running = &mut self.running;
        let (row, column) = (
            &mut self.rows[position.row()],
            &mut self.columns[position.column()],
        );
        row.neighbour = row.neighbour * 0.75 + left;
        column.neighbour = column.neighbour * 0.75 + up;
        running.guides_long = running.guides_long * 0.875 + others * gain;
        running.neighbours_short = running.neighbours_short * 0.625 + (left + up);
        running.misses = running.misses * 0.8125 + miss * 3.0;
        let unexplained = value - (self.predictions[0] + self.predictions[1]) * 0.75;
        window.own.carry[CARRIED_LEAN] += agreement(unexplained, self.slanted).only(coded);
    }
}
