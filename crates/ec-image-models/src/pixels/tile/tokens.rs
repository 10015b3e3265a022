//! The default level's sample coder: one of sixteen tokens, and some plain bits.
//!
//! Samples are numbered by their distance from the prediction. Where large errors are expected,
//! the number's low bits are as good as random and go out plain, so sixteen tokens suit any depth.
//!
//! A *token* stands for a range of numbers, like a size category of JPEG. It is range coded with
//! adaptive frequencies, and *plain* bits, which have no model, pick the number within the range.

use std::ops::Range;

use ec_models::Model;

use super::channel::Channel;
use super::guess::{Guess, LEVELS, SampleCoder};
use super::regression::WEIGHT_BITS;

const TOKENS: usize = 16;

/// The first number of each token, and the bits that say which of its numbers is meant.
const STARTS: [u32; TOKENS] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 40, 104, 360];
const EXTRA_BITS: [u32; TOKENS] = [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 6, 8, 17];

const TOKEN_OF: [u8; 361] = {
    let mut table = [0; 361];
    let (mut number, mut token) = (0, 0);
    while number < table.len() {
        token += (STARTS[token + 1] == number as u32) as usize;
        table[number] = token as u8;
        number += 1;
    }
    table
};

const TOTAL: u32 = 1 << 15;

/// Where the frequencies' starts move after each token: as far from it as they can go while no
/// interval is empty.
const TARGETS: [[i16; TOKENS]; TOKENS] = {
    let mut targets = [[0; TOKENS]; TOKENS];
    let mut index = 0;
    while index < TOKENS * TOKENS {
        let (token, other) = (index / TOKENS, index % TOKENS);
        targets[token][other] = if other > token {
            TOTAL as usize - TOKENS + other
        } else {
            other
        } as i16;
        index += 1;
    }
    targets
};

/// Adaptive frequencies of the tokens, kept as the start of each one's interval.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Frequencies {
    starts: [i16; TOKENS],
    seen: u16,
}

impl Frequencies {
    /// A tuned, falling shape. With `seen` at 8, the first tokens each move it an eighth of the
    /// way.
    const NEW: Self = Self {
        starts: [
            0, 6000, 11000, 15000, 18500, 21500, 24000, 26000, 27500, 29700, 31000, 32100, 32600,
            32720, 32740, 32760,
        ],
        seen: 8,
    };

    #[inline(always)]
    fn bounds(&self, token: usize) -> Range<u32> {
        // The last token ends at `TOTAL`, which is the first start modulo `TOTAL`.
        let [start, end] = [token, token + 1].map(|token| self.starts[token % TOKENS] as u32);
        start..(end + TOTAL - 1) % TOTAL + 1
    }
}

impl Model for Frequencies {
    #[inline(always)]
    fn total(&self) -> u32 {
        TOTAL
    }

    #[inline(always)]
    fn interval(&self, token: usize) -> Option<Range<u32>> {
        Some(self.bounds(token))
    }

    #[inline(always)]
    fn find(&self, point: u32) -> (usize, Range<u32>) {
        let reached: u16 = self
            .starts
            .iter()
            .map(|&start| u16::from(start <= point as i16))
            .sum();
        (
            usize::from(reached - 1),
            self.bounds(usize::from(reached - 1)),
        )
    }

    #[inline(always)]
    fn update(&mut self, token: usize) {
        // A step of about `1 / seen` keeps a running mean. From 1/256 on, old tokens fade.
        let rate = self.seen.ilog2();
        self.seen += u16::from(self.seen < 256);
        for (start, target) in self.starts.iter_mut().zip(TARGETS[token % TOKENS]) {
            *start += (target - *start) >> rate;
        }
    }
}

/// The ways in which a prediction can lie between whole numbers, the last being "at an end".
const LEANS: usize = 4;

/// The numbers that a neighbour's value can have, the last being "any other".
const REPEATS: usize = 4;

pub(super) struct Tokens(Vec<Frequencies>);

impl SampleCoder for Tokens {
    fn new(_: usize) -> Self {
        Self(vec![Frequencies::NEW; LEVELS * LEANS * REPEATS * REPEATS])
    }

    #[inline(always)]
    fn code(&mut self, channel: &mut impl Channel, guess: &Guess, sample: u16) -> u16 {
        let (nearest, max_value) = (guess.nearest(), i32::from(guess.max_value));
        let fraction = guess.prediction - (nearest << WEIGHT_BITS);
        // Number 1 goes to the second most likely sample.
        let sign = -i32::from((fraction < 0) | (nearest == max_value));
        let number_of = |sample: i32| {
            let error = ((nearest - sample) ^ sign) - sign;
            ((error << 1) ^ (error >> 31)) as u32
        };
        let plain_bits = (guess.level as u32 / 4).saturating_sub(3);
        // The fraction is at most a half, so this is 0, 1 or 2.
        let lean = (5 * fraction.unsigned_abs() as usize) >> WEIGHT_BITS;
        let left = number_of(guess.repeat_of((-1, 0))).min(REPEATS as u32 - 1) as usize;
        let above = number_of(guess.repeat_of((0, -1))).min(REPEATS as u32 - 1) as usize;
        let at_end = usize::from((nearest == 0) | (nearest == max_value)) * (LEANS - 1);
        let detail = ((left * REPEATS + above) * LEANS + lean) * usize::from(plain_bits == 0);
        let frequencies = &mut self.0[(detail | at_end) * LEVELS + guess.level];

        let number = number_of(sample.into());
        let token = TOKEN_OF[(number >> plain_bits).min(360) as usize];
        let token = channel.symbol(frequencies, token.into()) % TOKENS;
        let start = STARTS[token] << plain_bits;
        let number =
            start + channel.bits(EXTRA_BITS[token] + plain_bits, number.wrapping_sub(start));
        let error = (number >> 1) as i32 ^ -(number as i32 & 1);
        channel.settle(
            sample,
            ((nearest - ((error ^ sign) - sign)) as u16).min(guess.max_value),
        )
    }
}
