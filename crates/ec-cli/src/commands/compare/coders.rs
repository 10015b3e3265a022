//! The coders to compare, behind one interface.

use std::{error::Error, time::Duration};

use ec_pack::{Codec, Level, Options};

pub(super) type Fallible<T = ()> = Result<T, Box<dyn Error>>;
/// Appends the code, tables included.
type Encode = Box<dyn Fn(&[u8], &mut Vec<u8>) -> Fallible>;
type Decode = Box<dyn Fn(&[u8], &mut [u8]) -> Fallible>;

pub(super) struct Coder {
    pub(super) name: &'static str,
    pub(super) level: Option<Level>,
    /// How long to go on repeating a measurement.
    pub(super) patience: Duration,
    pub(super) applies: fn(&[u8]) -> bool,
    pub(super) encode: Encode,
    pub(super) decode: Decode,
}

impl Coder {
    pub(super) fn label(&self) -> String {
        match self.level {
            Some(level) => format!("{} {level}", self.name),
            None => self.name.into(),
        }
    }
}

/// Those of `compress --codec`, then the classical ones.
pub(super) fn all() -> Vec<Coder> {
    use {ec_arith as arith, ec_huffman as huffman};
    let store = |input: &[u8], output: &mut Vec<u8>| output.extend_from_slice(input);
    let load = |input: &[u8], output: &mut [u8]| std::io::Read::read_exact(&mut { input }, output);
    let mut coders = vec![
        byte_coder(Codec::Stored, store, load),
        byte_coder(
            Codec::Huffman,
            huffman::bytes::encode,
            huffman::bytes::decode,
        ),
        byte_coder(
            Codec::AdaptiveHuffman,
            huffman::adaptive::encode,
            huffman::adaptive::decode,
        ),
        byte_coder(Codec::Rans, arith::rans::encode, arith::rans::decode),
        byte_coder(Codec::Rans1, arith::rans1::encode, arith::rans1::decode),
        byte_coder(
            Codec::Arith,
            arith::adaptive::encode,
            arith::adaptive::decode,
        ),
        byte_coder(
            Codec::Context,
            arith::context::encode,
            arith::context::decode,
        ),
    ];
    for codec in [Codec::Jpeg, Codec::Image, Codec::Wrapper] {
        coders.extend(Level::ALL.iter().map(|&level| picture_coder(codec, level)));
    }
    coders.extend(super::classical::all());
    coders
}

const PATIENCE: Duration = Duration::from_millis(100);

fn byte_coder<E: Error + 'static>(
    codec: Codec,
    encode: fn(&[u8], &mut Vec<u8>),
    decode: fn(&[u8], &mut [u8]) -> Result<(), E>,
) -> Coder {
    Coder {
        name: codec.name(),
        level: None,
        patience: PATIENCE,
        applies: |_| true,
        encode: Box::new(move |input, output| {
            encode(input, output);
            Ok(())
        }),
        decode: Box::new(move |input, output| Ok(decode(input, output)?)),
    }
}

/// These exist only inside the container, so its few bytes count.
fn picture_coder(codec: Codec, level: Level) -> Coder {
    let encoding = options(codec, level);
    let decoding = encoding.clone();
    Coder {
        name: codec.name(),
        level: Some(level),
        patience: PATIENCE,
        applies: match codec {
            Codec::Jpeg => |input| takes_most(Codec::Jpeg, input),
            Codec::Wrapper => |input| takes_most(Codec::Wrapper, input),
            _ => |input| takes_most(Codec::Image, input),
        },
        encode: Box::new(move |input, output| {
            ec_pack::compress_stream(input, output, &encoding)?;
            Ok(())
        }),
        decode: Box::new(move |input, output| {
            ec_pack::decompress_stream(input, output, &decoding)?;
            Ok(())
        }),
    }
}

fn options(codec: Codec, level: Level) -> Options {
    Options::default()
        .codec(codec)
        .level(level)
        .threads(1)
        .verify(false)
}

fn takes_most(codec: Codec, input: &[u8]) -> bool {
    let summary = ec_pack::compress_stream(input, std::io::sink(), &options(codec, Level::Fast));
    summary.is_ok_and(|summary| summary.main_codec() == codec)
}
