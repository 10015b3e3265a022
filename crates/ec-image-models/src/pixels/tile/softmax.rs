//! The maximum level's sample coder: a vote among the values near the prediction.
//!
//! Real pictures favour exact values: the colour of a neighbour, a colour seen before, the steps
//! that an earlier conversion left. So each of 32 candidates gets a score, the logarithm of its
//! odds. The score starts from a bell around the prediction. Each vote adds a row of learnt
//! scores, chosen by a context and aligned on some value, such as the sample above. After the
//! sample is coded, all those rows take a step of gradient descent.
//!
//! That is multinomial logistic regression (softmax) on hashed contexts. A *lane* is one candidate.
//! The rates and the shape of the bell are tuned.

use std::ops::Range;

use ec_models::Model;

use super::channel::Channel;
use super::guess::{Guess, SampleCoder};
use super::lanes::Lanes;
use super::regression::WEIGHT_BITS;

/// The first and the last lane also stand for all values beyond them.
const LANES: usize = 32;
const MIDDLE: i32 = LANES as i32 / 2;

/// A score of `BIT` doubles the odds.
const BIT: i32 = 1 << 16;

/// The last votes need an earlier plane.
const VOTES: usize = 12;
const GREY_VOTES: usize = 9;

/// The learning rate that each vote settles at.
const RATES: [i32; VOTES] = [5, 5, 3, 7, 7, 7, 7, 3, 3, 128, 14, 32];

pub(super) struct Softmax {
    /// Every row of every vote, at a hashed place. Rows may overlap.
    scores: Vec<i32>,
    /// How often each row has been used, up to 255.
    uses: Vec<u8>,
    table_bits: u32,
}

/// The value on which a vote's row is aligned, and its context.
type Vote = (i32, [i32; 3]);

/// The odds of each lane.
struct Odds {
    weights: Lanes<u32, LANES>,
    total: u32,
}

impl SampleCoder for Softmax {
    fn new(samples: usize) -> Self {
        let table_bits = (samples.ilog2() + 2).clamp(12, 19);
        Self {
            scores: vec![0; (1 << table_bits) + LANES],
            uses: vec![0; 1 << table_bits],
            table_bits,
        }
    }

    #[inline(always)]
    fn code(&mut self, channel: &mut impl Channel, guess: &Guess, sample: u16) -> u16 {
        // Where large errors are expected, a lane is a group of values and the low bits go plain.
        let plain_bits = (guess.level as u32 / 4).saturating_sub(4);
        let centre = (guess.prediction + (1 << (WEIGHT_BITS - 1))) >> plain_bits;
        let (first, fraction) = (
            (centre >> WEIGHT_BITS) - MIDDLE,
            centre % (1 << WEIGHT_BITS),
        );
        let count = if guess.references[0].is_some() {
            VOTES
        } else {
            GREY_VOTES
        };
        let mut rows = [(0, 0); VOTES];
        for (index, (anchor, context)) in votes(guess, plain_bits, fraction).into_iter().enumerate()
        {
            let slot = hash(index, plain_bits, context) >> (32 - self.table_bits);
            let start =
                slot.wrapping_add_signed(first - (anchor >> plain_bits)) % (1 << self.table_bits);
            rows[index] = (slot as usize, start as usize);
        }
        let mut scores = bell(fraction, guess.spread >> plain_bits);
        for &(_, start) in &rows[..count] {
            scores.add(*self.row(start));
        }
        let mut odds = Odds::new(&scores, first, u32::from(guess.max_value) >> plain_bits);

        let place = i32::from(sample >> plain_bits) - first;
        let lane = channel.symbol(&mut odds, place.clamp(0, LANES as i32 - 1) as usize);
        let beyond = place.abs_diff(lane as i32);
        let group = match lane {
            0 => first - code_distance(channel, beyond),
            _ if lane == LANES - 1 => first + lane as i32 + code_distance(channel, beyond),
            _ => first + lane as i32,
        };
        let decoded = (group << plain_bits) as u32 | channel.bits(plain_bits, sample.into());
        self.learn(&rows[..count], &odds, lane);
        channel.settle(sample, (decoded as u16).min(guess.max_value))
    }
}

impl Softmax {
    #[inline(always)]
    fn row(&mut self, start: usize) -> &mut [i32; LANES] {
        self.scores[start..]
            .first_chunk_mut()
            .expect("the table has a row to spare")
    }

    #[inline(always)]
    fn learn(&mut self, rows: &[(usize, usize)], odds: &Odds, found: usize) {
        let share = (1 << 31) / odds.total;
        // The gradient of the log probability: 1 for the lane that was found, less each
        // probability.
        let slopes = Lanes::<i32, LANES>::new(|lane| {
            let probability = ((odds.weights[lane] - 1) * share + (1 << 15)) >> 16;
            (i32::from(lane as u32 == found as u32) << 15) - probability as i32
        });
        for (index, &(slot, start)) in rows.iter().enumerate() {
            let uses = &mut self.uses[slot];
            // A new row learns ten times as fast, slowing with the square root of its uses.
            let rate = RATES[index] * (160 >> ((u32::from(*uses) + 1).ilog2() / 2)).max(16) / 16;
            *uses = uses.saturating_add(1);
            let row = self.row(start);
            let mut new = *row;
            for (score, slope) in new.iter_mut().zip(*slopes) {
                *score = score.wrapping_add((slope * rate + 256) >> 9);
            }
            *row = new;
        }
    }
}

