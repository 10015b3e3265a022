//! The second pass in 32 lanes, each with its own stretch of the events.
//!
//! A lane does not know the range at which its stretch starts, so it guesses, and `groups.rs` mends
//! the first few groups afterwards. Events are transposed on the way in, so that a vector has one
//! word of each lane, and the results on the way out. Floats serve only as bits to transpose, and
//! to count leading zeros.

use ec_simd::{Batch, Floats, Ints, Isa, cast, transpose, window, window_mut};

use super::super::context::LPS_RANGE;
use super::groups::{FIRST_RANGE, GROUP, Outcome};

/// Lanes that each solve their own stretch of the events.
pub(super) const LANES: usize = 32;
/// The groups that a lane does between two stores.
pub(super) const TILE: usize = 16;
/// Two vectors take turns, which hides the latency of a step.
const VECTORS: usize = LANES / 16;

/// For each quarter of the range, the LPS widths by state.
const WIDTHS: [[u8; 64]; 4] = {
    let mut widths = [[0; 64]; 4];
    let mut index = 0;
    while index < 256 {
        widths[index % 4][index / 4] = LPS_RANGE[index / 4][index % 4];
        index += 1;
    }
    widths
};

/// Solves `events`, a whole number of tiles for each lane, as if every lane began a codeword.
#[inline(always)]
pub(super) fn solve<S: Isa>(
    isa: S,
    events: &[[u8; GROUP]],
    addends: &mut [u32],
    outcomes: &mut [Outcome],
) {
    let (lane_len, zero) = (events.len() / LANES, Floats::zero(isa));
    let mut ranges = [Ints::splat(isa, FIRST_RANGE as i32); VECTORS];
    let [mut words, mut sums, mut results] = [[[zero; 16]; VECTORS]; 3];
    let mut widths: [[Batch; LANES]; 4] = [[[0; 64]; LANES]; 4];
    for start in (0..lane_len).step_by(TILE) {
        for half in [0, TILE / 2] {
            for (lane, word) in words.as_flattened_mut().iter_mut().enumerate() {
                let bytes = *window::<{ TILE / 2 }, _>(events, lane * lane_len + start + half);
                *word = Floats::from_array(isa, cast(bytes));
            }
            for rows in &mut words {
                transpose(rows);
            }
            for (table, widths) in WIDTHS.iter().zip(&mut widths) {
                isa.look_up(
                    table,
                    #[inline(always)]
                    |word| cast((words.as_flattened()[word].bits() >> 2).to_array()),
                    widths,
                );
            }
            for group in 0..TILE / 2 {
                let mut lanes = [Lanes::new(ranges[0]), Lanes::new(ranges[1])];
                for word in [2 * group, 2 * group + 1] {
                    let fours = [
                        FourEvents::new(words[0][word].bits(), &widths, word),
                        FourEvents::new(words[1][word].bits(), &widths, 16 + word),
                    ];
                    for step in 0..4 {
                        for vector in 0..VECTORS {
                            lanes[vector].narrow(&fours[vector], step);
                        }
                    }
                }
                for (vector, Lanes { range, low, shift }) in lanes.into_iter().enumerate() {
                    ranges[vector] = range;
                    sums[vector][half + group] = low.as_float_bits();
                    results[vector][half + group] =
                        (range << Outcome::RANGE_SHIFT as i32 | shift >> 23).as_float_bits();
                }
            }
        }
        for rows in sums.iter_mut().chain(&mut results) {
            transpose(rows);
        }
        for lane in 0..LANES {
            let at = lane * lane_len + start;
            sums.as_flattened()[lane]
                .bits()
                .write_unsigned(&mut addends[at..]);
            *window_mut(outcomes, at) =
                cast::<_, [u32; TILE]>(results.as_flattened()[lane].bits().to_array()).map(Outcome);
        }
    }
}

/// FourEvents events in each lane, looked up together. A flag is the top bit of its event's byte.
struct FourEvents<S: Isa> {
    /// For each quarter of the range.
    widths: [Ints<S>; 4],
    is_lps: Ints<S>,
    is_bypass: Ints<S>,
    /// Whether the bottom of the interval moves up.
    skips: Ints<S>,
}

impl<S: Isa> FourEvents<S> {
    #[inline(always)]
    fn new(events: Ints<S>, widths: &[[Batch; LANES]; 4], word: usize) -> Self {
        // The events from 253 up are idle and bypass: adding 3 to their low seven bits carries into
        // the top one, which is set too. They take nothing from the range, but their state, 63, has
        // a width of 2 in the table. The flag, shifted down by 6, is the 2 to take off again.
        let keeps_range = ((events & 0x7F7F_7F7F) + 0x0303_0303) & events & 0x8080_8080_u32 as i32;
        let mut own = [events; 4];
        for (own, widths) in own.iter_mut().zip(widths) {
            *own = Ints::from_array(events.isa(), cast(widths[word])) - keeps_range.unsigned_shr(6);
        }
        let (bit, most_probable) = (events << 7, events << 6);
        let (is_lps, is_bypass) = (
            (bit ^ most_probable) & (keeps_range ^ -1),
            keeps_range & most_probable,
        );
        Self {
            widths: own,
            is_lps,
            is_bypass,
            skips: is_lps | is_bypass & bit,
        }
    }
}

/// The interval of each lane, from the start of a group.
struct Lanes<S: Isa> {
    range: Ints<S>,
    low: Ints<S>,
    /// In the place of a float's exponent.
    shift: Ints<S>,
}

impl<S: Isa> Lanes<S> {
    #[inline(always)]
    fn new(range: Ints<S>) -> Self {
        let zero = Ints::zero(range.isa());
        Self {
            range,
            low: zero,
            shift: zero,
        }
    }

    /// Applies event number `step`.
    #[inline(always)]
    fn narrow(&mut self, four: &FourEvents<S>, step: i32) {
        const ONE: i32 = 127 << 23;
        let (flag, [a, b, c, d]) = (24 - 8 * step, four.widths);
        // Bits 6 and 7 of the range, each spread to a mask, choose the quarter.
        let (odd, upper) = (self.range << 25 >> 31, self.range << 24 >> 31);
        let lps =
            upper.select_ints(odd.select_ints(d, c), odd.select_ints(b, a)) >> (8 * step) & 255;
        let mps = self.range - lps;
        // Converting to a float renormalises. The exponent is `floor(log2)`, so 8 less that is the
        // shift, and the top eight bits of the mantissa are those of the new range below its
        // leading one.
        let float = (four.is_lps << flag >> 31)
            .select_ints(lps, mps)
            .float()
            .bits();
        let shift = Ints::splat(mps.isa(), ONE + (8 << 23)) - (float & 255 << 23);
        self.range = float >> 15 & 255 | 256;

        let is_bypass = four.is_bypass << flag >> 31;
        let raised = self.low + (self.low & is_bypass) + (mps & four.skips << flag >> 31);
        // Not every instruction set can shift each lane by its own count, so multiply by `2^shift`.
        self.low = raised * (shift + ONE).as_float_bits().truncate();
        self.shift = self.shift + shift + (is_bypass & 1 << 23);
    }
}
