//! Order-0 tables in registers. Two byte permutes look up 64 indices in 256 bytes, in the time that
//! memory takes for two. So each table is cut into *planes*: one has the first byte of all 256
//! entries, one the second, and so on.

use core::arch::x86_64::*;

use ec_simd::cast;

use super::super::kernel::{Table, decoding_frequency};

#[derive(Clone, Copy)]
struct Plane([__m512i; 4]);

impl Plane {
    #[inline(always)]
    fn new(bytes: [u8; 256]) -> Self {
        Self(cast(bytes))
    }

    /// The low and the high bytes.
    #[inline(always)]
    fn pair(words: [u16; 256]) -> [Self; 2] {
        [0, 8].map(|shift| Self::new(words.map(|word| (word >> shift) as u8)))
    }

    #[inline]
    #[target_feature(enable = "gfni,avx512bw,avx512vbmi")]
    fn get(&self, index: __m512i) -> __m512i {
        let low = _mm512_permutex2var_epi8(self.0[0], index, self.0[1]);
        let high = _mm512_permutex2var_epi8(self.0[2], index, self.0[3]);
        // Copying the top bit to all eight is quicker than a trip through a mask register.
        let is_high = _mm512_gf2p8affine_epi64_epi8::<0>(index, _mm512_set1_epi8(i8::MIN));
        // 0xCA is the truth table of `if a { b } else { c }`.
        _mm512_ternarylogic_epi32::<0xCA>(is_high, high, low)
    }
}

/// A vector with `byte(i)` at each position `i`.
macro_rules! bytes {
    (|$i:ident| $byte:expr) => {
        const {
            let (mut bytes, mut $i) = ([0u8; 64], 0usize);
            while $i < 64 {
                bytes[$i] = $byte as u8;
                $i += 1;
            }
            cast::<_, __m512i>(bytes)
        }
    };
}

/// The four bytes of each encoding entry.
pub(super) struct EncodingPlanes([Plane; 4]);

impl EncodingPlanes {
    #[inline]
    #[target_feature(enable = "gfni,avx512bw,avx512vbmi")]
    pub(super) fn new(table: Table) -> Self {
        let mut planes = [[0; 256]; 4];
        for (symbol, entry) in table.entries()[..256].iter().enumerate() {
            for (plane, byte) in planes.iter_mut().zip(entry.to_le_bytes()) {
                plane[symbol] = byte;
            }
        }
        Self(planes.map(Plane::new))
    }

    #[inline]
    #[target_feature(enable = "gfni,avx512bw,avx512vbmi")]
    pub(super) fn entries(&self, symbols: &[u8]) -> [__m512i; 4] {
        let present = ((1u128 << symbols.len().min(64)) - 1) as u64;
        // SAFETY: the mask has a bit only for each byte of the slice.
        let symbols = unsafe { _mm512_maskz_loadu_epi8(present, symbols.as_ptr().cast()) };
        // Interleaving stays inside 128-bit quarters; this order makes up for that.
        let index =
            _mm512_permutexvar_epi8(bytes!(|i| i / 4 % 4 * 16 + i / 16 * 4 + i % 4), symbols);
        let [a, b, c, d] = &self.0;
        let [a, b, c, d] = [a.get(index), b.get(index), c.get(index), d.get(index)];
        let (ab_low, ab_high) = (_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b));
        let (cd_low, cd_high) = (_mm512_unpacklo_epi8(c, d), _mm512_unpackhi_epi8(c, d));
        [
            _mm512_unpacklo_epi16(ab_low, cd_low),
            _mm512_unpackhi_epi16(ab_low, cd_low),
            _mm512_unpacklo_epi16(ab_high, cd_high),
            _mm512_unpackhi_epi16(ab_high, cd_high),
        ]
    }
}

/// There are too many slots for a plane. But a slot's symbol is known from its rank: the
/// number of symbols that start after slot 0 and not after that slot. So the slots are cut
/// into cells of 16, each with a bit for every start and the rank before it.
pub(super) struct DecodingPlanes {
    /// For each cell.
    starts: [Plane; 2],
    rank_before: Plane,
    /// For each rank.
    symbol: Plane,
    start: [Plane; 2],
    frequency: [Plane; 2],
}

