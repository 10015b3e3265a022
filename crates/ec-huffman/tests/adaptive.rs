//! Adaptive Huffman trees against known answers and the static builders.

use ec_bits::{MsbReader, MsbWriter};
use ec_huffman::adaptive::{self, Algorithm, Node, Tree};
use ec_huffman::{Error, build};
use ec_models::analysis::Source;
use quickcheck::{Arbitrary, Gen};

const ALGORITHMS: [Algorithm; 2] = [Algorithm::Fgk, Algorithm::Vitter];

/// Symbols below `alphabet`, the small ones likelier.
fn skewed(seed: u64, alphabet: usize, len: usize) -> Vec<usize> {
    let mut random = Gen::from_size_and_seed(100, seed);
    let mut below = |bound: usize| u32::arbitrary(&mut random) as usize % bound;
    (0..len)
        .map(|_| below(alphabet).min(below(alphabet)))
        .collect()
}

fn codewords(mut tree: Tree, symbols: impl IntoIterator<Item = u8>) -> Vec<String> {
    let send = |symbol: u8| {
        let codeword = tree.codeword(symbol.into()).unwrap();
        tree.write_symbol(&mut MsbWriter::new(), symbol.into())
            .unwrap();
        codeword.to_string()
    };
    symbols.into_iter().map(send).collect()
}

#[test]
fn known_codewords() {
    let letters = b"aardva".map(|letter| letter - b'a');
    assert_eq!(
        codewords(Tree::new(26, Algorithm::Fgk).unwrap(), letters),
        ["00000", "1", "010001", "0000011", "00010101", "0"]
    );
    // After "ab" Vitter's inner node overtakes the leaf of "a"; FGK leaves it behind.
    let last = |algorithm| codewords(Tree::new(256, algorithm).unwrap(), *b"abb").remove(2);
    assert_eq!(ALGORITHMS.map(last), ["01", "11"]);
}

/// Each leaf's weight and depth, after checking the sibling property.
fn leaves(tree: &Tree) -> Vec<(u64, usize)> {
    let nodes: Vec<_> = tree.nodes().collect();
    assert!(nodes.is_sorted_by(|a, b| a.1 >= b.1), "{nodes:?}");
    let mut depths = vec![0; nodes.len()];
    let mut leaves = Vec::new();
    for (place, &(node, weight)) in nodes.iter().enumerate() {
        if let Node::Inner([zero, one]) = node {
            assert!(
                one > place && weight == nodes[zero].1 + nodes[one].1,
                "{nodes:?}"
            );
            (depths[zero], depths[one]) = (depths[place] + 1, depths[place] + 1);
        } else {
            leaves.push((weight.into(), depths[place]));
        }
    }
    leaves
}

#[test]
fn the_tree_is_optimal_after_every_symbol() {
    for (seed, algorithm) in (0..120).zip(ALGORITHMS.into_iter().cycle()) {
        let alphabet = 1 + seed as usize % 23;
        let limit = if seed % 3 == 0 { u32::MAX } else { 0 };
        let mut tree = Tree::new(alphabet, algorithm)
            .unwrap()
            .with_weight_limit(limit);
        for symbol in skewed(seed, alphabet, 200) {
            tree.write_symbol(&mut MsbWriter::new(), symbol).unwrap();
            let leaves = leaves(&tree);
            // A trace of weight on every leaf gives the escape a codeword, and makes the sum of
            // the depths decide between trees of equal cost, as Vitter's algorithm does.
            let source = Source::from_weights(leaves.iter().map(|l| (l.0 << 20) + 1)).unwrap();
            let best = build::huffman(&source, 2).unwrap().lengths();
            let ours: Vec<usize> = leaves.iter().map(|leaf| leaf.1).collect();
            let cost = |depths: &[usize]| -> u64 {
                leaves
                    .iter()
                    .zip(depths)
                    .map(|(leaf, &depth)| leaf.0 * depth as u64)
                    .sum()
            };
            assert_eq!(cost(&ours), cost(&best));
            if algorithm == Algorithm::Vitter {
                assert_eq!(ours.iter().sum::<usize>(), best.iter().sum::<usize>());
            }
        }
    }
}

#[test]
fn long_streams_halve_their_weights_and_round_trip() {
    for algorithm in ALGORITHMS {
        let symbols = skewed(7, 1000, 30_000);
        let mut sender = Tree::new(1000, algorithm).unwrap().with_weight_limit(4000);
        let mut receiver = sender.clone();
        let mut writer = MsbWriter::new();
        symbols
            .iter()
            .for_each(|&symbol| sender.write_symbol(&mut writer, symbol).unwrap());
        assert!(sender.nodes().all(|(_, weight)| weight < 4000));
        let bytes = writer.finish();
        let mut reader = MsbReader::new(&bytes);
        assert!(
            symbols
                .iter()
                .all(|&symbol| receiver.read_symbol(&mut reader) == Ok(symbol))
        );
        assert_eq!(sender, receiver);
    }
}

#[test]
fn symbols_outside_the_alphabet_are_refused() {
    let mut tree = Tree::new(3, Algorithm::Vitter).unwrap();
    for symbol in [3, 4] {
        let result = tree.write_symbol(&mut MsbWriter::new(), symbol);
        assert_eq!(result, Err(Error::NoCodeword { symbol }));
    }
    assert_eq!(
        tree.read_symbol(&mut MsbReader::new(&[0xC0])),
        Err(Error::InvalidCodeword)
    );
    assert!(Tree::new(Tree::MAX_ALPHABET + 1, Algorithm::Fgk).is_err());
}

fn encoded(input: &[u8]) -> Vec<u8> {
    let mut output = vec![0xAA];
    adaptive::encode(input, &mut output);
    assert_eq!(output.remove(0), 0xAA);
    output
}

#[test]
fn bytes_round_trip_and_never_grow() {
    for (alphabet, len) in [
        (1, 0),
        (1, 1),
        (1, 2),
        (1, 50_000),
        (40, 50_000),
        (256, 300),
    ] {
        let input: Vec<u8> = skewed(1, alphabet, len).iter().map(|&s| s as u8).collect();
        let coded = encoded(&input);
        assert!(coded.len() <= adaptive::max_encoded_len(len));
        let mut output = vec![0xFF; len];
        adaptive::decode(&coded, &mut output).unwrap();
        assert_eq!(output, input);
    }
}

#[test]
fn damaged_byte_streams_are_errors_or_other_bytes() {
    let input: Vec<u8> = skewed(2, 12, 200).iter().map(|&s| s as u8).collect();
    let coded = encoded(&input);
    let mut output = [0; 200];
    for len in 0..coded.len() {
        assert!(adaptive::decode(&coded[..len], &mut output).is_err());
    }
    let longer = [&coded[..], &[0]].concat();
    assert_eq!(
        adaptive::decode(&longer, &mut output),
        Err(Error::TrailingData)
    );
    for bit in 0..8 * coded.len() {
        let mut damaged = coded.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(adaptive::decode(&damaged, &mut output).is_err() || output[..] != input);
    }
}

#[test]
fn the_byte_format_is_frozen() {
    assert_eq!(encoded(b"abbb"), [0x61, 0x31, 0x70]);
    // Long enough for many halvings.
    let input: Vec<u8> = (0..30_000u32)
        .map(|i| ((i * i % 251) & (i / 99)) as u8)
        .collect();
    let coded = encoded(&input);
    let hash = coded.iter().fold(0u32, |hash, &byte| {
        hash.wrapping_mul(31).wrapping_add(byte.into())
    });
    assert_eq!((coded.len(), hash), (22_114, 0x4b13_1248));
}
