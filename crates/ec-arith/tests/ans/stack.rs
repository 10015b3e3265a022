use ec_arith::Error;
use ec_arith::ans::Stack;
use ec_models::{Categorical, Model, StaticModel};

use crate::{Random, digest};

fn models() -> Vec<StaticModel> {
    let all: [&[u32]; 5] = [
        &[1],
        &[9, 1],
        &[3, 0, 5, 8],
        &[1, u32::MAX - 2, 1],
        &[7; 1000],
    ];
    all.map(|frequencies| StaticModel::new(frequencies).unwrap())
        .into()
}

/// Pairs of a model and a symbol that it makes likely.
fn message(models: &[StaticModel], len: usize) -> Vec<(&StaticModel, usize)> {
    let mut random = Random(len as u64);
    let draw = |_| {
        let model = &models[random.below(models.len() as u64) as usize];
        (
            model,
            model.find(random.below(model.total().into()) as u32).0,
        )
    };
    (0..len).map(draw).collect()
}

fn pushed(message: &[(&StaticModel, usize)]) -> Vec<u8> {
    let mut stack = Stack::new();
    message
        .iter()
        .rev()
        .for_each(|&(model, symbol)| stack.push(model, symbol).unwrap());
    stack.finish()
}

#[test]
fn a_push_is_the_textbook_step() {
    // A 5 of 8 has the slots from 5 * 2^29, and 2^29 of them.
    let (eighths, mut stack) = (
        StaticModel::new(&[1; 8]).unwrap(),
        Stack::from_bytes(vec![3, 0, 0, 0x40]).unwrap(),
    );
    stack.push(&eighths, 5).unwrap();
    assert_eq!(stack.push(&eighths, 8), Err(Error::ImpossibleSymbol(8)));
    assert_eq!(
        stack.finish(),
        ((2_u64 << 32) + (5 << 29) + 3).to_le_bytes()[..5]
    );
    assert_eq!(Stack::new().finish(), []);
    assert!(Stack::from_bytes(vec![1, 0]).is_err());
}

#[test]
fn the_size_is_the_information_and_the_bytes_are_pinned() {
    let models = models();
    let message = message(&models, 20_000);
    let cost = |&(model, symbol): &(&StaticModel, usize)| {
        (f64::from(model.total()) / model.interval(symbol).unwrap().len() as f64).log2()
    };
    let (bytes, information) = (
        pushed(&message),
        message.iter().map(cost).sum::<f64>() / 8.0,
    );
    assert!((bytes.len() as f64 - information).abs() < 5.0);
    assert_eq!(digest(&bytes), (5943, 0x4A25_44D2_0141_17A4));
}

#[test]
fn popping_and_pushing_back_gives_any_bytes_again() {
    let (models, mut random) = (models(), Random(1));
    for len in 0..200 {
        let bytes = Vec::from_iter(
            (0..len)
                .map(|_| (random.below(256) >> random.below(9)) as u8)
                .chain([1]),
        );
        let (mut stack, order) = (
            Stack::from_bytes(bytes.clone()).unwrap(),
            message(&models, 3 * len),
        );
        let popped = Vec::from_iter(order.iter().map(|&(model, _)| (model, stack.pop(model))));
        popped
            .iter()
            .rev()
            .for_each(|&(model, symbol)| stack.push(model, symbol).unwrap());
        assert_eq!(stack.finish(), bytes);
    }
}

#[test]
fn cuts_and_flips_never_pass_for_the_message() {
    let models = models();
    for len in [0, 1, 100] {
        let message = message(&models, len);
        let (bytes, symbols) = (
            pushed(&message),
            Vec::from_iter(message.iter().map(|pair| pair.1)),
        );
        let passes = |bytes: &[u8]| {
            Stack::from_bytes(bytes.into()).is_ok_and(|mut stack| {
                Vec::from_iter(message.iter().map(|pair| stack.pop(pair.0))) == symbols
                    && stack.is_empty()
            })
        };
        assert!(passes(&bytes));
        for bit in 0..8 * bytes.len() {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert!(!passes(&flipped) && !passes(&bytes[..bit / 8]));
        }
    }
}

#[test]
fn the_rarest_symbols_reach_the_bound() {
    let (model, mut stack, mut popped) = (&models()[3], Stack::new(), [0_u8; 50]);
    stack.push_slice(model, &[2_u8; 50]).unwrap();
    assert_eq!(stack.len(), Stack::max_encoded_len(50));
    stack.pop_slice(model, &mut popped).unwrap();
    assert!(popped == [2; 50] && stack.is_empty());
}

#[test]
fn categorical_models_are_pinned() {
    let (mut random, mut stack) = (Random(1), Stack::new());
    for len in [1, 5, 100, 2049, 50_000].repeat(20) {
        let values =
            Vec::from_iter((0..len).map(|_| (random.unit() * random.unit() * 25.0) as f32));
        for model in [
            Categorical::from_logits(&values),
            Categorical::from_probabilities(&values),
        ] {
            stack
                .push(&model.unwrap(), random.below(len) as usize)
                .unwrap();
        }
    }
    assert_eq!(digest(&stack.finish()), (329, 0xD5FB_83BD_5E27_7898));
}
