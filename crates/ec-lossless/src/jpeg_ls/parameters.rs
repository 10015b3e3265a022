//! The coding parameters of a scan, and the arithmetic on samples that follows from them.

use alloc::boxed::Box;
use alloc::vec;

use ec_golomb::LimitedRice;

/// The order of the components in a scan.
#[doc(alias = "ILV")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Interleave {
    /// Each component has a scan of its own.
    None = 0,
    /// A line of each component in turn.
    #[default]
    Line = 1,
    /// A sample of each component in turn.
    Sample = 2,
}

/// Coding parameters that a file may set. As in the file, 0 stands for the default.
#[doc(alias = "LSE")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preset {
    /// `T1`, `T2` and `T3`: the gradients at which the context changes.
    pub thresholds: [u16; 3],
    /// `RESET`: the count at which a context halves its statistics.
    pub reset: u16,
}

impl Preset {
    pub(super) const DEFAULT_RESET: u16 = 64;

    /// Fills in the defaults (T.87 C.2.4.1.1) and checks the result.
    pub(super) fn resolve(self, max_value: u16, near: u8) -> Result<Self, &'static str> {
        let near = u16::from(near);
        if near > max_value / 2 {
            return Err("NEAR is more than half the maximum value");
        }
        let mut resolved = self;
        let mut least = near + 1;
        // For each threshold: its default for lossless coding of 8 bits, the least it is scaled
        // down to, and what each unit of NEAR adds.
        let rules = [(3, 2, 3), (7, 3, 5), (21, 4, 7)];
        for (threshold, (basic, floor, per_near)) in resolved.thresholds.iter_mut().zip(rules) {
            let default = match max_value {
                128.. => {
                    (max_value.min(4095) + 128) / 256 * (basic - floor) + floor + per_near * near
                }
                _ => (basic / (256 / (max_value + 1)) + per_near * near).max(floor),
            };
            let allowed = least..=max_value;
            match *threshold {
                0 => {
                    *threshold = if allowed.contains(&default) {
                        default
                    } else {
                        least
                    }
                }
                given if allowed.contains(&given) => {}
                _ => return Err("the thresholds must rise from above NEAR to the maximum value"),
            }
            least = *threshold;
        }
        match self.reset {
            0 => resolved.reset = Self::DEFAULT_RESET,
            given if (3..=max_value.max(255)).contains(&given) => {}
            _ => return Err("RESET must be from 3 to 255 or the maximum value"),
        }
        Ok(resolved)
    }
}

/// The bits that a sample takes: at least 2.
pub(super) fn precision(max_value: u16) -> u32 {
    (max_value | 2).ilog2() + 1
}

/// The largest sample that has as many bits as `max_value`.
pub(super) fn full_range(max_value: u16) -> u16 {
    u16::MAX >> (16 - precision(max_value))
}

/// `LIMIT`: the most bits that a sample can cost.
pub(super) fn max_code_len(max_value: u16) -> u32 {
    2 * (precision(max_value) + precision(max_value).max(8))
}

/// A scan's constants. With `SIMPLE` they are known to be lossless, with a range that is a power
/// of two, and the arithmetic needs no division or comparison.
#[derive(Clone, Copy)]
pub(super) struct Parameters<const SIMPLE: bool> {
    pub(super) max_value: i32,
    near: i32,
    /// How many different errors there are after quantising.
    pub(super) range: i32,
    /// `qbpp`: the bits of an error that is written in full.
    pub(super) error_bits: u32,
    pub(super) max_code_len: u32,
    pub(super) reset: i32,
}

pub(super) fn is_simple(max_value: u16, near: u8) -> bool {
    near == 0 && (u32::from(max_value) + 1).is_power_of_two()
}

impl<const SIMPLE: bool> Parameters<SIMPLE> {
    pub(super) fn new(max_value: u16, near: u8, preset: Preset) -> Self {
        let near = i32::from(near);
        let range = (i32::from(max_value) + 2 * near) / (2 * near + 1) + 1;
        Self {
            max_value: max_value.into(),
            near,
            range,
            error_bits: (range - 1).ilog2() + 1,
            max_code_len: max_code_len(max_value),
            reset: preset.reset.into(),
        }
    }

    #[inline(always)]
    pub(super) fn near(self) -> i32 {
        if SIMPLE { 0 } else { self.near }
    }

    /// The Rice code with parameter `k` whose codewords take at most `max_len` bits.
    #[inline(always)]
    pub(super) fn code(self, k: u32, max_len: u32) -> LimitedRice {
        LimitedRice::new(k % 32, max_len, self.error_bits).expect("the limit holds an escape")
    }

    /// The distance between the values that a sample can be given.
    #[inline(always)]
    pub(super) fn step(self) -> i32 {
        2 * self.near() + 1
    }

    #[inline(always)]
    pub(super) fn is_close(self, a: u16, b: u16) -> bool {
        i32::from(a.abs_diff(b)) <= self.near()
    }

    #[inline(always)]
    pub(super) fn clamp(self, value: i32) -> i32 {
        value.max(0).min(self.max_value)
    }

    /// Turns a difference into whole steps, wrapped to lie around zero.
    #[inline(always)]
    pub(super) fn quantize(self, difference: i32) -> i32 {
        if SIMPLE {
            // Modulo a power of two, around zero, is a sign extension.
            let spare = 32 - self.error_bits;
            return difference << spare >> spare;
        }
        let error = (difference + difference.signum() * self.near) / self.step();
        let error = error + i32::from(error < 0) * self.range;
        error - i32::from(2 * error >= self.range) * self.range
    }

    /// The sample that lies `error` steps from `prediction`.
    #[inline(always)]
    pub(super) fn reconstruct(self, prediction: i32, error: i32) -> u16 {
        let value = prediction + error * self.step();
        if SIMPLE {
            return (value & self.max_value) as u16;
        }
        let turns = i32::from(value < -self.near) - i32::from(value > self.max_value + self.near);
        self.clamp(value + turns * self.range * self.step()) as u16
    }
}

/// The region, from -4 to 4, of every difference between two samples.
pub(super) struct Gradients(Box<[i8; 2 * Self::ZERO]>);

impl Gradients {
    /// Where a difference of 0 is. Any two `u16`s then give an index within the table.
    const ZERO: usize = 1 << 16;

    pub(super) fn new(max_value: u16, near: u8, preset: Preset) -> Self {
        let mut regions = vec![0; 2 * Self::ZERO].into_boxed_slice();
        let [t1, t2, t3] = preset.thresholds.map(usize::from);
        let bounds = [
            usize::from(near) + 1,
            t1,
            t2,
            t3,
            usize::from(max_value) + 1,
        ];
        for (region, pair) in (1..).zip(bounds.windows(2)) {
            regions[Self::ZERO + pair[0]..Self::ZERO + pair[1]].fill(region);
            regions[Self::ZERO + 1 - pair[1]..Self::ZERO + 1 - pair[0]].fill(-region);
        }
        Self(regions.try_into().expect("the length is the array's"))
    }

    /// The region of `to - from`.
    #[inline(always)]
    pub(super) fn region(&self, from: u16, to: u16) -> i32 {
        self.0[Self::ZERO + usize::from(to) - usize::from(from)].into()
    }
}
