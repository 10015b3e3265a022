//! Order-0 tables in registers. Two byte permutes look up 64 indices in 256 bytes, in the
//! time that memory takes for two. So each table is cut into planes of one byte.

use core::arch::x86_64::*;
use core::mem::transmute;

use super::super::kernel::{Table, decoding_frequency};
use super::splat;

#[derive(Clone, Copy)]
struct Plane([__m512i; 4]);

impl Plane {
    #[inline(always)]
    fn new(bytes: [u8; 256]) -> Self {
        // SAFETY: both are 256 bytes, and any bits are valid in either.
        Self(unsafe { transmute::<[u8; 256], [__m512i; 4]>(bytes) })
    }

    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi")]
    fn get(&self, index: __m512i) -> __m512i {
        let low = _mm512_permutex2var_epi8(self.0[0], index, self.0[1]);
        let high = _mm512_permutex2var_epi8(self.0[2], index, self.0[3]);
        _mm512_mask_blend_epi8(_mm512_movepi8_mask(index), low, high)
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
            // SAFETY: both are 64 bytes, and any bits are valid in either.
            unsafe { transmute::<[u8; 64], __m512i>(bytes) }
        }
    };
}

/// The four bytes of each encoding entry.
pub(super) struct EncodingPlanes([Plane; 4]);

impl EncodingPlanes {
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi")]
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
    #[target_feature(enable = "avx512bw,avx512vbmi")]
    pub(super) fn entries(&self, symbols: __m512i) -> [__m512i; 4] {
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
    starts_low: Plane,
    starts_high: Plane,
    rank_before: Plane,
    symbol: Plane,
    /// Three bytes for each rank: 12 bits of start, and then 12 of frequency less one.
    range: [Plane; 3],
}

/// What 64 slots stand for.
pub(super) struct Found {
    /// In the order of the lanes.
    pub(super) symbols: __m512i,
    pub(super) frequencies_less_one: [__m512i; 4],
    pub(super) offsets: [__m512i; 4],
}

impl DecodingPlanes {
    pub(super) fn new(table: Table) -> Self {
        let (mut starts, mut symbol, mut range) = ([0u16; 256], [0; 256], [[0; 256]; 3]);
        let mut start = 0;
        for rank in 0..256 {
            let Some(&entry) = table.entries().get(start) else {
                break;
            };
            starts[start / 16] |= u16::from(rank > 0) << (start % 16);
            symbol[rank] = entry as u8;
            let both = (decoding_frequency(entry) - 1) << 12 | start as u32;
            for (plane, byte) in range.iter_mut().zip(both.to_le_bytes()) {
                plane[rank] = byte;
            }
            start += decoding_frequency(entry) as usize;
        }
        let mut rank = 0;
        let rank_before = starts.map(|bits| {
            rank += bits.count_ones();
            (rank - bits.count_ones()) as u8
        });
        Self {
            starts_low: Plane::new(starts.map(|bits| bits as u8)),
            starts_high: Plane::new(starts.map(|bits| (bits >> 8) as u8)),
            rank_before: Plane::new(rank_before),
            symbol: Plane::new(symbol),
            range: range.map(Plane::new),
        }
    }

    /// Looks up the slots of `states`, which has the lanes in reverse.
    ///
    /// The four vectors are folded into two of words and one of bytes by shifts, which are
    /// quicker than permutes: a 32-bit element has the bytes of vectors 0, 2, 1 and 3.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi,avx512bitalg")]
    pub(super) fn find(&self, states: [__m512i; 4], slot_mask: u32) -> Found {
        let select = |mask, set, clear| _mm512_ternarylogic_epi32::<0xCA>(splat(mask), set, clear);
        let fold = |even, odd| {
            select(
                slot_mask,
                even,
                _mm512_slli_epi32::<16>(_mm512_and_si512(odd, splat(slot_mask))),
            )
        };
        let (first, second) = (fold(states[0], states[1]), fold(states[2], states[3]));
        let cell = select(
            0x00FF_00FF,
            _mm512_srli_epi16::<4>(first),
            _mm512_slli_epi16::<4>(second),
        );
        let place = _mm512_and_si512(
            select(0x00FF_00FF, first, _mm512_slli_epi16::<8>(second)),
            splat(0x0F0F_0F0F),
        );

        let passed = |starts: &Plane, up_to| {
            _mm512_popcnt_epi8(_mm512_and_si512(
                starts.get(cell),
                _mm512_shuffle_epi8(up_to, place),
            ))
        };
        let low = passed(&self.starts_low, bytes!(|i| (2 << (i % 16)) - 1));
        let high = passed(&self.starts_high, bytes!(|i| ((2 << (i % 16)) - 1) >> 8));
        let rank = _mm512_add_epi8(_mm512_add_epi8(self.rank_before.get(cell), low), high);

        let [a, b, c] = [
            self.range[0].get(rank),
            self.range[1].get(rank),
            self.range[2].get(rank),
        ];
        let even_words = |low, high| select(0x00FF_00FF, low, _mm512_slli_epi16::<8>(high));
        let odd_words = |low, high| select(0x00FF_00FF, _mm512_srli_epi16::<8>(low), high);
        let (frequencies_01, frequencies_23) = (even_words(b, c), odd_words(b, c));
        let offsets_01 = _mm512_sub_epi16(first, even_words(a, b));
        let offsets_23 = _mm512_sub_epi16(second, odd_words(a, b));
        let twelve_bits = |vector| _mm512_and_si512(vector, splat(0xFFF));
        let lane_order = bytes!(|i| (15 - i % 16) * 4 + [3, 1, 2, 0][i / 16]);
        Found {
            symbols: _mm512_permutexvar_epi8(lane_order, self.symbol.get(rank)),
            frequencies_less_one: [
                twelve_bits(_mm512_srli_epi32::<4>(frequencies_01)),
                _mm512_srli_epi32::<20>(frequencies_01),
                twelve_bits(_mm512_srli_epi32::<4>(frequencies_23)),
                _mm512_srli_epi32::<20>(frequencies_23),
            ],
            offsets: [
                twelve_bits(offsets_01),
                twelve_bits(_mm512_srli_epi32::<16>(offsets_01)),
                twelve_bits(offsets_23),
                twelve_bits(_mm512_srli_epi32::<16>(offsets_23)),
            ],
        }
    }
}
