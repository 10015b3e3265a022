use ec_arith::Error;
use ec_arith::tans::{Table, max_encoded_len};
use ec_models::{count_symbols, entropy, normalize};

use crate::{Random, check_damage, digest, plain_tans};

/// The small symbols are the likelier.
fn message(alphabet: u64, len: usize) -> Vec<u16> {
    let mut random = Random(alphabet);
    (0..len)
        .map(|_| (random.below(alphabet) >> random.below(4)) as u16)
        .collect()
}

fn encode(table: &Table, symbols: &[u16]) -> Vec<u8> {
    let mut bytes = vec![9];
    table.encode(symbols, &mut bytes).unwrap();
    assert!(bytes.remove(0) == 9 && bytes.len() <= max_encoded_len(symbols.len()));
    bytes
}

fn decode(table: &Table, bytes: &[u8], len: usize) -> Result<Vec<u16>, Error> {
    let mut symbols = vec![0; len];
    table.decode(bytes, &mut symbols).map(|()| symbols)
}

#[test]
fn it_writes_what_the_plain_coder_does_and_notices_cuts() {
    for (alphabet, precision) in [
        (1, 0),
        (1, 14),
        (2, 1),
        (5, 3),
        (200, 11),
        (4096, 12),
        (4096, 14),
    ] {
        let message = message(alphabet, 103);
        let frequencies = normalize(&count_symbols(&message), precision).unwrap();
        let table = Table::new(&frequencies).unwrap();
        for symbols in [0, 1, 4, 103].map(|len| message[..len].to_vec()) {
            let bytes = encode(&table, &symbols);
            assert_eq!(bytes, plain_tans::encode(&frequencies, &symbols));
            assert_eq!(
                plain_tans::decode(&frequencies, &bytes, symbols.len()),
                symbols
            );
            check_damage(&bytes, &symbols, |bytes| {
                decode(&table, bytes, symbols.len())
            });
        }
    }
}

#[test]
fn the_size_is_near_the_entropy_and_the_bytes_are_pinned() {
    let (message, mut stored) = (message(1000, 200_000), Vec::new());
    let counts = count_symbols(&message);
    let table = Table::from_counts(&counts, 14).unwrap();
    let bytes = encode(&table, &message);
    assert!(8.0 * (bytes.len() as f64) < 1.001 * entropy(&counts) * message.len() as f64);
    table.write(&mut stored);
    stored.extend(&bytes);
    assert_eq!(digest(&stored), (230953, 0x871E_936C_7B29_2A8F));

    let mut input = &stored[..];
    assert!(Table::read(&mut input) == Ok(table) && input == bytes);
    for len in 0..stored.len() - bytes.len() {
        assert!(Table::read(&mut &stored[..len]).is_err());
    }
}

#[test]
fn the_rarest_symbols_reach_the_bound() {
    let table = Table::new(&[1, (1 << 14) - 1]).unwrap();
    assert_eq!(encode(&table, &[0; 100]).len(), max_encoded_len(100));
}

#[test]
fn bad_tables_and_symbols_are_refused() {
    for frequencies in [&[][..], &[0], &[3], &[1 << 15], &[u32::MAX, 1], &[2; 8192]] {
        assert!(matches!(
            Table::new(frequencies),
            Err(Error::InvalidTable(_))
        ));
    }
    let (table, mut bytes) = (
        Table::from_counts(&count_symbols(&[1, 300]), 4).unwrap(),
        vec![7],
    );
    for symbol in [0_u16, 301] {
        let error = Err(Error::ImpossibleSymbol(symbol.into()));
        assert!(table.encode(&[1, 1, symbol, 1, 1], &mut bytes) == error && bytes == [7]);
    }
    assert_eq!(
        table.decode(&bytes, &mut [0_u8]),
        Err(Error::SymbolTooLarge(300))
    );
}
