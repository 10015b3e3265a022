//! Reading a file that may not all have arrived, and whose offsets may lie.

use std::cell::Cell;

/// Why a reader gave up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stop {
    /// Ask again with this many bytes, or with all that there are.
    Need(usize),
    /// The file is not what it seemed to be.
    Bad,
}

/// Lets [`Stop::Need`] through, and makes `None` of [`Stop::Bad`].
pub(super) fn unless_bad<T>(result: Result<T, Stop>) -> Result<Option<T>, Stop> {
    match result {
        Err(Stop::Bad) => Ok(None),
        result => result.map(Some),
    }
}

pub(super) struct View<'a> {
    /// No more than `max_len`.
    pub(super) bytes: &'a [u8],
    /// Whether no more will come, because the input has ended or `max_len` is reached.
    pub(super) is_all: bool,
    /// Whether `bytes` ends where the input does.
    at_end: bool,
    max_len: usize,
    /// How many more reads there may be. It keeps circles and piles of headers from taking long.
    pub(super) fuel: Cell<usize>,
    /// Where the last of what has been read ends.
    pub(super) farthest: Cell<usize>,
    /// Whether something reached beyond `max_len`.
    pub(super) was_too_long: Cell<bool>,
}

impl<'a> View<'a> {
    pub(super) fn new(bytes: &'a [u8], at_end: bool, max_len: usize, fuel: usize) -> Self {
        Self {
            bytes: &bytes[..bytes.len().min(max_len)],
            is_all: at_end || bytes.len() >= max_len,
            at_end: at_end && bytes.len() <= max_len,
            max_len,
            fuel: fuel.into(),
            farthest: 0.into(),
            was_too_long: false.into(),
        }
    }

    pub(super) fn burn(&self, fuel: usize) -> Result<(), Stop> {
        let left = self.fuel.get().checked_sub(fuel);
        self.fuel.set(left.unwrap_or(0));
        left.map(drop).ok_or(Stop::Bad)
    }

    /// Asks for `len` bytes more than there are, unless none will come.
    pub(super) fn more(&self, len: usize) -> Result<(), Stop> {
        self.was_too_long
            .set(self.was_too_long.get() || self.is_all && !self.at_end);
        match self.is_all {
            true => Ok(()),
            false => Err(Stop::Need(
                self.bytes
                    .len()
                    .saturating_add(len.max(1))
                    .min(self.max_len),
            )),
        }
    }

    /// Up to `len` bytes: fewer only at the end.
    pub(super) fn up_to(&self, at: usize, len: usize) -> Result<&'a [u8], Stop> {
        let end = at.saturating_add(len);
        if end > self.bytes.len() {
            // Growing by a factor keeps the repeated reading linear in total.
            self.more((end - self.bytes.len()).max(self.bytes.len() / 4))?;
        }
        Ok(&self.bytes[at.min(self.bytes.len())..end.min(self.bytes.len())])
    }

    /// Exactly `len` bytes, for one unit of fuel.
    pub(super) fn get(&self, at: usize, len: usize) -> Result<&'a [u8], Stop> {
        self.burn(1)?;
        if at.checked_add(len).is_none_or(|end| end > self.max_len) {
            self.was_too_long
                .set(self.was_too_long.get() || !self.at_end);
            return Err(Stop::Bad);
        }
        self.up_to(at, len)?;
        let bytes = self.bytes.get(at..at + len).ok_or(Stop::Bad)?;
        self.farthest.set(self.farthest.get().max(at + len));
        Ok(bytes)
    }

    /// An unsigned number of `len` bytes. One that is too large for the address space saturates.
    pub(super) fn number(&self, at: usize, len: usize, is_big_endian: bool) -> Result<usize, Stop> {
        let (bytes, append) = (self.get(at, len)?.iter(), |number: u64, &byte: &u8| {
            number << 8 | u64::from(byte)
        });
        let number = if is_big_endian {
            bytes.fold(0, append)
        } else {
            bytes.rfold(0, append)
        };
        Ok(number.try_into().unwrap_or(usize::MAX))
    }
}
