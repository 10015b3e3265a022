//! Timing on a noisy machine.

use std::hint::black_box;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::Result;

const MIN_ROUNDS: usize = 2;

/// From this many rounds on, a median means something.
const MEDIAN_ROUNDS: usize = 5;

/// Each contestant's time in seconds. They take turns until `budget` is spent.
///
/// The first one's time is its best. A machine's speed can change between two
/// turns, so the others' are that times their median ratio to it within a round.
/// With only a few rounds, each one's best counts.
pub fn race(budget: Duration, contestants: &mut [&mut dyn FnMut() -> Result]) -> Result<Vec<f64>> {
    let mut times = vec![Vec::new(); contestants.len()];
    let start = Instant::now();
    for round in 1.. {
        for (contestant, times) in contestants.iter_mut().zip(&mut times) {
            let turn = Instant::now();
            contestant()?;
            times.push(turn.elapsed().as_secs_f64());
        }
        // A slow job averages out its own noise, and may stop sooner.
        let rounds = if start.elapsed() > 10 * budget {
            MIN_ROUNDS
        } else {
            MEDIAN_ROUNDS
        };
        if round >= rounds && start.elapsed() > budget {
            break;
        }
    }
    Ok(times.iter().map(|own| settle(own, &times[0])).collect())
}

fn settle(own: &[f64], first: &[f64]) -> f64 {
    let best = |times: &[f64]| times.iter().copied().fold(f64::INFINITY, f64::min);
    if own.len() < MEDIAN_ROUNDS {
        return best(own);
    }
    let mut ratios: Vec<_> = own
        .iter()
        .zip(first)
        .map(|(own, first)| own / first)
        .collect();
    ratios.sort_by(f64::total_cmp);
    best(first) * ratios[ratios.len() / 2]
}

/// The clock rate, from a chain of instructions that take one cycle each.
/// Cycle counters are often hidden in virtual machines.
pub fn cycles_per_second() -> f64 {
    const STEPS: u32 = 1 << 20;
    static RATE: OnceLock<f64> = OnceLock::new();
    *RATE.get_or_init(|| {
        let mut chain = || {
            let addend = black_box(0x9E37_79B9_u32);
            black_box((0..STEPS).fold(addend, |x, _| x.rotate_left(5).wrapping_add(addend)));
            Ok(())
        };
        let seconds = race(Duration::from_millis(50), &mut [&mut chain]).expect("it cannot fail");
        f64::from(2 * STEPS) / seconds[0]
    })
}

#[cfg(test)]
mod tests {
    use super::settle;

    #[test]
    fn one_lucky_turn_does_not_change_the_ratio() {
        let (first, second) = ([2.0, 2.0, 1.0, 2.0, 2.0], [6.0; 5]);
        assert_eq!(
            [settle(&first, &first), settle(&second, &first)],
            [1.0, 3.0]
        );
    }
}
