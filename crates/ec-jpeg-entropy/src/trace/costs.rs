//! What each block of a picture costs.

use alloc::vec::Vec;

use crate::block::{self, Symbol};
use crate::{HuffmanTable, Plane};

/// The bits of each of a plane's [blocks](Plane::blocks) in a sequential scan of its own, with the
/// best Huffman tables. That shows where the bits go, however its file was coded.
///
/// ```
/// use ec_jpeg_entropy::{Frame, Plane, trace};
///
/// // A flat block has two codewords, and the other 63 more and a bit for each.
/// let plane = Plane::from_fn(&Frame::new(16, 8, &[(1, 1)]), 0, [1; 64], |x, _| [x as i16; 64]);
/// assert_eq!(trace::block_bits(&plane).iter().sum::<u16>(), 1 + 2 + 2 + 1 + 63 * 2);
/// ```
pub fn block_bits(plane: &Plane) -> Vec<u16> {
    let mut counts = [[0_u64; 256]; 2];
    for_each_symbol(plane, |_, table, symbol| {
        counts[table][usize::from(symbol)] += 1
    });
    let mut lengths = [[0; 256]; 2];
    for (lengths, counts) in lengths.iter_mut().zip(&counts) {
        for (symbol, _, length) in HuffmanTable::optimal(counts).codewords() {
            lengths[usize::from(symbol)] = length;
        }
    }
    let mut bits = alloc::vec![0; plane.blocks().len()];
    for_each_symbol(plane, |block, table, symbol| {
        bits[block] += u16::from(lengths[table][usize::from(symbol)] + symbol % 16);
    });
    bits
}

/// Gives the block's index, 0 for DC or 1 for AC, and the symbol, whose low half is its size.
fn for_each_symbol(plane: &Plane, mut visit: impl FnMut(usize, usize, u8)) {
    let differences = block::dc_differences(plane.blocks().iter().map(|block| block[0]));
    for (index, (block, difference)) in plane.blocks().iter().zip(differences).enumerate() {
        visit(index, 0, block::category(difference));
        (block::symbols(&block[1..]).map(Symbol::byte)).for_each(|symbol| visit(index, 1, symbol));
    }
}
