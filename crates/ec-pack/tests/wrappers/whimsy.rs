//! A Deflate encoder like no other: every choice that the format leaves open is made at random.

use std::collections::HashMap;

use ec_bits::LsbWriter;
use ec_huffman::CanonicalCode;

use crate::scene::random;

/// RFC 1951, 3.2.5: the first number of each symbol.
const LENGTHS: [usize; 29] = [
    3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 23, 27, 31, 35, 43, 51, 59, 67, 83, 99, 115, 131,
    163, 195, 227, 258,
];
const DISTANCES: [usize; 30] = [
    1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 49, 65, 97, 129, 193, 257, 385, 513, 769, 1025, 1537,
    2049, 3073, 4097, 6145, 8193, 12289, 16385, 24577,
];

fn put(writer: &mut LsbWriter, code: &CanonicalCode, symbol: usize) {
    let (bits, len) = code.codeword(symbol as u16).unwrap();
    writer.write_bits((bits.reverse_bits() >> (32 - len)).into(), len);
}

/// Writes the header of a fixed or a dynamic block from its type on, and returns the codes.
fn start_codes(writer: &mut LsbWriter, is_fixed: bool) -> [CanonicalCode; 2] {
    let mut lengths = [
        [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat(),
        vec![5; 30],
    ];
    writer.write_bits(if is_fixed { 1 } else { 2 }, 2);
    if !is_fixed {
        lengths = [
            [&[9; 256][..], &[5; 2], &[6; 28]].concat(),
            [&[5; 28][..], &[4; 2]].concat(),
        ];
        writer.write_bits(29 | 29 << 5 | 15 << 10, 14);
        // No runs, and four bits for each length.
        (0..19).for_each(|place| writer.write_bits(if place < 3 { 0 } else { 4 }, 3));
        let code = CanonicalCode::from_lengths(&[4; 16]).unwrap();
        lengths
            .concat()
            .iter()
            .for_each(|&len| put(writer, &code, len.into()));
    }
    lengths.map(|lengths| CanonicalCode::from_lengths(&lengths).unwrap())
}

pub(crate) fn deflate(plain: &[u8], seed: usize) -> Vec<u8> {
    let (mut writer, mut earlier, mut at) = (LsbWriter::new(), HashMap::new(), 0);
    for block in 0.. {
        let end = plain
            .len()
            .min(at + random(block, 0, seed) % (2 + plain.len() / 2).min(40_000));
        writer.write_bit(end == plain.len());
        if random(block, 1, seed).is_multiple_of(4) {
            writer.write_bits(0, 2);
            writer.align(block % 2 == 0);
            writer.write_bits(((end - at) | !(end - at) << 16) as u64, 32);
            writer.write_bytes(&plain[at..end]);
            at = end;
        } else {
            let [literals, distances] = start_codes(&mut writer, random(block, 1, seed) % 2 == 1);
            while at < end {
                let (whim, here) = (random(at, 2, seed), &plain[at..end.min(at + 258)]);
                let seen = earlier
                    .entry(&plain[at..plain.len().min(at + 3)])
                    .or_insert(at);
                let (from, distance) = (*seen, at - *seen);
                *seen = if whim % 4 == 0 { from } else { at };
                let most = here
                    .iter()
                    .zip(&plain[from..])
                    .take_while(|(a, b)| a == b)
                    .count();
                let len = most.saturating_sub(if whim % 5 == 0 { whim / 5 % 9 } else { 0 });
                if len < 3 || whim % 7 == 0 || !(1..=32_768).contains(&distance) {
                    put(&mut writer, &literals, plain[at].into());
                    at += 1;
                    continue;
                }
                let symbol = LENGTHS.partition_point(|&first| first <= len)
                    - 1
                    - usize::from(len == 258 && whim % 3 == 0);
                put(&mut writer, &literals, 257 + symbol);
                writer.write_bits(
                    (len - LENGTHS[symbol]) as u64,
                    (symbol as u32 % 28 / 4).saturating_sub(1),
                );
                let symbol = DISTANCES.partition_point(|&first| first <= distance) - 1;
                put(&mut writer, &distances, symbol);
                writer.write_bits(
                    (distance - DISTANCES[symbol]) as u64,
                    (symbol as u32 / 2).saturating_sub(1),
                );
                at += len;
            }
            put(&mut writer, &literals, 256);
        }
        if end == plain.len() {
            break;
        }
    }
    writer.align(true);
    writer.finish()
}
