//! The model of a coefficient's offset from its lattice point.
//!
//! Offsets look like noise, but are mostly the rounding and clipping of the
//! pixels between the two saves. Doing the same to the indices predicts them.
//!
//! The picture was saved as JPEG twice. An *index* is a coefficient as the earlier save quantised
//! it, and its *lattice point* is the value that it would have under the present quantiser if
//! nothing had happened in between.

use ec_models::AdaptiveBit;
use ec_models::mixing::{Counter, Mixer, stretch};

use ec_simd::Simd;

use super::resave::Transform;
use super::{BitCoder, Lattice};
use crate::coefficients::Block;
use crate::coefficients::geometry::{CELLS, POSITIONS, Position};

const CONTEXTS: usize = 7;
/// No context takes more values than this in a class.
const CONTEXT_VALUES: usize = 2048;
const ROWS: usize = 2 * CONTEXTS * CONTEXT_VALUES;
/// Whether it is zero, its sign, and for each sign three steps of its size.
const DECISIONS: usize = 8;
/// A size goes on in unary up to here, and then as 16 raw bits.
const LONGEST_UNARY: u16 = 48;

/// Most offsets are all but sure to be zero. Where a *screen*, one quick adaptive probability,
/// gives less than this for any other value, it codes that decision itself and the mixer is not
/// asked. The threshold is a chosen trade of size for speed.
const UNLIKELY: u16 = 1 << 11;

/// `value` in steps of `1 / resolution`, from `-limit` to `limit`, counted from 0.
#[inline(always)]
fn bucket(value: f32, resolution: f32, limit: u8) -> usize {
    let limit = f32::from(limit);
    ((value * resolution).clamp(-limit, limit) + (limit + 0.5)) as u8 as usize
}

/// Two steps to an octave, from 0 to 11.
#[inline(always)]
fn level(size: f32) -> usize {
    // The shift leaves the float's exponent and the top bit of its fraction. For 1.0 that is twice
    // the exponent's bias of 127.
    (((size + 1.0).to_bits() >> 22) as usize - 254).min(11)
}

/// What a block leaves for its neighbours.
#[derive(Clone, Copy)]
struct Trace {
    /// By cell, clamped to -3..=3.
    offsets: [i8; CELLS],
    /// A decaying sum of the sizes of the offsets, and of their distances from the prediction.
    activity: f32,
    misfit: f32,
}

const NO_TRACE: Trace = Trace {
    offsets: [0; CELLS],
    activity: 0.0,
    misfit: 0.0,
};

/// What is known of one offset, with its signs turned so that the index is not negative.
struct Clues {
    position: Position,
    sign: i8,
    index: usize,
    present_step: u16,
    /// Where the lattice point lies before rounding, and where the pixels put the value.
    exact: f32,
    predicted: f32,
}

pub(super) struct OffsetModel {
    counters: Box<[[Counter; DECISIONS]; ROWS]>,
    mixer: Box<Mixer<CONTEXTS>>,
    /// The probability of an offset other than zero, from one quick context.
    screens: Vec<AdaptiveBit<8>>,
    transform: Transform,
    is_chroma: bool,
    /// The latest block of each column.
    traces: Vec<Trace>,
    column: usize,
}

impl OffsetModel {
    pub(super) fn new() -> Self {
        Self {
            counters: (vec![[Counter::NEW; DECISIONS]; ROWS].try_into())
                .expect("it has that length"),
            mixer: Box::default(),
            screens: vec![AdaptiveBit::default(); 2 * 64 * 8],
            transform: Transform::new(),
            is_chroma: false,
            traces: Vec::new(),
            column: 0,
        }
    }

    pub(super) fn start_plane(&mut self, component: usize, width: usize) {
        (self.is_chroma, self.traces, self.column) = (component > 0, vec![NO_TRACE; width], 0);
    }

    /// Codes the offsets of the next block of the plane, and returns its coefficients.
    pub(super) fn code_block(
        &mut self,
        coder: &mut impl BitCoder,
        lattice: &Lattice,
        indices: &Block,
        values: &Block,
    ) -> Block {
        Simd::best().run_narrow(
            #[inline(always)]
            || self.code_offsets(coder, lattice, indices, values),
        )
    }

    #[inline(always)]
    fn code_offsets(
        &mut self,
        coder: &mut impl BitCoder,
        lattice: &Lattice,
        indices: &Block,
        values: &Block,
    ) -> Block {
        let forecast = self.transform.forecast(lattice, indices);
        let (up, left) = (
            self.traces[self.column],
            self.column
                .checked_sub(1)
                .map_or(NO_TRACE, |left| self.traces[left]),
        );
        let mut own = Trace {
            activity: (up.activity + left.activity) * 0.25,
            misfit: (up.misfit + left.misfit) * 0.25,
            ..NO_TRACE
        };
        let mut block = *indices;
        for &position in POSITIONS
            .iter()
            .filter(|position| lattice.earlier[position.zigzag()] != 0)
        {
            let zigzag = position.zigzag();
            let (index, present) = (indices[zigzag], f32::from(lattice.present[zigzag]));
            let (point, exact, predicted) = (
                forecast.points[zigzag],
                forecast.exact[zigzag],
                forecast.predicted[zigzag],
            );
            let sign = 1 - 2 * i8::from((index < 0) | ((index == 0) & (predicted < 0.0)));
            let clues = Clues {
                position,
                sign,
                index: usize::from(index.unsigned_abs()),
                present_step: lattice.present[zigzag],
                exact: exact * f32::from(sign),
                predicted: predicted * f32::from(sign),
            };
            let turned = values[zigzag].wrapping_sub(point).wrapping_mul(sign.into());
            let offset = self
                .code_offset(coder, &clues, [&own, &left, &up], turned)
                .wrapping_mul(sign.into());
            block[zigzag] = point.wrapping_add(offset);

            let surprise =
                |expected: f32| ((f32::from(offset) - expected).abs() - 0.5).max(0.0) * present;
            own.offsets[position.cell()] = offset.clamp(-3, 3) as i8;
            // The small constant keeps the sums from decaying into subnormals.
            own.activity = own.activity * 0.9375 + (surprise(exact) + 1.0 / 1024.0);
            own.misfit = own.misfit * 0.9375 + (surprise(predicted) + 1.0 / 1024.0);
        }
        self.traces[self.column] = own;
        self.column = (self.column + 1) % self.traces.len();
        block
    }

