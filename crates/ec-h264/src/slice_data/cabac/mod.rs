//! The elements of slice data in CABAC: context-adaptive binary arithmetic coding (9.3 of ITU-T
//! H.264), after Marpe, Schwarz and Wiegand (2003).
//!
//! Each element is spelt as a string of binary decisions, its *bins*. A bin either has a *context*,
//! which learns its odds, or *bypasses* that and costs one bit. This folder spells the elements and
//! chooses the contexts; the coder is `ec_arith::binary::cabac`. Start with `plain.rs`.

mod bins;
mod contexts;
mod initial;
#[cfg(test)]
mod plain;
mod reader;
mod residual_bins;
#[cfg(test)]
mod tests;
mod writer;

pub(crate) use bins::BinBuffer;
pub(super) use reader::Reader;
pub(super) use writer::Writer;
