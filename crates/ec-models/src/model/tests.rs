use alloc::vec;
use alloc::vec::Vec;

use quickcheck::{Gen, QuickCheck, Testable};

use super::*;
use crate::Error;

fn check(property: impl Testable) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(80, 1))
        .quickcheck(property);
}

/// Checks that the model's intervals are the running sums of `frequencies`.
fn assert_tiles(model: &impl Model, frequencies: &[u32]) {
    let mut start = 0;
    for (symbol, &size) in frequencies.iter().enumerate() {
        let interval = start..start + size;
        assert_eq!(model.interval(symbol), (size > 0).then(|| interval.clone()));
        for point in interval.clone().take(1).chain(interval.clone().next_back()) {
            assert_eq!(model.find(point), (symbol, interval.clone()));
        }
        start += size;
    }
    assert_eq!(
        (model.total(), model.interval(frequencies.len())),
        (start, None)
    );
}

#[test]
fn a_static_model_tiles_with_and_without_a_lookup() {
    fn property(parts: Vec<(u16, u8)>) {
        let frequencies: Vec<u32> = parts
            .iter()
            .map(|&(size, shift)| u32::from(size) >> (shift % 20))
            .chain([1, 0])
            .collect();
        let model = StaticModel::new(&frequencies).unwrap();
        assert_tiles(&model, &frequencies);
        assert_tiles(&model.with_lookup(), &frequencies);
    }
    check(property as fn(_));
}

#[test]
fn an_adaptive_model_matches_plain_counting() {
    fn property(message: Vec<u8>, largest: u8, increment: u8, spare: u8) {
        let (symbols, increment) = (usize::from(largest) + 1, u32::from(increment) + 1);
        let max_total = symbols as u32 + 2 * increment + 4 * u32::from(spare);
        let mut model = AdaptiveModel::with_rate(symbols, increment, max_total).unwrap();
        let mut counts = vec![1; symbols];
        for symbol in message.into_iter().map(|byte| usize::from(byte) % symbols) {
            if counts.iter().sum::<u32>() + increment > max_total {
                counts.iter_mut().for_each(|count| *count -= *count / 2);
            }
            counts[symbol] += increment;
            model.update(symbol);
            assert_tiles(&model, &counts);
            assert!(model.total() <= max_total);
        }
    }
    check(property as fn(_, _, _, _));
}

#[test]
fn an_adaptive_bit_never_becomes_certain() {
    let mut model = AdaptiveBit::<3>::new();
    (0..1000).for_each(|_| model.update(1));
    assert_tiles(&model, &[7, 65_529]);
    (0..1000).for_each(|_| model.update(0));
    assert_tiles(&model, &[65_529, 7]);
}

#[test]
fn a_context_model_counts_what_followed_each_context() {
    fn property(message: Vec<u8>, order: u8) {
        let order = usize::from(order % 4);
        let mut model = ContextModel::new(
            AdaptiveModel::with_rate(3, 1, 1000).unwrap(),
            3,
            order as u32,
        )
        .unwrap();
        let mut history = vec![0; order];
        for symbol in message.into_iter().map(|byte| usize::from(byte % 3)) {
            model.update(symbol);
            history.push(symbol);
            let mut counts = [1; 3];
            for window in history
                .windows(order + 1)
                .filter(|window| history.ends_with(&window[..order]))
            {
                counts[window[order]] += 1;
            }
            assert_tiles(&model, &counts);
        }
    }
    check(property as fn(_, _));
}

#[test]
fn contexts_past_the_limit_share_a_model() -> Result<(), Error> {
    let mut model =
        ContextModel::new(AdaptiveModel::with_rate(5, 1, 1000)?, 5, 1)?.with_max_contexts(2);
    (1..5).for_each(|symbol| model.update(symbol));
    assert_eq!(model.contexts(), 2);
    assert_tiles(&model, &[1, 1, 1, 2, 2]);
    Ok(())
}

#[test]
fn impossible_models_are_refused() {
    assert_eq!(StaticModel::new(&[0, 0]).err(), Some(Error::NoSymbols));
    assert_eq!(
        StaticModel::new(&[u32::MAX, 1]).err(),
        Some(Error::TotalTooLarge)
    );
    assert!(AdaptiveModel::new(0).is_err() && AdaptiveModel::new(usize::MAX).is_err());
    assert!(
        AdaptiveModel::with_rate(4, 0, 99).is_err() && AdaptiveModel::with_rate(4, 8, 19).is_err()
    );
    assert!(ContextModel::new(AdaptiveBit::<5>::new(), 2, 128).is_ok());
    assert!(ContextModel::new(AdaptiveBit::<5>::new(), 2, 129).is_err());
}
