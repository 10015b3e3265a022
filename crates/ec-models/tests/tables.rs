//! Histograms, normalising and table storage against naive versions.

use ec_bits::{LsbReader, LsbWriter};
use ec_models::{Error, SparseTable, count_bytes_with, entropy, normalize};
use ec_simd::Simd;
use quickcheck::{Gen, QuickCheck, Testable};

fn check(property: impl Testable) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(300, 1))
        .quickcheck(property);
}

fn assert_counted(input: &[u8]) {
    let mut expected = [0; 256];
    input
        .iter()
        .for_each(|&byte| expected[usize::from(byte)] += 1);
    for simd in Simd::available() {
        assert_eq!(
            count_bytes_with(simd, input),
            expected,
            "{simd:?}, {} bytes",
            input.len()
        );
    }
}

#[test]
fn bytes_are_counted_at_every_length() {
    let scrambled = (0..5000u32).map(|i| (i.wrapping_mul(i).wrapping_mul(0x9E37_79B9) >> 24) as u8);
    for mask in [0xFF, 0x7F, 0xC1] {
        let bytes: Vec<u8> = scrambled.clone().map(|byte| byte & mask).collect();
        (0..4500).for_each(|len| assert_counted(&bytes[len % 67..][..len]));
    }
}

#[test]
fn long_runs_do_not_overflow_a_counter() {
    for byte in [0, 63, 64, 191, 255] {
        assert_counted(&vec![byte; 1_100_000]);
    }
}

#[test]
fn entropy_has_known_values() {
    assert_eq!(entropy::<u32>(&[]), 0.0);
    assert_eq!(entropy(&[0u8, 9]), 0.0);
    assert_eq!(entropy(&[u64::MAX; 256]), 8.0);
    assert!((entropy(&[1u8, 9]) - 0.468_995_593_589).abs() < 1e-12);
}

#[test]
fn normalising_keeps_the_total_and_every_symbol() {
    check(
        (|counts: Vec<(u64, u8)>, precision: u8| {
            let counts: Vec<u64> = counts
                .iter()
                .map(|&(count, shift)| count >> (shift % 64))
                .collect();
            let precision = u32::from(precision % 32);
            let symbols = counts.iter().filter(|&&count| count > 0).count();
            match normalize(&counts, precision) {
                Ok(frequencies) => {
                    assert_eq!(frequencies.iter().sum::<u32>(), 1 << precision);
                    assert!(
                        counts
                            .iter()
                            .map(|&c| c > 0)
                            .eq(frequencies.iter().map(|&f| f > 0))
                    );
                }
                Err(Error::NoSymbols) => assert_eq!(symbols, 0),
                Err(error) => {
                    assert_eq!(error, Error::PrecisionTooLow { symbols, precision });
                    assert!(symbols > 1 << precision);
                }
            }
        }) as fn(_, _),
    );
    assert_eq!(
        normalize(&[1u8], 32),
        Err(Error::PrecisionTooHigh { precision: 32 })
    );
}

#[test]
fn normalising_is_close_to_an_exhaustive_search() {
    check(
        (|a: u16, b: u8, c: u8| {
            let counts = [
                u32::from(a) % 2000 + 1,
                u32::from(b) + 1,
                u32::from(c % 16) + 1,
            ];
            let bits = |frequencies: &[u32]| -> f64 {
                let cost =
                    |(&count, &f): (&u32, &u32)| f64::from(count) * (32.0 / f64::from(f)).log2();
                counts.iter().zip(frequencies).map(cost).sum()
            };
            let all = (1..31).flat_map(|a| (1..32 - a).map(move |b| [a, b, 32 - a - b]));
            let best = all
                .map(|frequencies| bits(&frequencies))
                .fold(f64::MAX, f64::min);
            assert!(bits(&normalize(&counts, 5).unwrap()) <= best * 1.004);
        }) as fn(_, _, _),
    );
}

fn stored(values: &[u32]) -> Vec<u8> {
    let mut writer = LsbWriter::new();
    SparseTable::from_dense(values).unwrap().write(&mut writer);
    writer.finish()
}

fn loaded(bytes: &[u8], alphabet_len: usize) -> Result<Vec<u32>, Error> {
    let mut table = SparseTable::new();
    table.read(&mut LsbReader::new(bytes), alphabet_len)?;
    Ok(table.to_dense(alphabet_len))
}

#[test]
fn a_table_has_the_documented_bits() {
    let mut values = [0; 101];
    values[97..].copy_from_slice(&[9, 2, 2, 3]);
    let fields = "010 11 001100011 00100 0 10 001010 11 11 0100";
    let bytes = stored(&values);
    let bit = |i: usize| char::from(b'0' + (bytes[i / 8] >> (i % 8) & 1));
    let bits: String = (0..8 * bytes.len()).map(bit).collect();
    assert_eq!(bits, format!("{:0<40}", fields.replace(' ', "")));
}

#[test]
fn any_table_comes_back() {
    check(
        (|values: Vec<(u32, u8)>| {
            let shrink = |&(value, shift): &(u32, u8)| value.unbounded_shr((shift % 40).into());
            let values: Vec<u32> = values.iter().map(shrink).collect();
            assert_eq!(loaded(&stored(&values), values.len()), Ok(values));
        }) as fn(_),
    );
    for step in [1, 2, 65_535] {
        let values: Vec<u32> = (0..1 << 16)
            .map(|i| u32::from(i % step == 0) * (u32::MAX - i))
            .collect();
        assert_eq!(loaded(&stored(&values), values.len()), Ok(values));
    }
}

#[test]
fn bad_tables_are_refused() {
    let bytes = stored(&[0, 500, 3, 0, 0, 70_000]);
    assert_eq!(loaded(&bytes, 5), Err(Error::DamagedTable));
    for len in 0..bytes.len() {
        assert_eq!(loaded(&bytes[..len], 6), Err(Error::DamagedTable));
    }
    let symbols = SparseTable::MAX_ALPHABET + 1;
    assert_eq!(
        SparseTable::from_dense(&vec![1u8; symbols]),
        Err(Error::AlphabetTooLarge { symbols })
    );
}
