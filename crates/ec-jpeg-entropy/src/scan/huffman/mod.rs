//! Reading Huffman-coded scans (T.81 Annexes F and G), and counting their symbols.
//!
//! Writing, in [`frozen`](super::frozen), has two steps. Blocks first become *tokens* (a symbol and its extra bits), whatever the
//! process; tokens are then counted, or turned into bits by a loop without a branch to mispredict.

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
