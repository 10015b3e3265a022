//! The search for the smallest progressive script.
//!
//! However a coefficient is spread over scans, its sign and magnitude bits add up to the same
//! number. Scripts thus differ only in codewords, run lengths and headers, which a [`Census`]
//! prices without coding anything. Dynamic programming over bands and bits does the rest.

mod census;

use alloc::{vec, vec::Vec};
use core::{cmp::Reverse, ops::Range};

use super::{fit, script};
use crate::scan::token;
use crate::{Class, Error, Frame, Plane, ScanHeader, SymbolCounts, count_symbols};
use census::{BITS, CUTS, Census, ZONES};

/// An SOS segment of one component, and the marker and length of a DHT segment.
const HEADER_BITS: u64 = 8 * (10 + 4);

/// Each scan takes a decoder through the picture again, and some refuse a hundred of them.
const MAX_SCANS_PER_COMPONENT: usize = 15;

/// A scan must save a bit for every so many blocks to be worth a decoder's time.
const BLOCKS_PER_BIT: u64 = 64;

/// The smallest script, and what the search has learnt on the way. The figures are those of
/// Huffman coding without restarts.
pub(super) struct Found {
    /// Each with its counts, if its components have separate tables.
    pub(super) scans: Vec<(ScanHeader, SymbolCounts)>,
    /// The data of the standard script's scans takes at least this, whatever their tables.
    pub(super) least_standard_bits: u64,
}

pub(super) fn search(frame: &Frame, planes: &[Plane]) -> Result<Found, Error> {
    let (mut found, standard) = (dc_scans(frame, planes)?, script::standard(frame));
    for (component, plane) in planes.iter().enumerate() {
        let (width, height) = frame.blocks(component);
        let census = Census::new((0..height).map(|y| &plane.row(y)[..width]));
        let is_its_ac =
            |scan: &&ScanHeader| scan.start > 0 && scan.components[0].index == component;
        let least_bits = |scan| least_ac_bits(&census, scan);
        found.least_standard_bits += standard
            .iter()
            .filter(is_its_ac)
            .map(least_bits)
            .sum::<u64>();
        // A made-up extra cost for each scan, raised until the plan has few enough of them.
        let mut toll = (width * height) as u64 / BLOCKS_PER_BIT;
        let scans = loop {
            let plan = plan_ac(&census, component, toll);
            if plan.scans.len() <= MAX_SCANS_PER_COMPONENT {
                break plan.scans;
            }
            toll = 2 * toll + HEADER_BITS;
        };
        found.scans.extend(scans.into_iter().map(|scan| {
            let mut counts = SymbolCounts::none();
            counts.counts[Class::Ac as usize][0] = census.counts(&scan);
            (scan, counts)
        }));
    }
    // Coarse before fine, so that a part of the file already shows the whole picture.
    found.scans.sort_by_key(|(scan, _)| {
        let refinement = (scan.high_bit != 0).then_some(Reverse(scan.low_bit));
        (refinement, scan.start)
    });
    Ok(found)
}

fn least_ac_bits(census: &Census, scan: &ScanHeader) -> u64 {
    let sum = |counts: [u32; 256], bits: fn(u8) -> u8| -> u64 {
        (0..=255)
            .zip(counts)
            .map(|(symbol, count)| u64::from(bits(symbol)) * u64::from(count))
            .sum()
    };
    let counts = census.counts(scan);
    let mut bits =
        fit::codeword_bits(&counts) + sum(counts, |symbol| token::extra_bits(Class::Ac, symbol));
    if scan.high_bit > 0 {
        // Each coefficient that is not zero already gets a bit.
        let before = ScanHeader {
            high_bit: 0,
            low_bit: scan.high_bit,
            ..scan.clone()
        };
        bits += sum(census.counts(&before), |symbol| (symbol & 15).min(1));
    }
    bits
}

/// The DC values whole, or with their last bit apart. They stay interleaved, which all decoders expect.
fn dc_scans(frame: &Frame, planes: &[Plane]) -> Result<Found, Error> {
    let (mut options, mut least_standard_bits) = (Vec::new(), 0);
    for low_bit in [0, 1] {
        let (mut scans, mut bits) = (Vec::new(), 0);
        least_standard_bits = 0;
        for mut scan in script::dc(frame, 0, low_bit) {
            fit::separate_tables(&mut scan);
            let counts = count_symbols(frame, planes, &scan, 0)?;
            bits += counts.extra_bits() + u64::from(low_bit) * HEADER_BITS;
            least_standard_bits += counts.extra_bits();
            for component in &scan.components {
                let counts = counts.get(Class::Dc, component.dc_table);
                let blocks: u64 = counts.iter().copied().map(u64::from).sum();
                bits += fit::cost(counts) + u64::from(low_bit) * blocks;
                least_standard_bits += fit::codeword_bits(counts) + blocks;
            }
            scans.push((scan, counts));
        }
        if low_bit == 1 {
            scans.extend(
                script::dc(frame, 1, 0)
                    .into_iter()
                    .map(|scan| (scan, SymbolCounts::none())),
            );
        }
        options.push((bits, scans));
    }
    // The standard script is the second option.
    let (_, scans) = options
        .into_iter()
        .min_by_key(|option| option.0)
        .unwrap_or_default();
    Ok(Found {
        scans,
        least_standard_bits,
    })
}

