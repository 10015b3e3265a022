//! The ANS coders that take a model: against plain versions, known sizes, pinned bytes and damage.

extern crate alloc;

#[path = "../../src/ans/plain.rs"]
mod plain;
#[path = "../../src/tans/plain.rs"]
mod plain_tans;
mod slices;
mod stack;
mod tans;

// `plain` finds this in its parent, here as in the crate.
use ec_arith::ans::Family;

/// Calls `decode` on every cut of `bytes`, which must fail, and with each bit flipped, which must
/// not give the message.
fn check_damage<T: PartialEq>(
    bytes: &[u8],
    message: &T,
    decode: impl Fn(&[u8]) -> Result<T, ec_arith::Error>,
) {
    assert!(decode(bytes).as_ref() == Ok(message));
    assert!(decode(&[bytes, &[0, 0]].concat()).is_err());
    for len in 0..bytes.len() {
        assert!(decode(&bytes[..len]).is_err(), "cut to {len}");
    }
    for bit in 0..8 * bytes.len() {
        let mut flipped = bytes.to_vec();
        flipped[bit / 8] ^= 1 << (bit % 8);
        assert!(decode(&flipped).as_ref() != Ok(message), "bit {bit}");
    }
}

/// The length and the FNV-1a hash.
fn digest(bytes: &[u8]) -> (usize, u64) {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    (bytes.len(), bytes.iter().fold(0xCBF2_9CE4_8422_2325, step))
}

/// SplitMix64, since pinned bytes need the same numbers for ever.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ mixed >> 31) % limit
    }

    /// Between 0 and 1.
    fn unit(&mut self) -> f64 {
        (self.below(1 << 40) as f64 + 0.5) / (1_u64 << 40) as f64
    }
}
