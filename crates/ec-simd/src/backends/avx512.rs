//! A vector is one AVX-512 register.

use core::arch::x86_64::*;

use super::portable::look_up_words;
use crate::isa::Registers;
use crate::width::Lanewise;
use crate::{Avx512, Batch, Isa, LANES, Simd, cast};

/// Byte permutations and bit offsets for fields of one width. Eight fields are `width`
/// bytes when packed, and lie in one 64-bit lane when not.
#[derive(Clone, Copy)]
struct Fields {
    lanes_to_packed: Batch,
    packed_to_lanes: Batch,
    offsets: Batch,
}

/// Not a `static`, which another crate would load again in each turn of a loop.
const FIELDS: &[Fields; 8] = &{
    let mut table = [Fields {
        lanes_to_packed: [0; 64],
        packed_to_lanes: [0; 64],
        offsets: [0; 64],
    }; 8];
    let mut i = 64;
    while i < 8 * 64 {
        let (width, byte) = (i / 64, i % 64);
        table[width].lanes_to_packed[byte] = (byte / width * 8 + byte % width) as u8;
        table[width].packed_to_lanes[byte] = (byte / 8 * width + byte % 8) as u8;
        table[width].offsets[byte] = (byte % 8 * width) as u8;
        i += 1;
    }
    table
};

/// Byte `k` is `k`.
const PLACES: Batch = {
    let (mut places, mut k) = ([0; 64], 0);
    while k < 64 {
        places[k] = k as u8;
        k += 1;
    }
    places
};

impl Isa for Avx512 {
    const IS_SIMD: bool = true;
    const ACCUMULATORS: usize = 8;
    type Group = Self;

    #[inline(always)]
    fn group(self) -> Self {
        self
    }

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        Avx512::run(self, body)
    }

    #[inline(always)]
    fn look_up<const N: usize>(
        self,
        table: &[u8; N],
        indices: impl Fn(usize) -> Batch,
        output: &mut [Batch],
    ) {
        const { assert!(N.is_power_of_two() && N >= 16 && N <= 256) };
        let mut repeated = [0; 256];
        repeated.as_chunks_mut().0.fill(*table);
        let [a, b, c, d]: [__m512i; 4] = cast(repeated);
        for (i, output) in output.iter_mut().enumerate() {
            let index = cast(indices(i));
            // SAFETY: the token proves the instructions, and none of them touches memory.
            *output = cast(unsafe {
                let low = _mm512_permutex2var_epi8(a, index, b);
                let high = _mm512_permutex2var_epi8(c, index, d);
                match N {
                    256 => _mm512_mask_blend_epi8(_mm512_movepi8_mask(index), low, high),
                    _ => low,
                }
            });
        }
    }

    #[inline(always)]
    fn look_up_words(self, table: &[u16], indices: &[u16], output: &mut [u16]) {
        let (batches, rest) = output.as_chunks_mut();
        let (whole, last) = indices.split_at(batches.len() * 64);
        match table.len() {
            128 => self.look_up_pages::<1>(table, whole, batches),
            256 => self.look_up_pages::<2>(table, whole, batches),
            512 => self.look_up_pages::<4>(table, whole, batches),
            1024 => self.look_up_pages::<8>(table, whole, batches),
            2048 => self.look_up_pages::<16>(table, whole, batches),
            _ => look_up_words(table, whole, batches.as_flattened_mut()),
        }
        look_up_words(table, last, rest);
    }

    intrinsics! {
        fn simd(self) -> Simd { Simd::Avx512(self) }
        fn deposit(self, bits: u64, mask: u64) -> u64 { _pdep_u64(bits, mask) }
        fn extract(self, bits: u64, mask: u64) -> u64 { _pext_u64(bits, mask) }
        fn nth_one(self, mask: u64, n: u32) -> u64 { _pdep_u64(1 << n, mask) }

        fn places_of_ones(self, mask: u64, base: u8, places: &mut Batch) {
            let all = _mm512_add_epi8(cast(PLACES), _mm512_set1_epi8(base as i8));
            *places = cast(_mm512_mask_compress_epi8(all, mask, all));
        }

        fn pack_fields(self, bytes: Batch, width: usize, packed: &mut Batch) {
            let ones = _mm512_and_si512(cast(bytes), _mm512_set1_epi8(!(-1 << width)));
            let twos = _mm512_maddubs_epi16(_mm512_set1_epi16(1 | 0x100 << width), ones);
            let fours = _mm512_madd_epi16(twos, _mm512_set1_epi32(1 | 0x1_0000 << (2 * width)));
            let high = _mm512_srlv_epi64(fours, _mm512_set1_epi64(32 - 4 * width as i64));
            let low_mask = _mm512_set1_epi64((1 << (4 * width)) - 1);
            // 0xCA is the truth table of `if a { b } else { c }`.
            let eights = _mm512_ternarylogic_epi64::<0xCA>(low_mask, fours, high);
            *packed = cast(_mm512_permutexvar_epi8(cast(FIELDS[width % 8].lanes_to_packed), eights));
        }

        fn unpack_fields(self, packed: &Batch, width: usize) -> Batch {
            let fields = &FIELDS[width % 8];
            let lanes = _mm512_permutexvar_epi8(cast(fields.packed_to_lanes), cast(*packed));
            let moved = _mm512_multishift_epi64_epi8(cast(fields.offsets), lanes);
            cast(_mm512_and_si512(moved, _mm512_set1_epi8(!(-1 << width))))
        }

        fn count_below(self, row: &[u16; 16], limit: u16) -> usize {
            _mm256_cmpgt_epu16_mask(_mm256_set1_epi16(limit as i16), cast(*row)).count_ones() as usize
        }

        fn magnitudes_with(self, values: &[i16; 64], bits: u16) -> u64 {
            let ([low, high], bits) = (cast(*values), _mm512_set1_epi16(bits as i16));
            u64::from(_mm512_test_epi16_mask(_mm512_abs_epi16(low), bits))
                | u64::from(_mm512_test_epi16_mask(_mm512_abs_epi16(high), bits)) << 32
        }

        fn grow(self, values: &mut [i16; 64], mask: u64, step: i16) {
            let [low, high] = cast(*values);
            *values = cast([
                self.add_signed(low, mask as u32, _mm512_movepi16_mask(low), step),
                self.add_signed(high, (mask >> 32) as u32, _mm512_movepi16_mask(high), step),
            ]);
        }

        fn place(self, values: &mut [i16; 64], mask: u64, negative: u64, step: i16) {
            let [low, high] = cast(*values);
            *values = cast([
                self.add_signed(low, mask as u32, negative as u32, step),
                self.add_signed(high, (mask >> 32) as u32, (negative >> 32) as u32, step),
            ]);
        }
    }
}

