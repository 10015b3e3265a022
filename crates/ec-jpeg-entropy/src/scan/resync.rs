//! Finding the next restart interval when its marker is not where it should be.

use crate::Marker;
use crate::syntax::find_marker;

/// Where decoding goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Resumption {
    pub(super) offset: usize,
    /// Whether the expected marker, and no other, stands just before `offset`.
    pub(super) in_sequence: bool,
}

/// Searches the data of one scan, each byte a bounded number of times.
#[derive(Clone, Debug)]
pub(super) struct Resync<'a> {
    data: &'a [u8],
    markers_left: bool,
}

impl<'a> Resync<'a> {
    pub(super) fn new(data: &'a [u8]) -> Self {
        let markers_left = true;
        Self { data, markers_left }
    }

    /// Where the interval after the one that ended at `from` starts, if anywhere.
    ///
    /// A marker one or two ahead of `expected` means that intervals were lost, so it is left
    /// for its own turn; one that is one or two behind is stale. With `trust`, the interval is
    /// taken to have ended in the right place whatever the markers say.
    pub(super) fn next(
        &mut self,
        from: usize,
        expected: Marker,
        trust: bool,
    ) -> Option<Resumption> {
        let at = |offset, in_sequence| {
            Some(Resumption {
                offset,
                in_sequence,
            })
        };
        let (mut search, mut in_sequence) = (from, true);
        while let Some((offset, marker)) = self.find_restart(search) {
            let adjacent = trust && self.data[from..offset].iter().all(|&byte| byte == 0xFF);
            // Restart markers count modulo 8, so 6 and 7 ahead are two and one behind.
            match marker.0.wrapping_sub(expected.0) % 8 {
                0 => return at(self.after_repeats(offset, marker), in_sequence),
                _ if adjacent => return at(offset + 2, false),
                1 | 2 => return at(if trust { from } else { offset }, false),
                6 | 7 => (search, in_sequence) = (offset + 2, false),
                _ => return at(offset + 2, false),
            }
        }
        at(from, false).filter(|_| trust && from < self.data.len())
    }

    fn after_repeats(&self, offset: usize, marker: Marker) -> usize {
        let pairs = self.data[offset..].as_chunks().0.iter();
        offset + 2 * pairs.take_while(|&&pair| pair == marker.to_bytes()).count()
    }

    fn find_restart(&mut self, mut from: usize) -> Option<(usize, Marker)> {
        while self.markers_left {
            match find_marker(self.data, from) {
                Some((offset, marker)) if marker.is_rst() => return Some((offset, marker)),
                Some((offset, _)) => from = offset + 2,
                None => self.markers_left = false,
            }
        }
        None
    }
}
