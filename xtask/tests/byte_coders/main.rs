//! What the Huffman and rANS byte coders all promise, on every instruction set.

extern crate alloc;

#[cfg(unix)]
mod guarded;
#[path = "../../../crates/ec-huffman/src/bytes/plain.rs"]
mod plain_huffman;
#[path = "../../../crates/ec-arith/src/interleaved/plain.rs"]
mod plain_rans;
mod reference;
mod streams;
mod tables;
mod wide;

use ec_arith::{rans, rans1};
use ec_huffman::bytes as huffman;
use ec_simd::Simd;

type Decode = fn(Simd, &[u8], &mut [u8]) -> Result<(), String>;

struct Coder {
    name: &'static str,
    encode: fn(Simd, &[u8], &mut Vec<u8>),
    decode: Decode,
    max_encoded_len: fn(usize) -> usize,
    reference: fn(&[u8], usize) -> Vec<u8>,
}

macro_rules! coder {
    ($module:ident, $reference:expr) => {
        Coder {
            name: stringify!($module),
            encode: $module::encode_with,
            decode: |simd, input, output| {
                $module::decode_with(simd, input, output).map_err(|e| e.to_string())
            },
            max_encoded_len: $module::max_encoded_len,
            reference: $reference,
        }
    };
}

const CODERS: [Coder; 3] = [
    coder!(huffman, reference::huffman),
    coder!(rans, reference::rans::<0>),
    coder!(rans1, reference::rans::<1>),
];

impl Coder {
    fn encoded(&self, simd: Simd, input: &[u8]) -> Vec<u8> {
        let mut output = vec![0xA5];
        (self.encode)(simd, input, &mut output);
        assert_eq!(output.remove(0), 0xA5, "encoding must append");
        output
    }

    /// The result, which all instruction sets must agree on.
    fn decoded(&self, input: &[u8], len: usize) -> Result<Vec<u8>, String> {
        let mut results = Simd::available().map(|simd| {
            let mut output = vec![0x5A; len];
            (self.decode)(simd, input, &mut output).map(|()| output)
        });
        let portable = results.next().unwrap();
        assert!(
            results.all(|result| result == portable),
            "{}, {len} bytes",
            self.name
        );
        portable
    }

    fn check(&self, input: &[u8]) -> Vec<u8> {
        let what = format!("{}, {} bytes", self.name, input.len());
        let stream = self.encoded(Simd::Portable, input);
        for simd in Simd::available().skip(1) {
            assert!(self.encoded(simd, input) == stream, "{what}, {simd:?}");
        }
        assert!(
            stream.len() <= (self.max_encoded_len)(input.len()),
            "{what}"
        );
        assert!(
            self.decoded(&stream, input.len()).unwrap() == input,
            "{what}"
        );
        assert!((self.reference)(&stream, input.len()) == input, "{what}");
        stream
    }
}

/// `len` bytes, each made by `shape` from 32 random bits.
fn random(len: usize, shape: impl Fn(u32) -> u32) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| shape(random.u32(..)) as u8).collect()
}

/// Like text, like residuals, a deep tree, one dominant byte, and noise.
const SHAPES: [fn(u32) -> u32; 5] = [
    |bits| 32 + (bits & 63) * (bits >> 8 & 63) / 50,
    |bits| ((bits & 255) >> (bits >> 8 & 7)) ^ (bits >> 31).wrapping_neg(),
    |bits| bits.leading_zeros() * 9,
    |bits| if bits >> 27 == 0 { bits & 31 } else { 200 },
    |bits| bits,
];

#[test]
fn every_short_length_and_alignment() {
    for shape in SHAPES {
        let bytes = random(1300, shape);
        for len in (0..200).chain(1020..1090) {
            CODERS
                .iter()
                .for_each(|coder| drop(coder.check(&bytes[len % 64..][..len])));
        }
    }
}

#[test]
fn every_number_of_equally_likely_symbols() {
    for symbols in 1..=256 {
        let input = random(2500 + symbols as usize, |bits| bits % symbols * 77);
        CODERS.iter().for_each(|coder| drop(coder.check(&input)));
    }
}

#[test]
fn every_byte_can_be_the_commonest_beside_one_that_differs_in_one_bit() {
    for (common, bit) in (0..256).flat_map(|common| (0..8).map(move |bit| (common, bit))) {
        let rare = [common ^ 1 << bit, 1, 2, 3];
        let input = random(300, |bits| *rare.get(bits as usize % 12).unwrap_or(&common));
        CODERS.iter().for_each(|coder| drop(coder.check(&input)));
    }
}

#[test]
fn long_inputs_use_every_number_of_lanes_and_come_close_to_the_entropy() {
    let mut lanes = std::collections::BTreeSet::new();
    for (shape, len) in SHAPES
        .into_iter()
        .flat_map(|shape| [(shape, 32_769), (shape, 262_271)])
    {
        let input = random(len, shape);
        let bound = ec_models::entropy(&ec_models::count_bytes(&input)) * len as f64 / 8.0;
        let [huffman, rans, _] = CODERS.map(|coder| coder.check(&input));
        assert!(
            (rans.len() as f64) < 1.02 * bound + 400.0,
            "{} for {bound}",
            rans.len()
        );
        let counts = ec_models::count_bytes(&input);
        let lengths = ec_huffman::optimal_lengths(&counts);
        let best: u64 = counts
            .iter()
            .zip(lengths)
            .map(|(count, length)| count * u64::from(length))
            .sum();
        assert!(
            (huffman.len() as f64) < 1.003 * best as f64 / 8.0 + 200.0,
            "{} for {best}",
            huffman.len()
        );
        lanes.insert(1 << (rans[0] % 16));
    }
    assert!(lanes.is_superset(&[32, 64, 128].into()), "{lanes:?}");
}

