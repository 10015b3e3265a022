//! tANS, a symbol at a time and with no table but the spread, in Duda's notation.
//!
//! The frequencies sum to `L`, and the states are `L..2L`. The *spread* deals them out, `f` states
//! to a symbol of frequency `f`, and that symbol numbers its own from `f` to `2f - 1`. To encode
//! it, shift bits out of the state until it is such a number, and go to the state that has the
//! number. The decoder sees whose state it is in, and shifts the same bits back.
//!
//! `mod.rs` is the tuned version, and is tested against this. `docs/format/ans.md` has the layout.

use alloc::vec::Vec;

/// How many states take the symbols in turn.
const STATES: usize = 4;

/// The owner of each state from `L` up. Any order would decode; an even one codes best. So the
/// `k`th state of a symbol asks for the place `(k + 1/2) * L / f`.
fn spread(frequencies: &[u32]) -> Vec<u16> {
    let (total, mut places) = (frequencies.iter().sum::<u32>(), Vec::new());
    for (symbol, &f) in (0..).zip(frequencies) {
        places.extend((0..f).map(|k| ((2 * k + 1) * total / (2 * f), symbol)));
    }
    places.sort();
    places.into_iter().map(|(_, symbol)| symbol).collect()
}

/// ANS is a stack, so this goes from the last symbol back, and the bits are turned round at the end.
pub(crate) fn encode(frequencies: &[u32], symbols: &[u16]) -> Vec<u8> {
    let owners = spread(frequencies);
    let (mut states, mut bits) = ([owners.len(); STATES], Vec::new());
    for (index, &symbol) in symbols.iter().enumerate().rev() {
        let (mut x, f) = (
            states[index % STATES],
            frequencies[usize::from(symbol)] as usize,
        );
        while x >= 2 * f {
            bits.push(x as u8 % 2);
            x /= 2;
        }
        let mut own = (0..owners.len()).filter(|&slot| owners[slot] == symbol);
        states[index % STATES] = owners.len() + own.nth(x - f).unwrap();
    }
    // The final states without their top bit, then a one and zeros to make whole bytes.
    for x in states.into_iter().rev() {
        bits.extend((0..owners.len().ilog2()).map(|place| (x >> place) as u8 % 2));
    }
    bits.push(1);
    bits.resize(bits.len().next_multiple_of(8), 0);
    bits.reverse();
    let byte = |bits: &[u8]| bits.iter().fold(0, |byte, bit| 2 * byte + bit);
    bits.chunks(8).map(byte).collect()
}

/// The inverse of [`encode`], for `len` symbols.
pub(crate) fn decode(frequencies: &[u32], bytes: &[u8], len: usize) -> Vec<u16> {
    let owners = spread(frequencies);
    let bits = (0..8 * bytes.len()).map(|at| usize::from(bytes[at / 8] >> (7 - at % 8) & 1));
    let mut bits = bits.skip_while(|&bit| bit == 0).skip(1);
    let mut renormalize = |mut x: usize| {
        while x < owners.len() {
            x = 2 * x + bits.next().unwrap();
        }
        x
    };
    let (mut states, mut symbols) = ([1; STATES].map(&mut renormalize), Vec::new());
    for index in 0..len {
        let slot = states[index % STATES] - owners.len();
        let symbol = owners[slot];
        let earlier = owners[..slot]
            .iter()
            .filter(|&&owner| owner == symbol)
            .count();
        states[index % STATES] = renormalize(frequencies[usize::from(symbol)] as usize + earlier);
        symbols.push(symbol);
    }
    symbols
}

#[test]
fn worked_example() {
    // Symbol 1 has only state 6. From state 4 it must shift out two zeros to reach its number, 1.
    assert_eq!(spread(&[3, 1]), [0, 0, 1, 0]);
    // The mark, the states 6, 4, 4 and 4 less `L`, and those two zeros.
    let bytes = u16::from_str_radix(concat!("1", "10", "00", "00", "00", "00"), 2).unwrap();
    assert_eq!(encode(&[3, 1], &[1]), bytes.to_be_bytes());
    assert_eq!(decode(&[3, 1], &bytes.to_be_bytes(), 1), [1]);
}
