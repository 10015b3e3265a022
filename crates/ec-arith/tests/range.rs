//! The range coders and the adaptive byte coder.
//!
//! The oracles are the plain versions, which have no window, no carries and no vector code.

extern crate alloc;

#[path = "../src/range/plain.rs"]
mod plain;
#[path = "../src/adaptive/plain.rs"]
mod plain_model;

use ec_arith::range::{self, Decoder, Encoder};
use ec_arith::{Error, adaptive};
use ec_models::{AdaptiveBit, AdaptiveModel, ContextModel, Model, StaticModel};
use ec_simd::Simd;
use quickcheck::{Arbitrary, Gen, QuickCheck};

fn model_steps(mut model: impl Model, symbols: &[u16]) -> Vec<plain::Step> {
    let step = |&symbol: &u16| {
        let (interval, total) = (model.interval(symbol.into()).unwrap(), model.total());
        model.update(symbol.into());
        (interval.start, interval.end - interval.start, total)
    };
    symbols.iter().map(step).collect()
}

fn exact_adaptive(input: &[u8]) -> Vec<u8> {
    if !input.is_empty() && input.iter().all(|&byte| byte == input[0]) {
        return vec![0, input[0]];
    }
    plain::lanes(&plain_model::intervals(input))
}

fn assert_stream(model: impl Model + Clone, symbols: &[u16]) -> Vec<u8> {
    let mut encoder = Encoder::new();
    encoder.encode_slice(&mut model.clone(), symbols).unwrap();
    let bytes = encoder.finish();
    let steps = model_steps(model.clone(), symbols);
    let information: f64 = steps
        .iter()
        .map(|&(_, size, total)| (f64::from(total) / f64::from(size)).log2())
        .sum();
    assert!(8.0 * bytes.len() as f64 <= information + 9.5);
    assert_eq!(bytes, plain::stream(&steps));

    let mut decoded = vec![0_u16; symbols.len()];
    for after in [&[][..], &[0; 9], &[0xFF; 9]] {
        let input = [&bytes, after].concat();
        let mut decoder = Decoder::new(&input);
        decoder
            .decode_slice(&mut model.clone(), &mut decoded)
            .unwrap();
        assert_eq!((&decoded[..], decoder.finish()), (symbols, Ok(after)));
    }
    for len in bytes.len().saturating_sub(12)..bytes.len() {
        let mut decoder = Decoder::new(&bytes[..len]);
        assert!(
            decoder
                .decode_slice(&mut model.clone(), &mut decoded)
                .and(decoder.finish())
                .is_err()
        );
    }
    bytes
}

#[test]
fn any_model_gives_the_exact_stream() {
    fn property(message: Vec<u16>, sizes: Vec<(u32, u8)>) {
        let sizes: Vec<u32> = sizes
            .iter()
            .map(|&(size, shift)| (size >> (8 + shift % 24)).max(1))
            .chain([1])
            .collect();
        let below = |count: usize| {
            message
                .iter()
                .map(|symbol| symbol % count as u16)
                .collect::<Vec<_>>()
        };
        let symbols = below(sizes.len());
        let bytes = assert_stream(StaticModel::new(&sizes).unwrap(), &symbols);
        assert_eq!(plain::decode(&sizes, &bytes, symbols.len()), symbols);
        assert_stream(AdaptiveModel::new(1000).unwrap(), &below(1000));
        assert_stream(
            ContextModel::new(AdaptiveBit::<2>::new(), 2, 3).unwrap(),
            &below(2),
        );
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(200, 1))
        .quickcheck(property as fn(_, _));
}

#[test]
fn a_carry_crosses_many_bytes() {
    // The symbols of a point just above one half keep `low` just below it.
    let model = StaticModel::new(&[3, 5, 7]).unwrap();
    let point = [&[0x80][..], &[0; 40], &[0x55; 100]].concat();
    let mut symbols = [0_u16; 400];
    Decoder::new(&point)
        .decode_slice(&mut &model, &mut symbols)
        .unwrap();
    assert_stream(&model, &symbols);
}

/// Bytes that are `likely` in `share` cases of 256, and otherwise lean to small values.
fn bytes(len: usize, likely: u8, share: u8) -> Vec<u8> {
    let random = &mut Gen::from_size_and_seed(1, len as u64);
    let byte = |_| match u64::arbitrary(random).to_le_bytes() {
        [luck, ..] if luck < share => likely,
        [_, byte, shift, ..] => byte >> (shift % 4),
    };
    (0..len).map(byte).collect()
}

