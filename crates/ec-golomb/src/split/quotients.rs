//! Quotients in unary, least significant bit first: a bitmap with a 1 for each value.
//!
//! A *place* is the position of a 1 in the bitmap, so a quotient is the gap between two places.
//! Places are kept modulo 256, in bytes, which lets one vector subtraction find many gaps. That is
//! right as long as no word of the bitmap is all zeros, for a gap is then below 128.

use ec_bits::{BUFFER_BITS, LsbWriter};
use ec_simd::Isa;

use super::{CHUNK, load};
use crate::{Error, Value};

/// Writes the quotients of a chunk.
#[inline(always)]
pub(super) fn write<T: Value>(
    values: &[T],
    k: u32,
    limit: u64,
    writer: &mut LsbWriter,
) -> Result<(), Error> {
    let mut quotients: [[u8; 8]; CHUNK / 8] = [[0; 8]; _];
    let mut largest = T::from(0);
    for (quotient, &value) in quotients.as_flattened_mut().iter_mut().zip(values) {
        largest = largest.max(value >> k);
        *quotient = (value >> k).min(T::from(u8::MAX)).into() as u8;
    }
    if largest.into() > limit {
        return Err(Error::RunTooLong { limit });
    }
    let (mut bitmaps, mut lens) = ([0; CHUNK / 8], [0; CHUNK / 8]);
    for (index, &word) in quotients.iter().enumerate() {
        (bitmaps[index], lens[index]) = join(u64::from_le_bytes(word));
    }
    let (groups, rest) = values.as_chunks::<8>();
    for ((group, &bitmap), &len) in groups.iter().zip(&bitmaps).zip(&lens) {
        if len <= u64::from(BUFFER_BITS) {
            writer.write_buffered(bitmap, len as u32);
            writer.flush();
        } else {
            write_each(group, k, writer);
        }
    }
    write_each(rest, k, writer);
    Ok(())
}

/// The bitmap of eight quotients, and its length. Past 64, only the length is right.
#[inline(always)]
fn join(quotients: u64) -> (u64, u64) {
    let (mut bitmap, mut len) = (0, 0);
    for index in 0..8 {
        len += quotients >> (8 * index) & 0xFF;
        bitmap |= (1 << index) << (len % 64);
    }
    (bitmap, len + 8)
}

#[inline(always)]
fn write_each<T: Value>(values: &[T], k: u32, writer: &mut LsbWriter) {
    for &value in values {
        let mut run = (value >> k).into();
        while run >= u64::from(BUFFER_BITS) {
            writer.write_bits(0, BUFFER_BITS);
            run -= u64::from(BUFFER_BITS);
        }
        writer.write_buffered(1 << run, run as u32 + 1);
        writer.flush();
    }
}

/// Reads quotients, a chunk at a time.
pub(super) struct Reader<'a> {
    bitmap: &'a [u8],
    position: u64,
    k: u32,
    limit: u64,
    /// Modulo 256, the place of the 1 before a chunk, then of each in it.
    places: [u8; CHUNK + 64],
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub(super) fn new(bitmap: &'a [u8], k: u32, limit: u64) -> Self {
        Self {
            bitmap,
            position: 0,
            k,
            limit,
            places: [0; _],
        }
    }

    /// Sets each of `values` to its quotient, shifted into place.
    #[inline(always)]
    pub(super) fn read<T: Value>(&mut self, isa: impl Isa, values: &mut [T]) -> Result<(), Error> {
        let largest = if self.find_places(isa, values.len()) {
            self.read_gaps(values)
        } else {
            self.read_each(values)?
        };
        match largest {
            _ if largest > self.limit => Err(Error::RunTooLong { limit: self.limit }),
            _ if largest > T::MAX >> self.k => Err(Error::Overflow),
            _ => Ok(()),
        }
    }

    /// The word that holds the position, without the bits before it, and its index.
    #[inline(always)]
    fn first_word(&self) -> (u64, usize) {
        let index = (self.position / 64) as usize;
        (
            load(self.bitmap, 8 * index) & u64::MAX << (self.position % 64),
            index,
        )
    }

    /// Finds at least `count` places, or gives up where a gap may not fit a byte.
    #[inline(always)]
    fn find_places(&mut self, isa: impl Isa, count: usize) -> bool {
        let (mut word, mut index) = self.first_word();
        self.places[0] = self.position.wrapping_sub(1) as u8;
        let mut found = 1;
        loop {
            let places = self.places[found..]
                .first_chunk_mut()
                .expect("a chunk has room for one more word");
            isa.places_of_ones(word, (index % 4 * 64) as u8, places);
            found += word.count_ones() as usize;
            if found > count {
                return true;
            }
            index += 1;
            word = load(self.bitmap, 8 * index);
            if word == 0 {
                return false;
            }
        }
    }

    /// Turns places into values, and returns the largest quotient.
    #[inline(always)]
    fn read_gaps<T: Value>(&mut self, values: &mut [T]) -> u64 {
        let mut gaps = [0; CHUNK];
        let gaps = &mut gaps[..values.len()];
        let mut largest = 0;
        for ((gap, before), place) in gaps.iter_mut().zip(&self.places).zip(&self.places[1..]) {
            *gap = place.wrapping_sub(*before).wrapping_sub(1);
            largest = largest.max(*gap);
        }
        let (k, mut total) = (self.k, 0);
        for (value, &gap) in values.iter_mut().zip(&*gaps) {
            *value = T::from(gap) << k;
            total += u32::from(gap);
        }
        self.position += u64::from(total) + values.len() as u64;
        largest.into()
    }

    /// Reads runs of any length, and returns the largest.
    #[inline(always)]
    fn read_each<T: Value>(&mut self, values: &mut [T]) -> Result<u64, Error> {
        let (mut word, mut index) = self.first_word();
        let (mut position, mut largest) = (self.position, 0);
        for value in values {
            while word == 0 {
                index += 1;
                if 64 * index as u64 - position > self.limit {
                    return Err(Error::RunTooLong { limit: self.limit });
                }
                if 8 * index >= self.bitmap.len() {
                    return Err(Error::UnexpectedEnd);
                }
                word = load(self.bitmap, 8 * index);
            }
            let run = 64 * index as u64 + u64::from(word.trailing_zeros()) - position;
            *value = T::truncate(run) << self.k;
            largest = largest.max(run);
            position += run + 1;
            word &= word - 1;
        }
        self.position = position;
        Ok(largest)
    }
}
