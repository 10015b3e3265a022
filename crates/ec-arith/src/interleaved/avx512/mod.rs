//! Kernels for AVX-512: the [`vector`] ones, but at order 0 the tables are in registers.

mod planes;

use core::array;

use ec_simd::{Avx512, Ints, LANES, cast};

use self::planes::{DecodingPlanes, EncodingPlanes};
use super::kernel::{Kernel, Lanes, Steps, Table, for_each_step};
use super::vector;

/// The fewest symbols that repay the making of [`DecodingPlanes`].
const MIN_FOR_PLANES: usize = 8192;

impl Kernel for Avx512 {
    fn encode<const ORDER_1: bool>(
        self,
        table: Table,
        states: &mut [u32],
        steps: Steps,
        words: &mut [u8],
    ) -> usize {
        match ORDER_1 {
            true => self.run(
                #[inline(always)]
                || vector::encode::<_, true>(self, table, states, steps, words),
            ),
            // SAFETY: the token proves the target features.
            false => unsafe { encode_by_planes(self, table, states, steps.symbols, words) },
        }
    }

    fn decode<const ORDER_1: bool>(
        self,
        table: Table,
        lanes: &mut Lanes,
        words: &mut &[u8],
        symbols: &mut [u8],
    ) -> usize {
        let by_planes = !ORDER_1 && symbols.len() >= MIN_FOR_PLANES;
        vector::turned_round(lanes, |lanes| match lanes.states.len() {
            // SAFETY: the token proves the target features.
            64 if by_planes => unsafe {
                decode_by_planes::<1>(self, table, lanes.states, words, symbols)
            },
            // SAFETY: as above.
            128 if by_planes => unsafe {
                decode_by_planes::<2>(self, table, lanes.states, words, symbols)
            },
            _ => self.run(
                #[inline(always)]
                || vector::decode::<_, ORDER_1>(self, table, lanes, words, symbols),
            ),
        })
    }

    fn transpose(self, from: &[u8], width: usize, to: &mut [u8]) {
        Kernel::transpose(self.avx2(), from, width, to);
    }
}

#[target_feature(enable = "gfni,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2,popcnt")]
fn encode_by_planes(
    isa: Avx512,
    table: Table,
    states: &mut [u32],
    symbols: &[u8],
    words: &mut [u8],
) -> usize {
    let (planes, mut written) = (EncodingPlanes::new(table), 0);
    for step in symbols.rchunks_exact(states.len()) {
        for (states, symbols) in states.as_chunks_mut().0.chunks_mut(4).zip(step.chunks(64)) {
            for (states, entries) in states.iter_mut().zip(planes.entries(symbols)) {
                let entries = Ints::from_array(isa, cast(entries));
                vector::push(states, entries, table.precision, words, &mut written);
            }
        }
    }
    written
}

/// For `64 * GROUPS` lanes, turned round.
#[target_feature(
    enable = "gfni,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vbmi2,avx512bitalg,popcnt"
)]
fn decode_by_planes<const GROUPS: usize>(
    isa: Avx512,
    table: Table,
    lanes: &mut [u32],
    words: &mut &[u8],
    symbols: &mut [u8],
) -> usize {
    let (planes, lanes) = (DecodingPlanes::new(table), lanes.as_chunks_mut::<LANES>().0);
    let mut groups: [[_; 4]; GROUPS] =
        array::from_fn(|group| array::from_fn(|i| cast(lanes[4 * group + i])));
    let ints = |vector| Ints::from_array(isa, cast(vector));
    let decoded = for_each_step(64 * GROUPS, words, symbols, |last, step| {
        let (outputs, mut taken) = (step.as_chunks_mut::<64>().0.iter_mut().rev(), 0);
        for (states, output) in groups.iter_mut().zip(outputs) {
            let found = planes.find(*states, (1 << table.precision) - 1);
            for (i, state) in states.iter_mut().enumerate() {
                let quotient = ints(*state).unsigned_shr(table.precision as i32);
                let x = quotient * ints(found.frequencies[i]) + ints(found.offsets[i]);
                *state = cast(vector::refill(x, table.precision, last, &mut taken).to_array());
            }
            *output = cast(found.symbols);
        }
        taken
    });
    for (lanes, &state) in lanes.iter_mut().zip(groups.as_flattened()) {
        *lanes = cast(state);
    }
    decoded
}
