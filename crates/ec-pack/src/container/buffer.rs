//! A reusable read buffer that grows with the data that arrives, not with a claimed length.

use std::io::{self, ErrorKind, Read};

use crate::{Error, byte_coder};

const FIRST_BYTES: usize = 8 << 10;

#[derive(Default)]
pub(super) struct Buffer {
    /// All initialised, so that a second use costs no zeroing.
    storage: Vec<u8>,
    filled: usize,
}

impl Buffer {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.storage[..self.filled]
    }

    pub(super) fn clear(&mut self) {
        self.filled = 0;
        release_if_large(&mut self.storage);
    }

    /// Reads until it holds `len` bytes. False if the source ended first.
    pub(super) fn fill(&mut self, source: &mut impl Read, len: usize) -> Result<bool, Error> {
        while self.filled < len {
            if self.filled == self.storage.len() {
                self.grow(len).map_err(Error::Read)?;
            }
            let end = len.min(self.storage.len());
            match source.read(&mut self.storage[self.filled..end]) {
                Ok(0) => return Ok(false),
                Ok(count) => self.filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Read(error)),
            }
        }
        Ok(true)
    }

    fn grow(&mut self, wanted: usize) -> io::Result<()> {
        let step = self.filled.clamp(FIRST_BYTES, 1 << 20);
        let len = wanted.min(self.filled + step);
        self.storage.try_reserve(len - self.filled)?;
        self.storage.resize(len, 0);
        Ok(())
    }
}

/// Keeps one large photo from setting the memory use of everything after it.
pub(super) fn release_if_large(storage: &mut Vec<u8>) {
    if storage.len() > byte_coder::MAX_LEN + (1 << 20) {
        *storage = Vec::new();
    }
}
