//! The model of one plane: for each sample, a prediction and the size of error to expect.
//!
//! Both are weighted sums of neighbours, with weights that least squares learns from the samples
//! already coded. All neighbours but the two on the left are known a row ahead, so nearly all of
//! each sum is worked out for a block of samples at once.
//!
//! A *block* is a stretch of one row, a *feature* is one term of a sum, and the *spread* is the
//! expected size of the error. For prediction by least squares, see Li and Orchard (2001).

use super::channel::Channel;
use super::guess::{Guess, LEVELS, SampleCoder, level};
use super::regression::{Moments, WEIGHT_BITS, add_weighted};
use super::rows::{History, Offset, Place, Rows};
use super::taps::Tap;

/// Errors are in eighths.
const ERROR_BITS: u32 = 3;
const MAX_ERROR: i32 = 1 << 17;

/// The first features of both sums are these neighbours, which come one sample at a time.
const SERIAL: [Offset; 2] = [(-1, 0), (-2, 0)];

const SPREAD_FEATURES: usize = 8;

/// The errors that count together as the wider surroundings.
const FAR: [Offset; 6] = [(-2, -1), (2, -1), (3, -1), (-1, -2), (1, -2), (0, -3)];

/// How much a sample counts in learning, by level: the less, the larger its errors tend to be.
///
/// Weighted least squares divides each sample by the size of its noise. `spread` undoes [`level`],
/// and the 144, a tuned number, keeps flat areas from outweighing all else.
const GAINS: [i32; LEVELS] = {
    let mut gains = [0; LEVELS];
    let mut level = 0;
    while level < LEVELS {
        let spread = (4 + level as i32 % 4) << (level / 4 + 2);
        gains[level] = (1 << 22) / (spread + 144);
        level += 1;
    }
    gains
};

/// The samples of one row, and what they depend on.
pub(super) struct Row<'a> {
    pub(super) y: usize,
    /// The source when encoding, and the result when decoding.
    pub(super) samples: &'a mut [u16],
    /// What the colour transform takes from each sample.
    pub(super) bases: &'a [u16],
    pub(super) max_value: u16,
    /// The planes before this one, the nearest first.
    pub(super) references: [Option<&'a History>; 2],
    pub(super) taps: &'a [Tap; 20],
    /// Whether those planes hold other pixels, whose exact values say nothing of this one's.
    pub(super) is_mosaic: bool,
}

/// A plane predicted from `K` neighbours, in blocks of `B` samples.
pub(super) struct Plane<S, const K: usize, const B: usize> {
    history: History,
    coder: S,
    /// Each column of blocks has its own sums and weights, so that they follow the picture. The
    /// sums have an empty column at each end.
    moments: Vec<Moments<K>>,
    weights: Vec<[i32; K]>,
    spread_moments: Moments<SPREAD_FEATURES>,
    spread_weights: [i32; SPREAD_FEATURES],
    block: Block<K, B>,
    scratch: Moments<K>,
}

/// The working values of one block.
#[repr(C, align(64))]
struct Block<const K: usize, const B: usize> {
    features: [[i32; B]; K],
    spread_features: [[i32; B]; SPREAD_FEATURES],
    values: [i32; B],
    errors: [i32; B],
    gains: [i32; B],
}

impl<S: SampleCoder, const K: usize, const B: usize> Plane<S, K, B> {
    pub(super) fn new(width: usize, height: usize) -> Self {
        let mut weights = [0; K];
        // The first row has only the sample on the left to go by.
        weights[0] = 1 << WEIGHT_BITS;
        Self {
            history: History {
                values: Rows::new(width, B),
                errors: Rows::new(width, B),
            },
            coder: S::new(width * height),
            moments: vec![Moments::ZERO; width.div_ceil(B) + 2],
            weights: vec![weights; width.div_ceil(B)],
            spread_moments: Moments::ZERO,
            // A tuned start, in 4096ths.
            spread_weights: [1536, 1024, 512, 256, 0, 0, 0, 512],
            block: Block {
                features: [[0; B]; K],
                spread_features: [[0; B]; SPREAD_FEATURES],
                values: [0; B],
                errors: [0; B],
                gains: [0; B],
            },
            scratch: Moments::ZERO,
        }
    }

    pub(super) fn history(&self) -> &History {
        &self.history
    }

    #[inline(always)]
    pub(super) fn code_row(&mut self, channel: &mut impl Channel, mut row: Row) {
        let y = row.y;
        self.history.values.start_row(y);
        self.history.errors.start_row(y);
        for column in 0..self.weights.len() {
            let place = (column * B, y);
            self.gather(place, row.references, row.taps);
            self.code_block(channel, &mut row, place);
            self.history.values.set_block(place, &self.block.values);
            self.history.errors.set_block(place, &self.block.errors);
            if y > 0 {
                self.learn_prediction(place);
            }
            // One set of weights serves the whole plane, so a few of the blocks are enough.
            if y > 0 && (y < 8 || (y + column).is_multiple_of(8)) {
                self.learn_spread(place);
            }
        }
        self.history.values.end_row(y);
        self.history.errors.end_row(y);
    }

