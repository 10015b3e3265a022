//! The table of the textbook coders, each put together from the libraries to take bytes.
//!
//! A static code stores the counts of the bytes, from which the decoder builds the same code.
//! An integer code stores the bytes in order of frequency and codes their ranks. A binary coder
//! takes each byte as eight decisions, with the bits so far as their context.

use std::time::Duration;

use ec_arith::{
    binary::{self, BinaryDecoder, BinaryEncoder},
    integer, range,
};
use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::{AdaptiveRice, Code, EliasDelta, EliasGamma, ExpGolomb, Golomb, Rice};
use ec_huffman::{
    Codebook, ExtendedCode, ModifiedCode,
    adaptive::{Algorithm, Tree},
    build,
};
use ec_models::{Alphabet, StaticModel, analysis::Source};

use super::coders::{Coder, Fallible};

/// Each of these names a decoder type with a lifetime, which a generic function cannot.
macro_rules! binary_coder {
    ($name:literal, $module:ident) => {
        coder(
            $name,
            |input, output| {
                output.extend(binary::$module::Encoder::new().finish_with_bytes(input));
                Ok(())
            },
            |input, output| {
                binary::$module::Decoder::new(input).decode_bytes(output);
                Ok(())
            },
        )
    };
}

pub(super) fn all() -> Vec<Coder> {
    vec![
        prefix_code("shannon", |source| Ok(build::shannon(source, 2)?)),
        prefix_code("shannon-fano", |source| Ok(build::shannon_fano(source))),
        prefix_code("hu-tucker", |source| Ok(build::hu_tucker(source))),
        prefix_code("plain-huffman", |source| Ok(build::huffman(source, 2)?)),
        prefix_code("min-variance", |source| Ok(build::min_variance(source, 2)?)),
        prefix_code("limited-12", |source| Ok(build::limited(source, 12)?)),
        counted(
            "extended-2",
            |counts, symbols, output| {
                Ok(ExtendedCode::new(&source(counts)?, 2, 2)?.encode(symbols, output)?)
            },
            |counts, input, symbols| {
                Ok(ExtendedCode::new(&source(counts)?, 2, 2)?.decode(input, symbols)?)
            },
        ),
        counted(
            "modified",
            |counts, symbols, output| {
                Ok(ModifiedCode::new(&source(counts)?).encode(symbols, output)?)
            },
            |counts, input, symbols| Ok(ModifiedCode::new(&source(counts)?).decode(input, symbols)?),
        ),
        coder("fgk", encode_fgk, decode_fgk),
        counted("integer", encode_integer, decode_integer),
        counted(
            "range",
            |counts, symbols, output| Ok(range::encode(symbols, &model(counts)?, output)?),
            |counts, input, symbols| {
                Ok(range::decode(
                    input,
                    &model(counts)?.with_lookup(),
                    symbols,
                )?)
            },
        ),
        binary_coder!("binary-range", range),
        binary_coder!("skew", skew),
        binary_coder!("q", q),
        binary_coder!("qm", qm),
        binary_coder!("mq", mq),
        integer_code(
            "golomb",
            |ranks| Golomb::for_sample(ranks).m() - 1,
            |m| Golomb::new(u64::from(m) + 1),
        ),
        integer_code(
            "rice",
            |ranks| Rice::for_sample(ranks).k().into(),
            |k| Rice::new(k.into()),
        ),
        integer_code(
            "exp-golomb",
            |ranks| ExpGolomb::for_sample(ranks).k().into(),
            |k| ExpGolomb::new(k.into()),
        ),
        ranked(
            "adaptive-rice",
            |ranks, writer| {
                AdaptiveRice::new(4).write_slice(writer, ranks);
                Ok(())
            },
            |reader, ranks| Ok(AdaptiveRice::new(4).read_slice(reader, ranks)?),
        ),
        elias_code("elias-gamma", EliasGamma),
        elias_code("elias-delta", EliasDelta),
    ]
}

fn coder(
    name: &'static str,
    encode: impl Fn(&[u8], &mut Vec<u8>) -> Fallible + 'static,
    decode: impl Fn(&[u8], &mut [u8]) -> Fallible + 'static,
) -> Coder {
    Coder {
        name,
        level: None,
        patience: Duration::from_millis(20),
        applies: |input| !input.is_empty(),
        encode: Box::new(encode),
        decode: Box::new(decode),
    }
}

fn source(counts: &[u32]) -> Fallible<Source> {
    Ok(Source::from_weights(counts.iter().copied())?)
}

