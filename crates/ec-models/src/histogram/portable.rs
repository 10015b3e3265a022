//! A byte histogram for any CPU.

/// An increment has to wait for the last store to the same counter. So neighbouring bytes
/// go to different tables, and a group of equal bytes is counted at once.
const TABLES: usize = 8;
const GROUP: usize = 32;
/// Groups that the tables' 16-bit counters can take: each adds at most `GROUP / TABLES` to one.
const MAX_GROUPS: usize = u16::MAX as usize / (GROUP / TABLES);

#[inline(always)]
pub(super) fn count(input: &[u8]) -> [u32; 256] {
    let mut counts = [0; 256];
    let (groups, rest) = input.as_chunks::<GROUP>();
    for groups in groups.chunks(MAX_GROUPS) {
        let mut tables = [[0u16; 256]; TABLES];
        for group in groups {
            if group[1..] == group[..GROUP - 1] {
                counts[usize::from(group[0])] += GROUP as u32;
                continue;
            }
            for (i, &byte) in group.iter().enumerate() {
                tables[i % TABLES][usize::from(byte)] += 1;
            }
        }
        for (byte, count) in counts.iter_mut().enumerate() {
            *count += tables
                .iter()
                .map(|table| u32::from(table[byte]))
                .sum::<u32>();
        }
    }
    for &byte in rest {
        counts[usize::from(byte)] += 1;
    }
    counts
}