#[test]
fn blocks_of_all_kinds_follow_each_other() {
    let mut input = random(1 << 17, SHAPES[4]);
    input.resize(1 << 18, 7);
    input.extend(random(1 << 17, SHAPES[0]));
    input.resize(2 << 20, 0);
    input.extend(random(40_000, SHAPES[1]));
    CODERS.iter().for_each(|coder| drop(coder.check(&input)));
}

#[test]
fn order_1_has_blocks_of_16_mib() {
    let mut input = vec![3; 1 << 24];
    input.extend(random(3000, SHAPES[2]));
    assert_eq!(CODERS[2].check(&input)[..2], [1, 3]);
}

#[test]
fn fibonacci_counts_stay_within_the_longest_codeword() {
    let pairs = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    let input: Vec<u8> = (0..24)
        .zip(pairs)
        .flat_map(|(byte, (count, _))| vec![byte; count])
        .collect();
    CODERS
        .iter()
        .for_each(|coder| assert!(coder.check(&input).len() < input.len() / 2));
}

#[test]
fn the_examples_of_the_format_pages() {
    let examples: [(&[u8], &str); 3] = [
        (
            b"abracadabra, abracadabra",
            "02 6c e1 9a 03 c9 31 d1 02 56 db 6a cc 8c 87 ab 02",
        ),
        (
            b"aaaaaaaabaaaaaaaaaaabaaaaaaaaaaac",
            "81 9a b1 c1 06 00 00 00 00 da b5 b6 cd b9 21",
        ),
        (
            &[1, 2, 3].repeat(11),
            "81 a2 16 16 0e cb 87 d5 61 00 00 00 00 01 00 01 08",
        ),
    ];
    let pages = [
        include_str!("../../../docs/format/huffman.md"),
        include_str!("../../../docs/format/rans.md"),
    ]
    .concat();
    for (coder, (input, expected)) in CODERS.iter().zip(examples) {
        let hex: Vec<String> = coder
            .check(input)
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        assert_eq!(hex.join(" "), expected);
        assert!(pages.contains(expected));
    }
}

#[test]
fn cut_and_lengthened_streams_are_refused() {
    for (coder, input) in CODERS
        .iter()
        .flat_map(|coder| SHAPES.map(|shape| (coder, random(1100, shape))))
    {
        let mut stream = coder.encoded(Simd::best(), &input);
        for len in (0..stream.len()).filter(|len| len % 7 == 0 || stream.len() - len < 80) {
            assert!(
                coder.decoded(&stream[..len], input.len()).is_err(),
                "{}, cut to {len}",
                coder.name
            );
        }
        stream.push(0);
        assert!(coder.decoded(&stream, input.len()).is_err());
    }
}

#[test]
fn damage_has_the_same_effect_on_every_instruction_set() {
    let input = random(1030, |bits| bits.leading_zeros() * 2 + bits % 2);
    for coder in &CODERS {
        let mut stream = coder.encoded(Simd::best(), &input);
        let mut refused = 0;
        for bit in 0..8 * stream.len() {
            stream[bit / 8] ^= 1 << (bit % 8);
            refused += usize::from(coder.decoded(&stream, input.len()).is_err());
            stream[bit / 8] ^= 1 << (bit % 8);
        }
        assert!(refused > 50, "{}", coder.name);
    }
}

#[cfg(unix)]
#[test]
fn nothing_beyond_a_buffer_is_touched() {
    use guarded::{guarded, place};
    let (plain, coded) = (guarded(300_000), guarded(300_000));
    let lens = (0..140)
        .chain(1023..1090)
        .chain([4096, 8191, 32_768, 40_001, 299_999]);
    for (len, at_end) in lens.flat_map(|len| [(len, false), (len, true)]) {
        let input = random(len, SHAPES[len % 4]);
        for (coder, simd) in CODERS
            .iter()
            .flat_map(|coder| Simd::available().map(move |simd| (coder, simd)))
        {
            let stream = coder.encoded(simd, place(plain, &input, at_end));
            let output = place(plain, &vec![0; len], at_end);
            (coder.decode)(simd, place(coded, &stream, at_end), output).unwrap();
            assert!(*output == input);

            // Damaged streams may decode or not, but must not fault.
            for index in [1, stream.len() / 2, stream.len().saturating_sub(2)] {
                let mut damaged = stream.clone();
                damaged
                    .iter_mut()
                    .skip(index)
                    .take(1)
                    .for_each(|byte| *byte ^= 0x10);
                for damaged in [&damaged, &damaged[..index.min(stream.len())]] {
                    let _ = (coder.decode)(simd, place(coded, damaged, at_end), output);
                }
            }
        }
    }
}