    #[inline(always)]
    fn code_offset(
        &mut self,
        coder: &mut impl BitCoder,
        clues: &Clues,
        traces: [&Trace; 3],
        offset: i16,
    ) -> i16 {
        let class = usize::from(self.is_chroma);
        let doubts = 4 * usize::from(clues.predicted.abs() > 0.3125)
            + level(traces[0].misfit).div_ceil(2).min(3);
        let screen = (class * 64 + clues.position.zigzag()) * 8 + doubts;
        let probability = self.screens[screen].probability();
        if probability < UNLIKELY && !coder.code(probability, offset != 0) {
            self.screens[screen].update_bit(false);
            return 0;
        }
        let mut rows = contexts(clues, traces);
        for (index, row) in rows.iter_mut().enumerate() {
            *row = (class * CONTEXTS + index) * CONTEXT_VALUES + *row % CONTEXT_VALUES;
        }
        let is_off = probability < UNLIKELY || self.code_decision(coder, &rows, 0, offset != 0);
        self.screens[screen].update_bit(is_off);
        if !is_off {
            return 0;
        }
        let negative = self.code_decision(coder, &rows, 1, offset < 0);
        let mut size = 1;
        while self.code_decision(
            coder,
            &rows,
            2 * usize::from(size.min(3)) + usize::from(negative),
            offset.unsigned_abs() > size,
        ) {
            size += 1;
            if size == LONGEST_UNARY {
                size = coder.code_raw(16, offset.unsigned_abs().into()) as u16;
                break;
            }
        }
        (size as i16).wrapping_mul(if negative { -1 } else { 1 })
    }

    #[inline(always)]
    fn code_decision(
        &mut self,
        coder: &mut impl BitCoder,
        rows: &[usize; CONTEXTS],
        decision: usize,
        bit: bool,
    ) -> bool {
        let kind = (8 * u8::from(self.is_chroma) + decision as u8) << 4;
        let (mut logits, mut selectors) = ([0; CONTEXTS], [0; CONTEXTS]);
        for index in 0..CONTEXTS {
            let counter = self.counters[rows[index]][decision];
            (logits[index], selectors[index]) =
                (stretch(counter.probability()), kind | counter.count());
        }
        let mix = self.mixer.mix(logits, selectors);
        let bit = coder.code(mix.probability(), bit);
        mix.update(bit);
        for &row in rows {
            self.counters[row][decision].update(bit);
        }
        bit
    }
}

/// The number of each context for one offset. Each packs a few small features as digits, so a
/// multiplier is the count of values that the next feature takes: `2 * limit + 1` for a `bucket`,
/// 12 for a `level`, 7 for a signed offset. The features and their resolutions are choices.
#[inline(always)]
fn contexts(clues: &Clues, [own, left, up]: [&Trace; 3]) -> [usize; CONTEXTS] {
    let Clues {
        position,
        sign,
        index,
        present_step,
        exact,
        predicted,
    } = *clues;
    let (zigzag, at, step) = (
        position.zigzag(),
        position.cell(),
        usize::from(present_step.min(3)) - 1,
    );
    let signed = |trace: &Trace, at: usize| (trace.offsets[at] * sign + 3) as usize;
    let size = |down: isize, right: isize| {
        usize::from(own.offsets[position.offset(down, right)].unsigned_abs())
    };
    let parity = 2 * (position.row() % 2) + position.column() % 2;
    [
        (zigzag * 7 + bucket(exact, 6.0, 3)) * 4 + index.min(3),
        (bucket(predicted, 10.0, 27) * 12 + level(own.misfit * 4.0)) * 3 + step,
        zigzag * 25 + bucket(predicted, 4.0, 12),
        ((level(own.activity * 2.0) * 7 + bucket(exact, 6.0, 3)) * 8 + index.min(7)) * 3 + step,
        (zigzag * 12 + level(own.activity)) * 2 + index.min(1),
        ((signed(own, position.offset(0, -2)) * 7 + signed(own, position.offset(-2, 0))) * 7
            + size(0, -1)
            + size(-1, 0))
            * 3
            + index.min(2),
        ((signed(left, at) * 7 + signed(up, at)) * 4 + parity) * 9 + bucket(predicted, 2.0, 4),
    ]
}