/// What 64 slots stand for.
pub(super) struct Found {
    /// In the order of the lanes.
    pub(super) symbols: __m512i,
    pub(super) frequencies: [__m512i; 4],
    pub(super) offsets: [__m512i; 4],
}

impl DecodingPlanes {
    pub(super) fn new(table: Table) -> Self {
        let (mut starts, mut symbol) = ([0u16; 256], [0; 256]);
        let (mut start_of, mut frequency_of) = ([0; 256], [0; 256]);
        let mut start = 0;
        for rank in 0..256 {
            let Some(&entry) = table.entries().get(start) else {
                break;
            };
            starts[start / 16] |= u16::from(rank > 0) << (start % 16);
            symbol[rank] = entry as u8;
            start_of[rank] = start as u16;
            frequency_of[rank] = decoding_frequency(entry) as u16;
            start += usize::from(frequency_of[rank]);
        }
        let mut rank = 0;
        let rank_before = starts.map(|bits| {
            rank += bits.count_ones();
            (rank - bits.count_ones()) as u8
        });
        Self {
            starts: Plane::pair(starts),
            rank_before: Plane::new(rank_before),
            symbol: Plane::new(symbol),
            start: Plane::pair(start_of),
            frequency: Plane::pair(frequency_of),
        }
    }

    /// Looks up the slots of `states`, which has the lanes in reverse.
    ///
    /// Packing 32-bit elements to words and bytes shuffles the lanes, and unpacking undoes that.
    #[inline]
    #[target_feature(enable = "gfni,avx512bw,avx512vbmi,avx512bitalg")]
    pub(super) fn find(&self, states: [__m512i; 4], slot_mask: u32) -> Found {
        let slot = |i: usize| _mm512_and_si512(states[i], _mm512_set1_epi32(slot_mask as i32));
        let slots = [
            _mm512_packus_epi32(slot(0), slot(1)),
            _mm512_packus_epi32(slot(2), slot(3)),
        ];
        let cell = _mm512_packus_epi16(
            _mm512_srli_epi16::<4>(slots[0]),
            _mm512_srli_epi16::<4>(slots[1]),
        );
        let place = |i: usize| _mm512_and_si512(slots[i], _mm512_set1_epi16(15));
        let place = _mm512_packus_epi16(place(0), place(1));

        let passed = |starts: &Plane, up_to| {
            _mm512_popcnt_epi8(_mm512_and_si512(
                starts.get(cell),
                _mm512_shuffle_epi8(up_to, place),
            ))
        };
        let low = passed(&self.starts[0], bytes!(|i| (2 << (i % 16)) - 1));
        let high = passed(&self.starts[1], bytes!(|i| ((2 << (i % 16)) - 1) >> 8));
        let rank = _mm512_add_epi8(_mm512_add_epi8(self.rank_before.get(cell), low), high);

        let words = |planes: &[Plane; 2]| {
            let (low, high) = (planes[0].get(rank), planes[1].get(rank));
            [
                _mm512_unpacklo_epi8(low, high),
                _mm512_unpackhi_epi8(low, high),
            ]
        };
        let widen = |[first, second]: [__m512i; 2]| {
            [
                _mm512_unpacklo_epi16(first, _mm512_setzero_si512()),
                _mm512_unpackhi_epi16(first, _mm512_setzero_si512()),
                _mm512_unpacklo_epi16(second, _mm512_setzero_si512()),
                _mm512_unpackhi_epi16(second, _mm512_setzero_si512()),
            ]
        };
        let (frequencies, starts) = (words(&self.frequency), words(&self.start));
        let lane_order = bytes!(|i| 63 - (i / 4 % 4 * 16 + i / 16 * 4 + i % 4));
        Found {
            frequencies: widen(frequencies),
            offsets: widen([
                _mm512_sub_epi16(slots[0], starts[0]),
                _mm512_sub_epi16(slots[1], starts[1]),
            ]),
            symbols: _mm512_permutexvar_epi8(lane_order, self.symbol.get(rank)),
        }
    }
}