impl Lanewise for Avx512 {
    type Register = __m512i;

    one_instruction! {
        __m512i;
        (a, b): add_float _mm512_add_ps, sub_float _mm512_sub_ps, mul_float _mm512_mul_ps,
            div_float _mm512_div_ps, min_float _mm512_min_ps, max_float _mm512_max_ps,
            add _mm512_add_epi32, sub _mm512_sub_epi32, mul _mm512_mullo_epi32,
            and _mm512_and_si512, or _mm512_or_si512, xor _mm512_xor_si512,
            shift_left _mm512_sllv_epi32, shift_right _mm512_srav_epi32;
        (a): sqrt _mm512_sqrt_ps, truncate _mm512_cvttps_epi32, float _mm512_cvtepi32_ps
    }

    intrinsics! {
        fn splat(self, word: u32) -> __m512i { _mm512_set1_epi32(word as i32) }
        fn signs(self, a: __m512i) -> u16 { _mm512_movepi32_mask(a) }
        fn shift_left_by(self, a: __m512i, count: u32) -> __m512i { self.shift_left(a, self.splat(count)) }
        fn shift_right_by(self, a: __m512i, count: u32) -> __m512i { self.shift_right(a, self.splat(count)) }
        fn shift_right_unsigned_by(self, a: __m512i, count: u32) -> __m512i { _mm512_srlv_epi32(a, self.splat(count)) }

        fn greater(self, a: __m512i, b: __m512i) -> __m512i {
            _mm512_movm_epi32(_mm512_cmpgt_epi32_mask(a, b))
        }

        fn dot4(self, sum: __m512i, bytes: __m512i, weights: u32) -> __m512i {
            _mm512_dpbusd_epi32(sum, bytes, self.splat(weights))
        }

        fn dot2(self, sum: __m512i, halves: __m512i, weights: u32) -> __m512i {
            _mm512_dpwssd_epi32(sum, halves, self.splat(weights))
        }

        fn pack_halves(self, low: __m512i, high: __m512i) -> __m512i {
            let order = cast([[0_u8, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15]; 4]);
            _mm512_shuffle_epi8(_mm512_srli_epi16::<1>(_mm512_packus_epi32(low, high)), order)
        }

        fn shift_in(self, before: __m512i, a: __m512i) -> __m512i {
            _mm512_alignr_epi32::<15>(a, before)
        }

        /// Interleaving the two halves of a matrix rotates the bits of every
        /// element's index by one, so four rounds swap row and column.
        fn transpose(self, rows: &mut [__m512i; LANES]) {
            *rows = self.interleave(self.interleave(self.interleave(self.interleave(*rows))));
        }
    }
}

