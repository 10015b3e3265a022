//! Rice codes in the split layout, a field at a time: all the remainders, then all the quotients.
//! `../plain.rs` has the usual layout.
//!
//! The other files of this folder are the tuned version, and are tested against this.

use alloc::vec::Vec;

use ec_bits::LsbWriter;

pub(crate) fn encode(values: &[u64], k: u32) -> Vec<u8> {
    let mut writer = LsbWriter::new();
    // The remainders go a byte at a time: the lowest of every value, then the next of every value.
    for low in (0..k).step_by(8) {
        for value in values {
            writer.write_bits(value >> low, (k - low).min(8));
        }
    }
    writer.align(false);
    for value in values {
        writer.write_run(false, value >> k);
        writer.write_bit(true);
    }
    writer.finish()
}

#[test]
fn worked_example() {
    // By 4, these leave 1, 2 and 3, and have the quotients 2, 0 and 1. Bytes fill from the right.
    assert_eq!(encode(&[9, 2, 7], 2), [0b11_10_01, 0b10_1100]);
}
