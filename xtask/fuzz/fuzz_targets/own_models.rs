//! The coders for other alphabets and models. The input is a message and its parameters, which
//! must survive. Its first bytes then damage the stream, which must not cause a panic.

#![no_main]

use ec_arith::ans::{Family, Stack, Tables};
use ec_arith::{rans, tans};
use ec_models::{Categorical, count_bytes, count_symbols};

fn check<T: Clone + PartialEq, E>(
    [low, high, flip]: [u8; 3],
    message: &[T],
    encode: impl FnOnce(&mut Vec<u8>),
    decode: impl Fn(&[u8], &mut [T]) -> Result<(), E>,
) {
    let (mut stream, mut decoded) = (Vec::new(), Vec::from_iter(message.iter().rev().cloned()));
    encode(&mut stream);
    assert!(decode(&stream, &mut decoded).is_ok() && decoded == message);
    if let Some(index) = usize::from(u16::from_le_bytes([low, high])).checked_rem(stream.len()) {
        stream[index] ^= flip;
        drop(decode(&stream, &mut decoded));
    }
}

fn run(data: &[u8]) -> Option<()> {
    let (&[coder, repeats], rest) = data.split_first_chunk()?;
    let (&damage, bytes) = rest.split_first_chunk()?;
    let repeated = bytes.repeat(1 + usize::from(repeats % 32));
    let words = Vec::from_iter(
        repeated
            .as_chunks()
            .0
            .iter()
            .map(|&it| u16::from_le_bytes(it) >> (repeats / 32)),
    );
    let integers = Vec::from_iter(
        repeated
            .as_chunks()
            .0
            .iter()
            .map(|&it| i32::from_le_bytes(it) >> (repeats / 32 * 4)),
    );
    let floats = Vec::from_iter(
        repeated
            .as_chunks()
            .0
            .iter()
            .map(|&it| f32::from_be_bytes(it)),
    );
    let weights = Vec::from_iter(floats.iter().rev().map(|it| it.abs()));

    // A table, then a message for it.
    macro_rules! with_table {
        ($table:expr, $type:ty, $message:expr) => {{
            let (table, message) = ($table.ok()?, $message);
            let encode = |to: &mut Vec<u8>| {
                table.write(to);
                let _ = table.encode(message, to);
            };
            check(damage, message, encode, |mut it, to| {
                <$type>::read(&mut it)?.decode(it, to)
            });
        }};
    }
    match coder % 8 {
        0 => check(
            damage,
            &words,
            |to| ec_huffman::wide::encode(&words, to),
            ec_huffman::wide::decode,
        ),
        1 => check(
            damage,
            &words,
            |to| rans::wide::encode(&words, to),
            rans::wide::decode,
        ),
        2 => with_table!(
            ec_huffman::bytes::Table::from_counts(&count_bytes(bytes)),
            ec_huffman::bytes::Table,
            &repeated
        ),
        3 => with_table!(
            rans::Table::from_counts(&count_bytes(bytes)),
            rans::Table,
            &repeated
        ),
        4 => with_table!(
            tans::Table::from_counts(&count_symbols(&words), (coder / 16).into()),
            tans::Table,
            &words
        ),
        5 => {
            let family =
                [Family::Gaussian, Family::Laplace, Family::Logistic][usize::from(coder % 3)];
            let mut stream = Vec::new();
            family
                .encode(&integers, &floats, &weights, &mut stream)
                .ok()?;
            check(
                damage,
                &integers,
                |to| *to = stream,
                |it, to| family.decode(it, &floats, &weights, to),
            );
        }
        6 => {
            let mut tables = Tables::new();
            let indexes = vec![tables.add(*integers.first()?, &weights).ok()?; integers.len()];
            let encode = |to: &mut Vec<u8>| {
                tables.write(to);
                tables.encode(&integers, &indexes, to).unwrap();
            };
            check(damage, &integers, encode, |mut it, to| {
                Tables::read(&mut it)?.decode(it, &indexes, to)
            });
        }
        _ => {
            let model = match coder / 8 % 2 {
                0 => Categorical::from_logits(&floats).ok()?,
                _ => Categorical::from_probabilities(&weights).ok()?,
            };
            let (mut stack, mut popped) = (Stack::from_bytes(bytes.into()).ok()?, [0_usize; 50]);
            stack.pop_slice(&model, &mut popped).unwrap();
            stack.push_slice(&model, &popped).unwrap();
            assert!(stack.finish() == bytes);
        }
    }
    Some(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    run(data);
});
