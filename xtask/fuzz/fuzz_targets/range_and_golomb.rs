//! The range coders and the integer codes. The first three bytes give a coder, a parameter
//! and a length. The rest must decode alike by every path, or fail alike.

#![no_main]

use ec_arith::{adaptive, range};
use ec_bits::MsbReader;
use ec_golomb::{AdaptiveRice, Code, EliasDelta, ExpGolomb, Golomb, LimitedRice, Rice, SplitRice};
use ec_models::AdaptiveModel;
use ec_simd::Simd;

/// The outcome that all instruction sets agree on.
fn agreed<T: PartialEq>(run: impl Fn(Simd) -> T) -> T {
    let portable = run(Simd::Portable);
    assert!(Simd::available().skip(1).all(|simd| run(simd) == portable));
    portable
}

fn adaptive_bytes(bytes: &[u8], len: usize) {
    let decoded = |stream: &[u8], len| {
        agreed(|simd| {
            let mut output = vec![0; len];
            adaptive::decode_with(simd, stream, &mut output).map(|()| output)
        })
    };
    let mut stream = Vec::new();
    adaptive::encode(bytes, &mut stream);
    assert!(decoded(&stream, bytes.len()).unwrap() == bytes);
    drop(decoded(bytes, len));
}

fn range_stream(bytes: &[u8], symbols: usize, len: usize) -> Option<()> {
    let model = AdaptiveModel::new(symbols).ok()?;
    let (mut decoder, mut message) = (range::Decoder::new(bytes), vec![0_u8; len]);
    decoder
        .decode_slice(&mut model.clone(), &mut message)
        .ok()?;
    let rest = decoder.finish().ok()?;
    let mut encoder = range::Encoder::new();
    encoder.encode_slice(&mut model.clone(), &message).unwrap();
    assert!([&encoder.finish(), rest].concat() == bytes);
    Some(())
}

fn integer_code(code: impl Code, bytes: &[u8], len: usize) -> Option<()> {
    let mut reader = MsbReader::new(bytes);
    let singles: Option<Vec<u32>> = (0..len)
        .map(|_| code.read(&mut reader).ok()?.try_into().ok())
        .collect();
    let mut values = vec![0_u32; len];
    assert!(code.decode(bytes, &mut values).ok().map(|()| values) == singles);
    singles.map(drop)
}

fn split_rice(code: SplitRice, bytes: &[u8], len: usize) -> Option<()> {
    let decoded = |stream: &[u8]| {
        agreed(|simd| {
            let mut values = vec![0_u32; len];
            code.with_simd(simd)
                .decode(stream, &mut values)
                .map(|()| values)
        })
    };
    let (values, mut stream) = (decoded(bytes).ok()?, Vec::new());
    code.encode(&values, &mut stream).unwrap();
    assert!(decoded(&stream) == Ok(values));
    Some(())
}

fn run(data: &[u8]) -> Option<()> {
    let (&[coder, parameter, len], bytes) = data.split_first_chunk()?;
    let (k, len) = (u32::from(parameter % 64), usize::from(len) << (coder / 64));
    match coder % 9 {
        0 => adaptive_bytes(bytes, len),
        1 => range_stream(bytes, parameter.into(), len)?,
        2 => integer_code(Rice::new(k).ok()?, bytes, len)?,
        3 => integer_code(
            Golomb::new(u64::from(parameter) << (coder / 5)).ok()?,
            bytes,
            len,
        )?,
        4 => integer_code(ExpGolomb::new(k).ok()?, bytes, len)?,
        5 => integer_code(EliasDelta, bytes, len)?,
        6 => integer_code(LimitedRice::new(k, coder.into(), 16).ok()?, bytes, len)?,
        7 => split_rice(SplitRice::new(k).ok()?, bytes, len)?,
        _ => AdaptiveRice::new(1 << k)
            .read_slice(&mut MsbReader::new(bytes), &mut vec![0_u64; len])
            .ok()?,
    }
    Some(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    run(data);
});
