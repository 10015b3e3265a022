//! Every operation of every back end against the portable one, and that against known answers.

use core::array::from_fn;
use std::{io::Write, vec::Vec};

use quickcheck::{Arbitrary, Gen};

use crate::backends::portable::square_root_by_integers;
use crate::*;

/// Where instruction sets tend to differ, as floats, shift counts, halves and bytes.
const EDGES: [f32; 10] = [
    0.0,
    0.5,
    1.5,
    1e-42,
    2_147_483_520.0,
    2_147_483_648.0,
    4e9,
    f32::MAX,
    f32::INFINITY,
    f32::NAN,
];
const INTEGER_EDGES: [u32; 8] = [31, 32, 33, 256, 65_535, 65_536, 0x8000_8000, 0x8080_8080];

/// The test harness would swallow `eprintln!`.
fn report_skip(what: &str) {
    let _ = std::io::stderr().write_all(std::format!("SKIPPED: {what}\n").as_bytes());
}

fn word(source: &mut Gen) -> u32 {
    // Quickcheck's own integers are often 0, 1 or the largest.
    let any = u32::arbitrary(source);
    match u64::arbitrary(source) % 5 {
        0 => source.choose(&EDGES).unwrap().to_bits() | any << 31,
        1 => *source.choose(&INTEGER_EDGES).unwrap(),
        2 => (any as i32 as f32 / 65_536.0).to_bits(),
        3 => any % 34,
        _ => any,
    }
}

/// The result of each operation on `input`, by name.
#[inline(always)]
fn results<S: Isa>(isa: S, input: [[i32; LANES]; LANES]) -> Vec<(&'static str, Vec<i64>)> {
    let mut all = Vec::new();
    macro_rules! note {
        ($convert:expr; $($result:expr),* $(,)?) => {$(
            all.push((stringify!($result), $convert($result).into_iter().map(|value| value as i64).collect()));
        )*};
    }
    let rows = input.map(|row| Ints::from_array(isa, row));
    let ([a, b, c, ..], [number, other, third, ..]) = (rows, input[3]);
    let (x, y, limit) = (
        a.as_float_bits(),
        b.as_float_bits(),
        f32::from_bits(number as u32),
    );
    let mask = cast::<_, u64>([number, other]);
    let (lanes, words) = (
        LaneSet::from_bits(third as u16),
        cast::<_, [[u8; 32]; 2]>(input[4])[0],
    );

    let any_nan = |x: Floats<S>| {
        (0..LANES).map(move |lane| {
            Some(x.lane(lane))
                .filter(|x| !x.is_nan())
                .map_or(1, f32::to_bits)
        })
    };
    note!(any_nan; x + y, x - y, x * y, x / y, x.sqrt(), x.max(y), x.at_most(limit), x.at_least(limit), a.float());
    note!(Ints::to_array; a + b, a - b, a * b, a & b, a | b, a ^ b, a << b, a >> b, a << number, a >> number, a.unsigned_shr(number),
        a.exceeds(b), a.append_words_backwards(lanes.mask(isa), &words).0, Ints::from_bytes(isa, &b.low_bytes_backwards()),
        a.above(number), a.below(number), x.truncate(), a.pack_halves(b), a.shift_in(number), lanes.mask(isa),
        c.add_dot4(a & 0x7F7F_7F7F, other as u32), c.add_dot2(a, other as u32), Ints::load_words(isa, lanes, &words));
    let mut sums = [c, b];
    let weights = cast::<_, [[[u32; 2]; 2]; 4]>(input[4])[0];
    Ints::add_dots4(&mut sums, &[a & 0x7F7F_7F7F, b & 0x7F7F_7F7F], &weights);
    let plain = b
        .add_dot4(a & 0x7F7F_7F7F, weights[0][1])
        .add_dot4(b & 0x7F7F_7F7F, weights[1][1]);
    assert_eq!(sums[1].to_array(), plain.to_array());
    let mut columns = rows.map(Ints::as_float_bits);
    transpose(&mut columns);
    note!(|rows: [Floats<S>; LANES]| rows.into_iter().flat_map(|row| row.bits().to_array()); columns);

    let (block, mut row): ([i16; 64], [u16; 16]) = (cast([input[5], input[6]]), cast(words));
    row.sort_unstable();
    note!(|value| [value]; a.lanes().as_bits(), a.append_words_backwards(lanes.mask(isa), &words).1, isa.deposit(mask.reverse_bits(), mask),
        isa.extract(mask.reverse_bits(), mask), isa.nth_one(mask, third as u32 % 64),
        isa.count_below(&row, number as u16), isa.count_below(&row, row[third as usize % 16]),
        isa.magnitudes_with(&block, third as u16));
    let (mut grown, mut placed, nonzero) = (block, block, Portable.magnitudes_with(&block, !0));
    isa.grow(&mut grown, mask & nonzero, third as i16);
    isa.place(&mut placed, mask & !nonzero, mask >> 1, third as i16);

    let (bytes, width): (Batch, _) = (cast(input[7]), 1 + third as usize % 7);
    let (mut stored, mut places, mut packed) = (words, bytes, bytes);
    a.store_words(lanes, &mut stored);
    isa.places_of_ones(mask, (other as u8).min(192), &mut places);
    isa.pack_fields(bytes, width, &mut packed);
    note!(|values: &[_]| values.to_vec(); &grown, &placed);
    note!(|values: &[_]| values.to_vec(); &stored[..2 * lanes.len()], &places[..mask.count_ones() as usize],
        &packed[..8 * width], &isa.unpack_fields(&bytes, width));

    let (table, mut found): ([u8; 256], _) = (cast(*window::<4, _>(&input, 8)), [[bytes; 2]; 5]);
    let indices = |batch: usize| cast(input[12 + batch]);
    isa.look_up::<16>(window(&table, 0), indices, &mut found[0]);
    isa.look_up::<32>(window(&table, 0), indices, &mut found[1]);
    isa.look_up::<64>(window(&table, 0), indices, &mut found[2]);
    isa.look_up::<128>(window(&table, 0), indices, &mut found[3]);
    isa.look_up(&table, indices, &mut found[4]);
    note!(cast::<_, [u8; 640]>; found);
    all
}

