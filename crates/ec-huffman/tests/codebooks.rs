//! Streams written with codebooks, and what their decoders refuse.

extern crate alloc;

#[path = "../src/table/plain.rs"]
mod plain;

use ec_bits::{MsbReader, MsbWriter};
use ec_huffman::{CanonicalCode, Codebook, Error, ExtendedCode, ModifiedCode, build};
use ec_models::analysis::Source;
use quickcheck::{Gen, QuickCheck, Testable};

fn check(property: impl Testable) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(40, 5))
        .tests(200)
        .quickcheck(property);
}

#[test]
fn every_kind_of_code_round_trips() {
    fn property(weights: Vec<u8>, picks: Vec<u8>, radix: u8) {
        let Ok(source) = Source::from_weights(weights) else {
            return;
        };
        let pick = |&pick: &u8| {
            source
                .symbol_at(u128::from(pick) * source.total() / 256)
                .unwrap()
        };
        let message: Vec<usize> = picks.iter().map(pick).collect();
        let radix = 2 + u32::from(radix % 35);
        let plain = build::huffman(&source, radix).unwrap();
        let extended = ExtendedCode::new(&source, 2, radix).unwrap();
        let modified = ModifiedCode::new(&source);

        let mut bytes = [(); 3].map(|()| Vec::new());
        plain.encode(&message, &mut bytes[0]).unwrap();
        extended.encode(&message, &mut bytes[1]).unwrap();
        modified.encode(&message, &mut bytes[2]).unwrap();
        let mut decoded = [(); 4].map(|()| vec![usize::MAX; message.len()]);
        plain.decode(&bytes[0], &mut decoded[0]).unwrap();
        extended.decode(&bytes[1], &mut decoded[1]).unwrap();
        modified.decode(&bytes[2], &mut decoded[2]).unwrap();
        modified
            .to_codebook()
            .decode(&bytes[2], &mut decoded[3])
            .unwrap();
        assert!(decoded.iter().all(|symbols| *symbols == message));

        let digits = plain.encode_digits(&message).unwrap();
        assert_eq!(plain.decode_digits(digits.digits()), Ok(message));
    }
    check(property as fn(_, _, _));
}

#[test]
fn the_table_and_the_tree_walk_agree_with_the_plain_decoder_on_any_bits() {
    fn property(counts: Vec<u8>, dropped: usize, bytes: Vec<u8>) {
        let counts: Vec<u64> = counts.iter().map(|&count| 1 << (count % 40)).collect();
        let mut lengths = ec_huffman::limited_lengths(&counts, 32).unwrap();
        // Half of the codes are left incomplete, so that some bits are no codeword.
        if let Some(length) = lengths.get_mut(dropped % (2 * counts.len() + 1)) {
            *length = 0;
        }
        let code = CanonicalCode::from_lengths(&lengths).unwrap();
        let (table, tree) = (ec_huffman::DecodeTable::new(&code), Codebook::from(&code));
        let (mut fast, mut slow) = (MsbReader::new(&bytes), MsbReader::new(&bytes));
        let mut bits = (0..8 * bytes.len()).map(|at| bytes[at / 8] >> (7 - at % 8) & 1 == 1);
        loop {
            let symbol = table
                .read_symbol(&mut fast)
                .ok()
                .filter(|_| fast.check().is_ok());
            let expected = plain::decode(&lengths, &mut bits);
            assert_eq!(symbol.map(usize::from), expected);
            assert_eq!(tree.read_symbol(&mut slow).ok(), expected);
            if symbol.is_none() {
                break;
            }
        }
    }
    check(property as fn(_, _, _));
}

#[test]
fn bad_codebooks_are_named() {
    let error = |codewords: &[&str], radix| Codebook::parse(codewords, radix).unwrap_err();
    assert_eq!(
        error(&["01", "1", "0"], 2),
        Error::NotPrefixFree {
            prefix: 2,
            longer: 0
        }
    );
    assert_eq!(
        error(&["1", "1"], 2),
        Error::NotPrefixFree {
            prefix: 0,
            longer: 1
        }
    );
    assert_eq!(
        error(&["0", "2"], 2),
        Error::InvalidDigit { digit: 2, radix: 2 }
    );
    assert_eq!(error(&["."], 2), Error::InvalidCharacter('.'));
    assert_eq!(error(&["0"], 37), Error::InvalidRadix(37));
}

#[test]
fn bad_messages_are_refused_and_leave_the_output_alone() {
    let code = Codebook::parse(&["0", "", "10"], 3).unwrap();
    let mut output = vec![7];
    assert_eq!(
        code.encode(&[0, 1], &mut output),
        Err(Error::NoCodeword { symbol: 1 })
    );
    assert_eq!(output, [7]);
    assert_eq!(code.decode_digits(&[1, 1]), Err(Error::InvalidCodeword));
    assert_eq!(code.decode_digits(&[3]), Err(Error::InvalidCodeword));
    assert_eq!(code.decode(&[0], &mut [0; 5]), Err(Error::UnexpectedEnd));

    let extended = ExtendedCode::new(&Source::from_weights([1u8, 0, 1]).unwrap(), 3, 2).unwrap();
    for symbol in [1, 3] {
        assert_eq!(
            extended.encode(&[0, symbol], &mut output),
            Err(Error::NoCodeword { symbol })
        );
    }
}

#[test]
fn an_escape_leads_only_to_rare_symbols() {
    let word = |text: &str| text.parse().unwrap();
    let code = ModifiedCode::from_codewords(3, vec![(1, word("1"))], word("0")).unwrap();
    let read = |bits| {
        let mut writer = MsbWriter::new();
        writer.write_bits(bits, 3);
        code.read_symbol(&mut MsbReader::new(&writer.finish())).ok()
    };
    assert_eq!(
        [0b000, 0b001, 0b010, 0b011].map(read),
        [Some(0), None, Some(2), None]
    );

    let clash = ModifiedCode::from_codewords(3, vec![(1, word("01"))], word("0"));
    assert_eq!(
        clash,
        Err(Error::NotPrefixFree {
            prefix: 3,
            longer: 1
        })
    );
    let twice = ModifiedCode::from_codewords(3, vec![(1, word("1")); 2], word("0"));
    assert_eq!(twice, Err(Error::RepeatedSymbol { symbol: 1 }));
}
