use alloc::string::String;
use alloc::vec::Vec;

use quickcheck::{Gen, QuickCheck};

use super::context::{LPS_RANGE, STATE_AFTER_LPS};
use super::*;
use crate::Error;
use crate::binary::{BinaryDecoder, BinaryEncoder};

/// The standard's flowcharts: a bit at a time, with outstanding bits in place of carries.
struct Oracle {
    low: u32,
    range: u32,
    outstanding: usize,
    bits: Vec<bool>,
    states: Vec<(usize, bool)>,
}

impl Oracle {
    fn put(&mut self, bit: bool) {
        self.bits.push(bit);
        let opposite = core::iter::repeat_n(!bit, core::mem::take(&mut self.outstanding));
        self.bits.extend(opposite);
    }

    /// Settles the top bit of `low`, which is worth `half`.
    fn settle(&mut self, half: u32) {
        if self.low >= half {
            self.low -= half;
            self.put(true);
        } else if self.low < half / 2 {
            self.put(false);
        } else {
            self.low -= half / 2;
            self.outstanding += 1;
        }
    }

    fn narrow(&mut self, lps_range: u32, is_lps: bool) {
        self.range -= lps_range;
        if is_lps {
            self.low += self.range;
            self.range = lps_range;
        }
        while self.range < 256 {
            self.settle(512);
            self.low *= 2;
            self.range *= 2;
        }
    }

    fn code(&mut self, bin: Bin) {
        if bin == Bin::CONTINUE {
            self.narrow(2, false);
        } else if bin == Bin::bypass(bin.bit()) {
            self.low = 2 * self.low + self.range * u32::from(bin.bit());
            self.settle(1024);
        } else {
            let (state, mps) = self.states[bin.context()];
            let lps_range = LPS_RANGE[state][self.range as usize >> 6 & 3];
            self.narrow(lps_range.into(), bin.bit() != mps);
            self.states[bin.context()] = match bin.bit() == mps {
                true => (62.min(state + 1), mps),
                false => (STATE_AFTER_LPS[state].into(), mps ^ (state == 0)),
            };
        }
    }

    fn encode(contexts: &[Context], bins: &[Bin]) -> Vec<u8> {
        let states = contexts.iter();
        let mut oracle = Self {
            low: 0,
            range: 510,
            outstanding: 0,
            bits: Vec::new(),
            states: states
                .map(|context| (context.state().into(), context.most_probable()))
                .collect(),
        };
        bins.iter().for_each(|&bin| oracle.code(bin));
        oracle.narrow(2, true);
        oracle.put(oracle.low & 512 != 0);
        oracle.bits.extend([oracle.low & 256 != 0, true]);
        let pack = |bits: &[bool]| (0..bits.len()).map(|i| u8::from(bits[i]) << (7 - i)).sum();
        oracle.bits[1..].chunks(8).map(pack).collect()
    }
}

fn assert_matches_oracle(start: &[Context], bins: &[Bin]) {
    let expected = Oracle::encode(start, bins);

    let (mut batched, mut set) = (Encoder::new(), ContextSet::new(start));
    let (first, second) = bins.split_at(bins.len() / 3);
    batched.encode_bins(&mut set, first);
    batched.encode_bins(&mut set, second);
    assert_eq!(batched.finish(), expected);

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
    assert_eq!(set.contexts()[..start.len()], read);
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
    let bins: Vec<_> = (0..1000).map(|index| Bin::decision(index, true)).collect();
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
    assert_eq!(Oracle::encode(&[], &bins)[..30], bytes[..30]);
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

#[test]
fn costs_follow_the_design_probabilities() {
    for n in 1..=63 {
        let context = Context::new(0, n, 0);
        let lps = 0.5 * (0.01875f64 / 0.5).powf(f64::from(context.state()) / 63.0);
        let bits = |bit| f64::from(context.cost(bit)) / f64::from(UNITS_PER_BIT);
        assert!((bits(true) + lps.log2()).abs() < 0.06, "{n}");
        assert!((bits(false) + (1.0 - lps).log2()).abs() < 0.06, "{n}");
    }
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
