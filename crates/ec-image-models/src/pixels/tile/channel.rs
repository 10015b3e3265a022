//! The two streams of a tile, in either direction: range-coded symbols and plain bits.

use ec_arith::range;
use ec_bits::varint;
use ec_bits::{MsbReader, MsbWriter};
use ec_models::Model;

use crate::Error;

/// Each method is given the value, which a decoder ignores, and returns the value. So the models
/// are written once.
pub(super) trait Channel {
    /// Codes a symbol and updates the model.
    fn symbol(&mut self, model: &mut impl Model, symbol: usize) -> usize;

    /// Codes the low `count` bits of `value`, at most 32.
    fn bits(&mut self, count: u32, value: u32) -> u32;

    /// Picks the sample that was coded: the `source` when encoding, which spares working out
    /// `decoded` and waiting for it.
    fn settle(&self, source: u16, decoded: u16) -> u16;

    /// Fails once the input has proved damaged.
    fn check(&self) -> Result<(), Error>;
}

#[derive(Default)]
pub(super) struct Encoder {
    symbols: range::Encoder,
    bits: MsbWriter,
}

impl Encoder {
    pub(super) fn finish(self) -> Vec<u8> {
        let mut output = Vec::new();
        varint::write_bytes(&self.symbols.finish(), &mut output);
        output.extend(self.bits.finish());
        output
    }
}

impl Channel for Encoder {
    #[inline(always)]
    fn symbol(&mut self, model: &mut impl Model, symbol: usize) -> usize {
        self.symbols
            .encode(model, symbol)
            .expect("the models leave no interval empty");
        symbol
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, value: u32) -> u32 {
        let value = u64::from(value) & ((1 << count) - 1);
        self.bits.write_buffered(value, count);
        self.bits.flush();
        value as u32
    }

    #[inline(always)]
    fn settle(&self, source: u16, _: u16) -> u16 {
        source
    }

    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

pub(super) struct Decoder<'a> {
    symbols: range::Decoder<'a>,
    bits: MsbReader<'a>,
    damaged: bool,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(mut input: &'a [u8]) -> Result<Self, Error> {
        let symbols = range::Decoder::new(varint::read_bytes(&mut input)?);
        Ok(Self {
            symbols,
            bits: MsbReader::new(input),
            damaged: false,
        })
    }
}

impl Channel for Decoder<'_> {
    #[inline(always)]
    fn symbol(&mut self, model: &mut impl Model, _: usize) -> usize {
        self.symbols.decode(model).unwrap_or_else(|_| {
            self.damaged = true;
            0
        })
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, _: u32) -> u32 {
        self.bits.refill();
        self.bits.read_buffered(count) as u32
    }

    #[inline(always)]
    fn settle(&self, _: u16, decoded: u16) -> u16 {
        decoded
    }

    fn check(&self) -> Result<(), Error> {
        if self.damaged || self.bits.check().is_err() {
            return Err(Error::Damaged("the samples of an image do not decode"));
        }
        Ok(())
    }
}
