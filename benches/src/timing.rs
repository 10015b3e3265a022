//! Timing on a noisy machine.

use std::hint::black_box;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::Result;

const MIN_ROUNDS: u32 = 3;

/// Each contestant's best time in seconds. They take turns, so that whatever
/// slows the machine slows them alike, until `budget` is spent.
pub fn race(budget: Duration, contestants: &mut [&mut dyn FnMut() -> Result]) -> Result<Vec<f64>> {
    let mut best = vec![f64::INFINITY; contestants.len()];
    let start = Instant::now();
    for round in 1.. {
        for (contestant, best) in contestants.iter_mut().zip(&mut best) {
            let turn = Instant::now();
            contestant()?;
            *best = best.min(turn.elapsed().as_secs_f64());
        }
        // A slow job averages out its own noise, and may stop a round sooner.
        let rounds = MIN_ROUNDS - u32::from(start.elapsed() > 10 * budget);
        if round >= rounds && start.elapsed() > budget {
            break;
        }
    }
    Ok(best)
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
