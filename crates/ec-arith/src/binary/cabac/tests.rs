use alloc::string::String;
use alloc::vec::Vec;

use ec_simd::Simd;
use quickcheck::{Gen, QuickCheck};

use super::*;
use crate::Error;
use crate::binary::{BinaryDecoder, BinaryEncoder};

/// What the plain encoder writes, once the plain decoder has read it back.
fn plain_bytes(start: &[Context], bins: &[Bin]) -> Vec<u8> {
    let convert = |context: &Context| plain::Context {
        state: context.state().into(),
        mps: context.most_probable(),
    };
    let start: Vec<_> = start.iter().map(convert).collect();

    let (mut encoder, mut contexts) = (plain::Encoder::new(), start.clone());
    for &bin in bins {
        if bin == Bin::CONTINUE {
            encoder.encode_terminate(false);
        } else if bin == Bin::bypass(bin.bit()) {
            encoder.encode_bypass(bin.bit());
        } else {
            encoder.encode_decision(&mut contexts[bin.context()], bin.bit());
        }
    }
    encoder.encode_terminate(true);
    let bytes = encoder.flush();

    let (mut decoder, mut contexts) = (plain::Decoder::new(&bytes), start);
    for &bin in bins {
        let decoded = if bin == Bin::CONTINUE {
            decoder.decode_terminate()
        } else if bin == Bin::bypass(bin.bit()) {
            decoder.decode_bypass()
        } else {
            decoder.decode_decision(&mut contexts[bin.context()])
        };
        assert_eq!(decoded, bin.bit());
    }
    assert!(decoder.decode_terminate());
    bytes
}

fn assert_matches_oracle(start: &[Context], bins: &[Bin]) {
    let expected = plain_bytes(start, bins);

    for simd in Simd::available() {
        let mut batched = BatchEncoder::with_simd(simd);
        batched.start(start);
        let (first, second) = bins.split_at(bins.len() / 3);
        batched.encode(first);
        batched.encode(second);
        assert!(batched.finish().0 == expected, "{simd:?}");
    }

    let (mut encoder, mut written) = (Encoder::new(), start.to_vec());
    let (mut decoder, mut read) = (Decoder::new(&expected), start.to_vec());
    for &bin in bins {
        let decoded = if bin == Bin::CONTINUE {
            encoder.encode_terminate(false);
            decoder.decode_terminate()
        } else if bin == Bin::bypass(bin.bit()) {
            encoder.encode_bypass(bin.bit());
            decoder.decode_bypass()
        } else {
            encoder.encode(&mut written[bin.context()], bin.bit());
            decoder.decode(&mut read[bin.context()])
        };
        assert_eq!(decoded, bin.bit());
    }
    assert!(decoder.decode_terminate());
    assert!(decoder.finish().unwrap().is_empty());
    assert_eq!(encoder.finish(), expected);
}

#[test]
fn every_path_matches_the_flowcharts() {
    fn property(start: (i8, i8), choices: Vec<(u8, u8)>) {
        let contexts = [0, 17, 34, 51].map(|qp| Context::new(start.0, start.1, qp));
        let bins = choices.iter().map(|&(kind, draw)| match kind % 8 {
            0 => Bin::CONTINUE,
            1..4 => Bin::bypass(draw & 1 != 0),
            context => Bin::decision(usize::from(context - 4), draw < 2 << context.min(6)),
        });
        assert_matches_oracle(&contexts, &bins.collect::<Vec<_>>());
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(8000, 264))
        .quickcheck(property as fn(_, _));
}

#[test]
fn the_costliest_bins_fit_the_register() {
    let contexts = [Context::new(0, 1, 0); 1000];
    let bins: Vec<_> = (0..5000).map(|i| Bin::decision(i % 1000, true)).collect();
    assert_matches_oracle(&contexts, &bins);
}

#[test]
fn a_carry_crosses_many_bytes() {
    // Decoding a value just above a round number gives bins whose interval straddles it.
    let mut bytes = [0; 40];
    (bytes[0], bytes[30]) = (0x41, 0x80);
    let mut decoder = Decoder::new(&bytes);
    let bins: Vec<_> = (0..300)
        .map(|_| Bin::bypass(decoder.decode_bypass()))
        .collect();
    assert_eq!(plain_bytes(&[], &bins)[..30], bytes[..30]);
    assert_matches_oracle(&[], &bins);
}

#[test]
fn a_terminate_bin_ends_the_codeword_once() {
    assert_eq!(Encoder::new().finish(), [0xFE, 0x80]);
    let mut encoder = Encoder::appending([7].into());
    encoder.encode_terminate(true);
    encoder.encode_terminate(true);
    let bytes = encoder.finish();
    assert_eq!(bytes, [7, 0xFE, 0x80, 0xFE, 0x80]);

    let mut decoder = Decoder::new(&bytes[1..]);
    assert!(decoder.decode_terminate());
    assert_eq!(decoder.finish().unwrap(), [0xFE, 0x80]);
    assert!(Decoder::new(&[0xFE]).finish().is_err());
}

#[test]
fn initialisation_rounds_down_and_clamps() {
    let start = |m, n, qp| {
        let context = Context::new(m, n, qp);
        (context.state(), context.most_probable())
    };
    assert_eq!(start(0, 63, 26), (0, false));
    assert_eq!(start(0, 64, 26), (0, true));
    assert_eq!(start(-28, 127, 26), (17, true));
    assert_eq!(start(20, -15, 0), (62, false));
    assert_eq!(start(127, 127, 51), (62, true));
    assert_eq!(start(16, 0, 99), start(16, 0, 51));
}

