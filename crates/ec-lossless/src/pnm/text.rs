//! The words, numbers and comments of a PNM header or a plain raster.

use core::ops::RangeInclusive;

use crate::Error;

/// White space as C defines it, which includes the vertical tab.
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

pub(super) struct Text<'a> {
    input: &'a [u8],
    offset: usize,
}

impl<'a> Text<'a> {
    pub(super) fn new(input: &'a [u8], offset: usize) -> Self {
        Self { input, offset }
    }

    pub(super) fn offset(&self) -> usize {
        self.offset
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.input[self.offset..]
    }

    pub(super) fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let len = rest.iter().take_while(|&&byte| keep(byte)).count();
        self.offset += len;
        &rest[..len]
    }

    /// Moves to the end of the line, but not past it, and returns what it passed.
    pub(super) fn skip_line(&mut self) -> &'a [u8] {
        self.take_while(|byte| byte != b'\n' && byte != b'\r')
    }

    /// Skips white space and comments.
    pub(super) fn skip_blanks(&mut self) {
        self.take_while(is_space);
        while self.rest().starts_with(b"#") {
            self.skip_line();
            self.take_while(is_space);
        }
    }

    /// Reads a decimal number in `place`; one outside `range` is refused with `cause`.
    pub(super) fn read_number(
        &mut self,
        place: &'static str,
        range: RangeInclusive<u32>,
        cause: &'static str,
    ) -> Result<u32, Error> {
        self.skip_blanks();
        let start = self.offset;
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        match self.rest().first() {
            None if digits.is_empty() => return Err(Error::truncated(self.input, place)),
            Some(&byte) if !is_space(byte) && byte != b'#' => {
                return Err(Error::damaged(
                    start,
                    "expected a whole number without a sign",
                ));
            }
            _ => {}
        }
        let append =
            |number: u32, digit: &u8| number.checked_mul(10)?.checked_add((digit - b'0').into());
        let number = digits.iter().try_fold(0, append);
        number
            .filter(|number| range.contains(number))
            .ok_or(Error::damaged(start, cause))
    }

    /// Reads a pixel of plain PBM, which needs no space around it.
    pub(super) fn read_bit(&mut self) -> Result<bool, Error> {
        self.skip_blanks();
        let bit = match self.rest().first() {
            Some(&digit @ (b'0' | b'1')) => digit == b'1',
            Some(_) => return Err(Error::damaged(self.offset, "expected 0 or 1")),
            None => return Err(Error::truncated(self.input, "the pixels")),
        };
        self.offset += 1;
        Ok(bit)
    }
}