impl Registers for Avx512 {
    intrinsics! {
        fn load_words(self, lanes: u16, words: &[u8; 2 * LANES]) -> __m512i {
            _mm512_maskz_expand_epi32(lanes, _mm512_cvtepu16_epi32(cast(*words)))
        }

        fn store_words(self, a: __m512i, lanes: u16, words: &mut [u8; 2 * LANES]) {
            *words = cast(_mm512_cvtepi32_epi16(_mm512_mask_compress_epi32(a, lanes, a)));
        }

        fn append_words_backwards(self, a: __m512i, mask: __m512i, words: &[u8; 2 * LANES]) -> (__m512i, usize) {
            let lanes = self.signs(mask);
            // Expanding the indices, not the words, need not wait for the load.
            let backwards = _mm512_slli_epi32::<16>(_mm512_set_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
            let indices = _mm512_mask_expand_epi32(a, lanes, backwards);
            let arriving = _mm512_permutexvar_epi16(indices, _mm512_zextsi256_si512(cast(*words)));
            (_mm512_mask_shldi_epi32::<16>(a, lanes, a, arriving), lanes.count_ones() as usize)
        }

        fn widen_bytes(self, bytes: &[u8; LANES]) -> __m512i { _mm512_cvtepu8_epi32(cast(*bytes)) }

        fn low_bytes_backwards(self, a: __m512i) -> [u8; LANES] {
            let order = cast([[60_u8, 56, 52, 48, 44, 40, 36, 32, 28, 24, 20, 16, 12, 8, 4, 0]; 4]);
            cast(_mm512_castsi512_si128(_mm512_permutexvar_epi8(order, a)))
        }
    }
}

impl Avx512 {
    /// A permute looks up 64 bytes in a *page* of 128. It overwrites only the indices that belong
    /// to its page, so each index turns into its entry exactly once.
    #[inline(always)]
    fn look_up_pages<const N: usize>(
        self,
        table: &[u16],
        indices: &[u16],
        output: &mut [[u16; 64]],
    ) {
        let mut planes = [[cast::<_, __m512i>([0_u8; 64]); 2]; 32];
        let planes = &mut planes[..2 * N];
        for (plane, words) in planes.iter_mut().zip(table.as_chunks().0) {
            *plane = self.unzip_bytes(words);
        }
        for (output, indices) in output.iter_mut().zip(indices.as_chunks::<64>().0) {
            // SAFETY: the token proves the instructions, and none of them touches memory.
            unsafe {
                // Packing shuffles the 128-bit quarters, and unpacking undoes that.
                let ([a, b], byte) = (cast(*indices), _mm512_set1_epi16(0xFF));
                let low = _mm512_packus_epi16(_mm512_and_si512(a, byte), _mm512_and_si512(b, byte));
                let page_of = _mm512_set1_epi16(N as i16 - 1);
                let pages = _mm512_packus_epi16(
                    _mm512_and_si512(_mm512_srli_epi16::<7>(a), page_of),
                    _mm512_and_si512(_mm512_srli_epi16::<7>(b), page_of),
                );
                let mut found = [low; 2];
                for page in 0..N {
                    let here = _mm512_cmpeq_epi8_mask(pages, _mm512_set1_epi8(page as i8));
                    let (first, second) = (planes[2 * page], planes[2 * page + 1]);
                    for byte in 0..2 {
                        found[byte] = _mm512_mask2_permutex2var_epi8(
                            first[byte],
                            found[byte],
                            here,
                            second[byte],
                        );
                    }
                }
                *output = cast([
                    _mm512_unpacklo_epi8(found[0], found[1]),
                    _mm512_unpackhi_epi8(found[0], found[1]),
                ]);
            }
        }
    }

    intrinsics! {
        /// The low bytes and the high bytes.
        fn unzip_bytes(self, words: &[u16; 64]) -> [__m512i; 2] {
            let ([first, second], even) = (cast(*words), _mm512_add_epi8(cast(PLACES), cast(PLACES)));
            let odd = _mm512_or_si512(even, _mm512_set1_epi8(1));
            [_mm512_permutex2var_epi8(first, even, second), _mm512_permutex2var_epi8(first, odd, second)]
        }

        /// Adds `step` to the values of `mask`, or subtracts it from those in `negative`.
        fn add_signed(self, values: __m512i, mask: u32, negative: u32, step: i16) -> __m512i {
            let (up, down) = (_mm512_set1_epi16(step), _mm512_set1_epi16(step.wrapping_neg()));
            _mm512_mask_add_epi16(values, mask, values, _mm512_mask_mov_epi16(up, negative, down))
        }

        fn interleave(self, rows: [__m512i; LANES]) -> [__m512i; LANES] {
            let low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
            let (high, mut mixed) = (_mm512_add_epi32(low, _mm512_set1_epi32(8)), rows);
            for row in 0..LANES / 2 {
                mixed[2 * row] = _mm512_permutex2var_epi32(rows[row], low, rows[row + 8]);
                mixed[2 * row + 1] = _mm512_permutex2var_epi32(rows[row], high, rows[row + 8]);
            }
            mixed
        }
    }
}
