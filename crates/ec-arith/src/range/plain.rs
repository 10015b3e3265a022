//! The range coder in unbounded integers, a symbol at a time.
//!
//! The message is an interval, `low..low + range`. A symbol narrows it to its own share, and
//! *renormalising* multiplies both numbers by 256, so that `range` keeps enough digits to be
//! divided again. The stream is the digits, in base 256, of a point in the last interval. Here
//! `low` simply grows, so there is no window on it and no carry to pass on.
//!
//! `mod.rs`, `lanes.rs` and `state.rs` are the tuned version, and are tested against this.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::varint;
use num_bigint::BigUint;

/// A symbol as its model sees it: the frequencies before it, its own, and the total of all.
pub(crate) type Step = (u32, u32, u32);

/// One coder's bytes. When it renormalises is part of a format, as that changes the rounding: after
/// step `index` if `is_due(index, range)`, and after the last.
fn encode(steps: &[Step], is_due: impl Fn(usize, u64) -> bool) -> Vec<u8> {
    // `low` has `len` digits, counting its leading zeros.
    let (mut low, mut range, mut len) = (BigUint::ZERO, (1_u64 << 56) - 1, 7);
    for (index, &(start, frequency, total)) in steps.iter().enumerate() {
        let unit = range / u64::from(total);
        low += unit * u64::from(start);
        range = unit * u64::from(frequency);
        if is_due(index, range) || index + 1 == steps.len() {
            while range < 1 << 48 {
                (low, range, len) = (low << 8, range << 8, len + 1);
            }
        }
    }
    // The last digits need not be sent. If `range` is at least twice `256^dropped`, then `low`
    // rounded up to a multiple of that stays inside the interval whatever digits follow.
    let dropped = (range / 2).ilog(256);
    let unit = 256_u64.pow(dropped);
    let digits = ((low + (unit - 1)) / unit).to_bytes_be();
    [vec![0; (len - dropped) as usize - digits.len()], digits].concat()
}

/// What `range::Encoder` writes.
pub(crate) fn stream(steps: &[Step]) -> Vec<u8> {
    encode(steps, |_, range| range < 1 << 40)
}

/// What `range::encode` writes. In each block, four coders take the symbols in turn, and each
/// renormalises after every third of its own. The lengths of all but the last come first.
pub(crate) fn lanes(steps: &[Step]) -> Vec<u8> {
    let mut output = Vec::new();
    for block in steps.chunks(122_880) {
        let lanes = [0, 1, 2, 3].map(|lane| {
            let own: Vec<Step> = block.iter().copied().skip(lane).step_by(4).collect();
            encode(&own, |index, _| index % 3 == 2)
        });
        for lane in &lanes[..3] {
            varint::write(lane.len() as u64, &mut output);
        }
        output.extend(lanes.concat());
    }
    output
}

/// The inverse of [`stream`], for `len` symbols with fixed `frequencies`.
pub(crate) fn decode(frequencies: &[u32], bytes: &[u8], len: usize) -> Vec<u16> {
    let total: u32 = frequencies.iter().sum();
    let mut digits = bytes.iter().map(|&byte| u64::from(byte));
    let mut next_digit = || digits.next().unwrap_or(0);
    // The decoder needs only how far the stream's point is above `low`, which is less than `range`.
    let mut offset = (0..7).fold(0, |offset, _| offset << 8 | next_digit());
    let (mut range, mut symbols) = ((1_u64 << 56) - 1, Vec::new());
    for _ in 0..len {
        let (unit, mut symbol) = (range / u64::from(total), 0);
        while offset >= unit * u64::from(frequencies[symbol]) {
            offset -= unit * u64::from(frequencies[symbol]);
            symbol += 1;
        }
        range = unit * u64::from(frequencies[symbol]);
        if range < 1 << 40 {
            while range < 1 << 48 {
                (offset, range) = (offset << 8 | next_digit(), range << 8);
            }
        }
        symbols.push(symbol as u16);
    }
    symbols
}

#[test]
fn worked_example() {
    // With frequencies 3 and 1, the symbols 1 and 0 leave 3/4 to 15/16. The point is 0xC0 / 256.
    let steps = [(3, 1, 4), (0, 3, 4)];
    assert_eq!(stream(&steps), [0xC0]);
    assert_eq!(decode(&[3, 1], &[0xC0], 2), [1, 0]);
    // Three lengths, and a byte for each lane: the symbol 1, the symbol 0, and nothing twice.
    assert_eq!(lanes(&steps), [1, 1, 1, 0xC0, 0, 0, 0]);
}
