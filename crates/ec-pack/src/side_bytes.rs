//! Side bytes: what a specialised codec does not model goes through here.
//!
//! The layout is the length, then for each block a codec id, the payload's length unless it is
//! stored, and the payload.

use crate::{
    Codec, Error, Level, byte_choice,
    byte_coder::{ByteCoder, MAX_LEN},
    varint,
};

/// Appends `input` (any length), coded by the byte coder that suits it and `level`.
///
/// The result carries its own length.
pub(crate) fn encode(input: &[u8], level: Level, output: &mut Vec<u8>) {
    write(input, output, |block, payload| {
        byte_choice::encode_side(block, level, payload)
    });
}

/// As [`encode`], with the coder that a frame of such bytes would get.
pub(crate) fn encode_thoroughly(input: &[u8], level: Level, output: &mut Vec<u8>) {
    write(input, output, |block, payload| {
        byte_choice::encode(block, Codec::Auto, level, payload)
    });
}

fn write(input: &[u8], output: &mut Vec<u8>, code: impl Fn(&[u8], &mut Vec<u8>) -> ByteCoder) {
    varint::write(output, input.len() as u64);
    let mut payload = Vec::new();
    for block in input.chunks(MAX_LEN) {
        payload.clear();
        let coder = code(block, &mut payload);
        output.push(coder as u8);
        match coder {
            ByteCoder::Stored => output.extend_from_slice(&payload),
            _ => varint::write_bytes(output, &payload),
        }
    }
}

/// Reads what [`encode`] wrote and advances `input`; more than `max_len` bytes is an error.
pub(crate) fn decode(input: &mut &[u8], max_len: usize) -> Result<Vec<u8>, Error> {
    let (mut left, mut output) = (varint::read_len(input, max_len)?, Vec::new());
    while left > 0 {
        let ((coder, payload, len), start) = (read_block(input, &mut left)?, output.len());
        output.resize(start + len, 0);
        coder.decode(payload, &mut output[start..])?;
    }
    Ok(output)
}

/// Advances `input` without decoding.
pub(crate) fn skip(input: &mut &[u8]) -> Result<(), Error> {
    let mut left = varint::read_len(input, usize::MAX)?;
    while left > 0 {
        read_block(input, &mut left)?;
    }
    Ok(())
}

/// A block's coder, its payload, and its share of the bytes that are `left`.
fn read_block<'a>(
    input: &mut &'a [u8],
    left: &mut usize,
) -> Result<(ByteCoder, &'a [u8], usize), Error> {
    let (coder, len) = (
        ByteCoder::from_id(varint::read_byte(input)?)?,
        MAX_LEN.min(*left),
    );
    *left -= len;
    match coder {
        ByteCoder::Stored => Ok((coder, varint::take(input, len)?, len)),
        _ => Ok((coder, varint::read_bytes(input)?, len)),
    }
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
