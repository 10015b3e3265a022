//! Pins the rule by which `exact::Encoder` writes a scan that has no side data.
//!
//! The digests are those of the first release, and never change.

mod common;

use ec_jpeg_entropy::{Coding, HuffmanTable, Limits, Plane, Process, Structure, Tables, exact};
use ec_simd::Simd;

/// FNV-1a, which is also the source of the coefficients.
fn digest(bytes: impl IntoIterator<Item = u8>) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    bytes.into_iter().fold(0xCBF2_9CE4_8422_2325, step)
}

/// Bands of rows that are busy, sparse, blank, and full of bits that end-of-band runs hold back.
fn coefficient(x: usize, y: usize, k: usize) -> i16 {
    let bits = digest([k, x, y, k, x].map(|place| place as u8)) >> 24;
    match y / 20 {
        0 => (bits as i16) >> (3 + bits % 13),
        1 if bits.is_multiple_of(23) => (bits as i16) >> 12,
        3.. if k == 1 => 12 + (bits % 4) as i16,
        _ => 0,
    }
}

#[test]
fn the_rule_writes_what_it_always_has() {
    use {Coding::*, Process::*};
    for (process, coding, restart_interval, pinned) in [
        (Extended, Huffman, 0, 0xB674_9700_440F_FC8F),
        (Extended, Huffman, 11, 0xFE14_5124_D579_C971),
        (Progressive, Huffman, 0, 0xB9EB_27C0_B6BD_B2F1),
        (Progressive, Huffman, 1500, 0x4526_C0A6_5683_C66B),
        (Extended, Arithmetic, 11, 0xCC34_7EF1_C791_904F),
        (Progressive, Arithmetic, 0, 0xB8B7_DF2E_BDE7_39B8),
    ] {
        let frame = common::frame(process, coding, (500, 790), &[(2, 2), (1, 1)]);
        let mut tables = Tables::default();
        let mut counts = [0; 16];
        (counts[7], counts[8]) = (200, 56);
        tables.huffman[1][0] = HuffmanTable::new(counts, &Vec::from_iter(0..=255)).ok();
        (counts[7], counts[8]) = (16, 0);
        tables.huffman[0][0] = HuffmanTable::new(counts, &Vec::from_iter(0..16)).ok();
        tables.restart_interval = restart_interval;
        let headers = common::file_with(&frame, &tables, &common::script(&frame), |_, _| ());
        let structure = Structure::parse(&headers, &Limits::default()).unwrap();
        let block = |x, y| std::array::from_fn(|k| coefficient(x, y, k));
        let planes = [0, 1].map(|component| Plane::from_fn(&frame, component, [1; 64], block));
        for simd in Simd::available() {
            let mut encoder = exact::Encoder::with_simd(&structure, 0, &[], simd).unwrap();
            encoder.encode_rows(&planes, frame.mcus().1).unwrap();
            let found = digest(encoder.finish().unwrap().concat());
            assert_eq!(
                found, pinned,
                "{process:?} {coding:?} {restart_interval} {simd:?}"
            );
        }
    }
}
