//! Context mixing, with and without a dictionary.

use std::sync::LazyLock;

use ec_arith::Error;
use ec_arith::context::{Dictionary, decode, encode, max_encoded_len};
use quickcheck::{Gen, QuickCheck};

type Codec = (
    fn(&[u8], &mut Vec<u8>),
    fn(&[u8], &mut [u8]) -> Result<(), Error>,
);

const MOTTO: &[u8] = b"Sphinx of black quartz, judge my vow, and pack my box with liquor jugs";
static DICTIONARY: LazyLock<Dictionary> = LazyLock::new(|| Dictionary::new(MOTTO, &words(2000)));

const PLAIN: Codec = (encode, decode);
const PRIMED: Codec = (
    |input, output| DICTIONARY.encode(input, output),
    |input, output| DICTIONARY.decode(input, output),
);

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
    let mut random = fastrand::Rng::with_seed(1);
    (0..len).map(move |_| random.u8(..))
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
fn a_dictionary_lends_its_text_and_its_statistics() {
    for input in [MOTTO, &words(2040)[words(2000).len()..]] {
        assert!(2 * round_trip(PRIMED, input).len() < round_trip(PLAIN, input).len());
    }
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
