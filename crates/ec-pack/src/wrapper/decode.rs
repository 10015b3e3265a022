//! From a layer back to its bytes.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::index::{self, BYTES, Entry, JPEG, Layer, Method};
use super::{check_memory, deflate, lossless, samples, tiles};
use crate::{Error, allowance::Allowance, error::Excess, jpeg, side_bytes, varint};

pub(super) fn decode(
    payload: &[u8],
    len: usize,
    allowance: &Allowance,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let restorer = Restorer {
        allowance,
        plain_bytes: AtomicU64::new(0),
    };
    *output = restorer.layer(payload, len, 0)?;
    Ok(())
}

struct Restorer<'a> {
    allowance: &'a Allowance,
    /// Of all the Deflate streams in the frame.
    plain_bytes: AtomicU64,
}

fn exactly(len: usize, bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    (bytes.len() == len)
        .then_some(bytes)
        .ok_or_else(|| Error::damaged("a part decodes to the wrong length"))
}

impl Restorer<'_> {
    fn layer(&self, payload: &[u8], len: usize, depth: usize) -> Result<Vec<u8>, Error> {
        let Layer { entries, rest } = Layer::parse(payload, len)?;
        let gaps = index::gaps(&entries, len);
        let (copies, entries): (Vec<_>, Vec<_>) = entries
            .into_iter()
            .partition(|entry| entry.method == Method::Copy);
        let (rest, parts) = rayon::join(
            || self.rest(rest, gaps.iter().map(Range::len).sum()),
            || {
                entries
                    .par_iter()
                    .map(|entry| self.part(entry, depth))
                    .collect::<Result<Vec<_>, _>>()
            },
        );
        let (rest, parts) = (rest?, parts?);
        if entries.is_empty() && copies.is_empty() {
            return Ok(rest);
        }
        let mut output = vec![0; len];
        let places = entries.iter().map(|entry| &entry.extents).chain([&gaps]);
        for (extents, bytes) in places.zip(parts.into_iter().chain([rest])) {
            let mut done = 0;
            for extent in extents {
                output[extent.clone()].copy_from_slice(&bytes[done..][..extent.len()]);
                done += extent.len();
            }
        }
        for Entry {
            extents,
            mut payload,
            ..
        } in copies
        {
            for extent in extents {
                let from = varint::read_len(&mut payload, len - extent.len())?;
                output.copy_within(from..from + extent.len(), extent.start);
            }
        }
        Ok(output)
    }

    fn rest(&self, mut payload: &[u8], len: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        match varint::read_byte(&mut payload)? {
            BYTES => {
                bytes = side_bytes::decode(&mut payload, len)?;
                self.allowance.progress.add(len);
            }
            JPEG => jpeg::decode(payload, len, self.allowance, &mut bytes)?,
            _ => return Err(Error::damaged("unknown coder of the bytes around parts")),
        }
        exactly(len, bytes)
    }

    fn part(&self, entry: &Entry<&[u8]>, depth: usize) -> Result<Vec<u8>, Error> {
        let (payload, len, limits) = (entry.payload, entry.len(), &self.allowance.limits);
        let pay = |samples| {
            check_memory(samples, limits)?;
            self.allowance.spend(samples)
        };
        let told = |_: &Vec<u8>| self.allowance.progress.add(len);
        let bytes = match entry.method {
            Method::Samples => samples::decode(payload, len, pay).inspect(told),
            Method::Lossless => lossless::decode(payload, len, limits, pay).inspect(told),
            Method::Tiles => tiles::decode(payload, len, self.allowance),
            Method::Copy => unreachable!("copies are made after the other parts"),
            Method::Deflate => {
                let (plain_len, tokens, inner) = index::open_deflate(payload, depth)?;
                let before = self.plain_bytes.fetch_add(plain_len as u64, Relaxed);
                if before + plain_len as u64 > limits.max_frame_bytes as u64 {
                    return Err(Excess::frame(limits.max_frame_bytes).into());
                }
                self.allowance.spend(plain_len as u64)?;
                deflate::restore(tokens, &self.layer(inner, plain_len, depth + 1)?, len)
            }
        };
        exactly(len, bytes?)
    }
}
