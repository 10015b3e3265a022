//! Tables that are built once and used for many messages.

use crate::{SHAPES, random};

macro_rules! tests {
    ($name:ident: $($coder:ident)::+, $reference:expr, $without_table:expr) => {
        mod $name {
            use ec_bits::ErrorKind;
            use ec_models::count_bytes;
            use $($coder)::+::{Decoder, Table, decode, encode, max_encoded_len};

            use super::*;

            fn stored(table: &Table) -> Vec<u8> {
                let mut bytes = Vec::new();
                table.write(&mut bytes);
                bytes
            }

            /// Decodes with a stored copy of the table, in both ways.
            fn check(table: &Table, message: &[u8]) -> Vec<u8> {
                let (mut stream, mut decoded) = (Vec::new(), [0, 1].map(|byte| vec![byte; message.len()]));
                table.encode(message, &mut stream);
                assert!(stream.len() <= max_encoded_len(message.len()));
                let copy = Table::read(&mut &stored(table)[..]).unwrap();
                copy.decode(&stream, &mut decoded[0]).unwrap();
                Decoder::new().with_table(copy).decode(&stream, &mut decoded[1]).unwrap();
                assert!(decoded == [message; 2]);
                stream
            }

            #[test]
            fn a_stream_is_the_usual_one_without_its_table() {
                for (shape, len) in SHAPES[..4].iter().flat_map(|it| [200, 5000].map(|len| (it, len))) {
                    let sample = random(50_000, shape);
                    let (table, message) = (Table::from_counts(&count_bytes(&sample)).unwrap(), &sample[..len]);
                    let (stream, mut usual) = (check(&table, message), Vec::new());
                    encode(message, &mut usual);
                    assert!(stream.len() < usual.len());
                    let spliced = [&[$without_table(stream[0])], &stored(&table)[..], &stream[1..]];
                    assert_eq!($reference(&spliced.concat(), len), message);
                    let error = decode(&stream, &mut vec![0; len]).unwrap_err();
                    assert!(error.to_string().contains("needs a table"));
                }
            }

            #[test]
            fn any_table_takes_any_message() {
                let samples = SHAPES.map(|shape| random(3000, shape));
                let others = [vec![9], Vec::from_iter(0..=255)];
                let mixed = [0, 1, 0, 4, 0].map(|shape| random(1 << 17, SHAPES[shape])).concat();
                for sample in samples.iter().chain(&others) {
                    let table = Table::from_counts(&count_bytes(sample)).unwrap();
                    for message in samples.iter().chain(&others).chain([&vec![], &mixed]) {
                        check(&table, message);
                    }
                }
                assert!(Table::from_counts(&[0; 256]).is_err());
                check(&Table::from_counts(&[u64::MAX; 256]).unwrap(), b"abc");
            }

            #[test]
            fn every_cut_is_refused_and_a_damaged_table_still_codes() {
                let message = random(300, SHAPES[2]);
                let table = Table::from_counts(&count_bytes(&message)).unwrap();
                let (mut bytes, stream) = (stored(&table), check(&table, &message));
                for len in 0..bytes.len() {
                    assert_eq!(Table::read(&mut &bytes[..len]).unwrap_err().kind(), ErrorKind::Truncated);
                }
                assert!((0..stream.len()).all(|len| table.decode(&stream[..len], &mut [0; 300]).is_err()));
                for bit in 0..8 * bytes.len() {
                    bytes[bit / 8] ^= 1 << (bit % 8);
                    if let Ok(table) = Table::read(&mut &bytes[..]) {
                        check(&table, &message);
                    }
                    bytes[bit / 8] ^= 1 << (bit % 8);
                }
            }
        }
    };
}

tests!(huffman: ec_huffman::bytes, crate::reference::huffman, |kind| kind - 2);
tests!(rans: ec_arith::rans, crate::reference::rans::<0>, |kind| kind + 0xB0);
