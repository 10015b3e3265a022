//! The two steps of decoding that AVX-512 has an instruction for.
#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::array::from_fn;

use ec_bits::cpu::Avx512;

use super::{Bytes, CHUNK, Unpack};

/// Each byte of a word holds its own index.
const INDICES: i64 = 0x0706_0504_0302_0100;

/// Eight words of [`INDICES`], each `step` higher in every byte than the one before.
#[inline(always)]
fn staircase(step: u32) -> [i64; 8] {
    from_fn(|word| INDICES + word as i64 * i64::from(step) * 0x0101_0101_0101_0101)
}

impl Unpack for Avx512 {
    #[inline(always)]
    fn places(self, word: u64, base: u8, places: &mut [u8; 64]) {
        // SAFETY: the token proves VBMI2, and both pointers are to 64 bytes.
        unsafe {
            let all = _mm512_add_epi8(
                _mm512_loadu_epi64(staircase(8).as_ptr()),
                _mm512_set1_epi8(base as i8),
            );
            _mm512_storeu_si512(
                places.as_mut_ptr().cast(),
                _mm512_mask_compress_epi8(all, word, all),
            );
        }
    }

    #[inline(always)]
    fn spread(self, packed: &[u8; CHUNK], width: u32, bytes: &mut Bytes) {
        // Each word gets the bytes of eight fields; then each byte picks its bits from its word.
        let (sources, shifts) = (staircase(width), INDICES * i64::from(width));
        for (index, bytes) in bytes.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let packed = &packed[index * 8 * width as usize..][..64];
            // SAFETY: the token proves VBMI, and each pointer is to 64 bytes.
            unsafe {
                let packed = _mm512_loadu_si512(packed.as_ptr().cast());
                let words = _mm512_permutexvar_epi8(_mm512_loadu_epi64(sources.as_ptr()), packed);
                let fields = _mm512_multishift_epi64_epi8(_mm512_set1_epi64(shifts), words);
                let fields = _mm512_and_si512(fields, _mm512_set1_epi8(!(-1 << width)));
                _mm512_storeu_si512(bytes.as_mut_ptr().cast(), fields);
            }
        }
    }
}
