//! What the plane model tells the coder of each sample.

use super::channel::Channel;
use super::regression::WEIGHT_BITS;
use super::rows::{History, Offset, Place};

/// How many different values [`level`] has: four for each of the 18 octaves from 2^4 to 2^21, which
/// is the largest spread.
pub(super) const LEVELS: usize = 72;

/// A way to code a sample, given what is expected of it.
pub(super) trait SampleCoder {
    /// A coder for a plane of `samples` samples.
    fn new(samples: usize) -> Self;

    /// Codes `sample`, which a decoder ignores, and returns it.
    fn code(&mut self, channel: &mut impl Channel, guess: &Guess, sample: u16) -> u16;
}

/// The logarithm of a spread, in quarters of an octave.
#[inline(always)]
pub(super) fn level(spread: u32) -> usize {
    let octave = (spread + 16).ilog2();
    (4 * (octave - 4) + ((spread + 16) >> (octave - 2) & 3)) as usize
}

/// What is known before a sample is coded.
pub(super) struct Guess<'a> {
    /// In units of `2^-WEIGHT_BITS`, and within the range of samples.
    pub(super) prediction: i32,
    /// The expected size of the error, in 128ths.
    pub(super) spread: u32,
    /// The [`level`] of the spread. It has nothing to do with [`crate::Level`].
    pub(super) level: usize,
    pub(super) max_value: u16,
    /// What the colour transform takes from the sample: the pixel's green, or 0.
    pub(super) base: i32,
    /// The two values on the left, the nearest first. `own` does not have them yet.
    pub(super) left: [i32; 2],
    pub(super) place: Place,
    pub(super) own: &'a History,
    /// The planes before this one, the nearest first.
    pub(super) references: [Option<&'a History>; 2],
}

impl Guess<'_> {
    /// The prediction, rounded.
    #[inline(always)]
    pub(super) fn nearest(&self) -> i32 {
        (self.prediction + (1 << (WEIGHT_BITS - 1))) >> WEIGHT_BITS
    }

    /// The sample that would repeat a neighbour's value after the colour transform.
    #[inline(always)]
    pub(super) fn repeat_of(&self, offset: Offset) -> i32 {
        self.base
            + match offset {
                (-1, 0) => self.left[0],
                (-2, 0) => self.left[1],
                _ => self.own.values.get(self.place, offset),
            }
    }

    /// The value at `offset` in the plane `back + 1` before this one, or 0 if there is none.
    #[inline(always)]
    pub(super) fn reference(&self, back: usize, offset: Offset) -> i32 {
        self.references[back].map_or(0, |plane| plane.values.get(self.place, offset))
    }
}