/// Bins in `contexts` contexts, the later ones ever rarer, each with odds of its own.
fn skewed_bins(mut seed: u32, contexts: u32, len: usize) -> Vec<Bin> {
    let bin = |_| {
        seed = seed.wrapping_mul(747_796_405).wrapping_add(1);
        let context = ((seed >> 8 & 0xFF).pow(3) >> 8) * contexts / (1 << 16);
        Bin::decision(context as usize, seed >> 24 < context * 37 % 256)
    };
    (0..len).map(bin).collect()
}

#[test]
fn long_streams_match_the_flowcharts() {
    // One context alone is nearly certain, so that ranges never meet.
    for contexts in [1, 300] {
        let bins = skewed_bins(1, contexts, 100_003);
        assert_matches_oracle(&[Context::default(); 300], &bins);
    }
}

#[test]
fn the_chosen_start_is_the_shortest_of_the_three() {
    let mut winners = [0; 3];
    for seed in 0..30 {
        let starts = [0, 1, 2].map(|choice| -> Vec<_> {
            let n = |index: u32| (index + seed).pow(3) * (7 + 4 * ((choice + seed) % 3)) % 40 + 44;
            (0..90).map(|i| Context::new(0, n(i) as i8, 0)).collect()
        });
        let bins = skewed_bins(seed, 90, 1 + 23 * (seed * seed) as usize);
        let code = |encoder: &mut BatchEncoder| {
            for (index, part) in bins.chunks(7001).enumerate() {
                encoder.encode_raw(&[9, 0, 0][..index]);
                encoder.encode(part);
            }
            encoder.finish()
        };
        for mut encoder in Simd::available().map(BatchEncoder::with_simd) {
            let each = [0, 1, 2].map(|choice| {
                encoder.start(&starts[choice]);
                (code(&mut encoder).0, choice)
            });
            let best = each.into_iter().min_by_key(|(bytes, _)| bytes.len());
            encoder.start_with_choice([&starts[0], &starts[1], &starts[2]]);
            let chosen = code(&mut encoder);
            winners[chosen.1] += 1;
            assert!(Some(chosen) == best, "{seed}");
        }
    }
    assert!(!winners.contains(&0), "{winners:?}");
}

#[test]
fn a_choice_made_early_holds_for_the_rest() {
    let starts = [1, 64, 126].map(|n| [Context::new(0, n, 0); 3]);
    let code = |encoder: &mut BatchEncoder| {
        encoder.encode(&[Bin::decision(0, true); 50]);
        (0..1 << 12).for_each(|_| encoder.encode(&[Bin::bypass(true); 1 << 12]));
        encoder.encode(&[Bin::decision(1, false); 500]);
        encoder.finish()
    };
    let mut encoder = BatchEncoder::new();
    encoder.start_with_choice([&starts[0], &starts[1], &starts[2]]);
    let (bytes, choice) = code(&mut encoder);
    encoder.start(&starts[2]);
    assert!(choice == 2 && bytes == code(&mut encoder).0);
}

#[test]
fn a_bypass_bin_is_one_bit_of_information() {
    let mut decoder = Decoder::new(&[1, 2, 3]);
    let before = decoder.information();
    decoder.decode_bypass();
    assert_eq!(decoder.information() - before, u64::from(UNITS_PER_BIT));
}

const MOTION: Binarization = Binarization::Ueg {
    k: 3,
    cutoff: 9,
    signed: true,
};

#[test]
fn binarizations_spell_known_strings() {
    for (binarization, value, expected) in [
        (Binarization::Unary { max: 3 }, 3, "1110"),
        (Binarization::TruncatedUnary { max: 3 }, 2, "110"),
        (Binarization::TruncatedUnary { max: 3 }, 3, "111"),
        (Binarization::FixedLength { max: 7 }, 6, "011"),
        (Binarization::FixedLength { max: 0 }, 0, ""),
        (Binarization::ExpGolomb { k: 0 }, 0, "0"),
        (Binarization::ExpGolomb { k: 0 }, 4, "11001"),
        (Binarization::ExpGolomb { k: 2 }, 5, "10001"),
        (MOTION, 0, "0"),
        (MOTION, -2, "1101"),
        (MOTION, 9, "11111111100000"),
        (MOTION, -18, "1111111111000011"),
    ] {
        let mut bins = String::new();
        let put = |_, bit| bins.push(if bit { '1' } else { '0' });
        binarization.encode(value, put).unwrap();
        assert_eq!(bins, expected);
        let mut bins = expected.chars();
        let decoded = binarization.decode(|_| bins.next().unwrap() == '1');
        assert_eq!((decoded.unwrap(), bins.next()), (value, None));
    }
}

#[test]
fn extreme_values_survive_and_impossible_ones_are_refused() {
    let values = [i32::MIN, -1, 0, 8, i32::MAX];
    let (mut encoder, mut contexts) = (Encoder::new(), [Context::default(); 3]);
    for value in values {
        encoder.encode_value(MOTION, &mut contexts, value).unwrap();
    }
    let bytes = encoder.finish();
    let (mut decoder, mut contexts) = (Decoder::new(&bytes), [Context::default(); 3]);
    let decoded = values.map(|_| decoder.decode_value(MOTION, &mut contexts).unwrap());
    assert_eq!(decoded, values);

    for binarization in [
        Binarization::Unary { max: 5 },
        Binarization::FixedLength { max: 5 },
        Binarization::ExpGolomb { k: 0 },
        Binarization::ExpGolomb { k: 99 },
    ] {
        let endless = binarization.decode(|_| true);
        assert!(matches!(endless, Err(Error::ValueOutOfRange)));
        let negative = binarization.encode(-1, |_, _| panic!("nothing is coded"));
        assert!(matches!(negative, Err(Error::ValueOutOfRange)));
    }
}
