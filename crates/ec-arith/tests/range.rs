//! The range coders and the adaptive byte coder.
//!
//! The oracle is the format as its page states it, in unbounded integers: it
//! has no window, no carries and no vector code.

use ec_arith::range::{self, Decoder, Encoder};
use ec_arith::{Error, adaptive};
use ec_bits::varint;
use ec_models::{AdaptiveBit, AdaptiveModel, ContextModel, Model, StaticModel};
use ec_simd::Simd;
use num_bigint::BigUint;
use quickcheck::{Arbitrary, Gen, QuickCheck};

/// The start, size and total of a symbol's interval.
type Step = (u32, u32, u32);

/// One stream. It scales after step `index` if `scales(index, range)`, and at its end.
fn exact_stream(steps: impl Iterator<Item = Step>, scales: impl Fn(usize, u64) -> bool) -> Vec<u8> {
    let (mut low, mut range, mut len) = (BigUint::ZERO, (1_u64 << 56) - 1, 7);
    let mut steps = steps.enumerate().peekable();
    while let Some((index, (start, size, total))) = steps.next() {
        let unit = range / u64::from(total);
        low += unit * u64::from(start);
        range = unit * u64::from(size);
        if scales(index, range) || steps.peek().is_none() {
            let bytes = (55 - range.ilog2()) / 8;
            (low, range, len) = (low << (8 * bytes), range << (8 * bytes), len + bytes);
        }
    }
    let dropped = (range / 2).ilog2() / 8;
    let digits = ((low + ((1_u64 << (8 * dropped)) - 1)) >> (8 * dropped)).to_bytes_be();
    [vec![0; (len - dropped) as usize - digits.len()], digits].concat()
}

fn exact_lanes(steps: &[Step]) -> Vec<u8> {
    let mut output = Vec::new();
    for block in steps.chunks(122_880) {
        let lanes = [0, 1, 2, 3].map(|lane| {
            exact_stream(block.iter().copied().skip(lane).step_by(4), |index, _| {
                index % 3 == 2
            })
        });
        lanes[..3]
            .iter()
            .for_each(|lane| varint::write(lane.len() as u64, &mut output));
        output.extend(lanes.concat());
    }
    output
}

fn model_steps(mut model: impl Model, symbols: &[u16]) -> Vec<Step> {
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
    let mut mass: Vec<u32> = (1..=256).map(|count| count * 65_280).collect();
    let interval = |mass: &[u32], byte: u8| {
        let end = |byte: u8| {
            if byte == 255 {
                65_536
            } else {
                mass[usize::from(byte)] / 256 + u32::from(byte) + 1
            }
        };
        let start = byte.checked_sub(1).map_or(0, end);
        (start, end(byte) - start, 65_536)
    };
    let (mut steps, mut weight) = (Vec::new(), 18);
    while steps.len() < input.len() {
        let start = steps.len();
        let end =
            (start + 12 * (start / 96).clamp(1, 20)).min((start + 1).next_multiple_of(122_880));
        let period = &input[start..end.min(input.len())];
        steps.extend(period.iter().map(|&byte| interval(&mass, byte)));
        let len = period.len() as u32;
        let keep = 256 * weight / (weight + len);
        let mut count = 0;
        let counts = ec_models::count_bytes(period);
        for (mass, more) in mass.iter_mut().zip(counts) {
            count += more as u32;
            *mass = *mass * keep / 256 + count * ((256 - keep) * 65_280 / len);
        }
        let is_skewed = (0..=255).any(|byte| interval(&mass, byte).1 >= 32_768);
        weight = (weight + len).min(if is_skewed { 720 } else { 1920 });
    }
    exact_lanes(&steps)
}

fn assert_stream(model: impl Model + Clone, symbols: &[u16]) {
    let mut encoder = Encoder::new();
    encoder.encode_slice(&mut model.clone(), symbols).unwrap();
    let bytes = encoder.finish();
    let steps = model_steps(model.clone(), symbols);
    let information: f64 = steps
        .iter()
        .map(|&(_, size, total)| (f64::from(total) / f64::from(size)).log2())
        .sum();
    assert!(8.0 * bytes.len() as f64 <= information + 9.5);
    assert_eq!(
        bytes,
        exact_stream(steps.into_iter(), |_, range| range < 1 << 40)
    );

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
        assert_stream(StaticModel::new(&sizes).unwrap(), &below(sizes.len()));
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
        assert_eq!(coded, exact_lanes(&model_steps(&model, &symbols)));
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
