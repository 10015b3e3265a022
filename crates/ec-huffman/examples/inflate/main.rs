//! A gunzip: `gzip < README.md | cargo run --release -p ec-huffman --example inflate`.

mod deflate;

use std::io::{self, Read, Write};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Result {
    let mut file = Vec::new();
    io::stdin().read_to_end(&mut file)?;
    Ok(io::stdout().write_all(&gunzip(&file)?)?)
}

/// A file is one or more members (RFC 1952).
fn gunzip(mut file: &[u8]) -> Result<Vec<u8>> {
    let mut output = Vec::new();
    loop {
        skip_header(&mut file).ok_or("this is not a whole gzip header")?;
        let start = output.len();
        file = deflate::inflate(file, &mut output)?;
        let trailer = [
            crc32fast::hash(&output[start..]),
            (output.len() - start) as u32,
        ];
        let trailer = trailer.map(u32::to_le_bytes);
        file = (file.strip_prefix(trailer.as_flattened())).ok_or("the checksum does not match")?;
        if file.is_empty() {
            return Ok(output);
        }
    }
}

fn skip_header(file: &mut &[u8]) -> Option<()> {
    let &[0x1F, 0x8B, 8, flags, ..] = file.split_off(..10)? else {
        return None;
    };
    let [has_checksum, has_extra, has_name, has_comment] =
        [2, 4, 8, 16].map(|bit| flags & bit != 0);
    if has_extra {
        let len = u16::from_le_bytes(*file.first_chunk()?);
        file.split_off(..2 + usize::from(len))?;
    }
    for _ in 0..u8::from(has_name) + u8::from(has_comment) {
        while *file.split_off_first()? != 0 {}
    }
    file.split_off(..2 * usize::from(has_checksum)).map(drop)
}

#[cfg(test)]
mod tests {
    use miniz_oxide::deflate::compress_to_vec;

    use super::*;

    /// `printf 'to be or not to be' > a; gzip a`
    const MEMBER: &[u8] =
        b"\x1f\x8b\x08\x08\x86\x94\x2d\x6b\x00\x03\x61\x00\x2b\xc9\x57\x48\x4a\x55\xc8\x2f\
        \x52\xc8\xcb\x2f\x51\x28\x01\x71\x00\x9a\xb4\x46\x5a\x12\x00\x00\x00";

    #[test]
    fn it_reads_members_and_refuses_every_cut() {
        assert_eq!(
            gunzip(&MEMBER.repeat(2)).unwrap(),
            b"to be or not to be".repeat(2)
        );
        assert!((0..MEMBER.len()).all(|len| gunzip(&MEMBER[..len]).is_err()));
    }

    fn inflated(stream: &[u8]) -> Option<Vec<u8>> {
        let mut output = Vec::new();
        deflate::inflate(stream, &mut output).ok().map(|_| output)
    }

    #[test]
    fn it_reads_an_independent_encoder() {
        let mut data = include_bytes!("deflate.rs").to_vec();
        // Matches that overlap at each distance, and a code with long codewords.
        data.extend((1..80).flat_map(|period| (0..700).map(move |k| (k % period * period) as u8)));
        data.extend((1..200_000_u32).map(|k| {
            (k.wrapping_pow(3).wrapping_mul(0x9E37_79B9).leading_zeros() * 7 + k % 7) as u8
        }));
        for (level, len) in (0..=9).flat_map(|level| [0, 1, 40, data.len()].map(|len| (level, len)))
        {
            assert!(inflated(&compress_to_vec(&data[..len], level)).unwrap() == data[..len]);
        }
    }

    #[test]
    fn damage_that_the_other_decoder_takes_gives_its_bytes() {
        let mut stream = compress_to_vec(&include_bytes!("deflate.rs")[..900], 9);
        assert!((0..stream.len()).all(|len| inflated(&stream[..len]).is_none()));
        for bit in 0..8 * stream.len() {
            stream[bit / 8] ^= 1 << (bit % 8);
            let (ours, theirs) = (
                inflated(&stream),
                miniz_oxide::inflate::decompress_to_vec(&stream).ok(),
            );
            assert!(theirs.is_none() || ours == theirs, "bit {bit}");
            stream[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
