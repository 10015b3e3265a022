//! Choosing codes, and splitting blocks down the tree.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::LsbWriter;
use ec_models::{SparseTable, count_bytes_with};

use super::bitmap::BitmapWriter;
use super::kernel::{BATCH, Kernel, SLACK, aligned, batches, ones_past_end, pack, translate};
use super::tree::{Node, Shape, Tree};
use super::weights::counts_to_weights;
use super::{BLOCK_LEN, Table, max_encoded_len, mode};

/// The bytes of a *span*: the blocks that share a code.
pub(super) const SPAN_LEN: usize = 4 * BLOCK_LEN;

pub(super) fn encode<K: Kernel>(
    kernel: K,
    given: Option<&Table>,
    input: &[u8],
    output: &mut Vec<u8>,
) {
    let list_len = (input.len().min(BLOCK_LEN) + SLACK).next_multiple_of(BATCH);
    let mut scratch = Vec::new();
    let mut weights = SparseTable::new();
    let mut tree = Tree::new();
    for span in input.chunks(SPAN_LEN) {
        let counts = count_bytes_with(kernel.simd(), span);
        if counts[usize::from(span[0])] == span.len() as u64 {
            output.extend(span.chunks(BLOCK_LEN).flat_map(|_| [mode::RUN, span[0]]));
            continue;
        }
        let pays = |bits| blocks_len(bits, span.len()) <= max_encoded_len(span.len());
        let code = kernel.simd().run(
            #[inline(always)]
            || match given.filter(|table| table.cost(&counts, span.len()).is_some_and(pays)) {
                Some(table) => {
                    output.push(mode::GIVEN_CODE);
                    Some((&table.tree, mode::GIVEN_CODE))
                }
                None => start_code(&counts, span.len(), &mut weights, &mut tree, output)
                    .then_some((&tree, mode::SAME_CODE)),
            },
        );
        if let Some((tree, later_mode)) = code {
            if scratch.is_empty() {
                scratch = vec![0; 3 * list_len + BATCH];
            }
            encode_span(
                kernel,
                tree,
                later_mode,
                span,
                aligned(&mut scratch),
                output,
            );
        } else {
            for block in span.chunks(BLOCK_LEN) {
                output.push(mode::STORED);
                output.extend_from_slice(block);
            }
        }
    }
}

/// The most bytes that the codewords of a span take. Each block has its mode, and may end in a
/// byte that is partly filled.
#[inline(always)]
fn blocks_len(bits: usize, len: usize) -> usize {
    bits / 8 + 2 * len.div_ceil(BLOCK_LEN)
}

/// Builds the code for a span and writes its table, unless the span is better stored.
#[inline(always)]
fn start_code(
    counts: &[u64; 256],
    len: usize,
    weights: &mut SparseTable,
    tree: &mut Tree,
    output: &mut Vec<u8>,
) -> bool {
    weights.set_bytes(&core::array::from_fn(|byte| counts[byte] as u32));
    let bits = counts_to_weights(weights, len as u32);
    let blocks_len = blocks_len(bits, len);
    output.reserve(blocks_len + 4 * SLACK);

    let start = output.len();
    output.push(mode::NEW_CODE);
    let mut writer = LsbWriter::appending(core::mem::take(output));
    weights.write(&mut writer);
    *output = writer.finish();

    let pays = output.len() - start + blocks_len <= max_encoded_len(len);
    let usable = pays && tree.build(weights).is_ok();
    if !usable {
        output.truncate(start);
    }
    usable
}

fn encode_span<K: Kernel>(
    kernel: K,
    tree: &Tree,
    later_mode: u8,
    span: &[u8],
    scratch: &mut [u8],
    output: &mut Vec<u8>,
) {
    let Some(root) = tree.root() else { return };
    let ranks = &tree.ranks()[..if tree.is_ascii() { 128 } else { 256 }];
    let list_len = scratch.len() / 3;
    let (list, scratch) = scratch.split_at_mut(list_len);
    let (spare, buffer) = scratch.split_at_mut(list_len);
    for (index, block) in span.chunks(BLOCK_LEN).enumerate() {
        if index > 0 {
            output.push(later_mode);
        }
        let (whole, rest) = block.as_chunks();
        let (whole_ranks, rest_ranks) = list.as_chunks_mut().0.split_at_mut(whole.len());
        kernel.simd().run(
            #[inline(always)]
            || translate(kernel, whole, ranks, whole_ranks),
        );
        for (rank, &byte) in rest_ranks[0].iter_mut().zip(rest) {
            *rank = ranks[usize::from(byte)];
        }
        let mut writer = BitmapWriter::new(output, buffer);
        encode_node(kernel, root, block.len(), list, spare, &mut writer);
        writer.finish();
    }
}

/// Writes the bits of a subtree for the first `len > 0` ranks of `list`.
///
/// The ones move to `spare` and are finished first, with the room that they left in
/// `list` as their own spare. So two buffers serve any depth.
fn encode_node<K: Kernel>(
    kernel: K,
    node: Node,
    len: usize,
    list: &mut [u8],
    spare: &mut [u8],
    writer: &mut BitmapWriter,
) {
    kernel.simd().run(
        #[inline(always)]
        || match node.shape() {
            Shape::Leaf(group) if group.width == 0 => {}
            Shape::Leaf(group) => {
                let width = usize::from(group.width);
                pack(
                    kernel,
                    batches(list, len),
                    group.first,
                    width,
                    writer.buffer(),
                );
                writer.append(len * width);
            }
            Shape::Fork { zeros, ones } => {
                let bitmap = &mut writer.buffer().as_chunks_mut().0[..len.div_ceil(BATCH)];
                let set = if zeros.is_symbol() {
                    kernel.split::<false>(list, ones.first_rank(), spare, bitmap)
                } else {
                    kernel.split::<true>(list, ones.first_rank(), spare, bitmap)
                };
                let one_count = set - ones_past_end(bitmap, len);
                let zero_count = len - one_count;
                writer.append(len);
                if one_count > 0 {
                    encode_node(
                        kernel,
                        ones,
                        one_count,
                        spare,
                        &mut list[zero_count..],
                        writer,
                    );
                }
                if zero_count > 0 && !zeros.is_symbol() {
                    encode_node(kernel, zeros, zero_count, list, spare, writer);
                }
            }
        },
    );
}
