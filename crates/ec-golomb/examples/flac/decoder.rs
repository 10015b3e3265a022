//! Decodes FLAC (RFC 9639) of up to 24 bits a sample. It leaves the checksums unchecked.

use std::io;

use ec_bits::MsbReader;
use ec_golomb::{Code, Rice, unzigzag};

pub(crate) type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Appends residuals until there are `len` samples. Each partition has a Rice parameter of its own.
fn read_residuals(reader: &mut MsbReader, len: usize, samples: &mut Vec<i64>) -> Result {
    let (parameter_bits, order) = (4 + reader.read_bits(2) as u32, reader.read_bits(4));
    if parameter_bits > 5 || !len.is_multiple_of(1 << order) || len >> order < samples.len() {
        return Err("the partitions do not fit their block".into());
    }
    let mut folded: Vec<u32> = Vec::new();
    for end in (1..=1 << order).map(|partition| partition * (len >> order)) {
        let (count, k) = (end - samples.len(), reader.read_bits(parameter_bits) as u32);
        if k == (1 << parameter_bits) - 1 {
            let bits = reader.read_bits(5) as u32;
            samples.extend((0..count).map(|_| reader.read_signed_bits(bits)));
        } else {
            folded.resize(count, 0);
            Rice::new(k)?.read_slice(reader, &mut folded)?;
            samples.extend(folded.iter().map(|&value| unzigzag(value.into())));
        }
    }
    Ok(())
}

/// One channel of a frame.
fn read_subframe(reader: &mut MsbReader, len: usize, bits: u32) -> Result<Vec<i64>> {
    const FIXED: [&[i64]; 5] = [&[], &[1], &[2, -1], &[3, -3, 1], &[4, -6, 4, -1]];
    let kind = reader.read_bits(7) as usize;
    let zeros = if reader.read_bit() {
        1 + Rice::new(0)?.read(reader)? as u32
    } else {
        0
    };
    let bits = bits.checked_sub(zeros).ok_or("a sample has no bits")?;
    let plain = match kind {
        0 => 1,
        1 => len,
        8..=12 => kind - 8,
        32..=63 => kind - 31,
        _ => return Err("a subframe has a reserved type".into()),
    };
    let mut samples = Vec::from_iter((0..plain).map(|_| reader.read_signed_bits(bits)));
    if kind >= 8 {
        let (weights, shift) = match FIXED.get(kind - 8) {
            Some(weights) => (weights.to_vec(), 0),
            None => {
                let (precision, shift) = (1 + reader.read_bits(4) as u32, reader.read_bits(5));
                (
                    Vec::from_iter((0..plain).map(|_| reader.read_signed_bits(precision))),
                    shift,
                )
            }
        };
        read_residuals(reader, len, &mut samples)?;
        for at in plain..len {
            let sum: i64 = samples[..at]
                .iter()
                .rev()
                .zip(&weights)
                .map(|(x, w)| x * w)
                .sum();
            // Cutting to 32 bits keeps damage from overflowing.
            samples[at] = ((samples[at] + (sum >> shift)) as i32).into();
        }
    }
    samples.resize(len, samples[0]);
    Ok(samples.iter().map(|sample| sample << zeros).collect())
}

/// Returns the frame's samples for each channel, and how those are arranged.
fn read_frame_header(reader: &mut MsbReader) -> Result<(usize, u64)> {
    let [sync, size, rate, layout, _, number] =
        [16, 4, 4, 4, 4, 8].map(|bits| reader.read_bits(bits));
    if sync >> 1 != 0x7FFC || size == 0 || layout > 10 {
        return Err("a frame's header is damaged".into());
    }
    // The frame's number is spelt like UTF-8.
    reader.read_bits(8 * (number as u8).leading_ones().saturating_sub(1));
    let len = match size {
        1 => 192,
        2..=5 => 144 << size,
        6 | 7 => 1 + reader.read_bits(8 << (size - 6)),
        _ => 1 << size,
    };
    // An uncommon sample rate, and the checksum.
    reader.read_bits(match rate {
        12 => 16,
        13 | 14 => 24,
        _ => 8,
    });
    Ok((len as usize, layout))
}

/// Gives each channel's sample in turn, in the high bits of an `i32`.
pub(crate) fn decode(file: &[u8], mut emit: impl FnMut(i32) -> io::Result<()>) -> Result {
    let mut reader = MsbReader::new(file.strip_prefix(b"fLaC").ok_or("this is not FLAC")?);
    // The first block of metadata has the bits of a sample.
    reader.seek(32 + 103)?;
    let bits = 1 + reader.read_bits(5) as u32;
    if bits > 24 {
        return Err("samples have more than 24 bits".into());
    }
    reader.seek(0)?;
    let mut is_last = false;
    while !is_last {
        is_last = reader.read_bits(8) >= 128;
        let len = reader.read_bits(24);
        reader.seek(reader.position() + 8 * len)?;
    }
    while reader.remaining() > 0 {
        // Layouts from 8 on are stereo, with one channel stored as left less right.
        let (len, layout) = read_frame_header(&mut reader)?;
        let is_side = |channel| layout >= 8 && channel == u64::from(layout != 9);
        let channels = (0..=if layout < 8 { layout } else { 1 })
            .map(|channel| read_subframe(&mut reader, len, bits + u32::from(is_side(channel))))
            .collect::<Result<Vec<_>>>()?;
        reader.align();
        reader.read_bits(16);
        reader.check()?;
        for (at, channel) in (0..len).flat_map(|at| (0..channels.len()).map(move |it| (at, it))) {
            let stored = |channel: usize| channels[channel][at];
            let sample = match (layout, channel) {
                (8, 1) => stored(0) - stored(1),
                (9, 0) => stored(0) + stored(1),
                (10, 0) => stored(0) + ((stored(1) + 1) >> 1),
                (10, 1) => stored(0) - (stored(1) >> 1),
                _ => stored(channel),
            };
            emit((sample as i32) << (32 - bits))?;
        }
    }
    Ok(())
}
