//! Huffman-coded scans (T.81 Annexes F and G).
//!
//! Writing has two steps. Blocks first become *tokens* (a symbol and its extra bits), whatever the
//! process; tokens are then counted, or turned into bits by a loop without a branch to mispredict.

mod count;
mod decoder;
mod encoder;
mod eob_run;
mod lookup;
mod progressive;
mod sequential;
pub(crate) mod token;
mod tokeniser;
mod window;

pub(crate) use count::count_symbols;
pub(super) use decoder::Decoder;
pub(super) use encoder::Encoder;

/// The symbol for sixteen zeros.
const ZRL: u8 = 0xF0;