#[test]
fn words_are_looked_up_in_tables_of_every_length() {
    let source = &mut Gen::from_size_and_seed(100, 2);
    let words = Vec::from_iter(
        (0..if cfg!(miri) { 300 } else { 4096 }).map(|_| word(source) as u16 ^ word(source) as u16),
    );
    for (simd, bits) in
        Simd::available().flat_map(|simd| (0..=words.len().ilog2()).map(move |bits| (simd, bits)))
    {
        let (table, indices) = (&words[..1 << bits], &words[bits as usize..]);
        let mut found = indices.to_vec();
        crate::dispatch!(simd, |isa| isa.look_up_words(table, indices, &mut found));
        assert!(
            indices
                .iter()
                .map(|&index| table[usize::from(index) % table.len()])
                .eq(found)
        );
    }
}

#[test]
fn every_back_end_gives_the_portable_results() {
    let source = &mut Gen::from_size_and_seed(100, 1);
    let is_missing = |name: &&&str| Simd::available().all(|simd| simd.name() != **name);
    let missing = Vec::from_iter(Simd::NAMES.iter().filter(is_missing));
    report_skip(&std::format!(
        "{missing:?}, which this CPU lacks, in every test of every crate"
    ));
    for _ in 0..if cfg!(miri) { 3 } else { 4000 } {
        let input = from_fn(|_| from_fn(|_| word(source) as i32));
        let expected = results(Portable, input);
        for simd in Simd::available().skip(1) {
            for (found, expected) in dispatch!(simd, |isa| results(isa, input))
                .iter()
                .zip(&expected)
            {
                assert_eq!(found, expected, "{} on {input:x?}", simd.name());
            }
        }
    }
}

/// Each group of lanes must be the portable vector's, and so must what crosses lanes.
#[inline(always)]
fn check_groups<G: Width>(group: G, input: [[i32; LANES]; LANES]) {
    let lanes = |vector: Ints<G>| {
        let mut values = [-1; LANES + 1];
        vector.write(&mut values);
        assert_eq!(values[G::LANES], -1);
        values[..G::LANES].to_vec()
    };
    let ([a, b, ..], mut pairs) = (input.map(|row| Ints::read(group, &row)), [0; 2 * LANES]);
    let [wide_a, wide_b, ..] = input.map(|row| Ints::from_array(Portable, row));
    assert_eq!(lanes(a * b), (wide_a * wide_b).to_array()[..G::LANES]);
    assert_eq!(
        lanes(a.shift_in(7)),
        wide_a.shift_in(7).to_array()[..G::LANES]
    );
    assert_eq!(
        a.lanes().as_bits(),
        wide_a.lanes().as_bits() % (1 << G::LANES)
    );
    a.write_pairs(&mut pairs);
    assert_eq!(
        pairs[2..4],
        [input[0][1] as i16, (input[0][1] >> 16) as i16]
    );
    assert_eq!(lanes(Ints::read_pairs(group, &pairs)), lanes(a));
    let mut square = input.map(|row| Ints::read(group, &row).as_float_bits());
    transpose_square(&mut square);
    for (column, vector) in square[..G::LANES].iter().enumerate() {
        assert_eq!(
            lanes(vector.bits()),
            input.map(|row| row[column])[..G::LANES]
        );
    }
}

#[test]
fn a_group_is_some_of_the_lanes() {
    let source = &mut Gen::from_size_and_seed(100, 3);
    for _ in 0..if cfg!(miri) { 1 } else { 100 } {
        let input = from_fn(|_| from_fn(|_| word(source) as i32));
        for simd in Simd::available() {
            dispatch!(simd, |isa| check_groups(isa.group(), input));
        }
    }
}

