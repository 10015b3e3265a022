//! The elements of slice data in CABAC.

mod bins;
mod contexts;
mod initial;
mod reader;
mod residual_bins;
mod writer;

pub(crate) use bins::BinBuffer;
pub(super) use reader::Reader;
pub(super) use writer::Writer;
