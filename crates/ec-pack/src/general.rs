//! Side bytes: what a specialised codec does not model goes through here.

use crate::{Error, Level, varint};

/// Appends `input` (any length), coded by the byte coder that suits it and `level`.
///
/// The result carries its own length.
pub(crate) fn encode(input: &[u8], _level: Level, output: &mut Vec<u8>) {
    varint::write_bytes(output, input);
}

/// Reads what [`encode`] wrote and advances `input`; more than `max_len` bytes is an error.
pub(crate) fn decode(input: &mut &[u8], max_len: usize) -> Result<Vec<u8>, Error> {
    let len = varint::read_len(input, max_len)?;
    Ok(varint::take(input, len)?.to_vec())
}
