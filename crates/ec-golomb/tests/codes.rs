//! Every code against known codewords, and against its definition spelt out as text.

extern crate alloc;

#[path = "../src/plain.rs"]
mod plain;

use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::Polarity::{Ones, Zeros};
use ec_golomb::*;
use quickcheck::{Gen, QuickCheck, Testable};

fn check(property: impl Testable) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(60, 1))
        .tests(300)
        .quickcheck(property);
}

fn to_bytes(bits: &str) -> Vec<u8> {
    let place = |(index, digit): (usize, &u8)| (digit - b'0') << (7 - index);
    bits.as_bytes()
        .chunks(8)
        .map(|byte| byte.iter().enumerate().map(place).sum())
        .collect()
}

/// Checks every way to write and read `values` against their codewords as text.
fn assert_spells(code: impl Code, values: &[u64], spell: impl Fn(u64) -> String) {
    let bytes = to_bytes(&values.iter().map(|&value| spell(value)).collect::<String>());
    let (mut writer, mut reader) = (MsbWriter::new(), MsbReader::new(&bytes));
    for &value in values {
        let codeword = code.codeword(value).unwrap();
        assert_eq!(
            (codeword.to_string(), codeword.bit_len()),
            (spell(value), spell(value).len() as u64)
        );
        code.write(&mut writer, value).unwrap();
        assert_eq!(
            (code.read(&mut reader), reader.position()),
            (Ok(value), writer.position())
        );
    }
    assert_eq!(writer.finish(), bytes);

    let (mut encoded, mut decoded) = (Vec::new(), vec![0_u64; values.len()]);
    code.encode(values, &mut encoded).unwrap();
    code.decode(&bytes, &mut decoded).unwrap();
    assert_eq!((&encoded, &decoded[..]), (&bytes, values));
    if let Some((_, cut)) = bytes.split_last() {
        assert!(code.decode(cut, &mut decoded).is_err());
    }
}

fn assert_starts(code: impl Code, first: u64, codewords: &str) {
    let codewords: Vec<_> = codewords.split(' ').collect();
    let values: Vec<_> = (first..).take(codewords.len()).collect();
    assert_spells(code, &values, |value| {
        codewords[(value - first) as usize].into()
    });
}

#[test]
fn known_codewords() -> Result<(), Error> {
    assert_starts(
        Unary::new(Zeros),
        0,
        "1 01 001 0001 00001 000001 0000001 00000001 000000001 0000000001",
    );
    assert_starts(Unary::new(Ones), 0, "0 10 110 1110");
    assert_starts(TruncatedUnary::new(Ones, 3), 0, "0 10 110 111");
    assert_starts(TruncatedUnary::new(Zeros, 0), 0, "");
    assert_starts(TruncatedBinary::new(5)?, 0, "00 01 10 110 111");
    assert_starts(
        Rice::new(2)?,
        0,
        "100 101 110 111 0100 0101 0110 0111 00100 00101",
    );
    assert_starts(
        Golomb::new(3)?.with_polarity(Ones),
        0,
        "00 010 011 100 1010 1011 1100",
    );
    assert_starts(
        ExpGolomb::ORDER_0,
        0,
        "1 010 011 00100 00101 00110 00111 0001000 0001001 0001010",
    );
    assert_starts(ExpGolomb::ORDER_0, 228, "000000011100101");
    assert_starts(ExpGolomb::ORDER_0, 38, "00000100111");
    assert_starts(ExpGolomb::new(1)?, 0, "10 11 0100 0101 0110 0111 001000");
    assert_starts(EliasGamma, 1, "1 010 011 00100");
    assert_starts(
        EliasDelta,
        1,
        "1 0100 0101 01100 01101 01110 01111 00100000",
    );
    assert_starts(
        LimitedRice::new(1, 7, 4)?,
        0,
        "10 11 010 011 0010011 0010100",
    );
    Ok(())
}

#[test]
fn dividing_codes_follow_their_definitions() {
    fn property(parts: Vec<(u8, u64)>, m: u64, shift: u8, ones: bool) {
        let polarity = if ones { Ones } else { Zeros };
        let values = |m: u64| -> Vec<u64> {
            let value = |&(run, rest): &(u8, u64)| {
                (u64::from(run) >> (rest % 8))
                    .saturating_mul(m)
                    .saturating_add(rest % m)
            };
            parts.iter().map(value).collect()
        };
        let (m, k) = (
            (m >> (shift % 64)).max(1),
            u32::from(shift % 64) >> (shift / 64),
        );
        let (golomb, rice) = (Golomb::new(m).unwrap(), Rice::new(k).unwrap());
        assert_spells(golomb.with_polarity(polarity), &values(m), |value| {
            plain::golomb(value, m, polarity)
        });
        assert_spells(rice.with_polarity(polarity), &values(1 << k), |value| {
            plain::rice(value, k, polarity)
        });
        assert_spells(Unary::new(polarity), &values(1), |value| {
            plain::unary(value, polarity)
        });
        let below: Vec<_> = parts.iter().map(|part| part.1 % m).collect();
        assert_spells(TruncatedBinary::new(m).unwrap(), &below, |value| {
            plain::truncated_binary(value, m)
        });
        let capped: Vec<_> = values(1)
            .into_iter()
            .map(|value| value.min(k.into()))
            .collect();
        assert_spells(TruncatedUnary::new(polarity, k.into()), &capped, |value| {
            plain::unary(value, polarity)
                .chars()
                .take(k as usize)
                .collect()
        });
        assert_spells(
            LimitedRice::new(k, 70, 64).unwrap(),
            &values(1 << k),
            |value| match value >> k {
                run @ 0..5 => plain::binary(1, run as u32 + 1) + &plain::binary(value.into(), k),
                _ => plain::binary(1, 6) + &plain::binary(u128::from(value) - 1, 64),
            },
        );
    }
    check(property as fn(_, _, _, _));
}