#[derive(Clone, Default)]
struct Plan {
    bits: u64,
    scans: Vec<ScanHeader>,
}

impl Plan {
    fn keep_cheaper(&mut self, first: &Self, second: &Self) {
        if first.bits + second.bits < self.bits {
            self.bits = first.bits + second.bits;
            self.scans = [&first.scans[..], &second.scans].concat();
        }
    }
}

/// The best plan for each band, by its first zone and the zone after its last.
type Plans = Vec<Vec<Plan>>;

/// The cheapest AC scans of a component, if each costs `toll` bits more than it takes.
fn plan_ac(census: &Census, component: usize, toll: u64) -> Plan {
    let one_scan = |counts: [u32; 256], band: Range<usize>, high_bit: usize, low_bit: usize| {
        let run_bits = (0..15).map(|log| log as u64 * u64::from(counts[log << 4]));
        let positions = CUTS[band.start]..=CUTS[band.end] - 1;
        Plan {
            bits: fit::cost(&counts) + run_bits.sum::<u64>() + HEADER_BITS + toll,
            scans: vec![script::ac(
                component,
                positions,
                high_bit as u8,
                low_bit as u8,
            )],
        }
    };
    let first_scan = |band: Range<usize>, bit: usize| {
        one_scan(census.first[bit].counts(band.clone()), band, 0, bit)
    };

    // `down_to` codes every bit from the top down to the current one.
    let mut down_to = best_splits(|band| first_scan(band, BITS - 1));
    for bit in (0..BITS - 1).rev() {
        let refinements = best_splits(|band| {
            one_scan(
                census.refinement[bit].counts(band.clone()),
                band,
                bit + 1,
                bit,
            )
        });
        down_to = best_splits(|band| {
            let mut plan = first_scan(band.clone(), bit);
            plan.keep_cheaper(
                &down_to[band.start][band.end],
                &refinements[band.start][band.end],
            );
            plan
        });
    }
    down_to[0][ZONES].clone()
}

/// For every band, the cheaper of `whole` and the best cut into two.
fn best_splits(whole: impl Fn(Range<usize>) -> Plan) -> Plans {
    let mut plans = vec![vec![Plan::default(); ZONES + 1]; ZONES];
    for start in (0..ZONES).rev() {
        for end in start + 1..=ZONES {
            let mut plan = whole(start..end);
            for (cut, from_cut) in plans.iter().enumerate().take(end).skip(start + 1) {
                plan.keep_cheaper(&plans[start][cut], &from_cut[end]);
            }
            plans[start][end] = plan;
        }
    }
    plans
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Process;
    use crate::write::tests::picture;

    #[test]
    fn the_bound_on_the_standard_script_is_close_below_it() -> Result<(), Error> {
        for sampling in [&[(1, 1)][..], &[(2, 2), (1, 1), (1, 1)]] {
            let mut frame = Frame::new(8 * 23, 8 * 13, sampling);
            frame.process = Process::Progressive;
            let planes = picture(&frame, 2);
            let file = crate::Encoder::new().encode(&frame, &planes)?;
            let structure = crate::Structure::parse(&file, &Default::default())?;
            let scans = structure.scans().iter().map(|scan| &file[scan.range()]);
            let stuffed = |data: &[u8]| data.windows(2).filter(|pair| pair == &[255, 0]).count();
            let bits = 8 * scans.map(|data| data.len() - stuffed(data)).sum::<usize>() as u64;
            let least = search(&frame, &planes)?.least_standard_bits;
            assert!(
                least <= bits && bits < least + least / 200,
                "{least} {bits}"
            );
        }
        Ok(())
    }

    #[test]
    fn the_census_counts_what_the_scan_encoder_would_write() -> Result<(), Error> {
        let mut frame = Frame::new(8 * 23, 8 * 13, &[(1, 1)]);
        frame.process = Process::Progressive;
        let planes = picture(&frame, 1);
        let census = Census::new(planes[0].blocks().chunks(150));
        let first = (0..).zip(&census.first).map(|(bit, scans)| (scans, 0, bit));
        let refinement = (0..)
            .zip(&census.refinement)
            .map(|(bit, scans)| (scans, bit + 1, bit));
        for (scans, high_bit, low_bit) in first.chain(refinement) {
            for (start, end) in (1..=ZONES).flat_map(|end| (0..end).map(move |start| (start, end)))
            {
                let header = script::ac(0, CUTS[start]..=CUTS[end] - 1, high_bit, low_bit);
                let expected = count_symbols(&frame, &planes, &header, 0)?;
                assert_eq!(
                    &scans.counts(start..end),
                    expected.get(Class::Ac, 0),
                    "{header:?}"
                );
            }
        }
        Ok(())
    }
}
