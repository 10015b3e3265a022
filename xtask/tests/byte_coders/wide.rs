//! The same coders on 16-bit symbols.

use ec_arith::rans;
use ec_bits::ErrorKind;
use ec_simd::Simd;

use crate::reference;

type Decode = fn(Simd, &[u8], &mut [u16]) -> Result<(), ErrorKind>;

struct Wide(
    fn(Simd, &[u16], &mut Vec<u8>),
    Decode,
    fn(&[u8], usize) -> Vec<u8>,
);

const CODERS: [Wide; 2] = [
    Wide(
        ec_huffman::wide::encode_with,
        |simd, input, output| {
            ec_huffman::wide::decode_with(simd, input, output).map_err(|e| e.kind())
        },
        reference::huffman,
    ),
    Wide(
        rans::wide::encode_with,
        |simd, input, output| rans::wide::decode_with(simd, input, output).map_err(|e| e.kind()),
        reference::rans::<0>,
    ),
];

/// The result that all instruction sets agree on.
fn agreed<T: PartialEq>(run: impl Fn(Simd) -> T) -> T {
    let portable = run(Simd::Portable);
    assert!(Simd::available().skip(1).all(|simd| run(simd) == portable));
    portable
}

impl Wide {
    fn decoded(&self, stream: &[u8], len: usize) -> Result<Vec<u16>, ErrorKind> {
        agreed(|simd| {
            let mut output = vec![0x5A5A; len];
            self.1(simd, stream, &mut output).map(|()| output)
        })
    }

    fn check(&self, symbols: &[u16]) -> Vec<u8> {
        let mut stream = agreed(|simd| {
            let mut output = vec![0xA5];
            self.0(simd, symbols, &mut output);
            output
        });
        assert_eq!(stream.remove(0), 0xA5, "encoding must append");
        assert!(stream.len() <= rans::wide::max_encoded_len(symbols.len()));
        assert!(self.decoded(&stream, symbols.len()).unwrap() == symbols);
        assert!(reference::wide(&stream, symbols.len(), self.2) == symbols);
        stream
    }
}

fn random(len: usize, shape: impl Fn(u32) -> u32) -> Vec<u16> {
    let mut random = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| shape(random.u32(..)) as u16).collect()
}

/// Residuals, a bell, scrambled tokens, a few large values, and a long tail beyond every rank.
const SHAPES: [fn(u32) -> u32; 5] = [
    |bits| (bits & 1023) >> (bits >> 30),
    |bits| 3000 + (bits & 511) + (bits >> 23),
    |bits| ((bits & 2047) >> (bits >> 29)) * 389 % 2048,
    |bits| (bits % 300 * 211) | 1 << 15,
    |bits| (bits & 0xFFFF) >> (bits >> 28),
];

#[test]
fn every_short_length_and_the_edges_of_a_chunk() {
    for (len, coder) in (0..200)
        .chain(4090..4100)
        .flat_map(|len| CODERS.iter().map(move |it| (len, it)))
    {
        coder.check(&random(len, |_| 65_535));
        coder.check(&random(len, |bits| bits % 40 * 3));
        coder.check(&random(len, SHAPES[len % 5]));
    }
}

#[test]
fn alphabets_at_the_edges_of_the_rows() {
    let edges = (5..=14).map(|bits| 1 << bits).chain([6144, 14_336]);
    for symbols in edges.flat_map(|edge: u32| [edge - 1, edge, edge + 1]) {
        // Mostly zeros, so that the block is not stored.
        let all = (0..symbols)
            .flat_map(|symbol| [0, 3 * symbol as u16 + 1000 * u16::from(symbol > 0), 0]);
        assert_eq!(
            CODERS[symbols as usize % 2].check(&Vec::from_iter(all))[0],
            1
        );
    }
}

#[test]
fn long_inputs_come_close_to_the_entropy() {
    for (shape, allowed) in SHAPES.into_iter().zip([1.01, 1.01, 1.015, 1.015, 1.05]) {
        let symbols = random(300_000, shape);
        let bound = ec_models::entropy(&ec_models::count_symbols(&symbols)) * 300_000.0 / 8.0;
        for coder in &CODERS {
            let ratio = coder.check(&symbols).len() as f64 / bound;
            assert!((1.0..allowed).contains(&ratio), "{ratio}");
        }
    }
}

#[test]
fn what_a_sample_misses_survives_and_noise_is_stored() {
    let mut symbols = random(1 << 20, |bits| bits % 64 * 8 + 100);
    (symbols[300], symbols[301], symbols[302]) = (0, 101, 1023);
    symbols.extend(random(5000, |bits| bits));
    for coder in &CODERS {
        let stream = coder.check(&symbols);
        assert_eq!([stream[0], stream[stream.len() - 10_001]], [1, 0]);
    }
}

#[test]
fn every_cut_is_refused_and_every_flipped_bit_has_one_effect() {
    let messages = [(8, 1), (1, 500)].map(|(kind, step)| {
        (
            kind,
            random(400, |bits| ((bits & 127) >> (bits >> 30)) * step),
        )
    });
    for (coder, (kind, symbols)) in CODERS
        .iter()
        .flat_map(|coder| messages.clone().map(|it| (coder, it)))
    {
        let mut stream = coder.check(&symbols);
        assert_eq!(stream[0], kind);
        assert!(
            (0..stream.len())
                .all(|len| coder.decoded(&stream[..len], 400) == Err(ErrorKind::Truncated))
        );
        assert_eq!(
            coder.decoded(&[&stream[..], &[0]].concat(), 400),
            Err(ErrorKind::Damaged)
        );
        let unnoticed = (0..8 * stream.len()).filter(|bit| {
            stream[bit / 8] ^= 1 << (bit % 8);
            let decoded = coder.decoded(&stream, 400);
            stream[bit / 8] ^= 1 << (bit % 8);
            decoded.is_ok_and(|decoded| decoded == symbols)
        });
        // Only padding, and levels that keep their order.
        assert!(unnoticed.count() < 60);
    }
}

#[test]
fn the_example_of_the_format_page() {
    let stream = CODERS[0].check(&[1000, 1001, 1002, 1003, 1301].repeat(8));
    let hex = Vec::from_iter(stream.iter().map(|byte| format!("{byte:02x}"))).join(" ");
    assert!(
        include_str!("../../../docs/format/wide.md").contains(&hex),
        "{hex}"
    );
}

#[test]
fn a_frozen_stream_with_a_ranking_decodes() {
    let symbols = (0..34).chain([33]).chain([0; 200]).map(|it| 1000 * it);
    assert!(
        symbols.eq(CODERS[0]
            .decoded(include_bytes!("ranked.bin"), 235)
            .unwrap())
    );
}

#[test]
fn smooth_data_gets_a_window_of_each_width_and_its_outliers_escape() {
    for (width, coder) in (0..=7).flat_map(|width| CODERS.iter().map(move |it| (width, it))) {
        let mut symbols = random(40_003, |bits| {
            20_000 + (bits >> 8) % (100 << width) + bits % (100 << width)
        });
        (symbols[0], symbols[777], symbols[40_002]) = (0, 19_000, 65_535);
        assert_eq!(coder.check(&symbols)[0], 8 + width);
    }
}
