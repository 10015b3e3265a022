//! FLAC, whose residuals are Rice codes in partitions, to 32-bit little-endian samples:
//! `cargo run --release -p ec-golomb --example flac < IN.flac > OUT.raw`.

mod decoder;

use std::io::{self, Read, Write};

use decoder::{Result, decode};

fn main() -> Result {
    let (mut file, mut output) = (Vec::new(), io::BufWriter::new(io::stdout().lock()));
    io::stdin().read_to_end(&mut file)?;
    decode(&file, |sample| output.write_all(&sample.to_le_bytes()))?;
    Ok(output.flush()?)
}

#[cfg(test)]
mod tests {
    /// FFmpeg's coding of [`sample`], as 16-bit stereo, with `-frame_size 256`.
    const FILE: &[u8] = include_bytes!("parabolas.flac");

    fn sample(index: i32) -> i32 {
        let (time, channel) = (index / 2, index % 2);
        let phase = time % 50 - 25;
        9 * phase * phase + time * time * (7 + channel) % 101 * (time % 256 / 32) - 3000
    }

    fn decoded(file: &[u8]) -> super::Result<Vec<i32>> {
        let mut samples = Vec::new();
        super::decode(file, |sample| {
            samples.push(sample >> 16);
            Ok(())
        })?;
        Ok(samples)
    }

    #[test]
    fn it_reads_what_ffmpeg_wrote() {
        assert_eq!(
            decoded(FILE).unwrap(),
            Vec::from_iter((0..1200).map(sample))
        );
    }

    #[test]
    fn a_cut_gives_an_error_or_whole_frames_and_no_flipped_bit_a_panic() {
        let mut file = FILE.to_vec();
        for bit in 0..8 * file.len() {
            assert!(decoded(&file[..bit / 8]).map_or(true, |samples| samples.len() % 512 == 0));
            file[bit / 8] ^= 1 << (bit % 8);
            drop(decoded(&file));
            file[bit / 8] ^= 1 << (bit % 8);
        }
    }
}