#[inline(always)]
fn votes(guess: &Guess, plain_bits: u32, fraction: i32) -> [Vote; VOTES] {
    let (nearest, level, base) = (guess.nearest(), guess.level as i32, guess.base);
    let (previous, earlier) = (guess.reference(0, (0, 0)), guess.reference(1, (0, 0)));
    let (left, above) = (guess.repeat_of((-1, 0)), guess.repeat_of((0, -1)));
    let (corner, right) = (guess.repeat_of((-1, -1)), guess.repeat_of((1, -1)));
    let equal = [
        left == above,
        left == corner,
        above == corner,
        above == right,
    ];
    let pattern = equal.iter().fold(0, |bits, &bit| 2 * bits + i32::from(bit));
    let distance = |value: i32| ((value - nearest) >> plain_bits).clamp(-4, 4);
    // In the third plane, the previous value is red less green.
    let hue = guess.references[1].map_or(0, |_| previous);
    let agrees = |offset, value| i32::from(guess.repeat_of(offset) == value);
    [
        (nearest, [level / 2, fraction >> (WEIGHT_BITS - 2), 0]),
        (0, [0; 3]),
        (nearest, [level / 4, distance(left), distance(above)]),
        repeat(guess, (-1, 0), pattern),
        repeat(guess, (0, -1), pattern),
        repeat(guess, (-1, -1), 0),
        repeat(guess, (1, -1), 0),
        repeat(guess, (-2, 0), agrees((-2, 0), left)),
        repeat(guess, (0, -2), agrees((0, -2), above)),
        (0, [previous, earlier, 0]),
        (base, [hue, 0, 0]),
        (base, [hue, left - base, above - base]),
    ]
}

/// A vote aligned on a neighbour, which is likelier to repeat if it did in the previous plane.
#[inline(always)]
fn repeat(guess: &Guess, offset: (i8, i8), detail: i32) -> Vote {
    let change = guess.reference(0, (0, 0)) - guess.reference(0, offset);
    (
        guess.repeat_of(offset),
        [guess.level as i32 / 4, change.clamp(-2, 2), detail],
    )
}

#[inline(always)]
fn hash(vote: usize, plain_bits: u32, context: [i32; 3]) -> u32 {
    let mix = |hash: u32, value| hash.wrapping_mul(0x2F0B_4C47).wrapping_add_signed(value);
    context
        .into_iter()
        .fold(32 * vote as u32 + plain_bits + 1, mix)
        .wrapping_mul(0x9E37_79B1)
}

/// Scores that fall with the distance from the prediction: flat at the top, then as in a Laplace
/// distribution, then more slowly. `fraction` says where in the middle lane the prediction lies.
#[inline(always)]
fn bell(fraction: i32, spread: u32) -> Lanes<i32, LANES> {
    let slope = (300 << 13) / (spread as i32 + 16);
    let start = 128 - 256 * MIDDLE - (fraction >> (WEIGHT_BITS - 8));
    let distances = Lanes::<i32, LANES>::new(|lane| start + 256 * lane as i32);
    let (top, knee) = (3 * BIT / 8, 5 * BIT);
    Lanes::new(|lane| {
        let fall = (distances[lane].abs() * slope) >> 6;
        -fall.max(top).min(fall / 4 + knee).min(14 * BIT)
    })
}

/// Codes how far a value lies beyond the lanes: the length of that number, then its other bits.
#[inline(always)]
fn code_distance(channel: &mut impl Channel, distance: u32) -> i32 {
    let number = distance + 4;
    let len = 2 + channel.bits(4, number.ilog2() - 2);
    ((1 << len) + channel.bits(len, number) - 4) as i32
}

impl Odds {
    /// Lanes hold the groups from `first` on, of which only 0 to `last` can occur.
    #[inline(always)]
    fn new(scores: &[i32; LANES], first: i32, last: u32) -> Self {
        let groups = Lanes::<u32, LANES>::new(|lane| (first + lane as i32) as u32);
        let scores = Lanes::<i32, LANES>::new(|lane| {
            if groups[lane] > last {
                -1024 * BIT
            } else {
                scores[lane]
            }
        });
        let best = scores.iter().fold(i32::MIN, |best, &score| best.max(score));
        let weights = Lanes::<u32, LANES>::new(|lane| {
            // 2^-gap: a parabola for the fraction, and a shift for the whole bits. The parabola
            // is 1 - f (43 - 11 f) / 64, which is exact at 0 and 1 and gives 0.7070 at a half.
            let gap = (best.wrapping_sub(scores[lane]) as u32).min(20 * BIT as u32);
            let fraction = gap & 0xFFFF;
            let power = 65536 - ((fraction * (44032 - ((fraction * 11264) >> 16))) >> 16);
            (power >> (gap >> 16)) + 1
        });
        Self {
            weights,
            total: weights.iter().sum(),
        }
    }
}

impl Model for Odds {
    #[inline(always)]
    fn total(&self) -> u32 {
        self.total
    }

    #[inline(always)]
    fn interval(&self, lane: usize) -> Option<Range<u32>> {
        let before = Lanes::<u32, LANES>::new(|other| {
            self.weights[other] * u32::from((other as u32) < lane as u32)
        });
        let start = before.iter().sum();
        Some(start..start + self.weights[lane % LANES])
    }

    #[inline(always)]
    fn find(&self, point: u32) -> (usize, Range<u32>) {
        let (mut ends, mut end) = ([0; LANES], 0);
        for (slot, weight) in ends.iter_mut().zip(*self.weights) {
            end += weight;
            *slot = end;
        }
        let lane = ends.iter().map(|&end| u32::from(end <= point)).sum::<u32>() as usize % LANES;
        (lane, ends[lane] - self.weights[lane]..ends[lane])
    }
}
