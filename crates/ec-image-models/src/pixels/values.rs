//! Renumbering the samples of an image so that they are small and close together.
//!
//! Medical images keep signed samples as unsigned, which puts -1 at 65,535. Others were scaled up
//! from fewer bits and use only every so many values. Prediction suffers from both.

use ec_bits::varint;

use crate::Error;

pub(super) const VALUES: usize = 1 << 16;
const TOO_MANY: Error = Error::Damaged("an image has too many values");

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
    pub(super) fn write(&self) -> Vec<u8> {
        let (mut runs, mut next) = (Vec::new(), 0);
        for run in self.0.chunk_by(|&a, &b| a.wrapping_add(1) == b) {
            varint::write(run[0].wrapping_sub(next).into(), &mut runs);
            varint::write(run.len() as u64 - 1, &mut runs);
            next = run[run.len() - 1].wrapping_add(1);
        }
        runs
    }

    pub(super) fn read(mut runs: &[u8]) -> Result<Self, Error> {
        let (mut values, mut next) = (Vec::new(), 0);
        let read = |runs: &mut &[u8]| {
            u16::try_from(varint::read(runs)?)
                .or(Err(TOO_MANY))
                .map(usize::from)
        };
        while values.is_empty() || !runs.is_empty() {
            next += read(&mut runs)?;
            let end = next + read(&mut runs)? + 1;
            if end >= 2 * VALUES || values.len() + end - next > VALUES {
                return Err(TOO_MANY);
            }
            values.extend((next..end).map(|value| value as u16));
            next = end;
        }
        Ok(Self(values))
    }
}
