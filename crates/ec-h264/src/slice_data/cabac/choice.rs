//! Choosing `cabac_init_idc` without coding the slice three times.
//!
//! A context forgets its start. Fed the same bins, its three possible states soon meet, and from
//! then on they cost the same. So only the first few dozen bins of each context need pricing.

use ec_arith::binary::cabac::{Bin, Context, UNITS_PER_BIT};

use super::contexts;

const BATCH: usize = 256;

/// The prices of a slice's bins under each `cabac_init_idc`, less what all three share.
pub(super) struct Estimate {
    costs: [u64; 3],
    priced: u64,
}

impl Estimate {
    pub(super) fn new(bins: &[Bin], qp: u8) -> Self {
        let starts = [0, 1, 2].map(|idc| contexts::initial(Some(idc), qp));
        let mut states: [[Context; 3]; contexts::COUNT] =
            core::array::from_fn(|context| [0, 1, 2].map(|idc| starts[idc][context]));
        let differ = |[a, b, c]: [Context; 3]| u8::from((a != b) | (b != c));
        // Bypass and terminate bins have numbers further up, which stay unmarked.
        let mut apart = [0; 4 * contexts::COUNT];
        for (apart, &states) in apart.iter_mut().zip(&states) {
            *apart = differ(states);
        }

        let (mut costs, mut priced) = ([0; 3], 0);
        let mut kept = [Bin::default(); BATCH];
        for batch in bins.chunks(BATCH) {
            let marks = batch.iter().map(|bin| apart[bin.context() % apart.len()]);
            if marks.fold(0, |any, mark| any | mark) == 0 {
                continue;
            }
            let mut len = 0;
            for &bin in batch {
                kept[len % BATCH] = bin;
                len += usize::from(apart[bin.context() % apart.len()]);
            }
            for bin in &kept[..len] {
                let context = bin.context() % contexts::COUNT;
                let mut three = states[context];
                for (cost, state) in costs.iter_mut().zip(&mut three) {
                    *cost += u64::from(state.cost(bin.bit()));
                    state.update(bin.bit());
                }
                (states[context], apart[context]) = (three, differ(three));
            }
            priced += len as u64;
        }
        Self { costs, priced }
    }

    pub(super) fn cheapest(&self) -> u8 {
        let cheapest = (0..3).min_by_key(|&idc| self.costs[usize::from(idc)]);
        cheapest.unwrap_or_default()
    }

    /// The values that may be the best, and are worth coding to find out.
    pub(super) fn contenders(&self) -> impl Iterator<Item = u8> {
        // A bin's true cost depends on the range, by about a tenth of a bit either way.
        let doubt = 2 + self.priced.isqrt() / 2;
        let least = self.costs[usize::from(self.cheapest())];
        (0..3).filter(move |&idc| {
            // 0 is also shorter in the header, so it wins if it merely needs no more bytes.
            let margin = doubt + if idc == 0 { 8 } else { 0 };
            self.costs[usize::from(idc)] <= least + margin * u64::from(UNITS_PER_BIT)
        })
    }
}
