//! Huffman tables fitted to a scan, and which of its components share one.

use alloc::vec::Vec;

use crate::{
    Class, Error, Frame, HuffmanTable, Process, ScanComponent, ScanHeader, SymbolCounts, Tables,
};

/// The bits that the best table for `counts` and its codewords take.
pub(super) fn cost(counts: &[u32; 256]) -> u64 {
    let symbols = counts.iter().filter(|&&count| count > 0).count();
    // In a DHT segment a table is a byte for its class and number, 16 counts, and its symbols.
    8 * (17 + symbols as u64) + codeword_bits(counts)
}

/// The bits of the codewords alone.
pub(super) fn codeword_bits(counts: &[u32; 256]) -> u64 {
    let bits =
        |(symbol, _, len): (u8, _, u8)| u64::from(len) * u64::from(counts[usize::from(symbol)]);
    HuffmanTable::optimal(counts).codewords().map(bits).sum()
}

/// Gives each component of `scan` tables of its own.
pub(super) fn separate_tables(scan: &mut ScanHeader) {
    for (slot, component) in (0..).zip(&mut scan.components) {
        (component.dc_table, component.ac_table) = (slot, slot);
    }
}

/// The classes of table that `scan` uses.
pub(super) fn classes(scan: &ScanHeader) -> impl Iterator<Item = Class> + use<> {
    let dc = (scan.start == 0 && scan.high_bit == 0).then_some(Class::Dc);
    dc.into_iter().chain((scan.end > 0).then_some(Class::Ac))
}

pub(super) fn slot(component: &mut ScanComponent, class: Class) -> &mut u8 {
    match class {
        Class::Dc => &mut component.dc_table,
        Class::Ac => &mut component.ac_table,
    }
}

/// Puts the best Huffman tables for `scan` into `tables`, and their numbers into `scan`.
pub(super) fn fit(
    frame: &Frame,
    scan: &mut ScanHeader,
    count: impl FnOnce(&Frame, &ScanHeader) -> Result<SymbolCounts, Error>,
    tables: &mut Tables,
) -> Result<(), Error> {
    let (process, max_tables) = match frame.process {
        Process::Baseline => (Process::Extended, 2),
        process => (process, 4),
    };
    // Counting needs a table for each component, and baseline allows only two.
    let roomy_frame = Frame {
        process,
        ..frame.clone()
    };
    separate_tables(scan);
    let counts = count(&roomy_frame, scan)?;
    for class in classes(scan) {
        let merged = |members: u8| {
            let slots = (0..4).filter(|slot| members >> slot & 1 == 1);
            slots.fold([0; 256], |sum, slot| {
                core::array::from_fn(|s| sum[s] + counts.get(class, slot)[s])
            })
        };
        let everyone = (1 << scan.components.len()) - 1;
        let costs: Vec<u64> = (0..=everyone)
            .map(|members| cost(&merged(members)))
            .collect();
        for (number, members) in (0..).zip(best_groups(everyone, max_tables, &costs).1) {
            tables.huffman[class as usize][usize::from(number)] =
                Some(HuffmanTable::optimal(&merged(members)));
            for (position, component) in scan.components.iter_mut().enumerate() {
                if members >> position & 1 == 1 {
                    *slot(component, class) = number;
                }
            }
        }
    }
    Ok(())
}

/// Puts the tables of T.81 K.2 into `tables`, under the numbers that `scan` has.
pub(super) fn fit_as_customary(
    scan: &ScanHeader,
    counts: &SymbolCounts,
    tables: &mut Tables,
) -> Result<(), Error> {
    for class in classes(scan) {
        for mut component in scan.components.iter().copied() {
            let number = *slot(&mut component, class);
            let table = super::customary::table(counts.get(class, number))?;
            tables.huffman[class as usize][usize::from(number)] = Some(table);
        }
    }
    Ok(())
}

/// The cheapest way to divide a set of components, a bit for each, into at most `max_groups`.
fn best_groups(members: u8, max_groups: usize, costs: &[u64]) -> (u64, Vec<u8>) {
    let mut best = (costs[usize::from(members)], Vec::from([members]));
    // Only groups that hold the lowest member are tried, so each division comes up once.
    let first = members & members.wrapping_neg();
    let subsets =
        (1..members).filter(|group| max_groups > 1 && group & first != 0 && group & !members == 0);
    for group in subsets {
        let (bits, mut groups) = best_groups(members ^ group, max_groups - 1, costs);
        groups.insert(0, group);
        best = best.min((bits + costs[usize::from(group)], groups));
    }
    best
}
