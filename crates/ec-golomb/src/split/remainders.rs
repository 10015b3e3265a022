//! The low `k` bits of each value. Each whole byte of them makes a *plane*, an array with that byte
//! of every value, and the bits left over are packed.

use ec_simd::{Batch, Isa, window, window_mut};

use super::CHUNK;
use crate::Value;

/// A byte for each value of a chunk.
type Batches = [Batch; CHUNK / size_of::<Batch>()];

/// Where the remainders of `count` values lie.
#[derive(Clone, Copy)]
pub(super) struct Remainders {
    count: usize,
    planes: usize,
    /// The bits above the planes, fewer than 8. Eight values take this many bytes.
    width: u32,
}

impl Remainders {
    pub(super) fn new(k: u32, count: usize) -> Self {
        Self {
            count,
            planes: k as usize / 8,
            width: k % 8,
        }
    }

    /// The bytes that all the remainders take.
    pub(super) fn len(self) -> usize {
        self.packed_end(self.count)
    }

    /// The end of the packed bits of the first `count` values.
    #[inline(always)]
    fn packed_end(self, count: usize) -> usize {
        self.planes * self.count + (count as u64 * u64::from(self.width)).div_ceil(8) as usize
    }

    /// Stores the remainders of `values`, which start at index `first`.
    #[inline(always)]
    pub(super) fn write<T: Value>(
        self,
        isa: impl Isa,
        values: &[T],
        first: usize,
        output: &mut [u8],
    ) {
        for plane in 0..self.planes {
            take_byte(values, plane, &mut output[plane * self.count + first..]);
        }
        if self.width == 0 {
            return;
        }
        let (mut bytes, width): (Batches, _) = ([[0; _]; _], self.width as usize % 8);
        take_byte(values, self.planes, bytes.as_flattened_mut());
        // Each store's spare bytes are overwritten by the next.
        let mut packed = [0; CHUNK];
        for (index, &batch) in bytes.iter().enumerate() {
            isa.pack_fields(batch, width, window_mut(&mut packed, 8 * width * index));
        }
        let output = &mut output[self.packed_end(first)..self.packed_end(first + values.len())];
        output.copy_from_slice(&packed[..output.len()]);
    }

    /// Adds their remainders to `values`, which start at index `first`.
    #[inline(always)]
    pub(super) fn read<T: Value>(
        self,
        isa: impl Isa,
        input: &[u8],
        first: usize,
        values: &mut [T],
    ) {
        for plane in 0..self.planes {
            add_byte(&input[plane * self.count + first..], plane, values);
        }
        if self.width == 0 {
            return;
        }
        let packed = &input[self.packed_end(first)..];
        let (mut bytes, width): (Batches, _) = ([[0; _]; _], self.width as usize % 8);
        let mut padded;
        let packed = match packed.first_chunk() {
            Some(packed) => packed,
            None => {
                padded = [0; CHUNK];
                padded[..packed.len()].copy_from_slice(packed);
                &padded
            }
        };
        for (index, batch) in bytes.iter_mut().enumerate() {
            *batch = isa.unpack_fields(window(packed, 8 * width * index), width);
        }
        add_byte(bytes.as_flattened(), self.planes, values);
    }
}

#[inline(always)]
fn take_byte<T: Value>(values: &[T], plane: usize, bytes: &mut [u8]) {
    for (byte, &value) in bytes.iter_mut().zip(values) {
        *byte = (value >> (8 * plane as u32)).into() as u8;
    }
}

#[inline(always)]
fn add_byte<T: Value>(bytes: &[u8], plane: usize, values: &mut [T]) {
    for (value, &byte) in values.iter_mut().zip(bytes) {
        *value = *value | T::from(byte) << (8 * plane as u32);
    }
}
