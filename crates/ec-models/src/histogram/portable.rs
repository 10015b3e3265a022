//! A byte histogram for any CPU.

/// An increment has to wait for the last store to the same counter, so neighbouring
/// bytes go to different tables.
const TABLES: usize = 4;

pub(super) fn count(input: &[u8]) -> [u32; 256] {
    let mut tables = [[0u32; 256]; TABLES];
    let (groups, rest) = input.as_chunks::<8>();
    for group in groups {
        for (i, &byte) in group.iter().enumerate() {
            tables[i % TABLES][usize::from(byte)] += 1;
        }
    }
    for &byte in rest {
        tables[0][usize::from(byte)] += 1;
    }
    core::array::from_fn(|symbol| tables.iter().map(|table| table[symbol]).sum())
}
