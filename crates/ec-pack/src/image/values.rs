//! Renumbering the samples of an image so that they are small and close together.
//!
//! Medical images keep signed samples as unsigned, which puts -1 at 65,535. Others were scaled up
//! from fewer bits and use only every so many values. Prediction suffers from both.

use crate::{Error, Level, general, varint};

const VALUES: usize = 1 << 16;

/// Unused values are squeezed out only if each used one has this many samples on average. With
/// fewer, the holes are chance.
const MIN_SAMPLES_PER_VALUE: usize = 16;

/// A hole this wide is taken for the gap between positive and negative samples.
const MIN_SIGN_GAP: u16 = 1 << 14;

/// The sample that each number stands for. It is never empty.
pub(super) struct Values(Vec<u16>);

impl Values {
    pub(super) fn of(planes: &[Vec<u16>]) -> Self {
        let mut is_used = vec![false; VALUES];
        for &sample in planes.iter().flatten() {
            is_used[usize::from(sample)] = true;
        }
        let mut used: Vec<_> = (0..=u16::MAX)
            .filter(|&value| is_used[usize::from(value)])
            .collect();
        let gap_before =
            |index: usize| used[index].wrapping_sub(used[(index + used.len() - 1) % used.len()]);
        let widest = (0..used.len()).max_by_key(|&index| gap_before(index));
        let start = widest.filter(|&index| gap_before(index) >= MIN_SIGN_GAP);
        used.rotate_left(start.unwrap_or(0));
        let samples: usize = planes.iter().map(Vec::len).sum();
        if samples >= MIN_SAMPLES_PER_VALUE * used.len() || used.len() <= 2 {
            return Self(used);
        }
        let span = used[used.len() - 1].wrapping_sub(used[0]);
        Self((0..=span).map(|step| used[0].wrapping_add(step)).collect())
    }

    /// The largest number.
    pub(super) fn last(&self) -> u16 {
        (self.0.len() - 1) as u16
    }

    fn is_identity(&self) -> bool {
        self.0.iter().copied().eq(0..=self.last())
    }

    /// Replaces samples by their numbers.
    pub(super) fn number(&self, planes: &mut [Vec<u16>]) {
        let mut numbers = vec![0; VALUES];
        for (&value, number) in self.0.iter().zip(0..=u16::MAX) {
            numbers[usize::from(value)] = number;
        }
        self.substitute(planes, &numbers);
    }

    /// Replaces numbers by their samples.
    pub(super) fn restore(&self, planes: &mut [Vec<u16>]) {
        self.substitute(planes, &self.0);
    }

    fn substitute(&self, planes: &mut [Vec<u16>], table: &[u16]) {
        if !self.is_identity() {
            for sample in planes.iter_mut().flatten() {
                *sample = table.get(usize::from(*sample)).copied().unwrap_or(0);
            }
        }
    }

    /// Writes each run of consecutive values as the hole before it and its length less one.
    pub(super) fn write(&self, level: Level, output: &mut Vec<u8>) {
        let (mut runs, mut next) = (Vec::new(), 0);
        for run in self.0.chunk_by(|&a, &b| a.wrapping_add(1) == b) {
            varint::write(&mut runs, run[0].wrapping_sub(next).into());
            varint::write(&mut runs, run.len() as u64 - 1);
            next = run[run.len() - 1].wrapping_add(1);
        }
        general::encode(&runs, level, output);
    }

    pub(super) fn read(input: &mut &[u8], samples: usize) -> Result<Self, Error> {
        // A run has a sample of its own, and two varints of at most three bytes.
        let runs = general::decode(input, samples.saturating_mul(6).min(2 * VALUES))?;
        let (mut runs, mut values, mut next) = (&runs[..], Vec::new(), 0);
        while values.is_empty() || !runs.is_empty() {
            next += varint::read_len(&mut runs, VALUES - 1)?;
            let end = next + varint::read_len(&mut runs, VALUES - 1)? + 1;
            if end >= 2 * VALUES || values.len() + end - next > VALUES {
                return Err(Error::damaged("an image has too many values"));
            }
            values.extend((next..end).map(|value| value as u16));
            next = end;
        }
        Ok(Self(values))
    }
}
