//! Reading boxes and their fields (ISO/IEC 14496-12, 4.2).

use alloc::vec::Vec;

use super::Error;

pub(super) type Name = [u8; 4];

/// The size and the name.
pub(super) const HEADER_LEN: usize = 8;
/// With a size of 64 bits.
pub(super) const LONG_HEADER_LEN: usize = 16;

/// The name, the length of the header and the whole length of the box that starts `head`. A size of
/// 0 stands for all the `room` that there is.
pub(super) fn header(head: &[u8], room: u64) -> Option<(Name, usize, u64)> {
    let (size, rest) = head.split_first_chunk()?;
    let (&name, rest) = rest.split_first_chunk()?;
    let (header_len, len) = match u32::from_be_bytes(*size) {
        0 => (HEADER_LEN, room),
        1 => (LONG_HEADER_LEN, u64::from_be_bytes(*rest.first_chunk()?)),
        size => (HEADER_LEN, size.into()),
    };
    (len >= header_len as u64).then_some((name, header_len, len))
}

/// A box in memory, by QuickTime's name for one. Its fields are read off the front of its body.
#[derive(Clone, Copy)]
pub(super) struct Atom<'a> {
    pub(super) name: Name,
    pub(super) whole: &'a [u8],
    pub(super) body: &'a [u8],
}

impl<'a> Atom<'a> {
    /// Takes the box that starts `bytes`.
    pub(super) fn split_off(bytes: &mut &'a [u8]) -> Option<Self> {
        let (name, header_len, len) = header(bytes, bytes.len() as u64)?;
        let whole = bytes.split_off(..usize::try_from(len).ok()?)?;
        Some(Self {
            name,
            whole,
            body: &whole[header_len..],
        })
    }

    pub(super) fn damaged(&self) -> Error {
        Error::Damaged(self.name)
    }

    /// The boxes in the body, and the few bytes after them that QuickTime may end a list with.
    pub(super) fn children(mut self) -> Result<(Vec<Self>, &'a [u8]), Error> {
        let mut children = Vec::new();
        while self.body.len() >= HEADER_LEN {
            children.push(Self::split_off(&mut self.body).ok_or(self.damaged())?);
        }
        Ok((children, self.body))
    }

    pub(super) fn all(self, name: &Name) -> Result<Vec<Self>, Error> {
        Ok(self
            .children()?
            .0
            .into_iter()
            .filter(|child| child.name == *name)
            .collect())
    }

    pub(super) fn find(self, name: &Name) -> Result<Option<Self>, Error> {
        match self.all(name)?[..] {
            // Reading one and rewriting both would go wrong.
            [_, _, ..] => Err(self.damaged()),
            ref found => Ok(found.first().copied()),
        }
    }

    /// The box at the end of `path`, which must be there.
    pub(super) fn need(self, path: &[&Name]) -> Result<Self, Error> {
        path.iter().try_fold(self, |parent, name| {
            parent.find(name)?.ok_or(Error::Missing(**name))
        })
    }

    pub(super) fn take(&mut self, len: usize) -> Result<&'a [u8], Error> {
        self.body.split_off(..len).ok_or(self.damaged())
    }

    /// A big-endian number of up to eight bytes.
    pub(super) fn number(&mut self, len: usize) -> Result<u64, Error> {
        Ok(self
            .take(len)?
            .iter()
            .fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    /// A field that is there only if `flags` has `bit`.
    pub(super) fn optional(
        &mut self,
        flags: u64,
        bit: u64,
        len: usize,
    ) -> Result<Option<u64>, Error> {
        (flags & bit != 0).then(|| self.number(len)).transpose()
    }

    /// The bytes in a time or an offset, which the version tells, and the flags.
    pub(super) fn word_and_flags(&mut self) -> Result<(usize, u64), Error> {
        Ok((if self.number(1)? == 0 { 4 } else { 8 }, self.number(3)?))
    }

    /// Where in the box the next field is.
    pub(super) fn position(&self) -> usize {
        self.whole.len() - self.body.len()
    }
}

/// Fills `field` with a big-endian number.
pub(super) fn set(field: &mut [u8], number: u64, name: Name) -> Result<(), Error> {
    let bytes = number.to_be_bytes();
    let (high, low) = bytes.split_at(8 - field.len());
    field.copy_from_slice(low);
    high.iter()
        .all(|&byte| byte == 0)
        .then_some(())
        .ok_or(Error::Overflow(name))
}

/// Appends a big-endian number of `len` bytes. `name` is the box to blame if it does not fit.
pub(super) fn put(output: &mut Vec<u8>, len: usize, number: u64, name: Name) -> Result<(), Error> {
    let start = output.len();
    output.resize(start + len, 0);
    set(&mut output[start..], number, name)
}

/// Appends a box whose body `fill` appends.
pub(super) fn write(
    output: &mut Vec<u8>,
    name: Name,
    fill: impl FnOnce(&mut Vec<u8>) -> Result<(), Error>,
) -> Result<(), Error> {
    let start = output.len();
    output.extend([[0; 4], name].as_flattened());
    fill(output)?;
    let len = (output.len() - start) as u64;
    set(&mut output[start..][..4], len, name)
}
