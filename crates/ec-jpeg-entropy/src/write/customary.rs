//! Huffman tables by the procedure of T.81 K.2, as libjpeg builds them.
//!
//! They never take fewer bits than [`HuffmanTable::optimal`]'s. But any change of codewords moves
//! the count of stuffed bytes up or down at random, and by more than that difference. Trying
//! these too is what keeps a file from ever being larger than libjpeg's.

use alloc::vec::Vec;

use crate::{Error, HuffmanTable};

/// Stands in for the codeword of all ones.
const RESERVED: usize = 256;

pub(super) fn table(counts: &[u32; 256]) -> Result<HuffmanTable, Error> {
    let sizes = code_sizes(counts);
    let mut symbols: Vec<u8> = (0..=255).filter(|&s| counts[usize::from(s)] > 0).collect();
    symbols.sort_by_key(|&symbol| sizes[usize::from(symbol)]);
    let mut per_size = [0u16; RESERVED + 1];
    sizes
        .iter()
        .filter(|&&size| size > 0)
        .for_each(|&size| per_size[size] += 1);

    // Figure K.3: of a pair that is too long, one moves up, and one joins a shorter codeword.
    for size in (17..per_size.len()).rev() {
        while per_size[size] > 0 {
            let shorter = (1..size - 1).rfind(|&shorter| per_size[shorter] > 0);
            let shorter = shorter.expect("257 codewords cannot all be this long");
            per_size[size] -= 2;
            per_size[size - 1] += 1;
            per_size[shorter + 1] += 2;
            per_size[shorter] -= 1;
        }
    }
    if let Some(longest) = per_size.iter_mut().rfind(|count| **count > 0) {
        *longest -= 1;
    }
    HuffmanTable::new(core::array::from_fn(|n| per_size[n + 1] as u8), &symbols)
}

/// Figure K.1: Huffman's merging, in which ties go to the larger symbol.
fn code_sizes(counts: &[u32; 256]) -> [usize; RESERVED + 1] {
    let weights = counts.iter().copied().chain([1]).enumerate();
    let leaves = weights.filter(|&(_, weight)| weight > 0);
    let mut trees: Vec<_> = leaves
        .map(|(symbol, weight)| (u64::from(weight), Vec::from([symbol])))
        .collect();
    let mut sizes = [0; RESERVED + 1];
    loop {
        trees.sort_by_key(|(weight, symbols)| (!weight, symbols[0]));
        let (Some(lightest), Some(next)) = (trees.pop(), trees.pop()) else {
            return sizes;
        };
        let symbols = [lightest.1, next.1].concat();
        symbols.iter().for_each(|&symbol| sizes[symbol] += 1);
        trees.push((lightest.0 + next.0, symbols));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_of_one_length_are_in_order_of_value() -> Result<(), Error> {
        let mut counts = [0; 256];
        (counts[9], counts[5], counts[7], counts[2]) = (12, 10, 11, 3);
        assert_eq!(table(&counts)?.counts()[..4], [0, 3, 1, 0]);
        assert_eq!(table(&counts)?.symbols(), [5, 7, 9, 2]);
        Ok(())
    }

    #[test]
    fn long_codewords_are_cut_to_16_bits() -> Result<(), Error> {
        // Unlimited, these have 1 to 18 bits, and the reserved one 18 too.
        let counts =
            core::array::from_fn(|symbol| if symbol < 18 { 1 << (18 - symbol) } else { 0 });
        assert_eq!(table(&counts)?.counts()[11..], [1, 1, 0, 2, 3]);
        Ok(())
    }
}