    /// Fills in the features that do not depend on the current row of this plane.
    #[inline(always)]
    fn gather(&mut self, place: Place, references: [Option<&History>; 2], taps: &[Tap; 20]) {
        let (own, block) = (&self.history, &mut self.block);
        let planes = [
            own,
            references[0].unwrap_or(own),
            references[1].unwrap_or(own),
        ];
        for (feature, &(back, offset)) in block.features.iter_mut().zip(taps).skip(SERIAL.len()) {
            *feature = step_from_above(&planes[back].values, place, offset);
        }
        let [_, _, above, diagonal, far, centre, around, constant] = &mut block.spread_features;
        *above = *own.errors.block(place, (0, -1));
        *diagonal = own.errors.sum(place, &[(-1, -1), (1, -1)]);
        *far = own.errors.sum(place, &FAR);
        *constant = [1 << ERROR_BITS; B];
        if let Some(previous) = references[0] {
            *centre = *previous.errors.block(place, (0, 0));
            *around = previous
                .errors
                .sum(place, &[(-1, 0), (1, 0), (0, 1), (0, -1)]);
        } else {
            // With no other plane's errors to go by, the slopes above stand in.
            for x in 0..B {
                centre[x] =
                    (2 * (block.features[2][x].abs() + block.features[3][x].abs())).min(MAX_ERROR);
                around[x] = 4 * block.features[4][x].abs();
            }
        }
    }

    #[inline(always)]
    fn code_block(&mut self, channel: &mut impl Channel, row: &mut Row, place: Place) {
        let (own, block, weights) = (&self.history, &mut self.block, &self.weights[place.0 / B]);
        let (mut predictions, mut spreads) = ([0; B], [0; B]);
        let above_weight = (1 << WEIGHT_BITS) - weights[0] - weights[1];
        add_weighted(
            &mut predictions,
            core::slice::from_ref(own.values.block(place, (0, -1))),
            &[above_weight],
        );
        add_weighted(&mut predictions, &block.features[2..], &weights[2..]);
        // Eight bits are enough for these weights, and leave room for large errors.
        let spread_weights = self
            .spread_weights
            .map(|weight| weight >> (WEIGHT_BITS - 8));
        add_weighted(
            &mut spreads,
            &block.spread_features[2..],
            &spread_weights[2..],
        );

        let mut left = SERIAL.map(|offset| own.values.get(place, offset));
        let mut errors = SERIAL.map(|offset| own.errors.get(place, offset));
        let inputs = row.samples[place.0..].iter_mut().zip(&row.bases[place.0..]);
        let references = if row.is_mosaic {
            [None; 2]
        } else {
            row.references
        };
        block.gains = [0; B];
        for (x, (sample, &base)) in (0..B).zip(inputs) {
            let base = i32::from(base);
            let prediction = predictions[x]
                .wrapping_add(base << WEIGHT_BITS)
                .wrapping_add(left[1].wrapping_mul(weights[1]))
                .wrapping_add(left[0].wrapping_mul(weights[0]))
                .clamp(0, i32::from(row.max_value) << WEIGHT_BITS);
            let spread = spreads[x]
                .wrapping_add(errors[1] * spread_weights[1] + errors[0] * spread_weights[0]);
            let spread = (spread as u32 >> 4).min(16 * MAX_ERROR as u32);
            let (level, max_value) = (level(spread), row.max_value);
            let place = (place.0 + x, place.1);
            let guess = Guess {
                prediction,
                spread,
                level,
                max_value,
                base,
                left,
                place,
                own,
                references,
            };
            *sample = self.coder.code(channel, &guess, *sample);

            let error = ((i32::from(*sample) << WEIGHT_BITS) - prediction).abs();
            left = [i32::from(*sample) - base, left[0]];
            errors = [
                (error >> (WEIGHT_BITS - ERROR_BITS)).min(MAX_ERROR),
                errors[0],
            ];
            (block.values[x], block.errors[x], block.gains[x]) = (left[0], errors[0], GAINS[level]);
        }
    }

    /// Adds the block just coded to its column's sums, and improves the weights of the next.
    #[inline(always)]
    fn learn_prediction(&mut self, place: Place) {
        let (block, values, column) = (&mut self.block, &self.history.values, place.0 / B);
        for (feature, offset) in block.features.iter_mut().zip(SERIAL) {
            *feature = step_from_above(values, place, offset);
        }
        self.scratch.measure(
            &block.features,
            &step_from_above(values, place, (0, 0)),
            &block.gains,
        );

        self.moments[column + 1].absorb(&self.scratch, 2);
        let next = (column + 1) % self.weights.len();
        self.scratch
            .blend([0, 1, 2].map(|side| &self.moments[next + side]));
        self.scratch
            .sweep(&mut self.weights[next], -4 << WEIGHT_BITS);
    }

    #[inline(always)]
    fn learn_spread(&mut self, place: Place) {
        let block = &mut self.block;
        for (feature, offset) in block.spread_features.iter_mut().zip(SERIAL) {
            *feature = *self.history.errors.block(place, offset);
        }
        // Errors are in eighths and some features are sums, so the gains must be smaller.
        block
            .gains
            .iter_mut()
            .for_each(|gain| *gain = (*gain + 3) >> 2);
        let mut moments = Moments::ZERO;
        moments.measure(&block.spread_features, &block.errors, &block.gains);
        self.spread_moments.absorb(&moments, 6);
        self.spread_moments.sweep(&mut self.spread_weights, 0);
    }
}

/// Each neighbour at `offset`, less the value above the sample.
#[inline(always)]
fn step_from_above<const B: usize>(values: &Rows, place: Place, offset: Offset) -> [i32; B] {
    let mut steps = *values.block(place, offset);
    for (step, above) in steps.iter_mut().zip(values.block::<B>(place, (0, -1))) {
        *step -= above;
    }
    steps
}
