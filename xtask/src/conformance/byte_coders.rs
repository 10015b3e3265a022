//! The Huffman and rANS byte coders on real files, with every instruction set.

use std::fs;

use ec_arith::{rans, rans1};
use ec_huffman::bytes as huffman;
use ec_simd::Simd;

use super::checks::{Checks, ensure, ensure_same};
use crate::Result;
use crate::corpus::Corpus;

pub(super) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    checks.each_file(&corpus.files("text", &[])?, |path| {
        let file = fs::read(path)?;
        let counts = ec_models::count_bytes(&file);
        let lengths = ec_huffman::optimal_lengths(&counts);
        let code_bits: u64 = counts
            .iter()
            .zip(lengths)
            .map(|(count, length)| count * u64::from(length))
            .sum();
        let entropy_bits = ec_models::entropy(&counts) * file.len() as f64;

        check(
            &file,
            code_bits as f64,
            huffman::encode_with,
            huffman::decode_with,
        )?;
        check(&file, entropy_bits, rans::encode_with, rans::decode_with)?;
        check(&file, entropy_bits, rans1::encode_with, rans1::decode_with)
    });
    Ok(())
}

/// All instruction sets write the same stream, not much above `ideal_bits`, and read it back.
fn check<E: std::error::Error + Send + Sync + 'static>(
    file: &[u8],
    ideal_bits: f64,
    encode: fn(Simd, &[u8], &mut Vec<u8>),
    decode: impl Fn(Simd, &[u8], &mut [u8]) -> std::result::Result<(), E>,
) -> Result {
    let mut portable = Vec::new();
    encode(Simd::Portable, file, &mut portable);
    for simd in Simd::available() {
        let (mut stream, mut decoded) = (Vec::new(), vec![0; file.len()]);
        encode(simd, file, &mut stream);
        ensure_same(simd.name(), &stream, &portable)?;
        decode(simd, &stream, &mut decoded)?;
        ensure_same(simd.name(), &decoded, file)?;
    }
    let allowed = 1.03 * ideal_bits / 8.0 + 300.0;
    ensure(
        portable.len() as f64 <= allowed,
        format_args!("{} bytes, above {allowed:.0}", portable.len()),
    )
}
