//! The Huffman and rANS byte coders. The first byte picks one, and the next two give a
//! length. The rest must decode alike on every instruction set, or fail alike; and
//! repeated to that length, it must survive encoding.

#![no_main]

use ec_arith::{rans, rans1};
use ec_huffman::bytes as huffman;
use ec_simd::Simd;

fn check<E: PartialEq + std::fmt::Debug>(
    bytes: &[u8],
    len: usize,
    encode: fn(Simd, &[u8], &mut Vec<u8>),
    decode: impl Fn(Simd, &[u8], &mut [u8]) -> Result<(), E>,
) {
    let decoded = |simd, stream: &[u8], len| {
        let mut output = vec![0; len];
        decode(simd, stream, &mut output).map(|()| output)
    };
    let encoded = |simd, input: &[u8]| {
        let mut stream = Vec::new();
        encode(simd, input, &mut stream);
        stream
    };
    let input: Vec<u8> = bytes.iter().copied().cycle().take(len % 4096).collect();
    let (stream, result) = (
        encoded(Simd::Portable, &input),
        decoded(Simd::Portable, bytes, len),
    );
    assert!(decoded(Simd::best(), &stream, input.len()).unwrap() == input);
    for simd in Simd::available().skip(1) {
        assert!(decoded(simd, bytes, len) == result);
        assert!(encoded(simd, &input) == stream);
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [coder, low, high, ref bytes @ ..] = *data {
        let len = u16::from_le_bytes([low, high]).into();
        match coder % 3 {
            0 => check(bytes, len, huffman::encode_with, huffman::decode_with),
            1 => check(bytes, len, rans::encode_with, rans::decode_with),
            _ => check(bytes, len, rans1::encode_with, rans1::decode_with),
        }
    }
});
