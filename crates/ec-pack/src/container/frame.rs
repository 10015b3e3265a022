//! The layout of a stream. `docs/format.md` is its specification.

use twox_hash::XxHash3_64;

/// The magic, then the format version.
pub(super) const STREAM_HEADER: [u8; 4] = [0xec, b'e', b'c', 1];
/// Set in the tag of a stream's last frame; the other bits are the codec id.
pub(super) const LAST: u8 = 0x80;
pub(super) const CHECK_BYTES: usize = 8;
/// The most that a frame adds to its original bytes, reached when they are stored: the tag, a
/// varint of up to 4 MiB, and the check.
pub(super) const MAX_OVERHEAD: usize = 1 + 4 + CHECK_BYTES;

pub(super) fn hash(original: &[u8]) -> u64 {
    XxHash3_64::oneshot(original)
}

/// The running check of a stream.
///
/// Each frame's check covers the one before it, so no frame can be dropped, repeated or moved
/// unnoticed. Only this step is serial: the frames' own hashes are computed in parallel.
#[derive(Default)]
pub(super) struct Chain(u64);

impl Chain {
    /// The check of the next frame.
    pub(super) fn link(&mut self, tag: u8, original_hash: u64) -> [u8; CHECK_BYTES] {
        let mut message = [tag; 17];
        message[..8].copy_from_slice(&self.0.to_le_bytes());
        message[8..16].copy_from_slice(&original_hash.to_le_bytes());
        let check = hash(&message);
        self.0 = if tag & LAST == 0 { check } else { 0 };
        check.to_le_bytes()
    }
}
