//! Writing a block again, from its header, plain bytes and matches.

use ec_bits::LsbWriter;
use ec_huffman::CanonicalCode;
use ec_simd::Simd;

use super::syntax::{Codes, END_OF_BLOCK, Header, Match, Split};

pub(super) fn header(writer: &mut LsbWriter, header: &Header) {
    for (&byte, done) in header.bits.iter().zip((0..).step_by(8)) {
        writer.write_bits(byte.into(), 8.min(header.bit_len - done) as u32);
    }
}

/// Each symbol's codeword, first bit lowest, and its length. One that has none writes nothing.
fn reversed(code: &CanonicalCode) -> [(u32, u32); 288] {
    let mut table = [(0, 0); 288];
    for (symbol, bits, len) in code.codewords() {
        table[usize::from(symbol)] = (bits.reverse_bits() >> (32 - len), len);
    }
    table
}

/// Writes `plain` from `at` on, and the end of the block.
pub(super) fn tokens(
    output: &mut LsbWriter,
    codes: &Codes,
    plain: &[u8],
    mut at: usize,
    matches: &[Match],
) {
    let (literals, distances) = (reversed(&codes.literals), reversed(&codes.distances));
    let put =
        |writer: &mut LsbWriter, (bits, len): (u32, u32)| writer.write_buffered(bits.into(), len);
    let mut writer = std::mem::take(output);
    *output = Simd::best().run_scalar(
        #[inline(always)]
        move || {
            for next in matches.iter().map(Some).chain([None]) {
                // The buffer holds three codewords, or one match.
                for three in plain[at..next.map_or(plain.len(), |next| next.at as usize)].chunks(3)
                {
                    for &byte in three {
                        put(&mut writer, literals[usize::from(byte)]);
                    }
                    writer.flush();
                }
                let Some(next) = next else { break };
                let (len, distance) = (
                    Split::of_len(next.len.into()),
                    Split::of_distance(next.distance.into()),
                );
                for (table, number) in [(&literals, len), (&distances, distance)] {
                    put(&mut writer, table[number.symbol]);
                    writer.write_buffered(number.low_bits, number.extra);
                }
                writer.flush();
                at = next.end();
            }
            put(&mut writer, literals[END_OF_BLOCK]);
            writer.flush();
            writer
        },
    );
}