#[test]
fn logarithmic_codes_follow_their_definitions() {
    fn property(parts: Vec<(u64, u8)>, k: u8, small: bool) {
        let shift = |shift: u8| if small { 56 + shift % 8 } else { shift % 64 };
        let mut values: Vec<_> = parts
            .iter()
            .map(|&(value, by)| value >> shift(by))
            .chain([0, u64::MAX])
            .collect();
        for k in [0, u32::from(k % 64)] {
            assert_spells(ExpGolomb::new(k).unwrap(), &values, |value| {
                plain::exp_golomb(value, k)
            });
        }
        values.retain(|&value| value > 0);
        assert_spells(EliasGamma, &values, |value| plain::exp_golomb(value - 1, 0));
        assert_spells(EliasDelta, &values, |value| {
            plain::exp_golomb(value.ilog2().into(), 0) + &format!("{value:b}")[1..]
        });
    }
    check(property as fn(_, _, _));
}

#[test]
fn signed_values_alternate() {
    let signed = [0, 1, -1, 2, -2, i64::MAX, -i64::MAX, i64::MIN];
    let unsigned = [0, 1, 2, 3, 4, u64::MAX - 2, u64::MAX - 1, u64::MAX];
    assert_eq!(
        (signed.map(from_signed), unsigned.map(to_signed)),
        (unsigned, signed)
    );
}

#[test]
fn the_run_limit_is_the_same_on_both_sides() -> Result<(), Error> {
    for max_run in [0, 3, 55, 56, 57, 200] {
        let mut limits = Limits::default();
        limits.max_run = max_run;
        let (free, code) = (Golomb::new(3)?, Golomb::new(3)?.with_limits(limits));
        for value in 3 * max_run..3 * max_run + 6 {
            let expected = (value / 3 <= max_run)
                .then_some(())
                .ok_or(Error::RunTooLong { limit: max_run });
            let (values, mut bytes) = ([0, value, 0, 0], Vec::new());
            free.encode(&values, &mut bytes)?;
            assert_eq!(code.decode(&bytes, &mut [0_u64; 4]), expected);
            let mut output = vec![9];
            assert_eq!(code.encode(&values, &mut output), expected);
            assert_eq!(output.len() == 1, expected.is_err());
        }
    }
    let absurd = Err(Error::RunTooLong { limit: 65_536 });
    assert_eq!(Rice::new(3)?.write(&mut MsbWriter::new(), u64::MAX), absurd);
    assert_eq!(Rice::new(3)?.decode(&[0; 9000], &mut [0_u64]), absurd);
    Ok(())
}

#[test]
fn refuses_what_has_no_meaning() -> Result<(), Error> {
    assert!(Golomb::new(0).is_err() && Rice::new(64).is_err() && ExpGolomb::new(64).is_err());
    assert!(LimitedRice::new(0, 9, 8).is_err() && TruncatedBinary::new(0).is_err());
    assert!(Golomb::for_geometric(f64::NAN).is_err() && Rice::for_geometric(-1.0).is_err());
    let output = &mut Vec::new();
    assert_eq!(
        EliasGamma.encode(&[1_u8, 1, 0, 1], output),
        Err(Error::NoCodeword(0))
    );
    assert_eq!(
        EliasDelta.encode(&[0_u8], output),
        Err(Error::NoCodeword(0))
    );
    assert_eq!(
        TruncatedBinary::new(5)?.encode(&[5_u8], output),
        Err(Error::NoCodeword(5))
    );
    assert_eq!(
        TruncatedUnary::new(Ones, 5).encode(&[6_u8], output),
        Err(Error::NoCodeword(6))
    );
    assert_eq!(
        LimitedRice::new(0, 12, 8)?.encode(&[257_u16], output),
        Err(Error::NoCodeword(257))
    );

    let after_zeros = |count| to_bytes(&("0".repeat(count) + &"1".repeat(130)));
    assert_eq!(
        Rice::new(63)?.decode(&after_zeros(2), &mut [0_u64]),
        Err(Error::Overflow)
    );
    assert_eq!(
        ExpGolomb::ORDER_0.decode(&after_zeros(64), &mut [0_u64]),
        Err(Error::Overflow)
    );
    assert_eq!(
        EliasDelta.decode(&after_zeros(6), &mut [0_u64]),
        Err(Error::Overflow)
    );
    assert_eq!(
        ExpGolomb::ORDER_0.decode(&after_zeros(8), &mut [0_u8; 4]),
        Err(Error::Overflow)
    );
    assert_eq!(
        Unary::new(Zeros).decode(&[0], &mut [0_u8]),
        Err(Error::UnexpectedEnd)
    );
    Ok(())
}

