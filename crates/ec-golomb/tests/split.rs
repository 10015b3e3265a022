//! The split layout on every instruction set, against one written a field at a time.

extern crate alloc;

#[path = "../src/split/plain.rs"]
mod plain;

use std::fmt::Debug;

use ec_golomb::{Error, Limits, SplitRice, Value};
use ec_simd::Simd;
use quickcheck::{Arbitrary, Gen};

fn assert_matches<T: Value + TryFrom<u64> + Debug>(wide: &[u64], k: u32) {
    let Ok(values) = wide
        .iter()
        .map(|&value| T::try_from(value))
        .collect::<Result<Vec<T>, _>>()
    else {
        panic!("the test made too large a value");
    };
    let offset = values.len() % 7;
    let expected = [vec![0xFF; offset], plain::encode(wide, k)].concat();
    for simd in Simd::available() {
        let code = SplitRice::new(k).unwrap().with_simd(simd);
        let (mut bytes, mut decoded) = (vec![0xFF; offset], vec![T::from(0xFF); values.len()]);
        code.encode(&values, &mut bytes).unwrap();
        code.decode(&bytes[offset..], &mut decoded).unwrap();
        assert_eq!(
            (&bytes, &decoded),
            (&expected, &values),
            "{simd:?}, k = {k}"
        );
        if let Some((_, cut)) = bytes[offset..].split_last() {
            assert_eq!(code.decode(cut, &mut decoded), Err(Error::UnexpectedEnd));
        }
    }
}

#[test]
fn known_answer() {
    let mut bytes = Vec::new();
    SplitRice::new(2)
        .unwrap()
        .encode(&[9_u8, 2, 7], &mut bytes)
        .unwrap();
    assert_eq!(bytes, [0b11_10_01, 0b10_1100]);
}

#[test]
fn every_short_length_and_parameter() {
    let random = &mut Gen::from_size_and_seed(1, 1);
    for len in (0..140).chain(505..520).chain([1024, 1025, 3000]) {
        for (k, max_run) in [
            (len % 8, 3),
            (len % 16, 20),
            (len % 32, 140),
            (len % 64, 400),
        ] {
            let mut value = || {
                let [run, spread, low] = [(); 3].map(|()| u64::arbitrary(random));
                (run % max_run) >> (spread % 4) << k | low & !(u64::MAX << k)
            };
            let values: Vec<u64> = (0..len).map(|_| value()).collect();
            let low = |bits: u32| {
                values
                    .iter()
                    .map(|value| value & !(u64::MAX << bits))
                    .collect::<Vec<_>>()
            };
            assert_matches::<u64>(&values, k);
            match k {
                0..8 => assert_matches::<u8>(&low(8), k),
                8..16 => assert_matches::<u16>(&low(16), k),
                16..32 => assert_matches::<u32>(&low(32), k),
                _ => {}
            }
        }
    }
}

#[test]
fn one_long_run_among_short_ones() {
    for run in (40..330).chain([65_536]) {
        for place in [0, 63, 511, 512] {
            let mut values = vec![0; 600];
            values[place] = run;
            assert_matches::<u32>(&values, 0);
        }
    }
}

#[test]
fn refusals() -> Result<(), Error> {
    let mut limits = Limits::default();
    for run in [9_u32, 300] {
        limits.max_run = u64::from(run) - 1;
        let (code, mut bytes) = (SplitRice::new(5)?, Vec::new());
        code.encode(&[run << 5], &mut bytes)?;
        assert_eq!(code.decode(&bytes, &mut [0_u8]), Err(Error::Overflow));

        let (code, before) = (code.with_limits(limits), bytes.clone());
        let too_long = Err(Error::RunTooLong {
            limit: limits.max_run,
        });
        assert_eq!(code.decode(&bytes, &mut [0_u32]), too_long);
        assert_eq!(
            (code.encode(&[run << 5], &mut bytes), bytes),
            (too_long, before)
        );
    }
    assert!(
        SplitRice::new(64).is_err() && SplitRice::new(8)?.encode(&[0_u8], &mut Vec::new()).is_err()
    );
    Ok(())
}