fn messages() -> impl Iterator<Item = Vec<u8>> {
    let short = (0..130)
        .chain([1000, 5000])
        .flat_map(|len| [bytes(len, 0, 0), bytes(len, 255, 230)]);
    short.chain([vec![7; 500], bytes(122_880, 9, 254), bytes(123_505, 0, 253)])
}

#[test]
fn the_static_coder_gives_the_exact_lanes() {
    for message in messages() {
        let symbols: Vec<u16> = message.iter().map(|&byte| 3 * u16::from(byte)).collect();
        let mut counts = [0_u32; 768];
        symbols
            .iter()
            .chain(&[0])
            .for_each(|&symbol| counts[usize::from(symbol)] += 1);
        let model = StaticModel::from_counts(&counts, 9 + symbols.len() as u32 % 8).unwrap();
        let mut coded = Vec::new();
        range::encode(&symbols, &model, &mut coded).unwrap();
        assert_eq!(coded, plain::lanes(&model_steps(&model, &symbols)));
        for model in [model.clone(), model.with_lookup()] {
            let mut decoded = vec![0_u16; symbols.len()];
            range::decode(&coded, &model, &mut decoded).unwrap();
            assert_eq!(decoded, symbols);
        }
    }
}

#[test]
fn the_rarest_symbols_stay_within_the_bound() {
    let model = StaticModel::new(&[1, 65_534, 1]).unwrap();
    for (len, symbol) in (0..40)
        .chain([122_881])
        .flat_map(|len| [(len, 0_u8), (len, 2)])
    {
        let (symbols, mut coded, mut decoded) = (vec![symbol; len], Vec::new(), vec![1_u8; len]);
        range::encode(&symbols, &model, &mut coded).unwrap();
        assert!(coded.len() <= range::max_encoded_len(len));
        range::decode(&coded, &model, &mut decoded).unwrap();
        assert_eq!(decoded, symbols);
    }
}

#[test]
fn every_instruction_set_gives_the_exact_adaptive_stream() {
    for message in messages() {
        let offset = message.len() % 33;
        let expected = [vec![0xFF; offset], exact_adaptive(&message)].concat();
        for simd in Simd::available() {
            let (mut coded, mut decoded) = (vec![0xFF; offset], vec![0; offset + message.len()]);
            adaptive::encode_with(simd, &message, &mut coded);
            assert_eq!(coded, expected, "{simd:?}");
            adaptive::decode_with(simd, &coded[offset..], &mut decoded[offset..]).unwrap();
            assert_eq!(decoded[offset..], message, "{simd:?}");
        }
    }
}

#[test]
fn damage_gives_the_same_outcome_on_every_instruction_set() {
    for message in [bytes(150, 0, 0), bytes(700, 0, 240)] {
        let outcome = |input: &[u8]| {
            let mut outcomes = Simd::available().map(|simd| {
                let mut decoded = vec![0; message.len()];
                adaptive::decode_with(simd, input, &mut decoded).map(|()| decoded)
            });
            let first = outcomes.next().unwrap();
            assert!(outcomes.all(|other| other == first));
            first
        };
        let mut coded = Vec::new();
        adaptive::encode(&message, &mut coded);
        assert!((0..coded.len()).all(|len| outcome(&coded[..len]).is_err()));
        assert!(outcome(&[&coded[..], &[0]].concat()).is_err());
        let flip = |bit: usize| {
            let mut damaged = coded.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            outcome(&damaged).is_err()
        };
        assert!((0..8 * coded.len()).filter(|&bit| flip(bit)).count() > 6 * coded.len());
    }
}

#[test]
fn what_cannot_be_coded_is_named() {
    let model = StaticModel::new(&[1, 0, 3]).unwrap();
    for symbol in [1_u16, 3, 999] {
        let (impossible, mut output) = (Err(Error::ImpossibleSymbol(symbol.into())), vec![9]);
        assert_eq!(
            Encoder::new().encode(&mut &model, symbol.into()),
            impossible
        );
        for place in [0, 500] {
            let mut symbols = [0; 501];
            symbols[place] = symbol;
            assert_eq!(
                (range::encode(&symbols, &model, &mut output), &output[..]),
                (impossible.clone(), &[9][..])
            );
        }
    }
    let odd = StaticModel::new(&[1, 2]).unwrap();
    assert_eq!(
        range::encode(&[0_u8], &odd, &mut Vec::new()),
        Err(Error::UnsupportedTotal(3))
    );
    let wide = StaticModel::new(&[1; 512]).unwrap();
    assert_eq!(
        range::decode(&[], &wide, &mut [0_u8]),
        Err(Error::SymbolTooLarge(511))
    );
}
