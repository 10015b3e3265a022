//! Decoding a canonical Huffman code a bit at a time, in the manner of ITU-T T.81, F.2.2.3.
//!
//! The codewords of one length are consecutive numbers, and the first of the next length is one
//! past the last, doubled. So a decoder needs no tree. After each bit it asks whether the number
//! read so far is one of the codewords of that length.
//!
//! `mod.rs` is the tuned version, and is tested against this.

use alloc::vec::Vec;

/// The next symbol, or `None` if the bits end or start no codeword. `lengths` has each symbol's
/// code length, and 0 where it has no codeword.
pub(crate) fn decode(lengths: &[u8], bits: &mut impl Iterator<Item = bool>) -> Option<usize> {
    // The standard's CODE and MINCODE.
    let (mut code, mut first_code) = (0, 0);
    for length in 1..=*lengths.iter().max()? {
        code = 2 * code + u64::from(bits.next()?);
        let symbols: Vec<usize> = (0..lengths.len())
            .filter(|&symbol| lengths[symbol] == length)
            .collect();
        let count = symbols.len() as u64;
        if code < first_code + count {
            return Some(symbols[(code - first_code) as usize]);
        }
        first_code = 2 * (first_code + count);
    }
    None
}

#[test]
fn worked_example() {
    // These lengths give the codewords 10, 0, 110 and 111.
    let lengths = [2, 1, 3, 3];
    let mut bits = [1, 1, 0, 0, 1, 0].map(|bit| bit == 1).into_iter();
    let symbols = [(); 4].map(|()| decode(&lengths, &mut bits));
    assert_eq!(symbols, [Some(2), Some(1), Some(0), None]);
}
