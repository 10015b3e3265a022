//! The public worst-case sizes hold on the costliest messages, and are not far above them.

use ec_arith::binary::{BinaryEncoder, cabac};
use ec_arith::range;
use ec_bits::MsbWriter;
use ec_golomb::{
    AdaptiveRice, Code, EliasDelta, ExpGolomb, Golomb, LimitedRice, Polarity, RunLength, SplitRice,
    TruncatedUnary, Unary,
};
use ec_huffman::adaptive::{Algorithm, Tree};
use ec_huffman::{CanonicalCode, ExtendedCode, ModifiedCode, build};
use ec_models::StaticModel;
use ec_models::analysis::Source;

fn encoded_len<E: std::fmt::Debug>(encode: impl FnOnce(&mut Vec<u8>) -> Result<(), E>) -> usize {
    let mut bytes = Vec::new();
    encode(&mut bytes).unwrap();
    bytes.len()
}

fn written_len(write: impl FnOnce(&mut MsbWriter)) -> usize {
    let mut writer = MsbWriter::new();
    write(&mut writer);
    writer.finish().len()
}

#[test]
fn integer_codes() {
    fn check(code: impl Code) {
        let bounds =
            Vec::from_iter((1..=200).map(|largest| code.max_encoded_len(77, largest).unwrap()));
        let sizes = (1..=200_u8).map(|value| encoded_len(|to| code.encode(&[value; 77], to)));
        assert!(bounds.is_sorted() && sizes.eq(bounds));
    }
    check(Golomb::new(5).unwrap());
    check(ExpGolomb::ORDER_0);
    check(EliasDelta);
    check(LimitedRice::new(2, 32, 8).unwrap());
    check(TruncatedUnary::new(Polarity::Zeros, 200));
    assert_eq!(
        Unary::new(Polarity::Zeros).max_encoded_len(usize::MAX, 99),
        Ok(usize::MAX)
    );

    let split = SplitRice::new(9).unwrap();
    assert_eq!(
        encoded_len(|to| split.encode(&[60_000_u16; 77], to)),
        split.max_encoded_len(77, 60_000)
    );
    assert_eq!(
        written_len(|to| AdaptiveRice::new(0).write(to, u64::MAX)),
        AdaptiveRice::max_encoded_len(1)
    );
    let runs = RunLength::new(ExpGolomb::ORDER_0, ExpGolomb::ORDER_0);
    let len = written_len(|to| runs.write_slice(to, &[253_u8, 254].repeat(40)).unwrap());
    assert!((len..2 * len).contains(&runs.max_encoded_len(80, 254).unwrap()));
}

#[test]
fn prefix_codes() {
    let code = CanonicalCode::from_lengths(&[1, 2, 3, 3]).unwrap();
    assert_eq!(
        written_len(|to| code.write_slice(to, &[3; 77]).unwrap()),
        code.max_encoded_len(77)
    );
    let (source, rarest) = (
        &Source::from_weights([90_u32, 40, 9, 4, 2, 1]).unwrap(),
        &[5; 78],
    );
    let code = build::huffman(source, 3).unwrap();
    assert_eq!(
        encoded_len(|to| code.encode(rarest, to)),
        code.max_encoded_len(78)
    );
    let code = ModifiedCode::new(source);
    assert_eq!(
        encoded_len(|to| code.encode(rarest, to)),
        code.max_encoded_len(78)
    );
    let code = ExtendedCode::new(source, 2, 2).unwrap();
    assert_eq!(
        encoded_len(|to| code.encode(rarest, to)),
        code.max_encoded_len(78)
    );
    let (mut tree, all_new) = (
        Tree::new(1 << 16, Algorithm::Fgk).unwrap(),
        Vec::from_iter(0..500_u16),
    );
    let len = encoded_len(|to| tree.encode(&all_new, to));
    assert!((len..3 * len).contains(&Tree::max_encoded_len(500)));
}

#[test]
fn arithmetic_coders() {
    for count in [0, 1, 2, 5000] {
        let (mut model, mut encoder) = (
            StaticModel::new(&[u32::MAX - 1, 1]).unwrap(),
            range::Encoder::new(),
        );
        encoder
            .encode_slice(&mut model, &vec![1_u8; count])
            .unwrap();
        assert!(
            (4 * count..=range::Encoder::max_encoded_len(count)).contains(&encoder.finish().len())
        );

        let mut encoder = cabac::Encoder::new();
        (0..count).for_each(|_| encoder.encode_terminate(true));
        assert!((2 * count..=cabac::max_encoded_len(count)).contains(&encoder.finish().len()));
    }
}
