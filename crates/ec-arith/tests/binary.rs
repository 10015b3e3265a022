//! The binary coders against the standards' known answers and against themselves.

use ec_arith::binary::{BinaryDecoder, BinaryEncoder, mq, q, qm, range, skew};

/// A context number and the decision coded in it.
type Decision = (usize, bool);

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace()
        .map(|byte| u8::from_str_radix(byte, 16).unwrap())
        .collect()
}

fn bits(text: &str) -> impl Iterator<Item = bool> {
    hex(text)
        .into_iter()
        .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1))
}

fn encode<E: BinaryEncoder>(mut encoder: E, decisions: &[Decision]) -> Vec<u8> {
    let mut contexts = [E::Context::default(); 4];
    for &(context, bit) in decisions {
        encoder.encode(&mut contexts[context], bit);
    }
    encoder.finish()
}

fn assert_decodes<D: BinaryDecoder>(mut decoder: D, decisions: &[Decision]) {
    let mut contexts = [D::Context::default(); 4];
    for (index, &(context, bit)) in decisions.iter().enumerate() {
        assert_eq!(
            decoder.decode(&mut contexts[context]),
            bit,
            "decision {index}"
        );
    }
}

/// Decisions in four contexts, where a 1 has the probability `ones[context]`.
fn source(seed: u64, len: usize, ones: [f64; 4]) -> Vec<Decision> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut draw = move || {
        let context = random.usize(..4);
        (context, random.f64() < ones[context])
    };
    (0..len).map(|_| draw()).collect()
}

fn sources() -> impl Iterator<Item = Vec<Decision>> {
    let kinds = [[0.5; 4], [0.0; 4], [1.0; 4], [0.001, 0.1, 0.7, 0.9999]];
    let lengths = (0..300).chain([5_000, 200_000]);
    lengths.flat_map(move |len| kinds.map(|ones| source(len as u64, len, ones)))
}

