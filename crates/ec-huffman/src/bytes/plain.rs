//! Huffman coding with the bits sorted by tree node, a bit and a symbol at a time.
//!
//! The usual layout stores one codeword after another (`../table/plain.rs` decodes that). This one
//! stores the same bits in the order of a wavelet tree: the first bit of every codeword, then all
//! that remains of the codewords that began with 1, in the same layout, then those that began
//! with 0. `docs/format/huffman.md` has the blocks and tables around these bits.
//!
//! The other files of this folder are the tuned version. `xtask/tests/byte_coders` tests them
//! against this.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// A node of the code tree: its depth, and the bits of the path from the root.
type Node = (u32, u64);
pub(crate) const ROOT: Node = (0, 0);

fn child((depth, path): Node, bit: bool) -> Node {
    (depth + 1, 2 * path + u64::from(bit))
}

/// The leaves of the tree. Each is a *group* of `2^width` symbols, and a symbol's codeword is the
/// path to its group followed by its index there in `width` bits.
pub(crate) type Code = BTreeMap<Node, Vec<u8>>;

/// The code with these `(symbol, length)`, which are in ascending order of symbols.
pub(crate) fn code(lengths: &[(u8, u32)]) -> Code {
    let mut by_length = BTreeMap::<u32, Vec<u8>>::new();
    for &(symbol, length) in lengths {
        by_length.entry(length).or_default().push(symbol);
    }
    // Seven symbols of one length make groups of 4, 2 and 1.
    let mut groups = Vec::new();
    for (length, mut symbols) in by_length {
        while let Some(width) = symbols.len().checked_ilog2() {
            groups.push((length - width, width, symbols.drain(..1 << width).collect()));
        }
    }
    // The groups get canonical codewords: count up, and append zeros on going deeper.
    groups.sort();
    let (mut code, mut path, mut last_depth) = (Code::new(), 0, 0);
    for (depth, _, symbols) in groups {
        path <<= depth - last_depth;
        code.insert((depth, path), symbols);
        (path, last_depth) = (path + 1, depth);
    }
    code
}

/// The bits, from `node` down, of `symbols` whose codewords all pass through it.
pub(crate) fn encode(code: &Code, node: Node, symbols: &[u8]) -> Vec<bool> {
    let mut bits = Vec::new();
    if let Some(group) = code.get(&node) {
        for symbol in symbols {
            let index = group.binary_search(symbol).unwrap();
            bits.extend((0..group.len().ilog2()).map(|place| index >> place & 1 == 1));
        }
        return bits;
    }
    // Each symbol's bit at this node is the next step on the path to its group.
    let mut turns = [false; 256];
    for (&(depth, path), group) in code.iter().filter(|(leaf, _)| leaf.0 > node.0) {
        for &symbol in group {
            turns[usize::from(symbol)] = path >> (depth - node.0 - 1) & 1 == 1;
        }
    }
    let turn = |symbol: &u8| turns[usize::from(*symbol)];
    let (ones, zeros): (Vec<u8>, Vec<u8>) = symbols.iter().copied().partition(turn);
    bits.extend(symbols.iter().map(turn));
    bits.extend(encode(code, child(node, true), &ones));
    bits.extend(encode(code, child(node, false), &zeros));
    bits
}

/// The inverse of [`encode`], for `len` symbols.
pub(crate) fn decode(
    code: &Code,
    node: Node,
    len: usize,
    next_bit: &mut impl FnMut() -> bool,
) -> Vec<u8> {
    if let Some(group) = code.get(&node) {
        let width = group.len().ilog2();
        let mut index = || -> usize {
            (0..width)
                .map(|place| usize::from(next_bit()) << place)
                .sum()
        };
        return (0..len).map(|_| group[index()]).collect();
    }
    let bitmap: Vec<bool> = (0..len).map(|_| next_bit()).collect();
    let one_count = bitmap.iter().filter(|&&bit| bit).count();
    let mut ones = decode(code, child(node, true), one_count, next_bit).into_iter();
    let mut zeros = decode(code, child(node, false), len - one_count, next_bit).into_iter();
    let merge = |&bit: &bool| if bit { ones.next() } else { zeros.next() };
    bitmap.iter().filter_map(merge).collect()
}

#[test]
fn worked_example() {
    // The codewords are 0, 10 and 11, so the usual layout of "abaca" is 0 10 0 11 0.
    let code = code(&[(b'a', 1), (b'b', 2), (b'c', 2)]);
    let bits = encode(&code, ROOT, b"abaca");
    let (first_bits, second_bits) = bits.split_at(5);
    assert_eq!(first_bits, [false, true, false, true, false]);
    assert_eq!(second_bits, [false, true]);

    let mut bits = bits.into_iter();
    assert_eq!(
        decode(&code, ROOT, 5, &mut || bits.next().unwrap()),
        b"abaca"
    );
}
