//! Code lengths against an exhaustive search, and canonical codes against known answers.

use ec_bits::{MsbReader, MsbWriter};
use ec_huffman::{CanonicalCode, DecodeTable, Error, limited_lengths, optimal_lengths};
use quickcheck::{Gen, QuickCheck};

fn cost(counts: &[u64], lengths: &[u8]) -> u64 {
    counts
        .iter()
        .zip(lengths)
        .map(|(&count, &length)| count * u64::from(length))
        .sum()
}

/// The least cost for descending `counts`, with `free` unused codewords of `length` bits.
fn least_cost(counts: &[u64], free: usize, length: u32, limit: u32) -> Option<u64> {
    let Some((&count, rest)) = counts.split_first() else {
        return Some(0);
    };
    if free == 0 || length > limit {
        return None;
    }
    let here =
        least_cost(rest, free - 1, length, limit).map(|rest| rest + count * u64::from(length));
    let deeper = least_cost(counts, 2 * free, length + 1, limit);
    here.into_iter().chain(deeper).min()
}

fn fibonacci(len: usize) -> Vec<u64> {
    let pairs = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    pairs.map(|pair| pair.0).take(len).collect()
}

#[test]
fn lengths_are_the_cheapest_within_each_limit() {
    fn property(counts: Vec<(u8, u8)>) {
        let counts: Vec<u64> = counts
            .iter()
            .map(|&(count, shift)| u64::from(count >> (shift % 8)))
            .collect();
        let mut sorted: Vec<u64> = counts.iter().copied().filter(|&count| count > 0).collect();
        sorted.sort_by(|a, b| b.cmp(a));
        for limit in 0..10 {
            let lengths = limited_lengths(&counts, limit).ok();
            let best = least_cost(&sorted, 2, 1, limit);
            assert_eq!(lengths.as_ref().map(|lengths| cost(&counts, lengths)), best);
            for lengths in lengths.iter() {
                assert!(CanonicalCode::from_lengths(lengths).is_ok());
                assert!(lengths.iter().all(|&length| u32::from(length) <= limit));
                assert!(
                    counts
                        .iter()
                        .map(|&c| c > 0)
                        .eq(lengths.iter().map(|&l| l > 0))
                );
            }
        }
        assert_eq!(
            Some(cost(&counts, &optimal_lengths(&counts))),
            least_cost(&sorted, 2, 1, 10)
        );
    }
    let generator = Gen::from_size_and_seed(11, 2);
    QuickCheck::new()
        .rng(generator)
        .tests(300)
        .quickcheck(property as fn(_));
}

#[test]
fn fibonacci_counts_give_the_deepest_code() {
    let expected: Vec<u8> = [79].into_iter().chain((1..80).rev()).collect();
    assert_eq!(optimal_lengths(&fibonacci(80)), expected);
}

#[test]
fn codewords_are_those_of_the_deflate_example() {
    let code = CanonicalCode::from_lengths(&[3, 3, 3, 3, 3, 2, 4, 4]).unwrap();
    let words: Vec<u32> = (0..8)
        .map(|symbol| code.codeword(symbol).unwrap().0)
        .collect();
    assert_eq!(
        words,
        [0b010, 0b011, 0b100, 0b101, 0b110, 0b00, 0b1110, 0b1111]
    );
}

#[test]
fn every_symbol_of_deep_and_wide_codes_comes_back() {
    let wide: Vec<u64> = (1..=1 << 16).map(|rank| 1_000_000 / rank).collect();
    for (counts, limit) in [
        (fibonacci(60), 99),
        (wide.clone(), 16),
        (wide, 18),
        (vec![5], 1),
    ] {
        let code = CanonicalCode::from_counts(&counts, limit).unwrap();
        assert_eq!(code.codewords().last().unwrap().2, limit.min(32));
        let message: Vec<u16> = (0..=u16::MAX).take(counts.len()).collect();
        let mut writer = MsbWriter::new();
        code.write_slice(&mut writer, &message).unwrap();
        let bytes = writer.finish();

        let (table, mut decoded) = (DecodeTable::new(&code), vec![0; message.len()]);
        table
            .read_slice(&mut MsbReader::new(&bytes), &mut decoded)
            .unwrap();
        assert!(decoded == message);
        let cut = table.read_slice(&mut MsbReader::new(&bytes[..bytes.len() - 1]), &mut decoded);
        assert_eq!(cut, Err(Error::UnexpectedEnd));
    }
}

#[test]
fn bad_codes_and_messages_are_refused() {
    let refusal = |lengths: &[u8]| CanonicalCode::from_lengths(lengths).unwrap_err();
    assert_eq!(refusal(&[1, 2, 2, 32]), Error::Oversubscribed);
    assert_eq!(refusal(&[1, 33]), Error::CodewordTooLong { length: 33 });
    assert_eq!(
        refusal(&vec![20; 65_537]),
        Error::AlphabetTooLarge { symbols: 65_537 }
    );

    let code = CanonicalCode::from_lengths(&[1, 0, 20]).unwrap();
    for symbol in [1, 3] {
        let written = code.write_symbol(&mut MsbWriter::new(), symbol);
        assert_eq!(
            written,
            Err(Error::NoCodeword {
                symbol: symbol.into()
            })
        );
    }
    let read = DecodeTable::new(&code).read_symbol(&mut MsbReader::new(&[0x80, 0, 0x10]));
    assert_eq!(read, Err(Error::InvalidCodeword));
}