fn cost(code: Result<impl Code, Error>, weighted: impl Iterator<Item = (u64, f64)>) -> f64 {
    let code = code.unwrap();
    weighted
        .map(|(value, weight)| code.codeword(value).unwrap().bit_len() as f64 * weight)
        .sum()
}

#[test]
fn geometric_parameters_match_brute_force() {
    for mean in [0.0, 0.1, 1.0, 1.6, 1.7, 2.5, 4.0, 12.0, 16.3, 40.0] {
        let source =
            || (0..1500).map(move |value| (value, (mean / (mean + 1.0_f64)).powi(value as i32)));
        let best = (1..80)
            .map(|m| cost(Golomb::new(m), source()))
            .fold(f64::MAX, f64::min);
        assert_eq!(
            cost(Golomb::for_geometric(mean), source()),
            best,
            "mean {mean}"
        );
        let best = (0..10)
            .map(|k| cost(Rice::new(k), source()))
            .fold(f64::MAX, f64::min);
        assert_eq!(
            cost(Rice::for_geometric(mean), source()),
            best,
            "mean {mean}"
        );
    }
}

#[test]
fn sample_parameters_match_brute_force() {
    fn property(parts: Vec<(u8, u8)>) {
        let values: Vec<u8> = parts
            .iter()
            .map(|(value, shift)| value >> (shift % 8))
            .collect();
        let sample = || values.iter().map(|&value| (u64::from(value), 1.0));
        let least = |costs: &mut dyn Iterator<Item = f64>| costs.fold(f64::MAX, f64::min);
        assert_eq!(
            cost(Ok(Golomb::for_sample(&values)), sample()),
            least(&mut (1..300).map(|m| cost(Golomb::new(m), sample())))
        );
        assert_eq!(
            cost(Ok(Rice::for_sample(&values)), sample()),
            least(&mut (0..12).map(|k| cost(Rice::new(k), sample())))
        );
        assert_eq!(
            cost(Ok(ExpGolomb::for_sample(&values)), sample()),
            least(&mut (0..12).map(|k| cost(ExpGolomb::new(k), sample())))
        );
    }
    check(property as fn(_));
}

#[test]
fn a_fitted_code_can_write_its_outlier() {
    for outlier in [1 << 17, u64::MAX] {
        let values = [vec![0; 100_000], vec![outlier]].concat();
        assert!(Rice::for_sample(&values).codeword(outlier).is_ok());
        assert!(Golomb::for_sample(&values).codeword(outlier).is_ok());
    }
}

#[test]
fn adaptive_rice_follows_a_change_of_scale() -> Result<(), Error> {
    let values: Vec<u64> = (0..3000)
        .map(|n| n * 7919 % if n / 1000 == 1 { 5000 } else { 5 })
        .collect();
    let (mut writer, mut fixed) = (MsbWriter::new(), Vec::new());
    AdaptiveRice::default().write_slice(&mut writer, &values);
    Rice::for_sample(&values).encode(&values, &mut fixed)?;
    let bytes = writer.finish();
    assert!(bytes.len() < fixed.len() * 2 / 3);
    let mut decoded = vec![0_u64; values.len()];
    AdaptiveRice::default().read_slice(&mut MsbReader::new(&bytes), &mut decoded)?;
    assert_eq!(decoded, values);
    Ok(())
}

#[test]
fn adaptive_rice_has_known_codewords() {
    // The mean goes 4, 6.25, 7.4, 8.4, so k goes 2, 2, 2, 3.
    let mut writer = MsbWriter::new();
    AdaptiveRice::new(4).write_slice(&mut writer, &[40_u8, 24, 23, 9]);
    assert_eq!(
        writer.finish(),
        to_bytes(concat!("0000000000100", "000000100", "00000111", "01001"))
    );

    let mut code = AdaptiveRice::new(u64::MAX);
    code.write_slice(&mut MsbWriter::new(), &[u64::MAX; 100]);
    assert_eq!(code.k(), 63);
}

#[test]
fn runs_are_a_value_and_a_length() -> Result<(), Error> {
    let code = RunLength::new(TruncatedBinary::new(4)?, ExpGolomb::ORDER_0);
    let values = [2_u8, 2, 2, 0, 3, 3];
    let mut writer = MsbWriter::new();
    code.write_slice(&mut writer, &values)?;
    let bytes = writer.finish();
    assert_eq!(bytes, to_bytes(concat!("10011", "001", "11010")));
    let mut decoded = [0_u8; 6];
    code.read_slice(&mut MsbReader::new(&bytes), &mut decoded)?;
    assert_eq!(decoded, values);
    assert_eq!(
        code.read_slice(&mut MsbReader::new(&bytes), &mut decoded[..5]),
        Err(Error::TooManyValues)
    );
    Ok(())
}
