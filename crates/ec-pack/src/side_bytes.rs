//! Side bytes: what a specialised codec does not model goes through here.
//!
//! The layout is the length, then for each block a codec id, the payload's length unless it is
//! stored, and the payload.

use crate::{
    Error, Level, byte_choice,
    byte_coder::{ByteCoder, MAX_LEN},
    varint,
};

/// Appends `input` (any length), coded by the byte coder that suits it and `level`.
///
/// The result carries its own length.
pub(crate) fn encode(input: &[u8], level: Level, output: &mut Vec<u8>) {
    varint::write(output, input.len() as u64);
    let mut payload = Vec::new();
    for block in input.chunks(MAX_LEN) {
        payload.clear();
        let coder = byte_choice::encode_side(block, level, &mut payload);
        output.push(coder as u8);
        match coder {
            ByteCoder::Stored => output.extend_from_slice(&payload),
            _ => varint::write_bytes(output, &payload),
        }
    }
}

/// Reads what [`encode`] wrote and advances `input`; more than `max_len` bytes is an error.
pub(crate) fn decode(input: &mut &[u8], max_len: usize) -> Result<Vec<u8>, Error> {
    let len = varint::read_len(input, max_len)?;
    let mut output = Vec::new();
    while output.len() < len {
        let start = output.len();
        let block_len = MAX_LEN.min(len - start);
        let coder = ByteCoder::from_id(varint::read_byte(input)?)?;
        let payload = match coder {
            ByteCoder::Stored => varint::take(input, block_len)?,
            _ => varint::read_bytes(input)?,
        };
        output.resize(start + block_len, 0);
        coder.decode(payload, &mut output[start..])?;
    }
    Ok(output)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn side_bytes_end_by_themselves_and_obey_the_bound() {
        for len in [0, 1, 300, MAX_LEN + 1] {
            let input: Vec<u8> = (0..len).map(|i| b"abacus"[i % 6]).collect();
            let mut coded = Vec::new();
            encode(&input, Level::Fast, &mut coded);
            coded.push(42);
            let mut rest = &coded[..];
            assert!(decode(&mut rest, len).unwrap() == input);
            assert_eq!(rest, [42]);
            assert!(len == 0 || decode(&mut &coded[..], len - 1).is_err());
        }
    }
}
