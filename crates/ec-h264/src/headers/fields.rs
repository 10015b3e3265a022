//! Reading header fields with their names, for errors.

use core::ops::RangeInclusive;

use ec_bits::MsbReader;

use crate::{Error, descriptor};

pub(super) struct Fields<'a> {
    reader: MsbReader<'a>,
}

impl<'a> Fields<'a> {
    pub(super) fn new(rbsp: &'a [u8]) -> Self {
        Self {
            reader: MsbReader::new(rbsp),
        }
    }

    pub(super) fn bits(&mut self, count: u32) -> u32 {
        self.reader.read_bits(count) as u32
    }

    pub(super) fn flag(&mut self) -> bool {
        self.reader.read_bit()
    }

    /// Reads `ue(v)`, an unsigned Exp-Golomb number, and refuses one above `max`.
    pub(super) fn ue(&mut self, name: &'static str, max: u32) -> Result<u32, Error> {
        let value = descriptor::read_ue(&mut self.reader);
        self.accept(name, value.ok().filter(|&value| value <= max))
    }

    /// Reads `se(v)`, a signed Exp-Golomb number, and refuses one outside `range`.
    pub(super) fn se(
        &mut self,
        name: &'static str,
        range: RangeInclusive<i32>,
    ) -> Result<i32, Error> {
        let value = descriptor::read_se(&mut self.reader);
        self.accept(name, value.ok().filter(|value| range.contains(value)))
    }

    /// Passes over Exp-Golomb fields, signed or not.
    pub(super) fn skip(&mut self, name: &'static str, count: u32) -> Result<(), Error> {
        (0..count).try_for_each(|_| self.ue(name, u32::MAX).map(drop))
    }

    pub(super) fn position(&self) -> u64 {
        self.reader.position()
    }

    pub(super) fn has_more(&self) -> bool {
        self.position() < descriptor::stop_bit(self.reader.bytes())
    }

    /// Checks that the fields read so far all lie before the stop bit.
    pub(super) fn check(&self) -> Result<(), Error> {
        if self.position() > descriptor::stop_bit(self.reader.bytes()) {
            return Err(Error::UnexpectedEnd);
        }
        Ok(())
    }

    fn accept<T>(&self, name: &'static str, value: Option<T>) -> Result<T, Error> {
        value.ok_or_else(|| self.check().err().unwrap_or(Error::Invalid(name)))
    }
}