fn model(counts: &[u32]) -> Fallible<StaticModel> {
    Ok(StaticModel::from_counts(counts, 15)?)
}

/// A coder whose alphabet is the bytes that occur, and that is given their counts.
fn counted(
    name: &'static str,
    encode: impl Fn(&[u32], &[usize], &mut Vec<u8>) -> Fallible + 'static,
    decode: impl Fn(&[u32], &[u8], &mut [usize]) -> Fallible + 'static,
) -> Coder {
    let encode = move |input: &[u8], output: &mut Vec<u8>| {
        let (alphabet, counts) = Alphabet::write_counted(input, output);
        encode(&counts, &alphabet.number(input), output)
    };
    let decode = move |mut input: &[u8], output: &mut [u8]| {
        let (alphabet, counts) = Alphabet::read_counted(&mut input)?;
        let mut symbols = vec![0; output.len()];
        decode(&counts, input, &mut symbols)?;
        Ok(alphabet.restore(&symbols, output)?)
    };
    coder(name, encode, decode)
}

fn prefix_code(name: &'static str, build: fn(&Source) -> Fallible<Codebook>) -> Coder {
    counted(
        name,
        move |counts, symbols, output| Ok(build(&source(counts)?)?.encode(symbols, output)?),
        move |counts, input, symbols| Ok(build(&source(counts)?)?.decode(input, symbols)?),
    )
}

fn encode_fgk(input: &[u8], output: &mut Vec<u8>) -> Fallible {
    Ok(Tree::new(256, Algorithm::Fgk)?.encode(input, output)?)
}

fn decode_fgk(input: &[u8], output: &mut [u8]) -> Fallible {
    Ok(Tree::new(256, Algorithm::Fgk)?.decode(input, output)?)
}

fn encode_integer(counts: &[u32], symbols: &[usize], output: &mut Vec<u8>) -> Fallible {
    let mut encoder = integer::Encoder::new(32)?;
    encoder.encode_slice(&mut StaticModel::new(counts)?, symbols)?;
    output.extend(encoder.finish());
    Ok(())
}

fn decode_integer(counts: &[u32], input: &[u8], symbols: &mut [usize]) -> Fallible {
    Ok(integer::Decoder::new(input, 32)?.decode_slice(&mut StaticModel::new(counts)?, symbols)?)
}

/// A coder for small numbers, given the rank of each byte: 0 for the commonest.
fn ranked(
    name: &'static str,
    write: impl Fn(&[u8], &mut MsbWriter) -> Fallible + 'static,
    read: impl Fn(&mut MsbReader, &mut [u8]) -> Fallible + 'static,
) -> Coder {
    let encode = move |input: &[u8], output: &mut Vec<u8>| {
        let (alphabet, mut writer) = (Alphabet::write_ranked(input, output), MsbWriter::new());
        write(&alphabet.number(input), &mut writer)?;
        output.extend(writer.finish());
        Ok(())
    };
    let decode = move |mut input: &[u8], output: &mut [u8]| {
        let (alphabet, mut ranks) = (Alphabet::read_ranked(&mut input)?, vec![0; output.len()]);
        read(&mut MsbReader::new(input), &mut ranks)?;
        Ok(alphabet.restore(&ranks, output)?)
    };
    coder(name, encode, decode)
}

/// A code with a parameter, which is fitted to the ranks and stored in a byte.
fn integer_code<C: Code + 'static>(
    name: &'static str,
    fit: fn(&[u8]) -> u64,
    make: fn(u8) -> Result<C, ec_golomb::Error>,
) -> Coder {
    ranked(
        name,
        move |ranks, writer| {
            let parameter = fit(ranks).try_into().unwrap_or(u8::MAX);
            writer.write_bits(parameter.into(), 8);
            Ok(make(parameter)?.write_slice(writer, ranks)?)
        },
        move |reader, ranks| Ok(make(reader.read_bits(8) as u8)?.read_slice(reader, ranks)?),
    )
}

/// Elias codes start at 1.
fn elias_code(name: &'static str, code: impl Code + 'static) -> Coder {
    ranked(
        name,
        move |ranks, writer| {
            Ok(ranks
                .iter()
                .try_for_each(|&rank| code.write(writer, u64::from(rank) + 1))?)
        },
        move |reader, ranks| {
            for rank in ranks {
                *rank = (code.read(reader)? - 1) as u8;
            }
            Ok(())
        },
    )
}
