//! Reading blocks, and merging their lists up the tree.

use alloc::vec::Vec;

use ec_bits::Error::UnexpectedEnd;
use ec_bits::LsbReader;
use ec_models::SparseTable;

use super::bitmap::{BitmapReader, PIECE};
use super::kernel::{BATCH, Kernel, SLACK, aligned, batches};
use super::tree::{MAX_LENGTH, Node, Shape, Tree};
use super::{BLOCK_LEN, Table, mode};
use crate::Error;

/// What decoding allocates. It grows as needed, and is kept.
#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    lists: Vec<u8>,
    bitmaps: Vec<u8>,
    weights: SparseTable,
}

impl Memory {
    pub(super) fn allocated() -> Self {
        Self {
            lists: Vec::with_capacity(2 * (BLOCK_LEN + SLACK) + BATCH),
            bitmaps: Vec::with_capacity(MAX_LENGTH as usize * BLOCK_LEN / 8 + SLACK),
            weights: SparseTable::with_capacity(256),
        }
    }
}

pub(super) fn decode<K: Kernel>(
    kernel: K,
    Memory {
        lists,
        bitmaps,
        weights,
    }: &mut Memory,
    given: Option<&Table>,
    mut input: &[u8],
    output: &mut [u8],
) -> Result<(), Error> {
    let list_len = (output.len().min(BLOCK_LEN) + SLACK).next_multiple_of(BATCH);
    let mut latest = Tree::new();
    for block in output.chunks_mut(BLOCK_LEN) {
        let tree = match *input.split_off_first().ok_or(UnexpectedEnd)? {
            mode::STORED => {
                block.copy_from_slice(input.split_off(..block.len()).ok_or(UnexpectedEnd)?);
                continue;
            }
            mode::RUN => {
                block.fill(*input.split_off_first().ok_or(UnexpectedEnd)?);
                continue;
            }
            mode::NEW_CODE => {
                input = kernel.simd().run(
                    #[inline(always)]
                    || read_code(input, weights, &mut latest),
                )?;
                &latest
            }
            mode::SAME_CODE => &latest,
            mode::GIVEN_CODE => &given.ok_or(Error::Damaged("a block needs a table"))?.tree,
            _ => return Err(Error::Damaged("unknown kind of block")),
        };
        let root = tree.root().ok_or(Error::Damaged("a block has no code"))?;
        if lists.len() < 2 * list_len + BATCH {
            lists.resize(2 * list_len + BATCH, 0);
            bitmaps.resize(bitmaps.len().max(list_len), 0);
        }
        let (list, spare) = aligned(lists).split_at_mut(list_len);
        let mut merger = Merger {
            kernel,
            tree,
            reader: BitmapReader::new(input),
            bitmaps,
            top: 0,
        };
        if block.len() % BATCH == 0 {
            merger.decode_node(root, block.len(), Some(block), list, spare);
        } else {
            merger.decode_node(root, block.len(), None, list, spare);
            block.copy_from_slice(&list[..block.len()]);
        }
        input = merger.reader.finish().ok_or(UnexpectedEnd)?;
    }
    if !input.is_empty() {
        return Err(Error::TrailingData);
    }
    Ok(())
}

/// Reads a table into `tree`, and returns the input after it.
#[inline(always)]
pub(super) fn read_code<'a>(
    input: &'a [u8],
    weights: &mut SparseTable,
    tree: &mut Tree,
) -> Result<&'a [u8], Error> {
    let mut reader = LsbReader::new(input);
    let read = weights.read(&mut reader, 256);
    reader.check()?;
    read.map_err(|_| Error::Damaged("invalid table of weights"))?;
    tree.build(weights)?;
    Ok(reader.remaining_bytes())
}

struct Merger<'a, 'b, K> {
    kernel: K,
    tree: &'b Tree,
    reader: BitmapReader<'a>,
    /// The bitmaps on the way from the root to the current node.
    bitmaps: &'b mut Vec<u8>,
    /// Where they end.
    top: usize,
}

impl<K: Kernel> Merger<'_, '_, K> {
    /// Puts the next `bits` bits on top of the bitmaps, with room after them.
    #[inline(always)]
    fn push(&mut self, bits: usize) {
        let start = self.top;
        self.top += bits.div_ceil(8 * PIECE) * PIECE;
        if self.bitmaps.len() < self.top + SLACK {
            self.bitmaps.resize(self.top + SLACK, 0);
        }
        (self.reader).read(bits, self.bitmaps[start..self.top].as_chunks_mut().0);
    }

    /// Decodes the `len > 0` symbols of a subtree into `target`, or else into `list`.
    ///
    /// The children's lists lie side by side in `spare`, and they have `list` as their
    /// own spare. So two buffers serve any depth.
    fn decode_node(
        &mut self,
        node: Node,
        len: usize,
        target: Option<&mut [u8]>,
        list: &mut [u8],
        spare: &mut [u8],
    ) {
        let (kernel, start) = (self.kernel, self.top);
        kernel.simd().run(
            #[inline(always)]
            || match node.shape() {
                Shape::Leaf(group) => {
                    let symbols = self.tree.symbols_from(group.first);
                    let output = batches(target.unwrap_or(list), len);
                    match usize::from(group.width) {
                        0 => output.fill([symbols[0]; BATCH]),
                        width => {
                            self.push(len * width);
                            kernel.unpack(&self.bitmaps[start..], width, symbols, output);
                        }
                    }
                }
                Shape::Fork { zeros, ones } => {
                    self.push(len);
                    let one_count = kernel.count_ones(self.bitmaps[start..].as_chunks().0, len);
                    if one_count > 0 {
                        self.decode_node(ones, one_count, None, spare, list);
                    }
                    if one_count < len && !zeros.is_symbol() {
                        self.decode_node(
                            zeros,
                            len - one_count,
                            None,
                            &mut spare[one_count..],
                            list,
                        );
                    }
                    let bitmap = self.bitmaps[start..].as_chunks().0;
                    let output = batches(target.unwrap_or(list), len);
                    if zeros.is_symbol() {
                        let symbol = self.tree.symbols_from(zeros.first_rank())[0];
                        kernel.merge::<true>(bitmap, &[symbol; BATCH], spare, output);
                    } else {
                        kernel.merge::<false>(bitmap, &spare[one_count..], spare, output);
                    }
                }
            },
        );
        self.top = start;
    }
}
