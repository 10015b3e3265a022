use ec_jpeg_entropy::{Class, annex_k};
use quickcheck::{Gen, QuickCheck};
use twox_hash::XxHash3_64;

use super::*;

type Codec = (
    fn(&[u8], &mut Vec<u8>),
    fn(&[u8], &mut [u8]) -> Result<(), Error>,
);

const PLAIN: Codec = (encode, decode);
const PRIMED: Codec = (encode_jpeg_metadata, decode_jpeg_metadata);

fn round_trip((encode, decode): Codec, input: &[u8]) -> Vec<u8> {
    let mut stream = vec![0xEC];
    encode(input, &mut stream);
    assert_eq!(stream.remove(0), 0xEC);
    assert!(stream.len() <= max_encoded_len(input.len()));
    let mut decoded = vec![0; input.len()];
    decode(&stream, &mut decoded).unwrap();
    assert!(decoded == input);
    stream
}

fn noise(len: usize) -> impl Iterator<Item = u8> {
    (0..len as u64).map(|i| XxHash3_64::oneshot(&i.to_le_bytes()) as u8)
}

/// Words drawn evenly from eight: three bits each.
fn words(count: usize) -> Vec<u8> {
    const WORDS: [&str; 8] = [
        "the ", "then ", "code ", "coder ", "bit ", "byte, ", "Mix ", "é.\n",
    ];
    noise(count)
        .flat_map(|n| WORDS[usize::from(n % 8)].bytes())
        .collect()
}

#[test]
fn any_pieces_repeated_any_number_of_times_come_back() {
    fn property(pieces: Vec<(Vec<u8>, u8)>) {
        let repeated = pieces
            .iter()
            .map(|(piece, times)| piece.repeat(usize::from(times % 8)));
        let input: Vec<u8> = repeated.flatten().collect();
        round_trip(PLAIN, &input);
        round_trip(PRIMED, &input);
    }
    let mut check = QuickCheck::new().rng(Gen::from_size_and_seed(24, 1));
    check.quickcheck(property as fn(_));
}

#[test]
fn sizes_are_near_the_entropy() {
    assert_eq!(round_trip(PLAIN, &[]), []);
    assert!(round_trip(PLAIN, &vec![0; 1 << 20]).len() < 40);
    assert!(round_trip(PLAIN, &words(40_000)).len() < 15_000 * 106 / 100);
    let random: Vec<u8> = noise(20_000).collect();
    assert_eq!(round_trip(PLAIN, &random), random);
    assert!(round_trip(PLAIN, &random.repeat(3)).len() < 20_000 * 103 / 100);
}

#[test]
fn the_dictionary_makes_a_standard_table_nearly_free() {
    let mut segment = vec![0xFF, 0xC4, 0, 181];
    annex_k::LUMINANCE_AC.write(Class::Ac, 0, &mut segment);
    assert!(round_trip(PRIMED, &segment).len() <= 16);
    assert!(round_trip(PLAIN, &segment).len() > 150);
}

#[test]
fn a_stream_of_the_wrong_length_is_refused() {
    let input = words(200);
    let stream = round_trip(PLAIN, &input);
    for len in 0..stream.len() {
        assert!(decode(&stream[..len], &mut vec![0; input.len()]).is_err());
    }
    assert!(decode(&stream, &mut [0; 10]).is_err());
}

#[test]
fn the_format_is_frozen() {
    let binary: Vec<u8> = noise(3000).flat_map(|n| [n % 4, 0, n, 7]).collect();
    let input = [&words(3000), &binary, &DICTIONARY[..3000], &binary].concat();
    let hashes = [PLAIN, PRIMED].map(|codec| XxHash3_64::oneshot(&round_trip(codec, &input)));
    assert_eq!(
        hashes,
        [18_101_912_545_250_716_728, 11_317_273_057_676_323_201]
    );
}