#[test]
fn the_portable_edges_are_as_documented() {
    let (floats, ints) = (
        |value| Floats::splat(Portable, value),
        |value| Ints::splat(Portable, value),
    );
    let truncated =
        [-2.9, 2_147_483_520.0, 3e9, -3e9, f32::NAN].map(|x| floats(x).truncate().lane(0));
    assert_eq!(truncated, [-2, 2_147_483_520, i32::MIN, i32::MIN, i32::MIN]);
    assert_eq!(floats(f32::NAN).clamp(-1.0, 1.0).lane(0), -1.0);
    let shifted = [
        ints(-8) << 32,
        ints(-8) >> 32,
        ints(-8).unsigned_shr(-1),
        ints(-8) >> 1,
    ];
    assert_eq!(shifted.map(|vector| vector.lane(0)), [0, -1, 0, -4]);
    assert_eq!(
        ints(10).add_dot4(ints(0x0102_037F), 0x05FF_0080).lane(0),
        10 + 5 - 2 - 127 * 128
    );
    assert_eq!(ints(70_000).pack_halves(ints(-5)).lane(0), 0x7FFF);
}

#[test]
fn the_portable_masks_and_fields_give_known_answers() {
    assert_eq!(Portable.deposit(0b101, 0b1101_0000), 0b1001_0000);
    assert_eq!(Portable.extract(0b1001_0110, 0b1101_0000), 0b101);
    assert_eq!(
        [1, 3].map(|n| Portable.nth_one(0b1101_0000, n)),
        [0b0100_0000, 0]
    );

    let (mut bytes, mut block) = ([0; 64], [0; 64]);
    Portable.places_of_ones(1 << 63 | 0b110, 64, &mut bytes);
    assert_eq!(bytes[..3], [65, 66, 127]);
    Portable.pack_fields(from_fn(|index| index as u8), 3, &mut bytes);
    assert_eq!(bytes[21..24], 0o7654_3210_u32.to_le_bytes()[..3]);
    assert_eq!(
        Portable.unpack_fields(&bytes, 3),
        from_fn(|index| index as u8 % 8)
    );

    Portable.place(&mut block, 0b1011, 0b0110, 4);
    Portable.grow(&mut block, 0b0011, 2);
    assert_eq!(block[..5], [6, -6, 0, 4, 0]);
    assert_eq!(
        [2, 4, 9].map(|bits| Portable.magnitudes_with(&block, bits)),
        [0b11, 0b1011, 0]
    );
}

#[test]
#[cfg(all(
    feature = "std",
    any(target_feature = "neon", target_feature = "simd128")
))]
fn vectors_that_the_target_guarantees_are_found() {
    assert!(matches!(Simd::capped_at(""), Simd::Vec128(_)));
}

#[test]
fn bytes_are_as_described() {
    let Some(isa) = Vec128::new() else {
        return report_skip("`Bytes`, as this CPU has no 128-bit vectors");
    };
    let source = &mut Gen::from_size_and_seed(100, 2);
    for _ in 0..if cfg!(miri) { 3 } else { 1000 } {
        let rows: [[u8; 16]; 4] = cast(from_fn::<_, 16, _>(|_| word(source)));
        let ([a, b, c, d], [x, y, z, _]) = (rows, rows.map(|row| Bytes::from_array(isa, row)));
        let indices = d.map(|index| if index < 128 { index % 16 } else { index });
        let entry = |index: u8| a.get(usize::from(index)).copied().unwrap_or(0);
        assert_eq!(
            x.shuffle(Bytes::from_array(isa, indices)).to_array(),
            indices.map(entry)
        );
        assert_eq!(
            ((x + y) | !z & x).to_array(),
            from_fn(|k| a[k].wrapping_add(b[k]) | !c[k] & a[k])
        );
        assert_eq!(
            x.if_negative(y, z).to_array(),
            from_fn(|k| if a[k] > 127 { b[k] } else { c[k] })
        );
        let zipped: [u8; 32] = cast(x.zip(y).map(Bytes::to_array));
        assert_eq!(zipped, from_fn(|k| rows[k % 2][k / 2]));
        let mask = (0..64).map(|k| u64::from(rows[k / 16][k % 16] >= d[0]) << k);
        assert_eq!(isa.bytes_at_least(cast(rows), d[0]), mask.sum::<u64>());
    }
}

#[test]
fn the_square_root_without_std_is_the_standard_one() {
    let spread = (0..=u32::MAX)
        .step_by(if cfg!(miri) { 1 << 26 } else { 4099 })
        .map(f32::from_bits);
    for value in spread.chain(EDGES).chain([-0.0, 9.0]) {
        let (ours, theirs) = (square_root_by_integers(value), value.sqrt());
        assert!(
            ours.to_bits() == theirs.to_bits() || ours.is_nan() && theirs.is_nan(),
            "{value}"
        );
    }
}

#[test]
#[cfg(feature = "std")]
fn a_cap_is_the_named_set_and_an_unknown_name_is_none() {
    for simd in Simd::available() {
        assert!(Simd::NAMES.contains(&simd.name()));
        assert_eq!(Simd::capped_at(&simd.name().to_uppercase()), simd);
    }
    assert_eq!(Simd::capped_at("mmx"), Simd::capped_at("avx512"));
}
