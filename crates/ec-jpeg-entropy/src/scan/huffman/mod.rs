//! Reading Huffman-coded scans (T.81 F.2.2 and G.2), and counting their symbols.
//!
//! The plain twin is `src/scan/plain.rs`, with `src/block.rs`, which searches the table for each
//! codeword and then reads the bits after it. Here stuffing is removed in bulk ([`window`]), and
//! one look-up gives a codeword and its value ([`lookup`]) or often two ([`pairs`]). A sequential
//! block that this fast path gives up on is read again with care ([`sequential`]).
//!
//! Writing is in [`frozen`](super::frozen). Counting uses its first step, which makes
//! [tokens](super::token) of blocks.

mod count;
mod decoder;
mod lookup;
mod pairs;
mod progressive;
mod recording;
mod sequential;
mod window;

pub(crate) use count::count_symbols;
pub(super) use decoder::Decoder;
pub(crate) use recording::Recording;

use super::Pass;
use crate::{Class, ScanHeader};

/// The symbol for sixteen zeros.
pub(super) const ZRL: u8 = 0xF0;

/// The class, component in the scan and number of each table that the scan uses.
pub(super) fn used_tables(header: &ScanHeader) -> impl Iterator<Item = (Class, usize, u8)> {
    let pass = Pass::of(header);
    header
        .components
        .iter()
        .enumerate()
        .flat_map(move |(member, component)| {
            let dc = pass
                .has_dc_table()
                .then_some((Class::Dc, member, component.dc_table));
            let ac = pass
                .has_ac_table()
                .then_some((Class::Ac, member, component.ac_table));
            dc.into_iter().chain(ac)
        })
}