#[test]
fn qm_gives_the_t81_test_sequence() {
    let input = "00 02 00 51 00 00 00 C0 03 52 87 2A AA AA AA AA
                 82 C0 20 00 FC D7 9E F6 74 EA AB F7 69 7E E7 4C";
    let output = hex("65 5B 51 44 F7 96 9D 51 78 55 BF FF 00 FC 51 84
                      C7 CE F9 39 00 28 7D 46 70 8E CB C0 F6");
    let decisions: Vec<_> = bits(input).map(|bit| (0, bit)).collect();
    assert_eq!(encode(qm::Encoder::new(), &decisions), output);
    assert_decodes(qm::Decoder::new(&output), &decisions);
}

#[test]
fn qm_gives_the_t82_test_sequence_and_stops_at_the_marker() {
    let input = "05 E0 00 00 8B 00 01 C4 17 00 00 34 7F FF 1A 3F
                 95 1B 05 D8 1D 17 E7 70 00 00 00 00 06 56 0E 6A";
    let contexts = bits("0F E0 00 00 0F 00 00 F0 FF")
        .map(usize::from)
        .chain([0; 256]);
    let mut output = hex("69 89 99 5C 32 EA FA A0 D5 FF 00 52 7F FF 00
                          FF 00 FF 00 C0 00 00 00 3F FF 00 2D 20 82 91");
    let decisions: Vec<_> = contexts.zip(bits(input)).collect();
    assert_eq!(encode(qm::Encoder::new(), &decisions), output);
    output.extend([0xFF, 0x02, 0x55]);
    assert_decodes(qm::Decoder::new(&output), &decisions);
    assert_eq!(qm::Decoder::new(&output).finish(), [0xFF, 0x02, 0x55]);
}

#[test]
fn mq_gives_the_t88_test_sequence() {
    let input = "00 02 00 51 00 00 00 C0 03 52 87 2A AA AA AA AA
                 82 C0 20 00 FC D7 9E F6 BF 7F ED 90 4F 46 A3 BF";
    let output = hex("84 C7 3B FC E1 A1 43 04 02 20 00 00 41 0D BB
                      86 F4 31 7F FF 88 FF 37 47 1A DB 6A DF FF AC");
    let decisions: Vec<_> = bits(input).map(|bit| (0, bit)).collect();
    assert_eq!(encode(mq::Encoder::new(), &decisions), output);
    assert_decodes(mq::Decoder::new(&output), &decisions);
    assert_decodes(mq::Decoder::new(&output[..28]), &decisions);
}

/// The tests that every coder passes. `$excess` is how far above the entropy it may end up.
macro_rules! common_tests {
    ($name:ident, $coder:ident, $excess:expr) => {
        mod $name {
            use super::*;

            #[test]
            fn round_trips_within_the_published_size() {
                for decisions in sources() {
                    let bytes = encode($coder::Encoder::new(), &decisions);
                    assert!(bytes.len() <= $coder::max_encoded_len(decisions.len()));
                    assert_decodes($coder::Decoder::new(&bytes), &decisions);
                }
            }

            #[test]
            fn comes_close_to_the_entropy() {
                let ones: [f64; 4] = [0.02, 0.1, 0.3, 0.8];
                let entropy = |p: f64| -p * p.log2() - (1.0 - p) * (1.0 - p).log2();
                let ideal = ones.map(entropy).iter().sum::<f64>() * 100_000.0 / 8.0;
                let bytes = encode($coder::Encoder::new(), &source(7, 400_000, ones));
                let ratio = bytes.len() as f64 / ideal;
                assert!((0.99..1.0 + $excess).contains(&ratio), "{ratio}");
            }

            #[test]
            fn decodes_any_bytes_to_decisions_that_round_trip() {
                for bytes in [
                    [0xFF; 64],
                    [0; 64],
                    std::array::from_fn(|i| [0xFF, 0x8F][i % 2]),
                ] {
                    let (mut decoder, mut context) = ($coder::Decoder::new(&bytes), <_>::default());
                    let decisions = [0; 5000].map(|zero| (zero, decoder.decode(&mut context)));
                    let again = encode($coder::Encoder::new(), &decisions);
                    assert_decodes($coder::Decoder::new(&again), &decisions);
                }
            }
        }
    };
}

common_tests!(range_coder, range, 0.01);
common_tests!(skew_coder, skew, 0.06);
common_tests!(q_coder, q, 0.08);
common_tests!(qm_coder, qm, 0.05);
common_tests!(mq_coder, mq, 0.06);

#[test]
fn a_stuffed_bit_catches_carries() {
    let bytes = encode(q::Encoder::new(), &source(3, 2_000_000, [0.5; 4]));
    let after_ff = bytes
        .windows(2)
        .filter(|pair| pair[0] == 0xFF)
        .map(|pair| pair[1]);
    assert!((0x80..=0x8F).contains(&after_ff.max().unwrap()));
}

#[test]
fn the_range_coder_takes_extreme_probabilities_and_notices_a_cut() {
    let steps = [(0, true), (u16::MAX, false), (1, true), (0, false)].repeat(500);
    let mut encoder = range::Encoder::new();
    for &(probability, bit) in &steps {
        encoder.encode_with_probability(probability, bit);
    }
    let bytes = encoder.finish();
    assert!((3000..=3004).contains(&bytes.len()));
    for (input, whole) in [(&bytes[..], true), (&bytes[..1000], false)] {
        let mut decoder = range::Decoder::new(input);
        let right = steps
            .iter()
            .filter(|step| decoder.decode_with_probability(step.0) == step.1);
        assert_eq!(right.count() == steps.len(), whole);
        assert_eq!(decoder.is_overrun(), !whole);
    }
}

#[test]
fn qm_runs_equal_single_decisions() {
    for ones in [0.0002, 0.02, 0.5, 0.99] {
        let bits: Vec<_> = source(1, 100_000, [ones; 4])
            .iter()
            .map(|d| (0, d.1))
            .collect();
        let (mut encoder, mut context) = (qm::Encoder::new(), qm::Context::INITIAL);
        for run in bits.chunk_by(|a, b| a == b) {
            encoder.encode_run(&mut context, run[0].1, run.len() as u32);
        }
        let bytes = encoder.finish();
        assert_eq!(bytes, encode(qm::Encoder::new(), &bits));

        let (mut decoder, mut context) = (qm::Decoder::new(&bytes), qm::Context::INITIAL);
        let mut rest = &bits[..];
        while !rest.is_empty() {
            let limit = rest.len().min(700);
            let zeros = rest[..limit].iter().take_while(|d| !d.1).count();
            assert_eq!(
                decoder.decode_run(&mut context, false, limit as u32),
                zeros as u32
            );
            rest = &rest[limit.min(zeros + 1)..];
        }
    }
}
